"""Judging results against limits, and against an earlier measurement."""

import difflib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from loopbench.analysis.glossary import NAMES, PREDICTED, term
from loopbench.analysis.results import Check, Quantity, Result
from loopbench.analysis.verdicts import COVERAGE, interval, overall, within
from loopbench.bands import LOWEST
from loopbench.errors import InputError, require_type
from loopbench.units import can_parse, format_value, parse_value

Limits: TypeAlias = Mapping[str, Mapping[str, Any]]
"""For each quantity's name, its `min`, its `max` or both, as typed."""

# What a comparison looks at, and the way in which it is worse: lower (−1), higher (1) or either (0).
_WATCHED = {"Q_0": -1, "Q": -1, "effective_area": -1, "antenna_factor": 1, "L_A": 0, "C": 0, "C_min": 1, "C_max": -1}
_SAME_BAND = 0.05
_MOST = {"F": 1e-2, "H": 0.5}


def check_names(limits: Limits) -> None:
    """A misspelt quantity must never pass for one that was met."""
    require_type("limits", limits, Mapping, 'a TOML file, or a table such as {"Q_0": {"min": 400}}')
    if not limits:
        raise InputError("bad-limits", "there are no limits. Add some under [limits], as in Q_0 = { min = 400 }.")
    for name, ends in limits.items():
        if str(name).removesuffix(PREDICTED) not in NAMES:
            near = difflib.get_close_matches(str(name).lower(), {each.lower(): each for each in NAMES}, 1)
            hint = (
                f"Did you mean {next(each for each in NAMES if each.lower() == near[0])}?"
                if near
                else "--json lists them."
            )
            raise InputError("unknown-quantity", f"{name!r} is not a quantity. {hint}")
        if not isinstance(ends, Mapping) or not ends or not set(ends) <= {"min", "max"}:
            raise InputError("bad-limits", f"{name} needs a min, a max or both, as in {name} = {{ min = 400 }}.")


def judged(result: Result, limits: Limits, earlier: Sequence[Result]) -> Result:
    checks = (
        *result.checks,
        *(_limit(result, name, ends) for name, ends in limits.items()),
        *_changes(result, earlier),
    )
    return replace(result, checks=checks, verdict=overall(checks))


def _limit(result: Result, name: str, ends: Mapping[str, Any]) -> Check:
    known = result.quantities.get(name)
    if known is None:
        return Check(name, "inconclusive", "This kind of result does not have it.")
    unit = known.unit if can_parse(known.unit) else ""
    bounds = {end: parse_value(typed, unit, f"limits: {name}.{end}").value for end, typed in ends.items()}
    least, most = bounds.get("min", -math.inf), bounds.get("max", math.inf)
    if least > most or (term(name).percent and max(bounds.values()) > 2):
        advice = "Swap them" if least > most else 'It is a fraction: write 0.4 or "40%"'
        raise InputError("bad-limits", f"limits: {name} has limits that cannot be meant. {advice}.")
    for end, bound in bounds.items():
        if _lost_its_unit(name, unit, bound):
            raise InputError("bad-limits", f"limits: {name}.{end} reads as {bound:g} {unit}. Give it with its unit.")
    wanted = " and ".join(f"at {'least' if end == 'min' else 'most'} {_text(x, known)}" for end, x in bounds.items())
    return Check(name, within(interval(known), least, most), f"It {_span(known)}, and should be {wanted}.")


def _lost_its_unit(name: str, unit: str, bound: float) -> bool:
    """Such a limit, as in f_0 = { min = 7.0 }, would always pass or always fail."""
    if unit == "Hz":
        return name.startswith("f") and name != "f_drift" and 0 < bound < LOWEST
    return unit in _MOST and bound > _MOST[unit]


def _text(number: float, known: Quantity) -> str:
    return format_value(number, known.unit, 7 if known.unit == "Hz" else 4)


def _span(known: Quantity) -> str:
    low, high = interval(known)
    if math.isfinite(low) and math.isfinite(high):
        return "is " + " to ".join(dict.fromkeys(_text(x, known) for x in (low, high)))
    if math.isfinite(low) or math.isfinite(high):
        return f"is at least {_text(low, known)}" if math.isfinite(low) else f"is at most {_text(high, known)}"
    return f"needs {(known.needs or 'a better sweep').rstrip('.')}"


def _changes(result: Result, earlier: Sequence[Result]) -> Iterator[Check]:
    """Against the earlier result nearest in frequency. A change fails where all its interval is for the worse."""
    if not earlier:
        return
    now = _frequency(result)
    before = min(earlier, key=lambda each: abs(math.log(_frequency(each) / now)))
    if abs(math.log(_frequency(before) / now)) > _SAME_BAND:
        at = " and this one at ".join(format_value(each, "Hz") for each in (_frequency(before), now))
        yield Check(
            "comparison", "inconclusive", f"The earlier measurement was at {at}. Measure at the same frequency."
        )
        return
    pairs = {
        name: (before[name], result[name])
        for name in _WATCHED
        if name in before.quantities and name in result.quantities
    }
    checks = [
        _change(name, old, new)
        for name, (old, new) in pairs.items()
        if old.value and new.value is not None and (name != "L_A" or old.basis == new.basis == "measured")
    ]
    if not any(
        name in ("Q_0", "Q", "C", "C_max", "antenna_factor") and old.value and new.value
        for name, (old, new) in pairs.items()
    ):
        checks.append(Check("comparison", "inconclusive", "The two have no measured Q, C or antenna factor in common."))
    yield from checks


def _change(name: str, old: Quantity, new: Quantity) -> Check:
    assert old.value
    assert new.value is not None
    change, reach = new.value / old.value - 1, COVERAGE * math.hypot(old.u or 0, new.u or 0) / abs(old.value)
    said = f"It went from {_text(old.value, old)} to {_text(new.value, new)}: {change:+.1%}"
    if abs(change) <= reach:
        return Check(f"change in {name}", "pass", f"{said}, within the {reach:.1%} that the two can tell apart.")
    worse = change * _WATCHED[name] >= 0
    return Check(
        f"change in {name}", "fail" if worse else "pass", f"{said}, which is clearly {'worse' if worse else 'better'}."
    )


def _frequency(result: Result) -> float:
    return abs(result.frequency or 1.0)
