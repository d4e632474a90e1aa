"""The work behind the Design tab, which runs in a thread and knows no elements."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from loopbench.analysis.advice import receives_only
from loopbench.analysis.built.measured import read_typed
from loopbench.errors import LoopbenchError
from loopbench.jobs.exposure import ExposureRequest
from loopbench.jobs.predict import PredictRequest
from loopbench.report.prediction import Graphs, prediction_graphs
from loopbench.results.result import Result
from loopbench.ui.command import command
from loopbench.ui.session import typed_loop, unexpected

_WOUND = ("rod_", "toroid_", "mix", "permeability", "layers", "coil_depth")
_MOST_TO_TRANSMIT = 4  # Turns. A winding with more is nearly always a receiving frame or a coil.


@dataclass(frozen=True)
class Worked:
    """A job's results with its command line, or why there are none."""

    results: Sequence[Result] = ()
    command: str = ""
    refusal: str = ""
    graphs: Graphs | None = None

    @property
    def transmits(self) -> bool:
        return not all(map(receives_only, self.results))


def is_wound(loop: Mapping[str, str]) -> bool:
    """Whether a form, even a half-filled one, describes a core or a winding of many turns."""
    turns = loop.get("turns", "").strip()
    return any(name.startswith(_WOUND) for name in loop) or (turns.isdecimal() and int(turns) > _MOST_TO_TRANSMIT)


def predicted(loop: Mapping[str, str], options: Mapping[str, object]) -> Worked:
    def work() -> Worked:
        if "measured" in options:
            read_typed(str(options["measured"]))  # Anything else would be taken for the name of a file.
        results = PredictRequest.from_options(options, loop=typed_loop(loop)).run()
        return Worked(results, command("predict", {**loop, **options}), graphs=prediction_graphs(results))

    return _attempt(work)


def exposed(loop: Mapping[str, str], options: Mapping[str, object], prediction: Worked) -> Worked:
    """The predicted Q is left out, since a distance to keep should not lean on losses that were only guessed."""
    found = ",".join(f"{each.frequency / 1e6:.5g}MHz" for each in prediction.results if each.frequency)
    options = {**options, "frequency": found}

    def work() -> Worked:
        request = ExposureRequest.from_options(options, loop=typed_loop(loop))
        return Worked(request.run(), command("exposure", {**loop, **options}))

    return _attempt(work)


def _attempt(work: Callable[[], Worked]) -> Worked:
    try:
        return work()
    except LoopbenchError as error:
        return Worked(refusal=error.message)
    except Exception as error:
        return Worked(refusal=unexpected(error))
