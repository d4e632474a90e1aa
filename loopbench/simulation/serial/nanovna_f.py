"""The NanoVNA-F, and the later analysers with a shell like it, whose firmware is not published."""

import re

from loopbench.simulation.instrument import Reply
from loopbench.simulation.scene import Scene
from loopbench.simulation.serial.nanovna import NanoVNA
from loopbench.simulation.serial.shell import RefusalError, integer

_SWEEP_USAGE = "usage: sweep {start(Hz)} [stop(Hz)]\n\tsweep {start|stop|center|span|cw} {freq(Hz)}"
_GRAIN = 100  # Hz


class NanoVNAF(NanoVNA):
    """Follows flyoob/NanoVNA-F 1c4c6b8, which has no `scan`. Later firmware `identifies` itself.

    Every change of range loads the saved calibration and turns it on.
    """

    line_ends = b"\r\n"
    stale = 1.0
    waits = frozenset({"data", "freq"})
    reloads = True

    def __init__(self, scene: Scene, identifies: bool = True) -> None:
        super().__init__(scene)
        self.centred = False
        if identifies:
            self.commands |= {
                "version": lambda _: "0.1.4-SIMULATED",
                "info": lambda _: "Model: NanoVNA-F\nBuild Time: SIMULATED",
            }

    def panel(self) -> dict[str, object]:
        return super().panel() | {"centred": self.centred}

    def _grid(self) -> list[int]:
        steps = (self.stop - self.start) // _GRAIN
        return [self.start + steps * i // (self.points - 1) * _GRAIN for i in range(self.points)]

    def _follow_grid(self) -> None:
        self._reload()

    def _resume(self, _: list[str]) -> None:
        self.paused = False

    def _sweep(self, arguments: list[str]) -> str | None:
        """With bare numbers it prints its usage even when it obeys. A span is reported as a negative stop."""
        if not arguments:
            centre = (self.start + self.stop) // 2
            first, second = (centre, self.start - self.stop) if self.centred else (self.start, self.stop)
            return f"{first} {second} {self.points}"
        if len(arguments) in (2, 3) and arguments[0] in ("start", "stop", "center", "span", "cw"):
            self._set(arguments[0], integer(arguments[1]))
            return None
        if len(arguments) <= 3 and integer(arguments[0]):
            for name, word in zip(("start", "stop"), arguments, strict=False):
                self._set(name, integer(word))
        return _SWEEP_USAGE

    def _set(self, name: str, value: int) -> None:
        hertz = max(value, self.lowest)
        self.centred = name not in ("start", "stop")
        if name == "start":
            self.start, self.stop = hertz, max(self.stop, hertz)
        elif name == "stop":
            self.start, self.stop = min(self.start, hertz), hertz
        elif name == "span":
            half = max(value, 0) // 2
            centre = max((self.start + self.stop) // 2, self.lowest + half)
            self.start, self.stop = centre - half, centre + half
        else:
            half = 0 if name == "cw" else min((self.stop - self.start) // 2, hertz - self.lowest)
            self.start, self.stop = hertz - half, hertz + half
        self._restart()


class Scanning(NanoVNA):
    """The NanoVNA-F V2, as owners' captures show it. Its mask has no bit for raw data.

    Where nothing is known it takes the harder case: a scan overwrites the panel's sweep, and every command that
    touches the sweep waits for it.
    """

    line_ends = b"\r\n"
    waits = frozenset({"cal", "data", "frequencies", "scan", "sweep"})
    fewest_points = 11
    decimals = 6

    def __init__(self, scene: Scene, model: str, version: str, max_points: int, top: str) -> None:
        super().__init__(scene, max_points)
        self.flags = "load open short thru"
        self.commands |= {
            "help": lambda _: "\n".join(["There are all commands", *(f"{n}:  usage: {n}" for n in self.commands)]),
            "version": lambda _: f"{version}-SIMULATED",
            "info": lambda _: f"Model:      {model}\nFrequency:  50k ~ {top}\nBuild time: SIMULATED",
            "scan": self._scan,
        }

    def _hertz(self, word: str) -> int:
        """Frequencies run past 32 bits."""
        digits = re.match("[0-9]{1,10}", word)
        return int(digits[0]) if digits else 0

    def _set_points(self, points: int) -> None:
        self.points = min(max(points, self.fewest_points), self.max_points)

    def _scan(self, arguments: list[str]) -> Reply | None:
        if len(arguments) > 2 and not self.fewest_points <= self._hertz(arguments[2]) <= self.max_points:
            raise RefusalError(f"sweep points exceeds range {self.fewest_points} -{self.max_points}")
        mask = self._scan_request(arguments)
        self.start, self.stop, self.points = self._frequencies[0], self._frequencies[-1], len(self._frequencies)
        self._measure()
        return self._scan_text(mask)


class JNCRadio(Scanning):
    """As NanoVNA-Saver drives its early firmware: a scan prints nothing, and the memory is read afterwards."""

    def _scan_text(self, mask: int) -> None:
        return None


class SV(JNCRadio):
    """The SV4401A and SV6301A, as NanoVNA-Saver drives them."""

    fewest_points = 101
