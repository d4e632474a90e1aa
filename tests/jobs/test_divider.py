"""Loops behind a sense resistor. The sweeps come from the cases, and from the benchmark's nodal analysis."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf

import loopbench
from benchmarks.divider import KINDS, Loop, Scope, judged, trial
from loopbench import Calibration, Correction, InputError, calibrate, characterize, convert
from loopbench.formats.gain import gain_sweep
from loopbench.formats.writing import tagged

FIXTURES = Path(__file__).parents[2] / "fixtures"
TANK = Loop("parallel", 1e6, 300.0, 120e-6)


def covers(quantity, true):
    return abs(quantity.value - true) < 2 * quantity.u


def swept(sense=1e5, loop=TANK, lossy=False, seed=3):
    scope = Scope(np.random.default_rng(seed), sense, lossy)
    f = loop.frequencies(scope, "live")
    return scope, scope.sweep(f, *loop.parts(f))


def typed(sense=1e5, **more):
    return Correction(sense=sense, probe_capacitance="15pF", **more)


def said(result, code):
    return next((each.message for each in (*result.advice, *result.warnings) if each.code == code), "")


def refusal(job, *arguments, **options):
    with pytest.raises(InputError) as raised:
        job(*arguments, **options)
    return raised.value


@pytest.fixture(scope="module")
def calibrated():
    scope, sweep = swept(lossy=True)
    return scope, sweep, scope.calibration(1e4, 1e7)


def test_a_bode_export_gives_the_tank_without_its_probe():
    correction = Correction(sense="100kohm", probe_capacitance="5pF")
    (result,) = characterize(FIXTURES / "cases" / "bode-tank.csv", correction=correction)
    assert result.circuit == "parallel"
    assert result["Q_0"].value == pytest.approx(300, rel=0.03)
    assert result["L_A"].value == pytest.approx(240e-6, rel=0.01)
    assert result["f_0"].value == pytest.approx(1e6, rel=5e-4)
    assert result["Q_L"].value == pytest.approx(55.1, rel=0.01)  # From 240 µH at 977 kHz, with 100 kΩ ∥ 10 MΩ ∥ 450 kΩ.
    assert {"channel gain", "probe loading"} <= result["Q_0"].budget.keys()
    assert {"sense resistor", "probe capacitance"} <= result["L_A"].budget.keys() | result["f_0"].budget.keys()
    assert "100 kΩ sense resistor across the loop" in said(result, "loading")
    assert not [word for word in ("SWR", "swr", "match", "50 ohm", "coupling") if word in str(result)]


def test_eight_typed_readings_give_the_coil():
    correction = Correction(sense="1kohm", probe_capacitance="15pF")
    (result,) = characterize(FIXTURES / "cases" / "typed-volts.csv", correction=correction)
    assert result["L_A"].value == pytest.approx(1.5e-3, rel=0.005)
    assert result["R_total"].value == pytest.approx(9, rel=0.02)
    assert result["C_self"].value == pytest.approx(25e-12, rel=0.1)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_loop_is_found_from_few_uneven_points(kind):
    loop, result = trial(kind, "live", 1)
    assert judged(loop, result) == (True, True, True)
    assert result.circuit == {"link": "coupled", "coil": "bare"}.get(kind, kind)


def test_a_coil_is_fitted_through_the_broad_hump_that_the_probe_gives_it():
    f = np.geomspace(1e4, 1e7, 60)
    sweep = Scope(np.random.default_rng(0), 1e3).sweep(f, [("L", 2, 4, 1e-3), ("R", 4, 0, 5.0), ("C", 2, 0, 20e-12)])
    (result,) = characterize(sweep, correction=typed(1e3))
    assert [each.code for each in result.warnings] == ["no-resonance"]
    assert covers(result["L_A"], 1e-3)
    assert covers(result["C_self"], 20e-12)


def test_a_core_that_relaxes_is_followed():
    f = np.geomspace(1e4, 1e7, 60)
    winding = [("L", 2, 0, 60e-6 + 140e-6 / (1 + 1j * f / 5e5)), ("C", 2, 0, 4e-12)]
    sweep = Scope(np.random.default_rng(0), 1e3).sweep(f, winding)
    (result,) = characterize(sweep, correction=typed(1e3), frequency=1e6)
    assert covers(result["L_A"], 88e-6)
    assert covers(result["Q_0"], 88 / 56)


def test_a_series_tank_shows_the_channels_gain_itself():
    scope, sweep = swept(100.0, replace(TANK, kind="series"))
    off = gain_sweep(sweep.f, 1.05 * (sweep.s[:, 0, 0] + 1) / 2)
    (result,) = characterize(off, correction=typed(scope.sense))
    assert covers(result["Q_0"], 300)
    assert result["Q_0"].u < 3


def test_the_named_resistor_gives_what_was_promised():
    loop = replace(TANK, f_0=1e5, q=50.0, inductance=1e-3)
    (first,) = characterize(swept(4.7e3, loop)[1], correction=typed(4.7e3))
    words = said(first, "resistor").split()
    sense, promised = float(words[4]) * 1e3, float(words[words.index("about") + 1][1:]) / 100
    (second,) = characterize(swept(sense, loop)[1], correction=typed(sense))
    assert second["Q_0"].u / 50 == pytest.approx(promised, rel=0.35)
    assert second["Q_0"].u < first["Q_0"].u / 5
    assert not said(second, "resistor")


def test_a_calibration_takes_out_the_probes_loss_and_the_mismatch(calibrated, tmp_path):
    _, sweep, calibration = calibrated
    (before,) = characterize(sweep, correction=typed())
    assert said(before, "probe-loss")
    assert "loopbench calibrate --sense 100kohm" in said(before, "calibrate")
    calibration.save(tmp_path / "probes.cal")
    assert json.loads((tmp_path / "probes.cal").read_text())["format"] == 2
    (after,) = characterize(sweep, correction=Correction(cal=tmp_path / "probes.cal"), record=tmp_path / "run")
    assert covers(after["Q_0"], 300)
    assert after["Q_0"].u < min(9, before["Q_0"].u / 4)
    assert covers(after["L_A"], 120e-6)
    assert not said(after, "calibrate") + said(after, "probe-loss")
    assert loopbench.replay(tmp_path / "run").passed


def test_the_bench_guides_a_calibration(tmp_path):
    bench = loopbench.Bench(generator="sim:ferrite", scope="sim:ferrite")
    calibration = calibrate(bench, sense="100kohm", verify=[("100kohm", None)], record=tmp_path / "run")
    assert [len(each.f) for each in calibration.standards.values()] == [12, 12]
    assert calibration.divider.term("capacitance")[0] == pytest.approx(15e-12, rel=0.03)
    assert calibration.verifications[0].residual < 0.01
    assert loopbench.replay(tmp_path / "run").passed


def test_a_calibration_finds_a_1x_probe_that_nobody_named():
    scope = Scope(np.random.default_rng(0), 1e5)
    scope.parts += [("R", 2, 0, 1.11e6), ("C", 2, 0, 85e-12)]
    divider = scope.calibration(1e3, 1e6).divider
    assert divider.term("capacitance")[0] == pytest.approx(100e-12, rel=0.05)
    assert divider.term("conductance")[0] == pytest.approx(1e-6, rel=0.1)


def test_noise_in_the_small_gains_of_an_open_is_not_taken_for_the_parts():
    """Eight-bit captures of the simulated bench. The open's last gain is 0.015, and its phase is four u off."""
    divider = Calibration.load(FIXTURES / "cases" / "simulated-probes-47k.json").divider
    for name, true in (("stray", 0.130e-12), ("series", 66.8)):
        value, u = divider.term(name)
        assert abs(value - true) < 4 * u < true


