"""Running a recording again, through today's correction, analysis and drivers."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from loopbench import version
from loopbench.correction.calibration import Calibration
from loopbench.drivers.playback import play
from loopbench.errors import InputError, about
from loopbench.formats.kinds import MANIFEST
from loopbench.formats.places import confined_to
from loopbench.formats.sweeps import Sweep, each_sweep
from loopbench.formats.text import read_text
from loopbench.jobs.calibrate import CalibrateRequest
from loopbench.jobs.characterize import CharacterizeRequest
from loopbench.jobs.convert import ConvertRequest
from loopbench.jobs.exposure import ExposureRequest
from loopbench.jobs.field import FieldRequest
from loopbench.jobs.predict import PredictRequest
from loopbench.jobs.request import Request
from loopbench.jobs.verify_cap import VerifyCapRequest
from loopbench.options.tools import REPLAY
from loopbench.recording.arguments import decode, decoding
from loopbench.recording.drift import Change, Rule, compare
from loopbench.recording.fingerprint import fingerprint
from loopbench.recording.folder import COMPLETE, Folder, is_recording, recordings_in
from loopbench.recording.gaps import gaps, has_measurement
from loopbench.recording.results_file import read_outcomes, to_json
from loopbench.recording.versions import Versions
from loopbench.results.result import Failure, Result
from loopbench.slips import refuse_empty
from loopbench.units import parse_positive

USUAL_TOLERANCE: float = REPLAY["tolerance"].default

_REVISED = (
    "The driver has been revised since this was recorded, so this traffic can no longer be played to its end. "
    "Record again to test today's driver."
)
_RECORD_AGAIN = "Mend the cause, remove this recording, and record again."
_NO_MEASUREMENT = "The instrument finished no measurement in this transcript, so it checks nothing."
_NOT_ACCEPTED = "This cannot be accepted, because the recording would no longer be a check. Record again."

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
    """`status` is "same", "drifted", "accepted", "incomplete" or "skipped".

    A recording is skipped if it holds only traffic, which a revised driver cannot play. `changes` has a line for each
    thing that drifted or is missing, and `notes` one for each difference that is no drift, such as a narrower interval.
    `results` are today's, and `simulated` says that no instrument made the recording.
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
    loopbench, it must also disagree by its old and new intervals together. `accept` keeps today's values where anything
    has drifted. A recording that checks nothing, or lacks a part, is incomplete and is never accepted. Raises
    `InputError` for a recording that is damaged, edited or of a newer format.
    """
    refuse_empty(locals())
    allowed, name = parse_positive(tolerance, "", "--tolerance").value, os.fspath(path)
    if Path(path).is_file() and Path(path).name != MANIFEST:
        return _replay_transcript(name)
    folder = Folder.open(path)
    manifest, versions = folder.manifest, Versions.of(folder.manifest)
    renewed: dict[str, list[Result | Failure]] = {}
    changes, recorded, today = list[Change](), list[list[Result | Failure]](), list[list[Result | Failure]]()
    with confined_to(folder.path), about(name):
        for job in manifest["jobs"]:
            today.append(now := _run(job, folder))
            recorded.append(then := read_outcomes(folder.file(job["result"])) if job.get("result") else [])
            if then:
                changes += (found := list(compare(then, now, Rule(allowed, versions.upgraded))))
                # Accepting makes the whole recording this version's, which holds every result to the tolerance.
                if versions.differ or any(each.drift for each in found):
                    renewed[job["result"]] = now
        transcripts = {file: read_text(folder.file(file)) for file in manifest["traffic"]}
    with about(name):  # Drivers read their own tables, which are not in the recording.
        played = {file: _played(text, _driver(manifest, file)) for file, text in transcripts.items()}
    changes += [Change(f"{file}: {each.text}", each.drift) for file, found in played.items() for each in found]
    drift, notes = _parted(changes)
    results = tuple(each for outcomes in today for each in outcomes)
    done = Replay(name, "drifted", drift, results, manifest.get("simulated") is True, notes)

    if manifest["state"] != COMPLETE:
        return replace(done, status="incomplete", changes=(f"The recording is {manifest['state']}", *drift))
    if missing := list(gaps(manifest["command"], recorded, transcripts.values())):
        return replace(done, status="incomplete", changes=(*missing, *drift, _RECORD_AGAIN))
    playable = [text for file, text in transcripts.items() if not played[file]]
    if not drift:
        return replace(done, status="same" if recorded or playable else "skipped")
    if any(gaps(manifest["command"], today, playable)):
        return replace(done, changes=(*drift, _NOT_ACCEPTED))
    if accept:
        _accept(folder, renewed, [file for file, found in played.items() if any(each.drift for each in found)])
        return replace(done, status="accepted")
    advice = (
        f"The versions differ: loopbench {versions.recorded} recorded these results, and this is {versions.now}. "
        f"If today's are the right ones, keep them with: loopbench replay --accept {_quoted(name)}"
    )
    return replace(done, changes=(*drift, advice)) if versions.differ else done


def _replay_transcript(path: str) -> Replay:
    with about(path):
        drift, notes = _parted(_played(transcript := read_text(path)))
    if not has_measurement(transcript):
        return Replay(path, "incomplete", (_NO_MEASUREMENT, *drift), notes=notes)
    return Replay(path, "drifted" if drift else "same", drift, notes=notes)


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
    return [str(each) for each in recordings_in(Path(path))] or [os.fspath(path)]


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
