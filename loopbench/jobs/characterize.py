"""The main job: a sweep goes in, and what it says of the loop comes out."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from loopbench.analysis.advice import advised
from loopbench.analysis.built.standing import with_standing
from loopbench.analysis.conditions import Conditions
from loopbench.analysis.experiments.loss_budget import with_loss_budget
from loopbench.analysis.ground.result import over_ground
from loopbench.analysis.ground.site import Site, SoilGiven
from loopbench.analysis.hearing.receiver import Receiver
from loopbench.analysis.hearing.result import with_hearing
from loopbench.analysis.history.loops import build_of
from loopbench.analysis.matching.advice import with_match
from loopbench.analysis.matching.bands import one_loop, with_compromise
from loopbench.analysis.scalar.typed import TypedReadings
from loopbench.analysis.sweeps.repeats import Acquisition, OwnCalibration
from loopbench.bench.bench import Bench
from loopbench.bench.live import USUAL_PRECISION, acquire, acquire_bands, scanner_for, with_simulated_loop
from loopbench.bench.search import MOST_RESONANCES
from loopbench.correction.options import Correction
from loopbench.errors import InputError, about, require_type
from loopbench.formats.places import confined_to
from loopbench.formats.sweeps import each_sweep
from loopbench.jobs.experiments import Experiments
from loopbench.jobs.failures import Part, attempt, each_part, jointly, lost_sweeps, results_of, values
from loopbench.jobs.given import Earlier, LimitsGiven, read_pairs
from loopbench.jobs.inputs import corrections_in_words
from loopbench.jobs.loop_sweeps import analyse_sweeps
from loopbench.jobs.request import AnalysisRequest
from loopbench.loop.description import UNDESCRIBED, Loop
from loopbench.options import COMMANDS, OPTIONS
from loopbench.options.docstrings import documented
from loopbench.options.shared import POWER
from loopbench.recording.arguments import decode, decoding, in_memory
from loopbench.recording.folder import Folder, is_recording
from loopbench.recording.recorder import Record
from loopbench.results.result import Failure, Result
from loopbench.slips import refuse_empty

if TYPE_CHECKING:
    from loopbench.formats.sweeps import Source

_Request = TypeVar("_Request", bound="CharacterizeRequest")


class _Omitted(Enum):
    SOURCE = "typed readings take the sweep's place"


@documented(COMMANDS["characterize"])
def characterize(
    source: "Source | Sequence[Source] | Bench | _Omitted | None" = _Omitted.SOURCE,
    loop: Loop | None = None,
    *,
    circuit: str = "auto",
    connection: str | None = None,
    correction: Correction | None = None,
    power: float | str = POWER.default,
    voltage_rating: float | str | None = None,
    frequency: float | str | None = None,
    through_level: float | str | None = None,
    coupled: str | None = None,
    dip: float | str | None = None,
    dip_swr: float | str | None = None,
    edges: str | Sequence[float | str] | None = None,
    edge_swr: float | str | None = None,
    precision: float | str = USUAL_PRECISION,
    added: "Iterable[tuple[float | str, Source]]" = (),
    added_leads: float | str | None = None,
    capped: "Source | None" = None,
    cap_walls: float | str | None = None,
    without_core: "Source | None" = None,
    same_cable: bool = False,
    above_ground: float | str | None = None,
    soil: SoilGiven = None,
    mounting: str | None = None,
    gap: str | None = None,
    load: float | str | None = None,
    tuned: bool = False,
    noise: str | None = None,
    noise_figure: float | str | None = None,
    limits: LimitsGiven = None,
    compare: Earlier = None,
    record: Record = None,
) -> list[Result]:
    """Characterise a loop from a sweep (a path or an `skrf.Network`), from a list of them, or live on a `Bench`.

    Returns one result for each resonance, in the order of the sweeps and the strongest first. Raises `InputError`,
    naming the sweep to take instead, where one cannot tell. A port, a live resonance or a band of `same_cable` that
    cannot be fitted beside others that can is the warning `no-result`.

    The path of a recording gives its sweeps. Its loop, connection, corrections and second experiments serve where none
    are given here. With `same_cable`, several recordings are fitted together, and each keeps its own calibration.

    Args:
        loop: What is known of the loop.
        added: Pairs of a capacitor and the sweep with it across the tuning.
        capped, without_core: The sweep in a Wheeler cap, and with the core taken out. On a bench, each of these
            second sweeps may be "live", and is then asked for.
        above_ground: The height of the loop's centre during the sweep. It gives `sky_efficiency`, `gain_dbi` and
            `R_ground`, and takes the ground's part out of the unexplained loss.
        load, tuned, noise, noise_figure: The receiver and its site. Any of them gives `antenna_factor` and
            `noise_margin_db`.
        limits: A TOML file, or a table such as {"Q_0": {"min": 400}}. Each result gets `checks` and a `verdict`.
        compare: Earlier results, their JSON file or their recording, to check for a change for the worse.
    """
    refuse_empty(given := locals())
    by_hand = TypedReadings(dip, dip_swr, edges, edge_swr).given
    if source is _Omitted.SOURCE and not by_hand:
        raise InputError("bad-option", "Give a sweep, a Bench, or readings: dip, dip_swr, edges and edge_swr.")
    sweeps = () if source is _Omitted.SOURCE or (source is None and by_hand) else source
    request = CharacterizeRequest.from_options(given, source=sweeps, added=read_pairs("added", added))
    results = request.run(record)
    # A caller who lists separate sweeps counts on a result for each, and any caller on each file being read.
    for lost in lost_sweeps(results[0]) if results and len(request.sweeps) > 1 else ():
        if not (same_cable and lost.read):
            raise InputError(lost.failure.code, lost.failure.message)
    return results


@dataclass(frozen=True, kw_only=True, eq=False)
class CharacterizeRequest(AnalysisRequest):
    name = "characterize"
    groups: ClassVar[Mapping[str, type]] = {
        "conditions": Conditions,
        "experiments": Experiments,
        "readings": TypedReadings,
        "site": Site,
        "receiving": Receiver,
    }

    source: "Acquisition | Sequence[Acquisition] | Bench"
    conditions: Conditions = field(default_factory=Conditions)
    correction: Correction = field(default_factory=Correction)
    precision: float | str = USUAL_PRECISION
    experiments: Experiments = field(default_factory=Experiments)
    same_cable: bool = False
    readings: TypedReadings = field(default_factory=TypedReadings)
    site: Site = field(default_factory=Site)
    receiving: Receiver = field(default_factory=Receiver)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_type("correction", self.correction, Correction, "a Correction")
        if self.conditions.loop != UNDESCRIBED:  # Otherwise a recording or a simulated bench may yet describe the loop.
            self.site.check(self.conditions.loop)
        if self.readings.given and (self.bench or self.sweeps):
            raise InputError("bad-option", "--dip and --edges take the place of a sweep. Give one or the other.")

    @property
    def sweeps(self) -> tuple[Acquisition, ...]:
        return () if isinstance(self.source, Bench) else each_sweep(self.source)

    def measured(self) -> Self:
        if self.bench:
            return self._on_bench(self.bench)
        if (path := next(filter(is_recording, self.sweeps), None)) is None:
            return self
        if len(self.sweeps) > 1 and not self.same_cable:
            message = "what a recording says of its loop need not hold for other sweeps. Give it alone"
            raise InputError("bad-option", f"{path}: {message}, or add --same-cable if all are bands of one loop.")
        return as_one(
            [
                (str(each), self.with_recorded(list(recorded_requests(str(each)).values())))
                if is_recording(each)
                else ("another sweep", replace(self, source=[each]))
                for each in self.sweeps
            ]
        )

    def without_files(self) -> Self:
        """A file that cannot be read is left out, if another can. The analysis reports it."""
        tried = (attempt(in_memory, sweep) for sweep in self.sweeps)
        read = [each for each in tried if not isinstance(each, Exception)] or [*map(in_memory, self.sweeps)]
        return replace(self, source=read, experiments=self.experiments.without_files())

    def analyse(self) -> list[Result]:
        self.site.check(self.conditions.loop)
        parts: list[Part[Result]]
        if self.readings.given:
            from loopbench.jobs.no_phase import analyse_dip  # It is slow to load.

            alone = not (self.same_cable or self.experiments.sweeps)
            found = analyse_dip(self.readings, self.conditions, self.correction, alone=alone)
            parts = [Part(0, found.source, found)]
        else:
            parts = analyse_sweeps(self.sweeps, self.conditions, self.correction, self.experiments, self.same_cable)
        loop = self.conditions.loop
        if self.site.given:
            parts = each_part(lambda each: over_ground(each, loop, self.site), parts)
        if self.same_cable:  # This follows the ground, whose part is then no longer unexplained.
            parts = _with(parts, jointly(with_loss_budget, values(parts), "the loss budget"))
        parts = each_part(lambda each: with_match(each, loop, self.conditions.circuit), parts)
        parts = _with(parts, self._with_compromise(values(parts), self.same_cable))
        parts = each_part(lambda each: with_standing(each, loop), parts)
        parts = each_part(lambda each: with_hearing([each], loop, self.receiving)[0], parts)
        return results_of(each_part(advised, parts))

    def together(self, outcomes: Sequence[Result | Failure]) -> list[Result | Failure]:
        joined = iter(self._with_compromise([each for each in outcomes if isinstance(each, Result)], False))
        return [next(joined) if isinstance(each, Result) else each for each in outcomes]

    def _with_compromise(self, results: list[Result], same_loop: bool) -> list[Result]:
        loop = self.conditions.loop
        if not (results and (same_loop or one_loop(results, loop))):
            return results
        return jointly(partial(with_compromise, loop=loop), results, "the best single feed")

    def _on_bench(self, bench: Bench) -> Self:
        conditions = replace(self.conditions, loop=with_simulated_loop(bench, self.conditions.loop))
        wanted = OPTIONS["precision"].read(self.precision).value
        with bench:
            scanner = scanner_for(bench, conditions, self.correction)
            if self.same_cable:
                sweeps = acquire_bands(scanner, conditions, wanted)
            else:
                sweeps = acquire(scanner, conditions, wanted, 1 if self.experiments.sweeps else MOST_RESONANCES)
            experiments = self.experiments.guided(bench, lambda: acquire(scanner, conditions, wanted, 1)[0])
        return replace(self, source=sweeps, conditions=conditions, experiments=experiments)

    def with_recorded(self, recorded: "Sequence[CharacterizeRequest]") -> Self:
        """What was said of the bench still holds for its sweeps, unless today's request says otherwise."""
        first, today = recorded[0], self.conditions
        conditions = replace(
            today,
            loop=first.conditions.loop if today.loop == UNDESCRIBED else today.loop,
            connection=today.connection or first.conditions.connection,
            through_level=today.through_level or first.conditions.through_level,
            coupled=today.coupled or first.conditions.coupled,
        )
        correction = self.correction if self.correction.given else first.correction
        if correction.cal is None and first.correction.cal is not None:
            correction = replace(correction, cal=first.correction.cal)
        return replace(
            self,
            source=[sweep for each in recorded for sweep in each.sweeps],
            conditions=conditions,
            correction=correction,
            experiments=self.experiments if self.experiments.sweeps or self.same_cable else first.experiments,
            same_cable=self.same_cable or first.same_cable,
            site=self.site if self.site.given else first.site,
            receiving=self.receiving if self.receiving.given else first.receiving,
            readings=first.readings,
        )


