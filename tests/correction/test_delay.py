import numpy as np
import pytest
from skrf import Network

from benchmarks.calibration import Bench, cable, loop, one_port
from loopbench import Correction, InputError, characterize, convert, replay, verify_cap

F = np.linspace(7.07e6, 7.13e6, 101)
DELAY = 300e-9


def delayed(network, z0=50):
    noise = 2e-4 * np.random.default_rng(0).normal(size=(len(network.f), 2)) @ [1, 1j]
    s = network.s[:, 0, 0] * np.exp(-2j * np.pi * network.f * DELAY) + noise
    return Network(f=network.f, s=s, z0=z0, f_unit="Hz")


@pytest.mark.parametrize("typed", ["300ns", " 0.3 µs", "0.3us", "3e-7s", "300ns±2%", "300+-5ns"])
def test_spellings(typed):
    correction = Correction(cable=typed)
    assert (correction.delay, correction.fit_cable) == (pytest.approx(DELAY, abs=0), None)


@pytest.mark.parametrize("typed", [None, "auto", "none", "RG58:30m", "0ns"])
def test_no_delay(typed):
    assert Correction(cable=typed).delay == 0.0


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("300", "has no unit"),
        ("3e-7", "has no unit"),
        (3e-7, '"300ns"'),
        ("-300ns", "cannot be negative"),
        ("300ms", "no feed line is that long"),
        ("300xs", "unknown unit"),
        ("30m", "RG58:30m"),
    ],
)
def test_slips(typed, said):
    with pytest.raises(InputError, match=said):
        Correction(cable=typed)


def test_a_type_may_still_be_named_by_a_number(tmp_path):
    (tmp_path / "types.toml").write_text('9913 = { velocity_factor = 0.84, loss = { "10MHz" = 1.6 } }')
    ends = Bench(np.random.default_rng(0)).ends("cable", cable)
    assert Correction(cable="9913", cable_table=tmp_path / "types.toml", **ends).delay == 0.0
    with pytest.raises(InputError, match="either typed or measured"):
        Correction(cable="300ns", **ends)


@pytest.mark.parametrize("z0", [50, 75])
def test_it_is_taken_out_at_the_sweeps_own_impedance(z0):
    true = loop(F, 7.1e6, 900)
    found = convert(delayed(true, z0), correction=Correction(cable="300ns")).network
    found.renormalize(z0)
    assert found.s == pytest.approx(true.s, abs=1e-3)


def test_a_transmission_passes_it_once():
    one_way = np.exp(-1j * np.pi * F * DELAY)
    line = Network(f=F, s=one_way[:, None, None] * np.array([[0, 1], [1, 0]]), f_unit="Hz")
    assert convert(line, correction=Correction(cable="300ns")).network.s[:, 1, 0] == pytest.approx(1)


def test_it_is_not_taken_out_twice(tmp_path):
    convert(delayed(loop(F, 7.1e6, 900)), tmp_path / "a.s1p", Correction(cable="300ns"))
    with pytest.raises(InputError, match="corrected before"):
        convert(tmp_path / "a.s1p", correction=Correction(cable="0.3us"))


def test_a_loop_is_recorded_and_replayed_with_it(tmp_path):
    (result,) = characterize(delayed(loop(F, 7.1e6, 900)), correction=Correction(cable="300ns"), record=tmp_path / "a")
    assert result["Q_0"].value == pytest.approx(900, rel=0.01)
    assert '"300ns"' in (tmp_path / "a/recording.json").read_text()
    assert replay(tmp_path / "a", tolerance=1e-6).status == "same"


def test_its_tolerance_reaches_the_budget():
    f = np.linspace(1e6, 20e6, 201)
    z = 0.1 + 1 / (2j * np.pi * f * 200e-12)
    sweep = delayed(one_port(f, (z - 50) / (z + 50)))
    exact, loose = (verify_cap(sweep, correction=Correction(cable=each))[0]["C"] for each in ("300ns", "300±0.2ns"))
    assert exact.value == pytest.approx(200e-12, rel=0.005, abs=0)
    assert loose.budget["cable"] > 1e-3 * loose.value > exact.budget.get("cable", 0.0)
