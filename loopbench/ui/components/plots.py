"""Charts that zoom."""

from collections.abc import Sequence

from nicegui import ui

from loopbench.report.chart import Chart
from loopbench.ui.components.layout import box, words
from loopbench.ui.figures import figure


def plots(charts: Sequence[Chart]) -> None:
    with box("lb-plots"):
        for chart in charts:
            with box():
                words(chart.title, "font-medium")
                ui.plotly(figure(chart)).classes("lb-plot")
