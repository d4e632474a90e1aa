"""What a panel shows, apart from how it is drawn: `figure.py` draws it with Matplotlib, and `svg.py` for a web page."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from loopbench.arrays import Floats

BLUE, ORANGE, INK, RED = "#2f7fc1", "#e08a1e", "#1c2530", "#c62828"

SMITH_LIMITS = (1.25, 1.15)
"""How far a Smith chart reaches from its centre, across and up, with its labels."""

ROW_HEIGHT = 3.8
"""The height of a row of charts in a figure, in inches."""

_WIDE_RATIO = 20  # On a linear axis that spans more than this ratio, the low values crowd into one corner.
_SMITH_STEPS = (0.2, 0.5, 1, 2, 5)


class Marks(NamedTuple):
    """`size` is a mark's diameter or a line's width, in points. A band runs along one edge and back along the other."""

    style: Literal["dots", "crosses", "line", "band"]
    x: Floats
    y: Floats
    colour: str
    size: float = 0.9
    label: str = ""


@dataclass
class Chart:
    """One panel. `plane` gives both axes one scale, and `smith` is the reference impedance of a Smith chart.

    `ylim` holds the values at the bottom and at the top. `upright` holds vertical lines, as each one's label and
    its place on the x axis.
    """

    title: str
    marks: list[Marks] = field(default_factory=list)
    xlabel: str = ""
    ylabel: str = ""
    ylim: tuple[float, float] | None = None
    log_x: bool = False
    zero_line: bool = False
    plane: bool = False
    smith: float | None = None
    log_y: bool = False
    upright: dict[str, float] = field(default_factory=dict)

    def ticks(self, axis: Literal["x", "y"]) -> list[float]:
        """Where to label an axis that is logarithmic."""
        values = np.concatenate([getattr(each, axis) for each in self.marks])
        ends = self.ylim if axis == "y" and self.ylim else values[np.isfinite(values) & (values > 0)]
        return log_ticks(min(ends), max(ends)) if len(ends) else []

    @property
    def legend(self) -> dict[str, Marks]:
        """The marks by their labels, where there are several to tell apart."""
        named = {each.label: each for each in self.marks if each.label}
        return named if len(named) > 1 else {}


def spans_widely(values: Floats) -> bool:
    """Whether these values are better drawn on a logarithmic axis."""
    return bool(values.min() > 0 and values.max() > _WIDE_RATIO * values.min())


def log_ticks(low: float, high: float) -> list[float]:
    """The round values between these, for a logarithmic axis."""
    decades = math.log10(high / low)
    steps = (1, 2, 3, 5, 7) if decades < 1.3 else (1, 2, 5) if decades < 3 else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [tick for power in powers for step in steps if low <= (tick := float(f"{step}e{power}")) <= high]


def places(count: int) -> list[tuple[int, int, int]]:
    """The row, the column and the width of each chart, in two columns. The first of an odd number takes both."""
    odd = count % 2
    return [(0, 0, 2)] * odd + [(cell // 2, cell % 2, 1) for cell in range(2 * odd, count + odd)]


def smith_circles() -> Iterator[tuple[float, float, float]]:
    """The centre and the radius of each circle of the grid, which the rim cuts off."""
    for n in _SMITH_STEPS:
        yield from ((n / (1 + n), 0, 1 / (1 + n)), (1, 1 / n, 1 / n), (1, -1 / n, 1 / n))


def smith_labels(z0: float) -> Iterator[tuple[float, float, str]]:
    """The middle of each label of the grid, and its text."""
    for n in _SMITH_STEPS:
        yield (n - 1) / (n + 1) - 0.06, 0.05, f"{n * z0:g}"
        for sign, x in (("+", n), ("−", -n)):
            at = (1j * x - 1) / (1j * x + 1)
            yield 1.17 * at.real, 1.08 * at.imag, f"{sign}j{n * z0:g}"  # The labels are wider than they are high.
