"""A loop's description kept in a TOML file, with the same keys as `Loop`."""

from os import PathLike
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from loopbench.analysis.loop import Loop
from loopbench.errors import InputError
from loopbench.formats.toml import read_toml


class _LoopFile(BaseModel):
    """The keys. `Loop` checks the values, so that a fault reads the same here as on the command line."""

    model_config = ConfigDict(extra="forbid", strict=True)

    format: Literal[1] = 1
    diameter: Any = None
    conductor: Any = None
    material: str | None = None
    inductance: Any = None
    capacitance: Any = None
    matching_capacitor: Any = None


def read_loop(path: str | PathLike[str]) -> Loop:
    """Read a loop file, such as one that holds `diameter = "1m±5mm"` and `conductor = "22mm"`."""
    fields = read_toml(path, _LoopFile).model_dump(exclude={"format"}, exclude_none=True)
    try:
        return Loop(**fields)
    except InputError as error:
        raise InputError(error.code, f"{path}: {error.message}") from None
