"""Users' TOML files, checked against a pydantic model and refused in plain words."""

import difflib
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date, time
from types import GenericAlias
from typing import TYPE_CHECKING, Any, TypeAlias, get_args

from loopbench.errors import InputError
from loopbench.formats.stored import check_format
from loopbench.formats.text import read_text

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

FORMAT = 1

ANY_KEY = "*"
TomlValue: TypeAlias = "str | float | bool | date | time | list[TomlValue] | dict[str, TomlValue]"
TomlTable: TypeAlias = Mapping[str, TomlValue]
Keys: TypeAlias = Mapping[str, object]
"""What a table may hold: for each key None (any value), a type, or the keys of a table. `ANY_KEY` is every name."""

_MOST_FAULTS = 5
_DEEPEST = 16
# Strings and comments, which may hold anything, and then the marks that give a file its depth.
_TOKEN = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?|'''
    r"""'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*|[][{}.,=\n]""",
    re.DOTALL,
)


def read_toml(path: str | os.PathLike[str], keys: Keys) -> dict[str, Any]:
    """Read a TOML file, refusing a key that `keys` lacks so that a misspelling is caught. `format` is optional."""
    from pydantic import TypeAdapter, ValidationError

    if not (text := read_text(path)).strip():
        raise InputError("empty-file", f"{path}: the file is empty. Save it again, or leave it out.")
    _check_depth(text, os.fspath(path))
    try:
        table = tomllib.loads(text.replace("\xa0", " "))  # Text copied from the web has no-break spaces.
    except (ValueError, RecursionError) as error:
        raise InputError(
            "bad-toml",
            f"{path}: not valid TOML: {error}. Write each key once, as key = value, with text and values that "
            'have a unit in straight quotes: diameter = "0.8m".',
        ) from None
    check_format(table.pop("format", FORMAT), FORMAT, os.fspath(path))
    model = _model(keys)
    try:
        TypeAdapter(model).validate_python(table, strict=True)
    except ValidationError as error:
        described = list(dict.fromkeys(_describe(fault, model) for fault in error.errors()))[:_MOST_FAULTS]
        faults, lists = zip(*described, strict=True)
        raise InputError("bad-key", " ".join([f"{path}:", *faults, *filter(None, dict.fromkeys(lists))])) from None
    return table


def _check_depth(text: str, path: str) -> None:
    """The parser's time and memory grow with the square of a key's depth, so the depth is counted first."""
    brackets = dots = 0
    for token in _TOKEN.finditer(text):
        mark = token[0]
        if mark == ".":
            dots += 1
        elif mark[0] not in "\"'":
            dots = 0
            brackets = max(brackets + (mark in "[{") - (mark in "]}"), 0)
        if max(brackets, dots) > _DEEPEST:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(
                "bad-toml",
                f"{path}, line {line}: keys, tables or lists are nested more than {_DEEPEST} deep, which no setting "
                "is. Mend the line, or check that this is the right file.",
            )


def _model(keys: object) -> Any:
    from pydantic import ConfigDict, Field, create_model

    if not isinstance(keys, Mapping):
        return object if keys is None else keys
    if ANY_KEY in keys:
        return GenericAlias(dict, (str, _model(keys[ANY_KEY])))
    fields: dict[str, Any] = {f"key_{k}": (_model(keys[key]), Field(None, alias=key)) for k, key in enumerate(keys)}
    return create_model("table", __config__=ConfigDict(extra="forbid"), **fields)


def _describe(fault: "ErrorDetails", model: object) -> tuple[str, str]:
    """What is wrong, and any list of the right keys, which several faults may share."""
    where, given = fault["loc"], f"{fault['input']!r:.60}"
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in where).removeprefix(".")
    if fault["type"] == "extra_forbidden":
        valid = _keys_beside(where, model)
        if nearest := difflib.get_close_matches(str(where[-1]).lower(), valid, n=1):
            return f"Unknown key {key!r}. Did you mean {nearest[0]!r}?", ""
        return f"Unknown key {key!r}.", f"The keys are: {', '.join(valid)}."
    if fault["type"] not in ("model_type", "dict_type"):
        return f"{key} {fault['msg'].removeprefix('Input ')}, not {given}.", ""
    inner = _keys_beside((*where, ""), model) if fault["type"] == "model_type" else []
    example = f" Name what it holds, as in {where[-1]} = {{ {inner[0]} = {given} }}." if inner else ""
    return f"{key} should be a table, not {given}.{example}", ""


def _keys_beside(where: tuple[int | str, ...], model: object) -> list[str]:
    """The keys allowed in the table that holds the key at `where`."""
    fields = dict(_fields(model))
    for part in where[:-1]:
        if part in fields:  # otherwise a list index, a name of the user's choice or a member of a union
            fields = dict(_fields(fields[str(part)]))
    return list(fields)


def _fields(annotation: object) -> Iterator[tuple[str, object]]:
    for name, field in getattr(annotation, "model_fields", {}).items():
        yield field.alias or name, field.annotation
    for argument in get_args(annotation):
        yield from _fields(argument)
