"""RigExpert's AA antenna analysers, which report megahertz and ohms."""

import re
from dataclasses import dataclass

import numpy as np

from loopbench.drivers.instruments import Analyser, Identity, Points, Setup
from loopbench.drivers.link import IMPOSSIBLE_VALUES, Glitch, Link
from loopbench.drivers.serial.text import lines_of, require_count, table

ASK_VERSION = b"VER\r"

_POINT_TIME = 0.1  # s


def version_in(answer: bytes) -> str | None:
    """The line that names the model, if this is how a RigExpert answers `VER`."""
    lines = lines_of(answer)
    named = [line for line in lines if re.search(r"AA-?[0-9]", line)]
    if named:
        return named[-1]
    return lines[-2] if lines[-1:] == ["OK"] and len(lines) > 1 and lines[-2][0].isalpha() else None


def identify(link: Link, setup: Setup, version: str, baud: int) -> "RigExpert":
    model, firmware = said.groups() if (said := re.fullmatch(r"(.*\S) +([0-9.]+)", version)) else (version, "")
    identity = Identity("rigexpert", f"RigExpert {model.removeprefix('RigExpert ')}", firmware)
    return RigExpert(link, setup, identity, settings={"baud": baud}, transmits=False, version=version)


@dataclass(eq=False, kw_only=True)
class RigExpert(Analyser):
    """It does not say whether an owner's calibration is in its readings, and cannot be told to leave one out."""

    version: str
    _powered: bool = False
    _owed: float = 0.0

    def prepare(self) -> None:
        self.settings.update(bandwidth=None, correction="unknown")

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
        megahertz, r, x = table(self._ask(f"FRX{points - 1}", points), 3, " *, *").T
        f, z = np.round(megahertz * 1e6, 3), r + 1j * x
        if (z == -50).any():
            raise Glitch(IMPOSSIBLE_VALUES)
        self.settings.update(start=float(f[0]), stop=float(f[-1]), points=points)
        return Points(f, (z - 50) / (z + 50), None, "unknown")

    def _restore(self) -> None:
        if self._powered:
            self._ask("OFF")

    def _recover(self) -> None:
        """Skip to the version. One left from an earlier try cannot pass for a bare OK, so no sweep starts after it."""
        self.link.write(b"\r" + ASK_VERSION)
        self.link.read_until(self.version.encode(), self.setup.timeout + self._owed)
        self.link.drain()
