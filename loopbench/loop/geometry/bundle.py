"""What theory expects of an air-cored winding of several layers, whether a bundle or a bank, on any outline.

The winding is a grid of closed turns that fills its cross-section. The loss leaves out the insulation, and no measured
Q has checked it. Once close turns are several skin depths thick, the loss that they add is uncertain by about 35 %, and
that interval covers a multipole solution for every wire.
"""

import math

from GTC import value

from loopbench.errors import Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry.air_core import outline_sizes
from loopbench.loop.geometry.conductor import conductor_notices, conductor_of
from loopbench.loop.geometry.expected import LEADS, Expected
from loopbench.loop.geometry.layers import WOUND_IN_LAYERS, layered_capacitance
from loopbench.loop.geometry.lumped import along_one_turn, lumped
from loopbench.loop.geometry.wire_loss import wire_in_field
from loopbench.results.uncertain import Uncertain, lift, rectangular, source
from loopbench.theory.constants import EPSILON_0, MU_0
from loopbench.theory.litz import mean_square_field
from loopbench.theory.neumann import winding_inductance
from loopbench.theory.outlines import Outline

_ERROR = 0.005  # The relative error of the sum of mutual inductances.
_DEEP = 0.05  # What any outline but a circle adds to that is this times the depth over the loop's least size.
_CORNERS = 0.1  # The relative error of the squared field where the outline is not a circle.

_APPROXIMATE = Notice(
    "approximate-theory",
    "The theory for several layers takes turns that fill the cross-section evenly, and the sizes as those of the "
    "middle of the winding. It leaves out the insulation's loss. It is approximate, and the intervals are wider.",
)


def expect_bundle(loop: Loop, frequency: Uncertain) -> Expected:
    """Evaluate the theory at `frequency` for a winding of several layers, none of whose dimensions is missing."""
    conductor, turns, layers = conductor_of(loop, frequency), loop.turns, loop.layers
    (sides, sizes), each = outline_sizes(loop), loop.turns_per_layer
    pitch, layer_pitch = loop.turn_pitch(), loop.layer_pitch()
    assert pitch is not None
    assert layer_pitch is not None

    def outline(*x: float) -> Outline:
        return Outline(sides, x[0], x[-1])

    def external(wire: float, along: float, across: float, *x: float) -> float:
        return winding_inductance(outline(*x), wire, turns, along, layers, across)

    def mean_area(across: float, *x: float) -> float:
        return sum(ring.area for ring in outline(*x).layers(layers, across)) / layers

    wire, along, across = map(value, (conductor.diameter, pitch, layer_pitch))
    perimeter = lift(lambda *x: outline(*x).perimeter, *sizes)
    turn, length, depth = value(perimeter), each * along, layers * across

    def squared_field(a: float, b: float) -> float:
        share = each / math.ceil(each)  # The same current in the same section, shared among a whole number of turns.
        return mean_square_field(turn / math.pi, math.ceil(each), layers, a * share, b, wire) * share**2

    error = source(_CORNERS * (loop.shape != "circle"), "proximity")
    per_metre, internal, proximity = wire_in_field(
        loop, frequency, lift(squared_field, pitch, layer_pitch) * (1 + error)
    )

    inductance = lift(external, conductor.diameter, pitch, layer_pitch, *sizes)
    deep = _DEEP * depth / min(map(value, sizes)) * (loop.shape != "circle")
    inductance *= 1 + source(_ERROR + deep, "formula") + rectangular(LEADS / turns, "capacitor leads")
    # A real winding's cross-section is ragged by about a turn, which moves the mean distance between its turns.
    ragged = rectangular(MU_0 / (2 * math.pi) * turn * turns**2 * (along + across) / 2 / (length + depth), "shape")
    between = layered_capacitance(turns, layers, turn, conductor.diameter, pitch, layer_pitch)
    # The field outside the winding is about that between two halves of a strip, and of a sheet where it is long.
    outside = EPSILON_0 * (turn / 2 + length) + along_one_turn(turn, wire, turns)
    even = Expected(
        inductance + ragged + internal * turns * perimeter,
        conductor_resistance=per_metre * turns * perimeter,
        self_capacitance=between + outside * (1 + rectangular(0.5, "mounting")),
        proximity_ratio=proximity,
        conductor_length=turns * perimeter,
        effective_area=turns * lift(mean_area, layer_pitch, *sizes),
        notices=(_APPROXIMATE, WOUND_IN_LAYERS, *conductor_notices(loop)),
    )
    # The middle of a ragged cross-section may be off by half a layer.
    return lumped("winding", frequency, even, rectangular(2 * math.pi * across / turn, "shape"))
