"""The part of scikit-rf that loopbench uses. Without it, mypy would take anything at all for a sweep."""

from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats, Mask

class Frequency:
    @classmethod
    def from_f(cls, f: ArrayLike, unit: str = ...) -> Frequency: ...

class Network:
    f: Floats
    s: Complexes
    z0: Complexes
    frequency: Frequency
    nports: int
    name: str | None
    comments: str | None
    s_def: str
    def __init__(self, **properties: object) -> None: ...
    def copy(self) -> Network: ...
    def renormalize(self, z0: float) -> None: ...
    def __getitem__(self, points: slice | Mask) -> Network: ...
