"""One piece of work in its own thread, as that thread sees it."""

import asyncio
import queue
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from skrf import Network

from loopbench.bench.bench import Bench


class Cancelled(KeyboardInterrupt):
    """Ends a job as Ctrl-C ends a command, so that the bench restores its instruments in the same way."""


class Job:
    """`cancel` and `resume` are for the page, and the rest for the worker.

    Attributes:
        record: A new folder's name, to hand to a request's `run` if a recording is to be offered.
        message, sweeps: How the work goes, and how many sweeps it has taken.
    """

    def __init__(self, title: str, record: Path, changed: Callable[[], None]) -> None:
        self.title, self.record = title, record
        self.message = ""
        self.sweeps = 0
        self._bench: Bench | None = None
        self._changed = changed
        self._loop = asyncio.get_running_loop()
        self._cancelled = threading.Event()
        self._answers: queue.SimpleQueue[str] = queue.SimpleQueue()

    @property
    def bench(self) -> Bench:
        assert self._bench is not None, "This job was started with live=False."
        return self._bench

    @bench.setter
    def bench(self, bench: Bench) -> None:
        self._bench = bench

    @property
    def cautions(self) -> list[str]:
        return list(dict.fromkeys(self._bench.cautions)) if self._bench else []

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        """The job ends after the sweep that it is taking, or at once if it waits for an answer."""
        self._cancelled.set()
        self._answers.put("")
        self.post(self._changed)

    def resume(self, text: str) -> None:
        self._answers.put(text)

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def post(self, callback: Callable[..., object], *arguments: object) -> None:
        """Have the page's thread make a call. Only that thread may touch the page."""
        with suppress(RuntimeError):  # The server has ended.
            self._loop.call_soon_threadsafe(partial(callback, *arguments))

    def say(self, message: str) -> None:
        self.message = message
        self.post(self._changed)

    def wait(self) -> str:
        """Wait until the page calls `resume` with the answer to the step that it shows."""
        self.check()
        answer = self._answers.get()
        self.check()
        return answer

    # A job watches its bench, since the moment between two sweeps is the safe one at which to stop.

    def swept(self, sweep: Network) -> None:
        self.sweeps += 1
        self.post(self._changed)
        self.check()

    def heard(self, role: str, line: str) -> None:
        pass

    def met(self, role: str, instrument: Mapping[str, Any]) -> None:
        pass
