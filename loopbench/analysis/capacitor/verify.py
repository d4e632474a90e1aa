"""From what was measured of a capacitor to its result, with a verdict on each requirement."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from GTC import uncertainty, value

from loopbench.analysis.capacitor import service
from loopbench.analysis.capacitor.dial import Position, dial_checks, dial_series
from loopbench.analysis.capacitor.part import Part
from loopbench.analysis.capacitor.resonance import Resonated
from loopbench.analysis.capacitor.spec import CapacitorRequirements
from loopbench.analysis.results import Check, Element, Quantity, Result
from loopbench.analysis.uncertain import Uncertain, quantity, rectangular, unknown
from loopbench.analysis.verdicts import COVERAGE, interval, overall, within, worst
from loopbench.errors import Notice
from loopbench.units import Given, format_value

_CLEARLY = 3
_NEEDS_RESONANCE = "a resonance: tune a coil with the part, and give --resonance with --reference or --coil-q"
_NEEDS_HIGHER = "a sweep that reaches nearer to the self-resonance"
_NEEDS_SWEEP = "a sweep of the part by itself"


def result_of(
    name: str,
    positions: Sequence[Position],
    resonated: Resonated | None,
    asked: CapacitorRequirements,
    needs: Sequence[service.Need],
    power: Given,
) -> Result:
    """`positions` holds one sweep of a fixed part, or several of a variable one, or none beside a resonance."""
    parts = [each.part for each in positions if each.part]
    least, most = (pick(parts, key=lambda part: value(part.capacitance), default=None) for pick in (min, max))
    variable = len(positions) > 1
    # A variable part is as good as its worst position that shows any loss, and otherwise as its clearest shows.
    lossy = [part for part in parts if value(part.dissipation) > _CLEARLY * uncertainty(part.dissipation)]
    typical = max(lossy, key=lambda part: value(part.dissipation)) if lossy else most
    frequency = value(resonated.frequency) if resonated else typical.frequency if typical else 0.0
    dissipation = resonated.dissipation if resonated else typical.dissipation if typical else None

    quantities = {
        "frequency": quantity(resonated.frequency, "Hz", "measured")
        if resonated
        else Quantity(frequency, "Hz", 0.0, "given")
    }
    quantities |= _reactive(most) | _loss(dissipation, frequency, typical, resonated is not None)
    checks, series = [*_value_checks(asked, least, most, dissipation)], {}
    notices = [notice for part in parts for notice in part.notices] + list(resonated.notices if resonated else ())
    if variable and least and most:
        quantities |= {"C_min": quantity(least.capacitance, "F", "measured"), "C_max": quantities.pop("C")}
        checks, series = [*dial_checks(positions), *checks], dial_series(positions)
    if needs:
        if seen := quantities["ESL"].value:
            # Any of it, from none to all, may stay in series with the loop once the part is built in.
            leads = rectangular(seen, "part's leads")
            needs = [replace(each, inductance=each.inductance + leads) for each in needs]
        demanded, across = service.demands(needs, dissipation, power)
        quantities, series = quantities | demanded, series | across
        checks += service.band_checks(needs, least.capacitance, most.capacitance) if least and most else ()
        if not variable and most and value(total := most.capacitance + needs[0].own) > 0:
            quantities["f_0"] = quantity((total * needs[0].inductance) ** -0.5 / (2 * math.pi), "Hz", "mixed")
    checks += service.rating_checks(quantities, asked)
    if needs or asked.voltage_rating:
        notices.append(service.NO_VOLTAGE_TEST)
    if not resonated and quantities["Q"].value is None:
        message = (
            f"The loss is too small to see by {most.connection if most else 'this'}, so ESR and Q have only bounds."
        )
        notices.append(Notice("loss-unresolved", f"{message} The resonance method (--resonance) measures them."))
    result = Result(
        name,
        "capacitor",
        quantities,
        tuple(dict.fromkeys(notices)),
        overall(checks),
        checks=tuple(checks),
        series=series,
    )
    return replace(result, connection=most.connection, curves=most.curves, elements=_elements(most)) if most else result


def _reactive(part: Part | None) -> dict[str, Quantity]:
    if part is None:
        return {name: unknown(unit, _NEEDS_SWEEP) for name, unit in (("C", "F"), ("ESL", "H"), ("f_self", "Hz"))}
    leads, c = part.inductance, part.capacitance
    found = {"C": quantity(c, "F", "measured")}
    if part.resonates or value(leads) > _CLEARLY * uncertainty(leads):
        resonance = (leads * c) ** -0.5 / (2 * math.pi)
        return found | {"ESL": quantity(leads, "H", "measured"), "f_self": quantity(resonance, "Hz", "measured")}
    found["ESL"] = Quantity(None, "H", basis="measured", at_most=_most(leads), needs=_NEEDS_HIGHER)
    lowest = 1 / (2 * math.pi * math.sqrt(_most(leads) * value(c)))
    return found | {"f_self": Quantity(None, "Hz", basis="measured", at_least=lowest, needs=_NEEDS_HIGHER)}


def _loss(dissipation: Uncertain, frequency: float, part: Part | None, resonated: bool) -> dict[str, Quantity]:
    reactance = None if part is None else 1 / (2 * math.pi * frequency * part.capacitance)
    if value(dissipation) > _CLEARLY * uncertainty(dissipation):
        resistance = (
            unknown("ohm", _NEEDS_SWEEP) if reactance is None else quantity(dissipation * reactance, "ohm", "measured")
        )
        return {"ESR": resistance, "Q": quantity(1 / dissipation, "", "measured")}
    needs = "a coil of higher Q, and a reference whose Q is known" if resonated else _NEEDS_RESONANCE
    most = None if reactance is None else _most(dissipation) * value(reactance)
    return {
        "ESR": Quantity(None, "ohm", basis="measured", at_most=most, needs=needs),
        "Q": Quantity(None, "", basis="measured", at_least=1 / _most(dissipation), needs=needs),
    }


def _most(x: Uncertain) -> float:
    """The top of the interval of what cannot be negative. A negative reading does not tighten it."""
    return float(max(value(x), 0.0) + COVERAGE * uncertainty(x))


def _value_checks(
    asked: CapacitorRequirements, least: Part | None, most: Part | None, dissipation: Uncertain
) -> Iterator[Check]:
    low, high = (quantity(part.capacitance, "F", "measured") if part else unknown("F", "") for part in (least, most))
    measured = (
        " to ".join(dict.fromkeys(format_value(each.value, "F") for each in (low, high) if each.value))
        or "not measured"
    )
    if nominal := asked.number("nominal"):
        limits = [nominal * (1 + sign * asked.number("tolerance")) for sign in (-1, 1)]
        allowed = " to ".join(format_value(each, "F") for each in limits)
        seen = format_value(high.value, "F") if high.value else measured
        yield Check("capacitance", within(interval(high), *limits), f"It is {seen}, and should be {allowed}.")
    if isinstance(asked.range, tuple):
        bottom, top = map(float, asked.range)
        verdict = worst([within(interval(low), most=bottom), within(interval(high), least=top)]) or "inconclusive"
        yield Check(
            "range",
            verdict,
            f"It covers {measured}, and should cover {format_value(bottom, 'F')} to {format_value(top, 'F')}.",
        )
    if min_q := asked.number("min_q"):
        smallest = value(dissipation) - COVERAGE * uncertainty(dissipation)
        span = (1 / _most(dissipation), 1 / smallest if smallest > 0 else math.inf)
        seen = f"{span[0]:.0f} to {span[1]:.0f}" if smallest > 0 else f"at least {span[0]:.0f}"
        yield Check("Q", within(span, least=min_q), f"It is {seen}, and should be at least {min_q:g}.")


def _elements(part: Part) -> tuple[Element, ...]:
    """A loss or a lead too small to see is left out."""
    parts = [("C1", part.capacitance)]
    parts += [
        (name, x)
        for name, x in (("L1", part.inductance), ("R1", part.resistance))
        if value(x) > COVERAGE * uncertainty(x)
    ]
    nodes = ["port", *(f"n{k}" for k in range(1, len(parts))), "ref"]
    return tuple(Element(name, (nodes[k], nodes[k + 1]), float(value(x))) for k, (name, x) in enumerate(parts))
