"""The path that every analysing function takes: gather, record, analyse, judge."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeAlias

from loopbench.analysis.limits import Limits, check_names, judged
from loopbench.analysis.results import Failure, Result
from loopbench.correction.options import Correction
from loopbench.errors import InputError, about, require_type
from loopbench.formats.sweeps import read_sweep
from loopbench.formats.text import confined_to
from loopbench.formats.toml import ANY_KEY, read_toml
from loopbench.recording.folder import MANIFEST, Folder
from loopbench.recording.recorder import recording
from loopbench.recording.results_file import read_outcomes, read_results

Call: TypeAlias = SimpleNamespace
"""The arguments of a public function, by name."""

LimitsGiven: TypeAlias = str | os.PathLike[str] | Limits | None
Earlier: TypeAlias = str | os.PathLike[str] | Sequence[Result] | None


@dataclass(frozen=True)
class Procedure:
    """`gather` puts what a bench measures in the bench's place, so that `analyse` needs no instrument.

    A recording keeps the call as it is between the two. `sweeps` names the arguments in which a path is a sweep's.
    """

    name: str
    gather: Callable[[Call], None]
    analyse: Callable[[Call], list[Result]]
    sweeps: tuple[str, ...] = ()

    def run(self, arguments: Mapping[str, Any]) -> list[Result]:
        call = Call(**arguments)
        record = vars(call).pop("record")
        require_type("correction", arguments.get("correction"), Correction | None, "a Correction")
        call.limits, call.compare = read_limits(call.limits), read_earlier(call.compare)
        with recording(record, self.name, arguments.get("source")) as recorder:
            self.gather(call)
            if recorder:
                recorder.begin(self.name, vars(call) | {name: _read(getattr(call, name), name) for name in self.sweeps})
            try:
                results = [judged(result, call.limits or {}, call.compare or ()) for result in self.analyse(call)]
            except InputError as refusal:
                if recorder:
                    recorder.end([Failure(self.name, refusal.code, refusal.message)])
                raise
            if recorder:
                recorder.end(results)
            return results


def read_limits(given: LimitsGiven) -> Limits | None:
    if not isinstance(given, str | os.PathLike):
        if given is not None:
            check_names(given)
        return given
    limits: Limits = read_toml(given, {"limits": {ANY_KEY: {"min": None, "max": None}}}).get("limits", {})
    with about(given):
        check_names(limits)
    return limits


def read_earlier(given: Earlier) -> Sequence[Result] | None:
    """The results in a recording, or in a file of JSON."""
    if not isinstance(given, str | os.PathLike):
        for each in () if given is None else given if isinstance(given, list | tuple) else [given]:
            require_type("compare", each, Result, "results, their JSON file or their recording")
        return [given] if isinstance(given, Result) else given
    if not (Path(given).is_dir() or Path(given).name == MANIFEST):
        return read_results(given)
    folder = Folder.open(given)
    with confined_to(folder.path):
        files = [
            folder.file(job["result"]) for job in folder.manifest["jobs"] if isinstance(job, dict) and job.get("result")
        ]
        results = [outcome for file in files for outcome in read_outcomes(file) if isinstance(outcome, Result)]
    if not results:
        raise InputError("no-data", f"--compare {given}: the recording holds no result.")
    return results


def read_pairs(name: str, given: Iterable[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    """A list of a part's value and its sweep. One pair alone, or text, is not taken apart for such a list."""
    wanted = "a list of pairs, each a part's value and its sweep"
    require_type(name, given, Iterable, wanted)
    pairs = list(given)
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError("bad-option", f"{name} cannot be {given!r:.60}. Give {wanted}.")
    return pairs


def _read(item: Any, argument: str) -> Any:
    """With each path replaced by its sweep. In `added`, the sweep is the second of each pair."""
    if argument == "added":
        return [(part, _read(sweep, "")) for part, sweep in item]
    if isinstance(item, list | tuple):
        return [_read(each, "") for each in item]
    if isinstance(item, str | os.PathLike):
        network = read_sweep(item).network
        network.name = os.fspath(item)
        return network
    return item
