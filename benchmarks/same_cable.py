"""Seeded trials of --same-cable on simulated loops: how often the truth lies within twice the stated uncertainty.

Run as `python -m benchmarks.same_cable [TRIALS]`. The loops are plain impedances behind a transmission line.

Each is swept in 3 to 5 bands, behind 3 to 30 m of lossy line of 49 to 51 Ω, with noise and analyser error. One feed in
four is lossy, and in every second loop one band is a short arc of 0.2 to 0.5 loaded bandwidths. Further trials sweep
one band through a cable half as long again, and count how often that is noticed.

The unexplained loss follows one of the laws that the budget allows for, so a mix of laws is not tested.
"""

import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from benchmarks import loops
from loopbench import Loop, characterize
from loopbench.errors import InputError

BANDS = np.array([7.1e6, 10.12e6, 14.2e6, 18.1e6, 21.2e6, 24.94e6, 28.5e6])
MU_0, LIGHT, COPPER = 4e-7 * np.pi, 299792458.0, 5.8e7


@dataclass(frozen=True)
class Station:
    """A loop, its feed and its cable. Resistances, the feed's reactance and the cable's loss are those at 14 MHz."""

    diameter: float
    conductor: float
    capacitor_q: float
    other_loss: float
    other_power: float
    feed: float
    feed_loss: float
    delay: float
    cable_loss: float
    cable_impedance: float

    @property
    def loop(self) -> Loop:
        return Loop(diameter=self.diameter, conductor=self.conductor)


def station(rng: Generator) -> Station:
    """3 to 30 m of cable. One feed in four is lossy."""
    delay = rng.uniform(30e-9, 300e-9)
    return Station(
        diameter=rng.uniform(0.5, 0.8),
        conductor=rng.uniform(0.01, 0.025),
        capacitor_q=loops.spread(rng, 500, 5000),
        other_loss=loops.spread(rng, 0.01, 0.5),
        other_power=rng.choice([0.0, 2.0, rng.uniform(2, 3), 3.0]),
        feed=rng.uniform(20, 80),
        feed_loss=rng.uniform(0, 2) * (rng.random() < 0.25),
        delay=delay,
        cable_loss=delay / 200e-9 * rng.uniform(0.4, 2) / 8.686,
        cable_impedance=rng.uniform(49, 51),
    )


def band(rng: Generator, made: Station, f_0: float, short: bool = False) -> loops.Case:
    """One tuning. A `short` sweep covers a fifth to a half of the loaded bandwidth."""
    radius = made.diameter / 2
    size = 2 * np.pi * f_0 * radius / LIGHT
    reactance = 2 * np.pi * f_0 * MU_0 * radius * (np.log(8 * made.diameter / made.conductor) - 2)
    radiation = 20 * np.pi**2 * size**4
    conductor = made.diameter / made.conductor * np.sqrt(np.pi * f_0 * MU_0 / COPPER)
    capacitor, other = reactance / made.capacitor_q, made.other_loss * (f_0 / 14e6) ** made.other_power
    # The current is not quite uniform, so the loop radiates a little more for its reactance.
    q = reactance / (radiation * (1 + 4 * size**2) + conductor + capacitor + other)

    beta, feed = loops.spread(rng, 0.5, 2), made.feed * f_0 / 14e6
    source = loops.Z0 + made.feed_loss
    centre, width = f_0 * (1 + beta * feed / (2 * source * q)), f_0 * (1 + beta) / q
    arc = centre + width * rng.uniform(0.2, 0.5) * (rng.uniform(-0.3, 0.3) + np.linspace(-0.5, 0.5, 101))
    f = arc if short else loops.frequencies(rng, centre, width, 101)
    u = f / f_0
    load = made.feed_loss + 1j * feed * u + beta * (source**2 + feed**2) / source * u**2 / (u + 1j * q * (u - 1 / u))
    trip = 2j * np.pi * f * made.delay + (1 + 1j) * made.cable_loss * np.sqrt(f / 14e6)
    line, tangent = made.cable_impedance * trip / (2j * np.pi * f * made.delay), np.tanh(trip / 2)
    s = loops.measured(line * (load + line * tangent) / (line + load * tangent), "reflection")
    truth = {"Q_0": q, "f_0": f_0, "R_capacitor_like": capacitor, "R_unexplained": other}
    return loops.with_analyser_error(rng, loops.case(rng, f, s, truth, "reflection"))


