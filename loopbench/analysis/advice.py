"""The one thing most worth improving, decided from a result alone.

Each remedy is a step that a builder can take: match the feed, or halve one loss. The one that gains most is chosen.
Where the losses cannot be compared yet, the advice is the measurement that is missing.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Final, NamedTuple

from loopbench.bands import BANDS
from loopbench.errors import Notice
from loopbench.formats.rounding import finite, format_number
from loopbench.options.shared import POWER
from loopbench.results.readback import LOSES_TOO_LITTLE, per_cent, warns
from loopbench.results.result import Result
from loopbench.results.verdicts import COVERAGE, interval

IMPROVE: Final = "improve"

_USUAL_POWER = POWER.read(POWER.default).value  # A result holds at this power unless another was asked for.
_LEAST_TO_TRANSMIT = 1e-4  # Even on 160 m, a transmitting loop of 1 m is several times as efficient as this.
_TOP_OF_MEDIUM_WAVE = 1.71e6
_WORTHWHILE_DB = 0.2  # A smaller gain is under 5 % of the power.
_PLAIN_MISMATCH_DB = 0.5  # An SWR of 2 loses this much, and is worth mending before anything else is known.
_USUAL_CAPACITOR_Q = 2000  # A good air capacitor, which shows how much a loss that was left out may matter.
_FEEDS = frozenset({"feed_diameter", "feed_turns", "matching_capacitor"})

_LOSSES = {
    "R_conductor": ("The conductor takes", "One twice as thick"),
    "R_capacitor": ("The capacitor takes", "One with twice the Q"),
    "R_capacitor_like": ("A loss that behaves like the capacitor's takes", "A capacitor with twice the Q"),
    "R_core": ("The core takes", "A ferrite with half the loss at this frequency"),
    "R_extra": ("The joints and surroundings take", "Halving that loss"),
    "R_unexplained": ("Unexplained loss, as in joints and surroundings, takes", "Halving that loss"),
    "R_excess": ("The capacitor, joints and surroundings take", "Halving that loss"),
}


class _Remedy(NamedTuple):
    gain_db: float
    words: str


def advised(result: Result) -> Result:
    """The result with its `improve` advice, where there is any to give."""
    if needs_no_match(result):
        result = replace(result, advice=tuple(each for each in result.advice if each.code != "match"))
    if receives_only(result):  # Its figures on transmit are not shown, and nobody asked for their power.
        result = replace(result, warnings=tuple(each for each in result.warnings if each.code != "core-saturates"))
    if arcing := _over_rating(result):
        result = replace(result, warnings=(arcing, *result.warnings))
    # Where the noise margin is known, it decides what is worth improving, and has words of its own.
    words = "" if result.shown("noise_margin_db") else _most_worth_improving(result)
    others = tuple(each for each in result.advice if each.code != IMPROVE)
    return replace(result, advice=(*others, Notice(IMPROVE, words))) if words else result


def _over_rating(result: Result) -> Notice | None:
    """A warning, unless the capacitor stands the power over the whole 95 % interval, or nothing is known of that."""
    power = _value(result, "power")
    if power is None or not result.shown("power_max") or power <= (stands := interval(result["power_max"]))[0]:
        return None
    passes = "passes" if power > stands[1] else "may pass"
    at = result.shown("power") + " and the best possible Q" * result.is_best_possible
    return Notice(
        "over-rating",
        f"At {at}, the capacitor's voltage {passes} its rating, so it may arc. Keep well below the most power for the "
        "rating, or use a capacitor that stands more.",
    )


def with_power_asked(result: Result) -> Result:
    """For a caller who knows that the power was typed. A result cannot tell a typed 100 W from the default."""
    power = _value(result, "power")
    if result.kind not in ("loop", "coil", "prediction") or power is None or not receives_only(result):
        return result
    said = (
        f"This is shown as a receiving loop, because {result.shown('power')} is also the default. To see it on "
        "transmit, give any other --power."
    )
    notice = Notice("option-unused", said)
    if (most := _value(result, "power_saturation")) is not None and most < power:
        danger = (
            f"On transmit, the core may saturate from about {format_number(most, 'W', 2)}, and gets hot at far less."
        )
        notice = Notice("core-saturates", f"{danger} {said}")
    return replace(result, warnings=(notice, *result.warnings))


def receives_only(result: Result) -> bool:
    """Whether its receiver, its frequency or its efficiency marks a receiving loop, and no power was asked for."""
    if _value(result, "power") not in (None, _USUAL_POWER) or "power_max" in result:
        return False
    if "noise_margin_db" in result:
        return True
    efficiency = _value(result, "efficiency")
    if _below_transmitting_bands(result.frequency) and (efficiency is None or result.loop.get("turns", "1") != "1"):
        return True
    if efficiency is not None:
        return efficiency < _LEAST_TO_TRANSMIT
    return bool(result.shown("mu_eff") or result.shown("inductance_ratio") or "rod_length" in result.loop)


def _below_transmitting_bands(frequency: float | None) -> bool:
    """Whether it lies among the broadcast stations, time signals and tags below 160 m, and in no amateur band."""
    if frequency is None or frequency > _TOP_OF_MEDIUM_WAVE:
        return False
    return not any(low <= frequency <= high for low, high in BANDS.values())


def needs_no_match(result: Result) -> bool:
    """Whether it only receives, and no feed was described. Its link to the analyser is then only for measuring."""
    return receives_only(result) and _FEEDS.isdisjoint(name.replace("-", "_") for name in result.loop)


def _most_worth_improving(result: Result) -> str:
    if built := _as_built(result):
        return built
    match = None if needs_no_match(result) else _matching(result)
    if missing := _missing(result):
        return match.words if match and match.gain_db > _PLAIN_MISMATCH_DB else missing
    best = max(filter(None, (match, *_halvings(result))), default=None)
    if best is None:
        return ""
    if best.gain_db < _WORTHWHILE_DB:
        return f"Little is left to gain: neither a better match nor halving a loss would add {_WORTHWHILE_DB} dB."
    return best.words


def _as_built(result: Result) -> str:
    """For a prediction of the built loop, which knows only the sum of the losses beyond the conductor's."""
    best, built, efficiency = (_value(result, name) for name in ("Q_0", "Q_built", "efficiency"))
    if not (best and built and efficiency):
        return ""
    elsewhere, conductor = 1 - built / best, (1 - efficiency) * built / best
    culprit, remedy = _LOSSES["R_excess" if elsewhere > conductor else "R_conductor"]
    share = max(elsewhere, conductor)
    gain = _decibels(-10 * math.log10(1 - share / 2))
    words = f"{culprit} about {per_cent(share)} of the power. {remedy} would gain {gain}."
    return words + " Once it is built, give its Q on one band as --measured." * (result["Q_built"].basis != "mixed")


