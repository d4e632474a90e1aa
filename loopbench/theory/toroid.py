"""An evenly wound toroid of rectangular section."""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes
from loopbench.theory.constants import MU_0


def toroid_inductance(
    permeability: ArrayLike, outer: ArrayLike, inner: ArrayLike, height: ArrayLike, turns: ArrayLike = 1
) -> Complexes:
    """L′ − jL″ = µ₀ (µ′ − jµ″) N² h ln(outer/inner) / 2π in henries. The core's series resistance is ωL″.

    It counts the flux in the core alone, which must be small beside the wavelength within it.

    Reference: Ampère's law round the core.
    Check: A solenoid bent into a thin ring, within 10⁻⁵, and one published measurement of a mix 43 core, within 12 %.
    """
    air = MU_0 / (2 * np.pi) * np.square(turns) * np.asarray(height) * np.log(np.divide(outer, inner))
    return np.asarray(air * np.asarray(permeability, dtype=complex))
