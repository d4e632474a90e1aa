"""Added capacitors and the Wheeler cap on random simulated loops: python -m benchmarks.experiments [COUNT] [SUBSTRING]

The loops, leads and caps are built from circuit laws and magnetostatics, and share no code with the analysis.

Every sweep has noise and analyser error. Short leads are 2 to 20 nH, and clip leads 60 to 200 nH. Both are a line of
350 to 600 Ω, with its capacitance. Where `--added-leads` is given, it is right to within a quarter.

The cap is a sphere or a flat box, whose detuning and wall loss come from its magnetostatic field. Mesh has 6 to 21
times copper's surface resistance. The loop's size is given in half of the cases. The cap that only adds capacitance
adds up to 6 %, and has no loss.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk, lpmv
from skrf import Network

from benchmarks.benches import COPPER, MU_0, Path, read
from benchmarks.effects import Outcome
from benchmarks.lines import LIGHT
from benchmarks.loops import spread
from loopbench import InputError, Loop, Result, characterize
from loopbench.arrays import Complexes, Floats

FEED = 0.4e-6
"""The coupling loop's inductance."""
SHORT, CLIPS = (2e-9, 20e-9), (60e-9, 200e-9)
"""The inductance of a part's own leads, and of clip leads."""
SHEET, MESH = (1.0, 1.5), (6.0, 21.0)
"""The surface resistance of copper sheet with its seams, and of galvanised mesh, over that of copper."""
CAUSES = frozenset({"added-disagree"})
"""The warnings that excuse a miss."""


@dataclass(frozen=True)
class Ring:
    """A coupled loop whose loss is partly the conductor's and partly the capacitor's, as they are at `frequency`.

    The `added` capacitor is at the end of `leads`, which have half of their own capacitance at each end.
    """

    frequency: float
    inductance: float
    capacitance: float
    radiation: float
    conductor: float
    capacitor_q: float
    mutual: float
    added: float = 0.0
    leads: float = 0.0
    lead_capacitance: float = 0.0

    def sweep(self, rng: Generator) -> Network:
        """As a perfect analyser shows it, but for noise."""
        f = self._frequencies()
        z = self._impedance(f)
        return Network(f=f, s=(z - 50) / (z + 50) + 5e-4 * (rng.normal(size=(len(f), 2)) @ [1, 1j]), f_unit="Hz")

    def measured(self, rng: Generator) -> Network:
        """With an analyser's residual errors too, drawn anew for each sweep."""
        f = self._frequencies()
        return read(rng, f, self._impedance(f), Path(), {}, {}).network

    def _round_the_loop(self, f: Floats) -> Complexes:
        s, u, half = 2j * np.pi * f, f / self.frequency, self.lead_capacitance / 2
        branch = s * half + s * (self.added + half) / (1 + s**2 * self.leads * (self.added + half))
        across = s * self.capacitance * (1 - 1j / self.capacitor_q) + branch
        return np.asarray(self.radiation * u**4 + self.conductor * np.sqrt(u) + s * self.inductance + 1 / across)

    def _impedance(self, f: Floats) -> Complexes:
        s = 2j * np.pi * f
        return np.asarray(s * FEED - (s * self.mutual) ** 2 / self._round_the_loop(f), complex)

    def _frequencies(self) -> Floats:
        near = 1 / (2 * np.pi * np.sqrt(self.inductance * (self.capacitance + self.added)))
        centre = brentq(lambda f: self._round_the_loop(np.array([f]))[0].imag, 0.7 * near, 1.1 * near)
        width = (self.radiation + self.conductor) / (np.pi * self.inductance) + 2 * centre / self.capacitor_q
        return np.asarray(centre + width * np.linspace(-6, 6, 201))


def _mutual(rng: Generator, omega: float, resistance: float) -> float:
    """For a coupling of 0.6 to 1.2."""
    return float(np.sqrt(spread(rng, 0.6, 1.2) * resistance * (50 + (omega * FEED) ** 2 / 50)) / omega)


