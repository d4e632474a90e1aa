"""Q_0 against the Cramér-Rao bound and the truth, beside scikit-rf: python -m benchmarks.scatter [COUNT]

"Default" is `Qfactor(network, "reflection").fit()` as it comes, which is NLQFIT6 and fits no delay. NLQFIT7 is the
careful use in `peer.py`.

For the first table, ten simulated coupled loops of 101 points are each measured COUNT/3 times with fresh noise of
0.002. The Cramér-Rao bound is the least scatter that an unbiased fit can have. It comes from the circuit that made the
data, and the fits are told less than it is. With 50 repeats, the ratios are uncertain by about 3 %. Bias is the error
of the mean of a loop's answers.

Each row of the second table is COUNT random loops. An answer is confidently wrong when it is off by over 3 % and by
over four times its stated uncertainty. scikit-rf states none, so for it every answer off by over 3 % counts. Coverage
is above 95 % because the interval allows for an analyser's error, which these sweeps lack.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from skrf import Network

from benchmarks import lines, loops, peer
from benchmarks.accuracy import TRIALS
from loopbench import InputError, characterize
from loopbench.arrays import Complexes, Floats

LOOPS = 10
NOISE = 2e-3
SWEEPS = ("coupled", "coupled, loss in the feed", "coupled, outliers", "coupled, 0.1 to 2.5 points inside")


class Answer(NamedTuple):
    """Q_0, its standard uncertainty and the `noise` line of its budget: NaN for whatever is not given."""

    q: float = np.nan
    u: float = np.nan
    noise: float = np.nan


def ours(network: Network) -> Answer:
    try:
        q = characterize(network)[0]["Q_0"]
    except InputError:
        return Answer()
    return Answer() if q.value is None or q.u is None else Answer(q.value, q.u, q.budget["noise"])


def theirs(method: str, network: Network) -> Answer:
    """A negative Q counts as a refusal, since nobody would believe it."""
    q = peer.bounded_q(network, method)
    return Answer(q) if q is not None and q > 0 else Answer()


FITS: dict[str, Callable[[Network], Answer]] = {
    "loopbench": ours,
    "scikit-rf, default": partial(theirs, "NLQFIT6"),
    "scikit-rf, NLQFIT7": partial(theirs, "NLQFIT7"),
}


def known_loop(rng: Generator, with_cable: bool) -> tuple[Floats, Complexes, float, float]:
    """The frequencies, S without noise, Q_0, and the least standard deviation that an unbiased Q_0 can have.

    The bound takes f_0, Q_0, the coupling and the sweep's level, phase and delay as unknown, and all else as known.
    """
    f_0, q, beta = loops.spread(rng, 3.5e6, 29e6), loops.spread(rng, 100, 2500), loops.spread(rng, 1 / 3, 3)
    feed, width = rng.uniform(10, 120), f_0 * (1 + beta) / q
    path = [loops.cable(rng)] * with_cable
    f = loops.frequencies(rng, f_0 * (1 + beta * feed / (2 * loops.Z0 * q)), width, 101)

    def reflection(change: Floats) -> Complexes:
        u = f / (f_0 + change[1] * width)
        coupling = beta * (1 + change[2]) * (loops.Z0**2 + feed**2) / loops.Z0
        impedance = 1j * feed * u + coupling * u**2 / (np.sqrt(u) + 1j * q * (1 + change[0]) * (u - 1 / u))
        phase = change[4] + change[5] * (f - f_0) / width
        return loops.measured(lines.seen_through(path, f, impedance), "reflection") * np.exp(-change[3] - 1j * phase)

    slopes = np.array([reflection(step) - reflection(-step) for step in 1e-5 * np.eye(6)]) / 2e-5
    information = (slopes @ slopes.conj().T).real / NOISE**2
    return f, reflection(np.zeros(6)), q, q * float(np.sqrt(np.linalg.inv(information)[0, 0]))


def scatter(with_cable: bool, draws: int) -> None:
    ratios: dict[str, list[tuple[float, float, float]]] = {name: [] for name in FITS}
    for index in range(LOOPS):
        rng = np.random.default_rng([1, index])
        f, s, truth, bound = known_loop(rng, with_cable)
        networks = [loops.case(rng, f, s, {}, "reflection", NOISE).network for _ in range(draws)]
        for name, fit in FITS.items():
            answers = np.array([answer for answer in map(fit, networks) if np.isfinite(answer.q)])
            if len(answers) > draws / 2:
                q, _, noise = answers.T
                ratios[name].append((q.std(ddof=1) / bound, noise.mean() / bound, abs(q.mean() / truth - 1)))
    for name, each in ratios.items():
        real, stated, bias = np.array(each).T
        pooled = float(np.sqrt(np.mean(real**2)))
        noise = _or_dash(float(np.sqrt(np.mean(stated**2))) / pooled, ".2f")
        cells = f"{len(each)} | {pooled:.2f} | {np.median(real):.2f} | {noise} | {np.median(bias):.2%}"
        print(f"| {'Up to 250 ns' if with_cable else 'None'} | {name} | {cells} |", flush=True)


def truthfulness(sweep: str, count: int) -> None:
    cases = [TRIALS[sweep].make(np.random.default_rng([0, index])) for index in range(count)]
    truth = np.array([case.truth["Q_0"] for case in cases])
    for name, fit in FITS.items():
        q, u, _ = np.array([fit(case.network) for case in cases]).T
        error, answered = np.abs(q - truth), np.isfinite(q)
        wrong = (error > 0.03 * truth) & (error > 4 * np.nan_to_num(u))
        covered = float(np.mean((error <= 2 * u)[answered])) if np.isfinite(u).any() else np.nan
        shares = (answered.mean(), np.mean(error <= 0.03 * truth), covered, wrong.mean())
        print(f"| {sweep} | {name} | {' | '.join(_or_dash(share, '.1%') for share in shares)} |", flush=True)


def _or_dash(number: float, form: str) -> str:
    return format(number, form) if np.isfinite(number) else "—"


def main(count: int = 150) -> None:
    print("| Cable | Fit | Loops | Scatter / bound, rms | Median | `noise` / scatter | Median bias |")
    print("|---" * 7 + "|")
    for with_cable in (False, True):
        scatter(with_cable, max(count // 3, 4))
    print("\n| Sweeps | Fit | Answered | Within 3 % | 2u covers | Confidently wrong |\n" + "|---" * 6 + "|")
    for sweep in SWEEPS:
        truthfulness(sweep, count)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
