"""The antenna factor and the noise margin of a result, from its own L_A, R_total and R_r."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from GTC import exp, uncertainty, value

from loopbench.analysis.hearing import words
from loopbench.analysis.hearing.circuit import Circuit
from loopbench.analysis.hearing.receiver import Receiver
from loopbench.errors import Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry.model import expect
from loopbench.loop.power import in_decibels
from loopbench.options.measuring import RECEIVING
from loopbench.results.readback import number
from loopbench.results.result import Basis, Result, Series
from loopbench.results.uncertain import Uncertain, given, lift, quantity, rectangular, source, unknown
from loopbench.theory.noise import MAN_MADE, MAN_MADE_RANGE, band_noise_db
from loopbench.theory.small_loop import radiation_resistance

_UNITS = {"antenna_factor": "1/m", "antenna_factor_db": "dB/m", "noise_margin_db": "dB"}
_OTHER_SOURCE_DB = 2.0  # A judged limit on how a receiver's noise changes when its source is not 50 ohm.
_BEYOND_DB = 10.0  # A judged standard uncertainty of the band's noise, for each decade beyond the published range.
_LOSS_LAW = 1.25, 0.75  # Resistance rises as f to a power within these limits: 0.5 for skin effect, 2 for a core.
_SPAN = 2.0 ** np.linspace(-1, 1, 13)  # A measured loop's curves reach an octave to each side.

EXTRAPOLATED = Notice(
    "noise-extrapolated",
    "ITU-R P.372 gives man-made noise from 0.3 to 250 MHz only, so its line is extended, and the noise margin is only "
    "a guide. At low frequencies, atmospheric noise is usually the stronger.",
)
NO_CAPACITANCE = Notice(
    "own-capacitance-unknown",
    "The loop's own capacitance is not known, so the antenna factor holds only well below its self-resonance.",
)


class _Inputs(NamedTuple):
    """The numbers of a `Circuit`, with their uncertainties."""

    frequency: float
    area: Uncertain
    inductance: Uncertain
    resistance: Uncertain
    capacitance: Uncertain
    load: Uncertain
    noise_figure_db: Uncertain
    band_db: Uncertain


def with_hearing(results: Sequence[Result], loop: Loop, receiver: Receiver) -> list[Result]:
    """The results of one loop, with how well it receives. They share the words for the worst of their frequencies."""
    if not receiver.given:
        return list(results)
    heard = [_heard(each, loop, receiver) for each in results]
    known = [(result, circuit) for result, circuit in heard if circuit is not None]
    if not known:
        return [result for result, _ in heard]
    worst, circuit = min(known, key=lambda pair: pair[1].margin_db)
    said = (
        words.verdict(worst, circuit, several=len(known) > 1, cored=bool(loop.core)),
        words.assumed(circuit, receiver.place, measured_tuned=worst.kind == "loop"),
    )
    return [replace(result, advice=(*result.advice, *said)) for result, _ in heard]


def _heard(result: Result, loop: Loop, receiver: Receiver) -> tuple[Result, Circuit | None]:
    inputs = _inputs(result, loop, receiver)
    if isinstance(inputs, str):
        missing = {name: unknown(unit, inputs) for name, unit in _UNITS.items()}
        return replace(result, quantities={**result.quantities, **missing}), None
    factor, margin = _solved(inputs, receiver.tuned)
    basis: Basis = "calculated" if result["R_total"].basis == "calculated" else "mixed"
    found = {"antenna_factor": quantity(factor, "1/m", basis), "noise_margin_db": quantity(margin, "dB", basis)}
    found["antenna_factor_db"] = in_decibels(found["antenna_factor"], "dB/m", 20)
    notices = [EXTRAPOLATED] * (_decades_beyond(inputs.frequency) > 0)
    notices += [NO_CAPACITANCE] * (not receiver.tuned and not value(inputs.capacitance))
    return replace(
        result,
        quantities={**result.quantities, **found},
        warnings=(*result.warnings, *notices),
        series={**result.series, **({} if result.kind == "prediction" else _around(inputs, receiver))},
    ), Circuit(receiver.tuned, *map(value, inputs))


def _inputs(result: Result, loop: Loop, receiver: Receiver) -> _Inputs | str:
    """The circuit's numbers, or what the first that is missing needs."""
    frequency, radiation, inductance = result.frequency, number(result, "R_r"), number(result, "L_A")
    resistance = _resistance(result, receiver.tuned)
    if frequency is None or radiation is None or inductance is None or resistance is None:
        lacking = (result[name].needs for name in ("R_r", "L_A", "R_total") if name in result)
        return next(filter(None, lacking), "the loop's size, and a sweep that shows its loss")
    # The circuit takes the current as even, so it may be off by as much as the current is uneven.
    uneven = value(expect(loop, frequency).peak_current_ratio or 1.0) - 1
    area = (radiation / float(radiation_resistance(frequency, 1.0))) ** 0.5 * (1 + rectangular(uneven, "pick-up"))
    load = given(receiver.resistance, "receiver's load", RECEIVING["load"].tolerance)
    figure = given(receiver.figure, "receiver's noise", 0) + rectangular(_OTHER_SOURCE_DB, "receiver's noise")
    own = number(result, "C_self") or 0.0
    return _Inputs(frequency, area, inductance, resistance, own, load, figure, _band(frequency, receiver))


