"""Dialects: the tables that say which commands an instrument takes.

The examples in `instruments/dialects` explain every key.
"""

import math
import os
import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import TypeVar, cast, get_type_hints

from loopbench.drivers.dialects import Addition, Dialect, Setting, Status, TraceCommands
from loopbench.errors import InputError, about
from loopbench.formats.toml import ANY_KEY, read_toml

FEWEST_POINTS = 3
"""The smallest limit under which any sweep splits into parts of two points or more."""

_S = TypeVar("_S", Setting, Addition)

_FOLDER = Path(__file__).parent / "dialects"
_BLANK = re.compile(r"\{(\w+)\}")
_SETTING = get_type_hints(Setting)
_TRACE = get_type_hints(TraceCommands) | {"define": _SETTING}
_SETTINGS = ("start", "stop", "points", "bandwidth", "power", "correction", "traces", "selected")
_SCOPE_SETTINGS = ("mode", "timebase", "scale", "stride", "first")
_PER_CHANNEL = ("transfer", "probe", "preamble", "sample_rate", "sample_count", "data")
_POSITIVE = ("divisions", "least_scale", "most_scale", "codes_per_division")
_LONGEST_SETTLING = 10.0  # s
_KEYS = get_type_hints(Dialect) | {
    "hold": {ANY_KEY: _SETTING},
    "keep": {ANY_KEY: _SETTING},
    "additions": {ANY_KEY: get_type_hints(Addition)},
    "settings": dict.fromkeys((*_SETTINGS, *_SCOPE_SETTINGS, "frequency", "level", "output"), _SETTING),
    "s11": _TRACE,
    "s21": _TRACE,
    "sweeping": get_type_hints(Status),
    "acquired": get_type_hints(Status),
}
_NEEDED = {
    "analyser": "most_points encoding trigger s11.data settings.start settings.stop settings.points",
    "generator": "level_unit settings.frequency settings.level settings.output",
    "receiver": "trigger levels settings.frequency",
    "scope": "run stop sweeping divisions least_scale most_scale probe scaling data settings.mode settings.timebase "
    "settings.scale",
}


def read_dialect(path: str | os.PathLike[str]) -> Dialect:
    """Read and check a dialect file. The result is plain data, complete with whatever it is `based_on`."""
    table = read_toml(path, _KEYS)
    with about(path):
        base = built_in(table.pop("based_on").strip().lower()) if "based_on" in table else Dialect()
        for key, inherited in _tables(base).items():
            entries = dict(inherited) | {name: spelt_out(each) for name, each in table.get(key, {}).items()}
            table[key] = {name: each for name, each in entries.items() if each}
        for key in ("s11", "s21"):
            if "define" in table.get(key, {}):
                table[key]["define"] = spelt_out(table[key]["define"])
        # `read_toml` has checked the keys against these very types.
        dialect = cast(Dialect, {**base, "name": Path(path).stem, "identities": None, **table})
        if problem := next(_problems(dialect), None):
            raise InputError("bad-dialect", problem)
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


def _tables(dialect: Dialect) -> dict[str, Mapping[str, Setting]]:
    """Those whose entries are settings."""
    return {
        "hold": dialect.get("hold", {}),
        "keep": dialect.get("keep", {}),
        "settings": dialect.get("settings", {}),
        "additions": dialect.get("additions", {}),
    }


def spelt_out(setting: _S) -> _S:
    """A `header` stands for the usual pair of a command and its query."""
    rest = setting.copy()
    header = rest.pop("header", None)
    return {"set": f"{header} {{value}}", "query": f"{header}?", **rest} if header else rest


def _problems(dialect: Dialect) -> Iterator[str]:
    leaves = dict(_leaves(dialect, ""))
    if dialect.get("identities") is None:
        yield 'Add identities = ["maker,model"], as *IDN? gives them. * stands for any text.'
    needed = ["role", *_NEEDED.get(dialect.get("role", ""), "").split(), *["s21.data"] * bool(dialect.get("s21"))]
    scope = dialect.get("role") == "scope"
    if "sweeping" in dialect:
        needed += ["sweeping.query", *["sweeping.mask"] * (not scope or not dialect["sweeping"].get("stopped"))]
    if scope:
        needed += ["acquired.query", "acquired.mask"] if dialect.get("acquired") else ["trigger", "force"]
        by_divisions = dialect.get("scaling") == "divisions"
        needed += ["sample_rate", "sample_count", "codes_per_division"] if by_divisions else ["preamble"]
    for key in needed:
        if not any(value != "" and f"{leaf}.".startswith(f"{key}.") for leaf, value in leaves.items()):
            yield f"{key} is missing. Add it, or name a built-in dialect in based_on."
    if dialect.get("most_points", FEWEST_POINTS) < FEWEST_POINTS:
        yield f"most_points must be {FEWEST_POINTS} or more."
    if not 0 <= dialect.get("settle", 0) <= _LONGEST_SETTLING:
        yield f"settle must be from 0 to {_LONGEST_SETTLING:g} seconds."
    if scope and "{channel}" not in dialect["settings"].get("scale", {}).get("query", ""):
        yield "settings.scale must have {channel} in place of the channel's number."
    if scope and "{channel}" not in "".join([*dialect.get("transfer", []), dialect.get("data", "")]):
        yield "transfer or data must have {channel} in place of the channel's number."
    for key, value in leaves.items():
        if key in _POSITIVE and not 0 < cast(float, value) < math.inf:
            yield f"{key} must be above 0."
        if isinstance(value, str) and key != "name":
            if scope and key.startswith(("hold.", "keep.", "settings.scale.", *_PER_CHANNEL)):
                value = value.replace("{channel}", "1")
            blanks = ["value"] if key.endswith(".set") else ["frequency", "level"] if key == "apply" else []
            if re.search(r"[^ -~]", value):
                yield f"{key} must be one line of plain ASCII."
            if sorted(set(_BLANK.findall(value))) != blanks or re.search("[{}]", _BLANK.sub("", value)):
                allowed = " and ".join(f"{{{blank}}}" for blank in blanks)
                yield f"{key} must have {f'{allowed}, and nothing else,' if blanks else 'nothing'} in braces."
    settings = {f"{table}.{name}": each for table, rows in _tables(dialect).items() for name, each in rows.items()}
    traces = {"s11": dialect.get("s11", {}), "s21": dialect.get("s21", {})}
    settings |= {f"{key}.define": trace["define"] for key, trace in traces.items() if "define" in trace}
    for key, setting in settings.items():
        applied = "apply" in dialect and (key.startswith("hold.") or key in ("settings.frequency", "settings.level"))
        if not setting.get("query") or not (applied or "set" in setting or (scope and key.startswith("hold."))):
            yield f"{key} needs a header, or both set and query."
        if key.startswith(("settings.", "keep.")) == ("value" in setting):
            yield f"{key} {'takes no' if 'value' in setting else 'needs a'} value."
        if isinstance(item := setting.get("item"), int) and item < 1:
            yield f"{key}.item counts from 1."


def _leaves(value: object, key: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, Mapping | list):
        for name, each in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from _leaves(each, f"{key}.{name}".removeprefix("."))
    else:
        yield key, value
