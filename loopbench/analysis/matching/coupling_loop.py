"""A coupling loop in its main loop: its coupling, and the size or the place that gives another."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Self

from GTC import value
from scipy import optimize

from loopbench.analysis.matching.numbers import size_text
from loopbench.analysis.matching.opening import Opening
from loopbench.errors import InputError
from loopbench.loop.description import Loop
from loopbench.loop.geometry.currents import size_of, unsolved
from loopbench.results.uncertain import Uncertain, lift, rectangular, source
from loopbench.theory.small_loop import electrical_size

# The range of the method. The loop's diameter is that of a circle of its area.
_LARGEST_LOOP, _LARGEST_FEED = 0.35, 0.12  # Circumferences, in wavelengths.
_WIDEST = 0.5  # The feed's diameter over the loop's.
_THICKEST = 0.25  # The feed's conductor over its diameter.
_NEAREST = 0.035  # Between the centre lines, over the loop's diameter. No move is advised that comes nearer.
_TOUCHING = 0.9  # Centre lines may come this share of the touching distance apart, since typed sizes are rough.

# What is taken where nothing is typed.
_USUAL_CONDUCTOR = 6e-3  # Metres, or the main loop's conductor if that is thinner.
_USUAL_CLEARANCE = 0.04  # Between the centre lines, over the loop's diameter.
_GUESSED, _BUILT = 0.7, 0.1  # Their limits, as shares: for a feed that exists, and for one built as advised.

# Standard uncertainties of the method, as shares.
_LEADS = 0.03  # Of the feed's reactance.
# Of the coupling, against the circumference in wavelengths. A shield, or terminals elsewhere, change it by this much.
_FLOOR, _PER_SIZE_SQUARED = 0.01, 0.45
_SHAPE = 0.02  # Of the coupling, for any loop but one circular turn of round conductor.
_CROWDING = 0.4  # Of the coupling, if the centre lines met. It falls to zero as they move clear of each other.

_STEP = 1e-4  # The share of a size's range over which a slope is taken.

_size = lru_cache(maxsize=64)(size_of)  # Each size that is sought asks for it again.


@dataclass(frozen=True)
class CouplingLoop:
    """It lies `setback` nearer to the loop's centre than the farthest place that leaves `margin` to the conductor.

    A new size keeps both. Beside a circle or a flat side, that keeps its clearance.
    """

    main: Opening
    diameter: Uncertain
    conductor: Uncertain
    margin: Uncertain
    setback: Uncertain
    axial: Uncertain
    leads: Uncertain

    @classmethod
    def of(cls, loop: Loop) -> Self:
        """The feed as typed, with usual values for the rest. `loop` must be one that `uncovered` passes."""
        main, diameter, axial = Opening.of(loop), loop.given("feed_diameter"), loop.given("feed_axial")
        limit = _BUILT if diameter is None else _GUESSED
        if (conductor := loop.given("feed_conductor")) is None:
            conductor = min(_USUAL_CONDUCTOR, main.conductor, key=value) * (1 + rectangular(limit, "feed conductor"))
        margin = max(_USUAL_CLEARANCE * main.diameter, main.conductor + conductor, key=value)
        usual = cls(
            main,
            main.room(0.0) / 2 if diameter is None else diameter,
            conductor,
            margin * (1 + rectangular(limit, "feed offset")),
            0.0,
            0.0 if axial is None else axial,
            1 + source(_LEADS, "feed leads"),
        )
        if diameter is None or (offset := loop.given("feed_offset")) is None:
            return usual
        placed = replace(usual, margin=min(main.room(value(offset)) - value(diameter) / 2, usual.clear))
        return replace(placed, setback=placed.farthest - offset)

    @property
    def farthest(self) -> Uncertain:
        """Its offset with no setback."""
        return self.main.farthest(self.diameter / 2 + self.margin)

    @property
    def offset(self) -> Uncertain:
        """A loop too large for its margin stays at the centre."""
        offset = self.farthest - self.setback
        return offset if value(offset) > 0 else 0.0

    @property
    def clearance(self) -> float:
        """Between the two centre lines, seen along the axis, where they are nearest."""
        return self.main.room(value(self.offset)) - value(self.diameter) / 2

    @property
    def contact(self) -> float:
        """The distance between the centre lines at which the conductors touch."""
        return (self.main.thickness + value(self.conductor)) / 2

    @property
    def clear(self) -> float:
        """The distance between them from which the method has its full accuracy."""
        return max(_NEAREST * value(self.main.diameter), value(self.main.conductor + self.conductor))

    @property
    def beside(self) -> float:
        """The distance between them along the axis."""
        return self.main.beside(value(self.axial))

    @property
    def distance(self) -> float:
        return math.hypot(self.clearance, self.beside)

    def outside_range(self, frequency: float) -> str:
        """What the method would need of this feed, or nothing. Raises `InputError` for one that cannot be built."""
        if value(self.conductor) >= value(self.diameter):
            message = "--feed-conductor is no thinner than --feed-diameter is wide. Check both, and their units."
            raise InputError("impossible-geometry", message)
        crosses = -value(self.diameter) < self.clearance < 0 and self.beside < _TOUCHING * self.contact
        if crosses or self.distance < _TOUCHING * self.contact:
            most = self._most_offset(self.contact)
            step = f"Give a --feed-offset of {size_text(most)} at most" if most > 0 else "Check --feed-diameter"
            message = f"The coupling loop would run into the loop's conductor. {step}. Sizes are centre to centre."
            raise InputError("impossible-geometry", message)
        if self.clearance < 0:
            return "a coupling loop that lies inside the loop's outline"
        least, most = self._diameters(frequency)
        if not least <= value(self.diameter) <= most:
            return f"a coupling loop of {size_text(least)} to {size_text(most)}, where the method holds"
        return ""

    def per_q(self, frequency: float, line: float) -> Uncertain:
        """The coupling over the loop's Q_0, on a line of this resistance."""
        from loopbench.theory import feed  # It is slow to load.

        reactance = self.leads * lift(feed.feed_reactance, frequency, self.diameter, self.conductor)
        voltage = self.main.induced(frequency, self.diameter, self.offset, self.axial)
        return voltage**2 * line / (line**2 + reactance**2)

    def doubt(self, frequency: float) -> float:
        """The method's own standard uncertainty in the coupling, as a share."""
        loop = self.main.loop
        plain = loop.shape == "circle" and loop.turns * loop.parallel == 1 and not loop.strap_width
        crowding = _CROWDING * max(1 - self.distance / self.clear, 0.0)
        size = _size(loop, frequency)
        return math.hypot(_FLOOR + _PER_SIZE_SQUARED * size**2, crowding, 0.0 if plain else _SHAPE)

    def model_error(self, frequency: float) -> Uncertain:
        """A factor of one, with `doubt` as its uncertainty."""
        return 1 + source(self.doubt(frequency), "feed model")

    def resized(self, coupling: Callable[[Self], Uncertain], frequency: float) -> Self | None:
        """With the diameter at which `coupling` is one. None if that is out of range, or would not fit."""
        least, most = self._diameters(frequency)
        fits = 2 * (self.main.room(0.0) - value(self.margin))
        return self._solved(coupling, lambda feed, x: replace(feed, diameter=x), least, min(most, fits))

    def moved(self, coupling: Callable[[Self], Uncertain]) -> Self | None:
        """At the offset at which `coupling` is one. None if there is none from the centre to clear of the conductor."""
        most = self._most_offset(math.sqrt(max(self.clear**2 - self.beside**2, 0.0)))
        centre = value(self.farthest)
        return self._solved(coupling, lambda feed, x: replace(feed, setback=x), centre - most, centre)

    def exact(self) -> Self:
        """The same with no uncertainties, which is quicker to work with."""
        _, *numbers = vars(self).values()
        return type(self)(self.main.exact(), *map(value, numbers))

    def _most_offset(self, clearance: float) -> float:
        """The largest that leaves this clearance, or zero if none does."""
        radius = value(self.diameter) / 2 + clearance
        return value(self.main.farthest(radius)) if radius < self.main.room(0.0) else 0.0

    def _diameters(self, frequency: float) -> tuple[float, float]:
        longest = _LARGEST_FEED / float(electrical_size(frequency, 1.0))
        return value(self.conductor) / _THICKEST, min(_WIDEST * value(self.main.diameter), longest)

    def _solved(
        self, coupling: Callable[[Self], Uncertain], vary: Callable[[Self, Uncertain], Self], low: float, high: float
    ) -> Self | None:
        exact = self.exact()

        @cache
        def miss(x: float) -> float:
            return math.log(value(coupling(vary(exact, x))))

        if low >= high or miss(low) * miss(high) > 0:
            return None
        step = _STEP * (high - low)
        root = float(optimize.brentq(miss, low, high, xtol=_STEP * step))
        slope = (miss(root) - miss(root - step)) / step
        there = coupling(vary(self, root))
        return vary(self, root - (there - value(there)) / slope)


def uncovered(loop: Loop, frequency: float) -> str:
    """What the method would need of the main loop, or nothing if it covers this one."""
    if kind := unsolved(loop):
        return f"another kind of loop: the method does not cover {kind}"
    if loop.missing:
        return f"the loop's {' and '.join(loop.missing)}"
    if _size(loop, frequency) > _LARGEST_LOOP:
        winding = "a loop" if loop.turns == 1 else "a winding that acts like one turn"
        return f"{winding} under {_LARGEST_LOOP} wavelengths round"
    return ""
