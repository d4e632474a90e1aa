"""One loop's bands in a logbook: the verdict of each, the picture that they add up to, and the sheet."""

import asyncio
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nicegui import background_tasks, ui

from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Band, Logbook, of_one_build
from loopbench.jobs.logged_sweeps import through_one_cable
from loopbench.report import history, loss_budget, summary
from loopbench.report.chart import Chart
from loopbench.report.history_charts import across_bands, over_time, overlaid
from loopbench.results.readback import warns
from loopbench.results.result import Result
from loopbench.ui.command import command
from loopbench.ui.components.downloads import command_line, download
from loopbench.ui.components.layout import box, button, card, words
from loopbench.ui.components.plots import plots
from loopbench.ui.components.results import table
from loopbench.ui.components.verdict import verdict
from loopbench.ui.naming import stem
from loopbench.ui.session import Session


class _Together(NamedTuple):
    """A fit through one cable, and the entries that it was made from."""

    results: Sequence[Result]
    of: frozenset[tuple[str, float]]


def band_verdicts(session: Session, bands: Sequence[Band]) -> None:
    """The plots of the band with the latest verdict are open. The others' are drawn when they are asked for."""
    last = max(bands, key=lambda band: (len(band.entries) > 1, band.newest.date))
    with card("Better or worse"):
        for band in bands:
            with box("lb-band"):
                verdict(band, band.since_last, history.band_sentences(band))
                _over_time(session, band, shown=band is last)
        words(history.LEGEND, "lb-quiet")


def _over_time(session: Session, band: Band, *, shown: bool) -> None:
    def charts() -> tuple[list[Chart], list[str]]:
        sweeps, faults = overlaid(band)
        made = [sweeps, over_time(band) if band.since_last else None]
        return [each for each in made if each], [f"A sweep is not drawn. {each.message}" for each in faults]

    async def draw() -> None:
        with session.telling():
            drawn, faults = await asyncio.to_thread(charts)
            if not section.is_deleted:
                with section.clear(), box("w-full"):
                    for fault in faults:
                        words(fault, "lb-warning")
                    plots(drawn)

    def opened() -> None:
        if section.value and not section.default_slot.children:
            with section:
                words("Drawing…", "lb-quiet")
            background_tasks.create(draw())

    title = f"Sweeps and Q on {band.name} ({history.counted(len(band.entries), 'measurement')})"
    section = ui.expansion(title, value=shown).props("dense").classes("lb-more").on_value_change(opened)
    opened()


class Picture:
    """The newest result of each band, or all of them fitted through one cable. The sheet shows the same.

    `folder` is the logbook's, if these are the bands that `history` draws from it.
    """

    def __init__(self, session: Session, name: str, folder: Path | None, bands: Sequence[Band]) -> None:
        self._session, self._name, self._folder = session, name, folder
        self._bands = of_one_build(bands)
        self._others = [band.name for band in bands if band not in self._bands]
        self._key = f"logbook: together: {name}: {bands[0].loop}"
        self._of = _marks([band.newest for band in self._bands])
        self._box = box("lb-stack")
        self._show()

    def _show(self) -> None:
        fit: _Together | None = self._session.remembered.get(self._key)
        joint = fit.results if fit and fit.of == self._of else ()
        results = joint or [band.newest.result for band in self._bands]
        with self._box.clear():
            with card("Across the bands"):
                apart = any(warns(each, "cable-not-shared") for each in joint)
                fitted = f"{'Not all' if apart else 'All'} bands are fitted through one cable"
                how = fitted if joint else "Each band is as it was last measured"
                words(f"{self._bands[0].loop}. {how}.", "lb-quiet -mt-3")
                if fit and not joint:
                    said = "The fit through one cable is out of date, since the entries have changed. Fit them again."
                    words(said, "lb-warning").props("role=status")
                if self._others:
                    said = "Last measured with another description of the loop, and so left out here and on the sheet"
                    words(f"{said}: {', '.join(self._others)}. Measure again to add them.", "lb-warning")
                names = {"Band": [band.name for band in self._bands]}
                columns = names | history.results_table(joint) if joint else history.bands_table(self._bands)
                table({heading: cells for heading, cells in columns.items() if not heading.startswith("Since")})
                plots(across_bands(results))
                if joint:
                    _budget(joint)
                self._fit_button(bool(joint))
            with card("Save the sheet"):
                self._saving(joint)

    def _fit_button(self, joint: bool) -> None:
        if joint:
            button("Show each band by itself", self._part).classes("self-start")
        elif len(self._bands) > 1:
            button("Fit the bands together", self._fit).classes("self-start")
            words("Use this if all bands were measured through one cable. It also splits the loss further.", "lb-quiet")
        else:
            words("Measure more bands to fill in this picture.", "lb-quiet")

    async def _fit(self) -> None:
        results = await self._session.run("Fitting the bands", lambda _: through_one_cable(self._bands), live=False)
        if results:
            self._session.remembered[self._key] = _Together(results, self._of)
            if not self._box.is_deleted:
                self._show()

    def _part(self) -> None:
        self._session.remembered.pop(self._key, None)
        self._show()

    def _saving(self, joint: Sequence[Result]) -> None:
        words("One page to print or post, with the loop's drawing, its bands and how they were measured.", "lb-quiet")
        newest = [band.newest for band in self._bands]
        name = stem(self._name, [each.result for each in newest], max(each.date for each in newest))
        with ui.row().classes("gap-2"):
            for ending in ("png", "pdf"):
                make = partial(_sheet, self._bands, joint, ending, self._name)
                download(self._session, f"Sheet as {ending.upper()}", f"{name}-sheet.{ending}", make)
        if self._folder:
            options = {"one_loop": True, "same_cable": bool(joint), "sheet": "sheet.pdf", "title": self._name}
            command_line(command("history", options, [str(self._folder)]))


def _sheet(bands: Sequence[Band], joint: Sequence[Result], ending: str, title: str) -> bytes:
    from loopbench.report.sheet import sheet_bytes  # It loads Matplotlib.

    book = Logbook(sorted((each for band in bands for each in band.entries), key=lambda each: each.date), one_loop=True)
    book.together = joint
    return sheet_bytes(book, ending, title=title)


def _budget(results: Sequence[Result]) -> None:
    if losses := loss_budget.columns(results):
        words(loss_budget.HEADING, "lb-topic")
        table(losses)
        words(loss_budget.model_sentences(results))
    for warning in summary.warnings(results):
        words(warning, "lb-warning")


def _marks(entries: Sequence[Entry]) -> frozenset[tuple[str, float]]:
    return frozenset((each.path, each.frequency) for each in entries)
