"""One page to print or post: a loop's drawing, its bands, its plots, how it was measured, and how well it is known.

The blocks above and below take the room that they need, within limits. The charts share what is left.
"""

import math
from collections.abc import Sequence
from itertools import product

from loopbench.errors import InputError, require_type
from loopbench.formats.kinds import SHEET
from loopbench.report import sheet_text
from loopbench.report.chart import BLUE, INK, RED
from loopbench.report.drawing import drawing
from loopbench.report.given import Outcomes, outcomes_in
from loopbench.report.lettering import Type
from loopbench.report.paper import HEIGHT, WIDTH, Box, Paper
from loopbench.report.shapes import FAINT, QUIET
from loopbench.report.sheet_charts import Group, chart_groups
from loopbench.report.sheet_subject import Subject
from loopbench.report.sheet_text import Column

_MARGIN = 32
_INSIDE = WIDTH - 2 * _MARGIN
_GAP = 9
_TITLES = (Type(20, bold=True), Type(16, bold=True), Type(12, bold=True))
_HEADING, _STAMP, _FIGURE = Type(9, BLUE, bold=True), Type(8.5, RED, bold=True), Type(9.5, bold=True)
_BODY, _LABEL, _SMALL, _PRINT = Type(7.3), Type(7.3, QUIET), Type(6.6), Type(6.3, QUIET)
_HEADING_HEIGHT, _ROW, _FIGURE_ROW, _CELL_GAP, _WIDEST_NAME = 15, 11.5, 27, 9, 92
_DRAWING_WIDTH, _LABEL_WIDTH = 255, 52
_FIGURES_IN_A_ROW, _MOST_FIGURES = 4, 16
_MOST_IN_A_ROW, _MOST_WITH_LEGENDS = 6, 4
_WIDER = 1.15  # A chart reads best when it is about this much wider than it is high.
_LOWEST_CHART, _HIGHEST_CHART, _LEGEND_ROOM = 62, 200, 18
_FEWEST_LINES, _MOST_LINES = 4, 14  # Of warnings and notes.
_PALE_BLUE, _PALE_RED = "#f0f5fa", "#fdecea"


def sheet_bytes(results: Outcomes, format: str = "png", *, title: str | None = None) -> bytes:
    """One page, as "png" or "pdf", of results or of a logbook's first loop. `title` is the loop's name."""
    if f".{format}" not in SHEET.endings:
        raise InputError("bad-output", f"A sheet is png or pdf, not {format!r}.")
    return sheet(results, title).content(format)


def sheet(results: Outcomes, title: str | None = None) -> Paper:
    require_type("title", title, str | None, "the loop's name, as text")
    outcomes = outcomes_in(results)
    subject, paper = Subject(results if isinstance(results, list) else outcomes), Paper()
    groups = chart_groups(subject)
    top = _head(paper, subject, (title or "").strip() or sheet_text.name_of(subject))
    top = _loop_and_method(paper, subject, top, 118 if len(subject.rows) > 8 else 148) + _GAP
    top = (_table if len(subject.rows) > 1 else _figures)(paper, sheet_text.columns(subject), top) + _GAP
    bottom = _foot(paper, subject) - _GAP

    fewest = [_fewest_rows(group) for group in groups]
    spare = (_each(groups, fewest, bottom - top) - _LOWEST_CHART) * sum(fewest) if groups else bottom - top
    remarks = _remarks(subject, min(max(int(0.5 * spare / _SMALL.leading), _FEWEST_LINES), _MOST_LINES))
    bottom -= _HEADING_HEIGHT + max(map(len, remarks.values())) * _SMALL.leading if remarks else 0
    top = _charts(paper, groups, top, bottom - top)
    for place, (heading, said) in enumerate(remarks.items()):
        x = _MARGIN + place * (_INSIDE + _GAP) * 0.62
        paper.lines(x, _heading(paper, x, top, heading), said, _SMALL)
    return paper


def _head(paper: Paper, subject: Subject, title: str) -> float:
    kind = next((each for each in _TITLES if each.width(title) <= _INSIDE), _TITLES[-1])
    top = paper.lines(_MARGIN, _MARGIN - 4, kind.wrapped(title, _INSIDE, 2), kind) + 2
    paper.rule(_MARGIN, top, _INSIDE, BLUE, 1.5)
    if stamp := sheet_text.stamp(subject):
        paper.shade(Box(_MARGIN, top, _INSIDE, 17), _PALE_RED)
        paper.write(WIDTH / 2, top + 12, stamp, _STAMP, "center")
        top += 17
    return top + _GAP


