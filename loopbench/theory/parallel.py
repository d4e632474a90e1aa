"""Equal loops side by side on one axis, joined at their gaps. They share the current as their inductances dictate."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz

from loopbench.arrays import Floats
from loopbench.theory.neumann import mutual_inductance
from loopbench.theory.outlines import Outline

_SEGMENTS = 72


class Sharing(NamedTuple):
    """The inductance and the conductor's resistance of all the loops together, each over that of one alone."""

    inductance: float
    resistance: float


def sharing(outline: Outline, conductor: float, count: int, spacing: float) -> Sharing:
    """For two loops, L = (L₁ + M)/2 and the resistance halves.

    In general the two ratios are 1/Σs and Σs²/(Σs)², for the `shares` s, whose range holds here too.

    Reference: Coupled inductors in parallel.
    Check: NEC-2's L for two 1 m loops 0.05 to 0.4 m apart, within 1 %. Its Q_rad and loss, which has no proximity
        effect, within 1 % for two to four circles up to 0.17 λ round and 0.4 diameters apart.
    """
    currents = shares(outline, conductor, count, spacing)
    return Sharing(float(1 / currents.sum()), float(currents @ currents / currents.sum() ** 2))


def shares(outline: Outline, conductor: float, count: int, spacing: float) -> Floats:
    """Each loop's current over what it would carry alone. Every loop has the same voltage, so they are L₁ M⁻¹·1.

    It holds while a loop's reactance is well above its resistance, and leaves out the proximity effect.

    Reference: Coupled inductors in parallel, with each M from Neumann's integral.
    Check: Through `sharing`.
    """
    if count == 1:
        return np.ones(1)
    path = outline.turn(_SEGMENTS)
    mutual = np.array([mutual_inductance(path, k * spacing or conductor / 2) for k in range(count)])
    return np.asarray(np.linalg.solve(toeplitz(mutual / mutual[0]), np.ones(count)), dtype=float)
