"""What one open page has chosen, and the one way in which it runs a job."""

import asyncio
import os
import secrets
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from loopbench.correction.options import Correction
from loopbench.errors import InputError, LoopbenchError
from loopbench.formats.places import confined_to
from loopbench.loop.description import Loop, names_a_file
from loopbench.loop.file import read_loop
from loopbench.options.loop import DESCRIPTION
from loopbench.ui.bare import meaning, with_si_unit
from loopbench.ui.calibrations import objection
from loopbench.ui.instruments import Choice, choices
from loopbench.ui.job import Cancelled, Job
from loopbench.ui.store import Store, loop_text
from loopbench.ui.uploads import Uploads

T = TypeVar("T")
Topic = Literal["instrument", "loop", "calibration", "job", "input", "kept", "logbook"]
_FOLLOWING: dict[Topic, tuple[Topic, ...]] = {
    "instrument": ("calibration", "input"),
    "loop": ("input",),
    "calibration": ("input",),
    "job": (),
    "input": (),
    "kept": (),
    "logbook": (),
}
_MOST_GONE = 20


@dataclass
class Desk:
    """What all pages share. `given` is the bench that the command line named, and `holder` the job that is live.

    `gone` holds the last pages that were closed, since a browser may put a tab to sleep and load it again later.
    `made_on` is the instrument of each calibration that has been made since the start.
    """

    scratch: Path
    given: Choice | None = None
    store: Store = field(default_factory=Store)
    sessions: "set[Session]" = field(default_factory=set)
    holder: Job | None = None
    closing: bool = False
    gone: "deque[Session]" = field(default_factory=lambda: deque(maxlen=_MOST_GONE))
    made_on: dict[str, str] = field(default_factory=dict)

    def find(self, key: str) -> "Session | None":
        return next((each for each in (*self.sessions, *self.gone) if each.key == key), None)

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
        loop_name: The name of the kept loop that the form holds, or None once it describes another loop.
        remembered: What the views keep over a reload, by keys of their own. It holds plain data, and no elements.
        controls: The value of each control, and the tab. Unlike `remembered`, it outlasts the page's files.
        calibration: The name of the kept calibration that corrects the instrument, if any. Each has its own.
        file_calibration: The same for dropped files. It is chosen by itself, and never follows the instrument's.
        job: The job that is running. `notice` says how the last one ended, if not well, and `failed` if by a fault.
    """

    def __init__(self, desk: Desk, before: "Session | None" = None) -> None:
        """A page that is reloaded or duplicated starts from a copy of what the page `before` it held."""
        self.desk, self.store = desk, desk.store
        self.key = secrets.token_hex(4)
        self.uploads: Uploads = before.uploads if before and before in desk.sessions else Uploads(desk.scratch)
        self.instruments = choices(desk.given)
        self.instrument = next(iter(self.instruments))
        self.typed: dict[str, str] = {}
        self._calibrations: dict[str, str | None] = {}
        self.divider: dict[str, str] = {}  # The sense resistor and the probe, as typed for an oscilloscope.
        self.file_calibration: str | None = None
        self.remembered: dict[str, Any] = {}
        self.controls: dict[str, Any] = {}
        self._kept: tuple[str, dict[str, str]] | None = None
        self.job: Job | None = None
        self.notice, self.failed = "", False
        self._listeners: list[tuple[Topic, Callable[[], object]]] = []
        self._closed = False
        if before:
            self.instruments, self.instrument = dict(before.instruments), before.instrument
            self.typed, self._kept, self.controls = dict(before.typed), before._kept, dict(before.controls)
            self._calibrations = dict(before._calibrations)
            self.file_calibration, self.divider = before.file_calibration, dict(before.divider)
            self.remembered = _copied(before.remembered)
        desk.sessions.add(self)

    def on(self, topic: Topic, listener: Callable[[], object]) -> None:
        """Whoever listens for "input" hears of every field, and of the instrument, the loop and the calibration."""
        self._listeners.append((topic, listener))

    def off(self, listener: Callable[[], object]) -> None:
        self._listeners = [each for each in self._listeners if each[1] != listener]

    def changed(self, topic: Topic) -> None:
        heard = {topic, *_FOLLOWING[topic]}
        for wanted, listener in list(self._listeners):
            if wanted in heard:
                listener()

    @property
    def choice(self) -> Choice:
        return self.instruments[self.instrument].hooked_up(self.divider)

    def loop(self) -> Loop:
        return typed_loop(self.typed)

    @property
    def loop_name(self) -> str | None:
        return self._kept[0] if self._kept and _described(self._kept[1]) == _described(self.typed) else None

    def keep_loop(self, name: str) -> str:
        """Keep the loop in the form under this name. Returns the name, as a file can bear it."""
        kept = self.store.loops.save(name, loop_text(self.loop().as_typed))
        self._hold(kept)
        self.changed("kept")
        return kept

    def open_loop(self, name: str) -> None:
        """Put a kept loop into the form. A bare number in its file is in SI units, as on the command line."""
        with confined_to(self.store.loops.folder):
            loop = read_loop(self.store.loops.path(name))
        if loop.table and not loop.mix:
            raise InputError("bad-option", "This loop names a table of permeability, so give its file to --loop.")
        self.typed = {key: with_si_unit(text, DESCRIPTION[key]) for key, text in loop.as_typed.items()}
        self._hold(name)

    def release_loop(self) -> None:
        """The form stays as it is, but no longer stands for a kept loop."""
        self._kept = None
        self.changed("loop")

    def _hold(self, name: str) -> None:
        self._kept = name, dict(self.typed)
        self.store.note_opened(name)
        self.changed("loop")

    @property
    def calibration(self) -> str | None:
        return self._calibrations.get(self.instrument)

    @calibration.setter
    def calibration(self, name: str | None) -> None:
        self._calibrations[self.instrument] = name

    def keep_calibration(self, name: str, text: str, instrument: str) -> str:
        """Keep one that has just been made on this instrument, and choose it there. Returns its name as kept."""
        kept = self._calibrations[instrument] = self.store.calibrations.save(name, text)
        self.desk.made_on[kept] = instrument
        self.changed("calibration")
        return kept

    def objection(self, calibration: str, *, live: bool = True) -> str:
        """Why a kept calibration cannot serve the instrument, or else dropped files. It is empty if it can."""
        if live and self.desk.made_on.get(calibration) == self.instrument:
            return ""  # A simulator on a port looks like a real analyser from here.
        return objection(self.store.calibrations.path(calibration), self.choice if live else None)

    def calibration_for(self, *, live: bool = True) -> str | None:
        """The name of the calibration that corrects the instrument, or else dropped files."""
        return self.calibration if live else self.file_calibration

    def calibration_path(self, *, live: bool = True) -> Path | None:
        name = self.calibration_for(live=live)
        if name and (why := self.objection(name, live=live)):
            raise InputError("wrong-calibration", f"The calibration “{name}” {why}. Choose another.")
        return self.store.calibrations.path(name) if name else None

    def correction(self, cable: str | None = None, *, live: bool = True) -> Correction:
        """The chosen calibration. A cable's text is a type, a length or a delay, and never names a file."""
        divider: dict[str, Any] = self.choice.divider if live else {}
        return Correction(cal=self.calibration_path(live=live), cable=cable or None, **divider)

    def calibrations(self, *, live: bool = True) -> list[str]:
        """The kept calibrations that may be chosen for the instrument, or else for dropped files."""
        return [name for name in self.store.calibrations.names() if not self.objection(name, live=live)]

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
            self.desk.sessions.discard(self)
            self.remembered = {}
            self.desk.gone.append(self)
            if all(other.uploads is not self.uploads for other in self.desk.sessions):
                self.uploads.close()


def _copied(held: Any) -> Any:
    """Lists, sets and dictionaries are copied, so that two pages never change the same one."""
    if type(held) is dict:
        return {key: _copied(each) for key, each in held.items()}
    return type(held)(map(_copied, held)) if type(held) in (list, set) else held


def _described(typed: Mapping[str, str]) -> dict[str, object]:
    """What a form says of the loop, however it is spelt."""
    return {
        name: meaning(text, DESCRIPTION[name])
        for name, text in typed.items()
        if text.strip() not in ("", str(DESCRIPTION[name].default))
    }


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
