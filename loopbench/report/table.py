"""The tables for the terminal. Everything goes to Rich as `Text`, which is never read as markup."""

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from loopbench.report import lead, loss_budget, summary
from loopbench.report.rows import series_tables
from loopbench.report.text import printable
from loopbench.results.changes import CHANGE, shown_verdict
from loopbench.results.result import Check, Result

_GAP = 2
_WIDEST_NAME = 24
_FEWEST_COLUMNS = 4  # These are shown even if their cells must wrap.
_COLOURS = {"pass": "green", "fail": "red", "inconclusive": "yellow"}


def table(outcomes: Sequence[summary.Outcome], width: int = 80, encoding: str = "utf-8") -> RenderableType:
    """One result in full, or several as a row each."""
    printer = Printer(width, encoding)
    results = summary.only_results(outcomes)
    if not results:
        return Group()
    return Group(*(printer.single(results[0]) if len(outcomes) == 1 else printer.bands(outcomes)))


class Printer:
    def __init__(self, width: int, encoding: str) -> None:
        self.width = width
        self.encoding = encoding

    def text(self, words: str, style: str = "") -> Text:
        return Text(printable(words, self.encoding), style, overflow="fold")

    def single(self, result: Result) -> Iterator[RenderableType]:
        yield self.text(result.source, "bold")
        yield self.text(summary.heading(result))
        yield from self.topics(lead.headlines(result), "bold")
        yield from self.topics(lead.advice([result]))
        yield from self.listing("Warnings", [warning.message for warning in result.warnings])
        yield from self.quantities(summary.rows(result, details=False))
        for columns in series_tables(result):
            yield from (Text(), self.columns(columns))
        if compared := summary.beside_predicted(result, details=False):
            grid = _grid(3)
            grid.add_row(*(self.text(heading, "bold") for heading in summary.COMPARISON))
            for label, *values in compared:
                grid.add_row(*map(self.text, (f"  {label}", *values)))
            yield from (Text(), grid)
        if not result.advice and result.kind != "prediction" and (loss := summary.loss_sentence(result)):
            yield from (Text(), self.text(loss))
        yield from self.listing("Not determined", summary.unknowns([result], details=False))
        yield from self.hazard([result])
        yield from (Text(), self.text(summary.legend([result]), "dim"))
        yield from self.checks(result.checks, f"Verdict: {result.verdict}")

    def bands(self, outcomes: Sequence[summary.Outcome]) -> Iterator[RenderableType]:
        for place, (title, columns) in enumerate(summary.band_tables(outcomes).items()):
            yield from [Text()] * (place > 0) + [self.text(title, "bold")] * bool(title)
            yield (grid := self.columns(columns))
        if budget := loss_budget.columns(outcomes):
            yield from (Text(), self.text(loss_budget.HEADING, "bold"), self.columns(budget, fewest=len(budget) - 1))
            yield from (Text(), self.text(loss_budget.model_sentences(outcomes)))
        results = summary.only_results(outcomes)
        yield from self.topics(lead.advice(outcomes))
        yield from self.listing("Not determined", summary.unknowns(results, details=False))
        yield from self.listing("Warnings", summary.warnings(outcomes))
        yield from self.hazard(results)
        notes = summary.notes(results, [str(next(iter(column.cells))) for column in grid.columns])
        notes.append("--report and --json give every quantity, with its origin.")
        yield from (Text(), self.text(" ".join(notes), "dim"))
        for name, outcome in zip(summary.short_names(outcomes), outcomes, strict=True):
            if isinstance(outcome, Result):
                told = [each for each in outcome.checks if each.verdict != "pass" or each.name.startswith(CHANGE)]
                yield from self.checks(told, f"{name}: {outcome.verdict}")

    def hazard(self, results: Sequence[Result]) -> Iterator[RenderableType]:
        if words := summary.hazard(results):
            yield from (Text(), self.text(words))

    def quantities(self, groups: dict[str, list[summary.Row]]) -> Iterator[RenderableType]:
        """All the groups share their columns where there is room. Otherwise each has its own, so fewer labels wrap."""
        every = [(row.label, row.name, row.value, row.origin) for rows in groups.values() for row in rows]
        widths = [max(len(self.text(cell)) for cell in column) for column in zip(*every, strict=True)]
        together = sum(width + _GAP for width in widths) <= self.width
        for part in [groups] if together else [{heading: rows} for heading, rows in groups.items()]:
            grid = _grid(4)
            for heading, rows in part.items():
                grid.add_row()
                grid.add_row(self.text(heading, "bold"))
                for row in rows:
                    indented = Padding(self.text(row.label), (0, 0, 0, _GAP))
                    grid.add_row(indented, self.text(row.name), self.text(row.value), self.text(row.origin, "dim"))
            yield grid

    def topics(self, lines: Sequence[tuple[str, str]], style: str = "") -> Iterator[RenderableType]:
        """Labels with their texts beside them. A label that repeats is written once."""
        grid = _grid(2)
        grid.columns[0].no_wrap = True
        labels = ["", *(label for label, _ in lines)]
        for before, (label, words) in zip(labels, lines, strict=False):
            grid.add_row(self.text("" if label == before else f"  {label}"), self.text(words, style))
        if lines:
            yield from (Text(), grid)

    def checks(self, checks: Sequence[Check], heading: str) -> Iterator[RenderableType]:
        grid = _grid(3)
        for check in checks:
            grid.add_row(
                self.text(f"  {(word := shown_verdict(check))}", _COLOURS.get(word, "")),
                self.text(check.name),
                self.text(check.message),
            )
        if checks:
            yield from (Text(), self.text(heading, "bold"), grid)

    def columns(self, every: dict[str, list[str]], fewest: int = _FEWEST_COLUMNS) -> Table:
        tight = {heading: [cell.replace(" ± ", "±") for cell in cells] for heading, cells in every.items()}
        columns = max(self.fitting(every, _FEWEST_COLUMNS), self.fitting(tight, fewest), key=len)
        grid = _grid(len(columns))
        grid.columns[0].max_width = _WIDEST_NAME
        grid.add_row(*(self.text(heading, "bold") for heading in columns))
        for cells in zip(*columns.values(), strict=True):
            grid.add_row(*map(self.text, cells))
        return grid

    def fitting(self, columns: dict[str, list[str]], fewest: int) -> dict[str, list[str]]:
        """The columns that there is room for, and never fewer than `fewest`."""
        kept: dict[str, list[str]] = {}
        room = self.width + _GAP
        for heading, cells in columns.items():
            widest = max(cell_len(printable(cell, self.encoding)) for cell in (heading, *cells))
            needed = _GAP + (widest if kept else min(widest, _WIDEST_NAME))
            if needed <= room or len(kept) < fewest:
                kept[heading] = cells
                room -= needed
        return kept

    def listing(self, heading: str, items: Iterable[str]) -> Iterator[RenderableType]:
        grid = _grid(2, gap=1)
        for item in items:
            grid.add_row(Text("  -"), self.text(item))
        if grid.row_count:
            yield from (Text(), self.text(heading, "bold"), grid)


def _grid(columns: int, gap: int = _GAP) -> Table:
    grid = Table.grid(padding=(0, gap, 0, 0))
    for _ in range(columns):
        grid.add_column(overflow="fold")
    return grid
