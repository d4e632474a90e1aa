"""The fit of a dip to a sweep of SWR, return loss or |S11|."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import optimize

from loopbench.analysis.scalar.cable import CABLE_UNKNOWN, Loss, stated_loss
from loopbench.analysis.scalar.dip import Dip, Shape, Shown
from loopbench.analysis.scalar.display import clipped, rounding
from loopbench.analysis.volts.response import ROUGHEST_Q
from loopbench.arrays import Floats, Mask
from loopbench.codes.names import BudgetLine, ErrorCode
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice
from loopbench.formats.magnitudes import Magnitudes
from loopbench.results.curves import SwrCurves
from loopbench.results.uncertain import DISAGREE
from loopbench.theory.constants import DB_PER_NEPER
from loopbench.units import format_value

_ANY_LOSS = Loss(0.0, 1.0, stated=False)
_LOSS_SHOWN = 0.015  # Nepers. If the sweep fixes the loss this well, the cable need not be given.
_REACH = 5  # Loaded bandwidths on each side. Further out, a cable's ripple matters more than the dip's tails.
_SKEW, _TILT = 0.05, 0.01  # Usual sizes: of the skew in half bandwidths, and of the level's change over _REACH.
_FEWEST = 8  # Points in all, which is two more than the fit has parameters.
_FEWEST_INSIDE, _FEW_INSIDE = 3, 8  # With fewer points inside the dip, the sweep is refused, or earns a warning.
_LEAST_NOISE = 1e-5  # In S. It keeps the weights finite for a calculated sweep, which has no noise.
_MAD = 1.4826  # A normal distribution's standard deviation over its median absolute deviation.
_OUTLIER = 5  # Standard deviations.
_CLEAR = 8  # A dip must be this many times as deep as the noise.
_POOR, _USELESS = 0.01, 0.06  # The rms misfit that earns a warning, and its share of the depth that earns a refusal.
_ROUNDS = 3
_LOG_Q, _LOSS, _SHIFT = 1, 3, 4  # Where ln Q_L, the loss and the skew stand among the fit's parameters.


@dataclass(frozen=True)
class _Fit:
    """`p` is the centre's offset in first-guess bandwidths, ln Q_L, ρ², the loss, the skew and the tilt.

    `pull` is how far each parameter moves with the |S11| of each point that was used.
    """

    start: Shape
    p: Floats
    used: Mask
    covariance: Floats
    misfit: float = 0.0
    pull: Floats = field(default_factory=lambda: np.zeros((6, 0)))

    def shape(self, p: Floats) -> Shape:
        centre = self.start.frequency * np.exp(p[0] / self.start.q)
        return Shape(float(centre), float(np.exp(p[1])), float(p[2]), float(p[3]))

    def size(self, f: Floats, p: Floats) -> Floats:
        away = np.log(f / self.start.frequency) * self.start.q / _REACH
        return np.asarray(self.shape(p).size(f, p[4]) * (1 + p[5] * away))

    def u(self, index: int) -> float:
        return float(np.sqrt(self.covariance[index, index]))


def fit_sweep(sweep: Magnitudes, correction: Correction) -> Dip:
    """The deepest dip. Raises `InputError`, naming the sweep to take instead, where it cannot be measured."""
    shown = ~clipped(sweep.size)
    start = _first_guess(sweep.f[shown], sweep.size[shown])
    near = np.abs(np.log(sweep.f / start.frequency)) * start.q <= _REACH
    f, size, usable = sweep.f[near], sweep.size[near], shown[near]
    if usable.sum() < _FEWEST:
        raise _refusal("too-sparse", f"only {usable.sum()} usable points lie round the dip", start)
    steps, stated = rounding(sweep.size[shown], size), stated_loss(correction, start.frequency)
    found = _fit(f, size, usable, steps, start, _ANY_LOSS)
    warnings = list(sweep.warnings)
    if not (measured := found.u(_LOSS) < _LOSS_SHOWN):
        found = _fit(f, size, usable, steps, start, stated)
        warnings += [] if stated.stated else [CABLE_UNKNOWN]
    shape = found.shape(found.p)
    warnings += _judge(found, f, size, usable)
    if measured:
        warnings += _level_doubts(shape.loss, float(np.hypot(found.u(_LOSS), correction.residual_error)), stated)
    warnings += _other_dips(sweep.f[shown & ~near], sweep.size[shown & ~near], shape)
    grid = np.linspace(f[0], f[-1], 801)
    curves = SwrCurves(f, size, found.used, grid, found.size(grid, found.p), found.size(f, found.p))
    causes = _causes(found, "noise" if measured else "cable")
    if sweep.rounding and sweep.rounding.matters:
        errors = sweep.rounding.shifts(f, sweep.f) * np.gradient(found.size(f, found.p), f)
        moves = errors[:, found.used] @ found.pull.T
        causes["frequency rounding"] = [(found.shape(found.p + move), found.shape(found.p - move)) for move in moves]
    title = "tuned loop, from a sweep with no phase"
    doubts = Shown(found.u(_LOSS), found.u(_SHIFT)) if measured else None
    return Dip(sweep.name, title, shape, causes, curves, tuple(warnings), float(found.p[_SHIFT]), doubts)


def _first_guess(f: Floats, size: Floats) -> Shape:
    """The lowest point, and the width at which half of the absorbed power is left."""
    advice = "Sweep a few bandwidths round the lowest SWR, with 101 points or more."
    if len(f) < _FEWEST:
        message = f"only {len(f)} points have a usable SWR. {advice} Three readings can be typed: see --dip."
        raise InputError("too-sparse", message)
    # A median of three hides a single wild point, which would otherwise pass for the dip.
    steady = np.median([np.r_[size[0], size[:-1]], size, np.r_[size[1:], size[-1]]], axis=0)
    at, top = int(steady.argmin()), float(np.quantile(steady, 0.95))
    if top - steady[at] <= _CLEAR * _MAD * np.median(np.abs(np.diff(size, 2))) / np.sqrt(6):
        raise InputError("no-resonance", f"the SWR shows no dip that stands clear of the noise. {advice}")
    outside = np.flatnonzero(steady**2 > (top**2 + steady[at] ** 2) / 2)
    below, above = outside[outside < at], outside[outside > at]
    if not (len(below) and len(above)):
        where = format_value(float(f[at]), "Hz")
        message = f"the SWR is lowest at {where}, and the sweep does not show it rise on both sides. {advice}"
        raise InputError("too-narrow", message)
    low, high = (f[below[-1]] + f[below[-1] + 1]) / 2, (f[above[0]] + f[above[0] - 1]) / 2
    return Shape(float(low + high) / 2, float(f[at] / (high - low)), float(steady[at] / top) ** 2, -float(np.log(top)))


def _fit(f: Floats, size: Floats, usable: Mask, steps: Floats, start: Shape, loss: Loss) -> _Fit:
    """Weighted least squares. Each round learns the noise from the last, and leaves out the points that are wild."""
    lowest = np.array([-_REACH, np.log(start.q) - 5, 0, -1, -1, -0.5])
    highest = np.array([_REACH, np.log(start.q) + 5, 1, 5, 1, 0.5])
    first = np.clip([0, np.log(start.q), start.floor, start.loss, 0, 0], lowest + 1e-6, highest - 1e-6)
    found, noise = _Fit(start, first, usable, np.zeros((6, 6))), _POOR

    def residuals(p: Floats, used: Mask, sigma: Floats) -> Floats:
        priors = [(p[3] - loss.value) / loss.u, p[4] / _SKEW, p[5] / _TILT]
        return np.concatenate([(found.size(f[used], p) - size[used]) / sigma[used], priors])

    sigma = np.hypot(noise, steps)
    for turn in range(_ROUNDS):
        solved = optimize.least_squares(
            residuals,
            found.p,
            bounds=(lowest, highest),
            loss="linear" if turn else "soft_l1",
            x_scale="jac",
            args=(found.used, sigma),
        )
        error = found.size(f, solved.x) - size
        wild = np.abs(error) > _OUTLIER * np.hypot(max(_MAD * np.median(np.abs(error[usable])), noise / 3), steps)
        used = usable & ~wild
        kept = error[used]
        spare = max(len(kept) - len(first), 1)
        misfit = float(np.sqrt(kept @ kept / spare))
        noise = float(np.sqrt(max(misfit**2 - np.mean(steps[used] ** 2), misfit**2 / 10, _LEAST_NOISE**2)))
        # Correlated residuals reduce the effective number of points.
        alike = float(np.clip(kept[1:] @ kept[:-1] / max(float(kept @ kept), _LEAST_NOISE**4), 0, 1 - 2 / len(kept)))
        sigma = np.hypot(noise, steps) * np.sqrt((1 + alike) / (1 - alike))
        found = _Fit(start, solved.x, used, found.covariance, misfit)
    nudge = 1e-7
    centre = residuals(found.p, found.used, sigma)
    slopes = np.array([residuals(found.p + step, found.used, sigma) - centre for step in nudge * np.eye(6)]) / nudge
    inverse = np.linalg.pinv(slopes.T)
    return replace(found, covariance=inverse @ inverse.T, pull=inverse[:, : found.used.sum()] / sigma[found.used])


def _causes(found: _Fit, loss_line: BudgetLine) -> dict[BudgetLine, list[tuple[Shape, Shape]]]:
    """The covariance as independent causes, of which the first is all that moves with the loss."""
    covariance = found.covariance
    with_loss = covariance[_LOSS] / found.u(_LOSS)
    variances, directions = np.linalg.eigh(covariance - np.outer(with_loss, with_loss))
    first, *others = (
        (found.shape(found.p + shift), found.shape(found.p - shift))
        for shift in (with_loss, *(directions * np.sqrt(np.maximum(variances, 0))).T)
    )
    causes: dict[BudgetLine, list[tuple[Shape, Shape]]] = {"noise": others}
    causes.setdefault(loss_line, []).append(first)
    return causes


def _judge(found: _Fit, f: Floats, size: Floats, usable: Mask) -> Iterator[Notice]:
    shape = found.shape(found.p)
    inside = np.count_nonzero(found.used & (np.abs(f / shape.frequency - 1) * shape.q < 0.5))
    if inside < _FEWEST_INSIDE:
        raise _refusal("too-sparse", f"only {inside} points fall inside the dip", shape)
    if found.misfit > _USELESS * np.ptp(size[found.used]):
        raise _refusal("poor-fit", "one tuned loop does not explain the dip", shape)
    if found.u(_LOG_Q) > ROUGHEST_Q:
        raise _refusal("too-narrow", "the sweep does not fix the width of the dip", shape)
    if inside < _FEW_INSIDE:
        yield Notice("sparse", f"Only {inside} points fall inside the dip. {_better_sweep(shape)}")
    if found.misfit > _POOR:
        message = f"The fit misses |S11| by {found.misfit:.2g} RMS. Look for a second resonance, or a loop that moved."
        yield Notice("poor-fit", message)
    if wild := np.count_nonzero(usable & ~found.used):
        yield Notice("outliers", f"{wild} of {usable.sum()} points lie far from the fit, and were left out.")


def _level_doubts(loss: float, u: float, stated: Loss) -> Iterator[Notice]:
    if loss < -DISAGREE * u:
        yield Notice("non-passive", "Off resonance, more comes back than went out. Calibrate the analyser.")
    elif stated.stated and abs(loss - stated.value) > DISAGREE * np.hypot(u, stated.u):
        yield Notice(
            "cable-disagrees",
            f"The level off resonance shows a loss of {DB_PER_NEPER * loss / 2:.2f} dB one way, and --cable gives "
            f"{DB_PER_NEPER * stated.value / 2:.2f} dB. The sweep's was used. Check the cable and its connectors.",
        )


def _other_dips(f: Floats, size: Floats, shape: Shape) -> Iterator[Notice]:
    """Another dip counts if it takes half as much power as this one."""
    deep = size**2 < np.exp(-2 * shape.loss * np.sqrt(f / shape.frequency)) * (1 + shape.floor) / 2
    if (deep[1:] & deep[:-1]).any():
        where = format_value(float(f[size.argmin()]), "Hz")
        yield Notice("other-dips", f"Only the deepest dip was fitted. Sweep the one near {where} by itself.")


def _better_sweep(shape: Shape) -> str:
    low, high = (format_value(shape.frequency * np.exp(side * 3 / max(shape.q, 3)), "Hz", 5) for side in (-1, 1))
    return f"Sweep {low} to {high} with 101 points or more."


def _refusal(code: ErrorCode, cause: str, shape: Shape) -> InputError:
    return InputError(code, f"{cause} near {format_value(shape.frequency, 'Hz')}. {_better_sweep(shape)}")
