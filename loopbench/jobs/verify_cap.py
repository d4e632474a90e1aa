"""Verifying a tuning capacitor, from files or guided on a bench."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Self

from GTC import uncertainty, value

from loopbench.analysis.capacitor import service
from loopbench.analysis.capacitor.dial import Position
from loopbench.analysis.capacitor.part import fit_part
from loopbench.analysis.capacitor.resonance import resonated
from loopbench.analysis.capacitor.spec import CapacitorRequirements
from loopbench.analysis.capacitor.verify import result_of
from loopbench.analysis.characterize import curves_of, measured_loop
from loopbench.analysis.conditions import CONNECTIONS, Conditions
from loopbench.analysis.experiments.experiment import MeasuredLoop
from loopbench.analysis.fit.circuit import Hints
from loopbench.analysis.fit.survey import survey
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.loop import Loop
from loopbench.analysis.measurement import Measurement
from loopbench.analysis.repeats import Acquisition, read_acquisition
from loopbench.analysis.results import Curves, Result
from loopbench.bands import Frequencies, Target, parse_frequencies
from loopbench.bench.bench import Bench
from loopbench.bench.instruction import Instruction
from loopbench.bench.live import acquire
from loopbench.bench.scanner import Scanner
from loopbench.correction.options import Correction, is_live
from loopbench.errors import InputError, Notice, about, require_type
from loopbench.formats.sweeps import Source, each_sweep
from loopbench.jobs.given import Earlier, LimitsGiven, read_earlier, read_frequencies, read_limits
from loopbench.jobs.request import AnalysisRequest
from loopbench.recording.arguments import in_memory
from loopbench.recording.recorder import Record
from loopbench.slips import slips_in, suggesting
from loopbench.units import Given, format_value, parse_choice, parse_positive, parse_value

_USUAL_RANGE = (0.3e6, 100e6)
_SEGMENT_RATIO = 8.0
_SIMULATED_DIAL = (0.0, 25.0, 50.0, 75.0, 100.0)
_NOT_A_PART = ("short-circuit", "open-circuit", "not-a-capacitor")

_Resonances = dict[str, tuple[Curves, bool]]


def verify_cap(
    source: "Source | Sequence[Source] | Bench | None",
    requirements: CapacitorRequirements | None = None,
    *,
    frequency: Frequencies | None = None,
    connection: str | None = None,
    correction: Correction | None = None,
    dial: Iterable[float] | bool = False,
    loop: Loop | Result | str | os.PathLike[str] | None = None,
    power: float | str = "100W",
    resonance: "Source | None" = None,
    reference: "Source | None" = None,
    reference_q: float | str | None = None,
    coil_q: float | str | None = None,
    limits: LimitsGiven = None,
    compare: Earlier = None,
    record: Record = None,
) -> list[Result]:
    """Measure a capacitor and judge it. Returns one result, with a verdict on each requirement in its `checks`.

    Args:
        source: A sweep of the part, a list of them for a variable one, a `Bench`, or None beside `resonance`.
        frequency: Where Q is stated. With `loop`, the frequencies or bands that the part should tune it to.
        connection: reflection, series-through or shunt-through. By default a file shows which.
        dial: A variable part's position for each sweep. True has a bench ask for them.
        loop: A description, or a result of `characterize` or its JSON file or recording.
        power: What that loop accepts.
        resonance: A sweep of a coil or a loop that the part tunes, which shows its loss. On a bench, "live".
        reference: The same with a reference capacitor, whose Q is `reference_q`. Or else give the coil's `coil_q`.
        limits, compare, record: As for `characterize`.
    """
    if isinstance(dial, str | bytes) or not isinstance(dial, bool | Iterable):
        raise InputError("bad-option", f"dial cannot be {dial!r:.60}. Give a list of positions, or True.")
    return VerifyCapRequest(
        source=source,
        requirements=requirements or CapacitorRequirements(),
        frequency=None if frequency is None else read_frequencies(frequency),
        connection=connection,
        correction=correction or Correction(),
        dial=dial if isinstance(dial, bool) else tuple(dial),
        loop=read_measured_loop(loop) if isinstance(loop, str | os.PathLike) else loop,
        power=power,
        resonance=resonance,
        reference=reference,
        reference_q=reference_q,
        coil_q=coil_q,
        limits=read_limits(limits),
        compare=read_earlier(compare),
    ).run(record)


def read_measured_loop(path: str | os.PathLike[str]) -> Result:
    """The first result in a JSON file or a recording."""
    return (read_earlier(path) or [])[0]


@dataclass(frozen=True, kw_only=True, eq=False)
class VerifyCapRequest(AnalysisRequest):
    name = "verify_cap"

    source: "Acquisition | Sequence[Acquisition] | Bench | None" = None
    requirements: CapacitorRequirements = field(default_factory=CapacitorRequirements)
    frequency: Frequencies | None = None
    connection: str | None = None
    correction: Correction = field(default_factory=Correction)
    dial: Sequence[float | str] | bool = False
    loop: Loop | Result | None = None
    power: float | str = "100W"
    resonance: "Acquisition | None" = None
    reference: "Acquisition | None" = None
    reference_q: float | str | None = None
    coil_q: float | str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_type("requirements", self.requirements, CapacitorRequirements, "CapacitorRequirements")
        require_type("correction", self.correction, Correction, "a Correction")
        require_type("loop", self.loop, Loop | Result | None, "a Loop, or a result or its file")
        if self.connection is not None:
            object.__setattr__(self, "connection", parse_choice(self.connection, "--connection", CONNECTIONS[:3]))
        if self.resonance is None and not (self.reference is self.reference_q is self.coil_q is None):
            raise InputError(
                "bad-option", "--reference, --reference-q and --coil-q go with --resonance. Give that too."
            )
        if self.coil_q is not None if self.reference is not None else self.reference_q is not None:
            raise InputError("bad-option", "Give either --reference, perhaps with --reference-q, or else --coil-q.")
        with suggesting(slips_in(self)):
            _ = self.positions, self.targets, self.watts, self.known_qs

    @property
    def bench(self) -> Bench | None:
        return self.source if isinstance(self.source, Bench) else None

    @property
    def sweeps(self) -> tuple[Acquisition, ...]:
        return () if self.source is None or isinstance(self.source, Bench) else each_sweep(self.source)

    @property
    def positions(self) -> tuple[float, ...]:
        """The dial's position for each sweep. A fixed part has none."""
        typed = () if isinstance(self.dial, bool) else tuple(parse_value(x, "", "--dial").value for x in self.dial)
        return typed or (tuple(range(1, len(self.sweeps) + 1)) if len(self.sweeps) > 1 else ())

    @property
    def targets(self) -> tuple[Target, ...]:
        return () if self.frequency is None else tuple(parse_frequencies(self.frequency))

    @property
    def watts(self) -> Given:
        return parse_positive(self.power, "W", "--power")

    @property
    def known_qs(self) -> tuple[Given | None, Given | None]:
        """The reference's Q and the coil's."""
        return (
            None if self.reference_q is None else parse_positive(self.reference_q, "", "--reference-q"),
            None if self.coil_q is None else parse_positive(self.coil_q, "", "--coil-q"),
        )

    def measured(self) -> "VerifyCapRequest":
        if (bench := self.bench) is None:
            return self
        _needs(self)  # A loop that cannot be used is refused before anything is measured.
        with bench:
            return _guided(bench, self, bool(self.dial or self.requirements.range))

    def without_files(self) -> Self:
        resonance, reference = in_memory(self.resonance), in_memory(self.reference)
        return replace(self, source=[*map(in_memory, self.sweeps)], resonance=resonance, reference=reference)

    def analyse(self) -> list[Result]:
        return _analyse(self)


