"""The centre line of a loop as a closed chain of straight segments, with one row (x, y, z) for each vertex.

The loop's axis is z. The first vertex is the gap, on the +x axis, and the last repeats it. Half a turn about the x
axis maps every chain onto itself.

All of this is plane geometry, which holds at any size. It is checked through what rests on it, in `neumann` and
`moments`.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ellipe

from loopbench.arrays import Floats


class Outline(NamedTuple):
    """An ellipse (no `sides`), a rectangle (four) or a regular polygon, with the gap at the middle of a side.

    `width` runs past the gap and `height` away from it. For a regular polygon both are the inscribed circle's diameter.
    """

    sides: int | None
    width: float
    height: float

    @property
    def area(self) -> float:
        """In square metres: width · height / 4, times π for an ellipse or n tan(π/n) for n sides."""
        return self.width * self.height / 4 * self._pi

    @property
    def perimeter(self) -> float:
        """In metres: n tan(π/n) (width + height) / 2 for n sides, and an elliptic integral for an ellipse."""
        if self.sides:
            return (self.width + self.height) / 2 * self._pi
        minor, major = sorted((self.width, self.height))
        return float(2 * major * ellipe(1 - (minor / major) ** 2))

    @property
    def radius(self) -> float:
        """From the centre to the farthest point."""
        if self.sides:
            return math.hypot(self.height, self.width * math.tan(math.pi / self.sides)) / 2
        return max(self.width, self.height) / 2

    @property
    def _pi(self) -> float:
        return self.sides * math.tan(math.pi / self.sides) if self.sides else math.pi

    def layers(self, count: int, pitch: float) -> list["Outline"]:
        """Concentric turns `pitch` apart, from the inside out, of which this is the mean.

        Check: The sum of their areas is within 0.1 % of the closed form for a deep coil.
        """
        steps = (pitch * (2 * k + 1 - count) for k in range(count))
        return [Outline(self.sides, self.width + step, self.height + step) for step in steps]

    def turn(self, segments: int) -> Floats:
        """One flat turn of the right area, in about so many segments. Every corner is a vertex, if there are enough.

        A curve becomes a polygon that is scaled to the curve's area. The check is that of `neumann.winding_inductance`.
        """
        if not self.sides or self.sides > segments // 2:
            count = 2 * (segments // 2)
            scale = math.sqrt(self._pi / (count / 2 * math.sin(2 * math.pi / count)))
            return scale * self._points(np.linspace(0, 2 * np.pi, count + 1))
        corners = self._points((np.arange(self.sides) + 0.5) * 2 * np.pi / self.sides) / math.cos(math.pi / self.sides)
        gap = self._points(np.zeros(1))
        ends = np.concatenate([gap, corners, gap])
        shares = np.linalg.norm(np.diff(ends, axis=0), axis=1) / self.perimeter
        counts = np.maximum(np.round(shares * segments + 1e-3), 1).astype(int)
        pieces = [np.linspace(ends[i], ends[i + 1], count, endpoint=False) for i, count in enumerate(counts)]
        return np.concatenate([*pieces, gap])

    def helix(self, segments: int, turns: int, pitch: float, clearance: float) -> Floats:
        """Turns of `segments` each, whose ends are joined through the gap by a straight lead `clearance` outside.

        The winding advances evenly along its wire. The check is that of `moments.Wire.tuned` for several turns.
        """
        turn = self.turn(segments)
        winding = np.concatenate([turn[:1], np.tile(turn[1:], (turns, 1))])
        along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(winding, axis=0), axis=1))])
        winding[:, 2] = (along / along[-1] - 0.5) * turns * pitch
        outwards = np.array([clearance, 0, 0])
        pieces = min(math.ceil(segments * turns * pitch / (2 * self.perimeter)), segments)
        lead = np.linspace(turn[0], winding[0], pieces + 1) + outwards
        return np.concatenate([lead, winding, lead[::-1] * [1, -1, -1]])

    def _points(self, angle: Floats) -> Floats:
        return np.stack([self.height / 2 * np.cos(angle), self.width / 2 * np.sin(angle), 0 * angle], axis=-1)
