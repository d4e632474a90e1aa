"""Measuring a live loop until it is known as well as was asked."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from skrf import Network

from loopbench.analysis.conditions import Conditions
from loopbench.analysis.sweeps.drift import SWEEPING
from loopbench.analysis.sweeps.repeats import RepeatedSweep, differ, joined, stood_still
from loopbench.bench.bench import Bench
from loopbench.bench.plan import Window, group_window, repeat_window, resolves
from loopbench.bench.scanner import FERRITE, HF, Scanner
from loopbench.bench.search import MOST_RESONANCES, SEGMENT_RATIO, Resonance, Sighting, candidates, close_in, search
from loopbench.bench.sparse import SparsePlan
from loopbench.correction.options import Correction
from loopbench.errors import InputError
from loopbench.fit.circuit import Hints
from loopbench.fit.circuits import named
from loopbench.fit.estimate import Estimate
from loopbench.fit.finding import Finding
from loopbench.fit.survey import survey
from loopbench.loop.description import Loop
from loopbench.units import format_value

USUAL_PRECISION = 0.003
MOST_POINTS = 1000
"""After the first two repeats, no further one is begun that would take the whole measurement past this many points."""

_MOST_STARTS = 3  # A resonance that leaves its window this often will not hold still for a measurement.
_CHECK_REACH = 3  # Loaded bandwidths to either side, which hold nearly all of a resonance's circle.
_ALIKE_WIDTHS = 2.0  # A rough width is good to this ratio, so a larger change means another resonance.

_TOO_BROAD_TO_LOSE = 0.05
"""The width, over the frequency, above which a resonance is not checked for having moved.

