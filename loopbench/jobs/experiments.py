"""Second experiments: their sweeps, from files or guided on a bench, and the analysis that each one adds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

from loopbench.analysis.characterize import measured_loop
from loopbench.analysis.experiments.added import added_capacitors
from loopbench.analysis.experiments.experiment import Experiment, MeasuredLoop
from loopbench.analysis.experiments.uncored import without_core
from loopbench.analysis.experiments.wheeler import parse_walls, wheeler_cap
from loopbench.analysis.sweeps.repeats import Acquisition, RepeatedSweep
from loopbench.bench.bench import Bench
from loopbench.bench.instruction import Instruction
from loopbench.correction.options import is_live
from loopbench.errors import InputError, Notice
from loopbench.fit.finding import Finding
from loopbench.options import OPTIONS, value_of
from loopbench.recording.arguments import in_memory
from loopbench.units import Given, format_value

Find: TypeAlias = Callable[[Acquisition], tuple[str, Finding, tuple[Notice, ...]]]
"""Fits a sweep as the main one was, and gives its name, its strongest finding and its warnings."""

_RESTORE = Instruction("Put the loop back as it was.", "loop")
_SAME_AS_THE_MAIN = ("simulated", "cable-in-data", "uncalibrated", "connection-assumed", "no-resonance")


@dataclass(frozen=True, eq=False)
class Experiments:
    """The options as they were typed. A sweep may be "live", until `guided` has taken it."""

    added: tuple[tuple[float | str, Acquisition], ...] = ()
    added_leads: float | str | None = None
    capped: "Acquisition | None" = None
    cap_walls: float | str | None = None
    without_core: "Acquisition | None" = None

    def __post_init__(self) -> None:
        _ = [_capacitor(part) for part, _ in self.added], self._leads
        if self._walls is not None and self.capped is None:
            raise InputError("bad-option", "--cap-walls describes a Wheeler cap. Give its sweep too, with --capped.")

    @property
    def _leads(self) -> Given | None:
        return value_of(self, "added_leads")

    @property
    def _walls(self) -> Given | None:
        return None if self.cap_walls is None else parse_walls(self.cap_walls)

    @property
    def sweeps(self) -> list[Acquisition]:
        return [
            each for each in (*(sweep for _, sweep in self.added), self.capped, self.without_core) if each is not None
        ]

    def guided(self, bench: Bench, measure: Callable[[], RepeatedSweep]) -> "Experiments":
        """Ask for each change in turn, and measure."""

        def take(sweep: Acquisition, change: str, action: str, hookup: str | None = None) -> Acquisition:
            if not is_live(sweep):
                return sweep
            shown = Instruction(f"{change}, and leave the tuning alone.", hookup)
            bench.ask(f"{change}, leave the tuning alone, and press Enter.", action, shown)
            taken = measure()
            bench.ask("Put the loop back as it was, and press Enter.", "device", _RESTORE)
            return taken

        def with_added(farads: float, sweep: Acquisition) -> Acquisition:
            change = f"Put the {format_value(farads, 'F')} across the tuning capacitor"
            return take(sweep, change, f"add {farads}", "added")

        slide = "Slide the core out of the winding"
        return replace(
            self,
            added=tuple((part, with_added(_capacitor(part).value, sweep)) for part, sweep in self.added),
            capped=None if self.capped is None else take(self.capped, "Close the cap round the loop", "cap"),
            without_core=None if self.without_core is None else take(self.without_core, slide, "uncore"),
        )

    def without_files(self) -> "Experiments":
        added = tuple((part, in_memory(sweep)) for part, sweep in self.added)
        return replace(self, added=added, capped=in_memory(self.capped), without_core=in_memory(self.without_core))

    def analyses(self, find: Find) -> tuple[list[Experiment], list[Notice]]:
        """In the order in which they build on each other, with the warnings of their sweeps."""
        if any(map(is_live, self.sweeps)):
            raise InputError(
                "bad-option", "A second experiment needs its sweep, as in --added 100pF=FILE, or else --vna."
            )
        notices: list[Notice] = []

        def numbers(sweep: Acquisition) -> MeasuredLoop:
            name, finding, warnings = find(sweep)
            kept = [each for each in (*warnings, *finding.warnings) if each.code not in _SAME_AS_THE_MAIN]
            notices.extend(Notice(each.code, f"{name}: {each.message}") for each in kept)
            return measured_loop(finding, name)

        steps: list[Experiment] = []
        if self.added:
            steps.append(
                partial(
                    added_capacitors, [(_capacitor(part), numbers(sweep)) for part, sweep in self.added], self._leads
                )
            )
        if self.capped is not None:
            steps.append(partial(wheeler_cap, numbers(self.capped), self._walls))
        if self.without_core is not None:
            steps.append(partial(without_core, numbers(self.without_core)))
        return steps, notices


def _capacitor(typed: float | str) -> Given:
    return OPTIONS["added"].read(typed)
