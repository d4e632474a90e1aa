"""From a trace to one finding for each loop that resonates in it, or else to one for the whole of it.

There are two kinds of contest: one round each place that looks like a resonance, and one for the whole sweep. This
module puts their winners together. A resonance is dropped if the broad curve explains it, and is only a warning if
that curve cannot be a loop's feed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from loopbench.codes.names import WarningCode
from loopbench.errors import InputError, Notice
from loopbench.fit import checks
from loopbench.fit.algebra import BREAKDOWN
from loopbench.fit.circuit import Hints, Resonance
from loopbench.fit.circuits import named
from loopbench.fit.connections import PROBES
from loopbench.fit.finding import Finding
from loopbench.fit.lumped import MOST_STRAY_CAPACITANCE, LumpedCircuit, capacitance_at
from loopbench.fit.poles import MOST_RESONANCES, Pole, find_poles
from loopbench.fit.resonances import FEWEST_POINTS, Outcome, resonances, unfitted
from loopbench.fit.trace import Trace
from loopbench.fit.whole import Whole, read_whole

_USUAL_WINDING, _SHARPEST_WINDING = 100.0, 350.0  # The Q_0 of a winding's own resonance: usually at most, and at most.
_MODES = 3  # So many resonances above the first are a winding's series of modes, however sharp they are.
_FAINT = 2.0  # In standard errors of the analyser.
_MATCHED = (0.3, 3.0)  # The coupling of a loop that someone has tried to match.
_SKIRT = 3.0  # Loaded bandwidths beside a resonance, within which it swings the reactance itself.
_OWN_BELOW = 1.5  # A part's own resonances lie at least this ratio above the start of a sweep that shows the part.

_PHASE_REVERSED = (
    "the resonance turns anticlockwise on the Smith chart, which no passive loop does, so the phase or the reactance "
    "has the wrong sign. Export the sweep as Touchstone, or negate that column."
)
_GAIN_REVERSED = (
    "a loop gives this gain only with the other sign of phase. The phase is channel 2's less channel 1's, so it is "
    "positive for a coil. Negate that column."
)
_TOO_MANY = Notice(
    "resonance-left-out",
    f"Only the {MOST_RESONANCES} deepest dips of a sweep are fitted. If there are more, sweep the range in parts.",
)


def survey(trace: Trace, hints: Hints) -> list[Finding]:
    """One finding for each resonance, strongest first, or one for the whole trace if it has none."""
    if len(trace) < FEWEST_POINTS:
        message = f"{len(trace)} points are too few to fit a circuit. Sweep the resonance with 101 points or more."
        raise InputError("too-sparse", message)
    if trace.divider:  # A probe stands at the loop itself.
        hints = replace(hints, cable=False)
    # The search tries wild values on purpose; what comes of them is judged by whether it is finite and fits.
    with np.errstate(all="ignore"):
        try:
            return _survey(trace, hints)
        except BREAKDOWN:
            raise checks.no_fit(trace) from None
        except InputError as refusal:
            # A gain's phase is often typed or exported with either sign, and its points are few and uneven anyway.
            plain = refusal.code == "bad-option" or (refusal.code == "too-sparse" and not trace.divider)
            if not plain and _turns_backwards(trace, hints):
                raise InputError("phase-reversed", _GAIN_REVERSED if trace.divider else _PHASE_REVERSED) from None
            raise


def _survey(trace: Trace, hints: Hints) -> list[Finding]:
    wanted = named(hints.wanted, trace.connection.name)
    poles = find_poles(trace) if wanted is None or wanted.tuned else None
    whole, outcomes = _below_its_own_resonances(trace, poles, hints) if poles and not wanted else (None, [])
    if poles is not None:
        top = whole.reading.fit.trace.f[-1] if whole else np.inf
        outcomes += resonances(trace.between(0, top), [pole for pole in poles if pole.frequency < top], hints)
        # A resonance between the points has no dip, and so has only now been found.
        placed = [each.pole for each in outcomes if each.pole]
        if not (whole or wanted) and any(pole not in poles for pole in placed):
            whole, above = _below_its_own_resonances(trace, placed, hints)
            outcomes = above if whole else outcomes
    if whole is None and any(each.clear for each in outcomes):
        return _reported([each for each in outcomes if not each.broad])
    if whole is None and trace.connection is not PROBES:
        whole = read_whole(trace, hints)
    if whole is None:
        return _reported(outcomes, checks.no_fit(trace))
    left = [each for each in outcomes if not _explained(each, whole)]
    if loops := [each for each in left if _may_be_a_loop(each, whole)]:
        return _reported(loops)
    try:
        found = whole.finding()
    except InputError as refusal:
        if refusal.code == "bad-option" or not whole.reading.circuit.is_loop:
            raise
        # The broad curve gives nothing after all, so it cannot displace a resonance that does.
        return _reported([each for each in (outcomes if whole.reading.circuit.tuned else left) if each.found], refusal)
    return [replace(found, warnings=(*_beside_a_coil(left, whole), *found.warnings))]


def _below_its_own_resonances(trace: Trace, poles: Sequence[Pole], hints: Hints) -> tuple[Whole | None, list[Outcome]]:
    """The coil or capacitor at the low end and the resonances above it, if all of those are its own."""
    if all(pole.frequency < _OWN_BELOW * trace.f[0] for pole in poles):
        return None, []
    places = sorted(map(unfitted, poles), key=lambda each: each.place.frequency)
    first = next((each for each in places if each.strong and _resonates_before(trace, each)), None)
    whole = read_whole(trace, hints, below=first.place.frequency) if first else None
    if first is None or whole is None:
        return None, []
    above = [each for each in places if each is first or each.place.frequency > whole.reading.fit.trace.f[-1]]
    strong, circuit = [each for each in above if each.strong], whole.reading.circuit
    resonated = all(circuit.has_resonated(whole.reading.fit, each.place.frequency) for each in strong)
    a_loop = len(strong) < _MODES and any(_too_sharp_for_a_part(each, whole) for each in strong)
    return (whole, above) if whole.holds and resonated and not a_loop else (None, [])


def _resonates_before(trace: Trace, outcome: Outcome) -> bool:
    """Whether the reactance changes its sign on the way up to this resonance."""
    centre, width = outcome.place
    if trace.connection is PROBES or centre < _OWN_BELOW * trace.f[0]:
        return False
    below = trace.between(0, max(centre - _SKIRT * width, centre / 2))
    reactive, doubt = trace.connection.reflection(below.s).imag, trace.tolerance + 5 * trace.noise
    return bool((reactive > doubt).any() and (reactive < -doubt).any())


def _explained(outcome: Outcome, whole: Whole) -> bool:
    """Whether the broad curve makes the resonance needless."""
    if not whole.reading.circuit.tuned:
        return whole.explains(outcome.place, outcome.broad) or bool(outcome.entry and whole.beats(outcome.entry))
    # The lumped tuned circuits also took part in the contest round the resonance. If a fed one won there, it stays.
    fed = outcome.entry and not isinstance(outcome.entry.circuit, LumpedCircuit)
    stands = fed and (outcome.found or (whole.reading.fit.model.beyond and not outcome.broad))
    return not stands and whole.explains(outcome.place, outcome.broad)


def _may_be_a_loop(outcome: Outcome, whole: Whole) -> bool:
    """Whether a resonance that the broad curve does not explain may be that of a loop which the curve feeds."""
    circuit, found, frequency = whole.reading.circuit, whole.reading.fit, outcome.place.frequency
    if circuit.tuned or not whole.holds:
        return True
    if circuit.has_resonated(found, frequency):
        return bool(outcome.found) and _too_sharp_for_a_part(outcome, whole)
    if outcome.clear:
        return True
    # Someone who gives --frequency has a coil in mind, and a faint mark may be a glitch. Neither must cost the coil.
    if circuit.is_loop and whole.hints.frequency and not (outcome.strong and outcome.found):
        return False
    if circuit.is_loop and whole.departure(outcome.place) < _FAINT:
        return bool(outcome.found or whole.hints.loop.sized) and circuit.looks_like_a_feed(found, whole.hints)
    return circuit.could_feed(found, frequency) or bool(outcome.found and _too_sharp_for_a_part(outcome, whole))


def _too_sharp_for_a_part(outcome: Outcome, whole: Whole) -> bool:
    """A transformer can resonate below the loop that it feeds, above all with a short cable's capacitance."""
    found, asked, pole = whole.reading.fit, whole.hints.frequency, outcome.pole
    if pole is None:
        return False
    coupling = pole.coupling(found.trace.connection)
    q = pole.q * (1 + coupling)
    if not whole.reading.circuit.is_loop:
        return q > _USUAL_WINDING
    if capacitance_at(found.solution, found.trace.z0, outcome.place.frequency) > MOST_STRAY_CAPACITANCE and not asked:
        return q > _USUAL_WINDING
    return _MATCHED[0] < coupling < _MATCHED[1] and q > _SHARPEST_WINDING


