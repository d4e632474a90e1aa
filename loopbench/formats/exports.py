"""CSV and text exports: a column of frequencies and columns that the header names.

A frequency with no unit is in hertz if the numbers reach 100,000, and is refused otherwise. A phase with no unit is in
degrees if it goes beyond ±6.3, and is refused otherwise. Five columns with no header are NanoVNA-App's.
"""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from loopbench.arrays import Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.entries import Trace, sweep_of
from loopbench.formats.gain import HOLDS, MAYBE_GAIN
from loopbench.formats.headers import Header, entries_named, find_header, stated_reference
from loopbench.formats.lines import PADDING, Lines, uncomment
from loopbench.formats.samples import FREQUENCY_UNITS, RawSweep
from loopbench.formats.table import Table, check_stray_text, find_separator
from loopbench.formats.traces import LARGEST_REFLECTION, read_traces
from loopbench.formats.volts import may_be_gain, read_volts, without_volts
from loopbench.formats.writing import tagged

_COLUMN_WORDS = re.compile(r"\b(?:[kmg]hz|db|deg|phase|mag|magnitude|v?swr|ohms?)\b", re.I)
# Frequencies without a unit: below the first limit they are more likely kHz, MHz or GHz; above the second, only Hz.
_MAYBE_HERTZ, _SURELY_HERTZ = 1e5, 6e6
_MAYBE_KILOHERTZ = 500  # No loop is swept this far in MHz.
_WILD_SHARE = 0.02  # So many points may be too large for a reflection by accident.


def read_export(lines: Lines) -> RawSweep:
    warnings = _check_blocks(lines)
    table = Table(lines, find_separator(lines.rows[0]))
    warnings += table.check_ending()
    preamble = "\n".join(uncomment(line.text) for line in lines.preamble)
    z0 = stated_reference(preamble)
    if header := find_header(table):
        f = _frequencies(table, header, warnings)
        if (sweep := read_volts(table, header, f, preamble)) is None:
            header = without_volts(header)
            comments = tagged(preamble, {HOLDS: MAYBE_GAIN}) if may_be_gain(header, preamble) else preamble
            sweep = sweep_of(lines.path, f, read_traces(table, header, z0), comments, z0)
    else:
        sweep = sweep_of(lines.path, *_bare_columns(table, warnings), preamble, z0)
    return replace(
        sweep, warnings=warnings + sweep.warnings, line_numbers=lines.numbers, out_of_range=table.out_of_range
    )


def _check_blocks(lines: Lines) -> list[Notice]:
    """Keysight puts its rows between BEGIN and END, which shows whether the file is whole."""
    begins = [note for note in lines.notes if re.fullmatch(r"BEGIN(?: \S+)?", note.text.strip(PADDING))]
    ends = [note for note in lines.notes if note.text.strip(PADDING).upper() == "END"]
    if len(begins) > 1:
        raise lines.error("several-sweeps", begins[1].number, "a second block of data. Export one channel at a time.")
    if begins and not ends:
        raise lines.error("cut-off", lines.numbers[-1], "the file is cut off before its END line. Copy it again.")
    return check_stray_text(lines, [n for n in lines.notes if n not in ends[-1:] or n.number < lines.numbers[-1]])


def _frequencies(table: Table, header: Header, warnings: list[Notice]) -> Floats:
    column, *others = (column for column in header.columns if column.part == "frequency")
    large = column.words.isdisjoint({"mhz", "ghz"})
    f = table.real(column.index, large=large)
    for other in others:
        if other.words == column.words and not np.array_equal(f, table.real(other.index, large=large), equal_nan=True):
            cause = "the traces have different frequencies. Export one trace at a time."
            raise table.lines.error("several-sweeps", header.line.number, cause)
    units = [scale for unit, scale in FREQUENCY_UNITS.items() if unit in column.words]
    scaled = re.search(r"[0-9][eE^]|10[0³⁶⁹]", column.name)  # as in "f (10^6 Hz)"
    if len(units) == 1 and not scaled:
        return f * units[0]
    if units or scaled or not (f >= _MAYBE_HERTZ).any():
        cause = f"the unit of {column.name!r} is not clear. Add it to the name, as in 'Frequency (MHz)'."
        raise table.lines.error("ambiguous-unit", header.line.number, cause)
    if not (f > _SURELY_HERTZ).any():
        warnings.append(
            Notice("assumed-hertz", f"{column.name!r} has no unit and was read as Hz. Add the unit to its name.")
        )
    return f


def _lacking_header(table: Table) -> str:
    """What to do with one or two unnamed columns. The header that it offers suits their numbers."""
    if table.width == 1:
        return "only one column is filled. Export the frequencies with their SWR, or the sweep as Touchstone (.s1p)."
    unit, name = "MHz", "SWR"
    with suppress(InputError):
        top = table.real(0, large=True).max()
        unit = "Hz" if top >= _MAYBE_HERTZ else "kHz" if top >= _MAYBE_KILOHERTZ else "MHz"
    with suppress(InputError):
        values = table.readings(1, ratio=True)
        name = "S11 (dB)" if (values < 0).any() else "S11 magnitude" if (values < 1).any() else "SWR"
    header = (table.separator or " ").join([f"Frequency ({unit})", name])
    return (
        f"no header says what the two columns hold. If it is true of them, put the line '{header}' above the data. "
        "The unit may be Hz, kHz or MHz, and the second name SWR, Return loss (dB), S11 (dB), S11 magnitude or Volts."
    )


def _bare_columns(table: Table, warnings: list[Notice]) -> tuple[Floats, dict[str, Trace]]:
    """Three unnamed columns are Hz, real and imaginary, and five hold S11 and S21, if nothing speaks against it."""
    lines = table.lines
    advice = "Put a line above the data that names each column, such as 'Freq (MHz), R, X' or '# MHz S RI R 50'."
    if table.width < 3 and not table.is_complex(table.width - 1):
        raise lines.error("no-phase", lines.numbers[0], _lacking_header(table))
    if table.width not in (3, 5):
        raise lines.error(
            "ambiguous-columns", lines.numbers[0], f"no header matches these {table.width} columns. {advice}"
        )
    f, *parts = (table.real(index) for index in range(table.width))
    above = " ".join(line.text for line in lines.preamble)
    entries = ["s11", "s21"] if table.width == 5 else sorted(entries_named(above))[:1] or ["s11"]
    if not (f >= _MAYBE_HERTZ).any():
        raise lines.error("ambiguous-unit", lines.numbers[0], f"the frequencies have no unit. {advice}")
    s = np.array(parts[::2]) + 1j * np.array(parts[1::2])
    hinted = lines.preamble and _COLUMN_WORDS.search(re.sub(r"[0-9] ?[a-zA-Z]+", "", lines.preamble[-1].text))
    too_large = np.mean(abs(s) > LARGEST_REFLECTION, axis=1).max() > _WILD_SHARE
    if hinted or entries_named(above) - set(entries) or not s[0].imag.any() or too_large:
        cause = f"no header matches the columns, and they may not be the real and imaginary parts of S11. {advice}"
        raise lines.error("ambiguous-columns", lines.numbers[0], cause)
    names = " and ".join(entries).upper()
    message = f"The columns have no names and were read as Hz, real and imaginary parts of {names}. {advice}"
    warnings.append(Notice("assumed-columns", message))
    return f, {entry: trace for entry, trace in zip(entries, s, strict=True) if trace.any()}
