"""Writing a recording as the work goes on."""

import json
import os
import platform
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from datetime import UTC, datetime
from importlib import metadata
from typing import Any, TypeAlias

from skrf import Network

from loopbench.bench.bench import Bench
from loopbench.errors import LoopbenchError, require_type
from loopbench.formats.writing import touchstone_text
from loopbench.recording.arguments import Encoder
from loopbench.recording.folder import COMPLETE, Folder
from loopbench.recording.notes import Noted
from loopbench.recording.refusals import JUDGEMENTS
from loopbench.recording.results_file import to_json
from loopbench.results.result import Failure, Result
from loopbench.version import VERSION

Record: TypeAlias = "str | os.PathLike[str] | Recorder | None"

_STOPPED = "it was stopped before it ended"
_LIBRARIES = ("numpy", "scipy", "scikit-rf", "GTC", "pyvisa", "pyvisa-py")


class Recorder:
    """A `Watcher` for a bench. A job is one request, with every input at hand."""

    def __init__(self, path: str | os.PathLike[str], command: str) -> None:
        manifest = {
            "command": command,
            "state": f"incomplete: {_STOPPED}",
            "date": datetime.now(UTC).isoformat(timespec="seconds"),
            **({"note": path.note} if isinstance(path, Noted) else {}),
            "simulated": False,
            "software": {"loopbench": VERSION, "python": platform.python_version(), **_versions()},
            "instruments": {},
            "jobs": [],
            "traffic": [],
            "files": {},
        }
        self._folder = Folder.create(path, manifest)
        self._manifest: dict[str, Any] = manifest
        self._encode = Encoder(self._folder)
        self._sweeps = 0
        self._missing: str | None = None
        self._refusal: LoopbenchError | None = None

    def swept(self, sweep: Network) -> None:
        self._sweeps += 1
        with self.watching():
            name = self._folder.put(f"sweeps/{self._sweeps:03}.s{sweep.nports}p", touchstone_text(sweep))
            self._encode.files[id(sweep)] = (sweep, name)
            self._folder.checkpoint()

    def heard(self, role: str, line: str) -> None:
        with self.watching():
            self._folder.append(name := f"traffic/{role}.jsonl", line)
        if name not in self._manifest["traffic"]:
            self._manifest["traffic"].append(name)

    def met(self, role: str, instrument: Mapping[str, Any]) -> None:
        self._manifest["instruments"][role] = json.loads(json.dumps(instrument, default=str))
        self._manifest["simulated"] |= str(instrument["resource"]).lower().startswith("sim:")

    def begin(self, function: str, arguments: Mapping[str, object]) -> None:
        given = {name: self._encode(each) for name, each in arguments.items() if each is not None}
        self._manifest["jobs"].append({"function": function, "arguments": given, "result": None})
        self._manifest["simulated"] |= self._encode.simulated
        self._folder.checkpoint()

    def end(self, outcomes: Sequence[Result | Failure]) -> None:
        jobs = self._manifest["jobs"]
        jobs[-1]["result"] = self._folder.put(
            f"result{f'-{len(jobs)}' * (len(jobs) > 1)}.json", to_json(outcomes) + "\n"
        )
        self._folder.checkpoint()

    def refused(self, function: str, refusal: LoopbenchError) -> None:
        """End the job with its error. The recording stays whole only if that is a judgement of the sweep."""
        self.end([Failure(function, refusal.code, refusal.message)])
        self._refusal = refusal if refusal.code in JUDGEMENTS else None

    def lacks(self, cause: str) -> None:
        """Something that was asked for is not in the recording, which will name the first such cause."""
        self._missing = self._missing or cause

    @contextmanager
    def watching(self) -> Iterator[None]:
        """An error in here leaves the recording incomplete, even if a batch or a self-test carries on after it."""
        try:
            yield
        except BaseException as error:
            ends_tuning = self._manifest["command"] == "tune" and isinstance(error, GeneratorExit | KeyboardInterrupt)
            if not (ends_tuning or error is self._refusal):
                self.lacks(error.message if isinstance(error, LoopbenchError) else _STOPPED)
            raise

    def close(self) -> None:
        for name in self._manifest["traffic"]:
            self._folder.seal(name)
        self._manifest["state"] = COMPLETE if self._missing is None else f"incomplete: {self._missing}"
        self._folder.save()


@contextmanager
def recording(record: Record, command: str, bench: Bench | None = None) -> Iterator[Recorder | None]:
    """Start a recording, or go on with one that is open. All that the `bench` does goes in."""
    if record is None or isinstance(record, Recorder):
        with record.watching() if record else nullcontext():
            yield record
        return
    require_type("record", record, str | os.PathLike, "the name of a new folder")
    recorder = Recorder(record, command)
    try:
        with recorder.watching(), bench.watched_by(recorder) if bench else nullcontext():
            yield recorder
    except BaseException:
        with suppress(LoopbenchError):
            recorder.close()
        raise
    recorder.close()


def _versions() -> dict[str, str]:
    found = {}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
