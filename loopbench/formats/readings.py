"""Tables of frequency, drive level and reading, as a person notes them at a meter or as the bench takes them."""

import csv
import math
import os
import re
import unicodedata
from dataclasses import dataclass, fields

import numpy as np

from loopbench.arrays import Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.samples import FREQUENCY_UNITS
from loopbench.formats.text import read_text
from loopbench.units import parse_value

FORMAT = 1
MOST_ROWS = 10_000

_HEADER_WITHIN, _LONGEST_LINE = 100, 10_000  # The header is looked for in so many lines, each cut to this length.
_LOWEST_HZ, _HIGHEST_HZ, _LOWEST_DBM, _HIGHEST_DBM = 100.0, 1e10, -250.0, 70.0  # Beyond these, the unit is wrong.
_ONE_VOLT = 10 * math.log10(1e3 / 50)  # dBm
_DECIBELS = {"dbm": 0.0, "dbv": _ONE_VOLT, "dbmv": _ONE_VOLT - 60, "dbuv": _ONE_VOLT - 120}
_MEASURES = {"rms": 1.0, "eff": 1.0, "pp": 8**-0.5, "pkpk": 8**-0.5, "pk": 2**-0.5, "peak": 2**-0.5, "p": 2**-0.5}
_UNIT = re.compile(
    r"(?<![a-z])(?:(?:[kmg] ?)?hz|d ?b(?: ?[mu]? ?v| ?m|[a-z]*)"
    r"|(?:[mun] ?)?v(?:[ _]?(?:rms|eff|p-?p|pk-?pk|peak|pk|p))?)(?![a-z])"
)
_CELL = re.compile(r"([-+]?[0-9.,]*[0-9]\.?(?:e[-+]?[0-9]+)?)([a-z_-]*)")
_COMMENT = re.compile(r"#(?!div/0|value!|num!|ref!|n/a|name\?)|!|//|```")  # A spreadsheet's errors are cells.
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}(,[0-9]{3})+\.[0-9]+|[-+]?[0-9]{1,3}(\.[0-9]{3})+,[0-9]+")
_ROLES = {  # The first that matches a heading names its column.
    "frequency": r"freq|^f\b|^f_|hz",
    "floor": r"floor|noise",
    "thru_drive": r"(thru|through|reference).*(drive|gen)",
    "thru_reading": r"thru|through|reference",
    "drive": r"drive|generator|source|\bgen\b|\btx\b",
    "reading": r"reading|receive|measured|meter|scope|\brx\b",
}
_EXAMPLE = "frequency (MHz), drive (dBm), reading (mVrms)"


@dataclass(frozen=True, eq=False)
class Readings:
    """Every level is in dBm: a drive as the power available to 50 Ω, a reading as what its voltage would put into 50 Ω.

    `floor` is read with the generator off, `reading_2` at the second level `drive_2`, and `thru_reading` with the
    generator straight into the receiver at `thru_drive`.
    """

    frequency: Floats
    drive: Floats
    reading: Floats
    floor: Floats | None = None
    drive_2: Floats | None = None
    reading_2: Floats | None = None
    thru_drive: Floats | None = None
    thru_reading: Floats | None = None
    name: str = "readings"
    simulated: bool = False
    warnings: tuple[Notice, ...] = ()


def readings_text(readings: Readings) -> str:
    """CSV that `read_readings` reads back exactly."""
    every = {each.name: getattr(readings, each.name) for each in fields(readings)}
    columns = {name: values.tolist() for name, values in every.items() if isinstance(values, np.ndarray)}
    lines = [
        f"# loopbench readings, format {FORMAT}",
        *["# simulated: no instrument measured this"] * readings.simulated,
    ]
    lines.append(",".join(f"{name} ({'Hz' if name == 'frequency' else 'dBm'})" for name in columns))
    return "\n".join([*lines, *(",".join(map(repr, row)) for row in zip(*columns.values(), strict=True)), ""])


