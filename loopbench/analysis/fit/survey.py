"""From a trace to one finding for each resonance in it, or else to one for the coil that it shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from loopbench.analysis.fit import checks
from loopbench.analysis.fit.algebra import BREAKDOWN
from loopbench.analysis.fit.circuit import Hints, Resonance, Stretch
from loopbench.analysis.fit.circuits import named
from loopbench.analysis.fit.coil_signs import higher_resonance, winding_limit
from loopbench.analysis.fit.connections import PROBES, REFLECTION
from loopbench.analysis.fit.finding import Finding, finding
from loopbench.analysis.fit.poles import Pole, fastest_pole, find_poles, pole_near
from loopbench.analysis.fit.reading import read
from loopbench.analysis.fit.tails import find_tails
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.fit.whole import explains, read_whole
from loopbench.errors import InputError, Notice

FEWEST_POINTS = 8
BROAD = 4.0
"""The loaded Q below which a dip may be no resonance: any lossy coil's reflection sags where it passes the load."""

_REACH = 6.0  # Loaded bandwidths either side, over which a lumped circuit can be trusted.
_OCTAVE = 2.1  # Nor can it be trusted further than this ratio from the resonance.
_LEAST_POINTS = 45
_SHARPEST_WINDING = 350.0  # The highest Q_0 of a winding's own resonance.
_MATCHED = (0.3, 3.0)  # The coupling of a loop that someone has tried to match.
_FELT = 50.0  # Loaded bandwidths up to which a neighbour's tail is taken off.
_CLEAR = 0.1  # A circle of this size that is sharp and well sampled cannot be part of a coil's curve.

_WORTH_A_SWEEP = ("too-sparse", "too-narrow")

_PHASE_REVERSED = (
    "the resonance turns anticlockwise on the Smith chart, which no passive loop does, so the phase or the reactance "
    "has the wrong sign. Export the sweep as Touchstone, or negate that column."
)


@dataclass(frozen=True)
class _Outcome:
    """What came of a place that looked like a resonance."""

    place: Resonance
    pole: Pole | None
    result: Finding | InputError

    @property
    def broad(self) -> bool:
        return self.place.frequency < BROAD * self.place.width


def survey(trace: Trace, hints: Hints) -> list[Finding]:
    """One finding for each resonance, strongest first, or one for the whole trace if it has none."""
    if len(trace) < FEWEST_POINTS:
        message = f"{len(trace)} points are too few to fit a circuit. Sweep the resonance with 101 points or more."
        raise InputError("too-sparse", message)
    # The search tries wild values on purpose; what comes of them is judged by whether it is finite and fits.
    with np.errstate(all="ignore"):
        try:
            return _survey(trace, hints)
        except BREAKDOWN:
            raise checks.no_fit(trace) from None
        except InputError as refusal:
            if refusal.code not in ("too-sparse", "bad-option") and _turns_backwards(trace, hints):
                raise InputError("phase-reversed", _PHASE_REVERSED) from None
            raise


def stretch_around(trace: Trace, pole: Pole, hints: Hints, others: Sequence[Pole] = ()) -> Stretch:
    """The points around one resonance and any that overlap it, with the tails of the distant `others` taken off."""
    near = [pole, *(each for each in others if _overlap(pole, each))]
    far = [each for each in others if not _overlap(pole, each)]
    low = max(min(each.frequency - _REACH * each.width for each in near), pole.frequency / _OCTAVE)
    high = min(max(each.frequency + _REACH * each.width for each in near), pole.frequency * _OCTAVE)
    halfway = [(each.frequency + pole.frequency) / 2 for each in far]
    below = max((f for f in halfway if f < pole.frequency), default=0.0)
    above = min((f for f in halfway if f > pole.frequency), default=np.inf)
    own = trace.between(below, above, at_least=FEWEST_POINTS).between(low, high, at_least=_LEAST_POINTS)
    for each in far:
        if abs(each.frequency - pole.frequency) < _FELT * each.width:
            own = replace(
                own, s=own.s / each.factor(own.f) if own.connection is REFLECTION else own.s - each.tail(own.f)
            )
    return Stretch(own, hints, (pole,), trace.overview or trace)


def _overlap(one: Pole, other: Pole) -> bool:
    return abs(one.frequency - other.frequency) < _REACH * (one.width + other.width)


def _survey(trace: Trace, hints: Hints) -> list[Finding]:
    wanted = named(hints.wanted, trace.connection.name)
    outcomes = _resonances(trace, hints) if wanted is None or wanted.tuned else []
    if wanted is None and outcomes and (coil := _winding(trace, hints, outcomes)):
        return [coil]
    sharp = [each for each in outcomes if not each.broad]
    if any(isinstance(each.result, Finding) and each.pole and abs(each.pole.circle) > _CLEAR for each in sharp):
        return _reported(sharp)
    try:
        whole = read_whole(trace, hints) if trace.connection is not PROBES else None
    except InputError as refusal:
        if not outcomes or (refusal.code == "bad-option" and not sharp):
            raise
        whole = None
    unexplained = [each for each in outcomes if whole is None or not explains(whole, each.place, each.broad)]
    if unexplained:
        return _reported(unexplained)
    if whole is None:
        raise checks.no_fit(trace)
    return [whole]


