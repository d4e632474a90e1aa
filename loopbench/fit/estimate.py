"""Fitted numbers with their sensitivity to each source of error."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from operator import itemgetter, mul

import numpy as np

from loopbench.arrays import Floats
from loopbench.codes.names import BudgetLine
from loopbench.results.result import Quantity
from loopbench.results.uncertain import Uncertain, jointly

_TRIFLE = 3e-3  # A part of an uncertainty below this share of it adds under 10⁻⁵ to the variance.
_size = itemgetter(1)


class _Row(Mapping[BudgetLine, Floats]):
    """One estimate's row in the shifts of several. The `sizes` of its parts were found with theirs."""

    def __init__(self, shifts: Mapping[BudgetLine, Floats], row: int, sizes: list[float]) -> None:
        self.shifts, self.row, self.sizes = shifts, row, dict(zip(shifts, sizes, strict=True))

    def __getitem__(self, label: BudgetLine) -> Floats:
        part: Floats = self.shifts[label][self.row]
        return part

    def __iter__(self) -> Iterator[BudgetLine]:
        return iter(self.shifts)

    def __len__(self) -> int:
        return len(self.shifts)


class _Widened(Mapping[BudgetLine, Floats]):
    """The parts of an estimate, with one more cause in the line `label`."""

    def __init__(self, estimate: "Estimate", label: BudgetLine, shift: float) -> None:
        self.parts, self.label, self.shift = estimate.parts, label, shift
        self.sizes = {**estimate.sizes, label: math.hypot(estimate.sizes.get(label, 0.0), shift)}

    def __getitem__(self, label: BudgetLine) -> Floats:
        return np.concatenate([self.parts.get(label, ()), [self.shift]]) if label == self.label else self.parts[label]

    def __iter__(self) -> Iterator[BudgetLine]:
        return iter(self.sizes)

    def __len__(self) -> int:
        return len(self.sizes)


@dataclass(eq=False)
class Estimate:
    """A value and, for each budget line, how far each of its independent causes moves the value at one sigma.

    A fit has dozens of such causes. They are kept in arrays here, and `correlated` hands GTC the few that matter.
    `sizes` has the standard uncertainty that each line gives, and `u` that of them all.
    """

    value: float
    parts: Mapping[BudgetLine, Floats]
    sizes: Mapping[BudgetLine, float] = field(init=False)
    u: float = field(init=False)

    def __post_init__(self) -> None:
        if isinstance(self.parts, _Row | _Widened):
            self.sizes = self.parts.sizes
        else:
            self.sizes = {label: math.sqrt(part.dot(part)) for label, part in self.parts.items()}
        self.u = math.hypot(*self.sizes.values())

    @property
    def budget(self) -> dict[BudgetLine, float]:
        """The lines that move the value, the largest first."""
        return dict(sorted(filter(_size, self.sizes.items()), key=_size, reverse=True))

    @property
    def lines(self) -> dict[BudgetLine, float]:
        """The budget, less the lines that are too small to matter."""
        least = _TRIFLE * self.u
        return {label: size for label, size in self.budget.items() if size > least or label == "noise"}

    def widened(self, label: BudgetLine, shift: float) -> "Estimate":
        """With one more cause of error, which moves the value by `shift` at one sigma."""
        return Estimate(self.value, _Widened(self, label, shift))

    def quantity(self, unit: str) -> Quantity:
        return Quantity(self.value, unit, self.u, "measured", dict(self.lines.items()))


def side_by_side(values: Floats, shifts: Mapping[BudgetLine, Floats]) -> list[Estimate]:
    """An estimate for each value. Each of `shifts` has a row for each value, and a column for each cause."""
    sizes = np.sqrt([np.vecdot(each, each) for each in shifts.values()]).T.tolist()
    return [Estimate(value, _Row(shifts, row, sizes[row])) for row, value in enumerate(values.tolist())]


def correlated(*estimates: Estimate) -> list[Uncertain]:
    """The estimates as GTC uncertain numbers that keep their correlations and budget lines.

    GTC's time grows with the number of causes. So those of each line are replaced by the columns of the Cholesky factor
    of its covariance, of which there is at most one for each estimate.
    """
    lines, causes = [each.lines for each in estimates], list[tuple[BudgetLine, list[float]]]()
    for label in dict.fromkeys(label for each in lines for label in each):
        parts = [each.parts[label] if label in own else None for each, own in zip(estimates, lines, strict=True)]
        least = [_TRIFLE * (each.sizes.get(label, 0.0) if label == "noise" else each.u) for each in estimates]
        causes += [(label, column) for column in _cholesky(parts, least)]
    return jointly([estimate.value for estimate in estimates], causes)


def _cholesky(parts: Sequence[Floats | None], least: Sequence[float]) -> list[list[float]]:
    """The columns of L, where L·Lᵀ holds the dot products of the `parts`. An entry below its row's `least` is zero."""
    rows: list[list[float]] = []
    pivots: list[tuple[Floats, list[float]]] = []
    for part, smallest in zip(parts, least, strict=True):
        rows.append(row := list[float]())
        if part is None:
            continue
        for other, known in pivots:
            row.append((float(part[: len(other)].dot(other[: len(part)])) - sum(map(mul, row, known))) / known[-1])
        if (left := float(part.dot(part)) - sum(map(mul, row, row))) > smallest * smallest:
            row.append(math.sqrt(left))
            pivots.append((part, row))
    columns = zip_longest(*rows, fillvalue=0.0)
    return [[x if abs(x) > smallest else 0.0 for x, smallest in zip(column, least, strict=True)] for column in columns]
