"""The time that a report of many files takes, on Linux or macOS: python -m benchmarks.report [COUNT]

The sweeps are simulated, with 1,001 points each. Processor time includes the workers, and depends little on other load.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed import GEOMETRY, LOOPBENCH, run, saved


def processor_time() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main(count: int) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        files, page = [saved(folder, seed) for seed in range(count)], folder / "report.html"
        command = (*LOOPBENCH, "characterize", *GEOMETRY)
        run(folder, *command, *files[:2], "--report", page)
        print(f"| {count} files, whole process | Wall clock | Processor time |\n|---|---|---|")
        for job, options in (("The table alone", ()), ("With `--report`", ("--report", str(page)))):
            before = processor_time()
            seconds = run(folder, *command, *files, *options).seconds
            print(f"| {job} | {seconds:.1f} s | {processor_time() - before:.1f} s |", flush=True)
        print(f"\nThe page has {page.stat().st_size / 1e6:.1f} MB. The target is under 20 s for 100 files.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
