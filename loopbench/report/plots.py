"""Pictures of sweeps and results: the data against the fit, and efficiency across the bands."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from skrf import Network

from loopbench.arrays import Floats, evenly_picked
from loopbench.errors import InputError
from loopbench.formats.rounding import finite
from loopbench.formats.writing import tags
from loopbench.report import hearing, loss_budget, panels
from loopbench.report.chart import BLUE, INK, ROW_HEIGHT, Chart, spans_widely
from loopbench.report.exposure import exposure_charts
from loopbench.report.figure import draw, new_figure, tidy
from loopbench.report.given import Outcomes, Swept, outcomes_in, sweep_in
from loopbench.report.ground import ground_charts, ground_title
from loopbench.report.prediction import prediction_figure
from loopbench.report.series import series_figure
from loopbench.report.summary import description, frequency_of, is_prediction, is_simulated, only_results, short_names
from loopbench.report.swr_panels import swr_charts
from loopbench.report.text import printable
from loopbench.report.unfitted import sweep_charts
from loopbench.report.volt_panels import volt_charts
from loopbench.results.result import Result

# Beyond these counts a figure grows too tall to read, or the names of its points overprint.
_MOST_FITS = 6
_MOST_SITED = 4
_MOST_LABELS = 12


def plot(results: Outcomes | Swept) -> Figure:
    """Draw results or a sweep as a Matplotlib figure, which a notebook shows and `savefig` writes.

    One source gives its series, or else its data against the fit. Several give efficiency across the bands. A loss
    budget and a prediction have pictures of their own. A sweep is drawn as it is, with nothing fitted.
    Results over ground give their elevation patterns, and their curves against height. Results with a receiver
    give their antenna factor and noise margin.
    """
    if sweep := sweep_in(results):
        figure, simulated = sweep_figure(sweep.network), "simulated" in tags(sweep.network)
    else:
        found = only_results(outcomes_in(results))
        figure, simulated = _figure(found), is_simulated(found)
    if simulated:
        figure.supxlabel("Simulated: no instrument measured this", color=INK, size=10)
    return figure


def _figure(results: Sequence[Result]) -> Figure:
    if not results:
        raise InputError("nothing-to-plot", "There is no result to plot.")
    heard = hearing.hearing_charts(results)
    sited = not heard and any(each.ground is not None for each in results)
    if is_prediction(results) and not sited and (predicted := prediction_figure(results)):
        return predicted
    if heard:
        return stacked([(hearing.TITLE, heard), *(fits(results[0]) if len(results) == 1 else ())])
    if not loss_budget.budgeted(results) and (over_ground := ground_figure(results)):
        return over_ground
    if maps := [(map_title(result), charts) for result in results if (charts := exposure_charts(result))]:
        return stacked(maps[:_MOST_FITS])
    alone = len({result.source for result in results}) == 1
    figure = loss_figure(results) or (alone and (series_figure(results) or fit_figure(results)))
    if not (figure := figure or bands_figure(results)):
        raise InputError("nothing-to-plot", "No result has an efficiency or a Q to plot. Plot one file at a time.")
    return figure


def sweep_figure(network: Network) -> Figure:
    charts = sweep_charts(network)
    figure = new_figure(10, 0.4 + ROW_HEIGHT * len(charts) / 2)
    figure.suptitle(drawable(network.name or "Sweep", 70), parse_math=False)
    draw(figure, charts)
    return figure


def fit_figure(results: Sequence[Result]) -> Figure | None:
    """The panels of each of the first few results, one set below the other."""
    drawn = list(islice((each for result in results for each in fits(result)), _MOST_FITS))
    return stacked(drawn) if drawn else None


def ground_figure(results: Sequence[Result]) -> Figure | None:
    """The panels over ground, for a few results from the first to the last. A lone sweep keeps its fit above them."""
    sited = [result for result in results if result.ground is not None]
    if not sited:
        return None
    chosen = [sited[at] for at in evenly_picked(len(sited), _MOST_SITED)]
    fitted = list(fits(results[0])) if len(results) == 1 else []
    return stacked([*fitted, *((ground_title(result), ground_charts(result)) for result in chosen)])


def map_title(result: Result) -> str:
    power = f"{result.shown('power')} peak, {result.shown('power_mean')} mean"
    return f"{result.source}, {power}: {description(result)}"


def stacked(drawn: Sequence[tuple[str, list[Chart]]]) -> Figure:
    heights = [ROW_HEIGHT * ((len(charts) + 1) // 2) for _, charts in drawn]
    figure = new_figure(10, sum(heights))
    parts = figure.subfigures(len(drawn), squeeze=False, height_ratios=heights)
    for part, (title, charts) in zip(parts.flat, drawn, strict=True):
        part.suptitle(title, parse_math=False)
        draw(part, charts)
    return figure


def fits(result: Result) -> Iterator[tuple[str, list[Chart]]]:
    """Each fit behind a result, as its title and its panels."""
    gain = result.connection == "divider"
    title = f"{drawable(short_names([result])[0], 50)}: {description(result)}"
    if result.curves is not None:
        yield title, panels.fit_charts(result.curves, reflection=result.connection in (None, "reflection"), gain=gain)
    elif result.swr_curves is not None:
        yield title, swr_charts(result.swr_curves)
    elif result.volt_curves is not None:
        yield title, volt_charts(result.volt_curves)
    for title, (curves, reflection) in result.resonances.items():
        yield title, panels.fit_charts(curves, reflection=reflection, gain=gain)


def bands_figure(results: Sequence[Result]) -> Figure | None:
    """Efficiency against frequency, and Q_0 as well or instead where an efficiency is unknown, or else Q_L."""
    points = {name: _points(results, name) for name in ("efficiency", "Q_0")}
    if len(points["efficiency"]) >= len(points["Q_0"]):
        del points["Q_0"]
    points["Q_L"] = _points([result for result in results if result.is_only_loaded], "Q_L")
    points = {name: found for name, found in points.items() if found}
    if not points:
        return None
    figure = new_figure(10, 4.4 * len(points))
    for axes, (name, found) in zip(figure.subplots(len(points), squeeze=False).flat, points.items(), strict=True):
        factor, title = (100, "Efficiency in free space (%)") if name == "efficiency" else (1, results[0].label(name))
        x, y, u = np.array([(f / 1e6, factor * value, factor * u) for _, f, value, u in found]).T
        axes.errorbar(x, y, 2 * u, fmt="o", color=BLUE, capsize=4)
        axes.set(xlabel="Frequency (MHz)", ylabel=title, title=f"{title} across the bands, with 95 % intervals")
        axes.margins(0.1)
        if y.min() > 0 and y.max() > 100 * y.min():
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
        if spans_widely(x):
            axes.set_xscale("log")
            axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        if len(found) <= _MOST_LABELS:
            _name_points(axes, [label for label, *_ in found], np.column_stack([x, y]))
        tidy(axes)
    return figure


def loss_figure(results: Sequence[Result]) -> Figure | None:
    """The parts of the resistance side by side in each band, and below them as shares of the total."""
    bands = sorted(loss_budget.budgeted(results), key=lambda result: result["f_0"].value or 0)
    if not bands:
        return None
    colours = zip(loss_budget.PARTS, loss_budget.COLOURS, strict=True)
    parts = {name: colour for name, colour in colours if all(result.shown(name) for result in bands)}
    figure = new_figure(10, 7.6)
    ohms, shares = figure.subplots(2, sharex=True)
    places, width = np.arange(len(bands)), 0.8 / len(parts)
    total = np.array([result["R_total"].value for result in bands])
    for index, (name, colour) in enumerate(parts.items()):
        value, u = np.array([(result[name].value, result[name].u or 0.0) for result in bands]).T
        at = places + width * (index + 0.5) - 0.4
        for axes, factor in ((ohms, 1.0), (shares, 100 / total)):
            label = loss_budget.PARTS[name]
            axes.bar(at, factor * value, width, yerr=2 * factor * u, color=colour, capsize=3, label=label)
    ohms.set(ylabel="Resistance (Ω)", title="Loss budget, with 95 % intervals that include the choice of loss law")
    ohms.legend(frameon=False)
    shares.set(xlabel="Band (MHz)", ylabel="Share of the total (%)")
    shares.set_xticks(places, [f"{(result['f_0'].value or 0) / 1e6:.4g}" for result in bands])
    for axes in (ohms, shares):
        axes.axhline(0, color=INK, linewidth=0.8)
        tidy(axes)
    return figure


def _name_points(axes: Axes, labels: Sequence[str], points: Floats) -> None:
    """Points that lie close together share one list of names, so that the names do not overprint."""
    axes.autoscale_view()
    places = (axes.transScale + axes.transLimits).transform(points)
    lists: dict[int, list[str]] = {}
    for index in np.argsort(-places[:, 1]):
        near = (first for first in lists if (np.abs(places[first] - places[index]) < (0.08, 0.05)).all())
        lists.setdefault(next(near, int(index)), []).append(labels[index])
    for first, names in lists.items():
        at = (points[first, 0], points[first, 1])
        axes.annotate("\n".join(names), at, (9, 4), textcoords="offset points", va="top", size=8, parse_math=False)


def _points(results: Sequence[Result], name: str) -> list[tuple[str, float, float, float]]:
    """Label, frequency, value and uncertainty, for each result that has them."""
    found = []
    for label, result in zip(short_names(results), results, strict=True):
        frequency = frequency_of(result)
        if frequency and finite(frequency.value) and result.shown(name) and finite(value := result[name].value):
            found.append((drawable(label, 24), frequency.value, value, result[name].u or 0.0))
    return found


def drawable(text: str, longest: int) -> str:
    """Letters that the font lacks would all be the same box, so they become escapes."""
    drawn = get_font(findfont(FontProperties())).get_charmap()
    text = "".join(each if ord(each) in drawn else printable(each, "ascii") for each in printable(text))
    return text if len(text) <= longest else f"…{text[1 - longest :]}"
