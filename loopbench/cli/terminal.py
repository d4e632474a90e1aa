"""Results go to standard output; messages and progress go to standard error."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from loopbench.errors import InputError
from loopbench.report.text import printable

PATIENCE = 1.0
"""Seconds of work before a progress bar appears."""


def emit(text: str, *, plain: bool = False) -> None:
    """Print a result, or with `plain` one line that may hold anyone's text.

    A reader that has gone, as `head` does, is no fault, and the command carries on.
    """
    try:
        _write(sys.stdout, printable(text, getattr(sys.stdout, "encoding", None) or "utf-8") if plain else text)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as EINVAL.
            raise InputError("cannot-write", f"Cannot print the result: {error.strerror}. Send it elsewhere.") from None


def tell(message: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, printable(message, getattr(sys.stderr, "encoding", None) or "utf-8"))


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # Otherwise Python meets the same fault when it flushes at exit, and reports it.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


@contextmanager
def progress(doing: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each step. A bar appears on a terminal once the work proves slow."""
    started, done = time.monotonic(), 0
    show: Callable[[], None] | None = None

    def advance() -> None:
        nonlocal done, show
        done += 1
        if show is not None:
            show()
        elif done < total and time.monotonic() - started > PATIENCE and sys.stderr and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True, redirect_stdout=False))
            task = bar.add_task(doing, total=total, completed=done)
            show = lambda: bar.advance(task)  # noqa: E731

    with ExitStack() as stack:
        yield advance
