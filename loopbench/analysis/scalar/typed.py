"""A dip from three readings: its lowest SWR, and the two frequencies at which the SWR has risen to a stated value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from loopbench.analysis.scalar.cable import CABLE_UNKNOWN, stated_loss
from loopbench.analysis.scalar.dip import Dip, Shape, size_of
from loopbench.analysis.volts.response import ROUGHEST_Q
from loopbench.codes.names import BudgetLine
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice
from loopbench.results.curves import SwrCurves
from loopbench.units import Given, format_value, parse_positive

SOURCE = "readings"

_EXAMPLE = "--dip 7.1MHz --dip-swr 1.3 --edges 7.09MHz,7.11MHz --edge-swr 2"
_USUAL_EDGE = 2.0
_METER, _COARSEST_SWR = 0.03, 0.05  # Limits: a meter's error as a share of the SWR, and half of a display's 0.1.
_FINEST, _COARSEST = 0.01, 0.05  # Limits of a frequency reading, as shares of the distance between the edges.
_LOPSIDED = 0.15  # A dip further than this share of that distance from the middle is no plain resonance.
_LOWEST_HZ = 1e3  # A lower frequency has lost its unit.
_LEAST_Q = 3  # A broader dip spans over a third of its frequency, and is the feed's as much as the loop's.
_MOST_Q = 1e5  # Ten times the loaded Q of the best loop of ordinary metal.
_TOO_ALIKE = (
    "The edges cannot be told from the dip within the error of reading them. Read them at a higher SWR, and give that "
    "as --edge-swr."
)


class _Numbers(NamedTuple):
    dip: float
    low: float
    high: float
    dip_swr: float
    edge_swr: float
    loss: float

    def shape(self) -> Shape:
        rho, edge = (max(size_of(swr), 0.0) * math.exp(self.loss) for swr in (self.dip_swr, self.edge_swr))
        if edge >= 1:
            message = "Through this cable the SWR could hardly rise to --edge-swr. Check --cable, or read the edges"
            raise InputError("bad-option", f"{message} at a lower SWR.")
        if edge <= rho or self.high <= self.low:
            raise InputError("bad-option", _TOO_ALIKE)
        detuning = math.sqrt((edge**2 - rho**2) / (1 - edge**2))
        return Shape(self.dip, detuning * self.dip / (self.high - self.low), rho**2, self.loss)


@dataclass(frozen=True)
class TypedReadings:
    """The readings as they were typed. Each may carry a tolerance, which replaces the usual reading error."""

    dip: float | str | None = None
    dip_swr: float | str | None = None
    edges: str | Sequence[float | str] | None = None
    edge_swr: float | str | None = None

    def __post_init__(self) -> None:
        if self.given:
            self.read()

    @property
    def given(self) -> bool:
        return any(getattr(self, each.name) is not None for each in fields(self))

    def read(self) -> dict[str, tuple[float, float]]:
        """Each reading's value and the limit of its error."""
        if self.dip_swr is None or self.edges is None:
            missing = "--dip-swr" if self.dip_swr is None else "--edges"
            raise InputError("bad-option", f"The readings need {missing} as well, as in {_EXAMPLE}.")
        pair = self.edges.split(",") if isinstance(self.edges, str) else self.edges
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(
                "bad-option", "--edges takes two frequencies, one on each side of the dip: 7.09MHz,7.11MHz."
            )
        low, high = sorted((_frequency(each, "--edges") for each in pair), key=lambda each: each.value)
        if (width := high.value - low.value) == 0:
            raise InputError("bad-option", "The two --edges are the same. Give one on each side of the dip.")
        dip = Given(math.sqrt(low.value * high.value), None) if self.dip is None else _frequency(self.dip, "--dip")
        if not low.value < dip.value < high.value:
            between = " and ".join(format_value(each.value, "Hz", 7) for each in (low, high))
            raise InputError("bad-option", f"--dip must lie between the --edges, {between}. Check all three.")
        lowest = _swr(self.dip_swr, "--dip-swr")
        edge = _swr(_USUAL_EDGE if self.edge_swr is None else self.edge_swr, "--edge-swr")
        if edge[0] <= lowest[0]:
            message = f"--edge-swr, here {edge[0]:g}, must be above --dip-swr. Read the edges at a higher SWR, such as"
            raise InputError("bad-option", f"{message} {math.ceil(2 * lowest[0])}, and give that as --edge-swr.")
        # 7.09 and 7.112 come from one display, so the finer of the two shows its last digit.
        limit = min(max(min(map(_half_digit, (low.value, high.value))), _FINEST * width), _COARSEST * width)
        frequencies = {"dip": dip, "low": low, "high": high}
        read = {name: (x.value, limit if x.tolerance is None else x.tolerance) for name, x in frequencies.items()}
        return read | {"dip_swr": lowest, "edge_swr": edge}


