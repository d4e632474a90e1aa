"""A transmitting loop makes a known field, and the loop under test is read in it."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Self

from loopbench.analysis.field.levels import from_readings, from_sweep
from loopbench.analysis.field.result import field_result
from loopbench.analysis.field.setup import ProbeSetup
from loopbench.analysis.sweeps.measurement import SIMULATED, UNCALIBRATED, read_measurement
from loopbench.bands import Frequencies
from loopbench.bench.bench import Bench
from loopbench.bench.field import take_readings, take_sweeps, usual_range, with_receivers_load, with_simulated_probe
from loopbench.bench.live import with_simulated_loop
from loopbench.correction.options import Correction
from loopbench.errors import InputError, about, require_type
from loopbench.formats.carried import carried
from loopbench.formats.readings import Readings, holds_readings, read_readings
from loopbench.formats.sweeps import read_source
from loopbench.jobs.given import Earlier, LimitsGiven
from loopbench.jobs.request import AnalysisRequest
from loopbench.loop.description import Loop, Typed
from loopbench.options import COMMANDS, choice_of
from loopbench.options.docstrings import documented
from loopbench.options.tools import DIVIDER
from loopbench.recording.arguments import in_memory
from loopbench.recording.recorder import Record
from loopbench.results.result import Result

if TYPE_CHECKING:
    from loopbench.formats.sweeps import Source

_GENERATOR, _ANALYSER, _TABLE, _SWEEP = "a generator", "an analyser", "a CSV of readings", "a sweep"


@documented(COMMANDS["field"])
def field(
    source: "Source | Bench",
    loop: Loop | None = None,
    *,
    probe_diameter: Typed = None,
    probe_conductor: Typed = None,
    probe_turns: int | str | None = None,
    probe_resistor: Typed = None,
    probe_inductance: Typed = None,
    distance: Typed = None,
    arrangement: str = "coaxial",
    load: Typed = None,
    load_capacitance: Typed = None,
    level_error: Typed = None,
    level: float | str | None = None,
    frequency: "Frequencies | None" = None,
    drive_into: str | None = None,
    volts: str | None = None,
    thru: "Source | None" = None,
    isolation: "Source | None" = None,
    correction: Correction | None = None,
    limits: LimitsGiven = None,
    compare: Earlier = None,
    record: Record = None,
) -> list[Result]:
    """Measure a loop's antenna factor and effective area, and from that µ_eff and R_r.

    `source` is a `Bench` with a generator and a receiver or else an analyser, an S21 sweep (a path or an
    `skrf.Network`), or a CSV file of frequency, drive and reading.

    Args:
        loop: What is known of the loop under test.
        correction: What corrects a sweep.
        limits, compare, record: As for `characterize`.
    """
    return FieldRequest.from_options(locals()).run(record)


@dataclass(frozen=True, kw_only=True, eq=False)
class FieldRequest(AnalysisRequest):
    name = "field"
    groups: ClassVar[Mapping[str, type]] = {"setup": ProbeSetup}

    source: "Source | Readings | Bench"
    loop: Loop = dataclasses.field(default_factory=Loop)
    setup: ProbeSetup
    level: float | str | None = None
    frequency: Frequencies | None = None
    drive_into: str | None = None
    volts: str | None = None
    thru: "Source | None" = None
    isolation: "Source | None" = None
    correction: Correction | None = None
    instruments: str = ""
    """The generator and the receiver that took the readings. A sweep names its own instrument."""

    def arguments(self) -> dict[str, object]:
        """A recording lists its instruments by itself."""
        return {name: each for name, each in super().arguments().items() if name != "instruments"}

    def __post_init__(self) -> None:
        super().__post_init__()
        require_type("loop", self.loop, Loop, "a Loop")
        require_type("correction", self.correction, Correction | None, "a Correction")

    def measured(self) -> Self:
        """The options that say how to take or to read the levels are used up here."""
        if bench := self.bench:
            loop, setup = with_simulated_loop(bench, self.loop), with_simulated_probe(bench, self.setup)
            return replace(self, loop=loop, setup=setup)._on_bench(bench)
        if isinstance(self.source, str | os.PathLike) and holds_readings(self.source):
            self._check(_TABLE)
            readings = read_readings(str(self.source), choice_of(self, "drive_into"), choice_of(self, "volts"))
            return replace(self, source=readings, drive_into=None, volts=None)
        self._check(_TABLE if isinstance(self.source, Readings) else _SWEEP)
        return self

    def without_files(self) -> Self:
        source, thru, isolation = in_memory(self.source), in_memory(self.thru), in_memory(self.isolation)
        return replace(self, source=source, thru=thru, isolation=isolation)

    def analyse(self) -> list[Result]:
        assert not isinstance(self.source, Bench)
        if isinstance(data := self.source, Readings):
            name, warnings = data.name, [*[SIMULATED] * data.simulated, *data.warnings]
            origin: Mapping[str, str] = {"Instrument": self.instruments}
            with about(name):
                transfer = from_readings(data)
        else:
            measured = read_measurement(data, "probes", self.correction or Correction())
            thru, isolation = (
                None if each is None else read_measurement(each, "probes", Correction()).trace
                for each in (self.thru, self.isolation)
            )
            references = [read_source(each).network for each in (self.thru, self.isolation) if each is not None]
            inherited = [notice for each in references for notice in carried(each.comments)]
            name, warnings, origin = measured.name, [*dict.fromkeys([*measured.warnings, *inherited])], measured.origin
            with about(name):
                transfer = from_sweep(measured.trace, thru, isolation, UNCALIBRATED in warnings)
        result = field_result(name, transfer, self.loop, self.setup)
        return [replace(result, warnings=(*warnings, *result.warnings), inputs=origin)]

    def _on_bench(self, bench: Bench) -> Self:
        generated = bench.has("generator") or bench.has(bench.receiving)
        self._check(_GENERATOR if generated else _ANALYSER)
        with bench:
            usual = usual_range(bench, self.loop)
            if generated:
                setup = with_receivers_load(bench, self.setup)
                readings = take_readings(bench, usual, self.frequency, self.level)
                both = f"{bench.instrument('generator').identity} and {bench.instrument(bench.receiving).identity}"
                done = replace(self, source=readings, setup=setup, level=None, frequency=None, instruments=both)
            else:
                sweep, thru, isolation = take_sweeps(bench, usual, self.correction or Correction())
                done = replace(self, source=sweep, thru=thru, isolation=isolation)
            bench.reset()
        return done

    def _check(self, kind: str) -> None:
        """Refuse an option that this kind of source has no use for, and a layout that cannot be."""
        for name, used, kinds in (
            ("--level", self.level is not None, (_GENERATOR,)),
            ("--frequency", self.frequency is not None, (_GENERATOR,)),
            ("--drive-into", self.drive_into is not None, (_TABLE,)),
            ("--volts", self.volts is not None, (_TABLE,)),
            ("--thru", self.thru is not None or self.isolation is not None, (_SWEEP,)),
            ("--load high-z", self.setup.high_z, (_TABLE, _GENERATOR)),
            ("A correction", self.correction is not None, (_SWEEP, _ANALYSER)),
        ):
            if used and kind not in kinds:
                raise InputError("bad-option", f"{name} is for {' or '.join(kinds)}. Leave it out with {kind}.")
        if self.correction and any(getattr(self.correction, name) is not None for name in DIVIDER):
            message = "A sense resistor and its probe are for `characterize`, and `field` has none. Leave them out."
            raise InputError("bad-option", message)
        self.setup.check(self.loop)
