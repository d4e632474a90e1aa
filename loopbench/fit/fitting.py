"""Fitting one model to one trace, and finding how well that fixes each parameter.

With J the Jacobian and W the priors' weights (`solver.py`), an error e in the trace moves the parameters by G·e, where
G = (JᵀJ + W)⁻¹ Jᵀ is the gain matrix. Each cause of error is sent through G by itself: the noise, the analyser's error
terms, and those of any correction. An error in a prior's mean moves the parameters by (JᵀJ + W)⁻¹ W times that error.
This is the law of propagation of uncertainty (JCGM 100:2008, section 5), with the causes kept apart for the budget.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from loopbench.arrays import Complexes, Floats, Mask, even_runs, rms
from loopbench.codes.names import BudgetLine
from loopbench.fit import algebra
from loopbench.fit.connections import REFLECTION
from loopbench.fit.estimate import Estimate, side_by_side
from loopbench.fit.outliers import inliers
from loopbench.fit.posterior import Hypotheses, LoosePriors, Posterior, weigh
from loopbench.fit.solver import STEP, Parameter, Problem, Real, Response, Slopes, Values, nudged
from loopbench.fit.trace import NOISE_FLOOR, Trace

SYSTEMATIC_SHARE = 0.03
"""The share of the analyser's systematic error that is counted as noise when priors are weighed against the sweep.

A smooth error can imitate a faint effect, such as a loss law, and more points do not average it away.
"""

_Result = TypeVar("_Result")

_ERROR_POINTS = 128  # Enough to follow a systematic error, which is smooth.
_MOST_PASSES = 7  # Of leaving out outliers and fitting again.
_SAME_NOISE = 1.6  # Priors that were weighed against a noise within this ratio of the true one need no second pass.
_NO_WORSE = 1.2  # A fit from another centre is kept if its residuals are within this ratio.
_VANISHED = 1e-4  # Of the trace's size.
_MOST_BEND = 0.15  # Of the analyser's error: how far from linear a model may be over the range of its hypotheses.
_RANGES_APART = 3.0  # Standard errors of an oscilloscope's range.
_GOOD = 2.0  # A good circuit misses by no more than this many of the analyser's standard errors.
_DIRECTIVITY = 3**-0.5  # The share of a reflection's error that stays, however small the reflection is.
_LEAST_MISFIT = 1e-3  # No lumped circuit describes real parts better, whatever the analyser.


@dataclass(frozen=True, eq=False)
class Model:
    """A circuit as the analyser sees it: a pure function, its starting values, and the values held fixed.

    Attributes:
        slopes: `response` with its derivatives. Without them, they are found by differences.
        beyond: Takes a fitted cable out of S.
        device: Takes a fitted divider out of S. It comes before `beyond`.
        unspoilt: The response without the faults of the sweep, where `response` imitates some.
        odds: How likely such a set-up is with the fitted values, before the sweep is seen.
        hypotheses: The ways in which a set-up can give the fitted values. They replace those values' priors.
        resonators: How many the model has. With several, the k-th one's parameters have names that end in "#k".
        line: The budget line of this model, where it is a rival to another of the same circuit.
    """

    response: Response
    parameters: Mapping[str, Parameter]
    fixed: Mapping[str, float] = field(default_factory=dict)
    slopes: Slopes | None = None
    beyond: Callable[[Floats, Values, Complexes], Complexes] | None = None
    unspoilt: Response | None = None
    odds: Callable[[Values], float] = lambda p: 1.0
    hypotheses: "Callable[[Fit], Hypotheses] | None" = None
    resonators: int = 1
    line: BudgetLine = "circuit"
    device: Callable[[Floats, Values, Complexes], Complexes] | None = None

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.response, self.parameters, self.slopes, self.fixed)

    def starting_at(self, values: Mapping[str, float], **changed: Parameter) -> "Model":
        moved = {name: Parameter(values.get(name, p.start), *p[1:]) for name, p in self.parameters.items()}
        return replace(self, parameters=moved | changed)

    def start_error(self, trace: Trace) -> float:
        """The typical distance of the starting curve from the trace."""
        start = {name: p.start for name, p in self.parameters.items()}
        error = float(np.abs(trace.s - self.response(trace.f, {**self.fixed, **start})).mean())
        return error if np.isfinite(error) else np.inf


class Curvature(NamedTuple):
    """The sweep's `information` on the parameters, the `weight` of their priors, and the `inverse` of the two together.

    That is the parameters' covariance over the variance of the noise.
    """

    information: Floats
    weight: Floats
    inverse: Floats

    @classmethod
    def of(cls, jacobian: Floats, weight: Floats) -> "Curvature":
        information = jacobian.dot(jacobian.T)
        return cls(information, weight, algebra.inverse(information, weight))


class Linear(NamedTuple):
    """Slopes, the covariance of what they belong to over the noise's variance, and the step to the exact minimum."""

    rows: Floats
    inverse: Floats
    step: Floats


