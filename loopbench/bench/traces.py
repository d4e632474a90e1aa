"""From a file or a network to the one trace that an analysis needs."""

import os
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from skrf import Network

from loopbench.analysis import connections
from loopbench.analysis.trace import Trace
from loopbench.arrays import Complexes
from loopbench.correction.options import Correction
from loopbench.errors import InputError, Notice
from loopbench.formats.sweeps import read_sweep, tidy_network

Source: TypeAlias = "str | os.PathLike[str] | Network"


@dataclass(frozen=True)
class Loaded:
    name: str
    trace: Trace
    warnings: tuple[Notice, ...]


def load_trace(source: Source, connection: str | None, correction: Correction) -> Loaded:
    """Read a sweep and pick the trace that `connection` measures. With None, the sweep itself shows which."""
    if isinstance(source, Network):
        name, reading = source.name or "network", tidy_network(source)
    elif isinstance(source, str | os.PathLike):
        name, reading = os.fspath(source), read_sweep(source)
    else:
        raise InputError("bad-source", f"A sweep is a path or an skrf.Network, not a {type(source).__name__}.")
    network, warnings = reading.network, list(reading.warnings)
    s11 = network.s[:, 0, 0]
    s21 = network.s[:, 1, 0] if network.nports == 2 else np.zeros_like(s11)

    if connection is None:
        connection = _evident_connection(s11, s21, name)
        if connection != "reflection":
            message = f"Read as a {connection} measurement, from its S11 and S21. --connection says otherwise."
            warnings.append(Notice("connection-assumed", message))
    if connection != "reflection" and network.nports == 1:
        message = f"The file holds one trace, which was taken as S21 because of --connection {connection}."
        warnings.append(Notice("trace-assumed", message))
        s21 = s11
    s, parameter = (s11, "S11") if connection == "reflection" else (s21, "S21")
    if not s.any():
        message = f"{name}: a {connection} measurement needs {parameter}, which is empty here. Check --connection."
        raise InputError("wrong-connection", message)

    z0 = float(network.z0[0, 0].real)
    trace = Trace(network.f, np.ascontiguousarray(s), z0, connections.BY_NAME[connection], correction.residual_error)
    return Loaded(name, trace, tuple(warnings))


def _evident_connection(s11: Complexes, s21: Complexes, name: str) -> str:
    """A part in series has S11 + S21 = 1 and one in shunt S21 − S11 = 1, whatever the part."""
    through = np.abs(s21)
    if s11.any() and np.quantile(through, 0.98) < 0.02 and not _has_peak(s21):
        return "reflection"
    if s11.any():
        series, shunt = (float(np.median(np.abs(s21 + sign * s11 - 1) / (np.abs(s11) + 0.01))) for sign in (1, -1))
        if min(series, shunt) < 0.1 and max(series, shunt) > 0.5:
            return "series-through" if series < shunt else "shunt-through"
    if through.max() < 0.25 and _has_peak(s21) and np.ptp(np.abs(s11)) < 0.3:
        return "probes"
    raise InputError(
        "connection-unknown",
        f"{name}: the file has a transmission trace, and it does not show how the loop was wired. "
        "Give --connection reflection, series-through, shunt-through or probes.",
    )


def _has_peak(s21: Complexes) -> bool:
    """Whether S21 is a smooth signal that falls away on both sides, not the noise or crosstalk of an idle port."""
    level = np.abs(s21)
    roughness = float(np.median(np.abs(np.diff(s21)))) if len(s21) > 1 else np.inf
    return bool(level.max() > max(15 * roughness, 1.5 * level[0], 1.5 * level[-1], 1e-3))