A cable's ripple is as broad as that, and its apparent centre depends on the window, so it would always seem to move.
"""

_SIMULATED_BANDS = ("retune 0.5", "retune 0.72", "retune 1.28", "retune 1.5")


class _Goal(NamedTuple):
    """What the repeats are for. `sighted` are the resonances that get repeats of their own."""

    hints: Hints
    precision: float
    sighted: Sequence[Resonance]


def with_simulated_loop(bench: Bench, loop: Loop) -> Loop:
    """A simulated loop brings its own geometry, unless the user has given one."""
    if bench.workshop is None or loop.sized:
        return loop
    try:
        return replace(loop, **bench.workshop.description.loop)
    except TypeError:
        raise InputError(
            "bad-key", f"sim:{bench.workshop.name}: [loop] takes the keys of a loop file. Check their spelling."
        ) from None


def scanner_for(bench: Bench, conditions: Conditions, correction: Correction) -> Scanner:
    return Scanner(bench, correction, conditions.connection or "reflection", FERRITE if conditions.loop.core else HF)


def acquire(
    scanner: Scanner, conditions: Conditions, precision: float = USUAL_PRECISION, most: int = MOST_RESONANCES
) -> list[RepeatedSweep]:
    """Repeated sweeps of each resonance in range. With none, one sweep of the whole range.

    A resonance that will not hold still is marked as such. Only if all are is that an error.
    """
    return _unless_all_unsteady(_acquire(scanner, conditions, precision, most))


def _unless_all_unsteady(measured: list[RepeatedSweep]) -> list[RepeatedSweep]:
    if all(each.unsteady for each in measured):
        measured[0].require_steady()
    return measured


def _acquire(scanner: Scanner, conditions: Conditions, precision: float, most: int) -> list[RepeatedSweep]:
    scanner.points = 0
    circuit = named(conditions.circuit)
    if scanner.pointwise:
        hints = conditions.hints(scanner.correction)

        def enough(sweeps: Sequence[Network]) -> bool:
            """Points are costly, so more are taken only for a precision that was asked for."""
            finding = fit_live(scanner, joined(sweeps), hints) if precision < USUAL_PRECISION else None
            return finding is None or _is_enough(finding.estimates["Q_0"], precision)

        return [SparsePlan(scanner).measure(circuit.tuned if circuit else None, hints.frequency, enough)]
    if circuit and not circuit.tuned:
        return [RepeatedSweep((scanner.survey(SEGMENT_RATIO),))]
    sightings, overview = search(scanner, most)
    sightings.sort(key=lambda each: -each.resonance.depth)
    goal = _Goal(conditions.hints(scanner.correction), precision, [each.resonance for each in sightings])
    measured = [_follow(scanner, each, goal, overview) for each in sightings]
    return measured or [RepeatedSweep((overview,))]


def acquire_bands(scanner: Scanner, conditions: Conditions, precision: float) -> list[RepeatedSweep]:
    """The resonance at each tuning, for as many as the user sets."""
    bench, found = scanner.bench, []
    simulated = iter(_SIMULATED_BANDS)
    while True:
        found += _acquire(scanner, conditions, precision, 1)
        if found[-1].unsteady:
            bench.say(found[-1].unsteady)
        action = next(simulated, None)
        answer = bench.ask("Tune to the next band and press Enter, or type done. Leave the cable as it is.", action)
        if answer or (bench.workshop and action is None):
            bench.reset()
            return _unless_all_unsteady(found)


def fit_live(scanner: Scanner, sweep: Network, hints: Hints, *, errors: bool = False) -> Finding | None:
    """The strongest resonance in a sweep, if it can be fitted and lies within a bandwidth of the sweep.

    No failure of the fit ends the scanning. The analysis of the sweeps that are kept meets it again, and reports it.
    A finding that is shown to the user needs `errors`, which puts those of the correction in its budgets.
    """
    with suppress(Exception):
        finding = survey(scanner.trace(sweep, errors=errors), hints)[0]
        if finding.circuit.tuned:
            frequency, width = finding.resonance
            if 0 < width < frequency and sweep.f[0] - width < frequency < sweep.f[-1] + width:
                return finding
    return None


def _follow(scanner: Scanner, first: Sighting, goal: _Goal, overview: Network) -> RepeatedSweep:
    """Repeats of a resonance, begun afresh where it has jumped away."""
    at: Sighting | None = first
    for _ in range(_MOST_STARTS):
        if at is None:
            break
        if sweeps := _repeat(scanner, at, goal):
            return RepeatedSweep(sweeps, overview, sweeping=SWEEPING)
        scanner.bench.say("The resonance has moved")
        at = next(candidates(scanner, at.resonance, at.resonance.frequency), None)
    return RepeatedSweep.lost(overview, first.resonance.frequency, moving=at is not None)


def _repeat(scanner: Scanner, sighting: Sighting, goal: _Goal) -> tuple[Network, ...]:
    """Two or more sweeps of one window, or none if the resonance has left it."""
    resonance, window, taken = sighting
    scanner.bench.say(f"Measuring the resonance at {format_value(resonance.frequency, 'Hz', 6)}")
    sweeps = [window.scan(scanner) if taken is None else taken]
    if first := fit_live(scanner, sweeps[0], goal.hints):
        if better := _better_window(first, sweeps[0], resonance, goal.sighted):
            resonance, window, sweeps = Resonance(*first.resonance), better, []
    elif not _stays(scanner, resonance):
        return ()
    while len(sweeps) < 2 or scanner.points + window.points <= MOST_POINTS:
        sweeps.append(window.scan(scanner))
        if first:
            last = fit_live(scanner, sweeps[-1], goal.hints)
            if last is None or not _alike(Resonance(*last.resonance), Resonance(*first.resonance)):
                if differ(*_in_common(sweeps[0], sweeps[-1])) or not _stays(scanner, resonance):
                    return ()
            elif len(sweeps) == 1:
                first = last
            elif not stood_still(first, last):
                break  # Only the last repeat will be used, so more would not help.
        if len(sweeps) > 1:
            # More repeats cannot mend a fit that fails, and the analysis will say why it does.
            finding = fit_live(scanner, joined(sweeps), goal.hints)
            if finding is None or _is_enough(finding.estimates["Q_0"], goal.precision):
                break
    return tuple(sweeps)


def _better_window(finding: Finding, sweep: Network, planned: Resonance, sighted: Sequence[Resonance]) -> Window | None:
    """The window to start again with, where the first repeat shows that its own was badly chosen.

    The fit may also show a close neighbour that the search has missed. The window must then hold both.
    """
    fit, seen = finding.fit, Resonance(*finding.resonance)
    others = (replace(fit, focus=index) for index in range(fit.model.resonators) if index != fit.focus)
    missed = [
        place
        for place in map(finding.circuit.resonance, others)
        if all(abs(place.frequency - each.frequency) > each.width for each in sighted)
    ]
    covered = all(sweep.f[0] < place.frequency < sweep.f[-1] for place in missed)
    if covered and _alike(seen, planned) and resolves(sweep, seen.width):
        return None
    return group_window([finding.resonance, *missed]) if missed else repeat_window(*finding.resonance, len(sweep.f))


def _is_enough(q: Estimate, precision: float) -> bool:
    """Whether the noise in Q is within `precision`.

    Repeats reduce only the noise. So at the usual precision they also end once it is under half of the variance.
    """
    noise = q.budget.get("noise", 0)
    return noise <= precision * abs(q.value) or (precision >= USUAL_PRECISION and 2 * noise**2 < q.u**2)


def _in_common(one: Network, other: Network) -> tuple[Network, Network]:
    """Both sweeps at the frequencies that they share, since an analyser may have had no reading for some."""
    return one[np.isin(one.f, other.f)], other[np.isin(other.f, one.f)]


def _stays(scanner: Scanner, resonance: Resonance) -> bool:
    """Whether a resonance that could not be fitted is still in its place."""
    if resonance.width > _TOO_BROAD_TO_LOSE * resonance.frequency:
        return True
    now = close_in(scanner, resonance.frequency, _CHECK_REACH * resonance.width)
    return now is not None and _alike(now, resonance)


def _alike(seen: Resonance, expected: Resonance) -> bool:
    """Whether `expected` lies inside the bandwidth of `seen`, and is about as wide."""
    inside = abs(seen.frequency - expected.frequency) <= seen.width / 2
    return inside and 1 / _ALIKE_WIDTHS < seen.width / expected.width < _ALIKE_WIDTHS
