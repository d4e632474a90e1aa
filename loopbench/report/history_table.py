"""A logbook for the terminal. It stays short however much the logbook holds."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.console import Group, RenderableType
from rich.text import Text

from loopbench.analysis.history.entry import Entry
from loopbench.analysis.history.logbook import Band, Logbook
from loopbench.report import history
from loopbench.report.printer import Printer

_MOST_LOOPS = 4
_MOST_BANDS = 12
_MOST_ROWS = 8
_MOST_FAULTS = 10
_LONGEST_NOTE = 60


def history_table(logbook: Logbook, width: int = 80, encoding: str = "utf-8") -> RenderableType:
    return Group(*_parts(logbook, Printer(width, encoding)))


def _parts(logbook: Logbook, printer: Printer) -> Iterator[RenderableType]:
    entries = logbook.entries
    dates = " to ".join(dict.fromkeys(history.date_text(each) for each in (entries[0], entries[-1])))
    yield printer.text(f"{history.counted(len(entries), 'result')}, {dates}")
    for title, bands in list(logbook.loops.items())[:_MOST_LOOPS]:
        yield from _loop(title, bands, printer)
    yield from (Text(), printer.text("Latest results" if len(entries) > _MOST_ROWS else "Results", "bold"))
    yield printer.columns(columns := _latest(logbook), fewest=len(columns))
    if logbook.together:
        yield from _together(logbook, printer)
    faults = [each.message for each in logbook.left_out]
    more = [f"And {len(faults) - _MOST_FAULTS} more, which --json names."] * (len(faults) > _MOST_FAULTS)
    yield from printer.listing("Faults", [*faults[:_MOST_FAULTS], *more])
    cut = len(logbook.loops) > _MOST_LOOPS or any(len(bands) > _MOST_BANDS for bands in logbook.loops.values())
    notes = [
        history.loops_sentence(logbook),
        history.others_sentence(logbook),
        *history.date_notes(entries),
        history.LEGEND * bool(logbook.loops),
        "Only the latest loops and bands are shown." * cut,
        "--json and --csv give every result.",
    ]
    yield from (Text(), printer.text(" ".join(filter(None, notes)), "dim"))


def _loop(title: str, every: Sequence[Band], printer: Printer) -> Iterator[RenderableType]:
    latest = sorted(every, key=lambda band: band.newest.date)[-_MOST_BANDS:]
    bands = [band for band in every if band in latest]
    columns = {heading: cells for heading, cells in history.bands_table(bands).items() if "Since" not in heading}
    yield from (Text(), printer.text(title, "bold"), printer.columns(columns))
    if changes := history.changes_table(bands):
        yield from (Text(), printer.columns(changes))
        yield from printer.listing("What to know", history.remarks(bands))


def _latest(logbook: Logbook) -> history.Columns:
    def change(entry: Entry) -> str:
        band = logbook.band_of(entry)
        return history.change_text(band.step(band.entries.index(entry))) if band else ""

    def remark(entry: Entry) -> str:
        note = " ".join(entry.note.split())
        if note:
            return note if len(note) <= _LONGEST_NOTE else f"{note[: _LONGEST_NOTE - 3]}..."
        return Path(entry.path).name

    entries = logbook.entries[-_MOST_ROWS:]
    columns = {
        "Date": [history.date_text(each) for each in entries],
        "Band": [history.band_text(each) for each in entries],
        "Change": [change(each) for each in entries],
        "Note or name": [remark(each) for each in entries],
    }
    return {heading: cells for heading, cells in columns.items() if any(cells)}


def _together(logbook: Logbook, printer: Printer) -> Iterator[RenderableType]:
    from loopbench.report import loss_budget, summary  # They load the analyses, which a plain logbook does without.

    results = logbook.together
    yield from (Text(), printer.text(f"Through one cable: {logbook.main_bands[0].loop}", "bold"))
    yield printer.columns(history.results_table(results))
    yield printer.text(history.together_sentence(logbook))
    if budget := loss_budget.columns(results):
        yield from (Text(), printer.text(loss_budget.HEADING, "bold"), printer.columns(budget, fewest=len(budget) - 1))
        yield from (Text(), printer.text(loss_budget.model_sentences(results)))
    yield from printer.listing("Warnings", summary.warnings(results))
