"""Finding resonances with few points, and then putting the points where they tell most.

A resonance's tail falls only as the first power of the distance, so it bends a coarse trace far outside its dip.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from skrf import Network

from loopbench.analysis.fit.poles import Pole, fastest_pole, find_poles
from loopbench.analysis.fit.survey import BROAD
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.repeats import joined
from loopbench.bench.scanner import Scanner
from loopbench.units import format_value

SEGMENT_RATIOS = (3.2, 1.8)
"""Of the first survey, and of a closer one if that shows nothing."""

_ZOOM_POINTS, _CORE_POINTS, _WING_POINTS = 41, 47, 27
_ZOOM_STEPS = 2.5
_MOST_ZOOMS = 6
_MOST_LEADS = 4
_WIDER = (25, 200)  # Bandwidths to look over, in turn, for a resonance that has left the sweep.
_FAINTEST, _CLEAR = 4.5, 15.0  # Of a bend in the trace, over the noise.
_SPARSEST = 0.2  # Points in a bandwidth, from which a zoom may be the last.
_CLEAN = 0.05  # The misfit of such a zoom, over the height of the tails one step from the resonance.
_RIVAL = 0.02  # Of the sharpest bend. Fainter ones may be its tail.


class Resonance(NamedTuple):
    """As the analyser sees it: `width` is the loaded bandwidth, and `depth` the size of its circle."""

    frequency: float
    width: float
    depth: float = 1.0


class _Lead(NamedTuple):
    strength: float
    frequency: float
    reach: float


def search(scanner: Scanner, most: int = 3) -> tuple[list[Resonance], Network]:
    """The resonances in range, and the last survey. A faint lead is followed only while nothing has been found."""
    found: list[Resonance] = []
    for ratio in SEGMENT_RATIOS:
        scanner.bench.say(f"Searching {' to '.join(format_value(f, 'Hz') for f in scanner.range)}")
        survey = scanner.survey(ratio)
        leads = _leads(scanner.trace(survey))[:_MOST_LEADS]
        for _ in range(2 * _MOST_LEADS):
            if not leads:
                break
            lead = leads.pop(0)
            known = any(abs(lead.frequency - each.frequency) < lead.reach + 3 * each.width for each in found)
            if known or len(found) == most or (found and lead.strength < _CLEAR):
                continue
            new, beside = _zoom(scanner, lead.frequency, lead.reach)
            if new and all(abs(new.frequency - each.frequency) > each.width for each in found):
                found.append(new)
                leads += beside
        if found:
            break
    return found, survey


def close_in(scanner: Scanner, centre: float, reach: float) -> Resonance | None:
    """Zoom until the resonance spans several points. None if there is none here."""
    return _zoom(scanner, centre, reach)[0]


def _zoom(scanner: Scanner, centre: float, reach: float) -> tuple[Resonance | None, list[_Lead]]:
    """Also the sharp bends passed on the way: two resonances can make one bend in the survey."""
    beside: list[_Lead] = []
    for _ in range(_MOST_ZOOMS):
        trace = scanner.trace(scanner.around(centre, reach, _ZOOM_POINTS))
        step = float(np.median(np.diff(trace.f)))
        pole, bends = _best_pole(trace), list(_bends(trace))
        beside += [bend for bend in bends if bend.strength > _RIVAL * bends[0].strength]
        if pole and (pole.width > 2 * step or step < 2 or (bends and _told_by_its_tails(pole, bends[0], step))):
            return Resonance(pole.frequency, pole.width, abs(pole.circle)), beside
        if not bends:
            break
        centre, reach = bends[0].frequency, bends[0].reach
    return None, []


def _told_by_its_tails(pole: Pole, bend: _Lead, step: float) -> bool:
    """A resonance between two points still shows its width, if one circle fits well and lies where the trace bends."""
    if abs(pole.frequency - bend.frequency) > step:
        return False
    return pole.width > _SPARSEST * step and pole.error < _CLEAN * abs(pole.circle) * pole.width / step


def find_again(scanner: Scanner, last: Resonance | None, wanted: float) -> Resonance | None:
    """Look near where it last was, and then everywhere for the one nearest to `wanted`."""
    for widths in _WIDER if last else ():
        found = last and close_in(scanner, last.frequency, min(widths * last.width, 0.3 * last.frequency))
        # An empty stretch can pass for the middle of a very broad resonance.
        if last and found and found.width < 10 * last.width:
            return found
    return min(search(scanner)[0], key=lambda each: abs(np.log(each.frequency / wanted)), default=None)


def measure(scanner: Scanner, resonance: Resonance) -> Network:
    """Most points go inside the resonance, where they fix Q. The wings fix the detuned point and the cable."""
    wings = scanner.around(resonance.frequency, 6 * resonance.width, _WING_POINTS)
    core = scanner.around(resonance.frequency, resonance.width, _CORE_POINTS)
    step = core.f[1] - core.f[0]
    outside = (wings.f < core.f[0] - step) | (wings.f > core.f[-1] + step)
    return joined([core, wings[outside]]) if outside.any() else core


def _leads(trace: Trace) -> list[_Lead]:
    poles = [pole for pole in _poles(trace) if pole.q > BROAD]
    wide = [pole for pole in poles if pole.width > 2 * _step_at(trace, pole.frequency)]
    leads = [_Lead(abs(pole.circle) / trace.noise, pole.frequency, 2 * pole.width) for pole in wide]
    return sorted([*leads, *_bends(trace)], reverse=True)


def _bends(trace: Trace) -> Iterator[_Lead]:
    """Where the trace leaves the smooth curve through its neighbours, the sharpest first."""
    roughness = trace.roughness / trace.noise
    for _ in range(2 * _MOST_LEADS):
        at = int(np.argmax(roughness))
        if roughness[at] < _FAINTEST:
            return
        # The outer two points have no roughness of their own, so a bend next to them may be theirs.
        steps = _ZOOM_STEPS + (at in (0, len(roughness) - 1))
        yield _Lead(float(roughness[at]), float(trace.f[at + 2]), steps * _step_at(trace, trace.f[at + 2]))
        roughness[max(at - 4, 0) : at + 5] = 0


def _step_at(trace: Trace, frequency: float) -> float:
    at = int(np.searchsorted(trace.f, frequency))
    return float(np.diff(trace.f[max(at - 2, 0) : at + 3]).max(initial=0))


def _poles(trace: Trace) -> list[Pole]:
    with np.errstate(all="ignore"):
        try:
            return find_poles(trace) or [pole for pole in [fastest_pole(trace)] if pole]
        except np.linalg.LinAlgError:
            return []


def _best_pole(trace: Trace) -> Pole | None:
    inside = (pole for pole in _poles(trace) if trace.f[0] - pole.width < pole.frequency < trace.f[-1] + pole.width)
    return next((pole for pole in inside if pole.q > BROAD and pole.error < 0.2 * abs(pole.circle)), None)
