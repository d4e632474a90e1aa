"""How a recorded batch and its replay grow with the number of files: python -m benchmarks.recorded [COUNT...]

The fit is left out, by converting each sweep, so that the times are those of the recording itself.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from loopbench import convert, replay
from loopbench.recording.recorder import recording


def main(counts: list[int]) -> None:
    f = np.linspace(7e6, 7.3e6, 101)
    print("| Files | Recording, ms a file | Replay, ms a file |\n|---|---|---|")
    for count in counts:
        with TemporaryDirectory() as parent:
            folder, started = Path(parent) / "batch", time.perf_counter()
            with recording(folder, "convert") as recorder:
                for _ in range(count):
                    convert((f, 0.5 * np.exp(-1e-6j * f)), record=recorder)
            recorded = time.perf_counter()
            assert replay(folder).passed
            each = 1e3 / count
            print(f"| {count} | {(recorded - started) * each:.1f} | {(time.perf_counter() - recorded) * each:.1f} |")


if __name__ == "__main__":
    main([int(each) for each in sys.argv[1:]] or [100, 300, 1000, 3000])
