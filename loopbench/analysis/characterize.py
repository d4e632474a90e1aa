"""From a fitted sweep, any second experiments and what is known of the loop, to a result.

Each quantity comes from the first of these that gives it: a second experiment, the sweep, a typed value, the loop's
size. `_decide` holds that order. The last two are ranked in `antenna`, because the rest is derived from them.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from GTC import value

from loopbench.analysis.conditions import Conditions
from loopbench.analysis.experiments import ferrite
from loopbench.analysis.experiments.experiment import Deduction, Experiment, MeasuredLoop
from loopbench.analysis.sweeps.sensing import NEEDS_RESISTOR, advice_on, warnings_on
from loopbench.errors import Notice
from loopbench.fit import edges
from loopbench.fit.connections import PROBES
from loopbench.fit.estimate import Estimate, correlated
from loopbench.fit.finding import Finding
from loopbench.fit.fitting import Fit
from loopbench.fit.trace import Trace
from loopbench.loop import antenna
from loopbench.loop.description import Loop
from loopbench.results.curves import Curves
from loopbench.results.result import Quantity, Result
from loopbench.results.uncertain import ONE_SIDED_95, Uncertain, linked, positive, unknown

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
_OTHER_READINGS = ("feed loss", "circuit", "calibration")  # Budget lines that do not count against _RESOLVED.

_OF_THE_LOOP = {"frequency": "frequency", "Q_0": "q0", "L_A": "inductance", "R_r": "radiation_resistance"}
_OF_THE_LOOP |= {"C_self": "self_capacitance"}
_OF_THE_FEED = ("coupling", "C_match", "voltage_share")
_LIVE = (*_OF_THE_LOOP, *_OF_THE_FEED)
_OF_A_MATCH = ("f_match", "coupling")  # Like any SWR, they mean nothing against a sense resistor.

Quantities = Mapping[str, Quantity]

NEEDS_COUPLING = "a sweep in which the loss shows: tune the loop and match it to 50 ohm with a coupling loop"
NEEDS_REFLECTION = "a reflection sweep of the tuned loop at its feed"
_NEEDS_OWN_DIP = "a reflection sweep with the resonance beside it tuned away, so that this one has a dip of its own"
FREQUENCY_UNUSED = Notice("option-unused", "--frequency is for a bare loop; a tuned one is described at resonance.")
_COUPLED_UNUSED = Notice("option-unused", "--coupled is for readings with no phase. This sweep shows its coupling.")


def measured_loop(finding: Finding, name: str, numbers: Mapping[str, Uncertain] | None = None) -> MeasuredLoop:
    """An estimate that is not among the `numbers` stays a plain value."""
    estimates = finding.estimates
    numbers = _live_estimates(estimates) if numbers is None else numbers
    known = {key: numbers.get(each, estimates[each].value) for each, key in _OF_THE_LOOP.items() if each in estimates}
    if _lowest_q(estimates["damping"]):
        del known["q0"]
    return MeasuredLoop(name, finding.circuit.tuned, **known)


def _live_estimates(estimates: Mapping[str, Estimate], wanted: Iterable[str] = _LIVE) -> dict[str, Uncertain]:
    """The estimates that later steps calculate with, as numbers that are correlated as they are in the fit."""
    names = [name for name in wanted if name in estimates]
    return dict(zip(names, correlated(*(estimates[name] for name in names)), strict=True))


def result_of(finding: Finding, source: str, conditions: Conditions, experiments: Sequence[Experiment] = ()) -> Result:
    damping, tuned = finding.estimates["damping"], finding.circuit.tuned
    # Where nothing else is known of the loop, nothing is calculated from its frequency and its Q.
    alone = not (conditions.loop.as_typed or experiments or "L_A" in finding.estimates)
    lowest_q, numbers = _lowest_q(damping), _live_estimates(finding.estimates, _OF_THE_FEED if alone else _LIVE)
    measured, deductions = _deduce(finding, measured_loop(finding, source, numbers), conditions.loop, experiments)
    deduced = {name: found for each in deductions for name, found in each.quantities.items()}
    expected = ferrite.expectation(conditions.loop, measured.frequency)

    radiating = next((each for each in deductions if each.radiation_q is not None), Deduction())
    cored = bool(conditions.loop.core) or "inductance_ratio" in deduced
    described, notices = antenna.describe(
        conditions.loop,
        measured.frequency,
        measured.q0,
        q0_at_least=lowest_q,
        inductance=measured.inductance,
        radiation_resistance=None if cored else measured.radiation_resistance,  # A core's loss can rise as steeply.
        radiation_q=radiating.radiation_q,
        power=conditions.watts,
        voltage_rating=conditions.rating,
        expected=expected,
        mixed=["Q_rad"] * ("mu_eff" in radiating.quantities) + ["L_A"] * ("L_A" in deduced),
        voltage_share=share if value(share := numbers.get("voltage_share", 1.0)) != 1 else 1.0,
    )
    if "R_core" in deduced:  # The core's loss was measured, so a split that rests on its maker's table is left out.
        described = {name: each for name, each in described.items() if name not in ("power_core", "power_other")}
    port = _port_quantities(finding, lowest_q)
    quantities = _decide(
        deduced,
        {} if tuned else _stray_capacitance(finding, measured),
        {name: linked(q, numbers[name]) if name in numbers else q for name, q in port.items()},
        described,
        ferrite.predicted_conductance(expected, measured.frequency) if "R_core" in deduced else {},
    )

    if finding.fit.trace.divider:
        lacking = (name for name, each in quantities.items() if each.needs == antenna.RESOLVE_LOSS)
        quantities |= {name: replace(quantities[name], needs=NEEDS_RESISTOR) for name in lacking}
    if lowest_q:
        notices.insert(0, _loss_unresolved(damping, finding.fit.trace))
    if tuned and conditions.frequency is not None:
        notices.append(FREQUENCY_UNUSED)
    if conditions.coupled:
        notices.append(_COUPLED_UNUSED)
    notices += [notice for each in deductions for notice in each.notices]
    if "R_core" in deduced:
        notices = [each for each in notices if each.code not in ("no-core-loss", "loss-below-conductor")]
    return Result(
        source,
        finding.circuit.name,
        quantities,
        (*finding.warnings, *warnings_on(finding), *notices, *ferrite.disagreements(quantities)),
        connection=finding.fit.trace.connection.name,
        curves=curves_of(finding.fit),
        elements=finding.elements(quantities["L_A"].value),
        title=finding.title,
        series={name: series for each in deductions for name, series in each.series.items()},
        kind="loop" if tuned else "coil",
        loop=conditions.loop.as_typed,
        advice=tuple(advice_on(finding)),
    )


def _decide(
    deduced: Quantities, stray: Quantities, port: Quantities, described: Quantities, core_table: Quantities
) -> dict[str, Quantity]:
    """Each quantity from its best source. A calculated value that an experiment displaces stays as a prediction."""
    displaced = {
        f"{name}_predicted": described[name]
        for name in deduced
        if name in described and described[name].basis == "calculated"
    }
    resolved = {name: each for name, each in port.items() if each.value is not None}
    # The best source comes last. The port comes first too, to say what it needs where no other source has a value.
    return {**port, **described, **resolved, **stray, **displaced, **deduced, **core_table}


def _deduce(
    finding: Finding, measured: MeasuredLoop, loop: Loop, experiments: Sequence[Experiment]
) -> tuple[MeasuredLoop, list[Deduction]]:
    """The loop with its best inductance, and what each experiment tells. A core's dimensions add what is left."""
    deductions = []
    for experiment in experiments:
        deductions.append(latest := experiment(measured, loop))
        if latest.inductance is not None:
            measured = replace(measured, inductance=latest.inductance)
    told = {name for deduction in deductions for name, each in deduction.quantities.items() if each.basis}
    if "L_A" not in told:
        core = ferrite.from_dimensions(measured, finding.estimates["damping"], finding.winding, loop)
        untold = {name: each for name, each in core.quantities.items() if name not in told}
        deductions.append(replace(core, quantities=untold, notices=() if "inductance_ratio" in told else core.notices))
    return measured, deductions


