"""Which files one run reads and which it writes, so that no file is both, however its name is spelt.

`read_text` enters every file that it opens, and a `Destination` enters itself. Whichever comes second is refused.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from loopbench.errors import InputError
from loopbench.formats.kinds import is_recorded_name
from loopbench.formats.places import real_path

_Identity = str | tuple[int, int]


@dataclass
class _Ledger:
    read: set[_Identity] = field(default_factory=set)
    written: dict[_Identity, str] = field(default_factory=dict)


_LEDGER: ContextVar[_Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def one_run() -> Iterator[None]:
    """Keep a ledger until the block ends. A run inside another is part of it."""
    token = _LEDGER.set(_LEDGER.get() or _Ledger())
    try:
        yield
    finally:
        _LEDGER.reset(token)


def will_read(paths: Iterable[object]) -> None:
    """Enter these inputs, passing over whatever is no path. Naming them early refuses a clash before the work."""
    if ledger := _LEDGER.get():
        for identity in (each for path in paths if isinstance(path, str | os.PathLike) for each in _identities(path)):
            ledger.read.add(identity)
            if output := ledger.written.get(identity):
                raise _over_an_input(output)


def will_write(path: str | os.PathLike[str], output: str) -> None:
    """Enter an output. `output` is how messages name it, and tells it from the run's other outputs."""
    if ledger := _LEDGER.get():
        for identity in _identities(path):
            if identity in ledger.read:
                raise _over_an_input(output)
            if (other := ledger.written.setdefault(identity, output)) != output:
                raise InputError("bad-output", f"{output}: {other} writes the same file. Give each its own name.")


def will_record(folder: str | os.PathLike[str]) -> None:
    """Refuse a recording that would take the name of another output, for its folder or for one of its files."""
    place = Path(os.path.normcase(os.path.realpath(folder)))
    for name, output in (_LEDGER.get() or _Ledger()).written.items():
        if isinstance(name, str) and (place.is_relative_to(name) or is_recorded_name(Path(name), place)):
            raise InputError("bad-output", f"{output}: --record {folder} needs that name. Give each its own name.")


def _over_an_input(output: str) -> InputError:
    return InputError("bad-output", f"{output}: that would overwrite an input. Choose another name.")


def _identities(path: str | os.PathLike[str]) -> list[_Identity]:
    """A file's real path, and its number on the disk, which hard links and other letter cases share."""
    found: list[_Identity] = []
    with suppress(OSError, ValueError):
        found.append(os.path.normcase(real_path(path)))
        if (status := os.stat(path)).st_ino:  # noqa: PTH116 (a Path takes longer to make)
            found.append((status.st_dev, status.st_ino))
    return found
