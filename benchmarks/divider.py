"""How well a divider's gain gives Q_0: python -m benchmarks.divider [TRIALS] [KIND...]

The sweeps come from a nodal analysis that shares nothing with the fit. The resistor, the probes and the channels are
each off within their limits, and so is each range. Resonances lie from 10 kHz to 10 MHz, with Q from 20 to 600.

Half of the sweeps have 200 points or more, as a Bode plot does, and half about 35, as a live measurement does. The
resistor suits the loop. A lossy probe has about the loss that the budget allows for. A coil's Q is judged at the
frequency where the result states it, which is where it shows best.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from skrf import Network

from loopbench import Calibration, Correction, InputError, Result, calibrate, characterize
from loopbench.arrays import Complexes, Floats
from loopbench.formats.gain import gain_sweep

Part = tuple[str, int, int, Any]
KINDS = ("parallel", "series", "link", "coil")
FORMS = ("bode", "live")
# Whether the probe has loss at radio frequencies, and whether the bench is calibrated.
BENCHES = {"as typed": (False, False), "lossy probe": (True, False), "lossy probe, calibrated": (True, True)}


def voltages(f: Floats, parts: Sequence[Part], mutual: float = 0.0) -> tuple[Complexes, Complexes]:
    """Of nodes 1 and 2, for a source of 50 Ω at node 1. Each part is (kind, node, node, value), and 0 is ground."""
    nodes = max(max(a, b) for _, a, b, _ in parts)
    coils = [part for part in parts if part[0] == "L"]
    s, size = 2j * np.pi * f, nodes + 1 + len(coils)
    matrix, row = np.zeros((len(f), size, size), dtype=complex), nodes
    for kind, a, b, value in [("R", 1, 0, 50.0), *parts]:
        if kind == "L":
            row += 1
            for node, sign in ((a, 1), (b, -1)):
                matrix[:, node, row] += sign
                matrix[:, row, node] += sign
            matrix[:, row, row] = -s * value
            continue
        y = 1 / value if kind == "R" else s * value
        for i, j, sign in ((a, a, 1), (b, b, 1), (a, b, -1), (b, a, -1)):
            matrix[:, i, j] += sign * y
    if mutual:
        matrix[:, -1, -2] = matrix[:, -2, -1] = -s * mutual
    solved = np.linalg.solve(matrix[:, 1:, 1:], np.broadcast_to(np.eye(size - 1)[:, :1], (len(f), size - 1, 1)))
    return solved[:, 0, 0], solved[:, 1, 0]


class Scope:
    """An oscilloscope with two probes marked 15 pF, and a resistor marked `sense`."""

    def __init__(self, rng: np.random.Generator, sense: float, lossy: bool = False) -> None:
        self.rng, self.sense = rng, sense

        def off(limit: float, count: int | tuple[int, int] | None = None) -> Any:
            return 1 + rng.uniform(-limit, limit, count)

        self.gains = (off(0.03, 2) * off(0.02, 2))[:, None] * off(0.005, (2, 40))
        self.trimmed, self.skew = off(0.02, 2) - 1, rng.uniform(-1.5e-9, 1.5e-9)
        self.parts = [
            ("R", 1, 2, sense * off(0.01)),
            ("C", 1, 2, rng.uniform(0.1e-12, 0.8e-12)),
            ("R", 2, 0, 10e6 * off(0.02)),
            ("R", 2, 3, rng.uniform(10, 100) if lossy else 1e-3),
            ("C", 3, 0, 15e-12 * off(0.15) * (1 - 1j * lossy * rng.uniform(0, 0.008))),
        ]

    def read(self, f: Floats, tips: Sequence[Complexes], noise: float = 0.001) -> Network:
        """Each channel takes the range that suits its reading, and its noise is a share of that range."""
        seen = []
        for channel, volts in enumerate(tips):
            level = np.ceil(3 * np.log10(np.abs(volts) / np.abs(tips[0]).max() / 1.1)).clip(-9, 3)
            trimmed = 1 + self.trimmed[channel] * 1j * f / (1.4e3 + 1j * f)
            scatter = noise * 10 ** (level / 3) * np.abs(tips[0]).max() * (self.rng.normal(size=(len(f), 2)) @ [1, 1j])
            seen.append(volts * trimmed * self.gains[channel, level.astype(int)] + scatter)
        return gain_sweep(f, seen[1] / seen[0] * np.exp(-2j * np.pi * f * self.skew))

    def sweep(self, f: Floats, parts: Sequence[Part] = (), mutual: float = 0.0) -> Network:
        return self.read(f, voltages(f, [*self.parts, *parts], mutual))

    def thru(self, f: Floats) -> Network:
        return self.read(f, np.ones((2, len(f))))

    def calibration(self, low: float, high: float) -> Calibration:
        f = np.geomspace(low, high, 12)
        return calibrate(thru=self.thru(f), open=self.sweep(f), sense=self.sense)


@dataclass(frozen=True)
class Loop:
    """A coil whose resistance rises as the root of frequency, with `q` at `f_0`."""

    kind: str
    f_0: float
    q: float
    inductance: float

    @classmethod
    def random(cls, rng: np.random.Generator, kind: str) -> "Loop":
        f_0, q = 10 ** rng.uniform(4, 7), 20 * 30 ** rng.uniform()
        capacitance = 10 ** rng.uniform(-0.3, 0.5) * 100e-12 * (1e7 / f_0) ** 0.6
        return cls(kind, f_0, q, 1 / (2 * np.pi * f_0) ** 2 / capacitance)

    @property
    def reactance(self) -> float:
        return 2 * np.pi * self.f_0 * self.inductance

    def q_at(self, f: Any) -> Any:
        return self.q * np.sqrt(f / self.f_0)

    @property
    def suitable(self) -> float:
        """A resistor that loads it lightly."""
        x, q = self.reactance, self.q
        return float(
            f"{ {'parallel': 4 * x * q, 'series': 5 * x / q, 'link': x * q / 200, 'coil': 3 * x}[self.kind]:.2g}"
        )

    def parts(self, f: Floats) -> tuple[list[Part], float]:
        """With the mutual inductance of a link."""
        c, r = 1 / (2 * np.pi * self.f_0 * self.reactance), 2 * np.pi * f * self.inductance / self.q_at(f)
        if self.kind == "link":
            link = self.inductance / 50
            loop = [("L", 5, 0, self.inductance), ("R", 5, 4, r), ("C", 4, 0, c)]
            return [("L", 2, 0, link), *loop], 0.25 * np.sqrt(link * self.inductance)
        coil = [("R", 2, 4, r), ("L", 4, 5 * (self.kind == "series"), self.inductance)]
        return [*coil, {"series": ("C", 5, 0, c), "parallel": ("C", 2, 0, c), "coil": ("C", 2, 0, 5e-12)}[self.kind]], 0

    def frequencies(self, scope: Scope, form: str) -> Floats:
        if self.kind == "coil":
            return self.f_0 * np.geomspace(1 / 100, 1, 200 if form == "bode" else 30)
        f = self.f_0 * np.geomspace(0.8, 1.1, 1501)
        first, second = voltages(f, [*scope.parts, *self.parts(f)[0]], self.parts(f)[1])
        speed = np.abs(np.diff(second / first))
        centre, width = f[speed.argmax()], max(np.ptp(f[:-1][speed > speed.max() / 2]), self.f_0 / self.q)
        width = min(width, centre / 8)
        if form == "bode":
            return centre + width * np.linspace(-4, 4, 301)
        core = centre + width / 2 * np.tan(np.linspace(-1.35, 1.35, 25))
        return np.unique([*core, *centre * np.geomspace(0.45, 2.4, 12)])


def trial(
    kind: str, form: str, seed: int, lossy: bool = False, calibrated: bool = False, factor: float = 1.0
) -> tuple[Loop, Result | InputError]:
    """The loop, and its result or refusal. The resistor is `factor` times the one that suits it."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    loop = Loop.random(rng, kind)
    scope = Scope(rng, min(factor * loop.suitable, 2.2e6), lossy)
    f = loop.frequencies(scope, form)
    sweep = scope.sweep(f, *loop.parts(f))
    known = {"sense": scope.sense, "probe_capacitance": "15pF"}
    if calibrated:
        known = {"cal": scope.calibration(min(f[0], loop.f_0 / 10), max(f[-1], 3 * loop.f_0))}
    try:
        return loop, characterize(sweep, correction=Correction(**known))[0]
    except InputError as refusal:
        return loop, refusal


def judged(loop: Loop, result: Result | InputError) -> tuple[bool, bool, bool]:
    """Whether Q_0 is within 3 %, whether its interval or bound holds, and whether L_A's does. A refusal fails all."""
    if isinstance(result, InputError) or (result.kind == "coil") != (loop.kind == "coil"):
        return False, False, False
    q, inductance = result["Q_0"], result["L_A"]
    true = loop.q_at(result.frequency) if loop.kind == "coil" else loop.q
    holds = inductance.value is None or abs(inductance.value - loop.inductance) < 2 * inductance.u
    if q.value is None:
        return False, true > q.at_least, holds
    return abs(q.value / true - 1) < 0.03, abs(q.value - true) < 2 * q.u, holds


def main(count: int, kinds: Sequence[str]) -> None:
    print("| Loop | Bench | Q_0 within 3 % | Q_0 covered | L_A covered |\n|---|---|---|---|---|")
    for kind in kinds:
        for name, bench in BENCHES.items():
            shares = np.mean([judged(*trial(kind, FORMS[seed % 2], seed, *bench)) for seed in range(count)], axis=0)
            print(f"| {kind} | {name} | {' | '.join(f'{100 * share:.0f} %' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2:] or KINDS)
