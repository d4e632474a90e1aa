"""The NanoVNAs with a text shell: edy555's firmware, DiSlord's, and the NanoVNA-F's."""

import copy
import struct
import time
from typing import ClassVar

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.simulation.instrument import Reply
from loopbench.simulation.scene import Scene
from loopbench.simulation.serial.shell import (
    RefusalError,
    Shell,
    argument,
    check_scan,
    decimal,
    grid,
    integer,
    table,
    unsigned,
)

_FREQUENCY, _S11, _S21, _NO_CALIBRATION, _NO_DELAY, _NO_OFFSET, _BINARY = 1, 2, 4, 8, 16, 32, 128
_SCAN_USAGE = "usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"


class NanoVNA(Shell):
    """What the firmwares share.

    The free-running sweep is measured only when `data` asks for it. After a change of span it is unfinished until
    `sweep_time` seconds have passed or `data` has been read once: that reading has the share `stale` of old points.
    """

    stale: ClassVar[float] = 0.0
    automatic_power: ClassVar[int] = -1
    sweep_time = 0.2

    def __init__(self, scene: Scene, max_points: int = 101, lowest: int = 50_000) -> None:
        super().__init__(scene)
        self.max_points, self.lowest = max_points, lowest
        self.start, self.stop, self.points = 50_000, 900_000_000, 101
        self.paused = False
        self.calibrated = self.corrected = True
        self.delay = 0.0  # ps
        self.s21_offset = 0.0  # dB, set on the front panel
        self.bandwidth = 1000.0
        self.power = self.automatic_power
        self._frequencies = grid(self.start, self.stop, self.points)
        self._memory = np.zeros((2, max_points), dtype=complex)
        self._unread: set[int] = set()
        self._unfinished = False
        self._since = time.monotonic()
        self.commands |= {
            "sweep": self._sweep,
            "frequencies": lambda _: "\n".join(map(str, self._frequencies)),
            "data": self._data,
            "freq": self._freq,
            "power": self._power,
            "cal": self._cal,
            "edelay": self._edelay,
            "pause": self._pause,
            "resume": self._resume,
        }

    def panel(self) -> dict[str, object]:
        names = "start stop points paused calibrated corrected delay s21_offset bandwidth power"
        return {name: getattr(self, name) for name in names.split()}

    def _measure(self, mask: int = 0, first: int = 0) -> None:
        """Sweeps into memory, from the point `first` on."""
        f = np.array(self._frequencies[first:], dtype=float)
        traces = self._traces(f, self.corrected and not mask & _NO_CALIBRATION)
        if not mask & _NO_DELAY:
            traces *= np.exp(2j * np.pi * f * self.delay * 1e-12)
        if not mask & _NO_OFFSET:
            traces[1] *= 10 ** (self.s21_offset / 20)
        self._memory[:, first : first + len(f)] = traces

    def _traces(self, f: Floats, corrected: bool) -> Complexes:
        return np.array(self.scene.measure(f, self.bandwidth, corrected))

    def _restart(self) -> None:
        self._frequencies = grid(self.start, self.stop, self.points)
        self._unread, self._unfinished, self._since = set(), True, time.monotonic()

    def _sweep(self, arguments: list[str]) -> str | None:
        if not arguments:
            return f"{self.start} {self.stop} {self.points}"
        hertz = [max(unsigned(word), self.lowest) for word in arguments]
        if len(arguments) == 2 and arguments[0] in ("start", "stop", "cw"):
            start = min(self.start, hertz[1]) if arguments[0] == "stop" else hertz[1]
            stop = max(self.stop, hertz[1]) if arguments[0] == "start" else hertz[1]
        elif unsigned(arguments[0]):
            stop = hertz[1] if len(hertz) > 1 else max(self.stop, hertz[0])
            start = min(hertz[0], stop)
            if len(arguments) > 2:
                self._set_points(unsigned(arguments[2]))
        else:
            raise RefusalError("usage: sweep {start(Hz)} [stop(Hz)] [points]")
        self.start, self.stop = start, stop
        self._restart()
        return None

    def _set_points(self, points: int) -> None:
        """Only DiSlord's firmware keeps a point count."""

    def _data(self, arguments: list[str]) -> Reply:
        channel = int(argument(arguments or ["0"], "data [array]", ("0", "1")))
        if not self.paused:
            swept = time.monotonic() - self._since > self.sweep_time
            if self._unfinished and self.stale and not swept:
                self._measure(first=round(self.stale * len(self._frequencies)))
            elif swept or channel not in self._unread:
                self._measure()
                self._unread, self._since = {0, 1}, time.monotonic()
            self._unfinished = False
            self._unread.discard(channel)
        return table([f"{s.real:.9f} {s.imag:.9f}" for s in self._memory[channel, : self.points]])

    def _freq(self, arguments: list[str]) -> None:
        argument(arguments, "freq {frequency(Hz)}")
        self.paused = True

    def _power(self, arguments: list[str]) -> None:
        power = integer(argument(arguments, "power {0-3|-1}"))
        self.power = power if 0 <= power <= 3 else self.automatic_power

    def _cal(self, arguments: list[str]) -> str | None:
        if not arguments:
            return "Es Er Et " * self.calibrated + "cal'ed " * self.corrected
        action = argument(arguments, "cal [on|off|reset]", ("on", "off", "reset"))
        self.calibrated &= action != "reset"
        self.corrected = self.calibrated and action == "on"
        self._unread.clear()
        return None

    def _edelay(self, arguments: list[str]) -> str | None:
        if not arguments:
            return f"{self.delay:.9f}"
        self.delay = decimal(arguments[0])
        self._unread.clear()
        return None

    def _pause(self, _: list[str]) -> None:
        """Memory keeps the last sweep, if there has been time for one."""
        if not self.paused and self._unfinished and time.monotonic() - self._since > self.sweep_time:
            self._measure()
        self.paused = True

    def _resume(self, _: list[str]) -> None:
        self.paused = False
        self._restart()

    def _scan_request(self, arguments: list[str]) -> int:
        """Takes up the grid of a scan, and returns its mask."""
        if len(arguments) < 2:
            raise RefusalError(_SCAN_USAGE)
        start, stop, *rest = map(unsigned, arguments)
        points = rest[0] if rest else self.points
        check_scan(start, stop, points, range(1, self.max_points + 1))
        self._frequencies, self.paused = grid(start, stop, points), True
        return rest[1] & 0xFFFF if len(rest) > 1 else 0

    def _scanned(self, mask: int) -> list[list[float]]:
        """The parts of the S-parameters that the mask selects, for each point."""
        chosen = self._memory[[bool(mask & _S11), bool(mask & _S21)], : len(self._frequencies)]
        return [[part for s in point for part in (s.real, s.imag)] for point in chosen.T.tolist()]

    def _scan_text(self, mask: int) -> Reply | None:
        rows = [
            f"{f} " * (mask & _FREQUENCY) + "".join(f"{part:.9f} " for part in parts)
            for f, parts in zip(self._frequencies, self._scanned(mask), strict=True)
        ]
        return table(rows) if rows[0] else None


