"""What has moved since an earlier measurement, and whether that is for the worse."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from loopbench.results.glossary import PREDICTED, grouped, measured, term
from loopbench.results.result import Check, Result
from loopbench.results.shared_errors import shared_lines, u_of_change, what_would_tell
from loopbench.results.verdicts import COVERAGE, interval, within
from loopbench.units import format_value

Trend = Literal["better", "worse", "cannot tell"]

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
# Q is ωL/R, and no part of R rises faster than radiation, as f⁴. So retuning a sound loop moves its Q as f⁻³ at most.
_STEEPEST = {"Q_0": 3, "Q_L": 3}
# Decibels of power for a tenfold rise. A matched loop's efficiency is Q_0/Q_rad. The others are ratios of volts.
_POWER: dict[str, tuple[int, Literal["radiated", "received"]]] = {
    "Q_0": (10, "radiated"),
    "Q_L": (20, "received"),
    "antenna_factor": (-20, "received"),
}
_ROUNDING = 1e-7  # A smaller relative change is rounding error.
_WORTH_SHOWING = 1e-3  # A smaller relative change is shown only for a resonant frequency.


@dataclass(frozen=True)
class PowerChange:
    """What a comparison means for the signal. `db` is the change in `of` power, with the standard uncertainty `u_db`.

    Both are None where the two results do not give it. `reason` says what would tell, or what else went wrong.
    """

    verdict: Trend
    db: float | None = None
    u_db: float | None = None
    of: Literal["radiated", "received"] = "radiated"
    reason: str = ""


class _Judgement(NamedTuple):
    """The relative change of one quantity, with its standard uncertainty and the part of that due to retuning."""

    name: str
    change: float
    u: float
    u_retuning: float

    @property
    def reach(self) -> float:
        return max(COVERAGE * self.u, _ROUNDING)

    @property
    def trend(self) -> Trend:
        if abs(self.change) <= self.reach:
            return "cannot tell"
        return "worse" if self.change * (_JUDGED | _LOADED)[self.name] >= 0 else "better"


class _Comparison(NamedTuple):
    """`lacking` says why it is inconclusive, if it is. Results that are too far `apart` in frequency get no further."""

    judged: Sequence[_Judgement] = ()
    shared: frozenset[str] = frozenset()
    lacking: str = ""
    apart: bool = False


def changes(result: Result, earlier: Sequence[Result]) -> Iterator[Check]:
    """Against the earlier result nearest in frequency. A change fails where all its interval is for the worse.

    Whatever else has moved follows as a check that passes, since a loop that was retuned is no worse for it.
    """
    if not earlier:
        return
    before = min(earlier, key=lambda each: _detuning(each, result))
    judged, shared, lacking, apart = _compared(before, result)
    yield from (_check(each, before, result) for each in judged)
    if lacking:
        yield Check("comparison", "inconclusive", lacking)
    done = {"f_drift", *(each.name for each in judged)}
    for name in () if apart else (name for group in grouped(list(result)).values() for name in group):
        if (
            name in before
            and name not in done
            and not name.endswith(PREDICTED)
            and _moved(name, before, result, shared)
        ):
            yield Check(CHANGE + name, "pass", f"{_went(name, before, result)}.")


def power_change(before: Result, result: Result) -> PowerChange:
    """The same comparison as `changes`, in decibels. It is "worse" exactly where one of those checks fails."""
    judged, shared, lacking, apart = _compared(before, result)
    worse = [each for each in judged if each.trend == "worse"]
    power = next((each for name in _POWER for each in judged if each.name == name and each.change > -1), None)
    if worse and (power not in worse or any(each.name == "L_A" for each in worse)):
        name = next(each.name for each in worse if each is not power)  # The power no longer follows from one ratio.
        return PowerChange("worse", reason=f"{term(name).label} has changed. {_went(name, before, result)}.")
    if power is None:
        needs = (each["Q_0"].needs for each in (result, before) if "Q_0" in each and not apart)
        need = next((f" Q needs {each.rstrip('.')}." for each in needs if each), "")
        return PowerChange("cannot tell", reason=(lacking or "The two have no measured Q in common.") + need)
    decibels, of = _POWER[power.name]
    db, u_db = decibels * math.log10(1 + power.change), abs(decibels) / math.log(10) * power.u / (1 + power.change)
    reason = _would_tell(power, before, result, shared) if power.trend == "cannot tell" else ""
    return PowerChange(power.trend, db, u_db, of, reason)


def near_enough(one: float, other: float) -> bool:
    """Whether results at these two frequencies may be compared."""
    return abs(math.log(one / other)) <= _SAME_BAND


def shown_verdict(check: Check) -> str:
    """The word for people. A change that is not judged passes, but is no cause for comfort, so it reads as a note."""
    unjudged = check.name.startswith(CHANGE) and check.name.removeprefix(CHANGE) not in _JUDGED
    return "note" if unjudged and check.verdict == "pass" else check.verdict


def _compared(before: Result, result: Result) -> _Comparison:
    """The one rule, for `--compare` and for a logbook."""
    if not near_enough(_frequency(before), _frequency(result)):
        at = " and this one at ".join(format_value(_frequency(each), "Hz") for each in (before, result))
        return _Comparison(lacking=f"The earlier measurement was at {at}. Measure at the same frequency.", apart=True)
    shared = shared_lines(before, result)
    of_exposure = result.kind == "exposure"
    watched, telling = (_DISTANCES, tuple(_DISTANCES)) if of_exposure else (_WATCHED, _TELLING)
    if result.is_only_loaded and before.is_only_loaded:  # The same set-up is taken to load both.
        watched, telling = watched | _LOADED, (*telling, *_LOADED)
    judged = [_judged(name, before, result, shared) for name in watched if _can_judge(name, before, result)]
    if any(each.name in telling and result[each.name].value for each in judged):
        return _Comparison(judged, shared)
    lacking = "distance to a limit" if of_exposure else "measured Q, C or antenna factor"
    return _Comparison(judged, shared, f"The two have no {lacking} in common.")


def _can_judge(name: str, before: Result, result: Result) -> bool:
    if name not in before or name not in result:
        return False
    old, new = before[name], result[name]
    return bool(old.value) and new.value is not None and (name != "L_A" or old.basis == new.basis == "measured")


def _judged(name: str, before: Result, result: Result, shared: frozenset[str]) -> _Judgement:
    old, new = before[name], result[name]
    retuning = _STEEPEST.get(name, 0) * _detuning(before, result) / COVERAGE
    u = math.hypot(u_of_change(old, new, shared) / abs(float(old)), retuning)
    return _Judgement(name, float(new) / float(old) - 1, u, retuning)


def _check(judged: _Judgement, before: Result, result: Result) -> Check:
    name, reach = judged.name, judged.reach
    said = _went(name, before, result)
    if judged.trend == "cannot tell":
        retuned = " Retuning can move it that far." * _mostly_retuning(judged)
        return Check(CHANGE + name, "pass", f"{said}, within the {reach:.1%} that the two can tell apart.{retuned}")
    said += f", which is clearly {judged.trend}."
    if _judged(name, before, result, frozenset()).trend == "cannot tell":
        said += f" Errors that both share cancel, so the two can tell {reach:.1%} apart."
    return Check(CHANGE + name, "fail" if judged.trend == "worse" else "pass", said)


def _mostly_retuning(judged: _Judgement) -> bool:
    return 2 * judged.u_retuning**2 > judged.u**2


def _would_tell(judged: _Judgement, before: Result, result: Result, shared: frozenset[str]) -> str:
    """The step that takes away the largest part of the uncertainty of the change."""
    if _mostly_retuning(judged):
        at = format_value(_frequency(before), "Hz", 5)
        return f"Retuning alone can move Q this far. To tell, tune the loop to {at} again and measure."
    return what_would_tell(before[judged.name], result[judged.name], shared)


def _detuning(before: Result, result: Result) -> float:
    return abs(math.log(_frequency(before) / _frequency(result)))


def _moved(name: str, before: Result, result: Result, shared: frozenset[str]) -> bool:
    old, new = before[name], result[name]
    if old.value is None or new.value is None:
        return within(interval(new), *interval(old)) == "fail"
    least = abs(old.value) * (_ROUNDING if name in _RESONANCES else _WORTH_SHOWING)
    return abs(new.value - old.value) > max(COVERAGE * u_of_change(old, new, shared), least)


def _went(name: str, before: Result, result: Result) -> str:
    old, new = before[name], result[name]
    if old.value is None or new.value is None:
        then, now = (each.shown(name) and measured(name, each.shown(name)) for each in (before, result))
        return f"It was {then}, and is now {now}"
    if term(name).percent:
        return f"It went from {100 * old.value:.4g}% to {100 * new.value:.4g}%"
    said = "It went from " + " to ".join(
        format_value(x, old.unit, 7 if old.unit == "Hz" else 4) for x in (old.value, new.value)
    )
    said = measured(name, said)
    if name in _RESONANCES:
        step = new.value - old.value
        return f"{said}: {'+' * (step > 0)}{format_value(step, 'Hz', 3)}"
    if old.unit.startswith("dB"):  # A percentage of decibels means nothing.
        return f"{said}: {new.value - old.value:+.2f} dB"
    return f"{said}: {new.value / old.value - 1:+.1%}" if old.value * new.value > 0 else said


def _frequency(result: Result) -> float:
    return abs(result.frequency or 1.0)