def _missing(result: Result) -> str:
    """What must be measured or given before the losses can be compared, or nothing."""
    if warns(result, "loss-below-ground"):
        return "Check the height and the soil first, because the loop loses less than this ground would make it."
    if warns(result, *LOSES_TOO_LITTLE):
        return "Check the loop's size and the calibration first, because it seems to lose less than it must."
    if result.circuit == "bare" and warns(result, "loss-unresolved"):
        return ""  # The warning has said what a coil's Q needs, and its owner may want only the inductance.
    for name, what in (("Q_0", "The loop's Q"), ("R_conductor", "Where the power goes"), ("R_l", "The loss")):
        if name in result and _value(result, name) is None:
            return f"{what} is not known yet. That needs {(result[name].needs or 'a better sweep').rstrip('.')}."
    if warns(result, "no-core-loss"):
        return "Find the core's loss first. Until it is counted, the losses cannot be compared."
    q = _value(result, "Q_0")
    if q and warns(result, "no-extra-loss") and not {"R_capacitor", "R_extra"}.intersection(result):
        cost = _decibels(10 * math.log10(1 + q / _USUAL_CAPACITOR_Q))
        return f"Find the capacitor's Q, and give it as --capacitor-q. One of {_USUAL_CAPACITOR_Q} costs about {cost}."
    return ""


def _matching(result: Result) -> _Remedy | None:
    swr = _value(result, "swr_min")
    if swr is None or swr <= 1:
        return None
    accepted = 4 * swr / (swr + 1) ** 2
    gain = -10 * math.log10(accepted)
    fact = f"The mismatch turns back {per_cent(1 - accepted)} of the power."
    return _Remedy(gain, f"{fact} Matching the feed would gain {_decibels(gain)}.")


def _halvings(result: Result) -> Iterator[_Remedy]:
    """What halving each loss gains once the feed is matched again. A loss must stand clear of its uncertainty."""
    total, efficiency = _value(result, "R_total"), _value(result, "efficiency")
    split = _value(result, "R_unexplained") is not None  # A budget across bands has taken R_excess apart.
    sky = _value(result, "sky_efficiency")
    if total and result.kind == "prediction":  # Only a measured R_total includes the ground's resistance.
        total += _value(result, "R_ground") or 0.0
    for name, (culprit, remedy) in _LOSSES.items():
        loss = _value(result, name)
        if not total or loss is None or loss <= COVERAGE * (result[name].u or 0) or (split and name == "R_excess"):
            continue
        share = min(loss / total, 1.0)
        factor = 1 / (1 - share / 2)
        gain = 10 * math.log10(factor)
        words = f"{culprit} {per_cent(share)} of the power. {remedy} would gain {_decibels(gain)}"
        if sky and sky >= _LEAST_TO_TRANSMIT:
            words += f", and {per_cent(sky * factor)} would reach the sky"
        elif efficiency and efficiency >= _LEAST_TO_TRANSMIT:
            words += f", for an efficiency of {per_cent(efficiency * factor)} in free space"
        yield _Remedy(gain, f"{words}.")


def _value(result: Result, name: str) -> float | None:
    value = result[name].value if name in result else None
    return value if finite(value) else None


def _decibels(gain: float) -> str:
    return f"{gain:.1f} dB"