def _heading(paper: Paper, x: float, top: float, heading: str, caption: str = "") -> float:
    paper.write(x, top + _HEADING.size, heading, _HEADING)
    after = x + _HEADING.width(heading) + _GAP
    lines = _PRINT.wrapped(caption, WIDTH - _MARGIN - after, 2)
    paper.lines(after, top + _HEADING.size - _PRINT.size - 0.6 * _PRINT.leading * (len(lines) > 1), lines, _PRINT)
    return top + _HEADING_HEIGHT


def _loop_and_method(paper: Paper, subject: Subject, top: float, height: float) -> float:
    """The drawing, and beside it how the loop was measured. With no size there is nothing to draw."""
    drawn = drawing(subject.described, tuned=subject.tuned)
    said, x = sheet_text.method(subject), _MARGIN
    if drawn.to_scale:
        paper.drawing(Box(x, top, _DRAWING_WIDTH, height), drawn)
        x += _DRAWING_WIDTH + 2 * _GAP
    else:
        said.insert(0, ("Size", sheet_text.without_a_drawing(subject)))
    y = _heading(paper, x, top, "How it was calculated" if subject.predicted else "How it was measured")
    width, room = WIDTH - _MARGIN - x - _LABEL_WIDTH, int((top + height - y - 1.5 * len(said)) / _BODY.leading)
    for (label, _), lines in zip(said, _shared([text for _, text in said], _BODY, width, room), strict=True):
        paper.lines(x, y, [label], _LABEL)
        y = paper.lines(x + _LABEL_WIDTH, y, lines, _BODY) + 1.5
    return max(y, top + height * drawn.to_scale)


def _shared(texts: Sequence[str], kind: Type, width: float, room: int) -> list[list[str]]:
    """Each text's lines. The longest are cut short until all fit in so many lines, or each has only one."""
    counts = [len(kind.wrapped(each, width, room + 1)) for each in texts]
    while sum(counts) > room and max(counts) > 1:
        counts[max(reversed(range(len(counts))), key=counts.__getitem__)] -= 1
    return [kind.wrapped(_sentences(each, kind, width, n), width, n) for each, n in zip(texts, counts, strict=True)]


def _sentences(text: str, kind: Type, width: float, lines: int) -> str:
    """As many whole sentences as fit, with an ellipsis for the rest. The first is kept in any case."""
    while len(kind.wrapped(text, width, lines + 1)) > lines and ". " in text.removesuffix(". …"):
        text = text.removesuffix(". …").rpartition(". ")[0] + ". …"
    return text


def _table(paper: Paper, columns: list[Column], top: float) -> float:
    """As many of the most telling columns as fit, each under a heading of two lines."""

    def width(column: Column) -> float:
        words = column.heading.split()
        halves = ((" ".join(words[:at]), " ".join(words[at:])) for at in range(len(words)))
        heading = min(max(map(_LABEL.width, pair)) for pair in halves)
        return max(heading + 0.1, *map(_BODY.width, column.cells)) + _CELL_GAP

    columns[0] = columns[0]._replace(cells=[_BODY.cut(each, _WIDEST_NAME) for each in columns[0].cells])
    kept, spare = list[Column](), float(_INSIDE)
    for column in sorted(columns, key=lambda each: each.rank):
        if width(column) <= spare:
            kept.append(column)
            spare -= width(column)
    first, count = top + 2 * _LABEL.leading + 3, len(columns[0].cells)
    for row in range(0, count, 2):
        paper.shade(Box(_MARGIN, first + row * _ROW, _INSIDE, _ROW), _PALE_BLUE)
    x = _MARGIN + _CELL_GAP / 2
    for column in (each for each in columns if each in kept):
        room = width(column) + spare / len(kept)
        heading = _LABEL.wrapped(column.heading, room - _CELL_GAP, 2)
        paper.lines(x, top + (2 - len(heading)) * _LABEL.leading, heading, _LABEL)
        for row, cell in enumerate(column.cells):
            paper.write(x, first + row * _ROW + 8.4, cell or "–", _BODY)
        x += room
    paper.rule(_MARGIN, first, _INSIDE, INK)
    paper.rule(_MARGIN, first + count * _ROW, _INSIDE, FAINT)
    return first + count * _ROW


