"""Touchstone 1 and 2: S, Y or Z parameters of one or two ports.

Y and Z are normalised in version 1, and absolute in version 2. Ports with different reference impedances are both
converted to 50 Ω. Noise data are skipped. More ports, G and H parameters and mixed-mode data are refused.
"""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from loopbench.arrays import Complexes
from loopbench.errors import Notice
from loopbench.formats.lines import PADDING, Line, Lines, uncomment
from loopbench.formats.samples import FREQUENCY_UNITS, RawSweep
from loopbench.formats.table import Table, check_stray_text, find_separator, split_cells

_SUFFIX = re.compile(r"\.(?:[syz][0-9]+p|ts)$", re.IGNORECASE)
_KEYWORD = re.compile(r"\[([^\]]*)\]([^!]*)")
_CHOICES = {"unit": tuple(FREQUENCY_UNITS), "parameter": ("s", "y", "z", "g", "h"), "form": ("ri", "ma", "db")}
_ONE_PORT_WIDTH, _NOISE_WIDTH, _TRIANGLE_WIDTH, _TWO_PORT_WIDTH = 3, 5, 7, 9  # The values in each kind of row.
_EXAMPLE = "It should read like '# MHz S RI R 50'."

Keywords = dict[str, Line]


@dataclass(frozen=True)
class _Options:
    """The option line, with the defaults of the specification."""

    unit: str = "ghz"
    parameter: str = "s"
    form: str = "ma"
    reference: tuple[float, ...] = (50.0,)


def is_touchstone(lines: Lines) -> bool:
    return bool(_option_lines(lines)) or "version" in _keywords(lines)


def read_touchstone(lines: Lines) -> RawSweep:
    keywords = _keywords(lines)
    options, warnings = _read_options(lines)
    lines, reference = _network_data(lines, keywords, options)
    warnings += check_stray_text(lines, [note for note in lines.notes if not note.text.lstrip(PADDING).startswith("[")])
    separator = find_separator(lines.rows[0])
    separator = None if separator == "\t" else separator
    table = Table(_whole_points(lines, separator), separator)
    order = _entry_order(table, keywords)
    warnings += table.check_ending()
    _check_count(table.lines, keywords)

    first, second = (np.column_stack([table.real(i) for i in range(start, table.width, 2)]) for start in (1, 2))
    if options.form == "ri":
        values = first + 1j * second
    else:
        values = (10 ** (first / 20) if options.form == "db" else first) * np.exp(1j * np.radians(second))
    if options.form == "ma" and (first < 0).any():
        cause = "a negative magnitude, so the data are not in the MA form. Correct the option line to RI or DB."
        raise lines.error("bad-option-line", table.lines.numbers[int((first < 0).any(axis=1).argmax())], cause)
    ports = math.isqrt(len(order))
    if len(reference) not in (1, ports):
        raise lines.error(
            "bad-reference",
            lines.numbers[0],
            f"{len(reference)} reference impedances for {ports} port(s). Give one for each.",
        )
    z0 = np.broadcast_to(reference, ports)
    matrix = values[:, order].reshape(-1, ports, ports)
    if options.parameter != "s":
        if "version" in keywords and not keywords["version"].text.startswith("1"):  # version 1 is normalised already
            scale = np.sqrt(np.outer(z0, z0))
            matrix = matrix / scale if options.parameter == "z" else matrix * scale
        matrix = _reflect(matrix) if options.parameter == "z" else -_reflect(matrix)
    comments = [uncomment(note.text) for note in lines.notes if note.text.lstrip(PADDING).startswith("!")]
    if any(comment.lower().startswith("port impedance") for comment in comments):
        message = f"Port impedances in comments were ignored in favour of {z0[0]:g} Ω. Export the data renormalised."
        warnings.append(Notice("port-impedance-ignored", message))
    f = table.real(0) * FREQUENCY_UNITS[options.unit]
    return RawSweep(f, matrix, z0, "\n".join(comments), warnings, table.lines.numbers)


def _reflect(z: Complexes) -> Complexes:
    """S = (z + 1)⁻¹(z − 1) = 1 − 2(z + 1)⁻¹ for a normalised z. Written out, so that a singular point is only NaN."""
    if z.shape[1] == 1:
        return np.asarray((z - 1) / (z + 1))
    a, b, c, d = (z + np.eye(2)).reshape(-1, 4).T
    inverse = np.stack([d, -b, -c, a], axis=1) / (a * d - b * c)[:, None]
    return np.asarray(np.eye(2) - 2 * inverse.reshape(-1, 2, 2))


