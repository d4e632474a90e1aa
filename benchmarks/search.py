"""The adaptive search beside a uniform sweep, on random simulated loops.

python -m benchmarks.search [COUNT [FIRST_SEED]]

Each row hides COUNT loops anywhere in 3 to 30 MHz, and looks for them with a 101-point analyser. The functions that
make the scenes give the ranges of the cables, the couplings and the drifts. Every feed is lossless. The time is the
analyser's alone, at the speed that an owner reports for a NanoVNA-F V3.

The fit was developed with the first seeds in view. A FIRST_SEED of 5000 gives other loops.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.loops import spread
from loopbench import Bench, InputError, characterize
from loopbench.arrays import Complexes, Floats
from loopbench.bench.scanner import HF
from loopbench.drivers.instruments import Analyser, Identity, Points, Setup
from loopbench.simulation.circuits import Cable, Device
from loopbench.simulation.scene import Scene

LOW, HIGH = 3e6, 30e6
SCAN_TIME, POINT_TIME = 0.3, 5.5e-3
"""Seconds, as an owner timed them on a NanoVNA-F V3."""

DRIFTS = ("steady", "settling", "wandering")


@dataclass(eq=False)
class _Direct(Analyser):
    """A 101-point analyser on a scene, with no wire in between, which is much quicker."""

    scene: Any = None
    scans: int = 0

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        self.scans += 1
        f = np.linspace(start, stop, points).round()
        return Points(f, *self.scene.measure(f, 1e3, not raw), "off" if raw else "on")

    def _restore(self) -> None:
        pass

    _recover = _restore


class DirectBench(Bench):
    def __init__(self, scene: Scene, **options: Any) -> None:
        super().__init__(**{"start": LOW, "stop": HIGH} | options)
        self.direct = _Direct(None, Setup(), Identity("direct", "simulated"), 1e4, 1e9, scene=scene)
        self.rack.call = lambda role, name, **arguments: getattr(self.direct, name)(**arguments)

    def instrument(self, role: str) -> Analyser:
        return self.direct


@dataclass(eq=False)
class MovingScene(Scene):
    """A loop whose tuning moves from point to point. `tuning` gives its frequency over that of `device`, against time.

    Each scan follows a pause of `scan_time` seconds, and takes `point_time` for each point.
    """

    tuning: Callable[[Floats], Floats] = np.ones_like
    scan_time: float = SCAN_TIME
    point_time: float = POINT_TIME
    clock: float = 0.0

    def measure(self, f: Floats, *how: Any) -> tuple[Complexes, Complexes]:
        times, built = self.clock + self.scan_time + self.point_time * np.arange(len(f)), self.device
        self.clock, self.device = times[-1], replace(built, capacitance=built.capacitance / self.tuning(times) ** 2)
        try:
            return super().measure(f, *how)
        finally:
            self.device = built


def tuned(frequency: float, q: float, coupling: float = 1.0, feed: float = 0.5e-6) -> Device:
    omega, inductance = 2 * np.pi * frequency, 2.4e-6
    loss = omega * inductance / q
    mutual = np.sqrt(coupling * loss * (50 + (omega * feed) ** 2 / 50)) / omega
    return Device("coupled", frequency, inductance, 1 / (omega**2 * inductance), 0, loss, feed, mutual)


def random_scene(rng: Generator, q: float, cable: bool, span: tuple[float, float] = (LOW, HIGH)) -> Scene:
    """Coupling from 1/2 to 2, noise from 3e-4 to 1e-3, and 1 to 30 m of coax of 48 to 52 Ω."""
    device = tuned(spread(rng, *span), q, spread(rng, 0.5, 2), rng.uniform(0.2e-6, 0.7e-6))
    line = Cable(rng.uniform(1, 30) * cable, 0.66, rng.uniform(48, 52), rng.uniform(1.8, 4.6))
    return Scene(device, line, noise=spread(rng, 3e-4, 1e-3), seed=int(rng.integers(1 << 30)))


def awkward_scene(rng: Generator, q: float) -> Scene:
    """Coupling from 1/5 to 5, a feed of 0.1 to 1.5 µH, and up to 50 m of coax of 46 to 54 Ω that may be thin."""
    device = tuned(spread(rng, LOW, HIGH), q, spread(rng, 0.2, 5), spread(rng, 0.1e-6, 1.5e-6))
    line = Cable(rng.uniform(0, 50), rng.uniform(0.66, 0.85), rng.uniform(46, 54), rng.uniform(1, 10))
    return Scene(device, line, noise=spread(rng, 3e-4, 1e-3), seed=int(rng.integers(1 << 30)))


def drifting_scene(rng: Generator, q: float, law: str) -> Scene:
    """A loop with a cable, whose tuning moves by 0.5 % to 50 % of its loaded bandwidth from one repeat to the next.

    The analyser spends from a twentieth to nearly all of that time in sweeping. A "steady" drift keeps its rate, a
    "settling" one dies away over 3 to 30 repeats, and a "wandering" one turns round every 3 to 30 repeats.
    """
    still, share, period = random_scene(rng, q, True), rng.uniform(0.05, 1), SCAN_TIME + 97 * POINT_TIME
    rate = rng.choice([-1, 1]) * spread(rng, 0.005, 0.5) * 2 / q / period
    slow, phase, middle = spread(rng, 3, 30) * period, rng.uniform(0, 2 * np.pi), 3.5 * period
    moved = {
        "steady": lambda t: t,
        "settling": lambda t: -slow * np.expm1(-t / slow) * np.exp(middle / slow),
        "wandering": lambda t: slow / np.pi * np.sin(np.pi * t / slow + phase),
    }[law]
    return MovingScene(
        still.device,
        still.cable,
        noise=still.noise,
        seed=still.seed,
        tuning=lambda t: 1 + rate * (moved(t) - moved(middle)),
        scan_time=(1 - share) * period,
        point_time=share * period / 97,
    )


def attempt(
    seed: int,
    q: float | None,
    cable: bool,
    uniform: int = 0,
    awkward: bool = False,
    drift: str | None = None,
    wide: bool = False,
) -> tuple[int, float, float, float]:
    """The points measured, the relative error and u of Q_0, which are NaN with no answer, and the analyser's time.

    A `wide` attempt is told no range, and its loop lies anywhere in the default one.
    """
    rng = np.random.default_rng([5, seed])
    q = q or (spread(rng, 50, 5000) if awkward else spread(rng, 100, 2500))
    if drift:
        scene = drifting_scene(rng, q, drift)
    else:
        scene = awkward_scene(rng, q) if awkward else random_scene(rng, q, cable, HF if wide else (LOW, HIGH))
    bench = DirectBench(scene, start=None, stop=None) if wide else DirectBench(scene)
    try:
        found = characterize(bench.sweep(LOW, HIGH, uniform) if uniform else bench)[0]
    except InputError:
        found = None
    seconds = SCAN_TIME * bench.direct.scans + POINT_TIME * scene.points_measured
    if found is None or found.circuit == "bare" or found["Q_0"].value is None:
        return scene.points_measured, np.nan, np.nan, seconds
    return scene.points_measured, found["Q_0"].value / q - 1, found["Q_0"].u / q, seconds


def row(loops: str, uniform: int, attempts: list[tuple[int, float, float, float]]) -> str:
    points, error, u, seconds = np.abs(attempts).T
    answered = np.isfinite(error)
    sizes = f"{np.median(error[answered]):.2%}, {error[answered].max():.2%}" if answered.any() else "-"
    covers = f"{np.mean((error <= 2 * u)[answered]):.1%}" if answered.any() else "-"
    return (
        f"| {loops} | {'uniform' if uniform else 'adaptive'} | {np.median(points):.0f}, {points.max():.0f} | "
        f"{np.median(seconds):.1f} s, {seconds.max():.1f} s | {answered.mean():.0%} | {np.mean(error <= 0.01):.1%} | "
        f"{sizes} | {covers} |"
    )


def main(count: int = 200, first: int = 0) -> None:
    print(
        "| Loops | Sweep | Points: median, most | Time: median, most | Answered | Within 1 % | Error: median, most "
        "| 2u covers |"
    )
    print("|---|---|---|---|---|---|---|---|")
    seeds = range(first, first + count)
    for q, cable in ((2000, False), (2000, True), (None, True)):
        for uniform in (0, 400, 1000) if cable else (0,):
            loops = f"Q_0 {q or '100 to 2500'}, {'with a' if cable else 'no'} cable"
            print(row(loops, uniform, [attempt(seed, q, cable, uniform) for seed in seeds]))
    for q in (2000, None):
        loops = f"Q_0 {q or '100 to 2500'}, with a cable, in the default range"
        print(row(loops, 0, [attempt(seed, q, True, wide=True) for seed in seeds]))
    print(row("Q_0 50 to 5000, awkward", 0, [attempt(seed, None, True, awkward=True) for seed in seeds]))
    for law in DRIFTS:
        print(row(f"Q_0 100 to 2500, {law} drift", 0, [attempt(seed, None, True, drift=law) for seed in seeds]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
