"""What the user knows of a loop before measuring it."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from loopbench.analysis import uncertain
from loopbench.analysis.uncertain import Uncertain
from loopbench.errors import InputError
from loopbench.theory.metals import METALS
from loopbench.units import Given, format_value, parse_positive

Typed: TypeAlias = str | float | Given | None


class _Field(NamedTuple):
    unit: str
    default_tolerance: float
    label: str
    least: float
    most: float


# The ranges are far wider than any real loop needs. They catch a forgotten unit, as in "--capacitance 100".
_FIELDS = {
    "diameter": _Field("m", 0.01, "diameter", 1e-4, 1e4),
    "conductor": _Field("m", 0.05, "conductor diameter", 1e-6, 10),
    "inductance": _Field("H", 0.02, "given inductance", 1e-12, 1),
    "capacitance": _Field("F", 0.05, "given capacitance", 1e-16, 1e-2),
    "matching_capacitor": _Field("F", 0.05, "matching capacitor", 1e-16, 1e-2),
}
_SPELLINGS = {"aluminum": "aluminium"}


@dataclass(frozen=True, kw_only=True)
class Loop:
    """A single circular turn, as far as it is known. `Loop()` says that nothing is.

    A value is text such as "22mm" or "1m±5mm", or a number in SI units. A tolerance is a rectangular limit.

    Attributes:
        diameter: Across the loop, at the conductor's centre line. Within 1 % unless it says otherwise.
        conductor: The outer diameter of the wire or tube. Within 5 %.
        material: copper, aluminium, silver, gold or brass.
        inductance: L_A, where it is known from elsewhere. Within 2 %.
        capacitance: C_r, all the capacitance that resonates the loop, its own included. Within 5 %.
        matching_capacitor: The series capacitor of a capacitive match. Within 5 %.
    """

    diameter: Typed = None
    conductor: Typed = None
    material: str = "copper"
    inductance: Typed = None
    capacitance: Typed = None
    matching_capacitor: Typed = None

    def __post_init__(self) -> None:
        values = {name: _checked(name, typed) for name in _FIELDS if (typed := getattr(self, name)) is not None}
        for name, value in values.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "material", _metal(self.material))
        if "diameter" in values and "conductor" in values:
            diameter, conductor = values["diameter"].value, values["conductor"].value
            if conductor >= diameter:
                raise InputError(
                    "impossible-geometry",
                    f"--conductor ({format_value(conductor, 'm', 3)}) must be less than --diameter "
                    f"({format_value(diameter, 'm', 3)}), or the loop has no hole. A number without a unit is in "
                    "metres: write 22mm for a 22 mm tube.",
                )

    def given(self, name: str) -> Uncertain | None:
        """The field `name` with its uncertainty, or None if it is not known.

        Each call gives an independent number, so call once and reuse it wherever the errors should be correlated.
        """
        field, value = _FIELDS[name], getattr(self, name)
        return None if value is None else uncertain.given(value, field.label, field.default_tolerance)


def _checked(name: str, typed: str | float | Given) -> Given:
    field, option = _FIELDS[name], "--" + name.replace("_", "-")
    given = parse_positive(typed, field.unit, option)
    if not field.least <= given.value <= field.most:
        raise InputError(
            "out-of-range",
            f"{option} reads as {given.value:g} {field.unit}, which no loop has. Give it with its unit, between "
            f"{format_value(field.least, field.unit, 1)} and {format_value(field.most, field.unit, 1)}.",
        )
    if given.tolerance is not None and given.tolerance >= given.value:
        raise InputError(
            "out-of-range",
            f"{option} has a tolerance of {format_value(given.tolerance, field.unit)}, which would let it be zero. "
            f"Give one below its value of {format_value(given.value, field.unit)}, with a unit or in per cent.",
        )
    return given


def _metal(typed: str) -> str:
    name = str(typed).strip().lower()
    name = _SPELLINGS.get(name, name)
    if name not in METALS:
        raise InputError("unknown-material", f"--material {typed!r} is not known. Choose from {', '.join(METALS)}.")
    return name
