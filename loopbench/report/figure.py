"""A Matplotlib figure that needs no window, the charts on it, and its image."""

import io
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Circle
from matplotlib.ticker import FixedLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from loopbench.report.chart import INK, SMITH_LIMITS, Chart, Marks, places, smith_circles, smith_labels


class NotebookFigure(Figure):
    """A notebook shows it whether or not pyplot is in use, and nothing has to close it."""

    def _repr_png_(self) -> bytes:
        return render(self, dpi=90)


def new_figure(width: float, height: float) -> Figure:
    """The size is in inches."""
    return NotebookFigure(figsize=(width, height), layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.08))


def render(figure: Figure, image_format: str = "png", dpi: int = 120) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=dpi)
    return image.getvalue()


def draw(figure: Figure | SubFigure, charts: Sequence[Chart]) -> None:
    grid = figure.add_gridspec((len(charts) + 1) // 2, 2)
    for chart, (row, column, width) in zip(charts, places(len(charts)), strict=True):
        panel(figure.add_subplot(grid[row, column : column + width]), chart)


def tidy(axes: Axes) -> None:
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    axes.title.set_fontsize(11)


def panel(axes: Axes, chart: Chart) -> None:
    axes.set(title=chart.title, xlabel=chart.xlabel, ylabel=chart.ylabel)
    if chart.zero_line:
        axes.axhline(0, color=INK, linewidth=0.8)
    for marks in chart.marks:
        _mark(axes, marks)
    if chart.smith is not None:
        _smith_chart(axes, chart.smith)
    elif chart.plane:
        axes.set_aspect("equal", adjustable="datalim")
        axes.locator_params(nbins=5)
    else:
        axes.margins(x=0.01)
        if chart.log_x:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(FixedLocator(chart.ticks("x")))
            axes.xaxis.set_minor_formatter(NullFormatter())
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.10g}"))
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(FixedLocator(chart.ticks("y")))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:.10g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    for label, at in chart.upright.items():
        axes.axvline(at, color="0.55", linewidth=0.8, linestyle=":")
        axes.text(at, 0.01, label, transform=axes.get_xaxis_transform(), size=8, rotation=90, ha="right", va="bottom")
    if chart.ylim:
        axes.set_ylim(*chart.ylim)
    if chart.legend and chart.smith is not None:
        axes.legend(fontsize=9, frameon=False, loc="upper left", bbox_to_anchor=(-0.18, 1.02))
    elif chart.legend:
        handles, labels = axes.get_legend_handles_labels()
        unique = dict(zip(labels, handles, strict=True))
        axes.legend(unique.values(), unique, fontsize=9, loc="best", markerscale=1.4, handletextpad=0.2)
    tidy(axes)


def _mark(axes: Axes, marks: Marks) -> None:
    style, x, y, colour, size, label = marks
    if style == "dots":
        axes.plot(x, y, "o", color=colour, markersize=size, mew=0, alpha=0.65, label=label)
    elif style == "crosses":
        axes.plot(x, y, "x", color=colour, markersize=size, label=label)
    elif style == "line":
        axes.plot(x, y, color=colour, linewidth=size, label=label)
    else:
        axes.fill(x, y, color=colour, alpha=0.2, linewidth=0)


def _smith_chart(axes: Axes, z0: float) -> None:
    rim = Circle((0, 0), 1, fill=False, color="0.55", linewidth=0.9)
    axes.add_patch(rim)
    axes.plot([-1, 1], [0, 0], color="0.85", linewidth=0.7, zorder=1)
    for x, y, radius in smith_circles():
        axes.add_patch(Circle((x, y), radius, fill=False, color="0.85", linewidth=0.7)).set_clip_path(rim)
    for x, y, text in smith_labels(z0):
        axes.text(x, y, text, fontsize=7, color="0.45", ha="center", va="center")
    across, up = SMITH_LIMITS
    axes.set(xlim=(-across, across), ylim=(-up, up), aspect="equal")
    axes.set_axis_off()
