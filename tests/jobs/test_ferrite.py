import numpy as np
import pytest

from benchmarks.ferrite import AIR, described, holds, rod, swept, toroid, tuned, uncored, unsized
from loopbench import Bench, InputError, Loop, characterize
from loopbench.formats.sweeps import read_sweep

TOROID = {"toroid_outer": "9.55mm", "toroid_inner": "4.75mm", "toroid_height": "3.2mm", "turns": 2}


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(("trial", "count"), [(unsized, 2), (toroid, 2), (rod, 6), (uncored, 5)])
def test_the_truth_lies_within_the_stated_uncertainty(trial, count):
    assert np.mean([holds(*pair) for seed in range(count) for pair in trial(seed).values()]) >= 0.9


def test_a_real_coil_is_fitted_through_its_self_resonance(measurements):
    (result,) = characterize(measurements / "coils" / "self-resonant.s1p", frequency="1MHz")
    assert result["L_A"].value == pytest.approx(2.82e-6, rel=0.01)
    assert result["f_self"].value == pytest.approx(55e6, rel=0.03)
    assert result.series["R_series"].x[-1] == pytest.approx(result.curves.frequency[-1]) == pytest.approx(1e8, rel=1e-3)
    assert result["R_r"].value is None
    assert "core-dispersion" in codes(result)


@pytest.mark.parametrize("top", [11e6, 15e6, 19e6])
def test_steep_core_loss_is_not_taken_for_radiation(measurements, top):
    network = read_sweep(measurements / "coils" / "self-resonant.s1p").network
    (result,) = characterize(network[network.f < top], frequency="10MHz")
    assert result["R_r"].value is None


def test_a_frequency_with_no_inductance_is_refused(measurements):
    with pytest.raises(InputError, match="no clear inductance"):
        characterize(measurements / "coils" / "self-resonant.s1p", circuit="bare", frequency="90MHz")


def test_a_real_toroid_beside_its_makers_table(measurements):
    sweep, tables = measurements / "coils" / "toroid-43.s1p", measurements / "ferrite-materials"
    (result,) = characterize(sweep, Loop(**TOROID, permeability=tables / "mix-43.csv"), frequency="10MHz")
    assert (result["L_A"].value, result["R_total"].value) == pytest.approx((0.68e-6, 35), rel=0.01)
    assert {"mu_real", "mu_imag", "mu_real_predicted", "mu_imag_predicted"} <= result.series.keys()
    assert "core-disagrees" not in codes(result)

    parts, s = {part.name: part.value for part in result.elements}, 2j * np.pi * 1e7
    spice = 1 / (1 / (parts["R_total"] + s * parts["L_A"]) + s * parts["C_self"])
    assert spice == pytest.approx(np.interp(1e7, result.curves.frequency, result.curves.measured_impedance), rel=0.01)

    (wrong,) = characterize(sweep, Loop(**TOROID, permeability=tables / "mix-61.csv"), frequency="1MHz")
    assert wrong["L_A"].value == pytest.approx(1.35e-6, rel=0.025)
    assert "core-disagrees" in codes(wrong)


def test_a_wide_sweep_of_a_rod_gives_its_permeability_against_frequency(rng):
    f = np.geomspace(2e4, 2e6, 201)
    z = 1 / (1 / (1.2 * np.sqrt(f / 1e6) + 2j * np.pi * f * 239e-6) + 2j * np.pi * f * 4e-12)
    (result,) = characterize(swept(f, z, rng), described(rng, 0.2, 0.02), circuit="bare")
    found = result.series["mu_real"]
    assert len(found.x) > 20
    assert (np.abs(found.values - 125) < 2 * found.u).all()
    assert (result["mu_eff"].basis, result["R_r"].basis) == ("mixed", "mixed")
    assert "incomplete-geometry" not in codes(result)


def test_a_short_rod_gives_only_a_bound():
    found = rod(2)["mu_real"][0]
    assert found.value is None
    assert 150 < found.at_least < 800


def test_an_inductance_that_no_such_rod_gives_is_flagged(rng):
    (result,) = characterize(tuned(400e-6, 200e-12, 5, rng, link=False), described(rng, 0.1, 0.02), circuit="series")
    assert "core-disagrees" in codes(result)
    assert "mu_real" not in result.quantities


def test_without_dimensions_the_ratio_is_not_taken_for_mu_eff(rng):
    main, air = tuned(200e-6, 200e-12, 6, rng, link=False), tuned(AIR, 200e-12, 2.5, rng, link=False)
    (result,) = characterize(main, circuit="series", without_core=air)
    assert holds(result["inductance_ratio"], 200e-6 / AIR)
    assert holds(result["R_core"], 6 - 2.5 * (AIR / 200e-6) ** 0.25)
    assert "--rod-length" in result["mu_eff"].needs


def test_swapped_sweeps_are_refused(rng):
    with pytest.raises(InputError, match="lowered the inductance"):
        characterize(tuned(AIR, 200e-12, 2.5, rng), without_core=tuned(200e-6, 200e-12, 6, rng))


def test_guided_on_the_simulated_bench():
    (result,) = characterize(Bench(vna="sim:ferrite"), without_core="live")
    truth = {"inductance_ratio": 200.6 / 11.02, "mu_eff": 40.5, "R_core": 4.8}
    assert all(holds(result[name], value) for name, value in truth.items())
    assert (result["mu_eff"].basis, result["mu_eff_predicted"].basis) == ("mixed", "calculated")
