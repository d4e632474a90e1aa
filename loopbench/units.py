"""Values as people type them ("22mm", "100pF±5%") and as messages show them."""

import math
import numbers
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeGuard

from loopbench.errors import InputError


@dataclass(frozen=True)
class Given:
    """A typed value in SI units. `tolerance` is a rectangular half-width, or None where none was typed."""

    value: float
    tolerance: float | None = None


@dataclass(frozen=True)
class _Kind:
    noun: str
    example: str
    spellings: dict[str, float]  # lower case, each with its size in SI units
    prefixes: str = ""


_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}
SI_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
"""The prefixes that are written, by their power of ten."""

_LENGTHS = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["in", "inch", "inches", '"'], 0.0254),
    **dict.fromkeys(["ft", "foot", "feet", "'"], 0.3048),
    **dict.fromkeys(["yd", "yard", "yards"], 0.9144),
    **{"km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "mil": 2.54e-5, "mils": 2.54e-5},
}
_KINDS = {
    "m": _Kind("a length", "0.8m, 22mm or 7/8in", _LENGTHS),
    "Hz": _Kind("a frequency", "7.1MHz", {"hz": 1.0, "mhz": 1e6}, "kMG"),
    "F": _Kind("a capacitance", "100pF", {"f": 1.0}, "fpnum"),
    "H": _Kind("an inductance", "2uH", {"h": 1.0}, "pnum"),
    "W": _Kind("a power", "100W", {"w": 1.0, "watt": 1.0, "watts": 1.0}, "pnumkM"),
    "V": _Kind("a voltage", "5kV", {"v": 1.0, "volt": 1.0, "volts": 1.0}, "numkM"),
    "A": _Kind("a current", "20A", {"a": 1.0, "amp": 1.0, "amps": 1.0}, "numk"),
    "s": _Kind("a time", "200ns", {"s": 1.0, "sec": 1.0, "min": 60.0}, "pnum"),
    "ohm": _Kind("a resistance", "50ohm", {"ohm": 1.0, "ohms": 1.0, "ω": 1.0}, "umkMG"),
    "S/m": _Kind("a conductivity", "58MS/m", {"s/m": 1.0}, "umkM"),
    "V/m": _Kind("an electric field", "28V/m", {"v/m": 1.0}, "mk"),
    "A/m": _Kind("a magnetic field", "73mA/m", {"a/m": 1.0}, "um"),
    "dB": _Kind("a level in dB", "1.5dB", {"db": 1.0}),
    "dBi": _Kind("a gain in dBi", "-3dBi", {"dbi": 1.0, "db": 1.0}),
    "dB/m": _Kind("an antenna factor in dB/m", "20dB/m", {"db/m": 1.0, "db": 1.0}),
    "dBm": _Kind("a level in dBm", "-10dBm", {"dbm": 1.0}),
    "": _Kind("a plain number", "0.05 or 5%", {"%": 0.01, "percent": 0.01, "ppm": 1e-6}),
}
_LOOKALIKES = str.maketrans({"μ": "u", "−": "-", "⁄": "/", "”": '"', "“": '"', "″": '"', "’": "'", "′": "'"})
_DECIMAL = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?) *([^0-9.,]*)")
_FRACTION = re.compile(r"(?:([0-9]+)[ -]+)?([0-9]+)/([1-9][0-9]*) *([^0-9.,]*)")
_FEET_AND_INCHES = re.compile(
    r"([0-9]+) *(?:ft|foot|feet|') *(?:-|and)? *([0-9].*(?:in|inch|inches|\"))", re.IGNORECASE
)
_GAUGE = re.compile(r"([0-9]{1,2}|0{3,4}|[1-4]/0) *awg|awg *([0-9]{1,2}|0{3,4}|[1-4]/0)", re.IGNORECASE)
_LONGEST = 100
_PREFIX_WORDS = dict(zip(("pico", "nano", "micro", "milli", "centi", "kilo", "mega", "giga"), "pnumckMG", strict=True))
_UNIT_WORDS = {"metre": "m", "meter": "m", "hertz": "Hz", "farad": "F", "henry": "H", "watt": "W", "volt": "V"}
_IN_WORDS = re.compile(f"(?<![a-z])({'|'.join(_PREFIX_WORDS)})?({'|'.join(_UNIT_WORDS)}|ohm)s?\\b", re.IGNORECASE)
# These options are half-widths themselves, so "±5%" is their whole value.
_HALF_WIDTHS = ("--tolerance", "--precision", "--level-error", "--analyser-error")

