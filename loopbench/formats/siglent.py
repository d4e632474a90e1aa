"""The CSV of Siglent's SVA and SSA analysers, whose columns are explained by the settings above each trace.

It reads any Smith or polar format, and a magnitude or SWR with or without a trace of the phase. A phase or a group
delay alone is refused.
"""

import re

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.formats.blocks import Block, blocks, shared_frequencies
from loopbench.formats.entries import Trace, sweep_of
from loopbench.formats.headers import entries_named, stated_reference
from loopbench.formats.lines import PADDING, Lines, is_comment
from loopbench.formats.samples import RawSweep

# The letters of a format's name, after any "Smith" or "Polar", and what its columns hold.
_FORMATS = {
    "logmag": ("db",),
    "linmag": ("magnitude",),
    "swr": ("swr",),
    "vswr": ("swr",),
    "phase": ("phase",),
    "expandphase": ("phase",),
    "real": ("real",),
    "imag": ("imaginary",),
    "linphase": ("magnitude", "phase"),
    "logphase": ("db", "phase"),
    "realimag": ("real", "imaginary"),
    "rjx": ("r", "x"),
    "gjb": ("g", "b"),
}
_ADVICE = "Save the sweep as Touchstone (.s1p), or as CSV with the format set to Smith, R+jX."


def is_siglent(lines: Lines) -> bool:
    above = [_letters(line.text) for line in lines.preamble if not is_comment(line.text)]
    return any("formatteddata" in text for text in above[-1:]) and any(text.startswith("meastype") for text in above)


def read_siglent(lines: Lines) -> RawSweep:
    comments = "\n".join(line.text.strip(PADDING) for line in lines.preamble)
    z0 = stated_reference(comments)
    found: dict[str, dict[str, Floats]] = {}
    used = list(blocks(lines))
    described = [_described(block) for block in used]
    f, warnings = shared_frequencies(used)
    for block, (entry, names) in zip(used, described, strict=True):
        for index, name in enumerate(names, 1):
            values = block.table.real(index)
            if not np.array_equal(found.setdefault(entry, {}).setdefault(name, values), values, equal_nan=True):
                cause = f"a second, different trace of {entry.upper()}. Export one trace at a time."
                raise lines.error("several-sweeps", block.line, cause)
    traces = {entry: trace for entry, parts in found.items() if (trace := _trace(parts, z0)) is not None}
    if not traces:
        raise lines.error("ambiguous-columns", used[0].line, f"no trace gives the size of an S parameter. {_ADVICE}")
    sweep = sweep_of(lines.path, f, traces, comments, z0)
    sweep.warnings.extend(warnings)
    return sweep


def _letters(text: str) -> str:
    return re.sub(r"[^a-z]", "", text.lower())


def _described(block: Block) -> tuple[str, tuple[str, ...]]:
    """A trace's parameter, and what its columns hold: nothing, for a format such as group delay."""
    lines, header = block.table.lines, block.above[-1]
    if "formatteddata" not in _letters(header.text):
        cause = f"{header.text.strip()!r:.50} interrupts the data. Remove the line, or save the sweep again."
        raise lines.error("bad-row", header.number, cause)
    entries = {
        each for line in block.above if _letters(line.text).startswith("meastype") for each in entries_named(line.text)
    }
    if len(entries) != 1:
        raise lines.error("ambiguous-columns", block.line, f"'Meas Type' names no S parameter. {_ADVICE}")
    stated = next((text for line in block.above if (text := _letters(line.text)).startswith("format")), "")
    names = _FORMATS.get(re.sub(r"^format(?:smith|polar)?", "", stated), ())
    if block.table.width <= len(names):
        raise lines.error("bad-row", block.line, f"too few columns for the trace's format. {_ADVICE}")
    return entries.pop(), names


def _trace(parts: dict[str, Floats], z0: float) -> Trace | None:
    def pair(real: str, imaginary: str) -> Complexes | None:
        return parts[real] + 1j * parts[imaginary] if real in parts and imaginary in parts else None

    if (s := pair("real", "imaginary")) is not None:
        return s
    if (z := pair("r", "x")) is not None:
        return (z - z0) / (z + z0)
    if (y := pair("g", "b")) is not None:
        return (1 - y * z0) / (1 + y * z0)
    if "magnitude" in parts:
        size = parts["magnitude"]
    elif "db" in parts:
        size = 10 ** (parts["db"] / 20)
    elif "swr" in parts:
        size = 1 - 2 / (parts["swr"] + 1)
    else:
        return None
    return size * np.exp(1j * np.radians(parts["phase"])) if "phase" in parts else size
