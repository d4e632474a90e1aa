"""Saying what is attached, and testing that it behaves as its driver expects."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from loopbench.arrays import rms
from loopbench.bench.bench import Bench
from loopbench.bench.rack import OPTIONS
from loopbench.bench.tones import Voltmeter
from loopbench.drivers.instruments import Role
from loopbench.drivers.oscilloscope import Oscilloscope
from loopbench.errors import InstrumentError, LoopbenchError
from loopbench.formats.writing import tags
from loopbench.recording.recorder import Record, recording
from loopbench.slips import refuse_empty
from loopbench.units import format_value

_CENTRE = 10e6  # In hertz. The tests are made here, or as near as the instrument reaches.
_CLEAR_OF_ENDS = 1.2  # The factor that keeps a test's sweep, of ±10 %, inside the instrument's range.
_LOW_LEVEL = -30.0  # In dBm. It is harmless even if the output should come on.
_CAPTURED = 1e5  # In hertz. A record is as long as for a sine of this frequency.
_MOST_SEGMENTED = 1100  # An analyser that takes more points at once would make the test of segments slow.


@dataclass(frozen=True)
class SelfTest:
    """One instrument. Each of `checks` is what was tried, whether it passed, and what was seen."""

    role: str
    resource: str
    identity: str
    driver: str
    settings: Mapping[str, Any]
    checks: tuple[tuple[str, bool, str], ...]

    @property
    def passed(self) -> bool:
        return all(passed for _, passed, _ in self.checks)


def identify(bench: Bench, *, record: Record = None) -> list[SelfTest]:
    """Identify and try each instrument that the bench names. A generator's output stays off."""
    refuse_empty(locals())
    tests = []
    with recording(record, "identify", bench), bench:
        for role in filter(bench.has, OPTIONS):
            instrument = bench.instrument(role)
            checks = tuple(_attempt(name, check) for name, check in _checks(bench, role))
            found = (instrument.link.resource, str(instrument.identity), instrument.identity.driver)
            tests.append(SelfTest(role, *found, dict(instrument.settings), checks))
    return tests


def _attempt(name: str, check: Callable[[], str]) -> tuple[str, bool, str]:
    try:
        return name, True, check()
    except LoopbenchError as error:
        return name, False, error.message


def _checks(bench: Bench, role: Role) -> Iterator[tuple[str, Callable[[], str]]]:
    instrument = bench.instrument(role)
    centre = float(np.clip(_CENTRE, _CLEAR_OF_ENDS * instrument.lowest, instrument.highest / _CLEAR_OF_ENDS))
    if role == "generator":
        level = min(_LOW_LEVEL, bench.highest_level)
        yield "Sets a sine, output off", lambda: "{:.0f} Hz, {:.2f} dBm".format(*bench.emit(centre, level, on=False))
    elif isinstance(instrument, Oscilloscope):
        yield "Captures both channels afresh", lambda: _captures(bench, role)
    elif role == "receiver":
        yield "Reads a level", lambda: f"{bench.level(centre):.1f} dBm"
    else:
        analyser = bench.analyser
        yield "Sweeps afresh each time", lambda: _repeats(bench, centre)
        yield "Sweeps when asked for raw data", lambda: _sweep(bench, centre, 11, raw=True)
        if analyser.transmits:
            yield "Measures S21", lambda: _sweep(bench, centre, 11, transmission=True)
        if analyser.most_points < _MOST_SEGMENTED:
            yield "Sweeps in segments", lambda: _sweep(bench, centre, analyser.most_points + 1)


def _sweep(bench: Bench, centre: float, points: int, **how: bool) -> str:
    sweep = bench.sweep(0.9 * centre, 1.1 * centre, points, **how)
    return f"{len(sweep.f)} points; its own calibration was {tags(sweep)['device-correction']}"


def _captures(bench: Bench, role: Role) -> str:
    """On the finest ranges, noise alone makes two records differ."""
    first, second = (Voltmeter(bench.rack, role).capture(_CAPTURED, (0.0, 0.0)) for _ in range(2))
    if np.array_equal(first.volts, second.volts) and np.ptp(first.volts, axis=1).any():
        raise InstrumentError("stale-data", "Two records are the same to the last bit, so the second may be old data.")
    return f"{first.volts.shape[1]} samples each, {format_value(first.interval, 's', 3)} apart"


def _repeats(bench: Bench, centre: float) -> str:
    first, second = (bench.sweep(0.9 * centre, 1.1 * centre, 21).s for _ in range(2))
    if np.array_equal(first, second):
        raise InstrumentError("stale-data", "Two sweeps are the same to the last digit, so the second may be old data.")
    return f"they differ by {rms(first - second):.2g} in S"
