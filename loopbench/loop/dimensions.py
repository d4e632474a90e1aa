"""Which dimensions describe each kind of loop, and which combinations cannot be built."""

import math
from collections.abc import Set
from functools import partial

from loopbench.loop.layers import ROUNDING, Sizes, check_layers, check_offset, impossible
from loopbench.units import format_value

SHAPES = {
    "circle": ("diameter",),
    "square": ("side",),
    "rectangle": ("width", "height"),
    "triangle": ("side",),
    "hexagon": ("side",),
    "octagon": ("side",),
    "polygon": ("side",),
    "ellipse": ("width", "height"),
    "spiral": ("diameter",),  # Or the sizes of a square or a rectangle: see `outline_of`.
}
SIDES = {"triangle": 3, "square": 4, "hexagon": 6, "octagon": 8}

_OUTLINE = ("diameter", "side", "width", "height")
_STRAP = ("strap_width", "strap_thickness")
_ROD = ("rod_length", "rod_diameter")
_TOROID = ("toroid_outer", "toroid_inner", "toroid_height")
_UNIT_HINT = "A number without a unit is in metres: write 22mm for 22 mm."


def option(name: str) -> str:
    return "--" + name.replace("_", "-")


def outline_of(sizes: Sizes, shape: str) -> str:
    """The shape of one turn. A spiral's follows from the sizes that were given."""
    if shape != "spiral":
        return shape
    return next((each for each in ("circle", "square", "rectangle") if set(SHAPES[each]) & sizes.keys()), "circle")


def missing_dimensions(
    sizes: Sizes, shape: str, sides: int | None, turns: int, core: str | None, parallel: int, layers: int = 1
) -> tuple[str, ...]:
    needed: list[str]
    if core:
        needed = [*(_ROD if core == "rod" else _TOROID), "permeability"]
        if core == "rod" and not {"pitch", "conductor"} & sizes.keys():
            needed.append("coil_length")
    else:
        needed = [*SHAPES[outline_of(sizes, shape)], *(_STRAP if set(_STRAP) & sizes.keys() else ["conductor"])]
        needed += ["sides"] * (shape == "polygon" and sides is None)
        if not {"pitch", "coil_length"} & sizes.keys():
            bundle = shape != "spiral" and (layers > 1 or "coil_depth" in sizes)
            needed += ["coil_length"] if bundle else ["pitch"] * (turns > 1 or shape == "spiral")
        needed += ["spacing"] * (parallel > 1)
        needed += _ROD * ("permeability" in sizes)
    needed += ["layer_spacing"] * (shape == "spiral" and layers > 1)
    needed += ["turns"] * (turns == 1 and (layers > 1 or "coil_depth" in sizes))
    return tuple(option(name) for name in needed if name not in sizes)


def check_dimensions(sizes: Sizes, shape: str, sides: int | None, turns: int, layers: int = 1) -> None:
    """Raise `InputError`, naming the option, for a loop that cannot exist."""
    rod, flat, in_a_layer = (*_ROD, "rod_bore"), shape == "spiral", max(turns / layers, 1)
    for one, other in ((("conductor", "wall"), _STRAP), (rod, _TOROID), (_STRAP, rod + _TOROID), (_OUTLINE, _TOROID)):
        first, second = ([name for name in group if name in sizes] for group in (one, other))
        if first and second:
            raise impossible(f"{option(first[0])} and {option(second[0])} do not go together. Give one of them.")
    if shape != "circle" and set(rod + _TOROID) & sizes.keys():
        raise impossible(f"--shape {shape} does not go with a core. Leave --shape out.")
    if flat:
        _check_spiral(sizes, round(in_a_layer))
        shape = outline_of(sizes, shape)
    for name in _OUTLINE:
        if name in sizes and name not in SHAPES[shape]:
            takers = " or ".join([each for each, names in SHAPES.items() if name in names][:2])
            takes = " and ".join(map(option, SHAPES[shape]))
            standing = " How high it stands is --above-ground." * (name == "height")
            raise impossible(f"{option(name)} does not size this {shape}. Give {takes}, or --shape {takers}.{standing}")

    across = "strap_thickness" if "strap_thickness" in sizes else "conductor"
    along = "strap_width" if "strap_width" in sizes else "conductor"
    opening = 1 / math.tan(math.pi / sides) if sides else 1.0
    for name in SHAPES[shape]:
        _less(sizes, across, name, opening, "the loop has no hole")
        _less(sizes, along, name, opening, "it is a tube rather than a loop")
    _less(sizes, "wall", "conductor", 0.5, "the tube has no hole", equal=True)
    _less(sizes, "strap_thickness", "strap_width", 1, "they are swapped", equal=True)
    _less(sizes, "toroid_inner", "toroid_outer", 1, "the toroid has no body")
    _less(sizes, "conductor", "toroid_inner", turns**-0.5, "the winding does not pass through the toroid")
    _less(sizes, "rod_diameter", "diameter", 1, "the coil lies inside its rod", equal=True)
    _less(sizes, "rod_bore", "rod_diameter", 1, "the rod has no wall")
    check_layers(sizes, SHAPES[shape], opening, turns, layers, flat)
    _less(sizes, "coil_length", "rod_length", 1, "the coil hangs off its rod", equal=True)
    _less(sizes, along, "spacing", 1, "the loops overlap (the spacing is centre to centre)", equal=True)
    if turns > 1:
        _less(sizes, along, "pitch", 1, "the turns overlap", equal=True)
        wound = partial(_less, sizes, factor=1 / in_a_layer, equal=True, also=f" and {in_a_layer:.0f} turns in a layer")
        wound(along, "coil_length", otherwise="the turns overlap (a bundle takes --coil-depth)")
        for name in ("pitch", "conductor"):
            wound(name, "rod_length", otherwise="the coil hangs off its rod (more turns take --layers)")
    check_offset(sizes, in_a_layer)
    # The two lengths may differ by one turn, since a ruler may miss it, and by a tenth for their tolerances.
    both = {"pitch", "coil_length"} <= sizes.keys()
    if both and abs(sizes["coil_length"] / sizes["pitch"] - in_a_layer) > 1 + in_a_layer / 10:
        count = f"{turns} --turns" if layers == 1 else f"the {in_a_layer:.3g} turns in a layer"
        raise impossible(f"--coil-length is not --pitch times {count}. Give one of the two lengths.")


