"""Results in order of date, sorted into loops and bands, with each band's verdict."""

import ntpath
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from loopbench.analysis.history.entry import Entry, LeftOut
from loopbench.analysis.history.loops import build_of, caution, may_be_one, title_of
from loopbench.bands import BANDS
from loopbench.results.changes import PowerChange, near_enough, power_change
from loopbench.results.result import Result, Results
from loopbench.units import format_value

_MEASURED = ("loop", "coil", "field")  # The kinds of result that measure a loop, the most telling first.
# A loop that is being built is seldom tuned exactly, and the narrowest bands span less than 1 %.
_EDGES = {name: (0.99 * low, 1.01 * high) for name, (low, high) in BANDS.items()}


@dataclass(frozen=True)
class Step:
    """How one entry stands against an earlier one. `caution` says if they may not be of the same loop."""

    before: Entry
    after: Entry
    change: PowerChange
    caution: str = ""

    @classmethod
    def between(cls, before: Entry, after: Entry) -> "Step":
        cautions = filter(None, (_of_order(before, after), caution(before.result, after.result)))
        return cls(before, after, power_change(before.result, after.result), " ".join(cautions))


@dataclass(frozen=True, eq=False)
class Band:
    """The measurements of one loop on one band, the oldest first.

    `loop` is that loop in words, and `place` is where the newest stands among all the entries of its logbook.
    """

    name: str
    loop: str
    entries: tuple[Entry, ...]
    place: int = 0

    @property
    def newest(self) -> Entry:
        return self.entries[-1]

    @cached_property
    def since_last(self) -> Step | None:
        """The newest against the one before it, or None if there is only one."""
        return self.step(len(self.entries) - 1)

    @cached_property
    def since_first(self) -> Step | None:
        return Step.between(self.entries[0], self.newest) if len(self.entries) > 1 else None

    def step(self, index: int) -> Step | None:
        """Any entry against the one before it."""
        return Step.between(*self.entries[index - 1 : index + 1]) if index > 0 else None


class Logbook(Results):
    """A list of results in order of date.

    Attributes:
        entries: Each result with its date, note, path and band.
        left_out: What is damaged, edited, incomplete or of a newer format, with the cause.
        passed_over: What is sound but holds no result, such as a tuning run, a bare sweep or a refused one.
        loops: The bands of each loop, from the lowest. The loop that was measured last comes first. A simulation, an
            untuned coil and a loop in a known field each count as a loop of their own, and are compared with no other.
        together: The first loop's newest bands as they were fitted through one cable, if that was asked for.

    With `one_loop`, results whose descriptions differ are compared all the same, and each such step says so. The real
    loop then comes before any simulation of it.
    """

    def __init__(
        self,
        entries: Sequence[Entry] = (),
        left_out: Iterable[LeftOut] = (),
        passed_over: Iterable[LeftOut] = (),
        *,
        one_loop: bool = False,
    ) -> None:
        super().__init__(each.result for each in entries)
        self.left_out, self.passed_over = tuple(left_out), tuple(passed_over)
        self._one_loop = one_loop
        self.together: Sequence[Result] = ()
        self.loops: dict[str, tuple[Band, ...]] = {}
        placed: dict[Entry, Entry] = {}
        order = {entry: place for place, entry in enumerate(entries)}
        loops = [sorted(each, key=order.__getitem__) for each in _loops(_measurements(entries), one_loop)]

        def rank(loop: Sequence[Entry]) -> tuple[bool, int, int]:
            return one_loop and loop[0].simulated, _MEASURED.index(loop[0].result.kind or ""), -order[loop[-1]]

        for loop in sorted(loops, key=rank):
            title = words = title_of(next((each for each in reversed(loop) if each.result.loop), loop[-1]))
            if title in self.loops:
                title = f"{words} (loop {len(self.loops) + 1})"
            bands = []
            for name, members in _bands(loop).items():
                placed |= {each: replace(each, band=name) for each in members}
                members.sort(key=order.__getitem__)
                bands.append(Band(name, title, tuple(placed[each] for each in members), order[members[-1]]))
            self.loops[title] = tuple(sorted(bands, key=lambda band: band.newest.frequency))
        self.entries = tuple(placed.get(each, each) for each in entries)

    @property
    def bands(self) -> list[Band]:
        """The bands of every loop."""
        return [band for bands in self.loops.values() for band in bands]

    @property
    def main_bands(self) -> tuple[Band, ...]:
        """The bands of the first loop, which is the one that is drawn."""
        bands = next(iter(self.loops.values()), ())
        return of_one_build(bands) if bands and self._one_loop else bands

    @property
    def newest(self) -> Results:
        """The first loop as it is now: each band's newest result, or those that were fitted `together`."""
        return Results(self.together or (band.newest.result for band in self.main_bands))

    def band_of(self, entry: Entry) -> Band | None:
        return next((band for band in self.bands if entry in band.entries), None)


