"""The ways in which bytes reach an instrument: pyserial for a serial port, a plain socket, and pyvisa for all else.

A port raises `TimeoutError` for silence, `EOFError` if the other end has hung up, and whatever its library raises for
any other fault.
"""

import select
import socket
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

if TYPE_CHECKING:
    from pyvisa import ResourceManager
    from pyvisa.resources import MessageBasedResource

_CHUNK = 1 << 16
_OPEN_TIMEOUT = 5.0  # s
_WRITE_TIMEOUT = 3.0  # s
_POLL = 0.01  # s
_LONGEST_SELECT = 0.2  # s. On Windows, Ctrl-C does not end a wait for a socket.


class Piece(NamedTuple):
    """Some bytes of a reply. `last` says that the bus marked them as the end of a message."""

    data: bytes
    last: bool = False


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, count: int, end: int | None, timeout: float) -> Piece:
        """The next bytes, for a reader that lacks `count` of them or waits for `end`. There may be more, or fewer."""

    def set_baud(self, rate: int, stop_bits: int = 1) -> None: ...

    def close(self) -> None: ...


class SerialPort:
    """Its timeouts are set once. pyserial configures the port anew at each change, which spoils writes on Windows."""

    def __init__(self, device: str, baud: int = 9600) -> None:
        import serial

        device = f"COM{device}" if sys.platform == "win32" and device.isdigit() else device
        self._port = serial.serial_for_url(device, baudrate=baud, timeout=_POLL, write_timeout=_WRITE_TIMEOUT)

    def write(self, data: bytes) -> None:
        import serial

        try:
            self._port.write(data)
        except serial.SerialTimeoutException:
            raise TimeoutError from None

    def read(self, count: int, end: int | None, timeout: float) -> Piece:
        deadline = time.monotonic() + timeout
        while not (data := self._port.read(max(self._port.in_waiting, 1))):
            if time.monotonic() >= deadline:
                raise TimeoutError
        return Piece(data)

    def discard(self) -> None:
        """Drop the bytes that are waiting."""
        self._port.read(self._port.in_waiting)

    def set_baud(self, rate: int, stop_bits: int = 1) -> None:
        if rate != self._port.baudrate:
            self._port.baudrate = rate
        if stop_bits != self._port.stopbits:
            self._port.stopbits = stop_bits

    def close(self) -> None:
        self._port.close()


class SocketPort:
    """A TCP connection that sends each command at once.

    pyvisa-py cannot turn Nagle's algorithm off, which holds a second command back until the first is acknowledged. On
    Windows it also takes a refused connection for silence.
    """

    def __init__(self, host: str, port: int) -> None:
        self._socket = socket.socket()
        try:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.settimeout(_OPEN_TIMEOUT)
            self._socket.connect((host, port))
            self._socket.settimeout(_WRITE_TIMEOUT)
        except BaseException as error:
            self._socket.close()
            if isinstance(error, TimeoutError | socket.gaierror):
                raise OSError(f"could not connect: {error}") from None
            raise

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def read(self, count: int, end: int | None, timeout: float) -> Piece:
        deadline = time.monotonic() + timeout
        while not self._has_bytes(min(max(deadline - time.monotonic(), 0), _LONGEST_SELECT)):
            if time.monotonic() >= deadline:
                raise TimeoutError
        if not (data := self._socket.recv(_CHUNK)):
            raise EOFError
        return Piece(data)

    def discard(self) -> None:
        """Drop the bytes that are waiting."""
        deadline = time.monotonic() + _WRITE_TIMEOUT
        while self._has_bytes(0) and time.monotonic() < deadline:
            self.read(1, None, 0)

    def set_baud(self, rate: int, stop_bits: int = 1) -> None:
        """A socket has no speed."""

    def close(self) -> None:
        self._socket.close()

    def _has_bytes(self, wait: float) -> bool:
        return bool(select.select([self._socket], [], [], wait)[0])


class VisaPort:
    """The resource manager is shared with any other user of pyvisa, so it is never closed."""

    def __init__(self, manager: "ResourceManager", name: str) -> None:
        with warnings.catch_warnings(action="ignore"):
            opened = manager.open_resource(name, open_timeout=round(1000 * _OPEN_TIMEOUT))
        self._resource = cast("MessageBasedResource", opened)
        self._serial = name.upper().startswith("ASRL")
        self._marks_ends = not (self._serial or name.upper().endswith("SOCKET"))

    def write(self, data: bytes) -> None:
        with self._within(_WRITE_TIMEOUT):
            self._resource.write_raw(data)

    def set_baud(self, rate: int, stop_bits: int = 1) -> None:
        from pyvisa.constants import ResourceAttribute, StopBits

        if self._serial:
            self._resource.set_visa_attribute(ResourceAttribute.asrl_baud_rate, rate)
            bits = StopBits.two if stop_bits == 2 else StopBits.one
            self._resource.set_visa_attribute(ResourceAttribute.asrl_stop_bits, bits)

    def close(self) -> None:
        self._resource.close()

    def read(self, count: int, end: int | None, timeout: float) -> Piece:
        """Where the bus marks the end of a message, asking for more than is due shows whether it has come."""
        from pyvisa.constants import ResourceAttribute

        size = _CHUNK if self._marks_ends or end is not None else min(count, _CHUNK)
        if end is not None:
            self._resource.set_visa_attribute(ResourceAttribute.termchar, end)
        self._resource.set_visa_attribute(ResourceAttribute.termchar_enabled, end is not None)
        with self._within(timeout):
            data = bytes(self._resource.read_bytes(size, chunk_size=size, break_on_termchar=True))
        return Piece(data, self._marks_ends and len(data) < size and (end is None or data[-1:] != bytes([end])))

    @contextmanager
    def _within(self, timeout: float) -> Iterator[None]:
        from pyvisa import errors
        from pyvisa.constants import StatusCode

        self._resource.timeout = max(1000 * timeout, 1)
        try:
            yield
        except errors.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                raise TimeoutError from None
            raise
