"""A circular loop of any size whose current is the same all the way round.

A loop with one gap has such a current only while it is small (see `large_loop` otherwise). A larger one needs several
feeds, or capacitors in series. Here x = C/λ, θ is measured from the axis, and currents and fields are peak values.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j1, jv, roots_legendre

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import ETA_0
from loopbench.theory.small_loop import electrical_size, spherical_wave

_FIRST_PEAK = 1.8411837813406593  # Where J₁ is largest.


def far_field(
    frequency: ArrayLike, diameter: ArrayLike, current: ArrayLike, distance: ArrayLike, theta: ArrayLike
) -> tuple[Complexes, Complexes]:
    """E_φ = η₀ x I J₁(x sin θ) exp(−jkr) / 2r in V/m, and H_θ = −E_φ/η₀ in A/m, for r well beyond λ, D and D²/λ.

    Reference: The textbook far field of a ring of constant current.
    Check: A numerical sum round the loop, within 10⁻⁶.
    """
    x = electrical_size(frequency, diameter)
    magnetic = x * np.asarray(current) / 2 * j1(x * np.sin(theta)) * spherical_wave(frequency, distance)
    return np.asarray(ETA_0 * magnetic), np.asarray(-magnetic)


def peak_angle(frequency: ArrayLike, diameter: ArrayLike) -> Floats:
    """θ of the strongest radiation, in radians: π/2 up to C = 1.84 λ, and arcsin(1.84/x) beyond.

    Reference: The first maximum of the Bessel function J₁.
    Check: The peak of a numerical sum, within 0.004 radians.
    """
    return np.asarray(np.arcsin(np.minimum(1, _FIRST_PEAK / electrical_size(frequency, diameter))))


def pattern(frequency: ArrayLike, diameter: ArrayLike, theta: ArrayLike) -> Floats:
    """Power pattern J₁²(x sin θ), over its value at `peak_angle`, at any size.

    Reference: The square of `far_field`.
    Check: A numerical sum, within 0.1 % of the peak.
    """
    x = electrical_size(frequency, diameter)
    return np.asarray((j1(x * np.sin(theta)) / j1(np.minimum(x, _FIRST_PEAK))) ** 2)


def directivity(frequency: ArrayLike, diameter: ArrayLike, theta: ArrayLike) -> Floats:
    """π η₀ x² J₁²(x sin θ) / R_r as a ratio, at any size.

    Reference: The power density of `far_field`, over its mean round the sphere.
    Check: A numerical sum, within 10⁻⁶.
    """
    x = electrical_size(frequency, diameter)
    return np.asarray(np.pi * ETA_0 * (x * j1(x * np.sin(theta))) ** 2 / radiation_resistance(frequency, diameter))


def radiation_resistance(frequency: ArrayLike, diameter: ArrayLike) -> Floats:
    """R_r = π η₀ x Σ J₂ₘ₊₃(2x) over m ≥ 0, in ohms, at any size.

    Reference: The textbook series of Bessel functions for `radiation_resistance_by_integral`.
    Check: That integral, within 10⁻⁶, and the limits for a small and a large loop.
    """
    x = electrical_size(frequency, diameter)
    orders = 2 * np.arange(_terms(x)) + 3
    return np.asarray(np.pi * ETA_0 * x * jv(orders, 2 * x[..., None]).sum(axis=-1))


def radiation_resistance_by_integral(frequency: ArrayLike, diameter: ArrayLike) -> Floats:
    """R_r = (π η₀ x²/2) ∫ J₁²(x sin θ) sin θ dθ from 0 to π, in ohms, by Gauss's quadrature, at any size.

    Reference: The power of `far_field`, summed over the sphere.
    Check: The series in `radiation_resistance`, within 10⁻⁶.
    """
    x = electrical_size(frequency, diameter)
    cosines, weights = roots_legendre(_terms(x))
    return np.asarray(np.pi * ETA_0 * x**2 / 2 * (j1(x[..., None] * np.sqrt(1 - cosines**2)) ** 2 @ weights))


def radiated_power(frequency: ArrayLike, diameter: ArrayLike, current: ArrayLike) -> Floats:
    """P = |I|² R_r / 2 in watts, at any size.

    Reference: The definition of R_r.
    Check: A numerical sum of the far field's power, within 10⁻⁶.
    """
    return np.asarray(np.abs(current) ** 2 / 2 * radiation_resistance(frequency, diameter))


def _terms(x: Floats) -> int:
    """Enough terms or nodes for full precision: both converge quickly once they outnumber x."""
    return 16 + int(1.5 * np.max(x, initial=0, where=np.isfinite(x)))