def test_a_known_resistor_verifies_it(calibrated):
    scope, _, calibration = calibrated
    known = scope.sweep(np.geomspace(1e4, 1e5, 12), [("R", 2, 0, 1e5)])
    right, wrong = calibrate(based_on=calibration, verify=[("100kohm", known), ("82kohm", known)]).verifications
    assert right.residual < 0.01 < 0.05 < wrong.residual


def test_a_calibration_serves_only_its_own_set_up(calibrated):
    scope, sweep, calibration = calibrated
    f = sweep.f
    plain = skrf.Network(f=f, s=sweep.s, f_unit="Hz")
    ideal = {name: skrf.Network(f=f, s=np.full(len(f), s), f_unit="Hz") for name, s in (("short", -1), ("open", 1))}
    vna = Calibration({**ideal, "load": skrf.Network(f=f, s=np.full(len(f), 0.01), f_unit="Hz")})
    assert json.loads(vna.text())["format"] == 1
    other = gain_sweep(f, (sweep.s[:, 0, 0] + 1) / 2, tagged("", {"sense": "10kohm"}))
    for source, cal in ((plain, calibration), (sweep, vna), (other, calibration)):
        assert refusal(characterize, source, correction=Correction(cal=cal)).code == "wrong-calibration"
    assert "100 kΩ" in refusal(Correction, cal=calibration, sense="10kohm").message
    assert refusal(calibrate, thru=scope.sweep(f), sense=1e5).code == "bad-thru"
    assert "Take the loop off" in refusal(calibrate, thru=scope.thru(f), open=sweep, sense=1e5).message
    assert refusal(calibrate, thru=scope.thru(f)).code == "no-sense"
    assert refusal(calibrate, thru=scope.thru(f), open=plain, sense=1e5).code == "wrong-calibration"


