"""The four panels that set a sweep against its fit. Data are dots and the fit is a line."""

from dataclasses import replace
from typing import TypeVar, cast

import numpy as np
from scipy.interpolate import CubicSpline

from loopbench.arrays import Complexes, Floats, Mask, rms
from loopbench.formats.rounding import scale
from loopbench.report.chart import BLUE, INK, ORANGE, RED, Chart, Marks
from loopbench.results.curves import Curves

_SHADES = {BLUE: "#0d3558", ORANGE: "#7a4200"}

MOST_POINTS = 3000
"""More points than this add nothing that a panel can show, and make its file large."""

_Values = TypeVar("_Values", Floats, Complexes)

_BETWEEN = 6  # The pieces into which each step of a fit with few points is cut, so that it draws a smooth curve.
_LONGEST_STEP = 0.5  # In S. Points that lie further apart do not tell a spline where the curve runs.
_HIGHEST_SWR = 100  # If the SWR never falls below this, the level in decibels shows more.


def fit_charts(curves: Curves, *, reflection: bool, gain: bool = False) -> list[Chart]:
    """The complex plane, SWR or level, impedance or phase, and the residuals. A `gain` is a divider's."""
    sweep = _Sweep(curves)
    measured, line = curves.measured, sweep.along(curves.fitted)
    name = "S11" if reflection else "Gain" if gain else "S21"

    marks = [
        *sweep.dots(measured.real, measured.imag, BLUE, "data"),
        Marks("line", line.real, line.imag, INK, label="fit"),
    ]
    if reflection:
        plane = Chart("Smith chart (Ω)", marks, smith=curves.z0)
    else:
        plane = Chart(f"{name} in the complex plane", marks, "Real part", "Imaginary part", plane=True)

    if curves.measured_impedance is None or curves.fitted_impedance is None:
        phase = np.unwrap(np.angle(curves.fitted))
        marks = sweep.compare(
            np.degrees(phase + np.angle(measured * curves.fitted.conj())), np.degrees(sweep.along(phase))
        )
        impedance = sweep.chart(f"Phase of {name}", marks, "degrees")
    else:
        # The impedance has a sharper peak than its reflection has, so the line is drawn through the reflection.
        inner = sweep.along(1 / (curves.fitted_impedance + curves.z0))
        impedance = _impedance(sweep, curves.measured_impedance, np.asarray(1 / inner - curves.z0))
        impedance = replace(impedance, title="R and X, without the probe") if gain else impedance

    return [plane, _level(sweep, name, measured, line), impedance, _residuals(sweep, name, curves)]


def trace_charts(name: str, f: Floats, s: Complexes, z0: float) -> list[Chart]:
    """A trace that has no fit: a Smith chart and the SWR, or else its phase and level."""
    sweep = _Sweep(Curves(f, s, s, np.ones(len(f), dtype=bool), z0, None, None), smooth=False)
    if name[1] == name[2]:
        first = Chart(f"{name} on a Smith chart (Ω)", sweep.dots(s.real, s.imag, BLUE), smith=z0)
    else:
        first = sweep.chart(f"Phase of {name}", sweep.dots(sweep.x, np.degrees(np.angle(s)), BLUE), "degrees")
    return [first, _level(sweep, name, s, sweep.along(s), remark="")]


