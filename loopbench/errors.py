"""What loopbench tells the user when something is wrong or doubtful."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result. `code` is stable and meant for programs; `message` is for people."""

    code: str
    message: str


class LoopbenchError(Exception):
    """A fault that the user can act on. The message names the cause and the next step."""

    exit_status = 2

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class InputError(LoopbenchError, ValueError):
    """A file, an option or a sweep cannot be used."""


class InstrumentError(LoopbenchError):
    """An instrument cannot be reached, or does not do as it should."""

    exit_status = 3


@contextmanager
def about(name: object) -> Iterator[None]:
    """Put the name of a file before the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.code, f"{name}: {error.message}") from None
