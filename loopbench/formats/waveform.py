"""An oscilloscope's record of volts against time.

Makers differ in where the time stands: in a column, or as a step in the heading or among the settings. The settings lie
above the data, or in the older files of Tektronix and Siglent beside it.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.carried import carried, carrying
from loopbench.formats.lines import MAX_POINTS, PADDING, Content, Line, Lines, is_comment, too_many_points, uncomment
from loopbench.formats.magnitudes import Phaseless
from loopbench.formats.samples import OVERFLOW
from loopbench.formats.table import Table, check_stray_text, find_separator, split_cells
from loopbench.formats.volts import PREFIXES, SECONDS, plain, volts_scale

_RECORD = Content("record", "Save it from the oscilloscope as CSV.", "Save the waveform as CSV.")
_HEAD_LINES, _HEAD_CHARACTERS = 200, 40_000
_NUMBER = r"[-+−]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+−]?[0-9]+)?"
_DATA = re.compile(r"""[\s,;|"']*[-+−]?[.,]?[0-9]""")
_TIME = re.compile(r"(?:t|time|zeit|temps|tiempo|tempo|seconds?|x-axis|in s)\b.*|[(\[][munp]?s[)\]]")
_INDEX = re.compile(r"x|sequence|index|samples?|points?|n|nr|no|#|")
_OF_A_SWEEP = re.compile(r"freq|hz\b|\bf\b|\bs[12][12]\b|swr|\bdb")
_OPTION_LINE = re.compile(r"\s*#(?:\s*(?:[kmg]?hz|[syz]|ri|ma|db|r|[0-9.]+)\b)+\s*(?:!|$)", re.IGNORECASE)
_STEP = re.compile(
    rf"(?:tinc|x ?increment|sample interval|sampling period|time interval|delta t|\bdt)(?: ?\(s\))?"
    rf"[\s,;|:=\"]+(?:ch[0-9]?:)?({_NUMBER}) ?([munp](?=s\b))?"
)
_BESIDE = re.compile(r"record length|sample interval|horizontal scale")
_SETTING = re.compile(r"t0|tinc|start|increment")
_UNEVEN = 0.75  # Times that stray from an even grid by more of a step than this were not just rounded.
_SLOWEST = 1e-3  # No loop is sampled this seldom, so a longer step with no unit is not in seconds.
_FEWEST_ROWS = 8


@dataclass(frozen=True, eq=False)
class Waveform(Phaseless):
    """`volts` has a row for each of `channels`, sampled every `interval` seconds from `start` on."""

    start: float
    interval: float
    volts: Floats
    channels: tuple[str, ...]
    warnings: tuple[Notice, ...] = ()

    def text(self) -> str:
        notes = [f"! {line}" for line in carrying("", self.warnings).splitlines()]
        heading = ",".join(
            [*(f"{name} (V)" for name in self.channels), f"t0 = {self.start!r},tInc = {self.interval!r}"]
        )
        return "\n".join([*notes, heading, *(",".join(map(repr, row)) for row in self.volts.T.tolist()), ""])

    def _lack(self) -> str:
        return "it is a record of volts against time, and a sweep with its phase is needed here."


class _Layout(NamedTuple):
    """`top` lines stand above the data. `time` is the column of times, and `step` the one that the text states."""

    top: int
    names: list[str]
    time: int | None
    step: float | None
    start: float = 0.0


