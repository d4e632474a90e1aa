"""What a loop should do, from its geometry alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from GTC import uncertainty, value

from loopbench.analysis.advice import needs_no_match
from loopbench.analysis.built.evidence import FREQUENCIES, NEAREST_BANDS, unlike
from loopbench.analysis.built.measured import Band, bands_of
from loopbench.analysis.built.usual import with_built
from loopbench.analysis.design import stub
from loopbench.analysis.design.across import Repeated
from loopbench.analysis.design.conductor import lengths
from loopbench.analysis.design.options import Design
from loopbench.analysis.design.plan import plan_for, require_size
from loopbench.analysis.design.plates import with_plates
from loopbench.analysis.design.words import with_advice
from loopbench.analysis.hearing.receiver import Receiver
from loopbench.analysis.hearing.result import with_hearing
from loopbench.analysis.matching.design import with_feeds
from loopbench.bands import Frequencies, Target
from loopbench.errors import InputError, Notice
from loopbench.loop import antenna
from loopbench.loop.description import Loop
from loopbench.loop.geometry import model
from loopbench.loop.geometry.expected import Expected
from loopbench.results.curves import Pattern
from loopbench.results.glossary import AS_BUILT
from loopbench.results.result import Quantity, Result
from loopbench.results.uncertain import (
    Uncertain,
    exactly,
    given,
    keeping_correlations,
    lift,
    linked,
    live,
    quantity,
    source,
    unknown,
)
from loopbench.results.verdicts import COVERAGE
from loopbench.theory.receiving import effective_height
from loopbench.units import Given, parse_positive, parse_value

CAPACITOR_Q_TOLERANCE = 0.2
_MEASURED_ONLY = ("R_excess", "conductor_share", "power_other")
_TUNED_ONLY = ("C_tune", "C_r", "bandwidth", "bandwidth_swr2")
_NO_JOINTS = Notice("no-extra-loss", "No loss is counted for joints and surroundings (--extra-loss).")


def predict(
    loop: Loop,
    frequency: Frequencies | None,
    power: float | str,
    capacitor_q: float | str | None,
    extra_loss: float | str | None,
    design: Design,
    measured: str | Sequence[Result] | None = None,
    receiver: Receiver | None = None,
) -> list[Result]:
    require_size(loop, frequency, design)
    watts = parse_positive(power, "W", "--power")
    q = None if capacitor_q is None else parse_positive(capacitor_q, "", "--capacitor-q")
    extra = None if extra_loss is None else parse_value(extra_loss, "ohm", "--extra-loss")
    if extra is not None and extra.value < 0:
        raise InputError("bad-option", "--extra-loss cannot be negative. Give a resistance such as 50mohm.")
    losses = {"--capacitor-q": q, "--extra-loss": extra, "--stub": design.stub}
    stated = [option for option, typed in losses.items() if typed is not None]
    if stated and measured is not None:
        raise InputError("bad-option", f"--measured holds all of the loop's losses. Leave out {' and '.join(stated)}.")
    plan = plan_for(loop, frequency, design)
    bands = None if stated else bands_of(measured, plan.loop)
    case = _Case(plan.loop, watts, q, extra, design, bands, receiver or Receiver())
    results = case.completed([plan.applied(_predict(case, target)) for target in plan.targets])
    if case.is_untuned and all(map(needs_no_match, results)):
        results = [_without_capacitor(each, case) for each in results]
    results = with_advice(with_plates(with_feeds(results, plan.loop), design), plan.loop)
    if loop.capacitance is not None:  # It holds at one frequency only.
        return results
    corners = [band.frequency * step for band in bands or () for step in (1 / NEAREST_BANDS, 1, NEAREST_BANDS)]
    across = Repeated(case.for_a_curve, [each.frequency for each in plan.targets], [*FREQUENCIES, *corners])
    return [replace(each, across=across) for each in results]


class _Case(NamedTuple):
    """What holds at every frequency. `bands` is None where losses were stated, so that the usual ones do not apply."""

    loop: Loop
    power: Given
    capacitor_q: Given | None
    extra: Given | None
    design: Design
    bands: Sequence[Band] | None
    receiver: Receiver

    @property
    def is_untuned(self) -> bool:
        """Whether the receiver lies across the bare loop, and no option speaks of a capacitor."""
        tuned = self.receiver.tuned or self.capacitor_q is not None or self.design != Design()
        return self.receiver.given and not tuned

    def completed(self, results: list[Result]) -> list[Result]:
        if self.bands is not None:
            results = [with_built(each, self.loop, self.bands) for each in results]
        return with_hearing(results, self.loop, self.receiver)

    def for_a_curve(self, frequency: float) -> Result | None:
        with keeping_correlations():
            result = _predict(self, Target(frequency), terminals=False)
            return None if result["C_tune"].value is None else self.completed([result])[0]


def _without_capacitor(result: Result, case: _Case) -> Result:
    """An untuned loop has no capacitor and no bandwidth, and the built loops that were published were all tuned."""
    kept = {name: each for name, each in result.quantities.items() if name not in _TUNED_ONLY and "_built" not in name}
    warnings = [each for each in result.warnings if each.code not in ("cannot-tune", "no-extra-loss")]
    if result["Q_0"].value is not None and case.extra is None and not case.bands:
        warnings.append(_NO_JOINTS)
    advice = tuple(each for each in result.advice if each.code != AS_BUILT)
    return replace(result, quantities=kept, warnings=tuple(warnings), advice=advice)


def _predict(case: _Case, target: Target, *, terminals: bool = True) -> Result:
    """Without `terminals`, the untuned loop's impedance and pattern are left out, which saves most of the time."""
    loop, power, capacitor_q, extra, design, *_ = case
    frequency = exactly(target.frequency)
    omega = 2 * math.pi * frequency
    expected = model.expect(loop, frequency, terminals)
    added: dict[str, Uncertain] = {}
    if extra is not None:
        added["R_extra"] = given(extra, "extra loss", 0.0)
    cut = None if design.stub is None else stub.stub_for(design.stub, target.frequency, loop, expected)
    q = None if cut is None else cut.q
    if capacitor_q is not None:
        q = given(capacitor_q, "capacitor Q", CAPACITOR_Q_TOLERANCE)
    if q is not None and expected.inductance is not None:
        own = 0.0 if expected.self_capacitance is None else omega**2 * expected.inductance * expected.self_capacitance
        share = 1 - own if value(own) < 1 else 0.0
        added["R_capacitor"] = omega * expected.inductance * share / q

    q0 = antenna.expected_q(expected, omega, sum(added.values()))
    described, notices = antenna.describe(
        loop, frequency, q0, power=power, expected=expected, voltage_rating=design.rating
    )
    quantities = {"f_0": Quantity(target.frequency, "Hz", 0.0, "given")}
    needs = expected.needs or "the conductor's diameter (--conductor)"
    for name, unit, number in (
        ("Q_0", "", q0),
        ("bandwidth", "Hz", None if q0 is None else frequency / q0),
        ("bandwidth_swr2", "Hz", None if q0 is None else frequency / q0 / math.sqrt(2)),
    ):
        quantities[name] = unknown(unit, needs) if number is None else quantity(number, unit, "calculated")
    typed = loop.inductance is not None or loop.capacitance is not None
    for name, found in described.items():
        if name not in _MEASURED_ONLY and not name.endswith("_predicted"):
            if found.basis == "mixed" and not typed:
                relabelled = replace(found, basis="calculated")
                found = relabelled if found.value is None else linked(relabelled, live(found))
            quantities[name] = replace(found, needs=needs) if found.needs == antenna.RESOLVE_LOSS else found
    quantities |= {
        name: quantity(loss, "ohm", "given" if name == "R_extra" else "mixed") for name, loss in added.items()
    }
    quantities |= _untuned(expected, frequency, needs) | lengths(loop, expected)
    if q0 is not None and expected.inductance is not None:
        per_ohm = given(power, "power", 0) * q0 / (omega * expected.inductance)
        own_losses = {"power_conductor": expected.conductor_resistance, "power_core": expected.core_resistance}
        typed_losses = {"power_capacitor": added.get("R_capacitor"), "power_other": added.get("R_extra")}
        for name, loss in (own_losses | typed_losses).items():
            if loss is not None:
                quantities[name] = quantity(per_ohm * loss, "W", "calculated" if name in own_losses else "mixed")
    if design.stub is not None:
        quantities |= stub.described(cut)
        notices.append(stub.UNCHECKED)

    if quantities["C_tune"].at_most is not None:
        notices.append(_cannot_tune(loop, quantities))
    if q0 is not None and (left_out := _left_out(q, extra, loop, target.frequency)):
        notices.append(left_out)
    pattern = _pattern(loop, target.frequency) if terminals and expected.directivity is not None else None
    return Result(target.name, None, quantities, tuple(notices), pattern=pattern, kind="prediction", loop=loop.as_typed)


