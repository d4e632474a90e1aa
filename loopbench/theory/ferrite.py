"""A small loop on a ferrite core. Permeabilities are relative, and complex ones are µ′ − jµ″ with µ″ ≥ 0.

µ_eff is the flux through the winding in a uniform field, over the same without the core. It is not the ratio by which
the core raises the inductance. The core must be linear, and thin against the wavelength inside it.
"""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats
from loopbench.theory import small_loop


def radiation_resistance(frequency: ArrayLike, area: ArrayLike, turns: ArrayLike, mu_eff: ArrayLike) -> Floats:
    """R_r = (8π³/3) η₀ (N |µ_eff| A/λ²)² in ohms, for turns of area A that carry an even current."""
    return small_loop.radiation_resistance(frequency, np.abs(mu_eff) * np.asarray(area), turns)


def relaxing_permeability(frequency: ArrayLike, initial: ArrayLike, cutoff: ArrayLike) -> Complexes:
    """µ = 1 + (µ_i − 1) / (1 + jf/f_c): one relaxation, whose µ″ peaks at the `cutoff` f_c.

    It shows the trend only. Real ferrites are partly resonant and lose far less than this well below f_c, so use the
    maker's table where there is one.
    """
    return np.asarray(1 + (np.asarray(initial) - 1) / (1 + 1j * np.divide(frequency, cutoff)))


def apparent_permeability(permeability: ArrayLike, demagnetising: ArrayLike) -> Complexes:
    """B inside a core over the uniform B applied: µ / (1 + N_d (µ − 1)), for the demagnetising factor N_d.

    It is exact for an ellipsoid, from N_d = 0 for a needle to 1/3 for a sphere. A rod has no single N_d.
    """
    mu = np.asarray(permeability, dtype=complex)
    return np.asarray(mu / (1 + np.asarray(demagnetising) * (mu - 1)))


def core_resistance(frequency: ArrayLike, inductance: ArrayLike) -> Floats:
    """The core's loss as a series resistance ωL″ in ohms, for a winding of complex `inductance` L′ − jL″.

    On a closed core, that inductance is µ times what the winding's flux through the core would give in air.
    """
    return np.asarray(-2 * np.pi * np.asarray(frequency) * np.imag(np.asarray(inductance)))


def core_conductance(frequency: ArrayLike, inductance: ArrayLike) -> Floats:
    """The same loss as a shunt: G_m = L″ / ω|L|² in siemens. It stands across an inductance of |L|²/L′."""
    return np.asarray(
        core_resistance(frequency, inductance) / np.abs(2 * np.pi * np.multiply(frequency, inductance)) ** 2
    )
