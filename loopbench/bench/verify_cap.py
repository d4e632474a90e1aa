"""Verifying a tuning capacitor, from files or guided on a bench."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from loopbench.analysis.capacitor import service
from loopbench.analysis.capacitor.dial import Position
from loopbench.analysis.capacitor.part import fit_part
from loopbench.analysis.capacitor.resonance import resonated
from loopbench.analysis.capacitor.spec import Requirements
from loopbench.analysis.capacitor.verify import result_of
from loopbench.analysis.characterize import numbers_of
from loopbench.analysis.learned import Numbers
from loopbench.analysis.loop import Loop
from loopbench.analysis.request import CONNECTIONS, Request
from loopbench.analysis.results import Quantity, Result
from loopbench.analysis.selection import Hints
from loopbench.analysis.survey import survey
from loopbench.bands import Frequencies, Target, parse_frequencies
from loopbench.bench.bench import Bench
from loopbench.bench.experiments import Sweep, is_live
from loopbench.bench.live import acquire
from loopbench.bench.repeats import Repeats, load_sweep
from loopbench.bench.results_file import read_results
from loopbench.bench.scanner import Scanner
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice, about
from loopbench.formats.sweeps import Source
from loopbench.units import Given, parse_positive, parse_value

_USUAL_RANGE = (0.3e6, 100e6)
_SEGMENT_RATIO = 8.0
_SIMULATED_DIAL = (0.0, 25.0, 50.0, 75.0, 100.0)
_NOT_A_PART = ("short-circuit", "open-circuit", "not-a-capacitor")


@dataclass(frozen=True, eq=False)
class CapacitorCheck:
    """All that the analysis needs. `dial` is None for a fixed part, and `loop` may be a measured loop's values."""

    sweeps: tuple[Sweep, ...]
    dial: tuple[float, ...] | None
    requirements: Requirements
    connection: str | None
    correction: Correction
    targets: tuple[Target, ...]
    loop: Loop | Mapping[str, Quantity] | None
    power: Given
    resonance: "Sweep | None"
    reference: "Sweep | None"
    reference_q: Given | None
    coil_q: Given | None


def verify_cap(
    source: "Source | Sequence[Source] | Bench | None",
    requirements: Requirements | None = None,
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
) -> list[Result]:
    """Measure a capacitor and judge it. Returns one result, with a verdict on each requirement in its `checks`.

    Args:
        source: A sweep of the part, a list of them for a variable one, a `Bench`, or None beside `resonance`.
        frequency: Where Q is stated. With `loop`, the frequencies or bands that the part should tune it to.
        connection: reflection, series-through or shunt-through. By default a file shows which.
        dial: A variable part's position for each sweep. True has a bench ask for them.
        loop: A description, or a result of `characterize` or its JSON file.
        power: What that loop accepts.
        resonance: A sweep of a coil or a loop that the part tunes, which shows its loss. On a bench, "live".
        reference: The same with a reference capacitor, whose Q is `reference_q`. Or else give the coil's `coil_q`.
    """
    if connection not in (None, *CONNECTIONS[:3]):
        raise InputError(
            "bad-option", f"--connection {connection!r} is not known. Choose from {', '.join(CONNECTIONS[:3])}."
        )
    if resonance is None and not (reference is reference_q is coil_q is None):
        raise InputError("bad-option", "--reference, --reference-q and --coil-q go with --resonance. Give that too.")
    if (reference is not None and coil_q is not None) or (reference is None and reference_q is not None):
        raise InputError("bad-option", "Give either --reference, perhaps with --reference-q, or else --coil-q.")
    measured = read_results(loop)[0] if isinstance(loop, str | os.PathLike) else loop
    sweeps = (
        ()
        if source is None or isinstance(source, Bench)
        else tuple(source)
        if isinstance(source, list | tuple)
        else (source,)
    )
    positions = tuple(parse_value(each, "", "--dial").value for each in dial) if not isinstance(dial, bool) else None
    check = CapacitorCheck(
        sweeps,
        positions or (tuple(range(1, len(sweeps) + 1)) if len(sweeps) > 1 else None),
        requirements or Requirements(),
        connection,
        correction or Correction(),
        () if frequency is None else tuple(parse_frequencies(frequency)),
        measured.quantities if isinstance(measured, Result) else measured,
        parse_positive(power, "W", "--power"),
        resonance,
        reference,
        None if reference_q is None else parse_positive(reference_q, "", "--reference-q"),
        None if coil_q is None else parse_positive(coil_q, "", "--coil-q"),
    )
    _needs(check)  # A loop that cannot be used is refused before anything is measured.
    if isinstance(source, Bench):
        with source:
            check = _guided(source, check, bool(dial or check.requirements.range))
    return analyse(check)


