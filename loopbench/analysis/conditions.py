"""What is known of a loop and its measurement, beside the sweep itself."""

from dataclasses import dataclass, field

from loopbench.bands import parse_frequency
from loopbench.correction.options import Correction
from loopbench.errors import InputError, require_type
from loopbench.fit.circuit import Hints
from loopbench.loop.description import UNDESCRIBED, Loop
from loopbench.options import OPTIONS, choice_of, value_of
from loopbench.options.shared import POWER
from loopbench.slips import slips_in, suggesting
from loopbench.units import Given

_MOST_THROUGH = 1.5  # Joined cables pass at most 1, but an uncalibrated analyser can read more.


@dataclass(frozen=True)
class Conditions:
    """The loop, how it is wired and driven, and where to describe it. They are checked before any sweep is read."""

    loop: Loop = field(default_factory=lambda: UNDESCRIBED)
    circuit: str = "auto"
    connection: str | None = None
    power: float | str = POWER.default
    frequency: float | str | None = None
    through_level: float | str | None = None
    coupled: str | None = None
    voltage_rating: float | str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        require_type("loop", self.loop, Loop, "a Loop")
        object.__setattr__(self, "circuit", OPTIONS["circuit"].choose(self.circuit))
        for name in ("coupled", "connection"):
            object.__setattr__(self, name, choice_of(self, name))
        with suggesting(slips_in(self)):
            _ = self.watts, self.hertz, self.rating
        if self.level is not None and self.level.value > _MOST_THROUGH:
            raise InputError("bad-option", "--through-level is |S21| with the probes' cables joined, such as 0.9.")

    def hints(self, correction: Correction) -> Hints:
        return Hints(self.circuit, correction.fit_cable, self.loop, self.hertz, self.level, correction.delay)

    @property
    def watts(self) -> Given:
        return POWER.read(self.power)

    @property
    def rating(self) -> Given | None:
        return value_of(self, "voltage_rating")

    @property
    def hertz(self) -> float | None:
        return None if self.frequency is None else parse_frequency(self.frequency, "--frequency")

    @property
    def level(self) -> Given | None:
        return value_of(self, "through_level")
