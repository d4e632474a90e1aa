"""Fitted numbers with their sensitivity to each source of error."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import gt, itemgetter

import numpy as np

from loopbench.arrays import Floats
from loopbench.codes.names import BudgetLine
from loopbench.results.result import Quantity
from loopbench.results.uncertain import Uncertain, jointly

_TRIFLE = 3e-3
_size = itemgetter(1)


class _Row(Mapping[BudgetLine, Floats]):
    """One estimate's row in the shifts of several. The `sizes` of its parts were found with theirs."""

    def __init__(self, shifts: Mapping[BudgetLine, Floats], row: int, sizes: list[float]) -> None:
        self.shifts, self.row, self.sizes = shifts, row, sizes

    def __getitem__(self, label: BudgetLine) -> Floats:
        return np.asarray(self.shifts[label][self.row])

    def __iter__(self) -> Iterator[BudgetLine]:
        return iter(self.shifts)

    def __len__(self) -> int:
        return len(self.shifts)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value and, for each budget line, how far each of its independent causes moves the value at one sigma.

    A fit has dozens of such causes. They are kept in arrays here, and `correlated` hands GTC the few that matter.
    """

    value: float
    parts: Mapping[BudgetLine, Floats]

    @cached_property
    def budget(self) -> dict[BudgetLine, float]:
        parts = self.parts
        sizes = parts.sizes if isinstance(parts, _Row) else [math.sqrt(part.dot(part)) for part in parts.values()]
        return dict(sorted(filter(_size, zip(parts, sizes, strict=True)), key=_size, reverse=True))

    @cached_property
    def u(self) -> float:
        return math.hypot(*self.budget.values())

    @cached_property
    def lines(self) -> dict[BudgetLine, float]:
        """The budget, less the lines that are too small to matter."""
        least = _TRIFLE * self.u
        return {label: size for label, size in self.budget.items() if size > least or label == "noise"}

    def widened(self, label: BudgetLine, shift: float) -> "Estimate":
        """With one more cause of error, which moves the value by `shift` at one sigma."""
        return Estimate(self.value, {**self.parts, label: np.concatenate([self.parts.get(label, ()), [shift]])})

    def quantity(self, unit: str) -> Quantity:
        return Quantity(self.value, unit, self.u, "measured", {str(line): u for line, u in self.lines.items()})


def side_by_side(values: Floats, shifts: Mapping[BudgetLine, Floats]) -> list[Estimate]:
    """An estimate for each value. Each of `shifts` has a row for each value, and a column for each cause."""
    sizes = np.sqrt([np.vecdot(each, each) for each in shifts.values()]).T.tolist()
    return [Estimate(value, _Row(shifts, row, sizes[row])) for row, value in enumerate(values.tolist())]


def correlated(*estimates: Estimate) -> list[Uncertain]:
    """The estimates as GTC uncertain numbers that keep their correlations and budget lines."""
    labels = list(dict.fromkeys(label for estimate in estimates for label in estimate.lines))
    size = max((len(part) for estimate in estimates for part in estimate.parts.values()), default=0)
    causes = np.zeros((len(labels), len(estimates), size))
    for column, estimate in enumerate(estimates):
        for row, label in enumerate(labels):
            part = estimate.parts.get(label, ())
            causes[row, column, : len(part)] = part
    # R of a QR factorisation has the same covariance from no more causes than there are estimates.
    few = np.asarray(np.linalg.qr(causes.transpose(0, 2, 1), mode="r")).tolist()
    least = [_TRIFLE * estimate.u for estimate in estimates]
    every = ((label, row) for label, rows in zip(labels, few, strict=True) for row in rows)
    shifts = [(label, row) for label, row in every if label == "noise" or any(map(gt, map(abs, row), least))]
    return jointly([estimate.value for estimate in estimates], shifts)
