"""Judging a fit: what it must warn of, and when it must not be reported at all."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from loopbench.arrays import rms
from loopbench.errors import InputError, Notice
from loopbench.fit.circuit import Circuit, Hints, Resonance
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit
from loopbench.fit.medians import median
from loopbench.fit.outliers import like_a_station, runs
from loopbench.fit.poles import LOWEST_Q
from loopbench.fit.trace import Trace
from loopbench.units import format_value

_CALIBRATE = "Calibrate the analyser, at the loop's feed point if you can, and sweep again."
_LOOK_AGAIN = "Check the connection, then sweep a wider range with more points and zoom in on the dip."
_CHECK_PROBES = "Check --sense, --probe-capacitance, and that each channel is set for its probe's factor."

_BEYOND_TOLERANCE = 4.0  # Standard uncertainties of a divider's term.
_FLAT = 0.05  # In gain.
_ENOUGH_INSIDE = 8  # Points inside the loaded bandwidth, from which a sweep is not sparse.
_VAGUEST_SPARSE = 0.1  # The relative uncertainty of the loss up to which a sparse sweep's tails determine it.
_VAGUEST_PART, _VAGUEST_OUTSIDE, _VAGUEST = 0.15, 0.03, 0.25  # The same for Q_L, as more of the resonance is swept.
_LEAST_COVERED, _NEARLY_ALL = 0.1, 0.9  # Of the loaded bandwidth.
# Part of a circle can be extrapolated to a detuned point outside the chart. It is refused if |S| there exceeds 1 by
# this, times the share of the bandwidth that was swept.
_WILDEST_GAIN = 0.15
_WORST_SHARE, _WORST_MISFIT = 0.06, 0.05  # A circuit that misses by this share of the curve, or this much, is wrong.
_FURTHEST = 10.0  # If the hypotheses move a parameter by this many of its scales, none of them explains the sweep.
_LEAST_CABLE = (2e-9, 0.2)  # A delay and a loss in dB below which a fitted cable is only a connector.
_FEWEST_FOR_NOISE = 30
_HALF_NORMAL = 0.6745  # The median of |x| for a standard normal x.
# For plain noise in n points, the logarithm of the ratio of two such medians scatters by 1.8/√n. This is 4 times that.
_JITTER_CHANCE = 7.2
_JITTER_RATIO, _HARMLESS = 2.0, 1e-3  # Every analyser has some jitter. Below this ratio and these radians it is usual.


def judge(circuit: Circuit, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> list[Notice]:
    """The warnings that a fit earns. Raises `InputError` where its numbers could mislead even with their intervals."""
    # A faint neighbour's parameters are hardly fixed at all, and may move as they like.
    shared = ["#" not in name for name in found.model.problem.names]
    moved = np.abs(found.posterior.mean[: len(found.x)] - found.x)[shared].max()
    if not (moved < _FURTHEST and all(math.isfinite(each.value + each.u) for each in estimates.values())):
        raise no_fit(found.trace)
    notices = list(_sampling(found, circuit.resonance(found), estimates)) if circuit.tuned else []
    notices += circuit.doubts(found, estimates, hints)
    if not found.good and found.misfit > _worst_misfit(found):
        raise _poor_fit(found, circuit.name)
    return [*notices, *_quality(found), *_jitter(found), *_outliers(found, circuit.tuned), *_cable(estimates)]


def _worst_misfit(found: Fit) -> float:
    s = found.trace.s[found.used]
    return max(min(_WORST_SHARE * float(np.abs(s - s.mean()).max()), _WORST_MISFIT), 3 * found.trace.tolerance)


def no_fit(trace: Trace, seen: str = "", step: str = _LOOK_AGAIN) -> InputError:
    """`seen` says what the trace looks like, if that is known."""
    if trace.divider and step == _LOOK_AGAIN:
        step = _other_resistor(trace)
    nothing = f"no loop and no resonance shows {_span(trace)}."
    return InputError("no-resonance", " ".join(filter(None, (nothing, seen, step))))


def _other_resistor(trace: Trace) -> str:
    """A gain that stays near 1 or near 0 shows little of any loop."""
    level = np.abs(trace.s)
    if level.min() > 1 - _FLAT or level.max() < _FLAT:
        size, other = ("near 1", "larger") if level.max() > _FLAT else ("near 0", "smaller")
        return f"The gain stays {size}, so try a sense resistor that is 100 times {other}. {_CHECK_PROBES}"
    return f"{_CHECK_PROBES} Then sweep a wider range with more points."


def _poor_fit(found: Fit, name: str) -> InputError:
    if found.trace.divider:
        message = f"the {name} circuit misses the gain by {found.misfit:.2g} {_span(found.trace)}."
        return InputError("poor-fit", f"{message} {_CHECK_PROBES} Check --circuit too.")
    return InputError(
        "poor-fit",
        f"the {name} circuit misses the sweep by {found.misfit:.2g} in S {_span(found.trace)}. Check --circuit, "
        "--connection and --cable. Calibrate, and sweep a few bandwidths around one resonance.",
    )


def _span(trace: Trace) -> str:
    return f"between {hertz(trace.f[0])} and {hertz(trace.f[-1])}"


def too_sparse(frequency: float, step: float, inside: int | None = None) -> InputError:
    near = hertz(frequency, step / 10)
    if inside is None:
        cause = f"a resonance near {near} is narrower than the sweep's step of {format_value(step, 'Hz', 3)}"
    else:
        cause = f"{_points(inside)} inside the resonance near {near}, and those beside it do not fix its width"
    return InputError("too-sparse", f"{cause}. {sweep(frequency, 1.5 * step)}")


def overlapping(count: int) -> Notice:
    return Notice(
        "overlapping",
        f"{count} resonances overlap here, and were fitted together as separate resonators on one feed. If the others "
        "are not meant to be there, look for a second loop, a mast or the cable's braid close by.",
    )


def width_shown(found: Fit, resonance: Resonance, estimates: Mapping[str, Estimate]) -> Iterator[Notice]:
    """For a circuit that knows the loop only by its circle, whether the sweep shows enough of that."""
    f, (centre, width), q = found.trace.f, resonance, estimates["Q_L"]
    if q.value < LOWEST_Q:
        raise no_fit(found.trace)
    doubt = q.u / q.value
    if f[0] > centre - width / 2 or f[-1] < centre + width / 2:
        share = (min(f[-1], centre + width / 2) - max(f[0], centre - width / 2)) / width
        cause = f"covers only {share:.0%} of" if share > 0 else "stops short of"
        cause = f"sweep {cause} the resonance near {hertz(centre, width / 10)}"
        vaguest = max(_VAGUEST_PART * min(2.5 * share, 1) * (f[0] < centre < f[-1]), _VAGUEST_OUTSIDE)
        if (
            doubt > vaguest
            or found.excess > max(_WILDEST_GAIN * share, 3 * found.trace.tolerance)
            or share < _LEAST_COVERED
        ):
            raise InputError("too-narrow", f"the {cause}, so it cannot fix its width. {sweep(centre, 3 * width)}")
        if share < _NEARLY_ALL:
            yield Notice("narrow", f"The {cause}. {sweep(centre, 3 * width)}")
    elif doubt > _VAGUEST:
        message = f"the resonance near {hertz(centre)} is too faint to measure. Couple more tightly, or average more."
        raise InputError("too-weak", f"{message} {sweep(centre, 3 * width)}")


def _sampling(found: Fit, resonance: Resonance, estimates: Mapping[str, Estimate]) -> Iterator[Notice]:
    f, (centre, width), damping = found.trace.f, resonance, estimates["damping"]
    inside = int(np.count_nonzero((np.abs(f - centre) <= width / 2) & found.used))
    if not f[0] < centre < f[-1] or inside >= _ENOUGH_INSIDE:
        return
    step = float(np.diff(f)[np.searchsorted(f, centre) - 1])
    if step > width / _ENOUGH_INSIDE:
        own = np.linalg.norm([damping.budget.get(line, 0.0) for line in ("noise", "short arc", "misfit")])
        if not own < _VAGUEST_SPARSE * damping.value and step > width / 3:
            raise too_sparse(centre, max(step, width), inside)
        message = f"{_points(inside).capitalize()} inside the resonance, so Q rests on the points beside it."
        yield Notice("sparse", f"{message} {sweep(centre, 3 * width)}")


def _points(inside: int) -> str:
    return ("no point falls", "only 1 point falls", f"only {inside} points fall")[min(inside, 2)]


def _quality(found: Fit) -> Iterator[Notice]:
    if found.trace.divider:
        yield from _divider_quality(found)
        return
    if found.excess > max(3 * found.trace.tolerance, 0.003) and found.excess > 3 * _peak_by_noise(found):
        message = f"The fitted reflection reaches {1 + found.excess:.3f}, and no passive loop exceeds 1"
        yield Notice("non-passive", f"{message}, so the calibration or a correction is off. {_CALIBRATE}")
    if not found.good:
        message = f"The circuit misses the sweep by {found.misfit:.2g} in S, more than the analyser's error explains"
        advice = f"{_CALIBRATE} Keep the loop still, and the sweep to a few bandwidths."
        yield Notice("poor-fit", f"{message}, and the intervals are widened to match. {advice}")


def _divider_quality(found: Fit) -> Iterator[Notice]:
    """A wrong probe or resistor shows as a miss, or as a term that the fit had to take far beyond its tolerance."""
    terms = {name: abs(found.solution[name]) for name in found.model.parameters if name.startswith("divider ")}
    worst = max(terms, key=terms.__getitem__)
    if terms[worst] > _BEYOND_TOLERANCE:
        message = f"The sweep fits only with the {found.model.parameters[worst].label} far outside its tolerance"
        yield Notice("poor-fit", f"{message}, so the intervals may be too narrow. {_CHECK_PROBES} Or calibrate.")
    elif not found.good:
        message = f"The circuit misses the gain by {found.misfit:.2g}, and the intervals are widened to match."
        yield Notice("poor-fit", f"{message} {_CHECK_PROBES} A core may need a lower level.")


def _peak_by_noise(found: Fit) -> float:
    """How far noise may have moved the largest |S|. It may be far noisier there than in the rest of the sweep."""
    if "loss" in found.model.parameters:
        return found.estimate(lambda p: {"loss": p["loss"]})["loss"].budget.get("noise", 0.0)
    top = np.abs(found.fitted) >= found.peak - found.excess / 2
    return rms((found.trace.s - found.fitted)[top]) / math.sqrt(np.count_nonzero(top))


def _jitter(found: Fit) -> Iterator[Notice]:
    """Noise that turns S and leaves its size alone. Differences between neighbours take any smooth miss out of it."""
    fitted = found.fitted[found.used]
    size = np.abs(fitted)
    turned = np.diff(found.residual * fitted.conj() * (1 / (size + 1e-300)))
    if len(turned) < _FEWEST_FOR_NOISE:
        return
    # Medians of the sizes, scaled to standard deviations, are not moved by a few steps or spikes.
    radial, phase = (median(np.abs(part)) / _HALF_NORMAL / math.sqrt(2) for part in (turned.real, turned.imag))
    if phase > radial * max(_JITTER_RATIO, math.exp(_JITTER_CHANCE / math.sqrt(len(turned)))) + _HARMLESS * found.peak:
        radians = math.sqrt(phase**2 - radial**2) / median(size)
        yield Notice(
            "jitter",
            f"The phase scatters by about {math.degrees(radians):.2g}° from point to point, which is more than the "
            "level does. It is counted as noise. Narrow the IF bandwidth or average sweeps, and keep the cable still.",
        )


def _outliers(found: Fit, tuned: bool) -> Iterator[Notice]:
    if found.used.all():
        return
    f, spoilt = found.trace.f, runs(~found.used)
    places = ", ".join(hertz(f[start:stop].mean()) for start, stop in spoilt[:3]) + " and more" * (len(spoilt) > 3)
    message = f"{np.count_nonzero(~found.used)} of {len(f)} points were left out as outliers, at {places}."
    if not tuned:
        message += " A resonance narrower than the step looks the same: if one should be there, sweep closely."
    yield Notice("outliers", message)
    if like_a_station(found.trace.s - found.fitted, found.used):
        message = "Several points in a row are spoilt at random phases, as by a station that the loop picks up."
        yield Notice("interference", f"{message} Raise the analyser's level, narrow its IF bandwidth, or sweep again.")


def _cable(estimates: Mapping[str, Estimate]) -> Iterator[Notice]:
    if "cable_delay" in estimates:
        delay, loss = estimates["cable_delay"], estimates["cable_loss"]
        if delay.value > 3 * delay.u + _LEAST_CABLE[0] or loss.value > 2 * loss.u + _LEAST_CABLE[1]:
            seen = f"{format_value(delay.value, 's', 3)} and " if delay.value > 2 * delay.u else ""
            yield Notice(
                "cable-in-data",
                f"A cable of {seen}{max(loss.value, 0):.2f} dB (round trip) was fitted and taken out. The intervals "
                "allow for its impedance and its loss. Calibrating at its far end narrows them.",
            )


def hertz(frequency: float, resolution: float | None = None) -> str:
    digits = 4 if resolution is None else int(np.clip(np.ceil(np.log10(frequency / resolution)) + 1, 3, 9))
    return format_value(float(frequency), "Hz", digits)


def sweep(centre: float, reach: float) -> str:
    low, high = max(centre - reach, centre / 2), min(centre + reach, 2 * centre)
    return f"Sweep {hertz(low, reach / 3)} to {hertz(high, reach / 3)} with 101 points or more."
