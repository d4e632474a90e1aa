"""A corrected sweep, and what the correction leaves uncertain in it. `row` is 0 for S11 and 1 for S21."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from skrf import Network

from loopbench.arrays import Complexes, Floats, evenly_picked
from loopbench.codes.names import BudgetLine
from loopbench.correction.divider import Divider
from loopbench.correction.steps import Step, error_modes, slope
from loopbench.errors import Notice

_SAMPLES = 16  # A typical figure for a sweep is the median over so many of its points.


@dataclass(frozen=True, eq=False)
class Corrected:
    """`before` is S as it was measured, and `raw` names a parameter that the calibration could not correct.

    `divider` is the one that was taken out, if `before` is a gain.
    """

    network: Network
    before: Complexes
    steps: tuple[Step, ...] = ()
    warnings: tuple[Notice, ...] = ()
    raw: str = ""
    divider: Divider | None = None

    def errors(self, row: int) -> dict[BudgetLine, Callable[[Floats, Complexes], Complexes]]:
        """For each budget line, a function that gives independent one-sigma changes at some of the frequencies."""
        labels = (label for step in self.steps for label in (step.label, *step.lines.values()))
        return {label: partial(self._modes, label, row) for label in labels}

    def level_error(self, row: int) -> float:
        """How far those errors together typically move the magnitude."""
        index = evenly_picked(len(self.before), _SAMPLES)
        f, s = self.network.f[index], self.network.s[index, row, 0]
        along = [(modes(f, s) * np.exp(-1j * np.angle(s))).real for modes in self.errors(row).values()]
        return float(np.median(np.linalg.norm(np.concatenate(along), axis=0))) if along else 0.0

    def gain(self, row: int) -> float:
        """How much the de-embedding magnifies an error at the plane of calibration."""
        calibration = [step for step in self.steps if step.label == "calibration"]
        if len(calibration) == len(self.steps):
            return 1.0
        index = evenly_picked(len(self.before), _SAMPLES)
        whole, first = (
            slope(part, self.network.f[index], self.before[index], row) for part in (self.steps, calibration)
        )
        return max(float(np.median(whole / first)), 1.0)

    def _modes(self, label: BudgetLine, row: int, f: Floats, _: Complexes) -> Complexes:
        index = np.searchsorted(self.network.f, f).clip(max=len(self.before) - 1)
        return error_modes(self.steps, label, self.network.f[index], self.before[index], row)
