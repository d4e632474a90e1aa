"""The loss that built loops have beyond their conductor's and their radiation, and the loops for which that is known.

That loss is the tangent δ = 1/Q_0 − 1/Q_best. Among published loops it is about log-normal, with a median that rises as
a power of the frequency. `benchmarks/built.py` derives every figure here from the measurements, and checks it.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

from GTC import value

from loopbench.loop.description import Loop
from loopbench.loop.geometry.air_core import nominal_outline
from loopbench.results.uncertain import Uncertain

CREDIT = "64 published measurements of 11 loops, most of them collected by Peter Märki"

SHARE = 0.9
"""The share of built loops that a range is meant to hold."""

REFERENCE = 14e6
"""The frequency in hertz at which the median loss is stated."""

# The loops that were measured, rounded outwards. A size is the diameter of the circle that has the same area.
SIZES = (0.5, 2.5)
FREQUENCIES = (1.8e6, 30e6)
MOST_TURNS = 2

NEAREST_BANDS = 28 / 24.9  # No loop was measured at two frequencies that are closer than 12 m and 10 m.


class Span(NamedTuple):
    """A median, and the ends of the range that holds `SHARE` of built loops."""

    usual: Uncertain
    low: Uncertain
    high: Uncertain


class Evidence(NamedTuple):
    """Statistics of so many `loops`.

    Attributes:
        tangent, exponent: The median of δ is tangent · (f / REFERENCE) ** exponent.
        scatter: The standard deviation of ln δ for a further loop, which includes the error of the median.
        band_factor: One band predicts the Q of another within this factor, in `SHARE` of all pairs of bands.
    """

    loops: int
    tangent: float
    exponent: float
    scatter: float
    band_factor: float

    def usual(self, best: Uncertain, frequency: float, error: Uncertain = 0.0) -> Span:
        """The Q of a loop that was not measured, and whose best possible Q is `best`. `error` is the median's share."""
        tangent = self._median(frequency) * (1 + error)
        factor = math.exp(NormalDist().inv_cdf((1 + SHARE) / 2) * self.scatter)
        return Span(*(1 / (1 / best + tangent * each) for each in (1, factor, 1 / factor)))

    def from_band(self, best: Uncertain, frequency: float, tangent: Uncertain, measured_at: float) -> Span:
        """The Q of a loop whose δ is `tangent` at another frequency.

        The range closes as that frequency comes nearer than any two bands in the evidence.
        """
        ratio = frequency / measured_at
        q = 1 / (1 / best + tangent * ratio**self.exponent) if value(tangent) > 0 else best
        factor = self.band_factor ** min(abs(math.log(ratio, NEAREST_BANDS)), 1.0)
        return Span(q, q / factor, min(q * factor, best, key=value))

    def share_below(self, q: float, best: float, frequency: float) -> float:
        """The share of built loops whose Q would be lower than `q`."""
        if q >= best:
            return 1.0
        return NormalDist().cdf(math.log(self._median(frequency) / (1 / q - 1 / best)) / self.scatter)

    def _median(self, frequency: float) -> float:
        return float(self.tangent * (frequency / REFERENCE) ** self.exponent)


PUBLISHED = Evidence(loops=11, tangent=3.2e-3, exponent=0.78, scatter=0.81, band_factor=2.4)


def unlike(loop: Loop, frequency: float) -> str:
    """What the evidence would need of a loop that lacks no dimension, or nothing if it is like those measured."""
    if loop.core:
        wanted = "a loop with no core"
    elif loop.litz:
        wanted = "a loop of tube, strap or solid wire"
    elif loop.turns > MOST_TURNS or loop.parallel > 1 or loop.layers > 1 or loop.shape == "spiral":
        wanted = "a single loop of one or two equal turns"
    elif not SIZES[0] <= round(2 * math.sqrt(nominal_outline(loop).area / math.pi), 6) <= SIZES[1]:
        wanted = f"a loop of {SIZES[0]} to {SIZES[1]} m across"
    elif not FREQUENCIES[0] <= frequency <= FREQUENCIES[1]:
        wanted = f"a frequency of {FREQUENCIES[0] / 1e6:g} to {FREQUENCIES[1] / 1e6:g} MHz"
    else:
        return ""
    return f"{wanted}, because the published measurements cover no other"
