"""A RigExpert AA antenna analyser, which reports megahertz and ohms.

The firmware is not public. This follows the maker's notes on data exchange, and its client AntScope2 at b4faba2.
"""

import re
from collections.abc import Iterable

import numpy as np

from loopbench.simulation.circuits import Z0
from loopbench.simulation.instrument import LineInstrument, Reply
from loopbench.simulation.scene import Scene
from loopbench.simulation.serial.shell import table

_OK, _ERROR = b"OK\r\n", b"ERROR\r\n"
# These two bound the simulator's memory. The instrument's own limits are not known.
_MAX_STEPS = 100_000


class RigExpert(LineInstrument):
    """`blanks` holds, for each coming sweep, the points that read nan.

    What a unit does outside its range is not known. This one has no reading there.
    """

    line_end = rb"[\r\n]"

    def __init__(self, scene: Scene, model: str = "AA-170", lowest: float = 100e3, highest: float = 170e6) -> None:
        super().__init__(scene)
        self.model, self.lowest, self.highest = model, lowest, highest
        self.blanks: list[list[int]] = []
        self.centre, self.span = 15_000_000, 10_000_000
        self.on = False

    def _answer(self, line: bytes) -> Iterable[Reply]:
        return [self._run(line.strip().upper())] if line.strip() else []

    def panel(self) -> dict[str, object]:
        """The centre and span are left out, since no command reads them."""
        return {"on": self.on}

    def _run(self, line: bytes) -> Reply:
        if line == b"VER":
            return Reply(f"{self.model} 401 SIMULATED\r\n".encode())
        if line in (b"ON", b"OFF"):
            self.on = line == b"ON"
            return Reply(_OK)
        match = re.fullmatch(rb"(FQ|SW|FRX)([0-9]{1,10})", line)
        if not match:
            return Reply(_ERROR)
        if match[1] == b"FRX":
            return self._sweep(int(match[2]))
        setattr(self, "centre" if match[1] == b"FQ" else "span", int(match[2]))
        return Reply(_OK)

    def _sweep(self, steps: int) -> Reply:
        if steps > _MAX_STEPS or self.span > 2 * self.centre:
            return Reply(_ERROR)
        f = np.rint(self.centre + self.span * np.linspace(-0.5, 0.5, steps + 1))
        s11, _ = self.scene.measure(f, 1000, True)
        z = Z0 * (1 + s11) / (1 - s11)
        blank = np.isin(np.arange(len(f)), self.blanks.pop(0) if self.blanks else [])
        z[blank | (f < self.lowest) | (f > self.highest)] = complex(np.nan, np.nan)
        rows = table([f"{hz / 1e6:.6f},{ohms.real:.2f},{ohms.imag:.2f}" for hz, ohms in zip(f, z, strict=True)])
        return Reply(rows.data + _OK, rows.garbled and rows.garbled + _OK)
