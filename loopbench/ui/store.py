"""What is kept between runs: loops and calibrations, as the files that --loop and --cal take, and recordings."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from platformdirs import user_data_path

from loopbench.errors import InputError
from loopbench.formats.output import write_file
from loopbench.ui.uploads import file_name

_LONGEST_NAME = 60
_LAST_OPENED = "last-loop.txt"


@dataclass(frozen=True)
class Shelf:
    """The files of one kind, by name."""

    folder: Path
    ending: str

    def names(self) -> list[str]:
        return sorted((path.stem for path in self.folder.glob(f"*{self.ending}")), key=str.casefold)

    def path(self, name: str) -> Path:
        """Where a file that is on the shelf lies."""
        if name not in self.names():
            raise InputError("no-such-file", f"Nothing is kept as {name!r} any more. Choose another.")
        return self.folder / f"{name}{self.ending}"

    def unused(self, name: str) -> str:
        """The name, with a number after it if a file has it already."""
        name, taken = file_name(name)[: _LONGEST_NAME - 5], {each.casefold() for each in self.names()}
        numbered = chain([name], (f"{name} {number}" for number in count(2)))
        return next(each for each in numbered if file_name(each).casefold() not in taken)

    def kept_as(self, name: str) -> str:
        """The name as a file bears it. Names that differ only in case are one, as they are on most disks."""
        name = file_name(name[:_LONGEST_NAME])
        names = self.names()
        return name if name in names else next((each for each in names if each.casefold() == name.casefold()), name)

    def save(self, name: str, text: str) -> str:
        """Keep a file in the place of any that has its name. Returns the name, as a file can bear it."""
        if not name.strip():
            raise InputError("bad-option", "Type a name to keep it under.")
        name = self.kept_as(name)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"{self.folder} cannot be made ({error.strerror}). Set LOOPBENCH_DATA to a folder that can."
            raise InputError("bad-output", message) from None
        write_file(self.folder / f"{name}{self.ending}", text)
        return name


class Store:
    def __init__(self) -> None:
        self.folder = Path(os.environ.get("LOOPBENCH_DATA") or user_data_path("loopbench", appauthor=False)).absolute()
        self.loops = Shelf(self.folder / "loops", ".toml")
        self.calibrations = Shelf(self.folder / "calibrations", ".json")
        self.logbooks, self.set_aside = self.folder / "logbooks", self.folder / "set-aside"
        self.simulated_loop = self.folder / "simulated-loop.txt"

    @property
    def last_opened(self) -> str | None:
        """The loop that was last kept or opened, if it is still there."""
        with suppress(OSError, UnicodeError):
            if (name := (self.folder / _LAST_OPENED).read_text(encoding="utf-8")) in self.loops.names():
                return name
        return None

    def note_opened(self, name: str) -> None:
        with suppress(OSError):  # A loop still opens from a folder that cannot be written.
            (self.folder / _LAST_OPENED).write_text(name, encoding="utf-8")


def loop_text(typed: Mapping[str, str]) -> str:
    """A loop file. JSON's strings are TOML's too. An empty file would be refused, so a loop of no size has a line."""
    lines = "".join(f"{name} = {json.dumps(text, ensure_ascii=False)}\n" for name, text in typed.items())
    return lines or "# This loop has not been described yet.\n"
