"""Second experiments: their sweeps, from files or guided on a bench, and the analysis that each one adds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

from loopbench.analysis.characterize import measured_loop
from loopbench.analysis.experiments.added import added_capacitors
from loopbench.analysis.experiments.experiment import Experiment, MeasuredLoop
from loopbench.analysis.experiments.uncored import without_core
from loopbench.analysis.experiments.wheeler import parse_walls, wheeler_cap
from loopbench.analysis.fit.finding import Finding
from loopbench.analysis.repeats import Repeats
from loopbench.bench.bench import Bench
from loopbench.errors import InputError, Notice
from loopbench.formats.sweeps import Source
from loopbench.units import Given, format_value, parse_between

LIVE = "live"
"""In place of a sweep, has the bench take it."""

Taken: TypeAlias = "Source | Repeats"
Find: TypeAlias = Callable[[Taken], tuple[str, Finding, tuple[Notice, ...]]]
"""Fits a sweep as the main one was, and gives its name, its strongest finding and its warnings."""

_SAME_AS_THE_MAIN = ("simulated", "cable-in-data", "uncalibrated", "connection-assumed", "no-resonance")


@dataclass(frozen=True, eq=False)
class Experiments:
    added: tuple[tuple[Given, Taken], ...] = ()
    added_leads: Given | None = None
    capped: "Taken | None" = None
    without_core: "Taken | None" = None
    cap_walls: Given | None = None

    @classmethod
    def typed(
        cls,
        added: Iterable[tuple[float | str, Taken]] = (),
        added_leads: float | str | None = None,
        capped: "Taken | None" = None,
        without_core: "Taken | None" = None,
        cap_walls: float | str | None = None,
    ) -> "Experiments":
        parts = tuple((parse_between(part, "F", "--added", 1e-15, 1e-3), sweep) for part, sweep in added)
        leads = None if added_leads is None else parse_between(added_leads, "H", "--added-leads", 0, 1e-4)
        walls = None if cap_walls is None else parse_walls(cap_walls)
        if walls is not None and capped is None:
            raise InputError("bad-option", "--cap-walls describes a Wheeler cap. Give its sweep too, with --capped.")
        return cls(parts, leads, capped, without_core, walls)

    @property
    def sweeps(self) -> list[Taken]:
        return [
            each for each in (*(sweep for _, sweep in self.added), self.capped, self.without_core) if each is not None
        ]

    def guided(self, bench: Bench, measure: Callable[[], Repeats]) -> "Experiments":
        """Ask for each change in turn, and measure."""

        def take(sweep: "Taken | None", change: str, action: str) -> "Taken | None":
            if not is_live(sweep):
                return sweep
            bench.ask(f"{change}, leave the tuning alone, and press Enter.", action)
            taken = measure()
            bench.ask("Put the loop back as it was, and press Enter.", "device")
            return taken

        added = [
            (
                part,
                take(
                    sweep, f"Put the {format_value(part.value, 'F')} across the tuning capacitor", f"add {part.value}"
                ),
            )
            for part, sweep in self.added
        ]
        return replace(
            self,
            added=tuple((part, sweep) for part, sweep in added if sweep is not None),
            capped=take(self.capped, "Close the cap round the loop", "cap"),
            without_core=take(self.without_core, "Slide the core out of the winding", "uncore"),
        )

    def analyses(self, find: Find) -> tuple[list[Experiment], list[Notice]]:
        """In the order in which they build on each other, with the warnings of their sweeps."""
        if any(map(is_live, self.sweeps)):
            raise InputError(
                "bad-option", "A second experiment needs its sweep, as in --added 100pF=FILE, or else --vna."
            )
        notices: list[Notice] = []

        def numbers(sweep: Taken) -> MeasuredLoop:
            name, finding, warnings = find(sweep)
            kept = [each for each in (*warnings, *finding.warnings) if each.code not in _SAME_AS_THE_MAIN]
            notices.extend(Notice(each.code, f"{name}: {each.message}") for each in kept)
            return measured_loop(finding, name)

        steps: list[Experiment] = []
        if self.added:
            steps.append(
                partial(added_capacitors, [(part, numbers(sweep)) for part, sweep in self.added], self.added_leads)
            )
        if self.capped is not None:
            steps.append(partial(wheeler_cap, numbers(self.capped), self.cap_walls))
        if self.without_core is not None:
            steps.append(partial(without_core, numbers(self.without_core)))
        return steps, notices


def is_live(sweep: object) -> bool:
    return isinstance(sweep, str) and sweep == LIVE
