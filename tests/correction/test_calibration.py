"""Simulated analysers, built from scikit-rf's elements."""

import numpy as np
import pytest
from skrf import Network
from skrf.network import two_port_reflect

from benchmarks.calibration import WIDE, Bench, analyser, cable, loop, one_port, port, trial
from loopbench import Correction, InputError, calibrate, characterize, convert

QUIET = Bench(np.random.default_rng(0), noise=0.0)
AT_FEED = QUIET.standards(cable)


def zoom(centre):
    return centre * (1 + np.linspace(-0.003, 0.003, 101))


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize("centre", [3.1e6, 7.1e6, 14.2e6, 29.85e6])
def test_a_wide_calibration_serves_a_zoom_through_30_m(centre):
    truth = loop(zoom(centre), centre, 1500)
    corrected = convert(QUIET.read(truth, cable), correction=Correction(cal=calibrate(**AT_FEED)))
    assert np.abs(corrected.network.s - truth.s).max() < 3e-4
    assert not corrected.warnings


def test_it_does_not_extrapolate():
    with pytest.raises(InputError, match="covers only 3 MHz to 30 MHz"):
        convert(one_port(zoom(30e6), 0.5), correction=Correction(cal=calibrate(**AT_FEED)))


@pytest.mark.parametrize("points", [8, 9, 10, 11, 14, 21, 41])
def test_a_coarse_grid_is_flagged(points):
    cal = calibrate(**QUIET.standards(cable, f=np.linspace(3e6, 30e6, points)))
    assert "coarse-grid" in codes(convert(one_port(zoom(7.6e6), 0.5), correction=Correction(cal=cal)))


@pytest.mark.parametrize("at_feed", [True, False])
def test_q_behind_an_analyser_a_cable_and_a_fixture(at_feed):
    assert max(abs(trial(seed, at_feed, perturbed=False)[0]) for seed in range(1, 4)) < 0.005


def test_the_calibrations_own_line_covers_perturbed_standards():
    """With no allowance for drift, nothing else in the budget can."""
    error, u = np.abs([trial(seed, True, perturbed=True, drift=0) for seed in range(12)]).T
    assert np.mean(error <= 2 * u) > 0.9
    assert np.median(error / u) > 0.25


def test_the_budget_names_the_calibration():
    sweep = QUIET.read(loop(zoom(7.1e6), 7.1e6, 1500), cable)
    budget = characterize(sweep, correction=Correction(cal=calibrate(**AT_FEED), cable="none"))[0]["Q_0"].budget
    assert budget["calibration"] > budget["noise"]


def two_port_reading(device, one_way=False):
    f = device.f
    raw = analyser(f) ** cable(f, 2) ** device ** cable(f, 3) ** port(f).shunt_capacitor(2e-11) ** analyser(f).flipped()
    raw.s[:, [0, 1], [1, 0]] += 2e-3
    raw.s[:, :, 1] *= not one_way
    return raw


def two_port_standards(one_way):
    ends = {"short": -1, "open": 1, "load": 0, "isolation": 0}
    true = {name: two_port_reflect(one_port(WIDE, s), one_port(WIDE, s)) for name, s in ends.items()}
    return {name: two_port_reading(each, one_way) for name, each in (true | {"thru": port(WIDE).thru()}).items()}


def test_full_solt_recovers_all_four():
    f = zoom(14e6)
    device = port(f).inductor(1e-6) ** port(f).shunt_capacitor(2e-10)
    cal = calibrate(**two_port_standards(one_way=False))
    assert cal.method == "solt"
    assert convert(two_port_reading(device), correction=Correction(cal=cal)).network.s == pytest.approx(
        device.s, abs=1e-4
    )


@pytest.mark.parametrize("element", ["capacitor", "shunt_capacitor"])
def test_one_path_recovers_a_part_in_series_or_shunt_from_one_port_files(element):
    device = getattr(port(zoom(14e6)), element)(1e-10)
    standards = {
        name: each if name in ("thru", "isolation") else each.s11 for name, each in two_port_standards(True).items()
    }
    cal = calibrate(**standards)
    assert cal.method == "one-path"
    corrected = convert(two_port_reading(device, True), correction=Correction(cal=cal)).network
    assert corrected.s == pytest.approx(device.s, abs=1e-4)


