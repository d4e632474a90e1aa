"""Verifying a tuning capacitor, from files or guided on a bench."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from GTC import uncertainty, value

from loopbench.analysis.capacitor import service
from loopbench.analysis.capacitor.dial import Position
from loopbench.analysis.capacitor.part import fit_part
from loopbench.analysis.capacitor.resonance import resonated
from loopbench.analysis.capacitor.spec import CapacitorRequirements
from loopbench.analysis.capacitor.verify import result_of
from loopbench.analysis.characterize import curves_of, measured_loop
from loopbench.analysis.experiments.experiment import MeasuredLoop
from loopbench.analysis.fit.circuit import Hints
from loopbench.analysis.fit.survey import survey
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.loop import Loop
from loopbench.analysis.repeats import load_sweep
from loopbench.analysis.request import CONNECTIONS, Request
from loopbench.analysis.results import Curves, Quantity, Result
from loopbench.analysis.traces import Loaded
from loopbench.bands import Frequencies, Target, parse_frequencies
from loopbench.bench.bench import Bench
from loopbench.bench.live import acquire
from loopbench.bench.scanner import Scanner
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice, about, require_type
from loopbench.formats.sweeps import Source
from loopbench.jobs.experiments import Taken, is_live
from loopbench.jobs.procedure import Call, Earlier, LimitsGiven, Procedure, read_earlier
from loopbench.recording.recorder import Record
from loopbench.units import Given, format_value, parse_positive, parse_value

_USUAL_RANGE = (0.3e6, 100e6)
_SEGMENT_RATIO = 8.0
_SIMULATED_DIAL = (0.0, 25.0, 50.0, 75.0, 100.0)
_NOT_A_PART = ("short-circuit", "open-circuit", "not-a-capacitor")

_Resonances = dict[str, tuple[Curves, bool]]


@dataclass(frozen=True, eq=False)
class _Job:
    """All that the analysis needs. `dial` is None for a fixed part, and `loop` may be a measured loop's values."""

    sweeps: tuple[Taken, ...]
    dial: tuple[float, ...] | None
    requirements: CapacitorRequirements
    connection: str | None
    correction: Correction
    targets: tuple[Target, ...]
    loop: Loop | Mapping[str, Quantity] | None
    power: Given
    resonance: "Taken | None"
    reference: "Taken | None"
    reference_q: Given | None
    coil_q: Given | None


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
    return _VERIFY_CAP.run(locals())


def _job(call: Call) -> _Job:
    if call.connection not in (None, *CONNECTIONS[:3]):
        raise InputError(
            "bad-option", f"--connection {call.connection!r} is not known. Choose from {', '.join(CONNECTIONS[:3])}."
        )
    if call.resonance is None and not (call.reference is call.reference_q is call.coil_q is None):
        raise InputError("bad-option", "--reference, --reference-q and --coil-q go with --resonance. Give that too.")
    if call.coil_q is not None if call.reference is not None else call.reference_q is not None:
        raise InputError("bad-option", "Give either --reference, perhaps with --reference-q, or else --coil-q.")
    given = () if call.source is None or isinstance(call.source, Bench) else call.source
    sweeps = tuple(given) if isinstance(given, list | tuple) else (given,)
    positions = (
        None if isinstance(call.dial, bool) else tuple(parse_value(each, "", "--dial").value for each in call.dial)
    )
    return _Job(
        sweeps,
        positions or (tuple(range(1, len(sweeps) + 1)) if len(sweeps) > 1 else None),
        call.requirements or CapacitorRequirements(),
        call.connection,
        call.correction or Correction(),
        () if call.frequency is None else tuple(parse_frequencies(call.frequency)),
        call.loop.quantities if isinstance(call.loop, Result) else call.loop,
        parse_positive(call.power, "W", "--power"),
        call.resonance,
        call.reference,
        None if call.reference_q is None else parse_positive(call.reference_q, "", "--reference-q"),
        None if call.coil_q is None else parse_positive(call.coil_q, "", "--coil-q"),
    )


