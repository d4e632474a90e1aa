"""The limits on E and H. Each is confirmed by a law or by two sources, which docs/exposure.md names.

Every point is held to the limit for the whole body. ICNIRP 2020's local limits are about √5 times as high, so they
never decide.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from loopbench.errors import InputError
from loopbench.units import format_value

PUBLIC, OCCUPATIONAL = GROUPS = ("public", "occupational")
DEFAULT = "fcc"


class Limit(NamedTuple):
    """RMS fields in V/m and A/m."""

    e: float
    h: float


class _Span(NamedTuple):
    """The limit as a function of the frequency in MHz, between two such frequencies."""

    low: float
    high: float
    limit: Callable[[float], tuple[float, float]]


class Standard(NamedTuple):
    """For each group of people, the limits on the mean square over time, and those at the envelope's crest."""

    title: str
    applies: str
    mean: Mapping[str, tuple[_Span, ...]]
    crest: Mapping[str, tuple[_Span, ...]]

    def span(self, group: str) -> str:
        return f"{self.mean[group][0].low:g} to {self.mean[group][-1].high:g} MHz"

    def limit(self, group: str, frequency: float, on_air: float) -> Limit | None:
        """The fields allowed at the crest, where the mean power is `on_air` times the crest's. None if unconfirmed."""
        mean = _lowest(self.mean.get(group, ()), frequency)
        if mean is None:
            return None
        crest = _lowest(self.crest.get(group, ()), frequency) or Limit(math.inf, math.inf)
        return Limit(min(mean.e / math.sqrt(on_air), crest.e), min(mean.h / math.sqrt(on_air), crest.h))

    def require(self, frequency: float) -> None:
        if _lowest(self.mean[PUBLIC], frequency) is None:
            others = [
                f"{name} ({each.applies})" for name, each in STANDARDS.items() if each.limit(PUBLIC, frequency, 1)
            ]
            choice = f", or choose --standard {' or '.join(others)}" if others else ""
            raise InputError(
                "no-limit",
                f"loopbench has confirmed field limits of {self.title} for {self.span(PUBLIC)}, and none at "
                f"{format_value(frequency, 'Hz')}. Check --frequency{choice}.",
            )


def strictest(frequency: float, on_air: float) -> tuple[Limit, list[Standard]]:
    """The lowest public limits on E and H of any standard that covers `frequency`, and the standards that set them."""
    limits = [(limit, each) for each in STANDARDS.values() if (limit := each.limit(PUBLIC, frequency, on_air))]
    (for_e, e_from), (for_h, h_from) = min(limits, key=lambda x: x[0].e), min(limits, key=lambda x: x[0].h)
    return Limit(for_e.e, for_h.h), [h_from] if e_from is h_from else [h_from, e_from]


def _lowest(spans: tuple[_Span, ...], frequency: float) -> Limit | None:
    """Where two spans meet, the stricter holds."""
    f = frequency / 1e6
    found = [span.limit(f) for span in spans if span.low <= f <= span.high]
    return Limit(min(e for e, _ in found), min(h for _, h in found)) if found else None


def _crests(spans: tuple[_Span, ...]) -> tuple[_Span, ...]:
    """ICNIRP 1998 lets the peak reach 1.5 times the limit at 0.1 MHz, rising to 32 times from 10 MHz.

    The peak is read as that of the wave itself, which is the stricter reading by √2. Below 0.1 MHz the limit
    is on the RMS field at every moment, with no averaging.
    """

    def raised(span: _Span) -> _Span:
        def limit(f: float) -> tuple[float, float]:
            e, h = span.limit(f)
            factor = min(1.5 * (f / 0.1) ** 0.665, 32) / math.sqrt(2) if f > 0.1 else 1
            return factor * e, factor * h

        return span._replace(limit=limit)

    return tuple(map(raised, spans))


_FCC = {
    PUBLIC: (
        _Span(0.3, 1.34, lambda f: (614, 1.63)),
        _Span(1.34, 30, lambda f: (824 / f, 2.19 / f)),
        _Span(30, 300, lambda f: (27.5, 0.073)),
    ),
    OCCUPATIONAL: (
        _Span(0.3, 3, lambda f: (614, 1.63)),
        _Span(3, 30, lambda f: (1842 / f, 4.89 / f)),
        _Span(30, 300, lambda f: (61.4, 0.163)),
    ),
}
_ICNIRP_2020 = {
    PUBLIC: (_Span(0.1, 30, lambda f: (300 / f**0.7, 2.2 / f)), _Span(30, 400, lambda f: (27.7, 0.073))),
    OCCUPATIONAL: (_Span(0.1, 30, lambda f: (660 / f**0.7, 4.9 / f)),),
}
_ICNIRP_2020_CRESTS = {
    PUBLIC: (_Span(0.1, 10, lambda f: (83, 21)),),
    OCCUPATIONAL: (_Span(0.1, 10, lambda f: (170, 80)),),
}
_ICNIRP_1998 = {
    PUBLIC: (
        _Span(0.003, 0.15, lambda f: (87, 5)),
        _Span(0.15, 1, lambda f: (87, 0.73 / f)),
        _Span(1, 10, lambda f: (87 / math.sqrt(f), 0.73 / f)),
        _Span(10, 400, lambda f: (28, 0.073)),
    ),
    OCCUPATIONAL: (_Span(1, 10, lambda f: (610 / f, 1.6 / f)), _Span(10, 400, lambda f: (61, 0.16))),
}
_ICNIRP_1998_CRESTS = {group: _crests(spans) for group, spans in _ICNIRP_1998.items()}

STANDARDS = {
    "fcc": Standard("FCC 47 CFR 1.1310", "the USA", _FCC, {}),
    "icnirp-2020": Standard("ICNIRP 2020", "Australia", _ICNIRP_2020, _ICNIRP_2020_CRESTS),
    "icnirp-1998": Standard("ICNIRP 1998", "much of Europe", _ICNIRP_1998, _ICNIRP_1998_CRESTS),
}
