"""From a trace to one judged fit for each resonance in it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from loopbench.analysis.fit import checks, dispersive
from loopbench.analysis.fit.connections import REFLECTION, SERIES_THROUGH
from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.fitting import Fit, Reading
from loopbench.analysis.fit.poles import Pole, fastest_pole, find_poles
from loopbench.analysis.fit.port import loaded_resonance, measure, winding
from loopbench.analysis.fit.selection import WIDE, Hints, around, follows, is_good, read_resonance, read_whole
from loopbench.analysis.fit.tails import find_tails
from loopbench.analysis.fit.trace import Trace
from loopbench.errors import InputError, Notice
from loopbench.units import Given, format_value

FEWEST_POINTS = 8
BROAD = 4.0

NO_RESONANCE = Notice(
    "no-resonance",
    "No tuned resonance shows, so this is read as a bare loop. If the loop is tuned, these values are those of its "
    "feed: sweep again with more points, where it should resonate.",
)
PHASE_REVERSED = (
    "the resonance turns anticlockwise on the Smith chart, which no passive loop does, so the phase or the reactance "
    "has the wrong sign. Export the sweep as Touchstone, or negate that column."
)
CABLE_AND_FEED = Notice(
    "circuit-ambiguous",
    "A coupling loop behind a short cable draws this curve too. If that is what you have, these values are not the "
    "loop's, and its resonance lies outside the sweep or between its points. --circuit settles it.",
)
SHORT_ARC = Notice(
    "circuit-ambiguous",
    "A detuned loop behind a cable draws so short an arc too. This reading assumes that there is no cable: "
    "a wider sweep, or --circuit, settles it.",
)


@dataclass(frozen=True)
class Finding:
    """A fit that may be reported, with what it measures (see `port.measure` and `port.winding`)."""

    fit: Fit
    estimates: Mapping[str, Estimate]
    warnings: tuple[Notice, ...]
    winding: Sequence[tuple[float, Estimate, Estimate]] = ()


def survey(trace: Trace, hints: Hints, frequency: float | None = None, level: Given | None = None) -> list[Finding]:
    """One finding for each resonance, strongest first, or one for the whole trace if it has none."""
    if len(trace) < FEWEST_POINTS:
        message = f"{len(trace)} points are too few to fit a circuit. Sweep the resonance with 101 points or more."
        raise InputError("too-sparse", message)
    # The search tries wild values on purpose; what comes of them is judged by whether it is finite and fits.
    with np.errstate(all="ignore"):
        try:
            return _survey(trace, hints, frequency, level)
        except np.linalg.LinAlgError:
            raise checks.no_fit(trace) from None
        except InputError as refusal:
            if refusal.code != "bad-option" and _is_cored_coil(trace, hints):
                return [_without_a_dip(trace, hints, frequency, level)]
            if refusal.code not in ("too-sparse", "bad-option") and _turns_backwards(trace, hints):
                raise InputError("phase-reversed", PHASE_REVERSED) from None
            raise


def _is_cored_coil(trace: Trace, hints: Hints) -> bool:
    """A large coil turns so fast in the first steps of a wide sweep that it passes for an unresolved resonance."""
    if hints.circuit == "auto" and trace.f[-1] > WIDE * trace.f[0]:
        with suppress(InputError, np.linalg.LinAlgError):
            whole = _without_a_dip(trace, hints, None, None)
            return bool(whole.winding) and follows(whole.fit)
    return False


def _turns_backwards(trace: Trace, hints: Hints) -> bool:
    """Whether the mirror image of the trace is a clean resonance."""
    mirrored = replace(trace, s=trace.s.conj())
    try:
        found = _survey(mirrored, hints, None, None)[0] if find_poles(mirrored) else None
    except (InputError, np.linalg.LinAlgError):
        return False
    return found is not None and not {"poor-fit", "narrow", "non-passive"} & {notice.code for notice in found.warnings}


def _survey(trace: Trace, hints: Hints, frequency: float | None, level: Given | None) -> list[Finding]:
    poles = [] if hints.circuit == "bare" else find_poles(trace)
    if poles and all(pole.q < BROAD for pole in poles) and hints.circuit == "auto":
        # Any lossy coil's reflection sags where its reactance passes the analyser's resistance.
        try:
            whole = _without_a_dip(trace, hints, frequency, level)
            if len(whole.fit.trace) == len(trace.condensed) and "f_L" not in whole.fit.values and is_good(whole.fit):
                return [whole]
        except InputError as refusal:
            if refusal.code == "bad-option" and _without_a_dip(trace, hints, None, level).winding:
                raise
    findings, refusals = [], []
    for pole in poles:
        try:
            own = _own_stretch(trace, pole, [other for other in poles if other is not pole])
            findings.append(_finding(read_resonance(own, pole, hints), own, None, level))
        except InputError as refusal:
            refusals += [refusal] if refusal.code != "no-resonance" else []

    resolved = [loaded_resonance(finding.fit) for finding in findings]
    # With a cable to lean on, a fed circuit can follow one stretch of a core's roll-off.
    vague = (each.estimates["Q_0"].value < BROAD and "f_L" in each.fit.values for each in findings)
    if findings and all(vague) and _is_cored_coil(trace, hints):
        return [_without_a_dip(trace, hints, frequency, level)]
    tails = [
        tail
        for tail in ([] if hints.circuit == "bare" else find_tails(trace))
        if all(abs(tail.frequency - centre) > 2 * width + 4 * tail.step for centre, width in resolved)
    ]
    if findings:
        others = [Notice(each.code, f"Also, {each.message}") for each in refusals if each.code == "too-sparse"]
        others = others or [checks.unresolved(tail) for tail in tails[:1]]
        return [replace(findings[0], warnings=(*findings[0].warnings, *others)), *findings[1:]]
    if refusals and (refusals[0].code == "too-sparse" or not tails):
        raise refusals[0]
    if tails:
        raise checks.too_sparse(tails[0].frequency, tails[0].step)

    return [_without_a_dip(trace, hints, frequency, level)]


def _without_a_dip(trace: Trace, hints: Hints, frequency: float | None, level: Given | None) -> Finding:
    trace = trace.condensed
    reading = read_whole(trace, fastest_pole(trace), hints)
    if reading is None or hints.circuit != "auto" or "f_L" in reading.fit.values:
        return _finding(reading, trace, frequency, level)
    # Some series or parallel circuit matches any short arc, so one that does not resonate in the sweep proves nothing.
    if not trace.f[0] <= reading.fit.values.get("f_0", trace.f[0]) <= trace.f[-1]:
        raise checks.no_fit(trace)
    try:
        finding = _finding(reading, trace, frequency, level)
    except InputError as refusal:
        raise checks.no_fit(trace) if refusal.code == "poor-fit" else refusal from None
    if finding.fit.model.circuit == "bare":
        return replace(finding, warnings=(NO_RESONANCE, *finding.warnings))
    if _could_be_a_cable(finding):
        return replace(finding, warnings=(CABLE_AND_FEED, *finding.warnings))
    if trace.f[-1] - trace.f[0] < loaded_resonance(finding.fit)[1] / 2:
        return replace(finding, warnings=(SHORT_ARC, *finding.warnings))
    return finding


def _could_be_a_cable(finding: Finding) -> bool:
    """A short cable resonates a coupling loop, at about the cable's impedance and with hardly any loss."""
    damping, circuit = finding.estimates["damping"], finding.fit.model.circuit
    return circuit == "parallel" and 25 < finding.fit.values["Z_c"] < 150 and damping.value < 3 * damping.u


