"""De-embedding, on simulated cables and fixtures built from scikit-rf's elements."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from benchmarks.calibration import WIDE, Bench, cable, fixture, loop, one_port, port
from loopbench import Correction, InputError, calibrate, characterize, convert

QUIET = Bench(np.random.default_rng(0), noise=0.0)
F = 14.1e6 * (1 + np.linspace(-0.004, 0.004, 101))
LOOP = loop(F, 14.1e6, 1000)


def ends(name, box):
    return {f"{name}_{end}": box ** one_port(box.f, s) for end, s in (("open", 1), ("short", -1))}


def balun(f):
    return port(f).inductor(0.2e-6) ** port(f).shunt_capacitor(60e-12) ** port(f).resistor(2)


def test_they_compose_from_the_analyser_outwards():
    correction = Correction(
        cal=calibrate(**QUIET.standards()),
        **QUIET.ends("cable", cable),
        deembed=balun(WIDE),
        **QUIET.ends("fixture", cable, balun, fixture),
    )
    raw = QUIET.read(LOOP, cable, balun, fixture)
    assert convert(raw, correction=pickle.loads(pickle.dumps(correction))).network.s == pytest.approx(
        LOOP.s, abs=2.5e-3
    )
    budget = characterize(raw, correction=correction)[0]["Q_0"].budget
    assert {"calibration", "cable", "de-embedding", "fixture"} <= budget.keys()


def test_a_measured_cable_is_reported():
    result = characterize(cable(F) ** LOOP, correction=Correction(**ends("cable", cable(WIDE)), cable="rg-58/u"))[0]
    loss = -2 * 20 * np.log10(abs(cable(F).s[50, 1, 0]))
    assert result["cable_length"].value == pytest.approx(30, rel=0.01)
    assert result["cable_loss"].value == pytest.approx(loss, rel=0.02)
    assert result["cable_impedance"].value == pytest.approx(52.2, abs=0.3)
    assert result["Q_0"].value == pytest.approx(1000, rel=1e-3)


def test_a_quarter_wave_cable_does_not_magnify_errors():
    """Open and short alone would turn this error of 0.003 into one of 0.1."""
    measured = ends("cable", cable(WIDE, 3.5))
    measured["cable_open"].s += 0.003
    corrected = convert(cable(F, 3.5) ** LOOP, correction=Correction(**measured)).network
    assert corrected.s == pytest.approx(LOOP.s, abs=0.006)


def test_a_cable_leaves_transmission_its_sign():
    device = port(F).capacitor(1e-10)
    corrected = convert(cable(F) ** device, correction=Correction(**ends("cable", cable(WIDE)))).network
    assert corrected.s == pytest.approx(device.s, abs=1e-3)


def test_real_cable(measurements):
    given = {f"cable_{end}": measurements / "raw-standards" / f"rg58-{end}.s1p" for end in ("open", "short")}
    facts = Correction(**given, cable="RG58").measured_cable.facts(50e6)
    assert facts["cable_length"].value == pytest.approx(5.0, rel=0.02)  # Its first quarter wave is at 9.9 MHz.
    assert 47 < facts["cable_impedance"].value < 52
    assert 0.8 < facts["cable_loss"].value < 1.4


@pytest.mark.parametrize("typed", ["RG58:30m", "RG58:30.3m", "rg-58:98.4ft"])
def test_a_cable_by_type_covers_the_truth(typed):
    raw = cable(F) ** LOOP
    known = characterize(raw, correction=Correction(cable=typed))[0]["Q_0"]
    assert abs(known.value - 1000) < 2 * known.u < 30


def test_users_add_cable_types():
    table = Path(__file__).parents[2] / "calibration" / "cables.toml"
    f = np.array([10e6, 100e6])
    undone = convert(port(f).thru(), correction=Correction(cable="garden:100m", cable_table=table)).network
    assert undone.s_db[:, 1, 0] == pytest.approx([3.1, 9.5], rel=0.03)


@pytest.mark.parametrize("wiring", ["series", "shunt"])
def test_a_fixture_between_two_ports(wiring):
    def mounted(impedance):
        z = 1 / (2j * np.pi * WIDE * 2e-12 + 1 / (impedance + 2j * np.pi * WIDE * 20e-9))
        return port(WIDE).resistor(z) if wiring == "series" else port(WIDE).shunt_resistor(z)

    part = 1 / (2j * np.pi * WIDE * 1e-10)
    corrected = convert(mounted(part), correction=Correction(fixture_open=mounted(1e12), fixture_short=mounted(0)))
    alone = port(WIDE).resistor(part) if wiring == "series" else port(WIDE).shunt_resistor(part)
    assert corrected.network.s == pytest.approx(alone.s, abs=1e-3)


SMALL = ends("fixture", fixture(WIDE))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cable": "RG85:3m"}, "Did you mean"),
        ({"cable": "RG58"}, "Give its length"),
        ({"cable": "RG58:3pF"}, "--cable"),
        ({"cable": "RG58:3m", **ends("cable", cable(WIDE))}, "typed or measured"),
        ({"cable_open": LOOP}, "go together"),
        ({"cable_open": LOOP, "cable_short": LOOP}, "open and the short of the cable are the same sweep"),
        ({"cable_open": LOOP, "cable_short": SMALL["fixture_short"]}, "frequencies must be the same"),
        ({"fixture_open": SMALL["fixture_short"], "fixture_short": SMALL["fixture_open"]}, "open reads like a short"),
        ({"deembed": LOOP}, "two-port"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        Correction(**options)
