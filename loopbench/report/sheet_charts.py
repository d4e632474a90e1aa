"""The charts on a sheet, in groups that each have a heading and a caption."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Band
from loopbench.report import history_charts
from loopbench.report.chart import Chart
from loopbench.report.plots import fits
from loopbench.report.prediction import prediction_graphs
from loopbench.report.series import series_charts
from loopbench.report.sheet_subject import Row, Subject

_BEYOND, _FEWEST_POINTS = 2, 9
_MOST_CURVES = 4
_FIT, _BARS = "Dots are readings, and lines are the fit.", "Bars are 95 % intervals."
_NO_DATE = datetime.fromtimestamp(0, UTC)


class Group(NamedTuple):
    heading: str
    caption: str
    charts: list[Chart]


def chart_groups(subject: Subject) -> list[Group]:
    if subject.predicted:
        charts, caption = prediction_graphs(subject.results)
        groups = [Group("Across the bands", caption, charts)]
    elif len(subject.rows) == 1:
        groups = _one_band(subject.rows[0])
    else:
        across = [_up_to_all(each) for each in history_charts.across_bands(subject.results)]
        groups = [_dips(subject.rows), Group("Across the bands", _BARS, across)]
    return [each._replace(charts=[*map(_zoomed, each.charts)]) for each in groups if each.charts]


def _up_to_all(chart: Chart) -> Chart:
    """The legend stands outside the plot here, so per cents need no room above a hundred."""
    return (
        replace(chart, ylim=(chart.ylim[0], min(chart.ylim[1], 100))) if chart.ylim and "(%)" in chart.title else chart
    )


def _zoomed(chart: Chart) -> Chart:
    """A small plot of an SWR leaves out the frequencies at which the curve is far above its top."""
    if not chart.ylim or "SWR" not in chart.title:
        return chart
    seen = np.concatenate([each.x[each.y <= _BEYOND * chart.ylim[1]] for each in chart.marks])
    if len(set(seen)) < _FEWEST_POINTS:
        return chart
    inside = [(each.x >= seen.min()) & (each.x <= seen.max()) for each in chart.marks]
    marks = [each._replace(x=each.x[at], y=each.y[at]) for each, at in zip(chart.marks, inside, strict=True)]
    return replace(chart, marks=marks)


def _one_band(row: Row) -> list[Group]:
    _, fitted = next(fits(row.result), ("", []))
    groups = [Group("The readings and their fit", _FIT, fitted)]
    if row.band and row.band.since_last:
        charts = history_charts.overlaid(row.band)[0], history_charts.over_time(row.band)
        groups.append(Group("Over time", _BARS, [each for each in charts if each]))
    elif not fitted:
        groups = [_dips([row])._replace(heading="The sweep")]
    curves = series_charts([row.result])[:_MOST_CURVES]
    return [*groups, Group("Against frequency", "", curves)]


def _dips(rows: list[Row]) -> Group:
    drawn = [each for row in rows if (each := _dip(row))]
    captions = dict.fromkeys(caption for _, captions in drawn for caption in captions)
    return Group("Each band", " ".join(captions), [chart for chart, _ in drawn])


def _dip(row: Row) -> tuple[Chart, list[str]] | None:
    """A band's one chart, with what the caption must say of it. It has no room for a legend."""
    result = row.result
    if not (row.band and row.band.since_last) and (fitted := next(fits(result), None)):
        chart = fitted[1][result.curves is not None]
        said, what = [_FIT], chart.title.partition(" (")[0]
    else:
        band = row.band or Band(row.name, "", (Entry(result, _NO_DATE, "file", ""),))
        if (found := history_charts.overlaid(band, band.entries[-2:])[0]) is None:
            return None
        chart, redrawn = found, any(each.label.endswith(history_charts.REDRAWN) for each in found.marks)
        said = ["Blue is the newest, and grey the one before."] * (len(chart.marks) > 1)
        said += ["° marks a curve drawn from a result whose sweep was not kept."] * redrawn
        what = chart.title.removeprefix(f"{band.name}: ").removesuffix(" of each sweep") + "°" * redrawn
    marks = [each._replace(label="") for each in chart.marks]
    xlabel = chart.xlabel.replace("From where each was tuned", "Detuning")
    return replace(chart, title=f"{row.name}: {what}", marks=marks, xlabel=xlabel), said
