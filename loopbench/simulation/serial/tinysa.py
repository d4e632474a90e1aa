"""The tinySA and the tinySA Ultra: a receiver or a generator, never both at once.

They follow erikkaashoek/tinySA at f5d5bed, and the old one at v1.2-61-g791d940.
"""

import copy
import math
import struct
from collections.abc import Callable, Iterable
from typing import ClassVar

import numpy as np

from loopbench.arrays import Floats
from loopbench.simulation.circuits import Z0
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

_UNITS: dict[str, Callable[[float], float]] = {
    "dBm": lambda dbm: dbm,
    "dBmV": lambda dbm: 20 * math.log10(_volts(dbm) * 1e3),
    "dBuV": lambda dbm: 20 * math.log10(_volts(dbm) * 1e6),
    "V": lambda dbm: _volts(dbm),
    "W": lambda dbm: 1e-3 * 10 ** (dbm / 10),
}
_TEMPORARY, _STORED, _MEASURED = range(3)
_STEPS_PER_DB = 32
_ZERO_SPAN_STEP = 300_000  # Hz. What the automatic filter takes for the step when there is none.
_REDRAW = 0.1  # s. An estimate of the time to draw the generator's menu.
_SETTLING = 0.072  # s, from when the sweep takes up new settings.
_MOST_SUBSTEPS = 64  # The firmware has no such limit, which only bounds the work here.


