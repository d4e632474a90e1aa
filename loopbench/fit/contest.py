"""Model selection: of all the circuits that are fitted to a window, the most probable one wins.

Each model is linearised at its fit. Its parameters have Gaussian priors, and so have the analyser's error terms, which
enter as further parameters so that no circuit gains by following them. Let A be the design matrix of both together,
with each column scaled to its prior's standard deviation and divided by the noise σ. Let r be the residual over σ,
and d the fit's distance from the priors' means. Laplace's approximation to the evidence then gives

    score = −2 ln(posterior probability) = rᵀr + dᵀd − gᵀH⁻¹g + ln det H − 2 ln(prior odds),

    H = AᵀA + I,    g = Aᵀr − d.

The first three terms are χ² at the minimum of the linearised problem. ln det H is the Occam factor, which charges for
each parameter that the sweep has to fix. A parameter with no prior is charged as if its `scale` were one.

See Kass and Raftery, "Bayes factors", JASA 90 (1995), section 4.1, and MacKay, Information Theory, Inference, and
Learning Algorithms (2003), chapter 28.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial, reduce

import numpy as np

from loopbench.arrays import Floats, rms
from loopbench.fit import algebra
from loopbench.fit.circuit import IMPOSSIBLE, Circuit, Window
from loopbench.fit.divided import behind_divider, starting_window
from loopbench.fit.fitting import Fit, Model, fit, prior_sigma
from loopbench.fit.outliers import FAR

PLAUSIBLE = 0.05
"""The probability from which a circuit cannot be ruled out."""

UNEVALUABLE = (*algebra.BREAKDOWN, ValueError, RuntimeError)
"""What a model that does not suit the sweep can raise, in its own sums or in the theory. It then drops out."""

USELESS = 0.15
"""A miss in S that no fault of the sweep explains, though another resonance may."""

_STILL_IN = 2.0  # A model is fitted again with a fault if its RMS residual is within this ratio of the winner's.
_MOST_AGAIN = 3  # Of those, the likeliest so many are fitted again.
# Once one model fits well, a later one is given up if its RMS residual is this many times that model's, with the
# analyser's error added. Its χ² would be hundreds worse.
_OUTCLASSED = 3.0
_FAR_OFF = 1.5  # A fit that ends this many standard uncertainties from the usual set-up is tried from there too.
_HOPELESS = 0.1  # In S. Once one model fits well, a later one is not fitted if its starting curve misses by this.


@dataclass(frozen=True, eq=False)
class Entry:
    """One model of one circuit, fitted to `window`."""

    circuit: Circuit
    fit: Fit
    window: Window
    _scores: dict[float, float] = field(default_factory=dict, repr=False)

    def score(self, sigma: float) -> float:
        if sigma not in self._scores:
            try:
                score = _score(self.fit, sigma)
                self._scores[sigma] = score if np.isfinite(score) else np.inf
            except UNEVALUABLE:
                self._scores[sigma] = np.inf
        return self._scores[sigma]


def enter(circuits: Iterable[Circuit], window: Window) -> list[Entry]:
    """Fit every model that the circuits offer, in their order."""
    entries: list[Entry] = []
    leader: Fit | None = None
    useless = np.inf if window.poles or window.hints.wanted else USELESS + 3 * window.trace.noise
    start = starting_window(window)
    for circuit in circuits:
        before = len(entries)
        with suppress(*UNEVALUABLE):  # What the circuit has entered so far stays in.
            for own in circuit.models(start, leader):
                plain = behind_divider(own, window)
                model = reduce(lambda each, fault: fault(each), window.faults, plain)
                if not (leader and leader.good):
                    entries += _entry(circuit, model, window, useless)
                elif plain.start_error(window.sample) < _HOPELESS + 2 * leader.rms:
                    entries += _entry(circuit, model, window, _outclassed_by(leader))
        leader = _likeliest(entries).fit if len(entries) > before else leader
    return entries


def enter_again(entries: Sequence[Entry], fault: Callable[[Model], Model]) -> list[Entry]:
    """Fit the closest models again, each from where it ended, with one more fault allowed for."""
    order = [entry for entry, _ in ranked(entries)]
    window = replace(entries[0].window, faults=(*entries[0].window.faults, fault))
    near = [entry for entry in order if entry.fit.rms < _STILL_IN * order[0].fit.rms][:_MOST_AGAIN]
    again = ((entry.circuit, fault(entry.fit.model.starting_at(entry.fit.solution))) for entry in near)
    return [entry for circuit, model in again for entry in _entry(circuit, model, window)]


def _entry(circuit: Circuit, model: Model, window: Window, useless: float = np.inf) -> list[Entry]:
    found = fit(model, window.trace, useless)
    if found is None:
        return []
    entries = [Entry(circuit, found, window)]
    with suppress(*UNEVALUABLE):
        # The usual set-up may have lost only because the fit ended far from it, where the model is not linear.
        suggested = found.posterior.suggested if model.hypotheses and found.good else {}
        if any(abs(value - found.solution[name]) > _FAR_OFF * found.shown(name) for name, value in suggested.items()):
            again = found.recentred(model.starting_at({**found.solution, **suggested}).problem.start)
            entries += [Entry(circuit, again, window)] * (again is not found)
    return [_likeliest(entries)]


def _outclassed_by(leader: Fit) -> float:
    """The RMS miss from which a rival has no chance. Outliers count, since the rival has yet to leave them out."""
    return _OUTCLASSED * math.hypot(rms(leader.trace.weighted(leader.trace.s - leader.fitted)), leader.trace.tolerance)


def _likeliest(entries: Sequence[Entry]) -> Entry:
    return min(entries, key=partial(Entry.score, sigma=noise_of(entries))) if entries[1:] else entries[0]


def ranked(entries: Sequence[Entry]) -> list[tuple[Entry, float]]:
    """Fits of one trace with their probabilities, the likeliest first."""
    sigma = noise_of(entries)
    order = sorted(entries, key=partial(Entry.score, sigma=sigma))
    scores = [min(entry.score(sigma), 1e300) for entry in order]
    weights = [math.exp((scores[0] - score) / 2) for score in scores]
    return [(entry, weight / sum(weights)) for entry, weight in zip(order, weights, strict=True)]


def noise_of(entries: Sequence[Entry]) -> float:
    """The σ that all entries are scored with, which is that of the closest fit.

    It is rounded up to a power of 1.1, so that a new entry seldom changes it and the scores can be kept.
    """
    sigma = prior_sigma(entries[0].fit.trace, min(entry.fit.sigma for entry in entries))
    return float(1.1 ** math.ceil(math.log(sigma, 1.1)))


def _score(found: Fit, sigma: float) -> float:
    problem, trace = found.model.problem, found.trace
    modes = trace.weighted(trace.error_modes).compress(found.used, axis=1).view(float) * trace.tolerance
    if trace.level_error > trace.analyser_error:  # A rough correction leaves errors that no circuit may gain by either.
        known = (each(trace.f[found.used], trace.s[found.used]) for each in trace.errors.values())
        modes = np.concatenate([modes, *(np.ascontiguousarray(each).view(float) for each in known)])
    rows, residual = np.concatenate([found.jacobian, modes]) / sigma, found.residual.view(float) / sigma
    information, count = rows.dot(rows.T), len(found.x)
    # Each parameter is in units of its prior's spread, or of its scale where it has no prior.
    size = np.concatenate([np.where(problem.precision > 0, problem.precision, 1.0) ** -0.5, np.ones(len(modes))])
    size = _as_needed(found, information, size)
    offset = (problem.precision > 0) * (found.x - problem.mean) / size[:count]
    curvature, descent = information * size * size[:, None] + np.eye(len(rows)), rows.dot(residual) * size
    descent[:count] -= offset
    log_volume = algebra.log_determinant(curvature)
    # A parameter that stands at one of its bounds cannot take part in the last step.
    for held in np.flatnonzero((found.x <= problem.low) | (found.x >= problem.high)):
        curvature[held], curvature[:, held], curvature[held, held], descent[held] = 0, 0, 1, 0
    gain = descent.dot(algebra.solve(curvature, descent))
    # An outlier costs a fixed amount, so that a model gains nothing by leaving points out.
    left_out = np.minimum(np.abs(trace.weighted(trace.s - found.fitted)[~found.used]) / sigma, FAR)
    chi_square = residual.dot(residual) + left_out.dot(left_out) + offset.dot(offset) - gain
    log_odds = math.log(max(found.model.odds(found.solution), IMPOSSIBLE))
    if found.model.hypotheses:
        log_odds += found.posterior.log_odds
    return float(chi_square + log_volume - 2 * log_odds)


def _as_needed(found: Fit, information: Floats, size: Floats) -> Floats:
    """The priors' spreads, with each that may have any size shrunk to what the sweep needs or cannot rule out.

    This is empirical Bayes, as in automatic relevance determination. Without it, the Occam factor would charge a
    circuit heavily for each loss that it allows for and does not have.
    """
    free = np.flatnonzero([each.any_size for each in found.model.parameters.values()])
    if not len(free):
        return size
    # What the sweep shows of each by itself, with the other such parameters held and all the rest free to follow.
    rest = np.delete(np.arange(len(size)), free)
    shared = information[np.ix_(rest, free)]
    followed = algebra.inverse(information[np.ix_(rest, rest)], size[rest] ** -2.0).dot(shared)
    shown = np.maximum(information.diagonal()[free] - (shared * followed).sum(axis=0), 1e-300)
    needed = np.sqrt((found.x - found.model.problem.mean)[free] ** 2 + 1 / shown)
    size = size.copy()
    size[free] = np.minimum(size[free], needed)
    return size
