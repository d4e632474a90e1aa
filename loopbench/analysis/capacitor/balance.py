"""The loss that a through measurement allows: what neither comes back nor goes on, 1 − |S11|² − |S21|².

No delay changes that sum, whereas in S21 alone a delay of 0.2 ns beside 10 pF looks like a loss of 20 Ω.
The lines' own loss is in it too, so it gives a range and no best value.
"""

import math

import numpy as np

from loopbench.fit import priors
from loopbench.fit.connections import SERIES_THROUGH
from loopbench.fit.estimate import Estimate
from loopbench.fit.line import skin_rise
from loopbench.fit.trace import Trace
from loopbench.results.verdicts import COVERAGE

_NEAR = 1.2  # The ratio of frequencies within which the loss is taken as steady.
_MARGIN = 3  # Standard uncertainties. The narrower of two intervals is used, so this one is wider than the fit's.
_CONNECTORS = 0.01  # The share of the power that connectors may take.


def balanced(fitted: Estimate, through: Trace, reflected: Trace, frequency: float, delay: float) -> Estimate:
    """The ESR at `frequency`, with lines of at most `delay`.

    The balance takes the fit's place where it is narrower, or rules out as much loss as the fit has found.
    """
    least, most = _resistances(through, reflected, frequency, delay)
    low, high = fitted.value - COVERAGE * fitted.u, max(fitted.value, 0.0) + COVERAGE * fitted.u
    # More loss than the fit allows is a pad's, or a poor calibration's.
    if not (most < low or (least < high and most - least < high - max(low, 0.0))):
        return fitted
    centre = (least + most) / 2 if least else 0.0
    return Estimate(centre, {"analyser": np.array([(most - centre) / COVERAGE])})


def _resistances(through: Trace, reflected: Trace, frequency: float, delay: float) -> tuple[float, float]:
    """The least and the greatest. Any is possible where the sweep does not reach `frequency`, or is not passive."""
    s21, s11 = (each.between(frequency / _NEAR, frequency * _NEAR) for each in (through, reflected))
    if len(s21) < 2 or len(s21) != len(s11):
        return 0.0, math.inf
    on, back = (float(np.mean(np.abs(each.s) ** 2)) for each in (s21, s11))
    noise = max(through.noise, reflected.noise) / math.sqrt(len(s21))
    u = math.hypot(_power_error(s21), _power_error(s11), 2 * noise)
    lost = 1 - on - back
    if lost < -_MARGIN * u or min(on, back) <= 0:
        return 0.0, math.inf
    # A wave that comes back may have crossed all of the line twice.
    thinnest = (priors.ANY_SKIN[0] + 2 * priors.ANY_SKIN[1]) * skin_rise(frequency)
    lines = _CONNECTORS + 4 * thinnest * 2 * math.pi * frequency * delay
    # The part's current is that of port 2 in series, and twice that of the reflected wave in shunt.
    ohms = through.z0 / (on if through.connection is SERIES_THROUGH else 4 * back)
    return max(lost - lines - _MARGIN * u, 0.0) * ohms, (max(lost, 0.0) + _MARGIN * u) * ohms


def _power_error(trace: Trace) -> float:
    """The standard uncertainty that the analyser and the corrections leave in the mean of |S|²."""
    return trace.tolerance * float(np.linalg.norm(2 * (trace.error_modes * trace.s.conj()).real.mean(axis=1)))