class TinySA(Shell):
    """Starts as a receiver. `level_offset` is the calibration that shifts the limits of its output level, in dB.

    Commands only change settings. The radio takes them up in the sweep loop, so nothing reaches it during a pause.

    Most commands wake the sweep's thread and run in it, and in output mode that thread then redraws the menu. The
    `direct` ones run in the shell's thread, and set the jog lever's flag if they change a setting. A thread that finds
    that flag after redrawing clears every flag. A command that is waiting for it then hangs for `patience` seconds.
    """

    keeps_scene_time = True
    banner = b"tinySA Shell"
    version: ClassVar[str] = "tinySA_v1.4-0-SIMULATED"
    name: ClassVar[str] = "tinySA v0.3"
    max_points: ClassVar[int] = 290
    filters: ClassVar[tuple[float, ...]] = (2.6, 10.6, 32, 112, 335, 620)  # kHz. It has more in between.
    rbw_limits: ClassVar[tuple[float, float]] = (2, 600)  # kHz
    top: ClassVar[int] = 350_000_000
    level_limits: ClassVar[tuple[float, float]] = (-76, -7)  # dBm
    direct: ClassVar[tuple[str, ...]] = ("version", "info", "frequencies", "output")
    patience: ClassVar[float] = 20.0
    zero = 128
    level_offset = 0.0

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self._reset("low", "input")
        self._emitting = self._dirty = False
        self._redrawn_at = self._lever_until = -math.inf
        self._hung_until: float | None = None
        self._unheard = bytearray()
        self._traces = np.full((3, self.max_points), -150.0)
        self.commands |= {
            "version": lambda _: self.version,
            "info": lambda _: f"{self.name}\nVersion: {self.version}\nBuild Time: SIMULATED",
            "mode": self._mode,
            "trace": self._trace,
            "rbw": self._rbw,
            "attenuate": self._attenuate,
            "zero": self._zero,
            "sweep": self._sweep,
            "scan": self._scan,
            "scanraw": self._scanraw,
            "frequencies": lambda _: "\n".join(map(str, self._frequencies)),
            "data": self._data,
            "pause": lambda _: setattr(self, "paused", True),
            "resume": self._resume,
            "freq": self._freq,
            "level": self._level,
            "output": self._output,
        }

    def receive(self, data: bytes) -> Iterable[Reply]:
        """A shell that hangs reads nothing. A simulator speaks only when spoken to, so it gives up only then."""
        self._unheard += data
        replies = []
        if self._hung_until is not None and self.scene.now() >= self._hung_until:
            self._hung_until = None
            replies.append(Reply(b"Command timeout\r\n"))
        while self._unheard and self._hung_until is None:
            line, end, self._unheard = self._unheard.partition(b"\r")
            replies += super().receive(bytes(line + end))
        return replies

    def _run(self, line: str) -> Reply:
        name, now = line.strip().partition(" ")[0], self.scene.now()
        waits = name in self.commands and name not in self.direct
        if waits and now < self._lever_until and not self.paused:
            self._hung_until = now + self.patience
            return Reply(b"")
        self._dirty = False
        reply = super()._run(line)
        if self._dirty and self.mode == "output":
            if waits:
                self._redrawn_at = now + _REDRAW
            else:
                self._lever_until = self._redrawn_at
        return reply

    def panel(self) -> dict[str, object]:
        names = "band mode unit start stop points rbw attenuation lna zero paused output"
        return {name: getattr(self, name) for name in names.split()} | (
            {"frequency": self.start, "level": self.level} if self.mode == "output" else {}
        )

    def _mode(self, arguments: list[str]) -> None:
        usage = "mode low|high input|output"
        band, mode = (
            argument(arguments, usage, ("low", "high")),
            argument(arguments[1:], usage, ("input", "output")),
        )
        if (band, mode) != (self.band, self.mode):
            self._reset(band, mode)
        self._loop()

    def _reset(self, band: str, mode: str) -> None:
        """A change of mode leaves it running and muted, at its highest level."""
        self.band, self.mode, self.unit = band, mode, "dBm"
        self.start, self.stop = (0, self.top) if mode == "input" else (10_000_000, 10_000_000)
        self.points, self.level = self.max_points, self.level_limits[1] + self.level_offset
        self.rbw: float | None = None
        self.attenuation: int | None = None
        self.paused = self.output = self.lna = False
        self._frequencies = grid(self.start, self.stop, self.points)

    def _trace(self, arguments: list[str]) -> None:
        self.unit = argument(arguments, f"trace {{{'|'.join(_UNITS)}}}", tuple(_UNITS))

    def _rbw(self, arguments: list[str]) -> None:
        word = argument(arguments, "rbw {:g}..{:g}|auto".format(*self.rbw_limits))
        if word != "auto" and not self.rbw_limits[0] <= decimal(word) <= self.rbw_limits[1]:
            return self._rbw([])
        self.rbw = None if word == "auto" else decimal(word)
        return None

    def _attenuate(self, arguments: list[str]) -> None:
        word = argument(arguments, "attenuate 0..31|auto", ("auto", *map(str, range(32))))
        self.attenuation = None if word == "auto" else int(word)

    def _zero(self, arguments: list[str]) -> None:
        self.zero = integer(argument(arguments, f"zero {{level}}\n{self.zero}dBm"))

    def _sweep(self, arguments: list[str]) -> str | None:
        if not arguments:
            return f"{self.start} {self.stop} {self.points}"
        if arguments[0] == "cw":
            arguments = arguments[1:2] * 2
        if len(arguments) < 2 or not arguments[0][0].isdigit():
            raise RefusalError("usage: sweep {start(Hz)} {stop(Hz)} [points]")
        self.start, self.stop = sorted(map(_hertz, arguments[:2]))
        if len(arguments) > 2:
            self.points = min(max(unsigned(arguments[2]), 2), self.max_points)
        self._frequencies = grid(self.start, self.stop, self.points)
        self._loop()
        return None

    def _resume(self, _: list[str]) -> None:
        self.paused, self._frequencies = False, grid(self.start, self.stop, self.points)
        self._loop()

    def _request(self, name: str, arguments: list[str]) -> tuple[int, int, int]:
        if len(arguments) < 2:
            raise RefusalError(f"usage: {name} {{start(Hz)}} {{stop(Hz)}} [points]")
        start, stop = map(_hertz, arguments[:2])
        points = unsigned(arguments[2]) if len(arguments) > 2 else self.points
        check_scan(start, stop, points, range(1, self.max_points + 1))
        return start, stop, points

    def _listen(self, frequencies: list[int], step: int) -> Floats:
        """In dBm. A generator hears only noise.

        The automatic filter is twice the step. A narrower one is moved across the step, and the highest reading kept.
        """
        scene = self.scene
        if self.mode == "output":
            scene = copy.copy(scene)
            scene.drive = None
        wanted = self.rbw or 2e-3 * (step or _ZERO_SPAN_STEP)
        width = 1e3 * next((each for each in self.filters if each >= wanted), self.filters[-1])
        count = min(max(math.ceil(2 * step / width), 1), _MOST_SUBSTEPS)
        tuned = np.add.outer((np.arange(count) - count // 2) * step / count, frequencies)
        levels = scene.received(tuned.ravel(), width).reshape(tuned.shape).max(axis=0)
        return np.asarray(np.rint(levels * _STEPS_PER_DB) / _STEPS_PER_DB)

    def _sweep_once(self) -> Floats:
        f = self._frequencies
        return self._listen(f, (f[-1] - f[0]) // max(len(f) - 1, 1))

    def _scan(self, arguments: list[str]) -> Reply | None:
        self._frequencies, self.paused = grid(*self._request("scan", arguments)), True
        self._traces[_MEASURED, : len(self._frequencies)] = self._sweep_once()
        mask = unsigned(arguments[3]) if len(arguments) > 3 else 0
        traces = [trace for bit, trace in ((2, _MEASURED), (4, _STORED), (8, _TEMPORARY)) if mask & bit]
        rows = [
            f"{f} " * (mask & 1) + "".join(f"{self._shown(trace, i)} 0.000000000 " for trace in traces)
            for i, f in enumerate(self._frequencies)
        ]
        return table(rows) if rows[0] else None

    def _scanraw(self, arguments: list[str]) -> Reply:
        start, stop, points = self._request("scanraw", arguments)
        step = (stop - start) // points
        levels = self._listen([start + i * step for i in range(points)], step)
        values = np.clip((levels + self.zero) * _STEPS_PER_DB, 0, 0xFFFF)
        data, marker = b"{" + b"".join(struct.pack("<cH", b"x", int(v)) for v in values) + b"}", 1 + points // 2 * 3
        return Reply(data, data[:marker] + b"?" + data[marker + 1 :])

    def _data(self, arguments: list[str]) -> Reply:
        trace = int(argument(arguments, "data [0-2]", ("0", "1", "2")))
        if trace == _MEASURED and not self.paused:
            self._traces[trace, : len(self._frequencies)] = self._sweep_once()
        return table([self._shown(trace, i) for i in range(len(self._frequencies))])

    def _shown(self, trace: int, point: int) -> str:
        """In the display's unit. The firmware prints -100 with the character that follows 9 as its digit."""
        value = _UNITS[self.unit](self._traces[trace, point])
        return "-:.000000e+01" if value == -100 else f"{value:.6e}"

    def _freq(self, arguments: list[str]) -> None:
        """It pauses, and the frequency goes nowhere."""
        argument(arguments, "freq {frequency(Hz)}")
        self.paused = True

    def _level(self, arguments: list[str]) -> None:
        level = decimal(argument(arguments, "level {:g}..{:g}".format(*self.level_limits)))
        self.level = min(max(level, self.level_limits[0] + self.level_offset), self.level_limits[1] + self.level_offset)
        self._loop()

    def _output(self, arguments: list[str]) -> None:
        self.output = argument(arguments, "output on|off", ("on", "off")) == "on"
        self._loop()

    def _loop(self) -> None:
        """Unless it was emitting itself, it leaves the scene's drive alone, since that may be another instrument's."""
        self._dirty = True
        if self.paused:
            return
        was, self._emitting = self._emitting, self.mode == "output" and self.output
        if self._emitting:
            self.scene.drive = (float(self.start), 2 * _volts(self.level))
            self.scene.settles_at = self.scene.now() + _SETTLING
        elif was:
            self.scene.drive = None


class OldTinySA(TinySA):
    """Firmware from before March 2021, whose scale has a fixed zero."""

    version = "tinySA_v1.2-61-SIMULATED"
    direct = (*TinySA.direct, "sweep", "level")
    patience = math.inf

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        del self.commands["zero"]


class TinySAUltra(TinySA):
    version = "tinySA4_v1.4-0-SIMULATED\nHW Version:V0.4.5.1"
    name = "tinySA ULTRA"
    max_points = 450
    filters = (0.2, 1, 3, 10, 30, 100, 300, 600, 850)
    rbw_limits = (0.2, 850)
    top = 800_000_000
    level_limits = (-115, -18.5)
    zero = 174

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.commands["lna"] = self._lna

    def _lna(self, arguments: list[str]) -> None:
        self.lna = argument(arguments, "lna on|off", ("on", "off")) == "on"


def _hertz(word: str) -> int:
    return round(min(abs(decimal(word)), 1e11))


def _volts(dbm: float) -> float:
    """RMS, across 50 Ω."""
    return math.sqrt(Z0 * 1e-3 * 10 ** (dbm / 10))
