"""What a set-up makes the sweep show: the numbers of `reflection.py`, from a real line and a lossy feed."""

import math
from collections.abc import Mapping

import numpy as np

from loopbench.arrays import Floats, Mask
from loopbench.fit import priors
from loopbench.fit.fed.feed import Phase
from loopbench.fit.line import stepped
from loopbench.fit.solver import Real

SHOWN = ("log_x", "loss", "slope", "tilt", "step", "twist", "reach", "feed_log_x", "line_delay", "line_loss")

_SERIES_POWER = 0.3  # A feed's series loss is part winding and part contact, so it rises more slowly than √f.
_NO_CABLE = 0.03  # The radians of line that a connector and an adapter may still have.


def shown_by(
    hidden: Mapping[str, Floats],
    cabled: Mask,
    extended: Mask,
    p: Mapping[str, float],
    phase: Phase,
    sign: int,
    z0: float,
) -> tuple[Floats, Floats]:
    """The numbers of `SHOWN` for each set-up, and how rough its law for the slope is.

    Each of `hidden` has a column for each set-up, and its usual value in the first row. A set-up is `cabled` if it has
    a line, and `extended` if the analyser has taken that line's delay out.

    The line is given the round trip that the sweep shows, so that only small quantities are taken as linear. How far
    that is from the line's own loss goes into the loss predicted.
    """
    x, skin, pad, impedance = sign * np.exp(hidden["log_x"]), hidden["skin"], hidden["pad"], hidden["impedance"]
    series, shunt, left = hidden["series"] * (1 / z0), hidden["shunt"] * z0, phase.left_by(x, sign)
    length, doubt = phase.length(left)
    length = line_fall = length * cabled + hidden["length"] * np.where(cabled, doubt, _NO_CABLE)
    fall: Real = phase.fall
    detuned = np.exp(1j * p["phase"] - p["loss"])
    if extended.any():
        # Behind an electrical delay, the line's own angle and fall are not those that the sweep shows.
        unseen, detuned = hidden["length"], np.full(x.shape, detuned)
        fall, line_fall = np.where(extended, unseen + left.slope, fall), np.where(extended, fall - left.slope, length)
        length = np.where(extended, unseen, length)
        detuned[:, extended] = np.exp((left.by_angle - unseen)[:, extended] * 1j + (1j * phase.angle - p["loss"]))

    # The detuned feed reflects `above`/`below` into the line, to whose impedance skin effect adds `rise`.
    rise, feed = impedance * skin * (1 - 1j), impedance * x * 1j + series
    line, shunted = rise + impedance, feed * shunt + 1
    drawn = line * shunted
    above, below = feed - drawn, feed + drawn
    step = 1 - 2 / (line + 1) + 1j * hidden["twist"]
    norm, inverse = 1 - step * step, detuned.conj() * math.exp(2 * p["loss"])
    trip = stepped(detuned, -step) * below / above
    taken, own = -np.log(np.abs(trip)), skin * length

    # S is a bilinear function of the feed's impedance z, so 1/circle = k·(m + 1/(z − z_detuned)).
    echo = step * trip
    whole = below + echo * above
    k = whole * whole * (-0.5 * detuned) / (line * trip * norm)
    m = (1 + echo + (1 - echo) * line * shunt) / whole

    # The feed's reflection changes with ln f, as its reactance, its series loss and the line's `rise` do.
    change = line * (2 * sign * feed + 2 * (_SERIES_POWER - sign) * series) + feed * shunted * rise
    growth = (taken - pad) / 2 - (change / (above * below)).real
    gain = (2 - step * (detuned + inverse)) / norm - 1
    near = (1j - 1) / 4 * (inverse - detuned)
    turning = (fall - gain.imag * growth + near.imag * skin) / gain.real
    predicted = {
        # The curve's shape is far from linear in ln |x|, and changes little more beyond a unit from the fitted value.
        "log_x": p["log_x"] + np.tanh(hidden["log_x"] - p["log_x"]),
        "feed_log_x": hidden["log_x"],
        "loss": p["loss"] + own + pad - taken,
        "slope": gain.real * growth - gain.imag * turning - near.real * skin,
        "tilt": -np.angle(k),
        "step": step.real,
        "twist": step.imag,
        "reach": 0.5 / (np.abs(k) * m.real),
        "line_delay": line_fall / (2 * np.pi * p["f_ref"]),
        "line_loss": own + pad * (pad[0] == 0),
    }
    in_feed = (series[0] + shunt[0] * (square := x[0] * x[0])) / (1 + square)
    rough = priors.CONNECTOR_LOSS / 2 + priors.OTHER_LOSS * np.abs(taken[0]) + in_feed + pad[0] / 2
    return np.array([predicted[name] for name in SHOWN]), rough