@dataclass(frozen=True, eq=False)
class Fit:
    """A model at its best parameters. `sigma` is the white noise that would do as much harm as the residuals.

    Of several resonators, the one in `focus` has its parameters under their plain names too. A fit that was
    made to a `condensed` trace has its Jacobian and its errors there.
    """

    model: Model
    trace: Trace
    x: Floats
    used: Mask
    fitted: Complexes
    jacobian: Floats
    curvature: Curvature
    sigma: float
    focus: int = 0
    condensed: "Fit | None" = None

    def spread_over(self, trace: Trace) -> "Fit | None":
        """The same fit, set beside the points that its own are the means of. None if any of those is an outlier."""
        fitted = self.model.problem.evaluate(trace.f, self.x)
        if not (self.used.all() and (used := inliers(trace.weighted(trace.s - fitted))).all()):
            return None
        sigma = self.sigma * np.sqrt(len(trace) / len(self.trace))
        return Fit(self.model, trace, self.x, used, fitted, np.empty((0, 0)), self.curvature, sigma, self.focus, self)

    def recentred(self, centre: Floats) -> "Fit":
        """The fit again from `centre`, if the model is not linear between here and there.

        Each hypothesis is scored on the model linearised at the fit, so its values hold only near the fit.
        """
        problem, moved = self.model.problem, self.model.problem.bounded(centre[: len(self.x)])
        change = problem.evaluate(self.trace.f[self.used], moved) - self.fitted[self.used]
        bend = np.abs(self.trace.weighted(change, self.used) - ((moved - self.x) @ self.jacobian).view(complex)).max()
        if not bend > _MOST_BEND * self.trace.tolerance + self.trace.noise / 2:
            return self
        model = self.model.starting_at(problem.values(moved))
        loose = {
            name: p._replace(prior=(p.start, p.prior[1] / 2))
            for name, p in model.parameters.items()
            if p.prior and not p.label
        }
        again = fit(model.starting_at({}, **loose), self.trace)
        return again if again and again.rms < _NO_WORSE * self.rms + _MOST_BEND * self.trace.tolerance else self

    @cached_property
    def solution(self) -> dict[str, float]:
        """The parameters of least squares."""
        return self._complete(self.model.problem.values(self.x))

    @cached_property
    def values(self) -> dict[str, float]:
        """The best values, which are `solution` unless the hypotheses have moved them."""
        if self.model.hypotheses is None:
            return self.solution
        known = self.posterior
        return self._complete(dict(zip(known.names, (known.mean * known.scale).tolist(), strict=True)))

    @cached_property
    def residual(self) -> Complexes:
        """At the points that were used, and weighted as the Jacobian is."""
        return np.asarray(self.trace.weighted(self.trace.s - self.fitted)[self.used])

    @cached_property
    def rms(self) -> float:
        return rms(self.residual)

    @cached_property
    def misfit(self) -> float:
        """The part of `rms` that is not white noise: the root of the lag-1 autocovariance, less what chance gives."""
        residual = self.residual
        together = float(np.vdot(residual[:-1], residual[1:]).real) / (len(residual) - 1)
        return math.sqrt(max(together - 2 * self.rms**2 / math.sqrt(len(residual)), 0))

    @cached_property
    def peak(self) -> float:
        """The largest |S| of the fitted curve."""
        return float(np.abs(self.fitted).max())

    @cached_property
    def good(self) -> bool:
        """Whether the circuit misses the trace by no more than an analyser's error could."""
        size = max(self.peak, _DIRECTIVITY * (self.trace.connection is REFLECTION))
        return self.misfit <= max(_GOOD * self.trace.tolerance, _LEAST_MISFIT) * size

    @cached_property
    def excess(self) -> float:
        """How far the fitted curve, or the detuned point that it implies, lies outside what a passive device gives."""
        if self.model.device:
            device = self.model.device(self.trace.f, self.solution, self.fitted)
            return max(float(np.abs(device).max()) - 1, 0.0)
        detuned = np.exp(-self.solution.get("loss", 0.0))
        return max(max(self.peak, float(detuned)) - 1 - 2 * self.trace.level_error, 0.0)

    @cached_property
    def posterior(self) -> Posterior:
        if self.condensed:
            return self.condensed.posterior
        problem, (causes, pull) = self.model.problem, self._errors
        hypotheses = self.model.hypotheses(self) if self.model.hypotheses else None
        # A prior with no budget line only keeps the fit from wandering. The hypotheses replace it.
        causes, labels = dict(causes), [parameter.label for parameter in self.model.parameters.values()]
        for index, (label, precision) in enumerate(zip(labels, problem.precision.tolist(), strict=True)):
            if label and precision:
                column = pull[:, index : index + 1] * precision**-0.5
                causes[label] = np.concatenate([causes[label], column], axis=1) if label in causes else column
        if hypotheses is None:
            return Posterior(problem.names, problem.scale, self.x, lambda: causes)
        # Taking the loose priors out again needs the exact minimum.
        fitted = Posterior(problem.names, problem.scale, self.x + self.linear().step, lambda: causes)
        rows = np.array([problem.names.index(name) for name in hypotheses.names if name in problem.names])
        precision = problem.precision[rows] * [not labels[row] for row in rows]
        held = precision > 0
        mean, spread = np.where(held, problem.mean[rows], self.x[rows]), np.where(held, precision, 1.0) ** -0.5
        return weigh(fitted, LoosePriors(rows, mean, spread, pull[:, rows] * held), hypotheses, "misfit")

    def shown(self, name: str) -> float:
        """The standard uncertainty of a parameter in `solution`, by the sweep and the model's own priors."""
        return float((self.condensed or self)._uncertainties[self.model.problem.names.index(name)])

    def estimate(self, derive: Callable[[Values], Mapping[str, Real]]) -> dict[str, Estimate]:
        """Any functions of the parameters, with their budgets."""
        known = self.posterior
        derived = derive(self._complete(nudged(known.names, known.mean, known.scale)))
        rows = np.empty((len(derived), len(known.names) + 1))
        for row, column in zip(rows, derived.values(), strict=True):
            row[:, None] = column
        gradients = (rows[:, 1:] - rows[:, :1]) / STEP
        shifts = {label: gradients @ cause for label, cause in known.causes.items()}
        return dict(zip(derived, side_by_side(rows[:, 0], shifts), strict=True))

    def _complete(self, p: Mapping[str, _Result]) -> dict[str, _Result | float]:
        return {**self.model.fixed, **p, **(resonator(p, self.focus) if self.model.resonators > 1 else {})}

    @cached_property
    def _uncertainties(self) -> Floats:
        problem, (causes, pull) = self.model.problem, self._errors
        every = np.concatenate([*causes.values(), pull * (problem.precision + 1e-300) ** -0.5], axis=1)
        return np.asarray(problem.scale * np.sqrt(np.einsum("ij,ij->i", every, every)))

    def linear(self, changes: Floats | None = None, noise: float = 0.0) -> Linear:
        """The linearised fit. `changes` are further columns of the design matrix, each with a prior of unit spread."""
        rows, (_, weight, inverse) = self.jacobian, self.curvature
        pull = weight * (self.x - self.model.problem.mean)
        if changes is not None:
            rows, pull = np.concatenate([rows, changes]), np.pad(pull, (0, len(changes)))
            inverse = Curvature.of(rows, np.append(weight, [noise**2] * len(changes))).inverse
        return Linear(rows, inverse, inverse.dot(rows.dot(self.residual.view(float)) - pull))

    @cached_property
    def _errors(self) -> tuple[dict[BudgetLine, Floats], Floats]:
        """How far each cause moves each parameter, by budget line, and the same for each prior's mean."""
        trace, (information, weight, inverse) = self.trace, self.curvature
        causes: dict[BudgetLine, Floats] = {"noise": self.sigma * inverse.dot(algebra.square_root(information))}
        at, jacobian = np.flatnonzero(self.used), self.jacobian
        if len(at) > _ERROR_POINTS:
            # Systematic errors are smooth, so each run of neighbours can share the error at its middle.
            starts, sizes = even_runs(len(at), _ERROR_POINTS)
            at, jacobian = at[starts + (sizes - 1) // 2], np.add.reduceat(jacobian.view(complex), starts, axis=1)
        pull = inverse.dot(jacobian.view(float))
        # A trace that is not passive, or that the circuit misses, shows that the errors are at least that large.
        shown = max(trace.analyser_error, self.excess / 2, self.misfit / (self.peak if trace.divider else 1.0))
        unit = pull.dot(trace.weighted(trace.error_modes.take(at, axis=1), at).view(float).T)
        causes["analyser"] = trace.analyser_error * unit
        if shown > trace.analyser_error:
            causes["misfit"] = np.sqrt(shown**2 - trace.analyser_error**2) * unit
        for label, modes in trace.errors.items():
            changes = trace.weighted(modes(trace.f[at], self.fitted[at]), at)
            causes[label] = pull @ np.ascontiguousarray(changes).view(float).T
        return causes, inverse * weight


def resonator(p: Mapping[str, _Result], index: int) -> dict[str, _Result]:
    """The parameters of one of several resonators, under their plain names."""
    ending = f"#{index}"
    return {name.removesuffix(ending): value for name, value in p.items() if name.endswith(ending)}


def fit(model: Model, trace: Trace, useless: float = np.inf) -> Fit | None:
    """Fit in S, weighted so that noise is uniform, leaving out outliers.

    None if the model cannot follow the trace, or misses it by an RMS of more than `useless`.
    """
    problem = model.problem
    x, used, sigma = problem.start, ~trace.spikes, trace.noise
    if not used.all():
        # The top of a narrow resonance leaps too, but there the starting curve leaps with it.
        used |= np.abs(trace.s - problem.evaluate(trace.f, x)) < trace.leaps / 2
    try:
        for attempt in range(_MOST_PASSES):
            if 2 * used.sum() < np.count_nonzero(problem.precision == 0) + 4:
                return None
            weighed_at = prior_sigma(trace, sigma)
            weighted = problem if trace.weights is None else problem.weighted(trace.weights[used])
            x, jacobian, left = weighted.solve(trace.f[used], trace.s[used], x, weighed_at, useless)
            if rms(left) > useless:
                return None
            fitted = trace.s - left if used.all() and weighted is problem else problem.evaluate(trace.f, x)
            curvature = Curvature.of(jacobian, problem.precision * weighed_at**2)
            sigma = _effective_noise(left, jacobian, curvature.inverse)
            kept = inliers(trace.weighted(trace.s - fitted))
            if trace.divider:  # A few points on a range of their own are off by its error, and are no outliers.
                kept |= np.abs(trace.s - fitted) < _RANGES_APART * trace.analyser_error * np.abs(fitted)
            settled = (kept == used).all() and 1 / _SAME_NOISE < prior_sigma(trace, sigma) / weighed_at < _SAME_NOISE
            if settled or attempt == _MOST_PASSES - 1:
                break
            used = kept
    except algebra.BREAKDOWN:
        return None
    # A model that starts far off can get closer by shrinking its curve to nothing, from where it never comes back.
    found = Fit(model, trace, x, used, fitted, jacobian, curvature, sigma)
    return found if np.isfinite(sigma) and found.peak > _VANISHED * trace.peak else None


def prior_sigma(trace: Trace, sigma: float) -> float:
    """The σ that priors are weighed against. It has a floor that grows as √n, so averaging cannot remove it."""
    return math.hypot(sigma, SYSTEMATIC_SHARE * trace.tolerance * min(1.0, trace.peak) * math.sqrt(len(trace)))


def _effective_noise(residual: Complexes, jacobian: Floats, inverse: Floats) -> float:
    """The standard deviation of white noise that would move the parameters as much as these residuals do.

    Parameters respond to slow wiggles, and to noise where the trace is most sensitive. So the variance is measured
    again on sums over long runs of points, and weighted by leverage, and is raised where either is clearly larger.
    """
    count = len(residual)
    leverage = np.einsum("ij,ij->j", inverse.dot(jacobian), jacobian)
    squares, fitted = residual.view(float) ** 2, float(leverage.sum())
    freedom = max(2 * count - fitted, 1.0)
    white = float(squares.sum()) / freedom
    variances = [white * freedom / max(freedom - 2, freedom / 4)]
    weights = leverage * (1 - leverage)
    total = weights.sum()
    weighted = float(leverage.dot(squares) / total)
    if weighted > white * (1 + 4 * math.sqrt(2 * weights.dot(weights)) / total):
        variances.append(weighted)

    def is_larger(square: float, freedom: float) -> bool:
        return square > white * (freedom + 3 * math.sqrt(2 * freedom))

    for runs in (10, 32):
        if count >= 2 * runs:
            starts, sizes = even_runs(count, runs)
            square = float((np.abs(np.add.reduceat(residual, starts)) ** 2 / sizes).sum())
            # The sums have at least this many degrees of freedom. The exact number is needed only if this test passes.
            if is_larger(square, max(2 * runs - fitted, 4.0)):
                rows = (np.add.reduceat(jacobian.view(complex), starts, axis=1) / np.sqrt(sizes)).view(float)
                freedom = max(2 * runs - float(np.vdot(inverse.dot(rows), rows)), 4.0)
                variances += [square / (freedom - 2)] * is_larger(square, freedom)
    return max(float(np.sqrt(max(variances))), NOISE_FLOOR)
