"""The entries of a logbook: a list with pages, and one of them in full."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from nicegui import ui

from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Logbook
from loopbench.errors import InputError
from loopbench.recording.folder import Folder
from loopbench.recording.notes import set_note
from loopbench.report import history
from loopbench.report.chart import Chart
from loopbench.report.history_charts import overlaid
from loopbench.report.text import printable
from loopbench.ui.command import command
from loopbench.ui.components.layout import box, button, card, words
from loopbench.ui.components.plots import plots
from loopbench.ui.components.results import show_found
from loopbench.ui.components.verdict import note_field, verdict
from loopbench.ui.found import Found
from loopbench.ui.session import Session

_ON_A_PAGE = 10

Actions = dict[str, Callable[[Entry], object]]
"""What can be done with an entry, by the words on its button."""


def entry_list(session: Session, book: Logbook, actions: Actions, key: str) -> None:
    """The newest first. The page that is open is remembered under `key`."""
    entries = book.entries[::-1]
    pages = -(-len(entries) // _ON_A_PAGE)

    def show(page: int) -> None:
        session.remembered[key] = page
        shown = entries[(page - 1) * _ON_A_PAGE : page * _ON_A_PAGE]
        with rows.clear():
            for entry in shown:
                _row(book, entry, actions)
            for said in history.date_notes(shown):
                words(said, "lb-quiet")

    rows, page = box("w-full"), min(session.remembered.get(key, 1), pages)
    if pages > 1:
        pager = ui.pagination(1, pages, direction_links=True, value=page).props("max-pages=6 boundary-numbers")
        pager.on_value_change(lambda: show(pager.value or 1))
    show(page)


def _row(book: Logbook, entry: Entry, actions: Actions) -> None:
    band, result = book.band_of(entry), entry.result
    q = next((f"{result.label(name)} {result.shown(name)}" for name in ("Q_0", "Q_L") if result.shown(name)), "")
    with box("lb-entry"):
        with box("lb-facts"):
            words(history.date_text(entry), "font-medium")
            words(history.band_text(entry))
            words(q)
            if band and (step := band.step(band.entries.index(entry))):
                words(history.change_text(step))
            if entry.simulated:
                words("simulated", "lb-tag")
            if entry.note:
                ui.label(printable(entry.note)).classes("lb-quiet lb-note")
        with box("shrink-0"):
            for label, action in actions.items():
                button(label, partial(action, entry)).props("flat dense padding='4px 8px'", remove="outline")


async def entry_in_full(session: Session, name: str, book: Logbook, entry: Entry, actions: Actions) -> None:
    """Its results as they were recorded, which are not worked out again. Call this in an lb-stack."""
    path, band = Path(entry.path), book.band_of(entry)
    recorded = entry.job is not None

    def save(text: str) -> bool:
        with session.telling():
            set_note(path, text)
            session.changed("logbook")
            return True
        return False

    with card(f"Measured {history.date_text(entry)}"):
        with ui.row().classes("gap-2"):
            for label, action in actions.items():
                button(label, partial(action, entry))
        if recorded:
            note_field("Note on this entry", entry.note, save)
        if band:
            step = band.step(band.entries.index(entry))
            verdict(band, step, [history.step_sentence(step)] if step else [])
        sweep = box("lb-stack")
    said = command("replay" if recorded else "history", {}, [str(path)])
    results = [each.result for each in book.entries if each.path == entry.path]
    results.sort(key=lambda each: each is not entry.result)
    show_found(session, Found(results, (), path if recorded else None, said, name, "the logbook", entry.date))
    charts, faults = await asyncio.to_thread(_checked_sweep, book, entry)
    if not sweep.is_deleted:
        with sweep:
            for fault in faults:
                words(fault, "lb-warning")
            plots(charts)


def _checked_sweep(book: Logbook, entry: Entry) -> tuple[Sequence[Chart], Sequence[str]]:
    """Opening an entry is when all of its files are checked."""
    try:
        if entry.job is not None:
            Folder.open(entry.path)
    except InputError as error:
        return [], [error.message]
    chart, faults = overlaid(band, [entry]) if (band := book.band_of(entry)) else (None, [])
    return [chart] if chart else [], [each.message for each in faults]
