"""What has moved since an earlier measurement, and whether that is for the worse."""

import math
from collections.abc import Iterator, Sequence

from loopbench.results.glossary import PREDICTED, grouped, term
from loopbench.results.result import Check, Result
from loopbench.results.shared_errors import shared_lines, u_of_change
from loopbench.results.verdicts import COVERAGE, interval, within
from loopbench.units import format_value

CHANGE = "change in "
"""How the name of each check on a quantity starts."""

# What a comparison judges, and the way in which it is worse: lower (−1), higher (1) or either (0).
_WATCHED = {"Q_0": -1, "Q": -1, "effective_area": -1, "antenna_factor": 1, "L_A": 0, "C": 0, "C_min": 1, "C_max": -1}
_DISTANCES = {"distance_public": 1, "distance_occupational": 1}  # An exposure estimate is judged by these alone.
_LOADED = {"Q_L": -1}  # It stands in for Q_0 where neither result has that.
_JUDGED = _WATCHED | _DISTANCES
_TELLING = ("Q_0", "Q", "C", "C_max", "antenna_factor")  # A comparison with none of these is inconclusive.
_RESONANCES = ("frequency", "f_match", "f_0", "f_self")
_SAME_BAND = 0.05  # Results whose frequencies differ by more than this share are not compared.
_ROUNDING = 1e-7  # A smaller relative change is rounding error.
_WORTH_SHOWING = 1e-3  # A smaller relative change is shown only for a resonant frequency.


def changes(result: Result, earlier: Sequence[Result]) -> Iterator[Check]:
    """Against the earlier result nearest in frequency. A change fails where all its interval is for the worse.

    Whatever else has moved follows as a check that passes, since a loop that was retuned is no worse for it.
    """
    if not earlier:
        return
    now = _frequency(result)
    before = min(earlier, key=lambda each: abs(math.log(_frequency(each) / now)))
    if abs(math.log(_frequency(before) / now)) > _SAME_BAND:
        at = " and this one at ".join(format_value(each, "Hz") for each in (_frequency(before), now))
        message = f"The earlier measurement was at {at}. Measure at the same frequency."
        yield Check("comparison", "inconclusive", message)
        return
    shared = shared_lines(before, result)
    names = [name for group in grouped(list(result)).values() for name in group if name in before]
    of_exposure = result.kind == "exposure"
    watched, telling = (_DISTANCES, tuple(_DISTANCES)) if of_exposure else (_WATCHED, _TELLING)
    if result.is_only_loaded and before.is_only_loaded:  # The same set-up is taken to load both.
        watched, telling = watched | _LOADED, (*telling, *_LOADED)
    judged = [name for name in watched if name in names and _can_judge(name, before, result)]
    yield from (_judged(name, before, result, shared) for name in judged)
    if not any(name in judged and result[name].value for name in telling):
        lacking = "distance to a limit" if of_exposure else "measured Q, C or antenna factor"
        yield Check("comparison", "inconclusive", f"The two have no {lacking} in common.")
    for name in names:
        if name not in (*judged, "f_drift") and not name.endswith(PREDICTED) and _moved(name, before, result, shared):
            yield Check(CHANGE + name, "pass", f"{_went(name, before, result)}.")


def shown_verdict(check: Check) -> str:
    """The word for people. A change that is not judged passes, but is no cause for comfort, so it reads as a note."""
    unjudged = check.name.startswith(CHANGE) and check.name.removeprefix(CHANGE) not in _JUDGED
    return "note" if unjudged and check.verdict == "pass" else check.verdict


def _can_judge(name: str, before: Result, result: Result) -> bool:
    old, new = before[name], result[name]
    return bool(old.value) and new.value is not None and (name != "L_A" or old.basis == new.basis == "measured")


def _judged(name: str, before: Result, result: Result, shared: frozenset[str]) -> Check:
    old, new = before[name], result[name]
    change = float(new) / float(old) - 1
    reach = max(COVERAGE * u_of_change(old, new, shared) / abs(float(old)), _ROUNDING)
    said = _went(name, before, result)
    if abs(change) <= reach:
        return Check(CHANGE + name, "pass", f"{said}, within the {reach:.1%} that the two can tell apart.")
    worse = change * (_JUDGED | _LOADED)[name] >= 0
    said += f", which is clearly {'worse' if worse else 'better'}."
    if abs(change) <= COVERAGE * u_of_change(old, new, frozenset()) / abs(float(old)):
        said += f" Errors that both share cancel, so the two can tell {reach:.1%} apart."
    return Check(CHANGE + name, "fail" if worse else "pass", said)


def _moved(name: str, before: Result, result: Result, shared: frozenset[str]) -> bool:
    old, new = before[name], result[name]
    if old.value is None or new.value is None:
        return within(interval(new), *interval(old)) == "fail"
    least = abs(old.value) * (_ROUNDING if name in _RESONANCES else _WORTH_SHOWING)
    return abs(new.value - old.value) > max(COVERAGE * u_of_change(old, new, shared), least)


def _went(name: str, before: Result, result: Result) -> str:
    old, new = before[name], result[name]
    if old.value is None or new.value is None:
        return f"It was {before.shown(name)}, and is now {result.shown(name)}"
    if term(name).percent:
        return f"It went from {100 * old.value:.4g}% to {100 * new.value:.4g}%"
    said = "It went from " + " to ".join(
        format_value(x, old.unit, 7 if old.unit == "Hz" else 4) for x in (old.value, new.value)
    )
    if name in _RESONANCES:
        step = new.value - old.value
        return f"{said}: {'+' * (step > 0)}{format_value(step, 'Hz', 3)}"
    if old.unit.startswith("dB"):  # A percentage of decibels means nothing.
        return f"{said}: {new.value - old.value:+.2f} dB"
    return f"{said}: {new.value / old.value - 1:+.1%}" if old.value * new.value > 0 else said


def _frequency(result: Result) -> float:
    return abs(result.frequency or 1.0)
