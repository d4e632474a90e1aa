"""The pictures of a prediction: what to expect across the bands, and the pattern."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from loopbench.analysis.advice import receives_only
from loopbench.arrays import Floats
from loopbench.formats.rounding import finite, format_number
from loopbench.report.chart import BLUE, INK, ORANGE, ROW_HEIGHT, Chart, Marks
from loopbench.report.figure import draw, new_figure
from loopbench.results.result import Result
from loopbench.results.verdicts import COVERAGE


class _Panel(NamedTuple):
    """`factor` turns SI into the title's unit. With another loss, the quantity changes as Q to the power `with_q`."""

    name: str
    title: str
    factor: float = 1.0
    with_q: float = 0.0


_MARGIN = _Panel("noise_margin_db", "Band's noise over the loop's and receiver's (dB)")
_FACTOR = _Panel("antenna_factor_db", "Antenna factor (dB/m): lower gives more signal")
_EFFICIENCY = _Panel("efficiency", "Efficiency in free space (%)", 100, 1)
_BANDWIDTH = _Panel("bandwidth", "Bandwidth at SWR 2.62 (kHz)", 1e-3, -1)
_CAPACITOR = _Panel("C_tune", "Tuning capacitor (pF)", 1e12)
_VOLTAGE = _Panel("V_c", "Capacitor voltage, peak (kV)", 1e-3, 0.5)
_Q = _Panel("Q_0", "Unloaded Q", 1, 1)
_UNTUNED = (_Panel("R_in", "Input resistance (Ω)"), _Panel("X_in", "Input reactance (Ω)"))

_FLOOR_DB = -25
_MOST_NAMED = 10  # The labels of more bands than this would run into each other.
_LOG_RATIO = 5  # Values that span more than this ratio get a logarithmic axis.
_LOG_SPAN = 3  # So do frequencies that span more than this, which is enough for three round labels.


class Graphs(NamedTuple):
    """`caption` says what the shading means, and why the curves end where they do."""

    charts: list[Chart]
    caption: str


def prediction_graphs(results: Sequence[Result]) -> Graphs:
    """Dots at the chosen frequencies. The results of one prediction also have curves across the bands."""
    chosen = sorted(results, key=lambda each: each.frequency or 0.0)
    across = chosen[0].across if all(each.across is chosen[0].across for each in chosen) else None
    curve = across() if across else []
    if not all(map(receives_only, chosen)):
        panels = [_EFFICIENCY, _BANDWIDTH, _CAPACITOR, _VOLTAGE, _FACTOR, _MARGIN]
    else:
        panels = [_FACTOR, _MARGIN, *[_CAPACITOR, _Q] * any("C_tune" in each for each in chosen)]
    charts = [chart for panel in panels if (chart := _chart(panel, chosen, curve))]
    if not any(_has(each, "C_tune") for each in chosen):  # With no capacitor, the impedance is what matters.
        charts += [chart for panel in _UNTUNED if (chart := _chart(panel, chosen, []))]
    said = ["Dots are the chosen frequencies, and blue has its 95 % interval."]
    if any(marks.colour == ORANGE for chart in charts for marks in chart.marks):
        said.append("Orange is the built loop, with its 90 % range.")
    if across and curve:
        said += _ends(across.span, curve)
    return Graphs(charts, " ".join(said))


def _ends(span: tuple[float, float], curve: Sequence[Result]) -> list[str]:
    first, last = (float(curve[at]["f_0"]) for at in (0, -1))
    said = [f"The theory starts at {format_number(first, 'Hz', 2)}."] * (first > span[0])
    if last < span[1]:
        said.append(f"The curves end at {format_number(last, 'Hz', 2)}, near self-resonance or where the theory stops.")
    return said


def _chart(panel: _Panel, chosen: Sequence[Result], curve: Sequence[Result]) -> Chart | None:
    points = [each for each in chosen if _has(each, panel.name)]
    if line := [each for each in curve if _has(each, panel.name)]:
        within = [each for each in points if float(line[0]["f_0"]) <= float(each["f_0"]) <= float(line[-1]["f_0"])]
        line = sorted([*line, *within], key=lambda each: float(each["f_0"]))
    if not points and not line:
        return None
    at_best = not any("R_extra" in each or "R_capacitor" in each for each in chosen)
    label = ("Best possible" if at_best else "With your losses") if panel.with_q else ""
    marks = _drawn(_calculated(panel, line), _calculated(panel, points), BLUE, label)
    if panel.with_q:
        measured = any(_has(each, "Q_built") and each["Q_built"].basis == "mixed" for each in (*line, *points))
        label = "From your measured Q" if measured else "Usual as built"
        marks += _drawn(_built(panel, line), _built(panel, points), ORANGE, label)
        if line and not at_best:
            marks.append(Marks("line", *_lossless(panel, line), INK, 0.8, "Best possible"))

    x = np.concatenate([each.x for each in marks])
    title = panel.title + f", at {chosen[0].shown('power')}" * (panel is _VOLTAGE)
    wide = bool(x.max() > _LOG_SPAN * x.min())
    chart = Chart(title, marks, "Frequency (MHz)", log_x=wide, upright=_named(chosen, x))
    _scale(chart, decibels=panel.name.endswith("_db"), from_zero=panel is _MARGIN)
    return chart


def _has(result: Result, name: str) -> bool:
    return name in result and finite(result[name].value)


def _table(rows: Sequence[Sequence[float]], factor: float) -> Floats:
    """Rows of a frequency, a value and the two ends of its range, as columns in the chart's units."""
    return np.asarray((np.array(rows, dtype=float).reshape(-1, 4) * [1e-6, factor, factor, factor]).T)


