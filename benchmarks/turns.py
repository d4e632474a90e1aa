"""A tuned loop of several turns, solved by NEC-2. It needs the program nec2c."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.random import Generator

from benchmarks import benches
from benchmarks.lines import LIGHT
from benchmarks.loops import Z0, spread
from loopbench import Loop
from loopbench.arrays import Complexes, Floats

SOLVER = "nec2c"
SIDES = 24


def gap_impedance(diameter: float, conductor: float, turns: int, pitch: float, f: Floats) -> Complexes:
    """At evenly spaced `f`, for a copper helix whose ends are joined by two leads that stand clear of its turns."""
    angle = 2 * np.pi * np.arange(turns * SIDES + 1) / SIDES
    # The polygon is drawn a little larger than the circle, so that the two have the same area.
    radius = diameter / 2 * np.sqrt(angle[1] / np.sin(angle[1]))
    helix = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), pitch * angle / (2 * np.pi)])
    corners = np.vstack([helix, [radius + turns * pitch / 2, 0, turns * pitch / 2], helix[0]])
    # NEC-2 misjudges a source beside a bend or a segment of another length, so it goes halfway along a lead.
    wires = [
        f"GW {tag} {5 if tag > turns * SIDES else 1} {' '.join(f'{x:.6f}' for x in ends)} {conductor / 2:.6f}"
        for tag, ends in enumerate(np.hstack([corners[:-1], corners[1:]]), 1)
    ]
    sweep = f"FR 0 {len(f)} 0 0 {f[0] / 1e6:.9g} {(f[1] - f[0]) / 1e6:.9g}"
    deck = ["CE", *wires, "GE 0", f"LD 5 0 0 0 {benches.COPPER}", f"EX 0 {len(wires)} 3 0 1 0", sweep, "XQ", "EN\n"]
    with TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(deck), encoding="ascii")
        subprocess.run([SOLVER, "-i", "in", "-o", "out"], cwd=folder, check=True)
        blocks = Path(folder, "out").read_text(encoding="ascii").split("ANTENNA INPUT PARAMETERS")[1:]
    return np.array([complex(*map(float, block.splitlines()[3].split()[6:8])) for block in blocks])


def several_turns(rng: Generator) -> benches.Case:
    """Two to four turns, with 0.1 to 0.3 wavelengths of conductor, a lossy capacitor and a coupling loop."""
    diameter, conductor, turns = rng.uniform(0.4, 1), rng.uniform(0.004, 0.01), int(rng.integers(2, 5))
    pitch, wavelengths = conductor * rng.uniform(7, 12), rng.uniform(0.1, 0.3)
    f_0, offsets = wavelengths * LIGHT / (np.pi * diameter * turns), np.array([-0.03, 0, 0.03])
    solved = gap_impedance(diameter, conductor, turns, pitch, f_0 * (1 + offsets))
    # The admittance stays smooth as the self-resonance nears, where the impedance does not.
    admittance, reactance = np.polyfit(offsets, 1 / solved, 2), solved[1].imag
    capacitor = reactance / spread(rng, 300, 5000)
    resistance, beta, feed = solved[1].real + capacitor, spread(rng, 0.5, 2), spread(rng, 10, 120)

    def round_loop(u: Floats) -> Complexes:
        return 1 / np.polyval(admittance, u - 1) + capacitor - 1j * reactance / u

    q = float(np.diff(round_loop(np.array([0.999, 1.001])).imag)[0] / 0.004 / resistance)
    f = benches.grid(rng, f_0 * (1 + beta * feed / (2 * Z0 * q)), f_0 * (1 + beta) / q)
    u = f / f_0
    load = 1j * feed * u + beta * (Z0**2 + feed**2) / Z0 * resistance * u**2 / round_loop(u)
    truth = {"V_c": float(np.sqrt(2 * benches.POWER / resistance) * reactance), "Q_0": q, "f_0": f_0}
    size = {"diameter": diameter, "conductor": conductor, "turns": turns, "pitch": pitch}
    hidden = size | {"wavelengths": wavelengths, "coupling": beta, "feed": feed}
    case = benches.read(rng, f, load, benches.usual(rng, f_0), truth, hidden)
    return benches.Case(case.network, case.truth, case.hidden, Loop(**size))
