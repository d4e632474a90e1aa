"""The main job: a sweep goes in, and what it says of the loop comes out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from loopbench.analysis.characterize import result_of
from loopbench.analysis.experiments.loss_budget import with_loss_budget
from loopbench.analysis.fit.finding import Finding
from loopbench.analysis.fit.joint import Band, fit_together
from loopbench.analysis.fit.survey import survey
from loopbench.analysis.loop import Loop
from loopbench.analysis.repeats import Repeats, load_sweep
from loopbench.analysis.request import Request
from loopbench.analysis.results import Quantity, Result
from loopbench.analysis.traces import Loaded
from loopbench.bench.bench import Bench
from loopbench.bench.live import USUAL_PRECISION, acquire, acquire_bands, scanner_for, with_simulated_loop
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice, about, require_type
from loopbench.jobs.experiments import Experiments, Taken
from loopbench.jobs.procedure import Call, Earlier, LimitsGiven, Procedure, read_pairs
from loopbench.recording.recorder import Record
from loopbench.units import parse_positive

if TYPE_CHECKING:
    from loopbench.formats.sweeps import Source


def characterize(
    source: "Source | Sequence[Source] | Bench",
    loop: Loop | None = None,
    *,
    circuit: str = "auto",
    connection: str | None = None,
    correction: Correction | None = None,
    power: float | str = "100W",
    frequency: float | str | None = None,
    through_level: float | str | None = None,
    precision: float | str = USUAL_PRECISION,
    added: "Iterable[tuple[float | str, Source]]" = (),
    added_leads: float | str | None = None,
    capped: "Source | None" = None,
    cap_walls: float | str | None = None,
    without_core: "Source | None" = None,
    same_cable: bool = False,
    limits: LimitsGiven = None,
    compare: Earlier = None,
    record: Record = None,
) -> list[Result]:
    """Characterise a loop from a sweep (a path or an `skrf.Network`), from a list of them, or live on a `Bench`.

    Returns one result for each resonance, in the order of the sweeps and the strongest first. Raises `InputError`,
    naming the sweep to take instead, where one cannot tell.

    Args:
        loop: What is known of the loop.
        circuit: auto, coupled, capacitive, bare, series, parallel or filtered.
        connection: reflection, series-through, shunt-through or probes. By default a file shows which.
        power: What the loop accepts.
        frequency: Where an untuned loop is described.
        through_level: |S21| with the cables of two probes joined.
        precision: A bench repeats its sweeps until noise moves Q_0 by less than this share.
        added: Pairs of a capacitor and the sweep with it across the tuning, and `added_leads` its lead inductance.
        capped, without_core: The sweep in a Wheeler cap, and with the core taken out. On a bench, each of these
            second sweeps may be "live", and is then asked for.
        cap_walls: What the cap is made of, such as "mesh" or "copper", or its surface resistance over copper's.
        same_cable: Fit the sweeps of several bands together, through one cable.
        limits: A TOML file, or a table such as {"Q_0": {"min": 400}}. Each result gets `checks` and a `verdict`.
        compare: Earlier results, their JSON file or their recording, to check for a change for the worse.
        record: A new folder in which to keep all of it, for `replay`.
    """
    return _CHARACTERIZE.run(locals())


def _asked(call: Call) -> tuple[Request, Correction, Experiments]:
    request = Request(
        call.loop or Loop(), call.circuit, call.connection, call.power, call.frequency, call.through_level
    )
    experiments = Experiments.typed(call.added, call.added_leads, call.capped, call.without_core, call.cap_walls)
    return request, call.correction or Correction(), experiments


def _gather(call: Call) -> None:
    require_type("loop", call.loop, Loop | None, "a Loop")
    call.added = read_pairs("added", call.added)
    if not isinstance(bench := call.source, Bench):
        return
    call.loop = with_simulated_loop(bench, call.loop or Loop())
    request, correction, experiments = _asked(call)
    wanted = parse_positive(call.precision, "", "--precision").value
    with bench:
        scanner = scanner_for(bench, request, correction)
        if call.same_cable:
            call.source = acquire_bands(scanner, request, wanted)
        else:
            call.source = acquire(scanner, request, wanted, 1 if experiments.sweeps else 3)
        taken = experiments.guided(bench, lambda: acquire(scanner, request, wanted, 1)[0])
    call.added, call.capped, call.without_core = taken.added, taken.capped, taken.without_core


def _analyse(call: Call) -> list[Result]:
    (request, correction, experiments), same_cable = _asked(call), call.same_cable
    sweeps: Sequence[Taken] = call.source if isinstance(call.source, list | tuple) else [call.source]
    if experiments.sweeps and (same_cable or len(sweeps) != 1):
        raise InputError(
            "bad-option", "A second experiment goes with one main sweep. Give one file, and no --same-cable."
        )
    hints = request.hints(correction)

    load = partial(load_sweep, connection=request.connection, correction=correction, hints=hints)

    def fit(loaded: Loaded) -> list[tuple[Loaded, Finding]]:
        """With a coil on each port, the tuned ones come first. A port that shows nothing is passed over."""
        ports = [loaded, *filter(None, [loaded.port_2])]
        tried = [(port, each) for port in ports for each in attempt(port)]
        if found := [(port, each) for port, each in tried if isinstance(each, Finding)]:
            return sorted(found, key=lambda pair: not pair[1].circuit.tuned)
        with about(loaded.name):
            raise next(each for _, each in reversed(tried) if isinstance(each, InputError))

    def second(sweep: Taken) -> tuple[str, Finding, tuple[Notice, ...]]:
        loaded, finding = fit(load(sweep))[0]
        return loaded.name, finding, tuple(each for each in loaded.warnings if each not in every[0].warnings)

    def attempt(loaded: Loaded) -> Sequence[Finding | InputError]:
        try:
            return survey(loaded.trace, hints)
        except InputError as refusal:
            return [refusal]

    every = [load(sweep) for sweep in sweeps]
    if same_cable:
        tried = [(loaded, alone) for loaded in every for alone in attempt(loaded)]
        together = fit_together([Band(loaded.name, loaded.trace, alone) for loaded, alone in tried], hints)
        pairs = [(loaded, finding) for (loaded, _), finding in zip(tried, together, strict=True)]
    else:
        pairs = [pair for loaded in every for pair in fit(loaded)]
        if all(isinstance(sweep, Repeats) for sweep in sweeps):
            pairs = [pair for pair in pairs if not _swept_better(*pair, pairs)]
    steps, doubts = experiments.analyses(second)
    results = []
    for loaded, finding in pairs[:1] if steps else pairs:
        result = result_of(finding, loaded.name, request, steps)
        quantities = {**_cable(result, correction), **result.quantities, **loaded.quantities}
        results.append(replace(result, quantities=quantities, warnings=(*loaded.warnings, *result.warnings, *doubts)))
    return with_loss_budget(results) if same_cable else results


def _swept_better(loaded: Loaded, finding: Finding, pairs: Sequence[tuple[Loaded, Finding]]) -> bool:
    """A live sweep of one resonance can take in its neighbour, which has a sweep of its own."""
    centre, width = finding.resonance

    def off_centre(each: Loaded) -> float:
        return abs(float(np.median(each.trace.f)) - centre)

    same = (each for each, other in pairs if abs(other.resonance.frequency - centre) < width / 2)
    return finding.fit.model.resonators > 1 and any(off_centre(each) < off_centre(loaded) for each in same)


def _cable(result: Result, correction: Correction) -> dict[str, Quantity]:
    """What the measured cable is like at the loop's frequency."""
    if correction.measured_cable is None or result.curves is None:
        return {}
    facts = correction.measured_cable.facts(result.frequency or float(result.curves.frequency.mean()))
    return {
        name: Quantity(float(x), unit, float(u), "measured", {"cable": float(u)})
        for name, (x, u, unit) in facts.items()
    }


_CHARACTERIZE = Procedure("characterize", _gather, _analyse, ("source", "added", "capped", "without_core"))
