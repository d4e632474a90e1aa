"""A logbook's pictures: the loop across its bands, and each band over time."""

import math
from collections.abc import Sequence

import numpy as np

from loopbench.analysis.history.entry import Entry, LeftOut
from loopbench.analysis.history.logbook import Band
from loopbench.arrays import Complexes, Floats, evenly_picked
from loopbench.errors import InputError
from loopbench.formats.rounding import scale
from loopbench.report.chart import BLUE, INK, ORANGE, Chart, Marks, spans_widely
from loopbench.report.history import date_text
from loopbench.report.loss_budget import COLOURS, PARTS
from loopbench.results.glossary import PREDICTED
from loopbench.results.result import Result
from loopbench.results.verdicts import COVERAGE

REDRAWN = ", from its result"
"""How the label of a curve ends if its sweep was not kept."""

_OVERLAID = ("#8a94a0", "#3f9b6d", "#7b5ea7", ORANGE, BLUE)  # From the first sweep to the newest.
_MOST_BARS = 40  # More intervals than this are drawn as one band.
_MOST_POINTS = 400
_LONGEST_STEP = 0.5  # In S. Points that lie further apart do not tell a spline where the curve runs.
_WIDTHS = 0.8  # A sweep is drawn for so many loaded bandwidths on each side of its resonance.
_HIGHEST_SWR = 20  # A dip that is no deeper than this shows better in decibels.
_UNITS_OF_TIME = (("Days", 86400.0), ("Hours", 3600.0), ("Minutes", 60.0), ("Seconds", 1.0))
_FITTED = ("R_capacitor_like", "R_unexplained")
_MEGAHERTZ = "Frequency (MHz)"


def across_bands(results: Sequence[Result]) -> list[Chart]:
    """Q, efficiency, SWR and where the power goes, against frequency. It takes one result for each band."""
    results = sorted((each for each in results if each.frequency), key=lambda each: each.frequency or 0.0)
    if not results:
        return []
    f = np.array([each.frequency for each in results]) / 1e6
    name = _name_of_q(results)
    panels = {
        results[-1].label(name): _against_best(results, f, name, name + PREDICTED, "Best possible"),
        "Efficiency in free space (%)": _against_best(
            results, f, "efficiency", "efficiency" + PREDICTED, "Best possible", 100
        ),
        "Lowest SWR": _against_best(results, f, "swr_min", "swr_compromise", "With the best single feed"),
        "Where the power goes (%)": _shares(results, f),
    }
    return [
        Chart(title, marks, _MEGAHERTZ, ylim=_limits(title, marks), log_x=spans_widely(f))
        for title, marks in panels.items()
        if marks
    ]


def over_time(band: Band) -> Chart | None:
    """A band's Q at each of its measurements, or None if none of them gives it."""
    results = [each.result for each in band.entries]
    seconds = np.array([(each.date - band.entries[0].date).total_seconds() for each in band.entries])
    unit, length = next((each for each in _UNITS_OF_TIME if seconds[-1] >= 2 * each[1]), _UNITS_OF_TIME[-1])
    name = _name_of_q(results)
    if not (marks := _measured(seconds / length, _values(results, name), BLUE)):
        return None
    return Chart(
        f"{band.name}: {results[-1].label(name)} over time", marks, f"{unit} since {date_text(band.entries[0])}"
    )


def overlaid(band: Band, entries: Sequence[Entry] | None = None) -> tuple[Chart | None, list[LeftOut]]:
    """A band's first and latest sweeps, or a few chosen ones, laid over each other. Any that is damaged is named.

    Where no sweep was kept, the curve is drawn from the result. Sweeps that were tuned far apart share their centres.
    """
    from loopbench.jobs.logged_sweeps import swept  # It loads the readers of sweeps, which the other charts do without.

    every = band.entries if entries is None else entries
    chosen = [*every[:1], *every[1:][1 - len(_OVERLAID) :]]
    chosen = [each for each in chosen if each.result.connection == chosen[-1].result.connection]
    curves, faults = list[tuple[Entry, str, Floats, Floats]](), list[LeftOut]()
    for entry in chosen:
        try:
            sweep = swept(entry)
        except InputError as error:
            sweep = None
            faults.append(LeftOut(entry.path, error.code, error.message))
        if curve := _magnitudes(entry, *sweep) if sweep else _from_result(entry):
            place = band.entries.index(entry) + 1 if entry in band.entries else len(curves) + 1
            curves.append((entry, f"{place}: {date_text(entry)}" + REDRAWN * (sweep is None), *curve))
    return (_overlay(band.name, curves) if curves else None), faults


