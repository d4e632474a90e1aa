"""One complex trace against frequency, with what is known of its errors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from loopbench.analysis.connections import REFLECTION, Connection
from loopbench.arrays import Complexes, Floats, Mask

ErrorModes = Callable[[Floats, Complexes], Complexes]
"""Given frequencies and S, returns independent one-sigma changes in S, one a row."""

NOISE_FLOOR = 1e-9
RAYLEIGH_MEDIAN = 1.1774


@dataclass(frozen=True, eq=False)
class Trace:
    """S11 or S21 at ascending frequencies. `errors` names systematic errors other than the analyser's residual one."""

    f: Floats
    s: Complexes
    z0: float = 50.0
    connection: Connection = REFLECTION
    analyser_error: float = 0.004
    errors: Mapping[str, ErrorModes] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.f)

    def __getitem__(self, index: slice | Mask | NDArray[np.intp]) -> "Trace":
        return replace(self, f=self.f[index], s=self.s[index])

    @property
    def load(self) -> float:
        """The resistance that the analyser presents to the device."""
        return self.connection.load * self.z0

    def between(self, low: float, high: float, at_least: int = 0) -> "Trace":
        """The points from `low` to `high`, with their neighbours if those are fewer than `at_least`."""
        start, stop = int(np.searchsorted(self.f, low)), int(np.searchsorted(self.f, high, side="right"))
        if stop - start < at_least:
            start = max(0, min((start + stop - at_least) // 2, len(self) - at_least))
            stop = start + at_least
        return self[start:stop]

    def thinned(self, count: int) -> "Trace":
        """At most `count` of the points, evenly picked."""
        return self if len(self) <= count else self[np.linspace(0, len(self) - 1, count).round().astype(np.intp)]

    def averaged(self, count: int) -> "Trace":
        """At most `count` points, each the mean of a run of neighbours."""
        if len(self) <= count:
            return self
        edges = np.linspace(0, len(self), count + 1).astype(np.intp)
        sizes = np.diff(edges)
        return replace(
            self,
            f=np.add.reduceat(self.f, edges[:-1]) / sizes,
            s=np.asarray(np.add.reduceat(self.s, edges[:-1]) / sizes),
        )

    @cached_property
    def delay(self) -> float:
        """The typical slope of the phase, as a delay. On a wide sweep it is the cable's."""
        return float(np.median(-np.angle(self.s[1:] * self.s[:-1].conj()) / np.diff(self.f)) / (2 * np.pi))

    @cached_property
    def unwound(self) -> Complexes:
        """The trace with `delay` taken out."""
        return np.asarray(self.s * np.exp(2j * np.pi * self.delay * (self.f - self.f[0])))

    @cached_property
    def roughness(self) -> Floats:
        """How far each point but the outer four lies from the cubic through its neighbours, in units of the noise."""
        count = len(self) - 4
        f, s = ([values[k : k + count] for k in range(5)] for values in (self.f, self.unwound))
        error, gain = s[2], np.ones(count)
        for k in (0, 1, 3, 4):
            weight = np.prod([(f[2] - f[m]) / (f[k] - f[m]) for m in (0, 1, 3, 4) if m != k], axis=0)
            error, gain = error - weight * s[k], gain + weight**2
        return np.asarray(np.abs(error) / np.sqrt(gain))

    @cached_property
    def noise(self) -> float:
        """The standard deviation of the real or the imaginary part from point to point, found without a model."""
        return max(float(np.median(self.roughness)) / RAYLEIGH_MEDIAN, NOISE_FLOOR)

    @cached_property
    def spikes(self) -> Mask:
        """Points that leap away from their neighbours: glitches, or a resonance narrower than the step."""
        s = self.unwound
        smooth = median_filter(s.real, 5, mode="mirror") + 1j * median_filter(s.imag, 5, mode="mirror")
        steps = np.abs(np.diff(s))
        usual_step = median_filter(np.append(steps, steps[-1]), 9, mode="mirror")
        return np.asarray((np.abs(s - smooth) > 6 * self.noise + 4 * usual_step) & (len(self) >= 12))
