"""Where a path really leads, and the folder to which reading is confined."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from loopbench.errors import InputError

_PLAIN_NAME = re.compile(r"[\w-]+(?:\.[\w-]+)*")


class _Confinement(NamedTuple):
    named: str
    real: str


_CONFINED: ContextVar[_Confinement | None] = ContextVar("confined", default=None)


@contextmanager
def confined_to(folder: str | os.PathLike[str]) -> Iterator[None]:
    """In here only plain files inside `folder` can be read, whatever name or link leads elsewhere.

    A confinement inside another can only narrow it.
    """
    token = _CONFINED.set(_Confinement(os.fspath(folder), _inside(folder)))
    try:
        yield
    finally:
        _CONFINED.reset(token)


def check_confinement(path: str | os.PathLike[str]) -> None:
    """Refuse a file that may not be read here. One that is missing is left for the reader to name."""
    if _CONFINED.get():
        _inside(path)
        if not os.path.isfile(path) and os.path.exists(path):  # noqa: PTH110, PTH113 (a Path takes longer to make)
            raise _outside(path)


def real_path(path: str | os.PathLike[str]) -> str:
    """As `os.path.realpath`. A logbook asks this thousands of times, so a confinement's links are followed once."""
    text, folder = os.fspath(path), _CONFINED.get()
    if folder and text == folder.named:
        return folder.real
    if folder and text.startswith(folder.named + os.sep):
        with suppress(OSError):
            real = folder.real.rstrip(os.sep)
            for name in text[len(folder.named) + 1 :].split(os.sep):  # noqa: PTH206 (a Path drops a name that is ".")
                real += os.sep + name
                if not _PLAIN_NAME.fullmatch(name) or _is_link(os.lstat(real)):
                    break
            else:
                return real
    return os.path.realpath(text)


def _is_link(status: os.stat_result) -> bool:
    """A junction on Windows is a link too."""
    return stat.S_ISLNK(status.st_mode) or bool(getattr(status, "st_reparse_tag", 0))


def _inside(path: str | os.PathLike[str]) -> str:
    real, folder = real_path(path), _CONFINED.get()
    if folder and not os.path.normcase(real + os.sep).startswith(os.path.normcase(folder.real.rstrip(os.sep) + os.sep)):
        raise _outside(path)
    return real


def _outside(path: str | os.PathLike[str]) -> InputError:
    return InputError("outside-recording", f"{path} is not a file of the recording, so it is not read.")
