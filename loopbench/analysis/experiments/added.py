"""The loop's inductance from how far known capacitors lower its resonance: 1/ω² = L·(C_r + C_added).

Leads affect a large part more than a small one, so several parts on the same leads give the leads' inductance too.
That tells little if the loop's reactance is over about 250 Ω, because the leads' capacitance then hides the difference.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Final

import numpy as np
from GTC import get_covariance, uncertainty, value, variance

from loopbench.analysis.experiments.experiment import Deduction, MeasuredLoop
from loopbench.errors import InputError, Notice
from loopbench.loop.description import Loop
from loopbench.results.uncertain import ONE_SIDED_95, Uncertain, disagree, given, quantity, rectangular, source
from loopbench.units import Given, format_value

USUAL_LEADS = Given(10e-9, 190e-9)
"""The value is that of a part's own short leads. The limit reaches to 200 nH, which is 25 cm of clip lead."""

CLIP_LEADS = Given(120e-9, 100e-9)
"""What is assumed instead, once the parts have shown that their leads are not short."""

_TOLERANCE = 0.05  # The usual grade of a mica or C0G capacitor.
_LEAD_TOLERANCE = 0.3  # How well a ruler gives the inductance of a lead.
_STRAY = 0.2e-12  # Limit on what the part's body and the loop's own, slightly varying capacitance add.
_LEAD_IMPEDANCE = 450.0  # Two loose wires are a line of about this Z, so C = L/Z². That is taken as within 100 %.
_RELAID = 0.1  # Limit on the share by which the leads' inductance changes when they are clipped to another part.
_MOST_RISE = 0.3  # Leads that raise the part's apparent value by more than this share point to a wrong unit.
_CLEAR_SHIFT = 4  # Standard uncertainties by which the resonance must fall, for its shift to be divided by.
_LEAST_LOOP, _MOST_LOOP = 1e-9, 1.0  # In henries. An inductance outside these points to a wrong unit.
_LEADS: Final = "added leads"

_ASSUMED = Notice(
    "added-leads-assumed",
    "L_A is stated for an added capacitor on short leads, and most of its interval allows for clip leads, with which "
    "it reads high. Give their inductance with --added-leads: about 8 nH for each centimetre of wire, both leads "
    "together.",
)


@dataclass(frozen=True)
class _Part:
    """What one part says of the loop's inductance.

    `apparent` is that inductance if the leads are ignored. It is too high by `per_henry` times their inductance, and
    by `per_farad` times their capacitance.
    """

    name: str
    apparent: Uncertain
    per_henry: float
    per_farad: float


def added_capacitors(
    parts: Sequence[tuple[Given, MeasuredLoop]], leads: Given | None, main: MeasuredLoop, _: Loop
) -> Deduction:
    """Each part was put across the tuning capacitor alone, on the same leads, with the tuning left as it was."""
    readings = [_read(main, *part, (leads or USUAL_LEADS).value) for part in parts]
    leads = leads or (CLIP_LEADS if _show_long_leads(readings) else None)
    assumed = given(leads or USUAL_LEADS, _LEADS, _LEAD_TOLERANCE)
    each = _without_leads(readings, assumed, assumed)
    notices = []
    if any(disagree(a, b) for a, b in combinations(each, 2)):
        values = [value(inductance) for inductance in each]
        mean = sum(each) / len(each) + source((max(values) - min(values)) / 2, "added capacitors disagree")
        listed = ", ".join(
            f"{format_value(x, 'H', 3)} from {part.name}" for x, part in zip(values, readings, strict=True)
        )
        advice = "Check their values, that they were on the same leads, and that the tuning was not touched."
        notices.append(Notice("added-disagree", f"The added capacitors disagree: {listed}. {advice}"))
    else:
        # The errors that grow with the leads are sized again, by what a first fit says of their length.
        likely = _fit(each, assumed)[1]
        mean = _fit(_without_leads(readings, assumed, likely), assumed)[0]
    if leads is None and next(iter(quantity(mean, "H", "measured").budget)) == _LEADS:
        notices.append(_ASSUMED)
    if main.inductance is not None and disagree(mean, main.inductance):
        said = " but ".join(format_value(value(x), "H", 3) for x in (mean, main.inductance))
        message = f"The inductance is {said} by the sweep alone. Check the added capacitor's value, and --circuit."
        notices.append(Notice("inductance-disagrees", message))
    return Deduction(inductance=mean, notices=tuple(notices))


