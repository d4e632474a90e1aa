"""Low-frequency inductance of loops, without the conductor's internal part (see `skin`)."""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Floats
from loopbench.theory.constants import MU_0


def circle_inductance(diameter: ArrayLike, conductor: ArrayLike) -> Floats:
    """One circular turn: L = µ₀ (D/2) [ln(8D/d) − 2], in henries.

    It holds for d ≪ D. The relative error is of the order of (d/D)² ln(8D/d).
    """
    return np.asarray(MU_0 * np.asarray(diameter) / 2 * (np.log(8 * np.divide(diameter, conductor)) - 2))
