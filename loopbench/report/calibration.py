"""A calibration in a few lines."""

import math
from collections.abc import Iterator

from loopbench.correction.calibration import Calibration
from loopbench.correction.sweeps import grid
from loopbench.formats.rounding import format_interval
from loopbench.units import format_value

_METHODS = {
    "one-port": "One-port calibration, for reflection",
    "response": "Through-response calibration, for transmission",
    "one-path": "One-path two-port calibration, for S11 and S21",
    "solt": "Full two-port (SOLT) calibration",
    "divider": "Calibration of an oscilloscope's probes and sense resistor",
}
_TERMS = {
    "delay": ("Channel 2's delay", "s"),
    "stray": ("Capacitance across the resistor", "F"),
    "capacitance": ("Probe's capacitance", "F"),
    "tangent": ("Its loss tangent", ""),
    "series": ("Its series resistance", "ohm"),
}


def describe(calibration: Calibration) -> Iterator[str]:
    yield f"{_METHODS[calibration.method]}: {grid(next(iter(calibration.standards.values())))}."
    divider = calibration.divider
    parts = f"Resistor: {format_value(divider.sense, 'ohm')}" if divider else f"Kit: {calibration.kit.name}"
    yield f"{parts}. Instrument: {calibration.instrument}. Date: {calibration.date}."
    if divider:
        gain, u = divider.term("gain")
        yield f"Channel 2 over channel 1: {format_interval(math.exp(gain), math.exp(gain) * u, '')}"
        yield from (f"{label}: {format_interval(*divider.term(name), unit)}" for name, (label, unit) in _TERMS.items())
    scale = "of the gain" if divider else "in S"
    for part, residual, largest in calibration.verifications:
        yield f"Verified with {part}: off by {residual:.2g} RMS {scale}, noise aside, and by {largest:.2g} at most."
    if not calibration.verifications:
        allowed = calibration.residual_error
        yield f"Not verified, so {allowed} {scale} is allowed for drift. To measure the error, use --verify."
    for warning in calibration.warnings:
        yield f"Warning: {warning.message}"
