"""A small loop on a ferrite core. Permeabilities are relative, and complex ones are µ′ − jµ″ with µ″ ≥ 0.

µ_eff is the flux through the winding in a uniform field, over the same without the core. It is not the ratio by which
the core raises the inductance. The core must be linear, and thin against the wavelength inside it.
"""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats
from loopbench.theory import small_loop


def radiation_resistance(frequency: ArrayLike, area: ArrayLike, turns: ArrayLike, mu_eff: ArrayLike) -> Floats:
    """R_r = (8π³/3) η₀ (N |µ_eff| A/λ²)² in ohms, for turns of area A that carry an even current.

    Range: The rod and the wire must both be shorter than λ/10.
    Reference: `small_loop.radiation_resistance`, with the area raised by µ_eff.
    Check: The textbook form 20π² (Nµ_eff)² (C/λ)⁴, within 0.1 %.
    """
    return small_loop.radiation_resistance(frequency, np.abs(mu_eff) * np.asarray(area), turns)


def relaxing_permeability(frequency: ArrayLike, initial: ArrayLike, cutoff: ArrayLike) -> Complexes:
    """µ = 1 + (µ_i − 1) / (1 + jf/f_c): one relaxation, whose µ″ peaks at the `cutoff` f_c.

    It shows the trend only. Real ferrites are partly resonant and lose far less than this well below f_c, so use the
    maker's table where there is one.

    Reference: Debye's relaxation.
    Check: It is lossy and causal. It has not been checked against a real ferrite.
    """
    return np.asarray(1 + (np.asarray(initial) - 1) / (1 + 1j * np.divide(frequency, cutoff)))


def apparent_permeability(permeability: ArrayLike, demagnetising: ArrayLike) -> Complexes:
    """B inside a core over the uniform B applied: µ / (1 + N_d (µ − 1)), for the demagnetising factor N_d.

    It is exact for an ellipsoid, from N_d = 0 for a needle to 1/3 for a sphere. A rod has no single N_d.

    Reference: The magnetostatic solution for an ellipsoid in a uniform field.
    Check: A sphere's 3µ/(µ + 2), and a needle's µ.
    """
    mu = np.asarray(permeability, dtype=complex)
    return np.asarray(mu / (1 + np.asarray(demagnetising) * (mu - 1)))


def core_resistance(frequency: ArrayLike, inductance: ArrayLike) -> Floats:
    """The core's loss as a series resistance ωL″ in ohms, for a winding of complex `inductance` L′ − jL″.

    On a closed core, that inductance is µ times what the winding's flux through the core would give in air.

    Range: A linear core, well below saturation.
    Reference: The real part of jωL.
    Check: The area of the B–H loop, within 10⁻⁵.
    """
    return np.asarray(-2 * np.pi * np.asarray(frequency) * np.imag(np.asarray(inductance)))


def core_conductance(frequency: ArrayLike, inductance: ArrayLike) -> Floats:
    """The same loss as a shunt: G_m = L″ / ω|L|² in siemens. It stands across an inductance of |L|²/L′.

    Range: A linear core, well below saturation.
    Reference: The real part of 1/jωL.
    Check: The area of the B–H loop, within 10⁻⁵.
    """
    return np.asarray(
        core_resistance(frequency, inductance) / np.abs(2 * np.pi * np.multiply(frequency, inductance)) ** 2
    )
