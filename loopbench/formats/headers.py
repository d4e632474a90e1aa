"""What the column names of a CSV or text export mean."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from loopbench.formats.lines import COMMENT_MARKS, PADDING, Line, uncomment
from loopbench.formats.samples import FREQUENCY_UNITS
from loopbench.formats.table import Table, split_cells

_ENTRY = re.compile(r"([sz])[_(\[]?([1-9]),?([1-9])(?![0-9])")
_SPELLINGS = {"ω": " ohm ", "ohms": "ohm", "°": " deg ", "γ": " gamma ", "θ": " theta ", "φ": " phase ", "∠": " phase "}
_FREQUENCY = re.compile(r"(?:fr[eé][qck][a-z]*?|f|fq|stimulus|)([kmg]?hz)?")
_PART_WORDS = {
    "loss": "loss rl returnloss il tl",
    "swr": "swr vswr",
    "phase": "phase ph phi pha ang angle arg deg degree degrees rad radian radians theta rp",
    "db": "db logmag log mlog",
    "real": "re real r rs resistance",
    "imaginary": "im imag imaginary x xs jx reactance",
    "magnitude": "mag magnitude mg abs lin linear linmag mlin amplitude modulus rho",
}
_PARTS = {part: set(words.split()) for part, words in _PART_WORDS.items()}
_IMPEDANCE = {
    "z",
    "zs",
    "zin",
    "impedance",
    "ohm",
    "kohm",
    "r",
    "rs",
    "resistance",
    "x",
    "xs",
    "jx",
    "reactance",
    "theta",
}
_REFLECTION = {"gamma", "rho", "reflection", "refl", "return", "returnloss", "rl", "swr", "vswr", "rp"}
_TRANSMISSION = {"transmission", "insertion", "thru", "through", "gain", "il", "tl"}
# Columns that look like a part of the sweep but are something else.
_OTHER = {
    "parallel",
    "xp",
    "y",
    "admittance",
    "delay",
    "mohm",
    "mu",
    "std",
    "error",
    "err",
    "uncertainty",
    "cable",
    "mem",
}
_UNIT_WORDS = {*FREQUENCY_UNITS, "db", "deg", "rad", "ohm", "ohms", "ω", "°"}
_OF_A_SCOPE = re.compile(r"[muµμ]?v(?:olts?|pp|rms|pk?)?|db(?:[muµμ]?v|m)|[muµμn]?s|v/v")
_MOST_LINES = 200
_REFERENCE = re.compile(
    r"\b(?:z[0o]|(?:ref(?:erence)?|system) impedance)(?: ?\(\w+\))?[\s:=,;\"]+([0-9]+(?:[.,][0-9]+)?)", re.I
)
_FIELDFOX = re.compile(r"(FREQ UNIT|DATA UNIT|DATA)\b(.*)")
# An impedance with one of these words is a setting.
_SETTING = {"ref", "reference", "system", "characteristic", "port"}


@dataclass(frozen=True)
class Column:
    """`part` is "frequency", "complex" or a key of _PARTS. `entry` is "s11", "s21", "z11"..., or None if unnamed."""

    index: int
    name: str
    part: str
    entry: str | None
    words: frozenset[str]


@dataclass(frozen=True)
class Header:
    """`columns` are those that may be a part of a sweep, and `names` are the headings of all."""

    line: Line
    columns: list[Column]
    names: tuple[str, ...] = ()


def find_header(table: Table) -> Header | None:
    """The last line before the data that names every column and a frequency among them, with any row of units."""
    preamble = table.lines.preamble[-_MOST_LINES:]
    if header := _fieldfox_header(preamble, table):
        return header
    for position in reversed(range(len(preamble))):
        line = preamble[position]
        for names in _splittings(line.text, table):
            if len(names) != table.width:
                continue
            above = next(_splittings(preamble[position - 1].text, table), []) if position else []
            below = next(_splittings(preamble[position + 1].text, table), []) if line != preamble[-1] else []
            if _are_units(names) and len(above) == table.width:
                names = [f"{name} {unit}" for name, unit in zip(above, names, strict=True)]
            elif _are_units(below):
                names = [f"{name} {unit}" for name, unit in zip(names, below + [""] * len(names), strict=False)]
            columns = [c for i, name in enumerate(names) if (c := _describe(i, name.strip(), table.is_complex(i)))]
            if any(column.part == "frequency" for column in columns):
                return Header(line, columns, tuple(name.strip() for name in names))
    return None


def _fieldfox_header(preamble: list[Line], table: Table) -> Header | None:
    """A FieldFox names its columns in one comment, and gives their units in two others."""
    found = {
        m[1]: Line(line.number, m[2].strip(PADDING))
        for line in preamble
        if (m := _FIELDFOX.match(uncomment(line.text).replace("\xa0", " ")))
    }
    if not {"DATA", "FREQ UNIT"} <= found.keys():
        return None
    first, *names = re.split(r"[,;\t|]", found["DATA"].text)
    frequency = _describe(0, f"{first} ({found['FREQ UNIT'].text})", False)
    if len(names) + 1 != table.width or not frequency or frequency.part != "frequency":
        return None
    unit = found["DATA UNIT"].text if "DATA UNIT" in found else ""
    columns = (_describe(i, name, False) or _describe(i, f"{name} ({unit})", False) for i, name in enumerate(names, 1))
    return Header(found["DATA"], [frequency, *filter(None, columns)])


def stated_reference(text: str) -> float:
    stated = _REFERENCE.search(text)
    return float(stated[1].replace(",", ".")) if stated else 50.0


def entries_named(text: str) -> set[str]:
    return {f"s{i}{j}" for i, j in re.findall(r"(?<![a-z0-9])s([12])([12])(?![a-z0-9])", text.lower())}


def _are_units(names: list[str]) -> bool:
    units = {name.strip(" ()[]-").lower() for name in names} - {""}
    return bool(units) and all(map(_OF_A_SCOPE.fullmatch, units - _UNIT_WORDS))


def _splittings(text: str, table: Table) -> Iterator[list[str]]:
    """Ways to cut a line into names. In a file of white space, "Freq (MHz)" and "S11 real" are each one name."""
    text = text.lstrip(" ").lstrip(COMMENT_MARKS)
    for separator in dict.fromkeys((table.separator, "\t", ";", ",")):
        if separator and separator in text:
            yield split_cells(text, separator)
            yield split_cells(text.lstrip(), separator)
    if '"' in text:
        yield split_cells(text.strip(), " ")
    text = re.sub(r"\s+(?=[(\[])", "", text.strip())
    yield text.split()
    yield re.split(r"\s{2,}", text)
    text = re.sub(r"(?i)(?<=return) (?=loss)| (?=(?:[kmg]?hz|ohms?)\b)", "_", text)
    yield text.split()
    yield re.sub(r"(?i)\b(s[12][12]) ", r"\1_", text).split()


def _describe(index: int, name: str, is_complex: bool) -> Column | None:
    text = re.sub(r"(?<=[a-z0-9])(?=[A-Z][a-z])", " ", name).lower()  # "PhaseDeg" is two words
    for spelling, word in _SPELLINGS.items():
        text = text.replace(spelling, word)
    text = re.sub(r"(?<![a-z])([kmg]) +(ohm|hz)", r"\1\2", text)
    named = _ENTRY.search(text)
    text = re.sub(
        r"(?<![a-z])(?:(re|im|mag|ang|abs)(z)|(z)(re|real|im|imag|mag))(?![a-z])", r"\1 \2 \3 \4", _ENTRY.sub(" ", text)
    )
    listed = re.findall(r"[^\W\d_]+", text)
    words = frozenset(listed)
    if listed and not named and (match := _FREQUENCY.fullmatch(listed[0])):
        return Column(index, name, "frequency", None, words | {match[1] or ""})
    if words & _OTHER or re.search(r"y[12][12]|\| *xs? *\|", text) or ("rp" in words and "deg" not in words):
        return None
    parts = [part for part, spellings in _PARTS.items() if words & spellings]
    if "phase" in parts and "loss" in parts:  # "Return loss phase"
        parts.remove("loss")
    if is_complex:
        parts = ["complex"]
    elif not parts and ("|" in text or words & {"z", "zs"} or ("impedance" in words and not words & _SETTING)):
        parts = ["magnitude"]
    if not parts or {"real", "imaginary"} <= set(parts) or (parts[0] == "imaginary" and "magnitude" in parts):
        return None
    ports = named[2] + named[3] if named else "21" if words & _TRANSMISSION else "11"
    if words & _IMPEDANCE or (named and named[1] == "z"):
        return Column(index, name, parts[0], f"z{ports}", words)
    return Column(index, name, parts[0], f"s{ports}" if named or words & (_REFLECTION | _TRANSMISSION) else None, words)
