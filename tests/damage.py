"""What the property tests share: ways to damage a valid input, and what must hold whatever is done to it."""

import copy
import json
import math
import re
from contextlib import contextmanager

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from loopbench.errors import LoopbenchError

EXTREMES = [0, -1, 1, 1e308, -1e308, 1e-308, 1e23, 1e-23, 1e8, math.nan, math.inf, 10**400, "1±1e30%", "1±99.9%"]
WRONG_TYPES = ["", "x", True, [], [1, 2], {"a": 1}]
_GONE = object()


def quick(examples):
    return settings(
        derandomize=True, database=None, deadline=None, max_examples=examples, suppress_health_check=list(HealthCheck)
    )


def damaged(document):
    """Nested tables and lists, with one entry replaced or taken out."""

    def replaced(place, value):
        inner = whole = copy.deepcopy(document)
        for key in place[:-1]:
            inner = inner[key]
        if value is _GONE:
            del inner[place[-1]]
        else:
            inner[place[-1]] = value
        return whole

    places = st.sampled_from(list(_places(document)))
    return st.builds(replaced, places, st.sampled_from([*EXTREMES, *WRONG_TYPES, _GONE]))


def _places(item):
    keys = item if isinstance(item, dict) else sorted({0, len(item) - 1}) if isinstance(item, list) and item else ()
    for key in keys:
        yield (key,)
        yield from ((key, *rest) for rest in _places(item[key]))


def damaged_text(text):
    """With one of its numbers replaced."""
    spans = st.sampled_from([match.span() for match in re.finditer(r"-?\d[\d.]*(e[+-]?\d+)?", text)])
    pieces = st.sampled_from([*map(str, EXTREMES), "", '"', "\n", ",", "²", "#"])
    return st.builds(lambda span, piece: text[: span[0]] + piece + text[span[1] :], spans, pieces)


def toml_text(table, joint="\n"):
    def written(item):
        if isinstance(item, dict):
            return "{" + toml_text(item, ", ") + "}"
        return repr(item) if isinstance(item, float) else json.dumps(item).replace('": ', '" = ')

    return joint.join(f"{json.dumps(key)} = {written(item)}" for key, item in table.items())


@contextmanager
def refusal_allowed():
    """Any other exception fails the test, and so does any warning."""
    try:
        yield
    except LoopbenchError as refusal:
        message = refusal.message
    else:
        return
    assert len(message.split()) > 3, message


def assert_finite(results):
    for result in results:
        for name, each in result.quantities.items():
            numbers = (each.value, each.u, each.at_least, each.at_most, *each.budget.values())
            assert all(math.isfinite(x) for x in numbers if x is not None), name
        assert all(np.isfinite([each.values, each.u]).all() for each in result.series.values())
