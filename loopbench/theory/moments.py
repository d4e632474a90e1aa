"""A thin closed wire of any shape in free space, driven at a gap: the method of moments.

The current is linear along each segment and the charge is even. The first unknown is a current that is the same all
the way round and carries no charge, which keeps the solution exact down to any frequency. Each of the others is a pair
of triangles, one to either side of the gap. Q_rad, C_self, the loss weight and the peak current are defined as in
`fourier`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import C_0, ETA_0
from loopbench.theory.neumann import mean_inverse_distance

_STEP = 1e-4  # Relative step in frequency for dB/dω.
_SERIES = 0.01  # kR below which 1 − sin(kR)/kR is taken from its series.


class Tuned(NamedTuple):
    """The lossless wire, resonated at its gap. `energy` is what it stores over what L would at the same voltage."""

    radiation_q: float
    loss_weight: float
    self_capacitance: float
    energy: float
    peak_current: float


class Wire:
    """A chain from `outlines`, whose segments are no shorter than its conductor's radius.

    With `apart`, it stands for the coupling between two such flat chains that lie so far apart on one axis.
    """

    def __init__(self, path: Floats, conductor: float, apart: float = 0.0) -> None:
        self._steps = np.diff(path, axis=0)
        self._middles = path[:-1] + self._steps / 2
        self._lengths = np.linalg.norm(self._steps, axis=1)
        self._parallel = self._steps @ self._steps.T
        self._distances = np.hypot(np.linalg.norm(self._middles[:, None] - self._middles, axis=-1), apart)
        self._static = mean_inverse_distance(path, apart or conductor / 2)

        vertex = np.arange(len(path))
        at_vertices = (np.minimum(vertex, vertex[::-1])[:, None] == np.arange(len(self._steps) // 2 + 1)).astype(float)
        at_vertices[:, 0] = 1
        self.at_vertices = at_vertices
        self._currents = (at_vertices[1:] + at_vertices[:-1]) / 2
        self._charges = np.diff(at_vertices, axis=0)
        self._dipoles = self._currents.T @ self._steps
        self._dipoles[0] = 0
        self._overlap = (self._currents.T * self._lengths) @ self._currents
        # A segment's mean current leaves out the energy of the current's slope, which would slow the waves.
        self._slopes = (self._charges.T * (self._parallel * self._static).sum(axis=1) / 6) @ self._charges

        self.gap = 0.4 * float(self._lengths[0])
        """The width of the gap that the segments stand for, found by matching C_self to the circle's series."""
        self.inductance = float(ETA_0 / C_0 / (4 * np.pi) * np.sum(self._parallel * self._static))

    def admittance(self, frequency: float, impedance_per_metre: complex = 0) -> complex:
        """G + jB at the gap, in siemens.

        It is the current at the gap when `impedances` is solved for one volt there.

        Range: Up to 2.5 λ of wire.
        Reference: The method of moments for a thin wire.
        Check: For one turn, NEC-2's G within 1.4 %, and its B within the stated uncertainty. For several turns, G
            within 6.2 % below self-resonance, but up to 59 % off above it, where the path of the leads matters.
        """
        return complex(self._solve(frequency, impedance_per_metre)[0])

    def tuned(self, frequency: float) -> Tuned:
        """The wire when a capacitor resonates it at its gap. It holds below the first self-resonance.

        Q_rad = (ω dB/dω − B) / 2G, and C_self = 1/ω²L + B/ω. One turn may be up to 0.5 λ long.

        Reference: The definitions in `fourier`, with the current from the method of moments.
        Check: Up to 0.3 λ of wire, NEC-2's Q_rad: 0.7 % for polygons, rectangles and ellipses, 2.9 % for two and three
            turns, and 5.6 % for ten. The circle's series: the loss within 0.3 %, and C_self within 3 %. C_self and
            Q_rad of turns closer than 7 conductor diameters have not been checked against another solver.
        """
        omega = 2 * np.pi * frequency
        currents = self._solve(frequency)
        admittance = currents[0]
        stored = _stored(admittance, self.admittance(frequency * (1 + _STEP)))
        mean_square = (currents.conj() @ self._overlap @ currents).real / self._lengths.sum()
        reactance = omega * self.inductance
        return Tuned(
            float(stored / (2 * admittance.real)),
            float(2 * reactance * mean_square / stored),
            float((1 / reactance + admittance.imag) / omega),
            float(stored * reactance / 2),
            float(np.abs(self._currents @ currents).max() * np.sqrt(abs(2 * reactance / stored))),
        )

    def directivity(self, frequency: float, theta: ArrayLike, phi: ArrayLike) -> Floats:
        """Directivity at `theta` from the axis and `phi` from the gap, in both polarisations together.

        It is η₀k² |n × ∮ I exp(jk n·r) dl|² / 4πG, for the direction n.

        Range: Up to 2.5 λ of wire.
        Reference: The radiation integral of the current.
        Check: NEC-2, within 1.4 % for one turn and 3 % for several.
        """
        k = 2 * np.pi * frequency / C_0
        currents = self._solve(frequency)
        polar, azimuth = np.broadcast_arrays(theta, phi)
        towards = np.stack([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1)
        field = np.exp(1j * k * towards @ self._middles.T) @ ((self._currents @ currents)[:, None] * self._steps)
        intensity = np.sum(np.abs(np.cross(towards, field)) ** 2, axis=-1)
        return np.asarray(ETA_0 * k**2 * intensity / (4 * np.pi * currents[0].real))

    def _solve(self, frequency: float, impedance_per_metre: complex = 0) -> Complexes:
        """The unknowns for one volt at the gap. The first is the current there."""
        matrix = self.impedances(frequency) + impedance_per_metre * self._overlap
        return np.asarray(np.linalg.solve(matrix, np.eye(len(matrix))[0]))

    def impedances(self, frequency: float) -> Complexes:
        """The voltage that each unknown induces in each other one, with no loss in the conductor.

        Zₘₙ = (jη₀/4π) ∮∮ (k Iₘ Iₙ t·t′ − Iₘ′ Iₙ′/k) exp(−jkR)/R dl dl′, for tangents t and slopes I′.

        Reference: Galerkin's method for the thin-wire integral equation in mixed potentials.

        The range and the check are those of `admittance`.
        """
        k = 2 * np.pi * frequency / C_0
        x = k * self._distances
        # exp(−jkR)/R = 1/R − jk + the rest. The constant is summed apart, or it would swamp a small loop's radiation.
        real = self._static - k * x / 2 * np.sinc(x / (2 * np.pi)) ** 2
        imaginary = k * np.where(x < _SERIES, x**2 / 6 * (1 - x**2 / 20), 1 - np.sinc(x / np.pi))

        def project(kernel: Floats) -> Floats:
            magnetic = self._currents.T @ (self._parallel * kernel) @ self._currents
            return np.asarray(k * magnetic - self._charges.T @ kernel @ self._charges / k)

        reactance = project(real) + k * self._slopes
        resistance = k**2 * self._dipoles @ self._dipoles.T - project(imaginary)
        return np.asarray(ETA_0 / (4 * np.pi) * (resistance + 1j * reactance))


def in_parallel(wires: Sequence[Wire], frequency: float) -> tuple[float, Complexes]:
    """The RMS voltage at the joined gaps of like loops in an even row, and each one's current at its vertices.

    `wires` holds one loop, and then its coupling to each of the others in turn. The loops are tuned, and accept 1 W at
    a Q_0 of 1, which makes the voltage 1/√(G Q_rad).

    Range: Below the first self-resonance.
    Reference: The method of moments, with all the loops solved together at one voltage.
    Check: NEC-2, through benchmarks/exposure.py and benchmarks/ground.py.
    """

    def solve(f: float) -> Complexes:
        blocks, row = [wire.impedances(f) for wire in wires], range(len(wires))
        matrix = np.block([[blocks[abs(i - j)] for j in row] for i in row])
        gaps = np.tile(np.eye(len(blocks[0]))[0], len(wires))
        return np.asarray(np.linalg.solve(matrix, gaps).reshape(len(wires), -1) @ wires[0].at_vertices.T)

    currents = solve(frequency)
    voltage = (2 / _stored(currents[:, 0].sum(), solve(frequency * (1 + _STEP))[:, 0].sum())) ** 0.5
    return voltage, voltage * currents


def _stored(admittance: complex, one_step_up: complex) -> float:
    """ω dB/dω − B, which is 2G Q_rad. It is taken as d(ωB)/dω − 2B, since ωB is all but constant."""
    return float((one_step_up.imag * (1 + _STEP) - admittance.imag) / _STEP - 2 * admittance.imag)
