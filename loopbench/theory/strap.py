"""A straight conductor of rectangular section, far from any other. Its current crowds towards the edges."""

import math

import numpy as np
from scipy.special import ellipe, ellipk, ellipkm1

from loopbench.arrays import Floats
from loopbench.theory.skin import skin_depth

_CELLS = (14, 8)  # Across a quarter of the section: in width and in thickness.


def equivalent_diameter(width: float, thickness: float) -> float:
    """The round conductor of the same external inductance and capacitance: w/2 for foil, and 1.18 w for a square bar.

    Mapping the rectangle onto a circle gives w = 2d (E′ − m K′) and t = 2d (E − (1 − m) K), in elliptic integrals.

    Range: Any rectangular section, with the current on its surface.
    Reference: The Schwarz–Christoffel map.
    Check: The known values for foil and for a square bar, within 0.01 %.
    """
    thickness, width = sorted((width, thickness))
    m = thickness / (width + thickness)
    for _ in range(30):
        wide = ellipe(1 - m) - m * ellipkm1(m)
        error = thickness / width * wide / (ellipe(m) - (1 - m) * ellipk(m))
        if abs(error - 1) < 1e-12:
            break
        m *= error ** (1 - m)
    return float(width / (2 * wide))


def strap_impedance(frequency: float, width: float, thickness: float, conductivity: float) -> complex:
    """Internal impedance R + jωL_i in Ω/m, where L_i is what the strap has beyond a perfect conductor's inductance.

    The section is cut into cells of even current, finest at the surface, which all see the same driving field.

    It solves J/σ + jωA = E for the current density J, where A is −µ₀/2π times the integral of J ln R.

    Range: A straight strap up to about 1500 thicknesses wide.
    Reference: The integral equation for the current in a long conductor.
    Check: Direct current within 0.01 %. The conformal map for a thin skin, and a finer mesh, within 2 %. A strap that
        is bent into a loop has not been checked against another solver.
    """
    depth = float(skin_depth(frequency, conductivity))
    # Once the skin is this thin, the cells cannot follow it and the impedance goes as the surface resistance.
    excess = max(min(width, thickness) / (200 * depth), 1.0)
    depth *= excess
    x, y = (_edges(size / 2, depth, count) for size, count in zip((width, thickness), _CELLS, strict=True))
    areas = np.outer(np.diff(x), np.diff(y)).ravel()
    u, v = (np.concatenate([-e[:0:-1], e]) - (e[1:] + e[:-1])[:, None] / 2 for e in (x, y))
    unit = equivalent_diameter(width, thickness) / 2
    u, v = u[:, None, :, None] / unit, v[None, :, None, :] / unit
    # ∬ ln R du dv over each cell, with its three mirror images added.
    primitive = (u * v * (np.log(u**2 + v**2) - 3) + u**2 * np.arctan(v / u) + v**2 * np.arctan(u / v)) / 2
    cells = np.diff(np.diff(primitive, axis=2), axis=3)
    cells = (cells + cells[:, :, ::-1])[:, :, _CELLS[0] :]
    cells = (cells + cells[..., ::-1])[..., _CELLS[1] :].reshape(areas.size, -1)
    density = np.linalg.solve(np.eye(areas.size) - 1j / math.pi * (unit / depth) ** 2 * cells, np.ones(areas.size))
    return complex(excess / (4 * conductivity * areas @ density))


def _edges(half: float, depth: float, count: int) -> Floats:
    """Cell edges from the middle to the surface."""
    scale = min(depth, half) / 2
    return np.asarray(half - scale * np.sinh(np.linspace(math.asinh(half / scale), 0, count + 1)))
