import numpy as np
import pytest

from loopbench.correction.inputs import Measured, find_phase


def echo(f):
    return 0.05 + 0.7 * np.exp(-2j * np.pi * f * 300e-9)


@pytest.mark.parametrize("f", [np.linspace(3e6, 30e6, 101), np.geomspace(1e6, 30e6, 400)])
def test_the_delay_is_found_on_any_grid(f):
    phase = find_phase(f, echo(f))
    assert phase.delay == pytest.approx(300e-9, rel=1e-3)
    assert abs(phase.offset) < 0.05


def test_a_dense_stretch_in_a_coarse_grid_does_not_magnify_noise():
    f = np.unique(np.concatenate([np.linspace(3e6, 30e6, 101), np.linspace(14.0e6, 14.001e6, 101)]))
    noise = 1e-3 * np.random.default_rng(0).normal(size=len(f))
    between = np.linspace(13e6, 15e6, 500)
    assert np.abs(Measured(f, echo(f) + noise, 300e-9).at(between) - echo(between)).max() < 5e-3


@pytest.mark.parametrize("count", [2, 3, 5, 7])
def test_short_grids_give_back_their_points(count):
    f = np.linspace(7e6, 7.3e6, count)
    trace = Measured(f, echo(f))
    assert trace.at(f) == pytest.approx(echo(f))
    assert np.isfinite(trace.errors(np.linspace(7e6, 7.3e6, 20))).all()
