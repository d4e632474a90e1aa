"""Reading and fitting the sweeps of a loop, alone, through one cable, or with those of second experiments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from loopbench.analysis.characterize import result_of
from loopbench.analysis.conditions import Conditions
from loopbench.analysis.experiments.loss_budget import with_loss_budget
from loopbench.analysis.fit.finding import Finding
from loopbench.analysis.fit.joint import Band, fit_together
from loopbench.analysis.fit.survey import survey
from loopbench.analysis.measurement import Measurement
from loopbench.analysis.repeats import Acquisition, RepeatedSweep, read_acquisition
from loopbench.analysis.results import Quantity, Result
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice, about
from loopbench.formats.magnitudes import NoPhaseError
from loopbench.jobs.experiments import Experiments
from loopbench.jobs.no_phase import analyse_dip


def analyse_sweeps(
    sweeps: Sequence[Acquisition],
    conditions: Conditions,
    correction: Correction,
    experiments: Experiments,
    same_cable: bool,
) -> list[Result]:
    """A result for each resonance, in the order of the sweeps."""
    if experiments.sweeps and (same_cable or len(sweeps) != 1):
        raise InputError(
            "bad-option", "A second experiment goes with one main sweep. Give one file, and no --same-cable."
        )
    hints = conditions.hints(correction)

    load = partial(read_acquisition, connection=conditions.connection, correction=correction, hints=hints)

    def fit(measured: Measurement) -> list[tuple[Measurement, Finding]]:
        """With a coil on each port, the tuned ones come first. A port that shows nothing is passed over."""
        ports = [measured, *filter(None, [measured.port_2])]
        tried = [(port, each) for port in ports for each in attempt(port)]
        if found := [(port, each) for port, each in tried if isinstance(each, Finding)]:
            return sorted(found, key=lambda pair: not pair[1].circuit.tuned)
        with about(measured.name):
            raise next(each for _, each in reversed(tried) if isinstance(each, InputError))

    def second(sweep: Acquisition) -> tuple[str, Finding, tuple[Notice, ...]]:
        measured, finding = fit(load(sweep))[0]
        return measured.name, finding, tuple(each for each in measured.warnings if each not in every[0].warnings)

    def attempt(measured: Measurement) -> Sequence[Finding | InputError]:
        try:
            return survey(measured.trace, hints)
        except InputError as refusal:
            return [refusal]

    def read(sweep: Acquisition) -> Measurement | Result:
        """A sweep with no phase has no circuits to compete, and goes straight to its result."""
        try:
            return load(sweep)
        except NoPhaseError as lacking:
            magnitudes = lacking.sweep
        return analyse_dip(magnitudes, conditions, correction, alone=not (same_cable or experiments.sweeps))

    loaded = [read(sweep) for sweep in sweeps]
    every = [each for each in loaded if isinstance(each, Measurement)]
    if len(every) < len(loaded):
        return [
            result
            for sweep, each in zip(sweeps, loaded, strict=True)
            for result in (
                [each]
                if isinstance(each, Result)
                else analyse_sweeps([sweep], conditions, correction, experiments, False)
            )
        ]
    if same_cable:
        tried = [(measured, alone) for measured in every for alone in attempt(measured)]
        together = fit_together([Band(measured.name, measured.trace, alone) for measured, alone in tried], hints)
        pairs = [(measured, finding) for (measured, _), finding in zip(tried, together, strict=True)]
    else:
        pairs = [pair for measured in every for pair in fit(measured)]
        if all(isinstance(sweep, RepeatedSweep) for sweep in sweeps):
            pairs = [pair for pair in pairs if not _swept_better(*pair, pairs)]
    steps, doubts = experiments.analyses(second)
    results = []
    for measured, finding in pairs[:1] if steps else pairs:
        result = result_of(finding, measured.name, conditions, steps)
        quantities = {**_cable(result, correction), **result.quantities, **measured.quantities}
        warnings = (*measured.warnings, *result.warnings, *doubts)
        results.append(replace(result, quantities=quantities, warnings=warnings, inputs=measured.origin))
    return with_loss_budget(results) if same_cable else results


def _swept_better(measured: Measurement, finding: Finding, pairs: Sequence[tuple[Measurement, Finding]]) -> bool:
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
