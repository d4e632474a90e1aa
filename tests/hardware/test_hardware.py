"""For owners of real instruments: pytest tests/hardware --loopbench-vna COM3. Anything may be on the port."""

import numpy as np
import pytest

from loopbench import identify


@pytest.fixture
def bench(request, loopbench_bench):
    if not any(request.config.getoption(f"loopbench_{name}") for name in ("vna", "bench")):
        pytest.skip("needs an instrument: --loopbench-vna RESOURCE or --loopbench-bench FILE")
    return loopbench_bench


@pytest.fixture
def analyser(bench):
    if not bench.has("analyser"):
        pytest.skip("the bench has no analyser")
    return bench


def test_self_test(bench):
    assert [check for each in identify(bench) for check in each.checks if not check[1]] == []


def test_a_sweep_does_not_depend_on_its_grid(analyser):
    coarse, fine = (analyser.sweep(12e6, 14e6, points) for points in (21, 1201))
    assert fine.f[[0, -1]] == pytest.approx([12e6, 14e6], rel=1e-3)
    assert np.median(np.abs(np.interp(coarse.f, fine.f, fine.s[:, 0, 0]) - coarse.s[:, 0, 0])) < 0.02


def test_a_sweep_holds_nothing_of_the_one_before(analyser):
    first, _, again = (analyser.sweep(start, 1.1 * start, 51).s for start in (11e6, 25e6, 11e6))
    assert np.abs(first - again).max() < 0.05