def _analyse(request: VerifyCapRequest) -> list[Result]:
    if (
        is_live(request.resonance)
        or is_live(request.reference)
        or not (request.sweeps or request.resonance is not None)
    ):
        raise InputError("bad-option", "Give a sweep of the part or of its --resonance, or an analyser with --vna.")
    dial = request.positions or (0.0,) * len(request.sweeps)
    if len(dial) != len(request.sweeps) or (request.positions and len(set(dial)) < len(dial)):
        raise InputError(
            "bad-option", f"--dial needs a different position for each of the {len(request.sweeps)} sweeps."
        )
    at = request.targets[0].frequency if request.targets else None
    positions, names, notices, origin = [], [], list[Notice](), dict[str, str]()
    emptied = request.correction.fixture_open is not None or request.correction.cable_open is not None
    for place, sweep, measured in sorted(
        zip(dial, request.sweeps, _load_parts(request), strict=True), key=lambda each: each[0]
    ):
        names.append(measured.name)
        notices += measured.warnings
        origin |= measured.origin
        try:
            with about(measured.name):
                reflected = _reflected(sweep, measured.trace, request.correction)
                part = fit_part(measured.trace, measured.name, at, emptied=emptied, reflected=reflected)
                positions.append(Position(place, part))
        except InputError as error:
            if error.code not in _NOT_A_PART or (len(names) == len(dial) and not any(each.part for each in positions)):
                raise
            positions.append(Position(place, None, error.code))
    tuned, resonances = None, _Resonances()
    if request.resonance is not None:
        with_part, with_reference = (
            None if each is None else _resonator(each, role, request, notices, resonances, origin)
            for each, role in ((request.resonance, "the part"), (request.reference, "the reference"))
        )
        assert with_part is not None
        parts = [each.part.capacitance for each in positions if each.part]
        tuned = resonated(with_part, with_reference, *request.known_qs, parts[0] if len(parts) == 1 else None)
        names.append(with_part.name)
    name = names[0] if len(set(names[: len(dial)])) < 2 else f"{names[0]} to {names[len(dial) - 1]}"
    result = result_of(name, positions, tuned, request.requirements, _needs(request), request.watts)
    warnings = tuple(dict.fromkeys([*notices, *result.warnings]))
    return [replace(result, warnings=warnings, resonances=resonances, inputs=origin)]


