"""A transmitting loop that faces the simulated device on its axis, as a two-port."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ellipe, ellipk

from loopbench.arrays import Complexes, Floats
from loopbench.simulation.circuits import LIGHT, Device, in_series, in_shunt, scattering

_MU_0 = 4e-7 * np.pi
_COPPER = 5.8e7
_PITCH = 1.1  # Of the transmitting loop's turns, in conductor diameters.


@dataclass(frozen=True)
class Induction:
    """Sizes are in SI units.

    Attributes:
        effective_area, diameter: The device's N·µ_eff·A, and its winding's diameter.
        spread: The RMS distance of the device's magnetic moment from its middle, along the axis.
        terminals: "feed" reads the device as it is built. "winding" takes its tuning away, and reads its two ends.
        winding_capacitance: What is then left across them.
    """

    probe_diameter: float
    probe_conductor: float
    distance: float
    effective_area: float
    diameter: float
    probe_turns: int = 1
    probe_resistor: float = 0.0
    spread: float = 0.0
    terminals: str = "feed"
    winding_capacitance: float = 0.0

    def chain(self, device: Device, f: Floats) -> Complexes:
        """From the transmitting loop's terminals to the device's."""
        s: Complexes = np.asarray(2j * np.pi * f)
        if self.terminals == "winding":
            device = replace(device, circuit="bare", capacitance=self.winding_capacitance, feed_inductance=0.0)
        coil = replace(device, circuit="bare", capacitance=0.0, feed_inductance=0.0).impedance(f)
        chain = _transformer(self._probe(f), s * self._mutual(f), coil)
        if device.circuit in ("series", "coupled"):
            chain = chain @ in_series(np.asarray(1 / (s * device.capacitance)))
        else:
            chain = chain @ in_shunt(np.asarray(1 / (s * device.capacitance + 1e-15)))
        if device.circuit == "coupled":
            return chain @ _transformer(0 * s, s * device.mutual, s * device.feed_inductance)
        return chain @ in_series(s * device.feed_inductance)

    def transfer(self, device: Device, f: Floats) -> Complexes:
        """The voltage across 50 Ω for each volt behind the generator's 50 Ω."""
        return np.asarray(scattering(self.chain(device, f))[1] / 2)

    def _probe(self, f: Floats) -> Complexes:
        radius, wire, turns = self.probe_diameter / 2, self.probe_conductor / 2, self.probe_turns
        inductance = turns * _maxwell(radius, radius, wire)
        inductance += sum(2 * (turns - k) * _maxwell(radius, radius, 2 * k * _PITCH * wire) for k in range(1, turns))
        skin = (1 + 1j) * np.sqrt(np.pi * f * _MU_0 / _COPPER) * turns * radius / wire
        return np.asarray(self.probe_resistor + skin + 2j * np.pi * f * inductance)

    def _mutual(self, f: Floats) -> Complexes:
        """Maxwell's static value, and what the delay adds to it, at three places along the axis."""
        a, b, k = self.probe_diameter / 2, self.diameter / 2, 2 * np.pi * f[:, None] / LIGHT
        cosine = np.cos(np.linspace(0, 2 * np.pi, 64, endpoint=False))
        total = np.zeros(len(f), dtype=complex)
        for place, share in ((-(3**0.5), 1 / 6), (0.0, 2 / 3), (3**0.5, 1 / 6)):
            z = self.distance + place * self.spread
            r = np.sqrt(a * a + b * b + z * z - 2 * a * b * cosine)
            delayed = np.pi * _MU_0 * a * b * np.mean(cosine * np.expm1(-1j * k * r) / r, axis=1)
            total += share * (_maxwell(a, b, z) + delayed)
        return np.asarray(total * self.probe_turns * self.effective_area / (np.pi * b * b), dtype=complex)


def _maxwell(a: float, b: float, z: float) -> float:
    m = 4 * a * b / ((a + b) ** 2 + z * z)
    return float(_MU_0 * np.sqrt(a * b / m) * ((2 - m) * ellipk(m) - 2 * ellipe(m)))


def _transformer(first: Complexes, mutual: Complexes, second: Complexes) -> Complexes:
    return in_series(first - mutual) @ in_shunt(mutual) @ in_series(second - mutual)
