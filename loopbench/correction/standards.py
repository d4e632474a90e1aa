"""Judging raw sweeps of standards: what is plainly wrong is refused, and what is doubtful is flagged, by name."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.correction.inputs import Measured, find_phase
from loopbench.errors import InputError, Notice
from loopbench.units import format_value

REFLECTS = ("short", "open", "load")
STANDARDS = (*REFLECTS, "thru", "isolation")

# Two standards read alike if they are closer than this share of the largest distance between any two. They also do
# if they are closer than so many times the noise, up to a limit in S, since a coarse grid can pass for noise.
_ALIKE, _ALIKE_NOISES, _MOST_NOISE = 0.12, 5, 0.02
_LOSSY_DB, _LOSSY_THRU_DB = 20.0, 30.0  # Ordinary cables lose less than this, there and back or through.
_THRU_NOISES, _WEAKEST_THRU = 10, 1e-4  # An S21 below so many times the noise, or below this, is only leakage.

# The phase is followed back to 0 Hz only from so many points, and over at most so many times their span.
_FEWEST_POINTS, _FARTHEST = 5, 3
_SKIN_LAG = 0.035  # How far skin effect moves the phase found at 0 Hz, in radians for each dB that the loss rises.
_PHASE_SLACK, _MOST_SLACK = 0.3, 1.0  # How far that phase may miss 0, or π for swapped standards, in radians.
# The loss may rise over a sweep by so many dB, and by so many more for each second of the delay. If it rises by more,
# the cable is longer than its phase shows.
_RISE_DB, _RISE_DB_PER_SECOND = 1.5, 0.06e9
_FLAT_BELOW = 100e6  # Higher up, an analyser's own response falls as a cable's does.


class Verification(NamedTuple):
    """How far the corrected sweep of a known part lies from it, in S: the RMS without noise, and the largest."""

    part: str
    residual: float
    largest: float


def judge_reflections(f: Floats, raw: Mapping[str, Complexes], port: str = "") -> list[Notice]:
    """`raw` holds the short, the open and the load, or some of them. `port` goes after their names."""
    distances = {pair: np.abs(raw[pair[0]] - raw[pair[1]]) for pair in combinations(raw, 2)}
    noise = max(Measured(f, s).noise for s in raw.values())
    largest = np.max([*distances.values(), *(np.abs(s) for s in raw.values())], axis=0)
    notices = []
    for (one, other), distance in distances.items():
        alike = distance <= np.maximum(_ALIKE * largest, min(_ALIKE_NOISES * noise, _MOST_NOISE))
        if alike.mean() > 0.5 or not distance.all():
            cause = "are the same sweep" if not distance.any() else "read alike"
            raise InputError(
                "standards-alike",
                f"The {one} and the {other}{port} {cause}. Connect each in turn, let a fresh sweep finish, and save "
                "it. A broken or very lossy cable does this too.",
            )
        if alike.any():
            where = format_value(float(f[alike.argmax()]), "Hz")
            message = f"The {one} and the {other}{port} read alike near {where}, so corrections there are unreliable."
            notices.append(Notice("standards-alike", f"{message} Check the connectors, and sweep them again."))
    if len(raw) == 3:
        # The load lies between the other two, whatever the analyser, unless its own mismatch is total.
        between = max(distances, key=lambda pair: float(np.median(distances[pair] / largest)))
        if "load" in between:
            (taken,) = set(raw) - set(between)
            message = f"The {taken}{port} reads like a load, and the load does not. Check which file is which."
            raise InputError("standards-swapped", message)
    if {"open", "short"} <= raw.keys():
        notices += _judge_path(f, (raw["open"] - raw["short"]) / 2, port)
    return notices


def _judge_path(f: Floats, trip: Complexes, port: str) -> Iterator[Notice]:
    """`trip` is the round trip to the standards. Its phase is a delay's, and so comes to nothing at 0 Hz."""
    loss = -20 * np.log10(np.abs(trip) + 1e-30)
    if loss.max() > _LOSSY_DB:
        where = format_value(float(f[loss.argmax()]), "Hz")
        yield Notice(
            "lossy-path",
            f"The path to the open and the short{port} loses {loss.max():.0f} dB there and back at {where}, which "
            "magnifies noise and drift. Check the cable, and take out any attenuator.",
        )
    if f[0] > _FARTHEST * (f[-1] - f[0]) or len(f) < _FEWEST_POINTS:
        return
    phase, lag = find_phase(f, trip), _SKIN_LAG * float(np.ptp(loss))
    offset, allowed = abs(np.angle(np.exp(1j * (phase.offset + lag)))), _PHASE_SLACK + lag
    flat = loss[f < _FLAT_BELOW]
    too_lossy_for_its_length = len(flat) > 1 and flat[-1] - flat[0] > _RISE_DB + _RISE_DB_PER_SECOND * abs(phase.delay)
    if offset > np.pi - min(allowed, _MOST_SLACK):
        yield Notice(
            "standards-swapped",
            f"The open{port} reads like a short, and the short like an open. Check which file is which. Some analysers "
            "do invert their raw data: a sweep of a known resistor settles it.",
        )
    elif offset > allowed or too_lossy_for_its_length:
        yield Notice(
            "coarse-grid",
            f"The phase of the open and the short{port} is not a cable's, as happens when it turns a whole cycle "
            "between points. Behind a long cable, sweep them again with more points.",
        )


def judge_thru(f: Floats, s21: Complexes, leak: Complexes | None) -> list[Notice]:
    level = np.abs(s21 - (0 if leak is None else leak))
    if not level.all() or np.median(level) < max(_THRU_NOISES * Measured(f, s21).noise, _WEAKEST_THRU):
        raise InputError("no-thru", "Nothing gets through the thru. Join the two ports' cables, and sweep S21 again.")
    if (loss := -20 * np.log10(level.min())) > _LOSSY_THRU_DB:
        return [Notice("lossy-path", f"The thru loses up to {loss:.0f} dB. Check that the cables were joined.")]
    return []
