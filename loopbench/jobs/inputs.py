"""A request in words, so that each result says what it was made from."""

import os
from collections.abc import Mapping
from dataclasses import fields
from datetime import UTC, datetime
from numbers import Real
from typing import TYPE_CHECKING, cast

import numpy as np

from loopbench.analysis.capacitor.spec import CapacitorRequirements
from loopbench.loop.description import Loop
from loopbench.options import OPTIONS
from loopbench.results.result import Result
from loopbench.units import Given, format_value
from loopbench.version import VERSION

if TYPE_CHECKING:
    from loopbench.correction.options import Correction

# The source is the result's own, and the precision only tells a bench when to stop.
_NOT_OPTIONS = ("source", "bench", "loop", "requirements", "correction", "limits", "compare", "precision")
_UNITS = {name: row.unit for name, row in OPTIONS.items()}


def stated(arguments: Mapping[str, object], origin: Mapping[str, str]) -> dict[str, str]:
    """A result's `inputs`, from its request's arguments and from what its sweep says of its own `origin`."""
    said = {
        "Loop": _text(arguments.get("loop")),
        "Requirements": _text(arguments.get("requirements")),
        "Options": _text({name: each for name, each in arguments.items() if name not in _NOT_OPTIONS}),
        **(corrections_in_words(cast("Correction", arguments["correction"])) if arguments.get("correction") else {}),
        **origin,
        "Limits": _text(arguments.get("limits")),
        "Compared with": _text(arguments.get("compare")),
        "Date": datetime.now(UTC).date().isoformat(),
        "Software": f"loopbench {VERSION}",
    }
    return {label: text for label, text in said.items() if text}


def corrections_in_words(correction: "Correction") -> dict[str, str]:
    given = correction.given
    given.pop("cal", None)
    if length := getattr(correction.cable, "length", None):
        given["cable"] = f"{_text(correction.cable)}:{format_value(length, 'm', 6)}"
    said = {"Corrections": _text(given) or "none"}
    if cal := correction.calibration:
        said["Calibration"] = f"{cal.method}, kit {cal.kit.name}, instrument {cal.instrument}, date {cal.date}"
    return said


def _text(item: object, unit: str = "") -> str:
    """Text stays as it was typed, a number gains its unit, and a sweep goes by its name. What is not set is empty."""
    match item:
        case None | False:
            return ""
        case True:
            return "yes"
        case str() | os.PathLike():
            return str(item)
        case Real():
            return format_value(float(item), unit, 9)
        case Given():
            return " ± ".join(_text(each, unit) for each in (item.value, item.tolerance) if each is not None)
        case Loop():
            return _text(item.as_typed)
        case CapacitorRequirements():
            return _text({each.name: getattr(item, each.name) for each in fields(item) if each.init})
        case Result():
            return item.source
        case Mapping():
            texts = {str(name): _text(each, _UNITS.get(name, "")) for name, each in item.items() if each is not None}
            return ", ".join(f"{name} {text}" for name, text in texts.items() if text)
        case (np.ndarray(), _) | ([Real(), *_], [complex(), *_]):
            return "arrays"
        case list() | tuple():
            return " ".join(_text(each, unit) for each in item)
    first = getattr(item, "sweeps", [item])[0]
    return str(getattr(first, "name", None) or "a sweep")
