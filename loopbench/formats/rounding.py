"""Numbers as people read them: rounded to their uncertainty, with an SI prefix."""

import math
from decimal import ROUND_HALF_EVEN, Decimal
from typing import TypeGuard

_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_UNPREFIXED = ("", "%", "dB", "m²", "1/m")
_MOST_DIGITS = 10


def finite(number: float | None) -> TypeGuard[float]:
    return number is not None and math.isfinite(number)


def format_number(number: float, unit: str, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """Write a number to at most so many significant digits."""
    exact = _decimal(number)
    rounded = _round(exact, exact.adjusted() - digits + 1, rounding)
    power, suffix = scale(float(rounded), unit)
    return f"{rounded.scaleb(-power).normalize() + 0:f}{suffix}"


def scale(size: float, unit: str) -> tuple[int, str]:
    """The power of ten to write a number of this size in, and what then follows the digits, such as " MHz"."""
    symbol = "Ω" if unit == "ohm" else unit
    exponent = _decimal(size).adjusted() if size else 0
    power = exponent // 3 * 3
    if unit not in _UNPREFIXED and power in _PREFIXES:
        return power, f" {_PREFIXES[power]}{symbol}"
    if -4 <= exponent < 7:
        return 0, f" {symbol}".rstrip()
    return exponent, f"e{exponent} {symbol}".rstrip()


def format_interval(value: float, u: float, unit: str) -> str:
    """Write "1.987 ± 0.012 µH", with u to two digits and the value to the same place."""
    centre, spread = _decimal(value), _decimal(u)
    place = _round(spread, spread.adjusted() - 1).adjusted() - 1
    if value:
        place = max(place, centre.adjusted() - _MOST_DIGITS + 1)
    centre, spread = _round(centre, place), max(_round(spread, place), Decimal(1).scaleb(place))
    power, suffix = scale(float(max(abs(centre), spread)), unit)
    digits = f"{centre.scaleb(-power) + 0:f} ± {spread.scaleb(-power):f}"
    return f"({digits}){suffix}" if suffix.startswith("e") else digits + suffix


def _decimal(number: float) -> Decimal:
    return Decimal(f"{number:.14g}")


def _round(number: Decimal, place: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return number.quantize(Decimal(1).scaleb(place), rounding)
