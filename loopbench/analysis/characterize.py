"""From a trace to results: the fit, and what is known of the loop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from loopbench.analysis import antenna
from loopbench.analysis.experiments import ferrite
from loopbench.analysis.experiments.learned import Experiment, Learned, Numbers
from loopbench.analysis.fit.connections import PROBES
from loopbench.analysis.fit.estimate import Estimate, correlated
from loopbench.analysis.fit.finding import Finding
from loopbench.analysis.fit.fitting import Fit
from loopbench.analysis.request import Request
from loopbench.analysis.results import Curves, Quantity, Result
from loopbench.analysis.uncertain import ONE_SIDED_95, positive, unknown
from loopbench.errors import Notice

UNITS = {
    "f_0": "Hz",
    "f_match": "Hz",
    "swr_min": "",
    "bandwidth": "Hz",
    "Q_0": "",
    "Q_L": "",
    "coupling": "",
    "R_parallel": "ohm",
    "L_lead": "H",
    "R_lead": "ohm",
    "cable_delay": "s",
    "cable_loss": "dB",
}
LOSS_DEPENDENT = ("swr_min", "bandwidth", "Q_0", "coupling", "R_parallel")

_RESOLVED = 2.5  # Standard uncertainties by which the loss must stand clear of zero for Q_0 to have a value.
_OTHER_READINGS = ("feed loss", "circuit", "calibration")  # These widen the interval, but do not hide the loss.

NEEDS_COUPLING = "a sweep in which the loss shows: tune the loop and match it to 50 ohm with a coupling loop"
NEEDS_REFLECTION = "a reflection sweep of the tuned loop at its feed"


def numbers_of(finding: Finding, name: str) -> Numbers:
    estimates = finding.estimates
    names = {"frequency": "frequency", "q0": "Q_0", "inductance": "L_A", "radiation_resistance": "R_r"}
    names |= {"self_capacitance": "C_self"}
    known = {key: estimates[each] for key, each in names.items() if each in estimates}
    if _lowest_q(estimates["damping"]):
        del known["q0"]
    return Numbers(name, finding.circuit.name, **dict(zip(known, correlated(*known.values()), strict=True)))


def result_of(finding: Finding, source: str, request: Request, experiments: Sequence[Experiment] = ()) -> Result:
    found, estimates = finding.fit, finding.estimates
    lowest_q = _lowest_q(estimates["damping"])
    quantities = _port_quantities(finding, lowest_q)

    numbers, lessons = numbers_of(finding, source), []
    for experiment in experiments:
        lessons.append(experiment(numbers, request.loop))
        if lessons[-1].inductance is not None:
            numbers = replace(numbers, inductance=lessons[-1].inductance)
    lessons.append(_core(finding, numbers, request, lessons))
    radiating = next((each for each in lessons if each.radiation_q is not None), Learned())
    cored = bool(request.loop.core) or any("inductance_ratio" in each.quantities for each in lessons)
    mixed = ["Q_rad"] * ("mu_eff" in radiating.quantities) + ["L_A"] * any("L_A" in each.quantities for each in lessons)
    expected = ferrite.expectation(request.loop, numbers.frequency)
    share = estimates.get("voltage_share")
    described, notices = antenna.describe(
        request.loop,
        numbers.frequency,
        numbers.q0,
        q0_at_least=lowest_q,
        inductance=numbers.inductance,
        radiation_resistance=None if cored else numbers.radiation_resistance,  # A core's loss can rise as steeply.
        radiation_q=radiating.radiation_q,
        power=request.watts,
        expected=expected,
        mixed=mixed,
        voltage_share=correlated(share)[0] if share and share.value != 1 else 1.0,
    )
    # G_m by the maker's table gives way to one that the sweep has determined.
    quantities = quantities | described | {name: q for name, q in quantities.items() if q.value is not None}
    if not finding.circuit.tuned:
        quantities |= _stray_capacitance(finding, numbers)
    elif request.frequency is not None:
        notices.append(
            Notice("option-unused", "--frequency is for a bare loop; a tuned one is described at resonance.")
        )
    if lowest_q:
        notices.insert(0, _loss_unresolved(estimates["damping"], found.trace.analyser_error))
    for lesson in lessons:
        calculated = (
            name for name in lesson.quantities if name in quantities and quantities[name].basis == "calculated"
        )
        quantities |= {f"{name}_predicted": quantities[name] for name in calculated} | dict(lesson.quantities)
        notices += lesson.notices
    if any("R_core" in lesson.quantities for lesson in lessons):
        quantities |= ferrite.predicted_conductance(expected, numbers.frequency)
        notices = [each for each in notices if each.code not in ("no-core-loss", "loss-below-conductor")]
    notices += ferrite.disagreements(quantities)

    return Result(
        source,
        finding.circuit.name,
        quantities,
        (*finding.warnings, *notices),
        connection=found.trace.connection.name,
        curves=curves_of(found),
        elements=finding.elements(quantities["L_A"].value),
        title=finding.title,
        series={name: each for lesson in lessons for name, each in lesson.series.items()},
    )


def _core(finding: Finding, numbers: Numbers, request: Request, earlier: Sequence[Learned]) -> Learned:
    """What the core's dimensions add to the sweep, less whatever a second experiment has told already."""
    told = {name for lesson in earlier for name, each in lesson.quantities.items() if each.basis}
    if "L_A" in told:
        return Learned()
    lesson = ferrite.from_dimensions(numbers, finding.estimates["damping"], finding.winding, request.loop)
    return replace(
        lesson,
        quantities={name: each for name, each in lesson.quantities.items() if name not in told},
        notices=() if "inductance_ratio" in told else lesson.notices,
    )


