"""The own capacitance of a winding of several layers, in air or on a core, whose order of turns is not known."""

import math
from typing import Final

from GTC import uncertainty, value

from loopbench.errors import Notice
from loopbench.results.uncertain import Uncertain, source
from loopbench.theory.constants import EPSILON_0

_ENAMELLED = 1.1  # The least pitch over the bare wire's diameter.
_PERMITTIVITY = 2.5  # The most that the field between the turns sees, in enamel, paper or varnish.
_DISORDER = 1.5  # The most by which turns that nestle, or sink into a lower layer, raise the capacitance.

WOUND_IN_LAYERS: Final = Notice(
    "winding-capacitance",
    "The own capacitance of several layers depends on how they were wound, so C_self has a wide interval. It is least "
    "for a winding in banks or sections, and most for a scrambled or varnished one. To settle it, sweep the bare "
    "winding through its self-resonance, or find its resonance with each of two known capacitors.",
)


def layered_capacitance(
    turns: int, layers: int, turn_length: float, conductor: Uncertain, pitch: Uncertain, layer_pitch: Uncertain
) -> Uncertain:
    """What the field between the turns stores, as a capacitance across the ends. Report `WOUND_IN_LAYERS` with it.

    `turns` is the total, and `turn_length` the mean. The field outside the winding, or to a core, is not included.
    The 95 % interval runs from the best order of winding, in air, to insulated layers that go back and forth. Its ends
    take the turns as far apart, and as close, as the tolerances of the sizes allow.

    No measurement has checked it. A sweep of the bare winding through its self-resonance settles the value.
    """
    spacings = (pitch / conductor, layer_pitch / conductor)
    loose, tight = ([value(s) + sign * math.sqrt(3) * uncertainty(s) for s in spacings] for sign in (1, -1))
    least = turn_length * min(_in_air(turns, layers, *loose), _in_air(turns, turns / layers, *loose[::-1]))
    # Between layers that go back and forth the voltage rises from nothing to twice its mean, which stores 4/3 as much.
    most = turn_length * _in_air(turns, layers, *tight) * 4 / 3 * _PERMITTIVITY * _DISORDER
    return (least + most) / 2 + source((most - least) / 4, "winding capacitance")


def _in_air(turns: int, rows: float, within: float, between: float) -> float:
    """Farads for each metre of a turn, where the wire fills one row after another, all in the same direction.

    A row is a layer, or a bank across the layers. The pitches `within` a row and `between` rows are in wire diameters.
    """
    each = turns / rows
    # Each term is the number of neighbouring pairs, times the square of the turns of wire that lie between the two.
    return ((each - 1) * rows * _facing(within, between) + (rows - 1) * each**3 * _facing(between, within)) / turns**2


def _facing(apart: float, beside: float) -> float:
    """F/m in air between two wires `apart`, in rows whose pitch is `beside`, along straight lines of field."""
    s = max(apart, _ENAMELLED)
    wires = 2 * s / math.sqrt(s * s - 1) * math.atan(math.sqrt((s + 1) / (s - 1))) - math.pi / 2
    # Where the wires of a row are far apart, the field crowds at each, and a lone pair of wires is the limit.
    return EPSILON_0 * min(wires + max(beside - 1, 0) / s, math.pi / math.acosh(s))
