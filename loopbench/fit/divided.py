"""Fitting a divider's gain: each circuit stands behind the divider, whose uncertain terms are fitted with it.

The divider is not taken out first. A probe moves a tank's resonance by many bandwidths, so the corrected sweep may hold
no resonance at all, and its noise would be far from uniform. Fitting the terms, with their priors, also lets the sweep
say what it can of them: a series tank shows the channels' gain, and any resonance shows their phase.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.correction.divider import LINES, LOSSES, Divider
from loopbench.fit.circuit import Window
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Model
from loopbench.fit.poles import Pole
from loopbench.fit.solver import STEP, Parameter, Phasor, Values, nudged
from loopbench.fit.trace import Trace
from loopbench.formats.captures import Captures

_SCALE = 0.5  # Of a term's standard uncertainty.
_PEAK = 0.3  # Of the circle. A resonance whose detuned point is nearer to zero is a peak.
_TURNED = 0.05  # In radians. A fit finds its own way over less.
_RANGE_STEP, _MOST_RANGES = 0.77, 6  # In nepers, for ranges that go 1, 2, 5. More of them share a bump.
_STEEPEST = 1.45  # In radians. Nearer to a right angle, the channels' own phase hides the capacitance.
_MOST_DOUBT = 0.6  # Of the loss. Not far beyond this, Q_0 has only a bound.
_FAR = 5.0  # In standard uncertainties.


def starting_window(window: Window) -> Window:
    """The window from which circuits take their starting values: the device and the probe behind a perfect resistor."""
    trace = window.trace
    if (divider := trace.divider) is None:
        return window
    start = _start(divider, window.poles)

    def turn(f: Floats) -> Complexes:
        return divider.coefficients(f, start)[0]

    turns = turn(np.array([pole.frequency for pole in window.poles])).tolist()
    poles = (replace(p, detuned=p.detuned / a, circle=p.circle / a) for p, a in zip(window.poles, turns, strict=True))
    return replace(window, trace=replace(trace, s=trace.s / turn(trace.f)), poles=tuple(poles))


def without_probe(start: Trace) -> Trace:
    """A starting window's trace, for a circuit that takes its own capacitance from it and does not fit that."""
    if start.divider is None:
        return start
    return replace(start, s=start.divider.ideal(start.f, start.s * start.divider.coefficients(start.f)[0]))


def behind_divider(model: Model, window: Window) -> Model:
    """The model as the window's divider shows it, if it has one."""
    trace = window.trace
    if (divider := trace.divider) is None:
        return model
    low, high = _levels(trace)
    count = min(round((high - low) / _RANGE_STEP), _MOST_RANGES) + 1
    if trace.captures:
        count = int(trace.captures.at(trace.f).ranges.max()) + 1
    divided = Divided(model, divider.sense, divider, trace.analyser_error, count).spanning(trace)
    parameters = {
        **model.parameters,
        **{
            f"divider {name}": Parameter(start, _SCALE, _least(divider, name), prior=(0.0, 1.0), label=LINES[name])
            for name, start in _start(divider, window.poles).items()
        },
        **{f"range {k}": Parameter(0.0, _SCALE, prior=(0.0, 1.0), label="analyser") for k in range(count)},
    }
    slopes = sum(divider.root[list(LINES).index(name)] for name in ("capacitance", "stray"))
    shunt = {f"shunt by {name}": slope for name, slope in zip(LINES, np.asarray(slopes).tolist(), strict=True)}
    fixed = {**model.fixed, "shunt": divider.shunt, **shunt}
    return divided.within(replace(model, parameters=parameters, fixed=fixed))


