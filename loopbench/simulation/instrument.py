"""What every simulated instrument is: bytes in, replies out, with a scene at its ports."""

import re
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, NamedTuple

from loopbench.simulation.scene import Scene

_LONGEST_LINE = 256


class Reply(NamedTuple):
    """Bytes to send. A reply that carries measured data also has its `garbled` form, and is where faults strike."""

    data: bytes
    garbled: bytes | None = None


class Instrument(ABC):
    """`serial` instruments are served on a pty where there is one, and the others on a socket.

    One that `keeps_scene_time` goes by the scene's clock, so that waiting for it takes no real time.
    """

    serial: ClassVar[bool]
    keeps_scene_time: ClassVar[bool] = False

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    def connected(self) -> bytes:
        """A client has come. Drop any half-received command, and return what the instrument says unasked."""
        return b""

    def wait(self, seconds: float) -> None:
        if not self.keeps_scene_time:
            time.sleep(seconds)
            return
        with self.scene.lock:
            self.scene.skipped += seconds

    @abstractmethod
    def receive(self, data: bytes) -> Iterable[Reply]:
        """Take bytes as they come, in pieces of any size. Nothing that a client sends may raise."""

    @abstractmethod
    def panel(self) -> dict[str, object]:
        """The settings that an owner would notice a change in."""


class LineInstrument(Instrument):
    """A serial instrument that takes one command in each line, and echoes nothing."""

    serial = True
    line_end: ClassVar[bytes] = rb"\n"
    """A regular expression."""
    _unfinished = b""

    def connected(self) -> bytes:
        self._unfinished = b""
        return b""

    def receive(self, data: bytes) -> Iterable[Reply]:
        *lines, rest = re.split(self.line_end, self._unfinished + data)
        self._unfinished = rest[:_LONGEST_LINE]
        return [reply for line in lines for reply in self._answer(line)]

    @abstractmethod
    def _answer(self, line: bytes) -> Iterable[Reply]:
        """Obey one line."""
