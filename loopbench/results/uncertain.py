"""Uncertain numbers, on GTC: where they start, how they stay correlated in a job, and how they end as a `Quantity`."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from operator import add
from statistics import NormalDist
from typing import SupportsFloat, TypeAlias, cast

from GTC import reporting, uncertainty, ureal, value
from GTC.lib import UncertainReal

from loopbench.codes.names import BudgetLine
from loopbench.results.result import Basis, Quantity
from loopbench.results.shared_errors import OF_THE_LOOP
from loopbench.units import Given

Uncertain: TypeAlias = UncertainReal | float
"""A GTC uncertain real number, or a plain one that is taken as exact."""

DISAGREE = 3
"""Standard uncertainties by which two values must differ to earn a warning."""

ONE_SIDED_95 = 1.645
"""Standard uncertainties to a one-sided 95 % bound."""

_NORMAL = NormalDist()
_ROUNDING = 1e-9  # A part this far below the largest is what rounding leaves of an influence that cancels.

# The running job's number for each typed value and each quantity. Holding the object stops its id from being reused.
_JOB: ContextVar[dict[Hashable, tuple[Given | Quantity, Uncertain]]] = ContextVar("job")


@contextmanager
def keeping_correlations() -> Iterator[None]:
    """Run one job. In here, a typed value is the same input in every step, and `live` gives each quantity's number.

    The numbers are kept beside the quantities and dropped at the end, so a result is always plain data.
    """
    token = _JOB.set({})
    try:
        yield
    finally:
        _JOB.reset(token)


def source(u: float, label: BudgetLine) -> Uncertain:
    """An independent error with mean zero and standard uncertainty `u`. `label` is its line in every budget."""
    return ureal(0.0, abs(float(u)), label=label)


def exactly(x: float) -> Uncertain:
    """A value with no uncertainty, as a GTC number."""
    return ureal(x, 0.0)


def rectangular(limit: float, label: BudgetLine) -> Uncertain:
    """An independent error that may lie anywhere within ± `limit`."""
    return source(limit / math.sqrt(3), label)


def given(g: Given, label: BudgetLine, default_tolerance: float) -> Uncertain:
    """A typed value, whose tolerance is a rectangular limit: u = tolerance / √3.

    `default_tolerance` is a fraction of the value, and applies when none was typed. Within a job, one `Given` is one
    input. So are equal ones that describe the loop, because there is only one loop.
    """
    inputs, key = _JOB.get({}), (label, default_tolerance, g if label in OF_THE_LOOP else id(g))
    limit = default_tolerance * abs(g.value) if g.tolerance is None else g.tolerance
    if key not in inputs:
        inputs[key] = g, ureal(g.value, limit / math.sqrt(3), label=label)
    return inputs[key][1]


def jointly(values: Sequence[float], causes: Iterable[tuple[BudgetLine, Sequence[float]]]) -> list[Uncertain]:
    """Numbers that share independent causes of error. Each cause is a label, and how far it moves each number."""
    slopes: list[list[tuple[Uncertain, float]]] = [[] for _ in values]
    for label, shifts in causes:
        # A cause is measured by its effect on one of the numbers, which then needs no multiplication.
        if any(shifts):
            unit = next((shift for shift in shifts if 0 < abs(shift) < math.inf), 1.0)
            cause = source(unit, label)
            for own, shift in zip(slopes, shifts, strict=True):
                own.append((cause, shift / unit))
    return [_linear(x, own) for x, own in zip(values, slopes, strict=True)]


def lift(fn: Callable[..., SupportsFloat], *inputs: Uncertain) -> Uncertain:
    """Apply a function of plain floats to uncertain numbers, linearised by forward differences.

    It costs one call of `fn`, and one more for each input that has an uncertainty. Plain floats may be mixed in.
    """
    point = [float(value(x)) for x in inputs]
    centre, slopes = float(fn(*point)), list[tuple[Uncertain, float]]()
    for i, x in enumerate(inputs):
        if u := uncertainty(x):
            step = max(1e-4 * u, 1e-8 * abs(point[i]))
            slopes.append((x, (float(fn(*point[:i], point[i] + step, *point[i + 1 :])) - centre) / step))
    return _linear(centre, slopes)


def _linear(centre: float, slopes: Iterable[tuple[Uncertain, float]]) -> Uncertain:
    """The number that has exactly the value `centre`, and these slopes against other numbers."""
    terms = [x * slope for x, slope in slopes if slope]
    # GTC goes through all the influences of both terms at each addition, so they are added in pairs.
    while len(terms) > 1:
        terms = [*map(add, terms[::2], terms[1::2]), *terms[len(terms) // 2 * 2 :]]
    return terms[0] - value(terms[0]) + float(centre) if terms else float(centre)


def disagree(one: Uncertain, other: Uncertain) -> bool:
    """Whether they are clearly apart. Errors that the two share cancel."""
    return abs(value(one - other)) > DISAGREE * uncertainty(one - other)


def quantity(x: Uncertain, unit: str, basis: Basis) -> Quantity:
    """Report `x`. Influences that share a label add in quadrature, and the largest comes first."""
    variances: defaultdict[str, float] = defaultdict(float)
    for cause in reporting.budget(x, trim=_ROUNDING):
        variances[cause.label] += cause.u * cause.u
    budget = {label: math.sqrt(v) for label, v in sorted(variances.items(), key=lambda item: -item[1]) if v}
    return linked(Quantity(float(value(x)), unit, float(uncertainty(x)), basis, budget), x)


def linked(known: Quantity, x: Uncertain) -> Quantity:
    """Return `known`, and remember until the job ends that it reports `x`."""
    _JOB.get({})[id(known)] = known, x
    return known


def live(known: Quantity) -> Uncertain:
    """The number that a quantity reports. One from a file or an earlier job is rebuilt from its budget."""
    found = _JOB.get({}).get(id(known))
    saved = ((cast(BudgetLine, line), [u]) for line, u in known.budget.items())
    return found[1] if found else jointly([float(known)], saved)[0]


def unknown(unit: str, needs: str) -> Quantity:
    """A quantity that the data cannot give. `needs` says what would give it."""
    return Quantity(None, unit, needs=needs)


def positive(x: Uncertain, unit: str, basis: Basis, needs: str) -> Quantity:
    """Report a quantity that cannot be negative: as a value from 2u up, and below that as an upper bound.

    The bound is the 95 % point of the normal distribution cut off at zero. A negative estimate counts as zero, so
    that an unlucky reading cannot tighten the bound.
    """
    estimate, u = float(value(x)), float(uncertainty(x))
    if estimate >= 2 * u:
        return quantity(x, unit, basis)
    estimate = max(estimate, 0.0)
    reach = u * _NORMAL.inv_cdf(1 - 0.05 * _NORMAL.cdf(estimate / u)) if u else 0.0
    return Quantity(None, unit, basis=basis, at_most=estimate + reach, needs=needs)
