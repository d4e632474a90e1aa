"""The names of the files that a command is given."""

import glob
import os
from collections.abc import Iterable


def expand(patterns: Iterable[str]) -> list[str]:
    """Expand the wildcards that the shell left, as those of Windows do. A name that matches nothing is kept."""
    return [name for pattern in patterns for name in _matches(pattern) or [pattern]]


def _matches(pattern: str) -> list[str]:
    if os.path.lexists(pattern) or not {"*", "?"} & set(pattern):
        return []
    return sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207 (Path.glob takes no absolute pattern)