def test_a_response_calibration_leaves_the_mismatch_in_the_budget():
    f = np.linspace(5e6, 9e6, 201)
    device = port(f).resistor(20) ** port(f).inductor(5e-6) ** port(f).capacitor(1e-10)
    standards = two_port_standards(one_way=True)
    cal = calibrate(thru=standards["thru"], isolation=standards["isolation"])
    raw, options = two_port_reading(device, True), {"circuit": "series", "correction": Correction(cal=cal)}
    inductance = characterize(raw, connection="series-through", **options)[0]["L_A"]
    assert cal.method == "response"
    assert 0.005 * 5e-6 < abs(inductance.value - 5e-6) < 2.5 * inductance.u
    assert "partly-corrected" in codes(convert(raw, correction=Correction(cal=cal)))
    with pytest.raises(InputError, match="cannot correct S11"):
        characterize(raw, connection="reflection", **options)


def test_a_one_port_calibration_does_not_pass_for_transmission():
    raw = two_port_reading(port(WIDE).capacitor(1e-10))
    with pytest.raises(InputError, match="needs a thru"):
        characterize(raw, connection="series-through", correction=Correction(cal=calibrate(**AT_FEED)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"open": AT_FEED["short"]}, "short and the open are the same sweep"),
        ({"load": Bench(np.random.default_rng(1)).standards(cable)["open"]}, "open and the load read alike"),
        ({"load": AT_FEED["short"], "short": AT_FEED["load"]}, "short reads like a load"),
        ({"load": AT_FEED["load"][:50]}, "load has 50 points"),
        ({"load": None}, "needs --load"),
        ({"thru": AT_FEED["load"]}, "thru needs S21"),
        ({"isolation": AT_FEED["load"]}, "isolation needs S21. Save it as"),
        ({"thru": Network(f=WIDE, s=np.zeros((101, 2, 2)), f_unit="Hz")}, "Nothing gets through"),
    ],
)
def test_wrong_standards_are_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        calibrate(**AT_FEED | changes)


def test_doubtful_standards_are_flagged_on_every_result():
    swapped = calibrate(**AT_FEED | {"open": AT_FEED["short"], "short": AT_FEED["open"]})
    assert "open reads like a short" in convert(AT_FEED["load"], correction=Correction(cal=swapped)).warnings[0].message
    assert codes(calibrate(**QUIET.standards(lambda f: port(f).attenuator(-13)))) == {"lossy-path"}


def test_a_verification_sets_the_residual_error():
    good, drifted = (QUIET.read(one_port(WIDE, 1 / 3 + drift), cable) for drift in (0, 0.01))
    assert Correction(cal=calibrate(**AT_FEED, verify=[("100ohm", good)])).residual_error == 0.001
    cal = calibrate(**AT_FEED, verify=[(100, drifted)])
    assert Correction(cal=cal).residual_error == pytest.approx(0.01, rel=1e-3)
    assert Correction(cal=cal, analyser_error=0.002).residual_error == 0.002


def test_nothing_is_corrected_twice(tmp_path):
    correction = Correction(cal=calibrate(**AT_FEED))
    convert(AT_FEED["open"], tmp_path / "once.s1p", correction)
    with pytest.raises(InputError, match="corrected before"):
        convert(tmp_path / "once.s1p", correction=correction)
    with pytest.raises(InputError, match="needs the raw sweep"):
        calibrate(**AT_FEED | {"open": tmp_path / "once.s1p"})


def test_real_standards(measurements):
    folder = measurements / "raw-standards"
    raw, reference = folder / "hp8753-attenuator.S1P", folder / "attenuator-reference.s1p"
    cal = calibrate(**{name: folder / f"hp8753-{name}.S1P" for name in AT_FEED}, verify=[(reference, raw)])
    corrected, known = convert(raw, correction=Correction(cal=cal)).network, convert(reference).network
    assert corrected.s[0, 0, 0] == pytest.approx(0.27913 - 0.00186j, abs=1e-5)
    assert (
        np.abs(np.abs(corrected.s[:, 0, 0]) - np.interp(corrected.f, known.f, np.abs(known.s[:, 0, 0]))).max() < 0.007
    )
    assert 0.002 < cal.residual_error < 0.01
    assert not cal.warnings


def test_a_coarse_grid_that_reaches_vhf_is_flagged():
    cal = calibrate(**QUIET.standards(cable, f=np.linspace(3e6, 300e6, 101)))
    assert "coarse-grid" in codes(cal)
