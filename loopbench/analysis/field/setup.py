"""How a field measurement is laid out: the transmitting loop, where it stands, and what reads the loop under test."""

import math
from dataclasses import dataclass

import numpy as np
from GTC import value

from loopbench.arrays import Floats
from loopbench.errors import InputError
from loopbench.loop.description import Loop, Typed
from loopbench.loop.dimensions import option
from loopbench.loop.geometry.rod import lying_on
from loopbench.loop.typed import Measures
from loopbench.options.measuring import HIGH_Z, LEVELS, PROBE, means_high_z
from loopbench.results.uncertain import Uncertain, given, lift, rectangular, source
from loopbench.theory.constants import C_0, MU_0
from loopbench.theory.coupling import axial_shares, mutual_inductance
from loopbench.theory.inductance import circle_inductance
from loopbench.theory.outlines import Outline
from loopbench.units import format_value, parse_value

_VALUES = {name: row for name, row in (PROBE | LEVELS).items() if row.line}
USUAL_WIRE = 0.01
"""The transmitting loop's conductor where none is given, as a share of its diameter."""

_LEAST_HIGH_Z = 1e3  # In ohms: the load from which capacitance matters.
_MOST_LEVEL_ERROR = LEVELS["level_error"].range[1]
_CLEARANCE = 0.1  # The share of the transmitting loop's diameter that `mutual_inductance` needs between conductors.
_LEADS = 30e-9  # The limit on what the transmitting loop's leads add to its inductance.
_ONE_TURN, _SEVERAL_TURNS, _UNKNOWN_WIRE = 0.04, 0.12, 0.3  # Limits on the formula for that inductance, as shares.
_SEGMENTS = 48  # Of one turn of the loop under test.
_BUNDLE = 1.25  # The diameter of N turns tied together, over √N times the conductor's.
_NODES = 9  # Frequencies at which the field is integrated. It is smooth between them.
_POINT = 1e-3  # The size that stands for a loop of unknown size, as a share of the distance.


@dataclass(frozen=True, kw_only=True)
class ProbeSetup(Measures):
    """The options of `loopbench.field` that describe the bench, as they were typed."""

    probe_diameter: Typed = None
    probe_conductor: Typed = None
    probe_turns: int | str | None = None
    probe_resistor: Typed = None
    probe_inductance: Typed = None
    distance: Typed = None
    arrangement: str = "coaxial"
    load: Typed = None
    load_capacitance: Typed = None
    level_error: Typed = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "arrangement", PROBE["arrangement"].choose(self.arrangement))

    def check(self, loop: Loop) -> None:
        """Raise `InputError` for anything missing or impossible, before any reading is taken."""
        if lacking := [option(name) for name in ("probe_diameter", "distance") if getattr(self, name) is None]:
            message = f"The field follows from the transmitting loop's size and place. Give {' and '.join(lacking)}."
            raise InputError("incomplete-geometry", message)
        if loop.core == "toroid":
            raise InputError(
                "bad-option", "A toroid does not answer to an outside field. Use `loopbench characterize`."
            )
        for name in _VALUES:
            self.given(name)
        self.level_limit(0)
        self.inductance()
        size, distance = self.number("probe_diameter"), self.number("distance")
        shape = outline(loop, *map(value, sizes(loop)))
        across = 2 * float(np.linalg.norm(shape.turn(_SEGMENTS), axis=1).max()) if shape else 0.0
        least = _CLEARANCE * size + (max(lengths(loop)) if self.arrangement == "coaxial" else size + across) / 2
        if distance < least:
            message = f"At --distance {format_value(distance, 'm')} the two loops all but touch."
            raise InputError("impossible-geometry", f"{message} Keep their centres {format_value(least, 'm')} apart.")

    @property
    def turns(self) -> int:
        return 1 if self.probe_turns is None else PROBE["probe_turns"].count(self.probe_turns)

    @property
    def high_z(self) -> bool:
        return self.number("load") > _LEAST_HIGH_Z

    def given(self, name: str) -> Uncertain | None:
        """A typed value with its uncertainty."""
        row, typed = _VALUES[name], getattr(self, name)
        if name == "load" and typed is None:
            typed = row.otherwise
        elif name == "load" and means_high_z(typed):
            typed = HIGH_Z
        if typed is None:
            return None
        found = row.read(typed)
        if (found.tolerance or 0) > found.value:
            raise InputError("out-of-range", f"{row.flag} {typed} must be larger than its tolerance. Check its unit.")
        assert row.line
        return given(found, row.line, row.tolerance)

    def number(self, name: str) -> float:
        found = self.given(name)
        return 0.0 if found is None else float(value(found))

    def level_limit(self, usual: float) -> float:
        """How far the ratio of reading to drive may be off, in dB."""
        limit = usual if self.level_error is None else parse_value(self.level_error, "dB", "--level-error").value
        if not 0 <= limit <= _MOST_LEVEL_ERROR:
            message = f"--level-error {self.level_error} cannot be used. Give 0dB to {_MOST_LEVEL_ERROR}dB."
            raise InputError("out-of-range", message)
        return limit

    def inductance(self) -> Uncertain:
        """The transmitting loop's. With no conductor given, it is anything from thin wire to coax."""
        diameter, conductor, turns = self.number("probe_diameter"), self.given("probe_conductor"), self.turns
        if (known := self.given("probe_inductance")) is not None:
            return known
        limit = (_ONE_TURN if turns == 1 else _SEVERAL_TURNS) + _UNKNOWN_WIRE * (conductor is None)
        wire = USUAL_WIRE * diameter if conductor is None else conductor
        bundle = wire * (1 if turns == 1 else _BUNDLE * turns**0.5)
        if value(bundle) > diameter / 2:
            message = (
                "The transmitting loop has no hole. Check --probe-conductor and --probe-diameter, and their units."
            )
            raise InputError("impossible-geometry", message)
        own = turns**2 * lift(circle_inductance, diameter, bundle)
        return own * (1 + rectangular(limit, "probe inductance")) + rectangular(_LEADS, "probe inductance")

    def reach(self, loop: Loop) -> Uncertain:
        """`distance`, which is to a rod's middle. A coil off the middle draws the moment nearer or further away."""
        distance, (places, shares) = self.required("distance"), _moment(loop)
        if self.arrangement == "coaxial" and loop.coil_offset is not None:
            return distance + source(float(places @ shares), "coil offset")
        return distance

    def field(self, f: Floats, loop: Loop, diameter: float, distance: float, spread: float, *size: float) -> Floats:
        """H along the axis of the loop under test for one ampere, averaged as that loop averages it.

        `spread` scales the mean square length of its moment.
        """
        shape = outline(loop, *size) or Outline(None, _POINT * distance, _POINT * distance)
        turn, (places, shares) = shape.turn(_SEGMENTS), _moment(loop)
        shares = (shares + shares[::-1]) / 2  # Either end of a rod may face the transmitting loop: see `reach`.
        centre = np.array([0, 0, distance] if self.arrangement == "coaxial" else [distance, 0, 0])
        nodes = f.max() * (1 + np.polynomial.chebyshev.chebpts2(_NODES)) / 2
        paths = (turn + centre + [0, 0, z * math.sqrt(spread)] for z in places)
        mutual = shares @ np.array([mutual_inductance(nodes, diameter, path) for path in paths])
        smooth = np.polynomial.Chebyshev.fit(nodes, mutual * np.exp(2j * np.pi * nodes * distance / C_0), _NODES - 1)
        return np.asarray(self.turns * np.abs(smooth(f)) / (MU_0 * shape.area))


