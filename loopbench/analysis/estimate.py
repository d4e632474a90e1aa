"""Fitted numbers with their sensitivity to each source of error."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from loopbench.analysis.results import Quantity
from loopbench.analysis.uncertain import source
from loopbench.arrays import Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value and, for each budget line, how far each of its independent causes moves the value at one sigma.

    A fit has dozens of such causes. They are kept in arrays here, and `correlated` hands GTC the few that matter.
    """

    value: float
    parts: Mapping[str, Floats]

    @property
    def budget(self) -> dict[str, float]:
        sizes = {label: float(np.sqrt(part @ part)) for label, part in self.parts.items()}
        return {label: size for label, size in sorted(sizes.items(), key=lambda item: -item[1]) if size > 0}

    @property
    def u(self) -> float:
        return float(np.sqrt(sum(part @ part for part in self.parts.values())))

    def widened(self, label: str, shift: float) -> "Estimate":
        """With one more cause of error, which moves the value by `shift` at one sigma."""
        return Estimate(self.value, {**self.parts, label: np.append(self.parts.get(label, ()), shift)})

    def quantity(self, unit: str) -> Quantity:
        u = self.u
        budget = {label: size for label, size in self.budget.items() if size > 1e-3 * u or label == "noise"}
        return Quantity(self.value, unit, u, "measured", budget)


def correlated(*estimates: Estimate) -> list[Any]:
    """The estimates as GTC uncertain numbers that keep their correlations and budget lines."""
    numbers = [estimate.value + source(0.0, "noise") for estimate in estimates]
    for label in dict.fromkeys(label for estimate in estimates for label in estimate.parts):
        size = max(len(estimate.parts.get(label, ())) for estimate in estimates)
        causes = np.zeros((len(estimates), size))
        for row, estimate in zip(causes, estimates, strict=True):
            part = estimate.parts.get(label, ())
            row[: len(part)] = part
        # R of a QR factorisation has the same covariance from no more causes than there are estimates.
        for shifts in np.linalg.qr(causes.T).R.tolist():
            cause = source(1.0, label)
            numbers = [
                number + shift * cause if shift else number for number, shift in zip(numbers, shifts, strict=True)
            ]
    return numbers
