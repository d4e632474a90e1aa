"""The panels of a peak, a notch or a ring-down that was read in volts."""

import numpy as np

from loopbench.arrays import Floats
from loopbench.formats.rounding import scale
from loopbench.report.chart import BLUE, INK, ORANGE, RED, Chart, Marks
from loopbench.report.panels import MOST_POINTS
from loopbench.results.curves import VoltCurves


def volt_charts(curves: VoltCurves) -> list[Chart]:
    """The readings with their fit, the same in decibels, and the residuals."""
    power, unit = scale(float(abs(curves.x).max()), curves.x_unit)
    x, grid, timed = curves.x / 10.0**power, curves.grid / 10.0**power, curves.x_unit == "s"
    xlabel = f"{'Time' if timed else 'Frequency'} ({unit.strip()})"
    # A level's scale does not bear on Q, so it is kept as it was read, and the file need not say which it is.
    ylabel = f"{curves.unit}, {'instantaneous' if timed else 'peak or RMS as read'}" if curves.unit else "Gain"
    keep = np.arange(len(x)) % (1 + len(x) // MOST_POINTS) == 0
    used, left_out = keep & curves.used, keep & ~curves.used
    error = curves.measured - curves.fitted
    title = f"Residuals: data − fit, {np.sqrt(np.mean(error[curves.used] ** 2)):.2g} RMS"
    residuals = Chart(title, [Marks("dots", x[used], error[used], BLUE, 4)], xlabel, ylabel, zero_line=True)

    def marks(measured: Floats, line: Floats) -> list[Marks]:
        crosses = [Marks("crosses", x[left_out], measured[left_out], RED, 4, "left out")] if left_out.any() else []
        return [
            Marks("dots", x[used], measured[used], BLUE, 4, "data"),
            *crosses,
            Marks("line", grid, line, INK, label="fit"),
        ]

    if not timed:
        level = Chart("Level", marks(curves.measured, curves.line), xlabel, ylabel)
        return [
            level,
            Chart("Below the highest", marks(*_decibels(curves.measured, curves.line)), xlabel, "dB"),
            residuals,
        ]
    whole = [Marks("line", *_outline(x, curves.measured), ORANGE, label="record")]
    whole.append(Marks("line", *_outline(grid, curves.line), BLUE, label="fit"))
    crossings = np.flatnonzero(np.diff(np.sign(np.diff(curves.line))))
    first = slice(int(crossings[:12][-1]) if len(crossings) else None)
    close = [Marks("dots", grid[first], curves.measured[curves.used][first], BLUE, 4, "data")]
    close.append(Marks("line", grid[first], curves.line[first], INK, label="fit"))
    return [Chart("Ring-down", whole, xlabel, ylabel), Chart("The first cycles", close, xlabel, ylabel), residuals]


def _decibels(measured: Floats, line: Floats) -> list[Floats]:
    return [20 * np.log10(np.maximum(each / line.max(), 1e-4)) for each in (measured, line)]


def _outline(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A long trace as the lowest and the highest of each short stretch, since every n-th sample would alias."""
    if (size := len(x) // MOST_POINTS) < 3:
        return x, y
    starts = np.arange(0, len(x), size)
    return np.repeat(x[starts], 2), np.column_stack(
        [np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)]
    ).ravel()
