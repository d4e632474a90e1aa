"""Repeated sweeps of one resonance: averaged where it stood still, and otherwise corrected for its drift."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from skrf import Frequency, Network

from loopbench.analysis.sweeps.drift import without_drift
from loopbench.analysis.sweeps.measurement import Measurement, read_measurement
from loopbench.correction.calibration import Calibration
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice
from loopbench.fit.circuit import Hints
from loopbench.fit.finding import Finding
from loopbench.fit.survey import survey
from loopbench.formats.captures import points_in, with_points
from loopbench.formats.carried import DEVICE_CALIBRATION, carried, carrying
from loopbench.formats.sweeps import Source
from loopbench.formats.writing import tagged, tags
from loopbench.results.result import Quantity
from loopbench.units import format_value

_HARMLESS = 0.01  # Of the loaded bandwidth.


@dataclass(frozen=True, eq=False)
class RepeatedSweep:
    """Sweeps on one grid, in the order in which they were taken, and the wide one that found the resonance.

    `unsteady` says why a resonance that would not hold still was not measured. The wide sweep then stands alone.
    `sweeping` is the share of any drift between repeats to correct for. Recordings of 0.2 and earlier have none, so
    they keep their values, and get a wider interval.
    """

    sweeps: tuple[Network, ...]
    overview: Network | None = None
    unsteady: str | None = None
    sweeping: float = 0.0

    def __post_init__(self) -> None:
        every = (*self.sweeps, *filter(None, [self.overview]))
        if not (self.sweeps and all(isinstance(each, Network) for each in every)):
            raise TypeError("a repeat is not a sweep")

    @classmethod
    def lost(cls, overview: Network, frequency: float, moving: bool) -> "RepeatedSweep":
        """A resonance that was seen at this frequency, and then kept `moving` or vanished."""
        message = (
            f"The resonance near {format_value(frequency, 'Hz', 4)} "
            f"{'kept moving' if moving else 'vanished'} while it was measured. Check the connections and the "
            "capacitor's contacts, keep the loop and yourself still, and measure again. `loopbench tune` shows it as "
            "it moves."
        )
        return cls((overview,), unsteady=message)

    def require_steady(self) -> None:
        if self.unsteady is not None:
            raise InputError("unsteady", self.unsteady)


Acquisition: TypeAlias = "Source | RepeatedSweep"
"""What an analyser took of one device, before any correction."""


@dataclass(frozen=True, eq=False)
class OwnCalibration:
    """A sweep that keeps the calibration that it was recorded with, beside others that have other ones."""

    sweep: Acquisition
    cal: Calibration


class _Place(NamedTuple):
    frequency: float
    u: float
    width: float


def read_acquisition(sweep: Acquisition, connection: str | None, correction: Correction, hints: Hints) -> Measurement:
    if isinstance(sweep, RepeatedSweep):
        sweep.require_steady()
        return _load_repeats(sweep, connection or "reflection", correction, hints)
    return read_measurement(sweep, connection, correction)


def _load_repeats(repeats: RepeatedSweep, connection: str, correction: Correction, hints: Hints) -> Measurement:
    load, sweeps = partial(read_measurement, connection=connection, correction=correction), repeats.sweeps
    ends: list[list[Finding]] = []
    if len(sweeps) > 1:
        with suppress(InputError):
            ends = [survey(load(each, errors=False).trace, hints) for each in (sweeps[0], sweeps[-1])]
            # Behind a divider, two circuits that draw one curve can give it different middles, which is no drift.
            if (last_fit := ends[1][0]).fit.trace.divider and ends[0][0].circuit is not last_fit.circuit:
                ends[0] = survey(load(sweeps[0], errors=False).trace, replace(hints, circuit=last_fit.circuit.name))
    if not ends or not all(found[0].circuit.tuned for found in ends):
        return load(joined(sweeps))
    # Of two resonances that are about as strong, either may come first.
    later = ends[1][0]
    tuned = (each for each in ends[0] if each.circuit.tuned)
    fits = min(tuned, key=lambda each: abs(each.resonance.frequency - later.resonance.frequency)), later
    first, last = map(_place, fits)
    drift, u = last.frequency - first.frequency, float(np.hypot(first.u, last.u))
    still = stood_still(*fits)
    # An average of a moving resonance is too broad.
    measured = load(joined(sweeps) if still else sweeps[-1])
    trace, warnings = measured.trace, measured.warnings
    if repeats.overview is not None:
        trace = replace(trace, overview=load(repeats.overview, errors=False).trace)
    if not still:
        message = (
            f"The resonance moved by {format_value(drift, 'Hz', 2)}, {abs(drift) / first.width:.0%} of its width, "
            "between repeats, so only the last was used. Keep the loop and yourself still, and let it settle."
        )
        # Older recordings have wings that were swept at another moment than the closely spaced core.
        steps = np.gradient(trace.f)
        trace = without_drift(trace[steps < 1.5 * np.median(steps)], *fits, len(sweeps), repeats.sweeping)
        measured, warnings = replace(measured, moved=drift), (*warnings, Notice("drift", message))
    moved = Quantity(drift, "Hz", u, "measured", {"noise": u})
    return replace(measured, trace=trace, warnings=warnings, quantities={"f_drift": moved}, port_2=None)


def stood_still(earlier: Finding, later: Finding) -> bool:
    first, last = _place(earlier), _place(later)
    return abs(last.frequency - first.frequency) < max(_HARMLESS * first.width, 4 * float(np.hypot(first.u, last.u)))


def differ(earlier: Network, later: Network) -> bool:
    """Whether two repeats differ by far more than noise, which unlike a real change is new at every point."""
    change = later.s - earlier.s
    return bool(np.mean(np.abs(change) ** 2) > 4 * np.mean(np.abs(np.diff(change, axis=0)) ** 2))


def _place(found: Finding) -> _Place:
    frequency, width = found.resonance
    noise = found.estimates.get("f_match", found.estimates["frequency"]).budget.get("noise", 0.0)
    return _Place(frequency, noise, width)


_PARTLY_CALIBRATED = Notice(
    DEVICE_CALIBRATION,
    "The analyser's own calibration covers only a part of this sweep. Calibrate it over a wider span.",
)


def joined(sweeps: Sequence[Network]) -> Network:
    """One sweep from several. Readings of the same frequency are averaged."""
    f, place, counts = np.unique(np.concatenate([each.f for each in sweeps]), return_inverse=True, return_counts=True)
    s = np.zeros((len(f), *sweeps[0].s.shape[1:]), dtype=complex)
    np.add.at(s, place, np.concatenate([each.s for each in sweeps]))
    first = sweeps[0]
    frequency, z0 = Frequency.from_f(f, unit="Hz"), first.z0[0, 0].real
    comments = carrying(first.comments, (warning for each in sweeps for warning in carried(each.comments)))
    comments = with_points(comments, (point for each in sweeps for point in points_in(each.comments)))
    if len({tags(each).get("device-correction") for each in sweeps} - {None}) > 1:
        comments = carrying(tagged(comments, {"device-correction": "unknown"}), [_PARTLY_CALIBRATED])
    return Network(frequency=frequency, s=s / counts[:, None, None], z0=z0, name=first.name, comments=comments)
