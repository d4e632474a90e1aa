"""One complex trace against frequency, with what is known of its errors."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import (
    RAYLEIGH_MEDIAN,
    Complexes,
    Floats,
    Mask,
    even_runs,
    evenly_picked,
    roughness,
    running_median,
)
from loopbench.codes.names import BudgetLine
from loopbench.correction.divider import Divider
from loopbench.fit.connections import REFLECTION, Connection
from loopbench.fit.medians import median
from loopbench.formats.captures import Captures

ErrorModes = Callable[[Floats, Complexes], Complexes]
"""Given frequencies and S, returns independent one-sigma changes in S, one a row."""

NOISE_FLOOR = 1e-9
_MOST_TOLERATED = 0.02  # In S. However uncertain a correction is, it excuses no larger miss than this.
_ROUGH = 4.5  # If no point is this many standard deviations off its neighbours' cubic, there is no spike to look for.
_LEAP, _STEPS = 6.0, 4.0  # A spike leaps by this many standard deviations, plus this many of its neighbours' steps.
# The shares of the largest gain below which noise may stop falling with the reading, and the points that show which.
_FLOORS, _USUAL_FLOOR, _SHOWS_NOISE = (0.02, 0.06, 0.2, 0.6, 2.0), 0.15, 60
_ROUNDING = 0.005  # The error that averaging leaves, as a share of the averaged curve's fourth difference.


@dataclass(frozen=True, eq=False)
class Trace:
    """S11 or S21 at ascending frequencies. `errors` names systematic errors other than the analyser's residual one.

    `level_error` is how far those together may move |S|. `overview` is a wider sweep of the same device.
    A gain has its `divider` still in it, to be fitted with the circuit. A live one has its `captures` too.
    """

    f: Floats
    s: Complexes
    z0: float = 50.0
    connection: Connection = REFLECTION
    analyser_error: float = 0.004
    errors: Mapping[BudgetLine, ErrorModes] = field(default_factory=dict)
    level_error: float = 0.0
    overview: "Trace | None" = None
    divider: Divider | None = None
    captures: Captures | None = None

    def __len__(self) -> int:
        return len(self.f)

    def __getitem__(self, index: slice | Mask | NDArray[np.intp]) -> "Trace":
        f = self.f[index]
        # The whole trace keeps what has been worked out about it.
        return self if len(f) == len(self.f) else replace(self, f=f, s=self.s[index])

    @property
    def load(self) -> float:
        """The resistance that the analyser presents to the device."""
        return self.connection.load * self.z0

    @cached_property
    def peak(self) -> float:
        """The largest |S|."""
        return float(np.abs(self.s).max())

    @cached_property
    def weights(self) -> Floats | None:
        """The noise of the largest reading over that of each, or None where it is uniform, as a network analyser's is.

        A live oscilloscope has measured it. One that saved a file changed its range with the reading, so its noise is
        nearer a share of that, down to where its ranges end. A sweep with enough points shows where that is.
        """
        if self.divider is None:
            return None
        if self.captures:
            noise = self.captures.at(self.f).noise
            return np.asarray(noise[np.abs(self.s).argmax()] / noise)
        floors = np.array(_FLOORS if len(self) >= _SHOWS_NOISE else [_USUAL_FLOOR])[:, None]
        each = np.hypot(1, floors) / np.hypot(np.abs(self.s) / self.peak, floors)
        if len(each) == 1:
            return np.asarray(each[0])
        # The likeliest for a Laplace distribution, which a few spikes do not sway. `roughness` lacks the outer four.
        inner = each[:, 2:-2]
        cost = np.log((inner * self.roughness).mean(axis=1) + NOISE_FLOOR) - np.log(inner).mean(axis=1)
        return np.asarray(each[cost.argmin()])

    def weighted(self, changes: Complexes, at: Mask | NDArray[np.intp] | slice = slice(None)) -> Complexes:
        """Changes in S at the points `at`, scaled so that their noise is uniform."""
        return changes if self.weights is None else np.asarray(changes * self.weights[at])

    @cached_property
    def tolerance(self) -> float:
        """The error in S that a good circuit may miss the trace by."""
        return math.hypot(self.analyser_error, min(self.level_error, _MOST_TOLERATED))

    def between(self, low: float, high: float, at_least: int = 0) -> "Trace":
        """The points from `low` to `high`, with their neighbours if those are fewer than `at_least`."""
        start, stop = int(self.f.searchsorted(low)), int(self.f.searchsorted(high, side="right"))
        if stop - start < at_least:
            start = max(0, min((start + stop - at_least) // 2, len(self) - at_least))
            stop = start + at_least
        return self[start:stop]

    def thinned(self, count: int) -> "Trace":
        """At most `count` of the points, evenly picked."""
        return self if len(self) <= count else self[evenly_picked(len(self), count)]

    def picked(self, count: int) -> "Trace":
        """At most twice `count` of the points: half spread over the sweep, and half over its octaves.

        A coil's curve can be over within the first few points of a wide, even sweep.
        """
        if len(self) <= 2 * count:
            return self
        octaves = self.f.searchsorted(np.geomspace(self.f[0], self.f[-1], count)).clip(0, len(self) - 1)
        return self[np.union1d(octaves, evenly_picked(len(self), count))]

    def averaged(self, count: int) -> "Trace":
        """At most `count` points, each the mean of a run of neighbours."""
        if len(self) <= count:
            return self
        starts, sizes = even_runs(len(self), count)
        s = np.asarray(np.add.reduceat(self.s, starts) / sizes, dtype=complex)
        return replace(self, f=np.add.reduceat(self.f, starts) / sizes, s=s)

    def condensed(self, count: int) -> "Trace":
        """Averaged to `count` points, or to as many more as keep its shape better than the noise that remains."""
        clean = self[~self.spikes] if 2 * count <= len(self) else self
        while 2 * count <= len(clean):
            means = clean.averaged(count)._with_curvature_of(clean)
            allowed = self.noise * math.sqrt(count / len(self)) + 0.01 * self.tolerance
            if _ROUNDING * 6 * float(means.roughness.max()) < allowed:
                return means
            count *= 2
        return self

    def _with_curvature_of(self, fine: "Trace") -> "Trace":
        """The mean of a run lies inside the curve, by half the curvature times the variance of its frequencies."""
        starts, sizes = even_runs(len(fine), len(self))
        variance = np.add.reduceat((fine.f - self.f.repeat(sizes)) ** 2, starts) / sizes
        slope = (self.s[1:] - self.s[:-1]) / (self.f[1:] - self.f[:-1])
        half = (slope[1:] - slope[:-1]) / (self.f[2:] - self.f[:-2])
        return replace(self, s=self.s - variance * np.concatenate([half[:1], half, half[-1:]]))

    @cached_property
    def error_modes(self) -> Complexes:
        """Independent changes in S, one a row, that together stand for a unit of the analyser's error."""
        return self.connection.error_modes(self.f, self.s)

    @property
    def _falls(self) -> Floats:
        """How far the phase falls from each point to the next."""
        return np.asarray(np.angle(self.s[:-1] * self.s[1:].conj()))

    @property
    def turns(self) -> float:
        """How many times the trace goes clockwise round the middle of the chart."""
        return float(self._falls.sum()) / (2 * np.pi)

    @cached_property
    def delay(self) -> float:
        """The typical slope of the phase, as a delay. On a wide sweep it is the cable's."""
        return median(self._falls / (self.f[1:] - self.f[:-1])) / (2 * np.pi)

    @cached_property
    def unwound(self) -> Complexes:
        """The trace with `delay` taken out."""
        return np.asarray(self.s * np.exp(2j * np.pi * self.delay * (self.f - self.f[0])))

    @cached_property
    def roughness(self) -> Floats:
        """How far each point but the outer four lies from the cubic through its neighbours, in units of the noise."""
        return roughness(self.f, self.unwound)

    @cached_property
    def noise(self) -> float:
        """The standard deviation of the real or the imaginary part from point to point, found without a model."""
        return max(median(self.roughness) / RAYLEIGH_MEDIAN, NOISE_FLOOR)

    @cached_property
    def leaps(self) -> Floats:
        """How far each point lies from the median of its neighbours."""
        s = self.unwound
        return np.asarray(np.abs(s - running_median(s.real, 5) - 1j * running_median(s.imag, 5)))

    @cached_property
    def spikes(self) -> Mask:
        """Points that leap away from their neighbours: glitches, or a resonance narrower than the step."""
        if len(self) < 12 or self.roughness.max() < _ROUGH * self.noise:
            return np.zeros(len(self), dtype=bool)
        steps = np.abs(np.diff(self.unwound))
        usual_step = running_median(np.append(steps, steps[-1]), 9)
        return np.asarray(self.leaps > _LEAP * self.noise + _STEPS * usual_step)