def read_waveform(text: str, path: str) -> Waveform | None:
    """None if the text is no such record."""
    text = _without_settings_beside(text)
    head = _head(text)
    if (layout := _layout(head)) is None:
        return None
    if text.count("\n") > MAX_POINTS + _HEAD_LINES:
        raise too_many_points(path, _RECORD)
    lines = _lines(text, path, layout)
    warnings = [*check_stray_text(lines, lines.notes), *carried("\n".join(map(uncomment, head[: layout.top])))]
    separator = find_separator(lines.rows[0]) if len(layout.names) > 1 else ";"
    table = Table(lines, separator)
    warnings += table.check_ending()
    names = [*layout.names, *[""] * table.width][: table.width]
    wanted = [i for i, name in enumerate(names) if i != layout.time and not _counts(name, i, len(layout.names))]
    cells = split_cells(lines.rows[_FEWEST_ROWS - 1], separator)
    wanted = [i for i in wanted if i < len(cells) and _DATA.match(cells[i])]  # A column of remarks is no channel.
    if not wanted:
        raise lines.error("no-data", lines.numbers[0], f"no column holds a channel's volts. {_RECORD.if_no_rows}")
    volts = np.array([table.real(i) * volts_scale(plain(names[i])) for i in wanted])
    if (bad := ~(abs(volts) < OVERFLOW).all(axis=0)).any():
        cause = "a sample has no value. Keep the trace on the screen, and save it again."
        raise lines.error("bad-number", lines.numbers[int(bad.argmax())], cause)
    start, step = layout.start, layout.step
    if layout.time is not None:
        unit = (SECONDS.findall(plain(names[layout.time])) or [""])[-1]
        start, step, volts = _evenly(lines, table.real(layout.time) * PREFIXES[unit], volts)
        if step > _SLOWEST and not SECONDS.search(plain(names[layout.time])):
            cause = "the unit of time is not clear. Add it to the name, as in 'Time (us)'."
            raise lines.error("ambiguous-unit", lines.numbers[0], cause)
    elif step and len(names) > 1 and _INDEX.fullmatch(plain(names[0])):
        start, step, volts = _evenly(lines, start + step * table.real(0), volts)
    if not (step and 1 / OVERFLOW**2 < step < OVERFLOW):
        raise lines.error("ambiguous-unit", lines.numbers[0], "nothing gives the time between samples. Add a column.")
    channels = tuple(_channel_name(names[i], place) for place, i in enumerate(wanted, 1))
    return Waveform(path, start, step, volts, channels, tuple(warnings))


def _head(text: str) -> list[str]:
    return text[:_HEAD_CHARACTERS].split("\n", _HEAD_LINES)[:_HEAD_LINES]


def _without_settings_beside(text: str) -> str:
    """Where each row starts with three cells of settings, the rest of it. Tektronix repeats them for each channel."""
    head = _head(text)
    settings = (line for line in head if not _DATA.match(line) and _BESIDE.match(plain(line)))
    separator = next((each for line in settings for each in ",;\t" if _has_data_beside(line, each)), None)
    if separator is None:
        return text
    above = next(i for i, line in enumerate(head) if len(split_cells(line, separator)) > 4)
    rows = [split_cells(row, separator)[3:] for row in text.split("\n")[above:]]
    if any("record length" in cell.lower() for cell in rows[0]):
        rows = [row[:1] + row[1::6] for row in rows]
    return "\n" * above + "\n".join(separator.join(row) for row in rows)


def _has_data_beside(line: str, separator: str) -> bool:
    if len(cells := split_cells(line, separator)) < 5:
        return False
    return not _DATA.match(cells[2]) and bool(_DATA.match(cells[3]) or _TIME.fullmatch(plain(cells[3])))


def _layout(head: list[str]) -> _Layout | None:
    # The data start where two rows of numbers follow each other, as a row of settings can look like one.
    filled = [(i, line) for i, line in enumerate(head) if line.strip(PADDING).strip()]
    numeric = pairwise(_DATA.match(line) for _, line in filled)
    first = next((k for k, both in enumerate(numeric) if all(both)), None)
    if first is None:
        return None
    top, row = filled[first][0], filled[min(first + _FEWEST_ROWS, len(filled) - 1)][1]
    above = [uncomment(line) if is_comment(line) else line for _, line in filled[:first]]
    if not above:
        return _unnamed(top, [line for _, line in filled[:-1]])
    if _OF_A_SWEEP.search(plain(above[-1])) or any(_OPTION_LINE.match(line) for line in head[:top]):
        return None
    names = _names(above[-1], row)
    upper = _names(above[-2], row) if len(above) > 1 else []
    stated = _STEP.search(plain("\n".join(above)))
    step = _number(stated[1]) * PREFIXES[stated[2] or ""] if stated else None
    settings = {plain(name): cell for name, cell in zip(upper, names, strict=False) if re.fullmatch(_NUMBER, cell)}
    if "increment" in settings:  # Rigol's first row names the start and the step, and its second holds them.
        return _Layout(
            top,
            upper[: len(upper) - len(settings)],
            None,
            _number(settings["increment"]),
            _number(settings.get("start", "0")),
        )
    if len(upper) == len(names) and all(re.fullmatch(r"\W*(?:[mun]?[sv]|second|volt|)s?\W*", plain(x)) for x in names):
        names = [f"{name} ({unit.strip('()[] ')})" for name, unit in zip(upper, names, strict=True)]
    if any(re.fullmatch(rf"{_NUMBER}|[0-9:/ -]{{5,}}", name) for name in names[1:]) and not step:
        return None  # A setting such as "Time, 12:00" is no heading.
    start = re.search(rf"t0 ?= ?({_NUMBER})", plain(above[-1]))
    names = [name for name in names if not _SETTING.match(plain(name))]
    timed = [i for i, name in enumerate(names[:2]) if _TIME.fullmatch(text := plain(name)) or "(second" in text]
    fits = len(names) == len(_names(row, row)) > 1 and ":" not in row
    if timed and fits and not any(_OF_A_SWEEP.search(plain(name)) for name in names):
        return _Layout(top, names, timed[0], step)
    if step:
        return _Layout(top, names, None, step, _number(start[1]) if start else 0.0)
    return _Layout(top, names, 0, None) if names[:1] == ["X"] and re.match(r"ch ?[0-9]", plain(names[-1])) else None


