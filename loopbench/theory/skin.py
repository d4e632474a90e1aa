"""Skin effect in a straight, round, non-magnetic conductor, far from any other."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp2f1, ive, kve

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import MU_0


def skin_depth(frequency: ArrayLike, conductivity: ArrayLike) -> Floats:
    """δ = 1 / √(π f µ₀ σ), in metres.

    Range: A good, non-magnetic conductor, at any frequency above zero.
    Reference: The decay of a plane wave in a conductor.
    Check: The known value for copper.
    """
    return np.asarray(1 / np.sqrt(np.pi * MU_0 * np.multiply(frequency, conductivity)))


def wire_impedance(frequency: ArrayLike, conductor: ArrayLike, conductivity: ArrayLike) -> Complexes:
    """Internal impedance R + jωL_i of solid wire in Ω/m, exact at any frequency above zero.

    Z = γ I₀(γb) / (2πbσ I₁(γb)), for radius b and γ = (1 + j) / δ.

    Reference: Kelvin's solution for a round wire.
    Check: The same in Kelvin functions, within 10⁻⁶, and its limit at DC.
    """
    radius = np.asarray(conductor) / 2
    gamma = (1 + 1j) / skin_depth(frequency, conductivity)
    outer = gamma * radius
    return np.asarray(gamma / (2 * np.pi * radius * np.asarray(conductivity)) * ive(0, outer) / ive(1, outer))


def tube_impedance(frequency: ArrayLike, conductor: ArrayLike, wall: ArrayLike, conductivity: ArrayLike) -> Complexes:
    """Internal impedance R + jωL_i of a tube in Ω/m, exact at any frequency above zero, for 0 < wall < radius.

    Z = γ / (2πbσ) · [I₀(γb) K₁(γc) + K₀(γb) I₁(γc)] / [I₁(γb) K₁(γc) − K₁(γb) I₁(γc)], for outer radius b and inner
    radius c, with the current returning outside the tube.

    Reference: The exact Bessel solution for a hollow cylinder.
    Check: Direct integration of the fields through the wall, within 10⁻⁶.
    """
    radius = np.asarray(conductor) / 2
    gamma = (1 + 1j) / skin_depth(frequency, conductivity)
    outer, across = gamma * radius, gamma * np.asarray(wall)
    inner = outer - across
    # The Bessel functions are exponentially scaled so as not to overflow; the last factor undoes what does not cancel.
    echo = ive(1, inner) / kve(1, inner) * np.exp(-across - across.real)
    ratio = (ive(0, outer) + kve(0, outer) * echo) / (ive(1, outer) - kve(1, outer) * echo)
    return np.asarray(gamma / (2 * np.pi * radius * np.asarray(conductivity)) * ratio)


def surface_resistance(frequency: ArrayLike, conductivity: ArrayLike) -> Floats:
    """R_s = √(π f µ₀ / σ) in ohms per square, for metal several skin depths thick.

    Reference: The impedance of a plane wave in a conductor, 1/σδ.
    Check: Copper's 0.261 mΩ at 1 MHz, within 0.1 %.
    """
    return np.asarray(np.sqrt(np.pi * MU_0 * np.divide(frequency, conductivity)))


def surface_loss(frequency: ArrayLike, length: ArrayLike, perimeter: ArrayLike, conductivity: ArrayLike) -> Floats:
    """R = R_s l/p in ohms, for a current spread evenly round a cross-section of perimeter p.

    For round wire it is low by δ/d, which is 6 % for 1 mm copper at 1 MHz. `wire_impedance` is exact.

    Range: A section that is many skin depths thick.
    Reference: `surface_resistance`, for l/p squares.
    Check: `wire_impedance` for 1 mm and 100 mm copper at 1 MHz.
    """
    return np.asarray(np.divide(length, perimeter) * surface_resistance(frequency, conductivity))


def internal_inductance(frequency: ArrayLike, conductor: ArrayLike, conductivity: ArrayLike) -> Floats:
    """L_i = Im Z / ω of solid wire in H/m, from `wire_impedance`, exact at any frequency above zero.

    Reference: Kelvin's solution for a round wire.
    Check: Its limits µ₀/8π and R_s/πdω, within 0.1 %.
    """
    return np.asarray(wire_impedance(frequency, conductor, conductivity).imag / (2 * np.pi * np.asarray(frequency)))


def shell_inductance(frequency: ArrayLike, conductor: ArrayLike, conductivity: ArrayLike) -> Floats:
    """Internal inductance in H/m if the current filled one skin depth evenly, between radii c = b − δ and b.

    L_i = (µ₀/8π) [b⁴ − 4b²c² + 3c⁴ + 4c⁴ ln(b/c)] / (b² − c²)². It is right at low frequency, where c = 0, and tends to
    2/3 of `internal_inductance` at high frequency.

    Reference: The magnetic energy in a tube that carries an even current.
    Check: A numerical integral of that energy, within 10⁻⁶.
    """
    depth = np.minimum(2 * skin_depth(frequency, conductivity) / np.asarray(conductor), 1)
    filled = depth * (2 - depth)
    # The same expression as a hypergeometric function, since its four terms cancel for a thin shell.
    return np.asarray(MU_0 / (12 * np.pi) * filled * hyp2f1(1, 1, 4, filled))
