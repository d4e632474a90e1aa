"""A loop of any shape over flat, uniform soil, from the plane waves that its whole current sends out.

For a direction n, the current radiates F(n) = ∮ I t exp(jk n·r) dl. The soil reflects each plane wave by Fresnel's
coefficients. The waves that come back change the gap's admittance, and those that go up make the pattern.

The loop's lowest point must be at least as far from the soil as from its centre. The current keeps the shape that it
has in free space, and the surface wave counts as loss. Time goes as exp(jωt).
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import roots_legendre

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import C_0, EPSILON_0
from loopbench.theory.segments import Currents

Stance = Literal["top", "bottom", "horizontal"]
"""A vertical loop with its gap at the top or at the bottom, or a horizontal one."""

AZIMUTHS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
"""Zero is in the plane of a vertical loop, and towards the gap of a horizontal one."""

_PATH_START, _PATH_STEP = 1e-6, 0.15  # The first t on the path, and the step in ln t.
_PATH_DECAY = 12.0  # The path ends where the wave from the lowest point has fallen by exp(−2 × this).
_TURNED: dict[Stance, Floats] = {  # The rows say where the loop's own x, y and z point, with z up at the site.
    "top": np.eye(3),
    "bottom": np.diag([1.0, -1.0, -1.0]),
    "horizontal": np.roll(np.eye(3), 1, axis=1),
}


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
    """A loop's plane waves. They depend on neither soil nor height, so one set serves a whole range of heights."""

    def __init__(self, currents: Currents, stance: Stance, lowest: float, highest: float) -> None:
        self._omega = 2 * math.pi * currents.frequency
        self._k = self._omega / C_0
        self._places = self._k * currents.middles @ _TURNED[stance]
        self._elements = currents.elements @ _TURNED[stance]

        # Along w = 1 − jt the integrand decays without oscillating, and meets no pole or branch cut.
        end = _PATH_DECAY / (self._k * lowest / 2)
        t = np.exp(np.arange(math.log(_PATH_START), math.log(end) + _PATH_STEP, _PATH_STEP))
        self._path = np.asarray(1 - 1j * t, dtype=complex)
        _, (te, tm) = self._waves(self._path)
        # By reciprocity, the loop receives a reflected wave as it sends one down towards the opposite azimuth.
        self._returns = [
            1j * t * _PATH_STEP * sign * (each * np.roll(each, len(AZIMUTHS) // 2, axis=1)).mean(axis=1)
            for sign, each in ((-1, te), (1, tm))
        ]

        nodes, weights = roots_legendre(64 + math.ceil(8 * self._k * highest))  # Each lobe needs several.
        self.elevations: Floats = (nodes + 1) * math.pi / 4
        self._weights = weights * math.pi / 4 * np.cos(self.elevations)
        self._sines = np.sin(self.elevations).astype(complex)
        self._up, self._down = self._waves(self._sines)
        # In free space the gain has a mean of one over the sphere, which makes this scale η₀k²/4πG.
        self._scale = 2 / float(self._weights @ np.sum(np.abs([*self._up, *self._down]) ** 2, axis=0).mean(axis=1))

    def over(self, soil: Soil, height: float) -> Effect:
        """The effect of `soil`, with the loop's centre `height` metres above it.

        Let w be the cosine of a wave's angle from the vertical, ε = ε_r − jσ/ωε₀, and w₁ = √(ε − 1 + w²). F↑ is the
        wave that one volt at the gap sends up, F↓ the one that goes down, and F↓′ that on the opposite azimuth.

            Γ_TE = e (w − w₁)/(w + w₁),    Γ_TM = e (εw − w₁)/(εw + w₁),    e = exp(−2jkhw),
            ρ = −(jη₀k²/4πG) ∫₀^∞ (Γ_TM F↓F↓′ − Γ_TE F↓F↓′) dt,    along w = 1 − jt,
            gain = η₀k² Σ abs(F↑ + Γ F↓)² / [4πG (1 + Re ρ)],    summed over TE and TM.

        ρ is averaged over all azimuths. The sky's share is the gain's integral over the upper half sphere, over 4π.

        Range: A height h between `lowest` and `highest`, with the loop as far from the soil as the module requires.
        Reference: Sommerfeld's integral, as a spectrum of plane waves with Fresnel's coefficients.
        Check: NEC-2 in 27 cases, by benchmarks/ground.py. No measurement has checked it.
        """
        te, tm = self._reflected(self._path, soil, height)
        change = -self._scale * complex(te @ self._returns[0] + tm @ self._returns[1])
        parts = zip(self._up, self._down, self._reflected(self._sines, soil, height), strict=True)
        power = np.sum([np.abs(up + back[:, None] * down) ** 2 for up, down, back in parts], axis=0)
        gain = self._scale * power / (1 + change.real)
        return Effect(change, float(self._weights @ gain.mean(axis=1)) / 2, gain)

    def _waves(self, w: Complexes) -> list[tuple[Complexes, Complexes]]:
        """The TE and TM parts of F, upwards and downwards, for each cosine `w` from the vertical and each azimuth."""
        u, cos, sin = np.sqrt(1 - w**2)[:, None], np.cos(AZIMUTHS), np.sin(AZIMUTHS)
        # The phase is a level part times a vertical one, and the opposite azimuth has the inverse of the level part.
        half = len(AZIMUTHS) // 2
        level = np.exp(1j * u[..., None] * (np.column_stack([cos, sin])[:half] @ self._places[:, :2].T))
        level = np.concatenate([level, 1 / level], axis=1)
        waves = []
        for z in (w[:, None], -w[:, None]):
            f = level @ (np.exp(1j * z * self._places[:, 2])[..., None] * self._elements)
            waves.append((f[..., 1] * cos - f[..., 0] * sin, z * (f[..., 0] * cos + f[..., 1] * sin) - u * f[..., 2]))
        return waves

    def _reflected(self, w: Complexes, soil: Soil, height: float) -> tuple[Complexes, Complexes]:
        """Fresnel's TE and TM coefficients, with the delay of the way down and back."""
        epsilon = soil.permittivity - 1j * soil.conductivity / (self._omega * EPSILON_0)
        inside, delay = np.sqrt(epsilon - 1 + w**2), np.exp(-2j * self._k * height * w)
        return delay * (w - inside) / (w + inside), delay * (epsilon * w - inside) / (epsilon * w + inside)
