"""Guiding the user through the standards of a calibration on a live analyser."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from skrf import Network

from loopbench.bench.bench import Bench
from loopbench.bench.instruction import Instruction
from loopbench.bench.scanner import HF, OPEN_END_RATIO, PROBED
from loopbench.bench.scans import from_start, settled
from loopbench.correction import gains
from loopbench.correction.divider_terms import GAIN_STANDARDS, measured_divider
from loopbench.correction.standards import REFLECTS, judge_reflections, judge_thru
from loopbench.errors import InputError, Notice
from loopbench.formats.gain import is_gain
from loopbench.formats.lines import MAX_POINTS
from loopbench.units import parse_count

USUAL_POINTS = 201
_MOST_FAILURES = 5  # Standards that may fail their check before the job ends, so that a script cannot ask for ever.
_STEPS = {
    **{name: f"Connect the {name} where the loop will be" for name in REFLECTS},
    "thru": "Join the cables of the two ports",
}
_PROBED_STEPS = {
    "thru": "Take the loop off, put both probes on the generator's side of the resistor",
    "open": "Leave the loop off, put channel 2's probe back on the resistor's far end",
}
_CAPTURES = 12  # For each standard of an oscilloscope, whose few terms are smooth.


def take(bench: Bench, points: int, transmission: bool) -> Network:
    """A raw sweep of the bench's whole range."""
    low, high = bench.limits
    if bench.paired:
        low = low or max(min(PROBED[0], (high or PROBED[1]) / OPEN_END_RATIO), bench.analyser.lowest)
        high = high or min(max(PROBED[1], OPEN_END_RATIO * low), bench.analyser.highest)
        return bench.sweep_at(np.geomspace(low, high, _CAPTURES))
    low = low or max(min(HF[0], (high or HF[1]) / OPEN_END_RATIO), bench.analyser.lowest)
    high = high or min(max(HF[1], OPEN_END_RATIO * low), bench.analyser.highest)
    scan = partial(bench.sweep, transmission=transmission, raw=True)
    points = parse_count(points, "--points", 2, MAX_POINTS)
    return from_start(scan, low, settled(scan, low, high, points, bench.analyser.most_points))


def guide(bench: Bench, points: int, thru: bool) -> dict[str, Network]:
    """Ask for each standard, sweep it afresh and check it. Typing the name of an earlier one takes that again."""
    names, steps = (GAIN_STANDARDS, _PROBED_STEPS) if bench.paired else ((*REFLECTS, *["thru"] * thru), _STEPS)
    taken: dict[str, Network] = {}
    failures = 0
    bench.say(f"Found {bench.analyser.identity}")
    while True:
        due = next((name for name in names if name not in taken), None)
        redo = f", or type {_either(list(taken))} to take it again" if taken else ""
        answer = bench.ask(
            f"{steps[due] + ' and press Enter' if due else 'Press Enter to finish'}{redo}.",
            due,
            Instruction(f"{steps[due]}." if due else "All the standards are taken.", due, tuple(taken)),
        )
        if answer:
            if taken.pop(answer, None) is None:
                bench.say(f"{answer!r} has not been taken.")
            continue
        if due is None:
            bench.reset()
            if thru:  # The load's sweep had nothing on the second port, so its S21 is the leakage.
                taken["isolation"] = taken["load"]
            return taken
        sweep = take(bench, points, thru)
        try:
            doubts = _check({**taken, due: sweep}, due)
        except InputError as fault:
            if (failures := failures + 1) == _MOST_FAILURES:
                raise
            bench.say(fault.message)
        else:
            taken[due] = sweep
            bench.say(" ".join([f"The {due} is taken.", *(doubt.message for doubt in doubts)]))


def _check(sweeps: dict[str, Network], newest: str) -> list[Notice]:
    f = sweeps[newest].f
    if is_gain(sweeps[newest]):
        measured_divider(gains.typical(gains.described({}, sweeps[newest])), sweeps)
        return []
    if newest == "thru":
        return judge_thru(f, sweeps["thru"].s[:, 1, 0], None)
    notices = judge_reflections(f, {name: sweeps[name].s[:, 0, 0] for name in REFLECTS if name in sweeps})
    return [notice for notice in notices if newest in notice.message]


def _either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
