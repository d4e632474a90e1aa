"""Time and memory beside scikit-rf's `Qfactor`, on Linux or macOS: python -m benchmarks.speed [PART...]

The parts are fit, batch, start and tune, which run by default, and large. All sweeps are simulated.

The times are by the wall clock, and the two programs take turns. `Qfactor` gets the good start that `peer.py`
describes, and gives no uncertainty, while loopbench chooses the circuit itself and gives the whole budget. A sweep on
which `Qfactor` takes over 1 ms a point is left out of both timings. For the batch of files, loopbench uses every core
and scikit-rf one.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from skrf import Network

from benchmarks import loops, peer
from benchmarks.search import DirectBench, MovingScene, random_scene
from loopbench import Loop, calibrate, characterize, tune
from loopbench.arrays import Complexes, Floats
from loopbench.collector import collect_seldom

LOOPBENCH = ("-m", "loopbench")
GEOMETRY = ("--diameter", "1m", "--conductor", "22mm")
HEAVY = {"numpy", "scipy", "skrf", "GTC", "matplotlib", "pandas", "pyvisa"}

# A child of this large process would count its parent's memory as its own, so a small one starts and measures it.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call([sys.executable, *sys.argv[1:]])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(folder: Path, *arguments: str | Path) -> Run:
    """A whole Python process, with one BLAS thread and with its bytecode kept, as an installed package has it."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-c", _WATCHER, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr or done.stdout)
    output, _, last = done.stdout.rstrip().rpartition("\n")
    seconds, peak = map(float, last.split())
    return Run(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, output + done.stderr)


def coupled(seed: int, points: int = 1001) -> Network:
    return loops.coupled(np.random.default_rng([0, seed]), grid=partial(loops.frequencies, points=points)).network


def write(path: Path, f: Floats, s: Complexes) -> Path:
    np.savetxt(path, np.column_stack([f, s.real, s.imag]), "%.4f %.9f %.9f", header="Hz S RI R 50")
    return path


def two_port_job(folder: Path, loop: Network) -> Sequence[str | Path]:
    """Probes beside the loop, on an analyser with a full two-port calibration of as many points as the sweep."""
    f, rng = loop.f, np.random.default_rng(2)

    def raw(name: str, reflection: Complexes | float, transmission: Complexes | float) -> Path:
        turn = 0.9 * np.exp(-2e-8j * f)
        s = np.column_stack([0.03j + turn * reflection, turn * transmission])[:, [0, 1, 1, 0]]
        columns = np.ascontiguousarray(s).view(float) + 3e-5 * rng.normal(size=(len(f), 8))
        np.savetxt(folder / name, np.column_stack([f, columns]), "%.4f" + " %.9f" * 8, header="Hz S RI R 50")
        return folder / name

    calibration = folder / "two-port.cal"
    calibrate(
        short=raw("short.s2p", -1, 0),
        open=raw("open.s2p", 1, 0),
        load=raw("load.s2p", 0, 0),
        thru=raw("thru.s2p", 0, 1),
    ).save(calibration, overwrite=True)
    peak = 0.05 / (1 + 10j * (f - f.mean()) / np.ptp(f))
    return "characterize", raw("probes.s2p", peak - 1, peak), "--cal", calibration, "--connection", "probes"


def saved(folder: Path, seed: int) -> Path:
    network = coupled(seed)
    return write(folder / f"loop{seed}.s1p", network.f, network.s[:, 0, 0])


