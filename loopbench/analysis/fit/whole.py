"""Reading a sweep as one broad curve: a coil, or a tuned circuit that the analyser damps heavily."""

from dataclasses import replace

import numpy as np

from loopbench.analysis.fit import checks
from loopbench.analysis.fit.circuit import Hints, Resonance, Stretch
from loopbench.analysis.fit.finding import Finding, finding
from loopbench.analysis.fit.lumped import MOST_STRAY_CAPACITANCE
from loopbench.analysis.fit.reading import Reading, read
from loopbench.analysis.fit.tails import find_tails
from loopbench.analysis.fit.trace import Trace
from loopbench.errors import InputError, Notice
from loopbench.units import format_value

_PLENTY = 8192
_SHRINK = 1.5  # The ratio by which the top of the sweep is lowered, each time that no coil explains it.
_FEWEST_POINTS = 12

_NO_RESONANCE = Notice(
    "no-resonance",
    "No tuned resonance shows, so this is read as a bare loop. If the loop is tuned, these values are those of its "
    "feed: sweep again with more points, where it should resonate.",
)


def read_whole(trace: Trace, hints: Hints) -> Finding:
    trace = trace.condensed(_PLENTY)
    reading, notices = read(Stretch(trace, hints)), list[Notice]()
    if not (reading and reading.fit.good) and (lower := _lower_part(trace, hints)):
        top = format_value(float(lower.fit.trace.f[-1]), "Hz", 3)
        message = (
            f"A coil explains the sweep only up to {top}, so the rest was left out. Higher resonances, a misplaced "
            "calibration plane or a cable (--cable auto) can cause this."
        )
        reading, notices = lower, [Notice("partly-fitted", message)]
    if reading is None:
        raise checks.no_fit(trace)
    try:
        found = finding(reading, hints)
    except InputError as refusal:
        raise checks.no_fit(trace) if refusal.code == "poor-fit" and not hints.wanted else refusal from None
    untuned = [_NO_RESONANCE] * (not found.circuit.tuned and not hints.wanted)
    return replace(found, warnings=(*untuned, *found.warnings, *notices))


def explains(whole: Finding, place: Resonance, broad: bool) -> bool:
    """Whether the broad curve accounts for what looked like a resonance at `place`."""
    found, trace = whole.fit, whole.fit.trace
    if not found.good:
        return False
    if not trace.f[0] - place.width <= place.frequency <= trace.f[-1]:
        return broad or place.frequency < trace.f[0]
    left = replace(trace, s=1 + trace.s - found.fitted).between(
        place.frequency - 3 * place.width, place.frequency + 3 * place.width, at_least=25
    )
    if broad:
        return True
    return bool(np.abs(left.s - 1).max() < 5 * trace.noise + trace.tolerance) and not find_tails(left)


def _lower_part(trace: Trace, hints: Hints) -> Reading | None:
    """A loop is a lumped coil only well below its higher resonances, so try less and less of the sweep."""
    top = float(trace.f[-1]) / _SHRINK
    while (
        hints.wanted in (None, "bare") and top > 2 * trace.f[0] and len(part := trace.between(0, top)) >= _FEWEST_POINTS
    ):
        reading = read(Stretch(part, replace(hints, circuit="bare")))
        if reading and reading.fit.good:
            # So much capacitance is a cable's, or a tuning capacitor's.
            return reading if hints.wanted or reading.fit.values["C"] < MOST_STRAY_CAPACITANCE else None
        top /= _SHRINK
    return None
