"""Judging a fit: what it must warn of, and when it must not be reported at all."""

from collections.abc import Iterator, Mapping

import numpy as np

from loopbench.analysis.fit.connections import PROBES
from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.fitting import Fit
from loopbench.analysis.fit.port import loaded_resonance
from loopbench.analysis.fit.selection import is_good
from loopbench.analysis.fit.tails import Tail
from loopbench.analysis.fit.trace import Trace
from loopbench.errors import InputError, Notice
from loopbench.theory.constants import DB_PER_NEPER
from loopbench.units import format_value

FEWEST_INSIDE = 3
ENOUGH_INSIDE = 8
CALIBRATE = "Calibrate the analyser, at the loop's feed point if you can, and sweep again."


def judge(found: Fit, estimates: Mapping[str, Estimate]) -> list[Notice]:
    """The warnings that a fit earns. Raises `InputError` where its numbers could mislead even with their intervals."""
    if not all(np.isfinite([each.value, each.u]).all() for each in estimates.values()):
        raise no_fit(found.trace)
    notices = [] if found.model.circuit == "bare" else list(_sampling(found, estimates))
    extent = float(np.abs(found.trace.s[found.used] - found.trace.s[found.used].mean()).max())
    if not is_good(found) and found.misfit > max(min(0.06 * extent, 0.05), 3 * found.trace.tolerance):
        raise no_fit(found.trace, found)
    if found.model.circuit in ("bare", "series", "parallel") and estimates["L_A"].u > estimates["L_A"].value / 3:
        raise no_fit(found.trace)
    return notices + list(_quality(found, estimates))


def no_fit(trace: Trace, found: Fit | None = None) -> InputError:
    """Say what the trace looks like, if not like a loop."""
    span = f"between {_hertz(trace.f[0])} and {_hertz(trace.f[-1])}"
    if found:
        cable = "" if found.model.cable else " If a cable is in the data, give --cable auto."
        return InputError(
            "poor-fit",
            f"the {found.model.circuit} circuit misses the sweep by {found.misfit:.2g} in S {span}. "
            f"Check --circuit and --connection.{cable} Calibrate, and sweep a few bandwidths around one resonance.",
        )
    looks = ""
    if trace.connection is not PROBES:
        reflection = trace.connection.reflection(trace.s)
        for name, value in (("an open circuit", 1), ("a short circuit", -1), ("a resistor", np.mean(reflection.real))):
            if not looks and np.median(np.abs(reflection - value)) < 0.02 + 3 * trace.noise:
                looks = f" It looks like {name}."
        if not looks and np.mean(reflection.imag < 0) > 0.95:
            looks = " It looks like a capacitor, or a loop behind a cable (--cable auto)."
        if not looks and trace.delay * (trace.f[-1] - trace.f[0]) > 0.5:
            looks = " Its phase turns like a cable's: for an untuned loop behind one, give --cable auto."
    return InputError(
        "no-resonance",
        f"no loop and no resonance shows {span}.{looks} Check the connection, then sweep a wider range with more "
        "points and zoom in on the dip.",
    )


def too_sparse(frequency: float, step: float, inside: int | None = None) -> InputError:
    near = _hertz(frequency, step / 10)
    if inside is None:
        cause = f"a resonance near {near} is narrower than the sweep's step of {format_value(step, 'Hz', 3)}"
    else:
        count = ("no point falls", "only 1 point falls", f"only {inside} points fall")[min(inside, 2)]
        cause = f"{count} inside the resonance near {near}"
    return InputError("too-sparse", f"{cause}. {_sweep(frequency, 1.5 * step)}")


def unresolved(tail: Tail) -> Notice:
    return Notice("too-sparse", f"Also, {too_sparse(tail.frequency, tail.step).message}")


