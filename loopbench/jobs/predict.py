"""A prediction, which can be judged and recorded like a measurement."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from loopbench.analysis import predict as theory
from loopbench.analysis.advice import advised
from loopbench.analysis.loop import Loop
from loopbench.analysis.results import Result
from loopbench.bands import Frequencies
from loopbench.errors import require_type
from loopbench.jobs.given import Earlier, LimitsGiven, read_earlier, read_frequencies, read_limits
from loopbench.jobs.request import AnalysisRequest

if TYPE_CHECKING:
    from loopbench.recording.recorder import Record


def predict(
    loop: Loop,
    frequency: Frequencies,
    *,
    power: float | str = "100W",
    capacitor_q: float | str | None = None,
    extra_loss: float | str | None = None,
    limits: LimitsGiven = None,
    compare: Earlier = None,
    record: "Record" = None,
) -> list[Result]:
    """Predict a tuned loop in free space, with one result for each frequency.

    Args:
        frequency: One or several of "7.1MHz", "3.5-30MHz", "40m" (both edges of the band) or a number in Hz.
        power: What the loop accepts.
        capacitor_q, extra_loss: The capacitor's Q, and a series resistance for joints and surroundings. Without them,
            the loss is that of the conductor and the core alone.
        limits, compare, record: As for `characterize`.
    """
    return PredictRequest(
        loop=loop,
        frequency=read_frequencies(frequency),
        power=power,
        capacitor_q=capacitor_q,
        extra_loss=extra_loss,
        limits=read_limits(limits),
        compare=read_earlier(compare),
    ).run(record)


@dataclass(frozen=True, kw_only=True, eq=False)
class PredictRequest(AnalysisRequest):
    name = "predict"

    loop: Loop
    frequency: Frequencies
    power: float | str = "100W"
    capacitor_q: float | str | None = None
    extra_loss: float | str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_type("loop", self.loop, Loop, "a Loop")

    def analyse(self) -> list[Result]:
        found = theory.predict(self.loop, self.frequency, self.power, self.capacitor_q, self.extra_loss)
        return [advised(each) for each in found]
