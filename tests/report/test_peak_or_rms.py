"""Every voltage and current says whether it is peak or RMS, wherever it is shown."""

import io
import re
from dataclasses import replace

import pytest
from rich.console import Console

from loopbench import CapacitorRequirements, Loop, exposure, predict, verify_cap
from loopbench.analysis.limits import _limit
from loopbench.loop.antenna import _UNITS
from loopbench.options import COMMANDS
from loopbench.report import lead, sheet_text, summary
from loopbench.report.prediction import prediction_graphs
from loopbench.report.rows import series_tables
from loopbench.report.series import series_charts
from loopbench.report.sheet_subject import Subject
from loopbench.report.table import table
from loopbench.results.changes import changes
from loopbench.results.glossary import term

ALTERNATING = ("V", "A", "V/m", "A/m")
VALUE = re.compile(r"\d [µmk]?[VA](/m)?\b")
SAID = re.compile(r"peak|RMS", re.IGNORECASE)
LOOP = Loop(diameter="1m", conductor="22mm")


@pytest.fixture(scope="module")
def jobs():
    f = [1e6 * step for step in range(1, 31)]
    part = f, [(1 - 2j * 3.14159 * each * 5e-9) / (1 + 2j * 3.14159 * each * 5e-9) for each in f]
    asked = CapacitorRequirements(voltage_rating="5kV", current_rating="30A")
    return [
        predict(LOOP, "7MHz,14MHz"),
        exposure(LOOP, "7MHz,14MHz", at="2m,0m,0m"),
        [*verify_cap(part, asked, loop=LOOP, frequency="7MHz,14MHz")],
    ]


def test_each_such_quantity_has_it_in_its_label(jobs):
    units = _UNITS | {name: each[name].unit for results in jobs for each in results for name in each}
    measures = {name: term(name).measure for name, unit in units.items() if unit in ALTERNATING}
    assert measures == {"V_c": "peak", "I_loop": "RMS", "I_max": "RMS", "E": "RMS", "H": "RMS"}


def test_each_such_option_has_it_in_its_help_and_its_label():
    rows = [row for rows in COMMANDS.values() for row in rows.values() if row.unit in ALTERNATING]
    assert rows
    assert [row.name for row in rows if not SAID.search(row.text) or (row.label and not SAID.search(row.label))] == []


def test_no_table_sentence_or_chart_shows_one_without_it(jobs):
    tables = [{each.heading: each.cells for each in sheet_text.columns(Subject(jobs[0]))}]
    charts, lines = [*prediction_graphs(jobs[0]).charts], []
    for results in jobs:
        first = results[0]
        tables += [*summary.band_tables(results).values(), *series_tables(first)]
        charts += series_charts(results)
        names = [name for name in first if first[name].unit in ALTERNATING]
        doubled = {name: replace(first[name], value=2 * first[name].value) for name in names}
        checks = [*first.checks, *changes(replace(first, quantities={**first.quantities, **doubled}), [first])]
        checks += [_limit(first, name, {"max": 1.0}) for name in names]
        lines += [repr(first), *(each.message for each in (*checks, *first.warnings))]
        lines += [sentence for _, sentence in lead.advice(results)]
        lines += [f"{row.label} {row.value}" for rows in summary.rows(first, details=True).values() for row in rows]
        screen = io.StringIO()
        Console(file=screen, width=160).print(table([replace(first, series={}, checks=())], 160))
        lines += screen.getvalue().splitlines()
    lines += [f"{heading} {cell}" for columns in tables for heading, cells in columns.items() for cell in cells]
    lines += [re.sub(r"\((\w+)\)", r"1 \1", f"{each.title} ({each.ylabel})") for each in charts]
    shown = [line for line in lines if VALUE.search(line)]
    assert len(shown) > 40
    assert [line for line in shown if not SAID.search(line)] == []
