"""Fitting one model to one trace, and finding how well that fixes each parameter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.solver import STEP, Parameter, Problem, Response, Slopes, Values
from loopbench.analysis.fit.trace import NOISE_FLOOR, Trace
from loopbench.analysis.medians import median, running_median
from loopbench.arrays import RAYLEIGH_MEDIAN, Complexes, Floats, Mask
from loopbench.errors import Notice

SYSTEMATIC_SHARE = 0.03
"""How much of the analyser's error can pass for one of the faint effects that the priors stand for."""

ERROR_POINTS = 128


@dataclass(frozen=True, eq=False)
class Model:
    """A circuit as the analyser sees it: a pure function, its starting values, and the values held fixed.

    `cable` is the factor in `response` that a fitted cable contributes. Without `slopes`, the
    derivatives of `response` are found by differences.
    """

    circuit: str
    response: Response
    parameters: Mapping[str, Parameter]
    fixed: Mapping[str, float] = field(default_factory=dict)
    cable: Response | None = None
    slopes: Slopes | None = None

    @cached_property
    def problem(self) -> Problem:
        def with_fixed(function: Callable[[Floats, Values], Any]) -> Callable[[Floats, Values], Any]:
            return lambda f, p: function(f, {**self.fixed, **p})

        return Problem(with_fixed(self.response), self.parameters, with_fixed(self.slopes) if self.slopes else None)

    def starting_at(self, values: Mapping[str, float], **changed: Parameter) -> "Model":
        moved = {name: replace(p, start=values.get(name, p.start)) for name, p in self.parameters.items()}
        return replace(self, parameters=moved | changed)

    def without_cable(self, f: Floats, p: Values) -> Complexes:
        return self.response(f, p) / self.cable(f, p) if self.cable else self.response(f, p)

    def start_error(self, trace: Trace) -> float:
        """The typical distance of the starting curve from the trace."""
        error = float(np.mean(np.abs(trace.s - self.problem.evaluate(trace.f, self.problem.start))))
        return error if np.isfinite(error) else np.inf


@dataclass(frozen=True, eq=False)
class Fit:
    """A model at its best parameters. `sigma` is the white noise that would do as much harm as the residuals."""

    model: Model
    trace: Trace
    x: Floats
    used: Mask
    fitted: Complexes
    jacobian: Floats
    sigma: float

    @cached_property
    def values(self) -> dict[str, float]:
        return {**self.model.fixed, **self.model.problem.values(self.x)}

    @cached_property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(np.abs(self.trace.s - self.fitted)[self.used] ** 2)))

    @cached_property
    def misfit(self) -> float:
        """The part of `rms` that is not point-to-point noise."""
        residual = (self.trace.s - self.fitted)[self.used]
        together = float(np.mean((residual[1:] * residual[:-1].conj()).real))
        return float(np.sqrt(max(together - 2 * self.rms**2 / np.sqrt(len(residual)), 0)))

    @cached_property
    def excess(self) -> float:
        """How far the fitted curve, or the detuned point that it implies, lies outside what a passive device gives."""
        detuned = np.exp(-self.values.get("loss", 0.0))
        return max(max(float(np.abs(self.fitted).max()), float(detuned)) - 1 - 2 * self.trace.level_error, 0.0)

    @cached_property
    def causes(self) -> dict[str, Floats]:
        """For each budget line, how its independent causes (columns) move the parameters (rows) at one sigma."""
        problem, jacobian, trace = self.model.problem, self.jacobian, self.trace
        information = jacobian @ jacobian.T
        weight = problem.precision * _prior_sigma(trace, self.sigma) ** 2
        inverse = _inverse(information + np.diag(weight))
        size = np.sqrt(information.diagonal()) + 1e-30
        strengths, directions = np.linalg.eigh(information / np.outer(size, size))
        causes = {"noise": self.sigma * inverse @ (size[:, None] * directions * np.sqrt(strengths.clip(1e-14)))}

        # Systematic errors are smooth, so each run of neighbours can share the error at its middle.
        f = trace.f[self.used]
        edges = np.linspace(0, len(f), min(len(f), ERROR_POINTS) + 1).astype(np.intp)
        middle = (edges[:-1] + edges[1:] - 1) // 2
        pull = inverse @ np.add.reduceat(jacobian.view(complex), edges[:-1], axis=1).view(float)
        f, s = f[middle], self.fitted[self.used][middle]
        # A trace that is not passive, or that the circuit misses, shows that the errors are at least that large.
        shown = max(trace.analyser_error, self.excess / 2, self.misfit)
        unit = pull @ trace.connection.error_modes(f, s).view(float).T
        causes["analyser"] = trace.analyser_error * unit
        if shown > trace.analyser_error:
            causes["misfit"] = np.sqrt(shown**2 - trace.analyser_error**2) * unit
        for label, modes in trace.errors.items():
            causes[label] = pull @ np.ascontiguousarray(modes(f, s)).view(float).T

        for index, parameter in enumerate(self.model.parameters.values()):
            if parameter.prior:
                column = inverse[:, [index]] * weight[index] / np.sqrt(problem.precision[index])
                label = parameter.label
                causes[label] = np.hstack([causes[label], column]) if label in causes else column
        return causes

    def estimate(self, derive: Callable[[Values], Mapping[str, Any]]) -> dict[str, Estimate]:
        """Any functions of the parameters, with their budgets."""
        derived = derive({**self.model.fixed, **self.model.problem.nudged(self.x)})
        rows = np.empty((len(derived), len(self.x) + 1))
        for row, column in zip(rows, derived.values(), strict=True):
            row[:, None] = column
        gradients = (rows[:, 1:] - rows[:, :1]) / STEP
        shifts = {label: gradients @ cause for label, cause in self.causes.items()}
        return {
            name: Estimate(float(rows[k, 0]), {label: shift[k] for label, shift in shifts.items()})
            for k, name in enumerate(derived)
        }


