"""The fields round a conductor in free space, summed from the current and the charge on its segments.

With R from the conductor to the point, the tangent t, g = exp(−jkR)/4πR and g₁ = (1 + jkR) g/R²,

    H = ∮ I g₁ (t × R) dl,    E = −jωµ₀ ∮ I g t dl + (1/ε₀) ∮ q g₁ R dl.

The capacitor's body is left out. Fields here are RMS, as exposure limits are.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Floats
from loopbench.theory.constants import C_0, EPSILON_0, MU_0
from loopbench.theory.segments import Currents

FROM_GAP, FROM_CONDUCTOR = 0.25, 0.1
"""The least distances from the gap and from the conductor's centre line, in diameters of a circle as far round."""


def fields(currents: Currents, points: ArrayLike) -> tuple[Floats, Floats]:
    """E in V/m and H in A/m, each as √(Σ |component|²), at points whose last axis is x, y and z.

    Range: Points at least `FROM_GAP` from the gap and `FROM_CONDUCTOR` from the conductor.
    Reference: The retarded fields of a current and its charge q = (j/ω) dI/dl, whose equations head this module.
    Check: NEC-2 for 14 loops, by benchmarks/exposure.py. Published readings at real sites were up to 8 times as high.
    """
    p, omega = np.asarray(points, dtype=float), 2 * math.pi * currents.frequency
    # Each segment is summed in pieces, none longer than half of the least distance from a point.
    pieces = math.ceil(2 * currents.lengths.max() / _distances(p, currents.middles).min(initial=np.inf)) or 1
    along = ((np.arange(pieces) + 0.5) / pieces)[:, None, None]
    places = (currents.starts + along * (currents.ends - currents.starts)).reshape(-1, 3)
    elements, charges = np.tile(currents.elements / pieces, (pieces, 1)), np.tile(currents.charge / pieces, pieces)

    r = _distances(p, places)
    jkr = 1j * omega / C_0 * r
    g = np.exp(-jkr) / (4 * math.pi * r)
    g1 = (1 + jkr) * g / r**2
    h = np.cross(g1 @ elements, p) - g1 @ np.cross(elements, places)
    of_charge = (g1 @ charges)[..., None] * p - g1 @ (charges[:, None] * places)
    e = of_charge / EPSILON_0 - 1j * omega * MU_0 * (g @ elements)
    return np.asarray(np.linalg.norm(e, axis=-1)), np.asarray(np.linalg.norm(h, axis=-1))


def _distances(points: Floats, places: Floats) -> Floats:
    squared = np.sum(points**2, axis=-1, keepdims=True) - 2 * points @ places.T + np.sum(places**2, axis=-1)
    return np.asarray(np.sqrt(squared))
