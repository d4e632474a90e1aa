"""Results as rows: for a DataFrame, as CSV, and a few points of each series for people."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from loopbench.arrays import Floats, evenly_picked
from loopbench.formats.rounding import format_number
from loopbench.report.given import Outcomes, outcomes_in
from loopbench.report.text import printable
from loopbench.results.glossary import PREDICTED, measured, term
from loopbench.results.result import Failure, Quantity, Result

FORMAT = 1

_MOST_ROWS = 14
_SPLITS = re.compile(r'[,;"\t\r\n]')


def rows(results: Outcomes) -> list[dict[str, str | float | None]]:
    """One flat dictionary for each result, all with the same keys, as `pandas.DataFrame` takes them.

    After `source`, `circuit`, `connection`, `verdict` and the codes of the `warnings` comes each quantity in SI units,
    as `Q_0` and `Q_0_u`. A bound adds `R_l_at_most` or `Q_at_least`, and a failure its `error`. An unknown is None.
    """
    found = [_row(outcome) for outcome in outcomes_in(results)]
    blank = dict.fromkeys(key for row in found for key in row)
    return [blank | row for row in found]


def _row(outcome: Result | Failure) -> dict[str, str | float | None]:
    if isinstance(outcome, Failure):
        return {"source": outcome.source, "error": outcome.code}
    row: dict[str, str | float | None] = {
        "source": outcome.source,
        "circuit": outcome.circuit,
        "connection": outcome.connection,
        "verdict": outcome.verdict,
        "warnings": ", ".join(dict.fromkeys(warning.code for warning in outcome.warnings)),
    }
    for name, q in outcome.quantities.items():
        bounds = {f"{name}_at_least": q.at_least, f"{name}_at_most": q.at_most}
        row |= {name: q.value, f"{name}_u": q.u} | {key: x for key, x in bounds.items() if x is not None}
    return row


def series_tables(result: Result) -> list[dict[str, list[str]]]:
    """Columns by heading, for each thing that series run against. A long series gives only a few rows."""
    tables: dict[str, dict[str, list[str]]] = {}
    picked: dict[str, Floats] = {}
    for name, each in sorted(result.series.items(), key=lambda item: item[0].endswith(PREDICTED)):
        xs = picked.setdefault(each.x_name, each.x[evenly_picked(len(each.x), _MOST_ROWS)])
        columns = tables.setdefault(
            each.x_name, {each.x_name.capitalize(): [format_number(float(x), each.x_unit, 5) for x in xs]}
        )
        at = [np.flatnonzero(each.x == x) for x in xs]
        points = [Quantity(float(each.values[k[0]]), each.unit, float(each.u[k[0]])) if len(k) else None for k in at]
        columns[measured(name, name, ", ")] = [point.text(term(name).percent) if point else "-" for point in points]
    return list(tables.values())


def to_csv(results: Sequence[Result], more: Sequence[Mapping[str, str | None]] = ()) -> str:
    """One row for each quantity, and for each point of a series, in SI units. `more` adds cells to each result's."""
    headings = ["source", "quantity", "at", "at_unit", "value", "u", "unit", "basis", "at_least", "at_most", "format"]
    lines = [_line([*headings, *(more[0] if more else ())])]
    for result, further in zip(results, more or [{}] * len(results), strict=True):
        source = _cell(result.source)
        end: list[str | int] = [FORMAT, *(_cell(text or "") for text in further.values())]
        for name, each in result.series.items():
            for x, value, u in zip(each.x.tolist(), each.values.tolist(), each.u.tolist(), strict=True):
                lines.append(_line([source, name, x, each.x_unit, value, u, each.unit, each.basis, None, None, *end]))
        for name, q in result.quantities.items():
            lines.append(_line([source, name, None, None, q.value, q.u, q.unit, q.basis, q.at_least, q.at_most, *end]))
    return "".join(lines)


def _line(cells: Sequence[str | float | None]) -> str:
    """A semicolon is quoted too, which the csv module cannot do: many spreadsheets would start a new cell at it."""
    texts = ("" if cell is None else str(cell) for cell in cells)
    return ",".join('"' + text.replace('"', '""') + '"' if _SPLITS.search(text) else text for text in texts) + "\n"


def _cell(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
