"""What a live oscilloscope knows of each point of a gain: its noise, and the ranges that it was read on.

Each point has a line in the sweep's comments, so this survives a Touchstone file and a recording.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import Floats

_NUMBER = r"(\d+(?:\.\d+)?(?:e[-+]\d\d)?)"
_LINE = re.compile(rf"^\s*loopbench point {_NUMBER} Hz, noise {_NUMBER}, spans {_NUMBER} V {_NUMBER} V\s*$", re.M)
_SAME = 1e-9  # A share of the frequency, which allows for the rounding in a file.


class Point(NamedTuple):
    """`noise` is the standard deviation of the gain's real or imaginary part. The spans are each channel's screen."""

    frequency: float
    noise: float
    first_span: float
    second_span: float


def points_in(comments: str | None) -> list[Point]:
    return [Point(*map(float, each)) for each in _LINE.findall(comments or "")]


def with_points(comments: str | None, points: Iterable[Point]) -> str:
    """`comments` with these points in place of any that they had."""
    kept = [line for line in (comments or "").splitlines() if not _LINE.match(line)]
    form = "loopbench point {:.12g} Hz, noise {:.2g}, spans {:.4g} V {:.4g} V"
    return "\n".join([*kept, *(form.format(*each) for each in points)])


@dataclass(frozen=True, eq=False)
class Captures:
    """At each of the ascending frequencies `f`, the noise and a number that stands for the pair of ranges."""

    f: Floats
    noise: Floats
    ranges: NDArray[np.intp]

    @classmethod
    def of(cls, f: Floats, comments: str | None) -> Self | None:
        """None unless the comments tell of every one of these frequencies. Readings of the same one were averaged."""
        points = np.array([each for each in points_in(comments) if each.noise > 0]).reshape(-1, 4)
        at = _nearest(f, points[:, 0])
        own = np.abs(f[at] - points[:, 0]) <= _SAME * f[at]
        points, at = points[own], at[own]
        if not (counts := np.bincount(at, minlength=len(f))).all():
            return None
        spans = np.column_stack([np.bincount(at, column) / counts for column in points.T[2:]]).round(6)
        ranges = np.unique(spans, axis=0, return_inverse=True)[1].ravel()
        return cls(f, np.sqrt(np.bincount(at, points[:, 1] ** 2)) / counts, ranges)

    def at(self, f: Floats) -> "Captures":
        """Those of the nearest points, with their ranges numbered afresh from zero."""
        near = _nearest(self.f, f)
        return Captures(f, self.noise[near], np.unique(self.ranges[near], return_inverse=True)[1])

    def range_at(self, f: Floats) -> NDArray[np.intp]:
        return self.ranges[_nearest(self.f, f)]


def _nearest(grid: Floats, f: Floats) -> NDArray[np.intp]:
    return np.asarray(np.searchsorted((grid[1:] + grid[:-1]) / 2, f))
