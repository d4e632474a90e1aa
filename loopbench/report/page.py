"""The report: one web page that needs no other file, no script and no network."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from itertools import islice

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from loopbench.report import hearing, lead, loss_budget, summary
from loopbench.report.chart import Chart
from loopbench.report.exposure import exposure_charts
from loopbench.report.figure import render
from loopbench.report.ground import ground_charts
from loopbench.report.plots import bands_figure, fits, loss_figure, map_title
from loopbench.report.prediction import prediction_figure
from loopbench.report.schematic import schematic
from loopbench.report.series import series_charts
from loopbench.report.svg import to_svg
from loopbench.report.text import printable
from loopbench.results.changes import shown_verdict
from loopbench.results.result import Failure
from loopbench.version import VERSION

FORMAT = 1


def to_html(outcomes: Sequence[summary.Outcome], advance: Callable[[], None] = lambda: None) -> str:
    """`advance` is called after each outcome."""
    names = summary.short_names(outcomes)
    results = summary.only_results(outcomes)
    sections: list[dict[str, object]] = []
    for name, outcome in zip(names, outcomes, strict=True):
        sections.append({"name": name, "source": outcome.source, **_section(outcome)})
        advance()
    several, predicted = len(outcomes) > 1, summary.is_prediction(outcomes)
    overview = (
        prediction_figure(results)
        if predicted
        else bands_figure(results)
        if several and not summary.is_exposure(outcomes)
        else None
    )
    kind = "Prediction" if predicted else "Exposure estimate" if summary.is_exposure(outcomes) else ""
    environment = Environment(
        loader=PackageLoader("loopbench.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        title=kind or (names[0] if len(set(names)) == 1 else f"{len(set(names))} sweeps"),
        hazard=summary.hazard(results),
        advice=lead.advice(outcomes) if several else [],
        free_space=summary.IN_FREE_SPACE if any(each.shown("efficiency") for each in results) else "",
        comparison=summary.COMPARISON,
        version=VERSION,
        format=FORMAT,
        bands={
            title: dict(islice(columns.items(), summary.MOST_COLUMNS))
            for title, columns in (summary.band_tables(outcomes) if several else {}).items()
        },
        bands_image=_image(overview),
        hearing_image=_drawn(hearing.TITLE, hearing.hearing_charts(results) if several and not predicted else []),
        losses=loss_budget.columns(outcomes),
        losses_heading=loss_budget.HEADING,
        losses_model=loss_budget.model_sentences(outcomes),
        losses_image=_image(loss_figure(results)),
        sections=sections,
        legend=summary.legend(results),
    )


def _as_text(value: object) -> object:
    """The markup that the template's own macros give is left as it is."""
    return printable(value) if isinstance(value, str) and not hasattr(value, "__html__") else value


def _section(outcome: summary.Outcome) -> dict[str, object]:
    if isinstance(outcome, Failure):
        return {"failure": outcome}
    return {
        "failure": None,
        "description": summary.heading(outcome),
        "headlines": lead.headlines(outcome),
        "advice": lead.advice([outcome]),
        "inputs": outcome.inputs,
        "checks": [(shown_verdict(check), check) for check in outcome.checks],
        "warnings": outcome.warnings,
        "groups": summary.rows(outcome, details=True),
        "compared": summary.beside_predicted(outcome, details=True),
        "loss": "" if outcome.kind == "prediction" else summary.loss_sentence(outcome),
        "unknowns": summary.unknowns([outcome], details=True),
        "series_image": _drawn(
            "", hearing.hearing_charts([outcome] if outcome.series else []) or series_charts([outcome])
        ),
        "ground_image": _drawn("", ground_charts(outcome)),
        "map": _drawn(map_title(outcome), exposure_charts(outcome)),
        "drawing": schematic(outcome),
        "fits": [_drawn(title, charts) for title, charts in fits(outcome)],
    }


def _drawn(title: str, charts: Sequence[Chart]) -> str | None:
    return b64encode(to_svg(title, charts).encode()).decode("ascii") if charts else None


def _image(figure: Figure | None) -> str | None:
    return None if figure is None else b64encode(render(figure)).decode("ascii")
