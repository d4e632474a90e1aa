"""Near fields and distances against NEC-2: python -m benchmarks.exposure [--run]

With --run, nec2c solves the loops again and fixtures/nec/exposure.json is written anew. NEC-2 gives the Q, the fields
at 100 W accepted, and the distances at which they meet the FCC's limits in the worst of 20 directions.

The two loops are aluminium, in free space, in 72 segments. The fields are compared at nine points up to 5.7 diameters
away, and the distances for both of the FCC's limits. Each is worked out once with NEC-2's Q and once with the
predicted Q.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from loopbench import Loop, exposure
from loopbench.arrays import Floats

STORED = Path(__file__).parents[1] / "fixtures/nec/exposure.json"
LOOPS = ((0.8, 0.016, 10.12), (0.8, 0.016, 21.2), (0.8, 0.016, 29.5), (1.7, 0.028, 3.6), (1.7, 0.028, 14.2))
"""The diameter and the conductor in metres, and the frequency in MHz."""

POINTS = ((0, 0, 0), (0, 1, 0), (0, 0, 0.76), (0, 0, -0.75), (1, 0, 0), (1, 1, 1), (-2, 1, -1), (0, 5, 0), (4, 0, 4))
"""In diameters."""

POWER, SEGMENTS, CONDUCTIVITY, DETUNING = 100.0, 72, 3.5e7, 0.01
RADII = 0.75 * 1.1 ** np.arange(22)
RAYS = [
    (np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar))
    for turn in (0, np.pi / 2)
    for polar in np.radians([0, 20, 40, 60, 75, 90, 105, 120, 150, 180])
]


class Case(NamedTuple):
    diameter: float
    conductor: float
    frequency: float
    q: float
    e: list[float]
    h: list[float]
    distances: dict[str, float]


def deck(diameter: float, conductor: float, megahertz: float, points: Floats) -> str:
    """Segment 1 is the gap, at +z. The last two runs give the slope of the susceptance."""
    phi = 2 * np.pi * (np.arange(SEGMENTS + 1) - 0.5) / SEGMENTS
    ends = [f"{diameter / 2 * np.sin(each):.7f} 0 {diameter / 2 * np.cos(each):.7f}" for each in phi]
    cards = ["CE", *(f"GW {n + 1} 1 {ends[n]} {ends[n + 1]} {conductor / 2}" for n in range(SEGMENTS))]
    cards += ["GE 0", "EK", f"LD 5 0 0 0 {CONDUCTIVITY}", "EX 0 1 1 0 1 0", f"FR 0 1 0 0 {megahertz} 0", "XQ"]
    cards += [f"{card} 0 1 1 1 {x:.5f} {y:.5f} {z:.5f} 0 0 0" for card in ("NE", "NH") for x, y, z in points]
    cards += [f"FR 0 2 0 0 {megahertz * (1 - DETUNING)} {2 * megahertz * DETUNING}", "XQ", "EN"]
    return "\n".join(cards) + "\n"


def rows_after(lines: list[str], heading: str, width: int) -> Floats:
    """The first row of `width` numbers under each such heading."""
    starts = [n for n, line in enumerate(lines) if heading in line]
    rows = (
        [row for row in map(str.split, lines[n : n + 8]) if len(row) == width and row[0][-1].isdigit()] for n in starts
    )
    return np.array([each[0] for each in rows], dtype=float)


def solve(diameter: float, conductor: float, megahertz: float) -> Case:
    points = diameter * np.concatenate([POINTS, *(np.outer(RADII, ray) for ray in RAYS)])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(deck(diameter, conductor, megahertz, points), "ascii")
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True)
        lines = Path(folder, "out").read_text("ascii").splitlines()
    (g, b), (_, below), (_, above) = rows_after(lines, "ANTENNA INPUT PARAMETERS", 11)[[0, -2, -1], 8:10]
    q = ((above - below) / (2 * DETUNING) - b) / (2 * g)
    e, h = (  # One volt peak delivers G/2, and the RMS field is the peak over √2.
        np.sqrt(POWER / g) * np.linalg.norm(rows_after(lines, f"NEAR {kind} FIELDS", 9)[:, 3::2], axis=1)
        for kind in ("ELECTRIC", "MAGNETIC")
    )
    distances, first = {}, len(POINTS)
    for group, (e_limit, h_limit) in {"public": (824, 2.19), "occupational": (1842, 4.89)}.items():
        over = megahertz * np.maximum(e / e_limit, h / h_limit)[first:].reshape(len(RAYS), -1).max(axis=0)
        distances[group] = diameter * float(np.exp(np.interp(0, -np.log(over), np.log(RADII))))
    return Case(diameter, conductor, megahertz * 1e6, q, e[:first].tolist(), h[:first].tolist(), distances)


def stored() -> list[Case]:
    return [Case(**each) for each in json.loads(STORED.read_text("utf-8"))]


def errors(case: Case, measured: bool, point: int) -> dict[str, float]:
    """As shares of NEC-2's values, with NEC-2's Q as the measured one or else with the predicted Q."""
    loop = Loop(diameter=case.diameter, conductor=case.conductor, conductivity=CONDUCTIVITY)
    at = [case.diameter * each for each in POINTS[point]]
    (result,) = exposure(loop, case.frequency, q=case.q if measured else None, power=POWER, ground_factor=1, at=at)
    truth = {"E": case.e[point], "H": case.h[point]} | {f"distance_{k}": v for k, v in case.distances.items()}
    return {name: float(result[name]) / true - 1 for name, true in truth.items()}


if __name__ == "__main__":
    if "--run" in sys.argv:
        STORED.write_text("[\n" + ",\n".join(json.dumps(solve(*each)._asdict()) for each in LOOPS) + "\n]\n", "utf-8")
    print("| Loop | MHz | NEC-2's public distance | Largest error in E | In H | In distance | Time for one run |")
    print("|---" * 7 + "|")
    for case in stored():
        start = time.perf_counter()
        found = [errors(case, measured, point) for measured in (True, False) for point in range(len(POINTS))]
        each = (time.perf_counter() - start) / len(found)
        worst = [max(abs(x) for one in found for name, x in one.items() if name[0] == kind) for kind in "EHd"]
        cells = [f"{case.diameter} m, {1e3 * case.conductor:g} mm", f"{case.frequency / 1e6:g}"]
        cells += [f"{case.distances['public']:.2f} m", *(f"{100 * x:.1f} %" for x in worst), f"{each:.2f} s"]
        print(f"| {' | '.join(cells)} |")
