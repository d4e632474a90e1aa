"""A cable by its type and length."""

import difflib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.correction.steps import Z0, Step, Values, behind, two_port
from loopbench.errors import InputError
from loopbench.formats.toml import ANY_KEY, TomlTable, read_toml
from loopbench.theory.constants import C_0, DB_PER_NEPER
from loopbench.units import Given, parse_positive

_TOLERANCES = {"length": 0.01, "velocity_factor": 0.02, "impedance": 0.04, "loss": 0.25}
# A value outside these has the wrong unit. The loss is in dB/m.
_LONGEST = 2000.0
_SLOWEST, _IMPEDANCES, _LOSS_FREQUENCIES, _LOSSES = 0.1, (1.0, 1000.0), (1e4, 1e12), (1e-6, 100.0)
_BUILT_IN = Path(__file__).with_name("cables.toml")
_KEYS = {"impedance": None, "velocity_factor": None, "loss": {ANY_KEY: None}}


@dataclass(frozen=True)
class Coax:
    """Loss in dB/m is `skin`·√f + `dielectric`·f. Each tolerance is a limit, as a fraction, by the field's name."""

    name: str
    impedance: float
    velocity_factor: float
    skin: float
    dielectric: float
    tolerances: Mapping[str, float]
    length: float | None = None

    def step(self) -> Step:
        inputs = {"trip": _Line(self, False), "impedance": _Line(self, True)}
        return Step("cable", f"the {self.name} cable", inputs, remove_line)


@dataclass(frozen=True)
class _Line:
    """The line's impedance over 50 Ω, or else its propagation constant times its length."""

    coax: Coax
    impedance: bool

    def at(self, f: Floats) -> Complexes:
        coax = self.coax
        phase = 2 * np.pi * f / (coax.velocity_factor * C_0)
        skin, dielectric = coax.skin * np.sqrt(f) / DB_PER_NEPER, coax.dielectric * f / DB_PER_NEPER
        series, shunt = 1j * phase + 2 * (1 + 1j) * skin, 1j * phase + 2 * dielectric
        ratio = np.sqrt(series / shunt)
        return np.asarray(coax.impedance / Z0 * ratio if self.impedance else shunt * ratio * (coax.length or 0.0))

    def errors(self, f: Floats) -> Complexes:
        rows = []
        for name, limit in self.coax.tolerances.items():
            fields = ("skin", "dielectric") if name == "loss" else (name,)
            moved = replace(self.coax, **{each: getattr(self.coax, each) * (1 + limit / np.sqrt(3)) for each in fields})
            rows.append(_Line(moved, self.impedance).at(f) - self.at(f))
        return np.array(rows)


def remove_line(v: Values, s: Complexes) -> Complexes:
    """The line has the `impedance` over 50 Ω, and `trip` is its propagation constant times its length."""
    step, one_way = (v["impedance"] - 1) / (v["impedance"] + 1), np.exp(-v["trip"])
    echo = 1 - (step * one_way) ** 2
    reflected, passed = step * (1 - one_way**2) / echo, one_way * (1 - step**2) / echo
    return behind(two_port(reflected, passed, passed, reflected), s)


def find_coax(typed: str, table: str | os.PathLike[str] | None = None) -> Coax:
    """Read "RG58:30m", or a type alone. `table` is a file of further types, which come before the built-in ones."""
    types = _read_table(_BUILT_IN) | (_read_table(table) if table else {})
    name, colon, length = typed.partition(":")
    if _key(name) not in types:
        near = [types[key].name for key in difflib.get_close_matches(_key(name), types, 1)]
        known = (
            f"Did you mean {near[0]}?" if near else f"The types are {', '.join(each.name for each in types.values())}."
        )
        choices = "auto, none, a delay there and back such as 300ns, or a type and a length, as in RG58:30m"
        message = f"--cable {typed!r} is not known. Give {choices}. {known} --cable-table adds types."
        raise InputError("unknown-cable", message)
    coax = types[_key(name)]
    if not colon:
        return coax
    metres = parse_positive(length, "m", "--cable")
    if metres.value > _LONGEST:
        raise InputError("out-of-range", f"--cable {typed}: no feed line is that long. Give its unit, as in RG58:30m.")
    return replace(coax, length=metres.value, tolerances={**coax.tolerances, "length": _tolerance("length", metres)})


def coax_names() -> list[str]:
    """The built-in types."""
    return [each.name for each in _read_table(_BUILT_IN).values()]


def is_in_table(name: str, table: str | os.PathLike[str]) -> bool:
    return _key(name) in _read_table(table)


def _key(name: str) -> str:
    return re.sub(r"/U$|[\W_]", "", name.strip().upper())


def _tolerance(name: str, given: Given) -> float:
    return _TOLERANCES[name] if given.tolerance is None else given.tolerance / given.value


def _within(values: float | Floats, limits: tuple[float, float]) -> bool:
    return bool(limits[0] <= np.min(values) and np.max(values) <= limits[1])


def _read_table(path: str | os.PathLike[str]) -> dict[str, Coax]:
    return {_key(name): _coax(name, row, path) for name, row in read_toml(path, {ANY_KEY: _KEYS}).items()}


def _coax(name: str, row: TomlTable, path: str | os.PathLike[str]) -> Coax:
    where = f"{path}: {name}"
    if missing := [key for key in ("velocity_factor", "loss") if not row.get(key)]:
        raise InputError("bad-key", f"{where}.{missing[0]} is missing. Add it.")
    given = {
        "impedance": parse_positive(row.get("impedance", Z0), "ohm", f"{where}.impedance"),
        "velocity_factor": parse_positive(row["velocity_factor"], "", f"{where}.velocity_factor"),
    }
    impedance, velocity_factor = given["impedance"].value, given["velocity_factor"].value
    if not (_SLOWEST <= velocity_factor <= 1 and _within(impedance, _IMPEDANCES)):
        raise InputError("out-of-range", f"{where}: give a velocity_factor such as 0.66, and an impedance such as 50.")
    assert isinstance(row["loss"], dict)
    f = np.array([parse_positive(key, "Hz", f"{where}.loss").value for key in row["loss"]])
    losses = [parse_positive(each, "dB", f"{where}.loss") for each in row["loss"].values()]
    per_metre = np.array([each.value for each in losses]) / 100
    if not (_within(f, _LOSS_FREQUENCIES) and _within(per_metre, _LOSSES)):
        raise InputError("out-of-range", f'{where}.loss is in dB per 100 m, by frequency: {{ "10MHz" = 4.6 }}.')
    shapes = np.column_stack([np.sqrt(f / f[0]), f / f[0]]) / per_metre[:, None]
    skin, dielectric = np.linalg.lstsq(shapes, np.ones(len(f)))[0]
    if len(f) == 1 or min(skin, dielectric) < 0:
        skin, dielectric = 1 / shapes[:, 0].mean(), 0.0
    tolerances = {key: _tolerance(key, each) for key, each in (given | {"loss": losses[0]}).items()}
    return Coax(name, impedance, velocity_factor, float(skin / np.sqrt(f[0])), float(dielectric / f[0]), tolerances)
