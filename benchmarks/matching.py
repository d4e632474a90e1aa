"""The coupling and the advice against NEC-2, which needs nec2c: python -m benchmarks.matching [--store]

Each loop is copper, with a copper coupling loop, in free space. NEC-2 solves it as a two-port, at the gap and at the
feed, at three frequencies. The capacitor is then added by circuit algebra, which gives a sweep at any tuning. `--store`
keeps the two-ports for the tests.

The circles are 0.8 and 1.6 m across, with three coupling loops each, from 3.6 to 28.5 MHz. The other shapes
have a capacitor with a Q of 2000, and their wires are laid out here, with none of the package's code. Each
sweep goes through `characterize`. The loop is then rebuilt as advised, to the millimetre, and solved again. Moves to
nearer the conductor than the method's range left SWRs of up to 1.7 in NEC-2, which is why they are not advised.

The check of `predict` also rests on tests/analysis/test_matching.py, which holds NEC-2's couplings of a 1 m loop with
six coupling loops, and of five other shapes.

A strap is a row of six wires in NEC-2, and the straps that join parallel loops are left out. Before they are rebuilt,
the loops have SWRs of up to 7.6.
"""

import json
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from skrf import Network

from loopbench import Correction, Loop, Result, characterize

STORE = Path(__file__).parents[1] / "fixtures/nec/matching.json"
# In a turn, in one of three or more wires or of a helix, and in the feed. With 72, an ellipse's coupling is 3.5 % off.
SEGMENTS, FEWER_SEGMENTS, FEED_SEGMENTS = 108, 72, 24
STRAP_WIRES = 6
RISE = 0.04  # Metres from a helix to the bridge that joins its ends.
DETUNING = np.array([-0.02, 0.0, 0.02])


class Case(NamedTuple):
    """`main` has the main loop's arguments to `Loop`."""

    frequency: float
    main: dict[str, Any]
    feed_diameter: float
    feed_conductor: float
    feed_offset: float
    feed_axial: float = 0.0
    capacitor_q: float | None = None

    @property
    def loop(self) -> Loop:
        return Loop(**self.main, **{name: size for name, size in self._asdict().items() if name.startswith("feed")})


# Each has the main loop, its frequencies in MHz, and the coupling loop's diameter, offset and distance from the plane.
SHAPES: list[tuple[dict[str, Any], tuple[float, ...], tuple[float, float, float]]] = [
    ({"shape": "triangle", "side": 1.2, "conductor": 0.015}, (7.1, 24.9), (0.2, 0.4, 0)),
    ({"shape": "square", "side": 1.0, "conductor": 0.022}, (3.6, 21.2), (0.25, 0.33, 0)),
    ({"shape": "polygon", "sides": 5, "side": 0.6, "conductor": 0.012}, (10.1, 28.5), (0.16, 0.3, 0.05)),
    ({"shape": "hexagon", "side": 0.5, "conductor": 0.015}, (7.1, 28.5), (0.2, 0, 0)),
    ({"shape": "octagon", "side": 0.6, "conductor": 0.028}, (3.6, 14.2), (0.3, 0.51, 0)),
    ({"shape": "rectangle", "width": 1.5, "height": 0.5, "conductor": 0.015}, (7.1, 21.2), (0.2, 0.1, 0)),
    ({"shape": "rectangle", "width": 0.5, "height": 1.4, "conductor": 0.015}, (7.1, 21.2), (0.24, 0.3, 0)),
    ({"shape": "ellipse", "width": 1.3, "height": 0.7, "conductor": 0.016}, (7.1, 28.5), (0.18, 0.22, 0)),
    ({"shape": "ellipse", "width": 0.6, "height": 1.3, "conductor": 0.016}, (7.1, 28.5), (0.24, 0.47, 0)),
    ({"diameter": 0.9, "strap_width": 0.05, "strap_thickness": 0.001}, (7.1, 21.2), (0.16, 0.33, 0)),
    ({"shape": "square", "side": 0.8, "strap_width": 0.08, "strap_thickness": 0.001}, (14.2,), (0.2, 0.25, 0.03)),
    ({"diameter": 1.0, "conductor": 0.016, "parallel": 2, "spacing": 0.1}, (7.1, 21.2), (0.2, 0.36, 0)),
    ({"shape": "octagon", "side": 0.4, "conductor": 0.015, "parallel": 3, "spacing": 0.08}, (14.2,), (0.2, 0.33, 0.08)),
    ({"diameter": 1.0, "conductor": 0.012, "turns": 2, "pitch": 0.06}, (3.6, 7.1), (0.2, 0.35, 0)),
    ({"shape": "square", "side": 0.7, "conductor": 0.01, "turns": 2, "pitch": 0.1}, (7.1, 10.1), (0.16, 0.22, 0.1)),
    ({"shape": "octagon", "side": 0.35, "conductor": 0.01, "turns": 3, "pitch": 0.05}, (1.9, 5.3), (0.2, 0.28, 0)),
    ({"diameter": 0.6, "conductor": 0.006, "turns": 5, "pitch": 0.03}, (3.6,), (0.14, 0.2, 0)),
]
CASES = [
    *(
        Case(f * 1e6, {"diameter": 0.8, "conductor": 0.016}, size, 0.004, offset)
        for f in (7.1, 14.2, 21.2, 28.5)
        for size, offset in ((0.08, 0.32), (0.16, 0.29), (0.24, 0.2))
    ),
    *(
        Case(f * 1e6, {"diameter": 1.6, "conductor": 0.028}, size, 0.008, offset, axial)
        for f in (3.6, 7.1, 14.2)
        for size, offset, axial in ((0.16, 0.64, 0.0), (0.32, 0.58, 0.0), (0.4, 0.5, 0.1))
    ),
    *(
        Case(f * 1e6, main, size, 0.005, offset, axial, 2000)
        for main, frequencies, (size, offset, axial) in SHAPES
        for f in frequencies
    ),
]
STORED = [*CASES[1:21:3], *{str(case.main): case for case in CASES[21:]}.values()]
"""Those that the tests use: a circle on each band, and each other shape on its highest."""


