"""One drawing of what was described, to scale and with its sizes. The page shows its SVG, and the sheet prints it."""

import cmath
import math
from collections.abc import Mapping
from itertools import pairwise

from GTC import value

from loopbench.arrays import evenly_picked
from loopbench.loop.description import Loop
from loopbench.loop.dimensions import SIDES, outline_of
from loopbench.loop.layers import CLOSE_WOUND
from loopbench.report.chart import BLUE, INK
from loopbench.report.drawn_sizes import DrawnSizes, length
from loopbench.report.shapes import FAINT, QUIET, SMOOTH, WHITE, Drawing, Words, box, circle

_METALS = {"copper": "#b87333", "aluminium": "#8c97a3", "silver": "#8c97a3", "gold": "#c9a227", "brass": "#b5963c"}
_FERRITE, _DARK = "#c9ced4", "#4a525c"
_HIGH, _WIDE, _ROD = 164, 200, 250  # The room for a loop's views and for a rod, in pixels.
_THINNEST = 1.4  # A conductor that would be thinner is drawn this many pixels wide.
_MOST_TURNS = 60  # More would merge into one patch of colour, so only this many are drawn.
_SKETCHED = {"diameter": 1.0, "side": 1.0, "width": 1.0, "height": 0.72}


def drawing(loop: Loop | Mapping[str, str], *, tuned: bool = True, hints: bool = False) -> Drawing:
    """Draw a loop, or its options as they were typed. Any text will do: what fixes no loop gives a sketch.

    A loop that is not `tuned` has no capacitor. `hints` also names sizes of a feed that were not given.
    """
    sizes = DrawnSizes(loop.as_typed if isinstance(loop, Loop) else loop)
    what = f"A coil on a {sizes.core}" if sizes.core else f"A loop, {sizes.shape}"
    how = "to scale" if sizes.known else "sketched"
    drawn = Drawing(f"{what}, {how}. Sizes are measured at the middle of the conductor.", sizes.known)
    if sizes.core:
        right = (_rod if sizes.core == "rod" else _toroid)(drawn, sizes)
    else:
        right = _air_core(drawn, sizes, tuned, hints)
    drawn.place_labels(right + 24)
    if not sizes.known:
        corner, size = drawn.bounds()
        drawn.words.append(Words(corner + complex(4, size.imag + 11), "A sketch, not to scale", "start", QUIET))
    return drawn


