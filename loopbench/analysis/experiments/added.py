"""The loop's inductance from how far known capacitors lower its resonance: 1/ω² = L·(C_r + C_added)."""

import math
from collections.abc import Sequence
from itertools import combinations

from GTC import uncertainty, value

from loopbench.analysis.experiments.learned import Learned, Numbers
from loopbench.analysis.loop import Loop
from loopbench.analysis.uncertain import Uncertain, disagree, given, rectangular, source
from loopbench.errors import InputError, Notice
from loopbench.units import Given, format_value

USUAL_LEADS = Given(10e-9, 10e-9)
_TOLERANCE = 0.05
_LEAD_TOLERANCE = 0.3
_STRAY = 0.2e-12  # Limit on what the part's body and the loop's own, slightly varying capacitance add.


def added_capacitors(parts: Sequence[tuple[Given, Numbers]], leads: Given | None, main: Numbers, _: Loop) -> Learned:
    """Each part was put across the tuning capacitor alone, with the tuning left as in the main sweep."""
    each = [_inductance(main, *part, leads or USUAL_LEADS) for part in parts]
    weights = [uncertainty(inductance) ** -2 for inductance in each]
    mean = sum(weight * inductance for weight, inductance in zip(weights, each, strict=True)) / sum(weights)
    notices = []
    if any(disagree(a, b) for a, b in combinations(each, 2)):
        values = [value(inductance) for inductance in each]
        mean += source((max(values) - min(values)) / 2, "added capacitors disagree")
        listed = ", ".join(
            f"{format_value(x, 'H', 3)} from {part[1].name}" for x, part in zip(values, parts, strict=True)
        )
        message = f"The added capacitors disagree: {listed}. Check their values, and that the tuning was not touched."
        notices.append(Notice("added-disagree", message))
    if main.inductance is not None and disagree(mean, main.inductance):
        said = " but ".join(format_value(value(x), "H", 3) for x in (mean, main.inductance))
        message = f"The inductance is {said} by the sweep alone. Check the added capacitor's value, and --circuit."
        notices.append(Notice("inductance-disagrees", message))
    return Learned(inductance=mean, notices=tuple(notices))


def _inductance(main: Numbers, typed: Given, second: Numbers, leads: Given) -> Uncertain:
    if "bare" in (main.circuit, second.circuit):
        name = main.name if main.circuit == "bare" else second.name
        raise InputError("not-a-pair", f"--added needs a resonance in both sweeps, and {name} shows none.")
    before, after = (2 * math.pi * each.frequency for each in (main, second))
    change = after**-2 - before**-2
    if value(change) < 4 * uncertainty(change):
        one, other = (format_value(value(each.frequency), "Hz", 6) for each in (main, second))
        cause = "raised" if value(change) < -uncertainty(change) else "hardly moved"
        raise InputError(
            "not-a-pair",
            f"--added {second.name}: the capacitor {cause} the resonance, from {one} to {other}, and must lower it "
            "clearly. Check which file is which, leave the tuning alone, and add about as much as tunes the loop.",
        )
    part = given(typed, "added capacitor", _TOLERANCE) + rectangular(_STRAY, "stray capacitance")
    rise = after**2 * given(leads, "added leads", _LEAD_TOLERANCE) * part
    if not (0 < value(rise) + 1e-12 < 0.3 and 1e-9 < value(change / part) < 1):
        message = f"--added {format_value(typed.value, 'F')} cannot be right for {second.name}."
        raise InputError("out-of-range", f"{message} Check its unit, as in 100pF, and --added-leads.")
    return change * (1 - rise) / part
