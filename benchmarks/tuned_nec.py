"""V_c, I_loop and I_max against tuned loops that NEC-2 has solved: python -m benchmarks.tuned_nec

The loops are in fixtures/nec/tuned, so nec2c is not needed. Each becomes a sweep through a coupling loop with NEC-2's
frequency and Q_0, which `characterize` is given with the loop's size.

The wire is bare and its leads are short. Windings that would need over 600 segments are left out, so many close turns
of fine wire are not checked.
"""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from skrf import Network

from loopbench import Correction, Loop, Result, characterize

STORED = json.loads((Path(__file__).parents[1] / "fixtures/nec/tuned/values.json").read_text("utf-8"))
NAMES = ("V_c", "I_loop", "I_max")
CLOSE = 0.03  # An answer is confidently wrong if it is off by more than this share,
CONFIDENT = 4  # and by more than so many of its standard uncertainties.
NOISE = 2e-4

Case = dict[str, Any]


class Score(NamedTuple):
    """Of the cases that were `answered`: the share within 2u, and errors and u as shares of NEC-2's value."""

    answered: int
    covered: float
    wrong: int
    median_error: float
    largest_error: float
    median_u: float


def measure(case: Case, rng: np.random.Generator) -> Result:
    f_0, q, feed = case["frequency"], case["Q_0"], 30.0
    f = f_0 * (1 + np.linspace(-8, 8, 201) / q)
    z = 1j * feed * f / f_0 + (50 + feed**2 / 50) * (f / f_0) ** 2 / (1 + 1j * q * (f / f_0 - f_0 / f))
    s = (z - 50) / (z + 50) + NOISE * rng.normal(size=(len(f), 2)) @ np.array([1, 1j])
    sweep, loop = Network(f=f, s=s, f_unit="Hz"), Loop(**case["loop"])
    return characterize(sweep, loop, circuit="coupled", correction=Correction(cable="none"), power=STORED["power"])[0]


def scores(cases: list[Case]) -> dict[str, Score]:
    rng = np.random.default_rng(0)
    results = [measure(case, rng) for case in cases]
    return {name: _score(name, cases, results) for name in NAMES}


def _score(name: str, cases: list[Case], results: list[Result]) -> Score:
    pairs = [(result[name], case[name]) for case, result in zip(cases, results, strict=True)]
    error, u = np.array([(abs(q.value / true - 1), q.u / true) for q, true in pairs if q.value and q.u]).T
    wrong = int(np.sum((error > CLOSE) & (error > CONFIDENT * u)))
    return Score(len(error), np.mean(error <= 2 * u), wrong, np.median(error), error.max(), np.median(u))


if __name__ == "__main__":
    print("| Loops | Quantity | Answered | 2u covers | Confidently wrong | Median error | Largest error | Median u |")
    print("|---" * 8 + "|")
    for family, cases in STORED["families"].items():
        for name, score in scores(cases).items():
            print(
                f"| {family} | {name} | {score.answered} of {len(cases)} | {score.covered:.0%} | {score.wrong} | "
                f"{score.median_error:.1%} | {score.largest_error:.1%} | {score.median_u:.1%} |"
            )
