"""The logbooks of the kept loops. Each is a folder of ordinary recordings, with no index."""

import hashlib
import os
import shutil
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import lru_cache
from itertools import count
from pathlib import Path

from loopbench.analysis.history.logbook import Logbook
from loopbench.errors import InputError
from loopbench.formats.places import confined_to
from loopbench.jobs.history import open_logbook
from loopbench.loop.file import read_loop
from loopbench.recording.entries import Parts, state_of
from loopbench.recording.folder import Folder
from loopbench.recording.notes import set_note
from loopbench.ui.store import Store

Stamp = tuple[object, ...]
"""What changes whenever a folder's entries do."""

_READING = threading.Lock()  # Two tabs that ask for one logbook at once then share one reading of it.


def names(store: Store) -> list[str]:
    """The kept loops, and any whose file has been deleted while its logbook is still there."""
    folders = (each.name for each in _children(store.logbooks) if each.is_dir())
    return sorted({*store.loops.names(), *folders}, key=str.casefold)


def last_measured(store: Store) -> str | None:
    """The loop with the newest entry, whose folder's name begins with its date."""

    def newest(name: str) -> str:
        return max((each.name for each in _children(store.logbooks / name) if each.name[0].isdigit()), default="")

    return max(names(store), key=newest, default=None)


def size(store: Store, name: str) -> int:
    return len(_children(store.logbooks / name))


def description(store: Store, name: str) -> dict[str, str] | None:
    """How a loop is kept now, or None if its file is missing or cannot be read."""
    with suppress(InputError), confined_to(store.loops.folder):
        return read_loop(store.loops.path(name)).as_typed
    return None


def keep(store: Store, name: str, recording: Path, note: str = "") -> Path:
    """File a copy of a finished recording in a kept loop's logbook. It appears whole or not at all."""
    folder = store.logbooks / name
    draft = folder / f".{uuid.uuid4().hex}.part"
    try:
        with _writing(f"This measurement could not be kept in {folder}"):
            _copy(recording, draft)
            if note.strip():
                set_note(draft, note)
            manifest = Folder.open(draft).manifest
            date, simulated = datetime.fromisoformat(manifest["date"]), "-simulated" * bool(manifest.get("simulated"))
            return _moved(draft, folder, f"{date:%Y-%m-%d-%H%M%S}-{_digest(manifest)}{simulated}")
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def holds_sweeps_of(store: Store, name: str, recording: Path) -> bool:
    """Whether these very sweeps have been filed before. Analysing a file again is no new measurement."""
    digest = _digest(Folder.open(recording, whole=False).manifest)
    return any(digest in each.name.split("-") for each in _children(store.logbooks / name))


def set_aside(store: Store, name: str, entry: Path) -> Path:
    """Move an entry out of the logbook, to where `put_back` finds it."""
    with _writing("The entry could not be set aside"):
        return _moved(_within(store.logbooks / name, entry), store.set_aside / name, entry.name)


def put_back(store: Store, name: str, entry: Path) -> Path:
    with _writing("The entry could not be put back"):
        return _moved(_within(store.set_aside / name, entry), store.logbooks / name, entry.name)


def stamp(folder: Path) -> Stamp:
    """It takes a hundredth of the time of a reading, so a page can ask for it again and again."""
    return tuple(map(state_of, sorted(each.path for each in _children(folder))))


def read(folder: Path) -> Logbook:
    """Call this in a thread. What comes back is shared, and must not be changed."""
    with _READING:
        return _read(folder, stamp(folder))


@lru_cache(maxsize=4)
def _read(folder: Path, stamp: Stamp) -> Logbook:
    with confined_to(folder):
        return open_logbook([folder] if folder.is_dir() else [], one_loop=True, parts=_parts(folder))


@lru_cache(maxsize=4)
def _parts(folder: Path) -> Parts:
    return {}


def _children(folder: Path) -> list[os.DirEntry[str]]:
    """A hidden name is that of a draft."""
    with suppress(OSError), os.scandir(folder) as found:
        return [each for each in found if not each.name.startswith(".")]
    return []


def _within(folder: Path, entry: Path) -> Path:
    if folder not in entry.parents or not os.path.lexists(entry):
        raise FileNotFoundError(0, "it is no longer there")
    return entry


def _digest(manifest: Mapping[str, object]) -> str:
    """A few letters that are the same for two recordings of the same sweeps, or of the same typed readings."""
    files = manifest["files"]
    assert isinstance(files, dict)
    sums = sorted(str(each) for name, each in files.items() if "sweep" in name)
    return hashlib.sha256((" ".join(sums) or str(manifest["jobs"])).encode()).hexdigest()[:8]


def _moved(entry: Path, folder: Path, name: str) -> Path:
    """Move an entry in one step, under a name that is free. No system renames over a folder that holds files."""
    folder.mkdir(parents=True, exist_ok=True)
    target, numbers = folder / name, count(2)
    while True:
        try:
            if not os.path.lexists(target):
                return entry.rename(target)
        except OSError:
            if not os.path.lexists(target):
                raise
        target = folder / f"{name}-{next(numbers)}"


def _copy(source: Path, target: Path) -> None:
    """Each file is on the disk before the entry gets its name, so that a power cut leaves no half of one."""
    target.mkdir(parents=True)
    for each in sorted(source.iterdir()):
        if each.is_dir():
            _copy(each, target / each.name)
            continue
        with (target / each.name).open("xb") as stream:
            stream.write(each.read_bytes())
            stream.flush()
            os.fsync(stream.fileno())


@contextmanager
def _writing(fault: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"{fault} ({error.strerror}). See that the disk has room and can be written to, and try again."
        raise InputError("cannot-write", message) from None
    except InputError as error:
        raise InputError(error.code, f"{fault}. {error.message}") from None
