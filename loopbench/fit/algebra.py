"""Linear algebra on a fit's information matrix, which is small and may be nearly singular.

LAPACK is called directly, since `numpy.linalg` takes longer to prepare so small a matrix than to solve it.
"""

import math

import numpy as np
from scipy.linalg import lapack

from loopbench.arrays import Floats

BREAKDOWN = (ArithmeticError, np.linalg.LinAlgError)
"""What the wild values of a model that does not suit the sweep can raise. The model is then dropped."""

_RIDGES = (1e-14, 1e-12, 1e-10)
"""What is added to a unit diagonal, in turn, so that a direction which nothing fixes gets a finite variance."""


def solve(matrix: Floats, right: Floats) -> Floats:
    """The x for which `matrix` · x = `right`."""
    *_, solution, singular = lapack.dgesv(matrix, right)
    if singular:
        raise np.linalg.LinAlgError("the matrix is singular")
    return np.asarray(solution)


def solve_each(matrices: Floats, right: Floats) -> tuple[Floats, Floats]:
    """For a stack of positive definite matrices and a row of `right` for each: the solutions, and each ln det.

    This is Gauss-Jordan elimination on all of them at once. Such matrices need no exchange of rows.
    """
    count, size = right.shape
    columns, pivots = np.empty((size + 1, size, count)), np.empty((size, count))
    columns[:size], columns[size] = matrices.T, right.T
    for k in range(size):
        pivots[k], rest = columns[k, k], columns[k + 1 :]
        row = rest[:, k] / pivots[k]
        rest -= row[:, None] * columns[k]
        rest[:, k] = row
    return columns[size].T, np.log(np.abs(pivots)).sum(axis=0)


def inverse(information: Floats, weight: Floats) -> Floats:
    """The inverse of `information` + diag(`weight`). It is scaled first, as its rows differ greatly in size."""
    diagonal = information.diagonal() + weight
    shrink = (diagonal + 1e-60) ** -0.5
    scaled = information * shrink * shrink[:, None]
    scaled.flat[:: len(shrink) + 1] = diagonal * shrink * shrink + _RIDGES[0]
    return np.asarray(solve(scaled, np.eye(len(shrink))) * shrink * shrink[:, None])


def log_determinant(matrix: Floats) -> float:
    """For a matrix that has a `square_root`."""
    return 2 * sum(map(math.log, square_root(matrix).diagonal().tolist()))


def square_root(matrix: Floats) -> Floats:
    """The lower triangle L for which L · Lᵀ = `matrix`, which is symmetric and has no negative eigenvalue."""
    diagonal, padded = matrix.diagonal(), matrix.copy()
    for ridge in _RIDGES:
        padded.flat[:: len(diagonal) + 1] = diagonal * (1 + ridge) + 1e-70
        lower, failed = lapack.dpotrf(padded, lower=True)
        if not failed:
            return np.asarray(lower)
    raise np.linalg.LinAlgError("the matrix is not positive")
