"""The work behind the Design tab, which runs in a thread and knows no elements."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from loopbench.analysis.advice import receives_only, with_power_asked
from loopbench.analysis.built.measured import read_typed
from loopbench.errors import InputError, LoopbenchError
from loopbench.formats.places import confined_to
from loopbench.jobs.exposure import ExposureRequest
from loopbench.jobs.history import open_logbook
from loopbench.jobs.predict import PredictRequest
from loopbench.report.prediction import Graphs, prediction_graphs
from loopbench.results.result import Result
from loopbench.ui.command import command
from loopbench.ui.session import typed_loop, unexpected
from loopbench.ui.store import Store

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


def logged(store: Store, name: str | None) -> list[Path]:
    """A kept loop's recordings, the newest first. Their names begin with their dates."""
    return sorted((store.logbooks / name).glob("[0-9]*"), reverse=True) if name else []


def predicted(loop: Mapping[str, str], options: Mapping[str, object], recordings: Sequence[Path] = ()) -> Worked:
    """Given `recordings`, the first that holds a tuned loop's Q stands for `measured`."""

    def work() -> Worked:
        asked, typed = dict(options), dict(options)
        if recordings:
            asked["measured"] = [newest := _newest(recordings)]
            q = newest["Q_0"]  # A typed tolerance is a rectangular limit.
            typed["measured"] = f"{q.value:.5g}+-{math.sqrt(3) * (q.u or 0):.3g}@{float(newest['f_0']) / 1e6:.6g}MHz"
        elif "measured" in options:
            read_typed(str(options["measured"]))  # Anything else would be taken for the name of a file.
        results = PredictRequest.from_options(asked, loop=typed_loop(loop)).run()
        if "power" in options:
            results = [with_power_asked(each) for each in results]
        return Worked(results, command("predict", {**loop, **typed}), graphs=prediction_graphs(results))

    return _attempt(work)


def _newest(recordings: Sequence[Path]) -> Result:
    for recording in recordings:
        with confined_to(recording.parent):
            results = open_logbook([recording])
        for each in reversed(results):
            if each.kind == "loop" and each.frequency and "Q_0" in each and each["Q_0"].value:
                return each
    raise InputError("no-data", "This loop's logbook holds no Q of a tuned loop. Measure it, or type its Q instead.")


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
