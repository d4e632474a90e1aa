"""Reading numbers out of text that may be corrupt."""

import re

import numpy as np

from loopbench.arrays import Floats
from loopbench.drivers.link import Glitch

NUMBER = r"[-+]?[0-9]{1,12}(?:\.[0-9]{1,20})?(?:[eE][-+]?[0-9]{1,2})?"


def lines_of(data: bytes) -> list[str]:
    """The lines that are not blank, with a question mark for each byte that is not printable."""
    lines = (re.sub(rb"[^ -~]", b"?", line.strip()).decode() for line in data.splitlines())
    return [line for line in lines if line]


def table(lines: list[str], columns: int, separator: str = " +", number: str = NUMBER) -> Floats:
    for line in lines:
        if not re.fullmatch(separator.join([number] * columns), line):
            raise Glitch(f"it sent {line[:60]!r} in place of data")
    return np.array([re.split(separator, line) for line in lines], dtype=float).reshape(-1, columns)


def require_count(found: int, expected: int) -> None:
    if found != expected:
        raise Glitch(f"it sent {found} points in place of {expected}")
