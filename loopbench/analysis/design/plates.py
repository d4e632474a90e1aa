"""Interleaved plates or a butterfly as the tuning capacitor: how far apart, and how many."""

import math
from collections.abc import Sequence
from dataclasses import replace

from GTC import value

from loopbench.analysis.advice import receives_only
from loopbench.analysis.design.options import Design
from loopbench.errors import InputError, Notice
from loopbench.results.result import Quantity, Result
from loopbench.results.uncertain import Uncertain, given, lift, live, quantity, rectangular, unknown
from loopbench.theory.capacitors import gap_capacitance
from loopbench.units import Given, format_value

_WORKING_FIELD = 1e6  # V/m, peak. It is a third of what breaks dry air down, to allow for edges, dust and damp.
_LEAST_GAP, _GAP_STEP = 0.5e-3, 0.1e-3  # What can be built by hand.
_GAP_TOLERANCE, _SIZE_TOLERANCE, _THICKNESS_TOLERANCE = 0.1, 0.02, 0.2
_WING, _WING_LIMIT = 0.9, 0.1  # The share of a quarter disc that the hub and the clearances leave to overlap.
_EDGE, _EDGE_LIMIT = 0.75, 0.25  # The share of the overlap's outline where one plate ends between two others.
_WIDE = 5  # The formula needs an overlap that is this many gaps across.
_UNITS = {"plates": "", "plate_gap": "m", "plate_gap_min": "m", "C_plates": "F"}

UNCHECKED = Notice(
    "plates-unchecked",
    "No measurement has checked the plates' capacitance, and their gap follows a rule of thumb of 1 kV/mm, peak. The "
    "least capacitance, the frame's and the loss are not calculated: measure them with verify-cap.",
)


def with_plates(results: Sequence[Result], design: Design) -> list[Result]:
    """One capacitor serves every result: it has the most capacitance and stands the highest voltage of any."""
    if not design.has_plates:
        return list(results)
    capacitance, voltage = (_largest(results, name) for name in ("C_tune", "V_c"))
    if design.ends:
        capacitance = design.ends[1].value
    if capacitance is None or voltage is None:
        needs = "a frequency at which a capacitor tunes the loop, and its voltage is known"
        quantities, notices = {name: unknown(unit, needs) for name, unit in _UNITS.items()}, list[Notice]()
    else:
        quantities, notices = _stack(design, capacitance, voltage, transmits=not all(map(receives_only, results)))
    return [
        replace(each, quantities={**each.quantities, **quantities}, warnings=(*notices, *each.warnings))
        for each in results
    ]


def _stack(
    design: Design, capacitance: Uncertain, voltage: Uncertain, *, transmits: bool
) -> tuple[dict[str, Quantity], list[Notice]]:
    """The gap of a loop that only receives need not stand `voltage`, which is that at the usual power."""
    sections = 2 if design.rotor else 1  # A butterfly's two sections are in series.
    least = voltage / sections / _WORKING_FIELD
    safe = value(least) if transmits else 0.0
    chosen = design.gap or Given(max(math.ceil(safe / _GAP_STEP) * _GAP_STEP, _LEAST_GAP))
    gap = given(chosen, "plate gap", _GAP_TOLERANCE)
    area, outline, across = _overlap(design)
    if across < _WIDE * chosen.value:
        raise InputError(
            "impossible-geometry",
            f"The plates overlap by {format_value(across, 'm', 3)}, which is too little for a gap of "
            f"{format_value(chosen.value, 'm', 3)}. Give larger plates, a smaller --plate-gap or less --power.",
        )
    edge = outline * (_EDGE + rectangular(_EDGE_LIMIT, "fringing"))
    thickness = given(design.thickness, "plate thickness", _THICKNESS_TOLERANCE)
    each = lift(gap_capacitance, area, edge, gap, thickness) / sections
    needed = capacitance / each
    gaps = math.ceil(value(needed))
    quantities = {
        "plates": quantity(gaps + 1 + (needed - value(needed)), "", "mixed"),
        "plate_gap": quantity(gap, "m", "given" if design.gap else "mixed"),
        "plate_gap_min": quantity(least, "m", "mixed"),
        "C_plates": quantity(gaps * each, "F", "mixed"),
    }
    notices = [_too_close(chosen.value, safe)] if chosen.value < safe else []
    return quantities, [*notices, *([_butterfly(gaps + 1)] if design.rotor else []), UNCHECKED]


def _overlap(design: Design) -> tuple[Uncertain, Uncertain, float]:
    """The area and the outline of one section's overlap, and the least distance across it."""
    if design.rotor:
        radius = given(design.rotor, "plate size", _SIZE_TOLERANCE) / 2
        area = math.pi * radius**2 / 4 * (_WING + rectangular(_WING_LIMIT, "wing's overlap"))
        return area, (2 + math.pi / 2) * radius, value(radius)
    one, other = (given(side, "plate size", _SIZE_TOLERANCE) for side in design.overlap)
    return one * other, 2 * (one + other), min(value(one), value(other))


def _largest(results: Sequence[Result], name: str) -> Uncertain | None:
    known = [each[name] for each in results if each["C_tune"].value is not None and each[name].value is not None]
    return live(max(known, key=float)) if known else None


def _butterfly(layers: int) -> Notice:
    return Notice(
        "butterfly-layers",
        f"A butterfly's plates are counted as layers: {layers // 2} in the rotor and {layers - layers // 2} in each of "
        f"the two stators. Each wing is taken to overlap by {_WING:.0%} of a quarter of the rotor's disc.",
    )


def _too_close(gap: float, least: float) -> Notice:
    share = (gap / least) ** 2
    less_power = f", or use at most {math.floor(100 * share)}% of the power" if share >= 0.01 else ""
    return Notice(
        "plates-may-arc",
        f"Plates {format_value(gap, 'm', 3)} apart may arc, since the voltage needs {format_value(least, 'm', 3)}. "
        f"Widen --plate-gap{less_power}.",
    )
