"""What one open page has chosen, and the one way in which it runs a job."""

import asyncio
import os
import traceback
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from loopbench.correction.options import Correction
from loopbench.errors import InputError, LoopbenchError
from loopbench.loop.description import Loop, names_a_file
from loopbench.ui.instruments import Choice, choices
from loopbench.ui.job import Cancelled, Job
from loopbench.ui.store import Store
from loopbench.ui.uploads import Uploads

T = TypeVar("T")
Topic = Literal["instrument", "loop", "calibration", "job"]


@dataclass
class Desk:
    """What all pages share. `given` is the bench that the command line named, and `holder` the job that is live."""

    scratch: Path
    given: Choice | None = None
    store: Store = field(default_factory=Store)
    sessions: "set[Session]" = field(default_factory=set)
    holder: Job | None = None
    closing: bool = False

    async def close(self) -> None:
        """Stop every job, and wait until the instruments are restored."""
        self.closing = True
        for session in self.sessions:
            session.cancel()
        while any(session.job for session in self.sessions):
            await asyncio.sleep(0.05)
        for session in self.sessions:
            session.changed("job")


class Session:
    """Whoever changes an attribute calls `changed`, so that the other tabs follow.

    Attributes:
        instrument: The key of the chosen one of `instruments`.
        typed: The loop as it stands in the form, by the names of `Loop`.
        calibration: The name of the kept calibration that is in use, if any.
        job: The job that is running. `notice` says how the last one ended, if not well, and `failed` if by a fault.
    """

    def __init__(self, desk: Desk) -> None:
        self.desk, self.store = desk, desk.store
        self.uploads = Uploads(desk.scratch)
        self.instruments = choices(desk.given)
        self.instrument = next(iter(self.instruments))
        self.typed: dict[str, str] = {}
        self.calibration: str | None = None
        self.divider: dict[str, str] = {}  # The sense resistor and the probe, as typed for an oscilloscope.
        self.job: Job | None = None
        self.notice, self.failed = "", False
        self._listeners: list[tuple[Topic, Callable[[], object]]] = []
        self._closed = False
        desk.sessions.add(self)

    def on(self, topic: Topic, listener: Callable[[], object]) -> None:
        self._listeners.append((topic, listener))

    def changed(self, topic: Topic) -> None:
        for wanted, listener in list(self._listeners):
            if wanted == topic:
                listener()

    @property
    def choice(self) -> Choice:
        return self.instruments[self.instrument].hooked_up(self.divider)

    def loop(self) -> Loop:
        return typed_loop(self.typed)

    def calibration_path(self) -> Path | None:
        return self.store.calibrations.path(self.calibration) if self.calibration else None

    def correction(self, cable: str | None = None) -> Correction:
        """The chosen calibration. A cable's text is a type, a length or a delay, and never names a file."""
        divider: dict[str, Any] = self.choice.divider
        return Correction(cal=self.calibration_path(), cable=cable or None, **divider)

    def tell(self, notice: str, *, failed: bool = True) -> None:
        self.notice, self.failed = self.uploads.plain(notice), failed
        self.changed("job")

    @contextmanager
    def telling(self) -> Iterator[None]:
        """An error in here ends the block, and is shown on the page as a plain message."""
        try:
            yield
        except LoopbenchError as error:
            self.tell(error.message)
        except Exception as error:
            self.tell(unexpected(error))

    async def run(
        self,
        title: str,
        work: Callable[[Job], T],
        *,
        live: bool = True,
        start: str | None = None,
        stop: str | None = None,
    ) -> T | None:
        """Call `work` in a thread. Returns None if it failed, was stopped or could not start, as the page then says.

        A `live` job has the chosen instrument to itself as `job.bench`, which looks from `start` to `stop`. Work
        that asks for anything at the bench must be attended by `Steps`.
        """
        if self.desk.closing or self._closed:
            return None
        if busy := self.job or (self.desk.holder if live else None):
            where = "" if busy is self.job else " on another page"
            state = f"stopping{where}. Try again soon" if busy.cancelled else f"running{where}. Stop it, or wait"
            self.tell(f"One job runs at a time, and “{busy.title}” is {state}.")
            return None
        job = self.job = Job(title, self.uploads.new_folder(), lambda: self.changed("job"))
        choice, limits = self.choice, {name: text for name, text in (("start", start), ("stop", stop)) if text}
        if live:
            self.desk.holder = job
        self.tell("")

        def in_thread() -> T | None:
            try:
                if not live:
                    return work(job)
                job.bench = choice.bench(**limits, say=job.say)
                with job.bench.watched_by(job), job.bench:
                    return work(job)
            except Cancelled:
                job.cancel()
                return None

        made, worker = None, ThreadPoolExecutor(1)
        try:
            with self.telling():
                made = await asyncio.wrap_future(worker.submit(in_thread))
                self.tell("Stopped." if job.cancelled and made is None else "", failed=False)
            if job.cautions:
                self.tell(" ".join([self.notice, *job.cautions]))
        finally:
            worker.shutdown(wait=False)
            self.job = None
            if live:
                self.desk.holder = None
            self.changed("job")
            if self._closed:
                self.close()
        return None if self._closed else made

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()

    def close(self) -> None:
        """The page has gone. A job that still runs is stopped, and the files go when it has."""
        self._closed = True
        self._listeners.clear()
        self.cancel()
        if self.job is None:
            self.uploads.close()
            self.desk.sessions.discard(self)


def typed_loop(typed: Mapping[str, str]) -> Loop:
    """The loop that a form describes. Its one field that could name a file may not."""
    given = {name: text.strip() for name, text in typed.items() if text.strip()}
    if names_a_file(given.get("permeability")):
        message = "On this page the permeability is a number, such as 125. A maker's table needs the command line."
        raise InputError("bad-option", message)
    return Loop(**given)  # type: ignore[arg-type]  # It reads counts from text as well.


def unexpected(error: Exception) -> str:
    if os.environ.get("LOOPBENCH_DEBUG"):
        traceback.print_exception(error)
    return (
        f"loopbench failed ({type(error).__name__}: {error}). Please report this with what you did. "
        "LOOPBENCH_DEBUG=1 shows where, in the terminal."
    )
