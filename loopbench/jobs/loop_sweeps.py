"""Reading and fitting the sweeps of a loop, alone, through one cable, or with those of second experiments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from loopbench.analysis.characterize import result_of
from loopbench.analysis.conditions import Conditions
from loopbench.analysis.sweeps.drift import with_frequency_drift
from loopbench.analysis.sweeps.measurement import Measurement
from loopbench.analysis.sweeps.repeats import Acquisition, OwnCalibration, RepeatedSweep, read_acquisition
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice, about
from loopbench.fit.circuit import Hints
from loopbench.fit.finding import Finding
from loopbench.fit.survey import survey
from loopbench.formats.magnitudes import NoPhaseError
from loopbench.formats.sweeps import source_name
from loopbench.jobs.experiments import Experiments
from loopbench.jobs.failures import Part, attempt, each_part, values
from loopbench.jobs.inputs import corrections_in_words
from loopbench.jobs.same_cable import fit_bands
from loopbench.results.result import Quantity, Result
from loopbench.units import format_value

_Fitted = tuple[Measurement, Finding]


def analyse_sweeps(
    given: "Sequence[Acquisition | OwnCalibration]",
    conditions: Conditions,
    correction: Correction,
    experiments: Experiments,
    same_cable: bool,
) -> list[Part[Result]]:
    """A result or an error for each resonance, in the order of the sweeps."""
    sweeps = [each.sweep if isinstance(each, OwnCalibration) else each for each in given]
    if experiments.sweeps and (same_cable or len(sweeps) != 1):
        raise InputError(
            "bad-option", "A second experiment goes with one main sweep. Give one file, and no --same-cable."
        )
    hints = conditions.hints(correction)
    live = not same_cable and all(isinstance(sweep, RepeatedSweep) for sweep in sweeps)
    load = partial(read_acquisition, connection=conditions.connection, correction=correction, hints=hints)

    def read(sweep: "Acquisition | OwnCalibration") -> Measurement | Result:
        """A sweep with no phase has no circuits to compete, and goes straight to its result."""
        if isinstance(sweep, OwnCalibration):
            own = replace(correction, cal=sweep.cal)
            measured = load(sweep.sweep, correction=own)
            return replace(measured, origin={**corrections_in_words(own), **measured.origin})
        try:
            return load(sweep)
        except NoPhaseError as lacking:
            magnitudes = lacking.sweep
        from loopbench.jobs.no_phase import analyse_dip  # It is slow to load, and most sweeps have a phase.

        return analyse_dip(magnitudes, conditions, correction, alone=not (same_cable or experiments.sweeps))

    def second(sweep: Acquisition) -> tuple[str, Finding, tuple[Notice, ...]]:
        measured = load(sweep)
        tried = _fit_ports(Part(0, measured.name, measured), hints)
        if isinstance(best := tried[0].value, Exception):
            raise best
        main = values(measurements)[0].warnings
        finding = with_frequency_drift(best[1], measured.moved)
        return measured.name, finding, tuple(each for each in best[0].warnings if each not in main)

    def result(fitted: _Fitted) -> Result:
        measured, finding = fitted
        found = result_of(with_frequency_drift(finding, measured.moved), measured.name, conditions, steps)
        quantities = {**_cable(found, correction), **found.quantities, **measured.quantities}
        warnings = (*measured.warnings, *found.warnings, *doubts)
        return replace(found, quantities=quantities, warnings=warnings, inputs=measured.origin)

    measurements: list[Part[Measurement]] = []
    dips: list[Part[Result]] = []
    for number, sweep in enumerate(sweeps):
        part, loaded = _part(number, sweep, live), attempt(read, given[number])
        if isinstance(loaded, Result):
            dips.append(part.holding(loaded))
        else:
            measurements.append(replace(part.holding(loaded), read=not isinstance(loaded, Exception)))
    if same_cable:
        fitted = fit_bands(measurements, hints)
    else:
        fitted = [each for part in measurements for each in _fit_ports(part, hints)]
    if live:
        fitted = _sighted(fitted)
    steps, doubts = experiments.analyses(second) if values(fitted) else ([], [])
    if steps:  # They were made on the strongest resonance.
        fitted = [fitted[0], *(part for part in fitted[1:] if isinstance(part.value, Exception))]
    return sorted([*dips, *each_part(result, fitted)], key=lambda part: part.sweep)


def _part(number: int, sweep: Acquisition, live: bool) -> Part[None]:
    """The scans of one `live` search count as one sweep, of which each shows a part."""
    if not isinstance(sweep, RepeatedSweep):
        return Part(number, source_name(sweep), None)
    scan, what = sweep.sweeps[0], "one resonance" if sweep.unsteady else ""
    if sweep.overview is not None:
        what = f"what looked like a resonance near {format_value(float(np.median(scan.f)), 'Hz', 3)}"
    return Part(0 if live else number, source_name(scan), None, what)


def _findings(measured: Measurement, hints: Hints) -> list[Finding]:
    with about(measured.name):
        return survey(measured.trace, hints)


def _fit_ports(part: Part[Measurement], hints: Hints) -> list[Part[_Fitted]]:
    """With a coil on each port, the tuned ones come first, and any failures last."""
    if isinstance(part.value, Exception):
        return [part.holding(part.value)]
    ports = [(part, part.value)]
    if part.value.port_2:
        ports = [(replace(part, what="port 1"), part.value), (replace(part, what="port 2"), part.value.port_2)]
    tuned, untuned, failed = (list[Part[_Fitted]]() for _ in range(3))
    for port, measured in ports:
        found = attempt(partial(_findings, hints=hints), measured)
        if isinstance(found, Exception):
            failed.insert(0, port.holding(found))  # Where both fail, the run has the code of port 2.
            continue
        for finding in found:
            (tuned if finding.circuit.tuned else untuned).append(port.holding((measured, finding)))
    return [*tuned, *untuned, *failed]


def _sighted(parts: list[Part[_Fitted]]) -> list[Part[_Fitted]]:
    """One part for each resonance of a live search. Beside a tuned loop, a scan with no resonance shows no coil."""
    pairs = values(parts)
    if not any(finding.circuit.tuned for _, finding in pairs):
        return parts
    empty = InputError("no-resonance", "a closer scan shows no resonance there.")
    return [
        part if isinstance(part.value, Exception) or part.value[1].circuit.tuned else part.holding(empty)
        for part in parts
        if isinstance(part.value, Exception) or not _swept_better(*part.value, pairs)
    ]


def _swept_better(measured: Measurement, finding: Finding, pairs: Sequence[_Fitted]) -> bool:
    """A live sweep of one resonance can take in its neighbour, which has a sweep of its own."""
    centre, width = finding.resonance

    def off_centre(each: Measurement) -> float:
        return abs(float(np.median(each.trace.f)) - centre)

    same = (each for each, other in pairs if abs(other.resonance.frequency - centre) < width / 2)
    return finding.fit.model.resonators > 1 and any(off_centre(each) < off_centre(measured) for each in same)


def _cable(result: Result, correction: Correction) -> dict[str, Quantity]:
    """What the measured cable is like at the loop's frequency."""
    if correction.measured_cable is None or result.curves is None:
        return {}
    facts = correction.measured_cable.facts(result.frequency or float(result.curves.frequency.mean()))
    return {
        name: Quantity(float(x), unit, float(u), "measured", {"cable": float(u)})
        for name, (x, u, unit) in facts.items()
    }
