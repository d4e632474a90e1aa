"""Dialects: the tables that say which commands an instrument takes."""

import os
import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

from loopbench.errors import InputError, about
from loopbench.formats.toml import ANY_KEY, read_toml

Dialect: TypeAlias = Mapping[str, Any]
Setting: TypeAlias = Mapping[str, Any]

FEWEST_POINTS = 3
"""The smallest limit under which any sweep splits into parts of two points or more."""

_FOLDER = Path(__file__).parent / "dialects"
_BLANK = re.compile(r"\{(\w+)\}")
_SETTING = {"header": str, "set": str, "query": str, "item": int | str, "value": str, "optional": bool}
_TRACE = {"number": int, "define": _SETTING, "create": str, "delete": str, "select": str, "data": str}
_SETTINGS = ("start", "stop", "points", "bandwidth", "power", "correction", "traces", "selected")
_KEYS = {
    "name": str,
    "based_on": str,
    "role": Literal["analyser", "generator"],
    "identities": list[str],
    "errors": str,
    "hold": {ANY_KEY: _SETTING},
    "settings": dict.fromkeys((*_SETTINGS, "frequency", "level", "output"), _SETTING),
    "most_points": int,
    "encoding": Literal["text", "little-64", "big-64", "little-32", "big-32"],
    "trigger": list[str],
    "frequencies": str,
    "s11": _TRACE,
    "s21": _TRACE,
    "level_unit": Literal["dBm", "Vpp"],
    "apply": str,
}
_NEEDED = {
    "analyser": "most_points encoding trigger s11.data settings.start settings.stop settings.points",
    "generator": "level_unit settings.frequency settings.level settings.output",
}


def read_dialect(path: str | os.PathLike[str]) -> Dialect:
    """Read and check a dialect file. The result is plain data, complete with whatever it is `based_on`."""
    table = read_toml(path, _KEYS)
    with about(path):
        base = built_in(table.pop("based_on").strip().lower()) if "based_on" in table else {}
        dialect = {**base, "name": Path(path).stem, "identities": None, **table}
        for key in ("hold", "settings"):
            entries = {**base.get(key, {}), **{name: _spelt_out(each) for name, each in table.get(key, {}).items()}}
            dialect[key] = {name: each for name, each in entries.items() if each}
        for key in ("s11", "s21"):
            if "define" in table.get(key, {}):
                dialect[key]["define"] = _spelt_out(table[key]["define"])
        _check(dialect)
    return dialect


@cache
def built_in(name: str) -> Dialect:
    if name not in _names():
        raise InputError("bad-dialect", f"No built-in dialect is called {name!r}. They are: {', '.join(_names())}.")
    return read_dialect(_FOLDER / f"{name}.toml")


def find(maker: str, model: str, own: tuple[Dialect, ...]) -> Dialect | None:
    """The first dialect, of the user's and then of the built-in ones, that claims this instrument."""
    for dialects in (own, map(built_in, _names())):
        for dialect in dialects:
            if any(fnmatchcase(f"{maker},{model}".lower(), _tidy(pattern)) for pattern in dialect["identities"]):
                return dialect
    return None


def fill(template: str, **values: str) -> str:
    return _BLANK.sub(lambda blank: values[blank[1]], template)


def _tidy(pattern: str) -> str:
    return ",".join(field.strip() for field in pattern.lower().split(","))


def _names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def _spelt_out(setting: Setting) -> Setting:
    rest = {key: value for key, value in setting.items() if key != "header"}
    header = setting.get("header")
    return {"set": f"{header} {{value}}", "query": f"{header}?", **rest} if header else rest


def _check(dialect: Dialect) -> None:
    for problem in _problems(dialect):
        raise InputError("bad-dialect", problem)


def _problems(dialect: Dialect) -> Iterator[str]:
    leaves = dict(_leaves(dialect, ""))
    if dialect["identities"] is None:
        yield 'Add identities = ["maker,model"], as *IDN? gives them. * stands for any text.'
    needed = ["role", *_NEEDED.get(dialect.get("role", ""), "").split(), *["s21.data"] * bool(dialect.get("s21"))]
    for key in needed:
        if not any(value != "" and f"{leaf}.".startswith(f"{key}.") for leaf, value in leaves.items()):
            yield f"{key} is missing. Add it, or name a built-in dialect in based_on."
    if dialect.get("most_points", FEWEST_POINTS) < FEWEST_POINTS:
        yield f"most_points must be {FEWEST_POINTS} or more."
    for key, value in leaves.items():
        if isinstance(value, str) and key != "name":
            blanks = ["value"] if key.endswith(".set") else ["frequency", "level"] if key == "apply" else []
            if re.search(r"[^ -~]", value):
                yield f"{key} must be one line of plain ASCII."
            if sorted(set(_BLANK.findall(value))) != blanks or re.search("[{}]", _BLANK.sub("", value)):
                allowed = " and ".join(f"{{{blank}}}" for blank in blanks)
                yield f"{key} must have {f'{allowed}, and nothing else,' if blanks else 'nothing'} in braces."
    settings = {f"{table}.{name}": each for table in ("hold", "settings") for name, each in dialect[table].items()}
    settings |= {f"{key}.define": dialect[key]["define"] for key in ("s11", "s21") if "define" in dialect.get(key, {})}
    for key, setting in settings.items():
        applied = "apply" in dialect and (key.startswith("hold.") or key in ("settings.frequency", "settings.level"))
        if not setting.get("query") or not (applied or "set" in setting):
            yield f"{key} needs a header, or both set and query."
        if key.startswith("settings.") == ("value" in setting):
            yield f"{key} {'takes no' if 'value' in setting else 'needs a'} value."
        if isinstance(item := setting.get("item"), int) and item < 1:
            yield f"{key}.item counts from 1."


def _leaves(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping | list):
        for name, each in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from _leaves(each, f"{key}.{name}".removeprefix("."))
    else:
        yield key, value
