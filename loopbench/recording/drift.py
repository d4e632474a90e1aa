"""What differs between recorded results and today's, and whether that is drift or only worth a note.

The version that made a recording must give the same results in the same order, each value within the tolerance. Only
a narrower interval or a new quantity is a note there.

A later version may have a better analysis, so its results are paired with the recorded ones by sweep and frequency.
Two values then agree within 2·√(u_old² + u_new²). What still drifts is a value or bound that contradicts the old one,
a u that has grown from sharp to vague, a lost quantity, series or result, a refusal that came or went, and a changed
verdict other than from inconclusive to pass.
"""

import math
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from loopbench.arrays import Floats
from loopbench.recording.refusals import DIAGNOSES, JUDGEMENTS
from loopbench.results.glossary import term
from loopbench.results.result import Failure, Quantity, Result, Series
from loopbench.results.verdicts import COVERAGE, interval
from loopbench.units import format_value

_ROUNDING = 1e-7  # The share of a value by which another machine's arithmetic may move it.
_WIDTH = 1.3  # The factor by which an uncertainty or a bound may change unremarked, as noise estimates do.
_SAME_PLACE = 1e-9  # The share by which two points of a series may differ and still be the same point.
_SHARED_POINTS = 0.8  # The share of a series that must remain: points near a threshold may come and go.
_SHARP, _VAGUE = 0.025, 0.25  # A value whose relative u goes from below the one to above the other is as good as lost.
_SAME_TUNING = 0.02  # The share by which two ports' frequencies may differ and still not tell which is which.

Outcome = Result | Failure


class Change(NamedTuple):
    """One line about a difference. Unless it is `drift`, it is a note, and the replay passes."""

    text: str
    drift: bool


@dataclass(frozen=True)
class Rule:
    """A value may move by `tolerance` times its recorded u. `upgraded` says that a later loopbench replays it."""

    tolerance: float
    upgraded: bool = False

    def reach(self, old_u: float | Floats, new_u: float | Floats) -> float | Floats:
        """How far a value may move without drift. A later version has the 95 % interval of the difference."""
        strict = self.tolerance * old_u
        return np.maximum(strict, COVERAGE * np.hypot(old_u, new_u)) if self.upgraded else strict


def compare(recorded: Sequence[Outcome], now: Sequence[Outcome], rule: Rule) -> Iterator[Change]:
    """A reworded warning is no change. One version must also keep its results in their order."""
    for old, new in _paired(recorded, now, rule) if rule.upgraded else zip_longest(recorded, now):
        if isinstance(old, Result) and isinstance(new, Result):
            prefix = f"{_place(old)}: " * (len(recorded) > 1)
            yield from (Change(prefix + text, drift) for text, drift in _changes(old, new, rule))
        elif isinstance(old, Result) and new is None:
            yield Change(f"The result for {_place(old)} has gone.", True)
        elif old is None and isinstance(new, Result):
            yield Change(f"There is a further result, for {_place(new)}.", not rule.upgraded)
        elif _kind(old) != _kind(new):
            cause = f" {new.message}" if isinstance(new, Failure) else ""
            harmless = rule.upgraded and _refusals_agree(old, new)
            yield Change(f"It was {_kind(old)}, and is now {_kind(new)}.{cause}", not harmless)


def _paired(
    recorded: Sequence[Outcome], now: Sequence[Outcome], rule: Rule
) -> list[tuple[Outcome | None, Outcome | None]]:
    """Each recorded outcome with its counterpart or with None, and then the new outcomes that are left over."""
    cost = np.reshape([_distance(old, new, rule) for old in recorded for new in now], (len(recorded), len(now)))
    partners = {int(row): int(column) for row, column in zip(*linear_sum_assignment(cost), strict=True)}
    return [
        *((old, now[partners[index]] if index in partners else None) for index, old in enumerate(recorded)),
        *((None, new) for index, new in enumerate(now) if index not in partners.values()),
    ]


def _distance(old: Outcome, new: Outcome, rule: Rule) -> float:
    """Results pair within their own sweep first, then by frequency, and at one frequency by their values."""
    if not (isinstance(old, Result) and isinstance(new, Result)):
        return 0.0
    then, now = old.frequency, new.frequency
    apart = abs(now - then) / max(abs(now), abs(then)) if then and now else float(then != now)
    if old.source != new.source:
        return 2 + math.sqrt(apart)
    if apart > _SAME_TUNING:
        return math.sqrt(apart)  # With the root, one exact pair and one distant pair cost less than two poor pairs.
    drifted = sum(each.drift for each in _changes(old, new, rule))
    return math.sqrt(_SAME_TUNING) * drifted / (drifted + 1) + apart**2


def _refusals_agree(old: Outcome | None, new: Outcome | None) -> bool:
    """Whether the sweep is still refused, for a reason that does not contradict the recorded one."""
    if not (isinstance(old, Failure) and isinstance(new, Failure)):
        return False
    return new.code in JUDGEMENTS and not {old.code, new.code} <= DIAGNOSES


