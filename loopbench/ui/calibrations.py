"""Which kept calibration may correct which sweeps. One from another bench gives wrong results that look right."""

from functools import lru_cache
from pathlib import Path

from loopbench.correction.calibration import names_a_simulator
from loopbench.correction.store import read_calibration
from loopbench.errors import LoopbenchError
from loopbench.ui.instruments import Choice


def objection(path: Path, bench: Choice | None) -> str:
    """Why this calibration cannot serve the bench, or with None dropped files. It is empty if it can.

    A file that cannot be read passes here, and is refused with its cause when it is used.
    """
    try:
        simulated, paired = _made_on(path, path.stat().st_mtime_ns)
    except (LoopbenchError, OSError):
        return ""
    if simulated and not (bench and bench.simulated):
        return f"was made on a simulator, and cannot correct {'a real instrument' if bench else 'dropped files'}"
    if bench and bench.simulated and not simulated:
        return "was made on a real instrument, and cannot correct a simulator"
    if bench and bench.paired != paired:
        return f"is for {'an oscilloscope' if paired else 'a network analyser'}, which this instrument is not"
    return ""


@lru_cache(maxsize=256)
def _made_on(path: Path, _changed: int) -> tuple[bool, bool]:
    stored = read_calibration(path)
    return names_a_simulator(stored.instrument), bool(stored.hook_up)
