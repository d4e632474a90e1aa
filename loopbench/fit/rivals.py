"""What the losers of a contest still do to the winner's values: they widen its budget, and the close ones are named."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from loopbench.codes.names import BudgetLine
from loopbench.errors import Notice
from loopbench.fit.circuit import Circuit, Hints, Resonance
from loopbench.fit.contest import PLAUSIBLE, UNEVALUABLE, Entry
from loopbench.fit.estimate import Estimate
from loopbench.fit.lengths import CABLE, EITHER, has_line
from loopbench.fit.posterior import rival_share
from loopbench.fit.reading import Reading
from loopbench.fit.sizes import agreement, expected
from loopbench.fit.solver import Real
from loopbench.units import format_value

_AT_THE_PORT = ("C_self", "f_self")  # With no line fitted, these include any line that is too short to tell.
_WORTH_A_WORD = 0.03  # The share by which a doubtful cable must move L_A or f_0 to get a warning as well.


class Weighed(NamedTuple):
    """`circuits` names the others that cannot be ruled out. Where those do not show L_A, the winner must not either."""

    estimates: dict[str, Estimate]
    circuits: list[str]
    hides_inductance: bool
    notices: list[Notice]


class _Rival(NamedTuple):
    entry: Entry
    odds: float
    values: dict[str, Real]


def weigh(reading: Reading, near: Resonance, estimates: Mapping[str, Estimate], hints: Hints) -> Weighed:
    """Rivals were fitted to the contest's points, so they are compared with the winner's fit of the same."""
    circuit, estimates = reading.circuit, dict(estimates)
    rivals = list(_measured([each for each in reading.rivals if rival_share(each[1])], near, hints))
    won = _values(reading.entry, near, hints) if rivals else {}
    others: dict[str, float] = {}
    hidden = 0.0
    for entry, odds, values in rivals:
        alike = entry.circuit.tuned == circuit.tuned
        # A coil and a tuned loop have only their inductance in common.
        shared = values if alike else {name: values[name] for name in values.keys() & {"L_A"}}
        if has_line(entry.fit.solution) and not has_line(reading.fit.solution):
            shared = {name: each for name, each in shared.items() if name not in _AT_THE_PORT}
        estimates = widened(estimates, _line(entry, reading.entry), won, shared, rival_share(odds))
        hidden += odds * (alike and "L_A" not in values)
        if alike and entry.circuit.name != circuit.name:
            others[entry.circuit.name] = others.get(entry.circuit.name, 0.0) + odds
    notices = [
        *islice(chain(_cable_or_loop(reading.entry, won, rivals), _or_no_loop(reading)), 1),
        *islice(_overruled_by_size(reading, hints), 1),
    ]
    return Weighed(
        estimates, [name for name, odds in others.items() if odds >= PLAUSIBLE], hidden >= PLAUSIBLE, notices
    )


def widened(
    estimates: Mapping[str, Estimate],
    label: BudgetLine,
    own: Mapping[str, Real],
    other: Mapping[str, Real],
    share: float,
) -> dict[str, Estimate]:
    """With `share` of the square of each difference between `own` and `other` added to the variance."""
    shifts = {name: float(other[name] - own[name]) * np.sqrt(share) for name in own.keys() & other.keys()}
    return {
        name: each.widened(label, shifts[name]) if np.isfinite(shifts.get(name, np.nan)) else each
        for name, each in estimates.items()
    }


def _measured(rivals: Sequence[tuple[Entry, float]], near: Resonance, hints: Hints) -> Iterator[_Rival]:
    """The rivals that are loops, and can be evaluated."""
    for entry, odds in rivals:
        if entry.circuit.is_loop:
            with suppress(*UNEVALUABLE):
                yield _Rival(entry, odds, _values(entry, near, hints))


def _values(entry: Entry, near: Resonance, hints: Hints) -> dict[str, Real]:
    """What an entry measures of the resonance nearest to `near`."""
    found = entry.fit
    if found.model.resonators > 1:
        each = (replace(found, focus=index) for index in range(found.model.resonators))
        found = min(each, key=lambda one: abs(entry.circuit.resonance(one).frequency - near.frequency))
    return entry.circuit.measure(found, found.values, hints)


def _line(rival: Entry, winner: Entry) -> BudgetLine:
    """The budget line of the difference between the two."""
    if _differ_by_a_line(rival, winner):
        return CABLE
    return rival.fit.model.line if rival.circuit is winner.circuit else "circuit"


def _differ_by_a_line(one: Entry, other: Entry) -> bool:
    """Whether one has a lumped circuit's line, and the other none or another."""
    lines = [has_line(each.fit.solution) for each in (one, other)]
    return any(lines) and all(line or not each.fit.model.beyond for line, each in zip(lines, (one, other), strict=True))


