"""The text file of the 4294A impedance analyser: traces A and B, which hold the pair of quantities that it names.

It reads Z or Y in any complete form, and L or C with R, G, Q or D. Other pairs need the file's data array. Memory and
compensation data are skipped, and sweeps of level or bias are refused.
"""

import re

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.formats.blocks import Block, blocks, shared_frequencies
from loopbench.formats.entries import sweep_of
from loopbench.formats.lines import PADDING, Lines
from loopbench.formats.samples import RawSweep

_SYMBOLS = {
    "impedance real imag": "r x",
    "admittance real imag": "g b",
    "impedance mag": "z",
    "admittance mag": "y",
    "series inductance": "ls",
    "series capacitance": "cs",
    "series resistance": "rs",
    "parallel inductance": "lp",
    "parallel capacitance": "cp",
    "parallel resistance": "rp",
    "conductance": "g",
    "dissipation factor": "d",
    "theta": "phase",
}
_COLUMN = re.compile(r"(?:[a-z]+\[[^\]]*\]|(?:data|memory)(?: trace)?) (?:real|imag)")
_ADVICE = "Measure |Z| and its angle, or R and X, against frequency, and save both traces."


def is_4294a(lines: Lines) -> bool:
    above = (line.text.lstrip(PADDING) for line in lines.preamble)
    return any(re.match(r"4294A\W+REV", text, re.IGNORECASE) for text in above)


def read_4294a(lines: Lines) -> RawSweep:
    comments = "\n".join(line.text.strip(PADDING) for line in lines.preamble)
    columns: dict[str, Complexes] = {}
    used = []
    for block in blocks(lines):
        if found := _columns(block):
            if repeated := (found.keys() & columns.keys()) - {"data"}:
                cause = f"a second trace {min(repeated).upper()}. Save each sweep in its own file."
                raise lines.error("several-sweeps", block.line, cause)
            columns |= found
            used.append(block)
    if not used:
        raise lines.error("no-data", lines.numbers[0], f"holds only memory or compensation data. {_ADVICE}")
    f, warnings = shared_frequencies(used)
    stated = re.search(r"MEASURE\s+PARAMETER:(.*)", comments, re.IGNORECASE)
    parameter = stated[1].strip(PADDING) if stated else ""
    z = _impedance(_symbols(parameter), 2 * np.pi * f, columns)
    if z is None and (z := columns.get("data")) is None:
        if "b" not in columns:
            raise lines.error("cut-off", lines.numbers[-1], f"the file ends without trace B. {_ADVICE}")
        cause = f"the traces, {parameter!r:.60}, do not give the whole impedance. {_ADVICE}"
        raise lines.error("unsupported-parameter", used[0].line, cause)
    sweep = sweep_of(lines.path, f, {"s11": (z - 50) / (z + 50)}, comments)
    sweep.warnings.extend(warnings)
    return sweep


def _columns(block: Block) -> dict[str, Complexes]:
    """The block's trace as "a" or "b", and as "data" the impedance from which the analyser worked it out."""
    table, header = block.table, block.above[-1]
    text = " ".join(header.text.strip(PADDING).lower().split())
    names = _COLUMN.findall(text)
    if len(names) + 1 != table.width:
        cause = f"{header.text.strip()!r:.50} does not name the columns below it. Save the sweep again."
        raise table.lines.error("bad-row", header.number, cause)
    if not text.startswith("freq"):
        raise table.lines.error("not-a-sweep", header.number, f"a sweep of the level or the bias. {_ADVICE}")
    trace = re.search(r"trace:\s*([ab])\b", " ".join(line.text for line in block.above).lower())
    wanted = {"data": "data"} | ({trace[1]: "data trace"} if trace else {})
    return {
        key: table.real(names.index(f"{name} real") + 1) + 1j * table.real(names.index(f"{name} imag") + 1)
        for key, name in wanted.items()
        if {f"{name} real", f"{name} imag"} <= set(names)
    }


def _symbols(parameter: str) -> list[str]:
    text = " ".join(re.findall(r"[a-z]+", parameter.lower().replace("θ", " phase")))
    for words, symbol in _SYMBOLS.items():
        text = text.replace(words, symbol)
    return text.split()


def _impedance(symbols: list[str], w: Floats, columns: dict[str, Complexes]) -> Complexes | None:
    if symbols[:1] == ["complex"]:
        return columns.get("a")
    if len(symbols) < 2 or not {"a", "b"} <= columns.keys():
        return None
    (first, second, *rest), a, b = symbols, columns["a"].real, columns["b"].real
    # Each is an impedance, or an admittance if the first quantity is one or belongs to the parallel circuit.
    if first in ("z", "y") and second == "phase":
        value = a * np.exp(1j * (b if "rad" in rest else np.radians(b)))
    elif (first, second) in (("r", "x"), ("g", "b")):
        value = a + 1j * b
    elif first in ("ls", "cs", "lp", "cp"):
        stored = w * a if first in ("ls", "cp") else -1 / (w * a)
        direct = {"rs": b} if first.endswith("s") else {"g": b, "rp": 1 / b}
        lost = (direct | {"q": abs(stored / b), "d": abs(stored * b)}).get(second)
        if lost is None:
            return None
        value = lost + 1j * stored
    else:
        return None
    return np.asarray(1 / value if first in ("y", "g", "lp", "cp") else value)
