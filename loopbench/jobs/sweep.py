"""One plain sweep from a live analyser."""

from loopbench.bench.bench import Bench
from loopbench.bench.scanner import Scanner
from loopbench.correction.options import Correction
from loopbench.errors import InputError
from loopbench.formats.lines import MAX_POINTS
from loopbench.formats.sweeps import Sweep
from loopbench.jobs.convert import convert
from loopbench.recording.recorder import Record, recording
from loopbench.units import parse_count


def sweep(
    bench: Bench,
    points: int = 101,
    *,
    transmission: bool = False,
    raw: bool = False,
    correction: Correction | None = None,
    record: Record = None,
) -> Sweep:
    """Sweep from the bench's `start` to its `stop`, and return the corrected `network` and its `warnings`.

    `transmission` adds S21. `raw` leaves out the analyser's own calibration, as a correction's own one does anyway.
    """
    correction = correction or Correction()
    points = parse_count(points, "--points", 2, MAX_POINTS)
    if None in bench.limits:
        raise InputError("bad-option", "A sweep needs --start and --stop, as in --start 7MHz --stop 7.3MHz.")
    with recording(record, "sweep", bench) as recorder, bench:
        scanner = Scanner(bench, correction)
        taken = bench.sweep(*scanner.range, points, transmission=transmission, raw=raw or scanner.raw)
        return convert(taken, correction=correction, record=recorder)
