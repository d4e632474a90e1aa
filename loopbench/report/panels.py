"""The four panels that set a sweep against its fit. Data are dots and the fit is a line."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from loopbench.analysis.results import Curves
from loopbench.arrays import Complexes, Floats, Mask
from loopbench.formats.rounding import scale

BLUE, ORANGE, INK, RED = "#2f7fc1", "#e08a1e", "#1c2530", "#c62828"
_SHADES = {BLUE: "#0d3558", ORANGE: "#7a4200"}

MOST_POINTS = 3000


def draw(axes: Sequence[Axes], curves: Curves, *, reflection: bool) -> None:
    """Fill four axes: the complex plane, SWR or level, impedance or phase, and the residuals."""
    sweep = _Sweep(curves)
    plane, level, impedance, residuals = axes
    measured, fitted = curves.measured, curves.fitted
    name = "S11" if reflection else "S21"

    if reflection:
        _smith_chart(plane, curves.z0)
    else:
        plane.set(title="S21 in the complex plane", xlabel="Real part", ylabel="Imaginary part")
        plane.set_aspect("equal", adjustable="datalim")
        plane.locator_params(nbins=5)
    sweep.dots(plane, measured.real, measured.imag, BLUE, "data")
    sweep.line(plane, fitted.real, fitted.imag, INK, "fit")
    if reflection:
        plane.legend(fontsize=9, frameon=False, loc="upper left", bbox_to_anchor=(-0.18, 1.02))
    else:
        plane.legend(fontsize=9, loc="best")

    swr = _swr(fitted)
    if reflection and swr.min() < 100:
        sweep.compare(level, _swr(measured), swr)
        level.set(title="SWR at the analyser", ylim=(1, min(max(10, 4 * swr.min()), 1.1 * swr.max())))
    else:
        sweep.compare(level, _decibels(measured), _decibels(fitted))
        level.set(title=f"|{name}|" + (" (SWR is above 100)" if reflection else ""), ylabel="dB")

    if curves.measured_impedance is None or curves.fitted_impedance is None:
        phase = np.unwrap(np.angle(fitted))
        sweep.compare(impedance, np.degrees(phase + np.angle(measured * fitted.conj())), np.degrees(phase))
        impedance.set(title=f"Phase of {name}", ylabel="degrees")
    else:
        _impedance(impedance, sweep, curves.measured_impedance, curves.fitted_impedance)

    error = measured - fitted
    residuals.axhline(0, color=INK, linewidth=0.8)
    sweep.dots(residuals, sweep.x, error.real, BLUE, "real")
    sweep.dots(residuals, sweep.x, error.imag, ORANGE, "imaginary")
    rms = np.sqrt(np.mean(np.abs(error[curves.used]) ** 2))
    residuals.set(title=f"Residuals: data − fit, {rms:.2g} RMS", ylabel=name)
    _legend(residuals)
    for one in (level, impedance, residuals):
        sweep.frequency_axis(one)


def draw_trace(axes: Sequence[Axes], name: str, f: Floats, s: Complexes, z0: float) -> None:
    """Fill two axes with a trace that has no fit: a Smith chart and the SWR, or else its level and phase."""
    left, right = axes
    sweep = _Sweep(Curves(f, s, s, np.ones(len(f), dtype=bool), z0, None, None))
    reflection, swr = name[1] == name[2], _swr(s)
    if reflection:
        _smith_chart(left, z0)
        left.set_title(f"{name} on a Smith chart (Ω)")
        sweep.dots(left, s.real, s.imag, BLUE, "")
    else:
        sweep.dots(left, sweep.x, np.degrees(np.angle(s)), BLUE, "")
        left.set(title=f"Phase of {name}", ylabel="degrees")
        sweep.frequency_axis(left)
    if reflection and swr.min() < 100:
        sweep.compare(right, swr, swr)
        right.set(title="SWR at the analyser", ylim=(1, min(max(10, 4 * swr.min()), 1.1 * swr.max())))
    else:
        sweep.compare(right, _decibels(s), _decibels(s))
        right.set(title=f"|{name}|", ylabel="dB")
    sweep.frequency_axis(right)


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
    def __init__(self, curves: Curves) -> None:
        power, self.unit = scale(float(curves.frequency[-1]), "Hz")
        self.x = curves.frequency / 10.0**power
        self.keep = thinned(curves)
        self.used = self.keep & curves.used
        self.outliers = self.keep & ~curves.used
        self.size = 4.5 if self.keep.sum() < 300 else 3

    def dots(self, axes: Axes, x: Floats, y: Floats, colour: str, label: str) -> None:
        axes.plot(x[self.used], y[self.used], "o", color=colour, markersize=self.size, mew=0, alpha=0.65, label=label)
        if self.outliers.any():
            axes.plot(x[self.outliers], y[self.outliers], "x", color=RED, markersize=5, label="left out")

    def line(self, axes: Axes, x: Floats, y: Floats, colour: str, label: str = "") -> None:
        axes.plot(x[self.keep], y[self.keep], color=colour, linewidth=0.9, label=label)

    def compare(self, axes: Axes, measured: Floats, fitted: Floats, colour: str = BLUE, label: str = "") -> None:
        self.dots(axes, self.x, measured, colour, label)
        self.line(axes, self.x, fitted, _SHADES[colour])

    def frequency_axis(self, axes: Axes) -> None:
        axes.set_xlabel(f"Frequency ({self.unit.strip()})")
        axes.margins(x=0.01)
        if 0 < 100 * self.x[0] < self.x[-1] and np.median(self.x) < self.x[-1] / 4:
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter(NullFormatter())
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.10g}"))


def _impedance(axes: Axes, sweep: _Sweep, measured: Complexes, fitted: Complexes) -> None:
    sweep.compare(axes, measured.real, fitted.real, BLUE, "R")
    sweep.compare(axes, measured.imag, fitted.imag, ORANGE, "X")
    axes.set(title="R and X, without any fitted cable", ylabel="Ω")
    # Noise on a near-total reflection is a huge impedance, so the fit sets the scale.
    values = np.concatenate([fitted.real, fitted.imag, [0]])
    low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
    if high > low:
        axes.set_ylim(low - 0.12 * (high - low), high + 0.12 * (high - low))
    _legend(axes)


def _smith_chart(axes: Axes, z0: float) -> None:
    rim = Circle((0, 0), 1, fill=False, color="0.55", linewidth=0.9)
    axes.add_patch(rim)
    axes.plot([-1, 1], [0, 0], color="0.85", linewidth=0.7, zorder=1)
    for n in (0.2, 0.5, 1, 2, 5):
        for centre, radius in (((n / (1 + n), 0), 1 / (1 + n)), ((1, 1 / n), 1 / n), ((1, -1 / n), 1 / n)):
            axes.add_patch(Circle(centre, radius, fill=False, color="0.85", linewidth=0.7)).set_clip_path(rim)
        axes.text((n - 1) / (n + 1), 0.02, f"{n * z0:g}", fontsize=7, color="0.45", ha="right")
        for sign, x in (("+", n), ("−", -n)):
            at = (1j * x - 1) / (1j * x + 1)
            at = complex(1.17 * at.real, 1.08 * at.imag)  # The labels are wider than they are high.
            axes.text(at.real, at.imag, f"{sign}j{n * z0:g}", fontsize=7, color="0.45", ha="center", va="center")
    axes.set(title="Smith chart (Ω)", xlim=(-1.25, 1.25), ylim=(-1.15, 1.15), aspect="equal")
    axes.set_axis_off()


def _legend(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    unique = dict(zip(labels, handles, strict=True))
    axes.legend(unique.values(), unique, fontsize=9, loc="best", markerscale=1.4, handletextpad=0.2)


def _swr(s: Complexes) -> Floats:
    size = np.minimum(np.abs(s), 0.9999)
    return np.asarray((1 + size) / (1 - size))


def _decibels(s: Complexes) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(np.abs(s), 1e-10)))


def tidy(axes: Axes) -> None:
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    axes.title.set_fontsize(11)