def holds_readings(path: str | os.PathLike[str]) -> bool:
    """Whether a file is meant as such a table, and not as a sweep."""
    if re.search(r"\.(s\d+p|ts)$", str(path).lower()):
        return False
    header = _header(_lines(path))
    return header is not None and bool({"drive", "reading"} & header[2].keys())


def read_readings(path: str | os.PathLike[str], drive_into: str | None = None, volts: str | None = None) -> Readings:
    """`drive_into` is the load that the generator was set for, 50ohm or high-z. `volts` is what a plain V means."""
    lines = _lines(path)
    header = _header(lines)
    if header is None or not {"drive", "reading"} <= header[2].keys():
        raise InputError("no-header", f"{path}: no line names the three columns. Start with: {_EXAMPLE}")
    top, separator, columns = header
    notes = "\n".join(lines[:top])
    if (version := re.search(r"loopbench readings, format (\d{1,9})", notes)) and int(version[1]) > FORMAT:
        raise InputError("newer-format", f"{path} is in format {version[1]}. Update loopbench to read it.")
    for one, other in (("drive_2", "reading_2"), ("reading_2", "drive_2"), ("thru_drive", "thru_reading")):
        if one in columns and other not in columns:
            raise InputError("no-header", f"{path}: the column {one} has no {other} to go with it. Add that column.")
    headings = _cells(lines[top], separator)
    rows = {n: _cells(line, separator) for n, line in enumerate(lines, 1) if n > top + 1 and line != lines[top]}
    rows = {n: row for n, row in rows.items() if row and not _COMMENT.match(row[0])}
    if rows and not re.search("[0-9]", "".join(rows[first := min(rows)])):  # The units have a row of their own.
        headings = [
            f"{name} {unit}" for name, unit in zip(headings, [*rows.pop(first), *[""] * len(headings)], strict=False)
        ]
    if not 0 < len(rows) <= MOST_ROWS:
        raise InputError("no-data", f"{path}: {len(rows)} rows follow the header. Give 1 to {MOST_ROWS}.")
    used = [row[i] for row in rows.values() for i, *_ in columns.values() if i < len(row)]
    commas = any(re.search(r"[0-9],([0-9]{1,2}|[0-9]{4,})(?![0-9])", cell) for cell in used)

    values: dict[str, list[float]] = {role: [] for role in columns}
    in_volts = False
    for n, row in rows.items():
        try:
            if len(row) > len(headings) or len(row) <= max(max(places) for places in columns.values()):
                raise ValueError(f"{len(row)} values under {len(headings)} headings. Mend the row")
            for role, (place, *again) in columns.items():
                if again:
                    raise ValueError(f"two columns could be the {role}. Rename or remove one")
                number, unit = _split(row[place], headings[place], commas)
                in_volts |= "drive" in role and unit != "dbm"
                high_z = "drive" in role and drive_into == "high-z"
                values[role].append(_hertz(number, unit) if role == "frequency" else _dbm(number, unit, volts, high_z))
        except ValueError as error:
            raise InputError("bad-row", f"{path}, line {n}: {str(error).rstrip('.')}.") from None
    order = np.argsort(values["frequency"], kind="stable")
    found = {role: np.array(column)[order] for role, column in values.items()}
    if "thru_reading" in found:
        found.setdefault("thru_drive", found["drive"])
    assumed = Notice(
        "drive-assumed",
        "The drive was taken as the voltage across 50 Ω. Many generators start set for high-Z, and then give half of "
        "what they show. Say which with --drive-into 50ohm or high-z.",
    )
    warnings = (assumed,) * (in_volts and drive_into is None and "thru_reading" not in found)
    return Readings(**found, name=str(path), simulated="# simulated" in notes, warnings=warnings)


def _lines(path: str | os.PathLike[str]) -> list[str]:
    text = unicodedata.normalize("NFKC", read_text(path)).lower()
    return text.translate(str.maketrans("μ−–", "u--")).split("\n")


