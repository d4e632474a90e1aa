"""Finding recordings and saved results under a folder, and reading what a logbook needs of each.

Of a recording, only the manifest and the results are read. All but the latest have their sweeps checked only when used.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, cast, get_args

from loopbench.analysis.history.entry import DateOrigin, Entry, LeftOut
from loopbench.codes.names import ErrorCode
from loopbench.errors import InputError
from loopbench.formats.kinds import MANIFEST
from loopbench.formats.places import confined_to
from loopbench.formats.stored import reading
from loopbench.formats.text import read_text
from loopbench.recording.folder import COMPLETE, Folder, has_lost_manifest, is_recording
from loopbench.recording.gaps import TRAFFIC_ONLY
from loopbench.recording.refusals import JUDGEMENTS
from loopbench.recording.results_file import outcomes_of, parsed
from loopbench.results.result import Failure, Result

_SAVED = re.compile(r'\{\s*"format"\s*:\s*\d+\s*,\s*"results"')
_CHECKED_WHOLE = 50  # So many recordings take under a tenth of a second to check.
_YEARS = range(1970, 9000)  # A date outside these cannot be shown in every time zone, and is no measurement's.

Parts = dict[str, tuple[object, "Shelf"]]
"""What each recording or file gave when it was last read, after its `state_of` then."""


@dataclass
class Shelf:
    """What has been read so far. `dated` holds each entry after what settles its place among those of one date."""

    dated: list[tuple[tuple[datetime, datetime, float], Entry]] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    passed_over: list[LeftOut] = field(default_factory=list)
    _seen: set[str] = field(default_factory=set)

    @property
    def entries(self) -> list[Entry]:
        """In order of date."""
        return [entry for _, entry in sorted(self.dated, key=lambda pair: pair[0])]

    def add(self, given: str | os.PathLike[str], parts: Parts | None = None) -> None:
        """Read a recording, a file of results, or all of those under a folder. Each is read once.

        Whoever reads a folder again and again keeps its `parts`. Then only what has changed is read.
        """
        top = os.fspath(Path(given).parent if Path(given).name == MANIFEST else given)
        real = os.path.realpath(top)
        for path, recorded in self._under(top) if Path(top).is_dir() else [(top, is_recording(given))]:
            if (identity := os.path.normpath(f"{real}/{path[len(top) :]}")) in self._seen:
                continue
            self._seen.add(identity)
            if parts is None:
                self._read(path, recorded=recorded, named=path == top)
                continue
            state = state_of(path)
            if path not in parts or parts[path][0] != state:
                (part := Shelf())._read(path, recorded=recorded, named=path == top)
                parts[path] = state, part
            self._take(parts[path][1])

    def check_latest(self) -> None:
        """Check the whole of the latest recordings. One whose result is sound keeps it, whatever else is damaged."""
        named = {each.path for each in self.left_out}
        latest = dict.fromkeys(each.path for each in reversed(self.entries) if each.job is not None)
        for path in (path for path in list(latest)[:_CHECKED_WHOLE] if path not in named):
            try:
                Folder.open(path)
            except InputError as error:
                self.left_out.append(LeftOut(path, error.code, f"{error.message} Its result is sound, and is used."))

    def _take(self, other: "Shelf") -> None:
        self.dated += other.dated
        self.left_out += other.left_out
        self.passed_over += other.passed_over

    def _read(self, path: str, *, recorded: bool, named: bool) -> None:
        try:
            self._recording(path) if recorded else self._file(path, named=named)
        except InputError as error:
            self.left_out.append(LeftOut(path, error.code, error.message))
        except OSError as error:
            self._unreadable(error, path)

    def _under(self, top: str) -> Iterator[tuple[str, bool]]:
        """Each path, and whether it is a recording. Hidden names, such as that of a draft, are passed by."""
        for parent, children, files in os.walk(top, onerror=self._unreadable):
            if MANIFEST in files or ("result.json" in files and has_lost_manifest(Path(parent))):
                children.clear()
                yield parent, True
                continue
            children[:] = sorted(child for child in children if not child.startswith("."))
            for name in sorted(files):
                path = os.path.join(parent, name)  # noqa: PTH118 (it keeps the folder as it was typed)
                if name.lower().endswith(".json") and not name.startswith(".") and Path(path).is_file():
                    yield path, False

    def _unreadable(self, error: OSError, path: str = "") -> None:
        path = path or str(error.filename)
        message = f"{path}: cannot be read ({error.strerror}). Check its name and permissions."
        self.left_out.append(LeftOut(path, "unreadable-file", message))

    def _recording(self, path: str) -> None:
        with confined_to(path):
            folder = Folder.open(path, whole=False)
            manifest = folder.manifest
            with reading(MANIFEST, path, "recording"):
                files = [job["result"] for job in manifest["jobs"]]
            jobs = [outcomes_of(parsed(folder.read(file), path), path) if file else [] for file in files]
        made, live = _date(manifest.get("date")), bool(manifest.get("instruments"))
        note = manifest["note"] if isinstance(manifest.get("note"), str) else ""
        before = len(self.dated)
        for job, (file, outcomes) in enumerate(zip(files, jobs, strict=True)):
            changed = folder.file(file).stat().st_mtime if file else 0.0
            for result in _results(outcomes):
                date, origin = _dated(result, made, changed, live=live)
                self.dated.append(((date, made or date, changed), Entry(result, date, origin, path, note, job)))
        failures = [each for outcomes in jobs for each in outcomes if isinstance(each, Failure)]
        if manifest["state"] != COMPLETE:
            cause = manifest["state"].partition(": ")[2]
        elif not all(jobs) or not (jobs or manifest["command"] in TRAFFIC_ONLY):
            cause = "an input could not be read, or the disk was full"
        else:
            cause = next((each.message for each in failures if each.code not in JUDGEMENTS), "")
        if cause or manifest["state"] != COMPLETE:
            kept = "Its finished results are used." if len(self.dated) > before else "Remove it, and measure again."
            message = f"{path}: the recording is incomplete: {cause.rstrip('.')}. {kept}"
            self.left_out.append(LeftOut(path, "incomplete-recording", message))
        elif failures or len(self.dated) == before:
            self._pass(path, failures, f"it is a recording of {manifest['command']}, which gives no result")

    def _file(self, path: str, *, named: bool) -> None:
        """A file that was only found in a folder may be anyone's. It is at fault only if it looks like a result."""
        document: Any = None
        try:
            document = parsed(read_text(path), path)
        except InputError as error:
            if named or error.code == "unreadable-file" or _looks_like_results(path):
                raise
        if not named and not (isinstance(document, dict) and {"format", "results"} <= document.keys()):
            return self._pass(path, [], "it is not a saved result")
        if not named and isinstance(document, dict) and not document.keys().isdisjoint(["history", "replays"]):
            return self._pass(path, [], "it repeats the results of other files")
        outcomes, changed = outcomes_of(document, path), Path(path).stat().st_mtime
        for outcome, saved in zip(outcomes, document["results"], strict=True):
            for result in _results([outcome]):
                date, origin = _saved_date(saved) or _dated(result, None, changed)
                note = saved["note"] if isinstance(saved.get("note"), str) else ""
                self.dated.append(((date, date, changed), Entry(result, date, origin, path, note)))
        if (failures := [each for each in outcomes if isinstance(each, Failure)]) or not _results(outcomes):
            self._pass(path, failures, "it holds no result")
        return None

    def _pass(self, path: str, failures: list[Failure], otherwise: str) -> None:
        code: ErrorCode = failures[0].code if failures else "no-data"
        cause = f"a sweep was refused. {failures[0].message}" if failures else f"{otherwise}."
        self.passed_over.append(LeftOut(path, code, f"{path}: {cause}"))


