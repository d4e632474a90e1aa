"""The readings and the curves of the Tune tab, which are changed in place at every sweep."""

from functools import partial

from nicegui import ui

from loopbench.jobs.tune import Tuning
from loopbench.report import tuning as report
from loopbench.report.text import printable
from loopbench.ui.components.layout import box, words
from loopbench.ui.components.paced import Paced
from loopbench.ui.figures import figure

_LARGE = ("Resonance", "SWR", "Offset", "SWR at target")
_SMALL = ("Coupling", "Change C by", "Q_0")
_OF_A_FEED = ("SWR", "SWR at target", "Coupling")  # A loop that a sense resistor drives has none of these.
_ICONS = {"more": "add_circle", "less": "remove_circle", "stop": "check_circle"}


class Meter:
    """`controls` is an empty box between the readings and the curves."""

    def __init__(self) -> None:
        self._values: dict[str, ui.label] = {}
        self._plots: list[tuple[ui.label, ui.plotly]] = []
        self._of_a_feed: list[ui.element] = []
        self._warned: list[str] = []
        with box("lb-turn") as self._banner:
            self._icon = ui.icon("search")
            self._turn = words("").props("role=status")
        with box("lb-stack") as self._numbers:
            self._age = words("These readings are old.", "lb-quiet lb-age")
            for labels, classes in ((_LARGE, "lb-large"), (_SMALL, "lb-small")):
                with box(f"lb-headlines {classes}"):
                    for label in labels:
                        with box() as tile:
                            words(label, "lb-quiet")
                            self._values[label] = words("–", "lb-number")
                        if label in _OF_A_FEED:
                            self._of_a_feed.append(tile)
        self._age.visible, self._paced = False, Paced(self._banner)
        self.controls = box()
        self._curves = box("lb-plots")
        self._warnings = box("lb-stack")

    def idle(self, message: str) -> None:
        """What is left on show is no longer live, and is dimmed."""
        self._paced.draw(None)
        self._announce(message, "idle")

    def old(self, tuning: Tuning, message: str) -> None:
        """Show a look that is no longer live."""
        self._draw(tuning)
        self.idle(message)

    def show(self, tuning: Tuning | None) -> None:
        self._paced.draw(partial(self._draw, tuning))

    def _draw(self, tuning: Tuning | None) -> None:
        if tuning is None:
            self._announce(report.LOST, "lost")
            return
        readings = report.readings(tuning)
        self._announce(readings["Turn"], tuning.turn)
        for label, value in self._values.items():
            value.text = printable(readings.get(label, "–"))
        for tile in self._of_a_feed:
            tile.visible = bool(tuning.match)
        charts = report.charts(tuning)
        while len(self._plots) > len(charts):
            self._plots.pop()
            self._curves.remove(-1)
        for index, chart in enumerate(charts):
            drawn = figure(chart) | {"config": {"staticPlot": True}}
            if index == len(self._plots):
                with self._curves, box():
                    self._plots.append((words("", "font-medium"), ui.plotly(drawn).classes("lb-plot")))
            title, plot = self._plots[index]
            title.text = chart.title
            plot.update_figure(drawn)
        if (warned := [each.message for each in tuning.result.warnings]) != self._warned:
            self._warned = warned
            with self._warnings.clear():
                for message in warned:
                    words(message, "lb-warning")

    def _announce(self, message: str, state: str) -> None:
        self._turn.text, self._icon.name = message, _ICONS.get(state, "search" if state == "lost" else "pause_circle")
        self._banner.classes(replace=f"lb-turn lb-turn-{state}")
        self._age.visible = bool(self._plots) and state not in _ICONS
        for part in (self._numbers, self._curves):
            part.style(f"opacity: {1 if state in _ICONS else 0.4}")
