"""A simulated loop behind an imperfect analyser, a long cable and a fixture: python -m benchmarks.calibration [COUNT]

The set-up is built from scikit-rf's circuit elements, and shares no code with the correction.

The cable is 30 m of RG58. Every sweep has noise of 3e-4, and the standards have 101 points over 3 to 30 MHz. Perturbed
standards have a load within 1 %, offsets within 25 ps and a short of up to 30 mΩ, and are taken as ideal.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from skrf import Frequency, Network
from skrf.media import DefinedGammaZ0, DistributedCircuit

from benchmarks.loops import spread
from loopbench import Correction, calibrate, characterize
from loopbench.arrays import Complexes, Floats

WIDE = np.linspace(3e6, 30e6, 101)
Part = Callable[[Floats], Network]


def port(f: Floats) -> DefinedGammaZ0:
    return DefinedGammaZ0(Frequency.from_f(f, unit="Hz"), z0=50)


def one_port(f: Floats, s: Complexes | complex) -> Network:
    return Network(f=f, s=np.broadcast_to(s, f.shape).astype(complex), f_unit="Hz")


def analyser(f: Floats) -> Network:
    """Directivity 0.06, source match 0.12 and tracking 0.8, each with a delay of its own."""
    directivity, match, one_way = (
        size * np.exp(-2j * np.pi * f * delay) for size, delay in ((0.06j, 2e-9), (0.12, 4e-9), (0.9, 1.5e-9))
    )
    return Network(f=f, s=np.array([[directivity, one_way], [one_way, match]]).transpose(2, 0, 1), f_unit="Hz")


def cable(f: Floats, metres: float = 30.0) -> Network:
    """Like RG58 of 51.5 Ω: a velocity factor of 0.66, and 4.6 dB per 100 m at 10 MHz."""
    skin, speed = 0.52 * np.sqrt(f / 1e7), 0.66 * 299792458
    inductance, capacitance = 51.5 / speed + skin / (2 * np.pi * f), 1 / (51.5 * speed)
    leak = 2 * np.pi * f * capacitance * 2e-4
    frequency = Frequency.from_f(f, unit="Hz")
    return DistributedCircuit(frequency, z0_port=50, R=skin, L=inductance, C=capacitance, G=leak).line(metres, "m")


def fixture(f: Floats) -> Network:
    return port(f).shunt_capacitor(4e-12) ** port(f).resistor(0.2) ** port(f).inductor(60e-9)


def loop(f: Floats, f_0: float, q: float, beta: float = 1.2) -> Network:
    feed = 2 * np.pi * f_0 * 0.5e-6
    z = 1j * feed * f / f_0 + beta * (50 + feed**2 / 50) * (f / f_0) ** 2 / (1 + 1j * q * (f / f_0 - f_0 / f))
    return one_port(f, (z - 50) / (z + 50))


@dataclass(frozen=True)
class Bench:
    rng: Generator
    noise: float = 3e-4

    def read(self, end: Network, *parts: Part) -> Network:
        """`end` behind the analyser and then these parts."""
        for part in reversed((analyser, *parts)):
            end = part(end.f) ** end
        return one_port(end.f, end.s[:, 0, 0] + self.noise * (self.rng.normal(size=(len(end.f), 2)) @ [1, 1j]))

    def ends(self, name: str, *parts: Part) -> dict[str, Network]:
        return {f"{name}_{end}": self.read(one_port(WIDE, s), *parts) for end, s in (("open", 1), ("short", -1))}

    def standards(self, *parts: Part, perturbed: bool = False, f: Floats = WIDE) -> dict[str, Network]:
        """Perturbed, they have a load within 1 %, offsets within 25 ps, and a short of up to 30 mΩ."""
        off, omega = self.rng.uniform(-1, 1, 5) * perturbed, 2 * np.pi * f
        true = {
            "short": -np.exp(-2j * omega * 25e-12 * off[0] - 1.2e-3 * abs(off[1])),
            "open": np.exp(-2j * omega * 25e-12 * off[2]),
            "load": 0.005 * off[3] + 1j * omega * 25e-12 * off[4],
        }
        return {name: self.read(one_port(f, s), *parts) for name, s in true.items()}


def trial(seed: int, at_feed: bool, perturbed: bool, drift: float | None = None) -> tuple[float, float]:
    """The relative error of Q_0 and its relative u, calibrated at the feed point or at the analyser."""
    rng = np.random.default_rng([4, seed])
    bench, f_0, q = Bench(rng), spread(rng, 3.6e6, 29e6), spread(rng, 200, 2500)
    zoom = f_0 * (1 + np.linspace(-5, 5, 201) / q)
    sweep = bench.read(loop(zoom, f_0, q, spread(rng, 0.5, 2)), cable, fixture)
    cal = calibrate(**bench.standards(*[cable] * at_feed, perturbed=perturbed))
    removed = {"cable": "none"} if at_feed else bench.ends("cable", cable)
    correction = Correction(cal=cal, **removed, **bench.ends("fixture", cable, fixture), analyser_error=drift)
    found = characterize(sweep, correction=correction)[0]["Q_0"]
    return found.value / q - 1, found.u / q


def main(count: int = 200) -> None:
    print("| Calibrated at | Standards | Largest error of Q_0 | Median u | 2u covers |\n|---|---|---|---|---|")
    for at_feed in (True, False):
        for perturbed in (False, True):
            error, u = np.abs([trial(seed, at_feed, perturbed) for seed in range(count)]).T
            where = "the feed point" if at_feed else "the analyser, with the cable measured"
            figures = f"{error.max():.2%} | {np.median(u):.2%} | {np.mean(error <= 2 * u):.1%}"
            print(f"| {where} | {'perturbed' if perturbed else 'exact'} | {figures} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
