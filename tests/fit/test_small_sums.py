"""The quick forms of NumPy's medians and solvers give what NumPy gives."""

import numpy as np
import pytest
from GTC import get_covariance
from scipy.ndimage import median_filter
from scipy.stats import norm

from loopbench.arrays import running_median
from loopbench.fit import algebra
from loopbench.fit.estimate import Estimate, correlated, side_by_side
from loopbench.fit.fed.feed import wrapped_normal
from loopbench.fit.medians import median, median_of_three
from loopbench.results.uncertain import quantity


@pytest.mark.parametrize("count", [1, 2, 3, 4, 100, 101])
def test_medians(count):
    values = np.random.default_rng(count).normal(size=count)
    assert median(values) == np.median(values)
    assert np.array_equal(median_of_three(values), median_filter(values, 3, mode="nearest"))
    assert np.isnan(median(np.append(np.nan, values)))


@pytest.mark.parametrize("count", [1, 2, 3, 5, 40])
@pytest.mark.parametrize("size", [5, 9])
def test_running_medians(count, size):
    values = np.random.default_rng(count).normal(size=count)
    assert np.array_equal(running_median(values, size), median_filter(values[None], (1, size), mode="mirror")[0])
    assert np.array_equal(
        running_median(values, size, False), median_filter(values[None], (1, size), mode="nearest")[0]
    )


@pytest.mark.parametrize("spread", [0.05, 0.6, 0.7, 2.0, 3.1])
def test_a_wrapped_normal_has_all_the_laps_that_count(spread):
    angle = np.linspace(-np.pi, np.pi, 50)
    every = norm.pdf(angle + 2 * np.pi * np.arange(-9, 10)[:, None], scale=spread).sum(axis=0)
    assert wrapped_normal(angle, spread) == pytest.approx(every, abs=1e-5 * every.max())


def test_a_stack_of_matrices_is_solved_though_one_is_not_finite():
    rng = np.random.default_rng(0)
    roots = rng.normal(size=(20, 7, 12)) * np.geomspace(1e-5, 1, 7)[:, None]
    matrices, right = roots @ roots.transpose(0, 2, 1), rng.normal(size=(20, 7))
    matrices[0] = np.nan
    solved, log_det = algebra.solve_each(matrices, right)
    assert np.isnan(log_det[0])
    assert solved[1:] == pytest.approx(np.linalg.solve(matrices[1:], right[1:, :, None])[..., 0], rel=1e-8)
    assert log_det[1:] == pytest.approx(np.linalg.slogdet(matrices[1:])[1])


def test_a_singular_matrix_is_a_breakdown():
    with pytest.raises(algebra.BREAKDOWN):
        algebra.solve(np.ones((2, 2)), np.ones(2))
    with pytest.raises(algebra.BREAKDOWN):
        algebra.square_root(np.array([[1.0, 2.0], [2.0, 1.0]]))


def test_estimates_made_together_have_the_budgets_of_those_made_alone():
    shifts = {"noise": np.array([[3.0, 4.0], [0.0, 0.0]]), "cable": np.array([[12.0], [-1.0]]), "size": np.ones((2, 0))}
    first, second = side_by_side(np.array([1.0, 2.0]), shifts)
    assert list(first.budget.items()) == [("cable", 12), ("noise", 5)]
    assert first.budget == Estimate(1.0, dict(first.parts)).budget
    assert (second.value, second.widened("noise", 2.0).budget) == (2, {"noise": 2, "cable": 1})


@pytest.mark.parametrize("apart", [0.0, 1e-3, 4e-3, 1.0])
def test_numbers_keep_the_covariance_of_their_estimates_though_two_are_nearly_alike(apart):
    rng = np.random.default_rng(3)
    shifts = {line: rng.normal(size=(4, count)) for line, count in (("noise", 9), ("cable", 2), ("analyser", 5))}
    for each in shifts.values():
        each[1] = each[0] + apart * each[1]
    shifts["cable"][2] *= 2e-3
    estimates = side_by_side(np.arange(4.0), shifts)
    estimates[3] = estimates[3].widened("cable", 1.5)
    expected = sum(each @ each.T for each in shifts.values()) + np.diag([0, 0, 0, 1.5**2])
    numbers, sizes = correlated(*estimates), np.sqrt(expected.diagonal())
    found = np.array([[get_covariance(one, other) for other in numbers] for one in numbers])
    assert found / np.outer(sizes, sizes) == pytest.approx(expected / np.outer(sizes, sizes), abs=5e-3)
    assert quantity(numbers[3], "", "measured").budget == pytest.approx(estimates[3].budget, rel=1e-3)
