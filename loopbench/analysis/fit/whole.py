"""Reading a sweep as one broad curve: a coil, or a tuned circuit that the analyser damps heavily."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from loopbench.analysis.fit import checks
from loopbench.analysis.fit.circuit import Hints, Resonance, Stretch
from loopbench.analysis.fit.coil_signs import WIRING_MISTAKE, through_port_2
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
_NEARBY = 1.2  # The ratio of frequencies either side of `--frequency` over which the fit must be close.
_CLOSE = 1 / 3  # Of the analyser's error.

_NO_RESONANCE = Notice(
    "no-resonance",
    "No tuned resonance shows, so this is read as a bare loop. If the loop is tuned, these values are those of its "
    "feed: sweep again with more points, where it should resonate.",
)


def read_whole(trace: Trace, hints: Hints, below: float = np.inf) -> Finding:
    """A coil is fitted only `below` a resonance of its winding."""
    trace, notices = trace.condensed(_PLENTY), list[Notice]()
    if hints.wanted in (None, "bare") and not hints.cable and (rewired := through_port_2(trace)):
        trace, notices = rewired, [WIRING_MISTAKE]
    reading = whole = read(Stretch(trace, hints)) if below > trace.f[-1] else None
    if not _serves(reading, hints) and (part := _best_part(trace, hints, below, reading)):
        low, high = (format_value(float(f), "Hz", 3) for f in part.fit.trace.f[[0, -1]])
        message = (
            f"A coil explains the sweep only from {low} to {high}, so the rest was left out. Higher resonances, a "
            "misplaced calibration plane or a cable (--cable auto) can cause this."
        )
        reading, notices = part, notices + [Notice("partly-fitted", message)] * (not (whole and whole.fit.good))
    if reading is None:
        raise checks.no_fit(trace)
    try:
        # Port 2's own error hides the loss at self-resonance, where a coil between the ports is usually described.
        middle = float(f"{np.sqrt(trace.f[0] * trace.f[-1]):.2g}") if WIRING_MISTAKE in notices else None
        found = finding(reading, replace(hints, frequency=hints.frequency or middle))
    except InputError as refusal:
        unasked = {"poor-fit": hints.wanted, "bad-option": hints.frequency}.get(refusal.code, True) is None
        raise checks.no_fit(trace) if unasked else refusal from None
    if whole and whole is not reading and whole.fit.good:
        found = _with_the_rest(found, whole, hints)
    untuned = [_NO_RESONANCE] * (not found.circuit.tuned and not hints.wanted)
    return replace(found, warnings=(*notices, *untuned, *found.warnings))


def _with_the_rest(near: Finding, whole: Reading, hints: Hints) -> Finding:
    """The values at `--frequency` come from the closer fit there, and the rest from the fit of the whole sweep."""
    with suppress(InputError):
        wide = finding(whole, hints)
        resonance = {name: each for name, each in wide.estimates.items() if name == "f_self"}
        return replace(near, fit=wide.fit, estimates={**near.estimates, **resonance}, winding=wide.winding)
    return near


def explains(whole: Finding, place: Resonance, broad: bool) -> bool:
    """Whether the broad curve accounts for what looked like a resonance at `place`."""
    found, trace = whole.fit, whole.fit.trace
    if not found.good or broad or place.frequency < trace.f[0]:
        return found.good
    if place.frequency > trace.f[-1]:
        return False
    left = replace(trace, s=1 + trace.s - found.fitted)
    left = left.between(place.frequency - 3 * place.width, place.frequency + 3 * place.width, at_least=25)
    return bool(np.abs(left.s - 1).max() < 5 * trace.noise + trace.tolerance) and not find_tails(left)


def _serves(reading: Reading | None, hints: Hints) -> bool:
    """A fit that is good on the whole can still miss where the user wants the coil described."""
    if reading is None or not reading.fit.good:
        return False
    found, at = reading.fit, hints.frequency
    near = found.used & (np.abs(np.log(found.trace.f / at)) < np.log(_NEARBY)) if at else None
    if near is None or reading.circuit.tuned or not near.any():
        return True
    miss = abs(np.mean((found.trace.s - found.fitted)[near]))
    return bool(miss < _CLOSE * found.trace.tolerance + 4 * found.trace.noise / np.sqrt(near.sum()))


def _best_part(trace: Trace, hints: Hints, below: float, whole: Reading | None) -> Reading | None:
    """A loop is a lumped coil only well below its higher resonances, so try less and less of the sweep."""
    second_best = None
    for part in _parts(trace, hints.frequency, below) if hints.wanted in (None, "bare") else ():
        reading = read(Stretch(part, replace(hints, circuit="bare")))
        if reading and reading.fit.good:
            if not hints.wanted and reading.fit.values["C"] > MOST_STRAY_CAPACITANCE:
                break  # So much capacitance is a cable's, or a tuning capacitor's.
            if _serves(reading, hints):
                return reading
            second_best = second_best or reading
    return None if whole and whole.fit.good else second_best


def _parts(trace: Trace, wanted: float | None, below: float) -> Iterator[Trace]:
    """Each keeps the `wanted` frequency. Where the top can come down no further, the bottom goes up."""
    wanted = wanted if wanted and trace.f[0] <= wanted <= trace.f[-1] else None
    lowest_top = _NEARBY * wanted if wanted else 2 * float(trace.f[0])
    top = min(float(trace.f[-1]), below) / _SHRINK
    while top > lowest_top and len(part := trace.between(0, top)) >= _FEWEST_POINTS:
        yield part
        top /= _SHRINK
    if wanted:
        yield trace.between(0, lowest_top, at_least=_FEWEST_POINTS)
        yield trace.between(wanted / _SHRINK**3, lowest_top, at_least=2 * _FEWEST_POINTS)
        yield trace.between(wanted / _NEARBY, lowest_top, at_least=_FEWEST_POINTS)
    elif top > trace.f[0]:
        yield trace[:_FEWEST_POINTS]
