"""Sharing a resonance's points between the zooms that find it and the repeats that measure it.

A survey of a default range takes 205 points, so a whole measurement takes 400 at most unless it meets trouble. On a
NanoVNA, starting a scan takes as long as 55 points do, so each repeat is one even scan. That fixes Q as well as a dense
scan of the middle with a sparse one of the wings does.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from skrf import Network

from loopbench.bench.scanner import Scanner

SURVEY_POINTS = 202
"""What the segments of the first survey share. Three more find the point at its start."""

POINTS_EACH = 195
"""The points for one resonance, after the survey. Two repeats share whatever its zooms have left."""

ZOOM_POINTS = 41

_FEWEST_REPEAT_POINTS = 49  # Fewer would not reach the wings. A search that leaves less goes over its points.
_PLANNED_DENSITY = 10.5  # Points in a loaded bandwidth. It allows for a width that was guessed a quarter too large.
_LEAST_DENSITY = 8  # With fewer points in a loaded bandwidth, the fit warns that the sweep is sparse.
_GROUP_WINGS = 2.0  # Loaded bandwidths beyond the outer resonances of a group, which show the detuned point.

# An analyser's errors and a circuit's parts change over a wide span, so a broad resonance gets shorter wings.
_WIDEST = 0.15  # Of the frequency, to either side.
_BROAD_WINGS = 1.5  # Loaded bandwidths, which even the broadest gets.


class Window(NamedTuple):
    """One even scan, which extends `reach` hertz to either side of `centre`."""

    centre: float
    reach: float
    points: int = ZOOM_POINTS

    def scan(self, scanner: Scanner) -> Network:
        return scanner.around(self.centre, self.reach, self.points)


def repeat_window(frequency: float, width: float, spent: int = 0) -> Window:
    """The scan to repeat on a resonance of this loaded width, whose zooms have `spent` so many points."""
    points = max((POINTS_EACH - spent) // 2, _FEWEST_REPEAT_POINTS)
    reach = min((points - 1) / 2 * width / _PLANNED_DENSITY, max(_WIDEST * frequency, _BROAD_WINGS * width))
    return Window(frequency, reach, points)


def group_window(places: Sequence[tuple[float, float]]) -> Window:
    """The scan to repeat on resonances that must be fitted together. Each place is a frequency and a loaded width."""
    low = min(frequency - _GROUP_WINGS * width for frequency, width in places)
    high = max(frequency + _GROUP_WINGS * width for frequency, width in places)
    points = math.ceil(_PLANNED_DENSITY * (high - low) / min(width for _, width in places)) + 1
    return Window((low + high) / 2, (high - low) / 2, min(points, POINTS_EACH))


def resolves(sweep: Network, width: float) -> bool:
    """Whether the points are close enough together for a resonance of this loaded width."""
    return bool(np.median(np.diff(sweep.f)) * _LEAST_DENSITY < width)