def _own_stretch(trace: Trace, pole: Pole, others: list[Pole]) -> Trace:
    """The points around one resonance, with the tails of its neighbours taken off."""
    halfway = [(other.frequency + pole.frequency) / 2 for other in others]
    low = max((f for f in halfway if f < pole.frequency), default=0.0)
    high = min((f for f in halfway if f > pole.frequency), default=np.inf)
    own = around(trace.between(low, high, at_least=FEWEST_POINTS), pole)
    for other in others:
        if abs(other.frequency - pole.frequency) < 50 * other.width:
            alone = own.s / other.factor(own.f) if own.connection is REFLECTION else own.s - other.tail(own.f)
            own = replace(own, s=alone)
    return own


def _finding(reading: Reading | None, trace: Trace, frequency: float | None, level: Given | None) -> Finding:
    if reading is None:
        raise checks.no_fit(trace)
    if reading.fit.model.circuit == "bare":
        frequency = _bare_frequency(reading.fit, frequency)
    estimates = measure(reading, frequency, level)
    across = winding(reading)
    clear = [f for f, inductance, _ in across if inductance.value > 3 * inductance.u]
    if clear and frequency and not estimates["L_A"].value > 3 * estimates["L_A"].u:
        span = " to ".join(format_value(f, "Hz", 2) for f in (clear[0], clear[-1]))
        message = (
            f"the coil shows no clear inductance at {format_value(frequency, 'Hz')}. Choose --frequency from {span}."
        )
        raise InputError("bad-option", message)
    return Finding(reading.fit, estimates, (*checks.judge(reading.fit, estimates), *reading.doubts), across)


def _bare_frequency(found: Fit, asked: float | None) -> float | None:
    """Where to describe a bare loop: as asked, or else where the sweep shows its Q best.

    That is where its reactance equals the analyser's resistance, or by series-through its self-resonance (None).
    """
    low, high = float(found.trace.f[0]), float(found.trace.f[-1])
    if asked is None and dispersive.is_dispersive(found.values):
        # Stay below the core's roll-off too.
        f = np.geomspace(max(low, high / 1e4), high, 200)
        z = dispersive.coil(f, found.values)
        past = (z.imag > found.trace.load) | ((z.real > z.imag / 2) & (z.real > 0.05 * found.trace.load))
        return min(max(float(f"{f[past.argmax() if past.any() else -1]:.2g}"), low), high)
    if asked is None:
        resonant = (2 * np.pi * high) ** 2 * found.values["L"] * found.values["C"] > 1
        clearest = float(f"{found.trace.load / (2 * np.pi * found.values['L']):.2g}")
        return None if resonant and found.trace.connection is SERIES_THROUGH else min(max(clearest, low), high)
    if not 0.99 * low <= asked <= 1.01 * high:
        fitted = f"{format_value(low, 'Hz')} to {format_value(high, 'Hz')}"
        message = (
            f"--frequency {format_value(asked, 'Hz')} is outside the {fitted} that were fitted. Choose one inside."
        )
        raise InputError("bad-option", message)
    return asked
