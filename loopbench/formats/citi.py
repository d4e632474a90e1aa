"""CITIfile, as HP, Agilent and Keysight analysers and simulators write it: packages of named arrays.

It reads S of one or two ports, or Z or Y of one, from lists, segments, or several packages on the same frequencies.
Memory and raw data are used only if there is nothing else. Calibrations and a second swept variable are refused.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from loopbench.arrays import Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.entries import Trace, sweep_of
from loopbench.formats.lines import MAX_LINES, MAX_POINTS, PADDING, Lines, is_comment, too_many_points, uncomment
from loopbench.formats.samples import RawSweep
from loopbench.formats.table import Table, find_separator

_START = re.compile(r"""^[ \t"']*CITIFILE\W+A\.""", re.MULTILINE)
_HEAD = 20_000  # The first package starts within so many characters, after any comments.
_ARRAY = re.compile(r"([SZY])(?:[\[(]?([1-9])[, ]?([1-9])[\])]?)?")
_ENDS = {"BEGIN": "END", "VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END"}
_WIDTHS = {"RI": 2, "MAGANGLE": 2, "MA": 2, "DBANGLE": 2, "MAG": 1, "DB": 1}
# Packages that are read only where the file has no other, and those that hold no S parameters.
_SECOND_CHOICE, _NO_SWEEP = ("MEMORY", "RAW_DATA"), ("CAL_SET", "CAL_KIT", "DELAY_TABLE", "FORMATTED")
_ADVICE = "Save the corrected data again, as CITIfile or Touchstone."


@dataclass
class _Package:
    """`variables` and `arrays` are the words of the VAR and DATA lines. `lists` and `blocks` follow in their order."""

    line: int
    name: str = ""
    variables: list[list[str]] = field(default_factory=list)
    arrays: list[list[str]] = field(default_factory=list)
    lists: list[Lines] = field(default_factory=list)
    blocks: list[Lines] = field(default_factory=list)


def is_citi(text: str) -> bool:
    head = text[:_HEAD].upper()
    return "CITIFILE" in head and bool(_START.search(head))


def read_citi(text: str, path: str) -> RawSweep:
    if text.count("\n") > MAX_LINES:
        raise too_many_points(path)
    file = Lines(path, ends_with_newline=True)
    packages, comments = _packages(text, file)
    sweeps = [each for each in packages if each.name not in _NO_SWEEP and _named(each)]
    if not sweeps:
        held = "a calibration" if any(each.name.startswith("CAL_") for each in packages) else "no S, Z or Y array"
        raise InputError("not-a-sweep", f"{path}: this CITIfile holds {held}. {_ADVICE}")
    sweeps = [each for each in sweeps if each.name not in _SECOND_CHOICE] or sweeps
    f = _frequencies(sweeps[0], file)
    arrays: dict[tuple[str, str, str], Trace] = {}
    for package in sweeps:
        if package is not sweeps[0] and package.lists and not np.array_equal(f, _frequencies(package, file)):
            raise file.error("several-sweeps", package.line, "a package of other frequencies. Save one channel alone.")
        for index, key in _named(package).items():
            values = _values(package, index, len(f), file)
            if not np.array_equal(arrays.setdefault(key, values), values, equal_nan=True):
                cause = f"a second, different {package.arrays[index][0]:.20}. Save each sweep in its own file."
                raise file.error("several-sweeps", package.blocks[index].numbers[0], cause)
    z0 = _reference(sweeps[0], len(f), file)
    sweep = sweep_of(path, f, _traces(arrays, z0, path), "\n".join(comments), z0)
    if any(not row for _, row, _ in arrays):
        message = "An array has no port numbers and was read as a reflection. Name it, as in 'DATA S[1,1] RI'."
        sweep.warnings.append(Notice("assumed-columns", message))
    return sweep


def _packages(text: str, file: Lines) -> tuple[list[_Package], list[str]]:
    packages: list[_Package] = []
    comments = []
    block, end = file, ""
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip(PADDING)
        if end and line.upper() != end:
            if line and not is_comment(line):
                block.rows.append(raw.strip())
                block.numbers.append(number)
            continue
        keyword, *words = re.sub(r"[;\"]|,(?![0-9][\])])", " ", line.upper()).split() or [""]
        if end:
            end = ""
            if not block.rows:
                raise file.error("no-data", number, f"an empty list. {_ADVICE}")
        elif is_comment(line) or keyword in ("COMMENT", "CONSTANT"):
            comments.append(uncomment(line))
        elif keyword == "CITIFILE":
            packages.append(_Package(number))
        elif not packages:
            continue
        elif keyword in _ENDS:
            block, end = Lines(file.path, ends_with_newline=True), _ENDS[keyword]
            (packages[-1].blocks if keyword == "BEGIN" else packages[-1].lists).append(block)
        elif keyword == "NAME":
            packages[-1].name = " ".join(words)
        elif keyword in ("VAR", "DATA"):
            if len(words) < (3 if keyword == "VAR" else 2):
                raise file.error("bad-keyword", number, f"this {keyword} line is incomplete. {_ADVICE}")
            (packages[-1].variables if keyword == "VAR" else packages[-1].arrays).append(words)
    if end:
        raise file.error("cut-off", number, f"the file is cut off before its {end} line. Copy it again.")
    return packages, comments


