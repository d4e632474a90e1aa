"""What a result from a divider says of its set-up: what loads Q_L, and which resistor or step would narrow it."""

import math
from collections.abc import Iterator

import numpy as np

from loopbench.correction.divider import LINES, Divider
from loopbench.errors import Notice
from loopbench.fit.estimate import Estimate
from loopbench.fit.finding import Finding
from loopbench.fit.resistors import better_resistor
from loopbench.units import format_value

NEEDS_RESISTOR = "a sweep in which the loss shows: tune the loop, take the resistor that suits it, and calibrate"

_MEASURABLE = frozenset(LINES.values()) - {LINES["resistor"]}
_WORTH_A_STEP = 0.015  # A relative uncertainty. A calibration leaves about a third of this.
_PROBE_MATTERS = 0.05  # The share of the loss from which the probe's own, unmeasured, earns a warning.
_TUNE_IT = 0.06  # A relative uncertainty of Q. A series tank gives a tenth of this.
_VAGUE = 0.5  # A larger relative uncertainty is put in words.
_A_TENTH = (0.085, 0.115)  # What channels within their limits make of a gain of 0.1.
_WIDER, _LOOKS = 100.0, 2000  # A fitted curve is followed to this ratio beyond its sweep, at so many points.
_PLACES = {"parallel": "across the loop", "series": "in series with the loop"}


def advice_on(finding: Finding) -> Iterator[Notice]:
    if (divider := finding.fit.trace.divider) is None:
        return
    resistor = format_value(divider.sense, "ohm")
    if finding.circuit.tuned:
        place = _PLACES.get(finding.circuit.name, "on the loop's feed")
        yield Notice(
            "loading", f"Q_L is with the probe on, and the {resistor} sense resistor {place}. Q_0 has neither."
        )
    damping = finding.estimates["damping"]
    now = best = damping.u / max(abs(damping.value), 1e-12)
    said = []
    if better := better_resistor(finding):
        sense, doubts = better
        best = doubts.q
        gain = f"Q_0 to about {_share(doubts.q)}, where this one gives {_share(now)}"
        if doubts.q > min(_VAGUE, 0.9 * now):
            gain = "more of its loss" if doubts.q < now else f"L_A to about {_share(doubts.inductance)}"
        words = f"A sense resistor of {format_value(sense, 'ohm')} would suit this loop better than {resistor}."
        said.append(f"{words} It would give {gain}.")
    if not finding.circuit.tuned and best > _TUNE_IT:
        said.append("No resistor shows so high a Q well in an untuned coil. Tune it with a capacitor in series.")
    if said:
        yield Notice("resistor", " ".join(said))
    yield from _calibration(finding, divider)


def warnings_on(finding: Finding) -> Iterator[Notice]:
    yield from _probe_factor(finding)
    yield from _probe_loss(finding)


def _probe_factor(finding: Finding) -> Iterator[Notice]:
    """A coil or a link far outgrows the resistor at some frequency, so its gain comes near to 1 there.

    With a channel that reads a tenth, it stops at 0.1. A tank's peak may stop anywhere, so that shows nothing.
    """
    found = finding.fit
    if found.trace.divider is None:
        return
    if finding.circuit.tuned:
        wide = found.trace.overview  # Far above a resonance, only a link or a series coil leaves a gain in phase.
        top = float(wide.s[-1].real) if wide and wide.peak < _A_TENTH[1] else 0.0
    else:
        f = np.geomspace(found.trace.f[0], _WIDER * found.trace.f[-1], _LOOKS)
        top = float(np.abs(found.model.response(f, found.solution)).max())
    if _A_TENTH[0] < top < _A_TENTH[1]:
        yield Notice(
            "probe-setting",
            f"The gain levels off at {top:.2g}, and not near 1, so channel 2 seems to read ten times too low. L_A and "
            "Q_0 are then wrong. Set each channel's probe factor to that of its probe. Both probes on one point must "
            "read alike.",
        )


def _probe_loss(finding: Finding) -> Iterator[Notice]:
    """A probe's loss is never negative, so what is not taken out of it can only make Q_0 read low."""
    divider, damping = finding.fit.trace.divider, finding.estimates["damping"]
    if (
        divider
        and not divider.measured
        and damping.budget.get(LINES["tangent"], 0) > _PROBE_MATTERS * damping.value > 0
    ):
        yield Notice(
            "probe-loss",
            "The probe's own loss at this frequency has not been measured, so it is still in Q_0, which may read low. "
            "`loopbench calibrate` takes it out.",
        )


def _calibration(finding: Finding, divider: Divider) -> Iterator[Notice]:
    estimates = {"Q_0": finding.estimates["damping"], "L_A": finding.estimates.get("L_A")}
    shares = {name: _measurable(each) for name, each in estimates.items() if each}
    parts = [f"{_share(share)} in {name}" for name, share in shares.items() if share > _WORTH_A_STEP]
    if parts and not divider.measured:
        sense = format_value(divider.sense, "ohm").replace(" ", "").replace("Ω", "ohm")
        yield Notice(
            "calibrate",
            f"The channels, the probe and the resistor's capacitance leave {' and '.join(parts)}. To measure them, run "
            f"`loopbench calibrate --sense {sense}` on the bench or on two saved sweeps, and give its file as --cal. "
            "That also finds a wrong probe factor, which a sweep can hide.",
        )


def _measurable(estimate: Estimate) -> float:
    sizes = (size for line, size in estimate.budget.items() if line in _MEASURABLE)
    return math.hypot(*sizes) / max(abs(estimate.value), 1e-30)


def _share(share: float) -> str:
    return f"over ±{100 * _VAGUE:.0f} %" if share > _VAGUE else f"±{float(f'{100 * share:.2g}'):g} %"
