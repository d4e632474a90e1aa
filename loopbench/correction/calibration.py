"""A calibration: the raw sweeps of the standards with their kit, and the step that corrects a sweep by them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from skrf import Network

from loopbench.arrays import Complexes, Floats
from loopbench.correction import gains
from loopbench.correction.divider import RANGE_ERROR, Divider
from loopbench.correction.divider_terms import measured_divider
from loopbench.correction.inputs import Defined, Input, Measured, find_phase
from loopbench.correction.kit import Kit
from loopbench.correction.standards import REFLECTS, Verification, judge_reflections, judge_thru
from loopbench.correction.steps import Step, Values, two_port
from loopbench.correction.store import CalibrationFile, calibration_text, read_calibration
from loopbench.correction.sweeps import require_one_grid
from loopbench.correction.terms import Direction, Port, correct_both_ways, correct_forward, solve_direction, solve_port
from loopbench.errors import InputError, Notice, about
from loopbench.formats.destination import Destination
from loopbench.formats.kinds import CALIBRATION
from loopbench.formats.writing import tags
from loopbench.units import Given

DRIFT = 0.001
"""The residual error allowed for drift and connectors, where a verification shows no more."""

_POOR = 0.02  # A verification this far off in S is no better than many an analyser with no calibration.
_RAW_MATCH = 0.05  # What a port's match is taken to be, in S, where the standards do not show it.
_DRIVEN = 0.1  # Port 2 was driven if its open and short differ by this share of what they do on port 1.
_ANY_REFLECTION = 0.5**0.5  # Each part of a full reflection of unknown phase, which is what a loop nearly is.


@dataclass(frozen=True, eq=False)
class Calibration:
    """What `calibrate` returns, and `Correction(cal=...)` takes.

    Attributes:
        standards: The raw sweeps, by name: short, open, load, thru and isolation, as far as they were measured.
        kit: What the standards are.
        date, instrument: When and on what they were measured, as far as is known.
        device_correction: Whether the analyser's own calibration was "on" or "off" at the time, or "unknown".
        verifications: The residual errors that known parts have shown.
        hook_up: For an oscilloscope, the resistor and the probe as they were given, by the names of their options.
            Its standards are gains: the thru has both probes on one point, and the open has no loop.
        divider: What those standards have shown. It is None for a network analyser.
        warnings: What is doubtful about the standards or a verification. They travel with every result.
    """

    standards: Mapping[str, Network]
    kit: Kit = field(default_factory=Kit)
    date: str = "unknown"
    instrument: str = "unknown"
    device_correction: str = "unknown"
    verifications: tuple[Verification, ...] = ()
    hook_up: Mapping[str, Given] = field(default_factory=dict)
    divider: Divider | None = field(default=None, init=False)
    warnings: tuple[Notice, ...] = field(init=False)

    def __post_init__(self) -> None:
        if self.hook_up:
            object.__setattr__(self, "divider", measured_divider(gains.typical(self.hook_up), self.standards))
        notices = [] if self.hook_up else self._judged()
        notices += [_poor(each) for each in self.verifications if each.residual > _POOR]
        object.__setattr__(self, "warnings", tuple(notices))

    def _judged(self) -> list[Notice]:
        """What is doubtful about a network analyser's standards. Raises `InputError` where they cannot serve."""
        missing = [name for name in REFLECTS if name not in self.standards]
        if missing and (len(missing) < 3 or "thru" not in self.standards):
            raise InputError("missing-standard", f"A calibration needs {', '.join('--' + name for name in missing)}.")
        require_one_grid(self.standards)
        for name in ("thru", "isolation"):
            if name in self.standards and self.standards[name].nports == 1:
                raise InputError("port-count", f"The {name} needs S21. Save it as a two-port file.")
        if "isolation" in self.standards and "thru" not in self.standards:
            raise InputError("port-count", "The isolation needs a thru to go with it. Add --thru, or leave it out.")
        notices = []
        for port in range(2 if self.method == "solt" else int(self.reflects)):
            raw = {name: self._raw(name, port, port) for name in REFLECTS}
            notices += judge_reflections(self.frequency, raw, " on port 2" * port)
        if "thru" in self.standards:
            leak = self._raw("isolation", 1, 0) if "isolation" in self.standards else None
            notices += judge_thru(self.frequency, self._raw("thru", 1, 0), leak)
        return notices

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Calibration":
        """Open a loopbench calibration, or a NanoVNA-Saver one with ideal standards. The content shows which."""
        stored = read_calibration(path)
        with about(os.fspath(path)):
            return Calibration(*stored)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write one file that holds all of it. `overwrite` replaces a calibration, and never another kind of file."""
        Destination(path, CALIBRATION, force=overwrite).write(self.text())

    def text(self) -> str:
        """What its file holds."""
        parts = (self.standards, self.kit, self.date, self.instrument, self.device_correction, self.verifications)
        return calibration_text(CalibrationFile(*parts, self.hook_up))

    @property
    def frequency(self) -> Floats:
        return np.asarray(next(iter(self.standards.values())).f)

    @property
    def reflects(self) -> bool:
        return "load" in self.standards

    @cached_property
    def method(self) -> str:
        """one-port, response, one-path or solt: the most that the standards allow. An oscilloscope's is divider."""
        if self.divider:
            return "divider"
        if not (self.reflects and "thru" in self.standards):
            return "one-port" if self.reflects else "response"
        if not all(self.standards[name].nports == 2 for name in REFLECTS) or not _both_ways(self.standards["thru"].s):
            return "one-path"
        spans = [np.median(np.abs(self._raw("open", port, port) - self._raw("short", port, port))) for port in (0, 1)]
        return "solt" if spans[1] > _DRIVEN * spans[0] else "one-path"

    @property
    def residual_error(self) -> float:
        return max([RANGE_ERROR if self.divider else DRIFT, *(each.residual for each in self.verifications)])

    def doubts_for(self, sweep: Network) -> list[Notice]:
        """A warning if this is a simulator's calibration and nothing says that the sweep is a simulator's too."""
        if not names_a_simulator(self.instrument) or from_a_simulator(sweep):
            return []
        message = "The calibration was made on a simulator, and this sweep does not say that it was. If the sweep is"
        return [Notice("simulated-calibration", f"{message} real, the result is wrong. Leave out --cal.")]

    def step(self, s: Complexes, symmetric: bool = True) -> tuple[Step, str]:
        """The best correction of a sweep, by what it holds, and the parameter that it leaves raw, if any.

        `symmetric` says that a device that was measured one way only is the same both ways.
        """
        two = s.shape[1] == 2
        has_s11 = bool(s[:, 0, 0].any())
        if not two and not self.reflects:
            message = "the calibration has only a thru, which cannot correct a reflection. Add a short, open and load."
            raise InputError("missing-standard", message)
        if two and not has_s11 and self.method == "one-port":
            message = "the sweep has no S11, and the calibration has no thru with which to correct S21. Add a thru."
            raise InputError("missing-standard", message)
        if not two or self.method == "one-port":
            return Step("calibration", "the calibration", self._port(0), _one_port, self._scale), "S21" * two
        if self.method == "response" or not has_s11:
            inputs = self._path(0) | {"match": Defined(0, _RAW_MATCH)}
            return Step("calibration", "the calibration", inputs, _response, self._scale), "S11" * has_s11
        ports = (0, 1) if self.method == "solt" and _both_ways(s) else (0,)
        inputs = {name: each for port in ports for name, each in (self._port(port) | self._path(port)).items()}
        inputs |= {f"kit thru {i}{j}": self.kit.standards["thru"].input(i, j) for i in (0, 1) for j in (0, 1)}
        if len(ports) == 1 and not symmetric:
            inputs["far reflection"] = Defined(0, _ANY_REFLECTION)
        return Step("calibration", "the calibration", inputs, _two_port, self._scale), ""

    def _raw(self, name: str, row: int, column: int) -> Complexes:
        return np.asarray(self.standards[name].s[:, row, column])

    @property
    def _scale(self) -> float:
        trip = (self._raw("open", 0, 0) - self._raw("short", 0, 0)) / 2 if self.reflects else self._raw("thru", 1, 0)
        return float(np.median(np.abs(trip)))

    def _port(self, port: int) -> dict[str, Input]:
        f = self.frequency
        delay = find_phase(f, self._raw("open", port, port) - self._raw("short", port, port)).delay
        inputs: dict[str, Input] = {
            f"{name} {port}": Measured(f, self._raw(name, port, port), delay) for name in REFLECTS
        }
        inputs |= {f"kit {name}": self.kit.standards[name].input() for name in REFLECTS}
        if "thru" in self.standards:
            # Without the thru's reflection, the other port's match is unknown, and is taken as perfect.
            seen = self._raw("thru", port, port)
            unknown = Measured(f, self._raw("load", port, port), delay, _RAW_MATCH * self._scale)
            inputs[f"thru reflection {port}"] = Measured(f, seen, delay) if seen.any() else unknown
        return inputs

    def _path(self, port: int) -> dict[str, Input]:
        f, leaks = self.frequency, "isolation" in self.standards
        return {
            f"thru {port}": Measured(f, self._raw("thru", 1 - port, port)),
            f"leak {port}": Measured(f, self._raw("isolation", 1 - port, port), 0.0) if leaks else Defined(0),
            "kit thru 10": self.kit.standards["thru"].input(1, 0),
        }


