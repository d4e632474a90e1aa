"""NanoVNA-Saver's calibration files, which hold the raw sweeps of the standards."""

import re
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError
from loopbench.formats.lines import MAX_POINTS, PADDING, too_many_points
from loopbench.formats.samples import HIGHEST_HZ, LOWEST_HZ, OVERFLOW

# The header has at times named more columns than the rows hold, so their number decides.
_COLUMNS = {
    7: ("short", "open", "load"),
    9: ("short", "open", "load", "thru"),
    11: ("short", "open", "load", "thru", "isolation"),
    13: ("short", "open", "load", "thru", "thru reflection", "isolation"),
}
SAVER_MARK = r"(?i)Calibration data for NanoVNA-Saver|Hz\s+ShortR\s+ShortI"
_HEAD = 20_000  # The mark comes within so many characters, after any notes.


class SaverFile(NamedTuple):
    f: Floats
    traces: dict[str, Complexes]
    notes: str


def is_saver(text: str) -> bool:
    return bool(re.search(SAVER_MARK, text[:_HEAD]))


def read_saver(text: str, path: str) -> SaverFile:
    if text.count("\n") > MAX_POINTS:
        raise too_many_points(path)
    rows: list[list[float]] = []
    notes = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip(PADDING)
        if line.startswith("!"):
            notes.append(line[1:].strip())
        elif line and not line.startswith("#"):
            rows.append(_row(line, len(rows[0]) if rows else None, f"{path}, line {number}"))
    if len({row[0] for row in rows}) < 2:
        raise InputError("no-data", f"{path}: holds no sweeps of standards. Save the calibration again.")
    table = np.array(rows)
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    traces = np.ascontiguousarray(table[:, 1:]).view(complex).T
    return SaverFile(table[:, 0], dict(zip(_COLUMNS[table.shape[1]], traces, strict=True)), " ".join(notes))


def _row(line: str, expected: int | None, where: str) -> list[float]:
    try:
        cells = [float(cell) for cell in line.split()]
    except ValueError:
        cells = []
    if not cells or not LOWEST_HZ <= cells[0] <= HIGHEST_HZ or not all(abs(cell) < OVERFLOW for cell in cells[1:]):
        raise InputError("bad-number", f"{where}: not a row of a calibration. Save it again from NanoVNA-Saver.")
    if len(cells) not in ([expected] if expected else _COLUMNS):
        usual = expected or " or ".join(map(str, _COLUMNS))
        raise InputError("cut-off", f"{where}: {len(cells)} numbers where a row has {usual}. Save the file again.")
    return cells
