"""The electrically small loop, whose current is the same all the way round."""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Floats
from loopbench.theory.constants import C_0, ETA_0


def electrical_size(frequency: ArrayLike, diameter: ArrayLike) -> Floats:
    """A circle's circumference in wavelengths, C/λ, which is also the wavenumber times its radius."""
    return np.asarray(np.pi / C_0 * np.multiply(frequency, diameter))


def radiation_resistance(frequency: ArrayLike, area: ArrayLike) -> Floats:
    """R_r = (8π³/3) η₀ (A/λ²)² in ohms, for any shape. For several turns or a core, A is the effective area.

    For a circle it is 2 % low at C = 0.075 λ and 7 % low at 0.15 λ, against `fourier.radiation_q`.
    """
    return np.asarray(8 * np.pi**3 / 3 * ETA_0 * (np.asarray(area) * (np.asarray(frequency) / C_0) ** 2) ** 2)
