"""Running a recording again, through today's correction, analysis and drivers."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loopbench import version
from loopbench.analysis.results import Failure, Result
from loopbench.correction.calibration import Calibration
from loopbench.drivers.playback import play
from loopbench.errors import InputError, about
from loopbench.formats.sweeps import Sweep, each_sweep
from loopbench.formats.text import confined_to, read_text
from loopbench.jobs.calibrate import CalibrateRequest
from loopbench.jobs.characterize import CharacterizeRequest
from loopbench.jobs.convert import ConvertRequest
from loopbench.jobs.exposure import ExposureRequest
from loopbench.jobs.field import FieldRequest
from loopbench.jobs.predict import PredictRequest
from loopbench.jobs.request import Request
from loopbench.jobs.verify_cap import VerifyCapRequest
from loopbench.recording.arguments import decode, decoding
from loopbench.recording.drift import Change, Rule, compare
from loopbench.recording.fingerprint import fingerprint
from loopbench.recording.folder import MANIFEST, Folder, has_lost_manifest, is_recording
from loopbench.recording.recorder import COMPLETE
from loopbench.recording.results_file import read_outcomes, to_json
from loopbench.recording.versions import Versions
from loopbench.units import parse_positive

USUAL_TOLERANCE = 0.5

_REVISED = (
    "The driver has been revised since this was recorded, so this traffic can no longer be played to its end. "
    "Record again to test today's driver."
)

REQUESTS: Mapping[str, type[Request[list[Result] | Sweep | Calibration]]] = {
    "calibrate": CalibrateRequest,
    "characterize": CharacterizeRequest,
    "convert": ConvertRequest,
    "exposure": ExposureRequest,
    "field": FieldRequest,
    "predict": PredictRequest,
    "verify_cap": VerifyCapRequest,
}
"""The jobs that a recording can hold, by their names. None of them writes a file."""


@dataclass(frozen=True)
class Replay:
    """`status` is "same", "drifted", "accepted" or "incomplete". `changes` has a line for each thing that drifted.

    `notes` has one for each difference that is no drift, such as a narrower interval. `results` are today's, and
    `simulated` says that no instrument made the recording.
    """

    path: str
    status: str
    changes: tuple[str, ...] = ()
    results: tuple[Result | Failure, ...] = ()
    simulated: bool = False
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return self.status in ("same", "accepted")


def replay(path: str | os.PathLike[str], *, tolerance: float | str = USUAL_TOLERANCE, accept: bool = False) -> Replay:
    """Run a recording, or a transcript from `identify`, again. Nothing outside it is read, and no instrument is opened.

    A value has drifted if it has moved by more than `tolerance` times its recorded uncertainty. Under a later
    loopbench, it must also have left its recorded 95 % interval. `accept` keeps today's values where anything has
    drifted. Raises `InputError` for a recording that is damaged, edited or of a newer format.
    """
    allowed, name = parse_positive(tolerance, "", "--tolerance").value, os.fspath(path)
    if Path(path).is_file() and Path(path).name != MANIFEST:
        with about(name):
            drift, notes = _parted(_played(read_text(path)))
        return Replay(name, "drifted" if drift else "same", drift, notes=notes)
    folder = Folder.open(path)
    manifest, complete = folder.manifest, folder.manifest["state"] == COMPLETE
    versions = Versions.of(manifest)
    renewed: dict[str, list[Result | Failure]] = {}
    changes, results = list[Change](), list[Result | Failure]()
    with confined_to(folder.path), about(name):
        for job in manifest["jobs"]:
            results += (now := _run(job, folder))
            if job.get("result"):
                found = list(compare(read_outcomes(folder.file(job["result"])), now, Rule(allowed, versions.upgraded)))
                changes += found
                # Accepting makes the whole recording this version's, which holds every result to the tolerance.
                if versions.differ or any(each.drift for each in found):
                    renewed[job["result"]] = now
        transcripts = {file: read_text(folder.file(file)) for file in manifest["traffic"]}
    with about(name):  # Drivers read their own tables, which are not in the recording.
        played = {file: _played(text, _driver(manifest, file)) for file, text in transcripts.items()}
    changes += [Change(f"{file}: {each.text}", each.drift) for file, found in played.items() for each in found]
    drift, notes = _parted(changes)
    status = "incomplete" if not complete else "same" if not drift else "accepted" if accept else "drifted"
    if status == "accepted":
        _accept(folder, renewed, [file for file, found in played.items() if any(each.drift for each in found)])
    elif status == "drifted" and versions.differ:
        drift += (
            f"The versions differ: loopbench {versions.recorded} recorded these results, and this is {versions.now}. "
            f"If today's are the right ones, keep them with: loopbench replay --accept {_quoted(name)}",
        )
    state = [] if complete else [f"The recording is {manifest['state']}"]
    return Replay(name, status, (*state, *drift), tuple(results), manifest.get("simulated") is True, notes)


def _parted(changes: Sequence[Change]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The lines that are drift, and those that are notes."""
    return tuple(each.text for each in changes if each.drift), tuple(each.text for each in changes if not each.drift)


def _played(transcript: str, driver: str | None = None) -> list[Change]:
    """Where a revised driver parts from the recorded one is of no use to the reader, so its note leaves that out."""
    return [Change(_REVISED if revised else text, not revised) for text, revised in play(transcript, driver)]


def _driver(manifest: Mapping[str, Any], file: str) -> str | None:
    """The driver that made a transcript. The manifest lacks it if the instrument was never identified."""
    with suppress(LookupError, TypeError):
        return str(manifest["instruments"][Path(file).stem]["driver"])
    return None


def _accept(folder: Folder, results: Mapping[str, Sequence[Result | Failure]], unplayed: Sequence[str]) -> None:
    folder.put_all({file: to_json(outcomes) + "\n" for file, outcomes in results.items()})
    # Traffic cannot be made anew without the instrument. It stays in the folder, but is no longer played.
    folder.manifest["traffic"] = [file for file in folder.manifest["traffic"] if file not in unplayed]
    folder.manifest["accepted_by"] = version.VERSION
    folder.save()


def _quoted(path: str) -> str:
    return f'"{path}"' if " " in path else path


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
        with decoding():
            arguments = decode({"table": job["arguments"]}, folder)
            if any(map(is_recording, each_sweep(arguments.get("source")))):
                raise ValueError("it names another recording")
            made = REQUESTS[job["function"]].from_arguments(arguments).run()
    except InputError as refusal:
        if refusal.code in ("damaged", "outside-recording", "newer-format"):
            raise
        return [Failure(job["function"], refusal.code, refusal.message)]
    return list(made) if isinstance(made, list) else [fingerprint(made)]