def _air_core(drawn: Drawing, sizes: DrawnSizes, tuned: bool, hints: bool) -> float:
    """The loop from the front, and from the side if it has several turns. Returns how far right it reaches."""
    flat = sizes.shape == "spiral"
    shape = outline_of(dict.fromkeys(sizes.typed, 1.0), sizes.shape)
    sides = sizes.count("sides", 5) if shape == "polygon" else SIDES.get(shape, 0)
    outline = _outline(sizes, shape, sides)
    across, high = 2 * max(p.real for p in outline), max(p.imag for p in outline) - min(p.imag for p in outline)
    rings = 1 if flat else max(sizes.count("parallel"), math.ceil(sizes.count("turns") / sizes.count("layers")))
    pitch = sizes.size("spacing", 0) or _pitch(sizes) or high * min(0.08, 0.3 / rings)
    along = (rings - 1) * pitch
    scale = min(_HIGH / high, _WIDE / (across + along))
    outline = [scale * p for p in outline]
    wire = sizes.size("strap_width" if flat else "strap_thickness", 0) or sizes.size("conductor", 0)
    thick = max(scale * wire, _THINNEST) if sizes.known else 5.0
    depth = thick if flat else max(thick, scale * _depth(sizes))
    top, bottom, right = min(p.imag for p in outline), max(p.imag for p in outline), scale * across / 2
    gap = complex(0, bottom if sides % 2 else top)  # The gap is in the middle of a side.

    if flat:
        _spiral(drawn, sizes, shape, complex(right, bottom), scale, thick)
    else:
        drawn.line(outline, _colour(sizes), depth)
        _feed(drawn, sizes, outline, gap, scale, depth, hints)
        _gap(drawn, sizes, gap, depth, tuned)
        _name_winding(drawn, sizes, _edge(outline, 0.08 * top) + depth / 2)
    _name_conductor(drawn, sizes, _edge(outline, 0.5 * top) + depth / 2)
    level = bottom + depth / 2 + (22 if gap.imag > 0 else 12)
    left = _measure_outline(drawn, sizes, shape, sides, outline, level, -right - depth / 2 - 12)
    if rings > 1:
        wide = max(scale * (sizes.size("strap_width", 0) or wire), _THINNEST) if sizes.known else 2.5
        last = left - 30 - max(wide, scale * pitch * (sizes.count("turns") > 1)) / 2
        places = [last - scale * pitch * each for each in evenly_picked(rings, _MOST_TURNS)]
        for place in places:
            drawn.line(box(complex(place, (top + bottom) / 2), wide - 1, bottom - top + depth), *_solid(sizes))
        beyond = 0.0 if sizes.count("parallel") > 1 else pitch / 2  # A coil's length is its turns times its pitch.
        ends = complex(places[-1] - scale * beyond, bottom), complex(last + scale * beyond, bottom)
        drawn.measure_across(*ends, level, length(along + 2 * beyond) if sizes.known else "")
        drawn.words.append(Words(complex(sum(ends).real / 2, top - depth / 2 - 8), "Edge on", colour=QUIET))
    return right + depth / 2


def _outline(sizes: DrawnSizes, shape: str, sides: int) -> list[complex]:
    """One turn in metres about its centre. A polygon starts at the left end of its lowest side, and ends there."""
    if sides:
        radius = sizes.size("side", 1.0) / (2 * math.sin(math.pi / sides))
        return [cmath.rect(radius, math.pi / 2 + math.pi * (2 * step + 1) / sides) for step in range(sides + 1)]
    names = ("diameter", "diameter") if shape == "circle" else ("width", "height")
    width, height = (sizes.size(name, _SKETCHED[name]) for name in names)
    if shape == "rectangle":
        return box(0, width, height)
    return [complex(width * p.real, height * p.imag) for p in circle(0, 0.5)]


def _measure_outline(
    drawn: Drawing, sizes: DrawnSizes, shape: str, sides: int, outline: list[complex], level: float, place: float
) -> float:
    """The dimension lines below the loop and to its left. Returns how far left they reach."""
    right, bottom = max(p.real for p in outline), max(p.imag for p in outline)
    cornered = shape == "rectangle"
    if sides:
        drawn.measure_across(outline[0], outline[-2], level, sizes.named("Side", "side"))
        if sides == 4 or not ("diameter" in sizes or (sizes.known and sides % 2 == 0)):
            return place + 12
        flats = length(sizes.size("side", 0) / math.tan(math.pi / sides)) if sizes.known else sizes.text("diameter")
        if sides % 2:
            drawn.line(circle(0, bottom), FAINT, 0.8, dashed=True)
        start = complex(0, bottom) if sides % 2 else outline[0]
        drawn.measure_up(start.conjugate(), start, place, f"{'Inner circle' if sides % 2 else 'Across flats'} {flats}")
        return place - 16
    name = "diameter" if shape == "circle" else "width"
    ends = (complex(way * right, bottom * cornered) for way in (-1, 1))
    drawn.measure_across(next(ends), next(ends), level, sizes.named(name.capitalize(), name))
    if shape == "circle":
        return place + 12
    start = complex(-right * cornered, bottom)
    drawn.measure_up(start.conjugate(), start, place, sizes.named("Height", "height"))
    return place - 16


