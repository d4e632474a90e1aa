"""The small loop as a receiving antenna. The effective area is N·µ_eff·A, for N turns of area A on a core."""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import C_0, ETA_0


def effective_height(frequency: ArrayLike, effective_area: ArrayLike) -> Floats:
    """Open-circuit volts per V/m of a plane wave from the best direction: h = 2π A_eff / λ, in metres.

    It needs an even current, so the whole winding must be shorter than about λ/10.

    Reference: Faraday's law.
    Check: NEC-2 up to C = 0.05 λ, within 1 %.
    """
    return np.asarray(2 * np.pi / C_0 * np.multiply(frequency, effective_area))


def open_circuit_voltage(
    frequency: ArrayLike,
    effective_area: ArrayLike,
    field: ArrayLike,
    theta: ArrayLike = np.pi / 2,
    polarisation: ArrayLike = 0,
) -> Complexes:
    """V_oc = j h E cos ψ sin θ in volts, for a plane wave of `field` E in V/m.

    The wave arrives at θ from the loop's axis. `polarisation` ψ is the angle from its magnetic field to the plane that
    holds the axis and the ray. The range is that of `effective_height`. A real loop also answers to the electric field,
    which fills the nulls to about 2C/λ of the peak unless it is shielded.

    Reference: Faraday's law.
    Check: The electric field summed round the loop, within 10⁻⁶.
    """
    height = effective_height(frequency, effective_area)
    return np.asarray(1j * height * np.asarray(field) * np.cos(polarisation) * np.sin(theta))


def antenna_factor(
    frequency: ArrayLike, effective_area: ArrayLike, impedance: ArrayLike, load: ArrayLike = 50
) -> Floats:
    """Field per volt across the load: AF = |1 + Z/Z_load| / h, in 1/m, for a loop of `impedance` Z.

    The range is that of `effective_height`. A tuning capacitor across the terminals is part of the load.

    Reference: The divider that the loop and its load form.
    Check: The standard 9.73 / (λ √gain) when matched to 50 Ω, within 0.1 %.
    """
    return np.asarray(np.abs(1 + np.divide(impedance, load)) / effective_height(frequency, effective_area))


def magnetic_antenna_factor(
    frequency: ArrayLike, effective_area: ArrayLike, impedance: ArrayLike, load: ArrayLike = 50
) -> Floats:
    """Magnetic field per volt across the load: AF / η₀, in S/m. Unlike `antenna_factor`, it holds in a near field.

    Range: That of `effective_height`, in a field that is even across the loop.
    Reference: `antenna_factor`, with E = η₀H.
    Check: A shorted loop's current, within 10⁻⁶.
    """
    return np.asarray(antenna_factor(frequency, effective_area, impedance, load) / ETA_0)
