"""Text for Matplotlib: which fonts can draw it, how wide it is, and where its lines break. Sizes are in points."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from matplotlib.font_manager import FontProperties, findfont, fontManager
from matplotlib.ft2font import FT2Font

from loopbench.report.chart import INK
from loopbench.report.text import printable

FAMILY = "DejaVu Sans"
"""It comes with Matplotlib, so a page is laid out alike on every computer."""

_SLACK = 1.02  # Fitting letters to the pixels can widen a line by this much.
_MEASURED_AT = 100  # The size at which the letters' widths are read.
_NUMBER_AND_UNIT = re.compile(r"(?<=\d) (?=±|[%Ω]|[pnµmckM]?(?:Hz|dB|[mWVAFHsΩ])\b)|(?<=±) (?=\d)")
_NO_BREAK = "\u00a0"


class Type(NamedTuple):
    """How text is set."""

    size: float
    colour: str = INK
    bold: bool = False

    @property
    def leading(self) -> float:
        return 1.32 * self.size

    def width(self, text: str) -> float:
        return _SLACK * self.size * sum(_advance(each, self.bold) for each in drawable(text))

    def cut(self, text: str, width: float) -> str:
        """One line, which ends in an ellipsis if the text is wider."""
        text = drawable(text)
        return text if self.width(text) <= width else self._start(text, width - self.width("…")).rstrip() + "…"

    def wrapped(self, text: str, width: float, most: int = 1000) -> list[str]:
        """A word breaks only if it is wider than a line, and a number stays with its unit."""
        rest, lines = _NUMBER_AND_UNIT.sub(_NO_BREAK, drawable(" ".join(text.split()))), list[str]()
        while rest and len(lines) < most - 1:
            line = self._start(rest, width) or rest[0]
            if len(line) < len(rest) and (space := rest.rfind(" ", 0, len(line) + 1)) > 0:
                line = rest[:space]
            lines.append(line)
            rest = rest[len(line) :].lstrip()
        return [each.replace(_NO_BREAK, " ") for each in (*lines, self.cut(rest, width)) if each]

    def _start(self, text: str, width: float) -> str:
        for count, each in enumerate(text):
            if (width := width - _SLACK * self.size * _advance(each, self.bold)) < 0:
                return text[:count]
        return text


def drawable(text: str) -> str:
    """Letters that no installed font has would all be the same box, so they become escapes."""
    return "".join(each if _family_of(each) else printable(each, "ascii") for each in printable(text))


def families(text: str) -> list[str]:
    """The fonts that draw this text, in the order in which to try them."""
    return list(dict.fromkeys([FAMILY, *filter(None, map(_family_of, text))]))


@lru_cache(maxsize=4096)
def _family_of(letter: str) -> str | None:
    return next((name for name, font in _fonts() if font.get_char_index(ord(letter))), None)


def _fonts() -> Iterator[tuple[str, FT2Font]]:
    yield FAMILY, _font(FAMILY, False)
    plain = (each for each in fontManager.ttflist if each.style == "normal" and each.weight in (400, "normal"))
    for name in sorted({each.name for each in plain if not each.name.startswith(("Last Resort", "cm", "STIX"))}):
        with suppress(OSError, RuntimeError, ValueError):  # Matplotlib's list may name a font that is gone.
            yield name, _font(name, False)


@lru_cache(maxsize=32)
def _font(family: str, bold: bool) -> FT2Font:
    wanted = FontProperties(family=[family], weight="bold" if bold else "normal")
    font = FT2Font(findfont(wanted, fallback_to_default=False, rebuild_if_missing=False))
    font.set_size(_MEASURED_AT, 72)
    return font


@cache
def _advance(letter: str, bold: bool) -> float:
    """A letter's width over the font's size. One from another font is given a full square, as in Chinese."""
    font = _font(FAMILY, bold)
    if not font.get_char_index(ord(letter)):
        return 1.1
    return float(font.load_char(ord(letter)).linearHoriAdvance) / 65536 / _MEASURED_AT
