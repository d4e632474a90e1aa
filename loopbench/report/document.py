"""Results as JSON: SI units, fractions rather than per cent, never NaN."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from loopbench.analysis.results import Failure, Quantity, Result, Series
from loopbench.report.rounding import finite

FORMAT = 1


def to_json(outcomes: Sequence[Result | Failure]) -> str:
    """The text is ASCII, so that it survives any console or pipe."""
    return json.dumps({"format": FORMAT, "results": [_entry(o) for o in outcomes]}, indent=1, allow_nan=False)


def _entry(outcome: Result | Failure) -> dict[str, Any]:
    if isinstance(outcome, Failure):
        return {"source": outcome.source, "error": {"code": outcome.code, "message": outcome.message}}
    return {
        "source": outcome.source,
        "circuit": outcome.circuit,
        "connection": outcome.connection,
        "verdict": outcome.verdict,
        "checks": [asdict(check) for check in outcome.checks],
        "quantities": {name: _quantity(quantity) for name, quantity in outcome.quantities.items()},
        "warnings": [{"code": warning.code, "message": warning.message} for warning in outcome.warnings],
    } | ({"series": {name: _series(each) for name, each in outcome.series.items()}} if outcome.series else {})


def _series(series: Series) -> dict[str, Any]:
    described = {"unit": series.unit, "basis": series.basis, "against": series.x_name, "x_unit": series.x_unit}
    return described | {name: [_number(x) for x in getattr(series, name)] for name in ("x", "values", "u")}


def _quantity(quantity: Quantity) -> dict[str, Any]:
    if finite(quantity.value):
        return {
            "value": float(quantity.value),
            "u": _number(quantity.u),
            "unit": quantity.unit,
            "basis": quantity.basis,
            "budget": {part: _number(u) for part, u in quantity.budget.items()},
        }
    optional = {
        "at_most": _number(quantity.at_most),
        "at_least": _number(quantity.at_least),
        "basis": quantity.basis,
        "needs": quantity.needs,
    }
    return {"value": None, "unit": quantity.unit} | {key: said for key, said in optional.items() if said is not None}


def _number(number: float | None) -> float | None:
    return float(number) if finite(number) else None
