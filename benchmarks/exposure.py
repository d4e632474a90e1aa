"""Near fields and distances against NEC-2: python -m benchmarks.exposure [--run]

With --run, nec2c solves the loops again and fixtures/nec/exposure.json is written anew. NEC-2 gives the Q, the fields
at 100 W accepted, and the distances at which they meet the FCC's limits in the worst of 50 directions.

The loops are aluminium, in free space, and `wires` draws them. The fields are compared at nine points up to 5.7 times
the loop's size away, and the distances for both of the FCC's limits. Each is worked out once with NEC-2's Q and once
with the predicted Q. A strap has only the first, since NEC-2's wire does not have its loss.

There are 14 loops of many shapes, in 26 cases from 1.85 to 47 MHz. A strap is checked only against the round wire that
it acts like. The electric field of several turns depends on the way of the leads, most of all beside the capacitor.
"""

import json
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import wires
from loopbench import Loop, Result, exposure
from loopbench.arrays import Floats

STORED = Path(__file__).parents[1] / "fixtures/nec/exposure.json"
LOOPS: list[tuple[wires.Options, tuple[float, ...]]] = [
    ({"diameter": 0.8, "conductor": 0.016}, (10.12, 21.2, 29.5, 47)),
    ({"diameter": 1.7, "conductor": 0.028}, (3.6, 14.2)),
    ({"shape": "triangle", "side": 1.3, "conductor": 0.012}, (7.1, 30)),
    ({"shape": "square", "side": 1.1, "conductor": 0.018}, (10.12, 27)),
    ({"shape": "hexagon", "side": 0.9, "conductor": 0.028}, (5.3,)),
    ({"shape": "rectangle", "width": 0.5, "height": 1.6, "conductor": 0.015}, (7.1, 28)),
    ({"shape": "rectangle", "width": 2, "height": 0.4, "conductor": 0.015}, (10.12, 24.9)),
    ({"shape": "ellipse", "width": 1.4, "height": 0.8, "conductor": 0.012}, (18.1,)),
    ({"shape": "octagon", "side": 0.45, "strap_width": 0.04, "strap_thickness": 0.0005}, (14.2,)),
    ({"diameter": 1.2, "conductor": 0.015, "parallel": 2, "spacing": 0.15}, (7.1, 29.5)),
    ({"shape": "square", "side": 0.7, "conductor": 0.012, "parallel": 3, "spacing": 0.2}, (21.2,)),
    ({"diameter": 1, "conductor": 0.012, "turns": 2, "pitch": 0.1}, (3.6, 14.2)),
    ({"shape": "square", "side": 0.7, "conductor": 0.008, "turns": 4, "pitch": 0.06}, (1.85, 5.3)),
    ({"diameter": 0.6, "conductor": 0.006, "turns": 8, "pitch": 0.04}, (1.85, 3.6)),
]
"""Each loop, with its frequencies in MHz."""

POINTS = ((0, 0, 0), (0, 1, 0), (0, 0, 0.76), (0, 0, -0.75), (1, 0, 0), (1, 1, 1), (-2, 1, -1), (0, 5, 0), (4, 0, 4))
"""In units of the loop's `size`."""

POWER, SEGMENTS, CONDUCTIVITY, DETUNING = 100.0, 72, 3.5e7, 0.01
RADII = 0.75 * 1.1 ** np.arange(26)
RAYS = [
    (np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar))
    for turn in np.radians([0, 45, 80, 90, 100, 135])
    for polar in np.radians([0, 20, 40, 60, 75, 90, 105, 120, 150, 180][slice(1, -1) if turn else slice(None)])
]


class Case(NamedTuple):
    loop: wires.Options
    frequency: float
    q: float
    e: list[float]
    h: list[float]
    distances: dict[str, float]


def size(loop: wires.Options) -> float:
    """The diameter of a sphere that holds the loop."""
    return round(2 * float(np.linalg.norm(np.concatenate(wires.chains(loop, SEGMENTS)), axis=1).max()), 2)


