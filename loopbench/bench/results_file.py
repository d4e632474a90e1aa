"""Reading results back from the JSON that a command printed."""

import json
import os
from typing import Any

from loopbench.analysis.results import Check, Quantity, Result
from loopbench.errors import InputError, Notice
from loopbench.formats.stored import check_format
from loopbench.formats.text import read_text

FORMAT = 1


def read_results(path: str | os.PathLike[str]) -> list[Result]:
    """The results in a file, without their curves. Entries that are errors are left out."""
    try:
        document = json.loads(read_text(path))
        check_format(document["format"], FORMAT, os.fspath(path))
        results = [_result(entry) for entry in document["results"] if "error" not in entry]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError("damaged", f"{path}: not a saved result. Save one with --json > FILE.") from None
    if not results:
        raise InputError("no-data", f"{path}: holds no result, only errors. Measure again.")
    return results


def _result(entry: dict[str, Any]) -> Result:
    return Result(
        str(entry["source"]),
        entry.get("circuit"),
        {str(name): _quantity(each) for name, each in entry["quantities"].items()},
        tuple(Notice(str(each["code"]), str(each["message"])) for each in entry.get("warnings", ())),
        entry.get("verdict"),
        entry.get("connection"),
        checks=tuple(
            Check(str(each["name"]), each["verdict"], str(each["message"])) for each in entry.get("checks", ())
        ),
    )


def _quantity(entry: dict[str, Any]) -> Quantity:
    numbers = {
        key: None if entry.get(key) is None else float(entry[key]) for key in ("value", "u", "at_most", "at_least")
    }
    if not all(abs(number) < 1e100 for number in numbers.values() if number is not None):
        raise ValueError("not finite")
    budget = {str(label): float(u or 0) for label, u in entry.get("budget", {}).items()}
    known = {"unit": str(entry["unit"]), "basis": entry.get("basis"), "budget": budget, "needs": entry.get("needs")}
    return Quantity(**numbers, **known)  # type: ignore[arg-type]
