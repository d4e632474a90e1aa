"""Fitting a divider's gain: each circuit stands behind the divider, whose uncertain terms are fitted with it.

The divider is not taken out first. A probe moves a tank's resonance by many bandwidths, so the corrected sweep may hold
no resonance at all, and its noise would be far from uniform. Fitting the terms, with their priors, also lets the sweep
say what it can of them: a series tank shows the channels' gain, and any resonance shows their phase.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.correction.divider import LINES, Divider
from loopbench.fit.circuit import Window
from loopbench.fit.fitting import Model
from loopbench.fit.poles import Pole
from loopbench.fit.solver import Parameter, Values
from loopbench.fit.trace import Trace

_SCALE = 0.5  # Of a term's standard uncertainty.
_PEAK = 0.3  # Of the circle. A resonance whose detuned point is nearer to zero is a peak.
_TURNED = 0.05  # In radians. A fit finds its own way over less.
_RANGE_STEP, _MOST_RANGES = 0.77, 6  # In nepers, for ranges that go 1, 2, 5. More of them share a bump.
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


def behind_divider(model: Model, window: Window) -> Model:
    """The model as the window's divider shows it, if it has one. The fixed value `shunt` is that one's capacitance."""
    if (divider := window.trace.divider) is None:
        return model

    ranges = _ranges(window.trace)

    def response(f: Floats, p: Values) -> Complexes:
        gain = divider.gain(f, model.response(f, p), unit_errors(p))
        level = np.log(np.abs(gain) + 1e-30)
        errors = sum(p[name] * np.exp(-(((level - centre) / apart) ** 2)) for name, (centre, apart) in ranges.items())
        return np.asarray(gain * (1 + window.trace.analyser_error * errors))

    def device(f: Floats, p: Values, s: Complexes) -> Complexes:
        return divider.ideal(f, s, unit_errors(p))

    terms = {
        f"divider {name}": Parameter(start, _SCALE, prior=(0.0, 1.0), label=LINES[name])
        for name, start in _start(divider, window.poles).items()
    }
    terms |= dict.fromkeys(ranges, Parameter(0.0, _SCALE, prior=(0.0, 1.0), label="analyser"))
    fixed = {**model.fixed, "shunt": divider.shunt}
    return replace(
        model, response=response, parameters={**model.parameters, **terms}, fixed=fixed, slopes=None, device=device
    )


def unit_errors(p: Values) -> Values:
    """The divider's errors among the fitted values."""
    return {name: p[f"divider {name}"] for name in LINES}


def _ranges(trace: Trace) -> dict[str, tuple[float, float]]:
    """The centre and the width, in the logarithm of the gain, of a bump for each range that the sweep may have used.

    Each range has a gain error of its own. Without these, a fit would trust the level's shape as it does the phase.
    """
    low, high = np.log(np.quantile(np.abs(trace.s), [0, 1]) + 1e-9).tolist()
    apart = max(_RANGE_STEP, (high - low) / _MOST_RANGES)
    return {f"range {k}": (high - k * apart, apart) for k in range(round((high - low) / apart) + 1)}


def _start(divider: Divider, poles: Sequence[Pole]) -> dict[str, float]:
    """A tank's circle lies along the real axis, so the angle of a peak shows the capacitance across the resistor."""
    start = dict.fromkeys(LINES, 0.0)
    if poles and abs(poles[0].detuned) < _PEAK * abs(poles[0].circle) and poles[0].circle.real > 0:
        (usual, u), circle = divider.term("stray"), poles[0].circle
        unit = 2 * np.pi * poles[0].frequency * divider.sense
        # Where the resistor's capacitance can turn the circle only a little, something else has turned it.
        if unit * u > _TURNED:
            start["stray"] = float(np.clip((max(circle.imag / circle.real, 0.0) / unit - usual) / u, -_FAR, _FAR))
    return start