def names_a_simulator(instrument: str) -> bool:
    return "simulated" in instrument.casefold()


def from_a_simulator(sweep: Network) -> bool:
    said = tags(sweep)
    return "simulated" in said or names_a_simulator(said.get("instrument", ""))


def _poor(verification: Verification) -> Notice:
    residual = f"{verification.residual:.2g}"
    return Notice(
        "poor-verification",
        f"The calibration's verification with {verification.part} was off by {residual} in S. That is poor, and widens "
        "every result made with --cal. Check the part's value, the standards and the kit. For a sweep that was saved "
        f"corrected, give --analyser-error {residual}.",
    )


def _both_ways(s: Complexes) -> bool:
    """Whether a sweep has S12 and S22. Analysers that measure one way fill them with zeros, or with copies."""
    return s.shape[1] == 2 and all(
        s[:, row, 1].any() and not np.array_equal(s[:, row, 1], s[:, 1 - row, 0]) for row in (0, 1)
    )


def _port_terms(v: Values, port: int) -> Port:
    return solve_port([v[f"{name} {port}"] for name in REFLECTS], [v[f"kit {name}"] for name in REFLECTS])


def _direction(v: Values, port: int) -> Direction:
    thru = two_port(*(v[f"kit thru {place}"] for place in ("00", "10", "01", "11")))
    passed = v[f"thru {port}"] - v[f"leak {port}"]
    return solve_direction(
        _port_terms(v, port), v[f"thru reflection {port}"], passed, thru[:, ::-1, ::-1] if port else thru
    )


def _one_port(v: Values, s: Complexes) -> Complexes:
    corrected = s.copy()
    corrected[:, 0, 0] = _port_terms(v, 0).corrected(s[:, 0, 0])
    return corrected


def _response(v: Values, s: Complexes) -> Complexes:
    """The ports' mismatch stays in. It acts on what the part reflects, which for one in series or shunt is 1 − S21."""
    corrected = s.copy()
    through = (s[:, 1, 0] - v["leak 0"]) / (v["thru 0"] - v["leak 0"]) * v["kit thru 10"]
    corrected[:, 1, 0] = through * (1 - v["match"] * (1 - through))
    return corrected


def _two_port(v: Values, s: Complexes) -> Complexes:
    """Measured one way only, the device is the same both ways, unless its far reflection is among the inputs."""
    far = 1 if "thru 1" in v else 0
    raw = two_port(s[:, 0, 0], s[:, 1, 0] - v["leak 0"], s[:, 1 - far, far] - v[f"leak {far}"], s[:, far, far])
    forward = _direction(v, 0)
    if "far reflection" in v:
        return correct_forward(forward, raw, v["far reflection"])
    return correct_both_ways(forward, _direction(v, 1) if far else forward, raw)
