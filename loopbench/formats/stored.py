"""The JSON files that loopbench writes and must open again: marked with their kind and format, a row to a line."""

import json
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from loopbench.arrays import Floats
from loopbench.errors import InputError

_PIECE = 1_000_000  # A longer table is read so many characters at a time.


def to_text(kind: str, version: int, content: Mapping[str, object]) -> str:
    return _text({"loopbench": kind, "format": version, **content}, "") + "\n"


def _text(item: object, indent: str) -> str:
    """Indented JSON in which a row of numbers stays on one line."""
    inner = indent + " "
    if isinstance(item, Mapping) and item:
        parts, ends = [f"{json.dumps(key)}: {_text(value, inner)}" for key, value in item.items()], "{}"
    elif isinstance(item, list | tuple) and any(isinstance(each, Mapping | list | tuple) for each in item):
        parts, ends = [_text(each, inner) for each in item], "[]"
    else:
        return json.dumps(item, allow_nan=False)
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{ends[1]}"


def from_text(text: str, path: str, kind: str, newest: int, tables: Iterable[str] = ()) -> dict[str, Any]:
    """The content of a file of this kind, without its marks.

    `tables` are the keys that hold rows of numbers. In a long file, those may come back as arrays.
    """
    try:
        content = _parse(text, tables)
    except (ValueError, RecursionError) as error:
        raise InputError("damaged", f"{path}: this {kind} is damaged or cut off ({error}). Restore it.") from None
    if not isinstance(content, dict) or content.pop("loopbench", None) != kind:
        raise InputError("wrong-file", f"{path}: this is not a loopbench {kind}. Check the name.")
    check_format(content.pop("format", None), newest, path)
    return content


def _parse(text: str, tables: Iterable[str]) -> object:
    """A file that is damaged, or is laid out in another way, goes to the plain parser, which can name the line."""
    if len(text) > _PIECE and (keys := "|".join(map(re.escape, tables))):
        with suppress(ValueError, TypeError, OverflowError):
            return _parse_with_arrays(text, keys)
    return json.loads(text)


def _parse_with_arrays(text: str, keys: str) -> object:
    """As lists, the numbers of a long table would take five times the memory. So each is cut out and read apart."""
    opening = re.compile(rf'\n( +)"(?:{keys})": (?=\[\n)')
    mark, rest, position = uuid.uuid4().hex, [], 0
    arrays: list[Floats] = []
    while table := opening.search(text, position):
        rest += [text[position : table.end()], json.dumps({mark: len(arrays)})]
        closing = f"\n{table[1]}]"
        end = text.index(closing, table.end())
        arrays.append(np.concatenate(list(_pieces(text, table.end() + 1, end))))
        position = end + len(closing)
    return json.loads(
        "".join([*rest, text[position:]]), object_hook=lambda found: arrays[found[mark]] if mark in found else found
    )


def _pieces(text: str, start: int, end: int) -> Iterator[Floats]:
    from pydantic_core import from_json  # It reads numbers twice as fast as `json` does.

    while start <= end:
        comma = text.find(",\n", start + _PIECE, end)
        stop = end if comma < 0 else comma
        yield np.array(from_json(f"[{text[start:stop]}]"), dtype=float)
        start = stop + 1


@contextmanager
def reading(part: str, path: str, kind: str) -> Iterator[None]:
    """Name the `part` of a file that is not as we write it, in place of whatever Python makes of that."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        if isinstance(error, InputError) and error.code == "damaged":
            raise
        cause = f"{part} lacks {error}" if isinstance(error, KeyError) else f"{part} is not as loopbench writes it"
        cause = f"{part}: {error.message.rstrip('.')}" if isinstance(error, InputError) else cause
        raise InputError("damaged", f"{path}: this {kind} is damaged ({cause}). Restore it.") from None


def check_format(version: object, newest: int, path: str) -> None:
    if type(version) is not int or version < 1:
        raise InputError("damaged", f"{path}: its format, {version!r:.20}, should be a whole number such as {newest}.")
    if version > newest:
        message = f"{path}: has format {version}, and this loopbench reads up to {newest}. Upgrade loopbench."
        raise InputError("newer-format", message)
