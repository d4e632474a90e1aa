"""What a sheet is about: one loop's results, a row for each, with their past if they come from a logbook."""

import ntpath
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from loopbench.analysis.history.logbook import Band, Logbook
from loopbench.analysis.history.loops import build_of
from loopbench.arrays import evenly_picked
from loopbench.bands import BANDS
from loopbench.errors import InputError
from loopbench.formats.rounding import format_number
from loopbench.report.summary import Outcome, frequency_of, is_prediction, is_simulated, only_results
from loopbench.results.result import Failure, Result

_MOST_MEASURED, _MOST_PREDICTED = 12, 18  # A prediction has no dips to draw, which leaves room for more rows.
_NEAR = 0.01  # A loop that is tuned this share outside a band was meant for it.


@dataclass(frozen=True)
class Row:
    """`band` holds the result's earlier measurements, if it is from a logbook."""

    name: str
    result: Result
    band: Band | None = None


class Subject:
    """`every` row stands in order of frequency, and `rows` are those that the page has room for."""

    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        self.logbook = outcomes if isinstance(outcomes, Logbook) and outcomes.main_bands else None
        self.failures = [each for each in outcomes if isinstance(each, Failure)]
        results = list(self.logbook.newest) if self.logbook else only_results(outcomes)
        if not results:
            raise InputError("no-data", "There is no result to put on a sheet. Measure or predict a loop first.")
        measured = [each for each in results if each.kind in ("loop", "coil", "field")]
        if not (kept := measured or [each for each in results if each.kind == "prediction"]):
            message = "A sheet shows a loop that was measured or predicted. For these results, save a report (.html)."
            raise InputError("bad-output", message)
        self.others = len(results) - len(kept)
        self.described = next((each.loop for each in reversed(kept) if each.loop), {})
        self.of_several_loops = len({build for each in kept if (build := build_of(each.loop))}) > 1
        self.results = sorted(kept, key=_frequency)
        self.predicted, self.simulated = is_prediction(kept), is_simulated(kept)
        self.partly_simulated = self.simulated and not all(is_simulated([each]) for each in kept)
        self.tuned = any(each.kind == "loop" or (self.predicted and each.shown("C_tune")) for each in kept)
        most = _MOST_PREDICTED if self.predicted else _MOST_MEASURED
        self.rows = [self.every[at] for at in evenly_picked(len(kept), most)]

    @cached_property
    def every(self) -> list[Row]:
        if self.logbook:
            bands = self.logbook.main_bands
            homes = [min(bands, key=lambda band: abs(band.newest.frequency - _frequency(r))) for r in self.results]
            return [Row(band.name, each, band) for each, band in zip(self.results, homes, strict=True)]
        names = [_band(each) for each in self.results]
        files = [file_name(each.source) for each in self.results]
        if not self.predicted and len(set(names)) < len(names) and len(set(files)) > 1:
            names = files
        marks = [" (simulated)" * (self.partly_simulated and is_simulated([each])) for each in self.results]
        return [Row(name + mark, each) for name, mark, each in zip(names, marks, self.results, strict=True)]


def file_name(path: str) -> str:
    """A sheet is shown to strangers, so it names no folder. Either kind of slash ends one."""
    return ntpath.basename(path.rstrip("/\\")) or path


def _frequency(result: Result) -> float:
    found = frequency_of(result)
    return (found and found.value) or 0.0


def _band(result: Result) -> str:
    at = _frequency(result)
    if not at:
        return file_name(result.source)
    name, edges = min(BANDS.items(), key=lambda band: min(abs(at - edge) for edge in band[1]))
    if edges[0] <= at <= edges[1]:
        return name
    return f"near {name}" if any(abs(at / edge - 1) < _NEAR for edge in edges) else format_number(at, "Hz", 4)
