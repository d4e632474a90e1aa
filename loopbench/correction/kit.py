"""Calibration kits: what each standard really is, and how well that is known."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from skrf import Network

from loopbench.arrays import Complexes, Floats
from loopbench.correction.inputs import Input, Measured, any_phase
from loopbench.correction.steps import Z0
from loopbench.correction.sweeps import load
from loopbench.errors import InputError, about
from loopbench.formats.toml import read_toml
from loopbench.units import parse_value

_OFFSET = ("delay", "loss", "z0", "data", "uncertainty")
KEYS = {
    "short": ("l0", "l1", "l2", "l3", "resistance", *_OFFSET),
    "open": ("c0", "c1", "c2", "c3", *_OFFSET),
    "load": ("resistance", "l0", "c0", *_OFFSET),
    "thru": _OFFSET,
}
# Each key's unit and range. The ranges catch a data sheet's figure copied without its power of ten.
_LIMITS = {
    **{f"c{n}": ("F" if n == 0 else "", -(10.0 ** (-10 - 9 * n)), 10.0 ** (-10 - 9 * n)) for n in range(4)},
    **{f"l{n}": ("H" if n == 0 else "", -(10.0 ** (-6 - 9 * n)), 10.0 ** (-6 - 9 * n)) for n in range(4)},
    "resistance": ("ohm", 0.0, 1e4),
    "delay": ("s", -1e-6, 1e-6),
    "loss": ("", 0.0, 1e12),
    "z0": ("ohm", 1.0, 1e3),
    "uncertainty": ("", 0.0, 0.5),
}
_LEAST_LOSS = 1e3  # A smaller loss that is not zero was copied in GΩ/s.
_USUAL_ERROR = 5e-4  # In S, of any standard.
_UNDEFINED_DELAY, _DEFINED_DELAY = 15e-12, 2e-12  # The uncertainty of its delay, without and with a kit's values.
_UNMEASURED_LOAD, _MEASURED_LOAD = 0.01, 0.003  # Limits on its resistance.


@dataclass(frozen=True, eq=False)
class Standard:
    """One standard, by its values in SI units (see `KEYS`) or by `data`. With neither it is ideal."""

    kind: str
    values: Mapping[str, float] = field(default_factory=dict)
    tolerance: float | None = None
    data: Network | None = None

    def input(self, row: int = 0, column: int = 0) -> Input:
        """One of its S parameters."""
        if self.data is not None:
            return Measured(self.data.f, self.data.s[:, row, column], u=self.values.get("uncertainty", _USUAL_ERROR))
        return _Formula(self, row != column)


@dataclass(frozen=True)
class _Formula:
    """A termination behind a short lossy line, whose loss is in ohms per second at 1 GHz, as makers state it."""

    standard: Standard
    transmission: bool

    def at(self, f: Floats) -> Complexes:
        kind, p = self.standard.kind, self.standard.values
        omega, z0 = 2 * np.pi * f, p.get("z0", Z0)
        skin = p.get("loss", 0.0) * np.sqrt(f / 1e9) / 2
        one_way = np.exp(-p.get("delay", 0.0) * ((1 + 1j) * skin / z0 + 1j * omega))
        line = z0 + (1 - 1j) * skin / omega
        step = (line - Z0) / (line + Z0)
        if kind == "thru":
            through = one_way * (1 - step**2) if self.transmission else step * (1 - one_way**2)
            return np.asarray(through / (1 - (step * one_way) ** 2))
        inductance, capacitance = (sum(p.get(f"{part}{n}", 0.0) * f**n for n in range(4)) for part in "lc")
        stray = 1j * omega * capacitance * line
        series = (p.get("resistance", Z0 if kind == "load" else 0.0) + 1j * omega * inductance) / line
        end = (1 - stray) / (1 + stray) if kind == "open" else 2 * series / (1 + series * (1 + stray)) - 1
        return np.asarray((step + end * one_way**2) / (1 + step * end * one_way**2))

    def errors(self, f: Floats) -> Complexes:
        kind, p, tolerance = self.standard.kind, self.standard.values, self.standard.tolerance
        value = self.at(f)
        rows = [*any_phase(f, p.get("uncertainty", _USUAL_ERROR))]
        if "uncertainty" not in p:
            delay = _DEFINED_DELAY if {"delay", "c0", "l0"} & p.keys() else _UNDEFINED_DELAY
            rows.append(2j * np.pi * f * delay * (2 * value if kind in ("short", "open") else 1))
        resistance = p.get("resistance", Z0 if kind == "load" else 0.0)
        if tolerance is None and kind == "load" and "uncertainty" not in p:
            tolerance = resistance * (_MEASURED_LOAD if "resistance" in p else _UNMEASURED_LOAD)
        if tolerance:
            moved = replace(self.standard, values={**p, "resistance": resistance + tolerance / np.sqrt(3)})
            rows.append(moved.input().at(f) - value)
        return np.array(rows)


@dataclass(frozen=True, eq=False)
class Kit:
    """A standard that is not listed is ideal."""

    name: str = "ideal"
    listed: tuple[Standard, ...] = ()

    @cached_property
    def standards(self) -> dict[str, Standard]:
        return {kind: Standard(kind) for kind in KEYS} | {each.kind: each for each in self.listed}


def read_kit(path: str | os.PathLike[str]) -> Kit:
    """Read a kit from TOML. Touchstone files that it names are looked for beside it."""
    table = read_toml(path, {"name": None, **{kind: dict.fromkeys(keys) for kind, keys in KEYS.items()}})
    with about(path):
        listed = [standard(kind, table[kind], Path(path).parent) for kind in KEYS if kind in table]
    return Kit(str(table.get("name", Path(path).stem)), tuple(listed))


def standard(kind: str, typed: Mapping[str, object], folder: Path = Path()) -> Standard:
    """Check one table of a kit."""
    values, tolerance = {}, None
    for key in typed.keys() - {"data"}:
        unit, least, most = _LIMITS[key]
        given = parse_value(typed[key], unit, f"{kind}.{key}")
        if not least <= given.value <= most or (key == "loss" and 0 < given.value < _LEAST_LOSS):
            message = f"{kind}.{key} reads as {given.value:g}, which no standard has. Give it in SI units, with the"
            raise InputError("out-of-range", f"{message} data sheet's power of ten: c0 = 49.4e-15, loss = 2.2e9.")
        if given.tolerance is not None and key != "resistance":
            raise InputError("bad-key", f"{kind}.{key} takes no tolerance. State {kind}.uncertainty, in S, instead.")
        values[key], tolerance = given.value, given.tolerance if key == "resistance" else tolerance
    if "data" not in typed:
        if not values.get("delay") and (values.get("loss") or values.get("z0", Z0) != Z0):
            raise InputError("bad-key", f"{kind}.loss and {kind}.z0 do nothing without {kind}.delay. Add it.")
        return Standard(kind, values, tolerance)
    if others := sorted(values.keys() - {"uncertainty"}):
        raise InputError("bad-key", f"{kind}.data replaces {kind}.{others[0]}. Give one of the two.")
    data = load(found if isinstance(found := typed["data"], Network) else folder / str(found))
    if kind == "thru" and data.nports != 2:
        raise InputError("port-count", "thru.data has one port. Give a two-port file.")
    return Standard(kind, values, data=data)
