"""The NanoVNA V2 (S-A-A-2) and the LiteVNA: registers, and a FIFO that a free-running sweep fills.

The V2's simulators follow nanovna-v2/NanoVNA2-firmware d9c768b and its tags 20200619 and 20200328. The LiteVNA's
follows the client NanoVNA-Saver c42ddc4. scikit-rf's `NanoVNAv2` drives the newest V2 and the LiteVNA in the tests, and
pynanovna has done so outside them. On d9c768b, version 0.2 read a Q_0 of 900.4, or failed on a step at 5 MHz. A
correction in the firmware stops there, so raw S11 can jump by about 1 %. The V2 Plus4's firmware was not run.

The step is a whole number of hertz, so a sweep can end a little short. The averaging stays as its owner set it.
"""

import struct
from dataclasses import dataclass

import numpy as np

from loopbench.arrays import Complexes
from loopbench.drivers.instruments import Analyser, Identity, Points, Setup
from loopbench.drivers.link import Glitch, Link
from loopbench.errors import InstrumentError

SIGNATURE = b"2"
PADDING = bytes(10)
"""No-ops, enough to finish any register write that was cut off."""

_IDENTIFY, _READ_1, _READ_2, _READ_4, _READ_FIFO = 0x0D, 0x10, 0x11, 0x12, 0x18
_WRITE_1, _WRITE_2, _WRITE_8 = 0x20, 0x21, 0x23
_START, _STEP, _POINTS, _REPEATS, _MODE, _FIFO, _AVERAGES, _VARIANT = 0x00, 0x10, 0x20, 0x22, 0x26, 0x30, 0x40, 0xF0
_DATA_MODE, _SCREEN_MODE = 0, 2
_V2, _PROTOCOL = 2, 1
_LITE = (2, 2)  # Its hardware revision and its firmware's major version
_FIRST_FIRMWARE = (1, 0)
"""It has no screen mode: any mode but 0 starts a stream of samples that only switching off ends."""
_LAST_EARLY_FIRMWARE = (1, 1)
"""Up to this version a sweep's first point is bad, and addresses may wrap at 64. The FIFO then shares its register with
the variant, and the averaging shares its register with the start frequency."""
_RECORD = struct.Struct("<6iH6x")
_MOST_RECORDS = 255
_LAPS = 8  # A point that has not come after so many passes of the sweep is given up.
_POINT_TIME = 0.035  # s


def identify(link: Link, setup: Setup) -> "NanoVnaV2":
    """Changes no setting."""
    link.drain()
    link.write(b"".join(bytes([_READ_1, _VARIANT + i]) for i in range(5)) + bytes([_IDENTIFY]))
    variant, protocol, hardware, major, minor, end = link.read_exactly(6, setup.timeout)
    early = _FIRST_FIRMWARE <= (major, minor) <= _LAST_EARLY_FIRMWARE
    if (protocol, end) != (_PROTOCOL, SIGNATURE[0]) or not (early or variant == _V2):
        raise Glitch("it does not identify itself as a NanoVNA V2 does")
    if major == 0xFF:
        message = f"{link.resource} is a NanoVNA V2 in its bootloader. Switch it off and on, with no button held."
        raise InstrumentError("wrong-instrument", message)
    lite = (hardware, major) == _LITE
    identity = Identity("nanovna-v2", "LiteVNA" if lite else "NanoVNA V2", f"{major}.{minor}")
    leaves = (major, minor) != _FIRST_FIRMWARE
    return NanoVnaV2(link, setup, identity, 50e3, 3e9, most_points=1024, lite=lite, early=early, leaves=leaves)


def _checksum(record: bytes) -> int:
    total = 0x46
    for byte in record[:-1]:
        total = (total ^ (total << 1 | 1) ^ byte) & 0xFF
    return total


