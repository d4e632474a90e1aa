"""From a file or a network to the one trace that an analysis needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from skrf import Network

from loopbench.analysis.sweeps.rounded import with_rounding
from loopbench.analysis.sweeps.wiring import EACH_PORT, evident_connection, with_other_port_open
from loopbench.correction.divider import RANGE_ERROR
from loopbench.correction.gains import from_divider
from loopbench.correction.options import Correction
from loopbench.correction.steps import Z0, two_port
from loopbench.correction.sweeps import at_50_ohm
from loopbench.errors import InputError, Notice, about
from loopbench.fit import connections
from loopbench.fit.trace import Trace
from loopbench.formats.captures import Captures
from loopbench.formats.carried import DEVICE_ADDITIONS, DEVICE_CALIBRATION
from loopbench.formats.gain import as_gain
from loopbench.formats.sweeps import Source, read_source, source_name
from loopbench.formats.writing import tags
from loopbench.results.result import Quantity

RAW_ERROR = 0.05

_ORIGIN = {
    "instrument": "Instrument",
    "date": "Measured",
    "device-correction": "Instrument's own calibration",
    "device-correction-span": "Span of that calibration",
    "device-additions": "Added by the instrument",
    "device-additions-off": "Left out of the sweep",
    "calibrated": "Calibrated earlier",
    "removed": "Removed earlier",
}

SIMULATED = Notice("simulated", "This is a simulation: no instrument measured it.")
UNCALIBRATED = Notice(
    "uncalibrated",
    "This is raw data, so the intervals are wide. Run `loopbench calibrate --vna`, and give its file as --cal.",
)


@dataclass(frozen=True)
class Measurement:
    """A sweep that has been read and corrected, ready to fit.

    `origin` is what the sweep says of its instrument, date and earlier corrections, for a result's `inputs`.
    `port_2` is the second coil of a two-port that has one on each port. `moved` is the drift of a live resonance, in
    hertz, if it did not stand still.
    """

    name: str
    trace: Trace
    warnings: tuple[Notice, ...]
    origin: Mapping[str, str]
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    port_2: "Measurement | None" = None
    moved: float = 0.0


def read_measurement(
    source: Source, connection: str | None, correction: Correction, *, errors: bool = True
) -> Measurement:
    """Read and correct a sweep, and pick the trace that `connection` measures. With None, the sweep shows which.

    Without `errors`, the correction's own are left out, which is quicker.
    """
    name, reading = source_name(source), read_source(source)
    with about(name):
        (trace, *others), warnings = _traces(reading.network, connection, correction, errors)
    trace, *others = (with_rounding(each, reading.network.comments) for each in (trace, *others))
    said = tags(reading.network)
    if said.get("device-correction") == "off" and not (correction.calibration or "calibrated" in said or trace.divider):
        warnings.append(UNCALIBRATED)
        if correction.analyser_error is None:
            trace, *others = (replace(each, analyser_error=RAW_ERROR) for each in (trace, *others))
    warnings = [*[SIMULATED] * ("simulated" in said), *reading.warnings, *warnings]
    if correction.calibration or "calibrated" in said:
        warnings = [each for each in warnings if each.code not in (DEVICE_CALIBRATION, DEVICE_ADDITIONS)]
    origin = origin_of(reading.network)
    if not others:
        return Measurement(name, trace, tuple(warnings), origin)
    second = Measurement(name, others[0], (*warnings, _on_port(2)), origin)
    return Measurement(name, trace, (*warnings, _on_port(1)), origin, port_2=second)


def origin_of(sweep: Network) -> dict[str, str]:
    said = tags(sweep)
    return {label: said[key] for key, label in _ORIGIN.items() if key in said}


def _on_port(port: int) -> Notice:
    return Notice(
        "connection-assumed",
        f"Each port has a coil of its own. This is the one on port {port}, from S{port}{port}, as it would be with the "
        "other port open. --connection says otherwise.",
    )


def _gain(network: Network, connection: str | None, correction: Correction) -> tuple[list[Trace], list[Notice]]:
    """The gain as it was read, with the divider that the fit is to take out."""
    if connection not in (None, "reflection", connections.DIVIDER.name):
        message = f"--connection {connection} is for a network analyser, and this is a divider's gain. Leave it out."
        raise InputError("wrong-connection", message)
    corrected = correction.apply(network)
    divider, gain = corrected.divider, (corrected.before[:, 0, 0] + 1) / 2
    assert divider is not None
    error = correction.residual_error if correction.analyser_error is not None or correction.cal else RANGE_ERROR
    captures = Captures.of(network.f, network.comments)
    trace = Trace(network.f, gain, divider.sense, connections.DIVIDER, error, divider=divider, captures=captures)
    return [trace], [*corrected.warnings]


def _traces(
    network: Network, connection: str | None, correction: Correction, errors: bool
) -> tuple[list[Trace], list[Notice]]:
    if correction.sense is not None:
        network = as_gain(network)
    if from_divider(network):
        return _gain(network, connection, correction)
    warnings = []
    if connection not in (None, "reflection") and network.nports == 1:
        message = f"The file holds one trace, which was taken as S21 ({connection}). Check that it is not a reflection."
        warnings.append(Notice("trace-assumed", message))
        none = np.zeros(len(network.f), dtype=complex)
        s = two_port(none, network.s[:, 0, 0], none, none)
        network = Network(frequency=network.frequency, s=s, z0=network.z0[0, 0], comments=network.comments)
    corrected = correction.apply(network, symmetric=connection != "probes")
    if corrected.network.z0[0, 0] != Z0 and "device-additions" in tags(network):
        # A live result refers to 50 Ω whatever the analyser was set to. A correction would already have seen to that.
        network = at_50_ohm(network, raw=False)
        corrected = correction.apply(network)
    warnings += corrected.warnings

    each_port = False
    if connection is None:
        connection = evident_connection(network.f, corrected.network.s)
        if connection == EACH_PORT:
            # A calibration of one port leaves the other raw.
            connection, each_port = "reflection", not corrected.raw
        elif connection != "reflection":
            message = f"Read as a {connection} measurement, from its S11 and S21. --connection says otherwise."
            warnings.append(Notice("connection-assumed", message))
        if connection == "probes":
            corrected = correction.apply(network, symmetric=False)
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

    s, z0 = np.ascontiguousarray(corrected.network.s[:, row, 0]), float(corrected.network.z0[0, 0].real)
    trace = Trace(network.f, s, z0, connections.BY_NAME[connection], correction.residual_error)
    if errors and corrected.steps:
        residual = correction.residual_error * corrected.gain(row)
        trace = replace(
            trace, analyser_error=residual, errors=corrected.errors(row), level_error=corrected.level_error(row)
        )
    if each_port:
        return [replace(trace, s=with_other_port_open(corrected.network.s, port)) for port in (0, 1)], warnings
    return [trace], warnings
