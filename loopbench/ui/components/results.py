"""Results on the page, in the report's own words."""

from collections.abc import Mapping, Sequence

from nicegui import ui

from loopbench.report import lead, loss_budget, summary
from loopbench.report.ground import ground_charts
from loopbench.report.plots import fits
from loopbench.report.series import series_charts
from loopbench.report.text import printable
from loopbench.report.unfitted import unfitted_charts
from loopbench.results.result import Failure, Result
from loopbench.ui.components.answer import assumed
from loopbench.ui.components.downloads import command_line, found_downloads
from loopbench.ui.components.layout import box, card, choice, more, words
from loopbench.ui.components.plots import plots
from loopbench.ui.found import Found, Swept
from loopbench.ui.session import Session

_STORED = "This is the stored result, as it was. Nothing has been fitted again, and the form has no part in it."
_VERDICTS = {"pass": "lb-passed", "fail": "lb-error"}


def show_found(session: Session, found: Found) -> None:
    """All that there is to say, as cards for an lb-stack. Of several results, one at a time is shown in full."""
    results = summary.only_results(found.outcomes)
    if found.stored:
        words(f"Opened from {found.stored}. {_STORED}", "lb-said lb-stored").props("role=status")
    for outcome in found.outcomes:
        if isinstance(outcome, Failure):
            words(session.uploads.plain(outcome.message), "lb-card lb-error").props("role=alert")
    _traces("The refused sweep", [each for each in found.sweeps if each.refused])
    if len(results) == 1:
        _in_full(results[0], stored=bool(found.stored))
    elif results:
        _several(results, stored=bool(found.stored))
    if found.stored:
        _traces("The recorded sweep", [each for each in found.sweeps if not each.refused])
    if results or found.sweeps:
        with card("Save"):
            found_downloads(session, found)
            if found.command:
                command_line(found.command)


def _traces(title: str, sweeps: Sequence[Swept]) -> None:
    """Sweeps that have no fit, one at a time."""

    def show(index: int) -> None:
        with drawn.clear():
            plots(unfitted_charts(sweeps[index].best))

    if not sweeps:
        return
    with card(title):
        if len(sweeps) == 1:
            words(str(sweeps[0].raw.name), "lb-quiet -mt-3")
        else:
            labels = {str(index): printable(f"{index + 1}. {each.raw.name}") for index, each in enumerate(sweeps)}
            choice("Show the trace of", labels, "0").on_value_change(lambda event: show(int(event.value)))
        drawn = box()
        show(0)


def _headlines(result: Result) -> None:
    with box("lb-headlines"):
        for label, value in lead.headlines(result):
            with box():
                words(label, "lb-quiet")
                words(value, "lb-number")


def advice(outcomes: Sequence[summary.Outcome]) -> None:
    if lines := lead.advice(outcomes):
        with box("lb-advice"):
            for topic, sentence in lines:
                words(topic, "lb-topic")
                words(sentence)


def _warnings(result: Result) -> None:
    for check in result.checks:
        words(f"{check.verdict}, {check.name}: {check.message}", _VERDICTS.get(check.verdict, "lb-warning"))
    for warning in result.warnings:
        words(warning.message, "lb-warning")


def table(columns: Mapping[str, Sequence[str]]) -> None:
    """Columns by their headings."""
    with box("lb-scroll").props("tabindex=0"), ui.element("table").classes("lb-table"):
        for tag, cells in (("th", tuple(columns)), *(("td", row) for row in zip(*columns.values(), strict=True))):
            with ui.element("tr"):
                for cell in cells:
                    with ui.element(tag):
                        words(cell)


def _quantities(result: Result) -> None:
    """Each number opens to its budget."""
    for heading, rows in summary.rows(result, details=False).items():
        with box():
            words(heading, "lb-topic")
            for row in rows:
                _row(row)
    if not summary.is_prediction([result]) and (loss := summary.loss_sentence(result)):
        words(loss)
    if compared := summary.beside_predicted(result, details=False):
        table(dict(zip(summary.COMPARISON, zip(*compared, strict=True), strict=True)))
    if unknowns := summary.unknowns([result], details=False):
        with more("What would tell more"):
            for sentence in unknowns:
                words(sentence)
    words(summary.legend([result]), "lb-quiet")


def _row(row: summary.Row) -> None:
    with ui.element("details").classes("lb-row"):
        with ui.element("summary"):
            words(row.label)
            words(row.name, "lb-quiet")
            words(row.value, "font-medium")
            words(row.origin, "lb-quiet")
        with box("lb-budget"):
            for part, size, share in row.budget:
                words(part)
                words(size)
                box("lb-share").style(f"width: {share:.0%}")
            if not row.budget:
                words("It has no budget.", "lb-quiet")


def _in_full(result: Result, *, stored: bool) -> None:
    with card(result.source):
        words(summary.heading(result), "lb-quiet -mt-3")
        if stored:
            assumed(dict(result.inputs))
        _headlines(result)
        advice([result])
        _warnings(result)
        if hazard := summary.hazard([result]):
            words(hazard, "lb-quiet")
    others = (("Curves", series_charts([result])), ("Over ground", ground_charts(result)))
    drawn = [(title, charts) for title, charts in (*fits(result), *others) if charts]
    if drawn:
        with card("Plots"):
            words("Drag across a plot to zoom in, and double-click to zoom out.", "lb-quiet -mt-3")
            for title, charts in drawn:
                if len(drawn) > 1:
                    words(title, "lb-topic")
                plots(charts)
    with card("All the numbers"):
        words("Open a row to see where its uncertainty comes from.", "lb-quiet -mt-3")
        _quantities(result)


def _several(results: Sequence[Result], *, stored: bool) -> None:
    def show() -> None:
        with chosen.clear():
            _in_full(results[int(select.value)], stored=stored)

    columns = summary.across_bands(results)
    names = summary.short_names(results)
    with card("Side by side"):
        table(dict(list(columns.items())[: summary.MOST_COLUMNS]))
        advice(results)
        for warning in summary.warnings(results):
            words(warning, "lb-warning")
        if losses := loss_budget.columns(results):
            words(loss_budget.HEADING, "lb-topic")
            table(losses)
            words(loss_budget.model_sentences(results))
        labels = {str(index): printable(f"{index + 1}. {name}") for index, name in enumerate(names)}
        select = choice("Show in full", labels, "0").on_value_change(show)
    chosen = box("lb-stack")
    show()