def _cable_or_loop(winner: Entry, won: Mapping[str, Real], rivals: Sequence[_Rival]) -> Iterator[Notice]:
    def matters(rival: _Rival) -> bool:
        names = won.keys() & rival.values.keys() & {"L_A", "f_0"}
        moved = any(abs(float(rival.values[name] / won[name]) - 1) > _WORTH_A_WORD for name in names)
        return _differ_by_a_line(rival.entry, winner) and (moved or rival.entry.circuit.tuned != winner.circuit.tuned)

    others = [rival for rival in rivals if matters(rival)]
    if sum(rival.odds for rival in others) >= PLAUSIBLE:
        yield Notice(
            EITHER,
            f"This sweep cannot tell a cable from the loop. It is read as {_in_words(winner.circuit, won)}, but "
            f"{_in_words(others[0].entry.circuit, others[0].values)} fits too. Give --cable none if you calibrated at "
            "the loop, and otherwise --cable auto or the loop's size. A sweep to a higher frequency also shows more.",
        )


def _or_no_loop(reading: Reading) -> Iterator[Notice]:
    cables = [
        (entry, odds) for entry, odds in reading.rivals if not entry.circuit.is_loop and has_line(entry.fit.solution)
    ]
    if sum(odds for _, odds in cables) >= PLAUSIBLE:
        yield Notice(
            EITHER,
            f"A cable with only {cables[0][0].circuit.title} at its end draws this curve too. If there is no cable, "
            "say so with --cable none. Otherwise, sweep a wider range.",
        )


def _in_words(circuit: Circuit, values: Mapping[str, Real]) -> str:
    size = f" of {format_value(float(values['L_A']), 'H', 3)}" if "L_A" in values else ""
    delay = float(values.get("cable_delay", 0.0))
    cable = f"behind {format_value(delay, 's', 2)} of cable" if delay else "with no cable"
    return f"{'an' if circuit.title[0] in 'aeiou' else 'a'} {circuit.title}{size} {cable}"


def _overruled_by_size(reading: Reading, hints: Hints) -> Iterator[Notice]:
    """A warning for each other circuit that would have won, had its inductance not contradicted the loop's size."""
    direct = [
        (entry, odds)
        for entry, odds in reading.rivals
        if entry.circuit.tuned and entry.circuit is not reading.circuit and not entry.fit.model.beyond
    ]
    near = reading.circuit.resonance(reading.fit)
    if not (direct and reading.circuit.tuned and expected(hints, near.frequency)):
        return
    for entry, odds, values in _measured(direct, near, hints):
        if PLAUSIBLE > odds > agreement(hints, near.frequency, float(values.get("L_A", 0.0))):
            message = (
                f"The sweep alone fits a {entry.circuit.title} as well, but not one of the size given. So it is read "
                f"as a {reading.circuit.title}, and the voltage depends on that. Confirm it with --circuit "
                f"{reading.circuit.name}, or else check the size and give --circuit {entry.circuit.name}."
            )
            yield Notice("inductance-disagrees", message)
