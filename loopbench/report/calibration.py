"""A calibration in a few lines."""

from collections.abc import Iterator

from loopbench.correction.calibration import DRIFT, Calibration
from loopbench.correction.sweeps import grid

_METHODS = {
    "one-port": "One-port calibration, for reflection",
    "response": "Through-response calibration, for transmission",
    "one-path": "One-path two-port calibration, for S11 and S21",
    "solt": "Full two-port (SOLT) calibration",
}


def describe(calibration: Calibration) -> Iterator[str]:
    yield f"{_METHODS[calibration.method]}: {grid(next(iter(calibration.standards.values())))}."
    yield f"Kit: {calibration.kit.name}. Instrument: {calibration.instrument}. Date: {calibration.date}."
    for part, residual, largest in calibration.verifications:
        yield f"Verified with {part}: off by {residual:.2g} RMS in S, noise aside, and by {largest:.2g} at most."
    if not calibration.verifications:
        yield f"Not verified, so {DRIFT} in S is allowed for drift. To measure the error, use --verify."
    for warning in calibration.warnings:
        yield f"Warning: {warning.message}"
