"""A `Link` through pyvisa, with its faults put into words."""

import errno
import re
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, cast

from loopbench.drivers.link import Glitch
from loopbench.errors import InputError, InstrumentError

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

_MOST_BYTES = 50_000_000
_MOST_DRAINED = 200_000
_CHUNK = 1 << 16
_WRITE_TIMEOUT = 3.0
_REMEDIES = {
    "port-forbidden": (
        (errno.EACCES, errno.EPERM),
        "permission|access is denied",
        "the port may not be opened. On Linux, join the dialout group and log in again. On Windows, close the "
        "program that is using it",
    ),
    "port-busy": ((errno.EBUSY, errno.EAGAIN), "busy|locked", "the port is busy. Close the program that is using it"),
    "connection-refused": (
        (errno.ECONNREFUSED,),
        "refused",
        "the connection was refused. Check the address and the port, and that the instrument's server is on",
    ),
    "no-instrument": (
        (errno.ENOENT, errno.ENODEV, errno.ENXIO, errno.EHOSTUNREACH, errno.ENETUNREACH),
        "no such|cannot find|not.?found|nfound|could not connect|not known|configure port",
        "nothing is there. Check the name, the cable, and that the instrument is on",
    ),
}


def visa_name(resource: str) -> tuple[str, bool]:
    """A VISA resource name for what people write, and whether a serial protocol runs over it."""
    typed = resource.strip()
    if port := re.fullmatch(r"(?:\\\\\.\\)?COM([0-9]+):?", typed, re.IGNORECASE):
        return f"ASRL{port[1]}::INSTR", True
    if "::" in typed:
        return typed, typed.upper().startswith("ASRL")
    if typed.startswith("/"):
        return f"ASRL{typed}::INSTR", True
    if host := re.fullmatch(r"(socket://)?([\w.-]+):([0-9]{1,5})", typed):
        return f"TCPIP::{host[2]}::{host[3]}::SOCKET", bool(host[1])
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,3}){3}", typed):
        return f"TCPIP::{typed}::INSTR", False
    raise InputError(
        "bad-resource",
        f"{resource!r} names no instrument. Give a serial port (COM3, /dev/ttyACM0), HOST:PORT, a VISA resource, or "
        "sim:magloop.",
    )


class VisaLink:
    def __init__(self, resource: str, library: str = "@py") -> None:
        self.resource, self._library = resource, library
        self._name, self.serial = visa_name(resource)
        self._baud: int | None = None
        self._port: MessageBasedResource | None = None
        self._open()

    def write(self, data: bytes) -> None:
        with self._faults("it takes no more commands") as port:
            port.timeout = 1000 * _WRITE_TIMEOUT
            port.write_raw(data)

    def read_until(self, end: bytes, timeout: float) -> bytes:
        from pyvisa.constants import ResourceAttribute

        data, deadline = bytearray(), time.monotonic() + timeout
        with self._faults(f"no whole reply came within {timeout:.3g} s") as port:
            # Only one character can end a VISA read, so read up to the last one as often as it takes.
            port.set_visa_attribute(ResourceAttribute.termchar, end[-1])
            port.set_visa_attribute(ResourceAttribute.termchar_enabled, True)
            while not data.endswith(end):
                if len(data) > _MOST_BYTES or (left := deadline - time.monotonic()) <= 0:
                    raise Glitch("its reply does not end")
                port.timeout = max(1000 * left, 1)
                data += port.read_bytes(_CHUNK, chunk_size=_CHUNK, break_on_termchar=True)
        return bytes(data)

    def read_exactly(self, count: int, timeout: float) -> bytes:
        if not 0 <= count <= _MOST_BYTES:
            raise Glitch(f"it announced a reply of {count} bytes")
        with self._faults(f"no whole reply came within {timeout:.3g} s") as port:
            port.timeout = max(1000 * timeout, 1)
            return bytes(port.read_bytes(count))

    def drain(self, quiet: float = 0.05) -> bytes:
        data = bytearray()
        with suppress(Glitch):
            while len(data) < _MOST_DRAINED:
                data += self.read_exactly(1, quiet)
        return bytes(data)

    def pause(self, seconds: float) -> None:
        time.sleep(seconds)

    def set_baud(self, rate: int) -> None:
        from pyvisa.constants import ResourceAttribute

        self._baud = rate
        if self._name.upper().startswith("ASRL"):
            with self._faults("its speed cannot be set") as port:
                port.set_visa_attribute(ResourceAttribute.asrl_baud_rate, rate)

    def reopen(self) -> None:
        self.close()
        self._open()
        if self._baud:
            self.set_baud(self._baud)

    def close(self) -> None:
        """The resource manager is shared with any other user of pyvisa, so it stays open."""
        port, self._port = self._port, None
        if port is not None:
            with suppress(Exception):
                port.close()

    def _open(self) -> None:
        import pyvisa

        try:
            manager = pyvisa.ResourceManager(self._library)
        except (OSError, ValueError) as error:
            message = f"The VISA library {self._library} cannot be loaded ({_one_line(error)}). Install it, or use @py."
            raise InstrumentError("no-visa", message) from None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._port = cast("MessageBasedResource", manager.open_resource(self._name, open_timeout=5000))
        except Exception as error:  # The back ends raise all kinds, plain Exception included.
            raise self._explain(error, "it cannot be opened", "Check its name and its driver") from None

    @contextmanager
    def _faults(self, silence: str) -> Iterator["MessageBasedResource"]:
        from pyvisa import errors
        from pyvisa.constants import StatusCode

        if self._port is None:
            raise InstrumentError("disconnected", f"{self.resource}: the connection is closed. Open it again.")
        try:
            yield self._port
        except errors.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                raise Glitch(silence) from None
            raise self._lost(error) from None
        except Glitch:
            raise
        except Exception as error:  # The back ends raise all kinds: a dropped HiSLIP link is a plain RuntimeError.
            raise self._lost(error) from None

    def _lost(self, error: Exception) -> InstrumentError:
        if isinstance(error, ConnectionRefusedError):  # pyvisa-py opens such a socket without complaint.
            return self._explain(error, "", "")
        message = f"{self.resource}: the connection was lost ({_one_line(error)})."
        return InstrumentError("disconnected", f"{message} Check the cable and the power, and run it again.")

    def _explain(self, error: Exception, cause: str, remedy: str) -> InstrumentError:
        for code, (numbers, words, advice) in _REMEDIES.items():
            if getattr(error, "errno", None) in numbers or re.search(words, str(error), re.IGNORECASE):
                return InstrumentError(code, f"{self.resource}: {advice}.")
        return InstrumentError("cannot-open", f"{self.resource}: {cause} ({_one_line(error)}). {remedy}.")


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__