def _edge(outline: list[complex], level: float) -> complex:
    """Where the right-hand side of the outline passes this level."""
    passing = ((a, b) for a, b in pairwise(outline) if (a.imag - level) * (b.imag - level) <= 0 and a.imag != b.imag)
    return max((a + (b - a) * (level - a.imag) / (b.imag - a.imag) for a, b in passing), key=lambda p: p.real)


def _spiral(drawn: Drawing, sizes: DrawnSizes, shape: str, corner: complex, scale: float, thick: float) -> None:
    """`corner` is the lower right-hand corner of the box round the outer turn."""
    turns = max(sizes.count("turns", 3) // sizes.count("layers"), 1) if sizes.known else 3
    shown = min(turns, _MOST_TURNS)
    pitch = scale * sizes.size("pitch", 0.07) * turns / shown
    steps = SMOOTH if shape == "circle" else 4
    points = []
    for step in range(steps * shown + 1):
        if shape == "circle":  # Each turn is at its own radius halfway round.
            radius = corner.real - pitch * (step / steps - 0.5)
            points.append(cmath.rect(max(radius, 0), 2 * math.pi * step / steps - math.pi / 2))
        else:  # Each side lies one pitch inside the same side of the turn before.
            x, y = ((-1, -1), (1, -1), (1, 1), (-1, 1))[step % 4]
            inside = complex(max(step - 1, 0) // 4, step // 4)
            points.append(complex(x * (corner - pitch * inside).real, y * (corner - pitch * inside).imag))
    drawn.line(points, _colour(sizes), thick if sizes.known else 3)
    for end in (points[0], points[-1]):
        drawn.line(circle(end, thick / 2 + 1.5), INK, 1, WHITE)
    _name_winding(drawn, sizes, corner.real - pitch * (shown - 1) / 2)


def _gap(drawn: Drawing, sizes: DrawnSizes, gap: complex, thick: float, tuned: bool) -> None:
    plate = thick / 2 + 9
    drawn.line(box(gap, 8, thick + 2), WHITE, 0, WHITE)
    for side in (-1, 1):
        if tuned:
            drawn.line([gap + 4 * side - 1j * plate, gap + 4 * side + 1j * plate], INK, 2.5)
        else:
            drawn.line(circle(gap + 6 * side, 3), INK, 1, WHITE)
    outside = gap + 8 + 1j * math.copysign(plate - 2, gap.imag)
    total = sizes.text("capacitance") and f"{sizes.text('capacitance')} in all"
    drawn.label(outside, "Capacitor" if tuned else "Terminals", total)


def _feed(
    drawn: Drawing, sizes: DrawnSizes, outline: list[complex], gap: complex, scale: float, thick: float, hints: bool
) -> None:
    """A coupling loop with no offset given is drawn dashed, near the conductor and opposite the gap."""
    away = -gap / abs(gap)
    far = max((p / away).real for p in outline)
    if "feed_turns" in sizes:
        drawn.line(box(away * far, 9, thick + 14), _DARK, 1, _FERRITE)
        drawn.label(away * far + 6, "Feed toroid", _turns(sizes.count("feed_turns")))
    elif "matching_capacitor" in sizes:
        drawn.label(away * far, "Matched by", sizes.text("matching_capacitor") or "a capacitor", pointed=False)
    elif "feed_diameter" in sizes or (hints and not sizes.known):
        radius = min(scale * sizes.size("feed_diameter", 0.48 * abs(gap) / scale) / 2, _HIGH)
        placed = sizes.known and sizes.value("feed_offset") is not None
        snug = max(abs(gap) - radius - thick / 2 - 3, 0)
        centre = away * min(scale * sizes.size("feed_offset", snug / scale), _HIGH)
        wire = min(max(scale * sizes.size("feed_conductor", 0), 1.8), radius)
        drawn.line(circle(centre, radius), BLUE, wire, dashed=not placed)
        out = sizes.value("feed_axial") and f"{sizes.text('feed_axial')} in front"
        drawn.label(centre + radius + wire / 2, "Feed diameter", sizes.text("feed_diameter"), out or "")
        if placed or not sizes.known:
            drawn.arrow(0, centre)
            drawn.line([-4, 4], INK, 0.8)
            drawn.label(centre / 2 + 3, "Feed offset", sizes.text("feed_offset") or "centre to centre")


def _rod(drawn: Drawing, sizes: DrawnSizes) -> float:
    rod, across = sizes.size("rod_length", 1.0), sizes.size("rod_diameter", 0.1)
    turns = math.ceil(sizes.count("turns") / sizes.count("layers")) if sizes.known else 12
    wire = sizes.size("conductor", 0)
    pitch = _pitch(sizes) or CLOSE_WOUND * wire or 0.3 * rod / turns
    depth = max(_depth(sizes), wire)
    outside = sizes.size("diameter", across + depth) + depth
    scale = min(_ROD / rod, 0.7 * _HIGH / outside)
    half, coil, radius = scale * rod / 2, min(scale * pitch * turns, scale * rod), scale * outside / 2
    middle = -scale * sizes.size("coil_offset", 0.2 * rod * ("coil_offset" in sizes))
    drawn.line(box(0, 2 * half, scale * across), _DARK, 1, _FERRITE)
    if bore := scale * sizes.size("rod_bore", 0.5 * across * ("rod_bore" in sizes)):
        drawn.line(box(0, 2 * half, bore), _DARK, 0.8, "#eef0f2", dashed=True)
    shown = min(turns, max(int(coil / 2.2), 1), _MOST_TURNS)
    step = coil / shown
    for each in range(shown):
        at, lean = middle - coil / 2 + step * (each + 0.5), min(step / 4, 6) - 1j * (radius + 0.5)
        drawn.line([at - lean, at + lean], _colour(sizes), min(max(scale * wire, _THINNEST), max(0.8 * step, 1)))
    below = 1j * scale * across / 2
    level = radius + 14
    if middle:
        drawn.line([-below - 5j, below + 5j], _DARK, 0.8, dashed=True)
        drawn.measure_across(middle + 1j * radius, below, level, sizes.named("Offset", "coil_offset"))
    drawn.measure_across(below - half, below + half, level + 30 * bool(middle), sizes.named("Rod", "rod_length"))
    ends = (complex(middle + way * coil / 2, -radius) for way in (-1, 1))
    stated = sizes.known and ("coil_length" in sizes or "pitch" in sizes)
    words = f"Coil {length(pitch * turns)}" if stated else "Close wound" if sizes.known else "Coil length"
    drawn.measure_across(next(ends), next(ends), -radius - 12, words)
    _name_winding(drawn, sizes, complex(middle + coil / 2, -radius))
    drawn.label(half, "Rod diameter", sizes.text("rod_diameter"), *_core(sizes))
    _name_conductor(drawn, sizes, half + below, pointed=False)
    return half


def _toroid(drawn: Drawing, sizes: DrawnSizes) -> float:
    outer, height = sizes.size("toroid_outer", 1.0), sizes.size("toroid_height", 0.3)
    scale = min(0.9 * _HIGH / outer, _WIDE / (outer + height))
    radius, hole, high = scale * outer / 2, scale * sizes.size("toroid_inner", 0.6) / 2, scale * height
    drawn.line(circle(0, radius), _DARK, 1, _FERRITE)
    drawn.line(circle(0, hole), _DARK, 1, WHITE)
    turns = sizes.count("turns") if sizes.known else 10
    arc = min(_pitch(sizes) * turns * scale / hole or math.tau, math.tau)
    wire, shown = min(max(scale * sizes.size("conductor", 0), 2), hole), min(turns, _MOST_TURNS)
    for each in range(shown):
        way = cmath.rect(1, arc * (each - (shown - 1) // 2) / shown)
        drawn.line([way * (hole - wire / 2), way * (radius + wire / 2)], _colour(sizes), wire)
    level = radius + wire + 12
    drawn.measure_across(-radius, radius, level, sizes.named("Outer", "toroid_outer"))
    drawn.measure_across(-hole, hole, -level, sizes.named("Inner", "toroid_inner"))
    last = complex(-level - 26, radius)
    drawn.line(box(last.real - high / 2, high, 2 * radius), _DARK, 1, _FERRITE)
    drawn.measure_across(last - high, last, level, sizes.named("Height", "toroid_height"))
    drawn.label(cmath.rect(radius, -0.7), "Toroid", *_core(sizes))
    _name_winding(drawn, sizes, radius + wire)
    _name_conductor(drawn, sizes, radius + 1j, pointed=False)
    return radius + wire


def _pitch(sizes: DrawnSizes) -> float:
    """In metres, or zero if it is not known."""
    pitch = sizes.loop.turn_pitch() if sizes.loop and sizes.known else None
    return 0.0 if pitch is None else float(value(pitch))


def _depth(sizes: DrawnSizes) -> float:
    """The depth of all the layers in metres, or zero for one layer."""
    pitch = sizes.loop.layer_pitch() if sizes.loop and sizes.known else None
    return 0.0 if pitch is None else float(value(pitch)) * sizes.count("layers")


def _colour(sizes: DrawnSizes) -> str:
    return _METALS.get(sizes.loop.material if sizes.loop else "", _METALS["copper"])


def _solid(sizes: DrawnSizes) -> tuple[str, float, str]:
    return _colour(sizes), 1, _colour(sizes)


def _turns(count: int) -> str:
    return f"{count} turn{'s' * (count > 1)}"


def _sized(sizes: DrawnSizes, **words: str) -> list[str]:
    """The words for each of these sizes that was typed, with the size in the place of {}."""
    return [each.format(sizes.text(name)) for name, each in words.items() if name in sizes and sizes.text(name)]


def _core(sizes: DrawnSizes) -> list[str]:
    mix = [f"mix {sizes.loop.mix}"] if sizes.loop and sizes.loop.mix else []
    return _sized(sizes, rod_bore="bore {}", permeability="permeability {}") + mix


def _name_winding(drawn: Drawing, sizes: DrawnSizes, part: complex) -> None:
    turns, loops, layers = (sizes.count(name) for name in ("turns", "parallel", "layers"))
    if loops > 1:
        drawn.label(part, f"{loops} in parallel", *_sized(sizes, spacing="{} apart"))
    elif turns > 1 or sizes.core or sizes.shape == "spiral":
        remarks = _sized(sizes, pitch="pitch {}", coil_depth="{} deep")
        remarks += _sized(sizes, diameter="{} across") if sizes.core else []
        if "layers" in sizes and layers > 1:
            remarks += [f"in {layers} layers", *_sized(sizes, layer_spacing="{} apart")]
        if turns > 1 or sizes.known:
            drawn.label(part, _turns(turns), *remarks)
        else:
            drawn.label(part, "Pitch", sizes.text("pitch") or "turn to turn")


def _name_conductor(drawn: Drawing, sizes: DrawnSizes, part: complex, pointed: bool = True) -> None:
    loop = sizes.loop
    metal = loop.material if loop and sizes.known and "conductivity" not in sizes else ""
    if strap := _sized(sizes, strap_width="{} wide", strap_thickness="{} thick"):
        name, remarks = f"{metal} {'track' if sizes.shape == 'spiral' else 'strap'}".strip().capitalize(), strap
    elif loop and (loop.braid or loop.litz):
        name, remarks = "Coax" if loop.braid else "Litz", [str(loop.conductor)]
    elif size := sizes.text("conductor"):
        name, remarks = "Conductor", [f"{size} {metal}".strip(), *_sized(sizes, wall="wall {}")]
    else:
        name, remarks = "Conductor", ["size not given" if sizes.known else "outer diameter"]
    drawn.label(part, name, *remarks, pointed=pointed)
