"""What all simulated oscilloscopes share: two imperfect channels, a trigger, and the record that it leaves.

Time is counted in questions. Whenever a client asks how an acquisition is going, it moves on by one step. Where the
sources leave a doubt, the models behave in the way that is harder on a driver.
"""

import math
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import Floats
from loopbench.simulation.instrument import Reply
from loopbench.simulation.scene import Scene
from loopbench.simulation.scpi.parser import Scpi, Table
from loopbench.simulation.scpi.syntax import Kind, ScpiError, number

_LIMITED_BANDWIDTH = 20e6  # Hz
_THROUGH_50_OHM = 5e-5  # What is left of a signal when a probe of 9 MΩ works into 50 Ω.
_INPUT_NOISE = 100e-6  # V RMS, at the socket
_RANGE_NOISE = 0.025  # divisions RMS
_TRIGGER_REACH = 4.5  # divisions from the middle of the screen
_OFFSET_REACH = 100  # divisions
_DELAY_REACH = 5000  # divisions
_RANGES = 64


class Frame(NamedTuple):
    """One acquisition: the phasors in volts, the settings that it was taken with, and the seed of its noise."""

    frequency: float
    phasors: tuple[complex, complex]
    settings: dict[int, dict[str, Any]]
    seed: int


class Oscilloscope(Scpi):
    """Settings that belong to no channel are kept with those of channel 1.

    Attributes:
        gains: Each channel's gain, on all of its ranges.
        range_error: The standard deviation of a further gain that is different on each range.
        skew: The seconds by which channel 2 lags.
        records: How many acquisitions it has finished.
    """

    keeps_scene_time = True
    channels = 2
    divisions: ClassVar[int]
    top_rate: ClassVar[float]
    most_scale: ClassVar[float] = 10.0

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self._rng = np.random.default_rng([scene.seed, 8])
        self.gains = (1 + self._rng.uniform(-0.01, 0.01, 2)).tolist()
        self.range_error = 0.002
        self.skew = float(self._rng.uniform(-0.5e-9, 0.5e-9))
        self._range_errors, self._offsets = self._rng.normal(size=(2, 2, _RANGES))
        self.records = 0

    def preset(self) -> None:
        shared = {"sweep": "AUTO", "timebase": 1e-6, "delay": 0.0, "level": 0.0}
        self.defaults |= shared | {"scale": 1.0, "offset": 0.0, "probe": 10.0, "skew": 0.0}
        super().preset()
        self.settings[2]["display"] = False
        self.running, self.once, self.acquired = True, False, False
        self._armed = self._seems_stopped = False
        self._begun: Frame | None = None
        self.frame: Frame | None = None

    def panel(self) -> dict[str, object]:
        both = {f"{name} {channel}": value for channel, each in self.settings.items() for name, value in each.items()}
        return both | {"running": self.running}

    def amounts(self, form: str, units: dict[str, float] | None = None, **patterns: str) -> Table:
        """The commands for numbers that every model has, given the pattern of each."""
        limits = {"timebase": (2e-9, 50.0), "scale": (1e-6, 1e6), "probe": (0.1, 1e4), "skew": (-1e-7, 1e-7)}
        table: Table = {}
        for name, pattern in patterns.items():
            table |= self.setting(pattern, name, 0.0, number(*limits.get(name, (-1e6, 1e6)), units, form))
        return table

    def sweep_setting(self, pattern: str, kind: Kind[str]) -> Table:
        """A trigger mode of which one choice starts a single acquisition."""

        def write(text: str) -> None:
            self.state["sweep"] = kind.parse(text)
            if self.state["sweep"].startswith("SING"):
                self.single()
            else:
                self.once = False

        return {pattern: write, f"{pattern}?": lambda: kind.show(self.state["sweep"])}

    def run(self) -> None:
        self._start(self.state["sweep"].startswith("SING"))

    def single(self) -> None:
        self._start(True)

    def stop(self) -> None:
        self.running, self._seems_stopped, self._begun = False, False, None

    def force(self) -> None:
        if self.running and self._armed:
            self._finish()

    def status(self) -> str:
        """One of stopped, arming, waiting, triggered and automatic. It is slow to say that it has started."""
        if self._seems_stopped:
            self._seems_stopped = False
            return "stopped"
        if not self.running:
            return "stopped"
        if not self._armed:
            self._armed, self._begun = True, self._look()
            return "arming"
        signal = self.scene.probed()
        triggered = signal is not None and abs(signal[1]) > abs(self.state["level"])
        if not triggered and (self.once or self.state["sweep"] != "AUTO"):
            return "waiting"
        self._finish()
        return "stopped" if not self.running else "triggered" if triggered else "automatic"

    def shown(self, channel: int) -> Frame | None:
        """The record that a client gets of a channel. While it runs, that is a new one each time."""
        if self.running and not self.once:
            for _ in range(3):
                self.status()
        return self.frame if self.frame and self.frame.settings[channel]["display"] else None

    def sampling(self, frame: Frame | None, depth: int) -> tuple[int, float]:
        """How many samples cover the screen in a memory of this depth, and their interval."""
        screen = self.divisions * (frame.settings[1] if frame else self.state)["timebase"]
        count = min(round(screen * self.top_rate), depth)
        return count, screen / count

    def codes(self, frame: Frame, channel: int, times: Floats, per_division: float) -> NDArray[np.int8]:
        """Eight bits for each of these times, counted from the middle of the screen."""
        own, rng = frame.settings[channel], np.random.default_rng([frame.seed, channel])
        scale = own["scale"]
        which = channel - 1, round(3 * math.log10(scale / own["probe"])) % _RANGES
        phasor = frame.phasors[channel - 1] * self.gains[channel - 1]
        phasor *= 1 + self.range_error * self._range_errors[which]
        volts = abs(phasor) * np.cos(2 * np.pi * frame.frequency * times + np.angle(phasor))
        noise = math.hypot(_RANGE_NOISE, _INPUT_NOISE * own["probe"] / scale)
        height = (volts + own["offset"]) / scale + 0.05 * self._offsets[which] + noise * rng.normal(size=len(times))
        return np.asarray(np.clip(np.round(height * per_division), -128, 127), dtype=np.int8)

    def plain(self) -> bool:
        """Whether it draws voltage against time from a trigger, as it does not in XY or roll mode."""
        return self.state["mode"] in ("MAIN", "YT", "WIND")

    def ignores(self, channel: int, name: str) -> bool:
        """Whether a command for this setting is dropped in the present state, with no complaint."""
        return False

    def _start(self, once: bool) -> None:
        self._seems_stopped = self._seems_stopped or not self.running
        self.running, self.once, self._armed, self._begun = True, once, False, None

    def _look(self) -> Frame:
        frequency, *tips = self.scene.probed() or (1.0, 0j, 0j)
        seen, turn = [], np.exp(2j * np.pi * self._rng.random())
        for tip, lag, own in zip(tips, (0.0, self.skew), self.settings.values(), strict=True):
            tip *= turn * np.exp(-2j * np.pi * frequency * (lag + own["skew"])) * (-1 if own["invert"] else 1)
            if own["limit"] not in (False, "OFF", "FULL"):
                tip /= 1 + 1j * frequency / _LIMITED_BANDWIDTH
            if own.get("impedance") == "FIFT" or own["coupling"].endswith("50"):
                tip *= _THROUGH_50_OHM
            seen.append(0j if own["coupling"] == "GND" else complex(tip))
        if self.state["acquisition"].startswith("AVER") and self.frame:
            seen = [(new + old) / 2 for new, old in zip(seen, self.frame.phasors, strict=True)]
        settings = {channel: dict(own) for channel, own in self.settings.items()}
        return Frame(frequency, (seen[0], seen[1]), settings, int(self._rng.integers(1 << 32)))

    def _finish(self) -> None:
        """The record is of the signal as it was when the acquisition began."""
        self.frame = (self._begun or self._look()) if self.plain() else None
        self.records += 1
        self.acquired, self.running = True, not self.once
        self._begun = self._look() if self.running else None

    def _run(self, path: str, parameters: list[str]) -> str | Reply | None:
        if path.endswith("?"):
            return super()._run(path, parameters)
        before = {channel: dict(own) for channel, own in self.settings.items()}
        try:
            return super()._run(path, parameters)
        finally:
            for channel, own in self.settings.items():
                own |= {name: value for name, value in before[channel].items() if self.ignores(channel, name)}
            self._constrain()

    def _constrain(self) -> None:
        """A range drags the offset, the trigger level and the delay with it, and does not give them back."""
        for own in self.settings.values():
            most = 1.0 if own.get("impedance") == "FIFT" else self.most_scale
            own["scale"] = min(max(own["scale"], 1e-3 * own["probe"]), most * own["probe"])
            own["offset"] = _within(own["offset"], _OFFSET_REACH * own["scale"])
        state = self.state
        if abs(height := state["level"] + state["offset"]) > (reach := _TRIGGER_REACH * state["scale"]):
            state["level"] = _within(height, reach) - state["offset"]
        state["delay"] = _within(state["delay"], _DELAY_REACH * state["timebase"])


def _within(value: float, reach: float) -> float:
    return min(max(value, -reach), reach)


def channel_in(text: str, *prefixes: str) -> int:
    """The number in a channel's name, such as CHAN2."""
    if text[:-1].upper() not in prefixes or text[-1] not in "12":
        raise ScpiError(-224)
    return int(text[-1])
