"""Values that the shell has split at their spaces, as in `--diameter 3ft 6in`, put together again."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from loopbench.bands import BANDS
from loopbench.errors import InputError
from loopbench.units import is_value

_NO_VALUES = ("FILE", "DIR", "OUT", "CAL", "RESOURCE", "NAME")
_UNITS = {"SIZE": "m", "N": "", "Q": "", "SHARE": "", "WHERE": "Hz"}
_OPTION = re.compile(r"--|-[A-Za-z]")
_FILE_NAME = re.compile(r"\.[A-Za-z][A-Za-z0-9]*$|[*?\\]")


def rejoined(words: Sequence[str], metavars: Mapping[str, str]) -> list[str]:
    """Join to each number the words after it that name no file. Its option then understands them, or refuses them.

    `metavars` has the placeholder of each option, from which it is known whether that is a value.
    """
    joined: list[str] = []
    rest = list(words)
    while rest and rest[0] != "--":
        option, equals, value = (word := rest.pop(0)).partition("=")
        if option not in metavars or not (equals or rest):
            joined.append(word)
            continue
        value = value if equals else rest.pop(0)
        while rest and not metavars[option].startswith(_NO_VALUES) and _goes_on(option, value, rest[0], metavars):
            another_band = rest[0] in BANDS and value.rpartition(",")[2] in BANDS
            value += ("," if another_band and metavars[option] == "WHERE" else " ") + rest.pop(0)
        joined += [option, value]
    return joined + rest


def _goes_on(option: str, value: str, word: str, metavars: Mapping[str, str]) -> bool:
    if _OPTION.match(word) or not re.search(r"[0-9±¼-¾⅐-⅞]|\+/?-", value) or "=" in value or _FILE_NAME.search(value):
        return False
    if os.path.lexists(word):
        if is_value(f"{re.split('[:,;]', value)[-1]} {word}", _UNITS.get(metavars[option])):
            raise InputError(
                "bad-option",
                f"{option} {value} {word}: {word} could be part of the value, or the file of that name. Put the "
                f"whole value in quotes, or write the file as .{os.sep}{word}.",
            )
        return False
    head = word.partition("=")[0] if "=" in metavars[option] else word
    return bool(head) and not _FILE_NAME.search(head) and not ("/" in head and Path(head).parent.is_dir())
