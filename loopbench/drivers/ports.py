"""The two ways in which bytes reach an instrument: pyserial for a serial port, and pyvisa for all else.

A port raises `TimeoutError` for silence, and whatever its library raises for any other fault.
"""

import re
import socket
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

if TYPE_CHECKING:
    from pyvisa import ResourceManager
    from pyvisa.resources import MessageBasedResource

PROLOGIX = re.compile(r"(PRLGX-[A-Z]+([0-9]*)::.+::INTFC)::([0-9]{1,2})", re.IGNORECASE)
"""An adapter's own resource, with its board number, and then the instrument's GPIB address."""

_CHUNK = 1 << 16
_OPEN_TIMEOUT_MS = 5000
_WRITE_TIMEOUT = 3.0  # s
_POLL = 0.01  # s
_ADAPTER_LISTENS = b"++read_tmo_ms 3000\n"  # The longest that a Prologix adapter waits for an instrument to talk.
_ADAPTER_GIVES_UP = 4.0  # s. By then it has stopped waiting, and must be told to listen again.


class Piece(NamedTuple):
    """Some bytes of a reply. `last` says that the bus marked them as the end of a message."""

    data: bytes
    last: bool = False


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, count: int, end: int | None, timeout: float) -> Piece:
        """The next bytes, for a reader that lacks `count` of them or waits for `end`. There may be more, or fewer."""

    def set_baud(self, rate: int) -> None: ...

    def close(self) -> None: ...


class SerialPort:
    """Its timeouts are set once. pyserial configures the port anew at each change, which spoils writes on Windows."""

    def __init__(self, name: str) -> None:
        import serial

        device = name[len("ASRL") :].removesuffix("::INSTR").removesuffix("::instr")
        device = f"COM{device}" if sys.platform == "win32" and device.isdigit() else device
        self._port = serial.serial_for_url(device, timeout=_POLL, write_timeout=_WRITE_TIMEOUT)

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

    def set_baud(self, rate: int) -> None:
        if rate != self._port.baudrate:
            self._port.baudrate = rate

    def close(self) -> None:
        self._port.close()


class _AdapterSocket(socket.socket):
    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if data := super().recv(size, flags):
            return data
        raise ConnectionResetError("the adapter hung up")


def _notice_hang_ups(adapter: "MessageBasedResource") -> None:
    """Give a network adapter a socket that raises an error once the other end has closed it.

    Before each write, pyvisa-py discards old bytes for as long as the socket is readable. A closed one always is, so
    the write would never return.
    """
    session = getattr(adapter.visalib, "sessions", {}).get(adapter.session)
    if session and isinstance(getattr(session, "interface", None), socket.socket):
        session.interface = _AdapterSocket(fileno=session.interface.detach())


class VisaPort:
    """The resource manager is shared with any other user of pyvisa, so it is never closed."""

    def __init__(self, manager: "ResourceManager", name: str) -> None:
        adapter = PROLOGIX.fullmatch(name)
        names = [adapter[1], f"GPIB{adapter[2] or 0}::{adapter[3]}::INSTR"] if adapter else [name]
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            opened = []
            for each in names:
                opened.append(cast("MessageBasedResource", manager.open_resource(each, open_timeout=_OPEN_TIMEOUT_MS)))
                stack.callback(opened[-1].close)
            if adapter:
                _notice_hang_ups(opened[0])
                opened[0].write_raw(_ADAPTER_LISTENS)
            self._opened = stack.pop_all()
        # An adapter stays open for as long as its instrument, and its settings are the ones that count.
        self._carrier, self._instrument = opened[0], opened[-1]
        self._adapter, self._serial = bool(adapter), name.upper().startswith("ASRL")
        self._marks_ends = not (adapter or self._serial or name.upper().endswith("SOCKET"))

    def write(self, data: bytes) -> None:
        with self._within(_WRITE_TIMEOUT):
            self._instrument.write_raw(data)

    def read(self, count: int, end: int | None, timeout: float) -> Piece:
        while self._adapter and timeout > _ADAPTER_GIVES_UP:
            try:
                return self._read(count, end, _ADAPTER_GIVES_UP)
            except TimeoutError:
                timeout -= _ADAPTER_GIVES_UP
                self._carrier.write_raw(_ADAPTER_LISTENS)  # After any write, pyvisa-py tells the adapter to read again.
        return self._read(count, end, timeout)

    def set_baud(self, rate: int) -> None:
        from pyvisa.constants import ResourceAttribute

        if self._serial:
            self._carrier.set_visa_attribute(ResourceAttribute.asrl_baud_rate, rate)

    def close(self) -> None:
        self._opened.close()

    def _read(self, count: int, end: int | None, timeout: float) -> Piece:
        """Where the bus marks the end of a message, asking for more than is due shows whether it has come."""
        from pyvisa.constants import ResourceAttribute

        size = _CHUNK if self._marks_ends or end is not None else min(count, _CHUNK)
        if end is not None:
            self._carrier.set_visa_attribute(ResourceAttribute.termchar, end)
        self._carrier.set_visa_attribute(ResourceAttribute.termchar_enabled, end is not None)
        with self._within(timeout):
            data = bytes(self._instrument.read_bytes(size, chunk_size=size, break_on_termchar=True))
        return Piece(data, self._marks_ends and len(data) < size and (end is None or data[-1:] != bytes([end])))

    @contextmanager
    def _within(self, timeout: float) -> Iterator[None]:
        from pyvisa import errors
        from pyvisa.constants import StatusCode

        self._carrier.timeout = max(1000 * timeout, 1)
        try:
            yield
        except errors.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                raise TimeoutError from None
            raise
