"""Measuring a live loop until it is known as well as was asked."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from skrf import Network

from loopbench.analysis.conditions import Conditions
from loopbench.analysis.fit.circuit import Hints
from loopbench.analysis.fit.circuits import named
from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.finding import Finding
from loopbench.analysis.fit.survey import survey
from loopbench.analysis.loop import Loop
from loopbench.analysis.repeats import RepeatedSweep, differ, joined, stood_still
from loopbench.bench.bench import Bench
from loopbench.bench.scanner import FERRITE, HF, Scanner
from loopbench.bench.search import SEGMENT_RATIOS, Resonance, close_in, find_again, measure, search
from loopbench.correction.options import Correction
from loopbench.errors import InputError
from loopbench.units import format_value

USUAL_PRECISION = 0.003
MOST_POINTS = 1000
"""No repeat that would go past this many points is begun, after the first two."""

_MOST_STARTS = 3
_TOO_BROAD_TO_LOSE = 0.05  # Of the frequency. A cable's ripple is as broad, and seems to move with the sweep.
_SIMULATED_BANDS = ("retune 0.5", "retune 0.72", "retune 1.28", "retune 1.5")


def with_simulated_loop(bench: Bench, loop: Loop) -> Loop:
    """A simulated loop brings its own geometry, unless the user has given one."""
    if bench.workshop is None or loop.sized:
        return loop
    try:
        return replace(loop, **bench.workshop.description.loop)
    except TypeError:
        raise InputError(
            "bad-key", f"{bench.vna}: [loop] takes the keys of a loop file. Check their spelling."
        ) from None


def scanner_for(bench: Bench, conditions: Conditions, correction: Correction) -> Scanner:
    return Scanner(bench, correction, conditions.connection or "reflection", FERRITE if conditions.loop.core else HF)


def acquire(
    scanner: Scanner, conditions: Conditions, precision: float = USUAL_PRECISION, most: int = 3
) -> list[RepeatedSweep]:
    """Repeated sweeps of each resonance in range. With none, one sweep of the whole range."""
    scanner.points = 0
    if (circuit := named(conditions.circuit)) and not circuit.tuned:
        return [RepeatedSweep((scanner.survey(SEGMENT_RATIOS[0]),))]
    resonances, overview = search(scanner, most)
    hints = conditions.hints(scanner.correction)
    resonances.sort(key=lambda each: -each.depth)
    measured = [RepeatedSweep(_follow(scanner, each, hints, precision), overview) for each in resonances]
    return measured or [RepeatedSweep((overview,))]


def acquire_bands(scanner: Scanner, conditions: Conditions, precision: float) -> list[RepeatedSweep]:
    """The resonance at each tuning, for as many as the user sets."""
    bench, found = scanner.bench, []
    simulated = iter(_SIMULATED_BANDS)
    while True:
        found += acquire(scanner, conditions, precision, 1)
        action = next(simulated, None)
        answer = bench.ask("Tune to the next band and press Enter, or type done. Leave the cable as it is.", action)
        if answer or (bench.workshop and action is None):
            bench.reset()
            return found


def fit_live(scanner: Scanner, sweep: Network, hints: Hints) -> Finding | None:
    """The strongest resonance in a sweep, if it can be fitted."""
    with suppress(InputError):
        finding = survey(scanner.trace(sweep), hints)[0]
        return finding if finding.circuit.tuned else None
    return None


def _follow(scanner: Scanner, resonance: Resonance, hints: Hints, precision: float) -> tuple[Network, ...]:
    """Repeats of a resonance, begun afresh where it has jumped away."""
    at: Resonance | None = resonance
    for _ in range(_MOST_STARTS):
        if at is None:
            break
        if sweeps := _repeat(scanner, at, hints, precision):
            return sweeps
        scanner.bench.say("The resonance has moved")
        at = find_again(scanner, at, at.frequency)
    raise InputError(
        "unsteady",
        f"The resonance near {format_value(resonance.frequency, 'Hz', 4)} "
        f"{'kept moving' if at else 'vanished'} while it was measured. Check the connections and the capacitor's "
        "contacts, keep the loop and yourself still, and measure again. `loopbench tune` shows it as it moves.",
    )


def _repeat(scanner: Scanner, resonance: Resonance, hints: Hints, precision: float) -> tuple[Network, ...]:
    """Empty if the resonance has left the sweep."""
    scanner.bench.say(f"Measuring the resonance at {format_value(resonance.frequency, 'Hz', 6)}")
    before = scanner.points
    sweeps = [measure(scanner, resonance)]
    each = scanner.points - before
    if first := fit_live(scanner, sweeps[0], hints):
        seen = Resonance(*first.resonance)
        if not _alike(seen, resonance):
            resonance, sweeps = seen, []
    elif not _stays(scanner, resonance):
        return ()
    while len(sweeps) < 2 or scanner.points + each <= MOST_POINTS:
        sweeps.append(measure(scanner, resonance))
        if first:
            last = fit_live(scanner, sweeps[-1], hints)
            if last is None or not _alike(Resonance(*last.resonance), resonance):
                if differ(*_in_common(sweeps[0], sweeps[-1])) or not _stays(scanner, resonance):
                    return ()
            elif len(sweeps) == 1:
                first = last
            elif not stood_still(first, last):
                break  # Only the last repeat will be used, so more would not help.
        if len(sweeps) > 1:
            # Only the noise averages away. Where the fit fails, the analysis will say why.
            finding = fit_live(scanner, joined(sweeps), hints)
            if finding is None or _is_enough(finding.estimates["Q_0"], precision):
                break
    return tuple(sweeps)


def _is_enough(q: Estimate, precision: float) -> bool:
    """Unless more than the usual precision is asked for, noise that is under half of the variance is not worth time."""
    noise = q.budget.get("noise", 0)
    return noise <= precision * abs(q.value) or (precision >= USUAL_PRECISION and 2 * noise**2 < q.u**2)


def _in_common(one: Network, other: Network) -> tuple[Network, Network]:
    """An analyser may have had no reading for some points."""
    return one[np.isin(one.f, other.f)], other[np.isin(other.f, one.f)]


def _stays(scanner: Scanner, resonance: Resonance) -> bool:
    """Tells a resonance that is hard to fit from one that has gone."""
    if resonance.width > _TOO_BROAD_TO_LOSE * resonance.frequency:
        return True
    now = close_in(scanner, resonance.frequency, 3 * resonance.width)
    return now is not None and _alike(now, resonance)


def _alike(seen: Resonance, expected: Resonance) -> bool:
    return abs(seen.frequency - expected.frequency) <= seen.width / 2 and 0.5 < seen.width / expected.width < 2