def deck(loop: wires.Options, megahertz: float, points: Floats) -> list[str]:
    """The last two runs give the slope of the susceptance."""
    cards = wires.cards(loop, SEGMENTS if loop.get("turns", 1) < 3 else SEGMENTS // 2, CONDUCTIVITY)
    if "shape" in loop:
        cards.remove("EK")  # With it, nec2c gives E hundreds of times too large at points in line with a straight side.
    cards += [f"FR 0 1 0 0 {megahertz} 0", "XQ"]
    cards += [f"{card} 0 1 1 1 {x:.5f} {y:.5f} {z:.5f} 0 0 0" for card in ("NE", "NH") for x, y, z in points]
    return [*cards, f"FR 0 2 0 0 {megahertz * (1 - DETUNING)} {2 * megahertz * DETUNING}", "XQ"]


def rows_after(lines: list[str], heading: str, width: int, count: int = 1) -> Floats:
    """The sum of the first `count` rows of `width` numbers under each such heading."""
    starts = [n for n, line in enumerate(lines) if heading in line]
    rows = (
        [row for row in map(str.split, lines[n : n + 8]) if len(row) == width and row[0][-1].isdigit()] for n in starts
    )
    return np.array([each[:count] for each in rows], dtype=float).sum(axis=1)


def solve(loop: wires.Options, megahertz: float) -> Case:
    points = size(loop) * np.concatenate([POINTS, *(np.outer(RADII, ray) for ray in RAYS)])
    lines = wires.run(deck(loop, megahertz, points)).splitlines()
    inputs = rows_after(lines, "ANTENNA INPUT PARAMETERS", 11, loop.get("parallel", 1))
    (g, b), (_, below), (_, above) = inputs[[0, -2, -1], 8:10]
    q = ((above - below) / (2 * DETUNING) - b) / (2 * g)
    e, h = (  # One volt peak delivers G/2, and the RMS field is the peak over √2.
        np.sqrt(POWER / g) * np.linalg.norm(rows_after(lines, f"NEAR {kind} FIELDS", 9)[:, 3::2], axis=1)
        for kind in ("ELECTRIC", "MAGNETIC")
    )
    distances, first = {}, len(POINTS)
    for group, (e_limit, h_limit, lowest) in {"public": (824, 2.19, 1.34), "occupational": (1842, 4.89, 3)}.items():
        held = np.clip(megahertz, lowest, 30)  # Outside this range, the limits are level.
        over = held * np.maximum(e / e_limit, h / h_limit)[first:].reshape(len(RAYS), -1).max(axis=0)
        distances[group] = round(size(loop) * float(np.exp(np.interp(0, -np.log(over), np.log(RADII)))), 4)
    e, h = ([float(f"{x:.5g}") for x in each[:first]] for each in (e, h))
    return Case(loop, megahertz * 1e6, round(q, 2), e, h, distances)


def stored() -> list[Case]:
    return [Case(**each) for each in json.loads(STORED.read_text("utf-8"))]


def covered(case: Case) -> range:
    """The points to compare. The centre of a wide, low loop is too near its capacitor for the estimate."""
    return range(case.loop.get("width", 0) > 2 * case.loop.get("height", 0), len(POINTS))


def estimated(case: Case, measured: bool, point: int) -> Result:
    """With NEC-2's Q as the measured one, or else with the predicted Q."""
    loop, at = Loop(**case.loop, conductivity=CONDUCTIVITY), [size(case.loop) * each for each in POINTS[point]]
    q = f"{case.q}+-0" if measured or "strap_width" in case.loop else None
    return exposure(loop, case.frequency, q=q, power=POWER, standard="fcc", ground_factor=1, at=at)[0]


def errors(case: Case, result: Result, point: int) -> dict[str, float]:
    """As shares of NEC-2's values."""
    truth = {"E": case.e[point], "H": case.h[point]}
    truth |= {f"{kind}_{group}": far for group, far in case.distances.items() for kind in ("distance", "keep")}
    return {name: float(result[name]) / true - 1 for name, true in truth.items()}


if __name__ == "__main__":
    if "--run" in sys.argv:
        solved = (json.dumps(solve(loop, each)._asdict()) for loop, frequencies in LOOPS for each in frequencies)
        STORED.write_text("[\n" + ",\n".join(solved) + "\n]\n", "utf-8")
    print("| Loop | MHz | NEC-2's public distance | Largest error in E | In H | In distance | Least margin | Time |")
    print("|---" * 8 + "|")
    for case in stored():
        start = time.process_time()
        runs = [(measured, point) for measured in (True, False) for point in covered(case)]
        found = [pair for measured, n in runs for pair in errors(case, estimated(case, measured, n), n).items()]
        each = (time.process_time() - start) / len(runs)
        worst = [max((x for name, x in found if name[0] == kind), key=abs) for kind in "EHd"]
        worst.append(min(x for name, x in found if name.startswith("keep")))
        cells = [wires.name(case.loop), f"{case.frequency / 1e6:g}", f"{case.distances['public']:.2f} m"]
        print(f"| {' | '.join([*cells, *(f'{100 * x:+.1f} %' for x in worst), f'{each:.2f} s'])} |")
