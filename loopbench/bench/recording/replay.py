"""Running a recording again, through today's correction, analysis and drivers."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import loopbench
from loopbench.analysis.results import Failure, Result
from loopbench.bench.recording.arguments import decode
from loopbench.bench.recording.drift import drift
from loopbench.bench.recording.fingerprint import fingerprint
from loopbench.bench.recording.folder import MANIFEST, Folder, has_lost_manifest
from loopbench.bench.recording.recorder import COMPLETE
from loopbench.bench.results_file import read_outcomes, to_json
from loopbench.drivers.playback import play
from loopbench.errors import InputError, about
from loopbench.formats.text import confined_to, read_text
from loopbench.units import parse_positive

USUAL_TOLERANCE = 0.5

_FUNCTIONS = ("characterize", "verify_cap", "field", "predict", "convert", "calibrate")
_WOULD_WRITE = {"record", "target", "overwrite"}


@dataclass(frozen=True)
class Replay:
    """`status` is "same", "drifted", "accepted" or "incomplete". `changes` has a line for each thing that differs.

    `results` are today's, and `simulated` says that no instrument made the recording.
    """

    path: str
    status: str
    changes: tuple[str, ...] = ()
    results: tuple[Result | Failure, ...] = ()
    simulated: bool = False

    @property
    def passed(self) -> bool:
        return self.status in ("same", "accepted")


def replay(path: str | os.PathLike[str], *, tolerance: float | str = USUAL_TOLERANCE, accept: bool = False) -> Replay:
    """Run a recording, or a transcript from `identify`, again. Nothing outside it is read, and no instrument is opened.

    A value has drifted if it has moved by more than `tolerance` times its recorded uncertainty. `accept` keeps today's
    values in place of such ones. Raises `InputError` for a recording that is damaged, edited or of a newer format.
    """
    allowed, name = parse_positive(tolerance, "", "--tolerance").value, os.fspath(path)
    if Path(path).is_file() and Path(path).name != MANIFEST:
        with about(name):
            changes = tuple(play(read_text(path)))
        return Replay(name, "drifted" if changes else "same", changes)
    folder = Folder.open(path)
    manifest, complete = folder.manifest, folder.manifest["state"] == COMPLETE
    moved: dict[str, list[Result | Failure]] = {}
    lines, results = [], []
    with confined_to(folder.path), about(name):
        for job in manifest["jobs"]:
            results += (now := _run(job, folder))
            if job.get("result") and (found := list(drift(read_outcomes(folder.file(job["result"])), now, allowed))):
                moved[job["result"]] = now
                lines += found
        transcripts = {file: read_text(folder.file(file)) for file in manifest["traffic"]}
    with about(name):  # Drivers read their own tables, which are not in the recording.
        unplayed = {file: found for file, text in transcripts.items() if (found := list(play(text)))}
    lines += [f"{file}: {line}" for file, found in unplayed.items() for line in found]
    status = "incomplete" if not complete else "same" if not lines else "accepted" if accept else "drifted"
    if status == "accepted":
        for file, outcomes in moved.items():
            folder.put(file, to_json(outcomes) + "\n")
        # Traffic cannot be made anew without the instrument. It stays in the folder, but is no longer played.
        manifest["traffic"] = [file for file in manifest["traffic"] if file not in unplayed]
        manifest["accepted_by"] = loopbench.__version__
        folder.save()
    state = [] if complete else [f"The recording is {manifest['state']}"]
    return Replay(name, status, (*state, *lines), tuple(results), manifest.get("simulated") is True)


def find_recordings(path: str | os.PathLike[str]) -> list[str]:
    """The recordings under a folder, or else the path itself."""
    return [str(each) for each in sorted(_recordings(Path(path)))] or [os.fspath(path)]


def _recordings(folder: Path) -> Iterator[Path]:
    for parent, children, files in os.walk(folder):
        children[:] = [] if MANIFEST in files else [child for child in children if not child.startswith(".")]
        if MANIFEST in files or has_lost_manifest(Path(parent)):
            yield Path(parent)


def _run(job: Any, folder: Folder) -> list[Result | Failure]:
    try:
        if job["function"] not in _FUNCTIONS or _WOULD_WRITE & job["arguments"].keys():
            raise ValueError("it asks for something that no recording does")
        arguments = {name: decode(each, folder) for name, each in job["arguments"].items()}
        made = getattr(loopbench, job["function"])(
            **{"source": None} | arguments if job["function"] == "verify_cap" else arguments
        )
    except InputError as refusal:
        if refusal.code in ("damaged", "outside-recording", "newer-format"):
            raise
        return [Failure(job["function"], refusal.code, refusal.message)]
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(
            "damaged", f"it cannot be run ({type(error).__name__}: {error}). Restore it, or report this."
        ) from None
    return list(made) if isinstance(made, list) else [fingerprint(made)]
