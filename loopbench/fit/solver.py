"""Least squares for complex traces, with bounds and Gaussian priors.

It minimises  ‖s − model(x)‖² + σ² Σ ((x − mean) / spread)²  by Levenberg-Marquardt (Marquardt, J. SIAM 11, 1963).
With J the Jacobian, r the residual and W = σ²/spread², each step δ solves

    [JᵀJ + W + λ diag(JᵀJ + W)] δ = Jᵀr − W (x − mean).

The damping λ falls after a step that lowers the cost, and rises after one that does not. A parameter at a bound is held
there while the descent points outwards. With ten parameters, a step costs a fraction of what
`scipy.optimize.least_squares` spends around it, and the number of steps is bounded, so a fit always ends.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import Complexes, Floats
from loopbench.codes.names import BudgetLine
from loopbench.fit import algebra

Real = float | Floats
Phasor = complex | NDArray[np.inexact]
"""A number, or many of them that a model evaluates side by side."""

Values = Mapping[str, Any]
"""Parameter values by name: numbers, or columns of numbers that a model evaluates side by side."""

Response = Callable[[Floats, Values], Complexes]
Slopes = Callable[[Floats, Values], tuple[Complexes, Mapping[str, Phasor]]]
"""A response together with its derivative by each of the parameters that it depends on. The two share most work."""

BLOCK = 4096
MAX_STEPS = 40
STEP = 1e-6
# The search ends when the cost falls by less than about one unit of χ², which is called a slight gain below.
_LEAST_GAIN = 0.01  # In χ². With very little noise, a slight gain is never taken as less than this.
_UNDAMPED = 1e-6  # Below this damping, the last steps have all succeeded and are plain Gauss-Newton steps.
# A step is expected to be the last if it should gain under _NEAR slight gains, and moves no parameter by over _SMALL of
# its prior's spread. The Jacobian is then not worked out at its end.
_NEAR, _SMALL = 400.0, 0.2
_LINEAR = 0.1  # It was the last if the model's departure from linear along it is under this share of a slight gain.
_FIRST_STEPS = 2  # These only find the right damping, so the rate of convergence is not judged by them.


class Parameter(NamedTuple):
    """A fitted value. `scale` is a change that alters the trace a good deal.

    One that the data may not fix has a `prior`, a mean and a standard deviation; what remains of that spread appears
    in budgets as `label`. One of `any_size` may be orders of magnitude smaller than its prior allows, as a loss is.
    """

    start: float
    scale: float
    low: float = -np.inf
    high: float = np.inf
    prior: tuple[float, float] | None = None
    label: BudgetLine | None = None
    any_size: bool = False


class Problem:
    """A model and its parameters. Vectors here are in units of each parameter's scale."""

    def __init__(
        self,
        response: Response,
        parameters: Mapping[str, Parameter],
        slopes: Slopes | None = None,
        fixed: Mapping[str, float] | None = None,
    ) -> None:
        self.response, self.slopes, self.fixed = response, slopes, fixed or {}
        self.names = tuple(parameters)
        self.weights: Floats | None = None
        table = np.array([(p.scale, p.start, p.low, p.high, *(p.prior or (0.0, np.inf))) for p in parameters.values()])
        self.scale: Floats = table[:, 0].copy()
        start, self.low, self.high, self.mean, spread = table.T[1:] / self.scale
        self.start, self.precision = self.bounded(start), spread**-2

    def weighted(self, weights: Floats) -> "Problem":
        """The same, with each point's residual and slopes multiplied by its weight."""
        scaled = copy(self)
        scaled.weights = weights
        return scaled

    def bounded(self, x: Floats) -> Floats:
        return np.asarray(np.minimum(np.maximum(x, self.low), self.high))

    def values(self, x: Floats) -> dict[str, float]:
        """The parameters by name, with the fixed ones."""
        values = dict(self.fixed)
        values.update(zip(self.names, (x * self.scale).tolist(), strict=True))
        return values

    def evaluate(self, f: Floats, x: Floats) -> Complexes:
        return self.response(f, self.values(x))

    def linearised(self, f: Floats, x: Floats) -> tuple[Complexes, Floats]:
        """The response, and its derivatives: one row a parameter, with real and imaginary parts interleaved."""
        s, rows = np.empty(len(f), dtype=complex), np.zeros((len(x), len(f)), dtype=complex)
        jacobian = rows.view(float)
        if self.slopes:
            for block in blocks(f):
                s[block], slopes = self.slopes(f[block], self.values(x))
                for row, name in enumerate(self.names):
                    if name in slopes:
                        rows[row, block] = slopes[name]
            jacobian *= self.scale[:, None]
            return s, self._weighted(jacobian)
        columns = {**self.fixed, **nudged(self.names, x, self.scale)}
        for block in blocks(f):
            each = self.response(f[block], columns)
            s[block] = each[0]
            np.subtract(each[1:], each[0], out=rows[:, block])
        jacobian /= STEP
        return s, self._weighted(jacobian)

    def _weighted(self, jacobian: Floats) -> Floats:
        return jacobian if self.weights is None else jacobian * self.weights.repeat(2)

    def solve(
        self, f: Floats, s: Complexes, x: Floats, sigma: float, useless: float = np.inf
    ) -> tuple[Floats, Floats, Complexes]:
        """Minimise from `x`, weighing priors against noise `sigma`. Returns x, the last Jacobian and the residual.

        It ends when no step lowers the cost, when steps gain only slightly, or when a linear step has reached the
        minimum. It also gives up on a fit that, at its present rate, would end with an RMS residual above `useless`.
        """
        weight = self.precision * sigma**2

        def assess(at: Floats, with_slopes: bool) -> _Point:
            fitted, jacobian = self.linearised(f, at) if with_slopes else (self.evaluate(f, at), None)
            miss = s - fitted if self.weights is None else (s - fitted) * self.weights
            residual, offset = miss.view(float), at - self.mean
            pull = weight * offset
            return _Point(at, residual, pull, float(residual.dot(residual) + pull.dot(offset)), jacobian)

        def slight(cost: float) -> float:
            """A gain of under a unit of χ², which is not worth another step."""
            return max(0.25 * cost / len(f), _LEAST_GAIN * sigma**2)

        here, damping, creeping = assess(x, True), 1e-7, 0
        for left in reversed(range(MAX_STEPS)):
            jacobian = self.linearised(f, here.x)[1] if here.jacobian is None else here.jacobian
            curvature, descent = jacobian.dot(jacobian.T), jacobian.dot(here.residual) - here.pull
            diagonal = curvature.diagonal() + weight
            if not math.isfinite(here.cost + diagonal.sum()):
                raise FloatingPointError("the model is not finite")
            if np.count_nonzero(held := np.where(descent < 0, here.x <= self.low, here.x >= self.high)):
                curvature[held], curvature[:, held], descent[held] = 0, 0, 0
            while damping < 1e6:
                curvature.flat[:: len(x) + 1] = diagonal * (1 + damping) + 1e-30
                step = algebra.solve(curvature, descent)
                if self.weights is not None:
                    step = self._along_bounds(here.x, step, curvature, descent)
                foreseen = float(step.dot(descent)) / slight(here.cost)
                near = foreseen < 1 or (foreseen < _NEAR and max((step * step * self.precision).tolist()) < _SMALL**2)
                # The slopes come with the trial only if another step is likely to follow it.
                if (trial := assess(self.bounded(here.x + step), damping < _UNDAMPED and not near)).cost <= here.cost:
                    break
                damping *= 30
            else:
                break
            enough = slight(trial.cost)
            creeping = creeping + 1 if here.cost - trial.cost <= enough else 0
            settled = (creeping and damping < 1e-3) or creeping == 3
            if near and damping < _UNDAMPED and not settled:
                # A step over which the model was linear has landed on the minimum, and its slopes hold there.
                bend = trial.residual - here.residual + step.dot(jacobian)
                settled = bend.dot(bend) < _LINEAR * enough and abs(here.cost - trial.cost - step.dot(descent)) < enough
            lost = trial.cost * (trial.cost / here.cost) ** left > useless**2 * len(f) if trial.cost else False
            here, damping = trial, max(damping / 10, 1e-12)
            if settled or (lost and left < MAX_STEPS - _FIRST_STEPS):
                break
        return here.x, jacobian, here.residual.view(complex)

    def _along_bounds(self, x: Floats, step: Floats, curvature: Floats, descent: Floats) -> Floats:
        """The step with each parameter stopped at the bound that it meets, and the others solved for again.

        A divider's terms trade against a circuit's losses in narrow valleys, which a step that is only cut off leaves.
        """
        taken, free = np.zeros(len(x)), np.ones(len(x), dtype=bool)
        while (beyond := free & ((x + step < self.low) | (x + step > self.high))).any():
            way = step - taken
            shares = np.where(beyond, (self.bounded(x + step) - x - taken) / np.where(way == 0, 1.0, way), np.inf)
            taken = taken + max(shares.min(), 0.0) * way
            free[shares.argmin()] = False
            step = taken.copy()
            step[free] += algebra.solve(curvature[np.ix_(free, free)], (descent - curvature.dot(taken))[free])
        return step


class _Point(NamedTuple):
    """A place in the search. `pull` is the priors' part of the gradient, W (x − mean)."""

    x: Floats
    residual: Floats
    pull: Floats
    cost: float
    jacobian: Floats | None


def nudged(names: Sequence[str], x: Floats, scale: Floats) -> Values:
    """The points of a forward difference, for a model to evaluate side by side.

    The first row is `x`, and each later row moves one parameter by `STEP`.
    """
    columns = (x * scale).repeat(len(x) + 1)
    columns[1 :: len(x) + 2] += STEP * scale
    return dict(zip(names, columns.reshape(len(x), -1, 1), strict=True))


def blocks(points: Floats) -> Iterator[slice]:
    """Slices that keep temporary arrays small on huge sweeps."""
    return (slice(start, start + BLOCK) for start in range(0, len(points), BLOCK))
