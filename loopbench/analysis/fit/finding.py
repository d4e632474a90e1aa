"""What a reading measures, with its rivals in the budget and its warnings beside it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from loopbench.analysis.fit import checks
from loopbench.analysis.fit.background import Background
from loopbench.analysis.fit.circuit import Circuit, Hints, Resonance, Winding
from loopbench.analysis.fit.connections import PROBES
from loopbench.analysis.fit.contest import PLAUSIBLE, Entry
from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.fitting import Fit
from loopbench.analysis.fit.match import Match
from loopbench.analysis.fit.posterior import rival_share
from loopbench.analysis.fit.reading import Reading
from loopbench.analysis.fit.sizes import agreement, expected
from loopbench.analysis.fit.solver import Real
from loopbench.analysis.results import Element
from loopbench.errors import InputError, Notice
from loopbench.units import format_value

AMBIGUOUS = "circuit-ambiguous"

_NOMINAL_INDUCTANCE = 1e-6  # For a coupled loop whose own is unknown. Any inductance shows the same impedance.
_SMALLEST_RESISTANCE = 1e-6
_EDGE = 0.01  # How far outside the sweep `--frequency` may lie, as a share.
_FAULT_IS_CERTAIN = 0.9  # The probability that the bench is not a sound one, from which the likeliest faults are named.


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
    """Of the resonator in `focus`. Raises `InputError` where its numbers could mislead even with their intervals."""
    circuit, found = reading.circuit, replace(reading.fit, focus=focus) if focus else reading.fit
    hints = replace(hints, frequency=circuit.working_frequency(found, hints.frequency))
    _require_inside(found, hints.frequency)
    matched = circuit.tuned and found.trace.connection is not PROBES
    match = Match.of(found, circuit.resonance(found)) if matched else None
    estimates = found.estimate(lambda p: circuit.measure(found, p, hints) | (match.measure(p) if match else {}))
    alternatives = list(circuit.alternatives(found))
    for label, values in alternatives:
        own = {name: each.value for name, each in estimates.items()}
        estimates = _widened(estimates, label, own, circuit.measure(found, values, hints), 1 / 3)

    # Rivals were fitted to the contest's points, so they are compared with the winner's fit of the same.
    rivals = [(entry, odds) for entry, odds in reading.rivals if rival_share(odds) and _comparable(entry, circuit)]
    won = _values(reading.entry, circuit.resonance(found), hints) if rivals else {}
    others: dict[str, float] = {}
    hidden = 0.0  # The probability of the circuits that do not show L_A.
    for entry, odds in rivals:
        values = _values(entry, circuit.resonance(found), hints)
        label = entry.fit.model.line if entry.circuit is circuit else "circuit"
        estimates = _widened(estimates, label, won, values, rival_share(odds))
        hidden += odds * ("L_A" not in values)
        if entry.circuit.name != circuit.name:
            others[entry.circuit.name] = others.get(entry.circuit.name, 0.0) + odds
    unsettled = [name for name, odds in others.items() if odds >= PLAUSIBLE]

    notices = [*checks.judge(circuit, found, estimates, hints), *reading.notices, *_bench_faults(found)]
    if found.model.resonators > 1:
        notices.append(checks.overlapping(found.model.resonators))
    if unsettled:
        notices.append(_ambiguous([circuit.name, *unsettled]))
    notices += islice(_overruled_by_size(reading, hints), 1)
    title = "tuned loop, with a feed that the sweep does not show" if unsettled else circuit.title
    trusted = circuit.trusted(found, estimates, hints)
    if hidden >= PLAUSIBLE:
        trusted = {name: each for name, each in trusted.items() if name not in ("L_A", "C_match")}
    return Finding(circuit, found, trusted, tuple(notices), title, circuit.winding(found, alternatives))


def _overruled_by_size(reading: Reading, hints: Hints) -> Iterator[Notice]:
    """A warning for each other circuit that would have won, had its inductance not contradicted the loop's size."""
    near = reading.circuit.resonance(reading.fit)
    if not (reading.circuit.tuned and expected(hints, near.frequency)):
        return
    for entry, odds in reading.rivals:
        if entry.circuit is reading.circuit or entry.fit.model.beyond or not _comparable(entry, reading.circuit):
            continue
        inductance = float(_values(entry, near, hints).get("L_A", 0.0))
        if PLAUSIBLE > odds > agreement(hints, near.frequency, inductance):
            message = (
                f"The sweep alone fits a {entry.circuit.title} as well, but not one of the size given. So it is read "
                f"as a {reading.circuit.title}, and the voltage depends on that. Confirm it with --circuit "
                f"{reading.circuit.name}, or else check the size and give --circuit {entry.circuit.name}."
            )
            yield Notice("inductance-disagrees", message)


def _comparable(entry: Entry, circuit: Circuit) -> bool:
    return entry.circuit.tuned == circuit.tuned and not isinstance(entry.circuit, Background)


def _values(entry: Entry, near: Resonance, hints: Hints) -> dict[str, Real]:
    """What an entry measures of the resonance nearest to `near`."""
    found = entry.fit
    if found.model.resonators > 1:
        each = (replace(found, focus=index) for index in range(found.model.resonators))
        found = min(each, key=lambda one: abs(entry.circuit.resonance(one).frequency - near.frequency))
    return entry.circuit.measure(found, found.values, hints)


def _widened(
    estimates: Mapping[str, Estimate], label: str, own: Mapping[str, Real], other: Mapping[str, Real], share: float
) -> dict[str, Estimate]:
    shifts = {name: float(other[name] - own[name]) * np.sqrt(share) for name in own.keys() & other.keys()}
    return {
        name: each.widened(label, shifts[name]) if np.isfinite(shifts.get(name, np.nan)) else each
        for name, each in estimates.items()
    }


def _bench_faults(found: Fit) -> Iterator[Notice]:
    odds = found.posterior.probabilities
    faults = {account.notice: share for account, share in odds.items() if account.notice}
    if sum(faults.values()) > _FAULT_IS_CERTAIN:
        likely = (
            notice for notice in sorted(faults, key=faults.__getitem__) if faults[notice] > max(faults.values()) / 4
        )
        yield from reversed({notice.code: notice for notice in likely}.values())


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
