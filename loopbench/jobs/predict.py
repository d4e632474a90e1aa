"""A prediction, which can be judged and recorded like a measurement."""

from loopbench.analysis import predict as theory
from loopbench.analysis.loop import Loop
from loopbench.analysis.results import Result
from loopbench.bands import Frequencies
from loopbench.errors import require_type
from loopbench.jobs.procedure import Call, Earlier, LimitsGiven, Procedure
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
    record: Record = None,
) -> list[Result]:
    """Predict a tuned loop in free space, with one result for each frequency.

    Args:
        frequency: One or several of "7.1MHz", "3.5-30MHz", "40m" (both edges of the band) or a number in Hz.
        power: What the loop accepts.
        capacitor_q, extra_loss: The capacitor's Q, and a series resistance for joints and surroundings. Without them,
            the loss is that of the conductor and the core alone.
        limits, compare, record: As for `characterize`.
    """
    return _PREDICT.run(locals())


def _gather(call: Call) -> None:
    require_type("loop", call.loop, Loop, "a Loop")


def _analyse(call: Call) -> list[Result]:
    return theory.predict(call.loop, call.frequency, call.power, call.capacitor_q, call.extra_loss)


_PREDICT = Procedure("predict", _gather, _analyse)