def _overlay(name: str, curves: Sequence[tuple[Entry, str, Floats, Floats]]) -> Chart:
    centres = np.array([entry.frequency for entry, *_ in curves])
    reach = _WIDTHS * max(_width(entry) for entry, *_ in curves) or np.inf
    apart = np.ptp(centres) > reach
    reflection = curves[-1][0].result.connection in (None, "reflection")
    as_swr = reflection and max(_swr(size).min() for *_, size in curves) < _HIGHEST_SWR
    power, unit = scale(float(reach if apart else centres.max()), "Hz")
    marks = []
    colours = _OVERLAID[-1:] if len(curves) == 1 else (_OVERLAID[0], *_OVERLAID[1 - len(curves) :])
    for (entry, label, f, size), colour in zip(curves, colours, strict=True):
        low, high = (entry.frequency,) * 2 if apart else (centres.min(), centres.max())
        near = np.flatnonzero((f >= low - reach) & (f <= high + reach))
        near = near if len(near) > 2 else np.arange(len(f))
        at = near[evenly_picked(len(near), _MOST_POINTS)]
        y = _swr(size[at]) if as_swr else 20 * np.log10(np.maximum(size[at], 1e-10))
        marks.append(
            Marks(
                "line",
                (f[at] - apart * entry.frequency) / 10.0**power,
                y,
                colour,
                1.8 if colour == BLUE else 1.2,
                label,
            )
        )
    xlabel = f"{'From where each was tuned' if apart else 'Frequency'} ({unit.strip()})"
    if not as_swr:
        return Chart(f"{name}: |{'S11' if reflection else 'S21'}| of each sweep", marks, xlabel, "dB")
    top = max(5.0, 2.5 * max(float(each.y.min()) for each in marks))
    return Chart(f"{name}: SWR of each sweep", marks, xlabel, ylim=(1, top))


def _magnitudes(entry: Entry, f: Floats, s: Complexes) -> tuple[Floats, Floats]:
    """A dip has few points, but they lie on a circle. So the line between them is drawn in the complex plane."""
    from scipy.interpolate import CubicSpline

    near = np.abs(f - entry.frequency) < 2 * _width(entry)
    if not 3 < near.sum() < _MOST_POINTS / 2 or np.abs(np.diff(s[near])).max() > _LONGEST_STEP:
        return f, np.abs(s)
    fine = np.union1d(f, np.linspace(f[near][0], f[near][-1], _MOST_POINTS))
    return fine, np.abs(CubicSpline(f, s)(fine))


def _from_result(entry: Entry) -> tuple[Floats, Floats] | None:
    """One resonance has |Γ|² = (Γ₀² + x²)/(1 + x²), where x is the detuning in half loaded bandwidths."""
    swr = entry.result.quantities.get("swr_min")
    if not (swr and swr.value and swr.value >= 1 and (width := _width(entry))):
        return None
    x, least = np.linspace(-6, 6, 241), (swr.value - 1) / (swr.value + 1)
    return entry.frequency + x * width / 2, np.sqrt((least**2 + x**2) / (1 + x**2))


def _width(entry: Entry) -> float:
    """The loaded bandwidth, or 0 where there is no resonance."""
    q = entry.result.quantities.get("Q_L")
    return entry.frequency / q.value if q and q.value and q.value > 0 else 0.0


def _swr(size: Floats) -> Floats:
    return np.asarray(2 / (1 - np.minimum(size, 0.9999)) - 1)