@dataclass(eq=False, kw_only=True)
class NanoVnaV2(Analyser):
    """Its data is always raw, and it has no bandwidth to set."""

    lite: bool
    early: bool
    leaves: bool
    """Whether it can be told to give the screen back."""
    _sends_checksums: bool = False
    _screen_taken: bool = False
    _owed: float = 0.0
    _marks: int = 0

    def prepare(self) -> None:
        (averages,) = (1,) if self.early else self._retry(lambda: self._ask(bytes([_READ_1, _AVERAGES]), 1))
        self.settings.update(averages=max(averages, 1), bandwidth=None, correction="off")

    def close(self) -> None:
        try:
            super().close()
        except InstrumentError as error:
            raise InstrumentError(error.code, f"{error.message} Not put back: its screen, left in USB mode.") from None

    def _ask(self, command: bytes, count: int, duration: float = 0.0) -> bytes:
        """Replies have no framing, so a known byte is asked for after each, to show that it had the right length."""
        self._owed = duration
        self.link.write(command + bytes([_IDENTIFY]))
        reply = self.link.read_exactly(count + 1, self.setup.timeout + duration)
        if not reply.endswith(SIGNATURE):
            raise Glitch("its reply has the wrong length")
        return reply[:-1]

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        step = (stop - start) // (points - 1)
        first = self._sweep(start - 1, 1, 2)[1] if self.early else None
        s = self._sweep(start, step, points)
        if first is not None:
            s[0] = first
        f = start + step * np.arange(points, dtype=float)
        self.settings.update(start=float(f[0]), stop=float(f[-1]), points=points)
        return Points(f, s[:, 0], s[:, 1] if transmission else None, "off")

    def _sweep(self, start: int, step: int, points: int) -> Complexes:
        """Rows of S11 and S21. Records start at any index, and a full FIFO drops some until the next lap."""
        self._tune(start, step, points)
        found: dict[int, tuple[complex, complex]] = {}
        budget = _LAPS * (points + _MOST_RECORDS)
        index = -1
        while missing := [i for i in range(points) if i not in found]:
            if budget <= 0:
                raise Glitch("some points of its sweep never came")
            count = min(max((i - index - 1) % points + 1 for i in missing), _MOST_RECORDS)
            budget -= count + _LAPS
            for *parts, index in self._records(count):
                forward, reflected, through = map(complex, parts[::2], parts[1::2])
                if index >= points or not forward:
                    raise Glitch("it sent a record that is not of this sweep")
                found[index] = reflected / forward, through / forward
        return np.array([found[i] for i in range(points)])

    def _tune(self, start: int, step: int, points: int) -> None:
        """The FIFO is emptied last: until then it holds records of the sweep before."""
        self._screen_taken = self.leaves
        writes = [
            struct.pack("<BBB", _WRITE_1, _MODE, _DATA_MODE),
            struct.pack("<BBQ", _WRITE_8, _START, start),
            struct.pack("<BBQ", _WRITE_8, _STEP, step),
            struct.pack("<BBH", _WRITE_2, _POINTS, points),
            struct.pack("<BBH", _WRITE_2, _REPEATS, 1),
            bytes([_READ_4, _START, _READ_4, _STEP, _READ_2, _POINTS]),
        ]
        if struct.unpack("<IIH", self._ask(b"".join(writes), 10)) != (start, step, points):
            raise Glitch("it did not take the sweep's settings")
        self.link.write(bytes([_WRITE_1, _FIFO, _V2]))

    def _records(self, count: int) -> list[tuple[int, ...]]:
        duration = count * _POINT_TIME * self.settings["averages"]
        data = self._ask(bytes([_READ_FIFO, _FIFO, count]), count * _RECORD.size, duration)
        records = [data[at : at + _RECORD.size] for at in range(0, len(data), _RECORD.size)]
        right = sum(_checksum(record) == record[-1] for record in records)
        # Not every firmware is known to send a checksum, so each is held to it once it has shown that it does.
        shown = right > max(count / 2, 2) or (not self.lite and any(record[-1] for record in records))
        self._sends_checksums |= shown
        if self._sends_checksums and right < count:
            raise Glitch("a record failed its checksum")
        return list(_RECORD.iter_unpack(data))

    def _restore(self) -> None:
        if self._screen_taken:
            self._ask(bytes([_WRITE_1, _MODE, _SCREEN_MODE]), 0)

    def _recover(self) -> None:
        """Skip old replies up to a mark that has not been sent before.

        The V2 echoes nothing. So the mark is a count in binary, spelt by two harmless questions whose answers differ.
        """
        self._marks += 1
        bits = [bit == "1" for bit in f"{'1' * 12}0{self._marks % 256:08b}0"]
        questions = b"".join(bytes([_IDENTIFY] if bit else [_READ_1, _VARIANT + 1]) for bit in bits)
        self.link.write(PADDING + questions)
        self.link.read_until(bytes(SIGNATURE[0] if bit else _PROTOCOL for bit in bits), self.setup.timeout + self._owed)
