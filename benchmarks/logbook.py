"""The time to open a logbook, beside plainly parsing the same files: python -m benchmarks.logbook [COUNT]

The recordings are whole live measurements of the simulated loop on five bands, copied with a date for each.
"""

import json
import shutil
import sys
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.report import processor_time
from benchmarks.speed import LOOPBENCH, run
from loopbench import Bench, characterize, history
from loopbench.formats.kinds import MANIFEST
from loopbench.recording.folder import Folder

BANDS = (7.1e6, 10.12e6, 14.1e6, 18.1e6, 21.2e6)
_ROUNDS = 5


def measure(path: Path, frequency: float) -> None:
    with Bench(vna="sim:magloop") as bench:
        assert bench.workshop is not None
        bench.workshop.do(f"tune {frequency}")
        characterize(bench, record=path)


def fill(logbook: Path, count: int) -> None:
    for place in range(count):
        path = logbook / f"{place:04}"
        if place < len(BANDS):
            measure(path, BANDS[place])
        else:
            shutil.copytree(logbook / f"{place % len(BANDS):04}", path)
        folder = Folder.open(path, whole=False)
        folder.manifest["date"] = (datetime(2025, 1, 1, tzinfo=UTC) + timedelta(hours=8 * place)).isoformat()
        folder.save()


def parse(logbook: Path) -> list[object]:
    return [json.loads((path / name).read_text()) for path in logbook.iterdir() for name in (MANIFEST, "result.json")]


def timed(function: Callable[[], object]) -> tuple[float, float]:
    wall, processor = time.perf_counter(), time.process_time()
    function()
    return time.perf_counter() - wall, time.process_time() - processor


def main(count: int) -> None:
    with TemporaryDirectory() as name:
        logbook = Path(name) / "logbook"
        fill(logbook, count)

        def command() -> tuple[float, float]:
            before = processor_time()
            return run(Path(name), *LOOPBENCH, "history", logbook).seconds, processor_time() - before

        jobs = {
            "Reading and parsing each manifest and result with `json`": lambda: timed(lambda: parse(logbook)),
            "`history`, with every band's verdict": lambda: timed(
                lambda: [b.since_last for b in history(logbook).bands]
            ),
            "`loopbench history`, whole process": command,
        }
        rounds = [[job() for job in jobs.values()] for _ in range(_ROUNDS + 1)][1:]
        size = sum(path.stat().st_size for path in logbook.rglob("*.*"))
        print(f"| {count} recordings, {size / 1e6:.0f} MB | Wall clock | Processor time | Ratio |\n|---|---|---|---|")
        for place, job in enumerate(jobs):
            wall, processor = (median(each[place][clock] for each in rounds) for clock in (0, 1))
            ratio = median(each[place][1] / each[0][1] for each in rounds)
            print(f"| {job} | {wall:.2f} s | {processor:.2f} s | {ratio:.1f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