RANGE_SEPARATOR = r"\s*(?:\.\.|:|–|\bto\b|(?<![eE+/])-)\s*"
"""What stands between the two ends of a typed range. The minus of an exponent or a tolerance is none."""
# No bench has a value outside these, and products of those inside do not overflow. A kit's c3 is near 1e-45.
_SMALLEST, _SMALLEST_POSITIVE, _LARGEST = 1e-60, 1e-24, 1e24


def parse_value(text: object, unit: str, name: str) -> Given:
    """Read a value of the dimension `unit`, typed for the option `name`. A bare number is in SI units."""
    kind = _KINDS[unit]
    try:
        if isinstance(text, Given) and _is_number(text.value) and _is_number(text.tolerance or 0.0):
            given = text
        elif _is_number(text):
            given = Given(float(text))
        elif isinstance(text, str) and len(text) <= _LONGEST:
            given = _parse(re.sub(r"^\s*(?:±|\+/?-)", "", text) if name in _HALF_WIDTHS else text, unit)
        else:
            raise ValueError(f"is not {kind.noun}")
        if not math.isfinite(given.value) or not math.isfinite(given.tolerance or 0.0):
            raise ValueError("is not a finite number")
        if (given.tolerance or 0.0) < 0:
            raise ValueError("has a negative tolerance")
        if max(abs(given.value), given.tolerance or 0.0) > _LARGEST:
            raise ValueError("is too large")
        if 0 < abs(given.value) < _SMALLEST:
            raise ValueError("is too small")
    except (ValueError, OverflowError) as error:
        cause = "is too large" if isinstance(error, OverflowError) else error
        raise InputError(
            "bad-value", f"{name}: {text!r:.60} {cause}. Give {kind.noun}, such as {kind.example}."
        ) from None
    return given


def can_parse(unit: str) -> bool:
    return unit in _KINDS


def is_value(text: str, unit: str | None = None) -> bool:
    """Whether the text reads as a value of this dimension, or of any."""
    for each in _KINDS if unit is None else [unit]:
        with suppress(InputError):
            parse_value(text, each, "")
            return True
    return False


def parse_choice(typed: object, name: str, choices: Sequence[str]) -> str:
    """One of the choices, typed in any case, and with a space or an underscore for a hyphen."""
    word = re.sub(r"[\s_]+", "-", str(typed).strip().lower())
    if word not in choices:
        raise InputError("bad-option", f"{name} {typed!r} is not known. Choose from {', '.join(choices)}.")
    return word


def parse_positive(text: object, unit: str, name: str) -> Given:
    """Like `parse_value`, for a quantity that must be above zero, over all its tolerance."""
    given, kind = parse_value(text, unit, name), _KINDS[unit]
    if given.value < _SMALLEST_POSITIVE:
        cause = f"{format_value(given.value, unit)} is {'too small' if given.value > 0 else 'not above zero'}"
        raise InputError("bad-value", f"{name}: {cause}. Give {kind.noun}, such as {kind.example}.")
    if given.tolerance is not None and given.tolerance >= given.value:
        raise InputError(
            "out-of-range",
            f"{name} has a tolerance of {format_value(given.tolerance, unit)}, which would let it be zero. Give one "
            f"below its value of {format_value(given.value, unit)}, with a unit or in per cent.",
        )
    return given


def parse_between(text: str | float | Given, unit: str, name: str, least: float, most: float) -> Given:
    """Like `parse_value`, in a range so wide that a value outside it has lost its unit or its sign."""
    given = (parse_positive if least > 0 else parse_value)(text, unit, name)
    if not least <= given.value <= most or (given.tolerance or 0.0) > most:
        span = " and ".join(format_value(limit, unit) for limit in (least, most))
        typed = f"{given.value:g}{f' ± {given.tolerance:g}' if given.tolerance else ''} {unit}".strip()
        raise InputError("out-of-range", f"{name} reads as {typed}. Give it with its unit, between {span}.")
    return given


def parse_count(typed: object, name: str, least: int, most: int) -> int:
    digits = str(typed).strip().removesuffix(".0")
    if not (digits.isascii() and digits.isdigit() and len(digits) < 9 and least <= int(digits) <= most):
        raise InputError("out-of-range", f"{name} {digits:.60} cannot be used. Give a whole number, {least} to {most}.")
    return int(digits)


def format_value(value: float, unit: str, digits: int = 4) -> str:
    """Write an SI value for a message, to at most `digits` significant digits: "7.102 MHz"."""
    if unit in ("", "dB", "dBi", "dB/m", "dBm", "m²", "1/m") or not math.isfinite(value):
        return f"{float(f'{value:.{digits}g}'):.15g} {unit}".rstrip()
    mantissa, exponent = f"{value + 0.0:.{digits - 1}e}".split("e")
    power, symbol = int(exponent) // 3 * 3, "Ω" if unit == "ohm" else unit
    number = f"{float(f'{mantissa}e{int(exponent) - power}'):.15g}"
    return f"{number} {SI_PREFIXES[power]}{symbol}" if power in SI_PREFIXES else f"{number}e{power} {symbol}"