def _cannot_tune(loop: Loop, quantities: dict[str, Quantity]) -> Notice:
    """A winding's own capacitance is a rough estimate, so a change is advised only where it is clearly too much."""
    fact = "The loop's own capacitance is about enough to resonate it here, so a capacitor may not tune it."
    if loop.turns == 1:
        return Notice("cannot-tune", f"{fact} Make it smaller.")
    own, total = quantities["C_self"], quantities["C_r"]
    if float(own) - COVERAGE * (own.u or 0.0) > float(total):
        return Notice("cannot-tune", f"{fact} Use fewer turns, or space them.")
    return Notice(
        "cannot-tune",
        f"This frequency needs {total} in all, and the winding's own capacitance is only known to be {own}. Measure "
        "the bare winding's self-resonance to see how much room that leaves for a capacitor.",
    )


def _untuned(expected: Expected, frequency: Uncertain, needs: str) -> dict[str, Quantity]:
    """The loop at its terminals, with no capacitor."""
    g, b, area = expected.conductance, expected.susceptance, expected.effective_area
    resistance, reactance = (None, None) if g is None or b is None else _impedance(g, b)
    numbers = {
        "R_in": ("ohm", resistance),
        "X_in": ("ohm", reactance),
        "G_in": ("S", g),
        "B_in": ("S", b),
        "directivity": ("", expected.directivity),
        "proximity_ratio": ("", expected.proximity_ratio),
        "effective_height": ("m", None if area is None else lift(effective_height, frequency, area)),
    }
    return {
        name: unknown(unit, needs) if x is None else quantity(x, unit, "calculated")
        for name, (unit, x) in numbers.items()
    }


