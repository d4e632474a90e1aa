"""The circuits on the simulated bench, as plain impedances and chain matrices."""

from dataclasses import dataclass, replace

import numpy as np

from loopbench.arrays import Complexes, Floats

Z0 = 50.0
OPEN = 1e12
LIGHT = 299_792_458.0
_DB_PER_100_M = 868.6  # For a loss of one neper in each metre.


@dataclass(frozen=True)
class Device:
    """A loop or a capacitor, in SI units. Its losses hold at `frequency`, and follow their usual laws from there.

    `circuit` is coupled, parallel, series, bare, capacitor or resistor. For a capacitor, `inductance` is its leads'.
    `mutual` and `feed_inductance` belong to a coupling loop, and the latter also to a parallel circuit's leads.
    `air_inductance` is what a winding has without its core. `joint_resistance` is the same at every frequency.
    """

    circuit: str
    frequency: float = 1e7
    inductance: float = 0.0
    capacitance: float = 0.0
    radiation_resistance: float = 0.0
    loss_resistance: float = 0.0
    feed_inductance: float = 0.0
    mutual: float = 0.0
    core_resistance: float = 0.0
    air_inductance: float = 0.0
    joint_resistance: float = 0.0

    def across_winding(self) -> "Device":
        """What probes meet. A link-fed winding is a tank, whose link is left open."""
        return replace(self, circuit="parallel", feed_inductance=0.0) if self.circuit == "coupled" else self

    def impedance(self, f: Floats) -> Complexes:
        s, u = 2j * np.pi * f, f / self.frequency
        if self.circuit == "resistor":
            return np.full(len(f), self.loss_resistance, dtype=complex)
        loss = self.loss_resistance * np.sqrt(u) + self.core_resistance * u**2 + self.joint_resistance
        coil = self.radiation_resistance * u**4 + loss + s * self.inductance
        if self.circuit in ("bare", "parallel"):
            return np.asarray(s * self.feed_inductance + coil / (1 + s * self.capacitance * coil))
        ring = coil + 1 / (s * self.capacitance)
        return np.asarray(
            s * self.feed_inductance - (s * self.mutual) ** 2 / ring if self.circuit == "coupled" else ring
        )


@dataclass(frozen=True)
class Cable:
    """`loss` is in dB per 100 m at 10 MHz."""

    length: float = 0.0
    velocity_factor: float = 0.66
    impedance: float = Z0
    loss: float = 4.6

    def chain(self, f: Floats) -> Complexes:
        phase = 2j * np.pi * f / (self.velocity_factor * LIGHT)
        ratio = np.sqrt(1 + 2 * (1 + 1j) * self.loss / _DB_PER_100_M * np.sqrt(f / 1e7) / phase)
        along, z = phase * ratio * self.length, self.impedance * ratio
        return _matrix(np.cosh(along), z * np.sinh(along), np.sinh(along) / z, np.cosh(along))


@dataclass(frozen=True)
class Fixture:
    """What holds a part: `length` of 50 Ω coax from each port, then stray capacitance across it and leads to it."""

    length: float = 0.0
    capacitance: float = 0.0
    inductance: float = 0.0

    def holding(self, impedance: Complexes, f: Floats) -> Complexes:
        """The impedance at the end of the coax."""
        s = 2j * np.pi * f
        inner = impedance + s * self.inductance
        return np.asarray(inner / (1 + s * self.capacitance * inner))

    def line(self, f: Floats) -> Complexes:
        return Cable(self.length).chain(f)


def in_series(impedance: Complexes) -> Complexes:
    return _matrix(1, impedance, 0, 1)


def in_shunt(impedance: Complexes) -> Complexes:
    return _matrix(1, 0, 1 / (impedance + 1e-15), 1)


def scattering(chain: Complexes, far: Complexes | float = 0.0) -> tuple[Complexes, Complexes]:
    """The waves that come back and go on, for a unit wave sent in, with the reflection `far` on the second port."""
    (a, b), (c, d) = np.moveaxis(chain, 0, -1)
    voltage, current = a * (1 + far) + b / Z0 * (1 - far), c * Z0 * (1 + far) + d * (1 - far)
    return (voltage - current) / (voltage + current), 2 / (voltage + current)


def _matrix(*entries: Complexes | float) -> Complexes:
    return np.stack(np.broadcast_arrays(*entries), axis=-1).reshape(-1, 2, 2).astype(complex)
