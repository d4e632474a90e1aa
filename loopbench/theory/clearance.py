"""How much room a circle has inside an outline, as its centre moves from the outline's away from the gap.

Every outline is convex, so a point's distance from it is the least of its distances from the lines of the sides.
"""

from functools import lru_cache

import numpy as np

from loopbench.arrays import Floats
from loopbench.theory.outlines import Outline

_SIDES = 1440  # A curve is taken as a polygon of this many sides, which is within two parts in a million of its size.
_ALONG = 1e-9  # The cosine below which a side runs along the way that the centre moves.


def room(outline: Outline, offset: float) -> float:
    """The distance from the point at `offset` to the outline, which is negative outside it.

    It is the least of dᵢ − offset · cos αᵢ, over sides at distances dᵢ whose normals make angles αᵢ with the way.

    Range: Inside any convex outline. Outside it, only the sign is sure.
    Reference: Plane geometry.
    Check: The coupling loops that are advised fit inside their outlines, in tests/analysis/test_matching.py.
    """
    distances, cosines = _sides(outline)
    return float(np.min(distances - offset * cosines))


def farthest(outline: Outline, radius: float) -> float:
    """The offset at which a circle meets the sides that it moves towards. It fits only if `radius` ≤ `room` at zero.

    It is the least of (dᵢ − radius) / cos αᵢ over those sides. The range, reference and check are those of `room`.
    """
    distances, cosines = _sides(outline)
    ahead = cosines > _ALONG
    return float(np.min((distances[ahead] - radius) / cosines[ahead]))


@lru_cache(maxsize=16)
def _sides(outline: Outline) -> tuple[Floats, Floats]:
    """Each side's distance from the centre, and the cosine between its outward normal and the way from the gap."""
    x, y, _ = outline.turn(2 * outline.sides if outline.sides else _SIDES).T
    lengths = np.hypot(np.diff(x), np.diff(y))
    return (x[:-1] * y[1:] - x[1:] * y[:-1]) / lengths, -np.diff(y) / lengths
