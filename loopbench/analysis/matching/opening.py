"""The main loop as a coupling loop finds it: the room inside its outline, and where its conductors lie."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

from GTC import value

from loopbench.loop.description import Loop
from loopbench.loop.geometry.currents import currents, lift_currents, path_of
from loopbench.results.uncertain import Uncertain, lift
from loopbench.theory import clearance
from loopbench.theory.outlines import Outline
from loopbench.theory.segments import Currents
from loopbench.theory.strap import equivalent_diameter

_currents = lru_cache(maxsize=64)(currents)  # A search asks for the same ones many times.


@dataclass(frozen=True)
class Opening:
    """`width` and `height` are those of `Outline`, and `conductor` is the diameter that the conductor acts like.

    `strap` is a strap's width, or zero, and `pitch` lies between turns or parallel loops. The sizes of an opening that
    is not `uncertain` are plain numbers.
    """

    loop: Loop
    sides: int | None
    pitch: float
    width: Uncertain
    height: Uncertain
    conductor: Uncertain
    strap: Uncertain
    uncertain: bool = True

    @classmethod
    def of(cls, loop: Loop) -> Self:
        path, strap = path_of(loop), loop.given("strap_width")
        typed = [loop.required(name) for name in loop.outline_sizes]
        width, height = (size * x / value(x) for size, x in zip(path.sizes[:2], (typed[0], typed[-1]), strict=True))
        if strap is None:
            return cls(loop, path.sides, path.sizes.pitch, width, height, loop.required("conductor"), 0.0)
        conductor = lift(equivalent_diameter, strap, loop.required("strap_thickness"))
        return cls(loop, path.sides, path.sizes.pitch, width, height, conductor, strap)

    def exact(self) -> Self:
        width, height, conductor, strap = map(value, (self.width, self.height, self.conductor, self.strap))
        return replace(self, width=width, height=height, conductor=conductor, strap=strap, uncertain=False)

    @property
    def diameter(self) -> Uncertain:
        """That of a circle of the same area, which is the scale for a feed's size and clearance."""
        return (self.width * self.height * Outline(self.sides, 2, 2).area / math.pi) ** 0.5

    @property
    def thickness(self) -> float:
        """The conductor's, in the loop's plane."""
        return value(self.loop.required("strap_thickness") if value(self.strap) else self.conductor)

    def room(self, offset: float) -> float:
        """From the point at this offset to the conductor's centre line, seen along the axis."""
        return clearance.room(Outline(self.sides, value(self.width), value(self.height)), offset)

    def farthest(self, radius: Uncertain) -> Uncertain:
        """The offset at which a circle of this radius meets the conductor's centre line, seen along the axis."""
        return lift(lambda w, h, r: clearance.farthest(Outline(self.sides, w, h), r), self.width, self.height, radius)

    def beside(self, axial: float) -> float:
        """Along the axis, from a plane to the nearest turn or parallel loop, on the side away from the gap."""
        count = self.loop.turns * self.loop.parallel
        nearest = min(abs(axial - (k - (count - 1) / 2) * self.pitch) for k in range(count))
        return max(nearest - value(self.strap) / 2, 0.0)

    def induced(self, frequency: float, diameter: Uncertain, offset: Uncertain, axial: Uncertain) -> Uncertain:
        """The voltage at an open coupling loop, for one watt in this loop at a Q_0 of one."""
        sizes = diameter, offset, axial, self.strap
        if self.uncertain:
            return lift_currents(_induced, self.loop, frequency, *sizes)
        return _induced(_currents(self.loop, frequency), *map(value, sizes))


class _Solution:
    """Currents as the key of a cache. They are cached themselves, so the same solution is the same object."""

    def __init__(self, main: Currents) -> None:
        self.main = main

    def __hash__(self) -> int:
        return id(self.main)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Solution) and other.main is self.main


def _induced(main: Currents, *sizes: float) -> float:
    """The present feed and the ends of a search's range are asked for again at each Q that is tried."""
    return _remembered(_Solution(main), *sizes)


@lru_cache(maxsize=512)
def _remembered(solution: _Solution, *sizes: float) -> float:
    from loopbench.theory import feed  # It loads `scipy.spatial`, which only a described feed needs.

    return feed.induced(solution.main, *sizes)
