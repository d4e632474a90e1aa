"""Finding resonances with few points.

A resonance's tail falls only as the first power of the distance, so it bends a coarse trace far outside its dip. The
search surveys the range, and scans each bend more closely. Where the tails already give the centre and the width, that
scan is planned as the first repeat of the measurement, and no zoom is needed. A bend that is a step of the
analyser's own is passed over.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from skrf import Network

from loopbench.bench.aim import Aim, aim_from_tails, is_step
from loopbench.bench.plan import SURVEY_POINTS, ZOOM_POINTS, Window, repeat_window, resolves
from loopbench.bench.scanner import Scanner
from loopbench.fit.poles import Pole, fastest_pole, find_poles
from loopbench.fit.resonances import BROAD
from loopbench.fit.trace import Trace
from loopbench.units import format_value

SEGMENT_RATIO = 3.2
"""The ratio of stop to start in each segment of the first survey."""

_SURVEYS = ((SEGMENT_RATIO, SURVEY_POINTS), (1.8, None))  # If the first shows nothing, a closer one has no limit.

MOST_RESONANCES = 3

# Which bends are followed. A bend's strength is its height over the noise.
_FAINTEST = 4.5  # Noise alone is this strong at about one point in 25,000.
_CLEAR = 15.0  # Once a resonance has been found, only a bend of this strength is worth more scans.
_RIVAL = 0.02  # In a zoom, a bend below this share of the sharpest one may be only its tail.
_LEAST_DRAWN = 0.07  # A circle leaves the best parabola by about 0.2 of its size, and an arc by far less than this.
_MOST_LEADS = 4  # Of one survey. This bounds the time that interference can waste.
_MOST_BENDS = 2 * _MOST_LEADS  # Zooms may add as many leads again.
_BEND_POINTS = 4  # One resonance bends the trace at this many points to either side.
_OWN_WIDTHS = 3  # A lead within this many loaded bandwidths of a known resonance belongs to it.

# Where the next scan goes.
_ZOOM_STEPS = 2.5  # A resonance lies within this many steps of the sharpest point of its bend.
_ZOOM_WIDTHS = 2  # Loaded bandwidths to either side, which show enough of a circle to fit it.
_MOST_ZOOMS = 6  # Each is at least eight times as fine, so these go from any survey down to the finest step.

# When a scan has found its resonance.
_RESOLVED_STEPS = 2  # A resonance that is wider than this many steps shows its own circle.
_FINEST_STEP = 2.0  # Hz. Frequencies are whole numbers, so no zoom can be finer.
_WORST_POLE = 0.2  # A pole that misses the trace by this share of its circle is not a resonance.
_LEAST_WINGS = 0.6  # Of the planned reach. A scan that covers this much on both sides fixes Q almost as well.

# Where a resonance that has left its window is looked for.
_WIDER = (25, 200)  # Loaded bandwidths to either side, in turn: first for drift, and then for a turn of the capacitor.
_WIDEST = 0.3  # Of the frequency. Beyond this, a new survey is the better search.
_MOST_BROADENING = 10  # A pole that is this much wider is an empty stretch, which can pass for a very broad one.


class Resonance(NamedTuple):
    """As the analyser sees it: `width` is the loaded bandwidth, and `depth` the size of its circle."""

    frequency: float
    width: float
    depth: float = 1.0


class Sighting(NamedTuple):
    """A resonance with the window to measure it in. `sweep` is the first repeat, if the search has taken it."""

    resonance: Resonance
    window: Window
    sweep: Network | None = None


class _Lead(NamedTuple):
    """A place in `trace` that may hold a resonance, within `reach` hertz of `frequency`."""

    strength: float
    frequency: float
    reach: float
    trace: Trace


def search(scanner: Scanner, most: int = MOST_RESONANCES) -> tuple[list[Sighting], Network]:
    """The resonances in range, and the last survey. A faint lead is followed only while nothing has been found."""
    for ratio, points in _SURVEYS:
        scanner.bench.say(f"Searching {' to '.join(format_value(f, 'Hz') for f in scanner.range)}")
        survey = scanner.survey(ratio, points)
        leads = [] if (trace := scanner.readable(survey)) is None else _leads(trace)
        if found := _follow_leads(scanner, leads[:_MOST_LEADS], most):
            break
    return found, survey


def close_in(scanner: Scanner, centre: float, reach: float) -> Resonance | None:
    """The resonance within `reach` hertz of `centre`, or None if there is none."""
    found = _zoom(scanner, Window(centre, reach))[0]
    return found.resonance if found else None


def candidates(scanner: Scanner, last: Resonance | None, wanted: float) -> Iterator[Sighting]:
    """Where a lost resonance may be: near where it last was, and then anywhere, the nearest to `wanted` first.

    Each further scan is taken only when the caller asks for another candidate.
    """
    if last:
        for widths in _WIDER:
            found = _zoom(scanner, Window(last.frequency, min(widths * last.width, _WIDEST * last.frequency)))[0]
            if found and found.resonance.width < _MOST_BROADENING * last.width:
                yield found
    yield from sorted(search(scanner)[0], key=lambda each: abs(np.log(each.resonance.frequency / wanted)))


def _follow_leads(scanner: Scanner, leads: list[_Lead], most: int) -> list[Sighting]:
    found: list[Sighting] = []
    for _ in range(_MOST_BENDS):
        if not leads or len(found) == most:
            break
        lead, known = leads.pop(0), [each.resonance for each in found]
        owned = any(abs(lead.frequency - each.frequency) < lead.reach + _OWN_WIDTHS * each.width for each in known)
        if owned or (known and lead.strength < _CLEAR):
            continue
        aimed, wide = _window_for(lead), Window(lead.frequency, lead.reach)
        new, beside = _zoom(scanner, aimed)
        if new is None and aimed != wide:  # The resonance may have moved since the survey.
            new, beside = _zoom(scanner, wide)
        if new and all(abs(new.resonance.frequency - each.frequency) > each.width for each in known):
            found.append(new)
            leads += beside
    return found


def _zoom(scanner: Scanner, window: Window) -> tuple[Sighting | None, list[_Lead]]:
    """Scan ever more closely until a resonance shows its width.

    The sharp bends that were passed on the way are returned too, as two resonances can make one bend in the survey.
    """
    beside: list[_Lead] = []
    spent = 0
    for _ in range(_MOST_ZOOMS):
        sweep = window.scan(scanner)
        spent += window.points
        if (trace := scanner.readable(sweep)) is None or is_step(trace, window.centre, window.reach):
            break
        pole, bends = _best_pole(trace), list(_bends(trace))
        beside += [bend for bend in bends if bend.strength > _RIVAL * bends[0].strength]
        step = float(np.median(np.diff(trace.f)))
        if pole and (pole.width > _RESOLVED_STEPS * step or step < _FINEST_STEP):
            resonance = Resonance(pole.frequency, pole.width, abs(pole.circle))
            if _serves_as_repeat(window, sweep, pole):
                return Sighting(resonance, window, sweep), beside
            return Sighting(resonance, repeat_window(pole.frequency, pole.width, spent)), beside
        if not bends:
            break
        if (aim := _aim(bends[0])) and aim.is_sure:
            resonance = Resonance(aim.frequency, aim.width, aim.depth)
            return Sighting(resonance, repeat_window(aim.frequency, aim.width, spent)), beside
        window = _window_for(bends[0])
    return None, []


def _aim(lead: _Lead) -> Aim | None:
    aim = aim_from_tails(lead.trace, lead.frequency)
    return aim if aim and abs(aim.frequency - lead.frequency) < lead.reach else None


def _window_for(lead: _Lead) -> Window:
    """The first repeat if the tails fix the resonance, and otherwise a zoom that is as narrow as they allow."""
    aim = _aim(lead)
    if aim and aim.is_sure:
        return repeat_window(aim.frequency, aim.width)
    if aim and (reach := _ZOOM_WIDTHS * (aim.width + aim.u_width) + aim.slack) < lead.reach:
        return Window(aim.frequency, reach)
    return Window(lead.frequency, lead.reach)


def _serves_as_repeat(window: Window, sweep: Network, pole: Pole) -> bool:
    """Whether a scan is nearly the one that would be planned for the resonance that it has shown."""
    wanted = repeat_window(pole.frequency, pole.width)
    covered = window.reach - abs(pole.frequency - window.centre) > _LEAST_WINGS * wanted.reach
    return window.points > ZOOM_POINTS and covered and resolves(sweep, pole.width)


def _leads(trace: Trace) -> list[_Lead]:
    """The resonances that a survey resolves and the bends that it shows, the strongest first."""
    resolved = [
        _Lead(_strength(pole, trace), pole.frequency, _ZOOM_WIDTHS * pole.width, trace)
        for pole in _poles(trace)
        if pole.q > BROAD and pole.width > _RESOLVED_STEPS * _step_at(trace, pole.frequency)
    ]
    drawn = [lead for lead in resolved if not is_step(trace, lead.frequency, lead.reach)]
    return sorted([*drawn, *_bends(trace)], key=lambda lead: -lead.strength)


def _strength(pole: Pole, trace: Trace) -> float:
    """The size of a resolved pole's circle over the noise, if the trace really draws that circle.

    A pole with a large circle can also be fitted to a gentle arc, such as a cable's ripple. It counts as a faint lead.
    """
    near = np.abs(trace.f - pole.frequency) < _ZOOM_WIDTHS * pole.width
    parabola, s = np.vander((trace.f[near] - pole.frequency) / pole.width, 3), trace.unwound[near]
    left = np.abs(s - parabola @ np.linalg.lstsq(parabola, s)[0])
    drawn = near.any() and np.median(left) > _LEAST_DRAWN * abs(pole.circle)
    return abs(pole.circle) / trace.noise if drawn else _FAINTEST


def _bends(trace: Trace) -> Iterator[_Lead]:
    """Where the trace leaves the smooth curve through its neighbours other than by a step, the sharpest first."""
    roughness = trace.roughness / trace.noise
    for _ in range(_MOST_BENDS):
        at = int(np.argmax(roughness))
        if roughness[at] < _FAINTEST:
            return
        # The two points at each end have no roughness of their own, so a bend beside them may lie a step further out.
        steps = _ZOOM_STEPS + (at in (0, len(roughness) - 1))
        frequency = float(trace.f[at + 2])
        reach = steps * _step_at(trace, frequency)
        if not is_step(trace, frequency, reach):
            yield _Lead(float(roughness[at]), frequency, reach, trace)
        roughness[max(at - _BEND_POINTS, 0) : at + _BEND_POINTS + 1] = 0


def _step_at(trace: Trace, frequency: float) -> float:
    """The largest step near this frequency. The step changes where two segments of a survey meet."""
    at = int(np.searchsorted(trace.f, frequency))
    return float(np.diff(trace.f[max(at - 2, 0) : at + 3]).max(initial=0))


def _poles(trace: Trace) -> list[Pole]:
    with np.errstate(all="ignore"):
        try:
            return find_poles(trace) or [pole for pole in [fastest_pole(trace)] if pole]
        except np.linalg.LinAlgError:
            return []


def _best_pole(trace: Trace) -> Pole | None:
    """The strongest pole that is a resonance, and that lies in the trace or within a bandwidth of it."""
    near = (pole for pole in _poles(trace) if trace.f[0] - pole.width < pole.frequency < trace.f[-1] + pole.width)
    return next((pole for pole in near if pole.q > BROAD and pole.error < _WORST_POLE * abs(pole.circle)), None)
