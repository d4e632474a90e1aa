"""The three interfaces: analyser, generator and receiver. A driver fills in the methods that start with `_`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar

import numpy as np
from skrf import Frequency, Network

from loopbench.arrays import Complexes, Floats
from loopbench.codes.names import ErrorCode
from loopbench.drivers.additions import Additions
from loopbench.drivers.dialects import Dialect
from loopbench.drivers.interruptions import uninterrupted
from loopbench.drivers.link import IMPOSSIBLE_VALUES, Glitch, Link
from loopbench.errors import InputError, InstrumentError
from loopbench.formats.carried import carrying
from loopbench.formats.lines import MAX_POINTS
from loopbench.formats.writing import tagged
from loopbench.units import format_value

Role = Literal["analyser", "generator", "receiver", "scope"]
DeviceCorrection = Literal["on", "off", "unknown"]

TRIES = 3
LEVEL_TOLERANCE = 0.5  # dB
VPP_AT_0_DBM = math.sqrt(8 * 50 * 1e-3)  # Across 50 Ω.
_LEVEL_ROUNDING = 0.05  # dB
_FREQUENCY_ROUNDING = 1e-6  # Some generators report only seven digits.
_CREDIBLE = (-250.0, 30.0)  # dBm, at a receiver
_LARGEST_S = 1e3  # Even a raw S parameter is far smaller, so a larger one is a garbled reply.
# A point may miss its place by 1 Hz for each whole-hertz step, and by these shares of a step and of the stop frequency.
_STEP_SLACK, _FREQUENCY_SLACK = 0.1, 2e-6
_STILL_ON = "ITS OUTPUT MAY STILL BE ON: turn it off by hand."

_T = TypeVar("_T")


@dataclass(frozen=True)
class Setup:
    """How to work an instrument. All of it is plain data, so that a recording can keep it.

    Attributes:
        timeout: Seconds to wait for any reply, on top of the time that its sweep should take.
        bandwidth: An analyser's IF bandwidth in Hz. None leaves it.
        power: An analyser's source power in dBm, where it has such a setting. None leaves it.
        max_level: The most that a generator may make available to 50 Ω, in dBm.
        dialects: Users' SCPI dialects, as read from their files. They are tried before the built-in ones.
        seeks_dds: Whether a serial port is asked for a JDS6600 or an FY6900. Older transcripts replay without it.
    """

    timeout: float = 3.0
    bandwidth: float | None = None
    power: float | None = None
    max_level: float = 0.0
    dialects: tuple[Dialect, ...] = ()
    seeks_dds: bool = True


@dataclass(frozen=True)
class Identity:
    driver: str
    model: str
    firmware: str = ""
    serial: str = ""

    def __str__(self) -> str:
        details = {"firmware": self.firmware, "serial number": self.serial}
        return ", ".join([self.model, *(f"{name} {text}" for name, text in details.items() if text)])


class Points(NamedTuple):
    """One sweep, at the frequencies that the analyser reports. `s21` is None unless it was asked for."""

    f: Floats
    s11: Complexes
    s21: Complexes | None
    device_correction: DeviceCorrection


class Drive(NamedTuple):
    """A sine in Hz, and the power that it makes available to 50 Ω in dBm. An open circuit sees twice that voltage."""

    frequency: float
    level: float


@dataclass(eq=False)
class Instrument(ABC):
    """`settings` holds what was read back from the instrument, as plain data. `lowest` and `highest` are in Hz."""

    role: ClassVar[Role]
    range_error: ClassVar[type[InputError]] = InputError

    link: Link
    setup: Setup
    identity: Identity
    lowest: float = 0.0
    highest: float = math.inf
    settings: dict[str, Any] = field(default_factory=dict)
    _in_step: bool = field(default=True, init=False)

    def close(self) -> None:
        """Leave the instrument as it was found, as far as it still answers, and let go of it."""
        try:
            self._retry(self._restore)
        finally:
            self.link.close()

    @abstractmethod
    def _restore(self) -> None:
        """Undo every change. It may be called again after a `Glitch`."""

    @abstractmethod
    def _recover(self) -> None:
        """Get back in step after a `Glitch` or an interruption, so that no old reply is taken for a new one."""

    def _retry(self, action: Callable[[], _T]) -> _T:
        for _ in range(TRIES):
            try:
                if not self._in_step:
                    self._recover()
                self._in_step = False
                result = action()
            except Glitch as glitch:
                cause = glitch.message
            else:
                self._in_step = True
                return result
        raise self.fault("no-answer", f"{cause}, {TRIES} times over. Check its cable, and switch it off and on.")

    def fault(self, code: ErrorCode, message: str) -> InstrumentError:
        return InstrumentError(code, f"{self.identity.model} at {self.link.resource}: {message}")

    def _require_in_range(self, *frequencies: float) -> None:
        for f in frequencies:
            if not self.lowest <= f <= self.highest:
                side, limit = ("below", self.lowest) if f < self.lowest else ("above", self.highest)
                message = f"The {self.identity.model} does not work {side} {format_value(limit, 'Hz')}"
                raise self.range_error("out-of-range", f"{message}, and {format_value(f, 'Hz')} was asked for.")


@dataclass(eq=False)
class Analyser(Instrument):
    """`most_points` is for one sweep on the instrument. `transmits` says whether it measures S21."""

    role: ClassVar[Role] = "analyser"
    pointwise: ClassVar[bool] = False
    """Whether each point is costly, may lie anywhere, and is good to a share of its own size."""

    most_points: int = 101
    transmits: bool = True
    grain: float = field(default=0.0, kw_only=True)
    """The hertz by which its points may miss an even grid, if it cannot tune to every one."""
    unfinished: Network | None = field(default=None, init=False)
    """The segments that the last sweep had finished, if it failed."""
    additions: Additions = field(default_factory=Additions, init=False)

    def sweep(
        self, start: float, stop: float, points: int, *, transmission: bool = False, raw: bool = False
    ) -> Network:
        """A fresh, evenly spaced sweep of any length: S11, or with `transmission` S11 and S21 as a two-port.

        `raw` leaves out the analyser's own calibration where it can be left out. The comments say whether it was.
        Whatever else the analyser would add is always left out, and the comments say where that could not be done.
        """
        self._require_sweep(start, stop, points, transmission)
        grids = np.array_split(np.linspace(start, stop, points).round(), math.ceil(points / self.most_points))
        parts: list[Points] = []
        self.unfinished = None
        try:
            for grid in grids:
                parts.append(self._retry(partial(self._checked, grid, transmission, raw)))
                if parts[-1].device_correction != parts[0].device_correction:
                    parts.pop()
                    raise self.fault("settings-changed", "its calibration was switched in mid-sweep. Sweep again.")
        except BaseException:
            self.unfinished = self._network(parts, transmission) if parts else None
            raise
        return self._network(parts, transmission)

    def _require_sweep(self, start: float, stop: float, points: int, transmission: bool) -> None:
        if not 2 <= points <= MAX_POINTS or not 0 < start <= stop - (points - 1):
            message = f"A sweep needs 2 to {MAX_POINTS:,} points, at least 1 Hz apart, from --start up to --stop."
            raise InputError("bad-option", message)
        if transmission and not self.transmits:
            raise InputError("wrong-connection", f"The {self.identity.model} has one port. Measure by reflection.")
        self._require_in_range(start, stop)

    def _network(self, parts: list[Points], transmission: bool) -> Network:
        f, first = np.unique(np.concatenate([part.f for part in parts]), return_index=True)
        s = np.zeros((len(f), 1 + transmission, 1 + transmission), dtype=complex)
        s[:, 0, 0] = np.concatenate([part.s11 for part in parts])[first]
        if transmission:
            s[:, 1, 0] = np.concatenate([part.s21 for part in parts if part.s21 is not None])[first]
        correction = parts[0].device_correction
        said = {
            "instrument": str(self.identity),
            "date": datetime.now(UTC).isoformat(timespec="seconds"),
            "device-correction": correction,
        }
        if correction == "on" and self.settings.get("correction_span") == "unknown":
            said["device-correction-span"] = "unknown, so check on the analyser that it covers this sweep"
        added, corrected = self.additions, correction != "off"
        comments = carrying(tagged("", said | added.tags(corrected)), added.warnings(corrected))
        return Network(frequency=Frequency.from_f(f, unit="Hz"), s=s, z0=added.impedance(corrected), comments=comments)

    @abstractmethod
    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        """Trigger and read one sweep of 2 to `most_points` points. Raise `Glitch` for a reply that is not right."""

    def _checked(self, grid: Floats, transmission: bool, raw: bool) -> Points:
        found = self._measure(int(grid[0]), int(grid[-1]), len(grid), transmission, raw)
        traces = [found.s11, *([found.s21] if transmission else [])]
        if any(trace is None or len(trace) != len(found.f) for trace in traces) or len(found.f) < len(grid):
            raise Glitch("it sent too few points")
        if not all(trace is not None and (np.abs(trace) < _LARGEST_S).all() for trace in traces):
            raise Glitch(IMPOSSIBLE_VALUES)
        step = (grid[-1] - grid[0]) / (len(grid) - 1)
        slack = self.grain + len(grid) + _STEP_SLACK * step + _FREQUENCY_SLACK * grid[-1]
        expected = np.linspace(grid[0], grid[-1], len(found.f))
        if not (np.abs(found.f - expected) <= slack).all():
            raise Glitch("it sent other frequencies than were asked for")
        return found


@dataclass(eq=False)
class Generator(Instrument):
    """A sine source of 50 Ω. Its output is off from the start, after a fault in any call, and after `close`."""

    role: ClassVar[Role] = "generator"

    _level: float | None = field(default=None, init=False)
    """The level that was asked for in the last `emit` that succeeded."""
    _on: bool = field(default=False, init=False)

    def emit(self, frequency: float, level: float, on: bool = True) -> Drive:
        """Set a sine that makes `level` dBm available to 50 Ω, and return what the generator says it is."""
        self.silence()
        with self._off_after_a_fault():
            if not level <= self.setup.max_level:
                message = f"{level:g} dBm is above the bench's limit of {self.setup.max_level:g} dBm."
                raise InputError("level-too-high", f"{message} Ask for less, or raise max_level in the bench file.")
            self._require_in_range(frequency)
            drive = self._within_limit(self._retry(lambda: self._set(frequency, level)))
            self._retry(lambda: self._switch(on))
            self._level, self._on = level, on
        return drive

    def retune(self, frequency: float) -> Drive:
        """Move the last `emit` to another frequency at the same level, and return what the generator says it is.

        An output that is off stays off. One that is on stays on throughout, unless the driver has no safe way to do so.
        """
        if (level := self._level) is None:
            raise InputError("bad-option", "The generator has no level yet. Call emit before retune.")
        if self._on:
            with self._off_after_a_fault():
                self._require_in_range(frequency)
                if drive := self._retry(lambda: self._tune(frequency, level)):
                    return self._within_limit(drive)
        return self.emit(frequency, level, self._on)

    def silence(self) -> None:
        """Ctrl-C waits until this is done. If it cannot be done, the error says that the output may be on."""
        with uninterrupted():
            self._on = False
            try:
                self._turn_off()
            except InstrumentError as error:
                raise InstrumentError(error.code, f"{error.message} {_STILL_ON}") from None

    def close(self) -> None:
        with uninterrupted():
            try:
                self.silence()
            except InstrumentError:
                self.link.close()
                raise
            super().close()

    @contextmanager
    def _off_after_a_fault(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.silence()
            raise

    def _within_limit(self, drive: Drive) -> Drive:
        if not drive.level <= self.setup.max_level + _LEVEL_ROUNDING:
            raise self.fault("level-too-high", f"it set {drive.level:g} dBm, which is above the bench's limit.")
        return drive

    def _as_asked(self, drive: Drive, frequency: float, level: float) -> Drive:
        """Raise if the generator has put something else in place of what it cannot give."""
        off_frequency = abs(drive.frequency - frequency) > 0.5 + _FREQUENCY_ROUNDING * frequency
        if off_frequency or abs(drive.level - level) > LEVEL_TOLERANCE:
            asked, got = (f"{dbm:.1f} dBm at {format_value(f, 'Hz')}" for f, dbm in ((frequency, level), drive))
            raise self.fault("out-of-range", f"it set {got} when asked for {asked}. Keep within its range.")
        return drive

    def _turn_off(self) -> None:
        """Getting back in step can be slow, or fail, so the command is first sent blind. A lost link is reopened."""
        if not self._in_step:
            with suppress(InstrumentError):
                self._send_off()
        try:
            self._retry(lambda: self._switch(False))
        except InstrumentError as error:
            if error.code == "no-answer":
                raise
            self.link.reopen()
            self._send_off()
            self._retry(lambda: self._switch(False))

    @abstractmethod
    def _send_off(self) -> None:
        """Send what turns the output off, and wait for nothing."""

    @abstractmethod
    def _set(self, frequency: float, level: float) -> Drive:
        """Set a sine while the output is off, and read it back."""

    def _tune(self, frequency: float, level: float) -> Drive | None:
        """Set only the frequency while the output is on, and read back the sine and the output.

        None says that it cannot be done, or that the output is no longer on. Everything is then set afresh.
        """
        return None

    @abstractmethod
    def _switch(self, on: bool) -> None:
        """Turn the output on or off, and make sure of it where the generator can say."""


@dataclass(eq=False)
class Receiver(Instrument):
    """A tuned level meter of 50 Ω."""

    role: ClassVar[Role] = "receiver"

    def level(self, frequency: float) -> float:
        """A fresh reading of the signal at `frequency`, or of the noise there, in dBm."""
        self._require_in_range(frequency)
        return self._retry(lambda: self._mean(self._read(frequency)))

    @abstractmethod
    def _read(self, frequency: float) -> Floats:
        """Several fresh readings in dBm, whose mean power is the level."""

    @staticmethod
    def _mean(levels: Floats) -> float:
        if not ((_CREDIBLE[0] < levels) & (levels < _CREDIBLE[1])).all():
            raise Glitch(IMPOSSIBLE_VALUES)
        return float(10 * np.log10(np.mean(10 ** (levels / 10))))
