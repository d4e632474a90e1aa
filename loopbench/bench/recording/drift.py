"""What has moved between recorded results and today's, in terms of the recorded uncertainty."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from loopbench.analysis.results import Failure, Quantity, Result, Series
from loopbench.units import format_value

_ROUNDING = 1e-7
_WIDTH = 1.3  # The factor by which an uncertainty or a bound may change.

Outcome = Result | Failure


def drift(recorded: Sequence[Outcome], now: Sequence[Outcome], tolerance: float) -> Iterator[str]:
    """One line for each change. A new quantity or a reworded warning is none."""
    for old, new in zip_longest(recorded, now):
        if isinstance(old, Result) and isinstance(new, Result):
            prefix = f"{old.source}: " * (len(recorded) > 1)
            yield from (prefix + line for line in _changes(old, new, tolerance))
        elif _kind(old) != _kind(new):
            yield f"It was {_kind(old)}, and is now {_kind(new)}." + (
                f" {new.message}" if isinstance(new, Failure) else ""
            )


def _kind(outcome: Outcome | None) -> str:
    return (
        "no result" if outcome is None else "a result" if isinstance(outcome, Result) else f"refused as {outcome.code}"
    )


def _changes(old: Result, new: Result, tolerance: float) -> Iterator[str]:
    for name in ("circuit", "connection", "verdict"):
        if getattr(old, name) != getattr(new, name):
            yield f"The {name} was {getattr(old, name)}, and is now {getattr(new, name)}."
    for name, known in old.quantities.items():
        if moved := _moved(known, new.quantities.get(name, Quantity(None, known.unit)), tolerance):
            yield f"{name} {moved}."
    for name, series in old.series.items():
        if name not in new.series or _apart(series, new.series[name], tolerance):
            yield f"The series {name} has changed."


def _moved(old: Quantity, new: Quantity, tolerance: float) -> str | None:
    if old.value is not None and new.value is not None:
        u, shift = old.u or 0.0, abs(new.value - old.value)
        if shift > tolerance * u + _ROUNDING * abs(old.value):
            return f"moved from {_text(old)} to {_text(new)}" + (f", which is {shift / u:.1f}u" if u else "")
        same = _alike(u + _ROUNDING * abs(old.value), (new.u or 0.0) + _ROUNDING * abs(old.value))
    else:
        bounds = ((old.at_least, new.at_least), (old.at_most, new.at_most))
        had = old.value is not None or old.at_least is not None or old.at_most is not None
        same = not had or (old.value is new.value and all(_alike(*pair) for pair in bounds))
    return None if same else f"was {_text(old)}, and is now {_text(new)}"


def _alike(old: float | None, new: float | None) -> bool:
    return old == new or bool(old and new and 1 / _WIDTH <= new / old <= _WIDTH)


def _apart(old: Series, new: Series, tolerance: float) -> bool:
    """Points near a threshold may come and go, so only those that both have are compared."""
    before, after = np.nonzero(np.isclose(old.x[:, None], new.x, rtol=1e-9, atol=0))
    allowed = tolerance * old.u[before] + _ROUNDING * np.abs(old.values[before])
    return len(before) < 0.8 * len(old.x) or bool((np.abs(new.values[after] - old.values[before]) > allowed).any())


def _text(known: Quantity) -> str:
    if known.value is not None:
        return format_value(known.value, known.unit, 7) + (
            f" ± {format_value(known.u, known.unit, 2)}" if known.u else ""
        )
    bounds = (("at least", known.at_least), ("at most", known.at_most))
    return " and ".join(f"{word} {format_value(x, known.unit, 3)}" for word, x in bounds if x is not None) or "unknown"
