"""One page on which text, drawings and charts are placed. Sizes are in points, from the top left corner."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.ticker import FixedLocator, MaxNLocator, StrMethodFormatter
from matplotlib.transforms import Affine2D

from loopbench.report.chart import INK, Chart
from loopbench.report.figure import panel
from loopbench.report.lettering import FAMILY, Type, families
from loopbench.report.shapes import QUIET, TEXT_SIZE, Drawing
from loopbench.version import VERSION

WIDTH, HEIGHT = 595, 792
"""The width of A4 and the height of US Letter, so that either prints it at full size."""

_DOTS_PER_INCH = 200
_LARGEST_DRAWING = 0.68  # In points for each pixel. Beyond it the drawing's words would outgrow the page's.
_TITLE, _TICKS, _LEGEND = Type(7, bold=True), Type(6), Type(6, QUIET)
_LEFT, _RIGHT, _BELOW, _SWATCH = 27, 9, 13, 12
_MEETS = 1e-6  # The ends of a stroke that are this many pixels apart close it.
_LABELLED_SMITH = 135  # On a smaller Smith chart the labels of the grid would run into each other.
_NUMBER = "{x:.10g}"
_MARKS = 0.6  # The size of marks on these small charts, over that on a screen's.


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Paper:
    def __init__(self) -> None:
        self.figure = Figure(figsize=(WIDTH / 72, HEIGHT / 72), dpi=_DOTS_PER_INCH, facecolor="white")
        self.figure.set_layout_engine("none")
        self._points = Affine2D().scale(1 / WIDTH, -1 / HEIGHT).translate(0, 1) + self.figure.transFigure

    def write(
        self,
        x: float,
        baseline: float,
        text: str,
        kind: Type,
        align: Literal["left", "center", "right"] = "left",
        upright: bool = False,
    ) -> None:
        """One line of `drawable` text."""
        self.figure.text(
            *(x, baseline, text),
            transform=self._points,
            ha=align,
            va="baseline",
            rotation=90 * upright,
            rotation_mode="anchor",
            size=kind.size,
            color=kind.colour,
            weight="bold" if kind.bold else "normal",
            family=families(text),
            parse_math=False,
            usetex=False,
        )

    def lines(self, x: float, top: float, lines: Sequence[str], kind: Type) -> float:
        """Returns where they end."""
        for row, line in enumerate(lines):
            self.write(x, top + kind.size + row * kind.leading, line, kind)
        return top + len(lines) * kind.leading

    def rule(self, x: float, y: float, width: float, colour: str = INK, weight: float = 0.6) -> None:
        line = Line2D([x, x + width], [y, y], color=colour, lw=weight, transform=self._points, solid_capstyle="butt")
        self.figure.add_artist(line)

    def shade(self, box: Box, colour: str) -> None:
        self.figure.add_artist(Rectangle(box[:2], *box[2:], fc=colour, lw=0, transform=self._points, zorder=-1))

    def drawing(self, box: Box, drawn: Drawing) -> None:
        """As large as fits, in the middle of the box."""
        corner, size = drawn.bounds()
        scale = min(box.width / size.real, box.height / size.imag, _LARGEST_DRAWING)
        origin = complex(box.x + box.width / 2, box.y + box.height / 2) - scale * (corner + size / 2)
        for points, colour, width, fill, dashed in drawn.strokes:
            placed = [((at := origin + scale * p).real, at.imag) for p in points]
            closed = abs(points[0] - points[-1]) < _MEETS and len(points) > 2
            shape = Polygon(placed, closed=closed, fc=fill, ec=colour, lw=scale * width, transform=self._points)
            shape.set(joinstyle="round", capstyle="round", linestyle=(0, (2, 3)) if dashed else "-")
            self.figure.add_artist(shape)
        for at, text, anchor, colour, upright in drawn.words:
            at, kind = origin + scale * at, Type(scale * TEXT_SIZE, colour)
            self.write(at.real, at.imag, text, kind, "left" if anchor == "start" else "center", upright)

    def charts(self, box: Box, charts: Sequence[Chart], places: int) -> None:
        """One row of so many places. Everything stays inside the box, and the plots start level with each other."""
        width = box.width / places
        lefts = [box.x + place * width for place in range(len(charts))]
        top = max(self._head(x, box.y, width - _RIGHT, chart) for x, chart in zip(lefts, charts, strict=True)) + 5
        bottom = box.y + box.height - _BELOW - _LEGEND.leading
        for x, chart in zip(lefts, charts, strict=True):
            if chart.smith is None:
                self._plot(Box(x + _LEFT, top, width - _LEFT - _RIGHT, bottom - top), chart)
                middle = x + (width + _LEFT - _RIGHT) / 2
                self.write(
                    middle, bottom + _BELOW + 4, _LEGEND.cut(chart.xlabel, width - _LEFT + _RIGHT), _LEGEND, "center"
                )
            else:
                self._plot(Box(x, top, width - _RIGHT, box.y + box.height - top), chart)

    def _head(self, left: float, top: float, width: float, chart: Chart) -> float:
        """The title, which takes the label of the y axis, and the legend. Returns where they end."""
        title = chart.title + f" ({chart.ylabel})" * (chart.ylabel not in chart.title)
        x, top = left + width, self.lines(left, top, _TITLE.wrapped(title, width, 2), _TITLE)
        for label, marks in chart.legend.items():
            label = _LEGEND.cut(label, width - _SWATCH)
            if x + _SWATCH + _LEGEND.width(label) > left + width:
                x, top = left, top + _LEGEND.leading
            length, weight = (8.0, 1.2) if marks.style == "line" else (3.0, 3.0)
            self.rule(x + (8 - length) / 2, top - 4, length, marks.colour, weight)
            self.write(x + _SWATCH - 2, top - 2, label, _LEGEND)
            x += _SWATCH + _LEGEND.width(label) + 3
        return top

    def _plot(self, box: Box, chart: Chart) -> None:
        bottom = 1 - (box.y + box.height) / HEIGHT
        axes = self.figure.add_axes((box.x / WIDTH, bottom, box.width / WIDTH, box.height / HEIGHT))
        marks = [
            each._replace(size=each.size * (1 if each.style == "line" else _MARKS), label="") for each in chart.marks
        ]
        panel(axes, replace(chart, title="", xlabel="", ylabel="", marks=marks, upright={}))
        axes.tick_params(which="both", labelsize=_TICKS.size, length=2, width=0.5, pad=1.5, labelfontfamily=FAMILY)
        axes.tick_params(which="minor", length=0)
        axes.grid(linewidth=0.5)
        axes.spines[:].set_linewidth(0.5)
        for text in axes.texts:
            text.set(fontsize=_TICKS.size, visible=min(box.width, box.height) > _LABELLED_SMITH)
        if chart.smith is None:
            if chart.plane:
                axes.apply_aspect()
            else:
                axes.margins(x=0.04)
            more = max(_thin_ticks(axes.yaxis, box.height) + 5 - _LEFT, 0)  # Long numbers move the plot to the right.
            axes.set_position(((box.x + more) / WIDTH, bottom, (box.width - more) / WIDTH, box.height / HEIGHT))
            _thin_ticks(axes.xaxis, box.width - more)

    def content(self, image_format: str) -> bytes:
        image, maker = io.BytesIO(), {"png": "Software", "pdf": "Creator"}[image_format]
        whole, said = self.figure.bbox_inches, {maker: f"loopbench {VERSION} sheet"}
        self.figure.savefig(
            image, format=image_format, dpi=_DOTS_PER_INCH, bbox_inches=whole, facecolor="white", metadata=said
        )
        return image.getvalue()


def _thin_ticks(axis: Axis, length: float) -> float:
    """Keep only as many ticks as have room for their numbers. Returns the width of the widest number."""
    low, high = sorted(axis.get_view_interval())
    ticks = [each for each in axis.get_majorticklocs() if low <= each <= high]
    if len(ticks) < 2:  # A short logarithmic axis may pass no round value.
        ticks = [each for each in MaxNLocator(4).tick_values(low, high) if low <= each <= high]
    widest = max((_TICKS.width(_NUMBER.format(x=x).replace("-", "−")) for x in ticks), default=0.0)
    first, *places, last = axis.get_transform().transform([low, *ticks, high])
    closest = min((b - a for a, b in pairwise(places)), default=last - first) * length / (last - first)
    room = widest + 5 if isinstance(axis, XAxis) else _TICKS.leading + 1
    axis.set_major_locator(FixedLocator(ticks[:: 1 + int(room / closest)]))
    axis.set_major_formatter(StrMethodFormatter(_NUMBER))
    return widest
