"""How often the interval of Q_0 holds the truth, when a file's frequencies and values have 3 to 7 digits.

Each loop is fed by a coupling loop, with no cable. The analyser has noise but no other error, and `analyser_error` says
so, which leaves the rounding nowhere to hide. The same sweep with every digit stands beside each rounded one.

Run it as `python -m benchmarks.rounded [COUNT]`. Q_0 is from 60 to 2000. Half of the sweeps are on an even grid, a
quarter on a logarithmic one, and a quarter in segments. The rules for rounding were set with these sweeps in view, so
they are not an independent check.
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from loopbench import Correction, InputError, characterize
from loopbench.arrays import Complexes, Floats

GRIDS = ("even", "even", "logarithmic", "segments")


def sweep(rng: np.random.Generator, grid: str) -> tuple[Floats, Complexes, float]:
    """Frequencies, S11 and the true Q_0 of an under-coupled loop."""
    f0, q, coupling = 10 ** rng.uniform(6, 7.45), 10 ** rng.uniform(1.8, 3.3), rng.uniform(0.5, 0.9)
    half, count = f0 / q * (1 + coupling) * rng.uniform(1.5, 8), rng.choice([101, 201, 401])
    centre = f0 + half * rng.uniform(-0.2, 0.2)
    f = (np.geomspace if grid == "logarithmic" else np.linspace)(centre - half, centre + half, count)
    if grid == "segments":
        f = np.interp(np.linspace(0, 1, count), [0, 0.25, 0.75, 1], centre + half * np.array([-1, -0.3, 0.3, 1]))
    z = 50 * coupling / (1 + 1j * q * (f / f0 - f0 / f))
    noise = 10 ** rng.uniform(-4, -3) * (rng.normal(size=count) + 1j * rng.normal(size=count))
    return f, (z - 50) / (z + 50) + noise, q


def text(f: Floats, s: Complexes, form: str, digits: int) -> str:
    z, size = 50 * (1 + s) / (1 - s), np.minimum(abs(s), 0.9999)
    header, *columns = {
        "R and X": ("R,X", z.real, z.imag),
        "dB and phase": ("S11 (dB),Phase (deg)", 20 * np.log10(abs(s)), np.angle(s, deg=True)),
        "magnitude and phase": ("S11 magnitude,Phase (deg)", abs(s), np.angle(s, deg=True)),
        "SWR": ("SWR", (1 + size) / (1 - size)),
    }[form]
    rows = (",".join(f"{x:.{digits - 1}E}" for x in row) for row in zip(f, *columns, strict=True))
    return "\n".join([f"Frequency (Hz),{header}", *rows, ""])


def outcome(path: Path, q: float, phase: bool) -> tuple[float, float] | None:
    """The error of Q_0 in standard uncertainties and as a share, or None for a refusal."""
    correction = Correction(cable="none", analyser_error=0.0005)
    try:
        found = characterize(path, correction=correction, coupled=None if phase else "under")[0]
    except InputError:
        return None
    if "Q_0" not in found or found["Q_0"].value is None:
        return None
    return (found["Q_0"].value - q) / found["Q_0"].u, found["Q_0"].value / q - 1


def main(count: int) -> None:
    rng, results = np.random.default_rng(25), defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "loop.csv"
        for number in range(count):
            grid = GRIDS[number % len(GRIDS)]
            f, s, q = sweep(rng, grid)
            for form in (rng.choice(["R and X", "dB and phase", "magnitude and phase"]), "SWR"):
                for digits in (3, 4, 5, 6, 7, 15):
                    path.write_text(text(f, s, form, digits))
                    results[form != "SWR", digits].append(outcome(path, q, form != "SWR"))
    print("phase digits  results  refused  within 2u  beyond 4u  worst error")
    for (phase, digits), outcomes in sorted(results.items(), reverse=True):
        z, error = np.abs([each for each in outcomes if each]).T
        print(
            f"{phase!s:5} {digits:6} {len(z):8} {len(outcomes) - len(z):8} {np.mean(z < 2):10.0%} "
            f"{np.sum(z > 4):10} {error.max():12.1%}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
