"""What the phase of a reflection says about the feed behind an unknown cable.

A cable's phase is its delay times ω, so the phase extrapolated to 0 Hz belongs to the feed alone. That tells an
inductive feed from a capacitive one, and roughly how large its reactance is, as far as the delay is known.
"""

from dataclasses import dataclass

import numpy as np

from loopbench.analysis.fit import circuits
from loopbench.analysis.fit.fitting import Fit
from loopbench.arrays import Floats

SIZES = np.geomspace(0.01, 500, 240)
"""The feed reactances that are weighed, over the load."""

USUAL_INDUCTIVE = (1.0, 1.0)
"""The median of a coupling loop's reactance over the load, and the standard deviation of its logarithm."""

USUAL_LOOP_REACTANCE = 200.0
CAPACITIVE_ODDS = 0.15
NO_CABLE_ODDS = 0.5
CABLE_RADIANS = 10.0


@dataclass(frozen=True)
class Feed:
    """How likely one kind of feed is, and the mean and standard deviation of its reactance over the load."""

    probability: float
    x: tuple[float, float]


def weigh_feeds(fit: Fit) -> dict[int, Feed]:
    """The inductive (1) and the capacitive (−1) reading of a fit of `circuits.fed_behind_cable`."""
    p = fit.values
    omega, beta = 2 * np.pi * p["f_L"], circuits.coupling(p)
    phase = p["phase"] - 2 * np.pi * p["delay"] * (p["f_L"] - p["f_ref"])
    slope = fit.estimate(lambda p: {"slope": omega * p["delay"]})["slope"]
    # Dispersion and mismatch in a real cable bend the phase, the more so the longer and lossier it is.
    doubt = float(np.hypot(1.5 * slope.u, 0.05 + abs(p["loss"]) + 0.015 * abs(slope.value)))

    q = p["Q_L"] * (1 + beta)
    series_capacitor = float(np.sqrt(USUAL_LOOP_REACTANCE * q / (fit.trace.load * beta)))
    divider = float(np.sqrt(USUAL_LOOP_REACTANCE * beta / (fit.trace.load * q)))
    priors = {
        1: _log_normal(*USUAL_INDUCTIVE),
        -1: CAPACITIVE_ODDS * (_log_normal(series_capacitor, 0.5) + _log_normal(divider, 0.5)) / 2,
    }
    weights = {}
    for sign, prior in priors.items():
        x = sign * SIZES
        cable_phase = _wrap(np.pi - 2 * np.arctan(x) - phase)
        cable_slope = slope.value - circuits.feed_slope(x, sign)
        mismatch = _wrap(cable_slope - cable_phase)
        cable = sum(_normal(mismatch + turn * 2 * np.pi, doubt) for turn in (-1, 0, 1)) if doubt < 3 else 0.5 / np.pi
        cable = cable * (cable_slope - mismatch > -0.1 - 2 * max(doubt - 1, 0)) / max(CABLE_RADIANS, 2.5 * doubt)
        none = NO_CABLE_ODDS * _normal(cable_phase, 0.04) * _normal(cable_slope, doubt)
        # The floor keeps every size possible, since an uncalibrated or transformed phase fits none of this.
        weights[sign] = prior * (cable + none + 1e-4)
    total = sum(float(weight.sum()) for weight in weights.values())
    return {sign: _summary(sign * SIZES, weight, total) for sign, weight in weights.items()}


def _summary(x: Floats, weight: Floats, total: float) -> Feed:
    mean = float(np.average(x, weights=weight))
    spread = float(np.sqrt(np.average((x - mean) ** 2, weights=weight)))
    return Feed(float(weight.sum()) / total, (mean, max(spread, 0.05 * abs(mean))))


def _log_normal(median: float, spread: float) -> Floats:
    return _normal(np.log(SIZES / median), spread) + 1e-12


def _normal(x: Floats, spread: float) -> Floats:
    return np.asarray(np.exp(-0.5 * (x / spread) ** 2) / (spread * np.sqrt(2 * np.pi)))


def _wrap(angle: Floats) -> Floats:
    return (angle + np.pi) % (2 * np.pi) - np.pi