def check_kind(given: Set[str], shape: str, turns: int, parallel: int, cable: bool) -> None:
    """Raise `InputError` for options that describe different kinds of loop. `given` names those that have a value."""
    cored = sorted(given & {*_ROD, *_TOROID})
    for one, others in (("circumference", _OUTLINE + _TOROID), ("diameter", ("side",)), ("mix", ("permeability",))):
        if one in given and (both := [name for name in others if name in given]):
            raise impossible(f"{option(one)} and {option(both[0])} do not go together. Give one of them.")
    if "circumference" in given and (shape == "spiral" or len(SHAPES[shape]) > 1):
        takes = "the outer turn's --diameter, --side, or " * (shape == "spiral") + "--width and --height"
        raise impossible(f"--circumference does not fix the size of this {shape}. Give {takes}.")
    if cable and cored:
        raise impossible("Coax on a ferrite core is not modelled. Give --conductor as a diameter, such as 3.5mm.")
    if parallel == 1 and "spacing" in given:
        raise impossible("--spacing is between loops in parallel. Give --parallel 2 too, or --pitch for turns.")
    if parallel > 1 and (turns > 1 or cored or shape == "spiral"):
        raise impossible("--parallel is for loops of one turn each, with no core or spiral. Leave out --parallel.")


def _check_spiral(sizes: Sizes, turns: int) -> None:
    if "coil_length" in sizes:
        raise impossible("A spiral is flat, so it has no --coil-length. Give --pitch, from one turn to the next.")
    takes = SHAPES[outline_of(sizes, "spiral")]
    if extra := [name for name in _OUTLINE if name in sizes and name not in takes]:
        raise impossible(f"{option(takes[0])} and {option(extra[0])} do not go together. Give one of them.")
    across = sizes.get("strap_width", sizes.get("conductor", 0.0))
    needed = 2 * (turns - 1) * sizes.get("pitch", across) + 2 * across
    for name in takes:
        if sizes.get(name, math.inf) <= needed:
            raise impossible(
                f"{turns} turns do not fit inside {option(name)} ({format_value(sizes[name], 'm', 3)}), which is the "
                f"outer turn's: they need over {format_value(needed, 'm', 3)}. Give fewer --turns or a smaller --pitch."
            )


def _less(
    sizes: Sizes, small: str, large: str, factor: float, otherwise: str, equal: bool = False, also: str = ""
) -> None:
    """Refuse a `small` size that exceeds `factor` times the `large` one.

    `otherwise` says what that would mean, and `also` what else the factor rests on.
    """
    if small in sizes and large in sizes:
        limit = sizes[large] * factor
        if sizes[small] > limit * (1 + (ROUNDING if equal else -ROUNDING)):
            one, other, most = (format_value(size, "m", 3) for size in (sizes[small], sizes[large], limit))
            bound = "" if factor == 1 else f"{most}, for "
            raise impossible(
                f"{option(small)} ({one}) must be {'at most' if equal else 'less than'} {bound}{option(large)} "
                f"({other}){also}, or {otherwise}. {_UNIT_HINT}"
            )
