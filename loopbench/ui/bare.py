"""A number with no unit, typed into a field that shows one. It gets that unit, so that a command means the same."""

import re
from contextlib import suppress

from loopbench.bands import BANDS
from loopbench.errors import InputError
from loopbench.loop.litz import read_litz
from loopbench.options.option import Option
from loopbench.units import RANGE_SEPARATOR, is_value, parse_value

_NUMBER = r"[+-]?(?:(?:\d+[ -])?\d+/\d+|\d* ?[¼-¾⅐-⅞]|(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)"
_VALUE = re.compile(rf"({_NUMBER}) *([^\d.,±+/\s-]*)(?: *(±|\+/?-) *({_NUMBER}) *([^\d.,]*))?")
_HALF_WIDTH = re.compile(r"(?:±|\+/?-)? *")
# What stands between two values: in a list, in a range, in an area, and before a number of points.
_BETWEEN = re.compile(rf"(\s*(?:;|(?<!\d),|,(?!\d))\s*|\s*:\s*\d+$|(?<=[^\s±]){RANGE_SEPARATOR}|\s*[x×*]\s*)")
_WAVELENGTH = re.compile(r"m|met(?:re|er)s?", re.IGNORECASE)


def symbol(row: Option) -> str:
    """The field's unit as it is printed."""
    return re.sub("^u", "µ", row.field_unit).replace("ohm", "Ω")


def with_unit(text: str, row: Option) -> str:
    """The text with the field's unit after each bare number. What cannot be read is left for the option to refuse."""
    return _completed(text.strip(), row, row.field_unit)


def with_si_unit(text: str, row: Option) -> str:
    """Like `with_unit`, for a text from a file or a command line."""
    if not (row.unit and is_value(text, row.unit)) or re.search(r"[^\d\s.,±+/%eE-]", text):
        return text
    return _completed(text.strip(), row, row.unit)


def in_field_unit(hint: str, row: Option) -> str:
    """A hint as it stands beside the field's unit, so that "e.g. 80cm" is "e.g. 0.8" in a field of metres."""

    def bare(found: re.Match[str]) -> str:
        with suppress(InputError):
            value, unit = (parse_value(text, row.unit, "").value for text in (found[0], f"1{row.field_unit}"))
            return f"{value / unit:g}"
        return found[0].removesuffix(row.field_unit)

    return re.sub(r"\d[\d.]*[a-wyzA-Z%/]+", bare, hint) if row.field_unit else hint


def meaning(text: str, row: Option) -> object:
    """What is equal for two spellings of one value, such as 1m and 100cm."""
    with suppress(InputError):
        return parse_value(text, row.unit, row.flag)
    return text.strip().casefold()


def _completed(text: str, row: Option, unit: str) -> str:
    if not unit or not text:
        return text
    if "@" in row.kind.placeholder:
        q, at, frequency = text.partition("@")
        return q + at + _value(frequency.strip(), "Hz", unit)
    if row.name == "conductor":
        with suppress(InputError):
            if read_litz(text):
                return text
        if strands := re.fullmatch(r"(\d+ *[x×*/] *)(0?[.,]\d+)|(0?[.,]\d+)( *[x×*] *\d+)", text):
            return text + unit if strands[1] else strands[3] + unit + strands[4]
    if unit == "%" and (sign := _HALF_WIDTH.match(text)) and sign[0]:
        return sign[0] + _value(text[sign.end() :], row.unit, unit)
    if row.several:
        # A comma cannot be a decimal one in a number that has a point, or another comma.
        text = re.sub(r"[\d.,]*\d", lambda run: _listed(run[0]), text)
    elif not re.search("[x×*]", text):
        return _value(text, row.unit, unit)
    parts = _BETWEEN.split(text)
    lent = ""
    for index in range(len(parts) - 1, -1, -2):
        found, follows = _VALUE.fullmatch(parts[index]), "".join(parts[index + 1 : index + 2]).strip()
        if found and found[2]:
            lent = found[2]
        elif row.unit == "Hz" and _WAVELENGTH.fullmatch(lent):
            # In "40-20m" both are bands, and in "7.1, 20m" only the second is.
            parts[index] = _value(parts[index], row.unit, lent if f"{parts[index]}m" in BANDS else unit)
        else:
            # The ends of a range may name their unit once, as in "500-1600kHz".
            parts[index] = _value(parts[index], row.unit, lent if lent and follows not in (",", ";") else unit)
            lent = lent if follows not in (",", ";") else ""
    return "".join(parts)


def _listed(run: str) -> str:
    inner = run.lstrip(",")
    several = inner.count(",") > 1 or ("," in inner and "." in inner.replace("..", ""))
    return run[: len(run) - len(inner)] + inner.replace(",", ", ") if several else run


def _value(text: str, dimension: str, unit: str) -> str:
    """One value, with or without a tolerance."""
    if not (found := _VALUE.fullmatch(text)):
        return text
    number, own, sign, width, width_unit = (part or "" for part in found.groups())
    if own and (width_unit or not sign):
        return text
    if not own and width_unit not in ("", "%"):
        # "22±0.5mm" names its unit once, for both numbers. In "1±5mm" it can only be that of the tolerance.
        with suppress(InputError):
            if (given := parse_value(text, dimension, "")).value > (given.tolerance or 0.0):
                return text
    if not own and unit == "MHz":
        number = number.replace(",", ".")  # Nobody means 7074 MHz by "7,074".
    own = own or unit
    return number + own + (sign + width + (width_unit or own) if sign else "")