def fit_readings(readings: TypedReadings, correction: Correction) -> Dip:
    read = readings.read()
    loss = stated_loss(correction, read["dip"][0])
    numbers = _Numbers(**{name: value for name, (value, _) in read.items()}, loss=loss.value)

    def either_way(name: str, u: float) -> tuple[Shape, Shape]:
        up, down = (numbers._replace(**{name: getattr(numbers, name) + shift}).shape() for shift in (u, -u))
        return up, down

    shape, width = numbers.shape(), numbers.high - numbers.low
    if not _LEAST_Q <= shape.q <= _MOST_Q:
        fault = "far" if shape.q < _LEAST_Q else "close"
        raise InputError(
            "out-of-range",
            f"The --edges are {format_value(width, 'Hz', 3)} apart, which is too {fault} for a "
            f"tuned loop at {format_value(numbers.dip, 'Hz')}. Check their digits and units, and --edge-swr.",
        )
    causes: dict[BudgetLine, list[tuple[Shape, Shape]]] = {
        "reading": [either_way(name, limit / math.sqrt(3)) for name, (_, limit) in read.items()],
        "cable": [either_way("loss", loss.u)],
    }
    if _doubt_in_q(causes["reading"]) > ROUGHEST_Q:
        raise InputError("bad-option", _TOO_ALIKE)
    if _doubt_in_q(causes["cable"]) > ROUGHEST_Q:
        message = "At so high an --edge-swr, the cable's loss sets the width of the dip. Read the edges at a lower SWR"
        raise InputError("bad-option", f"{message}, or give --cable.")
    warnings = [] if loss.stated else [CABLE_UNKNOWN]
    if abs(numbers.dip - math.sqrt(numbers.low * numbers.high)) > _LOPSIDED * width:
        message = "The dip is far from midway between the edges. Read all three again, without moving near the loop."
        warnings.append(Notice("lopsided", message))
    f = np.array([numbers.low, numbers.dip, numbers.high])
    size = np.array([size_of(swr) for swr in (numbers.edge_swr, numbers.dip_swr, numbers.edge_swr)])
    grid = np.geomspace(f[0] ** 2 / f[1], f[2] ** 2 / f[1], 401)
    curves = SwrCurves(f, size, np.ones(3, dtype=bool), grid, shape.size(grid), None)
    return Dip(SOURCE, "tuned loop, from typed SWR readings", shape, causes, curves, tuple(warnings))


def _doubt_in_q(causes: Sequence[tuple[Shape, Shape]]) -> float:
    """The relative standard uncertainty that these causes leave in Q_L."""
    return math.hypot(*(math.log(up.q / down.q) / 2 for up, down in causes))


def _frequency(typed: float | str, option: str) -> Given:
    frequency = parse_positive(typed, "Hz", option)
    if frequency.value < _LOWEST_HZ:
        raise InputError("bad-option", f"{option} {typed} is read as hertz. Give each frequency its unit: 7.09MHz.")
    return frequency


def _swr(typed: float | str, option: str) -> tuple[float, float]:
    swr = parse_positive(typed.removesuffix(":1") if isinstance(typed, str) else typed, "", option)
    if swr.value < 1:
        raise InputError("bad-option", f"{option} {typed} is not an SWR. Give 1 or more, such as 1.3.")
    usual = math.hypot(min(_half_digit(swr.value), _COARSEST_SWR), _METER * swr.value)
    return swr.value, usual if swr.tolerance is None else swr.tolerance


def _half_digit(value: float) -> float:
    return 0.5 * 10.0 ** int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)