def _sampling(found: Fit, estimates: Mapping[str, Estimate]) -> Iterator[Notice]:
    f = found.trace.f
    centre, width = loaded_resonance(found)
    within = np.abs(f - centre) <= width / 2
    inside = int(np.count_nonzero(within & found.used))
    if f[0] < centre < f[-1]:
        step = float(np.diff(f)[np.searchsorted(f, centre) - 1])
        if inside < FEWEST_INSIDE or 2 * inside < np.count_nonzero(within):
            raise too_sparse(centre, max(step, width), inside)
        if inside < ENOUGH_INSIDE and step > width / ENOUGH_INSIDE:
            message = f"Only {inside} points fall inside the resonance. {_sweep(centre, 3 * width)}"
            yield Notice("sparse", message)

    if "f_L" not in found.values:
        vague = not f[0] < centre < f[-1] or estimates["L_A"].u > 0.08 * estimates["L_A"].value
        if estimates["Q_L"].value <= 0 or (found.model.cable and vague):
            message = "the sweep is too narrow to tell the loop from what is in front of it."
            raise InputError("too-narrow", f"{message} {_sweep(float(f.mean()), float(f.mean()))}")
        if not f[0] < centre < f[-1]:
            message = f"The resonance, near {_hertz(centre)}, lies outside the sweep, so its values are extrapolated."
            yield Notice("extrapolated", f"{message} {_sweep(centre, 0.2 * centre)}")
        return
    doubt = estimates["Q_L"].u / estimates["Q_L"].value
    if f[0] > centre - width / 2 or f[-1] < centre + width / 2:
        share = (min(f[-1], centre + width / 2) - max(f[0], centre - width / 2)) / width
        cause = f"covers {share:.0%} of" if share > 0 else "misses"
        cause = f"sweep {cause} the resonance near {_hertz(centre, width / 10)}"
        if doubt > (0.15 if f[0] < centre < f[-1] else 0.03) or found.excess > 0.15 or share < 0.1:
            raise InputError("too-narrow", f"the {cause}, too little to fix its width. {_sweep(centre, 3 * width)}")
        yield Notice("narrow", f"The {cause}. {_sweep(centre, 3 * width)}")
    elif doubt > 0.25:
        message = f"the resonance near {_hertz(centre)} is too faint to measure. Couple more tightly, or average more."
        raise InputError("too-weak", f"{message} {_sweep(centre, 3 * width)}")


def _quality(found: Fit, estimates: Mapping[str, Estimate]) -> Iterator[Notice]:
    trace = found.trace
    doubt = estimates["cable_loss"].budget.get("noise", 0.0) / DB_PER_NEPER if "cable_loss" in estimates else 0.0
    if found.excess > max(3 * trace.tolerance, 0.003) + 3 * doubt:
        message = f"The fitted reflection reaches {1 + found.excess:.3f}, and no passive loop exceeds 1"
        yield Notice("non-passive", f"{message}: the calibration is missing or stale. {CALIBRATE}")
    if not is_good(found):
        message = f"The circuit misses the sweep by {found.misfit:.2g} in S, more than the analyser's error explains"
        advice = f"{CALIBRATE} Keep the loop still, and the sweep to a few bandwidths."
        yield Notice("poor-fit", f"{message}, and the intervals are widened to match. {advice}")
    if left_out := trace.f[~found.used].tolist():
        places = ", ".join(_hertz(f) for f in left_out[:3]) + (" and more" if len(left_out) > 3 else "")
        message = f"{len(left_out)} of {len(trace)} points were left out as outliers, at {places}."
        if "f_L" not in found.values:
            message += " A resonance narrower than the step looks the same: if one should be there, sweep closely."
        yield Notice("outliers", message)
    if "cable_delay" in estimates:
        delay, loss = estimates["cable_delay"], estimates["cable_loss"]
        if delay.value > 3 * delay.u + 2e-9 or loss.value > 0.2:
            seen = f"{format_value(delay.value, 's', 3)} and " if delay.value > 2 * delay.u else ""
            yield Notice(
                "cable-in-data",
                f"A cable of {seen}{max(loss.value, 0):.2f} dB (round trip) was fitted and taken out. The loss could "
                "be the feed's instead, which widens Q_0's interval. Calibrating at the feed point settles it.",
            )


def _hertz(frequency: float, resolution: float | None = None) -> str:
    digits = 4 if resolution is None else int(np.clip(np.ceil(np.log10(frequency / resolution)) + 1, 3, 9))
    return format_value(float(frequency), "Hz", digits)


def _sweep(centre: float, reach: float) -> str:
    low, high = max(centre - reach, centre / 2), min(centre + reach, 2 * centre)
    return f"Sweep {_hertz(low, reach / 3)} to {_hertz(high, reach / 3)} with 101 points or more."
