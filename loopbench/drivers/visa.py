"""A `Link` to a VISA resource or a serial port, with its faults put into words."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from loopbench.drivers.link import Clocked, Glitch
from loopbench.drivers.ports import Port, SerialPort, SocketPort, VisaPort
from loopbench.drivers.prologix import PROLOGIX, PrologixPort
from loopbench.drivers.remedies import one_line, unopened
from loopbench.errors import InputError, InstrumentError

_MOST_BYTES = 50_000_000
_MOST_DRAINED = 200_000
_LONGEST_DRAIN = 5.0  # s


def visa_name(resource: str) -> tuple[str, bool]:
    """A VISA resource name for what people write, and whether a serial protocol runs over it."""
    typed = resource.strip()
    if port := re.fullmatch(r"(?:\\\\\.\\)?COM([0-9]+):?", typed, re.IGNORECASE):
        return f"ASRL{port[1]}::INSTR", True
    if typed.upper().startswith("PRLGX") and not PROLOGIX.fullmatch(typed):
        message = f"{resource!r} names no instrument behind a Prologix adapter. Give the adapter and the GPIB address"
        raise InputError("bad-resource", f"{message}, as in PRLGX-TCPIP::HOST::1234::INTFC::16.")
    if "::" in typed:
        return typed, typed.upper().startswith("ASRL")
    if typed.startswith("/"):
        return f"ASRL{typed}::INSTR", True
    if host := re.fullmatch(r"(socket://)?([\w.-]+):([0-9]{1,5})", typed):
        return f"TCPIP::{host[2]}::{host[3]}::SOCKET", bool(host[1])
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,3}){3}", typed):
        return f"TCPIP::{typed}::INSTR", False
    advice = "Give a serial port (COM3, /dev/ttyACM0), HOST:PORT, a VISA resource, or sim:magloop."
    if typed.lower().endswith(".toml"):
        advice = f"Write sim:{typed} for a simulated loop, or --bench {typed} for a bench file."
    raise InputError("bad-resource", f"{resource!r} names no instrument. {advice}")


class VisaLink:
    def __init__(self, resource: str, library: str = "@py") -> None:
        self.resource, self._library = str(resource), library
        self._wait = resource.wait if isinstance(resource, Clocked) else time.sleep
        self._name, self.serial = visa_name(resource)
        self._framing: tuple[int, int] | None = None
        self._port: Port | None = None
        self._unread = bytearray()
        self._ended = False  # Whether a message ends with what is unread, and no reader has been told so.
        self._open()

    def write(self, data: bytes) -> None:
        self._ended = self._ended and bool(self._unread)
        with self._faults("it takes no more commands") as port:
            port.write(data)

    def read_until(self, end: bytes, timeout: float) -> bytes:
        """VXI-11, HiSLIP, USB and GPIB can mark the end of a message themselves, which then stands for `end`."""
        deadline, searched = time.monotonic() + timeout, 0
        while (at := self._unread.find(end, searched)) < 0:
            if self._ended:
                self._unread += end
            else:
                searched = max(len(self._unread) - len(end), 0)
                self._receive(1, end[-1], deadline, timeout)
        data = self._take(at + len(end))
        self._ended = self._ended and bool(self._unread)
        return data

    def read_exactly(self, count: int, timeout: float) -> bytes:
        if not 0 <= count <= _MOST_BYTES:
            raise Glitch(f"it announced a reply of {count} bytes")
        deadline = time.monotonic() + timeout
        while len(self._unread) < count:
            self._receive(count - len(self._unread), None, deadline, timeout)
        return self._take(count)

    def drain(self, quiet: float = 0.05) -> bytes:
        data, deadline = bytearray(), time.monotonic() + quiet + _LONGEST_DRAIN
        with suppress(Glitch):
            while len(data) < _MOST_DRAINED and time.monotonic() < deadline:
                data += self.read_exactly(len(self._unread) or 1, quiet)
        return bytes(data)

    def pause(self, seconds: float) -> None:
        self._wait(seconds)

    def set_baud(self, rate: int, stop_bits: int = 1) -> None:
        self._framing = rate, stop_bits
        with self._faults("its speed cannot be set") as port:
            port.set_baud(rate, stop_bits)

    def reopen(self) -> None:
        self.close()
        self._open()
        if self._framing:
            self.set_baud(*self._framing)

    def close(self) -> None:
        port, self._port = self._port, None
        self._forget()
        if port is not None:
            with suppress(Exception):
                port.close()

    def _receive(self, count: int, end: int | None, deadline: float, timeout: float) -> None:
        with self._faults(f"no whole reply came within {timeout:.3g} s") as port:
            left = deadline - time.monotonic()
            if len(self._unread) > _MOST_BYTES or left < -timeout:
                raise TimeoutError
            # Bytes that are already waiting still count if this process was held up past its deadline.
            data, self._ended = port.read(count, end, max(left, 0))
        self._unread += data

    def _take(self, count: int) -> bytes:
        data = bytes(self._unread[:count])
        del self._unread[:count]
        return data

    def _forget(self) -> None:
        self._unread.clear()
        self._ended = False

    def _open(self) -> None:
        opener = self._opener()
        try:
            self._port = opener()
        except Exception as error:  # The back ends raise all kinds, plain Exception included.
            raise unopened(self.resource, self._name, error) from None

    def _opener(self) -> Callable[[], Port]:
        if adapter := PROLOGIX.fullmatch(self._name):
            return partial(PrologixPort, adapter)
        if self._library == "@py":
            if line := re.fullmatch(r"ASRL(.*?)(?:::INSTR)?", self._name, re.IGNORECASE):
                return partial(SerialPort, line[1])
            if host := re.fullmatch(r"TCPIP[0-9]*::([^:]+)::([0-9]{1,5})::SOCKET", self._name, re.IGNORECASE):
                return partial(SocketPort, host[1], int(host[2]))
        import pyvisa

        try:
            return partial(VisaPort, pyvisa.ResourceManager(self._library), self._name)
        except (OSError, ValueError) as error:
            message = f"The VISA library {self._library} cannot be loaded ({one_line(error)}). Install it, or use @py."
            raise InstrumentError("no-visa", message) from None

    @contextmanager
    def _faults(self, silence: str) -> Iterator[Port]:
        if self._port is None:
            raise InstrumentError("disconnected", f"{self.resource}: the connection is closed. Open it again.")
        try:
            yield self._port
        except TimeoutError:
            self._forget()
            raise Glitch(silence) from None
        except EOFError:  # A new connection may cure this.
            self._forget()
            raise Glitch("it hung up") from None
        except ConnectionRefusedError as error:  # pyvisa-py opens such a socket without complaint.
            raise unopened(self.resource, self._name, error) from None
        except Exception as error:  # The back ends raise all kinds: a dropped HiSLIP link is a plain RuntimeError.
            message = f"{self.resource}: the connection was lost ({one_line(error)})."
            raise InstrumentError(
                "disconnected", f"{message} Check the cable and the power, and run it again."
            ) from None
