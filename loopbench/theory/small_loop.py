"""The electrically small loop, whose current is the same all the way round.

θ is measured from the loop's axis. Currents and fields are peak values.
"""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats
from loopbench.codes.names import WarningCode
from loopbench.errors import Notice
from loopbench.theory.constants import C_0, ETA_0

EVEN_CURRENT_LIMIT = 1 / 5
"""The customary length of conductor, in wavelengths, up to which the current counts as even."""

SMALL_LIMIT = 1 / 3
"""The length of conductor, in wavelengths, up to which a loop counts as electrically small."""

_ACCURATE_LIMIT = 1 / 10


def electrical_size(frequency: ArrayLike, diameter: ArrayLike) -> Floats:
    """A circle's circumference in wavelengths, C/λ, which is also the wavenumber times its radius.

    It is the definition x = πD/λ, and holds at any size. Every check of `fourier` against NEC-2 rests on it.
    """
    return np.asarray(np.pi / C_0 * np.multiply(frequency, diameter))


def radiation_resistance(frequency: ArrayLike, area: ArrayLike, turns: ArrayLike = 1) -> Floats:
    """R_r = (8π³/3) η₀ (NA/λ²)² in ohms, for any shape. With a core, A is the effective area.

    For a circle it is 2 % low at C = 0.075 λ and 7 % low at 0.15 λ, against `fourier.radiation_q`.

    Range: A conductor shorter than about λ/10 (see `size_notices`).
    Reference: The textbook magnetic dipole.
    Check: NEC-2 for a square 0.02 λ round, 0.1 %.
    """
    return np.asarray(8 * np.pi**3 / 3 * ETA_0 * (np.multiply(area, turns) * (np.asarray(frequency) / C_0) ** 2) ** 2)


def radiated_power(frequency: ArrayLike, area: ArrayLike, current: ArrayLike) -> Floats:
    """P = η₀ k⁴ |IA|² / 12π in watts, for the effective area A. The range is that of `radiation_resistance`.

    Reference: The textbook magnetic dipole.
    Check: A numerical sum of the far field's power, within 10⁻⁶.
    """
    return np.asarray(np.abs(current) ** 2 / 2 * radiation_resistance(frequency, area))


def spherical_wave(frequency: ArrayLike, distance: ArrayLike) -> Complexes:
    """exp(−jkr) / r in 1/m: how every far field depends on distance.

    Range: Any distance above zero.
    Reference: The outgoing solution of the wave equation for a point source.
    Check: Through `far_field`.
    """
    return np.asarray(np.exp(-2j * np.pi / C_0 * np.multiply(frequency, distance)) / np.asarray(distance))


def far_field(
    frequency: ArrayLike, area: ArrayLike, current: ArrayLike, distance: ArrayLike, theta: ArrayLike
) -> tuple[Complexes, Complexes]:
    """E_φ = η₀ k² IA sin θ exp(−jkr) / 4πr in V/m, and H_θ = −E_φ/η₀ in A/m, for the effective area A.

    It needs r ≫ λ/2π and an even current (see `size_notices`).

    Reference: The textbook magnetic dipole.
    Check: A numerical sum round the loop, within 10⁻⁶.
    """
    moment = np.multiply(current, area) * np.sin(theta)
    magnetic = np.pi * (np.asarray(frequency) / C_0) ** 2 * moment * spherical_wave(frequency, distance)
    return np.asarray(ETA_0 * magnetic), np.asarray(-magnetic)


def pattern(theta: ArrayLike) -> Floats:
    """Power pattern sin²θ, for any shape. The axial null of a real circle is filled to about 4 (C/λ)².

    Range: An even current (see `size_notices`).
    Reference: The textbook magnetic dipole.
    Check: A numerical sum, within 10⁻⁶.
    """
    return np.asarray(np.sin(theta) ** 2)


def directivity(theta: ArrayLike = np.pi / 2) -> Floats:
    """1.5 sin²θ as a ratio, by default at its peak in the loop's plane. The range is that of `pattern`.

    Reference: The textbook magnetic dipole.
    Check: A numerical sum, within 10⁻⁶.
    """
    return np.asarray(1.5 * pattern(theta))


def size_notices(frequency: ArrayLike, length: ArrayLike) -> list[Notice]:
    """Warn where the small-loop formulas fail at any of the frequencies. `length` is the conductor's, all turns of it.

    There is no notice up to 0.1 λ, where a circle's R_r is 3 % low. The customary limits are λ/5 and λ/3.

    Reference: The textbook limits of a small loop.
    Check: The errors that the notices quote are those that `fourier.radiation_q` finds.
    """
    size = float(np.max(np.multiply(frequency, length), initial=0)) / C_0
    code: WarningCode
    if size > SMALL_LIMIT:
        code, effect = "not-small", "the loop is not electrically small and the small-loop formulas do not hold"
    elif size > EVEN_CURRENT_LIMIT:
        code, effect = "uneven-current", "the current is uneven and the small-loop R_r of one turn is 13 to 30 % low"
    elif size > _ACCURATE_LIMIT:
        code, effect = "nearly-small", "the small-loop R_r of one turn is 3 to 13 % low"
    else:
        return []
    advice = "Use a model that allows for the loop's size, such as the Fourier series for a circle."
    return [Notice(code, f"The conductor is {size:.2f} wavelengths long, so {effect}. {advice}")]
