"""The best account of one stretch of a sweep: the contest, and then whatever its winner's residuals ask for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from loopbench.analysis.fit import spoilers
from loopbench.analysis.fit.background import Background
from loopbench.analysis.fit.circuit import Circuit, Resonance, Stretch
from loopbench.analysis.fit.circuits import CIRCUITS
from loopbench.analysis.fit.connections import PROBES
from loopbench.analysis.fit.contest import Entry, enter, enter_again, noise_of, ranked
from loopbench.analysis.fit.fitting import SYSTEMATIC_SHARE, Fit, fit
from loopbench.analysis.fit.poles import Pole, overlapping_poles, pole_near
from loopbench.analysis.fit.spoilers import Spoiler
from loopbench.errors import Notice

_CONTEST_POINTS = 100
_MOST_OVERLAPPING = 3
_NEARLY = 0.2  # Of the likeliest circuit's probability.
_APART = 0.15  # Of their widths. Two resonators that are closer only imitate some other change of one's shape.
_SETTLES = 0.1  # Once another resonance leaves only this share of the residuals, no other fault need be tried.
_CERTAIN = 0.9999
"""The probability with which a fault, or another resonance, must beat the plain circuits before it is believed."""


@dataclass(frozen=True)
class Reading:
    """The winner, fitted to every point. `entry` is its fit in the contest, and `rivals` the others with their odds."""

    fit: Fit
    entry: Entry
    rivals: tuple[tuple[Entry, float], ...]
    notices: tuple[Notice, ...] = ()

    @property
    def circuit(self) -> Circuit:
        return self.entry.circuit


def read(stretch: Stretch) -> Reading | None:
    """None where no circuit can follow the trace, or where there is no resonance at `stretch.poles` after all."""
    whole = stretch.trace
    coarse = replace(stretch, trace=whole.condensed(_CONTEST_POINTS) if stretch.poles else whole)
    entries, named = enter(_circuits(coarse), coarse), list[Spoiler]()
    reading = _finished(entries, stretch)
    for _ in range(_MOST_OVERLAPPING + 1):
        if reading is None or (better := _amended(reading, entries, named, stretch)) is None:
            break
        reading, entries, named = better
    if reading is None or isinstance(reading.circuit, Background):
        return None
    found = reading.fit
    if named:
        errors = {**found.trace.errors, **{each.line: each.errors(found) for each in named}}
        found = replace(found, trace=replace(found.trace, errors=errors))
    return replace(reading, fit=found, notices=tuple(each.notice for each in named))


def _circuits(stretch: Stretch) -> Iterator[Circuit]:
    connection, wanted = stretch.trace.connection, stretch.hints.wanted
    for circuit in CIRCUITS:
        if circuit.suits(connection) and (wanted in (None, circuit.name) or connection is PROBES):
            yield circuit
    yield Background()


def _finished(entries: Sequence[Entry], stretch: Stretch) -> Reading | None:
    ranking = ranked(entries) if entries else []
    if not any(np.isfinite(entry.score(noise_of(entries))) for entry in entries):
        return None
    # Of the circuits that are nearly the likeliest, the one that claims least is reported, by its best model.
    total: defaultdict[Circuit, float] = defaultdict(float)
    for entry, odds in ranking:
        total[entry.circuit] += odds
    plausible = (entry for entry, _ in ranking if total[entry.circuit] >= _NEARLY * max(total.values()))
    winner = min(plausible, key=_place_in_list)
    rivals = tuple((entry, odds) for entry, odds in ranking if entry is not winner)
    for _ in range(2 if winner.fit.model.accounts else 0):
        if (again := winner.fit.recentred(winner.fit.posterior.mean)) is winner.fit:
            break
        winner = Entry(winner.circuit, again, winner.stretch)
    found: Fit | None = winner.fit
    if winner.fit.trace is not stretch.trace:
        found = None if winner.stretch.faults else winner.fit.spread_over(stretch.trace)
        found = found or fit(winner.fit.model.starting_at(winner.fit.solution), stretch.trace)
    return Reading(found, winner, rivals) if found else None


def _place_in_list(entry: Entry) -> int:
    """A resonance that is in doubt is still reported, and its interval or a refusal says so."""
    return CIRCUITS.index(entry.circuit) if entry.circuit in CIRCUITS else len(CIRCUITS)


def _amended(
    reading: Reading, entries: list[Entry], named: list[Spoiler], stretch: Stretch
) -> tuple[Reading, list[Entry], list[Spoiler]] | None:
    """The contest again with one more fault or resonance allowed for, if that explains the residuals."""
    found, coarse = reading.fit, reading.entry.stretch
    tried: list[tuple[list[Entry], Spoiler | None]] = []
    missed = found.misfit > 3 * SYSTEMATIC_SHARE * found.trace.tolerance + found.trace.noise / 2
    if missed and 0 < len(coarse.poles) < _MOST_OVERLAPPING:
        poles = overlapping_poles(coarse.trace[reading.entry.fit.used], len(coarse.poles) + 1)
        if not (poles and _could_resonate(poles, found)):
            poles = _with_the_one_left(coarse.poles, reading.entry.fit)
        if poles and _could_resonate(poles, found):
            more = replace(coarse, poles=poles)
            tried.append(([entry for entry in enter(_circuits(more), more) if _all_resonate(entry)], None))
    if not any(entry.fit.rms < _SETTLES * reading.entry.fit.rms for own, _ in tried for entry in own):
        suspects = [spoilers.steps(found)]
        if coarse.poles and reading.circuit in CIRCUITS and reading.circuit.tuned:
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
        if not (wins or (spoiler and spoiler.confirmed)) or (better := _finished(own, stretch)) is None:
            continue
        if not (spoiler and spoiler.confirmed) or spoiler.confirmed(found, better.fit):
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
    found, count = entry.fit, len(entry.stretch.poles)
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
