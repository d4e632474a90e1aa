"""A loop's description kept in a TOML file, with the same keys as `Loop`."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict, create_model

from loopbench.analysis.loop import Loop, names_a_file
from loopbench.errors import InputError
from loopbench.formats.toml import read_toml

# Only the keys are checked here. `Loop` checks the values, so that a fault reads as it does on the command line.
_KEYS: dict[str, Any] = {field.name: (Any, None) for field in fields(Loop)}
_LoopFile = create_model("_LoopFile", __config__=ConfigDict(extra="forbid"), format=(Literal[1], 1), **_KEYS)


def read_loop(path: str | PathLike[str], **overrides: Any) -> Loop:
    """Read a loop file, such as one that holds `diameter = "1m±5mm"` and `conductor = "22mm"`.

    A permeability table that it names is looked for beside it. `overrides` take the place of the file's values.
    """
    values = read_toml(path, _LoopFile).model_dump(exclude={"format"}, exclude_none=True)
    if names_a_file(values.get("permeability")):
        values["permeability"] = Path(path).parent / values["permeability"]
    try:
        return Loop(**values | overrides)
    except InputError as error:
        raise InputError(error.code, f"{path}: {error.message}") from None