def _calculated(panel: _Panel, results: Sequence[Result]) -> Floats:
    found = [(float(each["f_0"]), float(each[panel.name]), COVERAGE * (each[panel.name].u or 0.0)) for each in results]
    return _table([(f, y, y - reach, y + reach) for f, y, reach in found], panel.factor)


def _built(panel: _Panel, results: Sequence[Result]) -> Floats:
    rows = []
    for each in results:
        if _has(each, "Q_built"):
            shares = (float(each[f"Q_built{end}"]) / float(each["Q_0"]) for end in ("", "_low", "_high"))
            rows.append([float(each["f_0"]), *(float(each[panel.name]) * share**panel.with_q for share in shares)])
    return _table(rows, panel.factor)


def _lossless(panel: _Panel, results: Sequence[Result]) -> tuple[Floats, Floats]:
    """The curve without the losses that were stated."""
    x, y, *_ = _calculated(panel, results)
    stated = [sum(float(each[name]) for name in ("R_extra", "R_capacitor") if name in each) for each in results]
    total = np.array([float(each["R_total"]) for each in results])
    return x, y * (total / (total - stated)) ** panel.with_q


def _drawn(line: Floats, points: Floats, colour: str, label: str) -> list[Marks]:
    """A point that no curve passes through has a bar for its range."""
    x, y, low, high = line
    marks = []
    if len(x):
        marks.append(Marks("band", np.append(x, x[::-1]), np.append(low, high[::-1]), colour))
        marks.append(Marks("line", x, y, colour, 1.4, label))
    alone = [(at, least, most) for at, _, least, most in points.T if at not in x]
    marks += [Marks("line", np.array([at, at]), np.array([least, most]), colour) for at, least, most in alone]
    if points.size:
        marks.append(Marks("dots", points[0], points[1], colour, 6, "" if len(x) else label))
    return marks


def _named(chosen: Sequence[Result], x: Floats) -> dict[str, float]:
    """Each chosen band at its middle, and each other frequency, as far as they lie on the chart."""
    edges: dict[str, list[float]] = {}
    for each in chosen:
        first, f = each.source.split(" ")[0], float(each["f_0"])
        edges.setdefault(first if first.endswith("m") else format_number(f, "Hz", 3), []).append(f * 1e-6)
    if len(edges) > _MOST_NAMED:
        edges = {name: each for name, each in edges.items() if name.endswith("m")}
    return {name: at for name, each in edges.items() if x.min() <= (at := float(np.mean(each))) <= x.max()}


def _scale(chart: Chart, *, decibels: bool, from_zero: bool) -> None:
    """A wide interval, as near self-resonance, is cut off so that it does not flatten the curves."""
    every = np.concatenate([each.y for each in chart.marks])
    values = np.concatenate([each.y for each in chart.marks if each.style == "dots" or each.size > 1] or [every])
    if decibels or values.min() <= 0:
        shown = np.append(every, [0.0] * from_zero)
        margin = 2 if decibels else 0.05 * float(np.abs(shown).max()) or 1
        chart.ylim, chart.zero_line = (shown.min() - margin, shown.max() + margin), from_zero
        return
    low, high = max(every.min(), values.min() / 4), min(every.max(), values.max() * 4)
    chart.log_y = bool(high > _LOG_RATIO * low)
    chart.ylim = (low / 1.2, high * 1.2) if chart.log_y else (0.0, high * 1.1)
    chart.marks = [each._replace(y=np.maximum(each.y, chart.ylim[0] / 10)) for each in chart.marks]


def prediction_figure(results: Sequence[Result]) -> Figure | None:
    """The graphs, with the patterns at the lowest and the highest frequency beside them."""
    charts, caption = prediction_graphs(results)
    radiating = sorted((each for each in results if each.pattern is not None), key=lambda each: float(each["f_0"]))
    ends = list({each.source: each for each in (*radiating[:1], *radiating[-1:])}.values())
    if not charts and not ends:
        return None
    rows = math.ceil(len(charts) / 2)
    widths = [10.0] * bool(charts) + [3.4 if rows > 1 else 7.0] * bool(ends)
    figure = new_figure(sum(widths), ROW_HEIGHT * max(rows, 1) + 0.4)
    parts = figure.subfigures(1, len(widths), squeeze=False, width_ratios=widths)[0]
    if charts:
        figure.suptitle(f"Predicted for free space. {caption}", fontsize=10, wrap=True)
        draw(parts[0], charts)
    cuts = {"in_plane": "In the loop's plane; the gap at 0°", "through_axis": "Across it; the axis at 0°"}
    for place, (cut, title) in enumerate(cuts.items() if ends else (), 1):
        shape = (2, 1) if rows > 1 else (1, 2)
        _pattern(parts[-1].add_subplot(*shape, place, projection="polar"), ends, cut, title)
    return figure


def _pattern(axes: Axes, results: Sequence[Result], cut: str, title: str) -> None:
    for result in results:
        assert result.pattern is not None
        decibels = 10 * np.log10(np.maximum(getattr(result.pattern, cut), 10 ** (_FLOOR_DB / 10)))
        axes.plot(result.pattern.angle, decibels, label=result.source)
    axes.set(ylim=(_FLOOR_DB, 7), yticks=[-20, -10, 0])
    axes.set_title(f"Directivity (dBi)\n{title}", fontsize=10)
    axes.tick_params(labelsize=8)
    axes.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=2, frameon=False)
