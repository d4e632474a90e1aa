"""The dip that a tuned loop makes in |S11|.

With x the detuning in half loaded bandwidths and ρ = |1 − β| / (1 + β) for the coupling β,

    |S11|² = exp(−2 loss) · (x² + ρ²) / (x² + 1)

where `loss` is the cable's, there and back, in nepers. β and 1/β give the same ρ, so the dip cannot tell them apart.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Floats
from loopbench.codes.names import BudgetLine
from loopbench.errors import Notice
from loopbench.results.curves import SwrCurves


class Shape(NamedTuple):
    """`floor` is ρ², which stays smooth through a perfect match. `q` is the loaded Q."""

    frequency: float
    q: float
    floor: float
    loss: float

    @property
    def rho(self) -> float:
        return float(np.sqrt(max(self.floor, 0.0)))

    def size(self, f: Floats, skew: float = 0.0) -> Floats:
        """|S11|. `skew` moves the lowest point off the centre, as loss in the feed or the cable does."""
        u = f / self.frequency
        x = self.q * (u - 1 / u)
        return np.asarray(np.exp(-self.loss * np.sqrt(u)) * np.sqrt(((x - skew) ** 2 + self.floor) / (x**2 + 1)))


class Shown(NamedTuple):
    """How well a sweep that shows the level off resonance fixes the loss and the skew."""

    u_loss: float
    u_skew: float


@dataclass(frozen=True)
class Dip:
    """A shape, and for each budget line the shapes that its causes give at plus and minus one standard deviation."""

    source: str
    title: str
    shape: Shape
    causes: Mapping[BudgetLine, Sequence[tuple[Shape, Shape]]]
    curves: SwrCurves
    warnings: tuple[Notice, ...]
    skew: float = 0.0
    shown: Shown | None = None


def size_of(swr: float) -> float:
    return (swr - 1) / (swr + 1)
