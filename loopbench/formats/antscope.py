"""The .asd files of RigExpert's AntScope2: JSON with the megahertz, resistance and reactance of each point."""

import json
import re

import numpy as np

from loopbench.errors import InputError
from loopbench.formats.entries import sweep_of
from loopbench.formats.lines import MAX_POINTS, too_many_points
from loopbench.formats.samples import RawSweep

_KEYS = ("fq", "r", "x")
_ADVICE = "Save it again, or export Touchstone (.s1p) from AntScope."


def is_antscope(text: str) -> bool:
    return bool(re.match(r"\s*\{", text)) and '"Measurements"' in text and '"fq"' in text


def read_antscope(text: str, path: str) -> RawSweep:
    if text.count('"fq"') > MAX_POINTS:
        raise too_many_points(path)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("cut-off", f"{path}: this AntScope file is cut off or damaged ({error}). {_ADVICE}") from None
    points = content.get("Measurements")
    if not isinstance(points, list) or not points:
        raise InputError("no-data", f"{path}: this AntScope file lists no points. {_ADVICE}")
    megahertz, r, x = np.array([_point(each, f"{path}, point {k}") for k, each in enumerate(points, 1)]).T
    stated = content.get("DotsNumber")
    z = r + 1j * x
    return sweep_of(path, megahertz * 1e6, {"s11": (z - 50) / (z + 50)}, f"AntScope, points: {stated or len(z)!s:.9}")


def _point(point: object, where: str) -> list[float]:
    """AntScope writes null for a number that is not finite."""
    try:
        if isinstance(point, dict):
            return [np.nan if point[key] is None else float(point[key]) for key in _KEYS]
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("bad-row", f"{where}: needs a number for each of {', '.join(_KEYS)}. {_ADVICE}")
