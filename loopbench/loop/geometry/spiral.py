"""What theory expects of a flat spiral of track or wire, on one side of a board or on several."""

import math
from functools import cache

from GTC import value

from loopbench.errors import Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry.conductor import Conductor, conductor_notices, conductor_of, proximity_factor
from loopbench.loop.geometry.expected import LEADS, Expected
from loopbench.loop.geometry.lumped import along_one_turn, lumped
from loopbench.results.uncertain import Uncertain, lift, rectangular, source
from loopbench.theory.constants import MU_0
from loopbench.theory.litz import mean_square_field
from loopbench.theory.outlines import Outline
from loopbench.theory.spiral import Spiral

_ERROR = 0.015  # The relative error of taking a spiral as concentric turns.
_WIRE_PERMITTIVITY = (1.0, 2.5)  # What the field between the turns sees, from bare wire to insulated wire on a former.
_TRACK_PERMITTIVITY = (1.5, 4.5)  # From a thin film to the inside of a glass-epoxy board.
_CAPACITANCE_ERROR = 0.25

_APPROXIMATE = Notice(
    "approximate-theory",
    "The theory for a spiral takes concentric turns with no metal or ferrite near them, and leaves out the board's "
    "loss. Its self-capacitance and proximity loss are estimates, and the intervals are wider.",
)


def expect_spiral(loop: Loop, frequency: Uncertain) -> Expected:
    """Evaluate the theory at `frequency` for a spiral, none of whose dimensions is missing."""
    conductor, pitch, omega = conductor_of(loop, frequency), loop.required("pitch"), 2 * math.pi * frequency
    sizes, sides = [loop.required(name) for name in loop.outline_sizes], None if loop.outline == "circle" else 4
    spacing, flat = loop.layer_pitch() or 0.0, loop.conductor is None

    @cache
    def spiral(diameter: float, step: float, apart: float, *outer: float) -> Spiral:
        return Spiral(Outline(sides, outer[0], outer[-1]), diameter, loop.turns, step, loop.layers, apart, flat)

    inputs = (conductor.diameter, pitch, spacing, *sizes)
    nominal, outer = spiral(*map(value, inputs)), Outline(sides, value(sizes[0]), value(sizes[-1]))
    length, area = lift(lambda *x: spiral(*x).length, *inputs), lift(lambda *x: spiral(*x).area, *inputs)
    # A true spiral's turns drift inwards by a pitch each, so where it starts and ends moves its mean size.
    shape = source(_ERROR + value(pitch) / min(outer.width, outer.height), "shape")
    inductance = lift(lambda *x: spiral(*x).inductance, *inputs) * (1 + shape + rectangular(LEADS, "capacitor leads"))
    inductance += conductor.reactance * length / omega
    inductance += rectangular(MU_0 / 8 * nominal.length * (conductor.extent / value(pitch)) ** 2, "proximity")
    crowded = _crowding(loop, conductor, frequency, outer, nominal.length / loop.turns)
    even = Expected(
        inductance,
        conductor_resistance=conductor.resistance * length * crowded,
        self_capacitance=_self_capacitance(loop, nominal, value(conductor.diameter)),
        proximity_ratio=crowded - 1,
        effective_area=area,
        conductor_length=length * (1 + shape),
        notices=(_APPROXIMATE, *conductor_notices(loop)),
    )
    return lumped("spiral", frequency, even, shape)


def _crowding(loop: Loop, conductor: Conductor, frequency: Uncertain, outer: Outline, perimeter: float) -> Uncertain:
    """The proximity factor of one row of turns, whose added loss grows with the squared field of the other layers.

    The row is one of round wires, which is only an estimate for a printed track. No measurement has checked it.
    """
    pitch, spacing = loop.required("pitch"), loop.layer_pitch()
    if spacing is None:
        return proximity_factor(conductor, frequency, loop.turns, pitch, outer)
    rings, across = loop.turns // loop.layers, perimeter / math.pi
    row, step = max(rings, 2), min(value(pitch), across / 2)
    alone = mean_square_field(across, 1, row, value(spacing), step)
    together = mean_square_field(across, loop.layers, rings, max(value(spacing), value(conductor.diameter)), step)
    return 1 + (proximity_factor(conductor, frequency, row, pitch, outer) - 1) * together / alone


def _self_capacitance(loop: Loop, spiral: Spiral, conductor: float) -> Uncertain:
    """That between the turns, and that of one mean turn, along which a share of the voltage falls."""
    along = along_one_turn(spiral.length / loop.turns, conductor, loop.turns)
    least, most = _TRACK_PERMITTIVITY if loop.conductor is None else _WIRE_PERMITTIVITY
    permittivity = (least + most) / 2 + rectangular((most - least) / 2, "board or insulation")
    return (spiral.capacitance + along) * permittivity * (1 + source(_CAPACITANCE_ERROR, "winding capacitance"))
