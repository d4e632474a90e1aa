"""Sweeping a live device for an analysis, within what the analyser and the correction cover."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from skrf import Network

from loopbench.analysis.sweeps.measurement import read_measurement
from loopbench.analysis.sweeps.repeats import joined
from loopbench.arrays import Floats
from loopbench.bench.bench import LOWEST_FREQUENCY, Bench
from loopbench.bench.pair import FINE
from loopbench.bench.scans import from_start, settled
from loopbench.correction.options import Correction
from loopbench.errors import InputError
from loopbench.fit.trace import Trace
from loopbench.units import format_value

HF = (1e6, 32e6)
FERRITE = (100e3, 10e6)
PROBED = (5e3, 20e6)
"""The range of an analyser that takes a few points to a decade. It covers rods, frames and coils alike."""

OPEN_END_RATIO = 3.0
"""Where only one end of a range is given, the other is at least this ratio away, so that a trend can show."""

_LEAST_OVERLAP = 1.5  # The ratio of frequencies that the usual range must share with a correction to be searched.
_BELOW, _ABOVE = 1.5, 1.1  # A search reaches at least these factors below and above a frequency that is wanted.
_ROUNDING = 1e-4  # A typed limit may pass what is covered by this share, as a rounded copy of that limit would.
_FURTHEST = 2.1  # The fit trusts a lumped circuit only to this ratio from its resonance, so no scan goes further.
_SEGMENT_POINTS = 101  # The most that the original NanoVNA takes in one scan.
_FEWEST_SEGMENT_POINTS = 50  # With fewer, the tails of a sharp resonance sink into the ripple of a cable.
_COSTLY_POINTS = 41  # For a whole survey, where each point is costly.
_SOUND_VALUE = 0.3 + 0.4j  # An S parameter that is passive, and far from a short, an open and a load.


@dataclass(eq=False)
class Scanner:
    """`usual` is the range to search where the bench names none. It is widened to show the frequency `wanted`.

    `points` counts what has been measured.
    """

    bench: Bench
    correction: Correction
    connection: str = "reflection"
    usual: tuple[float, float] = HF
    points: int = 0
    wanted: float | None = None

    def __post_init__(self) -> None:
        self.bench.hook_up(self.correction.sense, self.correction.probe_capacitance)

    @property
    def pointwise(self) -> bool:
        return self.bench.analyser.pointwise

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The frequencies that can be measured and corrected."""
        analyser, (low, high) = self.bench.analyser, self.correction.span
        return max(analyser.lowest, low, LOWEST_FREQUENCY), min(analyser.highest, high)

    @cached_property
    def range(self) -> tuple[float, float]:
        """The frequencies to search: the bench's own limits, or else `usual`, within `reach`.

        A correction that lies mostly outside `usual` shows that the user works elsewhere, so all of it is searched.
        """
        (start, stop), (least, most) = self.bench.limits, self.reach
        low, high = PROBED if self.pointwise else self.usual
        if self.wanted:
            low, high = min(low, self.wanted / _BELOW), max(high, self.wanted * _ABOVE)
        if not min(most, high) > _LEAST_OVERLAP * max(least, low):
            low, high = self.reach
        low = start or max(min(low, (stop or np.inf) / OPEN_END_RATIO), least)
        high = stop or min(max(high, OPEN_END_RATIO * (start or 0)), most)
        if not _inside(low, high, least, most):
            asked, possible = (" to ".join(format_value(f, "Hz") for f in pair) for pair in ((low, high), self.reach))
            message = f"{asked} is not inside what the analyser and the corrections cover: {possible}."
            first, last = self.correction.span
            only_analyser = _inside(low, high, max(first, LOWEST_FREQUENCY), last)
            error = self.bench.analyser.range_error if only_analyser else InputError
            raise error("out-of-range", f"{message} Give --start and --stop inside that.")
        return max(low, least), min(high, most)

    def aim(self, wanted: float) -> None:
        """From now on a search shows this frequency."""
        self.wanted = wanted
        vars(self).pop("range", None)

    @property
    def raw(self) -> bool:
        """Whether to leave out the analyser's own correction, as it was for the standards of the calibration."""
        calibration = self.correction.calibration
        return calibration is not None and calibration.device_correction != "on"

    def take(self, low: float, high: float, points: int) -> Network:
        """One sweep from the analyser, cut to `reach`. It lacks its first point, which cannot be trusted."""
        low = float(np.ceil(np.clip(low, self.reach[0], self.reach[1] - points - 1)))
        high = float(np.floor(np.clip(high, low + points, self.reach[1])))
        return settled(self._scan, low, high, points, self.bench.analyser.most_points)

    def at(self, frequencies: Floats, bound: float | None = None, enough: float = FINE) -> Network:
        """Freely placed points from a `pointwise` analyser, cut to `reach`. The rest is as for `Pair.at`."""
        if not self.points:
            self.check_pair()
        sweep = self.bench.sweep_at(np.clip(frequencies, *self.reach), bound, enough)
        self.points += len(sweep.f)
        return sweep

    def check_pair(self) -> None:
        """Refuse an option that cannot serve a divider before any costly point is taken, by trying it on sound ones."""
        self.bench.pair.require_sense()
        f = np.geomspace(*self.range, _COSTLY_POINTS)
        self.trace(self.bench.pair.sweep_of(f.tolist(), [(1 + _SOUND_VALUE) / 2] * len(f)))

    def around(self, centre: float, reach: float, points: int) -> Network:
        return self.take(max(centre - reach, centre / _FURTHEST), min(centre + reach, _FURTHEST * centre), points)

    def survey(self, ratio: float, points: int | None = None) -> Network:
        """The whole range in segments of at most this ratio, since a loop's bandwidth grows with its frequency.

        The segments share `points`, as far as each then still has enough to show a bend.
        """
        low, high = self.range
        if self.pointwise:
            return self.at(np.geomspace(low, high, _COSTLY_POINTS))
        edges = np.geomspace(low, high, int(np.ceil(np.log(high / low) / np.log(ratio))) + 1)
        share = _SEGMENT_POINTS if points is None else points // (len(edges) - 1)
        each = min(max(share, _FEWEST_SEGMENT_POINTS), _SEGMENT_POINTS)
        segments = [self.take(a, b, each) for a, b in pairwise(edges)]
        return from_start(self._scan, np.ceil(low), joined(segments))

    def trace(self, sweep: Network, *, errors: bool = False) -> Trace:
        """Without `errors`, the correction's own are left out. That is quicker, and serves to find a resonance."""
        return read_measurement(sweep, self.connection, self.correction, errors=errors).trace

    def readable(self, sweep: Network) -> Trace | None:
        """The trace, or None where the sweep's values are refused, as when all of them are zero.

        A fault in the set-up, such as a calibration that lacks a standard, refuses sound values too. That is raised.
        """
        try:
            return self.trace(sweep)
        except InputError:
            sound = sweep.copy()
            sound.s, sound.comments = np.full_like(sweep.s, _SOUND_VALUE), sweep.comments
            self.trace(sound)
            return None

    def _scan(self, low: float, high: float, points: int) -> Network:
        sweep = self.bench.sweep(low, high, points, transmission=self.connection != "reflection", raw=self.raw)
        self.points += len(sweep.f)
        return sweep


def _inside(low: float, high: float, least: float, most: float) -> bool:
    return least * (1 - _ROUNDING) <= low < high <= most * (1 + _ROUNDING)
