"""A rod or sleeve of any permeability under a winding, by an axisymmetric magnetostatic solution.

Each layer of the winding is a current sheet, whose own field is known in closed form. Finite elements give only the
core's reaction, as the modes of `rod_modes`. The core multiplies a mode by 1 / (1 − ν + ν/µ), and the modes depend on
shape alone, so every further permeability costs one sum. The flux function is ψ = r·A.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import elliprd, elliprj

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import MU_0
from loopbench.theory.rod_modes import Modes, modes_of

_TINY = 1e-24  # Keeps the elliptic integrals finite on the sheet itself, where their weights vanish.
_MOST_SHEETS = 8  # More layers than this are lumped into this many sheets, which fill the same depth.
_PINHOLE = 0.02  # A bore under this share of the diameter takes 0.04 % of the ferrite at most, and is left out.
_CELLS = 16  # The field at the wire is averaged over this many lengths of the winding.
_STEP = 1e-3  # The radial step, in rod radii, over which the axial field is taken from ψ.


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


class WoundRod:
    """One geometry, in metres. `diameter` is the winding's mean, and `turns` the total of all layers.

    `offset` is from the middle of the rod to that of the winding, and `bore` is the diameter of a sleeve's hole.
    A geometry that is `near` lends the grading of its mesh, which saves time. Inside this class,
    lengths are in rod radii and z = 0 is the rod's middle.
    """

    def __init__(
        self,
        rod_length: float,
        rod_diameter: float,
        coil_length: float,
        diameter: float,
        turns: int = 1,
        offset: float = 0.0,
        bore: float = 0.0,
        layers: int = 1,
        layer_pitch: float = 0.0,
        near: "WoundRod | None" = None,
    ) -> None:
        self._unit, self._turns, sheets = rod_diameter / 2, turns, min(layers, _MOST_SHEETS)
        self._half, self._mean = coil_length / rod_diameter, diameter / rod_diameter
        self._offset: float = abs(offset) / self._unit
        hollow = near._bore > 0 if near else bore >= _PINHOLE * rod_diameter
        self._bore: float = bore / rod_diameter if hollow else 0.0
        self._radii = self._mean + ((np.arange(sheets) + 0.5) / sheets - 0.5) * layers * layer_pitch / self._unit
        # The winding's field is split into parts that are even and odd in z. A centred winding has no odd part.
        meshed = near or self
        shape = (rod_length / rod_diameter, meshed._half, meshed._offset, self._bore)
        self._modes = [modes_of(*shape, odd) for odd in ([False, True] if offset else [False])]
        r, z = self._modes[0].r, self._modes[0].z
        here = self._in_air(r, z)
        mirrored = self._in_air(r, -z) if offset else here
        parts = ((here + mirrored) / 2, (here - mirrored) / 2)
        self._drives = [part @ modes.currents for part, modes in zip(parts, self._modes, strict=False)]

    def response(self, permeability: ArrayLike) -> RodResponse:
        """The winding's µ_eff and inductance, for any number of relative permeabilities µ′ − jµ″.

        L is `air_inductance` plus what the core adds to each mode, and µ_eff follows from the modes by reciprocity.

        Range: A rod 0.1 to 100 diameters long and small beside the wavelength within it, with µ from 1 to 10⁵ or
            complex.
        Reference: The magnetostatic equation for ψ, solved by finite elements in `rod_modes`.
        Check: The Bessel integral for an endless rod, 0.5 %, and a separate finite-element solution, in
            tests/loop/geometry/test_rods.py. Doubling the mesh moves the results by 0.4 % at most, or by 1.7 % for a
            very short winding on the rod's surface. Five rods that builders measured lie at or below this ideal one.
        """
        even, gains = self._modes[0], [_gain(modes, permeability) for modes in self._modes]
        uniform = even.r**2 / 2 @ even.currents
        # By reciprocity the winding links a surface current through its own ψ there. 4π is the circle, on both halves.
        added = 4 * np.pi * sum(gain @ drive**2 for gain, drive in zip(gains, self._drives, strict=True))
        linked = np.mean(self._radii**2) + 4 * (gains[0] @ (self._drives[0] * uniform))
        return RodResponse(
            mu_eff=np.asarray(linked / self._mean**2),
            mid_plane=np.asarray(1 + 2 * (gains[0] @ (even.flux[0] * uniform))),
            inductance=np.asarray(self.air_inductance + MU_0 * self._unit * self._turns**2 * added),
        )

    @cached_property
    def air_inductance(self) -> float:
        """The winding's with no core: each sheet's own, and the mutual inductance of each pair.

        Range: Sheets of any length, at low frequency.
        Reference: `sheet_inductance`, and the exact flux of a current sheet in elliptic integrals.
        Check: As a part of `response`.
        """
        points, weights = np.polynomial.legendre.leggauss(24)
        inner, outer = (self._radii[each, None] for each in np.triu_indices(len(self._radii), 1))
        mutual = np.pi * MU_0 * _sheet_flux(inner, self._half * (points + 1) / 2, outer, self._half) @ weights
        own = sheet_inductance(2 * self._radii, 2 * self._half)
        return float(self._unit * (self._turns / len(self._radii)) ** 2 * (own.sum() + 2 * mutual.sum()))

    def flux_density(self, permeability: complex) -> float:
        """B in teslas for one ampere, as the mean over that section of the ferrite which carries the most flux.

        Range: That of `response`. The core must be linear, and saturation is taken to begin at 0.2 T.
        Reference: The flux 2πψ of the same solution, over the ferrite's section.
        Check: Faraday's law for a short coil, 4 %.
        """
        even, *odd = (
            modes.through @ ((1 + _gain(modes, permeability)) * drive)
            for modes, drive in zip(self._modes, self._drives, strict=True)
        )
        most = np.abs(even + sum(odd)).max()
        return float(2 * MU_0 * self._turns * most / (1 - self._bore**2) / self._unit)

    def mean_square_field(self, permeability: float) -> float:
        """The mean of |H/I|² over the winding, in 1/m². It sets the eddy loss in the wire.

        The core's part changes slowly with the radius, so that at the mean radius serves for every layer.

        Range: That of `response`. Real turns are no smooth sheet, so a prediction allows 40 % on this field.
        Reference: B = ∇ × A, from the ψ of the same solution.
        Check: A long solenoid's field, 5 %. No measurement has checked the loss that follows from it.
        """
        surface = self._modes[0]
        even, *odd = (
            modes.currents @ (_gain(modes, permeability).real * drive)
            for modes, drive in zip(self._modes, self._drives, strict=True)
        )

        def of_core(r: float, z: Floats) -> Floats:
            def flux(side: int) -> Floats:
                return _sheet_flux(r, z[:, None] - side * surface.z, surface.r, surface.half_cell)

            return np.asarray(flux(1) @ (even + sum(odd)) + flux(-1) @ (even - sum(odd)))

        edges = self._offset + np.linspace(-self._half, self._half, _CELLS + 1)
        middles, r, mean = (edges[1:] + edges[:-1]) / 2, self._radii[:, None], self._mean + _STEP
        radial = np.diff(self._in_air(r, edges) + of_core(mean, edges)) / np.diff(edges)
        axial = (self._in_air(r + _STEP, middles) - self._in_air(r - _STEP, middles)) / (2 * _STEP)
        axial += (of_core(mean + _STEP, middles) - of_core(mean, middles)) / _STEP
        return float(np.mean((radial**2 + axial**2) / r**2) * (self._turns / self._unit) ** 2)

    def _in_air(self, r: Floats, z: Floats) -> Floats:
        """ψ/µ₀ of the winding alone, for one ampere-turn."""
        return np.asarray(np.mean([_sheet_flux(r, z - self._offset, each, self._half) for each in self._radii], axis=0))


def solve_rod(
    permeability: ArrayLike, rod_length: float, rod_diameter: float, coil_length: float, diameter: float, turns: int = 1
) -> RodResponse:
    """Solve for one centred layer on a solid rod, and any number of relative permeabilities µ′ − jµ″.

    `diameter` is the winding's, and is at least the rod's. The rod must be small beside the wavelength within it.

    The method, the range, the reference and the check are those of `WoundRod.response`.
    """
    return WoundRod(rod_length, rod_diameter, coil_length, diameter, turns).response(permeability)


def sheet_inductance(diameter: ArrayLike, coil_length: ArrayLike, turns: ArrayLike = 1) -> Floats:
    """A cylindrical current sheet in air, in henries: Nagaoka's formula, exact for any length.

    L = µ₀N²D/3 · [(K − E)/k + k(E − k)/k′²], with modulus k = D / √(D² + l²) and k′² = 1 − k².

    Reference: Lorenz's solution in the elliptic integrals K and E, which Nagaoka tabulated.
    Check: Nagaoka's coefficients, 0.02 %.
    """
    slender = np.divide(coil_length, diameter) ** 2
    m, rest = 1 / (1 + slender), slender / (1 + slender)
    k_less_e = m / 3 * elliprd(0, rest, 1)
    e = rest / 3 * (elliprd(0, rest, 1) + elliprd(0, 1, rest))
    k = np.sqrt(m)
    return np.asarray(MU_0 * np.square(turns) * np.asarray(diameter) / 3 * (k_less_e / k + k * (e - k) / rest))


def _gain(modes: Modes, permeability: ArrayLike) -> Complexes:
    """What the core adds to each mode, as a multiple of the mode in air."""
    drawn_in = modes.inside * (1 - 1 / np.asarray(permeability, dtype=complex)[..., None])
    return np.asarray(drawn_in / (1 - drawn_in))


def _sheet_flux(r: Floats | float, z: Floats, radius: Floats | float, half_length: Floats | float) -> Floats:
    """ψ/µ₀ of a current sheet that carries one ampere in all."""
    gap = ((radius - r) / (radius + r)) ** 2 + _TINY

    def end(distance: Floats) -> Floats:
        reach = (radius + r) ** 2 + distance**2
        rest = ((radius - r) ** 2 + distance**2) / reach + _TINY
        return np.asarray(distance / np.sqrt(reach) * (elliprd(0, rest, 1) - gap * elliprj(0, rest, 1, gap)))

    return np.asarray(r * radius / (6 * np.pi * half_length) * (end(half_length + z) + end(half_length - z)))
