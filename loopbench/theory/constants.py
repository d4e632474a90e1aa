"""Constants of free space, and of units."""

import math

C_0 = 299_792_458.0
"""Speed of light, m/s."""

MU_0 = 4e-7 * math.pi
"""Permeability, H/m. The measured value differs by less than one part in 10⁹."""

ETA_0 = MU_0 * C_0
"""Wave impedance, Ω."""

EPSILON_0 = 1 / (ETA_0 * C_0)
"""Permittivity, F/m."""

DB_PER_NEPER = 20 / math.log(10)
