"""What was saved with no phase: a reflection as SWR, return loss or |S11|, or a response in volts."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Final

import numpy as np

from loopbench.arrays import Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.carried import carrying
from loopbench.formats.digits import Rounding, noted, noting
from loopbench.formats.gain import HOLDS, MAYBE_GAIN
from loopbench.formats.writing import tagged, tags_in

_VOLTS: Final = "volts with no phase"
_GAIN: Final = "a gain with no phase"


@dataclass(frozen=True, eq=False)
class Phaseless(ABC):
    """A file that is not a network, so that nothing can take it for a sweep with a phase."""

    name: str

    def refusal(self) -> "NoPhaseError":
        """For a job that needs the phase."""
        error = NoPhaseError("no-phase", f"{self.name}: {self._lack()} `characterize` can fit this file by itself.")
        error.sweep = self
        return error

    @abstractmethod
    def text(self) -> str:
        """CSV with every digit, so that reading it back gives the same numbers."""

    @abstractmethod
    def _lack(self) -> str:
        """What the file lacks, and what to save in its place."""


class NoPhaseError(InputError):
    """It holds what was read, so that a job that can do without the phase need not read the file again."""

    sweep: Phaseless


@dataclass(frozen=True, eq=False)
class _Sizes(Phaseless):
    """A magnitude at strictly ascending frequencies."""

    f: Floats
    size: Floats
    warnings: tuple[Notice, ...] = ()
    rounding: Rounding | None = None

    def _table(self, heading: str) -> str:
        rows = (f"{f!r},{size!r}" for f, size in np.column_stack([self.f, self.size]).tolist())
        comments = carrying(noting("", self.rounding) if self.rounding else "", self.warnings)
        return "\n".join([*(f"! {line}" for line in comments.splitlines()), f"Frequency (Hz),{heading}", *rows]) + "\n"


@dataclass(frozen=True, eq=False)
class Magnitudes(_Sizes):
    """|S11|. If its column was `unnamed`, the options may yet say that it is a gain."""

    unnamed: bool = False

    def text(self) -> str:
        return self._table("Magnitude" if self.unnamed else "S11 magnitude")

    def _lack(self) -> str:
        return (
            "it gives a magnitude but no phase, which is needed here. Export the sweep as Touchstone (.s1p), or as CSV "
            "with real and imaginary parts, dB and phase, or R and X."
        )


@dataclass(frozen=True, eq=False)
class Levels(_Sizes):
    """A response in volts. If it is `relative`, it has been divided by the drive."""

    relative: bool = False

    def text(self) -> str:
        return self._table("Gain (V/V)" if self.relative else "Level (V)")

    def _lack(self) -> str:
        return "it gives a level but no phase, which is needed here. Save both channels' volts and the phase between."


def levels_comments(comments: str, relative: bool) -> str:
    """`comments` with the tag by which `phaseless` knows a response in volts."""
    return tagged(comments, {HOLDS: _GAIN if relative else _VOLTS})


def phaseless(name: str, f: Floats, size: Floats, warnings: tuple[Notice, ...], comments: str) -> Magnitudes | Levels:
    holds = tags_in(comments).get(HOLDS)
    if holds in (_VOLTS, _GAIN):
        return Levels(name, f, size, warnings, noted(comments), relative=holds == _GAIN)
    return Magnitudes(name, f, size, warnings, noted(comments), unnamed=holds == MAYBE_GAIN)