def _impedance(g: Uncertain, b: Uncertain) -> tuple[Uncertain, Uncertain]:
    """R and X from G and B.

    Near self-resonance, the impedance may pass through its peak within the interval of B. A straight-line budget misses
    that, so it is widened to reach all that the interval allows.
    """
    linear = g / (g**2 + b**2), -b / (g**2 + b**2)
    swing = 1 / (value(g) + 1j * (value(b) + uncertainty(b) * np.linspace(-COVERAGE, COVERAGE, 801)))
    reaches = (
        np.abs(part - value(x)).max() / COVERAGE for part, x in zip((swing.real, swing.imag), linear, strict=True)
    )
    resistance, reactance = (
        x + source(math.sqrt(max(reach**2 - uncertainty(x) ** 2, 0)), "self-resonance")
        for x, reach in zip(linear, reaches, strict=True)
    )
    return resistance, reactance


def _left_out(capacitor_q: Uncertain | None, extra: Given | None, loop: Loop, frequency: float) -> Notice | None:
    parts = ["the capacitor (--capacitor-q)"] * (capacitor_q is None)
    parts += ["joints and surroundings (--extra-loss)"] * (extra is None)
    message = f"No loss is counted for {' or for '.join(parts)}, so a built loop will be broader and less efficient."
    if len(parts) == 1 and not unlike(loop, frequency):
        message += " With no loss given, you get what such loops usually reach."
    return Notice("no-extra-loss", message) if parts else None


def _pattern(loop: Loop, frequency: float) -> Pattern:
    angle = np.linspace(0, 2 * np.pi, 181)
    in_plane = model.pattern(loop, frequency, np.full_like(angle, np.pi / 2), angle)
    through_axis = model.pattern(loop, frequency, np.pi - np.abs(np.pi - angle), np.where(angle > np.pi, np.pi, 0.0))
    return Pattern(angle, in_plane, through_axis)
