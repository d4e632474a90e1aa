"""The text shell of the NanoVNAs and the tinySA: a command, its echo, some lines, and a prompt."""

import re
from dataclasses import dataclass

from loopbench.drivers.link import Glitch, Link
from loopbench.drivers.serial.text import lines_of

PROMPT = b"ch> "

Span = tuple[int, int, int]
"""The front panel's start and stop in Hz, and its points."""


@dataclass
class Shell:
    """Numbers in commands are plain decimals: the firmware reads 1e6 as 1."""

    link: Link
    timeout: float
    running: float = 0.0
    """The most seconds that the instrument's own sweep may keep any command waiting."""
    _owed: float = 0.0
    _marks: int = 0

    def synchronise(self) -> None:
        """Skip to the echo of a word never sent before. Whatever is still owed to earlier commands comes before it."""
        self._marks += 1
        mark = f"sync{self._marks}".encode()
        self.link.write(b"\r" + mark + b"\r")
        self.link.read_until(mark + b"\r\n", self.timeout + self._owed)
        self.link.read_until(PROMPT, self.timeout)

    def send(self, command: str, duration: float = 0.0) -> None:
        """Send a command that should take at most `duration` seconds, and read its echo."""
        self._owed = self.running + duration
        self.link.write(command.encode() + b"\r")
        # Some shells follow a reply with an empty line and a second prompt.
        if (self._line() or self._line()) != command.encode():
            raise Glitch(f"it did not echo {command!r}")

    def _line(self) -> bytes:
        return self.link.read_until(b"\n", self.timeout + self._owed).removeprefix(PROMPT).strip()

    def read(self, count: int) -> bytes:
        return self.link.read_exactly(count, self.timeout + self._owed)

    def ask(self, command: str, duration: float = 0.0) -> list[str]:
        self.send(command, duration)
        return lines_of(self.link.read_until(PROMPT, self.timeout + self._owed).removesuffix(PROMPT))

    def do(self, command: str, duration: float = 0.0) -> None:
        """For commands that print only when they fail."""
        if lines := self.ask(command, duration):
            raise Glitch(f"it answered {command!r} with {lines[0][:60]!r}")

    def span(self) -> Span | None:
        """None if the firmware does not say."""
        said = re.fullmatch(r"([0-9]{1,11}) ([0-9]{1,11}) ([0-9]{1,5})", " ".join(self.ask("sweep")))
        return (int(said[1]), int(said[2]), int(said[3])) if said else None

    def restore_span(self, span: Span | None) -> None:
        """Only what differs is set, since a start and a stop take the panel out of its centre and span mode."""
        if span is None or (now := self.span()) == span:
            return
        self.do("sweep " + " ".join(map(str, span[:2] if now and now[2] == span[2] else span)))
        if self.span() != span:
            raise Glitch("it did not go back to its own sweep")
