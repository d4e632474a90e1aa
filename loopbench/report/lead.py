"""What every display leads with: a few rounded numbers, and what to do next. All of it is plain text."""

import math
from collections.abc import Sequence

from loopbench.analysis.advice import IMPROVE, receives_only
from loopbench.formats.rounding import finite, format_number
from loopbench.report import summary
from loopbench.results.glossary import AS_BUILT
from loopbench.results.result import Result

_TOPICS = {AS_BUILT: "As built", "match": "Match", IMPROVE: "To improve"}
_MOST_SENTENCES = 4  # On one topic. More would push the table off the screen.


def headlines(result: Result) -> list[tuple[str, str]]:
    """Labels and values, such as ("Unloaded Q", "998"). The full table has their uncertainties."""
    return list(result.lead(as_shown=True).items())


def advice(outcomes: Sequence[summary.Outcome]) -> list[tuple[str, str]]:
    """Topics and their sentences: the capacitor that a prediction needs, the match, and what to improve.

    Of several results, only the least efficient says what to improve, and a sentence that all of them share stands for
    its whole topic. A sentence that holds for just some starts with their names.
    """
    results = summary.only_results(outcomes)
    lines = [("Capacitor", words)] if summary.is_prediction(outcomes) and (words := capacitor_to_buy(results)) else []
    for code in sorted({each.code for result in results for each in result.advice}, key=lambda c: (c == IMPROVE, c)):
        topic = _TOPICS.get(code, code.replace("-", " ").capitalize())
        if code == "ground" and any(result.shown("Q_built") for result in results):
            topic += ", at best"  # The ground's share is worked out at Q_0.
        lines += [(topic, sentence) for sentence in _sentences(outcomes, code)]
    return sorted(lines, key=lambda line: line[0] != _TOPICS[AS_BUILT])  # It explains the numbers just above.


def _sentences(outcomes: Sequence[summary.Outcome], code: str) -> list[str]:
    results = summary.only_results(outcomes)
    weakest = min(results, key=_efficiency)
    said: dict[str, list[str]] = {}
    for name, outcome in zip(summary.short_names(outcomes), outcomes, strict=True):
        for notice in outcome.advice if isinstance(outcome, Result) else ():
            if notice.code == code and (code != IMPROVE or outcome is weakest):
                said.setdefault(notice.message, []).append(name)
    if shared := [message for message, names in said.items() if len(names) == len(results) or code == AS_BUILT]:
        return shared
    if len(said) > _MOST_SENTENCES:
        return ["It differs from one result to the next. The report and the JSON have it for each."]
    return [f"{', '.join(dict.fromkeys(names))}: {message}" for message, names in said.items()]


def capacitor_to_buy(results: Sequence[Result]) -> str:
    """The range and the rating that cover every predicted frequency, with two standard uncertainties to spare."""
    tuned = [result for result in results if "C_tune" in result and finite(result["C_tune"].value)]
    if not tuned:
        return ""

    def reach(name: str, sign: int) -> list[float]:
        known = [result[name] for result in tuned]
        return [q.value + 2 * sign * (q.u or 0) for q in known if q.value is not None]

    low, high = (format_number(c, "F", 3) for c in (min(reach("C_tune", -1)), max(reach("C_tune", 1))))
    duties = [] if "f_min" in tuned[0] else [f"cover {low} to {high}"]  # With f_min, its range was given.
    if (volts := reach("V_c", 1)) and not all(map(receives_only, tuned)):
        volts_text, amperes = format_number(max(volts), "V", 2), format_number(max(reach("I_loop", 1)), "A", 2)
        duties.append(f"stand {volts_text} peak and {amperes} RMS at {tuned[0].shown('power')}")
    rest = "" if len(tuned) == len(results) else " It leaves out the frequencies that a capacitor may not tune."
    return f"The capacitor should {', and '.join(duties)}. That spans the 95 % intervals.{rest}" if duties else ""


def _efficiency(result: Result) -> float:
    value = result["efficiency"].value if "efficiency" in result else None
    return value if finite(value) else math.inf
