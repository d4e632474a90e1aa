"""Fitting several bands through one cable.

Each band is first fitted alone. Then it is fitted again, with the cable that the other bands showed as a prior. So no
band's data count twice, and each keeps a whole budget, in which the prior's doubt is the line `shared cable`.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from loopbench.analysis.fit import checks
from loopbench.analysis.fit.connections import REFLECTION
from loopbench.analysis.fit.feed import weigh_feeds
from loopbench.analysis.fit.fitting import SYSTEMATIC_SHARE, Fit, Reading, fit
from loopbench.analysis.fit.poles import LOWEST_Q, Pole
from loopbench.analysis.fit.port import measure
from loopbench.analysis.fit.resonators import FEED_IN_DOUBT, SIGNS, fit_fed
from loopbench.analysis.fit.selection import Hints
from loopbench.analysis.fit.shared_cable import OTHER_CABLE, Cable, agreeing, predict, seen_in
from loopbench.analysis.fit.survey import Finding
from loopbench.analysis.fit.trace import Trace
from loopbench.errors import InputError, Notice, about
from loopbench.theory.constants import DB_PER_NEPER
from loopbench.units import format_value

DIFFERENT_CABLE = "different-cable"
LINE = "shared cable"

_CABLE_MAY_HELP = ("too-narrow", "too-weak", "no-resonance", "poor-fit")
_SAME_WIRING = "Sweep every band with one cable and one calibration."
_BORROWED = Notice(
    "cable-borrowed",
    "Alone, this sweep does not show a loop behind a cable clearly enough. Its values rest on the cable of the other "
    "sweeps, and hold only if it is the same one.",
)
_NO_MAJORITY = Notice(
    DIFFERENT_CABLE, f"The sweeps show different cables, and no one cable in most, so each stands alone. {_SAME_WIRING}"
)


@dataclass(frozen=True)
class Band:
    """One resonance of a sweep, as it was fitted alone, or the refusal that the sweep met."""

    name: str
    trace: Trace
    alone: Finding | InputError


def fit_together(bands: Sequence[Band], hints: Hints) -> list[Finding]:
    """A finding for each band, in order. One that shows another cable keeps its own fit, with a warning."""
    fitted = {k: band.alone for k, band in enumerate(bands) if isinstance(band.alone, Finding)}
    behind_cable = {k: finding for k, finding in fitted.items() if "tilt" in finding.fit.values}
    if len(bands) < 2 or not behind_cable:
        return [_alone(band, _nothing_to_share(len(bands), hints)) for band in bands]
    with np.errstate(all="ignore"):
        clear = {k: each for k, each in behind_cable.items() if "short arc" not in each.estimates["Q_0"].parts}
        pool = agreeing({k: seen_in(finding.fit) for k, finding in (clear or behind_cable).items()})
        if not pool:
            return [_alone(band, _NO_MAJORITY) for band in bands]
        feeds = {fitted[k].fit.model.circuit for k in pool if FEED_IN_DOUBT not in fitted[k].warnings}
        circuit = feeds.pop() if len(feeds) == 1 else None
        usual = fitted[next(iter(pool))].fit.model.circuit
        return [
            _with_others(band, others, circuit, usual, hints)
            if (others := [pool[other] for other in pool if other != k])
            else _alone(band)
            for k, band in enumerate(bands)
        ]


def _nothing_to_share(count: int, hints: Hints) -> Notice:
    if count < 2:
        cause = "it takes sweeps of two bands or more"
    elif hints.cable is False:
        cause = "no cable is left to fit with --cable none or a measured cable, so each sweep stands alone"
    else:
        cause = "only reflections of a coupled or capacitive feed share a fit, so each sweep stands alone"
    return Notice("cable-not-shared", f"--same-cable changes no fit here: {cause}.")


def _alone(band: Band, *notices: Notice) -> Finding:
    if isinstance(band.alone, InputError):
        also = "".join(f" {notice.message}" for notice in notices if notice.code == DIFFERENT_CABLE)
        raise InputError(band.alone.code, f"{band.name}: {band.alone.message}{also}")
    return replace(band.alone, warnings=(*notices, *band.alone.warnings))


def _with_others(band: Band, others: list[Cable], circuit: str | None, usual: str, hints: Hints) -> Finding:
    """`circuit` is the kind of feed where the bands agree on it, and `usual` a guess at it otherwise."""
    alone = band.alone if isinstance(band.alone, Finding) else None
    if isinstance(band.alone, InputError) and band.alone.code not in _CABLE_MAY_HELP:
        return _alone(band)
    own = alone.fit if alone and "tilt" in alone.fit.values else None
    trace = own.trace if own else band.trace
    kind = circuit or (own.model.circuit if own else usual)
    expected = predict(others, own.values["f_ref"] if own else float(trace.f.mean()))
    pole = _pole(trace, expected.delay[0]) if trace.connection is REFLECTION else None
    free = own
    if pole and not (own and own.model.circuit == kind):
        free = other.fit if (other := fit_fed(trace, pole, kind, True, hints.matching)) else own
    if free is None:
        return _alone(band, _odd(band, expected, None)) if alone else _alone(band)

    cable = predict(others, free.values["f_ref"])
    starts = [free.values, *([_start(pole, free.values["f_ref"])] if pole else [])]
    fits = sorted(filter(None, (_held(free, start, cable) for start in starts)), key=lambda x: _cost(x, free, cable))
    if not fits or _cost(fits[0], free, cable) > OTHER_CABLE:
        odd = _odd(band, expected, seen_in(own) if own else None)
        if alone is None:
            raise InputError(DIFFERENT_CABLE, f"{odd.message} It cannot be fitted alone either: {band.alone}")
        return _alone(band, odd)
    rivals = [
        ("short arc", other)
        for other in fits[1:]
        if _cost(other, free, cable) < _cost(fits[0], free, cable) + 6
        and (other.values["diameter"] > 1) != (fits[0].values["diameter"] > 1)
    ]
    best = _with_feed_weighed(fits[0])
    estimates = measure(Reading(best, tuple(rivals)))
    notices = [] if own else [_BORROWED]
    if alone and own:
        # A shared cable does not choose between circuits that draw the same curve.
        for name in estimates.keys() & alone.estimates.keys():
            for shift in alone.estimates[name].parts.get("circuit", ()):
                estimates[name] = estimates[name].widened("circuit", shift)
        kept = (notice for notice in alone.warnings if notice.code in ("too-sparse", "circuit-ambiguous"))
        notices += [notice for notice in kept if notice != FEED_IN_DOUBT]
    if circuit is None and (own is None or (alone and FEED_IN_DOUBT in alone.warnings)):
        notices.append(FEED_IN_DOUBT)
    try:
        with about(band.name):
            return Finding(best, estimates, (*checks.judge(best, estimates), *notices))
    except InputError:
        if own is None:
            raise
        return _alone(band)


def _odd(band: Band, expected: Cable, own: Cable | None) -> Notice:
    def words(cable: Cable) -> str:
        return f"{format_value(cable.delay[0], 's', 3)} and {DB_PER_NEPER * cable.loss[0]:.2f} dB"

    shows = f"shows a round trip of {words(own)}, against" if own else "does not fit a fed loop behind"
    message = f"{band.name} {shows} the {words(expected)} of the other sweeps, so it does not share their fit."
    return Notice(DIFFERENT_CABLE, f"{message} {_SAME_WIRING}")


def _pole(trace: Trace, delay: float) -> Pole | None:
    """With the delay known, even a short arc is a circle, (a + bt)/(1 + ct), which linear least squares finds."""
    clean = trace[~trace.spikes]
    middle, span = float(clean.f.mean()), float(np.ptp(clean.f))
    t, s = (clean.f - middle) / span, clean.s * np.exp(2j * np.pi * delay * (clean.f - middle))
    columns, weight = np.column_stack([np.ones_like(t), t, -t * s]), np.ones_like(t)
    with suppress(np.linalg.LinAlgError):
        for _ in range(4):
            a, b, c = np.linalg.lstsq(columns * weight[:, None], s * weight)[0]
            weight = 1 / np.abs(1 + c * t)
        root = -1 / c
        frequency, width = float(middle + span * root.real), float(2 * span * root.imag)
        if 0 < LOWEST_Q * width < frequency:
            turn = np.exp(-2j * np.pi * delay * (frequency - middle))
            circle = (a + b * root.real) / (1 + c * root.real) - b / c
            error = float(np.sqrt(np.mean(np.abs((a + b * t) / (1 + c * t) - s) ** 2)))
            return Pole(frequency, frequency / width, complex(turn * b / c), complex(turn * circle), delay, error)
    return None


def _start(pole: Pole, reference: float) -> dict[str, float]:
    circle = -pole.circle / pole.detuned
    return {
        "f_L": pole.frequency,
        "Q_L": pole.q,
        "diameter": abs(circle),
        "tilt": float(np.angle(circle)),
        "phase": float(np.angle(pole.detuned)) - 2 * np.pi * pole.delay * (reference - pole.frequency),
        "delay": pole.delay,
        "loss": -float(np.log(abs(pole.detuned))),
    }


def _held(free: Fit, start: dict[str, float], cable: Cable) -> Fit | None:
    """The model of `free`, with its cable held to what the other bands show."""
    model = free.model.starting_at(start)
    priors = {"delay": cable.delay, "loss": cable.loss}
    held = {name: replace(model.parameters[name], prior=prior, label=LINE) for name, prior in priors.items()}
    return fit(model.starting_at({}, **held), free.trace)


def _cost(held: Fit, free: Fit, cable: Cable) -> float:
    """The χ² that sharing the cable adds: in the trace, and in the cable's distance from the other bands'."""
    trace, used = free.trace, free.used
    variance = free.sigma**2 + len(trace) * (SYSTEMATIC_SHARE * trace.tolerance) ** 2
    after, before = (float(np.sum(np.abs(trace.s - each.fitted)[used] ** 2)) for each in (held, free))
    moved = Cable(cable.frequency, (held.values["delay"], 0.0), (held.values["loss"], trace.tolerance))
    return (after - before) / variance + cable.distance(moved)


def _with_feed_weighed(found: Fit) -> Fit:
    """The feed's reactance was judged from the phase with the cable free, so judge it again."""
    x = found.model.parameters["x"]
    if x.label == "matching capacitor":
        return found
    prior = weigh_feeds(found)[SIGNS[found.model.circuit]].x
    return fit(found.model.starting_at(found.values, x=replace(x, start=prior[0], prior=prior)), found.trace) or found
