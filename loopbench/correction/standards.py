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

_ALIKE = 0.12  # Of the largest distance between two standards.
_LOSSY_DB = 20.0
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
    largest = np.max([*distances.values(), *(np.abs(s) for s in raw.values())], axis=0) if distances else np.abs(f)
    notices = []
    for (one, other), distance in distances.items():
        alike = distance <= np.maximum(_ALIKE * largest, min(5 * noise, 0.02))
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
    if f[0] > 3 * (f[-1] - f[0]) or len(f) < 5:
        return
    # Skin effect makes the phase lag by as much as the loss in nepers, and that bends it.
    phase, lag = find_phase(f, trip), 0.035 * float(np.ptp(loss))
    offset, allowed = abs(np.angle(np.exp(1j * (phase.offset + lag)))), 0.3 + lag
    flat = loss[f < _FLAT_BELOW]
    too_lossy_for_its_length = len(flat) > 1 and flat[-1] - flat[0] > 1.5 + 0.06e9 * abs(phase.delay)
    if offset > np.pi - min(allowed, 1.0):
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
    if not level.all() or np.median(level) < max(10 * Measured(f, s21).noise, 1e-4):
        raise InputError("no-thru", "Nothing gets through the thru. Join the two ports' cables, and sweep S21 again.")
    if (loss := -20 * np.log10(level.min())) > _LOSSY_DB + 10:
        return [Notice("lossy-path", f"The thru loses up to {loss:.0f} dB. Check that the cables were joined.")]
    return []