def timed(function: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> tuple[float, object]:
    start = clock()
    answer = function()
    return clock() - start, answer


def row(job: str, ours: float, theirs: float, target: str) -> None:
    ratio = f"{theirs / ours:.1f} times as fast" if "least" in target else f"{ours / theirs:.2f} times as long"
    times = " | ".join(f"{t:.2f} s" if t > 0.3 else f"{t * 1e3:.1f} ms" for t in (ours, theirs))
    print(f"| {job} | {times} | {ratio} | {target} |", flush=True)


def one_fit(folder: Path, count: int = 80) -> None:
    times = []
    for network in map(coupled, range(count + 1)):
        theirs, answer = timed(partial(peer.bounded_q, network))
        ours, _ = timed(partial(characterize, network))
        times += [] if answer is None else [(ours, theirs)]
    ours, theirs = np.mean(times[1:], axis=0)
    row(f"One fit of 1,001 points, mean of {len(times) - 1}", ours, theirs, "at least 8")


def tuning(folder: Path, count: int = 20, looks: int = 10) -> None:
    """Described loops behind cables, whose capacitor is turned by half a bandwidth a second.

    Only computing counts, so this is processor time, with the simulation of the sweep in it. The search for the
    resonance comes before the first reading, and is left out. A lost reading counts like any other. Garbage is
    collected as in the command.
    """
    collect_seldom()
    times, lost = [], 0
    for seed in range(count):
        rng = np.random.default_rng([1, seed])
        still = random_scene(rng, q := loops.spread(rng, 200, 2000), cable=True)
        turned = partial(lambda t, q: 1 + t / q, q=q)
        bench = DirectBench(MovingScene(still.device, still.cable, noise=still.noise, seed=seed, tuning=turned))
        with closing(tune(bench, still.device.frequency, Loop(diameter="1m", conductor="22mm"))) as readings:
            next(readings)
            for _ in range(looks):
                ours, reading = timed(partial(next, readings), time.process_time)
                theirs, answer = timed(partial(peer.bounded_q, bench.sweeps[-1]), time.process_time)
                times.append((ours, np.nan if answer is None else theirs))
                lost += reading is None
    for name, summary in ((f"mean of {len(times)}, {lost} lost", np.nanmean), ("worst", np.nanmax)):
        ours, theirs = summary(times, axis=0)
        row(f"`tune`, one sweep of {len(bench.sweeps[-1])} points, {name}", ours, theirs, "under 50 ms")


def batch(folder: Path, count: int = 300) -> None:
    files = [str(saved(folder, seed)) for seed in range(count)]
    ours, theirs = (*LOOPBENCH, "characterize", *GEOMETRY, "--json"), ("-m", "benchmarks.peer")
    for command in (ours, theirs):
        run(folder, *command, files[0])
    while True:
        before, script = run(folder, *ours, *files), run(folder, *theirs, *files)
        answered = [name for name, q in json.loads(script.output).items() if q is not None]
        if answered == files:
            break
        files = answered
    after = run(folder, *ours, *files)
    job = f"{len(files)} files, whole process, {os.cpu_count()} cores"
    row(job, (before.seconds + after.seconds) / 2, script.seconds, "at least 8")


def start(folder: Path, repeats: int = 5) -> None:
    commands = [
        (*LOOPBENCH, "characterize", saved(folder, 0), *GEOMETRY),
        (*LOOPBENCH, "--help"),
        ("-c", "import skrf, scipy.optimize"),
    ]
    rounds = [[run(folder, *command).seconds for command in commands] for _ in range(repeats + 1)]
    one_file, helping, imports = map(median, zip(*rounds[1:], strict=True))
    row("One file, whole process, against importing skrf and scipy.optimize", one_file, imports, "at most 2")
    listing = run(folder, "-X", "importtime", *commands[1]).output
    loaded = HEAVY & {line.rpartition("|")[2].strip() for line in listing.splitlines()}
    row(f"`--help`, which loads {', '.join(sorted(loaded)) or 'nothing heavy'}", helping, imports, "nothing heavy")


def large_jobs(folder: Path, points: int) -> dict[str, Sequence[str | Path]]:
    rng = np.random.default_rng(points)

    def sweep(name: str, f: Floats, s: Complexes) -> Path:
        return write(folder / f"{name}.s1p", f, s + 3e-4 * (rng.normal(size=(points, 2)) @ [1, 1j]))

    def part(name: str, impedance: Complexes) -> Path:
        return sweep(name, wide, loops.measured(impedance, "reflection"))

    def raw(name: str, s: Complexes | float) -> Path:
        return sweep(name, loop.f, 0.03j + 0.9 * np.exp(-2e-8j * loop.f) * s / (1 - 0.05 * s))

    loop, wide = coupled(0, points), np.linspace(1e5, 6e7, points)
    s, skin, u = 2j * np.pi * wide, np.sqrt(wide / 1e7), wide / 8e6
    mu = 1 + 400 * (0.5 / (1 + 1.5j * u - u**2) + 0.5 / (1 + 0.4j * u))
    calibration = folder / "analyser.cal"
    calibrate(short=raw("short", -1), open=raw("open", 1), load=raw("load", 0)).save(calibration, overwrite=True)
    return {
        "Coupled loop": ("characterize", write(folder / "coupled.s1p", loop.f, loop.s[:, 0, 0]), *GEOMETRY),
        "Bare loop": ("characterize", part("bare", 1 / (1 / (0.3 * skin + s * 2e-6) + s * 3e-12))),
        "Cored coil": ("characterize", part("cored", 1 / (1 / (0.05 * skin + s * 1e-8 * mu) + s * 1e-12))),
        "Coupled loop, `--cal`": ("characterize", raw("raw", loop.s[:, 0, 0]), "--cal", calibration),
        "Probes, two-port `--cal`": two_port_job(folder, loop),
        "`verify-cap`": ("verify-cap", part("part", 0.1 + s * 15e-9 + 1 / (s * 1e-10)), "--nominal", "100pF"),
    }


def large(folder: Path, sizes: tuple[int, ...] = (100_000, 400_000)) -> None:
    run(folder, *LOOPBENCH, "characterize", saved(folder, 0))
    cells: dict[str, list[str]] = {}
    for points in sizes:
        for name, arguments in large_jobs(folder, points).items():
            done = run(folder, *LOOPBENCH, *arguments)
            cells.setdefault(name, []).append(f"{done.seconds:.1f} s, {done.megabytes:.0f} MB")
    print(f"\n| Whole process | {' | '.join(f'{points:,} points' for points in sizes)} |")
    print("|---" * (len(sizes) + 1) + "|")
    for name, each in cells.items():
        print(f"| {name} | {' | '.join(each)} |")


PARTS: dict[str, Callable[[Path], None]] = {
    "fit": one_fit,
    "batch": batch,
    "start": start,
    "tune": tuning,
    "large": large,
}


def main(asked: Sequence[str]) -> None:
    if set(asked) - set(PARTS):
        sys.exit(__doc__)
    if set(asked) != {"large"}:
        print("| Job | loopbench | scikit-rf | Ratio | Target |\n|---|---|---|---|---|")
    with TemporaryDirectory() as folder:
        for name, part in PARTS.items():
            if name in asked:
                part(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:] or ["fit", "batch", "start", "tune"])
