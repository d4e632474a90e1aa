"""What a drawing can read from a description, which may be half typed or impossible. No file is ever opened."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from GTC import value

from loopbench.errors import InputError
from loopbench.formats.rounding import format_number
from loopbench.loop.description import Loop, names_a_file
from loopbench.loop.dimensions import SHAPES
from loopbench.options.kinds import COUNT
from loopbench.options.loop import DESCRIPTION

_RULE = (
    ("m", 1.0, 1.0),
    ("cm", 0.1, 1e-2),
    ("mm", 1e-4, 1e-3),
    ("µm", 0.0, 1e-6),
)  # The least size in each, and its own.
_NO_BEARING = {"--permeability", "--conductor", "--strap-width", "--strap-thickness"}  # A line stands for any wire.


class DrawnSizes:
    """The sizes are `known` if they describe a loop that can be built, and fix its outline and its winding."""

    def __init__(self, typed: Mapping[str, str]) -> None:
        self.typed = {name: text for name, each in typed.items() if name in DESCRIPTION and (text := str(each).strip())}
        if names_a_file(self.typed.get("permeability")):
            del self.typed["permeability"]
        self.shape = self.typed["shape"] if self.typed.get("shape") in SHAPES else "circle"
        self.core = next((core for core in ("rod", "toroid") if any(n.startswith(core) for n in self.typed)), None)
        self.loop = _loop(self.typed)
        self.known = bool(self.loop and self.loop.sized and set(self.loop.missing) <= _NO_BEARING)

    def __contains__(self, name: str) -> bool:
        return name in self.typed

    def value(self, name: str) -> float | None:
        """A size in SI units: what the loop makes of it, or else what was typed, if that can be read."""
        if self.loop and (given := self.loop.given(name)) is not None:
            return float(value(given))
        with suppress(InputError):
            return DESCRIPTION[name].read(self.typed[name]).value if name in self.typed else None
        return None

    def size(self, name: str, sketched: float) -> float:
        """The size to draw. A sketch has proportions of its own, as does a part whose size was left out."""
        found = self.value(name) if self.known else None
        return sketched if found is None else found

    def count(self, name: str, otherwise: int = 1) -> int:
        assert DESCRIPTION[name].kind is COUNT
        if self.loop:
            return int(getattr(self.loop, name) or otherwise)
        with suppress(InputError):
            return DESCRIPTION[name].count(self.typed[name]) if name in self.typed else otherwise
        return otherwise

    def text(self, name: str) -> str:
        """A size with its unit, or nothing."""
        found, unit = self.value(name), DESCRIPTION[name].unit
        if found is None:
            return ""
        return length(found) if unit == "m" else format_number(found, unit, 4)

    def named(self, words: str, name: str) -> str:
        return f"{words} {self.text(name)}".strip()


def length(metres: float) -> str:
    """In the unit that a builder's rule would be read in."""
    unit, _, size = next((each for each in _RULE if metres >= each[1]), _RULE[-1])
    return f"{format_number(metres / size, '', 4)} {unit}"


def _loop(typed: Mapping[str, Any]) -> Loop | None:
    with suppress(InputError):
        return Loop(**typed)
    return None