@dataclass(frozen=True)
class Reading:
    """A fit, with the other fits of the same trace that the data cannot rule out, by budget line."""

    fit: Fit
    rivals: tuple[tuple[str, Fit], ...] = ()
    doubts: tuple[Notice, ...] = ()


def fit(model: Model, trace: Trace) -> Fit | None:
    """Fit in S, where noise is uniform, leaving out isolated outliers. None if the model cannot follow the trace."""
    problem = model.problem
    x, used, sigma = problem.start, ~trace.spikes, trace.noise
    if 2 * used.sum() < np.count_nonzero(problem.precision == 0) + 4:
        return None
    try:
        for attempt in range(5):
            weighed_at = _prior_sigma(trace, sigma)
            x, jacobian, left = problem.solve(trace.f[used], trace.s[used], x, weighed_at)
            fitted = trace.s - left if used.all() else problem.evaluate(trace.f, x)
            residual = trace.s - fitted
            information = jacobian @ jacobian.T + np.diag(problem.precision * weighed_at**2)
            sigma = _effective_noise(left, jacobian, _inverse(information))
            inliers = _inliers(np.abs(residual))
            if attempt == 4 or ((inliers == used).all() and 0.6 < _prior_sigma(trace, sigma) / weighed_at < 1.6):
                break
            used = inliers
    except (FloatingPointError, np.linalg.LinAlgError):
        return None
    return Fit(model, trace, x, used, fitted, jacobian, sigma) if np.isfinite(sigma) else None


def _prior_sigma(trace: Trace, sigma: float) -> float:
    """The noise that priors are weighed against: no amount of averaging lets the analyser's error overrule them."""
    scale = min(1.0, float(np.abs(trace.s).max()))
    return float(np.hypot(sigma, SYSTEMATIC_SHARE * trace.tolerance * scale * np.sqrt(len(trace))))


def _inverse(matrix: Floats) -> Floats:
    size = np.sqrt(matrix.diagonal()) + 1e-30
    scaling = np.outer(size, size)
    return np.asarray(np.linalg.inv(matrix / scaling + 1e-14 * np.eye(len(size))) / scaling)


def _inliers(distance: Floats) -> Mask:
    """A point is an outlier only if its neighbours fit, so a stretch that the circuit misses stays in and shows."""
    sigma = median(distance) / RAYLEIGH_MEDIAN
    if (near := distance < 6 * sigma + 1e-6).all():
        return near
    nearby = running_median(distance, 9)
    return np.asarray(near | (distance < 4 * nearby) | (len(distance) < 12))


def _effective_noise(residual: Complexes, jacobian: Floats, inverse: Floats) -> float:
    """The standard deviation of white noise that would move the parameters as much as these residuals do.

    Parameters respond to slow wiggles, and to noise where the trace is most sensitive. So the variance is measured
    again on sums over long runs of points, and weighted by leverage, and is raised where either is clearly larger.
    """
    count = len(residual)
    gain = inverse @ jacobian
    leverage = np.einsum("ij,ij->j", gain, jacobian)
    squares = residual.view(float) ** 2
    freedom = max(2 * count - float(leverage.sum()), 1.0)
    white = float(squares.sum()) / freedom
    variances = [white * freedom / max(freedom - 2, freedom / 4)]
    weights = leverage * (1 - leverage)
    weighted = float(leverage @ squares / weights.sum())
    if weighted > white * (1 + 4 * np.sqrt(2 * (weights @ weights)) / weights.sum()):
        variances.append(weighted)
    for runs in (10, 32):
        if count >= 2 * runs:
            edges = np.linspace(0, count, runs + 1).astype(np.intp)
            norm = 1 / np.sqrt(np.diff(edges))
            sums = (np.add.reduceat(residual, edges[:-1]) * norm).view(float)
            rows = (np.add.reduceat(jacobian.view(complex), edges[:-1], axis=1) * norm).view(float)
            freedom = max(2 * runs - float(np.sum((inverse @ rows) * rows)), 4.0)
            slow = float(sums @ sums) / freedom
            if slow > white * (1 + 3 * np.sqrt(2 / freedom)):
                variances.append(slow * freedom / (freedom - 2))
    return max(float(np.sqrt(max(variances))), NOISE_FLOOR)