def _with(parts: Sequence[Part[Result]], results: Sequence[Result]) -> list[Part[Result]]:
    """The parts, with these results in the place of their good ones."""
    new = iter(results)
    return each_part(lambda _: next(new), parts)


def recorded_requests(path: str, only: int | None = None) -> dict[int, CharacterizeRequest]:
    """A recording's requests by their place in it. `sweep` and `convert` record a source, which makes a request too."""
    folder = Folder.open(path)
    with confined_to(folder.path), about(path), decoding():
        requests = {
            place: CharacterizeRequest.from_arguments(decode({"table": job["arguments"]}, folder)).without_files()
            for place, job in enumerate(folder.manifest["jobs"])
            if job["function"] in ("characterize", "convert") and only in (None, place)
        }
    if not requests:
        message = "it holds no finished sweep of a loop. Give a recording of `characterize` or `sweep`, or a file."
        raise InputError("no-data", f"{path}: {message}")
    return requests


def as_one(named: Sequence[tuple[str, _Request]]) -> _Request:
    """The requests, each after its name, must agree on all that one fit can have only one of.

    Calibrations may differ, since a builder often makes one for each band. A site or a receiver holds if all have it.
    """
    requests = [request for _, request in named]
    if len(requests) == 1:
        return requests[0]
    for name, request in named:
        if not request.sweeps or request.experiments.sweeps:
            what = "a second experiment" if request.sweeps else "typed readings and no sweep"
            raise InputError("bad-option", f"{name} has {what}, so it cannot be fitted with others. Give it alone.")

    def agreed(of: Callable[[_Request], Hashable], fault: str) -> _Request:
        """The last request that states it."""
        stating = [(name, request) for name, request in named if of(request)] or named
        if other := next((name for name, request in stating if of(request) != of(stating[-1][1])), None):
            raise InputError("bad-option", f"{other} and {stating[-1][0]} {fault}")
        return stating[-1][1]

    described = agreed(
        lambda each: build_of(each.conditions.loop.as_typed),
        "describe different loops. If they are of one, give its size to `loopbench characterize --same-cable`.",
    )
    wired = agreed(lambda each: each.conditions.connection, "were connected in different ways. Fit each alone.")
    last = agreed(
        lambda each: corrections_in_words(each.correction)["Corrections"],
        "have different corrections. Give one set for all to `loopbench characterize`, such as --cable auto.",
    )
    one_calibration = len({cal and cal.text() for each in requests for cal in [each.correction.calibration]}) == 1
    sweeps: list[Any] = [
        sweep if one_calibration or cal is None or isinstance(sweep, OwnCalibration) else OwnCalibration(sweep, cal)
        for each in requests
        for cal in [each.correction.calibration]
        for sweep in each.sweeps
    ]
    return replace(
        last,
        source=sweeps,
        conditions=replace(wired.conditions, loop=described.conditions.loop),
        correction=last.correction if one_calibration else replace(last.correction, cal=None),
        site=last.site if all(each.site == last.site for each in requests) else type(last.site)(),
        receiving=last.receiving
        if all(each.receiving == last.receiving for each in requests)
        else type(last.receiving)(),
    )
