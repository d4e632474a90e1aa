"""What differs between recorded results and today's, and whether that is drift or only worth a note."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from loopbench.analysis.results import Failure, Quantity, Result, Series
from loopbench.analysis.verdicts import COVERAGE
from loopbench.units import format_value

_ROUNDING = 1e-7  # The share of a value by which another machine's arithmetic may move it.
_WIDTH = 1.3  # The factor by which an uncertainty or a bound may change unremarked, as noise estimates do.
_SAME_PLACE = 1e-9  # The share by which two points of a series may differ and still be the same point.
_SHARED_POINTS = 0.8  # The share of a series that must remain: points near a threshold may come and go.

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

    @property
    def reach(self) -> float:
        """How many recorded u a value may move without drift. A later version has the whole 95 % interval."""
        return max(self.tolerance, COVERAGE) if self.upgraded else self.tolerance


def compare(recorded: Sequence[Outcome], now: Sequence[Outcome], rule: Rule) -> Iterator[Change]:
    """A reworded warning is no change."""
    for old, new in zip_longest(recorded, now):
        if isinstance(old, Result) and isinstance(new, Result):
            prefix = f"{old.source}: " * (len(recorded) > 1)
            yield from (Change(prefix + text, drift) for text, drift in _changes(old, new, rule))
        elif _kind(old) != _kind(new):
            cause = f" {new.message}" if isinstance(new, Failure) else ""
            yield Change(f"It was {_kind(old)}, and is now {_kind(new)}.{cause}", True)


def _kind(outcome: Outcome | None) -> str:
    return (
        "no result" if outcome is None else "a result" if isinstance(outcome, Result) else f"refused as {outcome.code}"
    )


def _changes(old: Result, new: Result, rule: Rule) -> Iterator[Change]:
    for name in ("circuit", "connection", "verdict"):
        if (then := getattr(old, name)) != (now := getattr(new, name)):
            # A narrower interval can settle a check that was open.
            settled = rule.upgraded and (then, now) == ("inconclusive", "pass")
            yield Change(f"The {name} was {then}, and is now {now}.", not settled)
    for name, known in old.quantities.items():
        if _says_something(known) and (change := _quantity(known, new.quantities.get(name), rule)):
            yield Change(f"{name} {change.text}.", change.drift)
    for name, series in old.series.items():
        if name not in new.series or _apart(series, new.series[name], rule.reach):
            yield Change(f"The series {name} has changed.", True)
        elif _apart(series, new.series[name], rule.tolerance):
            yield Change(f"The series {name} has moved inside its recorded 95 % interval.", False)
    yield from _listed("New quantities", _names(new) - _names(old))
    if rule.upgraded:
        yield from _come_and_gone("warnings", *({each.code for each in one.warnings} for one in (old, new)))
        yield from _come_and_gone("budget lines", _budget_lines(old), _budget_lines(new))


def _quantity(old: Quantity, new: Quantity | None, rule: Rule) -> Change | None:
    new = new or Quantity(None, old.unit)
    said = f"was {_text(old)}, and is now {_text(new)}"
    if old.value is not None and new.value is not None:
        # Where an earlier version stated a measured value with no uncertainty, today's stands in for it.
        stated = new.u if rule.upgraded and not old.u and old.basis == "measured" else old.u
        u, shift, rounding = stated or 0.0, abs(new.value - old.value), _ROUNDING * abs(old.value)
        widened = ((new.u or 0.0) + rounding) > _WIDTH * (u + rounding)
        if shift > rule.tolerance * u + rounding:
            moved = f"moved from {_text(old)} to {_text(new)}" + (f", which is {shift / u:.1f}u" if u else "")
            return Change(moved, shift > rule.reach * u + rounding)
        if _alike(u + rounding, (new.u or 0.0) + rounding):
            return None
        return Change(said, widened and not rule.upgraded)
    if old.value is new.value and _alike(old.at_least, new.at_least) and _alike(old.at_most, new.at_most):
        return None
    # A bound has changed, come or gone. That is harmless if the two answers agree, and the new one says no less.
    (old_low, old_high), (low, high) = _interval(old), _interval(new)
    agrees = _says_something(new) and low <= old_high and old_low <= high
    narrower = old.value is None and old_low <= low and high <= old_high
    return Change(said, not (agrees and (narrower or rule.upgraded)))


def _interval(known: Quantity) -> tuple[float, float]:
    """Where the truth lies, 95 times in 100."""
    if known.value is not None:
        return known.value - COVERAGE * (known.u or 0.0), known.value + COVERAGE * (known.u or 0.0)
    return -np.inf if known.at_least is None else known.at_least, np.inf if known.at_most is None else known.at_most


def _says_something(known: Quantity) -> bool:
    return any(each is not None for each in (known.value, known.at_least, known.at_most))


def _names(result: Result) -> set[str]:
    return {name for name, known in result.quantities.items() if _says_something(known)} | set(result.series)


def _budget_lines(result: Result) -> set[str]:
    return {line for known in result.quantities.values() for line in known.budget}


def _come_and_gone(what: str, old: set[str], new: set[str]) -> Iterator[Change]:
    yield from _listed(f"New {what}", new - old)
    yield from _listed(f"{what.capitalize()} that have gone", old - new)


def _listed(heading: str, names: set[str]) -> Iterator[Change]:
    if names:
        yield Change(f"{heading}: {', '.join(sorted(names))}.", False)


def _alike(old: float | None, new: float | None) -> bool:
    return old == new or bool(old and new and 1 / _WIDTH <= new / old <= _WIDTH)


def _apart(old: Series, new: Series, tolerance: float) -> bool:
    """Only the points that both have are compared."""
    before, after = np.nonzero(np.isclose(old.x[:, None], new.x, rtol=_SAME_PLACE, atol=0))
    allowed = tolerance * old.u[before] + _ROUNDING * np.abs(old.values[before])
    moved = bool((np.abs(new.values[after] - old.values[before]) > allowed).any())
    return moved or len(before) < _SHARED_POINTS * len(old.x)


def _text(known: Quantity) -> str:
    if known.value is not None:
        return format_value(known.value, known.unit, 7) + (
            f" ± {format_value(known.u, known.unit, 2)}" if known.u else ""
        )
    bounds = (("at least", known.at_least), ("at most", known.at_most))
    return " and ".join(f"{word} {format_value(x, known.unit, 3)}" for word, x in bounds if x is not None) or "unknown"
