"""The quantities of the winning model, with their budgets and warnings. The rival models widen the budgets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Final

from loopbench.errors import InputError, Notice
from loopbench.fit import checks, rivals
from loopbench.fit.circuit import Circuit, Hints, Resonance, Winding
from loopbench.fit.connections import DIVIDER, PROBES
from loopbench.fit.divided import reaching_high
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit
from loopbench.fit.lengths import EITHER, too_small_to_tell
from loopbench.fit.match import Match
from loopbench.fit.reading import Reading
from loopbench.results.result import Element
from loopbench.units import format_value

AMBIGUOUS: Final = "circuit-ambiguous"

_NOMINAL_INDUCTANCE = 1e-6  # For a coupled loop whose own is unknown. Any inductance shows the same impedance.
_SMALLEST_RESISTANCE = 1e-6
_EDGE = 0.01  # How far outside the sweep `--frequency` may lie, as a share.
_FAULT_IS_CERTAIN = 0.9  # The probability that the set-up is not a sound one, from which the likeliest fault is named.


@dataclass(frozen=True)
class Finding:
    """A fit that may be reported, with what it measures (see `Circuit.measure`). `title` says in words what it is."""

    circuit: Circuit
    fit: Fit
    estimates: Mapping[str, Estimate]
    warnings: tuple[Notice, ...]
    title: str
    winding: Winding = ()

    @property
    def resonance(self) -> Resonance:
        return self.circuit.resonance(self.fit)

    def elements(self, inductance: float | None) -> tuple[Element, ...]:
        """The circuit as parts and nodes. The cable is left out, and each loss is its value at resonance."""
        parts = self.circuit.netlist(self.fit, self.estimates, inductance or _NOMINAL_INDUCTANCE)
        return tuple(
            Element(name, (one, other), float(max(value, _SMALLEST_RESISTANCE) if name[0] == "R" else value))
            for name, one, other, value in parts
        )


def finding(reading: Reading, hints: Hints, focus: int = 0) -> Finding:
    """The finding for the resonator `focus`. Raises `InputError` if its numbers could mislead despite their u."""
    circuit, found = reading.circuit, replace(reading.fit, focus=focus) if focus else reading.fit
    asked, hints = hints, replace(hints, frequency=circuit.working_frequency(found, hints.frequency))
    _require_inside(found, hints.frequency)
    matched = circuit.tuned and found.trace.connection not in (PROBES, DIVIDER)
    match = Match.of(found, circuit.resonance(found)) if matched else None
    estimates = found.estimate(lambda p: circuit.measure(found, p, hints) | (match.measure(p) if match else {}))
    alternatives = list(circuit.alternatives(found))
    for label, values in alternatives:
        own = {name: each.value for name, each in estimates.items()}
        estimates = rivals.widened(estimates, label, own, circuit.measure(found, values, hints), 1 / 3)

    weighed = rivals.weigh(reading, circuit.resonance(found), estimates, hints)
    estimates, unsettled = weighed.estimates, weighed.circuits

    if found.trace.divider:
        estimates = reaching_high(estimates)

    notices = [*checks.judge(circuit, found, estimates, asked), *reading.notices, *_set_up_faults(found)]
    if found.model.resonators > 1:
        notices.append(checks.overlapping(found.model.resonators))
    if unsettled:
        notices.append(_ambiguous([circuit.name, *unsettled]))
    notices += weighed.notices
    if not circuit.tuned:
        notices += too_small_to_tell(found, estimates["L_A"].value, hints)
    said = [each for each in notices if each.code == EITHER]
    notices = [each for each in notices if each not in said[1:]]
    title = "tuned loop, with a feed that the sweep does not show" if unsettled else circuit.title
    trusted = circuit.trusted(found, estimates, hints)
    if weighed.hides_inductance:
        trusted = {name: each for name, each in trusted.items() if name not in ("L_A", "C_match")}
    return Finding(circuit, found, trusted, tuple(notices), title, circuit.winding(found, alternatives))


def _set_up_faults(found: Fit) -> Iterator[Notice]:
    for hypothesis, odds in found.posterior.probabilities.items():
        if hypothesis.notice and odds > _FAULT_IS_CERTAIN:
            yield hypothesis.notice


def _ambiguous(names: list[str]) -> Notice:
    choices = " or ".join(f"--circuit {name}" for name in names)
    return Notice(
        AMBIGUOUS,
        f"This sweep cannot tell the {' circuit from the '.join(names)} circuit. The values hold for each, within "
        f"their intervals. If you know how the loop is fed, {choices} decides the rest.",
    )


def _require_inside(found: Fit, asked: float | None) -> None:
    low, high = float(found.trace.f[0]), float(found.trace.f[-1])
    if asked and not (1 - _EDGE) * low <= asked <= (1 + _EDGE) * high:
        fitted = f"{format_value(low, 'Hz')} to {format_value(high, 'Hz')}"
        message = f"--frequency {format_value(asked, 'Hz')} is outside the {fitted} that were fitted."
        raise InputError("bad-option", f"{message} Choose one inside.")
