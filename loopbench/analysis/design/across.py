"""A prediction repeated across the bands, for its graphs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from loopbench.results.result import Result

_SHORT_WAVE = (1.8e6, 30e6)
_STEP = 1.22  # From one point to the next. On logarithmic axes, straight lines between them look smooth.
_MOST_POINTS = 24
_HALVINGS = 3  # These place an end of the curves within 2.5 % of where the theory stops.


@dataclass(frozen=True)
class Repeated:
    """Calling it gives the predictions in order of frequency, each of which holds. That takes a few tenths of a second.

    `at` predicts one frequency, and gives None where no capacitor tunes the loop or the theory stops. `chosen` are
    the frequencies that were asked for, and `corners` those at which a curve may bend sharply.
    """

    at: Callable[[float], Result | None]
    chosen: Sequence[float]
    corners: Sequence[float] = ()

    @property
    def span(self) -> tuple[float, float]:
        """The short-wave bands if the chosen frequencies lie there, and otherwise an octave to each side of them."""
        low, high = min(self.chosen), max(self.chosen)
        return _SHORT_WAVE if _SHORT_WAVE[0] <= low and high <= _SHORT_WAVE[1] else (low / 2, high * 2)

    def __call__(self) -> list[Result]:
        found = {frequency: self.at(frequency) for frequency in self._grid()}
        for first, second in pairwise(sorted(found)):
            if (found[first] is None) != (found[second] is None):
                inside, outside = (second, first) if found[first] is None else (first, second)
                for _ in range(_HALVINGS):
                    middle = math.sqrt(inside * outside)
                    found[middle] = self.at(middle)
                    inside, outside = (inside, middle) if found[middle] is None else (middle, outside)
        return [result for _, result in sorted(found.items()) if result is not None]

    def _grid(self) -> set[float]:
        low, high = self.span
        steps = min(math.ceil(math.log(high / low, _STEP)), _MOST_POINTS)
        even = {low * (high / low) ** (k / steps) for k in range(1, steps)}
        return even | {each for each in (low, high, *self.corners) if low <= each <= high}
