"""Compare the resonance and Q that nec2c finds in the decks of --nec: python -m benchmarks.deck [COUNT SEED]

It needs nec2c. There are COUNT loops of each of eight kinds, 0.5 to 2 m across, of 3 to 30 mm conductor, and 0.04 to
0.3 wavelength long. The rules for a deck's segments were chosen on other loops than those of the default seed.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from loopbench import Loop, predict, save
from loopbench.loop.geometry.air_core import AirCore

KINDS = ("circle", "polygon", "rectangle", "ellipse", "strap", "parallel", "2 turns", "3 turns")


def solve(deck: Path, points: int | None = None) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each sweep, the frequencies and the impedance of all the sources in parallel. `points` thins the sweeps."""
    text = deck.read_text()
    sweeps = re.findall(r"^FR 0 (\d+) 0 0 (\S+) (\S+)$", text, re.M)
    for count, start, step in sweeps if points else ():
        wider = float(step) * (int(count) - 1) / (points - 1)
        text = text.replace(f"FR 0 {count} 0 0 {start} {step}", f"FR 0 {points} 0 0 {start} {wider}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(text)
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        tables = Path(folder, "out").read_text().split("ANTENNA INPUT PARAMETERS")[1:]
    rows = ([line.split()[6:8] for line in table.split("\n\n")[0].splitlines()[3:]] for table in tables)
    impedances = np.array([1 / sum(1 / complex(float(r), float(x)) for r, x in each) for each in rows])
    return [
        (1e6 * (float(start) + float(step) * np.linspace(0, int(count) - 1, len(z))), z)
        for (count, start, step), z in zip(sweeps, np.split(impedances, len(sweeps)), strict=True)
    ]


def resonance(frequencies: np.ndarray, impedances: np.ndarray) -> tuple[float, float]:
    """Where the reactance of a source at the gap passes zero, and the Q from its slope."""
    middle = len(frequencies) // 2
    curve = np.polynomial.Polynomial.fit(frequencies, impedances.imag, 2)
    found = min(curve.roots().real, key=lambda root: abs(root - frequencies[middle]))
    return found, found * curve.deriv()(found) / (2 * np.interp(found, frequencies, impedances.real))


def drawn(kind: str, rng: np.random.Generator) -> tuple[Loop, float]:
    """A loop 0.5 to 2 m across, of 3 to 30 mm conductor, at a frequency where it is 0.04 to 0.3 wavelength long."""
    across, conductor = rng.uniform(0.5, 2), np.exp(rng.uniform(np.log(0.003), np.log(0.03)))
    outlines = {
        "circle": {"diameter": across},
        "polygon": {"shape": "polygon", "sides": int(rng.choice([3, 4, 5, 6, 8, 12, 24])), "diameter": across},
        "rectangle": {"shape": "rectangle", "width": across, "height": across * 2 ** rng.uniform(-1, 1)},
        "ellipse": {"shape": "ellipse", "width": across, "height": across * 2 ** rng.uniform(-1, 1)},
    }
    sizes = outlines[kind if kind in outlines else rng.choice(["circle", "polygon", "rectangle"])]
    sizes |= {"strap_width": 3 * conductor, "strap_thickness": 0.001} if kind == "strap" else {"conductor": conductor}
    apart = conductor * rng.uniform(2, 10)
    if kind == "parallel":
        sizes |= {"parallel": int(rng.integers(2, 4)), "spacing": apart}
    if kind.endswith("turns"):
        sizes |= {"turns": int(kind[0]), "pitch": apart}
    loop = Loop(**sizes)
    return loop, 1e6 * rng.uniform(0.04, 0.3) / AirCore(loop, 1e6).size


def errors(loop: Loop, frequency: float, **options: object) -> tuple[float, float]:
    """The relative errors of nec2c's resonance and Q, against the prediction."""
    (result,) = predict(loop, frequency, **options)
    with tempfile.TemporaryDirectory() as folder:
        save(result, deck := Path(folder, "loop.nec"))
        found, q = resonance(*solve(deck, 3)[0])
    return found / frequency - 1, q / result["Q_0"].value - 1


if __name__ == "__main__":
    count, seed = map(int, sys.argv[1:] or (20, 2))
    rng = np.random.default_rng(seed)
    print(f"{count} loops of each kind: the worst error in resonance, the number within 1 %, and the worst error in Q")
    for kind in KINDS:
        found = np.abs([errors(*drawn(kind, rng), capacitor_q=2000) for _ in range(count)])
        print(f"{kind:10} {found[:, 0].max():7.2%} {(found[:, 0] < 0.01).sum():4} {found[:, 1].max():7.1%}")
