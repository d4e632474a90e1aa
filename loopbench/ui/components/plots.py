"""Charts that zoom."""

from collections.abc import Sequence

from nicegui import ui

from loopbench.report.chart import Chart
from loopbench.ui.components.layout import box, words
from loopbench.ui.figures import figure


def plot(chart: Chart) -> ui.plotly:
    """To redraw it, call `update_figure(figure(chart))` on what this returns."""
    with box():
        words(chart.title, "font-medium")
        return ui.plotly(figure(chart)).classes("lb-plot")


def plots(charts: Sequence[Chart]) -> None:
    with box("lb-plots"):
        for chart in charts:
            plot(chart)
