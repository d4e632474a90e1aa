"""Plots of quantities that run against frequency or a dial."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from loopbench.analysis.glossary import PREDICTED, term
from loopbench.analysis.results import Result, Series
from loopbench.formats.rounding import scale
from loopbench.report import panels
from loopbench.report.figure import new_figure

_MOST_MARKS = 40


def series_figure(results: Sequence[Result]) -> Figure | None:
    """A panel for each series of the first result that has any. What was predicted is drawn in the same panel."""
    series = next((result.series for result in results if result.series), {})
    names = [name for name in series if not name.endswith(PREDICTED) or name.removesuffix(PREDICTED) not in series]
    if not names:
        return None
    rows, columns = (len(names) + 1) // 2, min(len(names), 2)
    figure = new_figure(10, 3.8 * rows)
    for place, name in enumerate(names, 1):
        _panel(figure.add_subplot(rows, columns, place), name, series[name], series.get(name + PREDICTED))
    return figure


def _panel(axes: Axes, name: str, found: Series, predicted: Series | None) -> None:
    (x_power, x_unit), (y_power, y_unit) = (
        scale(float(np.abs(values).max()), unit)
        for values, unit in ((found.x, found.x_unit), (found.values, found.unit))
    )
    for each, colour, label in ((found, panels.BLUE, "measured"), (predicted, "tab:orange", "predicted")):
        if each is not None:
            x, y, u = each.x / 10.0**x_power, each.values / 10.0**y_power, each.u / 10.0**y_power
            axes.plot(
                x, y, "o-" if len(x) <= _MOST_MARKS else "-", color=colour, markersize=3, linewidth=1.2, label=label
            )
            axes.fill_between(x, y - 2 * u, y + 2 * u, color=colour, alpha=0.2, linewidth=0)
    if found.x.min() > 0 and found.x.max() > 20 * found.x.min() and found.x_unit == "Hz":
        axes.set_xscale("log")
    shown = np.concatenate([each.values for each in (found, predicted) if each is not None]) / 10.0**y_power
    low, high = axes.get_ylim()
    reach = (
        max(float(np.ptp(shown)), 0.2 * float(np.abs(shown).max()), 1e-30) / 2
    )  # A few wide intervals must not flatten it.
    axes.set_ylim(max(low, shown.min() - reach), min(high, shown.max() + reach))
    axes.set(xlabel=_titled(found.x_name.capitalize(), x_unit), title=f"{_titled(term(name).label, y_unit)}, 95 % band")
    if predicted is not None:
        axes.legend(frameon=False, fontsize=9)
    panels.tidy(axes)


def _titled(label: str, unit: str) -> str:
    return f"{label} ({unit.strip()})" if unit.strip() else label
