"""Columns and lists that fit a terminal. Everything goes to Rich as `Text`, which is never read as markup."""

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from loopbench.report.text import printable

GAP = 2
_WIDEST_NAME = 24
_FEWEST_COLUMNS = 4  # These are shown even if their cells must wrap.


class Printer:
    def __init__(self, width: int, encoding: str) -> None:
        self.width = width
        self.encoding = encoding

    def text(self, words: str, style: str = "") -> Text:
        return Text(printable(words, self.encoding), style, overflow="fold")

    def topics(self, lines: Sequence[tuple[str, str]], style: str = "") -> Iterator[RenderableType]:
        """Labels with their texts beside them. A label that repeats is written once."""
        grid = new_grid(2)
        grid.columns[0].no_wrap = True
        labels = ["", *(label for label, _ in lines)]
        for before, (label, words) in zip(labels, lines, strict=False):
            grid.add_row(self.text("" if label == before else f"  {label}"), self.text(words, style))
        if lines:
            yield from (Text(), grid)

    def columns(self, every: dict[str, list[str]], fewest: int = _FEWEST_COLUMNS) -> Table:
        tight = {heading: [cell.replace(" ± ", "±") for cell in cells] for heading, cells in every.items()}
        columns = max(self.fitting(every, _FEWEST_COLUMNS), self.fitting(tight, fewest), key=len)
        grid = new_grid(len(columns))
        grid.columns[0].max_width = _WIDEST_NAME
        grid.add_row(*(self.text(heading, "bold") for heading in columns))
        for cells in zip(*columns.values(), strict=True):
            grid.add_row(*map(self.text, cells))
        return grid

    def fitting(self, columns: dict[str, list[str]], fewest: int) -> dict[str, list[str]]:
        """The columns that there is room for, and never fewer than `fewest`."""
        kept: dict[str, list[str]] = {}
        room = self.width + GAP
        for heading, cells in columns.items():
            widest = max(cell_len(printable(cell, self.encoding)) for cell in (heading, *cells))
            needed = GAP + (widest if kept else min(widest, _WIDEST_NAME))
            if needed <= room or len(kept) < fewest:
                kept[heading] = cells
                room -= needed
        return kept

    def listing(self, heading: str, items: Iterable[str]) -> Iterator[RenderableType]:
        grid = new_grid(2, gap=1)
        for item in items:
            grid.add_row(Text("  -"), self.text(item))
        if grid.row_count:
            yield from (Text(), self.text(heading, "bold"), grid)


def new_grid(columns: int, gap: int = GAP) -> Table:
    grid = Table.grid(padding=(0, gap, 0, 0))
    for _ in range(columns):
        grid.add_column(overflow="fold")
    return grid
