"""The JSON files that loopbench writes and must open again: marked with their kind and format, and kind to diffs."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from loopbench.errors import InputError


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


def from_text(text: str, path: str, kind: str, newest: int) -> dict[str, Any]:
    """The content of a file of this kind, without its marks."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("damaged", f"{path}: this {kind} is damaged or cut off ({error}). Restore it.") from None
    if not isinstance(content, dict) or content.pop("loopbench", None) != kind:
        raise InputError("wrong-file", f"{path}: this is not a loopbench {kind}. Check the name.")
    check_format(content.pop("format", None), newest, path)
    return content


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
