"""A JDS6600 function generator, with channel 1 connected to the scene.

The firmware is not public. This follows the clients libsigrok at 1711287 and on1arf/jds6600_python at d24270a, with
the latter's list of registers. How it cuts a setting down, and how long it takes to settle, are assumed.
"""

import math
import re
from collections.abc import Iterable

from loopbench.simulation.instrument import LineInstrument, Reply
from loopbench.simulation.scene import Scene

_SETTLING = 0.05  # s
_HERTZ_PER_COUNT = (1e-2, 1e-2, 1e-2, 1e-5, 1e-8)
_SCREEN_AS_READ = {0: 0, 1: 16, 2: 32, 4: 64, 5: 72, 6: 80, 7: 88, 8: 96, 9: 104}
_SYNCED = (23, 21, 25, 29, 27)  # Channel 1's registers, in the order of the flags. Channel 2's are one higher.
_SYSTEM = range(51, 56)  # These are read one register above the one that writes them.


class Jds6600(LineInstrument):
    """`registers` are numbered as they are read. It starts with both outputs on, as owners' listings show it."""

    keeps_scene_time = True

    def __init__(self, scene: Scene, megahertz: int = 60) -> None:
        super().__init__(scene)
        self.registers: dict[int, list[int]] = {number: [0] for number in range(100)}
        self.registers |= {0: [megahertz], 1: [0], 20: [1, 1], 32: [0] * 4, 40: [100_000], 55: [0] * 5, 56: [15]}
        for channel in (0, 1):
            self.registers |= {23 + channel: [1_000_000, 0], 25 + channel: [5000]}
            self.registers |= {27 + channel: [1000], 29 + channel: [500]}
        self._radiate()

    def _answer(self, line: bytes) -> Iterable[Reply]:
        if not (said := re.fullmatch(rb":([rw])([0-9]{2})=((?:[0-9]{1,12},)*[0-9]{0,12})\.\r?", line)):
            return []
        number, values = int(said[2]), [int(each or 0) for each in said[3].split(b",")]
        return self._read(number, values[0]) if said[1] == b"r" else [self._write(number, values)]

    def panel(self) -> dict[str, object]:
        return {str(number): tuple(self.registers[number]) for number in (*range(20, 34), 55)}

    def _read(self, first: int, more: int) -> list[Reply]:
        numbers = range(first, min(first + more + 1, len(self.registers)))
        lines = [f":r{each:02d}={','.join(map(str, self.registers[each]))}.\r\n".encode() for each in numbers]
        return [Reply(line, line.replace(b"=", b"=?")) for line in lines]

    def _write(self, number: int, values: list[int]) -> Reply:
        """It acknowledges a write whether it obeys it or not."""
        number += number in _SYSTEM
        swept = {80: 23, 88: 24}.get(self.registers[33][0])
        unknown_unit = number in (23, 24) and values[-1] >= len(_HERTZ_PER_COUNT)
        if number >= 20 and number != swept and len(values) == len(self.registers[number]) and not unknown_unit:
            was_on = self.registers[20][0]
            self.registers[number] = [_SCREEN_AS_READ.get(values[0], 0)] if number == 33 else values
            if number in _SYNCED and self.registers[55][_SYNCED.index(number)]:
                self.registers[number + 1] = list(values)
            self._limit(0)
            self._limit(1)
            self._radiate()
            if self.registers[20][0] and not was_on:
                self.scene.settles_at = self.scene.now() + _SETTLING
        return Reply(b":ok\r\n")

    def _hertz(self, channel: int) -> float:
        counts, unit = self.registers[23 + channel]
        return counts * _HERTZ_PER_COUNT[unit] if unit > 2 else counts / 100

    def _limit(self, channel: int) -> None:
        top = 1e6 * (self.registers[0][0] if self.registers[21 + channel] == [0] else 15)
        if self._hertz(channel) > top:
            self.registers[23 + channel] = [round(100 * top), 0]
        most = 20_000 if self._hertz(channel) <= 10e6 else 10_000 if self._hertz(channel) <= 30e6 else 5000
        self.registers[25 + channel] = [min(self.registers[25 + channel][0], most)]

    def _radiate(self) -> None:
        """A sweep stands at its start. Any waveform but the sine, and any pulse or burst, counts as a square."""
        running, sweeping, _, pulsing = self.registers[32]
        hertz = self.registers[40][0] / 100 if sweeping and self.registers[33] != [88] else self._hertz(0)
        fundamental = 4 / math.pi if self.registers[21] != [0] or (running and pulsing) else 1
        emf = fundamental * self.registers[25][0] / 1000 / math.sqrt(8)
        self.scene.drive = (hertz, emf) if self.registers[20][0] else None