class Edy555(NanoVNA):
    """The original firmware. Its `data` waits for a running sweep."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.commands |= {
            "version": lambda _: "0.8.0-SIMULATED",
            "info": lambda _: "NanoVNA\nVersion: 0.8.0-SIMULATED\nBuild Time: SIMULATED",
            "scan": self._scan,
            "bandwidth": self._bandwidth,
        }

    def _scan(self, arguments: list[str]) -> Reply | None:
        mask = self._scan_request(arguments)
        self._measure()
        return self._scan_text(mask)

    def _bandwidth(self, arguments: list[str]) -> None:
        choices = ("1000", "300", "100", "30", "10")
        self.bandwidth = float(argument(arguments, f"bandwidth {{{'|'.join(choices)}}}", choices))


class DiSlord(NanoVNA):
    """The firmware of the NanoVNA-H and -H4. Outside `calibration_span` it silently corrects as at the nearer end."""

    line_length = 63
    stale = 0.5
    automatic_power = 255
    widest = 4000
    calibration_span = (50e3, 900e6)

    def __init__(self, scene: Scene, board: str, version: str, max_points: int, lowest: int) -> None:
        super().__init__(scene, max_points, lowest)
        version += "-SIMULATED"
        build = f"[p:{max_points}, IF:12k, ADC:192k, Lcd:{'480x320' if max_points > 101 else '320x240'}]"
        self.commands |= {
            "version": lambda _: version,
            "info": lambda _: f"Board: {board}\nVersion: {version} {build}\nBuild Time: SIMULATED",
            "scan": self._scan,
            "scan_bin": lambda arguments: self._scan(arguments, _BINARY),
            "bandwidth": self._bandwidth,
        }

    def _traces(self, f: Floats, corrected: bool) -> Complexes:
        ends = np.clip(f, *self.calibration_span)
        if not corrected or (ends == f).all():
            return super()._traces(f, corrected)
        traces = np.empty((2, len(f)), dtype=complex)
        traces[:, ends == f] = super()._traces(f[ends == f], True)
        for end in np.unique(ends[ends != f]):
            beyond = (ends == end) & (f != end)
            traces[:, beyond] = self._correct_as_at(end, *super()._traces(f[beyond], False))
        return traces

    def _correct_as_at(self, frequency: float, s11: Complexes, s21: Complexes) -> Complexes:
        """Applies the map from raw to corrected readings that the standards give at one frequency."""
        bench = copy.copy(self.scene)
        bench.noise = 0
        readings = []
        for standard in ("short", "open", "load", "thru"):
            bench.attached = standard
            readings.append([np.ravel(bench.measure(np.array([frequency]), 1, on)) for on in (False, True)])
        *reflections, (raw_thru, thru) = readings
        raw, shown = np.array(reflections)[:, :, 0].T
        a, b, c = np.linalg.solve(np.column_stack([raw, np.ones(3), -raw * shown]), shown)
        return np.array([(a * s11 + b) / (c * s11 + 1), s21 * thru[1] / raw_thru[1]])

    def _set_points(self, points: int) -> None:
        self.points = min(max(points, 21), self.max_points)

    def _scan(self, arguments: list[str], implied: int = 0) -> Reply | None:
        mask = self._scan_request(arguments) | implied
        self.points = len(self._frequencies)
        if mask & (_S11 | _S21) or not mask & _FREQUENCY:
            self._measure(mask)
        if not mask & _BINARY:
            return self._scan_text(mask)
        body = b"".join(
            struct.pack("<I", f) * (mask & _FREQUENCY) + struct.pack(f"<{len(parts)}f", *parts)
            for f, parts in zip(self._frequencies, self._scanned(mask), strict=True)
        )
        return Reply(*(struct.pack("<HH", header, self.points) + body for header in (mask, mask ^ 0x5500)))

    def _bandwidth(self, arguments: list[str]) -> str:
        """The argument is a count, unless a second one follows it."""
        if len(arguments) == 1:
            self.bandwidth = self.widest / ((unsigned(arguments[0]) & 511) + 1)
        elif arguments:
            self.bandwidth = self.widest / min(max(self.widest // max(unsigned(arguments[0]), 1), 1), 512)
        return f"bandwidth {round(self.widest / self.bandwidth) - 1} ({int(self.bandwidth)}Hz)"

    def _power(self, arguments: list[str]) -> None:
        argument(arguments, f"power {{0-3}}|{{255 - auto}}\npower: {self.power}")
        super()._power(arguments)


class NanoVNAF(NanoVNA):
    """Has no `scan`. The published firmware, which `identifies=False` selects, also lacks `info` and `version`."""

    line_ends = b"\r\n"
    stale = 1.0

    def __init__(self, scene: Scene, identifies: bool = True) -> None:
        super().__init__(scene)
        if identifies:
            self.commands |= {
                "version": lambda _: "0.1.4-SIMULATED",
                "info": lambda _: "Model: NanoVNA-F\nBuild Time: SIMULATED",
            }
