"""Capacitors that a builder can make: an open length of coax, and interleaved plates in air."""

import cmath
import math

from loopbench.theory.constants import C_0, EPSILON_0


def stub_length(frequency: float, capacitance: float, impedance: float, velocity_factor: float) -> float:
    """The open line, under a quarter wave long, whose input has this capacitance: C = tan(κl)/ωZ_c, for κ = ω/vc.

    Reference: The input impedance of a lossless transmission line.
    Check: Two calculated stubs of smooth copper, within 1 mm. No measurement has checked it.
    """
    omega = 2 * math.pi * frequency
    return math.atan(omega * capacitance * impedance) * velocity_factor * C_0 / omega


def stub_impedance(
    frequency: float, length: float, impedance: float, velocity_factor: float, resistance: float, loss_tangent: float
) -> complex:
    """Z_c coth γl of an open line. `resistance` is that of both conductors, for each metre.

    Range: A uniform line of any length, with no fringing field at its open end.
    Reference: The telegrapher's equations.
    Check: The resistance and Q of two calculated stubs, within 1 %. No measurement has checked it.
    """
    phase = 2 * math.pi * frequency / (velocity_factor * C_0)
    series, shunt = resistance + 1j * phase * impedance, (loss_tangent + 1j) * phase / impedance
    line = cmath.sqrt(series / shunt)
    return line / cmath.tanh(line * shunt * length)


def edge_extension(gap: float, thickness: float) -> float:
    """The width δ that the fringing field adds to a plate which ends between two others.

    δ/g = [2y ln(y + 1) − (y − 1) ln(y² − 1)]/π, for y = 1 + t/2g.

    Range: Any thickness t, with plates that reach well beyond the gap g.
    Reference: The conformal map of a thick plate's edge between two planes.
    Check: Finite differences for t/g from 0 to 1, within 0.007 g.
    """
    y = 1 + thickness / (2 * gap)
    return gap * (2 * y * math.log(y + 1) - ((y - 1) * math.log(y**2 - 1) if y > 1 else 0.0)) / math.pi


def gap_capacitance(area: float, edge: float, gap: float, thickness: float) -> float:
    """ε₀(A + pδ)/g for one air gap, of which n plates have n − 1. The plates must be much wider than the gap.

    `area` is their overlap, and `edge` the length along which one plate ends between two others.

    Reference: The parallel-plate capacitor, with `edge_extension`.
    Check: It is ε₀A/g where there is no edge. No measurement has checked it.
    """
    return EPSILON_0 * (area + edge * edge_extension(gap, thickness)) / gap
