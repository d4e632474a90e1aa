"""The coupling and the advice against NEC-2, which needs nec2c: python -m benchmarks.matching [--store]

Each loop is copper, with a lossless capacitor and a copper coupling loop, in free space. NEC-2 solves it as a two-port,
at the gap and at the feed, at three frequencies. The capacitor is then added by circuit algebra, which gives a sweep at
any tuning. `--store` keeps the two-ports for the tests.

The loops are 0.8 and 1.6 m across, with three coupling loops each, in 72 and 24 segments, from 3.6 to 28.5 MHz. Each
sweep goes through `characterize`. The loop is then rebuilt as advised, to the millimetre, and solved again. Moves to
nearer the conductor than the method's range left SWRs of up to 1.7 in NEC-2, which is why they are not advised.

The check of `predict` also rests on tests/analysis/test_matching.py, which holds NEC-2's couplings of a 1 m loop with
six coupling loops.
"""

import json
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from skrf import Network

from loopbench import Correction, Loop, Result, characterize

STORE = Path(__file__).parents[1] / "fixtures/nec/matching.json"
SEGMENTS, FEED_SEGMENTS = 72, 24
DETUNING = np.array([-0.02, 0.0, 0.02])


class Case(NamedTuple):
    frequency: float
    diameter: float
    conductor: float
    feed_diameter: float
    feed_conductor: float
    feed_offset: float
    feed_axial: float = 0.0

    @property
    def loop(self) -> Loop:
        return Loop(**{name: size for name, size in self._asdict().items() if name != "frequency"})


CASES = [
    *(
        Case(f * 1e6, 0.8, 0.016, size, 0.004, offset)
        for f in (7.1, 14.2, 21.2, 28.5)
        for size, offset in ((0.08, 0.32), (0.16, 0.29), (0.24, 0.2))
    ),
    *(
        Case(f * 1e6, 1.6, 0.028, size, 0.008, offset, axial)
        for f in (3.6, 7.1, 14.2)
        for size, offset, axial in ((0.16, 0.64, 0.0), (0.32, 0.58, 0.0), (0.4, 0.5, 0.1))
    ),
]


def _ring(tag: int, count: int, diameter: float, conductor: float, x: float, z: float) -> list[str]:
    """A polygon of the circle's area, whose first segment is centred on the side of the loop's gap."""
    step = 2 * np.pi / count
    corners = x + diameter / 2 * np.sqrt(step / np.sin(step)) * np.exp(1j * step * (np.arange(count + 1) - 0.5))
    return [
        f"GW {tag} 1 {a.real:.6f} {a.imag:.6f} {z:.4f} {b.real:.6f} {b.imag:.6f} {z:.4f} {conductor / 2:.5f}"
        for a, b in pairwise(corners)
    ]


def solve(case: Case) -> np.ndarray:
    """The admittance matrix of the gap and the feed, at each detuning. The feed's terminals face the conductor."""
    ports = (1, SEGMENTS + FEED_SEGMENTS // 2 + 1)
    cards = ["CE", *_ring(1, SEGMENTS, case.diameter, case.conductor, 0.0, 0.0)]
    cards += _ring(2, FEED_SEGMENTS, case.feed_diameter, case.feed_conductor, -case.feed_offset, case.feed_axial)
    cards += ["GE 0", "EK", "LD 5 0 0 0 5.8E7"]
    for f in case.frequency * (1 + DETUNING):
        for port in ports:
            cards += [f"FR 0 1 0 0 {f / 1e6:.8f} 0", f"EX 0 0 {port} 0 1 0", "XQ"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join([*cards, "EN", ""]))
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True)
        tables = Path(folder, "out").read_text().split("CURRENTS AND LOCATION")[1:]
    currents = []
    for table in tables:
        rows = [row for row in map(str.split, table.splitlines()) if len(row) == 10 and row[0].isdigit()]
        currents.append([complex(float(rows[port - 1][6]), float(rows[port - 1][7])) for port in ports])
    return np.reshape(currents, (len(DETUNING), 2, 2))


def sweep(case: Case, admittance: np.ndarray) -> Network:
    """The reflection at the feed, with the capacitor set for the lowest SWR at the case's frequency."""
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
    print("| MHz | Loop (m) | Feed (m) | SWR | Error of the coupling | SWR resized | SWR moved |")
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
            f"| {case.frequency / 1e6:g} | {case.diameter} | {case.feed_diameter} | {swr:.2f} | "
            f"{float(model) / true - 1:+.1%} | {' | '.join(cells)} |"
        )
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
