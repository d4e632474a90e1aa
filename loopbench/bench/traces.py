"""From a file or a network to the one trace that an analysis needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from skrf import Network

from loopbench.analysis.fit import connections
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.results import Quantity
from loopbench.arrays import Complexes
from loopbench.correction.options import Correction
from loopbench.correction.steps import two_port
from loopbench.errors import InputError, Notice, about
from loopbench.formats.sweeps import Source, read_source, source_name
from loopbench.formats.writing import tags

RAW_ERROR = 0.05

SIMULATED = Notice("simulated", "This is a simulation: no instrument measured it.")
UNCALIBRATED = Notice(
    "uncalibrated",
    "This is raw data, so the intervals are wide. Run `loopbench calibrate --vna`, and give its file as --cal.",
)


@dataclass(frozen=True)
class Loaded:
    name: str
    trace: Trace
    warnings: tuple[Notice, ...]
    quantities: Mapping[str, Quantity] = field(default_factory=dict)


def load_trace(source: Source, connection: str | None, correction: Correction, *, errors: bool = True) -> Loaded:
    """Read and correct a sweep, and pick the trace that `connection` measures. With None, the sweep shows which.

    Without `errors`, the correction's own are left out, which is quicker.
    """
    name, reading = source_name(source), read_source(source)
    with about(name):
        trace, warnings = _trace(reading.network, connection, correction, errors)
    said = tags(reading.network)
    if said.get("device-correction") == "off" and not (correction.calibration or "calibrated" in said):
        warnings.append(UNCALIBRATED)
        trace = replace(trace, analyser_error=RAW_ERROR) if correction.analyser_error is None else trace
    return Loaded(name, trace, (*[SIMULATED] * ("simulated" in said), *reading.warnings, *warnings))


def _trace(
    network: Network, connection: str | None, correction: Correction, errors: bool
) -> tuple[Trace, list[Notice]]:
    warnings = []
    if connection not in (None, "reflection") and network.nports == 1:
        message = f"The file holds one trace, which was taken as S21 ({connection}). Check that it is not a reflection."
        warnings.append(Notice("trace-assumed", message))
        none = np.zeros(len(network.f), dtype=complex)
        s = two_port(none, network.s[:, 0, 0], none, none)
        network = Network(frequency=network.frequency, s=s, z0=network.z0[0, 0], comments=network.comments)
    corrected = correction.apply(network)
    warnings += corrected.warnings
    s11 = corrected.network.s[:, 0, 0]
    s21 = corrected.network.s[:, 1, 0] if network.nports == 2 else np.zeros_like(s11)

    if connection is None:
        connection = _evident_connection(s11, s21)
        if connection != "reflection":
            message = f"Read as a {connection} measurement, from its S11 and S21. --connection says otherwise."
            warnings.append(Notice("connection-assumed", message))
    row, parameter = (0, "S11") if connection == "reflection" else (1, "S21")
    if not network.s[:, row, 0].any():
        message = f"a {connection} measurement needs {parameter}, which is empty here. Check --connection."
        raise InputError("wrong-connection", message)
    if corrected.raw == parameter:
        lacks = "a thru" if row else "a short, an open and a load"
        message = (
            f"the calibration cannot correct {parameter}, which a {connection} measurement uses. It needs {lacks}."
        )
        raise InputError("missing-standard", message)

    s, z0 = np.ascontiguousarray((s11, s21)[row]), float(corrected.network.z0[0, 0].real)
    trace = Trace(network.f, s, z0, connections.BY_NAME[connection], correction.residual_error)
    if errors and corrected.steps:
        residual = correction.residual_error * corrected.gain(row)
        trace = replace(
            trace, analyser_error=residual, errors=corrected.errors(row), level_error=corrected.level_error(row)
        )
    return trace, warnings


def _evident_connection(s11: Complexes, s21: Complexes) -> str:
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
    if s11.any() and np.median(np.abs(s21 - 1)) < 0.02:
        message = "this looks like a plain thru: a short in series, or an open fixture in shunt. Check the part."
        raise InputError("connection-unknown", f"{message} If it is there, give --connection to say how it is wired.")
    raise InputError(
        "connection-unknown",
        "the file has a transmission trace, and it does not show how the loop was wired. "
        "Give --connection reflection, series-through, shunt-through or probes.",
    )


def _has_peak(s21: Complexes) -> bool:
    """Whether S21 is a smooth signal that falls away on both sides, not the noise or crosstalk of an idle port."""
    level = np.abs(s21)
    roughness = float(np.median(np.abs(np.diff(s21)))) if len(s21) > 1 else np.inf
    return bool(level.max() > max(15 * roughness, 1.5 * level[0], 1.5 * level[-1], 1e-3))
