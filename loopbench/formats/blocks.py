"""Exports that give each trace as a block of rows, under the settings that say what it is."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Floats
from loopbench.errors import Notice
from loopbench.formats.lines import Line, Lines, is_comment
from loopbench.formats.table import Table, find_separator


class Block(NamedTuple):
    """`above` is the text between this block and the one before it."""

    above: list[Line]
    table: Table

    @property
    def line(self) -> int:
        return self.table.lines.numbers[0]


def blocks(lines: Lines) -> Iterator[Block]:
    notes = [note for note in lines.notes if not is_comment(note.text)]
    places = np.searchsorted([note.number for note in notes], lines.numbers)
    taken = 0
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(places)) + 1), len(places)]):
        part = replace(lines, rows=lines.rows[start:stop], numbers=lines.numbers[start:stop])
        yield Block(notes[taken : places[start]], Table(part, find_separator(part.rows[0])))
        taken = places[start]


def shared_frequencies(used: list[Block]) -> tuple[Floats, list[Notice]]:
    """The first column, which must be the same in each block, and any doubt that the last block is whole."""
    first, last = used[0].table, used[-1].table
    lines, f = first.lines, first.real(0)
    for block in used[1:]:
        other = block.table.real(0)
        if len(other) < len(f) and np.array_equal(other, f[: len(other)]):
            cause = f"this trace ends after {len(other)} of its {len(f)} points. Copy or save the file again."
            raise lines.error("cut-off", block.table.lines.numbers[-1], cause)
        if not np.array_equal(other, f):
            cause = "the traces have different frequencies. Export one trace at a time."
            raise lines.error("several-sweeps", block.line, cause)
    return f, last.check_ending()
