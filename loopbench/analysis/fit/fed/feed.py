"""A kind of feed, and what the phase of a reflection says about it behind an unknown cable.

A cable's phase is its delay times ω, so the phase extrapolated to 0 Hz belongs to the feed alone. That tells an
inductive feed from a capacitive one, and roughly how large its reactance is, as far as the delay is known.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loopbench.analysis.fit.fed.circle import feed_slope
from loopbench.analysis.fit.fitting import Fit
from loopbench.analysis.fit.solver import Real
from loopbench.arrays import Floats

NO_CABLE = 0.35
"""The share of sweeps that are calibrated at the feed, or taken there."""

_ODD_PHASE = 0.01  # The share whose phase follows no rule, as behind a balun or after a port extension.
_LONGEST = 150.0  # Radians there and back. Up to that, each doubling of a cable's length is as likely.
_PHASE_ERROR = 0.04  # Radians by which connectors and stray parts move the phase of a real feed.
_RIPPLE = 0.02  # A cable that is a few per cent off its impedance ripples the delay by this share.


class Usual(NamedTuple):
    """A family of feeds: its share of all benches, and the mean and standard deviation of ln |x|."""

    odds: float
    log_x: float
    spread: float


@dataclass(frozen=True)
class Feed:
    """`sign` is 1 for an inductive feed and −1 for a capacitive one, and `line` the budget line of its reactance.

    `buildable` is the share of such feeds that could give this resonance, as a function of x.
    """

    sign: int
    families: Sequence[Usual]
    line: str = "feed reactance"
    buildable: Callable[[Real], Real] = lambda x: 1.0

    @cached_property
    def grid(self) -> Floats:
        """Values of ln |x| that span the families."""
        ends = [each.log_x + side * 4 * each.spread for each in self.families for side in (-1, 1)]
        return np.linspace(min(ends), max(ends), 200)

    def density(self, log_x: Real) -> Real:
        usual = sum(each.odds * normal(log_x - each.log_x, each.spread) for each in self.families)
        return usual * self.buildable(self.sign * np.exp(log_x))


@dataclass(frozen=True)
class Phase:
    """The detuned reflection's phase and its fall with ln f, in radians. `doubt` is that of the fall."""

    angle: float
    fall: float
    doubt: float
    loss: float

    @classmethod
    def of(cls, found: Fit) -> "Phase":
        p, omega = found.solution, 2 * np.pi * found.solution["f_ref"]
        fall, loss = omega * p["delay"], abs(p["loss"])
        ripple = _RIPPLE * abs(fall) * np.cosh(loss)
        doubt = np.hypot(1.3 * omega * found.shown("delay"), _PHASE_ERROR + loss / 3 + ripple)
        return cls(p["phase"], fall, float(doubt), loss)

    def densities(self, x: Floats, sign: int) -> tuple[Floats, Floats, float]:
        """How likely this phase and fall are with no cable, with one, and where the two have nothing in common."""
        turn, length = self._left_for_cable(x, sign)
        mismatch = _wrap(length - turn)
        none = NO_CABLE * normal(turn, _PHASE_ERROR) * normal(length, self.doubt)
        any_length = 1 / ((max(self.fall, 0) + 1 + self.doubt) * np.log(_LONGEST))
        agrees: Real = np.full(len(x), 0.5 / np.pi)
        if self.doubt < np.pi:
            agrees = sum(normal(mismatch + lap * 2 * np.pi, self.doubt) for lap in (-1, 0, 1))
        forwards = length - mismatch > -_PHASE_ERROR - 2 * max(self.doubt - 1, 0)
        cable = (1 - NO_CABLE) * any_length * (agrees * forwards + _ODD_PHASE / (2 * np.pi))
        return none, cable, float(any_length / (2 * np.pi))

    def length(self, x: Floats, sign: int) -> tuple[Floats, Floats]:
        """The cable's round trip in radians, and its uncertainty. The fall counts the turns of the angle."""
        turn, length = self._left_for_cable(x, sign)
        mismatch = _wrap(length - turn)
        trust = np.exp(-((mismatch / (4 * self.doubt)) ** 4) - min(self.doubt, np.pi) ** 4)
        doubt = np.hypot(self.doubt * (1 - trust), _PHASE_ERROR + self.loss / 2)
        return np.maximum(length - trust * mismatch - self.loss, 0.0), doubt

    def _left_for_cable(self, x: Floats, sign: int) -> tuple[Floats, Floats]:
        """The cable's phase by the angle, up to whole turns, and by the fall, which skin effect makes smaller."""
        fall = np.asarray(self.fall - feed_slope(x, sign) + self.loss / 2)
        return _wrap(np.pi - 2 * np.arctan(x) - self.angle), fall


def normal(x: Real, spread: float) -> Floats:
    return np.asarray(np.exp(-0.5 * (x / spread) ** 2) / (spread * np.sqrt(2 * np.pi)))


def _wrap(angle: Floats) -> Floats:
    return (angle + np.pi) % (2 * np.pi) - np.pi
