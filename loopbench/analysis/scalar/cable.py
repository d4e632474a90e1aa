"""What is known of the cable's loss before the dip is looked at."""

import math
from typing import NamedTuple

from loopbench.correction.coax import Coax
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice
from loopbench.theory.constants import DB_PER_NEPER

_UNKNOWN = 0.06  # Nepers. Twice this is 1 dB there and back, as 12 m of RG58 loses at 7 MHz.
FEED_LOSS = 0.005  # Nepers that a sound feed and its connectors may lose.
USUAL_SKIN, _SKIN_DOUBT = 0.016, 0.01  # α/β of coax at 10 MHz: RG58's, and a spread that takes in RG213 and RG174.
_THIN_SKIN = 0.025  # The same for thin coax.
SKIN_AT = 10e6  # In hertz. α/β falls as the root of the frequency.
_NEEDS_NO_PHASE = ("cable", "cable_table", "analyser_error")

CABLE_UNKNOWN = Notice(
    "cable-unknown",
    "These readings do not show the cable's loss, which makes Q_0 read low. The interval allows for 0.5 dB one way. "
    "Give the cable, as in --cable RG58:10m, or --cable none if the meter was at the loop.",
)


class Loss(NamedTuple):
    """There and back, in nepers, with its standard uncertainty."""

    value: float
    u: float
    stated: bool = True


def require_no_phase_needed(correction: Correction) -> None:
    if asked := next((name for name in correction.given if name not in _NEEDS_NO_PHASE), None):
        raise InputError(
            "no-phase",
            f"--{asked.replace('_', '-')} needs the phase, and these readings have none. Leave it out and give the "
            "cable as in --cable RG58:10m, or export the sweep as Touchstone (.s1p).",
        )


def stated_loss(correction: Correction, frequency: float) -> Loss:
    cable = correction.cable
    if isinstance(cable, Coax):
        loss = 2 * (cable.length or 0.0) * (cable.skin * math.sqrt(frequency) + cable.dielectric * frequency)
        loss /= DB_PER_NEPER
        limit = math.hypot(cable.tolerances.get("loss", 0.0), cable.tolerances.get("length", 0.0))
        return Loss(loss, math.hypot(loss * limit / math.sqrt(3), FEED_LOSS))
    if correction.delay or cable == "none":
        per_skin = 2 * math.pi * abs(correction.delay) * math.sqrt(frequency * SKIN_AT)
        return Loss(USUAL_SKIN * per_skin, math.hypot(_SKIN_DOUBT * per_skin, FEED_LOSS))
    return Loss(0.0, _UNKNOWN, stated=False)


def unevenness(loss: float, frequency: float) -> float:
    """The standard uncertainty in S from taking the loss as a plain attenuator's.

    A line loses more into some loads than into others, and only the phase says which this is. The difference is at
    most the whole loss in a short line, and about twice α/β in a long one.
    """
    return min(abs(loss) / math.sqrt(2), _THIN_SKIN * math.sqrt(SKIN_AT / frequency))
