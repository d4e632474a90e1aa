"""Inductance of any outline and any number of turns, by Neumann's double integral over straight segments."""

from collections.abc import Callable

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
    """The mean of 1/√(R² + offset²) over each pair of segments, for a chain with the symmetry of `outlines`.

    Range: An `offset` above zero.
    Reference: The closed form along one straight segment, and Gauss's rule along the other.
    Check: Through `winding_inductance`.
    """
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
    """M = µ₀/4π ∮∮ dl·dl′/R of two like flat turns on one axis. At the conductor's radius it is one turn's own L.

    Range: Low frequency, and a conductor much thinner than the loop.
    Reference: Neumann's integral.
    Check: Through `winding_inductance`.
    """
    steps = np.diff(path, axis=0)
    return float(MU_0 / (4 * np.pi) * np.sum(steps @ steps.T * mean_inverse_distance(path, distance)))


def winding_inductance(
    outline: Outline, conductor: float, turns: int = 1, pitch: float = 0.0, layers: int = 1, layer_pitch: float = 0.0
) -> float:
    """L = ΣΣ Mᵢⱼ in henries, without the conductor's internal part or any leads.

    `outline` is the mean turn, and `turns` the total. The number in a layer need not be a whole one.
    Two turns of unlike size have the M of two like ones of their geometric mean size, at the same distance from wire
    to wire. That is exact for circles, and so one curve of M against distance serves for every pair.

    Range: Low frequency, and a conductor much thinner than the loop.
    Reference: Neumann's integral for each pair of turns.
    Check: A rectangle's closed form within 0.2 %, and Maxwell's formula for 1 to 2000 turns within 0.3 %. In several
        layers, Brooks's coil and six sums over every turn, within 0.2 %. A square is 1.5 % high where its depth is a
        third of its side, and a narrow rectangle that is almost filled is 7 % high.
    """
    path, each = outline.turn(_SEGMENTS), turns / layers
    own = turns * mutual_inductance(path, conductor / 2)
    if turns == 1:
        return own
    sizes = np.array([ring.perimeter for ring in outline.layers(layers, layer_pitch)]) / outline.perimeter
    steps = np.arange(np.ceil(each))
    pairs = np.where(steps, 2, 1) * (each - steps)
    nearest = min([pitch] * (each > 1) + [layer_pitch] * (layers > 1)) / sizes[-1]
    farthest = np.hypot(steps[-1] * pitch, (layers - 1) * layer_pitch) / sizes[0]
    curve = _mutual_curve(path, nearest, farthest, len(steps) * layers * (layers + 1) // 2 - layers)
    total = 0.0
    for apart in range(layers):
        size, first = np.sqrt(sizes[apart:] * sizes[: layers - apart])[:, None], int(apart == 0)
        distances = np.hypot(steps[first:] * pitch, apart * layer_pitch)
        total += (2 - first) * np.sum(size * curve(distances / size) @ pairs[first:])
    return float(own + total * turns * (turns - 1) / (layers**2 * pairs.sum() - turns))


def _mutual_curve(path: Floats, nearest: float, farthest: float, count: int) -> Callable[[Floats], Floats]:
    """M against distance, for a caller who needs `count` values in that range."""
    exact = np.vectorize(lambda distance: mutual_inductance(path, distance), otypes=[float])
    if count <= _DISTANCES:
        return exact
    known = np.log(nearest) + np.log(farthest / nearest) * (1 + np.polynomial.chebyshev.chebpts2(_DISTANCES)) / 2
    fitted = np.polynomial.Chebyshev.fit(known, np.log(exact(np.exp(known))), _DISTANCES - 1)
    return lambda distances: np.exp(fitted(np.log(distances)))
