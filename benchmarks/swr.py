"""Q_0 from magnitude alone. Run `python -m benchmarks.swr [TRIALS]`.

The sweeps are those of `benches.py`, with their phase thrown away and the rest written as exports write it.

The exports take turns: SWR to 0.01, the same clipped at 10, SWR to 0.1 clipped at 25.5, return loss to 0.01 dB, and
|S11| to four places. Three readings are rounded to 100 Hz and 0.1 of SWR.

The errors are those of Q_0 when the fit is told the side, which is whether the loop is over- or under-coupled.
"Covered" means by the 95 % interval, and a refusal counts as a miss. The fit's allowance for an unstated cable was set
with these benches in view.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import benches, lines
from benchmarks.benches import Case, Fed, behind, cable
from loopbench import Correction, InputError, characterize
from loopbench.arrays import Floats

BENCHES = {
    "No cable": behind(benches.direct),
    "None, or 1 to 5 m of RG58": behind(benches.usual),
    "5 to 30 m of RG213": behind(cable(["RG213"], 5, 30)),
    "5 to 30 m of RG58": behind(cable(["RG58"], 5, 30)),
    "1 to 10 m of RG174": behind(cable(["RG174"], 1, 10)),
}
USUAL = "None, or 1 to 5 m of RG58"
ROWS = [
    *((bench, "sweep") for bench in BENCHES),
    *((bench, "sweep and `--cable`") for bench in BENCHES if bench != "No cable"),
    (USUAL, "readings and `--cable`"),
]


def _swr(size: Floats, ceiling: float) -> Floats:
    return np.minimum((1 + size) / np.maximum(1 - size, 1e-9), ceiling)


EXPORTS: tuple[tuple[str, Callable[[Floats], Floats]], ...] = (
    ("SWR", lambda size: _swr(size, 99.99).round(2)),
    ("SWR", lambda size: _swr(size, 10).round(2)),
    ("SWR", lambda size: _swr(size, 25.5).round(1)),
    ("Return loss (dB)", lambda size: (-20 * np.log10(size)).round(2)),
    ("S11 magnitude", lambda size: size.round(4)),
)


class Trial(NamedTuple):
    """The relative error with the side given, and whether the 95 % interval held the truth with and without it."""

    error: float
    covered: bool
    covered_without_side: bool


def write(path: Path, f: Floats, size: Floats, export: int) -> Path:
    heading, written = EXPORTS[export % len(EXPORTS)]
    np.savetxt(path, np.column_stack([f, written(size)]), "%.10g", ",", header=f"Freq (Hz),{heading}", comments="")
    return path


def side_of(case: Case) -> str:
    """The true side, with the loop loaded by the analyser through its cable."""
    loop = Fed(**{name: case.hidden[name] for name in ("f_0", "q", "coupling", "feed", "loss_law")})
    centre, width = loop.loaded(benches.Path([case.hidden["cable"]] if "cable" in case.hidden else []))
    return "over" if loop.q * width / centre > 2 else "under"


def _readings(case: Case) -> dict[str, object]:
    """What a builder reads from a display of 100 Hz and one decimal of SWR."""
    f, swr = case.network.f, _swr(abs(case.network.s[:, 0, 0]), 99)
    at = int(swr.argmin())
    edge = 2.0 if swr[at] < 1.5 else 3.0
    edges = [round(float(np.interp(edge, swr[side], f[side])), -2) for side in (slice(at, None, -1), slice(at, None))]
    return {"dip_swr": round(float(swr[at]), 1), "edges": edges, "edge_swr": edge}


def _cable(case: Case) -> Correction:
    line: lines.Line | None = case.hidden.get("cable")
    return Correction(cable=f"{line.kind}:{line.metres:.1f}m" if line else "none")


def trials(bench: str, count: int, folder: Path, way: str = "sweep") -> Iterator[Trial]:
    """A refusal counts as a miss."""
    for seed in range(count):
        case = BENCHES[bench](np.random.default_rng([seed, list(BENCHES).index(bench)]))
        size, truth = abs(case.network.s[:, 0, 0]), case.truth["Q_0"]
        given = {"correction": _cable(case)} if "cable" in way else {}
        given |= (
            _readings(case) if "readings" in way else {"source": write(folder / "swr.csv", case.network.f, size, seed)}
        )
        try:
            told, untold = (characterize(**given, coupled=side)[0]["Q_0"] for side in (side_of(case), None))
        except InputError:
            yield Trial(np.inf, False, False)
        else:
            yield Trial(told.value / truth - 1, *(abs(q.value - truth) <= 2 * q.u for q in (told, untold)))


def main(count: int) -> None:
    print("| Bench | Input | Within 3 % | 95th percentile | Covered | Covered, no side |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for bench, way in ROWS:
            error, covered, either = np.abs(np.array([*trials(bench, count, Path(folder), way)])).T
            worst = np.quantile(error, 0.95, method="higher")
            shares = [f"{100 * x:.1f} %" for x in (np.mean(error < 0.03), worst, covered.mean(), either.mean())]
            print(f"| {bench} | {way} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
