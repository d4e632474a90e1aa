"""What a thin circular loop radiates when its current is not even, up to C = 2.5 λ.

θ is measured from the loop's axis, and φ round the loop from the gap. For x = C/λ and z = x sin θ, a current
I₀ + 2 Σ Iₙ cos nφ has the far field

    E_θ = −(η₀x/2) cos θ Σ εₙ jⁿ Iₙ (n Jₙ(z) / z) sin nφ · exp(−jkr)/r,
    E_φ = −(η₀x/2) Σ εₙ jⁿ Iₙ Jₙ′(z) cos nφ · exp(−jkr)/r,

where ε₀ = 1 and the other εₙ = 2. The conductor is perfect: a metal's loss hardly changes the pattern.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import jv

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import ETA_0
from loopbench.theory.fourier import mode_currents
from loopbench.theory.small_loop import electrical_size, spherical_wave

_MODES = np.arange(12)  # At x = 2.5 the first mode left out gives less than 1e-6 of the field.
_BOTH_SIGNS = np.where(_MODES == 0, 1.0, 2.0)
_PHASES = np.array([1, 1j, -1, -1j])[_MODES % 4]
# The pattern is symmetrical about the loop's plane and about the plane through the axis and the gap.
_THETAS = np.radians(np.arange(0, 91, 2))
_PHIS = np.radians(np.arange(0, 181, 2))


def far_field(
    frequency: ArrayLike,
    diameter: ArrayLike,
    conductor: ArrayLike,
    distance: ArrayLike,
    theta: ArrayLike,
    phi: ArrayLike,
) -> tuple[Complexes, Complexes]:
    """E_θ and E_φ in V/m per volt at the gap, at a distance well beyond both λ and D.

    Range: A thin circle up to C = 2.5 λ.
    Reference: The far field of Storer and Wu's current, whose equations head this module.
    Check: NEC-2, 0.8 % of the peak.
    """
    currents = mode_currents(frequency, diameter, conductor)
    e_theta, e_phi = _field(electrical_size(frequency, diameter), currents, theta, phi)
    wave = spherical_wave(frequency, distance)
    return np.asarray(e_theta * wave), np.asarray(e_phi * wave)


def directivity(
    frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike, theta: ArrayLike, phi: ArrayLike
) -> Floats:
    """4π r² (|E_θ|² + |E_φ|²) / η₀G, as a ratio, for both polarisations together.

    Range: A thin circle up to C = 2.5 λ.
    Reference: The power density of `far_field`, over its mean round the sphere.
    Check: NEC-2, 0.5 % of the peak.
    """
    currents = mode_currents(frequency, diameter, conductor)
    e_theta, e_phi = _field(electrical_size(frequency, diameter), currents, theta, phi)
    return np.asarray((np.abs(e_theta) ** 2 + np.abs(e_phi) ** 2) / _isotropic(currents))


def peak_directivity(frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike) -> Floats:
    """The largest `directivity` in any direction, from a 2° grid, which misses less than 0.1 % of it.

    The range and the reference are those of `directivity`.

    Check: NEC-2, 0.3 %.
    """
    currents = mode_currents(frequency, diameter, conductor)
    sines, cosines = _harmonics(electrical_size(frequency, diameter)[..., None], currents[..., None, :], _THETAS)
    angles = _MODES[:, None] * _PHIS
    power = np.abs(sines @ np.sin(angles)) ** 2 + np.abs(cosines @ np.cos(angles)) ** 2
    return np.asarray(power.max(axis=(-2, -1)) / _isotropic(currents))


def cosine_current(frequency: ArrayLike, diameter: ArrayLike, phi: ArrayLike) -> Floats:
    """The loop as a shorted lossless line: I(φ) = cos(x (π − φ)), over the current opposite the gap.

    Against NEC-2 it errs by 3 % of that current at C = 0.3 λ, 13 % at 1 λ and 60 % at 2.5 λ. Prefer `fourier.current`.

    Range: A rough form, which serves up to about C = 0.3 λ.
    Reference: The standing wave on a transmission line.
    Check: NEC-2, as above.
    """
    return np.asarray(np.cos(electrical_size(frequency, diameter) * (np.pi - np.mod(phi, 2 * np.pi))))


def _isotropic(currents: Complexes) -> Floats:
    """The |rE|² of an isotropic source that radiates as much as these currents do."""
    conductance = 2 * currents.real.sum(axis=-1) - currents.real[..., 0]
    return np.asarray(ETA_0 * conductance / (4 * np.pi))


def _field(size: Floats, currents: Complexes, theta: ArrayLike, phi: ArrayLike) -> tuple[Complexes, Complexes]:
    """E_θ and E_φ without the factor exp(−jkr)/r."""
    sines, cosines = _harmonics(size, currents, theta)
    angles = np.asarray(phi)[..., None] * _MODES
    return np.sum(sines * np.sin(angles), axis=-1), np.sum(cosines * np.cos(angles), axis=-1)


def _harmonics(size: Floats, currents: Complexes, theta: ArrayLike) -> tuple[Complexes, Complexes]:
    """The coefficients of sin nφ in E_θ and of cos nφ in E_φ, along the last axis."""
    x, polar = size[..., None], np.asarray(theta)[..., None]
    bessel = jv(np.arange(-1, _MODES.size + 1), x * np.sin(polar))
    below, above = bessel[..., :-2], bessel[..., 2:]  # Their sum is 2nJₙ/z, and their difference 2Jₙ′.
    weight = -ETA_0 * x / 4 * _BOTH_SIGNS * _PHASES * currents[..., : _MODES.size]
    return weight * np.cos(polar) * (below + above), weight * (below - above)
