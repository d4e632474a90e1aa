"""A cable from its sweeps with the far end open and shorted."""

from typing import NamedTuple

import numpy as np
from skrf import Network

from loopbench.arrays import Complexes, Floats
from loopbench.correction.coax import Coax
from loopbench.correction.inputs import Defined, Input, Measured, find_phase
from loopbench.correction.standards import judge_reflections
from loopbench.correction.steps import Z0, Step, Values, behind, two_port
from loopbench.correction.terms import solve_port
from loopbench.errors import Notice
from loopbench.theory.constants import C_0, DB_PER_NEPER
from loopbench.units import format_value

_STRUCTURE = 0.002  # What a real cable and its connectors reflect beyond a uniform line's, in S.
_ENDS = 0.001  # The short's resistance and the open's fringing, in S.
_END_DELAY = 50e-12  # How far the open and the short may lie from the cable's true end, in seconds.
_LEAST_GAIN = 0.01  # In nepers. A smaller gain may be drift, and is no sign of a missing calibration.
_SOLID, _FOAM = 0.66, 0.83  # The usual velocity factors of polyethylene.


class Fact(NamedTuple):
    value: float
    u: float
    unit: str


class MeasuredCable:
    """An open and a short determine a symmetric cable, except where it is an odd number of quarter waves long.

    So the line's impedance is fitted across the sweep. It gives what a load at the far end would read, and that
    stands in as the third standard of a one-port calibration. `error` is the sweeps' residual error in S.
    """

    def __init__(self, opened: Network, shorted: Network, error: float, coax: Coax | None = None) -> None:
        f, o, s = opened.f, opened.s[:, 0, 0], shorted.s[:, 0, 0]
        self.f, self.error, self.coax = f, error, coax
        self.warnings = judge_reflections(f, {"open": o, "short": s}, " of the cable")
        self.impedance, self.impedance_error = _fit_impedance(f, o, s, error)
        step = (self.impedance - Z0) / (self.impedance + Z0)
        trip = ((o - step) / (1 - step * o) - (s - step) / (1 - step * s)) / 2
        self.phase, self.loss = find_phase(f, trip), -np.log(np.abs(trip) + 1e-30)
        if np.median(self.loss) < -max(3 * error, _LEAST_GAIN):
            message = "The cable gives back more than it is sent, so its sweeps are not calibrated. Give --cal."
            self.warnings.append(Notice("non-passive", message))

        load = step * (1 - trip) / (1 - step**2 * trip)
        # A load would read (o + s) / (2 + o − s). That corrects the fitted value wherever the divisor is not small.
        lever = 2 + o - s
        change = lever.conj() * (o + s - lever * load) / (np.abs(lever) ** 2 + 1)
        doubt = float(np.hypot(_STRUCTURE, np.median(np.abs(change))))
        delay = self.phase.delay
        inputs: dict[str, Input] = {"open": Measured(f, o, delay, _ENDS), "short": Measured(f, s, delay, _ENDS)}
        inputs |= {"load": Measured(f, load + change, delay, doubt), "one way": Defined(self._one_way)}
        self.step = Step("cable", "the cable", inputs, _remove, float(np.median(np.abs(trip))))

    def _one_way(self, f: Floats) -> Complexes:
        return np.asarray(np.exp(0.5j * self.phase.at(f)))

    def facts(self, frequency: float) -> dict[str, Fact]:
        """Delay and loss are for the round trip. The length needs the type's velocity factor."""
        f = self.f
        near = np.argsort(np.abs(f - frequency))[: max(len(f) // 10, 3)]
        shape = np.sqrt(f[near] / frequency)
        loss = float(self.loss[near] @ shape / (shape @ shape))
        # Skin effect slows the wave at low frequency, and a phase error passes for delay over a narrow sweep.
        bend = (np.ptp(self.loss) / 2 + self.error) / (2 * np.pi * (f[-1] - f[0]))
        delay, doubt = self.phase.delay, float(np.hypot(bend, _END_DELAY))
        metres = C_0 / 2
        facts = {
            "cable_delay": Fact(delay, doubt, "s"),
            "cable_loss": Fact(loss * DB_PER_NEPER, np.hypot(self.error, _ENDS) * np.exp(loss) * DB_PER_NEPER, "dB"),
            "cable_impedance": Fact(float(np.interp(frequency, f, self.impedance.real)), self.impedance_error, "ohm"),
            "cable_electrical_length": Fact(delay * metres, doubt * metres, "m"),
        }
        if self.coax:
            speed, limit = metres * self.coax.velocity_factor, self.coax.tolerances["velocity_factor"]
            facts["cable_length"] = Fact(delay * speed, speed * float(np.hypot(doubt, delay * limit / np.sqrt(3))), "m")
        return facts

    def description(self, frequency: float) -> str:
        facts = self.facts(frequency)
        said = {name.removeprefix("cable_"): format_value(each.value, each.unit, 3) for name, each in facts.items()}
        solid, foam = (format_value(facts["cable_electrical_length"].value * each, "m", 3) for each in (_SOLID, _FOAM))
        either = f"{solid} long if its dielectric is solid polyethylene, or {foam} if foam"
        length = f"{said['length']} long" if "length" in said else either
        return (
            f"The cable is {length}. It has {said['impedance']}, and there and back "
            f"{said['delay']} and {facts['cable_loss'].value:.2f} dB at {format_value(frequency, 'Hz')}."
        )


def _fit_impedance(f: Floats, o: Complexes, s: Complexes, error: float) -> tuple[Complexes, float]:
    """Z² = Z_open·Z_short, smoothed as ln Z = a + b/√f. Each point counts as far as neither is near 0 or ∞."""
    with np.errstate(all="ignore"):
        logarithm = np.nan_to_num(np.log((1 + o) * (1 + s) / ((1 - o) * (1 - s))) / 2, posinf=0, neginf=0)
        weight = 1 / np.sqrt(np.abs(1 - o**2) ** -2 + np.abs(1 - s**2) ** -2)
    shapes = np.column_stack([np.ones(len(f)), np.sqrt(np.median(f) / f) - 1])
    # Where the sweep shows nothing, the line stays near 50 Ω.
    design = np.vstack([shapes * weight[:, None], 1e-3 * np.diag([2.0, 10.0])])
    terms = np.linalg.lstsq(design, np.append(logarithm * weight, [0, 0]))[0]
    impedance = Z0 * np.exp(shapes @ terms)
    scatter = np.linalg.norm((logarithm - shapes @ terms) * weight) / np.sqrt(len(f))
    doubt = np.hypot(error, scatter) / (np.sqrt(np.mean(weight**2)) + 2 * error + 1e-6)
    return impedance, float(np.median(impedance.real) * doubt)


def _remove(v: Values, s: Complexes) -> Complexes:
    ends = [np.full(len(s), reflection, dtype=complex) for reflection in (-1, 1, 0)]
    port = solve_port([v[name] for name in ("short", "open", "load")], ends)
    passed = v["one way"] * np.sqrt(port.tracking / v["one way"] ** 2)  # Of the two roots, the one near the delay's.
    return behind(two_port(port.directivity, passed, passed, port.match), s)