def _ring(count: int, width: float, height: float) -> np.ndarray:
    """The corners x + jy of a polygon of the ellipse's area, whose first segment is centred on the x axis."""
    step = 2 * np.pi / count
    unit = np.sqrt(step / np.sin(step)) * np.exp(1j * step * (np.arange(count + 1) - 0.5))
    return (height * unit.real + 1j * width * unit.imag) / 2


def _turn(loop: Loop, count: int) -> np.ndarray:
    """One turn, like `_ring`. Each straight side has an odd number of segments, so one is centred on the gap."""
    width, height = (loop.required(name).x for name in (loop.outline_sizes[0], loop.outline_sizes[-1]))
    if loop.shape == "rectangle":
        corners = (height * np.array([1, 1, -1, -1, 1]) + 1j * width * np.array([-1, 1, 1, -1, -1])) / 2
    elif loop.sides:
        half = np.pi / loop.sides
        corners = width / 2 / np.sin(half) * np.exp(2j * half * (np.arange(loop.sides + 1) - 0.5))
    else:
        return _ring(count, width, height)
    step = np.abs(np.diff(corners)).sum() / count
    sides = [np.linspace(a, b, int(abs(b - a) / step + 1e-6) | 1, endpoint=False) for a, b in pairwise(corners)]
    points = np.roll(np.concatenate(sides), -(len(sides[0]) // 2))
    return np.append(points, points[0])


def _wires(main: dict[str, Any]) -> tuple[list[list[tuple[complex, float]]], float]:
    """Closed wires, as points (x + jy, z), and their radius. The first segment of each is a gap, and all are joined.

    A strap is a row of wires that have its surface between them. The ends of a helix rise to a bridge over it.
    """
    loop = Loop(**main)
    if loop.turns > 1:
        turn = _turn(loop, FEWER_SEGMENTS)
        top, pitch = (turn[0] + turn[1]) / 2, main["pitch"]
        points = np.array([top, *np.tile(turn[1:], loop.turns)[1:-1], top])
        along = np.cumsum(np.abs(np.diff(points, prepend=top)))
        winding = zip(points, (along / along[-1] - 0.5) * loop.turns * pitch, strict=True)
        bridge = [(top + RISE, z * loop.turns * pitch / 6) for z in (1, -1, -3, 3)]
        return [[*bridge[:3], *winding, bridge[3], bridge[0]]], main["conductor"] / 2
    if loop.strap_width:
        count, step = STRAP_WIRES, main["strap_width"] / STRAP_WIRES
        radius = step / (2 * np.pi)
    else:
        count, step, radius = loop.parallel, main.get("spacing", 0), main["conductor"] / 2
    turn = _turn(loop, SEGMENTS if count < 3 else FEWER_SEGMENTS)
    return [[(point, (k - (count - 1) / 2) * step) for point in turn] for k in range(count)], radius


def solve(case: Case) -> np.ndarray:
    """The admittance matrix of the gap and the feed, at each detuning. The feed's terminals face away from the gap."""
    wires, radius = _wires(case.main)
    ring = _ring(FEED_SEGMENTS, case.feed_diameter, case.feed_diameter) - case.feed_offset
    feed = [(point, case.feed_axial) for point in ring]
    starts = np.cumsum([1, *(len(wire) - 1 for wire in wires)])
    ports = (starts[:-1], starts[-1:] + FEED_SEGMENTS // 2)
    cards = ["CE"]
    for wire, r in (*((wire, radius) for wire in wires), (feed, case.feed_conductor / 2)):
        for (a, z_a), (b, z_b) in pairwise(wire):
            cards.append(f"GW 1 1 {a.real:.6f} {a.imag:.6f} {z_a:.6f} {b.real:.6f} {b.imag:.6f} {z_b:.6f} {r:.5f}")
    cards += ["GE 0", "EK", "LD 5 0 0 0 5.8E7"]
    for f in case.frequency * (1 + DETUNING):
        cards.append(f"FR 0 1 0 0 {f / 1e6:.8f} 0")
        for port in ports:
            cards += [*(f"EX 0 0 {segment} 0 1 0" for segment in port), "XQ"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join([*cards, "EN", ""]))
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True)
        tables = Path(folder, "out").read_text().split("CURRENTS AND LOCATION")[1:]
    currents = []
    for table in tables:
        rows = [row for row in map(str.split, table.splitlines()) if len(row) == 10 and row[0].isdigit()]
        currents.append([sum(complex(float(rows[k - 1][6]), float(rows[k - 1][7])) for k in port) for port in ports])
    return np.reshape(currents, (len(DETUNING), 2, 2))


def sweep(case: Case, admittance: np.ndarray) -> Network:
    """The reflection at the feed, with the capacitor set for the lowest SWR at the case's frequency."""
    if case.capacitor_q:
        admittance = admittance + np.diag([abs(admittance[1, 0, 0].imag) / case.capacitor_q, 0])
    (gap, forward), (back, feed) = admittance[1]
    loaded = gap - forward * back / (feed + 1 / 50)
    u = 1 + np.linspace(-1, 1, 801) * min(4 * abs(loaded.real / loaded.imag), 0.03)
    fit = np.polyfit(DETUNING, admittance.reshape(3, 4) * (1 + DETUNING)[:, None], 2)
    gap, forward, back, feed = (np.polyval(each, u - 1) / u for each in fit.T)
    y = 50 * (feed - forward * back / (gap - 1j * loaded.imag * u))
    return Network(f=case.frequency * u, s=(1 - y) / (1 + y), f_unit="Hz")


def lowest_swr(network: Network) -> float:
    size = np.abs(network.s).min()
    return float((1 + size) / (1 - size))


def measure(case: Case, network: Network) -> Result:
    return characterize(network, case.loop, circuit="coupled", correction=Correction(cable="none"))[0]


def remedies(case: Case, result: Result) -> dict[str, Case]:
    """The loop as each piece of advice would have it rebuilt, to the millimetre."""
    sizes = {name: round(each.value, 3) for name, each in result.quantities.items() if each.value is not None}
    found = {}
    if "feed_diameter_matched" in sizes:
        diameter, offset = sizes["feed_diameter_matched"], sizes["feed_offset_resized"]
        found["resized"] = case._replace(feed_diameter=diameter, feed_offset=offset)
    if "feed_offset_matched" in sizes:
        found["moved"] = case._replace(feed_offset=sizes["feed_offset_matched"])
    return found


def main() -> None:
    print("| MHz | Loop | Feed (m) | SWR | Error of the coupling | SWR resized | SWR moved |")
    print("|---" * 7 + "|")
    stored = []
    for case in CASES:
        network = sweep(case, admittance := solve(case))
        result, swr = measure(case, network), lowest_swr(network)
        true, model = swr if float(result["coupling"]) > 1 else 1 / swr, result["coupling_predicted"]
        rebuilt = remedies(case, result)
        after = {name: lowest_swr(sweep(each, solve(each))) for name, each in rebuilt.items()}
        cells = [f"{after[name]:.3f}" if name in after else "none" for name in ("resized", "moved")]
        print(
            f"| {case.frequency / 1e6:g} | {' '.join(map(str, case.main.values()))} | {case.feed_diameter} | "
            f"{swr:.2f} | {float(model) / true - 1:+.1%} | {' | '.join(cells)} |"
        )
        if case not in STORED:
            continue
        stored.append(
            {
                "case": case,
                "admittance": admittance.ravel().view(float).tolist(),
                "rebuilt": {name: {"case": each, "swr": round(after[name], 4)} for name, each in rebuilt.items()},
            }
        )
    if "--store" in sys.argv:
        STORE.write_text("[\n" + ",\n".join(map(json.dumps, stored)) + "\n]\n", "utf-8")


if __name__ == "__main__":
    main()
