"""The fields round one tuned circular turn in free space, summed from the current and the charge of `fourier`.

The loop lies in the plane y = 0 with its centre at the origin, and its gap is at +z. Fields here are RMS, as exposure
limits are. With R from the conductor to the point, the tangent t, g = exp(−jkR)/4πR and g₁ = (1 + jkR) g/R²,

    H = ∮ I g₁ (t × R) dl,    E = −jωµ₀ ∮ I g t dl + (1/ε₀) ∮ q g₁ R dl,    q = (j/ω) dI/dl.

It holds up to C = 0.3 λ, from D/4 away from the gap and D/10 away from the conductor. The capacitor's body is left out.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Floats
from loopbench.theory import fourier
from loopbench.theory.constants import EPSILON_0, MU_0

LARGEST_SIZE = 0.3
"""The greatest circumference, in wavelengths."""

FROM_GAP, FROM_CONDUCTOR = 0.25, 0.1
"""The least distances from the gap and from the conductor's centre line, in loop diameters."""

_STEPS = 128  # The sum has converged at FROM_CONDUCTOR.


class NearField:
    """The fields for 1 W accepted and a Q_0 of 1. They grow as √(P Q_0), as the gap's voltage does.

    That voltage is √(P Q_0 / G Q_rad), where G is the lossless loop's conductance. Loss is taken to leave the shape of
    the current alone.
    """

    def __init__(self, frequency: float, diameter: float, conductor: float) -> None:
        self._omega = 2 * math.pi * frequency
        conductance = float(fourier.gap_admittance(frequency, diameter, conductor).real)
        voltage = 1 / math.sqrt(conductance * float(fourier.radiation_q(frequency, diameter, conductor)))
        modes = voltage * fourier.mode_currents(frequency, diameter, conductor)
        n, step = np.arange(len(modes)), 2 * math.pi / _STEPS
        modes = np.where(n == 0, modes, 2 * modes)
        phi = step * np.arange(_STEPS)
        self._places = diameter / 2 * np.column_stack([np.sin(phi), 0 * phi, np.cos(phi)])
        tangents = np.column_stack([np.cos(phi), 0 * phi, -np.sin(phi)])
        self._elements = (np.cos(np.outer(phi, n)) @ modes * diameter / 2 * step)[:, None] * tangents
        self._charges = -1j / self._omega * step * (np.sin(np.outer(phi, n)) @ (n * modes))

    def at(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """E in V/m and H in A/m, each as √(Σ |component|²), at points whose last axis is x, y and z."""
        p, places = np.asarray(points, dtype=float), self._places
        r = np.sqrt(np.sum(p**2, axis=-1, keepdims=True) - 2 * p @ places.T + np.sum(places**2, axis=-1))
        jkr = 1j * self._omega * math.sqrt(MU_0 * EPSILON_0) * r
        g = np.exp(-jkr) / (4 * math.pi * r)
        g1 = (1 + jkr) * g / r**2
        h = np.cross(g1 @ self._elements, p) - g1 @ np.cross(self._elements, places)
        of_charge = (g1 @ self._charges)[..., None] * p - g1 @ (self._charges[:, None] * places)
        e = of_charge / EPSILON_0 - 1j * self._omega * MU_0 * (g @ self._elements)
        return np.asarray(np.linalg.norm(e, axis=-1)), np.asarray(np.linalg.norm(h, axis=-1))
