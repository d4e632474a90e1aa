"""Playing a transcript back through the real driver, which must say and make of it exactly what it did then."""

import io
import json
import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from loopbench.drivers.detect import attach
from loopbench.drivers.instruments import Setup
from loopbench.drivers.link import Glitch
from loopbench.drivers.revisions import revised_since
from loopbench.drivers.traffic import FORMAT, digest
from loopbench.errors import InputError, InstrumentError, LoopbenchError
from loopbench.formats.stored import check_format

_CALLS = ("sweep", "emit", "retune", "silence", "level", "capture", "close")
_ENDS = {"returned", "raised"}
_UNPLAYABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError, ArithmeticError)


class Difference(NamedTuple):
    """What a driver now does otherwise. `revised` says that it has a later revision than the one that was recorded."""

    text: str
    revised: bool


class _Differs(BaseException):
    """Not an `Exception`, so that no driver takes it for a fault of the instrument and tries again."""


class _Session(NamedTuple):
    """One instrument's part of a transcript. Its entries are unchecked: one that is malformed fails as it is played."""

    head: dict[str, Any]
    events: deque[dict[str, Any]]


class _Playback:
    """A `Link` that answers from the transcript. Nothing waits. `driver` is the one that it is known to serve."""

    def __init__(self, session: _Session, driver: str | None) -> None:
        self.driver, self._events = driver, session.events
        self.resource, self.serial = str(session.head["resource"]), bool(session.head["serial"])

    def write(self, data: bytes) -> None:
        self._expect("write", data.decode("latin-1"))

    def read_until(self, end: bytes, timeout: float) -> bytes:
        return self._expect("read_until", end.decode("latin-1"))

    def read_exactly(self, count: int, timeout: float) -> bytes:
        return self._expect("read_exactly", count)

    def drain(self, quiet: float = 0.05) -> bytes:
        return self._expect("drain", None)

    def set_baud(self, rate: int, stop_bits: int = 1) -> None:
        self._expect("set_baud", rate)

    def reopen(self) -> None:
        self._expect("reopen", None)

    def pause(self, seconds: float) -> None:
        """No time needs to pass."""

    def close(self) -> None:
        """Nothing is open."""

    def _expect(self, name: str, argument: object) -> bytes:
        event = self._events[0]
        if name not in event or event[name] != argument:
            recorded = {key: each for key, each in event.items() if key not in ("t", "got")}
            raise _Differs(
                f"At {event.get('t')} s the driver now does {_words({name: argument})}, not {_words(recorded)}."
            )
        self._events.popleft()
        if "fault" in event:
            code, message = event["fault"]
            raise Glitch(message) if code == "glitch" else InstrumentError(code, message)
        return str(event.get("got", "")).encode("latin-1")


def play(transcript: str, driver: str | None = None) -> Iterator[Difference]:
    """One for each instrument whose driver now behaves otherwise. `driver` names it, where that was recorded."""
    sessions: list[_Session] = []
    lines = io.StringIO(transcript).readlines()
    for number, line in enumerate(lines, 1):
        try:
            event = json.loads(line)
        except (ValueError, RecursionError):
            # The writer may have been stopped in mid-line.
            if not line.strip() or (number == len(lines) > 1 and not line.endswith("\n")):
                continue
            event = None
        if not isinstance(event, dict) or not (sessions or event.get("loopbench") == "traffic"):
            raise _damaged(f"line {number} is not {'an event' if sessions else 'its header'}")
        if event.get("loopbench") == "traffic":
            check_format(event.get("format"), FORMAT, "the transcript")
            sessions.append(_Session(event, deque()))
        else:
            sessions[-1].events.append(event)
    if not sessions:
        raise _damaged("it is empty")
    for session in sessions:
        try:
            yield from _difference(session, driver)
        except InputError:
            raise
        except _UNPLAYABLE as error:
            where = f"near {session.events[0].get('t')!r:.20} s" if session.events else "at its end"
            raise _damaged(f"an entry {where} is not as a driver writes it: {error}") from None


def _damaged(cause: str) -> InputError:
    return InputError("damaged", f"this is not a whole transcript of traffic ({cause}). Restore it.")


def _difference(session: _Session, driver: str | None) -> Iterator[Difference]:
    link = _Playback(session, driver)

    def revised() -> bool:
        return revised_since(session.head.get("revisions", {}), link.serial, link.driver)

    try:
        _play(link, session)
    except _Differs as difference:
        yield Difference(str(difference), revised())
    except _UNPLAYABLE as error:
        # A revised driver may take other arguments, or read a reply in another way.
        if not revised():
            raise
        yield Difference(f"The driver no longer follows this traffic: {error}.", True)


def _play(link: _Playback, session: _Session) -> None:
    head, events = session
    instrument = None
    setup = Setup(**{"seeks_dds": False} | head["setup"] | {"dialects": tuple(head["setup"]["dialects"])})
    while events:
        call = events.popleft()
        end = next((event for event in events if "call" in event or _ENDS & event.keys()), {})
        if not _ENDS & end.keys():
            return  # It was interrupted, at a moment that cannot be repeated.
        if call["call"] not in (("attach",) if instrument is None else _CALLS):
            raise ValueError(f"no driver has {call['call']!r:.40}")
        try:
            made = (
                attach(link, head["role"], setup)
                if instrument is None
                else getattr(instrument, call["call"])(**call["with"])
            )
        except LoopbenchError as error:
            now: dict[str, object] = {"raised": error.code}
        else:
            instrument, now = instrument or made, {"returned": digest(made)}
            link.driver = link.driver or instrument.identity.driver
        then = {key: each for key, each in events.popleft().items() if key != "t"}
        if then.keys() != now.keys() or not _same(*then.values(), *now.values()):
            raise _Differs(f"At {call.get('t')} s, {call['call']} now ends in {_words(now)}, not {_words(then)}.")


def _words(event: Mapping[str, object]) -> str:
    return " and ".join(f"{what} {detail!r:.120}" for what, detail in event.items())


def _same(then: object, now: object) -> bool:
    if isinstance(then, list) and isinstance(now, list):
        return len(then) == len(now) and all(map(_same, then, now))
    if isinstance(then, float) and isinstance(now, float):
        return math.isclose(then, now, rel_tol=1e-9, abs_tol=1e-9)
    return then == now
