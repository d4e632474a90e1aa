"""Closing every open bench, generators first, however the program ends.

An exception or `sys.exit` leaves the bench's `with`, which closes it. This module covers the other endings: a signal
that would kill the program, a closed console on Windows, and an exit with a bench still open. The benches are closed
there and then, and not by raising an exception, which the program could catch or another thread could outlive.

A signal that the program handles or ignores is left to it, since the program may mean to carry on measuring.
"""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from types import FrameType

from loopbench.drivers.instruments import Role
from loopbench.drivers.interruptions import settable_signals
from loopbench.errors import LoopbenchError

Handler = Callable[[int, FrameType | None], object]

_ORDER: tuple[Role, ...] = ("generator", "analyser", "receiver", "scope")
_CONTROL_C_EXIT = 0xC000013A - 2**32  # The status with which Windows ends a console's program, as a signed number.


class Guard:
    """Closes one bench if the program ends between `arm` and `disarm`. `close` closes an instrument, if it is open."""

    def __init__(self, close: Callable[[Role], None]) -> None:
        self.close = close
        self._turns = {role: threading.Condition() for role in _ORDER}

    def arm(self) -> None:
        if self not in _armed:
            _watch_console(True)
        _armed[self] = os.getpid()
        _take_signals(_on_signal)

    def disarm(self) -> None:
        if _armed.pop(self, None):
            _watch_console(False)
        if not _armed:
            _give_back_signals(_on_signal)

    @contextmanager
    def turn(self, role: Role) -> Iterator[None]:
        """One thread at a time talks to an instrument. Once the program is ending, only the one that cleans up does."""
        with self._turns[role]:
            if _ending.thread not in (None, threading.get_ident()):
                if _ending.fatal:
                    self._turns[role].wait()  # This gives up the turn, and waits until the process is gone.
                raise SystemExit
            yield


@dataclass
class _Ending:
    """The `thread` that cleans up, and holds the `lock` meanwhile. After a `fatal` ending, no more Python runs."""

    thread: int | None = None
    fatal: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)


_armed: dict[Guard, int] = {}  # With the process that armed it: a forked child must leave its parent's benches alone.
_ending = _Ending()


@contextmanager
def ending_by(handler: Handler) -> Iterator[None]:
    """For a program that has more to tidy than its benches: a signal that would kill it calls `handler` instead."""
    _take_signals(handler)
    try:
        yield
    finally:
        _give_back_signals(handler)


def _take_signals(handler: Handler) -> None:
    for number in settable_signals():
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, handler)


def _give_back_signals(handler: Handler) -> None:
    """A handler that the program has set in the meantime stays."""
    for number in settable_signals():
        if signal.getsignal(number) == handler:
            signal.signal(number, signal.SIG_DFL)


def _close_all(*, fatal: bool) -> None:
    """No fault keeps the other instruments from being closed. Nobody is left to catch it, so it is printed."""
    with _ending.lock:
        _ending.fatal, _ending.thread = fatal or _ending.fatal, threading.get_ident()
        guards = [guard for guard, process in _armed.copy().items() if process == os.getpid()]
        for role in _ORDER:
            for guard in guards:
                try:
                    guard.close(role)
                except BaseException as error:
                    cause = error.message if isinstance(error, LoopbenchError) else f"Closing the {role}: {error!r}"
                    with suppress(Exception):  # The terminal may be gone.
                        print(cause, file=sys.stderr, flush=True)


def _on_signal(number: int, _: FrameType | None) -> None:
    """Close the benches, and then let the signal do what it would have done."""
    if _ending.lock.locked():
        return  # The program is ending already.
    try:
        _close_all(fatal=True)
        if number != getattr(signal, "SIGBREAK", None):
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
    finally:
        # The first process of a container is not killed by its own signal.
        os._exit(_CONTROL_C_EXIT if sys.platform == "win32" else 128 + number)


atexit.register(_close_all, fatal=False)

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _KEYS = {0: signal.SIGINT, 1: signal.SIGBREAK}  # CTRL_C_EVENT and CTRL_BREAK_EVENT.
    _FINAL = (2, 6)  # CTRL_CLOSE_EVENT and CTRL_SHUTDOWN_EVENT.

    def _on_console_event(event: int) -> bool:
        """Windows calls this in a new thread, and after a closed console ends the process as soon as it returns.

        A Python signal handler would come too late for that. It would also not hear Ctrl-Break while the main thread
        sleeps or waits for a key. So the clean-up is done here.
        """
        if event in _FINAL or (event in _KEYS and signal.getsignal(_KEYS[event]) in (signal.SIG_DFL, _on_signal)):
            _close_all(fatal=True)
            if event in _KEYS:
                os._exit(_CONTROL_C_EXIT)
        return False  # The program's own handlers are called next.

    _CALLBACK = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(_on_console_event)

    def _watch_console(wanted: bool) -> None:
        """Windows calls the callback as often as it was added, so each bench adds it once and removes it once."""
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_CALLBACK, wanted)

else:

    def _watch_console(wanted: bool) -> None:
        """Elsewhere, a closed terminal sends SIGHUP."""
