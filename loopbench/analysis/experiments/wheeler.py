"""The Wheeler cap: a closed metal box stops the radiation and leaves the loss, so efficiency = 1 − Q_free/Q_capped.

A close cap lowers the inductance, and only the move of the resonance shows by how much. If the cap takes a tenth of the
inductance and the loop is tuned back, an efficiency of 41 % reads as 38 %, which the uncertainty does not cover.
"""

import math
from typing import Final

from GTC import uncertainty, value

from loopbench.analysis.experiments.experiment import Deduction, MeasuredLoop
from loopbench.errors import InputError, Notice
from loopbench.loop.description import Loop
from loopbench.results.uncertain import Uncertain, given, positive, quantity, rectangular, source
from loopbench.results.verdicts import COVERAGE
from loopbench.theory.metals import METALS
from loopbench.theory.skin import skin_depth
from loopbench.units import Given, format_value, parse_between

_COPPER = METALS["copper"].conductivity

WALLS = {"mesh": Given(13.5, 7.5)} | {
    name: Given(math.sqrt(_COPPER / metal.conductivity)) for name, metal in METALS.items()
}
"""The surface resistance of a cap over that of smooth copper. Galvanised wire mesh has 6 to 21 times as much."""

USUAL_WALLS = Given(1.0, 20.0)
"""The value is that of copper sheet. The limit reaches to the worst mesh."""

_WALL_TOLERANCE = 0.5  # Seams and roughness change a sheet's resistance by about this share.
_MOST_RESISTANCE = 1000.0  # Walls with more than this many times copper's resistance are no cap.
_CURRENT_SHIFT = 0.02  # Limit on the share by which a cap changes the loop's own loss, as it moves the current.
_HIDDEN = 0.03  # Limit on the share of L that a cap takes unseen, because the capacitance that it adds tunes it back.
_SHAPE = 0.5  # Limit on the share by which the wall loss of a box differs from that of a sphere which detunes alike.
_USUAL_RADIUS = 0.45  # In metres. Most loops that fit in a cap are 0.6 to 1.6 m across.
_THINNESS = 4.0  # L/µ₀a for a ring of tube. Only its cube root matters.
_MUCH_DETUNING = 0.05  # Beyond this, the loss law and the walls are most of the budget.
_MOST_DETUNING = 0.3  # No cap that is clear of the loop moves it so far.
_RAISED_LAW, _LOWERED_LAW, _LAW_DOUBT = 1.1, -0.4, 0.5  # The power of f that 1/Q follows: see `wheeler_cap`.
_LINE: Final = "cap walls"

GROUND = Notice(
    "cap-counts-ground",
    "A cap also takes away the loss in the ground and the surroundings, so the efficiency counts that as radiation.",
)
_STAYED = Notice(
    "cap-retuned",
    "The resonance hardly moved under the cap. That is right for a very large cap. If you tuned the loop back, the "
    "efficiency reads too low by more than its interval: sweep both again with the tuning left alone.",
)


def parse_walls(typed: float | str) -> Given:
    """A material's name, or the walls' surface resistance as a multiple of copper's."""
    word = str(typed).strip().lower().replace("aluminum", "aluminium")
    if word in WALLS:
        return WALLS[word]
    try:
        return parse_between(typed, "", "--cap-walls", 0, _MOST_RESISTANCE)
    except InputError as refusal:
        raise InputError(
            refusal.code,
            f"--cap-walls cannot be {typed!r:.60}. Choose from {', '.join(WALLS)}, or give the walls' surface "
            f"resistance as a multiple of copper's, from 0 to {_MOST_RESISTANCE:.0f}, as in 8+-2.",
        ) from None


def wheeler_cap(capped: MeasuredLoop, walls: Given | None, free: MeasuredLoop, loop: Loop) -> Deduction:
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
    power = (_RAISED_LAW if ratio < 1 else _LOWERED_LAW) + source(_LAW_DOUBT, "detuning")
    resistance = given(walls or USUAL_WALLS, _LINE, _WALL_TOLERANCE)
    in_walls = resistance * _copper_wall_loss(value(capped.frequency), 1 - ratio**2, _radius(loop))
    loss = ratio**power * (1 / capped.q0 - in_walls) * (1 + rectangular(_CURRENT_SHIFT, _LINE))
    if value(loss) <= 0:
        message = f"--capped {capped.name}: such walls would lose more than the whole loop does under the cap."
        raise InputError(
            "out-of-range", f"{message} Check --cap-walls and the loop's size, and leave the tuning alone."
        )
    efficiency = 1 - free.q0 * loss
    if value(efficiency) < -COVERAGE * uncertainty(efficiency):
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
    elif abs(ratio - 1) < 2 / value(free.q0):  # The loaded bandwidth of a matched loop.
        notices.append(_STAYED)
    quantities = {"Q_capped": quantity(capped.q0, "", "measured")}
    if value(efficiency) < COVERAGE * uncertainty(efficiency):
        needs = "a cap that raises Q_0 clearly: the radiation is too small a part of the loss"
        advice = "" if walls else " If the cap is of sheet metal, say so with --cap-walls to narrow the bound."
        notices.append(
            Notice("cap-unresolved", f"The cap hardly raised Q_0, so it only bounds the efficiency.{advice}")
        )
        bound = positive(efficiency, "", "measured", needs)
        return Deduction(quantities=quantities | {"efficiency_capped": bound}, notices=tuple(notices))
    return Deduction(radiation_q=free.q0 / efficiency, quantities=quantities, notices=tuple(notices))


def _copper_wall_loss(frequency: float, taken: float, radius: float) -> Uncertain:
    """What copper walls add to 1/Q, where the detuning says that they have `taken` this share of the inductance.

    A sphere of radius b takes the share x = π(a/b)³/2Λ from a ring of radius a and inductance µ₀aΛ, which gives b.
    By Wheeler's incremental inductance rule, walls with a skin depth δ then add 3δx/2b to 1/Q.
    """
    depth, seen = float(skin_depth(frequency, _COPPER)), max(taken, 0.0)
    least, most = (
        1.5 * depth * x * math.pow(2 * _THINNESS * x / math.pi, 1 / 3) / radius for x in (seen, seen + _HIDDEN)
    )
    return ((least + most) / 2 + rectangular((most - least) / 2, _LINE)) * (1 + rectangular(_SHAPE, _LINE))


def _radius(loop: Loop) -> float:
    """About that of a circle with the loop's area."""
    diameter, side, width, height = (loop.given(name) for name in ("diameter", "side", "width", "height"))
    if diameter is not None:
        return float(value(diameter) / 2)
    if side is not None and loop.sides:
        return float(value(side) * math.sqrt(loop.sides / (4 * math.pi * math.tan(math.pi / loop.sides))))
    if width is not None and height is not None:
        return math.sqrt(value(width * height) / math.pi)
    return _USUAL_RADIUS
