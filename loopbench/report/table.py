"""The tables of results for the terminal."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from loopbench.report import lead, loss_budget, summary
from loopbench.report.printer import GAP, Printer, new_grid
from loopbench.report.rows import series_tables
from loopbench.results.changes import CHANGE, shown_verdict
from loopbench.results.result import Check, Result

_COLOURS = {"pass": "green", "fail": "red", "inconclusive": "yellow"}


def table(outcomes: Sequence[summary.Outcome], width: int = 80, encoding: str = "utf-8") -> RenderableType:
    """One result in full, or several as a row each."""
    printer = _Results(width, encoding)
    results = summary.only_results(outcomes)
    if not results:
        return Group()
    return Group(*(printer.single(results[0]) if len(outcomes) == 1 else printer.bands(outcomes)))


class _Results(Printer):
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
            grid = new_grid(3)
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
        together = sum(width + GAP for width in widths) <= self.width
        for part in [groups] if together else [{heading: rows} for heading, rows in groups.items()]:
            grid = new_grid(4)
            for heading, rows in part.items():
                grid.add_row()
                grid.add_row(self.text(heading, "bold"))
                for row in rows:
                    indented = Padding(self.text(row.label), (0, 0, 0, GAP))
                    grid.add_row(indented, self.text(row.name), self.text(row.value), self.text(row.origin, "dim"))
            yield grid

    def checks(self, checks: Sequence[Check], heading: str) -> Iterator[RenderableType]:
        grid = new_grid(3)
        for check in checks:
            grid.add_row(
                self.text(f"  {(word := shown_verdict(check))}", _COLOURS.get(word, "")),
                self.text(check.name),
                self.text(check.message),
            )
        if checks:
            yield from (Text(), self.text(heading, "bold"), grid)
