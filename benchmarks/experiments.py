"""Added capacitors and the Wheeler cap on random simulated loops: python -m benchmarks.experiments [COUNT]"""

import sys
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from skrf import Network

from benchmarks.loops import spread
from loopbench import Quantity, characterize


@dataclass(frozen=True)
class Ring:
    """A coupled loop whose loss is partly the conductor's and partly the capacitor's, as they are at `frequency`."""

    frequency: float
    inductance: float
    capacitance: float
    radiation: float
    conductor: float
    capacitor_q: float
    mutual: float
    added: float = 0.0
    leads: float = 0.0

    def sweep(self, rng: Generator) -> Network:
        centre = 1 / (2 * np.pi * np.sqrt(self.inductance * (self.capacitance + self.added)))
        centre /= np.sqrt(1 + (2 * np.pi * centre) ** 2 * self.leads * self.added**2 / (self.capacitance + self.added))
        width = (self.radiation + self.conductor) / (np.pi * self.inductance) + 2 * centre / self.capacitor_q
        f = centre + width * np.linspace(-6, 6, 201)
        s, u = 2j * np.pi * f, f / self.frequency
        across = s * self.capacitance * (1 - 1j / self.capacitor_q) + s * self.added / (
            1 + s**2 * self.leads * self.added
        )
        ring = self.radiation * u**4 + self.conductor * np.sqrt(u) + s * self.inductance + 1 / across
        z = s * 0.4e-6 - (s * self.mutual) ** 2 / ring
        return Network(f=f, s=(z - 50) / (z + 50) + 5e-4 * (rng.normal(size=(len(f), 2)) @ [1, 1j]), f_unit="Hz")


def ring(rng: Generator) -> tuple[Ring, float]:
    """A loop and its efficiency."""
    frequency, inductance, efficiency = spread(rng, 7e6, 22e6), spread(rng, 1.5e-6, 4e-6), rng.uniform(0.15, 0.75)
    omega, q, share = 2 * np.pi * frequency, spread(rng, 300, 1500), rng.uniform(0.05, 0.6)
    total = omega * inductance / q
    mutual = np.sqrt(spread(rng, 0.6, 1.2) * total * (50 + (omega * 0.4e-6) ** 2 / 50)) / omega
    losses = (efficiency * total, (1 - efficiency) * (1 - share) * total, q / ((1 - efficiency) * share))
    return Ring(frequency, inductance, 1 / (omega**2 * inductance), *losses, mutual), efficiency


def added(seed: int) -> tuple[Quantity, float]:
    """One part of 2 %, with up to 20 nH of leads."""
    rng = np.random.default_rng([6, seed])
    loop = ring(rng)[0]
    nominal = loop.capacitance * rng.uniform(0.3, 2)
    second = replace(loop, added=nominal * rng.uniform(0.98, 1.02), leads=rng.uniform(0, 20e-9))
    return characterize(loop.sweep(rng), added=[(f"{nominal}+-2%", second.sweep(rng))])[0]["L_A"], loop.inductance


def capped(seed: int) -> tuple[Quantity, float]:
    """The cap takes up to 12 % of the inductance, or adds up to 6 % of capacitance, and changes the loss by 2 %."""
    rng = np.random.default_rng([7, seed])
    loop, efficiency = ring(rng)
    changes = [
        {"inductance": loop.inductance * rng.uniform(0.88, 1)},
        {"capacitance": loop.capacitance * rng.uniform(1, 1.06)},
    ]
    second = replace(loop, radiation=0.0, conductor=loop.conductor * rng.uniform(0.98, 1.02), **changes[seed % 2])
    return characterize(loop.sweep(rng), capped=second.sweep(rng))[0]["efficiency"], efficiency


def main(count: int = 300) -> None:
    print("| Experiment | Result | Median error | Median u | 2u covers |\n|---|---|---|---|---|")
    for name, result, trial in (("Added capacitor", "L_A", added), ("Wheeler cap", "efficiency", capped)):
        error, u = np.array([(abs(q.value / truth - 1), q.u / truth) for q, truth in map(trial, range(count))]).T
        print(f"| {name} | {result} | {np.median(error):.2%} | {np.median(u):.2%} | {np.mean(error <= 2 * u):.1%} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
