"""A cable's own impedance, from a wide sweep of the loop behind it.

Skin effect makes a real cable's impedance complex, by a per cent or two at HF. Near one resonance that passes for
loss, and moves Q_0 by as much. Over a wide sweep it shows as an offset of the spiral that the detuned loop draws.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from loopbench.analysis.fit import circuits
from loopbench.analysis.fit.fitting import Fit, Model, fit
from loopbench.analysis.fit.resonators import SIGNS
from loopbench.analysis.fit.solver import Parameter, Values
from loopbench.analysis.fit.trace import Trace
from loopbench.arrays import Complexes, Floats
from loopbench.correction.inputs import find_phase

_WORST_MISFIT = 0.01
_SHORTEST = 1.0  # Radians there and back, at the top of the sweep.


def with_matched_cable(zoom: Trace, near: Fit, overview: Trace) -> Trace:
    """`zoom` as it would be if its cable had the analyser's impedance, and the same delay and loss.

    `near` is the fit of `zoom`. It comes back as it is where a cable and a feed do not explain the overview.
    """
    p = near.values
    away = overview[np.abs(overview.f - p.get("f_L", 0)) > 3 * p.get("f_L", 0) / p.get("Q_L", 1)]
    if "tilt" not in p or len(away) < 50 or away.f[-1] < 2 * away.f[0]:
        return zoom
    sign = SIGNS[near.model.circuit]
    detuned = replace(away, s=away.s / (1 - circuits.resonance(away.f, p, sign)[0]))
    with np.errstate(all="ignore"):
        starts = (_model(detuned, p["f_L"], sign * x) for x in np.geomspace(0.03, 100, 25))
        found = fit(min(starts, key=lambda model: model.start_error(detuned)), detuned)
    if found is None or found.misfit > _WORST_MISFIT or 2 * np.pi * away.f[-1] * found.values["delay"] < _SHORTEST:
        return zoom
    step, trip = _step(zoom.f, found.values), circuits.known_phase_cable(zoom.f, found.values)
    return replace(zoom, s=trip * _across(_across(zoom.s, -step) / trip, step))


def _model(trace: Trace, frequency: float, x: float) -> Model:
    sign, u = (1 if x > 0 else -1), trace.f / frequency
    delay = find_phase(trace.f, trace.s * (1j * x * u**sign + 1) / (1j * x * u**sign - 1)).delay
    loss = float(np.median(-np.log(np.abs(trace.s)) / np.sqrt(u)))
    parameters = {
        "delay": Parameter(delay, 1 / (2 * np.pi * trace.f[-1])),
        "loss": Parameter(loss, 1.0),
        "cable_power": Parameter(0.5, 1.0, 0.0, 1.5, (0.5, 0.2)),
        "dispersion": Parameter(0.5, 1.0, prior=(0.5, 0.5)),
        "x": Parameter(x, max(abs(x), 1.0)),
        "stray": Parameter(0.0, 1.0, prior=(0.0, 0.1)),
        "step": Parameter(0.0, 1.0, -0.3, 0.3, (0.0, 0.03)),
        "skin_step": Parameter(0.0, 1.0, 0.0, 0.1, (0.0, 0.02)),
    }
    return Model("cable", partial(_response, sign=sign), parameters, {"f_ref": frequency})


def _response(f: Floats, p: Values, sign: int) -> Complexes:
    """A lossless feed, with a little stray reactance of the other kind, behind a line of its own impedance."""
    feed = 1j * p["x"] * (f / p["f_ref"]) ** sign * (1 + p["stray"] * (f / f[-1]) ** 2)
    step = _step(f, p)
    return _across(circuits.known_phase_cable(f, p) * _across((feed - 1) / (feed + 1), -step), step)


def _step(f: Floats, p: Values) -> Any:
    """The reflection from the analyser's impedance into the cable's."""
    return p["step"] + (1 - 1j) * p["skin_step"] * np.sqrt(p["f_ref"] / f)


def _across(reflection: Complexes, step: Any) -> Complexes:
    return np.asarray((reflection + step) / (1 + step * reflection))
