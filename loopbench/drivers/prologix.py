"""One GPIB instrument behind a Prologix adapter, on a serial port or on the network.

pyvisa-py's own support configures the serial port anew for every time-out, and never notices a hang-up.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from loopbench.drivers.ports import Piece, SerialPort, SocketPort

PROLOGIX = re.compile(
    r"PRLGX-(?:ASRL[0-9]*::(?P<device>.+)|TCPIP[0-9]*::(?P<host>[^:]+)(?:::(?P<port>[0-9]{1,5}))?)"
    r"::INTFC::(?P<address>[0-9]{1,2})",
    re.IGNORECASE,
)
"""An adapter's own resource, and then the instrument's GPIB address."""

_PORT, _BAUD = 1234, 115200
_SETTINGS = (
    "mode 1",  # It is the controller.
    "auto 0",  # It reads only when told to.
    "read_tmo_ms 3000",  # This is the longest that it can wait for an instrument to talk.
    "eos 3",  # It adds nothing to a command,
    "eoi 1",  # and marks the last byte as the end.
    "eot_enable 0",  # It adds nothing to a reply.
)
_GIVES_UP = 4.0  # s. By then it has stopped waiting, and must be told to listen again.


class PrologixPort:
    def __init__(self, name: re.Match[str]) -> None:
        device, host, port, address = name.group("device", "host", "port", "address")
        self._adapter = SerialPort(device, _BAUD) if device else SocketPort(host, int(port or _PORT))
        self._listening = False
        try:
            self._adapter.write("".join(f"++{each}\n" for each in (*_SETTINGS, f"addr {int(address)}")).encode())
        except BaseException:
            self.close()
            raise

    def write(self, data: bytes) -> None:
        """The line's end is for the adapter. Any other byte that it would act on is escaped."""
        with _noticing_hang_ups():
            self._adapter.discard()
        self._listening = False
        self._adapter.write(re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", data.removesuffix(b"\n")) + b"\n")

    def read(self, count: int, end: int | None, timeout: float) -> Piece:
        while True:
            if not self._listening:
                self._adapter.write(b"++read eoi\n")
                self._listening = True
            try:
                with _noticing_hang_ups():
                    return self._adapter.read(count, end, min(timeout, _GIVES_UP))
            except TimeoutError:
                if (timeout := timeout - _GIVES_UP) <= 0:
                    raise
                self._listening = False

    def set_baud(self, rate: int, stop_bits: int = 1) -> None:
        """The bus has no speed to set."""

    def close(self) -> None:
        self._adapter.close()


@contextmanager
def _noticing_hang_ups() -> Iterator[None]:
    """The instrument behind an adapter that has hung up is in an unknown state, so the link counts as lost."""
    try:
        yield
    except EOFError:
        raise ConnectionResetError("the adapter hung up") from None
