"""The byte pipe to an instrument. Drivers do all their talking and waiting through it, so that it can be replayed."""

from typing import Protocol, runtime_checkable

from loopbench.errors import InstrumentError

IMPOSSIBLE_VALUES = "it sent values that cannot be measurements"


class Glitch(InstrumentError):
    """A fault that another try may cure: silence, or a late, short or garbled reply. The message is just the cause."""

    def __init__(self, cause: str) -> None:
        super().__init__("glitch", cause)


@runtime_checkable
class Clocked(Protocol):
    """The address of an instrument with a clock of its own, such as a simulator's. A link pauses on that clock."""

    def wait(self, seconds: float) -> None: ...


class Link(Protocol):
    """Times are in seconds. A read that times out raises `Glitch`, and what it had received is lost."""

    resource: str
    serial: bool
    """Whether the instrument speaks one of the serial protocols, rather than SCPI."""

    def write(self, data: bytes) -> None: ...

    def read_until(self, end: bytes, timeout: float) -> bytes:
        """Everything up to and including `end`."""

    def read_exactly(self, count: int, timeout: float) -> bytes: ...

    def drain(self, quiet: float = 0.05) -> bytes:
        """Whatever arrives until it has been quiet for so long."""

    def pause(self, seconds: float) -> None: ...

    def set_baud(self, rate: int, stop_bits: int = 1) -> None: ...

    def reopen(self) -> None:
        """Close and open again. On a socket, that is the only way to be rid of a late reply."""

    def close(self) -> None: ...