def _name_of_q(results: Sequence[Result]) -> str:
    return "Q_L" if all(each.is_only_loaded for each in results) else "Q_0"


def _values(results: Sequence[Result], name: str) -> Floats:
    """A row of values and a row of their uncertainties, with NaN for a result that has none."""
    known = [each.quantities.get(name) for each in results]
    return np.array([(each.value, each.u or 0.0) if each else (None, 0.0) for each in known], dtype=float).T


def _measured(x: Floats, known: Floats, colour: str, label: str = "") -> list[Marks]:
    """Dots on a line, with their 95 % intervals. `known` is as `_values` gives it."""
    x, y, reach = (each[np.isfinite(known[0])] for each in (x, known[0], COVERAGE * known[1]))
    if len(x) > _MOST_BARS:
        band = Marks("band", np.append(x, x[::-1]), np.append(y - reach, (y + reach)[::-1]), colour)
        return [band, Marks("line", x, y, colour, 1.0, label)]
    bars = [Marks("line", x[[k, k]], y[k] + np.array([-1, 1]) * reach[k], colour, 1.2) for k in range(len(x))]
    return [*bars, Marks("line", x, y, colour, 0.8), Marks("dots", x, y, colour, 6, label)] if len(x) else []


def _against_best(
    results: Sequence[Result], f: Floats, name: str, best: str, words: str, factor: float = 1
) -> list[Marks]:
    marks = _measured(f, factor * _values(results, name), BLUE, "Measured, with 95 % interval")
    return marks and [*marks, *_measured(f, factor * _values(results, best), ORANGE, words)]


def _shares(results: Sequence[Result], f: Floats) -> list[Marks]:
    """Each part of the resistance as a share of the total.

    Bands that were fitted together split the rest further, unless that split is uncertain by more than the rest.
    """
    total = _values(results, "R_total")[0]
    total[total <= 0] = np.nan
    ohms = {name: _values(results, name) for name in (*PARTS, "R_excess")}
    parts = {name: (words, colour) for (name, words), colour in zip(PARTS.items(), COLOURS, strict=True)}
    calculated = [name for name in parts if name not in _FITTED]
    for name in calculated:
        ohms[name][1] = [_u_against_total(each, [name]) for each in results]
    # The rest is what the calculated parts leave of the total, so its share is known as well as theirs.
    ohms["R_excess"][1] = [_u_against_total(each, calculated) for each in results]
    if not all((COVERAGE * ohms[name][1] < sum(ohms[each][0] for each in _FITTED)).all() for name in _FITTED):
        parts = {name: parts[name] for name in calculated} | {"R_excess": ("Capacitor, joints and the rest", INK)}
    marks = []
    for name, (words, colour) in parts.items():
        marks += _measured(f, 100 * ohms[name] / total, colour, words)
    return marks


def _u_against_total(result: Result, names: Sequence[str]) -> float:
    """The uncertainty, in ohms, of these parts' share of the total.

    A budget holds no signs. What a part shares with the total is the loop's size, which moves both the same way.
    """
    parts = [result[name] for name in names if name in result and result[name].value]
    if not (parts and (total := result.quantities.get("R_total")) and total.value):
        return 0.0
    share = sum(map(float, parts)) / total.value
    causes = {cause for each in (*parts, total) for cause in each.budget}
    moves = (
        sum(each.budget.get(cause, 0.0) for each in parts) - share * total.budget.get(cause, 0.0) for cause in causes
    )
    return math.hypot(*moves)


def _limits(title: str, marks: Sequence[Marks]) -> tuple[float, float]:
    """From the least that there can be, with room for a legend. A wide interval may run off the top."""
    dots = np.concatenate([each.y for each in marks if each.label])
    floor, highest = float("SWR" in title), float(dots.max())
    top = floor + max(1.3 * (min(max(float(each.y.max()) for each in marks), 2 * highest) - floor), floor or 1e-30)
    return min(floor, float(dots.min())), min(top, max(100, 1.05 * highest)) if "%" in title else top
