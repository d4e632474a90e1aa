"""A flat spiral, round or rectangular, as concentric turns in series."""

from functools import cached_property

import numpy as np
from scipy.special import ellipe, ellipkm1

from loopbench.arrays import Floats
from loopbench.theory.constants import C_0, MU_0
from loopbench.theory.outlines import Outline


class Spiral:
    """`outer` is the outermost turn's centre line, a circle or a rectangle. Each next turn lies `pitch` inside it.

    `conductor` is the diameter of the wire, or of the round wire that a `flat` track acts like. The `turns` are shared
    among `layers` that lie `spacing` apart. They run inwards on the first, outwards on the next, and so on.
    """

    def __init__(
        self,
        outer: Outline,
        conductor: float,
        turns: int,
        pitch: float,
        layers: int = 1,
        spacing: float = 0.0,
        flat: bool = False,
    ) -> None:
        self._round, self._radius, self._flat = outer.sides is None, conductor / 2, flat
        shares = np.array_split(np.arange(turns), layers)
        self._rings = np.concatenate([np.arange(len(share))[:: (-1) ** k] for k, share in enumerate(shares)])
        self._levels = np.repeat(spacing * np.arange(layers), [len(share) for share in shares])
        self._widths, self._heights = (size - 2 * pitch * self._rings for size in (outer.width, outer.height))
        rings = [Outline(outer.sides, *sizes) for sizes in zip(self._widths, self._heights, strict=True)]
        self._lengths = np.array([ring.perimeter for ring in rings])
        self.length = float(self._lengths.sum())
        self.area = float(sum(ring.area for ring in rings))
        """That of all the turns together."""

    @property
    def inductance(self) -> float:
        """L = ΣΣ Mᵢⱼ in henries, without the conductor's internal part or the lead from the inner end.

        Range: Well below self-resonance, with no ground plane or ferrite nearby.
        Reference: Maxwell's formula for circles, and Neumann's integral for rectangles. Tracks that face each other lie
            at their geometric mean distance.
        Check: A sum along a true spiral, within 0.1 %, and two sums over straight bars for a two-sided board, within
            1 %. Mohan's formulas (IEEE JSSC 34, 1999) differ by 1.3 to 2.3 % for four spirals at 13.56 MHz.
        """
        return float(self._mutual.sum())

    @property
    def capacitance(self) -> float:
        """What the field between the turns stores in air, as a capacitance across the ends, in farads.

        Each turn is at the voltage of its middle, and the charges add up to zero. Their coefficients of potential are
        c²Mᵢⱼ/lᵢlⱼ for turns of lengths l, as for the wires of a transmission line.

        Range: Well below self-resonance.
        Reference: The electrostatic energy of a set of conductors.
        Check: None.
        """
        drops = self._mutual.sum(axis=1) / self.inductance
        voltages = np.cumsum(drops) - drops / 2
        potentials = C_0**2 * self._mutual / np.outer(self._lengths, self._lengths)
        driven, floating = np.linalg.solve(potentials, np.stack([voltages, np.ones_like(voltages)], axis=1)).T
        return float(voltages @ (driven - floating * driven.sum() / floating.sum()))

    @cached_property
    def _mutual(self) -> Floats:
        """A turn's own inductance is its mutual inductance with a copy that lies one conductor's radius above it."""
        above = np.abs(self._levels[:, None] - self._levels)
        if self._flat:
            stacked = (self._rings[:, None] == self._rings) & (above > 0)
            above[stacked] = _stacked_tracks(self._radius, above[stacked])
        np.fill_diagonal(above, self._radius)
        if self._round:
            return _circles(self._widths / 2, above)
        return _sides(self._widths, self._heights, above) + _sides(self._heights, self._widths, above)


def _stacked_tracks(radius: float, apart: Floats) -> Floats:
    """The geometric mean distance of two thin tracks, one above the other. It falls to their `radius` as they meet."""
    x = apart / (radius * np.exp(1.5))
    return np.asarray(radius * np.exp((np.log1p(x**2) - x**2 * np.log1p(x**-2)) / 2 + 2 * x * np.arctan(1 / x)))


def _circles(radii: Floats, above: Floats) -> Floats:
    """Maxwell's formula for each pair of circles."""
    a, b = radii[:, None], radii
    farthest = (a + b) ** 2 + above**2
    rest = ((a - b) ** 2 + above**2) / farthest
    return np.asarray(MU_0 * np.sqrt(farthest) * ((1 + rest) / 2 * ellipkm1(rest) - ellipe(1 - rest)))


def _sides(lengths: Floats, apart: Floats, above: Floats) -> Floats:
    """Neumann's integral for each pair of rectangles, over the sides that have `lengths` and lie `apart`."""

    def filaments(distance: Floats) -> Floats:
        ends = np.array([lengths[:, None] + lengths, lengths[:, None] - lengths]) / 2
        far, near = ends * np.arcsinh(ends / distance) - np.hypot(ends, distance)
        return np.asarray(MU_0 / (2 * np.pi) * (far - near))

    same, opposite = (np.hypot((apart[:, None] + sign * apart) / 2, above) for sign in (-1, 1))
    return 2 * (filaments(same) - filaments(opposite))
