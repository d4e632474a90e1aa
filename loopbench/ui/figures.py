"""The report's panels as Plotly figures. They are plain dictionaries, for the plotly.js that NiceGUI ships."""

import html
import math

import numpy as np

from loopbench.arrays import Floats
from loopbench.report.chart import INK, SMITH_LIMITS, Chart, Marks, smith_circles, smith_labels
from loopbench.report.text import printable

Figure = dict[str, object]

_GRID, _QUIET = "#dde3ea", "#5b6673"
_PIXELS_PER_POINT = 1.7
_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtons": [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
}


def text(words: str) -> str:
    """Plotly reads tags and links in its labels, so every label goes through here."""
    return html.escape(printable(words), quote=False)


def figure(chart: Chart) -> Figure:
    """The title is left to the page, where it wraps. A zoom outlasts a redrawing of the chart."""
    x: Figure = {"title": {"text": text(chart.xlabel)}, "type": "linear", "zeroline": False}
    y: Figure = {"title": {"text": text(chart.ylabel)}, "zeroline": chart.zero_line, "zerolinecolor": _QUIET}
    for axis in (x, y):
        axis |= {"gridcolor": _GRID, "linecolor": _GRID, "showline": True, "mirror": True, "automargin": True}
    if chart.ylim:
        y["range"] = [math.log10(each) if chart.log_y else float(each) for each in chart.ylim]
    if chart.log_x:
        x |= _logarithmic(chart.ticks("x"))
    if chart.log_y:
        y |= _logarithmic(chart.ticks("y"))
    if chart.plane or chart.smith:
        y["scaleanchor"] = "x"
    layout: Figure = {
        "xaxis": x,
        "yaxis": y,
        "margin": {"l": 8, "r": 8, "t": 28, "b": 8},
        "font": {"family": "Roboto, system-ui, sans-serif", "color": INK, "size": 12},
        "showlegend": bool(chart.legend),
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "uirevision": "kept",
    }
    if chart.upright:
        layout |= _upright(chart)
    named = chart.legend
    data = [_trace(each, in_legend=named.get(each.label) is each) for each in chart.marks]
    if chart.smith:
        for axis, reach in zip((x, y), SMITH_LIMITS, strict=True):
            axis |= {"visible": False, "range": [-reach, reach]}
        font = {"size": 10, "color": _QUIET}
        layout["annotations"] = [
            {"x": across, "y": up, "text": label, "showarrow": False, "font": font}
            for across, up, label in smith_labels(chart.smith)
        ]
        data.insert(0, _SMITH_GRID)
    return {"data": data, "layout": layout, "config": _CONFIG}


def _logarithmic(ticks: list[float]) -> Figure:
    return {"type": "log", "tickvals": ticks, "ticktext": [f"{each:.10g}" for each in ticks]}


def _upright(chart: Chart) -> Figure:
    """On a logarithmic axis, Plotly places a line by its value but a label by its logarithm."""
    line: Figure = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    line |= {"line": {"color": _QUIET, "width": 1, "dash": "dot"}}
    label: Figure = {"yref": "paper", "y": 0, "xanchor": "right", "yanchor": "bottom", "textangle": -90}
    label |= {"showarrow": False, "font": {"size": 11, "color": _QUIET}}
    return {
        "shapes": [line | {"x0": at, "x1": at} for at in chart.upright.values()],
        "annotations": [
            label | {"x": math.log10(at) if chart.log_x else at, "text": text(words)}
            for words, at in chart.upright.items()
        ],
    }


def _trace(marks: Marks, *, in_legend: bool) -> Figure:
    size, name = marks.size * _PIXELS_PER_POINT, text(marks.label)
    trace: Figure = {"x": _numbers(marks.x), "y": _numbers(marks.y), "name": name, "legendgroup": name}
    trace |= {"showlegend": in_legend, "hoverinfo": "x+y"}
    if marks.style == "line":
        return trace | {"mode": "lines", "line": {"color": marks.colour, "width": size}}
    if marks.style == "band":
        return trace | {"mode": "none", "fill": "toself", "fillcolor": marks.colour, "opacity": 0.25}
    symbol = "x" if marks.style == "crosses" else "circle"
    return trace | {"mode": "markers", "marker": {"color": marks.colour, "size": size, "symbol": symbol}}


def _numbers(values: Floats) -> list[float | None]:
    """None breaks a line."""
    return [each if math.isfinite(each) else None for each in np.asarray(values, dtype=float).tolist()]


def _smith_grid() -> Figure:
    """Each circle as far as it lies inside the rim. All of them pass through the point 1, and start there."""
    pieces = [np.array([-1, 1, np.nan], dtype=complex)]
    for x, y, _ in ((0.0, 0.0, 1.0), *smith_circles()):
        centre, arc = complex(x, y), -2 * math.atan(1 / y) if y else 2 * math.pi
        pieces.append(np.append(centre + (1 - centre) * np.exp(1j * np.linspace(0, arc, 61)), np.nan))
    grid = np.concatenate(pieces).round(3)
    trace = _trace(Marks("line", grid.real, grid.imag, "#c5ced8", 0.5), in_legend=False)
    return trace | {"hoverinfo": "skip"}


_SMITH_GRID = _smith_grid()