def _reported(outcomes: Sequence[Outcome], otherwise: InputError | None = None) -> list[Finding]:
    """The findings, with a warning on the first for each resonance that has none."""
    findings = [each.found for each in outcomes if each.found]
    refusals = [each.result for each in outcomes if isinstance(each.result, InputError)]
    if not findings:
        raise next(filter(None, (*refusals, otherwise)))
    missed = [Notice(_warning_code(each), f"Also, {each.message}") for each in refusals]
    missed += [_TOO_MANY] * (len(outcomes) >= MOST_RESONANCES)
    return [replace(findings[0], warnings=(*findings[0].warnings, *dict.fromkeys(missed))), *findings[1:]]


def _warning_code(refusal: InputError) -> WarningCode:
    codes: tuple[WarningCode, ...] = ("too-sparse", "too-narrow")
    return next((code for code in codes if code == refusal.code), "resonance-left-out")


def _beside_a_coil(outcomes: Sequence[Outcome], whole: Whole) -> Iterator[Notice]:
    """What to say of the places that the coil does not explain, and that are no loop's resonance."""
    first = whole.reading.circuit.resonance(whole.reading.fit).frequency
    places = sorted(Resonance(each.place.frequency, 3 * each.place.width) for each in outcomes)
    if higher := [f for f, _ in places if f > first]:
        yield Notice(
            "higher-resonance",
            f"The resonance near {checks.hertz(higher[0], higher[0] / 100)} lies above the coil's self-resonance, so "
            "it is taken as one of the winding's own. If it is a tuned loop that this coil feeds, give --circuit "
            "coupled.",
        )
    if lower := [place for place in places if place.frequency <= first]:
        yield Notice(
            "resonance-left-out",
            f"Near {checks.hertz(*lower[0])} the sweep leaves the coil's curve, as a glitch, noise or a faint "
            f"resonance can make it. If a tuned loop should resonate there, look closer. {checks.sweep(*lower[0])}",
        )


def _turns_backwards(trace: Trace, hints: Hints) -> bool:
    """Whether the mirror image of the trace is a clean resonance."""
    if trace.turns > 0.5:
        return False
    mirrored = replace(trace, s=trace.s.conj())
    try:
        found = _survey(mirrored, hints)[0] if trace.divider or find_poles(mirrored) else None
    except (InputError, *BREAKDOWN):
        return False
    return found is not None and not {"poor-fit", "narrow", "non-passive"} & {notice.code for notice in found.warnings}
