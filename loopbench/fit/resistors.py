"""What another sense resistor would make of the same loop, by the budget of a sweep that has not been taken.

The fitted loop is put behind each resistor in turn, and swept with as many points and as much noise for each range as
the real sweep had. No fit is needed, since a budget takes only the slopes.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.correction.divider import FINEST
from loopbench.fit.circuit import Hints
from loopbench.fit.contest import UNEVALUABLE
from loopbench.fit.divided import Divided
from loopbench.fit.estimate import Estimate
from loopbench.fit.finding import Finding
from loopbench.fit.fitting import Curvature, Fit, prior_sigma

_ROUND = [first * 10.0**power for power in range(1, 7) for first in (1.0, 2.2, 4.7)][:-1]
"""From 10 Ω, below which wiring matters, to 2.2 MΩ, above which the probe and the hum do."""

_MEASURED = ("damping", "L_A")
_POINTS = 48
_OCTAVE = 2.0  # A sweep of a resonance reaches no further than this ratio from it.
_INDUCTANCE = 0.3  # How much the inductance's relative uncertainty counts beside that of Q.
_AS_GOOD = 1.1  # Of resistors that are within this ratio of the best, the nearest to the present one is named.
_BETTER, _LEAST_GAIN = 0.75, 0.005  # A resistor must cut the uncertainty to this share, and by this much.


class Doubts(NamedTuple):
    """Relative standard uncertainties. That of the inductance is zero where the sweep does not give one."""

    q: float
    inductance: float

    @property
    def together(self) -> float:
        return math.hypot(self.q, _INDUCTANCE * self.inductance)


def better_resistor(finding: Finding) -> tuple[float, Doubts] | None:
    """A round value that would serve clearly better, with what it would give. None if there is none."""
    if not isinstance(divided := finding.fit.model.device, Divided):
        return None
    present, tried = divided.divider.sense, {}
    with np.errstate(all="ignore"):
        for sense in (present, *_ROUND):
            with suppress(*UNEVALUABLE):
                if math.isfinite((doubts := _expected(finding, divided, sense)).together):
                    tried[sense] = doubts
    if present not in tried:
        return None
    least = min(each.together for each in tried.values())
    good = (sense for sense, each in tried.items() if each.together <= _AS_GOOD * least)
    best = min(good, key=lambda sense: abs(math.log(sense / present)))
    now, then = tried[present].together, tried[best].together
    worth = min(now, _doubts(finding.estimates).together) - _LEAST_GAIN  # The real sweep may have done better.
    return (best, tried[best]) if then < min(_BETTER * now, worth) else None


def _expected(finding: Finding, divided: Divided, sense: float) -> Doubts:
    found, other = finding.fit, divided.with_resistor(sense)

    def response(f: Floats) -> Complexes:
        return other.response(f, found.solution)

    f = _round_resonance(finding, response) if finding.circuit.tuned else found.trace.thinned(_POINTS).f
    # The circuit's parameters stay referred to the first resistor, and so does the trace.
    trace = replace(found.trace, f=f, s=response(f), errors={})
    if not finding.circuit.tuned:  # A resonance is scanned on one range, but a coil's ranges follow its level.
        trace = replace(trace, captures=None)
    model = replace(other.spanning(trace).within(found.model), device=None)
    assert trace.weights is not None
    _, jacobian = model.problem.weighted(trace.weights).linearised(f, found.x)
    noise = math.hypot(trace.peak, FINEST) / math.hypot(found.trace.peak, FINEST)
    sigma = found.sigma * noise * math.sqrt(len(f) / len(found.trace))
    curvature = Curvature.of(jacobian, model.problem.precision * prior_sigma(trace, sigma) ** 2)
    would = Fit(model, trace, found.x, np.ones(len(f), dtype=bool), trace.s, jacobian, curvature, sigma, found.focus)
    hints = Hints(frequency=None if finding.circuit.tuned else finding.estimates["frequency"].value)
    return _doubts(would.estimate(lambda p: finding.circuit.measure(found, p, hints)))


def _doubts(estimates: Mapping[str, Estimate]) -> Doubts:
    shares = (estimates[name].u / abs(estimates[name].value) if name in estimates else 0.0 for name in _MEASURED)
    return Doubts(*shares)


def _round_resonance(finding: Finding, response: Callable[[Floats], Complexes]) -> Floats:
    """Points that lie evenly along the resonance's curve, wherever the resistor has moved it to."""
    centre, _ = finding.resonance
    sharpest = max(abs(finding.estimates["damping"].value), 1e-4) / 2
    reach = np.arcsinh(math.log(_OCTAVE) / sharpest)
    fine = centre * np.exp(sharpest * np.sinh(np.linspace(-reach, reach, 16 * _POINTS)))
    length = np.append(0.0, np.cumsum(np.abs(np.diff(response(fine)))))
    return np.asarray(np.interp(np.linspace(0.03, 0.97, _POINTS) * length[-1], length, fine))
