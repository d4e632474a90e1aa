"""Resonators and their feed by reflection through a line, in terms of what the sweep shows.

At `f_ref` the detuned loop reflects exp(j·`phase` − `loss`). The phase falls as `delay` says, and the loss grows with
ln f by `slope` and `curve`. The circle is turned by `tilt` about the detuned point. A line turns all of it about its
own impedance, whose reflection is `step` + j·`twist`. Which bench gives those numbers is left to `benches.py`.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from loopbench.analysis.fit.circuit import Hints
from loopbench.analysis.fit.fed.circle import (
    circle,
    circle_slopes,
    feed_reflection,
    feed_slope,
    reactance_at,
    resonator_parameters,
)
from loopbench.analysis.fit.fitting import Fit, Model
from loopbench.analysis.fit.line import stepped
from loopbench.analysis.fit.poles import Pole
from loopbench.analysis.fit.solver import Parameter, Phasor, Values
from loopbench.arrays import Complexes, Floats

SHARED = "shared cable"
FALL_SCALE = 10.0
"""The scale of `delay`, in radians at `f_ref`."""


class _Line(NamedTuple):
    """`turn` is how far the line has turned and shrunk the trace since `f_ref`, and `gain` how fast S follows."""

    detuned: Phasor
    step: Phasor
    gain: Phasor
    turn: Phasor


def behind_cable(found: Fit) -> bool:
    return "tilt" in found.model.parameters


def reflection_model(poles: Sequence[Pole], sign: int, log_x: tuple[float, float], hints: Hints) -> Model:
    """`log_x` is a loose prior, as are the others that have no budget line."""
    first, ratios = poles[0], [-pole.circle / pole.detuned for pole in poles]
    at, delay = first.frequency, first.delay + hints.delay
    omega, size = 2 * np.pi * at, abs(first.detuned) + 1e-9
    loss, count = -float(np.log(size)), len(poles)
    # How several resonators pull each other depends on the feed's reactance, the tilt and the reach. With the last two
    # held close to a sound bench's, the first follows.
    tilt, reach = (
        (0.1 + 2 * abs(1 - size), 0.05 + abs(loss) / 2) if count == 1 else np.array([2, 1]) * (0.005 + abs(loss) / 20)
    )
    parameters = {
        **resonator_parameters(poles, [abs(ratio) for ratio in ratios]),
        "log_x": Parameter(log_x[0], 1.0, -7.0, 7.0, log_x),
        "phase": Parameter(float(np.angle(first.detuned)) - omega * hints.delay, 1.0),
        "delay": Parameter(delay, FALL_SCALE / omega),
        "loss": Parameter(loss, 1.0),
        "slope": Parameter(loss / 2, 1.0, prior=(loss / 2, 0.1 + abs(loss) / 2 + 0.02 * omega * abs(delay))),
        "curve": Parameter(loss / 4, 1.0, prior=(loss / 4, 0.02 + abs(loss)), label="loss law"),
        "tilt": Parameter(float(np.angle(ratios[0])), 1.0, prior=(0.0, tilt)),
        "step": Parameter(0.0, 1.0, -0.6, 0.6, (0.0, 0.08 * min(size, 1))),
        "twist": Parameter(0.0, 1.0, -0.6, 0.6, (0.0, 0.08 * min(size, 1))),
        "reach": Parameter(1.0, 1.0, 0.2, 5.0, (1.0, reach)),
    }
    if hints.shared:
        for name, prior in (("delay", hints.shared.delay), ("loss", hints.shared.loss)):
            parameters[name] = parameters[name]._replace(prior=prior, label=SHARED)
    return Model(
        partial(_response, sign=sign, count=count),
        parameters,
        {"f_ref": at, "removed": hints.delay},
        partial(_slopes, sign=sign, count=count),
        beyond=partial(_beyond, sign=sign),
        resonators=count,
    )


def _line(f: Floats, p: Values, sign: int) -> _Line:
    detuned, step = np.exp(1j * p["phase"] - p["loss"]), p["step"] + 1j * p["twist"]
    gain = (1 + step * step - step * (detuned + 1 / detuned)) / (1 - step * step)
    u, x = f / p["f_ref"], sign * np.exp(p["log_x"])
    log_u = np.log(u)
    bend = 2 * (np.arctan(x) - np.arctan(reactance_at(f, p, sign)))
    fall = 2 * np.pi * p["f_ref"] * p["delay"] - feed_slope(x, sign)
    turn = 1j * (bend - fall * (u - 1)) - log_u * (p["slope"] + p["curve"] / 2 * log_u)
    return _Line(detuned, step, gain, turn / gain)


def _seen(f: Floats, p: Values, line: _Line, shown: Phasor) -> Complexes:
    s = stepped(stepped(line.detuned * (1 - shown), -line.step) * np.exp(line.turn), line.step)
    return s * np.exp(2j * np.pi * f * p["removed"]) if p["removed"] else s


def _response(f: Floats, p: Values, sign: int, count: int) -> Complexes:
    return _seen(f, p, _line(f, p, sign), np.exp(1j * p["tilt"]) * circle(f, p, sign, count))


def _beyond(f: Floats, p: Values, s: Complexes, sign: int) -> Complexes:
    """The reflection of the loop behind a lossless feed."""
    line = _line(f, p, sign)
    s = s * np.exp(-2j * np.pi * f * p["removed"])
    shown = 1 - stepped(stepped(s, -line.step) * np.exp(-line.turn), line.step) / line.detuned
    return np.asarray(feed_reflection(f, p, sign) * (1 - shown * np.exp(-1j * p["tilt"]) / p["reach"]))


def _slopes(f: Floats, p: Values, sign: int, count: int) -> dict[str, Phasor]:
    """The derivatives of `_response`. Most fits are of this model, and differences cost five times as much."""
    detuned, step, gain, turn = _line(f, p, sign)
    shown, of_circle = circle_slopes(f, p, sign, count)
    tilted, moved, norm = detuned * np.exp(1j * p["tilt"]), np.exp(turn), 1 - step * step
    start = detuned - tilted * shown
    s = stepped(stepped(start, -step) * moved, step)
    by_start = moved * ((1 - step * s) / (1 - step * start)) ** 2
    by_turn = (s - step) * (1 - step * s) / (norm * gain)
    by_gain, by_circle, by_fall = -by_turn * turn, -tilted * by_start, -1j * by_turn
    by_log_detuned = by_start * start - by_gain * (step * (detuned - 1 / detuned) / norm)
    gain_by_step = (2 * step * (1 + gain) - detuned - 1 / detuned) / norm
    by_step = (1 - s * s - by_start * (1 - start * start)) / norm + by_gain * gain_by_step

    u, x, reactance = f / p["f_ref"], sign * np.exp(p["log_x"]), reactance_at(f, p, sign)
    log_u = np.log(u)
    bend = x / (1 + x * x) * (1 + sign * (1 - x * x) / (1 + x * x) * (u - 1)) - reactance / (1 + reactance * reactance)
    slopes = {name: by_circle * each for name, each in of_circle.items()}
    slopes |= {
        "log_x": slopes["log_x"] - by_fall * (2 * bend),
        "phase": 1j * by_log_detuned,
        "delay": by_fall * (2 * np.pi * (f - p["f_ref"])),
        "loss": -by_log_detuned,
        "slope": by_turn * -log_u,
        "curve": by_turn * (log_u * log_u / -2),
        "tilt": 1j * by_circle * shown,
        "step": by_step,
        "twist": 1j * by_step,
    }
    ahead = np.exp(2j * np.pi * f * p["removed"]) if p["removed"] else None
    return slopes if ahead is None else {name: each * ahead for name, each in slopes.items()}
