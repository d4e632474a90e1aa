"""What a row of the table says of an option, and how a typed value is checked against it."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from loopbench.codes.names import BudgetLine
from loopbench.units import Given, parse_between, parse_choice, parse_count, parse_positive


class Kind(NamedTuple):
    """A kind of value.

    Attributes:
        placeholder: What stands for it in the help.
        unit: Its SI unit, if it is a number. That of a plain number is "".
        omitted: The units that people leave out. They are suggested for a bare number outside the `usual` range.
        parsed_as: What the command line hands on: the text, a list if the option may be repeated, a flag or a number.
        written: Whether it names a file to write. Any other FILE is read.
        shown: The unit of its field on the page, where that is not the first of `omitted`, or else the SI unit.
    """

    placeholder: str
    unit: str | None = None
    omitted: str = ""
    usual: tuple[float, float] = (0, math.inf)
    parsed_as: type = str
    written: bool = False
    shown: str = ""


@dataclass(frozen=True)
class Option:
    """One option, under the name of its Python argument.

    Attributes:
        text: What it means. Its `help` adds the example or the choices, and the default.
        example: One value, or several with a comma and a space between them. The page shows the first.
        label: The name of its field on the page. An option with no label has no field.
        default: The default in Python. `otherwise` is what holds without the option, where that needs other words.
        range: The least and the most that are accepted. It is wide, so that only a lost unit or sign falls outside.
        tolerance, line: The share by which a value with no tolerance of its own may be off, and its line in a budget.
        several: Whether one text may hold a list or a range.
        guessed: Other names that people try for it. They are refused, and its own name is suggested.
        spelt: Its names on the command line, where they do not follow from `name`.
    """

    name: str
    kind: Kind
    text: str
    example: str = ""
    label: str = ""
    _: KW_ONLY
    default: Any = None
    otherwise: str = ""
    choices: tuple[str, ...] = ()
    range: tuple[float, float] = (0, math.inf)
    tolerance: float = 0.0
    line: BudgetLine | None = None
    several: bool = False
    guessed: str = ""
    spelt: tuple[str, ...] = ()
    required: bool = False
    hidden: bool = False
    heading: str = ""

    @property
    def flag(self) -> str:
        return self.spelt[0] if self.spelt else flag(self.name)

    @property
    def unit(self) -> str:
        return self.kind.unit or ""

    @property
    def field_unit(self) -> str:
        """The unit that its field shows, and that a bare number takes there. On the command line that is in SI."""
        return self.kind.shown or next(iter(self.kind.omitted.split()), self.unit)

    @property
    def assumed(self) -> str:
        """What holds when the option is not given, in words."""
        return self.otherwise or str(self.default or "")

    @property
    def help(self) -> str:
        listed = " or ".join(", ".join(self.choices).rsplit(", ", 1))
        sentence = ": ".join(filter(None, [self.text, self.example or listed]))
        return f"{sentence}. Default: {self.assumed}." if self.assumed else f"{sentence}."

    @property
    def reads_a_file(self) -> bool:
        return "FILE" in self.kind.placeholder and not self.kind.written

    def read(self, typed: Any) -> Given:
        """A value in SI units. It must lie in the option's range, or with no range be above zero."""
        if math.isinf(self.range[1]):
            return parse_positive(typed, self.unit, self.flag)
        return parse_between(typed, self.unit, self.flag, *self.range)

    def count(self, typed: object) -> int:
        return parse_count(typed, self.flag, int(self.range[0]), int(self.range[1]))

    def choose(self, typed: object) -> str:
        return parse_choice(typed, self.flag, self.choices)


Group: TypeAlias = Mapping[str, Option]


def group(heading: str, *rows: Option) -> dict[str, Option]:
    """Options by their names. They stand together in the help, in the reference and on the page."""
    return {row.name: replace(row, heading=heading) for row in rows}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
