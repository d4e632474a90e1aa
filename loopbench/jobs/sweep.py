"""One plain sweep from a live analyser."""

from dataclasses import dataclass, field

from loopbench.bench.bench import Bench
from loopbench.bench.scanner import Scanner
from loopbench.correction.options import Correction
from loopbench.errors import InputError, require_type
from loopbench.formats.lines import MAX_POINTS
from loopbench.formats.sweeps import Sweep
from loopbench.jobs.convert import ConvertRequest
from loopbench.jobs.request import Request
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
    return SweepRequest.from_options(locals()).run(record)


@dataclass(frozen=True, kw_only=True, eq=False)
class SweepRequest(Request[Sweep]):
    name = "sweep"

    bench: Bench
    points: int = 101
    transmission: bool = False
    raw: bool = False
    correction: Correction = field(default_factory=Correction)

    def __post_init__(self) -> None:
        require_type("bench", self.bench, Bench, "a Bench")
        require_type("correction", self.correction, Correction, "a Correction")
        object.__setattr__(self, "points", parse_count(self.points, "--points", 2, MAX_POINTS))
        if None in self.bench.limits:
            raise InputError("bad-option", "A sweep needs --start and --stop, as in --start 7MHz --stop 7.3MHz.")

    def run(self, record: Record = None) -> Sweep:
        with recording(record, self.name, self.bench) as recorder, self.bench as bench:
            scanner = Scanner(bench, self.correction)
            if scanner.pointwise:
                scanner.check_pair()
            taken = bench.sweep(
                *scanner.range, self.points, transmission=self.transmission, raw=self.raw or scanner.raw
            )
            return ConvertRequest(source=taken, correction=self.correction).run(recorder)
