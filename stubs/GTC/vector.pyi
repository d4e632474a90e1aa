from collections.abc import Iterator

from GTC.nodes import Leaf

class Vector:
    def __init__(self, *, index: list[Leaf] = ..., value: list[float] = ...) -> None: ...
    def iteritems(self) -> Iterator[tuple[Leaf, float]]: ...
