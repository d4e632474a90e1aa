"""A kind of feed, and what the phase of a reflection says about it behind an unknown cable.

A cable's phase is its delay times ω, so the phase extrapolated to 0 Hz belongs to the feed alone. That tells an
inductive feed from a capacitive one, and roughly how large its reactance is, as far as the delay is known.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Floats
from loopbench.codes.names import BudgetLine
from loopbench.fit import priors
from loopbench.fit.fed.circle import feed_slope
from loopbench.fit.fitting import Fit
from loopbench.fit.solver import Real

_PHASE_ERROR = 0.04  # Radians by which connectors and stray parts move the phase of a real feed.
_RIPPLE = 0.02  # A cable that is a few per cent off its impedance ripples the delay by this share.
_ALONG = np.linspace(0, 1, 200)
_TAILS = 5.0  # Standard deviations beyond which a lap of a wrapped normal distribution is left out.


@dataclass(frozen=True)
class Feed:
    """`sign` is 1 for an inductive feed and −1 for a capacitive one, and `line` the budget line of its reactance.

    `buildable` is the share of such feeds that could give this resonance, as a function of x.
    """

    sign: int
    families: Sequence[priors.FeedPrior]
    line: BudgetLine = "feed reactance"
    buildable: Callable[[Real], Real] | None = None

    @cached_property
    def grid(self) -> Floats:
        """Values of ln |x| that span the families."""
        ends = [each.log_x + side * 4 * each.spread for each in self.families for side in (-1, 1)]
        return min(ends) + (max(ends) - min(ends)) * _ALONG

    @cached_property
    def reactances(self) -> Floats:
        """The values of x on the grid."""
        return self.sign * np.exp(self.grid)

    @cached_property
    def shares(self) -> Floats:
        """The share of all set-ups that each step of the grid stands for."""
        return np.asarray(self.density(self.grid) * (self.grid[1] - self.grid[0]))

    def density(self, log_x: Real) -> Real:
        usual = sum(normal(log_x - each.log_x, each.spread, each.odds) for each in self.families)
        return usual * self.buildable(self.sign * np.exp(log_x)) if self.buildable else usual


class CablePhase(NamedTuple):
    """What a feed leaves of the phase for a cable, in radians: `by_angle`, up to whole turns, and `by_fall`.

    `slope` is the part of the fall that the feed takes.
    """

    by_angle: Floats
    by_fall: Floats
    slope: Real


@dataclass(frozen=True)
class Phase:
    """The detuned reflection's phase, and its `fall`, −d(phase)/d(ln f), with the uncertainty `doubt`. In radians."""

    angle: float
    fall: float
    doubt: float
    loss: float

    @classmethod
    def of(cls, found: Fit) -> "Phase":
        p, omega = found.solution, 2 * np.pi * found.solution["f_ref"]
        fall, loss = omega * p["delay"], abs(p["loss"])
        ripple = _RIPPLE * abs(fall) * float(np.cosh(loss))
        doubt = math.hypot(1.3 * omega * found.shown("delay"), _PHASE_ERROR + loss / 3 + ripple)
        return cls(p["phase"], fall, doubt, loss)

    @property
    def anyhow(self) -> float:
        """The probability density of this phase and fall if the phase is uniform, and independent of the fall."""
        return 1 / ((max(self.fall, 0) + 1 + self.doubt) * math.log(priors.LONGEST_CABLE) * 2 * math.pi)

    def left_by(self, x: Floats, sign: int) -> CablePhase:
        """For each reactance x. Skin effect makes a cable's fall smaller than its phase, by half of its loss."""
        slope = feed_slope(x, sign)
        return CablePhase(math.pi - self.angle - 2 * np.arctan(x), np.asarray(self.fall + self.loss / 2 - slope), slope)

    def densities(self, left: CablePhase) -> tuple[Floats, Floats]:
        """The probability density of this phase and fall for each reactance: with no cable, and with one."""
        turn, length, _ = left
        mismatch = wrap(length - turn)
        none = normal(wrap(turn), _PHASE_ERROR, priors.NO_CABLE) * normal(length, self.doubt)
        forwards = length - mismatch > -_PHASE_ERROR - 2 * max(self.doubt - 1, 0)
        odds = (1 - priors.NO_CABLE) * self.anyhow
        return none, forwards * wrapped_normal(mismatch, self.doubt, math.tau * odds) + priors.ODD_PHASE * odds

    def length(self, left: CablePhase) -> tuple[Floats, Floats]:
        """The cable's round trip in radians, and its uncertainty. The fall counts the turns of the angle."""
        turn, length, _ = left
        mismatch = wrap(length - turn)
        trust = np.exp(-(min(self.doubt, math.pi) ** 4) - np.square(np.square(mismatch / (4 * self.doubt))))
        doubt = np.sqrt(np.square(self.doubt * (1 - trust)) + (_PHASE_ERROR + self.loss / 2) ** 2)
        return np.maximum(length - trust * mismatch - self.loss, 0.0), doubt


def normal(x: Real, spread: float, odds: float = 1.0) -> Floats:
    """The density of a normal distribution round zero, times `odds`."""
    return np.asarray(np.exp(x * x * (-0.5 / spread / spread)) * (odds / (spread * math.sqrt(2 * math.pi))))


def wrapped_normal(angle: Floats, spread: float, odds: float = 1.0) -> Real:
    """The same for an angle within ±π, summed over the laps that the distribution reaches round the circle."""
    if not spread < math.pi:
        return odds / math.tau
    if not (laps := math.ceil((_TAILS * spread - math.pi) / math.tau)):
        return normal(angle, spread, odds)
    return np.asarray(normal(angle + math.tau * np.arange(-laps, laps + 1)[:, None], spread, odds).sum(axis=0))


def wrap(angle: Floats) -> Floats:
    """Within ±π."""
    return np.asarray(angle - math.tau * np.rint(angle / math.tau))
