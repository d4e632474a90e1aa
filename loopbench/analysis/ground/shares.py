"""How the accepted power divides over ground, for a loop with loss.

Let S be the lossless loop's sky share, ρ the change in its impedance over R_r, and η the efficiency in free space. The
ground adds R_r Re ρ to the resistance. The predicted sky efficiency is S η (1 + Re ρ)/(1 + η Re ρ), and the gain is
scaled in the same way. The measured one is S (1 + Re ρ) Q_0/Q_rad, since that Q_0 already includes the ground.
"""

from typing import NamedTuple

from loopbench.results.uncertain import Uncertain


class Coupling(NamedTuple):
    """The lossless loop at one height over one soil.

    `resistance` is 1 + Re ρ, its resistance over that in free space. `sky` and `peak` are its sky share and gain.
    """

    resistance: Uncertain
    sky: Uncertain
    peak: Uncertain


def in_free_space(efficiency: Uncertain, resistance: Uncertain) -> Uncertain:
    """The efficiency that a loop has with no ground, from Q_0/Q_rad as measured where its resistance is as given."""
    return efficiency / (1 - efficiency * (resistance - 1))


def leaving(efficiency: Uncertain, resistance: Uncertain) -> Uncertain:
    """The share of the power that leaves the loop, for sky and soil together, from its efficiency with no ground."""
    return efficiency * resistance / (1 + efficiency * (resistance - 1))