def _unnamed(top: int, rows: list[str]) -> _Layout | None:
    """With no heading, a first column that starts near zero or before it, and stays below 0.1, can only be seconds."""
    try:
        first = [_number(split_cells(row, find_separator(rows[0]))[0]) for row in rows]
    except (ValueError, IndexError):
        return None
    is_time = len(first) > _FEWEST_ROWS and min(first) < 1e-3 and max(map(abs, first)) < 0.1 and len(set(first)) > 1
    return _Layout(top, ["time", ""], 0, None) if is_time else None


def _names(line: str, row: str) -> list[str]:
    separator = next((each for each in (find_separator(row), ";", "\t", ",") if each and each in line), None)
    cells = split_cells(line if separator else re.sub(r"\s+(?=[(\[])", "", line), separator)
    return [cell.strip(PADDING) for cell in cells]


def _number(text: str) -> float:
    return float(text.strip(PADDING).replace(",", ".").replace("−", "-"))


def _counts(name: str, index: int, named: int) -> bool:
    """Whether a column numbers or dates the samples."""
    return bool(_TIME.fullmatch(plain(name)) or (index == 0 and named > 1 and _INDEX.fullmatch(plain(name))))


def _channel_name(name: str, place: int) -> str:
    name = re.sub(r"[(\[].*|[^\w .+-]|(?<=[0-9])V$", "", name).strip()
    if name.isdigit():
        return f"CH{name}"
    return name if re.match(r"(?i)ch|c[0-9]|v_?[a-z0-9]{1,3}$", name) and plain(name) != "volt" else f"trace {place}"


def _lines(text: str, path: str, layout: _Layout) -> Lines:
    """The data rows, without rows in which the channels are still empty."""
    lines = Lines(path, ends_with_newline=text[-1:].isspace(), content=_RECORD)
    for number, row in enumerate(text.split("\n"), 1):
        if not (filled := row.rstrip(" \t,;")):
            continue
        if number > layout.top and (filled[0] in "-0123456789" or filled.lstrip(PADDING)[:1] in "+-−.0123456789"):
            if filled.strip(PADDING) and (len(filled) == len(row) or len(layout.names) < 2 or _several(filled)):
                lines.rows.append(filled)
                lines.numbers.append(number)
        else:
            lines.notes.append(Line(number, row))
    if len(lines.rows) < _FEWEST_ROWS:
        raise InputError("no-data", f"{path}: the record has only {len(lines.rows)} samples. {_RECORD.if_no_rows}")
    return lines


def _several(row: str) -> bool:
    return "," in row or ";" in row or len(row.split()) > 1


def _evenly(lines: Lines, time: Floats, volts: Floats) -> tuple[float, float, Floats]:
    """The start, the step and the samples. Rounded times lie about a line, and uneven ones are interpolated."""
    if (bad := ~(abs(time) < OVERFLOW**2)).any():
        raise lines.error("bad-number", lines.numbers[int(bad.argmax())], f"this is not a time. {lines.mend_row}")
    if (np.diff(time) <= 0).all():
        time, volts = time[::-1], volts[:, ::-1]
    if (back := np.diff(time) < 0).any():
        cause = "the time runs backwards here. Save one record in each file, with its rows in order."
        raise lines.error("several-sweeps", lines.numbers[int(back.argmax()) + 1], cause)
    count = np.arange(len(time))
    step, start = (float(x) for x in np.polyfit(count, time, 1))
    steps = np.diff(time)
    if not steps.all() or (abs(time - start - step * count).max() < _UNEVEN * step and steps.max() < 1.9 * step):
        return start, step * bool(steps.any()), volts
    step = max(float(np.median(steps)), float(np.ptp(time)) / MAX_POINTS)
    even = np.arange(time[0], time[-1] + step / 2, step)
    return float(time[0]), step, np.array([np.interp(even, time, each) for each in volts])
