"""A loop over ground against NEC-2: python -m benchmarks.ground [--run]

NEC-2's values are in fixtures/nec/ground.json. With --run, nec2c works them out again and the file is rewritten.
The cases keep clear of twice the height being under 0.07 λ or near 1 λ, where NEC-2's Sommerfeld ground fails.

The loops are copper, and `wires` draws them. A soil is given as its permittivity and its conductivity in S/m.

The cases are circles, polygons, rectangles, an ellipse, loops in parallel and windings of up to 8 turns. They stand 0.8
to 15 m above the soil, and run from 3.6 to 30 MHz.
"""

import json
import math
import re
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import wires
from loopbench import Loop, Result, predict

STORED = Path(__file__).parents[1] / "fixtures/nec/ground.json"
SEGMENTS = 48
COPPER = 5.8e7


class Case(NamedTuple):
    loop: wires.Options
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
    Case({"diameter": 1.6, "conductor": 0.028}, 7.1, 2.5, "top", 13, 0.005),
    Case({"diameter": 1.6, "conductor": 0.028}, 7.1, 8, "bottom", 5, 0.001),
    Case({"diameter": 1.6, "conductor": 0.028}, 10.1, 1.6, "top", 20, 0.03),
    Case({"diameter": 1.6, "conductor": 0.028}, 10.1, 4, "horizontal", 13, 0.005),
    Case({"diameter": 1.6, "conductor": 0.028}, 17.5, 2, "bottom", 13, 0.005),
    Case({"diameter": 1.6, "conductor": 0.028}, 17.5, 6, "top", 10, 0.002),
    Case({"diameter": 0.7, "conductor": 0.01}, 21.2, 1.2, "top", 5, 0.001),
    Case({"diameter": 0.7, "conductor": 0.01}, 21.2, 3, "horizontal", 20, 0.03),
    Case({"diameter": 0.7, "conductor": 0.01}, 28.5, 1.5, "bottom", 20, 0.03),
    Case({"diameter": 0.7, "conductor": 0.01}, 28.5, 0.8, "horizontal", 5, 0.001),
    Case({"diameter": 0.7, "conductor": 0.01}, 28.5, 15, "top", 13, 0.005),
    Case({"diameter": 3, "conductor": 0.022}, 3.6, 5, "top", 13, 0.005),
    Case({"diameter": 1.3, "conductor": 0.016}, 29, 2, "top", 13, 0.005),
    Case({"shape": "triangle", "side": 1.3, "conductor": 0.012}, 21.2, 1.6, "top", 13, 0.005),
    Case({"shape": "triangle", "side": 1.3, "conductor": 0.012}, 30, 1, "bottom", 5, 0.001),
    Case({"shape": "square", "side": 1.1, "conductor": 0.018}, 14.2, 1.25, "top", 20, 0.03),
    Case({"shape": "square", "side": 1.1, "conductor": 0.018}, 27, 3, "horizontal", 13, 0.005),
    Case({"shape": "octagon", "side": 0.7, "conductor": 0.028}, 7.1, 3, "bottom", 13, 0.005),
    Case({"shape": "rectangle", "width": 0.5, "height": 1.6, "conductor": 0.015}, 28, 1.6, "top", 13, 0.005),
    Case({"shape": "rectangle", "width": 2, "height": 0.4, "conductor": 0.015}, 24.9, 1.05, "bottom", 20, 0.03),
    Case({"shape": "ellipse", "width": 1.4, "height": 0.8, "conductor": 0.012}, 18.1, 1.1, "horizontal", 5, 0.001),
    Case({"diameter": 1.2, "conductor": 0.015, "parallel": 2, "spacing": 0.15}, 14.2, 2, "top", 13, 0.005),
    Case({"diameter": 1.2, "conductor": 0.015, "parallel": 3, "spacing": 0.2}, 29.5, 2, "horizontal", 13, 0.005),
    Case({"diameter": 1, "conductor": 0.012, "turns": 2, "pitch": 0.1}, 14.2, 1.5, "bottom", 13, 0.005),
    Case({"diameter": 1, "conductor": 0.012, "turns": 2, "pitch": 0.1}, 10.1, 3, "horizontal", 20, 0.03),
    Case({"shape": "square", "side": 0.7, "conductor": 0.008, "turns": 4, "pitch": 0.06}, 5.3, 4, "top", 13, 0.005),
    Case({"diameter": 0.6, "conductor": 0.006, "turns": 8, "pitch": 0.04}, 3.6, 6, "top", 5, 0.001),
]


def deck(case: Case, ground: bool) -> list[str]:
    """The pattern covers half of the sky."""
    turned = {"top": np.eye(3), "bottom": np.diag([1, -1, -1]), "horizontal": np.eye(3)[[1, 2, 0]]}[case.stance]
    segments = SEGMENTS if case.loop.get("turns", 1) < 3 else 36
    cards = wires.cards(case.loop, segments, COPPER, lambda chain: chain @ turned + [0, 0, case.height])
    cards += [f"GN 2 0 0 0 {case.permittivity} {case.conductivity}"] * ground
    return [*cards, f"FR 0 1 0 0 {case.megahertz}", "RP 0 90 12 1000 0.5 0 1 30" if ground else "XQ"]


def solve(case: Case) -> Solved:
    free, sited = wires.run(deck(case, False)), wires.run(deck(case, True))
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
        Loop(**case.loop),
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
    print("| Loop | MHz | Height (m) | Gap | Soil | NEC-2's sky | Error | NEC-2's dBi | Error | In resistance | Time |")
    print("|---" * 11 + "|")
    for case, nec in stored():
        start = time.process_time()
        off = errors(case, nec)
        print(
            f"| {wires.name(case.loop)} | {case.megahertz} | {case.height} | {case.stance} | {case.permittivity}, "
            f"{case.conductivity} | {nec.sky_efficiency:.1%} | {off.sky_efficiency:+.1%} | {nec.gain_dbi:.1f} | "
            f"{off.gain_dbi:+.2f} dB | {off.resistance:+.1%} | {time.process_time() - start:.2f} s |"
        )
