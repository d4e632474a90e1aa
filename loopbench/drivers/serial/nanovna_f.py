"""The NanoVNA-F, and any other NanoVNA without `scan`: its panel's own sweep is moved, and watched.

The simulator follows flyoob/NanoVNA-F 1c4c6b8. With no trigger, one sweep takes as long as two or three of the panel's.
Its points fall on steps of 100 Hz, so a sweep narrower than 10 kHz has fewer of them.
"""

import math
import re
from dataclasses import dataclass
from functools import partial

from loopbench.drivers.link import Glitch
from loopbench.drivers.serial import nanovna_calibration as calibration
from loopbench.drivers.serial import scans
from loopbench.drivers.serial.nanovna import ADDITIONS, NanoVna

GRAIN = 100
"""Its points lie whole multiples of so many hertz above the start."""

_POINT_TIME = 0.03  # s


@dataclass(eq=False, kw_only=True)
class FreeRunning(NanoVna):
    """Every change of range turns the saved calibration on, so the wanted state is set after each."""

    _range: tuple[int, int, int] | None = None

    def _read_settings(self) -> None:
        super()._read_settings()
        self._range = self._read_range()

    def _duration(self, points: int) -> float:
        return points * _POINT_TIME

    def _read_range(self) -> tuple[int, int, int] | None:
        """A start and a stop, or a centre and the negative of a span, and then the points."""
        said = re.fullmatch(r"([0-9]{1,11}) (-?[0-9]{1,11}) ([0-9]{1,5})", " ".join(self.shell.ask("sweep")))
        return (int(said[1]), int(said[2]), int(said[3])) if said else None

    def _set_range(self, first: int, second: int, points: int | None = None) -> None:
        """Its usage is printed even when it obeys, so only reading back shows that it did."""
        if second > 0:
            self.shell.ask(f"sweep {first} {second}" + (f" {points}" if points else ""))
        else:
            self.shell.ask(f"sweep cw {first}")
            if second:
                self.shell.ask(f"sweep span {-second}")
        if (now := self._read_range()) and (now[:2] != (first, second) or points not in (None, now[2])):
            raise Glitch("it did not take the range of its sweep")

    def _scan(self, scan: scans.Scan) -> scans.Traces:
        if "calibration" not in self._undo and not self._reloaded:
            self._reload()
        if "calibration" not in self._undo and (found := calibration.switched(self.shell)) != "unknown":
            self._undo["calibration"] = partial(calibration.switch, self.shell, found)
        if "resume" in self.commands:
            self.shell.do("resume")
        stop = scan.start + math.ceil((scan.stop - scan.start) / GRAIN) * GRAIN
        self._set_range(scan.start, stop, self.most_points if self._range and self._range[2] < scan.points else None)
        if "calibration" in self._undo:
            if scan.raw:
                calibration.switch(self.shell, "off")
            else:
                self._undo["calibration"]()
        return self.reader(self.shell, scan)

    def _load_saved(self) -> None:
        if self._range:
            self._set_range(*self._range[:2])

    def _run_panel(self) -> None:
        if self._range and (now := self._read_range()) != self._range:
            first, second, points = self._range
            self._set_range(first, second, None if now and now[2] == points else points)
        if "resume" in self.commands:
            self.shell.do("resume")

    def _restore(self) -> None:
        self._put_back(*ADDITIONS, "bandwidth", "sweep", "calibration")
