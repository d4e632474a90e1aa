"""SCPI messages over a link: queries, binary blocks, the error queue, and getting back in step."""

import re
from dataclasses import dataclass, field

import numpy as np

from loopbench.arrays import Floats
from loopbench.drivers.link import IMPOSSIBLE_VALUES, Glitch, Link
from loopbench.drivers.scpi import replies

_LONGEST_QUEUE = 120
_MOST_STALE_LINES = 200
_EVENT_ERRORS = 0b111100  # The four bits of *ESR? that stand for errors.
_LONGEST_RECORD = 30_000_000  # bytes
_SLOWEST_TRANSFER = 200e3  # bytes a second
_LARGEST_VALUE = 1e15  # No frequency or S parameter is this large, but bytes read out of step often are.


@dataclass(eq=False)
class Session:
    """`identity` is the reply to *IDN?. `error_query` is empty for an instrument that reports no errors."""

    link: Link
    timeout: float
    identity: str = ""
    error_query: str = ""
    _halted: float = field(default=0.0, init=False)
    """For how many seconds an operation that has not been seen to end may keep the instrument from answering."""
    _padded: bool = field(default=False, init=False)
    """Whether the last reply may have ended with a second line feed, which is then still to be read."""

    def send(self, *commands: str) -> None:
        for command in commands:
            self.link.write(command.encode("ascii") + b"\n")

    def ask(self, query: str, extra_time: float = 0.0) -> str:
        self.send(query)
        padded, self._padded = self._padded, False
        reply = replies.text(self.link.read_until(b"\n", self.timeout + extra_time))
        if padded and not reply:
            return replies.text(self.link.read_until(b"\n", self.timeout + extra_time))
        return reply

    def complete(self, commands: list[str], seconds: float) -> None:
        """Start a sweep that may take so long, and wait for its end. Until then the instrument obeys nothing else."""
        self._halted = seconds
        self.send(*commands)
        if replies.number(done := self.ask("*OPC?", seconds)) != 1:
            raise replies.unexpected(done, "the end of the sweep")
        self._halted = 0.0

    def knows(self, query: str) -> bool:
        """An unknown query is met with silence and an error. Silence alone is a fault."""
        try:
            self.ask(query)
        except Glitch:
            if self.recover() or not self.error_query:
                return False
            raise
        return True

    def block(self, query: str, kind: str, count: int, extra_time: float) -> Floats:
        """Read exactly `count` numbers of a NumPy type. It goes by length, since the payload may hold line feeds."""
        self.send(query)
        timeout = self.timeout + extra_time
        head = self.link.read_exactly(2, timeout)
        if not re.fullmatch(rb"#[1-9]", head):
            raise replies.unexpected(head, "a block of data")
        length, size = self.link.read_exactly(int(head[1:]), timeout), count * np.dtype(kind).itemsize
        if not length.isdigit() or int(length) != size:
            raise replies.unexpected(head + length, f"a block of {size} bytes")
        payload = self.link.read_exactly(size, timeout)
        if len(payload) != size or self.link.read_until(b"\n", timeout).strip():
            raise Glitch("its block of data is not as long as it said")
        with np.errstate(invalid="ignore"):
            values = np.frombuffer(payload, kind).astype(float)
            if not (np.abs(values) < _LARGEST_VALUE).all():
                raise Glitch(IMPOSSIBLE_VALUES)
        return values

    def record(self, query: str) -> bytes:
        """A block of any length, as an oscilloscope sends it: perhaps after a header, and before two line feeds."""
        self.send(query)
        head = self.link.read_until(b"#", self.timeout)
        head += (digits := self.link.read_exactly(1, self.timeout))
        if not re.fullmatch(rb"\s?[\w:, ]{0,40}#[1-9]", head):
            raise replies.unexpected(head, "a block of data")
        length = self.link.read_exactly(int(digits), self.timeout)
        if not length.isdigit() or not 0 < int(length) <= _LONGEST_RECORD:
            raise replies.unexpected(head + length, "a record")
        payload = self.link.read_exactly(int(length), self.timeout + int(length) / _SLOWEST_TRANSFER)
        if self.link.read_until(b"\n", self.timeout) not in (b"\n", b"\r\n"):
            raise Glitch("its block of data is not as long as it said")
        self._padded = True
        return payload

    def errors(self) -> list[str]:
        """Empty the error queue, and return what was in it."""
        if not self.error_query:
            return []
        if self.error_query.upper() == "*ESR?":
            events = int(replies.number(self.ask(self.error_query)))
            return [f"event status {events}"] if events & _EVENT_ERRORS else []
        found: list[str] = []
        for _ in range(_LONGEST_QUEUE):
            reply = self.ask(self.error_query)
            if not (error := re.fullmatch(r'([+-]?[0-9]{1,9}) *, *"?[A-Za-z"].*', reply)):
                raise replies.unexpected(reply, "an error code")
            if int(error[1]) == 0:
                return found
            found.append(reply[:120])
        raise Glitch("its error queue does not empty")

    def recover(self) -> list[str]:
        """Be rid of late replies, and return the errors that were waiting.

        A new socket has no old replies, but USB and GPIB may, so whatever comes before the identity is dropped too.
        The identity comes only once a sweep that was being waited for has ended.
        """
        self.link.reopen()
        self.send("*IDN?")
        for stale in range(_MOST_STALE_LINES):
            line = self.link.read_until(b"\n", self.timeout + self._halted)
            if line.strip().endswith(self.identity.encode("ascii")):
                self._halted = 0.0
                if stale:
                    self.link.drain()
                return self.errors()
        raise Glitch("it does not stop sending")