def curves_of(found: Fit) -> Curves:
    trace = found.trace
    if trace.connection is PROBES:
        return Curves(trace.f, trace.s, found.fitted, found.used, trace.z0, None, None)
    both = np.array([trace.s, found.fitted])
    for take_out in filter(None, (found.model.device, found.model.beyond)):
        both = take_out(trace.f, found.values, both)
    measured, fitted = trace.connection.impedance(both, trace.z0)
    return Curves(trace.f, trace.s, found.fitted, found.used, trace.z0, measured, fitted)


def _lowest_q(damping: Estimate) -> float | None:
    """A 95 % bound on Q_0 where the loss is not clear of its uncertainty; None where Q_0 can be stated."""
    u = float(np.sqrt(sum(size**2 for label, size in damping.budget.items() if label not in _OTHER_READINGS)))
    if damping.value > _RESOLVED * u:
        return None
    return 1 / (max(damping.value, 0.0) + (ONE_SIDED_95 if damping.value > u else 2) * damping.u)


def _loss_unresolved(damping: Estimate, trace: Trace) -> Notice:
    if trace.divider:
        line = max(damping.budget, key=damping.budget.__getitem__)
        message = f"The loop's loss is too small beside the errors ({line} above all), so Q_0 has only a bound."
        return Notice("loss-unresolved", f"{message} It needs {NEEDS_RESISTOR}.")
    analyser_error = trace.analyser_error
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
    needs = _NEEDS_OWN_DIP if finding.fit.model.resonators > 1 else NEEDS_REFLECTION
    for name in ("f_match", "swr_min"):
        quantities.setdefault(name, unknown(UNITS[name], needs))
    if lowest_q:
        needs = NEEDS_RESISTOR if finding.fit.trace.divider else NEEDS_COUPLING
        quantities |= {name: unknown(UNITS[name], needs) for name in LOSS_DEPENDENT if name in estimates}
        quantities["Q_0"] = replace(quantities["Q_0"], at_least=lowest_q, basis="measured")
        if "R_parallel" in estimates and not finding.circuit.tuned:
            least = 2 * np.pi * estimates["frequency"].value * estimates["L_A"].value * lowest_q
            quantities["R_parallel"] = replace(quantities["R_parallel"], at_least=least, basis="measured")
        widest = estimates["frequency"].value / lowest_q
        quantities["bandwidth"] = replace(quantities["bandwidth"], at_most=widest, basis="measured")
    quantities["bandwidth_swr2"] = _scaled(quantities["bandwidth"], np.sqrt(0.5))
    if finding.circuit.tuned:
        quantities |= edges.reported(estimates, quantities["swr_min"])
    if "C_match" in estimates:
        quantities["C_match"] = estimates["C_match"].quantity("F")
    if "G_m" in estimates:
        parted = ("shunt_share" not in estimates or estimates["shunt_share"].u < 0.1) and estimates[
            "G_m"
        ].value > 3 * estimates["G_m"].u
        needs = "a wider sweep, or a second one without the core: near resonance series and shunt loss are one number"
        quantities["G_m"] = estimates["G_m"].quantity("S") if parted else unknown("S", needs)
    if finding.fit.trace.divider:
        return {name: each for name, each in quantities.items() if name not in _OF_A_MATCH and "swr" not in name}
    return quantities