def _gather(call: Call) -> None:
    require_type("requirements", call.requirements, CapacitorRequirements | None, "CapacitorRequirements")
    require_type("loop", call.loop, Loop | Result | str | os.PathLike | None, "a Loop, or a result or its file")
    if isinstance(call.dial, str | bytes) or not isinstance(call.dial, bool | Iterable):
        raise InputError("bad-option", f"dial cannot be {call.dial!r:.60}. Give a list of positions, or True.")
    call.dial = call.dial if isinstance(call.dial, bool) else list(call.dial)
    if isinstance(call.loop, str | os.PathLike):
        call.loop = (read_earlier(call.loop) or [])[0]
    if isinstance(bench := call.source, Bench):
        _needs(job := _job(call))  # A loop that cannot be used is refused before anything is measured.
        with bench:
            job = _guided(bench, job, bool(call.dial or job.requirements.range))
        call.source, call.dial, call.connection = job.sweeps, job.dial or False, job.connection
        call.resonance, call.reference, call.correction = job.resonance, job.reference, job.correction


def _analyse(call: Call) -> list[Result]:
    job = _job(call)
    if is_live(job.resonance) or is_live(job.reference) or not (job.sweeps or job.resonance is not None):
        raise InputError("bad-option", "Give a sweep of the part or of its --resonance, or an analyser with --vna.")
    dial = job.dial or (0.0,) * len(job.sweeps)
    if len(dial) != len(job.sweeps) or (job.dial and len(set(dial)) < len(dial)):
        raise InputError("bad-option", f"--dial needs a different position for each of the {len(job.sweeps)} sweeps.")
    at = job.targets[0].frequency if job.targets else None
    positions, names, notices = [], [], list[Notice]()
    emptied = job.correction.fixture_open is not None or job.correction.cable_open is not None
    for place, sweep, loaded in sorted(zip(dial, job.sweeps, _load_parts(job), strict=True), key=lambda each: each[0]):
        names.append(loaded.name)
        notices += loaded.warnings
        try:
            with about(loaded.name):
                reflected = _reflected(sweep, loaded.trace, job.correction)
                part = fit_part(loaded.trace, loaded.name, at, emptied=emptied, reflected=reflected)
                positions.append(Position(place, part))
        except InputError as error:
            if error.code not in _NOT_A_PART or (len(names) == len(dial) and not any(each.part for each in positions)):
                raise
            positions.append(Position(place, None, error.code))
    tuned, resonances = None, _Resonances()
    if job.resonance is not None:
        with_part, with_reference = (
            None if each is None else _resonator(each, role, job, notices, resonances)
            for each, role in ((job.resonance, "the part"), (job.reference, "the reference"))
        )
        assert with_part is not None
        parts = [each.part.capacitance for each in positions if each.part]
        tuned = resonated(with_part, with_reference, job.reference_q, job.coil_q, parts[0] if len(parts) == 1 else None)
        names.append(with_part.name)
    name = names[0] if len(set(names[: len(dial)])) < 2 else f"{names[0]} to {names[len(dial) - 1]}"
    result = result_of(name, positions, tuned, job.requirements, _needs(job), job.power)
    return [replace(result, warnings=tuple(dict.fromkeys([*notices, *result.warnings])), resonances=resonances)]


def _load_parts(job: _Job) -> list[Loaded]:
    """A shorted or open position may not show how it is wired, and is then wired as the others are."""

    def load(sweep: Taken, connection: str | None) -> Loaded:
        return load_sweep(sweep, connection, job.correction, Hints("bare"))

    loaded: dict[int, Loaded] = {}
    for index, sweep in enumerate(job.sweeps):
        try:
            loaded[index] = load(sweep, job.connection)
        except InputError as error:
            if error.code != "connection-unknown":
                raise
    shown = next((each.trace.connection.name for each in loaded.values()), None)
    return [loaded.get(index) or load(sweep, shown) for index, sweep in enumerate(job.sweeps)]


def _reflected(sweep: Taken, trace: Trace, correction: Correction) -> Trace | None:
    """S11 of a through measurement, where it was measured and can be corrected. Removing a fixture makes one up."""
    if trace.connection.name != "reflection" and correction.fixture_open is None:
        with suppress(InputError):
            reflected = load_sweep(sweep, "reflection", correction, Hints("bare")).trace
            # A file with one trace gives the same one again.
            return None if (reflected.s == trace.s).all() else reflected
    return None


def _without_fixture(correction: Correction) -> Correction:
    """A resonator hangs on the analyser by its own coupling loop, so the part's fixture is not in its sweep."""
    return replace(correction, fixture_open=None, fixture_short=None)


