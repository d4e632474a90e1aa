"""The quick forms of NumPy's medians and solvers give what NumPy gives."""

import numpy as np
import pytest
from scipy.ndimage import median_filter

from loopbench.fit import algebra
from loopbench.fit.estimate import Estimate, side_by_side
from loopbench.fit.medians import median, median_of_three


@pytest.mark.parametrize("count", [1, 2, 3, 4, 100, 101])
def test_medians(count):
    values = np.random.default_rng(count).normal(size=count)
    assert median(values) == np.median(values)
    assert np.array_equal(median_of_three(values), median_filter(values, 3, mode="nearest"))
    assert np.isnan(median(np.append(np.nan, values)))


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
