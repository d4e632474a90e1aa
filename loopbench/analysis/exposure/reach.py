"""How far from the centre a limit is exceeded, direction by direction."""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.analysis.exposure.standards import Limit
from loopbench.arrays import Floats
from loopbench.theory.near_field import FROM_GAP, NearField

NEAREST = 0.5 + FROM_GAP
"""The radius, in diameters, outside which the method holds in every direction."""

ANGLES = np.radians(np.arange(0, 181, 5))
"""From the gap, in each half of a cut through the loop."""

_TURNED = np.radians([0, 30, 60, 90])  # Each cut holds the z axis, and is turned so far out of the loop's plane.
DIRECTIONS = np.stack(
    np.broadcast_arrays(
        np.outer(np.cos(_TURNED), np.sin(ANGLES)), np.outer(np.sin(_TURNED), np.sin(ANGLES)), np.cos(ANGLES)
    ),
    axis=-1,
)
"""A quarter of the sphere, which the rest mirrors. The first cut is the loop's plane, and the last holds its axis."""

_STEP = 1.25  # The field follows a power of the distance closely enough over such a step.


def share(field: NearField, limit: Limit, points: ArrayLike) -> Floats:
    """E or H over its own limit, whichever is more."""
    e, h = field.at(points)
    return np.asarray(np.maximum(e / limit.e, h / limit.h))


def reach(field: NearField, limit: Limit, directions: Floats, nearest: float) -> Floats:
    """The outermost radius at which the field meets the limit in each direction, or `nearest` if it is inside that."""
    outer = nearest
    while (beyond := share(field, limit, outer * directions)).max() > 1:
        outer *= _STEP**3
    found = np.zeros_like(beyond)
    while outer > nearest * _STEP**0.5 and not found.all():
        outer /= _STEP
        here = share(field, limit, outer * directions)
        crossed = (here > 1) & (found == 0)
        slope = np.log(here[crossed] / beyond[crossed]) / np.log(_STEP)
        first = outer * here[crossed] ** (1 / slope)
        found[crossed] = first * share(field, limit, first[:, None] * directions[crossed]) ** (1 / slope)
        beyond = here
    return np.maximum(found, nearest)
