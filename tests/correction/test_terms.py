"""The closed-form error terms against scikit-rf's calibrations."""

import numpy as np
import pytest
from skrf import Network
from skrf.calibration import SOLT, TwoPortOnePath

from loopbench.correction.calibration import _two_port
from loopbench.correction.inputs import Measured
from loopbench.correction.standards import REFLECTS
from loopbench.correction.steps import behind, two_port


def network(s):
    return Network(f=np.arange(1.0, len(s) + 1), f_unit="Hz", s=s)


@pytest.mark.parametrize("ports", [1, 2])
def test_a_two_port_that_scikit_rf_cascades_is_taken_out_again(ports):
    rng = np.random.default_rng(ports)
    box, part = (0.4 * (rng.normal(size=(20, n, n, 2)) @ [1, 1j]) for n in (2, ports))
    box[0] = 0.5  # A 100 Ω resistor in series, whose matrix has no inverse.
    assert np.allclose(behind(box, (network(box) ** network(part)).s), part, rtol=0, atol=1e-11)


@pytest.mark.parametrize("far", [0, 1])
def test_two_port_correction_equals_scikit_rf(far):
    rng, none = np.random.default_rng(far), np.zeros(20, complex)

    def near(value):
        return value + 0.1 * (rng.normal(size=(20, 2)) @ [1, 1j])

    v = {f"kit {name}": near(g) for name, g in zip(REFLECTS, (-1, 1, 0), strict=True)}
    v |= {f"kit thru {i}{j}": near(i != j) for i in (0, 1) for j in (0, 1)}
    for port in range(far + 1):
        v |= {f"{name} {port}": near(0.8j * v[f"kit {name}"]) for name in REFLECTS}
        v |= {f"thru {port}": near(0.7), f"thru reflection {port}": near(0), f"leak {port}": none}
    measured = [two_port(v[f"{name} 0"], none, none, v[f"{name} {far}"]) for name in REFLECTS]
    measured.append(two_port(v["thru reflection 0"], v["thru 0"], v[f"thru {far}"], v[f"thru reflection {far}"]))
    ideals = [two_port(v[f"kit {name}"], none, none, v[f"kit {name}"]) for name in REFLECTS]
    ideals.append(two_port(*(v[f"kit thru {place}"] for place in ("00", "10", "01", "11"))))
    raw = network(two_port(near(0.3), near(0.5j), near(0.4), near(-0.2)))
    theirs = (SOLT if far else TwoPortOnePath)([*map(network, measured)], [*map(network, ideals)], n_thrus=1)
    assert np.allclose(_two_port(v, raw.s), theirs.apply_cal(raw if far else (raw, raw)).s, rtol=0, atol=1e-11)


def test_the_noise_of_a_long_trace_is_judged_from_part_of_it():
    f = np.linspace(1e6, 3e7, 60_000)
    s = np.exp(-1e-7j * f) + 1e-3 * (np.random.default_rng(0).normal(size=(len(f), 2)) @ [1, 1j])
    assert Measured(f, s).noise == pytest.approx(1e-3, rel=0.03)
