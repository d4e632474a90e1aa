"""What spoils a sweep and shows in the residuals: trace smoothing, steps between segments, and sway."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from loopbench.arrays import RAYLEIGH_MEDIAN, Complexes, Floats, running_median
from loopbench.codes.names import BudgetLine
from loopbench.errors import Notice
from loopbench.fit.checks import hertz
from loopbench.fit.circuit import Resonance
from loopbench.fit.fitting import SYSTEMATIC_SHARE, Fit, Linear, Model, prior_sigma
from loopbench.fit.medians import median
from loopbench.fit.solver import Parameter, Phasor, Response, Slopes, Values
from loopbench.fit.trace import ErrorModes
from loopbench.units import format_value

_FEWEST_POINTS = 30  # With fewer, the residuals are too few to show a pattern.

_WHITE_AT_MOST = -0.25  # Differences of white noise have a lag-1 correlation of −0.5, and those of smoothed noise 0.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7) / np.array([[1], [2]])
_PEAK, _SKEW = np.polynomial.legendre.legvander(_NODES, 3).T[2:]  # How a kernel may differ from a plain mean.
_ROUNDING = 3e-6  # Second differences below this are a file's rounding, or a curve that has no noise at all.
_KERNEL_DOUBT = 0.25  # The share of smoothing's effect that the fitted kernel may still miss.
_SMOOTHED = Notice(
    "smoothed",
    "The noise is alike from point to point, so trace smoothing was on. It makes a resonance look broader. It was "
    "fitted and taken out, and the intervals are widened to match. Turn smoothing off, and average sweeps instead.",
)

_STEP_SIGNIFICANCE = 6.0
_LEAST_STEP = 0.15  # Of the analyser's error. A smaller step does no harm.
_MOST_STEPS = 8
_ACROSS_A_STEP = np.repeat([1, -1], 4) / 4  # The mean of four points, less that of the four before.

_SWAY_CYCLES = np.geomspace(0.9, 16, 44)  # Over one sweep. Slower sway is drift, and faster is noise.
_SWAY_SIGNIFICANCE = 28.0  # The χ² that the best of those must explain. Noise gets there once in 30,000 sweeps.
_SWAY_PURITY = 3.0  # How much more must lie along the curve than across it.
_BROADEST = 0.05  # Of the frequency. Wind cannot move a broader resonance enough to show.
_RESTLESS = 2.0  # Cycles in a sweep. A slower wave could be imitating some other smooth error.
_USUAL_SWAY = 0.1  # Of the loaded bandwidth.
_UNSEEN_SWAY = 1.0  # Slow movement only stretches the sweep and cannot be seen. It is allowed this times the sway.


@dataclass(frozen=True)
class Spoiler:
    """A fault of the sweep. `imitate` adds it to a model, and `errors` gives what is left of it, for the budget `line`.

    `confirmed` compares the fits without and with the fault, and says whether the sweep really has it.
    """

    notice: Notice
    line: BudgetLine
    errors: Callable[[Fit], ErrorModes]
    imitate: Callable[[Model], Model]
    confirmed: Callable[[Fit, Fit], bool]


def smoothing(found: Fit) -> Spoiler | None:
    """A running mean over neighbouring points, of a fitted width, where the noise is too smooth or the miss large."""
    f = found.trace.f
    alike = len(found.residual) > _FEWEST_POINTS + 10 and _correlation(np.diff(found.residual)) > _WHITE_AT_MOST
    if len(found.residual) < _FEWEST_POINTS or not (
        alike or found.rms > 5 * found.trace.noise + found.trace.tolerance / 2
    ):
        return None
    steps = np.gradient(f)

    def imitate(model: Model) -> Model:
        def spread(at: Floats, p: Values) -> Floats:
            half = np.sqrt(p["smoothing"] + 1e-3) * np.interp(at, f, steps) / 2
            return np.concatenate([at + half * node for node in _NODES], axis=-1)

        def weights(p: Values) -> Floats:
            return np.asarray(_WEIGHTS * (1 + p["kernel peak"] * _PEAK + p["kernel skew"] * _SKEW))

        def mean(values: Complexes, weight: Floats) -> Complexes:
            return np.asarray((weight[..., None, :] @ values.reshape(*values.shape[:-1], len(_NODES), -1))[..., 0, :])

        def response(at: Floats, p: Values) -> Complexes:
            return mean(model.response(spread(at, p), p), weights(p))

        def slopes(at: Floats, p: Values) -> tuple[Complexes, dict[str, Phasor]]:
            assert model.slopes
            (plain, of_plain), weight = model.slopes(spread(at, p), p), weights(p)
            smoothed = mean(plain, weight)
            wider = response(at, {**p, "smoothing": p["smoothing"] + 0.1}) - smoothed
            own = {"kernel peak": mean(plain, _WEIGHTS * _PEAK), "kernel skew": mean(plain, _WEIGHTS * _SKEW)}
            inner = {name: mean(np.asarray(each), weight) for name, each in of_plain.items()}
            return smoothed, {**inner, **own, "smoothing": wider / 0.1}

        # The parameter is the square of the width in points, in which the effect is linear.
        width = Parameter(9.0, 100.0, 0.0, (len(f) / 2) ** 2, (25.0, 200 + (len(f) / 10) ** 2), "smoothing")
        shape = Parameter(0.0, 1.0, -2.5, 2.5, (0.0, 0.6), "smoothing")
        return _imitating(model, response, slopes, {"smoothing": width, "kernel peak": shape, "kernel skew": shape})

    def errors(fitted: Fit) -> ErrorModes:
        def modes(at: Floats, s: Complexes) -> Complexes:
            assert fitted.model.unspoilt
            return _KERNEL_DOUBT * (s - fitted.model.unspoilt(at, fitted.solution))[None]

        return modes

    return Spoiler(_SMOOTHED, "smoothing", errors, imitate, _was_smoothed)


def _was_smoothed(before: Fit, after: Fit) -> bool:
    """Smoothing can be too slight to change the curve, so it is also known by what it does to the noise.

    After a running mean, white noise has uncorrelated first differences. Its second have a lag-1 correlation of −1/2
    for −2/3. White noise on top of a smooth miss can imitate the first, but not the second.
    """
    first, second = (_correlation(np.diff(after.residual, order)) for order in (1, 2))
    chance = 0.4 / np.sqrt(len(after.residual))
    noisy = median(np.abs(np.diff(after.residual, 2))) > _ROUNDING
    alike = noisy and first > _WHITE_AT_MOST and -2 / 3 + max(2.5 * chance, 0.07) < second < 0.9
    return bool(alike or (after.rms < before.rms / 4 and before.rms > before.trace.tolerance / 2))


def steps(found: Fit) -> Spoiler | None:
    """Jumps from one point to the next, as where an analyser switches band or joins two segments."""
    f, residual = found.trace.f[found.used], found.residual
    if len(residual) < _FEWEST_POINTS:
        return None
    change = residual[1:] - residual[:-1]
    # Taking the trend out adds noise of its own, so a step must first show in the residuals as they are.
    white = median(np.abs(change[1:] - change[:-1])) / RAYLEIGH_MEDIAN / math.sqrt(6)
    floor = max(0.75 * _STEP_SIGNIFICANCE * white, _LEAST_STEP * found.trace.tolerance * found.peak)
    clear = np.abs(np.convolve(residual, _ACROSS_A_STEP, "valid")) > floor
    if not (clear & (np.abs(change[3:-3]) > floor / 2)).any():
        return None
    change = change - running_median(change.real, 7) - 1j * running_median(change.imag, 7)
    # Across a step, the points on each side agree with each other. Across a glitch or a resonance they do not.
    size = np.abs(np.convolve(np.concatenate([[0], np.cumsum(change)]), _ACROSS_A_STEP, "valid"))
    noise, sharp = median(np.abs(change)) / RAYLEIGH_MEDIAN / np.sqrt(2), np.abs(change[3:-3])
    beside = np.max([np.abs(change[3 + k : len(change) - 3 + k]) for k in (-2, -1, 1, 2)], axis=0)
    clear &= (size > _STEP_SIGNIFICANCE * noise) & (sharp > 0.6 * size) & (sharp > 1.5 * beside)
    places = sorted(np.flatnonzero(clear)[np.argsort(-size[clear])][:_MOST_STEPS].tolist())
    if not places:
        return None
    edges = [float(f[k + 3 : k + 5].mean()) for k in places]
    largest = float(size[places].max())

    names = [f"{k} {part}" for part in ("real", "imag") for k in range(len(edges) + 1)]
    # Each step has a complex offset and a complex gain. So has the whole, as no segment need be the right one.
    levels = np.arange(len(edges) + 1) > np.arange(len(edges))[:, None]
    levels = np.vstack([levels - np.mean(f > np.array(edges)[:, None], axis=1)[:, None], np.full(len(edges) + 1, 0.5)])
    levels = np.vstack([levels, 1j * levels])

    def total(kind: str, at: Floats, p: Values) -> Complexes:
        sizes = np.stack([np.ravel(p[f"{kind} {name}"]) for name in names], axis=-1) @ levels
        segment = np.atleast_2d(np.searchsorted(edges, at))
        return np.asarray(np.take_along_axis(sizes, segment, 1) if len(sizes) > 1 else sizes[0][segment[0]])

    def imitate(model: Model) -> Model:
        def response(at: Floats, p: Values) -> Complexes:
            return np.asarray(model.response(at, p) * (1 + total("gain", at, p)) + total("offset", at, p))

        def slopes(at: Floats, p: Values) -> tuple[Complexes, dict[str, Phasor]]:
            assert model.slopes
            (plain, of_plain), gain = model.slopes(at, p), 1 + total("gain", at, p)
            shapes = levels[:, np.searchsorted(edges, at)]
            own = {f"offset {name}": shape for name, shape in zip(names, shapes, strict=True)}
            own |= {f"gain {name}": shape for name, shape in zip(names, shapes * plain, strict=True)}
            return plain * gain + total("offset", at, p), {name: each * gain for name, each in of_plain.items()} | own

        part = Parameter(0.0, 1.0, prior=(0.0, largest), label="steps")
        added = {f"{kind} {name}": part for kind in ("offset", "gain") for name in names}
        return _imitating(model, response, slopes, added)

    where = ", ".join(hertz(edge) for edge in edges[:3]) + " and more" * (len(edges) > 3)
    message = (
        f"The trace steps by up to {largest:.2g} at {where}, as at a band switch or a join between segments. The steps "
        "were fitted and taken out. A calibration over this very sweep removes them."
    )

    def modes(at: Floats, s: Complexes) -> Complexes:
        return largest / 4 * found.trace.connection.error_modes(at, s)

    return Spoiler(Notice("step", message), "steps", lambda fitted: modes, imitate, _was_stepped)


def _was_stepped(before: Fit, after: Fit) -> bool:
    """A step stands out by its sharpness, where the contest sees only how little of the sweep it changes."""
    jumps = [float(np.abs(np.diff(each.residual)).max()) for each in (before, after)]
    return after.rms < before.rms and (jumps[1] < 0.7 * jumps[0] or after.rms < 0.7 * before.rms)


def sway(found: Fit, resonance: Resonance) -> Spoiler | None:
    """A resonance that moves during the sweep shifts each point along the curve, where other faults shift it across."""
    trace, problem, residual = found.trace, found.model.problem, found.residual
    name = next((name for name in ("f_L", "f_0") if name in problem.names), None)
    noise = max(trace.noise, np.sqrt((found.rms**2 - found.misfit**2) / 2) / 2, SYSTEMATIC_SHARE * trace.tolerance)
    wings = min(resonance.frequency - trace.f[0], trace.f[-1] - resonance.frequency)
    broad = resonance.width > _BROADEST * resonance.frequency
    if name is None or broad or wings < 0.75 * resonance.width or len(residual) < _FEWEST_POINTS:
        return None
    start, span, row = float(trace.f[0]), float(np.ptp(trace.f)), problem.names.index(name)
    time = (trace.f[found.used] - start) / span
    along = found.jacobian[row].view(complex) * (resonance.width / problem.scale[row])
    # No wave can explain more than lies along the curve where it moves, and that is quicker to add up.
    moves = np.abs(along) > np.abs(along).max() / 10
    lying = (residual[moves] * np.sign(along[moves]).conj()).real / noise
    if lying @ lying - len(lying) < _SWAY_SIGNIFICANCE / 2:
        return None
    # A calibration's noise is interpolated between its points, so it makes slow waves too.
    known = [modes(trace.f[found.used], found.fitted[found.used]) for modes in trace.errors.values()]
    linear = found.linear(np.ascontiguousarray(np.concatenate(known)).view(float) if known else None, noise)
    (gain, cycles, shift), (across, _, _) = (_best_wave(found, linear, time, way * along) for way in (1, 1j))
    if gain < max(_SWAY_SIGNIFICANCE * noise**2, _SWAY_PURITY * across):
        return None

    def wave(at: Floats, p: Values) -> tuple[Phasor, Phasor]:
        turn = np.exp(2j * np.pi * p["sway cycles"] * (at - start) / span) * resonance.width
        return turn, turn * (p["sway cos"] - 1j * p["sway sin"])

    def imitate(model: Model) -> Model:
        moving = next((name for name in ("f_L", "f_0") if name in model.parameters), None)
        if moving is None:
            return model

        def response(at: Floats, p: Values) -> Complexes:
            return model.response(at, {**p, moving: p[moving] + wave(at, p)[1].real})

        def slopes(at: Floats, p: Values) -> tuple[Complexes, dict[str, Phasor]]:
            assert model.slopes
            turn, moved = wave(at, p)
            s, inner = model.slopes(at, {**p, moving: p[moving] + moved.real})
            own = {
                "sway cos": turn.real,
                "sway sin": turn.imag,
                "sway cycles": -2 * np.pi * moved.imag * (at - start) / span,
            }
            return s, {**inner, **{name: inner[moving] * each for name, each in own.items()}}

        parameters = {
            "sway cos": Parameter(shift[0], 1.0, prior=(0.0, _USUAL_SWAY), label="sway"),
            "sway sin": Parameter(shift[1], 1.0, prior=(0.0, _USUAL_SWAY), label="sway"),
            "sway cycles": Parameter(cycles, 1.0, 0.3, prior=(cycles, 0.3), label="sway"),
        }
        return _imitating(model, response, slopes, parameters)

    def errors(fitted: Fit) -> ErrorModes:
        p = fitted.solution
        size = _UNSEEN_SWAY * np.hypot(p.get("sway cos", shift[0]), p.get("sway sin", shift[1]))

        def modes(at: Floats, s: Complexes) -> Complexes:
            moved = size * np.interp(at, start + span * time, along)
            return np.array([moved, moved * np.clip((at - resonance.frequency) / resonance.width, -1, 1)])

        return modes

    swing = format_value(2 * math.hypot(*shift) * resonance.width, "Hz", 1)
    message = (
        f"The resonance moved to and fro by some {swing} during the sweep, as wind or someone nearby makes it. That "
        "was fitted, and the intervals are widened to match. Steady the loop, or sweep faster."
    )
    return Spoiler(Notice("sway", message), "sway", errors, imitate, _was_swaying)


def _was_swaying(before: Fit, after: Fit) -> bool:
    """One wave must explain nearly all of a small miss, as an analyser could cause it, or some of a large one."""
    noise = 2 * before.trace.noise**2
    large = before.rms > before.trace.tolerance * before.peak / 2 and before.misfit > before.rms / 2
    large = large and after.solution.get("sway cycles", 0.0) > _RESTLESS
    only_noise = after.misfit == 0 and after.rms**2 < 1.3 * noise
    return bool(only_noise or after.rms**2 - noise < (0.8 if large else 0.3) * (before.rms**2 - noise))


def _best_wave(found: Fit, linear: Linear, time: Floats, change: Complexes) -> tuple[float, float, list[float]]:
    """The sine wave of `change` that best explains the residuals: the square explained, its cycles, cos and sin."""
    angle = 2 * np.pi * _SWAY_CYCLES[:, None] * time
    rows = (np.stack([np.cos(angle), np.sin(angle)], axis=1) * change).view(float)
    shared = rows @ linear.rows.T
    curvature = rows @ rows.transpose(0, 2, 1) - shared @ linear.inverse @ shared.transpose(0, 2, 1)
    # A slow wave is nearly a change of the parameters, and must get no credit for what the solver has left undone.
    pull = rows @ found.residual.view(float) - shared @ linear.step
    shifts = np.linalg.solve(
        curvature + (prior_sigma(found.trace, found.sigma) / _USUAL_SWAY) ** 2 * np.eye(2), pull[..., None]
    )[..., 0]
    best = int(np.argmax(gains := np.sum(shifts * pull, axis=1)))
    return float(gains[best]), float(_SWAY_CYCLES[best]), shifts[best].tolist()


def _correlation(values: Complexes) -> float:
    """At a lag of one. Stretches where the circuit misses by more than the noise are left out."""
    local = np.convolve(np.abs(values) ** 2, np.ones(15), "same")
    scaled = values * (local < 3 * median(local))
    return float(np.vdot(scaled[:-1], scaled[1:]).real / (np.vdot(scaled, scaled).real + 1e-300))


def _imitating(model: Model, response: Response, slopes: Slopes, added: dict[str, Parameter]) -> Model:
    return replace(
        model,
        response=response,
        parameters={**model.parameters, **added},
        slopes=slopes if model.slopes else None,
        unspoilt=model.unspoilt or model.response,
    )