def sizes(loop: Loop) -> list[Uncertain]:
    """The sizes of one turn, or none if they are not known. A winding with no diameter lies on its rod."""
    known = [size for name in loop.outline_sizes if (size := loop.given(name)) is not None]
    if loop.shape == "spiral":  # One turn of the root-mean-square size stands for all of them.
        pitch, turns = loop.given("pitch"), loop.turns_per_layer
        if pitch is None or len(known) < len(loop.outline_sizes):
            return []
        return [((size - (turns - 1) * pitch) ** 2 + pitch**2 * (turns**2 - 1) / 3) ** 0.5 for size in known]
    apart = loop.layer_pitch() or 0.0
    if len(known) == len(loop.outline_sizes) and (loop.shape != "polygon" or loop.sides):
        if loop.core or loop.layers == 1:
            return known
        apart *= math.tan(math.pi / loop.sides) if loop.sides else 1.0
        return [(size**2 + apart**2 * (loop.layers**2 - 1) / 3) ** 0.5 for size in known]
    if (rod := loop.given("rod_diameter")) is None:
        return []
    wire = loop.given("conductor")
    wire = value(rod) / 20 + rectangular(value(rod) / 20, "conductor diameter") if wire is None else wire
    return [lying_on(rod, wire + (loop.layers - 1) * apart)]


def outline(loop: Loop, *size: float) -> Outline | None:
    if not size:
        return None
    scale = 1 / math.tan(math.pi / loop.sides) if loop.sides else 1.0
    return Outline(4 if loop.outline in ("rectangle", "square") else loop.sides, scale * size[0], scale * size[-1])


def lengths(loop: Loop) -> tuple[float, float]:
    """The lengths of the winding and of the rod, along the axis."""
    if loop.shape == "spiral":
        return float(value(loop.layer_pitch() or 0.0)) * loop.layers, 0.0
    if (spacing := loop.given("spacing")) is not None:
        return float(value(spacing)) * loop.parallel, 0.0
    pitch = next((each for each in (loop.turn_pitch(), loop.given("conductor")) if each is not None), 0.0)
    return float(value(pitch)) * loop.turns_per_layer * (loop.turns > 1), float(value(loop.given("rod_length") or 0.0))


def _moment(loop: Loop) -> tuple[Floats, Floats]:
    return axial_shares(*lengths(loop), float(value(loop.given("coil_offset") or 0.0)))