def test_a_converted_gain_is_the_loops_own_reflection_and_reads_back_alike(tmp_path):
    _, sweep = swept(1e4, replace(TANK, f_0=1e5, q=50.0, inductance=1e-3))
    network = convert(sweep, tmp_path / "tank.s1p", typed(1e4)).network
    assert np.abs(network.z).max() == pytest.approx(2 * np.pi * 1e5 * 1e-3 * 50, rel=0.2)
    (direct,), (again,) = characterize(sweep, correction=typed(1e4)), characterize(tmp_path / "tank.s1p")
    assert (again["Q_0"].value, again["Q_0"].u) == pytest.approx((direct["Q_0"].value, direct["Q_0"].u), rel=1e-3)
    assert refusal(characterize, tmp_path / "tank.s1p", correction=typed(1e4)).code == "already-corrected"


def test_a_capacitor_is_measured_without_the_probe():
    f = np.geomspace(1e4, 1e6, 30)
    sweep = Scope(np.random.default_rng(1), 1e4).sweep(f, [("C", 2, 0, 220e-12)])
    (result,) = loopbench.verify_cap(sweep, correction=typed(1e4))
    assert covers(result["C"], 220e-12)
    assert result["C"].u < 6e-12


def test_an_added_capacitor_gives_the_inductance_of_a_link_fed_loop():
    loop = replace(TANK, kind="link", q=100.0)
    own = 1 / (2 * np.pi * 1e6) ** 2 / loop.inductance
    lower = (own / (own + 100e-12)) ** 0.5
    main, added = (swept(470.0, each)[1] for each in (loop, replace(loop, f_0=1e6 * lower)))
    (result,) = characterize(main, correction=typed(470.0), added=[("100pF+-1%", added)])
    assert covers(result["L_A"], 120e-6)


def test_slips_are_named():
    _, sweep = swept()
    gain = (sweep.s[:, 0, 0] + 1) / 2
    assert refusal(characterize, sweep).code == "no-sense"
    assert "swapped" in refusal(characterize, gain_sweep(sweep.f, 1 / gain), correction=typed()).message
    assert "1x or 10x" in refusal(characterize, gain_sweep(sweep.f, 10 * gain), correction=typed()).message
    assert refusal(characterize, gain_sweep(sweep.f, gain.conj()), correction=typed()).code == "phase-reversed"
    assert "--cable is for" in refusal(characterize, sweep, correction=typed(cable="auto")).message
    assert "15 pF" in said(characterize(sweep, correction=Correction(sense=1e5))[0], "probe-assumed")
