"""Measure loop antennas: a sweep goes in, and every number that comes out says how well it is known."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from loopbench.version import VERSION

if TYPE_CHECKING:
    from loopbench.analysis.capacitor.spec import CapacitorRequirements
    from loopbench.analysis.history.logbook import Logbook
    from loopbench.bench.bench import Bench
    from loopbench.correction.calibration import Calibration
    from loopbench.correction.options import Correction
    from loopbench.errors import InputError, InstrumentError, LoopbenchError, Notice
    from loopbench.formats.sweeps import Sweep
    from loopbench.jobs.calibrate import calibrate
    from loopbench.jobs.characterize import characterize
    from loopbench.jobs.convert import convert
    from loopbench.jobs.exposure import exposure
    from loopbench.jobs.field import field
    from loopbench.jobs.history import history
    from loopbench.jobs.identify import SelfTest, identify
    from loopbench.jobs.predict import predict
    from loopbench.jobs.replay import Replay, replay
    from loopbench.jobs.sweep import sweep
    from loopbench.jobs.tune import Tuning, tune
    from loopbench.jobs.verify_cap import verify_cap
    from loopbench.loop.description import Loop
    from loopbench.recording.notes import set_note
    from loopbench.report.plots import plot
    from loopbench.report.rows import rows
    from loopbench.report.saving import save
    from loopbench.results.result import Check, Failure, Quantity, Result, Series

__version__ = VERSION

__all__ = [
    "Bench",
    "Calibration",
    "CapacitorRequirements",
    "Check",
    "Correction",
    "Failure",
    "InputError",
    "InstrumentError",
    "Logbook",
    "Loop",
    "LoopbenchError",
    "Notice",
    "Quantity",
    "Replay",
    "Result",
    "SelfTest",
    "Series",
    "Sweep",
    "Tuning",
    "calibrate",
    "characterize",
    "convert",
    "exposure",
    "field",
    "history",
    "identify",
    "plot",
    "predict",
    "replay",
    "rows",
    "save",
    "set_note",
    "sweep",
    "tune",
    "verify_cap",
]

# Names load on first use, so that `loopbench --help` imports neither numpy nor scikit-rf.
_HOMES = {
    "Bench": "bench.bench",
    "Calibration": "correction.calibration",
    "CapacitorRequirements": "analysis.capacitor.spec",
    "Check": "results.result",
    "Correction": "correction.options",
    "Failure": "results.result",
    "InputError": "errors",
    "InstrumentError": "errors",
    "Logbook": "analysis.history.logbook",
    "Loop": "loop.description",
    "LoopbenchError": "errors",
    "Notice": "errors",
    "Quantity": "results.result",
    "Replay": "jobs.replay",
    "Result": "results.result",
    "SelfTest": "jobs.identify",
    "Series": "results.result",
    "Sweep": "formats.sweeps",
    "Tuning": "jobs.tune",
    "calibrate": "jobs.calibrate",
    "characterize": "jobs.characterize",
    "convert": "jobs.convert",
    "exposure": "jobs.exposure",
    "field": "jobs.field",
    "history": "jobs.history",
    "identify": "jobs.identify",
    "plot": "report.plots",
    "predict": "jobs.predict",
    "replay": "jobs.replay",
    "rows": "report.rows",
    "save": "report.saving",
    "set_note": "recording.notes",
    "sweep": "jobs.sweep",
    "tune": "jobs.tune",
    "verify_cap": "jobs.verify_cap",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'loopbench' has no attribute {name!r}")
    return getattr(import_module(f"loopbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
