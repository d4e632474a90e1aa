"""Numbers as people read them: rounded to their uncertainty, with an SI prefix."""

import math
from decimal import ROUND_HALF_EVEN, Decimal
from typing import TypeGuard

from loopbench.units import SI_PREFIXES

_UNPREFIXED = ("", "%", "dB", "dBi", "dB/m", "m²", "1/m")
_MOST_DIGITS = 10
_ROUGH = 0.05  # A brief number keeps its ± where that is more than this share of it.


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
    if unit not in _UNPREFIXED and power in SI_PREFIXES and not (unit == "Hz" and power < 0):
        return power, f" {SI_PREFIXES[power]}{symbol}"
    if -4 <= exponent < 7:
        return 0, f" {symbol}".rstrip()
    return exponent, f"e{exponent} {symbol}".rstrip()


def format_brief(value: float, u: float, unit: str, digits: int) -> str:
    """Write a number to be read at a glance: few digits, and no ± unless the number is rough."""
    if u <= 0:
        return format_number(value, unit, digits)
    if u > _ROUGH * abs(value):
        return format_interval(value, u, unit, 2 if f"{u:e}".startswith("1") else 1)
    exact = _decimal(value)
    rounded = _round(exact, max(_decimal(u).adjusted(), exact.adjusted() - digits + 1))
    power, suffix = scale(float(rounded), unit)
    return f"{rounded.scaleb(-power):f}{suffix}"


def format_interval(value: float, u: float, unit: str, digits: int = 2) -> str:
    """Write "1.987 ± 0.012 µH", with u to so many digits and the value to the same place."""
    centre, spread = _decimal(value), _decimal(u)
    place = _round(spread, spread.adjusted() - digits + 1).adjusted() - digits + 1
    if value:
        place = max(place, centre.adjusted() - _MOST_DIGITS + 1)
    centre, spread = _round(centre, place), max(_round(spread, place), Decimal(1).scaleb(place))
    power, suffix = scale(float(max(abs(centre), spread)), unit)
    pair = f"{centre.scaleb(-power) + 0:f} ± {spread.scaleb(-power):f}"
    return f"({pair}){suffix}" if suffix.startswith("e") else pair + suffix


def _decimal(number: float) -> Decimal:
    return Decimal(f"{number:.14g}")


def _round(number: Decimal, place: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return number.quantize(Decimal(1).scaleb(place), rounding)