def bands(rng: Generator, made: Station, short: bool) -> list[loops.Case]:
    """Three to five bands in any order. With `short`, the last is a short arc."""
    chosen = rng.choice(BANDS, rng.integers(3, 6), replace=False)
    cases = [band(rng, made, f_0, short and f_0 == chosen[-1]) for f_0 in chosen]
    for index, each in enumerate(cases):
        each.network.name = f"simulated-{index}"
    return cases


def trials(count: int, seed: int = 0) -> tuple[dict[str, list[float]], Counter[str]]:
    """Errors in standard uncertainties by quantity, and how often sweeps were refused or wrongly called odd."""
    errors: defaultdict[str, list[float]] = defaultdict(list)
    events: Counter[str] = Counter()
    for trial in range(count):
        rng, short = np.random.default_rng([seed, trial]), trial % 2 == 1
        made = station(rng)
        cases = bands(rng, made, short)
        try:
            results = characterize([each.network for each in cases], made.loop, same_cable=True)
        except InputError as refusal:
            events[f"refused, {refusal.code}"] += 1
            continue
        for each, result in zip(cases, results, strict=True):
            events.update(n.code for n in result.warnings if n.code in ("different-cable", "cable-borrowed"))
            for name, truth in each.truth.items():
                found, arc = result[name], short and each is cases[-1] and name == "Q_0"
                if found.value is not None and found.u:
                    errors["Q_0, short arc" if arc else name].append((found.value - truth) / found.u)
    return errors, events


def odd_one_named(count: int, seed: int = 0) -> int:
    """In how many trials a sweep through a cable half as long again, and no other, gets the warning."""
    named = 0
    for trial in range(count):
        rng = np.random.default_rng([seed, trial])
        made = station(rng)
        longer = replace(made, delay=1.5 * made.delay, cable_loss=1.5 * made.cable_loss)
        cases = [*bands(rng, made, False), band(rng, longer, rng.choice(BANDS))]
        results = characterize([each.network for each in cases], same_cable=True)
        odd = [any(notice.code == "different-cable" for notice in result.warnings) for result in results]
        named += odd[-1] and not any(odd[:-1])
    return named


def odd_short_arcs(count: int, seed: int = 0) -> Counter[str]:
    """What becomes of a short arc through a cable half as long again, which may show too little to be found out."""
    outcomes: Counter[str] = Counter()
    for trial in range(count):
        rng = np.random.default_rng([seed, trial])
        made = station(rng)
        longer = replace(made, delay=1.5 * made.delay, cable_loss=1.5 * made.cable_loss)
        cases = [*bands(rng, made, False), band(rng, longer, rng.choice(BANDS), short=True)]
        try:
            result = characterize([each.network for each in cases], same_cable=True)[-1]
        except InputError:
            outcomes["refused"] += 1
            continue
        q, codes = result["Q_0"], {notice.code for notice in result.warnings}
        if codes & {"different-cable", "cable-borrowed"}:
            outcomes[min(codes & {"different-cable", "cable-borrowed"})] += 1
        else:
            right = q.value is None or abs(q.value - cases[-1].truth["Q_0"]) <= 2 * (q.u or 0)
            outcomes["unwarned, within 2u" if right else "unwarned, outside 2u"] += 1
    return outcomes


def main(count: int) -> None:
    errors, events = trials(count)
    for name, found in errors.items():
        z = np.abs(found)
        print(f"{name:18} {len(z):5} values, {np.mean(z <= 2):6.1%} within 2u, worst {z.max():.1f}u")
    print(f"{count} simulated loops: {dict(events)}")
    print(f"A cable half as long again was named in {odd_one_named(count // 4)} of {count // 4}")
    print(f"The same with only a short arc: {dict(odd_short_arcs(count // 4))}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
