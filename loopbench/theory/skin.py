"""Skin effect in a straight, round, non-magnetic conductor, far from any other."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ive, kve

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import MU_0


def skin_depth(frequency: ArrayLike, conductivity: ArrayLike) -> Floats:
    """δ = 1 / √(π f µ₀ σ), in metres."""
    return np.asarray(1 / np.sqrt(np.pi * MU_0 * np.multiply(frequency, conductivity)))


def wire_impedance(frequency: ArrayLike, conductor: ArrayLike, conductivity: ArrayLike) -> Complexes:
    """Internal impedance R + jωL_i of solid wire in Ω/m, exact at any frequency above zero.

    Z = γ I₀(γb) / (2πbσ I₁(γb)), for radius b and γ = (1 + j) / δ.
    """
    radius = np.asarray(conductor) / 2
    gamma = (1 + 1j) / skin_depth(frequency, conductivity)
    outer = gamma * radius
    return np.asarray(gamma / (2 * np.pi * radius * np.asarray(conductivity)) * ive(0, outer) / ive(1, outer))


def tube_impedance(frequency: ArrayLike, conductor: ArrayLike, wall: ArrayLike, conductivity: ArrayLike) -> Complexes:
    """Internal impedance R + jωL_i of a tube in Ω/m, exact at any frequency above zero, for 0 < wall < radius.

    Z = γ / (2πbσ) · [I₀(γb) K₁(γc) + K₀(γb) I₁(γc)] / [I₁(γb) K₁(γc) − K₁(γb) I₁(γc)], for outer radius b and inner
    radius c, with the current returning outside the tube.
    """
    radius = np.asarray(conductor) / 2
    gamma = (1 + 1j) / skin_depth(frequency, conductivity)
    outer, across = gamma * radius, gamma * np.asarray(wall)
    inner = outer - across
    # The Bessel functions are exponentially scaled so as not to overflow; the last factor undoes what does not cancel.
    echo = ive(1, inner) / kve(1, inner) * np.exp(-across - across.real)
    ratio = (ive(0, outer) + kve(0, outer) * echo) / (ive(1, outer) - kve(1, outer) * echo)
    return np.asarray(gamma / (2 * np.pi * radius * np.asarray(conductivity)) * ratio)