def _read(main: MeasuredLoop, typed: Given, second: MeasuredLoop, leads: float) -> _Part:
    """Behind leads of inductance l, a capacitor C acts as C/(1 − ω²lC), so that L = Δ(1/ω²)/C − l·ω²·Δ(1/ω²)."""
    if not (main.tuned and second.tuned):
        name = second.name if main.tuned else main.name
        raise InputError("not-a-pair", f"--added needs a resonance in both sweeps, and {name} shows none.")
    before, after = (2 * math.pi * each.frequency for each in (main, second))
    change = after**-2 - before**-2
    if value(change) < _CLEAR_SHIFT * uncertainty(change):
        one, other = (format_value(value(each.frequency), "Hz", 6) for each in (main, second))
        cause = "raised" if value(change) < -uncertainty(change) else "hardly moved"
        raise InputError(
            "not-a-pair",
            f"--added {second.name}: the capacitor {cause} the resonance, from {one} to {other}, and must lower it "
            "clearly. Check which file is which, leave the tuning alone, and add about as much as tunes the loop.",
        )
    part = given(typed, "added capacitor", _TOLERANCE) + rectangular(_STRAY, "stray capacitance")
    apparent = change / part
    if not (value(after) ** 2 * leads * typed.value < _MOST_RISE and _LEAST_LOOP < value(apparent) < _MOST_LOOP):
        message = f"--added {format_value(typed.value, 'F')} cannot be right for {second.name}."
        raise InputError("out-of-range", f"{message} Check its unit, as in 100pF, and --added-leads.")
    return _Part(second.name, apparent, value(after**2 * change), value(apparent) / typed.value)


def _show_long_leads(parts: Sequence[_Part]) -> bool:
    """Whether the parts differ as long leads make them, and by more than short ones and their tolerances could."""
    unknown = given(USUAL_LEADS, _LEADS, _LEAD_TOLERANCE)
    fitted = _fit(_without_leads(parts, unknown, USUAL_LEADS.value), unknown)[1]
    return bool(value(fitted) - 2 * USUAL_LEADS.value > ONE_SIDED_95 * uncertainty(fitted))


def _without_leads(parts: Sequence[_Part], leads: Uncertain, likely: Uncertain) -> list[Uncertain]:
    """The loop's inductance by each part. The errors that grow with the leads are sized for `likely` ones."""
    size = math.hypot(value(likely), uncertainty(likely))
    capacitance = (leads + rectangular(size, _LEADS)) / _LEAD_IMPEDANCE**2
    relaid = _RELAID * size if len(parts) > 1 else 0.0
    return [
        part.apparent - part.per_henry * (leads + rectangular(relaid, _LEADS)) - part.per_farad * capacitance
        for part in parts
    ]


def _fit(each: Sequence[Uncertain], leads: Uncertain) -> tuple[Uncertain, Uncertain]:
    """The loop's inductance and the leads', by generalised least squares, given that all of `each` are one value.

    The leads move parts of different sizes by different amounts, so the differences between the parts measure them.
    """
    differences = [other - each[0] for other in each[1:]]
    if not differences:
        return each[0], leads
    covariance = np.array([[get_covariance(a, b) for b in differences] for a in differences])

    def adjusted(x: Uncertain) -> Uncertain:
        gains = np.linalg.solve(covariance, [get_covariance(x, difference) for difference in differences])
        return x - sum(float(gain) * difference for gain, difference in zip(gains, differences, strict=True))

    inductance, fitted = adjusted(each[0]), adjusted(leads)
    if (negative := value(fitted)) < 0:
        # Leads cannot have less than no inductance, so the best fit that is possible has none.
        return inductance - negative * get_covariance(inductance, fitted) / variance(fitted), fitted - negative
    return inductance, fitted
