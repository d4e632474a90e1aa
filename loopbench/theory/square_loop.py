"""A thin square loop one wavelength round, fed at the middle of a side, with the current taken as I₀ cos ks.

s is the distance from the gap along the wire. θ is measured from the loop's axis, and φ from the gap, as in
`large_loop`. The principal planes are the loop's own (θ = π/2), the H-plane (φ = 0) and the E-plane (φ = π/2).
The true current also has a part in quadrature, which fills the nulls and makes the pattern slightly lopsided.
"""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Floats


def field_pattern(theta: ArrayLike, phi: ArrayLike) -> tuple[Floats, Floats]:
    """E_θ and E_φ, over the field on the axis, which is the strongest.

    For u = sin θ cos φ, v = sin θ sin φ and S±(w) = sinc((1 − w)/4) ± sinc((1 + w)/4), the fed side and its opposite
    radiate as cos(πu/4) S₊(v), and the other two as sin(πv/4) S₋(u).

    Range: A thin square one wavelength round.
    Reference: The radiation integral of a cosine current.
    Check: A numerical sum, within 10⁻⁶.
    """
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    on_axis = 2 * np.sinc(1 / 4)
    along = np.cos(np.pi * u / 4) * (np.sinc((1 - v) / 4) + np.sinc((1 + v) / 4)) / on_axis
    across = np.sin(np.pi * v / 4) * (np.sinc((1 - u) / 4) - np.sinc((1 + u) / 4)) / on_axis
    e_theta = np.cos(theta) * (across * np.cos(phi) + along * np.sin(phi))
    return np.asarray(e_theta), np.asarray(along * np.cos(phi) - across * np.sin(phi))


def loop_plane_pattern(phi: ArrayLike) -> Floats:
    """|E_φ| in the loop's plane, over the field on the axis: 0.707 towards the gap, and zero along the fed side.

    It is `field_pattern` at θ = π/2, with that range and reference.

    Check: NEC-2, 9 % of the peak field. That is at the null, which really is filled.
    """
    return np.asarray(np.abs(field_pattern(np.pi / 2, phi)[1]))


def h_plane_pattern(theta: ArrayLike) -> Floats:
    """|E_φ| = cos(π/4 sin θ) in the plane through the axis and the gap, over the field on the axis.

    It is `field_pattern` at φ = 0, with that range and reference.

    Check: NEC-2, 2.4 % of the peak field.
    """
    return np.asarray(np.abs(field_pattern(theta, 0)[1]))


def e_plane_pattern(theta: ArrayLike) -> Floats:
    """|E_θ| in the plane through the axis that is parallel to the fed side, over the field on the axis.

    With v = sin θ it is |cos(πv/4) − v sin(πv/4)| / |cos θ|.

    It is `field_pattern` at φ = π/2, with that range and reference.

    Check: NEC-2, 0.05 % of the peak field.
    """
    return np.asarray(np.abs(field_pattern(theta, np.pi / 2)[0]))


def directivity(theta: ArrayLike = 0, phi: ArrayLike = 0) -> Floats:
    """|E|² over its mean round the sphere, as a ratio, by default at its peak on the axis.

    The range and the reference are those of `field_pattern`.

    Check: It gives 3.14 dBi on the axis, where NEC-2 gives 3.11 dBi.
    """
    cosines, weights = np.polynomial.legendre.leggauss(12)
    everywhere = _power(np.arccos(cosines), np.arange(24)[:, None] * np.pi / 12)
    return np.asarray(_power(theta, phi) / (everywhere.mean(axis=0) @ weights / 2))


def _power(theta: ArrayLike, phi: ArrayLike) -> Floats:
    e_theta, e_phi = field_pattern(theta, phi)
    return np.asarray(e_theta**2 + e_phi**2)
