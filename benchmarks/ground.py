"""A loop over ground against NEC-2: python -m benchmarks.ground [--run]

NEC-2's values are in fixtures/nec/ground.json. With --run, nec2c works them out again and the file is rewritten.
The cases keep clear of twice the height being under 0.07 λ or near 1 λ, where NEC-2's Sommerfeld ground fails.

The loops are copper, in 48 segments. A soil is given as its permittivity and its conductivity in S/m.
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from loopbench import Loop, Result, predict

STORED = Path(__file__).parents[1] / "fixtures/nec/ground.json"
SEGMENTS = 48
COPPER = 5.8e7


class Case(NamedTuple):
    diameter: float
    conductor: float
    megahertz: float
    height: float
    stance: str
    permittivity: float
    conductivity: float


class Solved(NamedTuple):
    """Of the copper loop. `resistance` is the gap's conductance over ground, divided by that in free space."""

    sky_efficiency: float
    gain_dbi: float
    resistance: float


CASES = [
    Case(1.6, 0.028, 7.1, 2.5, "top", 13, 0.005),
    Case(1.6, 0.028, 7.1, 8, "bottom", 5, 0.001),
    Case(1.6, 0.028, 10.1, 1.6, "top", 20, 0.03),
    Case(1.6, 0.028, 10.1, 4, "horizontal", 13, 0.005),
    Case(1.6, 0.028, 17.5, 2, "bottom", 13, 0.005),
    Case(1.6, 0.028, 17.5, 6, "top", 10, 0.002),
    Case(0.7, 0.01, 21.2, 1.2, "top", 5, 0.001),
    Case(0.7, 0.01, 21.2, 3, "horizontal", 20, 0.03),
    Case(0.7, 0.01, 28.5, 1.5, "bottom", 20, 0.03),
    Case(0.7, 0.01, 28.5, 0.8, "horizontal", 5, 0.001),
    Case(0.7, 0.01, 28.5, 15, "top", 13, 0.005),
    Case(3, 0.022, 3.6, 5, "top", 13, 0.005),
]


def deck(case: Case, ground: bool) -> str:
    """A polygon of the circle's area, whose first segment is the gap. The pattern covers half of the sky."""
    step = 2 * math.pi / SEGMENTS
    radius = case.diameter / 2 * math.sqrt(step / math.sin(step))
    up = {"top": 1, "bottom": -1, "horizontal": 0}[case.stance]

    def corner(index: int) -> str:
        along, across = radius * math.cos(step * (index - 0.5)), radius * math.sin(step * (index - 0.5))
        point = (across, 0, case.height + up * along) if up else (along, across, case.height)
        return " ".join(f"{each:.6f}" for each in point)

    cards = ["CE", *(f"GW {i + 1} 1 {corner(i)} {corner(i + 1)} {case.conductor / 2}" for i in range(SEGMENTS))]
    cards += ["GE 0", "EK", f"LD 5 0 0 0 {COPPER}"]
    cards += [f"GN 2 0 0 0 {case.permittivity} {case.conductivity}"] * ground
    cards += ["EX 0 1 1 0 1 0", f"FR 0 1 0 0 {case.megahertz}", "RP 0 90 12 1000 0.5 0 1 30" if ground else "XQ", "EN"]
    return "\n".join(cards) + "\n"


def run(cards: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(cards, "ascii")
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text("ascii")


def solve(case: Case) -> Solved:
    free, sited = run(deck(case, False)), run(deck(case, True))
    power = [float(re.findall(r"INPUT POWER\s*=\s*(\S+)", each)[0]) for each in (free, sited)]
    pattern = sited.partition("RADIATION PATTERNS")[2]
    rows = re.findall(r"^\s*(\d+\.\d+)\s+\d+\.\d+\s+\S+\s+\S+\s+(-?\d+\.\d+)\s", pattern, re.MULTILINE)
    zenith, decibels = np.array(rows, dtype=float).T
    sky = math.pi / 4 * np.mean(10 ** (decibels / 10) * np.sin(np.radians(zenith)))
    return Solved(round(float(sky), 5), float(decibels.max()), round(power[1] / power[0], 4))


def stored() -> list[tuple[Case, Solved]]:
    return [(Case(**each["case"]), Solved(**each["nec"])) for each in json.loads(STORED.read_text("utf-8"))]


def predicted(case: Case) -> Result:
    flat = case.stance == "horizontal"
    return predict(
        Loop(diameter=case.diameter, conductor=case.conductor),
        case.megahertz * 1e6,
        above_ground=case.height,
        soil=(case.permittivity, case.conductivity),
        mounting="horizontal" if flat else "vertical",
        gap=None if flat else case.stance,
    )[0]


def errors(case: Case, nec: Solved) -> Solved:
    """The gain's error is in decibels, and the other two are shares of NEC-2's value."""
    result = predicted(case)
    resistance = 1 + float(result["R_ground"]) / float(result["R_total"])
    return Solved(
        float(result["sky_efficiency"]) / nec.sky_efficiency - 1,
        float(result["gain_dbi"]) - nec.gain_dbi,
        resistance / nec.resistance - 1,
    )


if __name__ == "__main__":
    if "--run" in sys.argv:
        lines = [json.dumps({"case": case._asdict(), "nec": solve(case)._asdict()}) for case in CASES]
        STORED.write_text("[\n" + ",\n".join(lines) + "\n]\n", "utf-8")
    print("| D (m) | MHz | Height (m) | Gap | Soil | NEC-2's sky | Error | NEC-2's dBi | Error | Error in resistance |")
    print("|---" * 10 + "|")
    for case, nec in stored():
        off = errors(case, nec)
        print(
            f"| {case.diameter} | {case.megahertz} | {case.height} | {case.stance} | {case.permittivity}, "
            f"{case.conductivity} | {nec.sky_efficiency:.1%} | {off.sky_efficiency:+.1%} | {nec.gain_dbi:.1f} | "
            f"{off.gain_dbi:+.2f} dB | {off.resistance:+.1%} |"
        )
