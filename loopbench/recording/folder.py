"""A recording's folder and its manifest, which lists every file with a checksum."""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from loopbench.errors import InputError
from loopbench.formats import stored
from loopbench.formats.kinds import MANIFEST
from loopbench.formats.ledger import will_record
from loopbench.formats.output import write_file
from loopbench.formats.places import confined_to
from loopbench.formats.text import read_text

FORMAT = 1
COMPLETE = "complete"

_KIND = "recording"
_FILE_NAME = re.compile(r"(?:[a-z]+/)?[a-z0-9][a-z0-9.-]*")
_SHAPE = {"command": str, "state": str, "files": dict, "jobs": list, "traffic": list}
_SMALL = 64  # A manifest with no more files and jobs than this is saved at every checkpoint.
_GROWTH = 1.1  # A larger one is saved when it has grown by this factor.


class Folder:
    """Each file is whole before the manifest names it, and the manifest is replaced in one step.

    So whenever the writer stops, what is on disk opens.
    """

    def __init__(self, path: Path, manifest: dict[str, Any]) -> None:
        self.path, self.manifest = path, manifest
        self._saved_size = 0

    @classmethod
    def create(cls, path: str | os.PathLike[str], manifest: dict[str, Any]) -> "Folder":
        """A new folder appears with its manifest already in it. Of two runs, only one can put a manifest there."""
        will_record(path)
        target = Path(os.path.realpath(path))
        draft = cls(target.with_name(f".{uuid.uuid4().hex}.part"), manifest)
        try:
            if target.exists() and (not target.is_dir() or any(target.iterdir())):
                raise FileExistsError
            if target.exists():  # It is not replaced: a shell may be in it, or it may be a mount.
                cls(target, manifest).save(overwrite=False)
            else:
                draft.path.mkdir(parents=True)
                draft.save()
                draft.path.rename(target)
        except (OSError, InputError) as error:
            shutil.rmtree(draft.path, ignore_errors=True)
            if isinstance(error, FileExistsError) or os.path.lexists(target / MANIFEST):
                message = f"--record {path}: it exists already. Choose a new name, or remove it first."
                raise InputError("file-exists", message) from None
            if isinstance(error, InputError):
                raise
            raise InputError("cannot-write", f"--record {path}: {error.strerror}. Choose another folder.") from None
        return cls(target, manifest)

    @classmethod
    def open(cls, path: str | os.PathLike[str], *, whole: bool = True) -> "Folder":
        """Check the manifest against its checksum, and every file too if it is opened `whole`."""
        folder = given.parent if (given := Path(path)).name == MANIFEST else given
        with confined_to(folder):
            if not (file := folder / MANIFEST).is_file():
                if has_lost_manifest(folder):
                    raise InputError("no-recording", f"{path}: the recording has lost its {MANIFEST}. Restore it.")
                cause = f"has no {MANIFEST}, so it is no recording" if folder.is_dir() else "no such folder"
                raise InputError("no-recording", f"{path}: {cause}. Make one with --record.")
            manifest = stored.from_text(read_text(file), str(file), _KIND, FORMAT)
            if manifest.pop("checksum", None) != _checksum(json.dumps(manifest, sort_keys=True)):
                raise _edited(folder, MANIFEST)
            if not all(isinstance(manifest.get(key), kind) for key, kind in _SHAPE.items()):
                raise InputError("damaged", f"{folder}: its {MANIFEST} is damaged. Restore it.")
            opened = cls(folder, manifest)
            for name in manifest["files"] if whole else ():
                opened._checked(name)
        return opened

    def read(self, name: str) -> str:
        """The text of one file, checked against its checksum."""
        with confined_to(self.path):
            return self._checked(name)

    def _checked(self, name: str) -> str:
        try:
            text = read_text(self.file(name))
        except InputError as error:
            raise InputError("damaged", f"{self.path}: the recording is damaged. {error.message}") from None
        if (sums := self.manifest["files"][name]) is not None and _checksum(text) not in str(sums).split():
            raise _edited(self.path, name)
        return text

    def file(self, name: object) -> Path:
        if not (isinstance(name, str) and _FILE_NAME.fullmatch(name) and name in self.manifest["files"]):
            raise InputError("damaged", f"{self.path}: it names {name!r:.80}, which is not one of its files.")
        return self.path / name

    def put(self, name: str, text: str) -> str:
        self.put_all({name: text})
        return name

    def put_all(self, texts: Mapping[str, str]) -> None:
        """Write files. One that is replaced may be either version until the manifest is saved again."""
        files = self.manifest["files"]
        if replaced := {name: f"{files[name]} {_checksum(text)}" for name, text in texts.items() if files.get(name)}:
            files.update(replaced)
            self.save()
        for name, text in texts.items():
            write_file(self._place(name), text)
            files[name] = _checksum(text)

    def append(self, name: str, line: str) -> None:
        """Add to a file that has no checksum until `seal`."""
        with self._writing(name), self._place(name).open("a", encoding="utf-8", newline="\n") as stream:
            stream.write(line)
        if name not in self.manifest["files"]:
            self.manifest["files"][name] = None
            self.save()

    def seal(self, name: str) -> None:
        with self._writing(name):
            self.manifest["files"][name] = _checksum((self.path / name).read_text("utf-8"))

    def checkpoint(self) -> None:
        """Save a large manifest only when it has grown by a share, so that all the saving is linear in its size."""
        if self._size <= _SMALL or self._size >= _GROWTH * self._saved_size:
            self.save()

    def save(self, *, overwrite: bool = True) -> None:
        checksum = _checksum(json.dumps(self.manifest, sort_keys=True))
        text = stored.to_text(_KIND, FORMAT, {**self.manifest, "checksum": checksum})
        write_file(self.path / MANIFEST, text, overwrite=overwrite)
        self._saved_size = self._size

    @property
    def _size(self) -> int:
        return len(self.manifest["files"]) + len(self.manifest["jobs"])

    def _place(self, name: str) -> Path:
        with self._writing(name):
            (self.path / name).parent.mkdir(exist_ok=True)
        return self.path / name

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"{self.path / name}: {error.strerror}. Make room, and record again."
            raise InputError("cannot-write", message) from None


def is_recording(source: object) -> bool:
    """Whether this names a recording's folder or its manifest, as opposed to a sweep."""
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    return path.name == MANIFEST or os.path.lexists(path / MANIFEST)


def recordings_in(folder: Path) -> list[Path]:
    """The recordings at or under a folder. A hidden folder, such as the draft of a new recording, is not searched."""
    found = []
    for parent, children, files in os.walk(folder):
        children[:] = [] if MANIFEST in files else [child for child in children if not child.startswith(".")]
        if MANIFEST in files or has_lost_manifest(Path(parent)):
            found.append(Path(parent))
    return sorted(found)


def has_lost_manifest(folder: Path) -> bool:
    """What is left of a recording must fail a replay of the folder around it, and not be passed over."""
    parts = ("inputs", "traffic")
    return (
        not (folder / MANIFEST).exists()
        and (folder / "result.json").is_file()
        and any((folder / part).is_dir() for part in parts)
    )


def _checksum(text: str) -> str:
    """Of the text with plain line ends and none at its end, which git and editors may change."""
    return hashlib.sha256(text.rstrip("\n").encode("utf-8", "replace")).hexdigest()


def _edited(folder: Path, name: str) -> InputError:
    message = f"{folder}: {name} has been edited or damaged since it was recorded, as its checksum shows."
    return InputError("edited", f"{message} Restore it, or record again.")
