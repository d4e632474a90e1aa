"""Users' TOML files, checked against a pydantic model and refused in plain words."""

import difflib
import os
import tomllib
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from loopbench.errors import InputError
from loopbench.formats.text import read_text

if TYPE_CHECKING:
    from pydantic import BaseModel

Model = TypeVar("Model", bound="BaseModel")

_MOST_FAULTS = 5


def read_toml(path: str | os.PathLike[str], model: type[Model]) -> Model:
    """Read a TOML file into `model`, which should forbid extra keys so that a misspelling is caught."""
    from pydantic import ValidationError

    try:
        table = tomllib.loads(read_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            "bad-toml",
            f"{path}: not valid TOML: {error}. Write each key once, as key = value, with text and values that "
            'have a unit in straight quotes: diameter = "0.8m".',
        ) from None
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key also shows up as a missing one, and the misspelling is the cause.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        described = dict.fromkeys(_describe(fault, model) for fault in faults)
        raise InputError("bad-key", f"{path}: {' '.join(list(described)[:_MOST_FAULTS])}") from None


def _describe(fault: Mapping[str, Any], model: type) -> str:
    where = fault["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in where).removeprefix(".")
    if fault["type"] == "extra_forbidden":
        valid = _keys_beside(where, model)
        if nearest := difflib.get_close_matches(str(where[-1]).lower(), valid, n=1):
            return f"Unknown key {key!r}. Did you mean {nearest[0]!r}?"
        return f"Unknown key {key!r}. The keys are: {', '.join(valid)}."
    if fault["type"] == "missing":
        return f"The key {key!r} is missing. Add it."
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] != "value_error":
        message = f"{message.replace('Input should', 'should')}, not {fault['input']!r:.60}"
    return f"{key}: {message}." if key and not message.startswith(f"{key}:") else f"{message}."


def _keys_beside(where: tuple[int | str, ...], model: type) -> list[str]:
    """The keys allowed in the table that holds the key at `where`."""
    fields = dict(_fields(model))
    for part in where[:-1]:
        if part in fields:  # otherwise a list index, a name of the user's choice or a member of a union
            fields = dict(_fields(fields[str(part)]))
    return list(fields)


def _fields(annotation: Any) -> Iterator[tuple[str, Any]]:
    for name, field in getattr(annotation, "model_fields", {}).items():
        yield field.alias or name, field.annotation
    for argument in get_args(annotation):
        yield from _fields(argument)
