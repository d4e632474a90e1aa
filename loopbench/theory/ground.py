"""One circular turn over flat, uniform soil, from the plane waves that its whole current sends out.

For a direction n, the current radiates F(n) = ∮ I t exp(jk n·r) dl. The soil reflects each plane wave by Fresnel's
coefficients. The waves that come back change the gap's admittance, and those that go up make the pattern.

The range is C ≤ 0.3 λ, with the centre at least one diameter up. The current keeps the shape that it has in free
space, and the surface wave counts as loss. Time goes as exp(jωt).
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import roots_legendre

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import EPSILON_0, ETA_0
from loopbench.theory.fourier import mode_currents
from loopbench.theory.small_loop import electrical_size

LARGEST_SIZE = 0.3
"""The circumference in wavelengths up to which the method has been checked."""

Stance = Literal["top", "bottom", "horizontal"]
"""A vertical loop with its gap at the top or at the bottom, or a horizontal one."""

AZIMUTHS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
"""Zero is in the plane of a vertical loop, and towards the gap of a horizontal one."""

_ROUND = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_MODES = np.arange(7)  # At a height of one diameter, each mode couples to the soil over ten times less than the last.
_PATH_START, _PATH_STEP = 1e-6, 0.15  # The first t on the path, and the step in ln t.
_PATH_DECAY = 12.0  # The path ends where the wave from the lowest point has fallen by exp(−2 × this).
_TO_GAP: dict[Stance, tuple[int, int, int]] = {"top": (0, 0, 1), "bottom": (0, 0, -1), "horizontal": (1, 0, 0)}


class Soil(NamedTuple):
    """The relative permittivity, and the conductivity in S/m."""

    permittivity: float
    conductivity: float


SOILS = {"poor": Soil(5, 0.001), "average": Soil(13, 0.005), "good": Soil(20, 0.03)}


class Effect(NamedTuple):
    """What the ground does to a lossless loop.

    `change` is ρ = (ΔR + jΔX)/R_r, and `sky` is the share of the power that goes up. `gain` is a power ratio over an
    isotropic source, with a row for each elevation and a column for each of `AZIMUTHS`.
    """

    change: complex
    sky: float
    gain: Floats


class PlaneWaves:
    """A loop's plane waves. They depend on neither soil nor height, so one set serves all heights up to `highest`."""

    def __init__(self, frequency: float, diameter: float, conductor: float, stance: Stance, highest: float) -> None:
        self._omega, self._size = 2 * math.pi * frequency, float(electrical_size(frequency, diameter))
        self._k = 2 * self._size / diameter
        modes = mode_currents(frequency, diameter, conductor)[_MODES] * np.where(_MODES, 2, 1)
        self._scale = ETA_0 * self._k**2 / (4 * math.pi * float(modes.real.sum()))

        to_gap, across = np.array(_TO_GAP[stance]), np.array((0, 1, 0) if stance == "horizontal" else (1, 0, 0))
        cos, sin = np.cos(_ROUND)[:, None], np.sin(_ROUND)[:, None]
        self._places = cos * to_gap + sin * across
        current = np.cos(_ROUND[:, None] * _MODES) @ modes
        self._elements = current[:, None] * (cos * across - sin * to_gap) * math.pi * diameter / len(_ROUND)

        # Along w = 1 − jt the integrand decays without oscillating, and meets no pole or branch cut.
        t = np.exp(np.arange(math.log(_PATH_START), math.log(_PATH_DECAY / self._size) + _PATH_STEP, _PATH_STEP))
        self._path = np.asarray(1 - 1j * t, dtype=complex)
        te, tm = self._waves(self._path, -1)
        # By reciprocity, the loop receives a reflected wave as it sends one down towards the opposite azimuth.
        self._returns = [
            1j * t * _PATH_STEP * sign * (each * np.roll(each, len(AZIMUTHS) // 2, axis=1)).mean(axis=1)
            for sign, each in ((-1, te), (1, tm))
        ]

        nodes, weights = roots_legendre(64 + math.ceil(8 * self._k * highest))  # Each lobe needs several.
        self.elevations: Floats = (nodes + 1) * math.pi / 4
        self._weights = weights * math.pi / 4 * np.cos(self.elevations)
        self._sines = np.sin(self.elevations).astype(complex)
        self._up, self._down = self._waves(self._sines, 1), self._waves(self._sines, -1)

    def over(self, soil: Soil, height: float) -> Effect:
        """The effect of `soil`, with the loop's centre `height` metres above it."""
        te, tm = self._reflected(self._path, soil, height)
        change = -self._scale * complex(te @ self._returns[0] + tm @ self._returns[1])
        parts = zip(self._up, self._down, self._reflected(self._sines, soil, height), strict=True)
        power = np.sum([np.abs(up + back[:, None] * down) ** 2 for up, down, back in parts], axis=0)
        gain = self._scale * power / (1 + change.real)
        return Effect(change, float(self._weights @ gain.mean(axis=1)) / 2, gain)

    def _waves(self, w: Complexes, upward: int) -> tuple[Complexes, Complexes]:
        """The TE and TM parts of F, for each cosine `w` of the angle from the vertical and for each azimuth."""
        u, z = np.sqrt(1 - w**2)[:, None], upward * w[:, None]
        cos, sin = np.cos(AZIMUTHS), np.sin(AZIMUTHS)
        directions = np.stack(np.broadcast_arrays(u * cos, u * sin, z), axis=-1)
        f = np.exp(1j * self._size * (directions @ self._places.T)) @ self._elements
        return f[..., 1] * cos - f[..., 0] * sin, z * (f[..., 0] * cos + f[..., 1] * sin) - u * f[..., 2]

    def _reflected(self, w: Complexes, soil: Soil, height: float) -> tuple[Complexes, Complexes]:
        """Fresnel's TE and TM coefficients, with the delay of the way down and back."""
        epsilon = soil.permittivity - 1j * soil.conductivity / (self._omega * EPSILON_0)
        inside, delay = np.sqrt(epsilon - 1 + w**2), np.exp(-2j * self._k * height * w)
        return delay * (w - inside) / (w + inside), delay * (epsilon * w - inside) / (epsilon * w + inside)
