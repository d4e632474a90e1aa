"""Bare numbers that were probably meant in another unit. They keep their meaning, and the user is told.

An option joins in if its kind in the table of options lists the units that people omit.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields, is_dataclass
from numbers import Real
from typing import Final

from loopbench.errors import InputError, Notice
from loopbench.options import OPTIONS
from loopbench.options.option import Option, flag
from loopbench.units import RANGE_SEPARATOR, format_value, parse_value

CODE: Final = "likely-slip"

# Ferrites are sold by these numbers, none of which is the material's permeability.
_MIXES = (31, 33, 43, 44, 46, 52, 61, 67, 68, 73, 77, 78)
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?")
_INCHES = re.compile(r"([12]?[13579]|31)/(2|4|8|16|32|64)")
_TOLERANCE = re.compile(r"(?<=[0-9])\s*(?:±|\+/?-)[0-9., ]*%?$")
_REFUSED_SIZES = ("out-of-range", "impossible-geometry")


@dataclass(frozen=True)
class Slip:
    """`deliberate` is how to write the value so that it raises no doubt."""

    option: str
    message: str
    deliberate: str

    @property
    def notice(self) -> Notice:
        return Notice(CODE, f"{self.message} If the reading is right, write {self.deliberate}.")


def refuse_empty(given: object) -> None:
    """Refuse an option that is empty text, as an unset shell variable leaves it. It must not pass for the default.

    The options are a mapping by name, or a dataclass.
    """
    for name, typed in _options(given).items():
        row = OPTIONS.get(name)
        texts = typed if row and isinstance(typed, list | tuple) else [typed]
        if any(isinstance(each, str) and not each.strip() for each in texts):
            raise InputError(
                "bad-option", f"{row.flag if row else flag(name)} is empty. Give it a value, or leave it out."
            )


def slips_in(given: object) -> tuple[Slip, ...]:
    """The likely slips among options as they were typed: a mapping by name, or a dataclass.

    Options inside a dataclass among them count too. One that converts its values keeps their slips in `_slips`.
    An empty option is a certain slip, and is refused.
    """
    refuse_empty(options := _options(given))
    found: list[Slip] = []
    for name, typed in options.items():
        kept: Sequence[Slip] | None = getattr(typed, "_slips", None)
        if kept is None:
            inner = _options(typed) if is_dataclass(typed) else {name: typed}
            kept = [slip for key, each in inner.items() if (slip := _slip(key, each))]
        found += kept
    return tuple(dict.fromkeys(found))


@contextmanager
def suggesting(slips: Sequence[Slip]) -> Iterator[None]:
    """Add the likely meaning to a refusal that one of these slips may have caused."""
    try:
        yield
    except InputError as error:
        hints = [
            slip.message
            for slip in slips
            if (slip.option in error.message or error.code in _REFUSED_SIZES) and slip.message not in error.message
        ]
        if not hints:
            raise
        raise InputError(error.code, " ".join([error.message, *hints])) from None


def _options(given: object) -> Mapping[str, object]:
    """Those that are set."""
    if is_dataclass(given):
        given = {each.name: getattr(given, each.name) for each in fields(given) if each.init}
    return {name: each for name, each in given.items() if each is not None} if isinstance(given, Mapping) else {}


def _slip(name: str, typed: object) -> Slip | None:
    option = flag(name)
    if name == "permeability" and str(typed).strip().removesuffix(".0") in map(str, _MIXES):
        mix = str(typed).strip().removesuffix(".0")
        instead = (
            f"--mix {mix}" if mix in OPTIONS["mix"].choices else "the permeability or the table from its data sheet"
        )
        return Slip(
            option,
            f"{option} {mix} is read as µ_r = {mix}, but {mix} is also the name of a ferrite mix. For that mix, give "
            f"{instead}.",
            f"{mix}+-20%",
        )
    if name == "conductor" and (parts := _INCHES.fullmatch(str(typed).strip())):
        litz = f", or the litz {parts[0]}AWG" * (parts[1] != "1" and parts[2] == "32")
        read = format_value(int(parts[1]) / int(parts[2]), "m", 6)
        message = f"{option} {parts[0]} has no unit, so it is read as {read}. Did you mean {parts[0]}in{litz}?"
        return Slip(option, message, f"{parts[0]}m")
    if (row := OPTIONS.get(name)) is None or not row.kind.omitted:
        return None
    least, most = row.kind.usual
    for number in _bare_numbers(typed, row.several):
        if number > 0 and not least <= number <= most and (meant := _meanings(number, row)):
            read = format_value(number, row.unit, 6) if row.unit else f"{100 * number:g} %"
            written = f"{number:g}{row.unit}" if row.unit else f"{100 * number:g}%"
            return Slip(
                option,
                f"{option} {number:g} has no unit, so it is read as {read}. Did you mean {' or '.join(meant)}?",
                written,
            )
    return None


def _bare_numbers(typed: object, several: bool) -> Iterator[float]:
    """The numbers that were given with no unit. A range has none if either end has one."""
    if isinstance(typed, list | tuple):
        for each in typed:
            yield from _bare_numbers(each, several)
    elif isinstance(typed, Real) and not isinstance(typed, bool):
        with suppress(InputError):
            yield parse_value(typed, "", "").value
    elif isinstance(typed, str):
        for part in re.split(r";|,\s|(?<!\d),|(?<=\d{3}),(?=\d{3})|(?<=\d),(?=\d+\.)", typed) if several else [typed]:
            text = _TOLERANCE.sub("", part.partition("=")[0].strip()).lstrip("±+/-")
            ends = re.split(RANGE_SEPARATOR, text)[:2] if several else [text]
            if not part.startswith("-") and all(map(_NUMBER.fullmatch, ends)):
                with suppress(InputError):
                    yield from (parse_value(end, "", "").value for end in ends)


def _meanings(number: float, row: Option) -> list[str]:
    """The number with each omitted unit that would make it plausible."""
    meant = []
    least, most = row.kind.usual
    for unit in row.kind.omitted.split():
        with suppress(InputError):
            value = parse_value(text := f"{number:g}{unit}", row.unit, "").value
            if least <= value <= min(most if row.unit else 1, 1e9):
                meant.append(text)
    return meant
