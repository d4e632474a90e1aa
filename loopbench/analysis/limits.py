"""Judging results against limits, and against an earlier measurement."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import TypeAlias

from loopbench.analysis.capacitor.fixture import TAKE_IT_OUT
from loopbench.analysis.capacitor.spec import in_prefix, typed_prefix
from loopbench.bands import LOWEST
from loopbench.errors import InputError, require_type
from loopbench.results.changes import changes
from loopbench.results.glossary import NAMES, PREDICTED, measured, nearest_name, term
from loopbench.results.result import Check, Quantity, Result
from loopbench.results.verdicts import interval, overall, within
from loopbench.units import can_parse, format_value, parse_value

Limits: TypeAlias = Mapping[str, Mapping[str, float | str]]
"""For each quantity's name, its `min`, its `max` or both, as typed."""

_OF_A_CAPACITOR = ("C", "C_min", "C_max")
_MOST = {"F": 1e-2, "H": 0.5}


def check_names(limits: Limits) -> None:
    """A misspelt quantity must never pass for one that was met."""
    require_type("limits", limits, Mapping, 'a TOML file, or a table such as {"Q_0": {"min": 400}}')
    if not limits:
        raise InputError("bad-limits", "there are no limits. Add some under [limits], as in Q_0 = { min = 400 }.")
    for name, ends in limits.items():
        if str(name).removesuffix(PREDICTED) not in NAMES:
            raise InputError("unknown-quantity", f"{name!r} is not a quantity. {_instead(str(name), NAMES)}")
        if not isinstance(ends, Mapping) or not ends or not set(ends) <= {"min", "max"}:
            raise InputError("bad-limits", f"{name} needs a min, a max or both, as in {name} = {{ min = 400 }}.")


def _instead(typed: str, names: Collection[str]) -> str:
    """People leave off the end of a name, as in swr for swr_min, more often than they misspell it."""
    same = [name for name in names if name.lower() == typed.lower()]
    longer = [name for name in names if name.lower().startswith(f"{typed.lower()}_") and not name.endswith(PREDICTED)]
    near = same or sorted(longer, key=lambda name: (len(name), name))[:2] or [nearest_name(typed, names) or ""]
    return f"Did you mean {' or '.join(near)}?" if any(near) else "--json lists the names."


def judged(result: Result, limits: Limits, earlier: Sequence[Result]) -> Result:
    checks = (
        *result.checks,
        *(_limit(result, name, ends) for name, ends in limits.items()),
        *changes(result, earlier),
    )
    return replace(result, checks=checks, verdict=overall(checks))


def _limit(result: Result, name: str, ends: Mapping[str, float | str]) -> Check:
    known = result.quantities.get(name)
    if known is None:
        return Check(name, "inconclusive", f"This kind of result does not have it. {_instead(name, result.quantities)}")
    unit = known.unit if can_parse(known.unit) else ""
    bounds = {end: parse_value(typed, unit, f"limits: {name}.{end}").value for end, typed in ends.items()}
    least, most = bounds.get("min", -math.inf), bounds.get("max", math.inf)
    if least > most or (term(name).percent and max(bounds.values()) > 2):
        advice = "Swap them" if least > most else 'It is a fraction: write 0.4 or "40%"'
        raise InputError("bad-limits", f"limits: {name} has limits that cannot be meant. {advice}.")
    for end, bound in bounds.items():
        if _lost_its_unit(name, unit, bound):
            raise InputError("bad-limits", f"limits: {name}.{end} reads as {bound:g} {unit}. Give it with its unit.")
    of_the_part = name in _OF_A_CAPACITOR
    prefixes = (typed_prefix(typed, unit) for typed in ends.values() if of_the_part)
    text = partial(_text, name, known.unit, next((each for each in prefixes if each is not None), None))
    wanted = " and ".join(f"at {'least' if end == 'min' else 'most'} {text(x)}" for end, x in bounds.items())
    read, said = interval(known), f"It {_span(known, text)}, and should be {wanted}."
    verdict = within(read, least, most)
    if of_the_part and result.fixture and known.value is not None:
        fixture = result.fixture.expecting(fmean(bounds.values())) if name == "C" else result.fixture
        span = fixture.span(read, least, most)
        if (allowing := within(span, least, most)) != verdict:
            return Check(
                name,
                allowing,
                f"{said} Without a fixture it may be as little as {text(max(span[0], 0))}. {TAKE_IT_OUT}",
            )
    return Check(name, verdict, said)


def _lost_its_unit(name: str, unit: str, bound: float) -> bool:
    """Such a limit, as in f_0 = { min = 7.0 }, would always pass or always fail."""
    if unit == "Hz":
        return name.startswith("f") and name != "f_drift" and 0 < bound < LOWEST
    return unit in _MOST and bound > _MOST[unit]


def _text(name: str, unit: str, prefix: str | None, number: float) -> str:
    said = format_value(number, unit, 7 if unit == "Hz" else 4) if prefix is None else in_prefix(prefix, unit, number)
    return measured(name, said)


def _span(known: Quantity, text: Callable[[float], str]) -> str:
    low, high = interval(known)
    if math.isfinite(low) and math.isfinite(high):
        return "is " + " to ".join(dict.fromkeys(text(x) for x in (low, high)))
    if math.isfinite(low) or math.isfinite(high):
        return f"is at least {text(low)}" if math.isfinite(low) else f"is at most {text(high)}"
    return f"needs {(known.needs or 'a better sweep').rstrip('.')}"