def _is_number(given: object) -> TypeGuard[float]:
    return isinstance(given, numbers.Real) and not isinstance(given, bool)


@lru_cache(maxsize=256)  # A batch reads the same options for each file.
def _parse(text: str, unit: str) -> Given:
    text = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text).translate(_LOOKALIKES)
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).split())
    text = re.sub(r"(?i)(?<=ft|in)\.(?![0-9])", "", _IN_WORDS.sub(_symbol, text)).replace("''", '"')
    head, *rest = (part.strip() for part in re.split(r"±|\+/?-", text, maxsplit=1))
    number, suffix = _split(head, unit)
    if not rest:
        return Given(_in_si(number, suffix, unit))
    width, width_suffix = _split(rest[0], unit)
    if width_suffix == "%":
        value = _in_si(number, suffix, unit)
        # In "5%±1%" both numbers are percentage points.
        return Given(value, width / 100 * (1.0 if suffix == "%" else abs(value)))
    if width_suffix.lower() == "db" and unit == "dBm":
        return Given(_in_si(number, suffix, unit), width)
    if "dbm" in (suffix.lower(), width_suffix.lower()) and unit == "W":
        raise ValueError("needs its tolerance in per cent")
    if suffix and not width_suffix and width != 0 and _in_si(1.0, suffix, unit) != 1:
        raise ValueError("has a tolerance without a unit")
    # "22±0.5mm" names its unit once, for both numbers.
    return Given(_in_si(number, suffix or width_suffix, unit), _in_si(width, width_suffix, unit))


def _symbol(words: re.Match[str]) -> str:
    return _PREFIX_WORDS.get((words[1] or "").lower(), "") + _UNIT_WORDS.get(words[2].lower(), "ohm")


def _split(text: str, unit: str) -> tuple[float, str]:
    """Separate a number from the unit that follows it."""
    if unit == "m" and (match := _GAUGE.fullmatch(text)):
        return _gauge_in_mm(match[1] or match[2]), "mm"
    if unit == "m" and (match := _FEET_AND_INCHES.fullmatch(text)):
        return 12 * int(match[1]) + _in_si(*_split(match[2], unit), unit) / _LENGTHS["in"], "in"
    if match := _FRACTION.fullmatch(text):
        return int(match[1] or 0) + int(match[2]) / int(match[3]), match[4]
    if not (match := _DECIMAL.fullmatch(text)):
        raise ValueError("is not a number with a unit")
    number = match[1]
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", number):
        raise ValueError(
            f"could mean {number.replace(',', '.')} or {number.replace(',', '')}: write it without the comma"
        )
    return float(number.replace(",", ".")), match[2]


def _gauge_in_mm(gauge: str) -> float:
    """American wire gauge n has the diameter 0.127 mm × 92^((36 − n)/39); 2/0, or 00, is n = −1."""
    if gauge.endswith("/0"):
        gauge = "0" * int(gauge[0])
    n = int(gauge) or 1 - len(gauge)
    return 0.127 * math.pow(92, (36 - n) / 39)


def _in_si(number: float, suffix: str, unit: str) -> float:
    if unit == "W" and suffix.lower() == "dbm":
        return math.pow(10, number / 10 - 3)
    scale = _scale(suffix, _KINDS[unit]) or _prefix(suffix, _KINDS[unit])
    if scale is None:
        other = next((kind.noun for kind in _KINDS.values() if _scale(suffix, kind)), None)
        raise ValueError(f"is {other}" if other else f"has the unknown unit {suffix!r}")
    return float(f"{number * scale:.15g}")  # so that 100pF is exactly 1e-10


def _scale(suffix: str, kind: _Kind) -> float | None:
    suffix = suffix.replace(" ", "")
    if not suffix:
        return 1.0
    if suffix.lower() in kind.spellings:
        return kind.spellings[suffix.lower()]
    return _prefix(suffix[0], kind) if kind.spellings.get(suffix[1:].lower()) == 1 else None


def _prefix(letter: str, kind: _Kind) -> float | None:
    """The size of an SI prefix. Case is forgiven except between milli and mega."""
    for prefix in kind.prefixes:
        if letter == prefix or (letter.lower() == prefix.lower() != "m"):
            return _PREFIXES[prefix]
    return None