def ring(rng: Generator) -> tuple[Ring, float]:
    """A loop and its efficiency."""
    frequency, inductance, efficiency = spread(rng, 7e6, 22e6), spread(rng, 1.5e-6, 4e-6), rng.uniform(0.15, 0.75)
    omega, q, share = 2 * np.pi * frequency, spread(rng, 300, 1500), rng.uniform(0.05, 0.6)
    total = omega * inductance / q
    mutual = _mutual(rng, omega, total)
    losses = (efficiency * total, (1 - efficiency) * (1 - share) * total, q / ((1 - efficiency) * share))
    return Ring(frequency, inductance, 1 / (omega**2 * inductance), *losses, mutual), efficiency


@dataclass(frozen=True)
class Trial:
    """What `characterize` made of an experiment, and the true value of the quantity that it is for."""

    result: Result
    quantity: str
    truth: float


def added(
    rng: Generator, leads: tuple[float, float], parts: int = 1, tolerance: float = 0.02, told: bool = False
) -> Trial:
    """One part of 0.3 to 2 times the tuning capacitance, or several that run from about half of it to about four times.

    The leads are a line of 350 to 600 Ω, and lie up to a tenth differently for each part. A user who has `told` their
    inductance is right to within a quarter.
    """
    loop, inductance, impedance = ring(rng)[0], rng.uniform(*leads), rng.uniform(350, 600)
    sizes = [rng.uniform(0.3, 2)] if parts == 1 else np.geomspace(rng.uniform(0.3, 0.8), rng.uniform(2, 5), parts)
    pairs = []
    for size in sizes:
        nominal, laid = size * loop.capacitance, inductance * rng.uniform(0.9, 1.1)
        actual = nominal * (1 + rng.uniform(-tolerance, tolerance))
        second = replace(loop, added=actual, leads=laid, lead_capacitance=inductance / impedance**2)
        pairs.append((f"{nominal}+-{tolerance:%}", second.measured(rng)))
    typed = inductance * rng.uniform(0.8, 1.25) if told else None
    return Trial(characterize(loop.measured(rng), added=pairs, added_leads=typed)[0], "L_A", loop.inductance)


def _sphere(radius: float, reach: float) -> float:
    """The inductance that a ring loses at the centre of a conducting sphere of radius `reach`."""
    n = np.arange(1, 40, 2)
    return float(MU_0 * np.pi * radius * np.sum((radius / reach) ** (2 * n + 1) * lpmv(1, n, 0) ** 2 / (n * (n + 1))))


def _flat_box(radius: float, reach: float) -> float:
    """The same between two walls that are `reach` from its plane, by Maxwell's mutual inductance with its images."""
    n = np.arange(1, 40)
    m = 1 / (1 + (n * reach / radius) ** 2)
    mutual = MU_0 * radius * ((2 - m) * ellipk(m) - 2 * ellipe(m)) / np.sqrt(m)
    return float(-2 * np.sum((-1.0) ** n * mutual))


def capped(rng: Generator, walls: tuple[float, float], told: str | None = None) -> Trial:
    """A copper ring 0.6 to 1.6 m across and 0.12 to 0.25 wavelengths round, whose size half of the users give.

    The cap is a sphere of 1.5 to 3 times the ring's radius, or a flat box whose walls are 1 to 2.5 radii away. Their
    loss follows from Wheeler's rule: it is the surface resistance over µ₀, times the rate at which the inductance
    grows as they recede. The cap also adds to the ring's own capacitance.
    """
    radius, tube, size = spread(rng, 0.3, 0.8), rng.uniform(0.005, 0.014), rng.uniform(0.12, 0.25)
    omega, inductance = size * LIGHT / radius, float(MU_0 * radius * (np.log(8 * radius / tube) - 2))
    surface, capacitor_q = float(np.sqrt(omega * MU_0 / (2 * COPPER))), spread(rng, 1500, 8000)
    radiation, conductor = 20 * np.pi**2 * size**4, surface * radius / tube * rng.uniform(1.1, 2.5)
    total = radiation + conductor + omega * inductance / capacitor_q
    tuned = (omega / (2 * np.pi), inductance, 1 / (omega**2 * inductance))
    loop = Ring(*tuned, radiation, conductor, capacitor_q, _mutual(rng, omega, total))

    shape, nearest, furthest = (_sphere, 1.5, 3.0) if rng.random() < 0.5 else (_flat_box, 1.0, 2.5)
    reach = radius * spread(rng, nearest, furthest)
    taken, rate = shape(radius, reach), (shape(radius, 0.999 * reach) - shape(radius, 1.001 * reach)) / (0.002 * reach)
    own_capacitance = 8e-12 * radius
    under = replace(
        loop,
        radiation=0.0,
        inductance=inductance - taken,
        capacitance=loop.capacitance + own_capacitance * taken / inductance * rng.uniform(0.5, 2),
        conductor=conductor + spread(rng, *walls) * surface * rate / MU_0,
    )
    known = Loop(diameter=2 * radius, conductor=2 * tube) if rng.random() < 0.5 else None
    result = characterize(loop.measured(rng), known, capped=under.measured(rng), cap_walls=told)[0]
    return Trial(result, "efficiency", radiation / total)


