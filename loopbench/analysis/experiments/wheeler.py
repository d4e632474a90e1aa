"""The Wheeler cap: a closed metal box stops the radiation and leaves the loss, so efficiency = 1 − Q_free/Q_capped."""

import math

from GTC import uncertainty, value

from loopbench.analysis.experiments.learned import Learned, Numbers
from loopbench.analysis.loop import Loop
from loopbench.analysis.uncertain import positive, quantity, rectangular, source
from loopbench.errors import InputError, Notice
from loopbench.units import format_value

_WALLS = 0.02  # Limit on what the cap's walls change the loss, as a share of it.
_MUCH_DETUNING, _MOST_DETUNING = 0.05, 0.3

GROUND = Notice(
    "cap-counts-ground",
    "A cap also takes away the loss in the ground and the surroundings, so the efficiency counts that as radiation.",
)
_STAYED = Notice(
    "cap-retuned",
    "The resonance hardly moved under the cap. That is right for a very large cap. If you tuned the loop back, the "
    "efficiency reads too low by more than its interval: sweep both again with the tuning left alone.",
)


def wheeler_cap(capped: Numbers, free: Numbers, _: Loop) -> Learned:
    """The tuning is left alone, and the cap's loss is referred back to the free loop's frequency.

    A cap that raises the frequency has lowered L. The conductor's share of 1/Q then goes as f^1.5, and the capacitor's
    stays. One that lowers it has added capacitance, and the conductor's share goes as f^−0.5. A resonance that has
    stayed within a bandwidth may have been tuned back, which hides what the cap took from L, and so from Q.
    """
    if free.q0 is None or capped.q0 is None:
        name = free.name if free.q0 is None else capped.name
        raise InputError("not-a-pair", f"--capped needs Q_0 from both sweeps, and {name} does not resolve it.")
    ratio = value(free.frequency) / value(capped.frequency)
    moved = " to ".join(format_value(value(each.frequency), "Hz", 5) for each in (free, capped))
    if abs(math.log(ratio)) > _MOST_DETUNING:
        message = f"--capped {capped.name}: the resonance went from {moved}, too far for the same loop and tuning."
        raise InputError("not-a-pair", f"{message} Check the files, or use a larger cap.")
    power = (1.1 if ratio < 1 else -0.4) + source(0.5, "detuning")
    loss = ratio**power / capped.q0 * (1 + rectangular(_WALLS, "cap walls"))
    efficiency = 1 - free.q0 * loss
    if value(efficiency) < -2 * uncertainty(efficiency):
        raise InputError(
            "not-a-pair",
            f"--capped {capped.name}: the cap lowered Q_0 from {value(free.q0):.0f} to {value(capped.q0):.0f}, and "
            "must raise it. Check which file is which, and leave the tuning alone. The cap must be closed, well "
            "bonded, and clear of the loop.",
        )
    notices = [GROUND]
    if abs(ratio - 1) > _MUCH_DETUNING:
        message = f"The cap moved the resonance from {moved}. That is allowed for, but a larger cap would be better."
        notices.append(Notice("cap-detunes", message))
    elif abs(ratio - 1) < 2 / value(free.q0):
        notices.append(_STAYED)
    quantities = {"Q_capped": quantity(capped.q0, "", "measured")}
    if value(efficiency) < 2 * uncertainty(efficiency):
        needs = "a cap that raises Q_0 clearly: the radiation is too small a part of the loss"
        notices.append(Notice("cap-unresolved", "The cap hardly raised Q_0, so it only bounds the efficiency."))
        bound = positive(efficiency, "", "measured", needs)
        return Learned(quantities=quantities | {"efficiency_capped": bound}, notices=tuple(notices))
    return Learned(radiation_q=free.q0 / efficiency, quantities=quantities, notices=tuple(notices))