def _place(result: Result) -> str:
    """A prediction's source names its frequency already."""
    at = result.frequency if result.circuit else None
    return result.source + (f" at {format_value(at, 'Hz', 4)}" if at else "")


def _kind(outcome: Outcome | None) -> str:
    return (
        "no result" if outcome is None else "a result" if isinstance(outcome, Result) else f"refused as {outcome.code}"
    )


def _changes(old: Result, new: Result, rule: Rule) -> Iterator[Change]:
    for name in ("circuit", "connection", "verdict"):
        if (then := getattr(old, name)) != (now := getattr(new, name)):
            # A narrower interval can settle a check that was open. A circuit or a connection is judged by its values.
            harmless = rule.upgraded and (name != "verdict" or (then, now) == ("inconclusive", "pass"))
            yield Change(f"The {name} was {then}, and is now {now}.", not harmless)
    for name, known in old.quantities.items():
        if known.known and (change := _quantity(known, new.quantities.get(name), rule)):
            kind = f" Both are {term(name).measure}." * bool(term(name).measure)
            yield Change(f"{name} {change.text}.{kind}", change.drift)
    for name, series in old.series.items():
        if name not in new.series:
            yield Change(f"The series {name} has gone.", True)
        elif _apart(series, new.series[name], rule):
            yield Change(f"The series {name} has changed.", True)
        elif _apart(series, new.series[name], Rule(rule.tolerance)):
            yield Change(f"The series {name} has moved, but agrees within its old and new intervals.", False)
    yield from _listed("New quantities", _names(new) - _names(old))
    if rule.upgraded:
        yield from _come_and_gone("warnings", *({each.code for each in one.warnings} for one in (old, new)))
        yield from _come_and_gone("budget lines", _budget_lines(old), _budget_lines(new))


def _quantity(old: Quantity, new: Quantity | None, rule: Rule) -> Change | None:
    new = new or Quantity(None, old.unit)
    said = f"was {_text(old)}, and is now {_text(new)}"
    if old.value is not None and new.value is not None:
        u, shift, rounding = old.u or 0.0, abs(new.value - old.value), _ROUNDING * abs(old.value)
        widened = ((new.u or 0.0) + rounding) > _WIDTH * (u + rounding)
        # So wide an interval would agree with any fault.
        if u < _SHARP * abs(old.value) and (new.u or 0.0) > _VAGUE * abs(old.value):
            return Change(said, True)
        if shift > rule.tolerance * u + rounding:
            moved = f"moved from {_text(old)} to {_text(new)}" + (f", which is {shift / u:.1f}u" if u else "")
            return Change(moved, bool(shift > rule.reach(u, new.u or 0.0) + rounding))
        if _alike(u + rounding, (new.u or 0.0) + rounding):
            return None
        return Change(said, widened and not rule.upgraded)
    if old.value is new.value and _alike(old.at_least, new.at_least) and _alike(old.at_most, new.at_most):
        return None
    # A bound has changed, come or gone. That is harmless if the two answers agree, and the new one says no less.
    (old_low, old_high), (low, high) = interval(old), interval(new)
    if rule.upgraded and old.u and old_low < 0 < old_high and not new.known:
        return Change(said, False)  # It could not be told from zero, like the delay of a cable that is not there.
    agrees = new.known and low <= old_high and old_low <= high
    narrower = old.value is None and old_low <= low and high <= old_high
    return Change(said, not (agrees and (narrower or rule.upgraded)))


def _names(result: Result) -> set[str]:
    return {name for name, known in result.quantities.items() if known.known} | set(result.series)


def _budget_lines(result: Result) -> set[str]:
    return {line for known in result.quantities.values() for line in known.budget}


def _come_and_gone(what: str, old: Set[str], new: Set[str]) -> Iterator[Change]:
    yield from _listed(f"New {what}", new - old)
    yield from _listed(f"{what.capitalize()} that have gone", old - new)


def _listed(heading: str, names: Set[str]) -> Iterator[Change]:
    if names:
        yield Change(f"{heading}: {', '.join(sorted(names))}.", False)


def _alike(old: float | None, new: float | None) -> bool:
    return old == new or bool(old and new and 1 / _WIDTH <= new / old <= _WIDTH)


def _apart(old: Series, new: Series, rule: Rule) -> bool:
    """Only the points that both have are compared."""
    before, after = np.nonzero(np.isclose(old.x[:, None], new.x, rtol=_SAME_PLACE, atol=0))
    allowed = rule.reach(old.u[before], new.u[after]) + _ROUNDING * np.abs(old.values[before])
    moved = bool((np.abs(new.values[after] - old.values[before]) > allowed).any())
    return moved or len(before) < _SHARED_POINTS * len(old.x)


def _text(known: Quantity) -> str:
    if known.value is not None:
        return format_value(known.value, known.unit, 7) + (
            f" ± {format_value(known.u, known.unit, 2)}" if known.u else ""
        )
    bounds = (("at least", known.at_least), ("at most", known.at_most))
    return " and ".join(f"{word} {format_value(x, known.unit, 3)}" for word, x in bounds if x is not None) or "unknown"
