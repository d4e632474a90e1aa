"""Coax from the telegrapher's equations, and lumped parts, as chain matrices. It shares no code with the fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from loopbench.arrays import Complexes, Floats

LIGHT = 299792458.0

Part = Callable[[Floats], Complexes]
"""A two-port: its ABCD matrix at each frequency, in an array of shape (points, 2, 2)."""

TYPES = {
    "RG174": (50.0, 0.66, 0.036),
    "RG58": (50.0, 0.66, 0.016),
    "RG213": (50.0, 0.66, 0.007),
    "RG59": (75.0, 0.66, 0.012),
}
"""The nominal impedance, the velocity factor, and the conductors' α/β at 10 MHz."""
FIFTY_OHM = ("RG174", "RG58", "RG213")


@dataclass(frozen=True)
class Line:
    """A length of coax. `impedance` and `velocity` are what perfect conductors would give; `skin` is α/β at 10 MHz."""

    kind: str
    metres: float
    impedance: float
    velocity: float
    skin: float
    loss_tangent: float = 3e-4

    @property
    def delay(self) -> float:
        """The round trip, in seconds."""
        return 2 * self.metres / (self.velocity * LIGHT)

    def __call__(self, f: Floats) -> Complexes:
        omega, speed = 2 * np.pi * f, self.velocity * LIGHT
        inductance, capacitance = self.impedance / speed, 1 / (self.impedance * speed)
        # The field inside a conductor stores as much as it dissipates, so the skin's reactance equals its resistance.
        resistance = 2 * self.skin * omega * inductance * np.sqrt(1e7 / f)
        along = (1 + 1j) * resistance + 1j * omega * inductance
        across = omega * capacitance * (self.loss_tangent + 1j)
        impedance = np.sqrt(along / across)
        angle = impedance * across * self.metres
        return _matrix(np.cosh(angle), impedance * np.sinh(angle), np.sinh(angle) / impedance, np.cosh(angle))


def coax(rng: Generator, kinds: Sequence[str], metres: float) -> Line:
    """One of `kinds` as it is made: the impedance within 3 %, the velocity within 1.5 % and the loss within 15 %."""
    kind = str(rng.choice(kinds))
    impedance, velocity, skin = np.array(TYPES[kind]) * (1 + rng.uniform(-1, 1, 3) * [0.03, 0.015, 0.15])
    return Line(kind, metres, float(impedance), float(velocity), float(skin), rng.uniform(2e-4, 5e-4))


def in_series(impedance: Callable[[Floats], Complexes | complex]) -> Part:
    return lambda f: _matrix(np.ones_like(f), impedance(f), 0, 1)


def in_shunt(admittance: Callable[[Floats], Complexes | complex]) -> Part:
    return lambda f: _matrix(np.ones_like(f), 0, admittance(f), 1)


def pad(decibels: float) -> Part:
    """A resistive attenuator for 50 Ω."""
    nepers = decibels * np.log(10) / 20
    return lambda f: _matrix(
        np.full_like(f, np.cosh(nepers)), 50 * np.sinh(nepers), np.sinh(nepers) / 50, np.cosh(nepers)
    )


def chain(parts: Sequence[Part], f: Floats) -> Complexes:
    """The parts in order, from the analyser to the load."""
    whole = _matrix(np.ones_like(f), 0, 0, 1)
    for part in parts:
        whole = whole @ part(f)
    return whole


def seen_through(parts: Sequence[Part], f: Floats, load: Complexes) -> Complexes:
    """The impedance at the analyser's end."""
    (a, b), (c, d) = chain(parts, f).transpose(1, 2, 0)
    return (a * load + b) / (c * load + d)


def seen_from_load(parts: Sequence[Part], frequency: float) -> complex:
    """The impedance that the load sees, looking back at a 50 Ω analyser."""
    (a, b), (c, d) = chain(parts, np.array([frequency]))[0]
    return complex((d * 50 + b) / (c * 50 + a))


def scattering(parts: Sequence[Part], f: Floats) -> Complexes:
    """The S matrix of reciprocal parts between 50 Ω ports."""
    (a, b), (c, d) = chain(parts, f).transpose(1, 2, 0)
    b, c = b / 50, c * 50
    return _matrix(a + b - c - d, 2, 2, d + b - c - a) / (a + b + c + d)[:, None, None]


def _matrix(*entries: Complexes | Floats | complex) -> Complexes:
    return np.stack(np.broadcast_arrays(*entries), axis=-1).astype(complex).reshape(-1, 2, 2)
