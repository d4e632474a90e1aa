"""Low-frequency inductance of loops, without the conductor's internal part (see `skin`)."""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Floats
from loopbench.theory.constants import MU_0


def circle_inductance(diameter: ArrayLike, conductor: ArrayLike) -> Floats:
    """One circular turn: L = µ₀ (D/2) [ln(8D/d) − 2], in henries.

    It holds for d ≪ D. The relative error is of the order of (d/D)² ln(8D/d).

    Reference: The limit of Maxwell's formula for two close circles.
    Check: Maxwell's exact formula at D/d = 500, within 10⁻⁵.
    """
    return np.asarray(MU_0 * np.asarray(diameter) / 2 * (np.log(8 * np.divide(diameter, conductor)) - 2))


def square_inductance(side: ArrayLike, conductor: ArrayLike) -> Floats:
    """One square turn: L = (2µ₀s/π) [ln(2s/d) − 0.774], in henries, for a side s at the centre line and d ≪ s.

    Reference: Neumann's integral for four straight wires.
    Check: NEC-2, 0.14 %.
    """
    return np.asarray(2 * MU_0 / np.pi * np.asarray(side) * (np.log(2 * np.divide(side, conductor)) - 0.774))


def coincident_inductance(one_turn: ArrayLike, turns: ArrayLike) -> Floats:
    """N² times one turn's inductance, in henries: the limit for turns that coincide. Any real pitch gives less.

    Reference: The sum of N² equal mutual inductances.
    Check: Maxwell's formula for two fine turns that touch, within 4 %.
    """
    return np.asarray(np.square(turns) * np.asarray(one_turn))