def _resonator(sweep: Taken, role: str, job: _Job, notices: list[Notice], resonances: _Resonances) -> MeasuredLoop:
    """Adds its warnings to `notices`, and its fit to `resonances` under a caption."""
    correction = _without_fixture(job.correction)
    hints = Request().hints(correction)
    loaded = load_sweep(sweep, None, correction, hints)
    with about(loaded.name):
        finding = survey(loaded.trace, hints)[0]
    notices += loaded.warnings
    notices += [Notice(each.code, f"{loaded.name}: {each.message}") for each in finding.warnings]
    numbers = measured_loop(finding, loaded.name)
    if numbers.q0 is not None:
        place = f"{format_value(value(numbers.frequency), 'Hz', 5)}, Q_0 {value(numbers.q0):.1f}"
        caption = f"The coil tuned by {role}: {place} ± {uncertainty(numbers.q0):.1f}"
        resonances[caption] = (curves_of(finding.fit), loaded.trace.connection.name == "reflection")
    return numbers


def _needs(job: _Job) -> list[service.Need]:
    loop, targets = job.loop, job.targets
    if loop is None or (isinstance(loop, Loop) and not loop.sized and loop.inductance is None):
        return []
    if not targets and not isinstance(loop, Loop) and "f_0" in loop and loop["f_0"].value:
        targets = (Target(loop["f_0"].value),)
    if not targets:
        raise InputError("bad-option", "Say where the part should tune the loop, as in --frequency 40m,20m.")
    return [service.need(loop, target) for target in targets]


def _guided(bench: Bench, job: _Job, variable: bool) -> _Job:
    connection = job.connection or (bench.workshop.scene.connection if bench.workshop else "reflection")
    scanner = Scanner(bench, job.correction, connection, _USUAL_RANGE)
    if job.correction.fixture_is_live:
        job = replace(job, correction=_with_fixture(scanner))
    taken: dict[float, Taken] = {}
    planned = iter(job.dial or (_SIMULATED_DIAL if bench.workshop else ()))
    while variable:
        if job.dial or bench.workshop:
            if (place := next(planned, None)) is None:
                break
            share = place / (max(job.dial or _SIMULATED_DIAL) or 1.0)
            bench.ask(f"Turn the dial to {place:g} and press Enter.", f"dial {share}")
        elif (place := _ask_position(bench)) is None:
            break
        taken[place] = scanner.survey(_SEGMENT_RATIO)
    sweeps = tuple(taken.values()) if variable else (scanner.survey(_SEGMENT_RATIO),)

    def resonate(sweep: "Taken | None", what: str, action: str) -> "Taken | None":
        if not is_live(sweep):
            return sweep
        bench.ask(f"Tune the coil with {what}, couple the analyser to it with a small loop, and press Enter.", action)
        return acquire(Scanner(bench, _without_fixture(job.correction)), Request(), 0.001, 1)[0]

    resonance = resonate(job.resonance, "the part", "resonate")
    reference = resonate(job.reference, "the reference capacitor", "reference")
    bench.reset()
    return replace(
        job, sweeps=sweeps, dial=tuple(taken) or None, connection=connection, resonance=resonance, reference=reference
    )


def _with_fixture(scanner: Scanner) -> Correction:
    """Sweep the fixture empty and shorted, on the grid that the part will have."""
    bench = scanner.bench
    bench.ask("Take the part out, leave the fixture empty and where it is, and press Enter.", "empty")
    opened = scanner.survey(_SEGMENT_RATIO)
    bench.ask("Short the fixture where the part goes, with a short and wide strap, and press Enter.", "bridge")
    correction = replace(scanner.correction, fixture_open=opened, fixture_short=scanner.survey(_SEGMENT_RATIO))
    bench.ask("Take the short out, put the part in, and press Enter.", "device")
    return correction


def _ask_position(bench: Bench) -> float | None:
    while answer := bench.ask("Set the capacitor, and type its dial position or turns. Just Enter ends."):
        with suppress(InputError):
            return parse_value(answer, "", "--dial").value
        bench.say("That is not a number.")
    return None


_VERIFY_CAP = Procedure("verify_cap", _gather, _analyse, ("source", "resonance", "reference"))
