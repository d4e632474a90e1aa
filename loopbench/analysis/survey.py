"""From a trace to one judged fit for each resonance in it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from loopbench.analysis import checks
from loopbench.analysis.connections import REFLECTION
from loopbench.analysis.estimate import Estimate
from loopbench.analysis.fitting import Fit, Reading
from loopbench.analysis.poles import Pole, fastest_pole, find_poles
from loopbench.analysis.port import loaded_resonance, measure
from loopbench.analysis.selection import Hints, around, read_resonance, read_whole
from loopbench.analysis.tails import find_tails
from loopbench.analysis.trace import Trace
from loopbench.errors import InputError, Notice
from loopbench.units import Given, format_value

FEWEST_POINTS = 8

NO_RESONANCE = Notice(
    "no-resonance",
    "No tuned resonance shows, so this is read as a bare loop. If the loop is tuned, these values are those of its "
    "feed: sweep again with more points, where it should resonate.",
)


@dataclass(frozen=True)
class Finding:
    """A fit that may be reported, with what it measures (see `port.measure`)."""

    fit: Fit
    estimates: Mapping[str, Estimate]
    warnings: tuple[Notice, ...]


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


def _survey(trace: Trace, hints: Hints, frequency: float | None, level: Given | None) -> list[Finding]:
    poles = [] if hints.circuit == "bare" else find_poles(trace)
    findings, refusals = [], []
    for pole in poles:
        try:
            own = _own_stretch(trace, pole, [other for other in poles if other is not pole])
            findings.append(_finding(read_resonance(own, pole, hints), own, None, level))
        except InputError as refusal:
            refusals.append(refusal)

    resolved = [loaded_resonance(finding.fit) for finding in findings]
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

    finding = _finding(read_whole(trace, fastest_pole(trace), hints), trace, frequency, level)
    if finding.fit.model.circuit == "bare" and hints.circuit == "auto":
        finding = replace(finding, warnings=(NO_RESONANCE, *finding.warnings))
    return [finding]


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
    return Finding(reading.fit, estimates, (*checks.judge(reading.fit, estimates), *reading.doubts))


def _bare_frequency(found: Fit, asked: float | None) -> float | None:
    """Where to describe a bare loop: as asked, else at its self-resonance (None) if that was swept.

    Otherwise it is where the reactance equals the analyser's resistance, which is where Q shows best.
    """
    low, high = float(found.trace.f[0]), float(found.trace.f[-1])
    if asked is None:
        resonant = (2 * np.pi * high) ** 2 * found.values["L"] * found.values["C"] > 1
        clearest = float(f"{found.trace.load / (2 * np.pi * found.values['L']):.2g}")
        return None if resonant else min(max(clearest, low), high)
    if not 0.99 * low <= asked <= 1.01 * high:
        fitted = f"{format_value(low, 'Hz')} to {format_value(high, 'Hz')}"
        message = f"--frequency {format_value(asked, 'Hz')} is outside the {fitted} that were fitted. Choose one inside."
        raise InputError("bad-option", message)
    return asked
