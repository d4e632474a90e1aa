"""The fit of a peak or a notch to volts that have no phase.

With u = f / f_0 and x = Q_L (u − 1/u), a peak is uⁿ / |1 + jx|, and a notch is uⁿ |ρ + jx| / |1 + j(x − s)|. The power
n depends on where the volts are taken: −1 across a series capacitor, 0 across a tank, and more through a link. The skew
s comes from a stray reactance. The detector may bend the levels, and add noise or the generator's harmonics to them.
Those are fitted too, each held to its usual size, and so reach the budget.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from loopbench.analysis.volts.response import ROUGHEST_Q, Form, Response
from loopbench.arrays import Floats, Mask
from loopbench.codes.names import BudgetLine, ErrorCode
from loopbench.errors import InputError, Notice
from loopbench.formats.magnitudes import Levels
from loopbench.results.curves import VoltCurves
from loopbench.results.uncertain import jointly
from loopbench.units import format_value

CLOCK = 50e-6 / math.sqrt(3)
"""The crystal of a cheap generator or oscilloscope is within 50 ppm."""

# The usual sizes of n, the skew, the error in the detector's exponent, and its offset as a share of the highest level.
_USUAL = {"peak": np.array([1.0, 1e-6, 0.01, 0.01]), "notch": np.array([0.3, 0.3, 0.01, 0.005])}
_LINES: tuple[BudgetLine, ...] = ("slope", "slope", "detector", "detector")
_FREE = {"peak": 3, "notch": 4}  # The centre, ln Q_L, the height and a notch's ρ have no prior.
_REACH = 5  # Loaded bandwidths on each side. Further out, the set-up shapes the response more than the loop does.
_FEWEST, _FEWEST_INSIDE, _FEW_INSIDE = 5, 2, 5
_LEAST_TURN = 0.85  # On both sides, the response must leave its extreme by this factor.
_READ_TO = 0.003  # A few readings can fit by chance, so the noise starts as one more that missed by this share.
_SHAPES_OF_NOISE = (1.0, 0.3, 0.05)  # The noise at zero volts, as a share of that at the highest level.
_MAD, _OUTLIER, _CLEAR = 1.4826, 6, 6
_POOR, _USELESS = 0.025, 0.08  # The RMS misfit, as a share of the response's range, for a warning and for a refusal.


@dataclass(frozen=True)
class _Fit:
    """`p` is the centre's offset in first-guess bandwidths, ln Q_L, the height, ρ, and then the four of `_USUAL`.

    `pull` is how far each of them moves with one standard deviation of each used point, and then of each prior.
    """

    form: Form
    centre: float
    q: float
    f: Floats
    size: Floats
    p: Floats
    used: Mask
    sigma: Floats
    pull: Floats

    @property
    def frequency(self) -> float:
        return self.centre * math.exp(self.p[0] / self.q)

    @property
    def misfit(self) -> float:
        error = (self.model(self.f, self.p) - self.size)[self.used]
        return float(np.sqrt(np.mean(error**2)) / np.ptp(self.size[self.used]))

    def model(self, f: Floats, p: Floats) -> Floats:
        u = f / (self.centre * np.exp(p[0] / self.q))
        x, (n, skew, bend, offset) = np.exp(p[1]) * (u - 1 / u), p[4:] * _USUAL[self.form]
        shape = u**n * (np.hypot(p[3], x) if self.form == "notch" else 1) / np.hypot(1, x - skew)
        return np.asarray(p[2] * (shape ** (1 + bend) * (1 - offset) + offset))


def fit_levels(levels: Levels) -> Response:
    """The peak or the notch, whichever fits better. Raises `InputError`, naming the readings to take instead."""
    f, top = levels.f, float(levels.size.max())
    if len(f) < _FEWEST:
        message = f"only {len(f)} readings. Take 15 or more, round the resonance and well down both of its sides."
        raise InputError("too-sparse", message)
    size = levels.size / (top or 1.0)
    fits = [_solve(start) for form in ("peak", "notch") if (start := _first_guess(form, f, size))]
    if not fits:
        raise _no_resonance(f, size)
    found = min(fits, key=lambda each: each.misfit)
    warnings = (*levels.warnings, *_judge(found, f, size))
    q, count = math.exp(found.p[1]), int(found.used.sum())
    extreme = 3 if found.form == "notch" else 2
    values = [found.frequency, q, float(found.p[extreme]) * (top if extreme == 2 else 1.0)]
    moves = found.pull[[0, 1, extreme]].T * [found.frequency / found.q, q, top if extreme == 2 else 1.0]
    causes: list[tuple[BudgetLine, Floats]] = [("noise", row) for row in np.linalg.qr(moves[:count], mode="r")]
    causes += [*zip(_LINES, moves[count:], strict=False), ("clock", np.array([CLOCK * found.frequency, 0, 0]))]
    if levels.rounding and levels.rounding.matters:
        slope = np.gradient(found.model(found.f, found.p), found.f) / found.sigma
        shifts = (levels.rounding.shifts(found.f, f) * slope)[:, found.used] @ moves[:count]
        causes += [("frequency rounding", row) for row in np.linalg.qr(shifts, mode="r")]
    frequency, loaded, reach = jointly(values, ((line, row.tolist()) for line, row in causes))
    grid = np.linspace(found.f[0], found.f[-1], 801)
    line, fitted = (top * found.model(each, found.p) for each in (grid, found.f))
    curves = VoltCurves(found.f, top * found.size, found.used, grid, line, fitted, "Hz", "" if levels.relative else "V")
    title = f"tuned loop, from a {found.form} with no phase"
    level = top * float(found.p[2])
    return Response(levels.name, found.form, title, frequency, loaded, curves, warnings, reach, level, levels.relative)


def _steady(size: Floats) -> Floats:
    """A median of three hides a single wild point. A short table has no point to spare."""
    if len(size) < 8 * _FEWEST:
        return size
    return np.asarray(np.median([np.r_[size[0], size[:-1]], size, np.r_[size[1:], size[-1]]], axis=0))


def _first_guess(form: Form, f: Floats, size: Floats) -> _Fit | None:
    """The extreme that stands out most from both of its sides, and its width at half of the power."""
    steady = _steady(size)
    height = steady if form == "peak" else -steady
    sides = np.maximum(np.minimum.accumulate(height), np.minimum.accumulate(height[::-1])[::-1])
    at = int((height - sides).argmax())
    extreme, beside = float(steady[at]), float(abs(sides[at]))
    noise = _MAD * np.median(np.abs(np.diff(size, 3))) / math.sqrt(20) * (len(f) >= 4 * _FEWEST)
    if min(extreme, beside) >= _LEAST_TURN * max(extreme, beside) or abs(extreme - beside) < _CLEAR * noise:
        return None
    half = math.sqrt((extreme**2 + beside**2) / 2)
    outside = np.flatnonzero(height < (half if form == "peak" else -half))
    below, above = outside[outside < at][-1], outside[outside > at][0]
    low, high = (f[below] + f[below + 1]) / 2, (f[above] + f[above - 1]) / 2
    centre = math.sqrt(low * high)
    q, away = centre / (high - low), np.abs(np.log(f / centre))
    near = (away * q <= _REACH) | (away <= np.sort(away)[: 2 * _FEWEST][-1])
    p = np.array([0, math.log(q), max(extreme, beside), min(extreme / max(beside, extreme), 0.9) + 0.01, 0, 0, 0, 0])
    count = int(near.sum())
    return _Fit(form, centre, q, f[near], size[near], p, np.ones(count, dtype=bool), np.full(count, _POOR), np.zeros(0))


def _solve(found: _Fit) -> _Fit:
    """Weighted least squares. Each round learns the noise from the last, and leaves out the points that are wild."""
    lowest = np.array([-_REACH, found.p[1] - 4, 0, 0, *[-20] * 4])
    highest = np.array([_REACH, found.p[1] + 4, 100, 1, *[20] * 4])

    def residuals(p: Floats, at: _Fit) -> Floats:
        unused = (p[3] - 0.5) * (at.form == "peak")
        return np.concatenate([((at.model(at.f, p) - at.size) / at.sigma)[at.used], p[4:], [unused]])

    for loss in ("soft_l1", "linear"):
        p = optimize.least_squares(residuals, found.p, bounds=(lowest, highest), loss=loss, args=(found,)).x
        found = _weighted(replace(found, p=p))
    solved = optimize.least_squares(residuals, found.p, bounds=(lowest, highest), x_scale="jac", args=(found,))
    return replace(found, p=solved.x, pull=np.linalg.pinv(np.asarray(solved.jac), rcond=1e-13))


def _weighted(found: _Fit) -> _Fit:
    """With the noise that its residuals show, which may be even or may grow with the level."""
    fitted = found.model(found.f, found.p)
    error = fitted - found.size
    shapes = [np.hypot(floor, math.sqrt(1 - floor**2) * fitted) for floor in _SHAPES_OF_NOISE]
    shape = min(shapes, key=lambda each: np.log(np.mean(abs(error / each)) + 1e-12) + np.mean(np.log(each)))
    scaled = error / shape
    used = np.abs(scaled) < _OUTLIER * max(_MAD * float(np.median(np.abs(scaled))), 2 * _READ_TO)
    used |= used.sum() < 2 * _FEWEST
    kept = scaled[used]
    spare = max(len(kept) - _FREE[found.form] - 1, 1)
    square = float(kept @ kept) + _READ_TO**2
    # Correlated residuals reduce the effective number of points, and few of them leave the noise itself in doubt.
    alike = float(np.clip(kept[1:] @ kept[:-1] / square, 0, 1 - 2 / len(kept)))
    noise = math.sqrt(square / spare * (1 + alike) / (1 - alike)) * float(special.stdtrit(spare + 1, 0.975)) / 1.96
    return replace(found, used=used, sigma=noise * shape)


def _judge(found: _Fit, f: Floats, size: Floats) -> Iterator[Notice]:
    form, q = found.form, math.exp(found.p[1])
    inside = np.count_nonzero(found.used & (np.abs(np.log(found.f / found.frequency)) * q < 0.5))
    if inside < _FEWEST_INSIDE:
        raise _refusal("too-sparse", f"too few readings fall inside the {form}", found)
    if found.misfit > _USELESS:
        raise _refusal("poor-fit", f"one tuned loop does not explain the {form}", found)
    if np.linalg.norm(found.pull[1]) > ROUGHEST_Q:
        raise _refusal("too-narrow", f"the readings do not fix the width of the {form}", found)
    if inside < _FEW_INSIDE:
        yield Notice("sparse", f"Only {inside} readings fall inside the {form}. {_better(found)}")
    if found.misfit > _POOR:
        message = f"The fit misses by {found.misfit:.0%} of the {form}. Look for a second resonance, or an overload."
        yield Notice("poor-fit", message)
    if wild := np.count_nonzero(~found.used):
        yield Notice("outliers", f"{wild} of {len(found.f)} readings lie far from the fit, and were left out.")
    for side in (f < found.f[0], f > found.f[-1]):
        other = _first_guess(form, f[side], size[side]) if side.sum() >= _FEWEST else None
        if other and np.ptp(other.size) > np.ptp(found.size) / 4:
            where = format_value(other.centre, "Hz")
            yield Notice("other-dips", f"Only the strongest {form} was fitted. Take the one near {where} by itself.")


def _no_resonance(f: Floats, size: Floats) -> InputError:
    where = format_value(float(f[size.argmax()]), "Hz")
    return InputError(
        "no-resonance",
        f"the level is highest at {where}, and shows no peak or notch with both of its sides. Take readings further "
        "out, until the level has halved on each side. An untuned coil needs two channels, a phase and --sense.",
    )


def _better(found: _Fit) -> str:
    q = max(math.exp(found.p[1]), 3)
    low, high = (format_value(found.frequency * math.exp(side * 2 / q), "Hz", 5) for side in (-1, 1))
    return f"Take 21 or more from {low} to {high}."


def _refusal(code: ErrorCode, cause: str, found: _Fit) -> InputError:
    return InputError(code, f"{cause} near {format_value(found.frequency, 'Hz')}. {_better(found)}")