def _figures(paper: Paper, columns: list[Column], top: float) -> float:
    """One band's numbers, each under its name."""
    kept = sorted((each for each in columns if each.heading != sheet_text.BAND), key=lambda each: each.rank)[
        :_MOST_FIGURES
    ]
    height, width = _FIGURE_ROW * math.ceil(len(kept) / _FIGURES_IN_A_ROW) + 6, _INSIDE / _FIGURES_IN_A_ROW
    paper.shade(Box(_MARGIN, top, _INSIDE, height), _PALE_BLUE)
    for place, (heading, (cell,), _) in enumerate(each for each in columns if each in kept):
        row, column = divmod(place, _FIGURES_IN_A_ROW)
        x, y = _MARGIN + 7 + column * width, top + 5 + row * _FIGURE_ROW
        kind = _FIGURE._replace(size=_FIGURE.size * min((width - 10) / _FIGURE.width(cell), 1))
        paper.lines(x, paper.lines(x, y, [_LABEL.cut(heading, width - 10)], _LABEL), [cell], kind)
    return top + height


def _foot(paper: Paper, subject: Subject) -> float:
    lines = _PRINT.wrapped(sheet_text.small_print(subject), _INSIDE, 7)
    top = HEIGHT - _MARGIN + 4 - len(lines) * _PRINT.leading
    paper.rule(_MARGIN, top - 3, _INSIDE, FAINT)
    paper.lines(_MARGIN, top, lines, _PRINT)
    return top


def _remarks(subject: Subject, room: int) -> dict[str, list[str]]:
    """The lines of the warnings and of the notes, which stand side by side. What has no room is counted."""
    found = {"Warnings": sheet_text.warnings(subject), "Notes": sheet_text.notes(subject)}
    found = {heading: said for heading, said in found.items() if said}
    shares = (0.62, 0.38) if len(found) > 1 else (1.0,)
    remarks = {}
    for (heading, said), share in zip(found.items(), shares, strict=False):
        width = share * (_INSIDE + _GAP) - _GAP - _SMALL.width("   ")
        wanted = [min(len(_SMALL.wrapped(each, width, 3)), 2) for each in said[:room]]
        count = len(said)
        if len(said) > room or sum(wanted) > room:  # Each that is shown keeps two lines, so that it can be understood.
            count = max(at for at in range(1, room) if sum(wanted[:at]) < room and at < len(said))
        more = [f"And {len(said) - count} more, for which this page has no room."]
        texts = _shared(said[:count], _SMALL, width, room - (count < len(said)))
        lines = [("   " if row else "• ") + line for text in texts for row, line in enumerate(text)]
        remarks[heading] = lines + more * (count < len(said))
    return remarks


def _rows(groups: Sequence[Group], room: float) -> list[int]:
    """How many rows each group of charts takes, so that the worst placed chart has the most room."""

    def least(rows: tuple[int, ...]) -> float:
        places = max(_places(group, count) for group, count in zip(groups, rows, strict=True))
        return min(_INSIDE / places, _WIDER * min(_each(groups, rows, room), _HIGHEST_CHART))

    choices = (range(_fewest_rows(group), (len(group.charts) + 1) // 2 + 1) for group in groups)
    return list(max(product(*choices), key=least)) if groups else []


def _fewest_rows(group: Group) -> int:
    return math.ceil(len(group.charts) / (_MOST_WITH_LEGENDS if _legends(group) else _MOST_IN_A_ROW))


def _places(group: Group, rows: int) -> int:
    return max(math.ceil(len(group.charts) / rows), min(len(group.charts), 2))


def _legends(group: Group) -> float:
    """The height that a row of these charts needs for legends."""
    return _LEGEND_ROOM * any(chart.legend for chart in group.charts)


def _each(groups: Sequence[Group], rows: Sequence[int], room: float) -> float:
    """The height that is left for each row of charts, without its legends."""
    taken = sum(_HEADING_HEIGHT + 2 + count * _legends(group) for group, count in zip(groups, rows, strict=True))
    return (room - taken) / max(sum(rows), 1)


def _charts(paper: Paper, groups: Sequence[Group], top: float, room: float) -> float:
    rows = _rows(groups, room)
    for group, count in zip(groups, rows, strict=True):
        top = _heading(paper, _MARGIN, top, group.heading, group.caption)
        height, places = min(_each(groups, rows, room), _HIGHEST_CHART) + _legends(group), _places(group, count)
        for first in range(0, len(group.charts), places):
            row = group.charts[first : first + places]
            paper.charts(Box(_MARGIN, top, _INSIDE, height), row, places if places > 2 else len(row))
            top += height
        top += 2
    return top
