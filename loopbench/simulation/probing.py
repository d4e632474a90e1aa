"""A generator that feeds the device through a sense resistor, with an oscilloscope's probe on each side of that."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.simulation.circuits import Z0


@dataclass(frozen=True)
class Probe:
    """A passive probe, as its tip loads the circuit.

    Attributes:
        series, tangent: The resistance of its cable, which is in series with its capacitance, and that one's loss.
        factor: What it passes on, over what the oscilloscope takes it to. It is 10 for a 1x probe on a 10x channel.
        compensation: The share by which its capacitive divider, which rules above `corner` hertz, passes too much.
    """

    resistance: float = 10e6
    capacitance: float = 15e-12
    series: float = 50.0
    tangent: float = 0.003
    factor: float = 1.0
    compensation: float = 0.0
    corner: float = 1.3e3

    def admittance(self, f: Floats) -> Complexes:
        lossy = 2j * np.pi * f * self.capacitance * (1 - 1j * self.tangent)
        return np.asarray(1 / self.resistance + lossy / (1 + lossy * self.series))

    def response(self, f: Floats) -> Complexes:
        return np.asarray(self.factor * (1 + self.compensation * 1j * f / (self.corner + 1j * f)))


@dataclass(frozen=True)
class Probing:
    """`stray` is the capacitance across the resistor. With `swapped`, each probe is on the other's channel.

    A link-fed device is probed across its winding, unless `on_link` says otherwise.
    """

    sense: float = 10e3
    stray: float = 0.25e-12
    probes: tuple[Probe, Probe] = field(default=(Probe(), Probe()))
    swapped: bool = False
    on_link: bool = False

    def divided(self, impedance: Complexes, f: Floats) -> tuple[Complexes, Complexes]:
        """The voltages before the resistor and across this impedance, for each volt behind the generator's 50 Ω."""
        lower = impedance / (1 + impedance * self.probes[1].admittance(f))
        both = lower + 1 / (1 / self.sense + 2j * np.pi * f * self.stray)
        first = 1 / (1 + Z0 * (1 / both + self.probes[0].admittance(f)))
        return first, first * lower / both

    def joined(self, f: Floats) -> tuple[Complexes, Complexes]:
        """The same with both tips on the generator."""
        both = np.asarray(1 / (1 + Z0 * sum(probe.admittance(f) for probe in self.probes)))
        return both, both

    def beyond(self, chain: Complexes, f: Floats) -> tuple[Complexes, Complexes]:
        """The same at the two ends of a two-port, which only the second probe loads."""
        (a, b), (c, d) = np.moveaxis(chain, 0, -1)
        near, far = (probe.admittance(f) for probe in self.probes)
        voltage, current = a + b * far, c + d * far
        emf = voltage + Z0 * (current + near * voltage)
        return voltage / emf, 1 / emf

    def passed_on(self, tips: tuple[Complexes, Complexes], f: Floats) -> Sequence[Complexes]:
        """What channels 1 and 2 take to be at their tips."""
        seen = [tip * probe.response(f) for tip, probe in zip(tips, self.probes, strict=True)]
        return seen[::-1] if self.swapped else seen
