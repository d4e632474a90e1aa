"""The magnetostatic modes of a rod or a sleeve, by finite elements for the flux function ψ = r·A.

Condensed onto the core's surface, the field's energy splits into modes, each with a share ν of its energy inside the
core. Lengths are in rod radii, and only the half with z ≥ 0 is meshed, so a mode is either even or odd in z.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh, null_space

from loopbench.arrays import Floats

_ALONG, _ACROSS, _OUTSIDE = 130, 24, 110  # Elements along half the rod, across its radius, and out to the far wall.
_FAR = 20  # Distance to the wall where the rod's field is cut off, in multiples of the rod's size.
_CORNER = 0.01  # Elements grow with the distance from the rod's edge, where the field is singular, plus this much.
_COIL_END = 0.1  # The same for the end of the winding.
_BORE = 16  # Elements across a sleeve's hole.


class Modes(NamedTuple):
    """Nodes on the core's surface: along the outside from the waist, along the bore, and across the end.

    `inside` is each mode's ν. The last three have a column for each mode: its currents and its ψ at the nodes, and the
    difference in its ψ across the ferrite at each z. A node's current is spread over `half_cell` on either side.
    """

    r: Floats
    z: Floats
    half_cell: Floats
    inside: Floats
    currents: Floats
    flux: Floats
    through: Floats


@lru_cache(maxsize=32)
def modes_of(half_rod: float, half_coil: float, offset: float, bore: float, odd: bool) -> Modes:
    """The mesh moves smoothly with every length and keeps its node count, so finite differences see no steps.

    Range: A rod 0.1 to 100 diameters long.
    Reference: Linear finite elements for ∇·(∇ψ / µr²) = 0, as a generalised eigenvalue problem on the core's surface.
    Check: Through `rod.WoundRod.response`.
    """
    r, z = _mesh(half_rod, half_coil, offset, bore)
    radial, axial = _radial_elements(r), _axial_elements(z)
    inner, first = _BORE if bore else 0, int(odd)
    outer = inner + _ACROSS
    sides, face = [outer, inner] if bore else [outer], np.arange(inner + 1, outer)

    def green(across: slice, length: slice, lowest: int, last: int | None, free: bool = False) -> Floats:
        # ψ is zero on the axis, on the far walls, and for an odd mode on the mid-plane. Those nodes are left out.
        skip = int(lowest == 0)
        in_r = _assemble(radial[..., across])[:, skip:last, skip:last]
        in_z = _assemble(axial[..., length])[:, first:last, first:last]
        return _surface_green(
            in_r, in_z, np.array(sides) - lowest - skip, face - lowest - skip, _ALONG + 1 - first, free
        )

    everywhere = green(slice(None), slice(None), 0, -1)
    free = bool(bore) and not odd
    alone = green(slice(inner, outer), slice(_ALONG), inner, None, free)
    if free:
        # A constant ψ has no field in the ferrite, which leaves it alone. The currents of every other mode sum to zero.
        basis = null_space(np.ones((1, len(alone))))
        outside, weights = eigh(basis.T @ (alone - everywhere) @ basis, basis.T @ everywhere @ basis)
        currents = basis @ weights
    else:
        outside, currents = eigh(alone - everywhere, everywhere)
    flux = everywhere @ currents
    if odd:  # The nodes on the mid-plane return, so that even and odd modes share one list of nodes.
        currents, flux = (np.insert(each, np.arange(len(sides)) * _ALONG, 0, axis=0) for each in (currents, flux))
    count = _ALONG + 1
    cells = np.gradient(z[:count]) / 2
    return Modes(
        r=np.concatenate([np.repeat(r[sides], count), r[face]]),
        z=np.concatenate([np.tile(z[:count], len(sides)), np.full(len(face), half_rod)]),
        half_cell=np.concatenate([np.tile(cells, len(sides)), np.full(len(face), cells[-1])]),
        inside=1 / (1 + outside),
        currents=currents,
        flux=flux,
        through=flux[:count] - (flux[count : 2 * count] if bore else 0),
    )


def _mesh(half_rod: float, half_coil: float, offset: float, bore: float) -> tuple[Floats, Floats]:
    """Nodes in r and in z, which crowd towards the core's edges and the winding's ends."""
    wall = 1 - bore
    corner = _CORNER * min(half_rod, wall)
    beyond = np.geomspace(corner, _FAR * (half_rod + 1), _OUTSIDE + 1)[1:] - corner
    if bore:
        core = [_graded(bore, _BORE, (bore, corner))[:-1], bore + _graded(wall, _ACROSS, (0, corner), (wall, corner))]
    else:
        core = [_graded(1, _ACROSS, (1, corner))]
    ends = [(abs(half_coil + side * offset), _COIL_END) for side in (1, -1)]
    along = _graded(half_rod, _ALONG, *[(half_rod, corner)] * len(ends), *ends)
    return np.concatenate([*core, 1 + beyond]), np.concatenate([along, half_rod + beyond])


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


def _surface_green(
    radial: Floats, axial: Floats, sides: NDArray[np.int_], face: NDArray[np.int_], along: int, free: bool
) -> Floats:
    """ψ at each surface node for unit current at each, in a rectangle of air, by separation of variables.

    `sides` and `face` are radial nodes, and the first `along` axial nodes lie on the core. Where ψ is `free`, and so
    fixed at no node, a constant ψ costs no energy and is left out.
    """
    (k_r, m_r, v_r), (k_z, m_z, v_z) = _separate(radial), _separate(axial)
    energy = np.outer(k_r, m_z) + np.outer(m_r, k_z)
    if free:
        energy[-1, -1] = np.inf
    weight, side, end, end_z = 1 / energy, v_z[:along], v_r[face], v_z[along - 1]
    mixed = [(end * v_r[one]) @ weight @ (side * end_z).T for one in sides]
    rows = [[side * (v_r[one] * v_r[other] @ weight) @ side.T for other in sides] for one in sides]
    last = [*mixed, end * (weight @ end_z**2) @ end.T]
    return np.block([*([*row, each.T] for row, each in zip(rows, mixed, strict=True)), last])


def _separate(matrices: Floats) -> tuple[Floats, Floats, Floats]:
    """Diagonalise stiffness and mass together. Solving against their sum keeps the long waves of a graded mesh."""
    stiffness, mass = matrices
    m, vectors = eigh(mass, stiffness + mass)
    return np.sum(vectors * (stiffness @ vectors), axis=0), m, vectors