def _cells(line: str, separator: str) -> list[str]:
    line = line[:_LONGEST_LINE].strip() if separator == " " else line[:_LONGEST_LINE]
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _header(lines: list[str]) -> tuple[int, str, dict[str, list[int]]] | None:
    """The line that names the most columns, its separator, and the places of each role."""
    found = []
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in "\t;,| " if re.search(_ROLES["frequency"], line) else "":
            columns: dict[str, list[int]] = {}
            cells = _cells(line, separator)
            for place, cell in enumerate(cells):
                if role := next((role for role, words in _ROLES.items() if re.search(words, cell)), None):
                    second = role in ("drive", "reading") and re.search(r"(?<!\d)2(?!\d)|second", cell)
                    columns.setdefault(f"{role}_2" if second else role, []).append(place)
            prose = separator == " " and sum(map(len, columns.values())) < len(cells)
            if "frequency" in columns and not prose:
                found.append((number, separator, columns))
    return max(found, key=lambda each: (len(each[2]), each[0]), default=None)


def _split(cell: str, heading: str, commas: bool) -> tuple[float, str]:
    """A cell's number, and its unit or else its column's. `commas` says that the file has decimal commas."""
    if not (match := _CELL.fullmatch(re.sub(r"[\s']", "", cell))):
        raise ValueError(f"{cell!r:.40} under {heading!r:.40} is not a number. Mend the row")
    digits, named = match[1], _UNIT.findall(heading)
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace("," if grouped[1] else ".", "")
    if commas and "," not in digits and re.fullmatch(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}", digits):
        raise ValueError(
            f"{digits} could hold a decimal mark or a thousands separator. Use one decimal mark throughout"
        )
    digits = digits.replace(",", ".") if commas else digits
    number = float(digits) if "," not in digits and digits.count(".") < 2 else parse_value(digits, "", heading).value
    if not (unit := match[2] or (named[-1] if named else "")):
        raise ValueError(f"{cell!r:.40} under {heading!r:.40} has no unit. Name it in the header: {_EXAMPLE}")
    return number, re.sub("[ _-]", "", unit)


def _hertz(number: float, unit: str) -> float:
    if not _LOWEST_HZ <= number * FREQUENCY_UNITS.get(unit, 0) <= _HIGHEST_HZ:
        raise ValueError(f"{number:g} {unit} is not a frequency from 100 Hz to 10 GHz. Check its unit")
    return number * FREQUENCY_UNITS[unit]


def _dbm(number: float, unit: str, volts: str | None, high_z: bool) -> float:
    if unit == "dbm" and high_z:
        raise ValueError("a drive in dBm is always for 50 Ω. Leave out --drive-into, or give the drive in volts")
    if unit in _DECIBELS:
        level = number + _DECIBELS[unit]
    elif not (match := re.fullmatch(f"([mun]?)v({'|'.join(_MEASURES)})?", unit)):
        raise ValueError(f"the unit {unit!r:.20} does not give a level. Use dBm, dBµV, Vrms, mVrms, Vpp or mVpp")
    elif not (measure := match[2] or volts):
        raise ValueError(
            f"{match[1]}V could be RMS or peak to peak. Write {match[1]}Vrms or {match[1]}Vpp, or give --volts"
        )
    elif number <= 0:
        raise ValueError(
            f"a level of {number:g} V cannot be used. Remove the row, or give the least that the meter shows"
        )
    else:
        level = 20 * math.log10(number * _MEASURES[measure]) - 60 * ("", "m", "u", "n").index(match[1]) + _ONE_VOLT
    if not _LOWEST_DBM < level < _HIGHEST_DBM:
        raise ValueError(f"{number:g} {unit} is too large or too small for a level on a bench. Check its unit")
    return level - 20 * math.log10(2) * high_z