def _load_parts(request: VerifyCapRequest) -> list[Measurement]:
    """A shorted or open position may not show how it is wired, and is then wired as the others are."""

    def load(sweep: Acquisition, connection: str | None) -> Measurement:
        return read_acquisition(sweep, connection, request.correction, Hints("bare"))

    measured: dict[int, Measurement] = {}
    for index, sweep in enumerate(request.sweeps):
        try:
            measured[index] = load(sweep, request.connection)
        except InputError as error:
            if error.code != "connection-unknown":
                raise
    shown = next((each.trace.connection.name for each in measured.values()), None)
    return [measured.get(index) or load(sweep, shown) for index, sweep in enumerate(request.sweeps)]


def _reflected(sweep: Acquisition, trace: Trace, correction: Correction) -> Trace | None:
    """S11 of a through measurement, where it was measured and can be corrected. Removing a fixture makes one up."""
    if trace.connection.name != "reflection" and correction.fixture_open is None:
        with suppress(InputError):
            reflected = read_acquisition(sweep, "reflection", correction, Hints("bare")).trace
            # A file with one trace gives the same one again.
            return None if (reflected.s == trace.s).all() else reflected
    return None


def _without_fixture(correction: Correction) -> Correction:
    """A resonator hangs on the analyser by its own coupling loop, so the part's fixture is not in its sweep."""
    return replace(correction, fixture_open=None, fixture_short=None)


def _resonator(
    sweep: Acquisition,
    role: str,
    request: VerifyCapRequest,
    notices: list[Notice],
    resonances: _Resonances,
    origin: dict[str, str],
) -> MeasuredLoop:
    """Adds its warnings to `notices`, its fit to `resonances` under a caption, and its instrument to `origin`."""
    correction = _without_fixture(request.correction)
    hints = Conditions().hints(correction)
    measured = read_acquisition(sweep, None, correction, hints)
    with about(measured.name):
        finding = survey(measured.trace, hints)[0]
    origin |= {**measured.origin, **origin}
    notices += measured.warnings
    notices += [Notice(each.code, f"{measured.name}: {each.message}") for each in finding.warnings]
    numbers = measured_loop(finding, measured.name)
    if numbers.q0 is not None:
        place = f"{format_value(value(numbers.frequency), 'Hz', 5)}, Q_0 {value(numbers.q0):.1f}"
        caption = f"The coil tuned by {role}: {place} ± {uncertainty(numbers.q0):.1f}"
        resonances[caption] = (curves_of(finding.fit), measured.trace.connection.name == "reflection")
    return numbers


