"""Where to put the points of an analyser whose every point is costly, and may lie anywhere.

A survey of eight points brackets the resonance, and `foster.py` closes in on it in about five more. The rest go into
two repeats across it, which show any drift. With no sharp resonance, they are spread where the gain says most.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from skrf import Network

from loopbench.analysis.sweeps.repeats import RepeatedSweep, joined
from loopbench.arrays import Floats, evenly_picked
from loopbench.bench.foster import Bracket, Gains, Place, brackets, mismatch_of, narrowed, place_of
from loopbench.bench.pair import FINE, ROUGH
from loopbench.bench.scanner import Scanner
from loopbench.fit.poles import LOWEST_Q
from loopbench.units import format_value

MOST_CAPTURES = 60
"""For one measurement, ranging included, unless it meets trouble or is asked for more than the usual precision."""

_MOST_IF_PRECISE = 300
_SURVEY_RATIO = (
    3.3  # Some point then lies within 1.8 times the resonance, where a Q of 600 still gives 1/750 of its peak.
)
_FEWEST_SURVEYED = 4
_FITTED = 5  # The points nearest to a resonance that place it. Three would do without noise.
_MOST_STEPS = 9  # For one bracket. Each step gains a factor of 10 to 100 if the resonance is real.
_MOST_SEARCHING = 26  # Captures. What is left still measures a resonance or a coil.
_MOST_STARTS = 3  # A resonance that leaves its window this often will not hold still for a measurement.
_LEAP = 30.0  # A step towards a resonance seldom raises the gain by more than this factor.

# In widths of the resonance.
_NEAR = 1.0  # Two points this near to the middle show the width itself, and not only the tails.
_APART = 0.2  # Two points that are nearer to each other than this say no more than one.
_REACH = 1.4  # A repeat reaches so far to either side, which is three quarters of the circle.
_LOOK_REACH = 0.9
_STILL = 0.04  # Two halves of a look that place the resonance this near to each other belong together.

_REPEAT_POINTS = (12, 23)  # The fewest and the most.
_LOOK_POINTS = 4  # Twice this is the fewest that the fit takes.
_SPARE = 1  # Captures that each pass keeps for ranging.
_MARGIN = 1.2  # The greatest gain to allow for, over the one that is predicted.
_FURTHEST = 2.1  # The fit trusts a lumped circuit only to this ratio from its resonance.
_TELLING = 0.03  # A gain nearer than this to 0 or to 1 says little of the loop.
_AROUND = (8.0, 3.0)  # A coil is measured from and to these ratios below and above the frequency that is asked about.
_OUTLINE = 12  # The points that then outline its whole curve.
_BESIDE = 1.15  # The rest lie within this ratio of that frequency, so that they share one range that they fill.
_OWN_RESONANCE = 1.5  # A resonance this far above the frequency that is asked about is taken as the coil's own.


@dataclass(eq=False)
class SparsePlan:
    """One measurement, or one run of `tune`. It holds the readings of its latest search."""

    scanner: Scanner
    _points: Gains = field(init=False)
    _sweeps: list[Network] = field(init=False)
    _mismatch: float = field(default=1.0, init=False)
    _began: int = field(init=False)

    def __post_init__(self) -> None:
        self._pair = self.scanner.bench.pair
        self._sense = self._pair.require_sense()
        self._began = self._pair.meter.captures

    @property
    def spent(self) -> int:
        return self._pair.meter.captures - self._began

    def measure(
        self, tuned: bool | None, frequency: float | None, enough: Callable[[Sequence[Network]], bool]
    ) -> RepeatedSweep:
        """The lowest resonance, or the whole curve of a coil.

        `tuned` is what the user has said of the circuit, and `frequency` where they want its values. Repeats go on
        beyond the usual two until they are `enough`.
        """
        with self._pair.running():
            place: Place | None
            first = self._search()
            own = first and not tuned and frequency and first.frequency > _OWN_RESONANCE * frequency
            if first is None or tuned is False or own:
                hidden = not (self._leads or tuned is False or frequency)
                whole = self._spread(frequency)
                # A weak link shows only among so many points. Going past the limit is then better than no result.
                self._began = self._pair.meter.captures
                if (first := self._follow_leads() if hidden else None) is None:
                    return RepeatedSweep((whole,))
            place = first
            for _ in range(_MOST_STARTS):
                if sweeps := self._repeats(place, enough):
                    # The pause between two repeats is only one capture long, so all of a drift stretches them.
                    return RepeatedSweep(sweeps, joined(self._sweeps), sweeping=1.0)
                self.scanner.bench.say("The resonance has moved")
                if (place := self._again(place)) is None:
                    break
        return RepeatedSweep.lost(joined(self._sweeps), first.frequency, moving=place is not None)

    def looks(self) -> Iterator[Network | None]:
        """A fresh sweep of the resonance for each request, or None where it is lost.

        While it stands still, each has four new points and the four between them from the last.
        """
        place, last = None, None
        while True:
            look = None
            with self._pair.running():
                self._began = self._pair.meter.captures
                place = place or self._search()
                for _ in range(_MOST_STARTS + 1):
                    if place is None or look is not None:
                        break
                    side = 1 if last is None else -last[0]
                    sweep, points = self._across(place, _LOOK_REACH, _LOOK_POINTS, side)
                    now = place_of(points, place.frequency, place.series, self._mismatch)
                    if now is None or not _alike(now, place):
                        place, last = self._again(now or place, points), None
                        continue
                    if last and abs(now.frequency - last[1].frequency) < _STILL * now.width:
                        look = joined([last[2], sweep])
                    else:
                        place = now
                    last = (side, now, sweep)
            yield look

    def _search(self) -> Place | None:
        low, high = self.scanner.range
        self.scanner.bench.say(f"Searching {format_value(low, 'Hz')} to {format_value(high, 'Hz')}")
        count = max(math.ceil(math.log(high / low) / math.log(_SURVEY_RATIO)) + 1, _FEWEST_SURVEYED)
        edges = np.geomspace(low, high, count)
        sweep, self._points = self._take(edges)
        self._sweeps = [sweep]
        if not (self._leads and self._points.clear):  # A faint resonance shows only from nearer by.
            self._add(np.sqrt(edges[1:] * edges[:-1]))
        if not (self._leads or self._points.clear):
            raise self._pair.no_signal()
        self._mismatch = mismatch_of(self._points)
        return self._follow_leads()

    @property
    def _leads(self) -> list[Bracket]:
        return brackets(self._points, self._sense)

    def _follow_leads(self) -> Place | None:
        return next(filter(None, map(self._close_in, self._leads)), None)

    def _again(self, last: Place, points: Gains | None = None) -> Place | None:
        """A resonance that has moved. Its tails in fresh `points` lead to it, and failing that a new search does."""
        self._began = self._pair.meter.captures
        self._points = self._across(last, _REACH, _LOOK_POINTS, 1)[1] if points is None else points
        low, high = self.scanner.range
        whole = Bracket(max(last.frequency / _FURTHEST, low), min(last.frequency * _FURTHEST, high), last.series)
        return self._close_in(whole, bracketed=False) or self._search()

    def _close_in(self, bracket: Bracket, bracketed: bool = True) -> Place | None:
        """Read where the resonance seems to be until it shows its width. A guess outside the bracket halves that."""
        near = math.sqrt(bracket.low * bracket.high)
        outer = bracket
        for _ in range(_MOST_STEPS):
            local = self._points.nearest(near, _FITTED)
            place = place_of(local, near, bracket.series, self._mismatch)
            slack = 0.0 if place is None else min(place.width, place.frequency / _FURTHEST)
            if place and not max(bracket.low - slack, outer.low / _MARGIN) < place.frequency < bracket.high + slack:
                place = None
            inside = None if place is None else self._points.within(place.frequency, _NEAR * place.width)
            if place and inside and len(inside.f) > 1 and np.ptp(inside.f) > _APART * place.width:
                if place.frequency < LOWEST_Q * place.width:
                    return None
                if inside.swing:
                    return place
                place = None  # The fit has only put a pole beside a point that it could not otherwise meet.
            if place:
                near, offsets = place.frequency, (self._points.f - place.frequency) / place.width
                free = (step for step in (0.0, 0.5, -0.5) if np.abs(offsets - step).min() > _APART)
                wanted = near + next(free, 0.0) * slack
            elif bracketed:
                wanted = near = math.sqrt(bracket.low * bracket.high)
            else:
                return None
            if self.spent >= _MOST_SEARCHING:
                break
            self._add(np.array([wanted]), min(_LEAP * float(np.abs(local.gain).max()), 1.0))
            bracket = narrowed(bracket, self._points, self._sense) if bracketed else bracket
        return None

    def _repeats(self, place: Place, enough: Callable[[Sequence[Network]], bool]) -> tuple[Network, ...]:
        """Two or more sweeps of one window, or none if the resonance has left it."""
        self.scanner.bench.say(f"Measuring the resonance at {format_value(place.frequency, 'Hz', 6)}")
        count = int(np.clip((MOST_CAPTURES - self.spent) // 2 - _SPARE, *_REPEAT_POINTS))
        sweeps: list[Network] = []
        while len(sweeps) < 2 or (self.spent + count <= _MOST_IF_PRECISE and not enough(sweeps)):
            before = self.spent
            sweep, points = self._across(place, _REACH, count, (-1) ** len(sweeps))
            if (now := place_of(points, place.frequency, place.series, self._mismatch)) is None or not _alike(
                now, place
            ):
                return ()
            sweeps.append(sweep)
            if len(sweeps) == 1:  # The second will need as many captures for ranging as the first did.
                left = MOST_CAPTURES - self.spent - (self.spent - before - count) - _SPARE
                count = int(np.clip(left, _REPEAT_POINTS[0], count))
        return tuple(sweeps)

    def _spread(self, frequency: float | None) -> Network:
        """The search's points and all that are left, in two passes, where the gain is neither near 0 nor near 1.

        A coil's loss follows no one law, so only points near a `frequency` tell its Q there. They get the second pass.
        """
        f, gain = self._points.f, self._points.gain
        telling = np.minimum(np.abs(gain), np.abs(1 - gain))
        kept = f[telling >= min(_TELLING, telling.max() / _SURVEY_RATIO**2)]
        low, high = kept[0] / math.sqrt(_SURVEY_RATIO), kept[-1] * math.sqrt(_SURVEY_RATIO)
        if frequency:
            low, high = min(low, frequency / _AROUND[0]), max(high, frequency * _AROUND[1])
        low, high = np.clip([low, high], *self.scanner.range)
        self.scanner.bench.say(f"Measuring {format_value(low, 'Hz', 3)} to {format_value(high, 'Hz', 3)}")
        grid = np.geomspace(low, high, max(MOST_CAPTURES - self.spent - 4 * _SPARE, _REPEAT_POINTS[0]))
        self._add(grid[evenly_picked(len(grid), _OUTLINE)] if frequency else grid[::2], enough=FINE)
        if frequency:
            low, high = np.clip([frequency / _BESIDE, frequency * _BESIDE], *self.scanner.range)
            f = np.geomspace(low, high, max(MOST_CAPTURES - self.spent - 2 * _SPARE, _LOOK_POINTS))
            level = np.interp(np.log(f), np.log(self._points.f), np.log(np.abs(self._points.gain) + 1e-12))
            self._add(f, min(float(np.exp(level.max())), 1.0), FINE)
        elif (left := MOST_CAPTURES - self.spent - 3 * _SPARE) > 0:
            self._add(grid[1::2][evenly_picked(len(grid) // 2, min(left, len(grid) // 2))], enough=FINE)
        return joined(self._sweeps)

    def _across(self, place: Place, reach: float, count: int, side: int) -> tuple[Network, Gains]:
        """An even scan on one range. The scans of the two sides fall between each other's points."""
        centre, (least, most) = place.frequency, self.scanner.reach
        low = max(centre - reach * place.width, centre / _FURTHEST, least)
        high = min(centre + reach * place.width, centre * _FURTHEST, most)
        f = np.linspace(low, high, 2 * count)[side > 0 :: 2]
        return self._take(f, min(_MARGIN * float(np.abs(place.gain(np.linspace(low, high, 2 * count + 1))).max()), 1))

    def _add(self, f: Floats, bound: float | None = None, enough: float = ROUGH) -> None:
        sweep, points = self._take(f, bound, enough)
        self._sweeps.append(sweep)
        self._points = self._points.plus(points)

    def _take(self, f: Floats, bound: float | None = None, enough: float = ROUGH) -> tuple[Network, Gains]:
        sweep = self.scanner.at(f, bound, enough)
        return sweep, Gains(sweep.f, (sweep.s[:, 0, 0] + 1) / 2, self._pair.noise)


def _alike(seen: Place, expected: Place) -> bool:
    """Whether `seen` lies well inside the window that was planned for `expected`, and is about as wide."""
    return abs(seen.frequency - expected.frequency) < expected.width / 2 and 0.5 < seen.width / expected.width < 2
