"""The one way to write a file that a user has named, and the one rule for what it may replace."""

import os
from dataclasses import dataclass
from pathlib import Path

from loopbench.codes.names import ErrorCode
from loopbench.errors import InputError, require_type
from loopbench.formats.kinds import MANIFEST, ROWS, TOUCHSTONE, Kind, ending, is_recorded_name
from loopbench.formats.ledger import will_write
from loopbench.formats.output import is_held, rehearse, write_file


@dataclass(frozen=True)
class Destination:
    """Making one refuses an unusable name, so make it before the work starts. `write` checks again.

    It replaces only an empty file or one of its own `kind`, and never an input of the run, another output or a part of
    a recording. A measurement of its own kind takes `force`. `option` is what named it on the command line.
    """

    path: str | os.PathLike[str]
    kind: Kind
    option: str = ""
    force: bool = False

    def __post_init__(self) -> None:
        require_type("A file to write", self.path, str | os.PathLike, "its path")
        self._check()

    def __str__(self) -> str:
        return f"{self.option} {self.path}".strip()

    def write(self, data: str | bytes) -> None:
        write_file(self.path, data, overwrite=self._check())

    def _check(self) -> bool:
        """Returns whether there is a file to replace."""
        will_write(self.path, str(self))
        path = Path(self.path)
        try:
            self._check_place(path)
            if path.is_file() and path.stat().st_size:
                self._check_content(path)
            return path.exists()
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise self._unwritable(f"{getattr(error, 'strerror', None) or error}. Choose another name") from None

    def _check_place(self, path: Path) -> None:
        real = Path(os.path.realpath(path))
        if path.is_dir():
            raise self._unwritable("that is a folder. Give the name of a file")
        if not path.parent.is_dir():
            raise self._unwritable(f"there is no folder {path.parent}. Create it, or choose another")
        if any(is_recorded_name(real, up) and (up / MANIFEST).exists() for up in real.parents[:2]):
            raise self._refusal("bad-output", "that would overwrite a file of a recording. Choose another name")
        if not self.kind.measured and ending(path) in {*TOUCHSTONE.endings, *ROWS.endings} - {*self.kind.endings}:
            # `--report *.s1p` makes the first sweep the output, and so takes it out of the inputs.
            fault = "that is the name of a sweep. Put a name for the output straight after the option"
            raise self._refusal("bad-output", fault)
        needed = [real, real.parent] if path.is_file() else [path] if path.exists() else [real.parent]
        if not all(os.access(each, os.W_OK) for each in needed):
            raise self._unwritable("you may not write there. Choose another place")
        if path.is_file() and is_held(real):
            raise self._unwritable("another program has it open. Close it there, or choose another name")
        if path.is_file() or not path.exists():  # A pipe or a device is written directly.
            rehearse(real)

    def _check_content(self, path: Path) -> None:
        if not self.kind.holds(path):
            fault = f"it exists and is not {self.kind.name}, so it is kept. Choose another name, or remove it first"
            raise self._refusal("file-exists", fault)
        if self.kind.measured and not self.force:
            how = "add --force" if self.option else "pass overwrite=True"
            raise self._refusal("file-exists", f"it already exists. Choose another name, or {how} to replace it")

    def _unwritable(self, fault: str) -> InputError:
        return self._refusal("cannot-write", fault)

    def _refusal(self, code: ErrorCode, fault: str) -> InputError:
        return InputError(code, f"{self}: {fault}.")