def _words(text: str) -> list[str]:
    """The words of an option or keyword line, which a spreadsheet may have quoted or spread over cells."""
    text = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text.partition("!")[0].lower())
    return re.sub(r"[#,;\"=]|ohms?\b|(?<=\br)(?=[0-9])", " ", text).split()


def _option_lines(lines: Lines) -> list[Line]:
    """The lines that start with # and are not plainly comments, as they are in many CSV exports."""
    named = bool(_SUFFIX.search(lines.path))
    known = {word for words in _CHOICES.values() for word in words} | {"r"}
    found, bare = [], []
    for note in lines.notes:
        if note.text.lstrip(PADDING).startswith("#"):
            words = [word for word in _words(note.text) if not word[0].isdigit()]
            count = sum(word in known for word in words)
            if not words:
                bare.append(note)
            elif (count == len(words) and (named or count > 1)) or (named and count >= 2 and "x" not in words):
                found.append(note)
    return found or (bare if named and len(bare) == sum("#" in note.text for note in lines.notes) else [])


def _read_options(lines: Lines) -> tuple[_Options, list[Notice]]:
    found = _option_lines(lines)
    if not found:
        raise lines.error("bad-option-line", lines.numbers[0], f"no option line before the data. {_EXAMPLE}")
    options = _parse_options(lines, found[0])
    for line in found[1:]:
        if _parse_options(lines, line) != options:
            cause = f"this option line contradicts line {found[0].number}. Save each sweep in its own file."
            raise lines.error("bad-option-line", line.number, cause)
    if options.parameter in "gh":
        raise lines.error("unsupported-parameter", found[0].number, "hybrid parameters. Export S, Y or Z parameters.")
    words = set(_words(found[0].text))
    defaults = [default for key, default in (("unit", "GHz"), ("form", "MA")) if words.isdisjoint(_CHOICES[key])]
    message = f"The option line is incomplete, so Touchstone's default applies: {' and '.join(defaults)}. {_EXAMPLE}"
    return options, [Notice("assumed-options", message)] if defaults else []


def _parse_options(lines: Lines, line: Line) -> _Options:
    words = _words(line.text)
    chosen: dict[str, str] = {}
    reference = _Options.reference
    while words:
        word = words.pop(0)
        if word == "r":
            count = next((i for i, following in enumerate(words) if following[0].isalpha()), len(words))
            reference, words = _impedances(lines, line.number, words[:count]), words[count:]
            continue
        key = next((key for key, choices in _CHOICES.items() if word in choices), None)
        if key is None or chosen.setdefault(key, word) != word:
            raise lines.error(
                "bad-option-line", line.number, f"{word!r:.30} does not fit in the option line. {_EXAMPLE}"
            )
    return _Options(**chosen, reference=reference)


def _impedances(lines: Lines, number: int, words: list[str]) -> tuple[float, ...]:
    try:
        values = tuple(float(word) for word in words)
    except ValueError:
        values = ()
    if not values or not all(0 < value < math.inf for value in values):
        raise lines.error("bad-reference", number, "the reference impedance must be a positive number, such as 50.")
    return values


def _keywords(lines: Lines) -> Keywords:
    """Version 2 keywords in lower case, each with its argument."""
    matches = ((note.number, _KEYWORD.match(note.text.lstrip(PADDING))) for note in lines.notes)
    return {" ".join(m[1].lower().split()): Line(number, m[2].strip(PADDING).lower()) for number, m in matches if m}


