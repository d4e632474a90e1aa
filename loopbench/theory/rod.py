"""A cylindrical rod of any permeability under a centred winding, by an axisymmetric magnetostatic solution.

The winding is a current sheet, whose own field is known in closed form. Finite elements give only the rod's reaction,
for the flux function ψ = r·A. Condensed onto the rod's surface, the field's energy splits into modes, each with a share
ν of its energy inside the rod. The rod multiplies a mode by 1 / (1 − ν + ν/µ), and the modes depend on shape alone, so
every further permeability costs one sum. Lengths inside this module are in rod radii, and z = 0 is the mid-plane.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh
from scipy.special import elliprd, elliprj

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import MU_0

_ALONG, _ACROSS, _OUTSIDE = 130, 24, 110  # Elements along half the rod, across its radius, and out to the far wall.
_FAR = 20  # Distance to the wall where the rod's field is cut off, in multiples of the rod's size.
_CORNER = 0.01  # Elements grow with the distance from the rod's edge, where the field is singular, plus this much.
_COIL_END = 0.1  # The same for the end of the winding.
_TINY = 1e-24  # Keeps the elliptic integrals finite on the sheet itself, where their weights vanish.


class RodResponse(NamedTuple):
    """Each has the shape of the permeability.

    Attributes:
        mu_eff: Flux through the winding in a uniform axial field, over the same without the rod.
        mid_plane: Mean B across the middle of the rod in that field, over the field's own B.
        inductance: L′ − jL″ in henries. The core's series resistance is ωL″.
    """

    mu_eff: Complexes
    mid_plane: Complexes
    inductance: Complexes


class _Modes(NamedTuple):
    """Nodes on the rod's surface, from its waist round to its axis, and the modes' currents and ψ on them."""

    r: Floats
    z: Floats
    inside: Floats
    currents: Floats
    at_waist: Floats


def solve_rod(
    permeability: ArrayLike, rod_length: float, rod_diameter: float, coil_length: float, diameter: float, turns: int = 1
) -> RodResponse:
    """Solve for one geometry and any number of relative permeabilities µ′ − jµ″.

    `diameter` is the winding's, and is at least the rod's. The rod must be small beside the wavelength within it.
    """
    radius = rod_diameter / 2
    half_rod, half_coil, coil_radius = rod_length / rod_diameter, coil_length / rod_diameter, diameter / rod_diameter
    modes = _modes(half_rod, half_coil)
    winding = _sheet_flux(modes.r, modes.z, coil_radius, half_coil) @ modes.currents
    uniform = modes.r**2 / 2 @ modes.currents
    drawn_in = modes.inside * (1 - 1 / np.asarray(permeability, dtype=complex)[..., None])
    gain = drawn_in / (1 - drawn_in)
    # By reciprocity the winding links a surface current through its own ψ there. 4π is the circle, on both halves.
    added = 4 * np.pi * MU_0 * radius * turns**2 * (gain @ winding**2)
    return RodResponse(
        mu_eff=np.asarray(1 + 4 * (gain @ (winding * uniform)) / coil_radius**2),
        mid_plane=np.asarray(1 + 2 * (gain @ (modes.at_waist * uniform))),
        inductance=np.asarray(sheet_inductance(diameter, coil_length, turns) + added),
    )


def sheet_inductance(diameter: ArrayLike, coil_length: ArrayLike, turns: ArrayLike = 1) -> Floats:
    """A cylindrical current sheet in air, in henries: Nagaoka's formula, exact for any length.

    L = µ₀N²D/3 · [(K − E)/k + k(E − k)/k′²], with modulus k = D / √(D² + l²) and k′² = 1 − k².
    """
    slender = np.divide(coil_length, diameter) ** 2
    m, rest = 1 / (1 + slender), slender / (1 + slender)
    k_less_e = m / 3 * elliprd(0, rest, 1)
    e = rest / 3 * (elliprd(0, rest, 1) + elliprd(0, 1, rest))
    k = np.sqrt(m)
    return np.asarray(MU_0 * np.square(turns) * np.asarray(diameter) / 3 * (k_less_e / k + k * (e - k) / rest))


def _sheet_flux(r: Floats, z: Floats, radius: float, half_length: float) -> Floats:
    """ψ/µ₀ of a current sheet that carries one ampere in all."""
    to_ends = np.array([half_length + z, half_length - z])
    reach = (radius + r) ** 2 + to_ends**2
    rest = ((radius - r) ** 2 + to_ends**2) / reach + _TINY
    gap = ((radius - r) / (radius + r)) ** 2 + _TINY
    ends = to_ends / np.sqrt(reach) * (elliprd(0, rest, 1) - gap * elliprj(0, rest, 1, gap))
    return np.asarray(r * radius / (6 * np.pi * half_length) * ends.sum(axis=0))


@lru_cache(maxsize=32)
def _modes(half_rod: float, half_coil: float) -> _Modes:
    """The mesh moves smoothly with both lengths and keeps its node count, so finite differences see no steps."""
    corner = _CORNER * min(half_rod, 1)
    beyond = np.geomspace(corner, _FAR * (half_rod + 1), _OUTSIDE + 1)[1:] - corner
    r = np.concatenate([_graded(1, _ACROSS, (1, corner)), 1 + beyond])
    z = np.concatenate([_graded(half_rod, _ALONG, (half_rod, corner), (half_coil, _COIL_END)), half_rod + beyond])
    radial, axial = _radial_elements(r), _axial_elements(z)

    # ψ is zero on the axis and on the far walls. The rod alone has free surfaces.
    everywhere = _surface_green(_assemble(radial)[:, 1:-1, 1:-1], _assemble(axial)[:, :-1, :-1])
    rod_alone = _surface_green(_assemble(radial[..., :_ACROSS])[:, 1:, 1:], _assemble(axial[..., :_ALONG]))
    outside, currents = eigh(rod_alone - everywhere, everywhere)
    surface_r = np.concatenate([np.ones(_ALONG + 1), r[1:_ACROSS]])
    surface_z = np.concatenate([z[: _ALONG + 1], np.full(_ACROSS - 1, half_rod)])
    return _Modes(surface_r, surface_z, 1 / (1 + outside), currents, everywhere[0] @ currents)


def _graded(length: float, elements: int, *foci: tuple[float, float]) -> Floats:
    """Nodes from 0 to `length` whose density is the sum of 1/√(distance² + width²) over each (place, width)."""

    def count(x: Floats) -> Floats:
        return np.asarray(sum(np.arcsinh((x - place) / width) for place, width in foci))

    low, high = np.zeros(elements + 1), np.full(elements + 1, float(length))
    wanted = np.linspace(count(low)[0], count(high)[0], elements + 1)
    for _ in range(55):
        middle = (low + high) / 2
        short = count(middle) < wanted
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return low


def _axial_elements(z: Floats) -> Floats:
    """Stiffness and mass of linear elements, each as its (first, shared, last) entries."""
    h = np.diff(z)
    return np.array([[1 / h, -1 / h, 1 / h], [h / 3, h / 6, h / 3]])


def _radial_elements(r: Floats) -> Floats:
    """The same with the weight 1/r, for elements linear in r², which hold a uniform field exactly."""
    h = np.diff(r**2)
    points, weights = np.polynomial.legendre.leggauss(6)
    t = (points + 1) / 2
    density = weights * h[:, None] / (4 * (r[:-1, None] ** 2 + h[:, None] * t))
    return np.array([[2 / h, -2 / h, 2 / h], [density @ (1 - t) ** 2, density @ (t * (1 - t)), density @ t**2]])


def _assemble(elements: Floats) -> Floats:
    return np.array(
        [
            np.diag(np.append(first, 0) + np.append(0, last)) + np.diag(shared, 1) + np.diag(shared, -1)
            for first, shared, last in elements
        ]
    )


def _surface_green(radial: Floats, axial: Floats) -> Floats:
    """ψ at each surface node for unit current at each, in a rectangle of air, by separation of variables."""
    (k_r, m_r, v_r), (k_z, m_z, v_z) = _separate(radial), _separate(axial)
    weight = 1 / (np.outer(k_r, m_z) + np.outer(m_r, k_z))
    side, side_r = v_z[: _ALONG + 1], v_r[_ACROSS - 1]
    face, face_z = v_r[: _ACROSS - 1], v_z[_ALONG]
    mixed = (face * side_r) @ weight @ (side * face_z).T
    return np.block([[side * (side_r**2 @ weight) @ side.T, mixed.T], [mixed, face * (weight @ face_z**2) @ face.T]])


def _separate(matrices: Floats) -> tuple[Floats, Floats, Floats]:
    """Diagonalise stiffness and mass together. Solving against their sum keeps the long waves of a graded mesh."""
    stiffness, mass = matrices
    m, vectors = eigh(mass, stiffness + mass)
    return np.sum(vectors * (stiffness @ vectors), axis=0), m, vectors
