"""The Design tab: graphs, a prediction and the distances to keep, which follow the form as it is typed in."""

from collections.abc import Callable
from functools import partial
from itertools import islice

from nicegui import ui

from loopbench.report import summary
from loopbench.ui.components.answer import Answer, Inputs, inputs_of
from loopbench.ui.components.design_form import DesignForm
from loopbench.ui.components.downloads import command_line, downloads
from loopbench.ui.components.latest import Latest
from loopbench.ui.components.layout import box, button, card, more, words
from loopbench.ui.components.plots import LivePlots
from loopbench.ui.components.results import advice, table
from loopbench.ui.designing import Worked, exposed, predicted
from loopbench.ui.session import Session

_EXAMPLES = {
    "Try a 1 m loop of 22 mm copper": {"diameter": "1m", "conductor": "22mm"},
    "Try a ferrite rod": {
        "conductor": "0.4mm",
        "turns": "58",
        "rod_length": "200mm",
        "rod_diameter": "10mm",
        "mix": "61",
    },
}
_ONLY_RECEIVES = (
    "Such a loop is mostly used to receive, so there is no voltage and no safe distance here. To transmit with it, "
    "give a --power other than the usual one."
)
_MOST_COLUMNS = 7  # Those that come after would be cut off. The report has them all.

_Timed = tuple[Worked, Inputs]


def build(session: Session) -> None:
    _Design(session)


class _Design:
    """The prediction is worked out first. The safe distance is slower, and follows without holding up the next one."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._quick = Latest(self._predict, self._show_prediction)
        self._slow = Latest(self._expose, self._show_distance, pause=0.4)
        self._last: _Timed | None = None
        with box("lb-split"):
            self._form = DesignForm(session, self._changed)
            with box("lb-stack"):
                self._greeting = _greeting(session)
                with card().props('role=region aria-label="Across the bands"').classes("lb-graphs") as self._graphs:
                    with box("lb-line"):
                        words("Across the bands", "lb-heading lb-grow").props("role=heading aria-level=2")
                        self._mark = words("Out of date", "lb-quiet")
                    self._plots = LivePlots()
                    self._caption = words("", "lb-quiet")
                self._prediction = Answer(session, "prediction", self._inputs, self._draw_prediction, restore=False)
                self._distance = Answer(session, "distance", self._station, self._draw_distance, restore=False)
        self._graphs.visible = False
        session.on("input", self._recheck)
        self._changed()

    def _inputs(self) -> Inputs:
        defaults = ("power",) if self._form.transmits else ("noise_figure",)
        return inputs_of(self._session, self._form.stated, live=False, calibrated=False, defaults=defaults)

    def _station(self) -> Inputs:
        return inputs_of(self._session, self._form.station, live=False, calibrated=False, defaults=("power", "mode"))

    def _changed(self) -> None:
        self._greeting.visible = not self._session.typed
        self._dim(True)
        self._quick.changed()

    def _recheck(self) -> None:
        """The logbook may have grown on another tab, with no field edited."""
        if self._last and self._last[1] != self._inputs():
            self._changed()

    def _dim(self, old: bool) -> None:
        self._mark.visible = old
        self._plots.element.classes(replace="lb-plots lb-stale" if old else "lb-plots")

    def _predict(self) -> Callable[[], _Timed]:
        loop, options, inputs, last = dict(self._session.typed), self._form.options, self._inputs(), self._last
        if last and last[1] == inputs:
            return lambda: last
        recordings = self._form.recordings
        return lambda: (predicted(loop, options, recordings) if loop else Worked(), inputs)

    def _show_prediction(self, timed: _Timed) -> None:
        if self._graphs.is_deleted:
            return
        (worked, inputs), is_new, self._last = timed, timed is not self._last, timed
        self._dim(False)
        if is_new:
            self._graphs.visible = bool(worked.graphs and worked.graphs.charts)
            if worked.graphs:
                self._plots.show(worked.graphs.charts)
                self._caption.text = worked.graphs.caption
            if worked.results or worked.refusal:
                self._prediction.show(worked, inputs)
            else:
                self._prediction.clear()
        if worked.transmits and self._form.transmits:
            self._slow.changed()
        else:
            self._distance.clear()

    def _expose(self) -> Callable[[], _Timed | None]:
        """A prediction that is out of date has the wrong frequencies, and its successor will ask again."""
        if not (last := self._last) or last[1] != self._inputs() or not last[0].transmits:
            return lambda: None
        loop, options, inputs = dict(self._session.typed), self._form.station, self._station()
        return lambda: (exposed(loop, options, last[0]), inputs)

    def _show_distance(self, timed: _Timed | None) -> None:
        if timed and self._last and self._last[0].transmits and self._form.transmits and not self._graphs.is_deleted:
            self._distance.show(*timed)

    def _draw_prediction(self, worked: Worked) -> None:
        note = _ONLY_RECEIVES * bool(self._form.transmits and worked.results and not worked.transmits)
        _draw(self._session, "Prediction", worked, note)

    def _draw_distance(self, worked: Worked) -> None:
        _draw(self._session, "Safe distance", worked, f"{summary.HAZARD} Keep it out of reach.")


def _greeting(session: Session) -> ui.element:
    def choose(loop: dict[str, str]) -> None:
        session.typed = dict(loop)
        session.changed("loop")

    with card("Give the loop's size") as made:
        words("The graphs, the capacitor, the feed and the distance to keep then follow as you type.")
        with ui.row():
            for place, (text, loop) in enumerate(_EXAMPLES.items()):
                button(text, partial(choose, loop), main=not place)
    return made


def _draw(session: Session, title: str, worked: Worked, caution: str) -> None:
    with card(title).props(f'role=region aria-label="{title}"'):
        if worked.refusal:
            words(worked.refusal, "lb-error").props("role=alert")
        if caution:
            words(caution, "font-medium")
        if worked.refusal:
            return
        for heading, columns in summary.band_tables(worked.results).items():
            if heading:
                words(heading, "font-medium")
            table(dict(islice(columns.items(), _MOST_COLUMNS)))
        advice(worked.results)
        if summary.is_prediction(worked.results):
            for unknown in summary.unknowns(worked.results, details=False):
                words(unknown, "lb-quiet")
        for warning in summary.warnings(worked.results):
            words(warning, "lb-warning")
        words(" ".join(summary.notes(worked.results, list(columns))), "lb-quiet")
        with more("Save it, or see the command"):
            downloads(session, worked.results)
            command_line(worked.command)
