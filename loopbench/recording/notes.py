"""The note that a builder keeps with a recording, such as "soldered the top joint"."""

import os
from dataclasses import dataclass

from loopbench.errors import InputError, require_type
from loopbench.recording.folder import Folder

LONGEST = 2000


@dataclass(frozen=True)
class Noted:
    """The name of a new recording, with its note. It serves wherever `record` takes a folder."""

    path: str | os.PathLike[str]
    note: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "note", _checked(self.note))

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return os.fspath(self.path)


def set_note(path: str | os.PathLike[str], note: str) -> None:
    """Give a recording a note, in place of any that it had. An empty one removes it. Nothing else in it changes."""
    require_type("path", path, str | os.PathLike, "the folder of a recording")
    folder = Folder.open(path, whole=False)
    folder.manifest.pop("note", None)
    if text := _checked(note):
        folder.manifest["note"] = text
    folder.save()


def _checked(note: str) -> str:
    require_type("note", note, str, "text")
    if len(note) > LONGEST:
        raise InputError("bad-option", f"The note has {len(note)} characters. Shorten it to {LONGEST}.")
    return note.strip()
