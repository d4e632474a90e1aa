"""Charts as SVG for the web page. It has a set for each sweep, and Matplotlib would take most of a second for each."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from loopbench.arrays import Floats
from loopbench.report.chart import INK, SMITH_LIMITS, Chart, Marks, log_ticks, places, smith_circles, smith_labels
from loopbench.report.text import printable

_COLUMN, _ROW, _HEADING = 480, 350, 30
_LEFT, _RIGHT, _TOP, _BOTTOM = 78, 22, 48, 48
_FINE = 4  # Marks are placed to a quarter of a pixel, in whole numbers.
_FAR = 1e5  # In pixels. Points beyond this are far outside the panel, and are brought in to it.
_PIXELS_PER_POINT = 4 / 3
_STYLE = (
    f"text{{font:12px system-ui,sans-serif;fill:{INK};text-anchor:middle;dominant-baseline:central}}"
    ".title{font-size:15px}.end{text-anchor:end}.start{text-anchor:start}.small{font-size:10px;fill:#737373}"
    "path,circle{fill:none;stroke-linecap:round;stroke-linejoin:round}.grid{stroke:#e0e0e0}"
)


class _Axis(NamedTuple):
    """The values from `first` to `last` lie between the pixels `start` and `end`."""

    first: float
    last: float
    start: float
    end: float
    log: bool = False

    def pixels(self, values: Floats) -> Floats:
        first, last = (math.log(each) if self.log else each for each in (self.first, self.last))
        share = ((np.log(values) if self.log else values) - first) / (last - first)
        return np.clip(self.start + share * (self.end - self.start), -_FAR, _FAR)

    def at(self, value: float) -> float:
        return round(float(self.pixels(np.array([value]))[0]), 1)

    def ticks(self) -> list[tuple[float, str]]:
        """The pixel and the text of each."""
        low, high = sorted((self.first, self.last))
        if self.log:
            values = log_ticks(low, high)
        else:
            values = [*MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)]
            values = [0.0 if abs(each) < 1e-12 * (high - low) else each for each in values]
        return [(self.at(each), f"{each:.10g}".replace("-", "−")) for each in values if low <= each <= high]


def to_svg(title: str, charts: Sequence[Chart]) -> str:
    """The charts in two columns, under the title if there is one."""
    top = _HEADING if title else 0
    width, height = 2 * _COLUMN, top + _ROW * math.ceil(len(charts) / 2)
    parts = [_text(_COLUMN, _HEADING / 2, title, "title")]
    for chart, (row, column, columns) in zip(charts, places(len(charts)), strict=True):
        place = f"translate({column * _COLUMN} {top + row * _ROW})"
        parts += [f'<g transform="{place}">', *_panel(chart, columns * _COLUMN, f"panel{row}-{column}"), "</g>"]
    size = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><style>{_STYLE}</style>{"".join(parts)}</svg>'


def _panel(chart: Chart, width: int, name: str) -> Iterator[str]:
    x, y = _axes(chart, width)
    box = f"M{x.start} {y.end}H{x.end}V{y.start}H{x.start}z"
    yield _text((x.start + x.end) / 2, 16, chart.title, "title")
    yield from _frame(chart, x, y) if chart.smith is None else _smith_chart(chart.smith, x, y, f"{name}rim")
    yield f'<clipPath id="{name}"><path d="{box}"/></clipPath><g clip-path="url(#{name})">'
    if chart.zero_line:
        yield f'<path d="M{x.start} {y.at(0)}H{x.end}" stroke="{INK}"/>'
    for label, at in chart.upright.items():
        yield f'<path d="M{x.at(at)} {y.start}V{y.end}" stroke="#8c8c8c" stroke-dasharray="1 3"/>'
        yield f'<g transform="rotate(-90)">{_text(4 - y.start, x.at(at) - 8, label, "start small")}</g>'
    yield from (_marks(each, x.pixels(each.x), y.pixels(each.y)) for each in chart.marks)
    yield "</g>"
    left = (x.start + x.end - sum(map(_room, chart.legend))) / 2
    for label, marks in chart.legend.items():
        across = left + np.array([2.0, 16.0] if marks.style == "line" else [12.0])
        yield _marks(marks._replace(size=1.5 * marks.size), across, np.full(len(across), 36.0))
        yield _text(left + 21, 36, label, "start")
        left += _room(label)


def _room(label: str) -> float:
    return 34 + 6.5 * len(label)


def _axes(chart: Chart, width: int) -> tuple[_Axis, _Axis]:
    left, right, bottom = _LEFT, width - _RIGHT, _ROW - _BOTTOM
    if chart.smith is not None:
        across, up = ((-limit, limit) for limit in SMITH_LIMITS)
        bottom = _ROW
    else:
        across = _span([each.x for each in chart.marks], 0 if chart.log_x else 0.05 if chart.plane else 0.01)
        up = chart.ylim or _span([each.y for each in chart.marks], 0 if chart.log_y else 0.05)
    if chart.plane or chart.smith is not None:
        size = max((across[1] - across[0]) / (right - left), (up[1] - up[0]) / (bottom - _TOP))
        across, up = _around(across, size * (right - left)), _around(up, size * (bottom - _TOP))
    return _Axis(*across, left, right, chart.log_x), _Axis(*up, bottom, _TOP, chart.log_y)


def _span(arrays: Sequence[Floats], margin: float) -> tuple[float, float]:
    values = np.concatenate(arrays)
    values = values[np.isfinite(values)]
    ends = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    return _around(ends, (ends[1] - ends[0]) * (1 + 2 * margin) or 0.1 * abs(ends[0]) or 1.0) if margin else ends


def _around(ends: tuple[float, float], width: float) -> tuple[float, float]:
    return (sum(ends) - width) / 2, (sum(ends) + width) / 2


def _frame(chart: Chart, x: _Axis, y: _Axis) -> Iterator[str]:
    across, up = x.ticks(), y.ticks()
    lines = [f"M{at} {y.start}V{y.end}" for at, _ in across] + [f"M{x.start} {at}H{x.end}" for at, _ in up]
    yield f'<path class="grid" d="{"".join(lines)}"/><path d="M{x.start} {y.end}V{y.start}H{x.end}" stroke="{INK}"/>'
    yield from (_text(at, y.start + 13, text) for at, text in across)
    yield from (_text(x.start - 6, at, text, "end") for at, text in up)
    yield _text((x.start + x.end) / 2, y.start + 32, chart.xlabel)
    yield f'<g transform="rotate(-90)">{_text(-(y.start + y.end) / 2, 12, chart.ylabel)}</g>'


def _smith_chart(z0: float, x: _Axis, y: _Axis, name: str) -> Iterator[str]:
    def circle(across: float, up: float, radius: float, look: str = "") -> str:
        return f'<circle cx="{x.at(across)}" cy="{y.at(up)}" r="{x.at(radius) - x.at(0):.1f}" {look}/>'

    yield f'<clipPath id="{name}">{circle(0, 0, 1)}</clipPath><g class="grid" clip-path="url(#{name})">'
    yield from (circle(*each) for each in smith_circles())
    yield f'<path d="M{x.start} {y.at(0)}H{x.end}"/></g>' + circle(0, 0, 1, 'stroke="#8c8c8c"')
    yield from (_text(x.at(across), y.at(up), text, "small") for across, up, text in smith_labels(z0))


def _marks(marks: Marks, x: Floats, y: Floats) -> str:
    """One path for all the points, each as the step from the one before. A point that would not move is left out."""
    points = np.column_stack([x, y])
    points = np.rint(_FINE * points[np.isfinite(points).all(axis=1)]).astype(int)
    if not len(points):
        return ""
    steps = np.diff(points, axis=0)
    moves = [f"{across} {up}" for across, up in steps[steps.any(axis=1)].tolist()]
    size = marks.size * _PIXELS_PER_POINT * _FINE
    look, mark, joint = f'stroke="{marks.colour}" stroke-width="{size:.1f}"', "", "l"
    if marks.style == "dots":
        look, mark, joint = f'{look} opacity=".7"', "h0", "m"
    elif marks.style == "crosses":
        arm = round(size / 2)
        mark = f"m-{arm}-{arm}l{2 * arm} {2 * arm}m0-{2 * arm}l-{2 * arm} {2 * arm}m{arm}-{arm}"
        look, joint = f'stroke="{marks.colour}" stroke-width="{1.3 * _FINE}"', "m"
    elif marks.style == "band":
        look = f'style="fill:{marks.colour}" opacity=".2"'
    path = (mark + joint).join([f"M{points[0, 0]} {points[0, 1]}", *moves]) + mark
    return f'<path transform="scale({1 / _FINE})" {look} d="{path}"/>'


def _text(x: float, y: float, text: str, kind: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" class="{kind}">{escape(printable(text))}</text>' if text else ""
