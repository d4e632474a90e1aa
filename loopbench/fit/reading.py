"""Reading one window: the contest, and then further contests for any fault that its winner's residuals suggest.

The winner is not always the single likeliest model. Among circuits that are nearly as likely, the one that claims least
is reported, so that noise does not decide whether a result has an inductance.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from loopbench.errors import Notice
from loopbench.fit import spoilers
from loopbench.fit.background import Background
from loopbench.fit.circuit import Circuit, Resonance, Window
from loopbench.fit.circuits import CIRCUITS, NO_LOOPS
from loopbench.fit.connections import PROBES
from loopbench.fit.contest import USELESS, Entry, enter, enter_again, noise_of, ranked
from loopbench.fit.fitting import SYSTEMATIC_SHARE, Fit, fit
from loopbench.fit.lengths import has_line
from loopbench.fit.poles import Pole, overlapping_poles, pole_near
from loopbench.fit.spoilers import Spoiler

MOST_OVERLAPPING = 3
"""The most resonators that one model has."""

PLENTY = 1024
"""The points from which more only cost time, because the analyser's own error is larger than the noise that is left."""

_CONTEST_POINTS, _ROUGH_POINTS = 100, 300
_BEYOND_REPAIR = 0.05  # In S. Steps at the joins of a sweep do not spoil it by as much.
_NEARLY = 0.2  # A circuit with at least this share of the likeliest one's probability may be reported in its place.
_APART = 0.15  # In bandwidths. Two fitted resonators that lie closer are only imitating a change in one's shape.
_SETTLES = 0.1  # If one more resonance cuts the RMS residual to this share, no other fault is tried.
_CERTAIN = 0.9999
"""The probability with which a fault, or another resonance, must beat the plain circuits before it is believed."""


@dataclass(frozen=True)
class Reading:
    """The winner, fitted to every point. `entry` is its fit in the contest, and `rivals` have their probabilities."""

    fit: Fit
    entry: Entry
    rivals: tuple[tuple[Entry, float], ...]
    notices: tuple[Notice, ...] = ()

    @property
    def circuit(self) -> Circuit:
        return self.entry.circuit


def read(window: Window) -> Reading | None:
    """None where no circuit can follow the trace, or where there is no resonance at `window.poles` after all."""
    window, coarse = _abridged(window)
    entries, named = enter(_circuits(coarse), coarse), list[Spoiler]()
    if entries and not window.poles and all(entry.fit.misfit > _BEYOND_REPAIR for entry in entries):
        return _finished(entries, coarse)
    reading = _finished(entries, window)
    for _ in range(MOST_OVERLAPPING + 1):
        if reading is None or (better := _amended(reading, entries, named, window)) is None:
            break
        reading, entries, named = better
    if reading is None or isinstance(reading.circuit, Background):
        return None
    found = reading.fit
    if named:
        errors = {**found.trace.errors, **{each.line: each.errors(found) for each in named}}
        found = replace(found, trace=replace(found.trace, errors=errors))
    return replace(reading, fit=found, notices=tuple(each.notice for each in named))


def _abridged(window: Window) -> tuple[Window, Window]:
    """The points for the winner, and the fewer ones for the contest."""
    trace = window.trace
    if not window.poles:
        return window, replace(window, trace=trace.picked(_CONTEST_POINTS))
    few = trace.condensed(_CONTEST_POINTS)
    if len(few) > PLENTY:  # It is too rough to be averaged.
        few = trace = trace[:: math.ceil(len(trace) / _ROUGH_POINTS)]
    return replace(window, trace=trace), replace(window, trace=few)


def _circuits(window: Window) -> Iterator[Circuit]:
    connection, wanted = window.trace.connection, window.hints.wanted
    for circuit in (*NO_LOOPS, *CIRCUITS):
        named = wanted in (None, circuit.name) or connection is PROBES
        if circuit.suits(connection) and named and not (window.untuned and circuit.tuned):
            yield circuit
    yield Background()


def _finished(entries: Sequence[Entry], window: Window) -> Reading | None:
    ranking = ranked(entries) if entries else []
    if not (ranking and math.isfinite(ranking[0][0].score(noise_of(entries)))):
        return None
    # Between no loop, a coil and a tuned loop, only the odds decide.
    kinds = _totals(ranking, _kind)
    alike = ranking if window.poles else [each for each in ranking if kinds[_kind(each[0])] == max(kinds.values())]
    # Of the circuits that are nearly the likeliest, the one that claims least is reported, by its best model.
    claims = _totals(alike, _claim)
    plausible = (entry for entry, _ in alike if claims[_claim(entry)] >= _NEARLY * max(claims.values()))
    winner = min(plausible, key=_claim)
    rivals = tuple((entry, odds) for entry, odds in ranking if entry is not winner)
    for _ in range(2 if winner.fit.model.hypotheses else 0):
        if (again := winner.fit.recentred(winner.fit.posterior.mean)) is winner.fit:
            break
        winner = Entry(winner.circuit, again, winner.window)
    found: Fit | None = winner.fit
    if winner.fit.trace is not window.trace:
        averaged = window.poles and not winner.window.faults
        found = winner.fit.spread_over(window.trace) if averaged else None
        points = window.trace.thinned(PLENTY) if window.poles else window.trace
        found = found or fit(winner.fit.model.starting_at(winner.fit.solution), points)
    return Reading(found, winner, rivals) if found else None


