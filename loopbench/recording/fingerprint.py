"""A few numbers that stand for a corrected sweep or a calibration, so that these can be replayed like any result."""

import numpy as np
from skrf import Network

from loopbench.arrays import evenly_picked
from loopbench.correction.calibration import Calibration
from loopbench.correction.options import Correction
from loopbench.formats.gain import gain_comments
from loopbench.formats.sweeps import Sweep
from loopbench.results.result import Result, Series

_POINTS = 21
_CLOSE_ENOUGH = 2e-4  # The uncertainty given to each point, in S. It is well below any analyser's own error.


def fingerprint(made: Sweep | Calibration) -> Result:
    """A calibration shows in what it makes of a raw sweep that lies between its standards."""
    if isinstance(made, Calibration):
        ports = 1 if made.method in ("one-port", "divider") else 2
        s = np.full((len(made.frequency), ports, ports), 0.3 + 0.2j)
        raw = Network(f=made.frequency, s=s, f_unit="Hz", comments=gain_comments() if made.divider else None)
        network = Correction(cal=made).apply(raw).network
    else:
        network = made.network
    at, series = evenly_picked(len(network.f), _POINTS), {}
    for row in range(network.nports):
        for part in ("real", "imag"):
            values = getattr(network.s[at, row, 0], part)
            series[f"S{row + 1}1_{part}"] = Series(network.f[at], values, np.full(len(at), _CLOSE_ENOUGH), "")
    return Result(str(network.name or "calibration"), None, {}, made.warnings, series=series)