def capacitive_cap(rng: Generator) -> Trial:
    """A cap that only adds up to 6 % of capacitance, and changes the conductor's loss by up to 2 %."""
    loop, efficiency = ring(rng)
    capacitance, conductor = loop.capacitance * rng.uniform(1, 1.06), loop.conductor * rng.uniform(0.98, 1.02)
    under = replace(loop, radiation=0.0, capacitance=capacitance, conductor=conductor)
    return Trial(characterize(loop.measured(rng), capped=under.measured(rng))[0], "efficiency", efficiency)


EXPERIMENTS: dict[str, Callable[[Generator], Trial]] = {
    "one 2 % part, short leads": partial(added, leads=SHORT),
    "one 2 % part, short leads, `--added-leads`": partial(added, leads=SHORT, told=True),
    "one 2 % part, clip leads": partial(added, leads=CLIPS),
    "one 2 % part, clip leads, `--added-leads`": partial(added, leads=CLIPS, told=True),
    "two 2 % parts, clip leads": partial(added, leads=CLIPS, parts=2),
    "two 0.5 % parts, short leads": partial(added, leads=SHORT, parts=2, tolerance=0.005),
    "two 0.5 % parts, clip leads": partial(added, leads=CLIPS, parts=2, tolerance=0.005),
    "three 0.5 % parts, clip leads": partial(added, leads=CLIPS, parts=3, tolerance=0.005),
    "copper cap": partial(capped, walls=SHEET),
    "copper cap, `--cap-walls copper`": partial(capped, walls=SHEET, told="copper"),
    "mesh cap": partial(capped, walls=MESH),
    "mesh cap, `--cap-walls mesh`": partial(capped, walls=MESH, told="mesh"),
    "cap that only adds capacitance": capacitive_cap,
}


def outcome(name: str, index: int, seed: int = 0) -> Outcome:
    """An efficiency that the cap only bounds counts as no answer, even where the loop's size then gives one."""
    try:
        trial = EXPERIMENTS[name](np.random.default_rng([seed, index]))
    except InputError as refusal:
        return Outcome(index, refusal=refusal.code)
    codes, answer = frozenset(notice.code for notice in trial.result.warnings), trial.result[trial.quantity]
    if answer.value is None or answer.u is None or answer.basis != "measured":
        bound = trial.result["efficiency_capped"].at_most or 0.0
        return Outcome(index, codes=codes, refusal="bound" if trial.truth <= bound else "bound broken")
    return Outcome(index, answer.value / trial.truth - 1, answer.u / trial.truth, codes, bool(codes & CAUSES))


def main(count: str = "100", only: str = "") -> None:
    print("| Experiment | Answered | Within 3 % | Median error | Median u | 2u covers | Wrong, unwarned | No value |")
    print("|---" * 8 + "|")
    for name in (name for name in EXPERIMENTS if only in name):
        outcomes = [outcome(name, index) for index in range(int(count))]
        answers = [each for each in outcomes if each.refusal is None]
        error, u = np.array([(abs(each.error), each.u) for each in answers]).T
        refusals = [each.refusal for each in outcomes if each.refusal]
        cells = (
            f"{len(answers) / len(outcomes):.0%}",
            f"{np.sum(error <= 0.03) / len(outcomes):.0%}",
            f"{np.median(error):.2%}",
            f"{np.median(u):.2%}",
            f"{np.mean(error <= 2 * u):.0%}",
            str(sum(each.wrong and not each.warned for each in answers)),
            ", ".join(f"{refusals.count(code)} {code}" for code in sorted(set(refusals))),
        )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
