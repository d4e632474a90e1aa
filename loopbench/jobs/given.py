"""Reading what a caller gives a job: limits, earlier results, frequencies and pairs."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias, TypeVar

from loopbench.analysis.limits import Limits, check_names
from loopbench.bands import Frequencies
from loopbench.errors import InputError, about, require_type
from loopbench.formats.kinds import MANIFEST
from loopbench.formats.places import confined_to
from loopbench.formats.toml import ANY_KEY, read_toml
from loopbench.recording.folder import Folder
from loopbench.recording.results_file import read_outcomes, read_results
from loopbench.results.result import Result
from loopbench.slips import refuse_empty

LimitsGiven: TypeAlias = str | os.PathLike[str] | Limits | None
Earlier: TypeAlias = str | os.PathLike[str] | Sequence[Result] | None

RESULTS = "results, their JSON file or their recording"

_Part = TypeVar("_Part")
_Sweep = TypeVar("_Sweep")


def read_limits(given: LimitsGiven) -> Limits | None:
    if not isinstance(given, str | os.PathLike):
        if given is not None:
            check_names(given)
        return given
    limits: Limits = read_toml(given, {"limits": {ANY_KEY: {"min": None, "max": None}}}).get("limits", {})
    with about(given):
        check_names(limits)
    return limits


def names_results(path: str | os.PathLike[str]) -> bool:
    """Whether the name given for a loop is that of a saved result or a recording, and not that of a loop file."""
    return Path(path).suffix.lower() == ".json" or Path(path).is_dir()


def require_results(name: str, given: Sequence[Result] | None, wanted: str = RESULTS) -> None:
    require_type(name, given, list | tuple | None, wanted)
    for each in given or ():
        require_type(name, each, Result, wanted)


def read_earlier(given: Earlier) -> Sequence[Result] | None:
    """The results in a recording, or in a file of JSON."""
    if not isinstance(given, str | os.PathLike):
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
        raise InputError("no-data", f"{given}: the recording holds no result. Give one of a finished measurement.")
    return results


def read_frequencies(given: Frequencies | None) -> Frequencies | None:
    """A request is read more than once, so it keeps a generator or an array as a tuple."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else given


def read_pairs(name: str, given: Iterable[tuple[_Part, _Sweep]]) -> tuple[tuple[_Part, _Sweep], ...]:
    """A list of a part's value and its sweep. One pair alone, or text, is not taken apart for such a list."""
    wanted = "a list of pairs, each a part's value and its sweep"
    refuse_empty({name: given})
    require_type(name, given, Iterable, wanted)
    pairs = tuple(given)
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError("bad-option", f"{name} cannot be {given!r:.60}. Give {wanted}.")
    return pairs