def _named(package: _Package) -> dict[int, tuple[str, str, str]]:
    """The letter, row and column of each array that is a network parameter."""
    matches = (_ARRAY.fullmatch(words[0]) for words in package.arrays)
    return {index: (m[1], m[2] or "", m[3] or "") for index, m in enumerate(matches) if m}


def _frequencies(package: _Package, file: Lines) -> Floats:
    index = next((k for k, words in enumerate(package.variables) if words[0].startswith("FREQ")), None)
    if index is None or index >= len(package.lists):
        raise file.error("not-a-sweep", package.line, f"this package lists no frequencies. {_ADVICE}")
    if any(words[-1] != "1" for k, words in enumerate(package.variables) if k != index):
        raise file.error("several-sweeps", package.line, "a second variable is swept. Save each sweep in its own file.")
    listed, stated = package.lists[index], package.variables[index][-1]
    if listed.rows[0].lstrip(PADDING).upper().startswith("SEG"):
        f = _segments(listed)
    else:
        f = Table(replace(listed, rows=[row.strip(PADDING) for row in listed.rows]), None).real(0)
    if stated.lstrip("0") != str(len(f)):
        raise file.error(
            "cut-off", listed.numbers[-1], f"{len(f)} frequencies, but VAR declares {stated:.20}. {_ADVICE}"
        )
    return f


def _segments(listed: Lines) -> Floats:
    rows = [row.strip(PADDING)[len("SEG") :].strip(PADDING) for row in listed.rows]
    table = Table(replace(listed, rows=rows), find_separator(rows[0]))
    if table.width != 3 or not ((counts := table.real(2)) >= 1).all():
        raise listed.error("bad-row", listed.numbers[0], f"a segment needs a start, a stop and a count. {_ADVICE}")
    if counts.sum() > MAX_POINTS:
        raise too_many_points(listed.path)
    return np.concatenate(
        [np.linspace(a, b, int(n)) for a, b, n in zip(table.real(0), table.real(1), counts, strict=True)]
    )


def _values(package: _Package, index: int, points: int, file: Lines) -> Trace:
    name, form = package.arrays[index][0], package.arrays[index][-1]
    if len(package.blocks) != len(package.arrays):
        cause = f"{len(package.arrays)} arrays are declared, but {len(package.blocks)} follow. Copy the file again."
        raise file.error("cut-off", package.line, cause)
    block = package.blocks[index]
    if len(block.rows) != points:
        cause = f"{name:.20} has {len(block.rows)} values for {points} frequencies. Copy the file again."
        raise file.error("cut-off", block.numbers[-1], cause)
    table = Table(block, find_separator(block.rows[0]))
    if table.width != _WIDTHS.get(form) and (form, table.width) != ("DB", 2):
        raise file.error("bad-row", block.numbers[0], f"{table.width} values do not fit the form {form:.20}. {_ADVICE}")
    first = 10 ** (table.real(0) / 20) if form.startswith("DB") else table.real(0)
    if table.width == 1:
        return first
    return first + 1j * table.real(1) if form == "RI" else first * np.exp(1j * np.radians(table.real(1)))


def _reference(package: _Package, points: int, file: Lines) -> float:
    ports = [k for k, words in enumerate(package.arrays) if words[0].startswith("PORTZ")]
    z = np.concatenate([_values(package, k, points, file) for k in ports]) if ports else np.array([50.0])
    if (z != z[0].real).any():
        raise file.error("bad-reference", package.line, "the ports' impedances differ. Export with a 50 Ω reference.")
    return float(z[0].real)


def _traces(arrays: dict[tuple[str, str, str], Trace], z0: float, path: str) -> dict[str, Trace]:
    """Any one or two of an analyser's ports become ports 1 and 2."""
    s = {(row or "1", column or "1"): values for (letter, row, column), values in arrays.items() if letter == "S"}
    if not s:
        ((letter, row, _), values), *_ = arrays.items()
        if any(key[1:] != (row, row) for key in arrays) or not np.iscomplexobj(values):
            message = "Z and Y are read for one port, and with their phase. Export S parameters."
            raise InputError("unsupported-parameter", f"{path}: {message}")
        return {"s11": (values - z0) / (values + z0) if letter == "Z" else (1 - values * z0) / (1 + values * z0)}
    ports = sorted({port for place in s for port in place})
    if len(ports) > 2:
        raise InputError("port-count", f"{path}: has {len(ports)} ports. Export one or two of them.")
    return {f"s{ports.index(row) + 1}{ports.index(column) + 1}": values for (row, column), values in s.items()}
