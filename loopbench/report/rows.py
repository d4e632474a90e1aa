"""Results as rows: a few points of each series for people, and all of them as CSV."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from loopbench.analysis.glossary import PREDICTED, term
from loopbench.analysis.results import Quantity, Result
from loopbench.arrays import Floats, evenly_picked
from loopbench.report.rounding import format_number, format_quantity
from loopbench.report.text import printable

FORMAT = 1

_MOST_ROWS = 14


def series_tables(result: Result) -> list[dict[str, list[str]]]:
    """Columns by heading, for each thing that series run against. A long series gives only a few rows."""
    tables: dict[str, dict[str, list[str]]] = {}
    rows: dict[str, Floats] = {}
    for name, each in sorted(result.series.items(), key=lambda item: item[0].endswith(PREDICTED)):
        xs = rows.setdefault(each.x_name, each.x[evenly_picked(len(each.x), _MOST_ROWS)])
        columns = tables.setdefault(
            each.x_name, {each.x_name.capitalize(): [format_number(float(x), each.x_unit, 5) for x in xs]}
        )
        at = [np.flatnonzero(each.x == x) for x in xs]
        points = [Quantity(float(each.values[k[0]]), each.unit, float(each.u[k[0]])) if len(k) else None for k in at]
        columns[name] = [format_quantity(point, term(name).percent) if point else "-" for point in points]
    return list(tables.values())


def to_csv(results: Sequence[Result]) -> str:
    """One row for each quantity, and for each point of a series, in SI units."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ["source", "quantity", "at", "at_unit", "value", "u", "unit", "basis", "at_least", "at_most", "format"]
    )
    for result in results:
        source = _cell(result.source)
        for name, each in result.series.items():
            for x, value, u in zip(each.x.tolist(), each.values.tolist(), each.u.tolist(), strict=True):
                writer.writerow([source, name, x, each.x_unit, value, u, each.unit, each.basis, None, None, FORMAT])
        for name, q in result.quantities.items():
            writer.writerow([source, name, None, None, q.value, q.u, q.unit, q.basis, q.at_least, q.at_most, FORMAT])
    return text.getvalue()


def _cell(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