@dataclass(frozen=True)
class Divided:
    """A circuit behind a divider. `ideal` gives the circuit's gain behind a perfect resistor of `reference` ohms.

    Each of the oscilloscope's ranges has a gain `error` of its own. Without them, a fit would trust the shape of
    the level as it does the phase. `captures` say which of the `ranges` each point had. Where that is not known, they
    stand as bumps in the logarithm of the gain, `apart` from each other and down from `top`.
    """

    ideal: Model
    reference: float
    divider: Divider
    error: float
    ranges: int
    top: float = 0.0
    apart: float = _RANGE_STEP
    captures: Captures | None = None

    def response(self, f: Floats, p: Values) -> Complexes:
        return self._read(f, p, self.ideal.response(f, p))

    def slopes(self, f: Floats, p: Values) -> tuple[Complexes, dict[str, Phasor]]:
        """By the chain rule, for a circuit that has slopes of its own."""
        assert self.ideal.slopes
        ideal, inner = self.ideal.slopes(f, p)
        names = [*(f"divider {name}" for name in LINES), *(f"range {k}" for k in range(self.ranges))]
        s, *moved = self._read(f, nudged(names, np.array([p[name] for name in names]), np.ones(len(names))), ideal)
        follows = (self._read(f, p, ideal * (1 + STEP)) - s) / (STEP * ideal + 1e-300)
        own = {name: (each - s) / STEP for name, each in zip(names, moved, strict=True)}
        return s, {**{name: follows * each for name, each in inner.items()}, **own}

    def within(self, model: Model) -> Model:
        """`model` with this as its response."""
        return replace(model, response=self.response, slopes=self.slopes if self.ideal.slopes else None, device=self)

    def _read(self, f: Floats, p: Values, ideal: Complexes) -> Complexes:
        if (ratio := self.divider.sense / self.reference) != 1:
            ideal = ideal / (ideal + (1 - ideal) * ratio)
        gain = self.divider.gain(f, ideal, _unit_errors(p))
        if self.captures:
            which = self.captures.range_at(f)
            errors = sum(p[f"range {k}"] * (which == k) for k in range(self.ranges))
        else:
            place = (self.top - np.log(np.abs(gain) + 1e-30)) / self.apart
            errors = sum(p[f"range {k}"] * np.exp(-((place - k) ** 2)) for k in range(self.ranges))
        return np.asarray(gain * (1 + self.error * errors))

    def __call__(self, f: Floats, p: Values, s: Complexes) -> Complexes:
        """The gain `s` with the fitted divider taken out."""
        return self.divider.ideal(f, s, _unit_errors(p))

    def admittance(self, f: float, p: Values) -> Complexes:
        """What the resistor and the probe together put across the device."""
        return np.asarray(self.divider.coefficients(np.array(f), _unit_errors(p))[1] + 1) / self.divider.sense

    def spanning(self, trace: Trace) -> "Divided":
        low, high = _levels(trace)
        captures = trace.captures and trace.captures.at(trace.f)
        return replace(self, top=high, apart=max(_RANGE_STEP, (high - low) / self.ranges), captures=captures)

    def with_resistor(self, sense: float) -> "Divided":
        return replace(self, divider=replace(self.divider, sense=sense))


def shunt_of(p: Values) -> float:
    """The fitted capacitance that a divider puts across the device. It is zero where there is no divider."""
    if "shunt" not in p:
        return 0.0
    return float(p["shunt"] + sum(p[f"shunt by {name}"] * p[f"divider {name}"] for name in LINES))


def reaching_high(estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """Q_0 with an interval that reaches as high as the errors could put it.

    They add to the loss, as a probe's own does, and Q_0 rises faster than in proportion as they are taken out.
    """
    damping, q = estimates["damping"], estimates["Q_0"]
    linear = {line: size for line, size in damping.budget.items() if line != "circuit"}  # A rival has its own Q_0.
    share = min(2 * math.hypot(*linear.values()) / max(damping.value, 1e-12), _MOST_DOUBT)
    parts = {line: part / (1 - share) if line in linear else part for line, part in q.parts.items()}
    return {**estimates, "Q_0": replace(q, parts=parts)}


def _least(divider: Divider, name: str) -> float:
    """The unit error at which an unmeasured part would turn negative.

    A negative loss would cancel one that the circuit was wrongly given. A negative capacitance across the resistor
    gives the same level as the true one, and a false minimum in which the channels' delay makes up the phase.
    """
    mean, u = divider.term(name)
    return -mean / u if name in (*LOSSES, "stray") and not divider.measured else -np.inf


def _unit_errors(p: Values) -> Values:
    return {name: p[f"divider {name}"] for name in LINES}


def _levels(trace: Trace) -> tuple[float, float]:
    levels = np.log(np.abs(trace.s) + 1e-9)
    return float(levels.min()), float(levels.max())


def _start(divider: Divider, poles: Sequence[Pole]) -> dict[str, float]:
    """A tank's circle lies along the real axis, so the angle of a peak shows the capacitance across the resistor."""
    start = dict.fromkeys(LINES, 0.0)
    if poles and abs(poles[0].detuned) < _PEAK * abs(poles[0].circle):
        (usual, u), circle = divider.term("stray"), poles[0].circle
        unit = 2 * np.pi * poles[0].frequency * divider.sense
        # Where the resistor's capacitance can turn the circle only a little, something else has turned it.
        if unit * u > _TURNED:
            tangent = np.tan(np.clip(np.angle(circle), 0.0, _STEEPEST))
            start["stray"] = float(np.clip((tangent / unit - usual) / u, -_FAR, _FAR))
    return start
