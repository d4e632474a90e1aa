"""The statistics of built loops, derived again and checked: python -m benchmarks.built [TABLE]

The table of published measurements is not part of the project. It is looked for beside the checkout. Most of it was
collected by Peter Märki, in github.com/petermaerki/magloop_field.

Rows of one loop are not independent. So each loop is predicted from statistics of the other loops alone. For
`--measured`, each band is predicted from each other band of the same loop in the same place.

A fit gives the added loss as a power of frequency, and the scatter of its logarithm. Rows within 10 % of the best
possible Q are checked but not fitted. The form of the model was chosen on these same loops. Only Q was measured, so the
efficiency takes all added loss as heat.
"""

import csv
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np
from GTC import value

from loopbench import Loop
from loopbench.analysis.built.evidence import PUBLISHED, REFERENCE, SHARE, Evidence, Span
from loopbench.loop.antenna import expected_q
from loopbench.loop.geometry.model import expect

TABLE = Path(__file__).parents[2] / "shared" / "measurements" / "built-loops.csv"

# Nearer to the best possible Q than this, the added loss is lost in the errors. Such a row is checked but not fitted.
RESOLVED = 0.9


class Row(NamedTuple):
    name: str
    setup: str
    loop: Loop
    frequency: float
    q: float
    best: float

    @property
    def tangent(self) -> float:
        return 1 / self.q - 1 / self.best


class Score(NamedTuple):
    """The share of trials in the range, that share averaged by loop, the range's width, and the median miss."""

    trials: int
    held: float
    held_by_loop: float
    median_width: float
    widest: float
    miss: float


Trials = Callable[[Evidence, Sequence[Row]], Iterator[tuple[float, Span]]]


def read(table: Path) -> list[Row]:
    rows = []
    for cells in csv.DictReader(table.read_text("utf-8").splitlines()):
        sizes = {name: cells[f"{name}_m"] or None for name in ("diameter", "side", "width", "height", "pitch")}
        loop = Loop(
            shape=cells["shape"],
            conductor=f"{cells['conductor_mm']}mm",
            material=cells["metal"],
            turns=int(cells["turns"]),
            **{name: size and float(size) for name, size in sizes.items()},  # type: ignore[arg-type]
        )
        frequency = float(cells["f_MHz"]) * 1e6
        best = expected_q(expect(loop, frequency), 2 * math.pi * frequency)
        assert best is not None
        rows.append(Row(cells["id"], cells["setup"], loop, frequency, float(cells["Q_0"]), value(best)))
    return rows


def derived(rows: Sequence[Row]) -> Evidence:
    """A straight line through ln δ against ln f. Both spreads are widened for a further loop, as n loops require."""
    x, y = np.log([(row.frequency / REFERENCE, row.tangent) for row in rows if row.q < RESOLVED * row.best]).T
    exponent, level = np.polyfit(x, y, 1)
    loops = len({row.name for row in rows})
    further = math.sqrt(1 + 1 / loops)
    scatter = np.std(y - level - exponent * x, ddof=2) * further
    line = Evidence(loops, math.exp(level), float(exponent), float(scatter), 1.0)
    misses = [_miss(q, span) for q, span in from_one_band(line, rows)]
    return line._replace(band_factor=float(np.quantile(misses, SHARE) ** further))


def from_size(evidence: Evidence, rows: Sequence[Row]) -> Iterator[tuple[float, Span]]:
    for row in rows:
        yield row.q, evidence.usual(row.best, row.frequency)


def from_one_band(evidence: Evidence, rows: Sequence[Row]) -> Iterator[tuple[float, Span]]:
    for known, row in permutations(rows, 2):
        if (known.name, known.setup) == (row.name, row.setup):
            yield row.q, evidence.from_band(row.best, row.frequency, known.tangent, known.frequency)


def left_out(rows: Sequence[Row], trials: Trials) -> Score:
    loops = [
        list(trials(derived([row for row in rows if row.name != name]), [row for row in rows if row.name == name]))
        for name in sorted({row.name for row in rows})
    ]
    held = [[span.low <= q <= span.high for q, span in each] for each in loops if each]
    every = [trial for each in loops for trial in each]
    widths = [value(span.high / span.low) for _, span in every]
    return Score(
        len(every),
        float(np.mean(np.concatenate(held))),
        float(np.mean([np.mean(each) for each in held])),
        float(np.median(widths)),
        max(widths),
        float(np.median([_miss(*trial) for trial in every])),
    )


def _miss(q: float, span: Span) -> float:
    return max(q / value(span.usual), value(span.usual) / q)


def main(table: Path) -> None:
    if not table.is_file():
        sys.exit(f"{table} is not there. Give the path of the table of built loops.")
    rows = read(table)
    print(f"Derived: {derived(rows)}\nIn use:  {PUBLISHED}")
    print(f"The median Q is {np.median([row.q / row.best for row in rows]):.2f} of the best possible.\n")
    print("| Predicted from | Trials | In the range | By loop | Median width | Widest | Median miss |")
    print("|---" * 7 + "|")
    for title, trials in (("The size", from_size), ("One measured band", from_one_band)):
        count, held, by_loop, width, widest, miss = left_out(rows, trials)
        print(f"| {title} | {count} | {held:.1%} | {by_loop:.1%} | {width:.1f} | {widest:.1f} | {miss:.2f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else TABLE)