def analyse(check: CapacitorCheck) -> list[Result]:
    if is_live(check.resonance) or is_live(check.reference) or not (check.sweeps or check.resonance is not None):
        raise InputError("bad-option", "Give a sweep of the part or of its --resonance, or an analyser with --vna.")
    dial = check.dial or (0.0,) * len(check.sweeps)
    if len(dial) != len(check.sweeps) or (check.dial and len(set(dial)) < len(dial)):
        raise InputError("bad-option", f"--dial needs a different position for each of the {len(check.sweeps)} sweeps.")
    at = check.targets[0].frequency if check.targets else None
    positions, names, notices = [], [], list[Notice]()
    for place, sweep in sorted(zip(dial, check.sweeps, strict=True), key=lambda pair: pair[0]):
        loaded = load_sweep(sweep, check.connection, check.correction, Hints("bare"))
        names.append(loaded.name)
        notices += loaded.warnings
        try:
            with about(loaded.name):
                positions.append(Position(place, fit_part(loaded.trace, loaded.name, at)))
        except InputError as error:
            if error.code not in _NOT_A_PART or (len(names) == len(dial) and not any(each.part for each in positions)):
                raise
            positions.append(Position(place, None, error.code))
    tuned = None
    if check.resonance is not None:
        with_part, with_reference = (
            None if each is None else _resonator(each, check, notices) for each in (check.resonance, check.reference)
        )
        assert with_part is not None
        parts = [each.part.capacitance for each in positions if each.part]
        tuned = resonated(
            with_part, with_reference, check.reference_q, check.coil_q, parts[0] if len(parts) == 1 else None
        )
        names.append(with_part.name)
    name = names[0] if len(set(names[: len(dial)])) < 2 else f"{names[0]} to {names[len(dial) - 1]}"
    result = result_of(name, positions, tuned, check.requirements, _needs(check), check.power)
    return [replace(result, warnings=tuple(dict.fromkeys([*notices, *result.warnings])))]


def _resonator(sweep: Sweep, check: CapacitorCheck, notices: list[Notice]) -> Numbers:
    """A resonator hangs on the analyser by its own coupling loop, so the part's fixture is not in its sweep."""
    correction = replace(check.correction, fixture_open=None, fixture_short=None)
    hints = Hints("auto", correction.fit_cable)
    loaded = load_sweep(sweep, None, correction, hints)
    with about(loaded.name):
        finding = survey(loaded.trace, hints)[0]
    notices += loaded.warnings
    notices += [Notice(each.code, f"{loaded.name}: {each.message}") for each in finding.warnings]
    return numbers_of(finding, loaded.name)


def _needs(check: CapacitorCheck) -> list[service.Need]:
    loop, targets = check.loop, check.targets
    if loop is None or (isinstance(loop, Loop) and not loop.sized and loop.inductance is None):
        return []
    if not targets and not isinstance(loop, Loop) and "f_0" in loop and loop["f_0"].value:
        targets = (Target(loop["f_0"].value),)
    if not targets:
        raise InputError("bad-option", "Say where the part should tune the loop, as in --frequency 40m,20m.")
    return [service.need(loop, target) for target in targets]


def _guided(bench: Bench, check: CapacitorCheck, variable: bool) -> CapacitorCheck:
    connection = check.connection or (bench.workshop.scene.connection if bench.workshop else "reflection")
    scanner = Scanner(bench, check.correction, connection, _USUAL_RANGE)
    taken: dict[float, Sweep] = {}
    planned = iter(check.dial or (_SIMULATED_DIAL if bench.workshop else ()))
    while variable:
        if check.dial or bench.workshop:
            if (place := next(planned, None)) is None:
                break
            bench.ask(
                f"Turn the dial to {place:g} and press Enter.", f"dial {place / max(check.dial or _SIMULATED_DIAL)}"
            )
        elif (place := _ask_position(bench)) is None:
            break
        taken[place] = scanner.survey(_SEGMENT_RATIO)
    sweeps = tuple(taken.values()) if variable else (scanner.survey(_SEGMENT_RATIO),)

    def resonate(sweep: "Sweep | None", what: str, action: str) -> "Sweep | Repeats | None":
        if not is_live(sweep):
            return sweep
        bench.ask(f"Tune the coil with {what}, couple the analyser to it with a small loop, and press Enter.", action)
        correction = replace(check.correction, fixture_open=None, fixture_short=None)
        return acquire(Scanner(bench, correction), Request(), 0.001, 1)[0]

    resonance = resonate(check.resonance, "the part", "resonate")
    reference = resonate(check.reference, "the reference capacitor", "reference")
    bench.reset()
    return replace(
        check, sweeps=sweeps, dial=tuple(taken) or None, connection=connection, resonance=resonance, reference=reference
    )


def _ask_position(bench: Bench) -> float | None:
    while answer := bench.ask("Set the capacitor, and type its dial position or turns. Just Enter ends."):
        with suppress(InputError):
            return parse_value(answer, "", "--dial").value
        bench.say("That is not a number.")
    return None
