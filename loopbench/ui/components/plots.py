"""Charts that zoom."""

from collections.abc import Sequence
from typing import cast

from nicegui import ui

from loopbench.report.chart import Chart
from loopbench.ui.components.layout import box, words
from loopbench.ui.figures import Figure, figure


def plots(charts: Sequence[Chart]) -> None:
    with box("lb-plots"):
        for chart in charts:
            with box():
                words(chart.title, "font-medium")
                ui.plotly(figure(chart)).classes("lb-plot")


class LivePlots:
    """Charts that are redrawn in place. A zoom lasts for as long as its panel keeps its title and its axes."""

    def __init__(self) -> None:
        self.element = box("lb-plots")
        self._panels: list[tuple[ui.element, ui.label, ui.plotly]] = []

    def show(self, charts: Sequence[Chart]) -> None:
        while len(self._panels) > len(charts):
            self._panels.pop()[0].delete()
        for place, chart in enumerate(charts):
            drawn = figure(chart)
            view = (chart.title, chart.log_x, chart.log_y, chart.ticks("x") if chart.log_x else ())
            cast(Figure, drawn["layout"])["uirevision"] = str(view)
            if place < len(self._panels):
                _, title, plot = self._panels[place]
                title.text = chart.title
                plot.update_figure(drawn)
            else:
                with self.element, box() as panel:
                    self._panels.append((panel, words(chart.title, "font-medium"), ui.plotly(drawn).classes("lb-plot")))