def _network_data(lines: Lines, keywords: Keywords, options: _Options) -> tuple[Lines, tuple[float, ...]]:
    """The rows between [Network Data] and the noise data or [End], and the reference impedances."""
    if "mixed-mode order" in keywords:
        cause = "mixed-mode parameters. Export single-ended ones."
        raise lines.error("unsupported-parameter", keywords["mixed-mode order"].number, cause)
    if not keywords:
        return lines, options.reference
    start = keywords["network data"].number if "network data" in keywords else 0
    stop = min((keywords[key].number for key in ("noise data", "end") if key in keywords), default=math.inf)
    rows = dict(zip(lines.numbers, lines.rows, strict=True))
    reference = options.reference
    if line := keywords.get("reference"):  # its values may run on over the next lines
        end = min((other.number for other in keywords.values() if other.number > line.number), default=0)
        texts = rows | {note.number: note.text for note in lines.notes if "#" not in note.text}
        text = " ".join(texts.get(number, "").partition("!")[0] for number in range(line.number + 1, end) if start)
        reference = _impedances(lines, line.number, _words(f"{line.text} {text}"))
    numbers = [number for number in lines.numbers if start < number < stop]
    if not numbers:
        raise lines.error("no-data", start or lines.numbers[0], "no rows follow [Network Data]. Save the sweep again.")
    before = "version" in keywords and lines.numbers[0] < keywords["version"].number
    after = "end" in keywords and lines.numbers[-1] > keywords["end"].number
    if before or after:
        raise lines.error("bad-row", numbers[0], "there are data outside this sweep. Save each sweep in its own file.")
    return replace(lines, rows=[rows[number] for number in numbers], numbers=numbers), reference


def _whole_points(lines: Lines, separator: str | None) -> Lines:
    """One row a point: wrapped rows are joined, and the noise rows that may follow a two-port are dropped."""
    widths = [len(split_cells(row, separator)) for row in (*lines.rows[:2], lines.rows[-1])]
    first, second, last = widths[0], widths[1], widths[-1]
    # A row that continues a point has no frequency, so it holds whole pairs. But 2 values after 3 are a damaged row.
    wrapped = len(lines.rows) > 2 and second % 2 == 0 and first + second > _ONE_PORT_WIDTH + 2 and last != first
    if not wrapped and (first, last) != (_TWO_PORT_WIDTH, _NOISE_WIDTH):
        return lines
    points: list[list[str]] = []
    numbers = []
    for number, row in zip(lines.numbers, lines.rows, strict=True):
        cells = split_cells(row, separator)
        if wrapped and points and len(cells) % 2 == 0:
            points[-1] += cells
        elif not wrapped and points and len(cells) == _NOISE_WIDTH and _steps_back(points[-1][0], cells[0]):
            break
        else:
            points.append(cells)
            numbers.append(number)
    if not wrapped and len(points) > 1 and _steps_back(points[0][0], points[-1][0]):
        return lines  # a descending sweep, whose short last row is cut off and not noise data
    return replace(lines, rows=[(separator or " ").join(cells) for cells in points], numbers=numbers)


def _steps_back(previous: str, following: str) -> bool:
    try:
        return float(following.replace(",", ".")) <= float(previous.replace(",", "."))
    except ValueError:
        return False


def _entry_order(table: Table, keywords: Keywords) -> list[int]:
    """For S11, S12, S21 and S22 in turn, which pair of a row holds it. The row's width counts, not the file's name."""
    lines = table.lines
    argument = {key: line.text for key, line in keywords.items()}
    declared = argument.get("number of ports")
    if table.width == _ONE_PORT_WIDTH and declared in (None, "1"):
        return [0]
    if table.width == _TRIANGLE_WIDTH and declared == "2" and argument.get("matrix format") in ("lower", "upper"):
        return [0, 1, 1, 2]
    if table.width == _TWO_PORT_WIDTH and declared in (None, "2"):
        order = argument.get("two-port data order", "21_12")
        if order not in ("12_21", "21_12"):
            raise lines.error(
                "bad-keyword",
                keywords["two-port data order"].number,
                "the order must be 12_21 or 21_12. Correct the line.",
            )
        return [0, 1, 2, 3] if order == "12_21" else [0, 2, 1, 3]
    stated = f" and [Number of Ports] is {declared!r:.20}" if declared else ""
    raise lines.error(
        "port-count",
        lines.numbers[0],
        f"a point has {table.width} values{stated}; one port takes 3 and two ports take 9. "
        "Export the sweep, with its phase, as .s1p or .s2p.",
    )


def _check_count(lines: Lines, keywords: Keywords) -> None:
    line = keywords.get("number of frequencies")
    if line and line.text.lstrip("0") != str(len(lines.rows)):
        raise lines.error(
            "cut-off",
            lines.numbers[-1],
            f"the data end after {len(lines.rows)} points, but line {line.number} declares {line.text:.20}. "
            "Copy the file again, or correct [Number of Frequencies].",
        )