def _needs(request: VerifyCapRequest) -> list[service.Need]:
    loop, targets = request.loop.quantities if isinstance(request.loop, Result) else request.loop, request.targets
    if loop is None or (isinstance(loop, Loop) and not loop.sized and loop.inductance is None):
        return []
    if not targets and not isinstance(loop, Loop) and "f_0" in loop and loop["f_0"].value:
        targets = (Target(loop["f_0"].value),)
    if not targets:
        raise InputError("bad-option", "Say where the part should tune the loop, as in --frequency 40m,20m.")
    return [service.need(loop, target) for target in targets]


def _guided(bench: Bench, request: VerifyCapRequest, variable: bool) -> VerifyCapRequest:
    connection = request.connection or (bench.workshop.scene.connection if bench.workshop else "reflection")
    scanner = Scanner(bench, request.correction, connection, _USUAL_RANGE)
    if request.correction.fixture_is_live:
        request = replace(request, correction=_with_fixture(scanner))
    else:
        bench.remind(Instruction("Connect the part to the analyser, with leads as short as can be.", "device"))
    taken: dict[float, Acquisition] = {}
    planned = iter(request.positions or (_SIMULATED_DIAL if bench.workshop else ()))
    while variable:
        if request.positions or bench.workshop:
            if (place := next(planned, None)) is None:
                break
            share = place / (max(request.positions or _SIMULATED_DIAL) or 1.0)
            task = f"Turn the dial to {place:g}"
            bench.ask(f"{task} and press Enter.", f"dial {share}", Instruction(f"{task}.", "dial"))
        elif (place := _ask_position(bench)) is None:
            break
        taken[place] = scanner.survey(_SEGMENT_RATIO)
    sweeps = tuple(taken.values()) if variable else (scanner.survey(_SEGMENT_RATIO),)

    def resonate(sweep: "Acquisition | None", what: str, action: str) -> "Acquisition | None":
        if not is_live(sweep):
            return sweep
        bench.ask(
            f"Tune the coil with {what}, couple the analyser to it with a small loop, and press Enter.",
            action,
            Instruction(f"Tune the coil with {what}, and couple the analyser to it with a small loop.", action),
        )
        return acquire(Scanner(bench, _without_fixture(request.correction)), Conditions(), 0.001, 1)[0]

    resonance = resonate(request.resonance, "the part", "resonate")
    reference = resonate(request.reference, "the reference capacitor", "reference")
    bench.reset()
    return replace(
        request,
        source=sweeps,
        dial=tuple(taken) or False,
        connection=connection,
        resonance=resonance,
        reference=reference,
    )


def _with_fixture(scanner: Scanner) -> Correction:
    """Sweep the fixture empty and shorted, on the grid that the part will have."""
    bench = scanner.bench
    bench.ask(
        "Take the part out, leave the fixture empty and where it is, and press Enter.",
        "empty",
        Instruction("Take the part out, and leave the fixture empty and where it is.", "empty"),
    )
    opened = scanner.survey(_SEGMENT_RATIO)
    task = "Short the fixture where the part goes, with a short and wide strap"
    bench.ask(f"{task}, and press Enter.", "bridge", Instruction(f"{task}.", "bridge"))
    correction = replace(scanner.correction, fixture_open=opened, fixture_short=scanner.survey(_SEGMENT_RATIO))
    bench.ask(
        "Take the short out, put the part in, and press Enter.",
        "device",
        Instruction("Take the short out, and put the part in.", "device"),
    )
    return correction


def _ask_position(bench: Bench) -> float | None:
    task = "Set the capacitor, and type its dial position or turns."
    while answer := bench.ask(f"{task} Just Enter ends.", None, Instruction(task, "dial", entry="Dial position")):
        with suppress(InputError):
            return parse_value(answer, "", "--dial").value
        bench.say("That is not a number.")
    return None
