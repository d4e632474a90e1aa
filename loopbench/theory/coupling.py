"""The field of a circular transmitting loop with an even current, as another loop sees it. Nothing is taken as small.

The transmitting loop lies in the plane z = 0, with its centre at the origin.
"""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import C_0, MU_0

_COSINES = np.cos((np.arange(32) + 0.5) * np.pi / 32)
_ALONG_SEGMENT = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_ROD_END = 0.1  # What is left of a rod's magnetisation at its ends.


def mutual_inductance(frequency: ArrayLike, diameter: float, path: Floats) -> Complexes:
    """M = µ₀/4π ∮∮ e^(−jkR) dl·dl′/R in henries, between one transmitting turn and a closed `path` of rows (x, y, z).

    It holds while the two conductors stay a tenth of the diameter apart, and the path's segments are shorter than that.

    Reference: Neumann's integral, with retardation.
    Check: Maxwell's formula at DC within 10⁻⁴, two small dipoles within 0.1 %, and NEC-2 at 30 MHz within 1 %.
    """
    steps = np.diff(path, axis=0)
    x, y, z = np.moveaxis(path[:-1] + _ALONG_SEGMENT[:, None, None] * steps, -1, 0)
    a, rho = diameter / 2, np.maximum(np.hypot(x, y), 1e-12)
    around = (x * steps[:, 1] - y * steps[:, 0]) / rho
    r = np.sqrt((a**2 + rho**2 + z**2)[..., None] - 2 * a * rho[..., None] * _COSINES)
    weights = (around[..., None] * _COSINES / r).ravel() * MU_0 * a / (4 * len(_COSINES))
    return np.asarray(np.exp(-2j * np.pi / C_0 * np.multiply.outer(frequency, r.ravel())) @ weights)


def axial_shares(coil_length: float, rod_length: float = 0.0, offset: float = 0.0) -> tuple[Floats, Floats]:
    """Places along the axis of a winding, from its middle or its rod's, and the share of its magnetic moment at each.

    By reciprocity these weight an uneven field. On a rod, the moment is taken as even under the winding, and as falling
    in a straight line to the ends. For a rod of up to 20 diameters and µ_r of 100 or more, that gives the mean square
    distance within 40 %. `offset` is from the rod's middle to the winding's.

    Reference: None: the straight line is an approximation to a magnetostatic solution.
    Check: That solution's RMS distance for one rod, within 10 %.
    """
    length = max(coil_length, rod_length)
    places, shares = np.polynomial.legendre.leggauss(8)
    if rod_length > coil_length:
        ends = (2 * offset + np.array([-coil_length, coil_length])) / rod_length
        shares = shares * np.interp(places, [-1, *np.clip(ends, -1, 1), 1], [_ROD_END, 1, 1, _ROD_END])
    return (places * length / 2, shares / shares.sum()) if length else (np.zeros(1), np.ones(1))
