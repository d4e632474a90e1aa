"""Putting off Ctrl-C, and requests to end, during a step that must not be left half done."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """The first signal that comes takes effect afterwards, unless the step fails: its error then matters more."""
    came: list[int] = []
    with ExitStack() as undo:
        # Only the main thread is ever interrupted. A handler that was not set from Python could not be put back.
        for number in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            if (handler := signal.getsignal(number)) is not None:
                undo.callback(signal.signal, number, handler)
                signal.signal(number, lambda got, _: came.append(got))
        yield
    if came:
        signal.raise_signal(came[0])
