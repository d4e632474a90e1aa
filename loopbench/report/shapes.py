"""The lines and words that a drawing is made of, and their SVG. A point is x + jy in pixels, with y downwards."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Literal, NamedTuple

from loopbench.report.chart import INK
from loopbench.report.text import printable

QUIET, FAINT, WHITE = "#5b6673", "#9db2c7", "#ffffff"
TEXT_SIZE = 13
SMOOTH = 96
"""The number of sides at which a polygon looks round."""

_LETTER = 0.6  # The mean width of a letter over the font's size, in the widest of the usual sans-serif fonts.
_LINE, _BETWEEN_LABELS, _MARGIN = 15, 7, 4
_HEAD = 6


class Stroke(NamedTuple):
    points: tuple[complex, ...]
    colour: str
    width: float
    fill: str = "none"
    dashed: bool = False


class Words(NamedTuple):
    """`at` is on the baseline. `upright` words are read from below."""

    at: complex
    text: str
    anchor: Literal["start", "middle"] = "middle"
    colour: str = INK
    upright: bool = False

    def corners(self) -> list[complex]:
        length = _LETTER * TEXT_SIZE * len(self.text)
        first = 0 if self.anchor == "start" else -length / 2
        turn = -1j if self.upright else 1
        return [self.at + turn * complex(first, -TEXT_SIZE), self.at + turn * complex(first + length, 4)]


@dataclass
class Drawing:
    """`description` says in words what is drawn. One that is not `to_scale` is a sketch of which size is which."""

    description: str
    to_scale: bool
    strokes: list[Stroke] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)
    _labels: list[tuple[complex, bool, list[str]]] = field(default_factory=list)

    def line(
        self, points: Iterable[complex], colour: str = INK, width: float = 1, fill: str = "none", dashed: bool = False
    ) -> None:
        self.strokes.append(Stroke(tuple(points), colour, width, fill, dashed))

    def arrow(self, start: complex, end: complex) -> None:
        """An arrow with a head at each end. Where the heads have no room they point in from outside."""
        if (length := abs(end - start)) < 1:
            return
        along = _HEAD * (end - start) / length * (1 if length > 3 * _HEAD else -1)
        self.line([start, end])
        for tip, way in ((start, along), (end, -along)):
            self.line([tip + way * cmath.rect(1, 0.35), tip, tip + way * cmath.rect(1, -0.35)])

    def measure_across(self, start: complex, end: complex, level: float, text: str) -> None:
        """A horizontal dimension line at this level, with its words on the side away from the part."""
        ends = [complex(each.real, level) for each in (start, end)]
        below = level > start.imag
        self._measure((start, end), ends, 1j if below else -1j)
        self.words.append(Words(sum(ends) / 2 + (17j if below else -7j), text))

    def measure_up(self, start: complex, end: complex, place: float, text: str) -> None:
        """A vertical dimension line to the left of the part."""
        ends = [complex(place, each.imag) for each in (start, end)]
        self._measure((start, end), ends, -1)
        self.words.append(Words(sum(ends) / 2 - 7, text, upright=True))

    def _measure(self, parts: Iterable[complex], ends: list[complex], outwards: complex) -> None:
        for part, end in zip(parts, ends, strict=True):
            self.line([part, end + 3 * outwards], FAINT, 0.8)
        self.arrow(*ends)

    def label(self, part: complex, name: str, *remarks: str, pointed: bool = True) -> None:
        """Name a part. `place_labels` finds the words their place."""
        self._labels.append((part, pointed, [name, *filter(None, remarks)]))

    def place_labels(self, left: float) -> None:
        """Set the labels in one column, each as near to the level of its part as the others allow."""
        labels = sorted(self._labels, key=lambda each: each[0].imag)
        levels, free = [], -math.inf
        for part, _, lines in labels:
            levels.append(max(part.imag, free))
            free = levels[-1] + _LINE * len(lines) + _BETWEEN_LABELS
        corner, size = self.bounds()
        free = max(corner.imag + size.imag, corner.imag + sum(_LINE * len(x[2]) + _BETWEEN_LABELS for x in labels)) + 12
        for level, (part, pointed, lines) in reversed([*zip(levels, labels, strict=True)]):
            free = min(level, free - _LINE * len(lines) - _BETWEEN_LABELS)
            if pointed:
                self.line([part, complex(left - 5, free)], FAINT, 0.8)
            for row, text in enumerate(lines):
                self.words.append(Words(complex(left, free + 4 + _LINE * row), text, "start", QUIET if row else INK))
        self._labels.clear()

    def bounds(self) -> tuple[complex, complex]:
        """The top left corner and the size."""
        points = [p + way * each.width * (0.5 + 0.5j) for each in self.strokes for p in each.points for way in (-1, 1)]
        points += [corner for each in self.words for corner in each.corners()]
        across, down = [p.real for p in points], [p.imag for p in points]
        corner = complex(min(across) - _MARGIN, min(down) - _MARGIN)
        return corner, complex(max(across) + _MARGIN, max(down) + _MARGIN) - corner

    def svg(self) -> str:
        corner, size = self.bounds()
        box = " ".join(f"{each:.0f}" for each in (corner.real, corner.imag, size.real, size.imag))
        return f'<svg viewBox="{box}" role="img" aria-label="{escape(self.description)}">{"".join(self._parts())}</svg>'

    def _parts(self) -> Iterator[str]:
        yield f'<g stroke-linejoin="round" stroke-linecap="round" font-size="{TEXT_SIZE}">'
        for points, colour, width, fill, dashed in self.strokes:
            path, dashes = " ".join(f"{p.real:.1f},{p.imag:.1f}" for p in points), ' stroke-dasharray="3 4"' * dashed
            yield f'<polyline points="{path}" fill="{fill}" stroke="{colour}" stroke-width="{width:.1f}"{dashes}/>'
        for at, text, anchor, colour, upright in self.words:
            place = f"translate({at.real:.0f} {at.imag:.0f}){' rotate(-90)' * upright}"
            yield f'<text transform="{place}" text-anchor="{anchor}" fill="{colour}">{escape(printable(text))}</text>'
        yield "</g>"


def circle(centre: complex, radius: float) -> list[complex]:
    return [centre + cmath.rect(radius, 2 * math.pi * step / SMOOTH) for step in range(SMOOTH + 1)]


def box(centre: complex, width: float, height: float) -> list[complex]:
    return [centre + complex(x * width, y * height) / 2 for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
