"""What the user knows of a loop before measuring it."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TypeAlias

from loopbench.codes.names import ErrorCode
from loopbench.errors import InputError
from loopbench.loop.dimensions import (
    SHAPES,
    SIDES,
    check_dimensions,
    check_kind,
    missing_dimensions,
    option,
    outline_of,
)
from loopbench.loop.layers import WorkedOut, check_layered_kind, layers_in
from loopbench.loop.litz import Litz, read_litz
from loopbench.loop.typed import Converted, Measures
from loopbench.options.docstrings import documented
from loopbench.options.kinds import COUNT
from loopbench.options.loop import COUPLING, DESCRIPTION, KNOWN
from loopbench.options.option import Option
from loopbench.results import uncertain
from loopbench.results.uncertain import Uncertain
from loopbench.theory.braids import BRAIDS, Braid, cable_name
from loopbench.theory.mixes import MIXES, RANGES
from loopbench.theory.permeability import PermeabilityTable
from loopbench.units import Given, format_value

Typed: TypeAlias = str | float | Given | None

_FIELDS = {name: row for name, row in DESCRIPTION.items() if row.kind.unit is not None}
_COUNTS = {name: row for name, row in DESCRIPTION.items() if row.kind is COUNT}
_NOT_SIZES = ("conductivity", *KNOWN, *COUPLING)
_SPELLINGS = {"aluminum": "aluminium", "circular": "circle"}
_LITZ_TOLERANCE = 0.15  # Of a bundle's diameter, which depends on how it was laid and served.
# Layers with no spacing given lie on one another: this many wire diameters apart at most, within this share.
_LAID, _LAID_TOLERANCE = 1.25, 0.25

UNKNOWN_MIX = "unknown"


@documented(DESCRIPTION)
@dataclass(frozen=True, kw_only=True)
class Loop(Converted, Measures):
    """A loop, as far as it is known. `Loop()` says that nothing is.

    A value is text such as "22mm" or "1m±5mm", or a number in SI units. A tolerance is a rectangular limit, and a
    value with none has the default in the manual. Sizes of the outline are at the conductor's centre line.
    A regular polygon's `diameter` is across the flats, which is twice the distance from its centre to a side.
    A spiral is flat, and takes its outer turn's `diameter`, `side`, or `width` and `height`. With several `layers`,
    `turns` is the total and the sizes are the winding's mean. `capacitance` is all that resonates the loop, its own
    included. A `matching_capacitor` is in series, or across the port in a divider.
    """

    # A result's inputs list these in this order, and a comparison with an earlier result relies on that text.
    shape: str = "circle"
    sides: int | None = None
    turns: int = 1
    parallel: int = 1
    mix: str | int | None = None
    feed_turns: int | None = None
    material: str = "copper"
    diameter: Typed = None
    side: Typed = None
    width: Typed = None
    height: Typed = None
    conductor: "Typed | Litz" = None
    wall: Typed = None
    strap_width: Typed = None
    strap_thickness: Typed = None
    conductivity: Typed = None
    pitch: Typed = None
    coil_length: Typed = None
    rod_length: Typed = None
    rod_diameter: Typed = None
    toroid_outer: Typed = None
    toroid_inner: Typed = None
    toroid_height: Typed = None
    permeability: "Typed | os.PathLike[str] | PermeabilityTable" = None
    inductance: Typed = None
    capacitance: Typed = None
    matching_capacitor: Typed = None
    circumference: Typed = None
    spacing: Typed = None
    feed_diameter: Typed = None
    feed_conductor: Typed = None
    feed_offset: Typed = None
    feed_axial: Typed = None
    layers: int = 1
    coil_depth: Typed = None
    layer_spacing: Typed = None
    coil_offset: Typed = None
    rod_bore: Typed = None

    _texts: Mapping[str, str] = field(default_factory=dict, init=False, repr=False, compare=False)

    def _read(self) -> None:
        shape = _choice("shape", self.shape, "unknown-shape")
        counts = {
            name: row.count(typed)
            for name, row in _COUNTS.items()
            if (typed := getattr(self, name)) is not None or row.default
        }
        if isinstance(self.layers, WorkedOut):
            counts["layers"] = 1
        sides = counts.get("sides")
        if sides is not None and shape != "polygon" and sides != SIDES.get(shape):
            raise InputError("impossible-geometry", f"--sides {sides} is not a {shape}'s. Give --shape polygon.")
        checked = {
            **counts,
            "shape": shape,
            "sides": sides or SIDES.get(shape),
            "material": _choice("material", self.material, "unknown-material"),
            "mix": None if self.mix is None else _mix(self.mix),
            **{name: _checked(name, typed) for name in _FIELDS if (typed := getattr(self, name)) is not None},
        }
        texts = {name: _text(name, getattr(self, name), checked[name]) for name in _FIELDS if name in checked}
        for name, value in (*checked.items(), ("_texts", texts)):
            object.__setattr__(self, name, value)
        given = {name for name, value in checked.items() if value is not None}
        check_kind(given, self.shape, self.turns, self.parallel, self.braid is not None)
        check_layered_kind(given, self.shape, self.turns, self.layers, self.parallel)
        if self.litz and self.wall is not None:
            raise InputError("impossible-geometry", "--wall is a tube's, and --conductor names litz. Leave out --wall.")
        if self.layers == 1 and self.coil_depth is not None:
            sizes = self._typed_sizes | ({"conductor": self.litz.within(0.0)} if self.litz else {})
            spaced = "pitch" in sizes or "coil_length" in sizes
            object.__setattr__(self, "layers", layers_in(sizes if spaced else self._typed_sizes, self.turns))
        try:
            check_dimensions(self._sizes, self.shape, self.sides, self.turns, self.layers)
        except InputError as error:
            if self._sized_by is None or (size := option(self.outline_sizes[0])) not in error.message:
                raise
            raise InputError(error.code, f"{error.message} Here {size} follows from --{self._sized_by}.") from None

    @property
    def as_typed(self) -> dict[str, str]:
        """What was given, in the user's own units, with the shape and the metal that go with any size."""
        return dict(self._as_typed)

    @cached_property
    def _as_typed(self) -> dict[str, str]:
        words = {
            "shape": self.sized and self.shape,
            **{name: (count := getattr(self, name)) != row.default and count for name, row in _COUNTS.items()},
            "sides": self.shape == "polygon" and self.sides,
            "layers": self.layers > 1 and not isinstance(self.layers, WorkedOut) and self.layers,
            "mix": self.mix,
            "material": self.sized and self.conductivity is None and self.material,
        }
        texts = {name: str(word) for name, word in words.items() if word} | dict(self._texts)
        return {each.name: texts[each.name] for each in fields(self) if each.name in texts}

    @cached_property
    def _sizes(self) -> dict[str, float]:
        return self._typed_sizes

    @property
    def _typed_sizes(self) -> dict[str, float]:
        known = {name: self._stated(name)[0] for name in _FIELDS if name not in _NOT_SIZES}
        return {name: getattr(value, "value", 1.0) for name, value in known.items() if value is not None}

    @property
    def _sized_by(self) -> str | None:
        """The field that stands in for a circle's diameter or a regular polygon's side, if one was given."""
        if self.circumference is not None:
            return "circumference"
        return "diameter" if self.diameter is not None and SHAPES[self.shape] == ("side",) else None

    def _stated(self, name: str) -> tuple[object, Option]:
        """A field's value, or what follows for it from another field, with the field that sets its tolerance."""
        value, other = getattr(self, name), self._sized_by
        if other and SHAPES[self.shape] == (name,) and (name == "diameter" or self.sides):
            size, sides = getattr(self, other), self.sides or math.pi
            parts = sides if other == "circumference" else 1 / math.tan(math.pi / sides)
            return Given(size.value / parts, size.tolerance and size.tolerance / parts), _FIELDS[other]
        if name == other == "diameter":
            value = None  # It has become the side, so that no formula for a circle takes it.
        elif name == "conductor" and self.braid:
            value = Given(self.braid.diameter, None)
        elif name == "conductor" and self.litz:
            across = self.litz.within(self._room)
            value = Given(across, _LITZ_TOLERANCE * across)
        elif name == "rod_bore" and value is not None and not value.value:
            value = None
        elif name == "wall" and self.braid and value is None:
            value = Given(self.braid.thickness, None)
        elif name == "permeability" and self.mix:
            value = self.table
        return value, _FIELDS[name]

    @property
    def _room(self) -> float:
        """The least distance between neighbouring turns that the typed sizes state."""
        parts = {"pitch": 1, "layer_spacing": 1, "coil_length": self.turns_per_layer, "coil_depth": self.layers}
        return min((size.value / n for name, n in parts.items() if (size := getattr(self, name))), default=math.inf)

    @property
    def turns_per_layer(self) -> float:
        """The mean, which need not be a whole number."""
        return max(self.turns / self.layers, 1.0)

    @property
    def outline(self) -> str:
        """The shape of one turn, which is `shape` for all but a spiral."""
        return outline_of(self._sizes, self.shape)

    @property
    def outline_sizes(self) -> tuple[str, ...]:
        """The names by which `given` sizes the outline."""
        return SHAPES[self.outline]

    @property
    def braid(self) -> Braid | None:
        """The outer conductor of a loop that is made of coax."""
        return BRAIDS[self.conductor] if isinstance(self.conductor, str) else None

    @property
    def litz(self) -> Litz | None:
        """The strands of a conductor that is litz."""
        return self.conductor if isinstance(self.conductor, Litz) else None

    @property
    def table(self) -> PermeabilityTable | None:
        """The core's µ′ and µ″ against frequency, from its mix or from the table that was given."""
        if self.mix:
            return MIXES.get(str(self.mix))
        return self.permeability if isinstance(self.permeability, PermeabilityTable) else None

    @cached_property
    def core(self) -> str | None:
        """The kind of core, "rod" or "toroid", or None for a loop in air."""
        return next((core for core in ("rod", "toroid") if any(name.startswith(core) for name in self._sizes)), None)

    @property
    def sized(self) -> bool:
        """Whether any dimension was given."""
        return bool(self._sizes)

    @cached_property
    def missing(self) -> tuple[str, ...]:
        """The options that the geometry still lacks."""
        sizes = self._sizes
        if self.mix or (self.core == "rod" and self.inductance is not None):
            sizes = {"permeability": 1.0, **sizes}
        lacking = missing_dimensions(sizes, self.shape, self.sides, self.turns, self.core, self.parallel, self.layers)
        return tuple(name for name in lacking if name != "--side" or self._sized_by is None)

    def given(self, name: str) -> Uncertain | None:
        """The field `name` with its uncertainty, or None if it is not known as a number.

        Within one job, every call gives the same number, so its errors stay correlated.
        """
        value, row = self._stated(name)
        return uncertain.given(value, row.line, row.tolerance) if row.line and isinstance(value, Given) else None

    def turn_pitch(self) -> Uncertain | None:
        """The pitch within one layer, from whichever of `pitch` and `coil_length` was given."""
        length = self.given("coil_length")
        return self.given("pitch") if self.pitch is not None or length is None else length / self.turns_per_layer

    def layer_pitch(self) -> Uncertain | None:
        """From one layer to the next, or None for one layer. With no size for it, the layers lie on one another."""
        if self.layers == 1:
            return None
        if (depth := self.given("coil_depth")) is not None:
            return depth / self.layers
        if self.layer_spacing is not None or self.shape == "spiral":
            return self.given("layer_spacing")
        laid = min(self._room, _LAID * self._sizes.get("conductor", math.inf))
        return uncertain.given(Given(laid), "layer spacing", _LAID_TOLERANCE) if math.isfinite(laid) else None