def thinned(curves: Curves) -> Mask:
    """The points to draw: spread along the sweep and along the fitted curve, so that a narrow resonance stays."""
    count = len(curves.frequency)
    if count <= MOST_POINTS:
        return np.ones(count, dtype=bool)
    keep = np.zeros(count, dtype=bool)
    steps = np.linspace(0, 1, MOST_POINTS // 3)
    path = np.cumsum(np.abs(np.diff(curves.fitted, prepend=curves.fitted[0])))
    keep[np.searchsorted(path, steps * path[-1]).clip(max=count - 1)] = True
    for indices in (np.arange(count), np.flatnonzero(~curves.used)):
        if len(indices):
            keep[indices[(steps * (len(indices) - 1)).astype(int)]] = True
    return keep


class _Sweep:
    def __init__(self, curves: Curves, smooth: bool = True) -> None:
        power, self.unit = scale(float(curves.frequency[-1]), "Hz")
        self.x = curves.frequency / 10.0**power
        self.keep = thinned(curves)
        self.used = self.keep & curves.used
        self.outliers = self.keep & ~curves.used
        self.size = 4.5 if self.keep.sum() < 300 else 3
        steps = np.abs(np.diff(curves.fitted))
        self.smooth = smooth and 2 < len(steps) < MOST_POINTS / _BETWEEN and steps.max() < _LONGEST_STEP
        places = np.arange(_BETWEEN * len(steps) + 1) / _BETWEEN
        self.line_x = np.interp(places, np.arange(len(self.x)), self.x) if self.smooth else self.x[self.keep]

    def along(self, fitted: _Values) -> _Values:
        """The fit at `line_x`. Where it has few points, but they follow its circle, more are put between them."""
        if not (self.smooth and np.isfinite(fitted).all()):
            return cast(_Values, np.interp(self.line_x, self.x, fitted))
        return cast(_Values, CubicSpline(self.x, fitted)(self.line_x))

    def dots(self, x: Floats, y: Floats, colour: str, label: str = "") -> list[Marks]:
        marks = [Marks("dots", x[self.used], y[self.used], colour, self.size, label)]
        if self.outliers.any():
            marks.append(Marks("crosses", x[self.outliers], y[self.outliers], RED, 5, "left out"))
        return marks

    def compare(self, measured: Floats, fitted: Floats, colour: str = BLUE, label: str = "") -> list[Marks]:
        """`fitted` is at `line_x`."""
        return [*self.dots(self.x, measured, colour, label), Marks("line", self.line_x, fitted, _SHADES[colour])]

    def chart(self, title: str, marks: list[Marks], ylabel: str = "") -> Chart:
        """A panel against frequency."""
        log_x = bool(0 < 100 * self.x[0] < self.x[-1] and np.median(self.x) < self.x[-1] / 4)
        return Chart(title, marks, f"Frequency ({self.unit.strip()})", ylabel, log_x=log_x)


def _level(
    sweep: _Sweep, name: str, measured: Complexes, fitted: Complexes, remark: str = f" (SWR is above {_HIGHEST_SWR})"
) -> Chart:
    reflection, swr = name[1] == name[2], swr_of(fitted)
    if reflection and swr.min() < _HIGHEST_SWR:
        chart = sweep.chart("SWR", sweep.compare(swr_of(measured), swr))
        return replace(chart, ylim=(1, min(max(10, 4 * swr.min()), 1.1 * swr.max())))
    marks = sweep.compare(_decibels(measured), _decibels(fitted))
    return sweep.chart(f"|{name}|" + (remark if reflection else ""), marks, "dB")


def _impedance(sweep: _Sweep, measured: Complexes, fitted: Complexes) -> Chart:
    marks = sweep.compare(measured.real, fitted.real, BLUE, "R") + sweep.compare(
        measured.imag, fitted.imag, ORANGE, "X"
    )
    chart = sweep.chart("R and X, without any fitted cable", marks, "Ω")
    # Noise on a near-total reflection is a huge impedance, so the fit sets the scale.
    values = np.concatenate([fitted.real, fitted.imag, [0]])
    low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
    return replace(chart, ylim=(low - 0.12 * (high - low), high + 0.12 * (high - low))) if high > low else chart


def _residuals(sweep: _Sweep, name: str, curves: Curves) -> Chart:
    error = curves.measured - curves.fitted
    marks = sweep.dots(sweep.x, error.real, BLUE, "real") + sweep.dots(sweep.x, error.imag, ORANGE, "imaginary")
    size = rms(error[curves.used])
    return replace(sweep.chart(f"Residuals: data − fit, {size:.2g} RMS", marks, name), zero_line=True)


def swr_of(s: Complexes | Floats) -> Floats:
    """It stays finite where noise takes a reflection past 1."""
    size = np.minimum(np.abs(s), 0.9999)
    return np.asarray((1 + size) / (1 - size))


def _decibels(s: Complexes) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(np.abs(s), 1e-10)))
