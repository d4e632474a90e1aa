from typing import NamedTuple

from GTC.lib import UncertainReal

class _Influence(NamedTuple):
    label: str
    u: float

def budget(y: UncertainReal | float, *, trim: float = ..., key: str | None = ...) -> list[_Influence]: ...
