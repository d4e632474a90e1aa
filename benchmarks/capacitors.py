"""How often `verify_cap` passes a bad part: python -m benchmarks.capacitors [COUNT]"""

import sys
from collections import Counter

import numpy as np
from numpy.random import Generator
from skrf import Network

from benchmarks.loops import measured, spread
from loopbench import CapacitorRequirements, verify_cap

F = np.geomspace(0.3e6, 100e6, 201)


def part(
    rng: Generator,
    capacitance: float,
    q: float = 2000,
    connection: str = "reflection",
    error: float = 0.0,
    **more: float,
) -> Network:
    """A simulated capacitor of steady Q with 15 nH of leads. `error` is the analyser's, in S."""
    omega = 2 * np.pi * F
    z = (1 / q - 1j) / (omega * capacitance) + 1j * omega * more.get("leads", 15e-9) + more.get("resistance", 0.0)
    s = measured(z, connection)
    terms = error / np.sqrt(3) * (rng.normal(size=(3, 2)) @ [1, 1j])
    s = (
        s
        + terms[0] * (connection == "reflection")
        + terms[1] * s
        + terms[2] * s * (s if connection == "reflection" else 1 - s)
    )
    s = s + 3e-4 * (rng.normal(size=(len(F), 2)) @ [1, 1j])
    if connection == "reflection":
        return Network(f=F, s=s, f_unit="Hz")
    back = 1 - s if connection == "series-through" else s - 1
    return Network(f=F, s=np.array([[back, s], [s, back]]).transpose(2, 0, 1), f_unit="Hz")


def verdict(seed: int, limit: str, good: bool = False) -> str | None:
    """A part within 2 % of a limit on capacitance, or within a factor of 3 of one on Q, on an analyser with errors."""
    rng = np.random.default_rng([8, seed])
    nominal, side = spread(rng, 20e-12, 1e-9), -1 if good else 1
    if limit == "Q":
        least = spread(rng, 20, 1000)
        sweep = part(rng, nominal, least * spread(rng, 1, 3) ** -side, error=0.004)
        return verify_cap(sweep, CapacitorRequirements(min_q=least))[0].verdict
    off = (0.05 + side * rng.uniform(0, 0.02)) * (1 if limit == "most C" else -1)
    return verify_cap(
        part(rng, nominal * (1 + off), error=0.004), CapacitorRequirements(nominal=nominal, tolerance=0.05)
    )[0].verdict


def main(count: int = 500) -> None:
    print("| Limit | Parts | Pass | Inconclusive | Fail |\n|---|---|---|---|---|")
    for limit in ("most C", "least C", "Q"):
        for good in (False, True):
            seen = Counter(verdict(seed, limit, good) for seed in range(count))
            shares = " | ".join(f"{seen[each] / count:.1%}" for each in ("pass", "inconclusive", "fail"))
            print(f"| {limit} | {'good' if good else 'bad'} | {shares} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
