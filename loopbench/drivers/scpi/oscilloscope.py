"""The driver for every SCPI oscilloscope that a dialect describes.

An oscilloscope that has been told to take a record goes on saying that it is stopped for a while, and may be stopped
again before it is next asked. So it is first seen to be stopped and then seen to run, after which any record is a new
one. Both channels are read while it is stopped again, so they come from one trigger. The owner's trigger is never
relied on: only the ratio of the channels matters, and there may be no signal.

A record has eight bits and about 500 to 2,500 points, and lasts at most 0.2 s. Each dialect's `settle` is an estimate.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from loopbench.arrays import Floats
from loopbench.drivers.dialects import Setting, Status
from loopbench.drivers.link import IMPOSSIBLE_VALUES, Glitch
from loopbench.drivers.oscilloscope import CHANNELS, LEAST_POINTS, Capture, Oscilloscope, at_least
from loopbench.drivers.scpi import preambles, replies
from loopbench.drivers.scpi.dialect import fill
from loopbench.drivers.scpi.driver import Driver
from loopbench.drivers.scpi.preambles import Preamble
from loopbench.units import format_value

_RUN_STATE = "run state"
_POLL = 0.02  # s
_FEWEST_POLLS = 10
_HEIGHT = 8  # divisions
_STEPS = [float(f"{digit}e{power}") for power in range(-9, 10) for digit in (1, 2, 5)]
_TIMEBASES = [step for step in _STEPS if 5e-9 <= step <= 20e-3]  # From 50 ms a division, many start to roll.
_PROBES = (1e-3, 1e5)
_CODES_ON_SCREEN = (100, 300)  # Eight bits cover a little more than the screen. A lost probe factor is far outside.
_SLOWEST_TOP_RATE = 200e6  # samples a second, with every channel on
_POINTS = 2 * LEAST_POINTS  # A longer record is thinned, but never to fewer than this.
_MOST_PAGES = 200
_ROUNDING = 0.01  # Some report only three digits.


@dataclass(eq=False, kw_only=True)
class ScpiOscilloscope(Driver, Oscilloscope):
    def _prepare(self) -> None:
        """A range limits the offsets and the trigger level, so it is noted after them, and goes back before them."""
        super()._prepare()
        self._remember_run_state()
        for setting in self.dialect["keep"].values():
            for each in _each_channel(setting).values():
                if self._has(each):
                    self._remember(each)
        self._run()
        for name, setting in self.dialect["hold"].items():
            for where, each in _each_channel(setting).items():
                self._hold(f"{name.replace('_', ' ')}{where}", each)
        for name, setting in self.dialect["settings"].items():
            for each in _each_channel(setting).values():
                if name != "mode":
                    self._remember(each)
        self.probes = tuple(self._quantity(self.dialect["probe"], channel) for channel in CHANNELS)
        if not all(_PROBES[0] <= probe <= _PROBES[1] for probe in self.probes):
            raise Glitch("it reports an impossible probe factor")
        self.ranges = tuple(map(self._ranges, self.probes))
        self.settings["probes"] = list(self.probes)
        self._check("being set up")

    def _ranges(self, probe: float) -> tuple[float, ...]:
        least = at_least(self.dialect["least_scale"] * probe, _STEPS)
        most = max(self.dialect["most_scale"] * probe * (1 + _ROUNDING), least)
        return tuple(_HEIGHT * step for step in _STEPS if least <= step <= most)

    def _hold(self, name: str, setting: Setting) -> None:
        """One that has no command is only checked."""
        if "set" not in setting and self._has(setting):
            found, value = self._get(setting), setting["value"]
            if replies.comparable(found, value) and not replies.agree(found, value):
                raise self.fault("out-of-range", f"its {name} is {found}. Set that to {value} on its panel.")
        super()._hold(name, setting)

    def _remember_run_state(self) -> None:
        if _RUN_STATE in self._undo:
            return
        setting = self.dialect["settings"]["mode"]
        mode, running = self._get(setting), self._running()
        if not mode.isalpha():
            raise replies.unexpected(mode, "its trigger mode")

        def undo() -> bool:
            self._put(setting, mode)
            if not running:
                self.session.send(*self.dialect["stop"])
                return self._comes(lambda: not self._running())
            # One that was waiting for a single trigger may have had it by now.
            return self._comes(lambda: replies.agree(self._get(setting), mode) or not self._running())

        commands = [fill(setting["set"], value=mode), *([] if running else self.dialect["stop"])]
        self._on_closing(_RUN_STATE, "; ".join(commands), undo)

    def _restore(self) -> None:
        """Some settings are ignored while it is stopped."""
        if _RUN_STATE in self._undo:
            self.session.send(*self.dialect["run"])
            self._comes(self._running)
        super()._restore()

    def _capture(self, duration: float, spans: Sequence[float]) -> Capture:
        settings, divisions = self.dialect["settings"], self.dialect["divisions"]
        timebase = at_least(duration / divisions, _TIMEBASES)
        screen = timebase * divisions
        if screen < duration * (1 - 1e-9):
            longest, asked = (format_value(each, "s") for each in (screen, duration))
            message = f"it records for {longest} at most, and {asked} is needed. Measure at a higher frequency."
            raise self.fault("out-of-range", message)
        self._stop()
        self._run()
        scales = [span / _HEIGHT for span in spans]
        self._set_ranges([settings["timebase"], *_each_channel(settings["scale"]).values()], [timebase, *scales])
        self._acquire(screen)
        intervals, volts, clipped = zip(*map(self._read, CHANNELS, spans), strict=True)
        if self._running():
            raise Glitch("it started again while it was being read")
        interval, count = intervals[0], len(volts[0])
        if len(volts[1]) != count or not math.isclose(*intervals, rel_tol=1e-6):
            raise Glitch("its two channels have different records")
        if not duration * (1 - _ROUNDING) <= (count + 1) * interval <= 2 * screen:
            raise Glitch("its record is not as long as its screen")
        if count < LEAST_POINTS and interval * _SLOWEST_TOP_RATE > 1 + _ROUNDING:
            message = f"it took only {count} samples. Set its sample rate to automatic, and its memory to 10k or more."
            raise self.fault("out-of-range", message)
        return Capture(interval, np.array(volts), tuple(spans), clipped)

    def _set_ranges(self, settings: list[Setting], values: list[float]) -> None:
        def wrong() -> list[tuple[Setting, float]]:
            pairs = zip(settings, values, strict=True)
            return [pair for pair in pairs if not math.isclose(self._number(pair[0]), pair[1], rel_tol=1e-4)]

        if changes := wrong():
            for setting, value in changes:
                self._put(setting, f"{value:.2E}")
                self._get(setting)  # Some lose a command that comes straight after another.
            self.link.pause(self.dialect.get("settle", 0.0))
            self._check("its ranges being set")
            if refused := wrong():
                setting, value = refused[0]
                raise Glitch(f"it did not obey {fill(setting['set'], value=f'{value:.2E}')}")

    def _acquire(self, screen: float) -> None:
        """From running freely to being stopped, with a whole record on the present ranges."""
        if acquired := self.dialect.get("acquired"):
            self._flagged(acquired)
            # The first record to end may have been begun before the ranges had settled.
            done = all(self._comes(lambda: self._flagged(acquired), screen) for _ in range(2))
            self._stop()
        else:
            self.session.send(*self.dialect["trigger"])
            self.link.pause(screen)
            done = self._comes(self._ended_or_forced, screen)
            self.session.errors()  # A forced trigger that came just too late is no fault.
        if not done:
            raise Glitch("it took no record")

    def _ended_or_forced(self) -> bool:
        """A trigger is forced again and again, since one that comes before the oscilloscope is armed is lost."""
        if running := self._running():
            self.session.send(*self.dialect["force"])
        return not running

    def _read(self, channel: int, span: float) -> tuple[float, Floats, bool]:
        """The interval, the volts, and whether they left the screen."""
        self.session.send(*(fill(each, channel=str(channel)) for each in self.dialect.get("transfer", [])))
        preamble = self._preamble(channel, span)
        credible = _CODES_ON_SCREEN[0] * preamble.step <= span <= _CODES_ON_SCREEN[1] * preamble.step
        if not (credible and preamble.samples >= 2 and preamble.interval > 0 and abs(preamble.zero) < 256):
            raise Glitch(IMPOSSIBLE_VALUES)
        stride = max(int(step) for step in _STEPS if step <= max(preamble.samples / _POINTS, 1))
        codes = np.frombuffer(
            self._thinned(channel, preamble.samples, stride), np.int8 if preamble.signed else np.uint8
        )
        volts = (codes.astype(float) - preamble.zero) * preamble.step
        rails = np.iinfo(codes.dtype)  # Keysight keeps the lowest code for a gap, and clips to the next.
        clipped = codes.min() <= rails.min + 1 or codes.max() >= rails.max or np.abs(volts).max() > span / 2
        return preamble.interval * stride, volts, bool(clipped)

    def _preamble(self, channel: int, span: float) -> Preamble:
        scaling = self.dialect["scaling"]
        if scaling == "divisions":
            count = self._quantity(self.dialect["sample_count"], channel)
            rate = self._quantity(self.dialect["sample_rate"], channel)
            step = span / _HEIGHT / self.dialect["codes_per_division"]
            return Preamble(count, 1 / rate if rate else 0.0, step, 0.0, signed=True)
        query = fill(self.dialect["preamble"], channel=str(channel))
        if scaling == "wavedesc":
            return preambles.described(self.session.record(query))
        return preambles.listed(self._get({"query": query}), origin_in_volts=scaling == "keysight")

    def _thinned(self, channel: int, count: float, stride: int) -> bytes:
        """Every `stride`th sample. A deep memory comes in pages, and some firmware agrees to thin it but does not."""
        settings, query = self.dialect["settings"], fill(self.dialect["data"], channel=str(channel))
        if "stride" in settings:
            self._select(settings["stride"], stride)
        data, due = b"", count / stride
        for _ in range(_MOST_PAGES):
            if "first" in settings:
                self._select(settings["first"], len(data) * stride)
            page = self.session.record(query)
            data += page[::stride] if len(page) >= count * (1 - _ROUNDING) else page
            if len(data) + 1 >= due or "first" not in settings:
                break
        if abs(len(data) - due) > 1 + _ROUNDING * due:
            raise Glitch(f"it sent {len(data)} samples in place of {due:.0f}")
        return data

    def _select(self, setting: Setting, value: int) -> None:
        if replies.number(self._ensure(setting, str(value))) != value:
            raise Glitch(f"it did not obey {fill(setting['set'], value=str(value))}")

    def _run(self) -> None:
        self.session.send(*self.dialect["run"])
        if not self._comes(self._running):
            raise Glitch("it does not start running")

    def _stop(self) -> None:
        if self._running():
            self.session.send(*self.dialect["stop"])
            if not self._comes(lambda: not self._running()):
                raise Glitch("it does not stop")

    def _running(self) -> bool:
        status = self.dialect["sweeping"]
        if not status.get("stopped"):
            return self._flagged(status)
        reply = self._get({"query": status["query"]})
        if not reply.replace("'", "").isalpha():
            raise replies.unexpected(reply, "its state")
        return not any(replies.same_label(reply, word) for word in status["stopped"])

    def _flagged(self, status: Status) -> bool:
        return bool(int(self._number({"query": status["query"]})) & status["mask"])

    def _comes(self, condition: Callable[[], bool], extra_time: float = 0.0) -> bool:
        """Whether it comes true within the time-out. Polls are counted, not timed, so that a transcript plays back."""
        for _ in range(max(math.ceil((self.setup.timeout + extra_time) / _POLL), _FEWEST_POLLS)):
            if condition():
                return True
            self.link.pause(_POLL)
        return False

    def _get(self, setting: Setting) -> str:
        """Headers and units are taken off, so that the owner's choice of them can be left alone."""
        reply = replies.bare(super()._get({"query": setting["query"]}))
        return replies.part(reply, setting["item"]) if "item" in setting else reply

    def _put(self, setting: Setting, value: str) -> None:
        """Most settings are changed while it runs, but it must be `stopped` for some."""
        if pause := setting.get("stopped") and self._running():
            self._stop()
        super()._put(setting, value)
        if pause:
            self._run()

    def _quantity(self, query: str, channel: int) -> float:
        return replies.number(replies.bare(self._get({"query": fill(query, channel=str(channel))}), numeric=True))


def _each_channel(setting: Setting) -> dict[str, Setting]:
    """The setting for each channel, under the words that say which, or itself if it belongs to none."""
    if not any("{channel}" in str(value) for value in setting.values()):
        return {"": setting}
    return {
        f" on channel {channel}": cast(
            Setting,
            {
                key: value.replace("{channel}", str(channel)) if isinstance(value, str) else value
                for key, value in setting.items()
            },
        )
        for channel in CHANNELS
    }
