"""Frequencies as people ask for them: one, a list, a range, or amateur bands by name."""

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from loopbench.errors import InputError
from loopbench.units import RANGE_SEPARATOR, format_value, parse_between

BANDS = {
    "2200m": (135.7e3, 137.8e3),
    "630m": (472e3, 479e3),
    "160m": (1.8e6, 2.0e6),
    "80m": (3.5e6, 4.0e6),
    "60m": (5.33e6, 5.407e6),
    "40m": (7.0e6, 7.3e6),
    "30m": (10.1e6, 10.15e6),
    "20m": (14.0e6, 14.35e6),
    "17m": (18.068e6, 18.168e6),
    "15m": (21.0e6, 21.45e6),
    "12m": (24.89e6, 24.99e6),
    "10m": (28.0e6, 29.7e6),
    "6m": (50e6, 54e6),
    "4m": (70e6, 70.5e6),
    "2m": (144e6, 148e6),
}
"""Band edges in Hz. Where the IARU regions differ, the wider allocation."""

RANGE_POINTS = 11
MOST_POINTS = 1000
LOWEST, HIGHEST = 1e3, 1e11

Frequencies: TypeAlias = str | float | Iterable[str | float]

_RANGE = re.compile(r"(.+?)" + RANGE_SEPARATOR + r"(.+?)(?:\s*:\s*([0-9]{1,9}))?")
_METRES = re.compile(r"(?<=[0-9]) *met(?:re|er)s?\b", re.IGNORECASE)
_BANDS_WITH_ONE_UNIT = re.compile(r"(?:[0-9]{1,4}m?\s*(?:[,/–-]|to|\.\.)\s*){1,20}[0-9]{1,4} ?m")
_LIST_OR_DECIMAL = re.compile(r"[0-9]{3,12},[0-9]{3,12}")


class Target(NamedTuple):
    """A frequency, and the band whose edge it is, if any."""

    frequency: float
    band: str | None = None

    @property
    def name(self) -> str:
        return f"{self.band or ''} {format_value(self.frequency, 'Hz', 6)}".strip()


def parse_frequencies(typed: Frequencies, name: str = "--frequency") -> list[Target]:
    """Read "7.1MHz", "7MHz,14MHz", "3.5MHz-30MHz", "3.5-30MHz:21" (21 points), "40m" or "40-10m", in that order.

    A band gives its two edges, and a range is spaced evenly in the logarithm.
    """
    items = list(typed) if isinstance(typed, Iterable) and not isinstance(typed, str) else [typed]
    targets: list[Target] = []
    for item in map(_bands_in_full, items):
        if isinstance(item, str) and (both := _LIST_OR_DECIMAL.search(item)):
            message = f"{name}: {both[0]} could be one frequency or two. Put a space after the comma, or use a point."
            raise InputError("bad-value", message)
        # A comma between digits is a decimal comma.
        for part in re.split(r";|(?<!\d),|,(?!\d)", item) if isinstance(item, str) else [item]:
            if part != "":
                targets += _part(part.strip(), name) if isinstance(part, str) else [Target(parse_frequency(part, name))]
    if not 0 < len(targets) <= MOST_POINTS:
        raise InputError("bad-option", f"{name} takes 1 to {MOST_POINTS} frequencies, such as 7.1MHz or 40m,20m.")
    return targets


def _bands_in_full(item: str | float) -> str | float:
    """Bands may share their unit, as in "40-20m" and "80/40/20 metres"."""
    if not isinstance(item, str):
        return item
    text = _METRES.sub("m", item).strip()
    if not _BANDS_WITH_ONE_UNIT.fullmatch(text):
        return text
    return re.sub(r"([0-9]+) ?m?", r"\1m ", text).replace("/", ",")


def _part(text: str, name: str) -> list[Target]:
    found = _RANGE.fullmatch(text)
    first, last, count = found.groups() if found else (text, text, None)
    bands = [_band(word, name) for word in (first, last)]
    if bands[0] and bands[1]:
        if count is not None:
            raise InputError("bad-option", f"{name} {text}: bands give their edges. For more points, give 7-7.3MHz:21.")
        low, high = sorted(list(BANDS).index(str(band)) for band in bands)
        return [Target(edge, band) for band in list(BANDS)[low : high + 1] for edge in BANDS[band]]
    if not found:
        return [Target(parse_frequency(text, name))]
    unit = re.sub(r"^[\d.,eE+\s]*", "", last)
    start, stop = sorted(parse_frequency(word, name) for word in (first if first[-1].isalpha() else first + unit, last))
    points = RANGE_POINTS if count is None else int(count)
    if not 2 <= points <= MOST_POINTS:
        raise InputError("bad-option", f"{name} {text}: a range has 2 to {MOST_POINTS} points.")
    inner = [float(f"{start * (stop / start) ** (k / (points - 1)):.6g}") for k in range(1, points - 1)]
    return [Target(frequency) for frequency in (start, *inner, stop)]


def _band(word: str, name: str) -> str | None:
    band = word.replace(" ", "").lower()
    if band not in BANDS and re.fullmatch(r"\d+c?m", word.replace(" ", "")):
        raise InputError(
            "unknown-band", f"{name} {word} is no band known here. Give a frequency, or {', '.join(BANDS)}."
        )
    return band if band in BANDS else None


def parse_frequency(typed: str | float, name: str) -> float:
    """One frequency, in Hz."""
    return parse_between(typed, "Hz", name, LOWEST, HIGHEST).value
