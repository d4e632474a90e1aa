"""Where the SWR crosses 2 on each side of its dip, as the analyser shows it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.solver import Real
from loopbench.analysis.results import Quantity
from loopbench.analysis.uncertain import unknown
from loopbench.arrays import Floats

NAMES = ("swr2_low", "swr2_high", "swr2_width")
LEVEL = 1 / 3
"""|S11| at an SWR of 2."""

_REACH = 8  # Loaded bandwidths on each side in which an edge is looked for.
_OUTWARDS = np.linspace(0, 1, 101) ** 2

Mismatch = Callable[[Floats], Floats]


class Crossings(NamedTuple):
    """The two frequencies, and the slope of |S11| at each."""

    f: Floats
    slope: Floats

    def measure(self, mismatch: Mismatch) -> dict[str, Real]:
        """The edges of a curve close to the one that they were found on, by a step of Newton's method."""
        low, high = np.split(self.f - (mismatch(self.f) - LEVEL) / self.slope, 2, axis=-1)
        return dict(zip(NAMES, (low, high, high - low), strict=True))


def crossings(mismatch: Mismatch, dip: float, width: float) -> Crossings | None:
    """None unless the SWR is below 2 at `dip`, and rises above it on both sides."""
    grid = dip * np.exp(np.outer([-1, 1], _OUTWARDS) * min(_REACH * width / dip, 1.0))
    for _ in range(2):
        level = mismatch(grid.ravel()).reshape(grid.shape)
        first = np.argmax(level > LEVEL, axis=1)
        if not first.all():
            return None
        inner, outer = (grid[[0, 1], at] for at in (first - 1, first))
        slope = (level[[0, 1], first] - level[[0, 1], first - 1]) / (outer - inner)
        grid = np.linspace(inner, outer, 21, axis=1)
    return Crossings((inner + outer) / 2, slope)


def reported(estimates: Mapping[str, Estimate], swr_min: Quantity) -> dict[str, Quantity]:
    """The edges and the width, or why there are none."""
    if swr_min.value is None:
        needs = swr_min.needs or "a sweep of the dip"
    elif swr_min.value >= 2:
        needs = "a better match: the SWR never gets below 2"
    elif NAMES[0] not in estimates:
        needs = "an SWR that rises above 2 on both sides of the dip, which a lossy cable prevents"
    elif estimates[NAMES[2]].u > estimates[NAMES[2]].value:
        needs = "a better match: the SWR barely gets below 2"
    else:
        return {name: estimates[name].quantity("Hz") for name in NAMES}
    return dict.fromkeys(NAMES, unknown("Hz", needs))
