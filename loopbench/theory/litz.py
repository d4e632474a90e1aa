"""Round strands in the field of their own coil. Solid wire is one strand, and litz is many that share the current.

Each strand has its exact skin effect, and the exact eddy currents of a cylinder in an even field across it. Those
currents make it a dipole. The dipoles together act as a material that fills the winding's section, which weakens the
field within it. Only a flat section strengthens a field that runs across it.

No measurement has checked these formulas, and they leave out the loss in the insulation. A prediction adds 3 % for the
twist. For unequal currents it has a standard uncertainty of 15 % of the straight wire's loss and 25 % of what the
coil's field adds. These three are estimates.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ellipe, ellipkm1, ive

from loopbench.arrays import Floats
from loopbench.theory.constants import MU_0
from loopbench.theory.skin import skin_depth, wire_impedance

_SAMPLED_LAYERS = 12
# A field across the section is strongest at its ends, where a turn has neighbours on one side only.
# The figure is fitted to the multipole series for one row.
_ACROSS = 0.65
_PERFECT = 1e7  # Radius over skin depth, beyond which the Bessel functions lose their digits.


class Packing(NamedTuple):
    """How a winding's turns lie, as far as that lets their eddy currents shield one another.

    `fill` is the share of the section that is metal, `flatness` is (length − depth) / (length + depth) of the section,
    and `axial` is the share of the squared field that runs along the axis.
    """

    fill: float = 0.0
    flatness: float = 0.0
    axial: float = 0.0


APART = Packing()
"""Turns that are too far apart to shield one another."""


def eddy_response(frequency: float, strand: float, conductivity: float) -> complex:
    """ρ = −I₂(γb) / I₀(γb), the dipole with which a strand answers a field. It is 0 at DC and −1 for perfect metal.

    Range: A strand of radius b in an even field across it, at any frequency, with γ = (1 + j)/δ.
    Reference: The exact Bessel solution for a conducting cylinder.
    Check: Through `eddy_impedance`.
    """
    argument = np.asarray(
        (1 + 1j) * min(strand / 2 / float(skin_depth(frequency, conductivity)), _PERFECT), dtype=np.complex128
    )
    return complex(-ive(2, argument) / ive(0, argument))


def eddy_impedance(frequency: float, strand: float, conductivity: float, packing: Packing = APART) -> complex:
    """jωµ₀ 2πb²ρ: what a field across one strand adds to the coil's impedance, in Ω/m for each 1/m² of |H/I|².

    Range: A field that is nearly even across the strand. `packing` corrects it for the neighbours' eddy currents.
    Reference: `eddy_response`, with the neighbours as an effective medium.
    Check: `proximity.winding_factor` for a row of solid wire, within 5 % at a pitch of 2.5 diameters and 35 % at 1.1.
        The multipole series for bundles, within 27 %.
    """
    alone = eddy_response(frequency, strand, conductivity)
    along = packing.axial if packing.flatness > 0 else 1 - packing.axial
    others, flat = packing.fill * alone, abs(packing.flatness)
    response = alone * (along / (1 - others) + (1 - along) / (1 + ((1 + _ACROSS) * flat - 1) * others))
    return 1j * frequency * MU_0 * (math.pi * strand) ** 2 * response


def litz_impedance(frequency: float, strands: int, strand: float, bundle: float, conductivity: float) -> complex:
    """Internal impedance R + jωL_i in Ω/m of a straight, round bundle of ideal litz, far from any other.

    The n strands are in parallel, in the bundle's own |H/I|² = (1 − 1/n) / 2π²d², for its diameter d.

    Range: Strands that share the current equally.
    Reference: `skin.wire_impedance` and `eddy_impedance`, with the field of Ampère's law.
    Check: With `mean_square_field`, a separate calculation of three solenoids from 0.1 to 1.6 MHz, within 1 %.
    """
    others = 1 - 1 / strands
    own_field = others / (2 * (math.pi * bundle) ** 2)
    return (
        complex(wire_impedance(frequency, strand, conductivity)) / strands
        + strands * own_field * eddy_impedance(frequency, strand, conductivity)
        + 1j * frequency * MU_0 / 4 * others
    )


def mean_square_field(
    diameter: float, turns_per_layer: int, layers: int, pitch: float, layer_pitch: float | None, conductor: float = 0.0
) -> float:
    """|H/I|² in 1/m², averaged along the wire of a circular winding in air, less the field of a straight wire.

    `diameter` is the mean one. The field is taken at the wire's centre, or over its section if `conductor` gives its
    diameter. For another outline, give the diameter of the circle with the same perimeter.

    Range: Turns on an even grid, which all carry the same current.
    Reference: The sum of the exact fields of circular turns, in elliptic integrals.
    Check: A long solenoid of 1 or 5 layers within 3 %, and the closed form for a thin bundle's loss within 8 %.
    """
    return sum(field_parts(diameter, turns_per_layer, layers, pitch, layer_pitch, conductor))


@lru_cache(maxsize=256)
def field_parts(
    diameter: float, turns_per_layer: int, layers: int, pitch: float, layer_pitch: float | None, conductor: float = 0.0
) -> tuple[float, float]:
    """The axial and the radial part of `mean_square_field`.

    The range, the reference and the check are those of their sum.
    """
    radii = diameter / 2 + (np.arange(layers) - (layers - 1) / 2) * (layer_pitch or 0.0)
    along = np.arange(1 - turns_per_layer, turns_per_layer) * pitch
    sampled = np.unique(np.rint(np.linspace(0, layers - 1, _SAMPLED_LAYERS)).astype(int))
    thickness = conductor or layer_pitch or pitch
    means = []
    for radius in radii[sampled]:
        fields = _ring_fields(radii[:, None], radius, along).sum(axis=1)
        if thickness:  # A turn's own bend puts a field through it.
            fields[0, turns_per_layer - 1] += (math.log(16 * radius / thickness) - 0.75) / (4 * math.pi * radius)
        # A turn sees a run of consecutive distances along the axis, so running sums give the field at every turn.
        running = np.cumsum(np.pad(fields, ((0, 0), (1, 0))), axis=1)
        squares = np.mean((running[:, turns_per_layer:] - running[:, :turns_per_layer]) ** 2, axis=1)
        means.append(squares[:2] + squares[2:].sum() * conductor**2 / 16)
    every = (np.interp(np.arange(layers), sampled, part) for part in np.transpose(means))
    axial, radial = (float(np.average(part, weights=radii)) for part in every)
    return axial, radial


def _ring_fields(ring: Floats, radius: float, along: Floats) -> Floats:
    """H_z/I and H_r/I of circular turns, and two parts of their gradient as if they were straight. Zero on a turn."""
    near, far = (ring - radius) ** 2 + along**2, (ring + radius) ** 2 + along**2
    apart = near > 0
    near = np.where(apart, near, far)
    first, second = ellipkm1(near / far), ellipe(1 - near / far) / near
    axial = (first + (ring**2 - radius**2 - along**2) * second) / np.sqrt(far)
    radial = along / radius * ((ring**2 + radius**2 + along**2) * second - first) / np.sqrt(far)
    gradient = (ring - radius + 1j * along) ** 2 / near**2
    return np.asarray(np.array([axial, radial, gradient.real, gradient.imag]) * apart / (2 * np.pi))
