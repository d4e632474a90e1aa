"""Juntek's JDS6600, also sold under other names, whose settings are numbered registers.

Neither its firmware nor its maker's protocol document was seen. The simulator follows the clients libsigrok 1711287 and
on1arf/jds6600_python d24270a. The latter and sds1004x_bode have driven it, outside the test suite.
"""

import math
import re
from dataclasses import dataclass, replace
from typing import ClassVar

from loopbench.drivers.instruments import Drive, Identity, Setup
from loopbench.drivers.link import Glitch, Link
from loopbench.drivers.serial.dds import DdsGenerator, Name, Value

ASK_MODEL = b":r00=0.\r\n"

_SERIAL, _OUTPUTS, _ACTION, _SCREEN, _SYNC = 1, 20, 32, 33, 54
# Each setting's register, and how many numbers it holds.
_REGISTERS = {"waveform": (21, 1), "frequency": (23, 2), "amplitude": (25, 1), "offset": (27, 1), "sync": (_SYNC, 5)}
# A frequency is in hundredths of the unit that its second number picks. The units kHz and MHz change only the display.
_UNITS = (1.0, 1.0, 1.0, 1e-3, 1e-6)
# A screen is written as one number and read as another. One owner lists the first kind for both, so either counts.
_SWEEP_PULSE_OR_BURST_OF_1, _SWEEP_OF_2 = (6, 8, 9, 80, 96, 104), (7, 88)
_GAP = 0.015  # s, after a write


def megahertz_in(answer: bytes) -> int | None:
    """The highest frequency, if this is how a JDS6600 answers `ASK_MODEL`. It gives no other name."""
    said = re.search(rb":r00=([1-9][0-9])\.\r?\n", answer)
    return int(said[1]) if said else None


def identify(link: Link, setup: Setup, megahertz: int) -> "Jds6600":
    """Changes no setting."""
    found = Jds6600(link, setup, Identity("jds6600", f"JDS6600-{megahertz}M"), 1.0, megahertz * 1e6)
    found.identity = replace(found.identity, serial=str(found.register(_SERIAL, 1)[0]))
    return found


@dataclass(eq=False, kw_only=True)
class Jds6600(DdsGenerator):
    """One register switches both outputs, so channel 2's state is read just before each write and sent back."""

    most_volts: ClassVar[dict[float, float]] = {10e6: 20.0, 30e6: 10.0, math.inf: 5.0}
    counts_per_volt: ClassVar[int] = 1000
    no_offset: ClassVar[Value] = (1000,)

    _outputs: Value = (0, 0)
    """Both outputs as they were last read. Channel 1 also counts as on once it has been told to be."""

    def register(self, number: int, count: int | None = None) -> Value:
        reply = self._ask(f":r{number:02d}=0.")
        said = re.fullmatch(rb":r%02d=([0-9]{1,14}(?:,[0-9]{1,14})*)\.?" % number, reply)
        if not said or count not in (None, said[1].count(b",") + 1):
            raise Glitch(f"it sent {reply[:40]!r} in place of register {number}")
        return tuple(map(int, said[1].split(b",")))

    def _write(self, number: int, value: Value) -> None:
        reply = self._ask(f":w{number:02d}={','.join(map(str, value))}.")
        if reply.rstrip(b".") != b":ok":
            raise Glitch(f"it answered a write to register {number} with {reply[:40]!r}")
        self.link.pause(_GAP)

    def _ask(self, command: str) -> bytes:
        """A line must go in one piece. One that trickles in is acknowledged but not obeyed."""
        self.link.write(command.encode() + b"\r\n")
        return self.link.read_until(b"\n", self.setup.timeout).strip()

    def _recover(self) -> None:
        self.link.write(ASK_MODEL)
        self.link.read_until(b":r00=", self.setup.timeout)
        self.link.drain()

    def _get(self, name: Name) -> Value:
        # The firmware that owners describe reads each system setting one register above the one that sets it.
        if name == "sync" and len(shifted := self.register(_SYNC + 1)) == _REGISTERS[name][1]:
            return shifted
        value = self.register(*_REGISTERS[name])
        if name == "frequency" and value[1] >= len(_UNITS):
            raise Glitch("it gives its frequency in an unknown unit")
        return value

    def _put(self, name: Name, value: Value) -> None:
        self._write(_REGISTERS[name][0], value)

    def _is_on(self) -> bool:
        if max(outputs := self.register(_OUTPUTS, 2)) > 1:
            raise Glitch("it does not say whether its outputs are on")
        self._outputs = outputs
        return bool(outputs[0])

    def _put_output(self, on: bool) -> None:
        if self._is_on() != on:
            self._outputs = (1, self._outputs[1])
            self._write(_OUTPUTS, (int(on), self._outputs[1]))

    def _send_off(self) -> None:
        """While channel 1 is off, the last reading may be old, and sending it back could switch channel 2 on."""
        if self._outputs[0]:
            self.link.write(f":w{_OUTPUTS}=0,{self._outputs[1]}.\r\n".encode())
            self.link.pause(_GAP)

    def _set(self, frequency: float, level: float) -> Drive:
        if self._in_special_mode():
            self._write(_ACTION, (0, 0, 0, 0))
            self._write(_SCREEN, (0,))
            self._switch(False)
            if self._in_special_mode():
                raise Glitch("it does not leave its sweep, pulse or burst mode")
        return super()._set(frequency, level)

    def _in_special_mode(self) -> bool:
        """Whether a sweep, pulse or burst has channel 1. The counter, and a sweep of channel 2, do no harm."""
        running, sweeping, _, pulsing = self.register(_ACTION, 4)
        (screen,) = self.register(_SCREEN, 1)
        return bool(
            screen in _SWEEP_PULSE_OR_BURST_OF_1 or (running and pulsing) or (sweeping and screen not in _SWEEP_OF_2)
        )

    def _counts(self, frequency: float) -> Value:
        return round(100 * frequency), 0

    def _hertz(self, counts: Value) -> float:
        return counts[0] / 100 * _UNITS[counts[1]]

    def _offset_volts(self, counts: Value) -> float:
        return (counts[0] - self.no_offset[0]) / 100
