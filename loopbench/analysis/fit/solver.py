"""Least squares for complex traces, with bounds and priors.

This is Levenberg-Marquardt on the normal equations. With ten parameters a step costs a fraction of what
`scipy.optimize.least_squares` spends around it, and the number of steps is bounded, so a fit always ends.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import Complexes, Floats

Real = float | Floats
Phasor = complex | NDArray[np.inexact]
"""A number, or many of them that a model evaluates side by side."""

Values = Mapping[str, Any]
"""Parameter values by name: numbers, or columns of numbers that a model evaluates side by side."""

Response = Callable[[Floats, Values], Complexes]
Slopes = Callable[[Floats, Values], Mapping[str, Phasor]]
"""The derivative of a response by each of the parameters that it depends on."""

BLOCK = 4096
MAX_STEPS = 40
STEP = 1e-6
_CREEP = 0.01  # A gain in χ² that is not worth another step, however little noise there is.


class Parameter(NamedTuple):
    """A fitted value. `scale` is a change that alters the trace a good deal.

    One that the data may not fix has a `prior`, a mean and a standard deviation; what remains of that doubt appears
    in budgets as `label`.
    """

    start: float
    scale: float
    low: float = -np.inf
    high: float = np.inf
    prior: tuple[float, float] | None = None
    label: str = ""


class Problem:
    """A model and its parameters. Vectors here are in units of each parameter's scale."""

    def __init__(self, response: Response, parameters: Mapping[str, Parameter], slopes: Slopes | None = None) -> None:
        self.response, self.slopes = response, slopes
        self.names = tuple(parameters)
        listed = parameters.values()
        self.scale = np.array([p.scale for p in listed])
        self.low = np.array([p.low for p in listed]) / self.scale
        self.high = np.array([p.high for p in listed]) / self.scale
        self.start = np.clip(np.array([p.start for p in listed]) / self.scale, self.low, self.high)
        self.mean = np.array([p.prior[0] if p.prior else 0.0 for p in listed]) / self.scale
        self.precision = np.array([(p.scale / p.prior[1]) ** 2 if p.prior else 0.0 for p in listed])

    def values(self, x: Floats) -> dict[str, float]:
        return dict(zip(self.names, (x * self.scale).tolist(), strict=True))

    def evaluate(self, f: Floats, x: Floats) -> Complexes:
        return self.response(f, self.values(x))

    def jacobian(self, f: Floats, x: Floats) -> Floats:
        """Derivatives, one row a parameter, with real and imaginary parts interleaved."""
        rows = np.empty((len(x), len(f)), dtype=complex)
        if self.slopes:
            for block in blocks(f):
                slopes = self.slopes(f[block], self.values(x))
                for row, name, scale in zip(rows, self.names, self.scale, strict=True):
                    np.multiply(slopes.get(name, 0j), scale, out=row[block])
            return rows.view(float)
        columns = nudged(self.names, x, self.scale)
        for block in blocks(f):
            s = self.response(f[block], columns)
            np.subtract(s[1:], s[0], out=rows[:, block])
        interleaved = rows.view(float)
        interleaved /= STEP
        return interleaved

    def solve(self, f: Floats, s: Complexes, x: Floats, sigma: float) -> tuple[Floats, Floats, Complexes]:
        """Minimise from `x`, weighing priors against noise `sigma`. Returns x, the last Jacobian and the residual."""
        weight = self.precision * sigma**2

        def assess(at: Floats) -> tuple[Floats, float]:
            residual = (s - self.evaluate(f, at)).view(float)
            return residual, float(residual @ residual + weight @ (at - self.mean) ** 2)

        residual, cost = assess(x)
        damping, creeping = 1e-7, 0
        for _ in range(MAX_STEPS):
            jacobian = self.jacobian(f, x)
            curvature = jacobian @ jacobian.T + np.diag(weight)
            descent = jacobian @ residual - weight * (x - self.mean)
            if not (np.isfinite(cost) and np.isfinite(curvature).all()):
                raise FloatingPointError("the model is not finite")
            held = ((x <= self.low) & (descent < 0)) | ((x >= self.high) & (descent > 0))
            curvature[held], curvature[:, held], descent[held] = 0, 0, 0
            diagonal = np.diag(curvature.diagonal() + held + 1e-30)
            while damping < 1e6:
                step = np.linalg.solve(curvature + damping * diagonal, descent)
                trial = np.clip(x + step, self.low, self.high)
                trial_residual, trial_cost = assess(trial)
                if trial_cost <= cost:
                    break
                damping *= 30
            else:
                break
            # Near the minimum a step is exact to second order, so one that gains under a unit of χ² is the last.
            slight = cost - trial_cost <= max(0.5 * trial_cost / len(residual), _CREEP * sigma**2)
            creeping = creeping + 1 if slight else 0
            settled = (slight and damping < 1e-3) or creeping == 3
            x, residual, cost, damping = trial, trial_residual, trial_cost, max(damping / 10, 1e-12)
            if settled:
                break
        return x, jacobian, residual.view(complex)


def nudged(names: Sequence[str], x: Floats, scale: Floats) -> Values:
    """Columns whose first row is `x`, and whose later rows each move one parameter by `STEP`."""
    rows = (x + STEP * np.eye(len(x) + 1, len(x), k=-1)) * scale
    return dict(zip(names, rows.T[:, :, None], strict=True))


def blocks(points: Floats) -> Iterator[slice]:
    """Slices that keep temporary arrays small on huge sweeps."""
    return (slice(start, start + BLOCK) for start in range(0, len(points), BLOCK))