def _totals(ranking: Sequence[tuple[Entry, float]], group: Callable[[Entry], Hashable]) -> dict[Hashable, float]:
    totals: defaultdict[Hashable, float] = defaultdict(float)
    for entry, odds in ranking:
        totals[group(entry)] += odds
    return totals


def _kind(entry: Entry) -> tuple[bool, bool]:
    return entry.circuit.is_loop, entry.circuit.tuned


def _claim(entry: Entry) -> tuple[bool, bool, int]:
    """How much a reading claims: that there is a loop, that it has a line, and then its circuit's place in the list.

    The smooth curve comes last, so a resonance that is in doubt is still reported, and its interval says so.
    """
    order = (*NO_LOOPS, *CIRCUITS)
    if entry.circuit not in order:
        return True, True, len(order)
    return entry.circuit.is_loop, has_line(entry.fit.model.parameters), order.index(entry.circuit)


def _amended(
    reading: Reading, entries: list[Entry], named: list[Spoiler], window: Window
) -> tuple[Reading, list[Entry], list[Spoiler]] | None:
    """The contest again with one more fault or resonance allowed for, if that explains the residuals."""
    found, coarse = reading.fit, reading.entry.window
    tried: list[tuple[list[Entry], Spoiler | None]] = []
    missed = found.misfit > 3 * SYSTEMATIC_SHARE * found.trace.tolerance + found.trace.noise / 2
    if missed and 0 < len(coarse.poles) < MOST_OVERLAPPING:
        poles = overlapping_poles(coarse.trace[reading.entry.fit.used], len(coarse.poles) + 1)
        if not (poles and _could_resonate(poles, found)):
            poles = _with_the_one_left(coarse.poles, reading.entry.fit)
        if poles and _could_resonate(poles, found):
            more = replace(coarse, poles=poles)
            tried.append(([entry for entry in enter(_circuits(more), more) if _all_resonate(entry)], None))
    if not any(entry.fit.rms < _SETTLES * reading.entry.fit.rms for own, _ in tried for entry in own):
        suspects = [spoilers.steps(found)] * (found.misfit < _BEYOND_REPAIR and not found.trace.divider)
        if found.misfit < USELESS and coarse.poles and reading.circuit in CIRCUITS and reading.circuit.tuned:
            suspects += [spoilers.smoothing(found), spoilers.sway(reading.entry.fit, reading.circuit.resonance(found))]
        lines = {each.line for each in named}
        lines |= {"sway"} if "smoothing" in lines else set()  # Smoothed noise wanders, and would pass for sway.
        tried += [(enter_again(entries, each.imitate), each) for each in suspects if each and each.line not in lines]
    if not (tried := [(own, spoiler) for own, spoiler in tried if own]):
        return None
    odds = dict(ranked([*entries, *(entry for own, _ in tried for entry in own)]))
    before = sum(odds[entry] for entry in entries)
    for own, spoiler in sorted(tried, key=lambda each: -sum(odds[entry] for entry in each[0])):
        weight = sum(odds[entry] for entry in own)
        wins = weight > _CERTAIN * (weight + before)
        if not (wins or spoiler) or (better := _finished(own, window)) is None:
            continue
        if spoiler is None or spoiler.confirmed(found, better.fit):
            return better, own, [*named, *filter(None, [spoiler])]
    return None


def _with_the_one_left(poles: tuple[Pole, ...], found: Fit) -> tuple[Pole, ...]:
    """A faint neighbour shows best in what the fit of the others leaves."""
    left = replace(found.trace, s=1 + (found.trace.s - found.fitted) / found.fitted)[found.used]
    distance = np.abs(found.residual)
    near = left.f[distance >= distance.max() / 2]
    pole = pole_near(left, float(left.f[distance.argmax()]), float(np.ptp(near) + np.ptp(left.f) / len(left)))
    if pole is None or pole.error > abs(pole.circle) / 4:
        return ()
    first = poles[0]
    return (*poles, replace(pole, detuned=first.detuned, circle=pole.circle * first.detuned, delay=first.delay))


def _could_resonate(poles: Sequence[Pole], found: Fit) -> bool:
    """A faint or a very broad extra circle only follows the analyser's error, or a ripple of the cable."""
    least = 3 * found.trace.tolerance * found.peak
    return all(abs(pole.circle) > least and _in_view(Resonance(pole.frequency, pole.width), found) for pole in poles)


def _in_view(resonance: Resonance, found: Fit) -> bool:
    """A neighbour just outside the sweep counts too. It is fitted for its tail, and gives no result of its own."""
    f, (centre, width) = found.trace.f, resonance
    return bool(f[0] - np.ptp(f) < centre < f[-1] + np.ptp(f) and width < np.ptp(f))


def _all_resonate(entry: Entry) -> bool:
    found, count = entry.fit, len(entry.window.poles)
    if found.model.resonators != count:
        return False
    each = [entry.circuit.resonance(replace(found, focus=index)) for index in range(count)]
    apart = (
        np.hypot(one.frequency - other.frequency, (one.width - other.width) / 4)
        > _APART * (one.width + other.width) / 2
        for one, other in combinations(each, 2)
    )
    f = found.trace.f
    placed = (found.shown(f"f_L#{k}") < one.width or not f[0] < one.frequency < f[-1] for k, one in enumerate(each))
    return all(_in_view(resonance, found) for resonance in each) and all(apart) and all(placed)
