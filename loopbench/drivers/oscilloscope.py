"""The interface of an oscilloscope. A driver fills in the methods that start with `_`."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from loopbench.arrays import Floats
from loopbench.drivers.instruments import Instrument, Role
from loopbench.drivers.interruptions import uninterrupted
from loopbench.errors import InputError

CHANNELS = (1, 2)
LEAST_POINTS = 500
"""No record has fewer samples, unless the oscilloscope cannot sample that fast."""


class Capture(NamedTuple):
    """One record of channels 1 and 2, from one trigger.

    Attributes:
        interval: Seconds from one sample to the next.
        volts: At the probe tips, with a row for each channel.
        spans: The volts from the bottom of the screen to its top, as they were really set.
        clipped: Whether each channel left its screen.
    """

    interval: float
    volts: Floats
    spans: tuple[float, ...]
    clipped: tuple[bool, ...]


@dataclass(eq=False)
class Oscilloscope(Instrument):
    """Two channels of 1 MΩ, AC coupled and centred on 0 V. Its own settings are put back by `close`.

    Attributes:
        probes: The attenuation that each channel is set to allow for, such as 10. It is the user's, and is left alone.
        ranges: The spans that each channel offers, in rising order, in volts peak to peak at the probe tip.
    """

    role: ClassVar[Role] = "scope"

    probes: tuple[float, ...] = field(default=(1.0, 1.0), kw_only=True)
    ranges: tuple[tuple[float, ...], ...] = field(default=(), kw_only=True)

    def capture(self, duration: float, spans: Sequence[float]) -> Capture:
        """A record of at least `duration` seconds that starts after this call does, whether or not there is a signal.

        Each channel is on the smallest of its `ranges` that holds its entry of `spans`, or else on its largest. The
        record may be 2.5 times as long as was asked, in only `LEAST_POINTS` samples, so ask for at most 40 cycles.
        """
        if not 0 < duration < math.inf or len(spans) != len(CHANNELS) or not all(span >= 0 for span in spans):
            raise InputError("bad-option", "A capture needs a duration above 0, and a span for each of two channels.")
        chosen = [at_least(span, offered) for span, offered in zip(spans, self.ranges, strict=True)]
        return self._retry(lambda: self._capture(duration, chosen))

    def close(self) -> None:
        with uninterrupted():
            super().close()

    @abstractmethod
    def _capture(self, duration: float, spans: Sequence[float]) -> Capture:
        """Take and read one record on these ranges. Raise `Glitch` for a reply that is not right."""


def at_least(wanted: float, offered: Sequence[float]) -> float:
    """The first of the rising values `offered` that reaches `wanted`, but for rounding, or else the last."""
    return next((value for value in offered if value >= wanted * (1 - 1e-9)), offered[-1])
