"""How often `characterize` is right, and how often its interval says so: python -m benchmarks.accuracy [COUNT]

Each row is COUNT simulated loops, scored on Q_0 unless it names another result. The coupled loops have Q_0 from 100 to
2500, coupling from 1/3 to 3, up to 25 m of RG58 or RG213, and noise from 3e-4 to 3e-3. They are swept off centre over
2 to 10 bandwidths.

Coverage and median u are of the loops that got a value. "Confidently wrong" is off by over 3 % and over 4u. "Bound
broken" is a result that has only a bound, with the truth on the wrong side of it.

Only the rows that say so have analyser error. By reflection through a cable, a capacitive match looks like a coupling
loop, so it is seldom recognised even where its Q_0 is right.
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks import loops
from loopbench import Correction, InputError, characterize


@dataclass(frozen=True)
class Trial:
    """A kind of random loop, the result that is scored, and the options given."""

    make: Callable[[Generator], loops.Case]
    circuit: str
    quantity: str = "Q_0"
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Score:
    """Shares of all cases, but for `covered` and `median_u`, which are of those answered."""

    answered: float
    within_3_percent: float
    covered: float
    median_u: float
    confidently_wrong: int
    circuit_found: float
    refusals: Counter[str]


def _behind_cable(make: Callable[[Generator], loops.Case], rng: Generator) -> loops.Case:
    return loops.behind_cable(rng, make(rng))


def _trials() -> dict[str, Trial]:
    trials = {
        "coupled": Trial(loops.coupled, "coupled"),
        "coupled, f_0": Trial(loops.coupled, "coupled", "f_0"),
        "coupled, loss in the feed": Trial(partial(loops.coupled, loss_in_feed=True), "coupled"),
        "coupled, --cable none": Trial(
            partial(loops.coupled, loss_in_feed=True, with_cable=False),
            "coupled",
            options={"correction": Correction(cable="none")},
        ),
        "coupled, 0.1 to 2.5 points inside": Trial(partial(loops.coupled, grid=loops.sparse), "coupled"),
        "coupled, 3 to 8 points inside": Trial(
            partial(loops.coupled, grid=partial(loops.sparse, inside=(3, 8))), "coupled"
        ),
        "coupled, 101 points over 3 to 30 MHz": Trial(partial(loops.coupled, grid=loops.whole_hf), "coupled"),
        "coupled, wide uneven sweep": Trial(partial(loops.coupled, grid=loops.wide), "coupled"),
        "coupled, wide uneven sweep, loss in the feed": Trial(
            partial(loops.coupled, grid=loops.wide, loss_in_feed=True), "coupled"
        ),
        "coupled, 0.15 to 1.5 bandwidths": Trial(partial(loops.coupled, grid=loops.short_arc), "coupled"),
        "coupled, outliers": Trial(lambda rng: loops.with_outliers(rng, loops.coupled(rng)), "coupled"),
        "coupled, correlated noise, --analyser-error 0": Trial(
            lambda rng: loops.with_correlated_noise(rng, loops.coupled(rng, with_cable=False)),
            "coupled",
            options={"correction": Correction(cable="none", analyser_error=0)},
        ),
        "coupled, analyser error": Trial(
            lambda rng: loops.with_analyser_error(rng, loops.coupled(rng, with_cable=False)), "coupled"
        ),
        "series, analyser error": Trial(lambda rng: loops.with_analyser_error(rng, loops.series(rng)), "series"),
        "parallel, analyser error": Trial(lambda rng: loops.with_analyser_error(rng, loops.parallel(rng)), "parallel"),
        "bare, analyser error": Trial(lambda rng: loops.with_analyser_error(rng, loops.bare(rng)), "bare", "L_A"),
        "capacitive": Trial(loops.capacitive, "capacitive"),
        "capacitive, --cable none, L_A": Trial(
            partial(loops.capacitive, with_cable=False),
            "capacitive",
            "L_A",
            {"correction": Correction(cable="none"), "circuit": "capacitive"},
        ),
        "probes": Trial(loops.probes, "coupled", options={"connection": "probes"}),
    }
    for circuit in ("series", "parallel", "bare"):
        trials[f"{circuit}, --cable auto, L_A"] = Trial(
            partial(_behind_cable, getattr(loops, circuit)),
            circuit,
            "L_A",
            {"correction": Correction(cable="auto"), "circuit": circuit},
        )
    for connection in ("series-through", "shunt-through"):
        trials[f"capacitive, {connection}, --cable none"] = Trial(
            partial(loops.capacitive, connection=connection, with_cable=False),
            "capacitive",
            options={"correction": Correction(cable="none"), "connection": connection},
        )
    for connection in loops.LOADS:
        for circuit, quantity in (("coupled", "Q_0"), ("capacitive", "Q_0"), ("series", "Q_0"), ("series", "L_A"),
                                  ("parallel", "Q_0"), ("parallel", "L_A"), ("bare", "L_A")):  # fmt: skip
            if connection != "reflection" or circuit not in ("coupled", "capacitive"):
                make = partial(getattr(loops, circuit), connection=connection)
                trials[f"{circuit}, {connection}, {quantity}"] = Trial(
                    make, circuit, quantity, {"connection": connection}
                )
    return trials


TRIALS = _trials()


def score(trial: Trial, count: int, seed: int = 0) -> Score:
    """Confidently wrong is off by over 3 % and over 4u."""
    errors, doubts, found, refusals = [], [], 0, Counter[str]()
    for index in range(count):
        case = trial.make(np.random.default_rng([seed, index]))
        try:
            result = characterize(case.network, **trial.options)[0]
        except InputError as refusal:
            refusals[refusal.code] += 1
            continue
        found += result.circuit == trial.circuit
        answer, truth = result[trial.quantity], case.truth[trial.quantity]
        if answer.value is None or answer.u is None:
            refusals["bound broken" if (answer.at_least or 0) > truth else "null"] += 1
        else:
            errors.append(abs(answer.value / truth - 1))
            doubts.append(answer.u / truth)
    error, u = np.array(errors), np.array(doubts)
    return Score(
        answered=len(error) / count,
        within_3_percent=float(np.sum(error <= 0.03)) / count,
        covered=float(np.mean(error <= 2 * u)) if errors else np.nan,
        median_u=float(np.median(u)) if errors else np.nan,
        confidently_wrong=int(np.sum((error > 0.03) & (error > 4 * u))),
        circuit_found=found / count,
        refusals=refusals,
    )


def main(count: int = 500, only: str = "") -> None:
    print("| Trial | Answered | Within 3 % | 2u covers | Median u | Confidently wrong | Circuit named | No value |")
    print("|---|---|---|---|---|---|---|---|")
    for name, trial in TRIALS.items():
        if only in name:
            s = score(trial, count)
            shares = " | ".join(f"{share:.1%}" for share in (s.answered, s.within_3_percent, s.covered))
            reasons = ", ".join(f"{number} {code}" for code, number in s.refusals.items())
            print(
                f"| {name} | {shares} | {s.median_u:.2%} | {s.confidently_wrong} | {s.circuit_found:.0%} | {reasons} |"
            )


if __name__ == "__main__":
    main(*(int(word) if word.isdigit() else word for word in sys.argv[1:]))
