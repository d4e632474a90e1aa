"""What the NanoVNAs with a text shell share: the panel, the memory, the calibration, and the time that they take."""

import copy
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

FREQUENCY, S11, S21, NO_CALIBRATION, NO_DELAY, NO_OFFSET, BINARY = 1, 2, 4, 8, 16, 32, 128
_RETUNING = 0.002  # s for each point
_SCAN_USAGE = "usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"


class NanoVNA(Shell):
    """What the firmwares share.

    The free-running sweep is measured only when `data` asks for it. After a change of span it is unfinished until
    `sweep_time` seconds have passed or `data` has been read once: that reading has the share `stale` of old points.

    Nothing sleeps. `clock` adds up the seconds for which the instrument would have kept its client waiting: for each
    scan, and for the whole of a running sweep before each command in `waits`.

    Firmware that `reloads` holds error terms for one grid only, and gets those for another from the saved slot.
    `calibration` numbers the one in use, and `saved` the one in the slot, which is None if that is empty.
    """

    waits: ClassVar[frozenset[str]] = frozenset()
    reloads: ClassVar[bool] = False
    fewest_points: ClassVar[int] = 1
    decimals: ClassVar[int] = 9
    stale: ClassVar[float] = 0.0
    automatic_power: ClassVar[int] = -1
    sweep_time = 0.2

    def __init__(self, scene: Scene, max_points: int = 101, lowest: int = 50_000) -> None:
        super().__init__(scene)
        self.max_points, self.lowest = max_points, lowest
        self.start, self.stop, self.points = 50_000, 900_000_000, 101
        self.paused = False
        self.calibrated = self.corrected = True
        self.flags = "load isoln Es Er Et"
        self.calibration = 0
        self.saved: int | None = 0
        self.clock = 0.0
        self.delay = 0.0  # ps
        self.s21_offset = 0.0  # dB, set on the front panel
        self.bandwidth = 1000.0
        self.power = self.automatic_power
        self._frequencies = self._terms = self._grid()
        self._finishing = False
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
        names = "start stop points paused calibrated corrected calibration delay s21_offset bandwidth power"
        fits = not self.reloads or self._terms == self._frequencies
        return {name: getattr(self, name) for name in names.split()} | {"terms_fit": fits}

    def _run(self, line: str) -> Reply:
        if line.partition(" ")[0] in self.waits and (self._finishing or not self.paused):
            self._spend(self.points)
            self._finishing = False
        return super()._run(line)

    def _spend(self, points: int) -> None:
        self.clock += points * (_RETUNING + 2 / self.bandwidth)

    def _grid(self) -> list[int]:
        return grid(self.start, self.stop, self.points)

    def _hertz(self, word: str) -> int:
        return unsigned(word)

    def _follow_grid(self) -> None:
        if self.corrected:
            self._reload()

    def _reload(self) -> None:
        if self.reloads and self.saved is not None:
            self.calibration, self._terms = self.saved, self._frequencies
            self.calibrated = self.corrected = True

    def _measure(self, mask: int = 0, first: int = 0) -> None:
        """Sweeps into memory, from the point `first` on."""
        f = np.array(self._frequencies[first:], dtype=float)
        corrected = self.corrected and not mask & NO_CALIBRATION
        at = self._terms_at()[first:] if corrected else f
        traces = np.empty((2, len(f)), dtype=complex)
        traces[:, at == f] = self.scene.measure(f[at == f], self.bandwidth, corrected)
        if (wrong := at != f).any():
            traces[:, wrong] = self._correct_as_at(at[wrong], *self.scene.measure(f[wrong], self.bandwidth, False))
        if not mask & NO_DELAY:
            traces *= np.exp(2j * np.pi * f * self.delay * 1e-12)
        if not mask & NO_OFFSET:
            traces[1] *= 10 ** (self.s21_offset / 20)
        self._memory[:, first : first + len(f)] = traces

    def _terms_at(self) -> Floats:
        """For each point, the frequency whose error terms it is corrected with."""
        return np.resize(self._terms if self.reloads else self._frequencies, len(self._frequencies)).astype(float)

    def _correct_as_at(self, f: Floats, s11: Complexes, s21: Complexes) -> Complexes:
        """Applies the maps from raw to corrected readings that the standards give at other frequencies."""
        bench = copy.copy(self.scene)
        bench.noise = 0
        readings = []
        for standard in ("short", "open", "load", "thru"):
            bench.attached = standard
            readings.append([bench.measure(f, 1, on) for on in (False, True)])
        *reflections, (raw_thru, thru) = readings
        raw, shown = np.array(reflections)[:, :, 0].transpose(1, 2, 0)
        a, b, c = np.linalg.solve(np.dstack([raw, np.ones(raw.shape), -raw * shown]), shown[..., None])[..., 0].T
        return np.array([(a * s11 + b) / (c * s11 + 1), s21 * thru[1] / raw_thru[1]])

    def _restart(self) -> None:
        self._frequencies = self._grid()
        self._follow_grid()
        self._unread, self._unfinished, self._since = set(), True, time.monotonic()

    def _sweep(self, arguments: list[str]) -> str | None:
        if not arguments:
            return f"{self.start} {self.stop} {self.points}"
        hertz = [max(self._hertz(word), self.lowest) for word in arguments]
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
        """The first firmwares have no point count to set."""

    def _data(self, arguments: list[str]) -> Reply | str:
        channel = int(argument(arguments or ["0"], "data [array]", list("0123456")))
        if channel > 1:
            terms = np.exp(1j * (self.calibration + channel + np.resize(self._terms, self.points) * 1e-8)) / 20
            return "\n".join(f"{term.real:.9f} {term.imag:.9f}" for term in terms)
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
            return f"{self.flags} " * self.calibrated + "cal'ed " * self.corrected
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
        self._finishing |= not self.paused
        self.paused = True

    def _resume(self, _: list[str]) -> None:
        self.paused = False
        self._restart()

    def _scan_request(self, arguments: list[str]) -> int:
        """Takes up the grid of a scan, and returns its mask."""
        if len(arguments) < 2:
            raise RefusalError(_SCAN_USAGE)
        start, stop, *rest = map(self._hertz, arguments)
        points = rest[0] if rest else self.points
        check_scan(start, stop, points, range(self.fewest_points, self.max_points + 1))
        self._frequencies, self.paused = grid(start, stop, points), True
        self._spend(points)
        return rest[1] & 0xFFFF if len(rest) > 1 else 0

    def _scanned(self, mask: int) -> list[list[float]]:
        """The parts of the S-parameters that the mask selects, for each point."""
        chosen = self._memory[[bool(mask & S11), bool(mask & S21)], : len(self._frequencies)]
        return [[part for s in point for part in (s.real, s.imag)] for point in chosen.T.tolist()]

    def _scan_text(self, mask: int) -> Reply | None:
        rows = [
            f"{f} " * (mask & FREQUENCY) + "".join(f"{part:.{self.decimals}f} " for part in parts)
            for f, parts in zip(self._frequencies, self._scanned(mask), strict=True)
        ]
        return table(rows) if rows[0] else None
