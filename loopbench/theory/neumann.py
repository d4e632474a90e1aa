"""Inductance of any outline and any number of turns, by Neumann's double integral over straight segments."""

import numpy as np

from loopbench.arrays import Floats
from loopbench.theory.constants import MU_0
from loopbench.theory.outlines import Outline

_SEGMENTS = 36
_DISTANCES = 8  # Mutual inductances that are integrated. Those of a longer winding are interpolated between them.

# Gauss's rule, with its points drawn towards the ends of the segment, where the integrand peaks.
_ROOTS, _GAUSS = np.polynomial.legendre.leggauss(6)
_PLACES = 0.5 + _ROOTS * (3 - _ROOTS**2) / 4
_WEIGHTS = _GAUSS * 3 * (1 - _ROOTS**2) / 4


def mean_inverse_distance(path: Floats, offset: float) -> Floats:
    """The mean of 1/√(R² + offset²) over each pair of segments, for a chain with the symmetry of `outlines`."""
    steps = np.diff(path, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    half = (len(steps) + 1) // 2
    points = path[:half] + _PLACES[:, None, None] * steps[:half]
    tangents = steps / lengths[:, None]
    along = points @ tangents.T - np.sum(path[:-1] * tangents, axis=1)
    squared = np.sum(points**2, axis=-1)[..., None] - 2 * points @ path[:-1].T + np.sum(path[:-1] ** 2, axis=1)
    across = np.sqrt(np.maximum(squared - along**2, 0) + offset**2)
    rows = np.tensordot(_WEIGHTS, np.arcsinh(along / across) + np.arcsinh((lengths - along) / across), 1) / lengths
    means = np.concatenate([rows, rows[: len(steps) - half][::-1, ::-1]])
    return np.asarray((means + means.T) / 2)


def mutual_inductance(path: Floats, distance: float) -> float:
    """M = µ₀/4π ∮∮ dl·dl′/R of two like flat turns on one axis. At the conductor's radius it is one turn's own L."""
    steps = np.diff(path, axis=0)
    return float(MU_0 / (4 * np.pi) * np.sum(steps @ steps.T * mean_inverse_distance(path, distance)))


def winding_inductance(outline: Outline, conductor: float, turns: int = 1, pitch: float = 0.0) -> float:
    """L = N L₁ + 2 Σ (N − k) M(k·pitch) in henries, without the conductor's internal part or any leads."""
    path = outline.turn(_SEGMENTS)
    apart = np.arange(1, turns)
    if apart.size <= _DISTANCES:
        mutual = np.array([mutual_inductance(path, k * pitch) for k in apart])
    else:
        known = np.log(turns - 1) * (1 + np.polynomial.chebyshev.chebpts2(_DISTANCES)) / 2
        logarithms = np.log([mutual_inductance(path, k * pitch) for k in np.exp(known)])
        mutual = np.exp(np.polynomial.Chebyshev.fit(known, logarithms, _DISTANCES - 1)(np.log(apart)))
    return float(turns * mutual_inductance(path, conductor / 2) + 2 * (turns - apart) @ mutual)