def _checked(name: str, typed: object) -> Given | PermeabilityTable | Litz | str:
    if name == "conductor" and isinstance(typed, str | Litz) and (litz := read_litz(str(typed))):
        return litz
    if name == "conductor" and isinstance(typed, str) and _names_a_cable(typed):
        return _cable(typed)
    if name == "permeability" and isinstance(typed, PermeabilityTable):
        return typed
    if name == "permeability" and (isinstance(typed, os.PathLike) or names_a_file(typed)):
        from loopbench.formats.permeability import read_permeability

        return read_permeability(str(typed))
    return _FIELDS[name].read(typed)


def _names_a_cable(text: str) -> bool:
    """Whether the text begins with a letter and holds a digit, as RG58 does, and is not a gauge such as AWG14."""
    return text.strip()[:1].isalpha() and any(map(str.isdigit, text)) and not text.strip().upper().startswith("AWG")


def _cable(typed: str) -> str:
    if (name := cable_name(typed)) not in BRAIDS:
        raise InputError(
            "unknown-cable",
            f"--conductor {typed!r} is not a size or a known coax. Choose from {', '.join(BRAIDS)}, or give the "
            "diameter over the shield, such as 8mm.",
        )
    return name


def _mix(typed: str | int) -> str:
    if (mix := str(typed).strip().lower().removeprefix("#")) not in (*MIXES, *RANGES):
        known = ", ".join(sorted({*MIXES, *RANGES} - {UNKNOWN_MIX}))
        raise InputError(
            "unknown-mix",
            f"--mix {typed!r} is not a mix whose figures are built in. Choose from {known}, or give "
            "--permeability the number or the table from its data sheet. For a rod that has none, give --mix unknown.",
        )
    return mix


def _text(name: str, typed: object, read: object) -> str:
    """Text with its unit stays as it is. A plain number gains its unit, and a table goes by its name."""
    if isinstance(read, PermeabilityTable):
        return read.name
    if (isinstance(typed, str) and any(map(str.isalpha, typed))) or not isinstance(read, Given):
        return str(typed).strip()
    return " ± ".join(
        format_value(x, _FIELDS[name].unit, 6) for x in (read.value, read.tolerance or None) if x is not None
    )


def names_a_file(permeability: object) -> bool:
    """A typed permeability is a number, perhaps with a tolerance, unless it holds other letters or a slash."""
    return isinstance(permeability, str) and not set(permeability.replace("+/-", "")) <= set("0123456789eE.,+-±% ")


def _choice(name: str, typed: str, code: ErrorCode) -> str:
    word, choices = str(typed).strip().lower(), DESCRIPTION[name].choices
    word = _SPELLINGS.get(word, word)
    if word not in choices:
        raise InputError(code, f"--{name} {typed!r} is not known. Choose from {', '.join(choices)}.")
    return word


UNDESCRIBED = Loop()
"""The loop of which nothing was said."""