def _resistance(result: Result, tuned: bool) -> Uncertain | None:
    total = number(result, "R_total")
    if total is None:  # An untuned loop depends so little on its loss that a bound will do.
        most = result["R_total"].at_most if "R_total" in result and not tuned else None
        return most / 2 + rectangular(most / 2, "loop's resistance") if most else None
    built, best = number(result, "Q_built"), number(result, "Q_0")
    if built is not None and best is not None and words.rests_on_measured_q(result):
        return total * best / built
    return total if tuned else total - (number(result, "R_capacitor") or 0.0)


def _decades_beyond(frequency: float) -> float:
    low, high = MAN_MADE_RANGE
    return math.log10(max(low / frequency, frequency / high, 1.0))


def _band(frequency: float, receiver: Receiver) -> Uncertain:
    doubt = source(_BEYOND_DB * _decades_beyond(frequency), "band's noise")
    return band_noise_db(frequency, MAN_MADE[receiver.place]) + doubt


def _solved(inputs: _Inputs, tuned: bool) -> tuple[Uncertain, Uncertain]:
    """The antenna factor and the noise margin."""
    return (
        lift(lambda *x: Circuit(tuned, *x).antenna_factor, *inputs),
        lift(lambda *x: Circuit(tuned, *x).margin_db, *inputs),
    )


def _around(inputs: _Inputs, receiver: Receiver) -> dict[str, Series]:
    """Curves round a measured frequency, up to the self-resonance. A tuned loop is retuned at each point."""
    power = _LOSS_LAW[0] + rectangular(_LOSS_LAW[1], "loop's resistance")
    own = (2 * math.pi * inputs.frequency) ** 2 * value(inputs.inductance * inputs.capacitance)
    ratios = _SPAN[(_SPAN <= 1) | (own * _SPAN**2 < 1)]
    factors, margins = [], []
    for ratio in map(float, ratios):
        f, resistance = inputs.frequency * ratio, inputs.resistance * exp(power * math.log(ratio))
        moved = inputs._replace(frequency=f, resistance=resistance, band_db=_band(f, receiver))
        factor, margin = _solved(moved, receiver.tuned)
        factors.append(lift(lambda x: 20 * math.log10(x), factor))
        margins.append(margin)
    return {
        name: Series(
            inputs.frequency * ratios,
            np.array([value(x) for x in points]),
            np.array([uncertainty(x) for x in points]),
            _UNITS[name],
            "mixed",
        )
        for name, points in (("antenna_factor_db", factors), ("noise_margin_db", margins))
    }
