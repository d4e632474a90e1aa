"""The search's use of points, and its aim from a resonance's tails, on simulated loops."""

import numpy as np
import pytest

from benchmarks.loops import spread
from benchmarks.search import DirectBench, attempt, random_scene, tuned
from loopbench import Bench, characterize
from loopbench.bench.aim import aim_from_tails, is_step
from loopbench.fit.trace import Trace
from loopbench.simulation.circuits import Cable
from loopbench.simulation.scene import Scene

F = np.linspace(6e6, 8e6, 31)


def coarse(*places, glitch=0.0):
    """Matched resonances, each a centre and a width, behind 100 ns of cable and between the points of a sweep."""
    s = np.exp(-2j * np.pi * F * 1e-7) * np.prod([1 - 1 / (1 + 2j * (F - f) / width) for f, width in places], axis=0)
    s[15] += glitch
    return Trace(F, s + 3e-4 * (np.random.default_rng(0).normal(size=(len(F), 2)) @ [1, 1j]))


@pytest.mark.parametrize(("q", "cable"), [(2000, False), (2000, True), (None, True)])
def test_q_within_one_percent_in_400_points(q, cable):
    points, error, _, seconds = np.abs([attempt(seed, q, cable) for seed in range(8)]).T
    assert points.max() <= 400
    assert error.max() < 0.01
    assert np.median(seconds) < 3.8  # Five scans, so no zoom.


def test_the_default_range_takes_400_points_too():
    points, error, _, _ = np.abs([attempt(seed, 2000, True, wide=True) for seed in range(6)]).T
    assert points.max() <= 400
    assert error.max() < 0.01


@pytest.mark.parametrize("device", ["magloop", "ferrite"])
def test_the_simulated_loops_take_400_points(device):
    bench = Bench(vna=f"sim:{device}")
    characterize(bench)
    assert bench.workshop.scene.points_measured <= 400


@pytest.mark.parametrize("seed", [10, 66, 75])
def test_a_small_feed_at_the_low_end_is_not_given_a_loss_that_nothing_shows(seed):
    """Near 3.5 MHz these feeds are nearly a short, across which a conductance leaves no trace off resonance."""
    assert abs(attempt(seed, 2000, True)[1]) < 0.006


def test_a_pole_fitted_to_a_gentle_arc_costs_no_zoom():
    for seed in (15, 97, 122):  # Each of these surveys shows such a pole.
        rng = np.random.default_rng([91, seed])
        scene = random_scene(rng, 2000 if seed % 2 else spread(rng, 100, 2500), seed % 3 > 0)
        characterize(DirectBench(scene))
        assert scene.points_measured <= 400


def test_a_zoom_is_paid_for_by_the_repeats():
    bench = DirectBench(Scene(tuned(3.3e6, 4000, coupling=0.3), Cable(10), noise=1e-3))
    (result,) = characterize(bench)
    assert [len(each.f) for each in bench.sweeps[3:]] == [41, 77, 77]
    assert result["Q_0"].value == pytest.approx(4000, rel=0.01)
    assert "sparse" not in {warning.code for warning in result.warnings}


@pytest.mark.parametrize("centre", [7.0e6, 7.013e6, 7.033e6, 6.02e6])
def test_the_tails_place_a_resonance_that_is_a_tenth_of_a_step_wide(centre):
    aim = aim_from_tails(coarse((centre, 7e3)), F[np.argmin(np.abs(F - centre))])
    assert abs(aim.frequency - centre) < aim.slack < 7e3
    assert aim.width == pytest.approx(7e3, abs=3 * aim.u_width)


def test_neither_a_glitch_nor_a_pair_passes_for_one_resonance():
    assert aim_from_tails(coarse(glitch=0.1), 7e6) is None
    assert aim_from_tails(coarse((7.02e6, 7e3), (7.11e6, 7e3)), 7e6) is None


def on_a_quiet_v2(device):
    with Bench(vna=f"sim:{device}@nanovna-v2") as bench:
        bench.workshop.scene.noise = 1e-4
        (result,) = characterize(bench)
    return result, sum(len(each.f) for each in bench.sweeps)


def test_no_points_are_spent_on_the_step_in_a_v2s_firmware():
    result, points = on_a_quiet_v2("magloop")
    assert points <= 505
    assert "no-result" not in {warning.code for warning in result.warnings}


def test_a_bare_loop_with_that_step_is_read_from_the_whole_survey():
    result, _ = on_a_quiet_v2("bare")
    assert result.circuit == "bare"
    assert result.curves.frequency.min() < 1.1e6 < 30e6 < result.curves.frequency.max()


@pytest.mark.parametrize("place", [6.3e6, 7.02e6, 7.7e6])
@pytest.mark.parametrize(("height", "reach"), [(0.05j, 0), (0.007, 2e6)])
def test_a_step_is_told_from_a_resonance(place, height, reach):
    """A small step needs as many points as a zoom has."""
    step = 1 + height * (place < F)
    assert is_step(Trace(F, coarse((1e3, 1.0)).s * step), place, reach)
    assert not is_step(Trace(F, coarse((place, 7e3)).s * step), place, reach)
    for width in (300, 3e3, 3e4, 3e5):
        assert not is_step(coarse((place, width)), place, reach)