def _stray_capacitance(finding: Finding, measured: MeasuredLoop) -> dict[str, Quantity]:
    """A bare loop's own capacitance, where the sweep shows it, and the capacitor that then remains to be added."""
    estimates = finding.estimates
    stray = estimates["C_self"]
    unseen = unknown("Hz", "a sweep that reaches nearer to the loop's self-resonance")
    f_self = estimates["f_self"].quantity("Hz") if "f_self" in estimates else unseen
    if stray.value < 3 * stray.u:
        # With a changing core, f_self is where the sweep's own reactance crosses zero, whatever C is.
        return {"f_self": f_self if finding.winding else unseen}
    assert measured.inductance is not None
    assert measured.self_capacitance is not None
    needed = 1 / ((2 * np.pi * measured.frequency) ** 2 * measured.inductance) - measured.self_capacitance
    at_self_resonance = estimates["frequency"].u > 0
    needs = "--frequency, well below the loop's self-resonance"
    return {
        "f_self": f_self,
        "C_self": stray.quantity("F"),
        "C_tune": unknown("F", needs) if at_self_resonance else positive(needed, "F", "measured", needs),
    }


def _scaled(known: Quantity, factor: float) -> Quantity:
    x, u, most, least = (n and float(n * factor) for n in (known.value, known.u, known.at_most, known.at_least))
    budget = {label: float(size * factor) for label, size in known.budget.items()}
    return replace(known, value=x, u=u, at_most=most, at_least=least, budget=budget)