def of_one_build(bands: Sequence[Band]) -> tuple[Band, ...]:
    """The bands that add up to one picture: those that were last measured with the size that the loop had last."""
    build = build_of(max(bands, key=lambda band: band.place).newest.result.loop)
    return tuple(band for band in bands if build_of(band.newest.result.loop) == build)


def _of_order(before: Entry, after: Entry) -> str:
    """Files that were analysed together, and hold no dates, stand in the order in which they were named."""
    if (before.path, before.date) != (after.path, after.date) or before.result.source == after.result.source:
        return ""
    first, second = (ntpath.basename(each.result.source) for each in (before, after))
    return (
        f"Nothing shows whether {first} or {second} was measured first, and {first} is taken as the earlier. "
        "To set their order, analyse them one at a time."
    )


def _measurements(entries: Sequence[Entry]) -> list[Entry]:
    """The entries that measure a loop. A result that was both recorded and saved counts once, as its recording."""

    def mark(result: Result) -> Hashable:
        return result.source, tuple(result.inputs.items()), tuple(each.value for each in result.quantities.values())

    measured = _once([each for each in entries if each.result.kind in _MEASURED and each.frequency])
    if all(each.job is not None for each in measured):
        return measured
    recorded = {mark(each.result) for each in measured if each.job is not None}
    return [each for each in measured if each.job is not None or mark(each.result) not in recorded]


def _once(entries: Sequence[Entry]) -> list[Entry]:
    """A file that only came along again, when new ones were analysed, is no new measurement."""
    first: dict[Hashable, Entry] = {}
    repeats = set[Entry]()
    for entry in entries:
        result = entry.result
        q = [result[name].value for name in ("Q_0", "Q_L") if name in result]
        if first.setdefault((result.source, *result.loop.items(), entry.frequency, *q), entry).path != entry.path:
            repeats.add(entry)
    with_news = {each.path for each in entries if each not in repeats}
    return [each for each in entries if each not in repeats or each.path not in with_news]


def _loops(entries: Sequence[Entry], one_loop: bool) -> list[list[Entry]]:
    """A result with no description joins a described loop if that is the only one that it can be, on its band."""
    described: dict[Hashable, list[Entry]] = defaultdict(list)
    unstated, others = list[Entry](), list[list[Entry]]()
    for entry in entries:
        if one_loop or (build := build_of(entry.result.loop)):
            described[entry.result.kind, entry.simulated, one_loop or build].append(entry)
        else:
            unstated.append(entry)

    def alike(one: Entry, other: Entry) -> bool:
        same_kind = (one.result.kind, one.simulated) == (other.result.kind, other.simulated)
        return same_kind and may_be_one(one.result, other.result)

    tuned = [(loop, [band[-1] for band in _bands(loop).values()]) for loop in described.values() if unstated]
    for entry in unstated:
        homes = [
            loop
            for loop, newest in tuned
            if any(near_enough(each.frequency, entry.frequency) and alike(each, entry) for each in newest)
        ]
        if len(homes) != 1 and not (homes := [loop for loop in others if alike(loop[0], entry)]):
            others += (homes := [[]])
        homes[0].append(entry)
    return [*described.values(), *others]


def _bands(entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    """An amateur band is one band. Any other result joins the nearest band that it may be compared with, or starts one.

    Where one sweep has two resonances in a band, the stronger stands for it, so that they are not taken for a change.
    """
    bands: dict[str, list[Entry]] = defaultdict(list)
    outside = list[Entry]()
    for entry in entries:
        name = next((name for name, (low, high) in _EDGES.items() if low <= entry.frequency <= high), None)
        (bands[name] if name else outside).append(entry)
    spans = {name: sorted(each.frequency for each in members) for name, members in bands.items()}
    for entry in outside:
        at = entry.frequency
        ends = [
            (abs(end - at), name) for name, span in spans.items() for end in (span[0], span[-1]) if near_enough(end, at)
        ]
        name = min(ends)[1] if ends else format_value(at, "Hz", 4)
        spans.setdefault(name, [at])
        bands[name].append(entry)
    return {
        name: list({_sweep(each): each for each in reversed(members)}.values())[::-1] for name, members in bands.items()
    }


def _sweep(entry: Entry) -> Hashable:
    return entry.path, entry.job, entry.date, entry.result.source, entry.result.inputs.get("Measured")
