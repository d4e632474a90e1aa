"""What the two-channel DDS generators share: whole-number settings that are read back, and put back at the end.

The levels run from -42 to +24 dBm up to 10 MHz. The most is +17.9 dBm above that, and +11.9 dBm above 30 MHz, or above
20 MHz on an FY. These limits are second-hand. The settling times are assumed, and so is that the generators pass over
the probes for other instruments. Channel 2 stays as it is, and does not follow channel 1 during a run.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from loopbench.drivers.instruments import VPP_AT_0_DBM, Drive, Generator
from loopbench.drivers.link import Glitch
from loopbench.errors import InputError, InstrumentError
from loopbench.units import format_value

BAUD = 115200

Name = Literal["frequency", "amplitude", "offset", "waveform", "sync"]
Value = tuple[int, ...]
"""A setting in the generator's own counts."""

# The frequency limits the amplitude and the offset, and any waveform but the sine limits the frequency. While `sync` is
# on, channel 2 follows channel 1. So the settings go back in this order.
_NAMES: tuple[Name, ...] = ("frequency", "amplitude", "offset", "waveform", "sync")
_SINE, _INDEPENDENT = (0,), (0, 0, 0, 0, 0)
_OPEN_AT_0_DBM = 2 * VPP_AT_0_DBM  # The amplitude that they state is the one across an open circuit.
_STEP = 1e-3  # V
_LEAST = 10e-3  # V. Below this, one step is about a decibel.
# Owners report that an FY loses the commands that closely follow a change of waveform.
_WAVEFORM_TIME = 0.5  # s
_SETTLING_TIME = 0.1  # s. No source gives one, so this is an allowance for a relay.


@dataclass(eq=False, kw_only=True)
class DdsGenerator(Generator):
    """It works channel 1. These generators report no errors, so every setting is read back."""

    most_volts: ClassVar[dict[float, float]]
    """The largest amplitude up to each frequency, in rising order."""
    counts_per_volt: ClassVar[int]
    no_offset: ClassVar[Value]

    _found: dict[Name, Value] = field(default_factory=dict, init=False)
    """The owner's settings that have not been seen to be back."""

    def prepare(self) -> None:
        self.silence()

    def close(self) -> None:
        try:
            super().close()
        except InstrumentError as error:
            if self._found:
                raise InstrumentError("not-restored", f"{error.message} {self._owed()}") from None
            raise
        if self._found:
            raise self.fault("not-restored", f"it did not take all of its old settings. {self._owed()}")

    @abstractmethod
    def _get(self, name: Name) -> Value: ...

    @abstractmethod
    def _put(self, name: Name, value: Value) -> None: ...

    @abstractmethod
    def _is_on(self) -> bool: ...

    @abstractmethod
    def _put_output(self, on: bool) -> None: ...

    @abstractmethod
    def _counts(self, frequency: float) -> Value:
        """The nearest frequency that it can be set to."""

    @abstractmethod
    def _hertz(self, counts: Value) -> float: ...

    @abstractmethod
    def _offset_volts(self, counts: Value) -> float: ...

    def _same(self, name: Name, one: Value, other: Value) -> bool:
        return one == other

    def _switch(self, on: bool) -> None:
        self._put_output(on)
        if self._is_on() != on:
            raise Glitch(f"its output does not turn {'on' if on else 'off'}")
        self.settings["output"] = on
        if on:
            self.link.pause(_SETTLING_TIME)

    def _set(self, frequency: float, level: float) -> Drive:
        wanted: dict[Name, Value] = {
            "sync": _INDEPENDENT,
            "waveform": _SINE,
            "offset": self.no_offset,
            "frequency": self._counts(frequency),
            "amplitude": (round(self._volts(frequency, level) * self.counts_per_volt),),
        }
        # All are read before any is changed, since a change to one can cut another down.
        self._found = self._found or {name: self._get(name) for name in _NAMES}
        for name, value in wanted.items():
            if not self._ensure(name, value):
                raise Glitch(f"its {name} does not go to {self._words(name, value)}")
        return self._read_back(frequency, level)

    def _tune(self, frequency: float, level: float) -> Drive | None:
        self._volts(frequency, level)
        if not self._is_on():
            return None
        self._put("frequency", counts := self._counts(frequency))
        if not self._same("frequency", self._get("frequency"), counts):
            raise Glitch(f"its frequency does not go to {self._words('frequency', counts)}")
        return self._read_back(frequency, level)

    def _restore(self) -> None:
        for name, value in self._found.items():
            self._ensure(name, value)
        if self._found:
            self._switch(False)
        self._found = {name: old for name, old in self._found.items() if not self._same(name, self._get(name), old)}

    def _ensure(self, name: Name, value: Value) -> bool:
        """Set a value unless it is in force, and return whether it then is."""
        if self._same(name, self._get(name), value):
            return True
        self._put(name, value)
        if name == "waveform":
            self.link.pause(_WAVEFORM_TIME)
        return self._same(name, self._get(name), value)

    def _volts(self, frequency: float, level: float) -> float:
        """The nearest amplitude that the bench's limit allows. One beyond the generator's rating is refused."""
        most = next(volts for top, volts in self.most_volts.items() if frequency <= top)
        if not _dbm(_LEAST) <= level <= _dbm(most):
            span = (
                f"{_dbm(_LEAST):.1f} to {math.floor(10 * _dbm(most)) / 10:.1f} dBm at {format_value(frequency, 'Hz')}"
            )
            message = f"The {self.identity.model} gives {span}, and {level:g} dBm was asked for."
            raise InputError("out-of-range", f"{message} Choose a level in that range.")
        volts = _STEP * round(_OPEN_AT_0_DBM * 10 ** (level / 20) / _STEP)
        return volts - _STEP if _dbm(volts) > self.setup.max_level else volts

    def _read_back(self, frequency: float, level: float) -> Drive:
        hertz, volts = self._hertz(self._get("frequency")), self._get("amplitude")[0] / self.counts_per_volt
        if volts <= 0:
            raise Glitch("it reports an amplitude of zero")
        drive = self._as_asked(Drive(hertz, _dbm(volts)), frequency, level)
        self.settings.update(drive._asdict())
        return drive

    def _words(self, name: Name, value: Value) -> str:
        if name == "frequency":
            return f"{self._hertz(value):.12g} Hz"
        if name == "amplitude":
            return f"{value[0] / self.counts_per_volt:g} V"
        if name == "offset":
            return f"{self._offset_volts(value):g} V"
        if name == "waveform":
            return "sine" if value == _SINE else f"number {value[0]}"
        return ", ".join("on" if each else "off" for each in value)

    def _owed(self) -> str:
        owed = "; ".join(f"{name} {self._words(name, value)}" for name, value in self._found.items())
        return f"These may not have been put back on channel 1, so set them by hand: {owed}."


def _dbm(volts: float) -> float:
    return 20 * math.log10(volts / _OPEN_AT_0_DBM)
