"""The panels of a sweep or a record that has no fit."""

import numpy as np
from skrf import Network

from loopbench.arrays import Floats
from loopbench.correction.gains import from_divider
from loopbench.formats.magnitudes import Levels, Magnitudes, Phaseless
from loopbench.formats.rounding import scale
from loopbench.formats.waveform import Waveform
from loopbench.report.chart import BLUE, INK, ORANGE, RED, Chart, Marks
from loopbench.report.panels import swr_of, trace_charts

_MOST_POINTS = 4000
_COLOURS = (BLUE, ORANGE, INK, RED)


def sweep_charts(network: Network) -> list[Chart]:
    """Two panels for each parameter that was measured."""
    traces = {f"S{i + 1}{j + 1}": network.s[:, i, j] for j in range(network.nports) for i in range(network.nports)}
    traces = {name: s for name, s in traces.items() if name != "S12" and s.any()} or {"S11": traces["S11"]}
    if from_divider(network):
        traces = {"Gain": (traces["S11"] + 1) / 2}
    z0 = float(network.z0[0, 0].real)
    return [chart for name, s in traces.items() for chart in trace_charts(name, network.f, s, z0)]


def unfitted_charts(held: Network | Phaseless) -> list[Chart]:
    """Whatever a file holds."""
    if isinstance(held, Network):
        return sweep_charts(held)
    if isinstance(held, Waveform):
        power, unit = scale(held.interval * held.volts.shape[1], "s")
        time = (held.start + held.interval * np.arange(held.volts.shape[1])) / 10.0**power
        lines = [
            _line(time, volts, _COLOURS[number % len(_COLOURS)], name)
            for number, (name, volts) in enumerate(zip(held.channels, held.volts, strict=True))
        ]
        return [Chart("The record", lines, f"Time ({unit.strip()})", "V")]
    assert isinstance(held, Magnitudes | Levels)
    power, unit = scale(float(held.f[-1]), "Hz")
    x, across = held.f / 10.0**power, f"Frequency ({unit.strip()})"
    if isinstance(held, Levels):
        return [
            Chart("Gain" if held.relative else "Level", [_line(x, held.size)], across, "" if held.relative else "V")
        ]
    return (
        [Chart("Magnitude", [_line(x, held.size)], across)]
        if held.unnamed
        else [Chart("SWR", [_line(x, swr_of(held.size))], across)]
    )


def _line(x: Floats, y: Floats, colour: str = BLUE, label: str = "") -> Marks:
    """Of a long trace, only the least and the greatest value of each stretch are drawn."""
    if len(x) > _MOST_POINTS:
        stretches = np.array_split(np.arange(len(x)), _MOST_POINTS // 2)
        kept = np.unique([(each[y[each].argmin()], each[y[each].argmax()]) for each in stretches])
        x, y = x[kept], y[kept]
    return Marks("line", x, y, colour, 1.2, label)
