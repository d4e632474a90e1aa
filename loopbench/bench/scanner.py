"""Sweeping a live device for an analysis, within what the analyser and the correction cover."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from skrf import Network

from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.measurement import read_measurement
from loopbench.analysis.repeats import joined
from loopbench.bench.bench import Bench
from loopbench.bench.scans import from_start, settled
from loopbench.correction.options import Correction
from loopbench.errors import InputError
from loopbench.units import format_value

HF = (1e6, 32e6)
FERRITE = (100e3, 10e6)


@dataclass(eq=False)
class Scanner:
    """`usual` is the range to search where the bench names none. `points` counts what has been measured."""

    bench: Bench
    correction: Correction
    connection: str = "reflection"
    usual: tuple[float, float] = HF
    points: int = 0

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The frequencies that can be measured and corrected."""
        analyser, (low, high) = self.bench.analyser, self.correction.span
        return max(analyser.lowest, low, 1e3), min(analyser.highest, high)

    @cached_property
    def range(self) -> tuple[float, float]:
        """The frequencies to search. A correction's own range says more of what the user wants than `usual` does."""
        (start, stop), (least, most) = self.bench.limits, self.reach
        low, high = self.usual if min(most, self.usual[1]) > 1.5 * max(least, self.usual[0]) else self.reach
        low, high = start or max(min(low, (stop or np.inf) / 3), least), stop or min(max(high, 3 * (start or 0)), most)
        if not least * (1 - 1e-4) <= low < high <= most * (1 + 1e-4):
            asked, possible = (" to ".join(format_value(f, "Hz") for f in pair) for pair in ((low, high), self.reach))
            message = f"{asked} is not inside what the analyser and the corrections cover: {possible}."
            first, last = self.correction.span
            only_analyser = max(first, 1e3) * (1 - 1e-4) <= low < high <= last * (1 + 1e-4)
            error = self.bench.analyser.range_error if only_analyser else InputError
            raise error("out-of-range", f"{message} Give --start and --stop inside that.")
        return max(low, least), min(high, most)

    @property
    def raw(self) -> bool:
        """A calibration needs the data as its standards were taken."""
        calibration = self.correction.calibration
        return calibration is not None and calibration.device_correction != "on"

    def take(self, low: float, high: float, points: int) -> Network:
        """One sweep from the analyser, cut to `reach`. It lacks its first point, which cannot be trusted."""
        low = float(np.ceil(np.clip(low, self.reach[0], self.reach[1] - points - 1)))
        high = float(np.floor(np.clip(high, low + points, self.reach[1])))
        return settled(self._scan, low, high, points, self.bench.analyser.most_points)

    def around(self, centre: float, reach: float, points: int) -> Network:
        return self.take(max(centre - reach, centre / 2.1), min(centre + reach, 2.1 * centre), points)

    def survey(self, ratio: float, points: int = 101) -> Network:
        """The whole range in segments of at most this ratio, since a loop's bandwidth grows with its frequency."""
        low, high = self.range
        edges = np.geomspace(low, high, int(np.ceil(np.log(high / low) / np.log(ratio))) + 1)
        return from_start(self._scan, np.ceil(low), joined([self.take(a, b, points) for a, b in pairwise(edges)]))

    def trace(self, sweep: Network) -> Trace:
        return read_measurement(sweep, self.connection, self.correction, errors=False).trace

    def _scan(self, low: float, high: float, points: int) -> Network:
        sweep = self.bench.sweep(low, high, points, transmission=self.connection != "reflection", raw=self.raw)
        self.points += len(sweep.f)
        return sweep
