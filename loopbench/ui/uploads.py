"""The files of one open page, in a private folder that goes when the page does. The page never chooses a path."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, cast

from skrf import Network

from loopbench.errors import InputError
from loopbench.formats.magnitudes import Phaseless
from loopbench.formats.output import write_file
from loopbench.formats.places import confined_to
from loopbench.recording.arguments import in_memory
from loopbench.report.text import printable

if TYPE_CHECKING:
    from loopbench.formats.sweeps import Source

MOST_BYTES = 20_000_000
MOST_FILES = 50
TOO_LARGE = (
    f"The page takes up to {MOST_FILES} files of up to {MOST_BYTES // 10**6} MB each. Give larger ones to the command "
    "line."
)

_MOST_IN_ALL = 10 * MOST_BYTES
_LONGEST_NAME = 120 if os.name == "nt" else 200  # In bytes. Windows allows 260 characters for the whole path.
_FORBIDDEN = re.compile(r'[/\\<>:"|?*]' if os.name == "nt" else r"[/\\]")


def file_name(typed: str) -> str:
    """A name that stays inside the folder that it is joined to. A long one keeps its ending."""
    name = _FORBIDDEN.sub("_", printable(typed)).encode()[-_LONGEST_NAME:].decode(errors="ignore")
    return name.strip(". ") or "file"


def unused_name(name: str, taken: Iterable[str]) -> str:
    """The name, with a number before its ending if it is taken. Some systems do not tell capitals apart."""
    path, folded = Path(name), {each.casefold() for each in taken}
    numbered = (file_name(f"{path.stem} ({number}){path.suffix}") for number in count(2))
    return next(each for each in chain([name], numbered) if each.casefold() not in folded)


class Uploads:
    def __init__(self, parent: Path) -> None:
        self.folder = Path(tempfile.mkdtemp(dir=parent))
        self._numbers = count(1)
        self._bytes = 0

    def new_folder(self) -> Path:
        """A name that nothing has yet, as a recording needs."""
        return self.folder / str(next(self._numbers))

    def keep(self, name: str, content: bytes, folder: Path | None = None) -> Path:
        """Store an upload under its own name. Files that name each other, as a kit's do, share a `new_folder`.

        It never replaces a file. Where the folder has one of that name, it gets a folder to itself.
        """
        if len(content) > MOST_BYTES:
            raise InputError("too-large", TOO_LARGE)
        self.reserve(len(content))
        if folder is None or (folder / file_name(name)).exists():
            folder = self.new_folder()
        path = folder / file_name(name)
        path.parent.mkdir(exist_ok=True)
        write_file(path, content)
        return path

    def reserve(self, size: int) -> None:
        """Count so many bytes against what one page may hold."""
        if self._bytes + size > _MOST_IN_ALL:
            message = "This page holds as many files as it can. Open the address that loopbench printed in a new tab."
            raise InputError("too-large", message)
        self._bytes += size

    def renamed(self, path: Path, name: str) -> Path:
        (folder := self.new_folder()).mkdir()
        return path.rename(folder / file_name(name))

    def confined(self) -> AbstractContextManager[None]:
        """Read an upload that may name other files in here, so that it can name only uploads."""
        return confined_to(self.folder)

    def sweep(self, path: Path) -> "Source":
        """An uploaded sweep, read, and called by its name alone, so that no result shows where the copy lies."""
        try:
            with self.confined():
                read = in_memory(cast("Source", path))
        except InputError as error:
            raise InputError(error.code, self.plain(error.message)) from None
        if isinstance(read, Phaseless):
            return replace(read, name=path.name)
        assert isinstance(read, Network)
        read.name = path.name
        return read

    def plain(self, text: str) -> str:
        """The text with each upload called by its name alone."""
        return re.sub(re.escape(str(self.folder)) + r"[/\\]\d+[/\\]", "", text)

    def close(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
