"""A cable whose delay the analyser has taken out, by an electrical delay or a port extension.

That multiplies S by exp(+jωτ), and leaves the cable's loss and its complex impedance in the sweep. What those do to Q_0
depends on the cable's true phase, which no longer shows. So every phase is tried, and the loss gives the length.
"""

import math

import numpy as np

from loopbench.arrays import Floats
from loopbench.fit import priors
from loopbench.fit.fed.feed import CablePhase, Phase, normal, wrap, wrapped_normal
from loopbench.fit.line import skin_rise
from loopbench.fit.solver import Real

STEP = math.tau / 7
TURN = STEP * np.arange(7)
"""Round trips in radians that span one turn. They lie near enough for the sweep to change linearly between them."""

_MISS, _MISSED_SHARE = 0.2, 0.1  # How far an electrical delay misses its aim: in radians, and as a share of the cable.
_LEFT_OVER, _LEFT_OVER_ODDS = (-3.0, 1.5), 0.1  # The radians too many of a delay that was set for a longer cable.
_LOG_LENGTHS = 5.0  # Cables are up to e⁵ radians long, there and back, and each doubling is as likely.


def lengths(offset: Floats, skin: Floats, spread: Floats, loss: float) -> tuple[Floats, Floats]:
    """The round trips of `TURN`, centred on the cable that has this `loss`, and the share of all cables that each has.

    `skin` is α/β, and `spread` its uncertainty. Where that leaves several turns possible, this one stands for them all.
    """
    length = offset + np.maximum(loss / skin - math.pi, 0.0)
    turns = np.hypot(1, length * spread / skin / math.sqrt(math.tau))
    return length, turns * STEP / (_LOG_LENGTHS * (1 + length))


def density(phase: Phase, left: CablePhase, frequency: float) -> Floats:
    """How likely the phase and its fall are, for each reactance of the feed.

    What is left of the cable's phase is small, and has either sign. The angle gives it up to whole turns, and the fall
    gives it roughly. Skin effect adds a radian for each neper to the first, and half as much to the second.
    """
    length = phase.loss / (priors.ANY_SKIN[0] * skin_rise(frequency))
    by_angle, by_fall = left.by_angle - phase.loss, left.by_fall - phase.loss
    # A cable that is off its impedance ripples the fall by that share of its whole length.
    doubt, miss = math.hypot(phase.doubt, priors.IMPEDANCE_SPREAD * length), math.hypot(_MISS, _MISSED_SHARE * length)

    def aimed(angle: Floats, fall: Real, spread: float, odds: float) -> Floats:
        """`angle` and `fall` are counted from the aim.

        The product of the two normal densities is that of the fall alone, times one that is summed over turns.
        """
        both = math.hypot(spread, doubt)
        apart = wrap(angle - fall * (spread / both) ** 2)
        return np.asarray(normal(fall, both) * wrapped_normal(apart, spread * doubt / both, odds))

    # The delay was set to the cable's own, or else turned up until the phase was flat, which takes the feed's too.
    own, flat = (
        aimed(by_angle, by_fall, miss, 0.5),
        aimed(by_angle + left.slope, phase.fall - phase.loss / 2, miss, 0.5),
    )
    return own + flat + aimed(by_angle - _LEFT_OVER[0], by_fall - _LEFT_OVER[0], _LEFT_OVER[1], _LEFT_OVER_ODDS)
