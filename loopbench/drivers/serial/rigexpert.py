"""RigExpert's AA antenna analysers, which report megahertz and ohms.

The simulator follows the client rigexpert/AntScope2 b4faba2, and rigexpert-tool has driven it outside the test suite. A
unit must appear as a serial port, at 38400 or 115200 baud. A scan with a missing reading is taken once more.
"""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from loopbench.arrays import Floats
from loopbench.drivers.instruments import Analyser, Identity, Points, Setup
from loopbench.drivers.link import IMPOSSIBLE_VALUES, Glitch, Link
from loopbench.drivers.serial.text import NUMBER, lines_of, require_count, table

ASK_VERSION = b"VER\r"

_POINT_TIME = 0.1  # s
_NAN = r"[-+]?(?i:nan)"
# In MHz, as AntScope2 limits each model. The first pattern that fits counts.
_RANGES = {
    r"AA-?30\.ZERO": (0.06, 170),
    r"AA-?30 ZERO": (0.06, 30),
    **{rf"AA-?{top}(?![0-9])": (0.06, top) for top in (35, 55)},
    **{
        rf"(AA-?|Stick ){top}(?![0-9])": (0.1, top)
        for top in (30, 54, 170, 200, 230, 500, 520, 600, 650, 700, 1000, 1400, 1500, 2000, 3000)
    },
    r"Stick Pro": (0.1, 600),
    r"Stick XPro|Zero II|^(RigExpert )?Touch": (0.1, 1000),
    r"^(RigExpert )?Match U": (0.1, 500),
    r"^(RigExpert )?Match": (0.1, 690),
}


def _range(version: str) -> tuple[float, float] | None:
    ranges = (ends for model, ends in _RANGES.items() if re.search(model, version, re.IGNORECASE))
    return next(((round(low * 1e6), round(high * 1e6)) for low, high in ranges), None)


def version_in(answer: bytes) -> str | None:
    """The line that names the model, if this is how a RigExpert answers `VER`."""
    lines = lines_of(answer)
    named = [line for line in lines if re.search(r"AA-?[0-9]", line) or _range(line)]
    if named:
        return named[-1]
    return lines[-2] if lines[-1:] == ["OK"] and len(lines) > 1 and lines[-2][0].isalpha() else None


def identify(link: Link, setup: Setup, version: str, baud: int) -> "RigExpert":
    model, firmware = said.groups() if (said := re.fullmatch(r"(.*\S) +([0-9.]+)", version)) else (version, "")
    identity = Identity("rigexpert", f"RigExpert {model.removeprefix('RigExpert ')}", firmware)
    lowest, highest = _range(version) or (0.0, math.inf)
    return RigExpert(link, setup, identity, lowest, highest, settings={"baud": baud}, transmits=False, version=version)


@dataclass(eq=False, kw_only=True)
class RigExpert(Analyser):
    """It does not say whether an owner's calibration is in its readings, and cannot be told to leave one out."""

    version: str
    _powered: bool = False
    _owed: float = 0.0
    _blank: list[int] = field(default_factory=list)

    def prepare(self) -> None:
        self.settings.update(bandwidth=None, correction="unknown")
        self.additions.note("a cable that it adds or subtracts", "unknown")

    def _ask(self, command: str, rows: int = 0) -> list[str]:
        self._owed = rows * _POINT_TIME
        self.link.write(command.encode() + b"\r")
        lines: list[str] = []
        for _ in range(3 * rows + 8):  # Blank lines may come between.
            lines += lines_of(self.link.read_until(b"\n", self.setup.timeout + self._owed))
            if lines[-1:] == ["ERROR"]:
                raise Glitch(f"it refused {command}, which may be outside its range")
            if lines[-1:] == ["OK"]:
                require_count(len(lines) - 1, rows)
                return lines[:-1]
        raise Glitch("its reply does not end")

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        self._powered = True
        for command in ("ON", f"FQ{(start + stop) // 2}", f"SW{stop - start}"):
            self._ask(command)
        rows = self._rows(points)
        if (blank := np.isnan(rows).any(axis=1)).any():
            rows[blank] = self._rows(points)[blank]
            blank = np.isnan(rows).any(axis=1)
        if np.count_nonzero(~blank) < max(points / 2, 2):
            message = f"it has no reading for {np.count_nonzero(blank)} of {points} points, and sends nan."
            raise self.fault("no-answer", f"{message} Check the connection to the device, and sweep a lower range.")
        self._blank = np.flatnonzero(blank).tolist()
        rows[blank] = np.outer(np.linspace(start, stop, points)[blank] / 1e6, [1, 0, 0])
        megahertz, r, x = rows.T
        f, z = np.round(megahertz * 1e6, 3), r + 1j * x
        if (z == -50).any():
            raise Glitch(IMPOSSIBLE_VALUES)
        self.settings.update(start=float(f[0]), stop=float(f[-1]), points=points)
        return Points(f, (z - 50) / (z + 50), None, "unknown")

    def _rows(self, points: int) -> Floats:
        return table(self._ask(f"FRX{points - 1}", points), 3, " *, *", f"(?:{NUMBER}|{_NAN})")

    def _checked(self, grid: Floats, transmission: bool, raw: bool) -> Points:
        """Points with no reading hold their places for the checks, and are then left out."""
        found = super()._checked(grid, transmission, raw)
        return found._replace(f=np.delete(found.f, self._blank), s11=np.delete(found.s11, self._blank))

    def _restore(self) -> None:
        if self._powered:
            self._ask("OFF")

    def _recover(self) -> None:
        """Ask for the version, and skip old replies up to it.

        If that was a version left from an earlier try, the next command gets more than a bare OK, and is tried again.
        """
        self.link.write(b"\r" + ASK_VERSION)
        self.link.read_until(self.version.encode(), self.setup.timeout + self._owed)
        self.link.drain()
