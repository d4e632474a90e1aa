"""A ferrite's complex permeability against frequency, as its maker tabulates it."""

from dataclasses import dataclass

import numpy as np

from loopbench.errors import InputError
from loopbench.units import format_value


@dataclass(frozen=True)
class PermeabilityTable:
    """Relative permeability µ′ − jµ″ at rising frequencies in Hz: `real` is µ′ and `imaginary` is µ″."""

    name: str
    frequency: tuple[float, ...]
    real: tuple[float, ...]
    imaginary: tuple[float, ...]

    def __post_init__(self) -> None:
        for column in ("frequency", "real", "imaginary"):  # lists and arrays can be neither hashed nor compared
            object.__setattr__(self, column, tuple(map(float, getattr(self, column))))
        if not (
            0 < len(self.frequency) == len(self.real) == len(self.imaginary)
            and np.isfinite([self.frequency, self.real, self.imaginary]).all()
            and (np.diff(self.frequency, prepend=0) > 0).all()
        ):
            raise InputError(
                "bad-table", f"{self.name}: give rising frequencies above zero, each with a finite µ′ and µ″."
            )

    def covers(self, frequency: float) -> bool:
        """Whether `at` has an answer: from DC up to the last row."""
        return bool(0 <= frequency <= self.frequency[-1])

    def at(self, frequency: float) -> complex:
        """µ′ − jµ″, interpolated in log f. Below the table, where µ′ has levelled off, the first row holds.

        Range: Up to the last row. Above it there is no answer.
        Reference: The maker's table.
        Check: Six of Fair-Rite's tables are read as they were downloaded.
        """
        if not self.covers(frequency):
            first, last, asked = (format_value(f, "Hz") for f in (self.frequency[0], self.frequency[-1], frequency))
            raise InputError(
                "outside-table",
                f"The permeability table {self.name} runs from {first} to {last} and has no value at {asked}. "
                "Give a table that reaches that frequency, or the permeability as a number.",
            )
        where, rows = np.log(max(frequency, self.frequency[0])), np.log(self.frequency)
        return complex(np.interp(where, rows, self.real), -np.interp(where, rows, self.imaginary))
