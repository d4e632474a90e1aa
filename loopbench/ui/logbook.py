"""The logbooks of the kept loops. Each is a folder of ordinary recordings, with no index."""

import hashlib
import os
import shutil
import uuid
from datetime import datetime
from itertools import chain, count
from pathlib import Path

from loopbench.errors import InputError
from loopbench.recording.folder import Folder
from loopbench.ui.store import Store


def keep(store: Store, name: str, recording: Path, note: str = "") -> Path:
    """File a copy of a finished recording in a kept loop's logbook. It appears whole or not at all."""
    logbook = store.logbooks / name
    draft = logbook / f".{uuid.uuid4().hex}.part"
    try:
        shutil.copytree(recording, draft, copy_function=_copy_to_disk)
        opened = Folder.open(draft)
        date = datetime.fromisoformat(opened.manifest["date"])
        simulated = "-simulated" * bool(opened.manifest.get("simulated"))
        return _moved(draft, logbook, f"{date:%Y-%m-%d-%H%M%S}-{_digest(opened)}{simulated}")
    except (OSError, InputError) as error:
        message = f"This measurement is not in the logbook: {logbook} cannot be written ({_cause(error)})."
        raise InputError("cannot-write", f"{message} Make room and try again, or save the recording.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _digest(recording: Folder) -> str:
    """A few letters that are the same for two recordings of the same sweeps."""
    sums = sorted(str(each) for name, each in recording.manifest["files"].items() if "sweep" in name)
    return hashlib.sha256((" ".join(sums) or str(recording.manifest["jobs"])).encode()).hexdigest()[:8]


def _moved(entry: Path, folder: Path, name: str) -> Path:
    """Move an entry in one step, under a name that is free. No system renames over a folder that holds files."""
    folder.mkdir(parents=True, exist_ok=True)
    for target in (folder / each for each in chain([name], (f"{name}-{number}" for number in count(2)))):
        try:
            if not os.path.lexists(target):
                return entry.rename(target)
        except OSError:
            if not os.path.lexists(target):
                raise
    raise AssertionError


def _copy_to_disk(source: str, target: str) -> None:
    with Path(target).open("xb") as stream:
        stream.write(Path(source).read_bytes())
        stream.flush()
        os.fsync(stream.fileno())


def _cause(error: OSError | InputError) -> str:
    return error.message if isinstance(error, InputError) else error.strerror or "the disk refused it"
