"""An air-cored loop's dimensions as uncertain numbers, and the means to carry them through its model."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

from GTC import value

from loopbench.loop.description import Loop
from loopbench.loop.geometry.conductor import conductor_of
from loopbench.loop.geometry.windings import Circle, Winding
from loopbench.results.uncertain import Uncertain, lift
from loopbench.theory.outlines import Outline

Model: TypeAlias = Circle | Winding


class AirCore:
    """A loop that lacks no dimension, at one frequency. `model` and `outline` are those of the nominal sizes."""

    def __init__(self, loop: Loop, frequency: Uncertain) -> None:
        self.frequency, self.turns = frequency, loop.turns
        self.conductor = conductor_of(loop, frequency)
        self.pitch = (loop.turn_pitch() or 0.0) if loop.turns > 1 else 0.0
        sides, self._sizes = outline_sizes(loop)
        self._kind = (sides, loop.turns)
        self._inputs = (self.conductor.diameter, self.pitch, *self._sizes)
        self._nominal = tuple(float(value(x)) for x in self._inputs)
        self.model = _model(*self._kind, self._nominal, self._nominal)
        self.outline = _outline(self._kind[0], *map(value, self._sizes))
        self.size = self.model.size(value(frequency))
        """The wire's length in wavelengths, as far as it bears on self-resonance."""

    def lift(self, fn: Callable[..., float], *inputs: Uncertain) -> Uncertain:
        """`fn(model, *inputs)`, with the uncertainty of the dimensions and of `inputs`."""
        count = len(inputs)
        return lift(lambda *x: fn(_model(*self._kind, self._nominal, x[count:]), *x[:count]), *inputs, *self._inputs)

    def area(self) -> Uncertain:
        """That of one turn."""
        return self.lift_outline(lambda outline: outline.area)

    def lift_outline(self, fn: Callable[..., float], *inputs: Uncertain) -> Uncertain:
        """Like `lift`, for `fn(outline, *inputs)`."""
        count = len(inputs)
        return lift(lambda *x: fn(_outline(self._kind[0], *x[count:]), *x[:count]), *inputs, *self._sizes)


def outline_sizes(loop: Loop) -> tuple[int | None, list[Uncertain]]:
    """The `sides` of the loop's `Outline`, and its width and height, which are one number where they must be equal."""
    sizes = [size for name in ("diameter", "side", "width", "height") if (size := loop.given(name)) is not None]
    if loop.sides:
        return loop.sides, [size / math.tan(math.pi / loop.sides) for size in sizes]
    return 4 if loop.shape == "rectangle" else None, sizes


def nominal_outline(loop: Loop) -> Outline:
    """The outline of the sizes as they were given."""
    sides, sizes = outline_sizes(loop)
    return _outline(sides, *map(value, sizes))


def _outline(sides: int | None, *sizes: float) -> Outline:
    return Outline(sides, sizes[0], sizes[-1])


@lru_cache(maxsize=16)
def _model(sides: int | None, turns: int, nominal: tuple[float, ...], inputs: tuple[float, ...]) -> Model:
    conductor, pitch, *sizes = inputs
    if sides is None and turns == 1 and len(sizes) == 1:
        return Circle(sizes[0], conductor)
    near = None if inputs == nominal else _model(sides, turns, nominal, nominal)
    return Winding(_outline(sides, *sizes), conductor, turns, pitch, near if isinstance(near, Winding) else None)