def curves_of(found: Fit) -> Curves:
    trace = found.trace
    if trace.connection is PROBES:
        return Curves(trace.f, trace.s, found.fitted, found.used, trace.z0, None, None)
    beyond = found.model.beyond or (lambda f, p, s: s)
    measured, fitted = (
        trace.connection.impedance(beyond(trace.f, found.values, s), trace.z0) for s in (trace.s, found.fitted)
    )
    return Curves(trace.f, trace.s, found.fitted, found.used, trace.z0, measured, fitted)


def _lowest_q(damping: Estimate) -> float | None:
    """A 95 % bound on Q_0 where the loss is not clear of its uncertainty; None where Q_0 can be stated."""
    u = float(np.sqrt(sum(size**2 for label, size in damping.budget.items() if label not in _OTHER_READINGS)))
    if damping.value > _RESOLVED * u:
        return None
    return 1 / (max(damping.value, 0.0) + (ONE_SIDED_95 if damping.value > u else 2) * damping.u)


def _loss_unresolved(damping: Estimate, analyser_error: float) -> Notice:
    message = "The loop's loss is too small beside the analyser's error, so Q_0 has only a bound."
    others = (size for line, size in damping.budget.items() if line not in ("analyser", *_OTHER_READINGS))
    room = (max(damping.value, 0.0) / (2 * _RESOLVED)) ** 2 - sum(size**2 for size in others)
    if room > 0 and "analyser" in damping.budget:
        enough = analyser_error * np.sqrt(room) / damping.budget["analyser"]
        message += (
            f" That error is taken as {analyser_error:.2g} in S. If yours is as good as {enough:.1g}, as an impedance "
            "analyser may be, say so with --analyser-error, and this sweep gives a value. Otherwise it"
        )
    else:
        message += " It"
    return Notice("loss-unresolved", f"{message} needs {NEEDS_COUPLING}.")


def _port_quantities(finding: Finding, lowest_q: float | None) -> dict[str, Quantity]:
    estimates = finding.estimates
    quantities = {name: estimates[name].quantity(unit) for name, unit in UNITS.items() if name in estimates}
    if not finding.circuit.tuned:
        at, swept = estimates["frequency"], estimates["frequency"].u > 0
        quantities["frequency"] = at.quantity("Hz") if swept else Quantity(at.value, "Hz", 0.0, "given")
        quantities["f_0"] = at.quantity("Hz") if swept else unknown("Hz", "a sweep of the loop with its capacitor")
    for name in ("f_match", "swr_min"):
        quantities.setdefault(name, unknown(UNITS[name], NEEDS_REFLECTION))
    if lowest_q:
        quantities |= {name: unknown(UNITS[name], NEEDS_COUPLING) for name in LOSS_DEPENDENT if name in estimates}
        quantities["Q_0"] = replace(quantities["Q_0"], at_least=lowest_q, basis="measured")
        if "R_parallel" in estimates and not finding.circuit.tuned:
            least = 2 * np.pi * estimates["frequency"].value * estimates["L_A"].value * lowest_q
            quantities["R_parallel"] = replace(quantities["R_parallel"], at_least=least, basis="measured")
        widest = estimates["frequency"].value / lowest_q
        quantities["bandwidth"] = replace(quantities["bandwidth"], at_most=widest, basis="measured")
    quantities["bandwidth_swr2"] = _scaled(quantities["bandwidth"], np.sqrt(0.5))
    if "C_match" in estimates:
        quantities["C_match"] = estimates["C_match"].quantity("F")
    if "G_m" in estimates:
        parted = ("shunt_share" not in estimates or estimates["shunt_share"].u < 0.1) and estimates[
            "G_m"
        ].value > 3 * estimates["G_m"].u
        needs = "a wider sweep, or a second one without the core: near resonance series and shunt loss are one number"
        quantities["G_m"] = estimates["G_m"].quantity("S") if parted else unknown("S", needs)
    return quantities


def _stray_capacitance(finding: Finding, numbers: Numbers) -> dict[str, Quantity]:
    """A bare loop's own capacitance, where the sweep shows it, and the capacitor that then remains to be added."""
    estimates = finding.estimates
    stray = estimates["C_self"]
    unseen = unknown("Hz", "a sweep that reaches nearer to the loop's self-resonance")
    f_self = estimates["f_self"].quantity("Hz") if "f_self" in estimates else unseen
    if stray.value < 3 * stray.u:
        # With a changing core, f_self is where the sweep's own reactance crosses zero, whatever C is.
        return {"f_self": f_self if finding.winding else unseen}
    needed = 1 / ((2 * np.pi * numbers.frequency) ** 2 * numbers.inductance) - numbers.self_capacitance
    at_self_resonance = estimates["frequency"].u > 0
    needs = "--frequency, well below the loop's self-resonance"
    return {
        "f_self": f_self,
        "C_self": stray.quantity("F"),
        "C_tune": unknown("F", needs) if at_self_resonance else positive(needed, "F", "measured", needs),
    }


def _scaled(quantity: Quantity, factor: float) -> Quantity:
    numbers = {name: getattr(quantity, name) for name in ("value", "u", "at_most", "at_least")}
    scaled: dict[str, Any] = {
        name: None if number is None else float(number * factor) for name, number in numbers.items()
    }
    return replace(quantity, budget={label: float(size * factor) for label, size in quantity.budget.items()}, **scaled)
