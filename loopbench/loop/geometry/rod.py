"""A winding on a rod or a sleeve as uncertain numbers, and the means to carry them through the rod's solution."""

import math
from collections.abc import Callable
from functools import lru_cache

from GTC import value

from loopbench.loop.description import Loop
from loopbench.loop.layers import CLOSE_WOUND
from loopbench.results.uncertain import Uncertain, lift, rectangular, source
from loopbench.theory.constants import MU_0
from loopbench.theory.rod import RodResponse, WoundRod

SOLVER_ERROR = 0.003
_FORMER = 0.05  # Of the rod's diameter: the usual gap for paper or tape, and the limit on it.
_USUAL_PERMEABILITY = 600  # The field at the wire changes little with µ, so this serves where µ is not stated.


class Rod:
    """`diameter` is the winding's mean, and `gap` is from the rod to the centre of the nearest wire.

    `shape` is in rod diameters, and `scale` turns the inductance of that shape into the real one. `round_wire` is the
    inductance that separate turns add to sheets of current.
    """

    def __init__(self, loop: Loop) -> None:
        self.loop, conductor, each = loop, loop.given("conductor"), loop.turns_per_layer
        length, across = loop.required("rod_length"), loop.required("rod_diameter")
        diameter, pitch, step = loop.given("diameter"), loop.turn_pitch(), loop.layer_pitch() or 0.0
        if pitch is None:
            assert conductor is not None
            spread = min(CLOSE_WOUND, max(value(length) / each / value(conductor), 1))
            pitch = conductor * (spread + rectangular(CLOSE_WOUND - 1, "pitch"))
        build = (loop.layers - 1) * step
        if diameter is None:
            # With no wire given, it is anything up to the pitch, or a fifth of the rod.
            half = min(value(pitch), value(across) / 5) / 2
            wire = half + rectangular(half, "conductor diameter") if conductor is None else conductor
            diameter = lying_on(across, wire + build)
        self.diameter, self.pitch, self.gap = diameter, pitch, value(diameter - build - across) / 2
        offset, bore = (loop.given(name) or 0.0 for name in ("coil_offset", "rod_bore"))
        self.shape = tuple(size / across for size in (length, each * pitch, diameter, offset, bore, step))
        self.scale = across * (1 + source(SOLVER_ERROR, "formula"))
        self.round_wire = MU_0 * diameter / 2 * loop.turns * _round_wire(each, pitch, conductor)
        self._across, self._nominal = value(across), tuple(float(value(x)) for x in self.shape)
        self.model = self.wound(*self._nominal)

    def wound(self, *shape: float) -> WoundRod:
        """The solution for the nominal shape or for one close to it."""
        return _wound(self.loop.turns, self.loop.layers, self._nominal, shape)

    def lift(self, part: Callable[[RodResponse], float], real: Uncertain, imaginary: Uncertain = 0.0) -> Uncertain:
        """A part of the response to µ′ − jµ″, with the uncertainty of the permeability and of the shape."""
        return lift(lambda a, b, *x: part(self.wound(*x).response(complex(a, -b))), real, imaginary, *self.shape)

    def in_air(self) -> Uncertain:
        """The inductance of the sheets of current with the rod taken out."""
        return self.scale * lift(lambda *x: self.wound(*x).air_inductance, *self.shape)

    def flux_density(self, real: Uncertain, imaginary: Uncertain) -> Uncertain:
        """The greatest B in the ferrite, in teslas for one ampere."""
        each = lift(lambda a, b, *x: self.wound(*x).flux_density(complex(a, -b)), real, imaginary, *self.shape)
        return each / self.scale

    def field_squared(self, frequency: float) -> float:
        """The mean of |H/I|² at the wire, in 1/m²."""
        table, typed = self.loop.table, self.loop.given("permeability")
        mu = table.at(frequency).real if table and table.covers(frequency) else value(typed or _USUAL_PERMEABILITY)
        return _field_squared(self.model, max(mu, 1.0)) / float(self._across) ** 2


def lying_on(rod_diameter: Uncertain, depth: Uncertain) -> Uncertain:
    """The mean diameter of a winding of this radial depth, where none was given."""
    return rod_diameter + depth + rectangular(_FORMER * value(rod_diameter), "winding diameter")


_field_squared = lru_cache(maxsize=32)(WoundRod.mean_square_field)


@lru_cache(maxsize=32)
def _wound(turns: int, layers: int, nominal: tuple[float, ...], shape: tuple[float, ...]) -> WoundRod:
    length, coil, diameter, offset, bore, step = shape
    near = None if shape == nominal else _wound(turns, layers, nominal, nominal)
    return WoundRod(length, 1.0, coil, diameter, turns, offset, bore, layers, step, near)


def _round_wire(turns: float, pitch: Uncertain, conductor: Uncertain | None) -> Uncertain:
    """Rosa's correction from a current sheet to separate turns, in µ₀ times the radius, for each turn of a layer.

    The core mirrors the field close to the wire, which can double the correction.

    With it, one turn in air is within 0.3 % of the circle's formula.
    """
    if conductor is None:
        return rectangular(2.0, "round wire")
    mutual = (math.log(2 * math.pi) - 1.5) * (1 - 1 / turns) - math.log(turns) / (6 * turns)
    correction = math.log(2 * max(value(pitch) / value(conductor), 1)) - 1.5 - mutual
    return correction + rectangular(max(abs(correction), 0.5), "round wire")
