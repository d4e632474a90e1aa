"""Reading a ferrite maker's table of µ′ and µ″ against frequency."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from loopbench.arrays import Floats
from loopbench.formats.lines import Content, Line, Lines, is_comment, sort_lines, uncomment
from loopbench.formats.samples import FREQUENCY_UNITS, HIGHEST_HZ, LOWEST_HZ
from loopbench.formats.table import Table, check_stray_text, find_separator, split_cells
from loopbench.formats.text import read_text
from loopbench.theory.permeability import PermeabilityTable

_LEAST, _MOST = 1e-2, 1e7  # Of the larger of µ′ and µ″.
_AS_CSV = "Save the maker's table as CSV."
_TABLE = Content("table", _AS_CSV, _AS_CSV)
_EXAMPLE = "such as Frequency (Hz),mu',mu''"
_PRIMES = str.maketrans({**dict.fromkeys("′’‘´`", "'"), **dict.fromkeys('″”“"', "''")})
_UNIT = re.compile(r"(?<![a-z])[kmg]?hz")
_FREQUENCY = re.compile(r"fr[eé][qck]|hz|^f(?![a-z])")
_IMAGINARY = re.compile(r"''|imag|(?<![a-z])im(?![a-z])|double")
_REAL = re.compile(r"'|real|(?<![a-z])re(?![a-z])|prime")
_PARALLEL = re.compile(r"parallel|(?<![a-z])(?:mu|u)?'*_?p(?![a-z])")
_SWEEP = re.compile(r"(?<![a-z])(?:[sz][12][12]|z|ohms?)(?![a-z])")


def read_permeability(path: str | os.PathLike[str]) -> PermeabilityTable:
    """Read a table with a header that names the frequency and its unit, µ′ and µ″, under any title rows."""
    lines = sort_lines(read_text(path), str(path), _TABLE)
    header = _find_header(lines)
    above = sum(number < header.number for number in lines.numbers)  # such as a row of µi, Br and Hc
    lines = replace(lines, rows=lines.rows[above:], numbers=lines.numbers[above:])
    table = Table(lines, find_separator(lines.rows[0]))
    check_stray_text(lines, lines.notes)
    table.check_ending()
    names = _names(header, table)
    indices = _columns(names, header, lines)
    unit = _UNIT.search(names[indices[0]])
    if unit is None:
        raise lines.error("no-unit", header.number, f"the frequency has no unit. Add it to the header, {_EXAMPLE}.")
    values = np.column_stack([table.real(index) for index in indices])
    with np.errstate(over="ignore"):  # What overflows is refused with its line.
        values[:, 0] *= FREQUENCY_UNITS[unit[0]]
    return PermeabilityTable(Path(lines.path).name, *map(tuple, _ascending(values, lines).T))


def _find_header(lines: Lines) -> Line:
    """The first line that names a frequency and µ″ in separate cells, or else the last that names a frequency."""
    above = [note for note in lines.notes if note.number < lines.numbers[-1]]
    named = [note for note in above if _FREQUENCY.search(uncomment(note.text).lower())]
    if not named:
        raise lines.error("no-header", lines.numbers[0], f"no header names the columns. Add one, {_EXAMPLE}.")
    for note in named:
        cells = re.split(r"[,;|\t]", note.text.strip(" ,;|\t").lower().translate(_PRIMES))
        if len(cells) >= 3 and any(map(_IMAGINARY.search, cells)) and not is_comment(note.text):
            return note
    return named[-1]


def _names(header: Line, table: Table) -> list[str]:
    """The columns' names in lower case, with a row of units below them joined on."""
    text = header.text.strip(" ").lstrip("!#% ")
    separator = next((s for s in (table.separator, "\t", ";", ",") if s and s in text), None)
    if separator is None:
        names = re.sub(r"(?i)\s+(?=[(\[]|[kmg]?hz)", "_", text).split()
    else:
        names = split_cells(text, separator)
    for note in table.lines.preamble:
        if note.number == header.number + 1 and not is_comment(note.text):
            units = split_cells(note.text, separator) + [""] * len(names)
            names = [f"{name} {unit}" for name, unit in zip(names, units, strict=False)]
    if len(names) != table.width:
        cause = f"the header names {len(names)} columns and the rows hold {table.width}. Name each one, {_EXAMPLE}."
        raise table.lines.error("bad-header", header.number, cause)
    return [name.strip().lower().translate(_PRIMES) for name in names]


def _columns(names: list[str], header: Line, lines: Lines) -> list[int]:
    """Where the frequency, µ′ and µ″ are."""
    found: dict[str, list[int]] = {"the frequency": [], "µ′": [], "µ″": []}
    for index, name in enumerate(names):
        if _PARALLEL.search(name) or _SWEEP.search(name):
            continue
        for indices, pattern in zip(
            (found["the frequency"], found["µ″"], found["µ′"]), (_FREQUENCY, _IMAGINARY, _REAL), strict=True
        ):
            if pattern.search(name):
                indices.append(index)
                break
    for what, indices in found.items():
        if len(indices) != 1:
            cause = f"{len(indices)} columns are named" if indices else "no column is named"
            advice = f"Give the series permeability of one material, under a header {_EXAMPLE}."
            raise lines.error("bad-header", header.number, f"{cause} as {what}. {advice}")
    return [indices[0] for indices in found.values()]


def _ascending(values: Floats, lines: Lines) -> Floats:
    """Check rows of frequency, µ′ and µ″, and sort them. µ′ may be negative, as it is above a ferrite's resonance."""
    size = np.abs(values[:, 1:]).max(axis=1)
    for faulty, cause in (
        (~np.isfinite(values).all(axis=1), "a value is not a finite number. Mend or remove the row."),
        (values[:, 0] <= 0, "the frequency is not above zero. Mend or remove the row."),
        ((values[:, 0] < LOWEST_HZ) | (values[:, 0] > HIGHEST_HZ), "the frequency is out of range. Check its unit."),
        ((size < _LEAST) | (size > _MOST), "no material has this permeability. Give it relative to µ₀."),
        (values[:, 2] < 0, "µ″ is negative. Give it as in µ′ − jµ″, where loss is positive, or remove the row."),
    ):
        if faulty.any():
            raise lines.error("bad-row", lines.numbers[faulty.argmax()], cause)
    rows, origins = np.unique(values, axis=0, return_index=True)
    if (repeats := np.flatnonzero(np.diff(rows[:, 0]) == 0)).size:
        first, second = sorted(lines.numbers[origin] for origin in origins[repeats[0] : repeats[0] + 2])
        raise lines.error("bad-row", second, f"line {first} has other values at the same frequency. Keep one of them.")
    return rows