def state_of(entry: str) -> tuple[object, ...]:
    """What changes whenever a file, or a recording's manifest or result, does."""
    found = []
    for path in (entry, f"{entry}/{MANIFEST}", f"{entry}/result.json"):
        with suppress(OSError):
            state = os.stat(path)  # noqa: PTH116 (making a Path takes longer than the call)
            found.append((path, state.st_ino, state.st_mtime_ns, state.st_ctime_ns, state.st_size))
    return tuple(found)


def _results(outcomes: list[Result | Failure]) -> list[Result]:
    """What stands for a bare sweep or a calibration in a recording has no quantities."""
    return [each for each in outcomes if isinstance(each, Result) and each.quantities]


def _looks_like_results(path: str) -> bool:
    """In any encoding, and also after a few lines of something else, such as messages that were saved with it."""
    with Path(path).open("rb") as stream:
        return bool(_SAVED.search(stream.read(4000).replace(b"\0", b"").decode("ascii", "ignore")))


def _dated(
    result: Result, recorded: datetime | None, changed: float, *, live: bool = False
) -> tuple[datetime, DateOrigin]:
    """The best date that there is. The day of an analysis takes its time from the file, if that is of the same day."""
    if not (live and recorded) and (measured := _date(result.inputs.get("Measured"))):
        return measured, "sweep"
    if recorded:
        return recorded, "recording"
    saved = datetime.fromtimestamp(min(max(changed, 0), 2**34), UTC)
    if day := _date(result.inputs.get("Date")):
        return (saved, "file") if saved.date() == day.date() else (day, "analysis")
    return saved, "file"


def _saved_date(saved: dict[str, Any]) -> tuple[datetime, DateOrigin] | None:
    """The JSON of a logbook gives each result the date that it had there."""
    date, origin = _date(saved.get("date")), saved.get("date_from")
    return (date, cast(DateOrigin, origin)) if date and origin in get_args(DateOrigin) else None


def _date(text: Any) -> datetime | None:
    """A time with no zone is taken as UTC."""
    with suppress(ValueError, TypeError, OverflowError):
        if (date := datetime.fromisoformat(text)).year in _YEARS:
            return date.astimezone(UTC) if date.tzinfo else date.replace(tzinfo=UTC)
    return None
