"""Results as JSON, and back: SI units, fractions rather than per cent, never NaN."""

import json
import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any, cast, get_args

import numpy as np
import pydantic_core

from loopbench.errors import InputError, Notice
from loopbench.formats.stored import check_format, reading
from loopbench.formats.text import read_text
from loopbench.results.result import Check, Failure, Kind, Quantity, Result, Series

FORMAT = 1

_ASCII = bytes(range(128))
_COLUMNS = ("x", "values", "u")
_OF_A_VALUE, _FLOATS = {"value", "u", "unit", "basis", "budget"}, {float}
_LARGEST = 1e100  # No result comes near this, and the square of a smaller number does not overflow.


def to_json(outcomes: Sequence[Result | Failure]) -> str:
    """The text is ASCII, so that it survives any console or pipe."""
    return json_text(document_of(outcomes))


def document_of(outcomes: Sequence[Result | Failure]) -> dict[str, Any]:
    return {"format": FORMAT, "results": [_entry(each) for each in outcomes]}


def json_text(document: dict[str, Any]) -> str:
    try:
        # This is much faster than `json`, which indents in Python.
        text = pydantic_core.to_json(document, indent=1)
    except pydantic_core.PydanticSerializationError:  # A file's name need not be valid Unicode.
        return json.dumps(document, indent=1)
    for letter in set(text.translate(None, _ASCII).decode()):
        text = text.replace(letter.encode(), json.dumps(letter)[1:-1].encode())
    return text.decode()


def read_outcomes(path: str | os.PathLike[str]) -> list[Result | Failure]:
    """What `to_json` wrote. The fitted curves are not in it."""
    return outcomes_of(parsed(read_text(path), os.fspath(path)), os.fspath(path))


def parsed(text: str, name: str) -> Any:
    with suppress(ValueError, TypeError):  # This parser is three times as fast, and the other says more of a fault.
        return pydantic_core.from_json(text)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        message = f"{name}: not a saved result, or one that is cut off ({error}). Save one with --json > FILE."
        raise InputError("damaged", message) from None


def outcomes_of(document: Any, name: str) -> list[Result | Failure]:
    """The outcomes in the parsed JSON of the file with this name."""
    if not (isinstance(document, dict) and isinstance(document.get("results"), list)):
        raise InputError("damaged", f"{name}: not a saved result. Save one with --json > FILE.")
    check_format(document.get("format"), FORMAT, name)
    outcomes = []
    for number, entry in enumerate(document["results"], 1):
        with reading(f"result {number}", name, "saved result"):
            outcomes.append(_outcome(entry))
    return outcomes


def read_results(path: str | os.PathLike[str]) -> list[Result]:
    results = [outcome for outcome in read_outcomes(path) if isinstance(outcome, Result)]
    if not results:
        raise InputError("no-data", f"{path}: holds no result, only errors. Measure again.")
    return results


def _entry(outcome: Result | Failure) -> dict[str, Any]:
    if isinstance(outcome, Failure):
        return {"source": outcome.source, "error": {"code": outcome.code, "message": outcome.message}}
    return {
        "source": outcome.source,
        "kind": outcome.kind,
        "loop": dict(outcome.loop),
        "circuit": outcome.circuit,
        "connection": outcome.connection,
        "inputs": dict(outcome.inputs),
        "verdict": outcome.verdict,
        "checks": [asdict(check) for check in outcome.checks],
        "quantities": {name: _quantity_entry(quantity) for name, quantity in outcome.quantities.items()},
        "warnings": [asdict(warning) for warning in outcome.warnings],
        "advice": [asdict(each) for each in outcome.advice],
    } | ({"series": {name: _series_entry(each) for name, each in outcome.series.items()}} if outcome.series else {})


def _series_entry(series: Series) -> dict[str, Any]:
    described = {"unit": series.unit, "basis": series.basis, "against": series.x_name, "x_unit": series.x_unit}
    return described | {name: [_finite(x) for x in getattr(series, name)] for name in _COLUMNS}


def _quantity_entry(quantity: Quantity) -> dict[str, Any]:
    if (value := _finite(quantity.value)) is not None:
        budget = {part: float(u) if math.isfinite(u) else None for part, u in quantity.budget.items()}
        return {
            "value": value,
            "u": _finite(quantity.u),
            "unit": quantity.unit,
            "basis": quantity.basis,
            "budget": budget,
        }
    bounds = {"at_most": _finite(quantity.at_most), "at_least": _finite(quantity.at_least)}
    optional = {**bounds, "basis": quantity.basis, "needs": quantity.needs}
    return {"value": None, "unit": quantity.unit} | {key: said for key, said in optional.items() if said is not None}


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def _outcome(entry: dict[str, Any]) -> Result | Failure:
    if "error" in entry:
        return Failure(str(entry["source"]), cast(Any, str(entry["error"]["code"])), str(entry["error"]["message"]))
    return Result(
        str(entry["source"]),
        entry.get("circuit"),
        {str(name): _quantity(each) for name, each in entry["quantities"].items()},
        tuple(Notice(cast(Any, str(each["code"])), str(each["message"])) for each in entry.get("warnings", ())),
        entry.get("verdict"),
        entry.get("connection"),
        checks=tuple(
            Check(str(each["name"]), each["verdict"], str(each["message"])) for each in entry.get("checks", ())
        ),
        advice=tuple(Notice(cast(Any, str(each["code"])), str(each["message"])) for each in entry.get("advice", ())),
        series={str(name): _series(each) for name, each in entry.get("series", {}).items()},
        inputs={str(label): str(text) for label, text in entry.get("inputs", {}).items()},
        kind=entry["kind"] if entry.get("kind") in get_args(Kind) else None,
        loop={str(name): str(text) for name, text in entry.get("loop", {}).items()},
    )


def _quantity(entry: dict[str, Any]) -> Quantity:
    """A logbook reads half a million numbers, so those of a value with its budget are checked in one step."""
    if entry.keys() == _OF_A_VALUE and type(budget := entry["budget"]) is dict:
        numbers = (entry["value"], entry["u"], *budget.values())
        if set(map(type, numbers)) == _FLOATS and math.hypot(*numbers) < _LARGEST and entry["u"] >= 0:
            return Quantity(entry["value"], str(entry["unit"]), entry["u"], entry["basis"], budget)
    value, u, at_most, at_least = (_number(entry.get(key)) for key in ("value", "u", "at_most", "at_least"))
    if (u or 0.0) < 0 or not isinstance(entry.get("needs"), str | None):
        raise ValueError
    budget = {str(label): _number(part) or 0.0 for label, part in entry.get("budget", {}).items()}
    return Quantity(value, str(entry["unit"]), u, entry.get("basis"), budget, at_most, at_least, entry.get("needs"))


def _series(entry: dict[str, Any]) -> Series:
    x, values, u = np.array([entry[name] for name in _COLUMNS], dtype=float).reshape(3, -1)
    if not (np.abs([x, values, u]) < _LARGEST).all():
        raise InputError("bad-number", "a series holds something other than a number")
    return Series(x, values, u, str(entry["unit"]), entry["basis"], str(entry["against"]), str(entry["x_unit"]))


def _number(stored: Any) -> float | None:
    if stored is not None and (type(stored) not in (int, float) or not abs(stored) < _LARGEST):
        raise InputError("bad-number", f"{stored!r:.30} is not a number that a result holds")
    return None if stored is None else float(stored)