def _winding(trace: Trace, hints: Hints, outcomes: Sequence[_Outcome]) -> Finding | None:
    """The coil, if all that resonates in the sweep is its own winding."""
    limit = winding_limit(trace)
    higher = sorted(each.place.frequency for each in outcomes if each.place.frequency > limit)
    if not higher or (len(higher) == 1 and any(_is_matched_loop(each) for each in outcomes)):
        return None
    try:
        coil = read_whole(trace, hints, below=higher[0])
    except InputError as refusal:
        if refusal.code == "bad-option":
            raise
        return None
    lower = (each for each in outcomes if each.place.frequency <= limit)
    if coil.circuit.tuned or not all(explains(coil, each.place, each.broad) for each in lower):
        return None
    return replace(coil, warnings=(higher_resonance(higher[0]), *coil.warnings))


def _is_matched_loop(outcome: _Outcome) -> bool:
    """A transformer's winding can resonate below the loop that it feeds, which is far sharper than any winding."""
    estimates = outcome.result.estimates if isinstance(outcome.result, Finding) else {}
    return bool(
        estimates
        and estimates["Q_0"].value > _SHARPEST_WINDING
        and _MATCHED[0] < estimates["coupling"].value < _MATCHED[1]
    )


def _reported(outcomes: Sequence[_Outcome]) -> list[Finding]:
    findings = [each.result for each in outcomes if isinstance(each.result, Finding)]
    refusals = [each.result for each in outcomes if isinstance(each.result, InputError)]
    if not findings:
        raise refusals[0]
    missed = [Notice(each.code, f"Also, {each.message}") for each in refusals if each.code in _WORTH_A_SWEEP]
    return [replace(findings[0], warnings=(*findings[0].warnings, *missed[:1])), *findings[1:]]


def _resonances(trace: Trace, hints: Hints) -> list[_Outcome]:
    """Dips first, then tails between the points, and failing both the place where the trace moves fastest."""
    outcomes: list[_Outcome] = []
    explained: list[tuple[float, float]] = []

    def is_new(frequency: float) -> bool:
        return not any(low <= frequency <= high for low, high in explained)

    def follow(pole: Pole, others: Sequence[Pole] = ()) -> bool:
        stretch = stretch_around(trace, pole, hints, others)
        found = list(_outcomes(stretch))
        outcomes.extend(found)
        explained.extend([(stretch.trace.f[0], stretch.trace.f[-1])] * bool(found))
        return bool(found)

    poles = find_poles(trace)
    for pole in poles:
        if is_new(pole.frequency):
            follow(pole, [other for other in poles if other is not pole])
    for tail in find_tails(trace, is_new):
        if is_new(tail.frequency):
            if near := pole_near(trace, tail.frequency, tail.step / 2):
                follow(near)
            elif not outcomes:
                refusal = checks.too_sparse(tail.frequency, tail.step)
                outcomes.append(_Outcome(Resonance(tail.frequency, tail.step), None, refusal))
    if not outcomes and (fastest := fastest_pole(trace.condensed(8192))):
        follow(fastest)
    return sorted(outcomes, key=lambda each: -each.pole.strength(trace.connection) if each.pole else 0.0)


def _outcomes(stretch: Stretch) -> Iterator[_Outcome]:
    reading = read(stretch)
    if reading is None or not reading.circuit.tuned:
        return
    for focus in range(reading.fit.model.resonators):
        place = reading.circuit.resonance(replace(reading.fit, focus=focus))
        f = stretch.trace.f
        if reading.fit.model.resonators > 1 and not f[0] < place.frequency < f[-1]:
            continue  # A neighbour outside the sweep was fitted only for its tail.
        pole = min(reading.entry.stretch.poles, key=lambda each: abs(each.frequency - place.frequency))
        try:
            yield _Outcome(place, pole, finding(reading, stretch.hints, focus))
        except InputError as refusal:
            # Part of a very broad circle is only a bend in the trace.
            bend = refusal.code == "too-narrow" and place.frequency < BROAD * place.width
            if refusal.code != "no-resonance" and not bend:
                yield _Outcome(place, pole, refusal)


def _turns_backwards(trace: Trace, hints: Hints) -> bool:
    """Whether the mirror image of the trace is a clean resonance."""
    mirrored = replace(trace, s=trace.s.conj())
    try:
        found = _survey(mirrored, hints)[0] if find_poles(mirrored) else None
    except (InputError, *BREAKDOWN):
        return False
    return found is not None and not {"poor-fit", "narrow", "non-passive"} & {notice.code for notice in found.warnings}
