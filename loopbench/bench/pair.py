"""A generator and an oscilloscope, working together as an analyser of one port.

The generator feeds the loop through a sense resistor. Channel 1 is before the resistor, and channel 2 across the loop.
A sweep holds their ratio as `formats/gain.py` says. Each instrument keeps its own traffic, which replays by itself.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import ClassVar, Self, cast

import numpy as np
from skrf import Network

from loopbench.arrays import Floats
from loopbench.bench.rack import Rack
from loopbench.bench.tones import HEADROOM, Tone, Voltmeter
from loopbench.drivers.instruments import VPP_AT_0_DBM, Analyser, Drive, Identity, Points
from loopbench.errors import InputError, Notice
from loopbench.formats.captures import Point, with_points
from loopbench.formats.carried import carrying
from loopbench.formats.gain import PROBE_RESISTANCE, SENSE, gain_sweep
from loopbench.formats.lines import MAX_POINTS
from loopbench.formats.writing import tagged
from loopbench.units import format_value, parse_value

LEVELS = (0.0, -10.0, -20.0)
"""In dBm. The first that the generator can give is used. More would make a small ferrite core lose more."""

FINE, ROUGH = 0.003, 0.03
"""The noise, as a share of a reading, that is good enough for a measurement, and for a search."""

_SOURCE = 50.0  # Ohms.
_MOST_GAIN = 1.3  # A passive divider gives 1 at most. The rest allows for channels and probes that differ.
# Channel 1 over what the generator should put there. It may be halved by a terminator, and a probe's factor is 10.
_LEAST_DRIVE, _MOST_DRIVE = 0.3, 2.5
_NO_DRIVE = 0.005  # Less than even a 100x probe on a 1x channel shows.
_KEPT = 5.0  # A range is kept until it is this much too large, since each change brings another error of gain.
_STEEPEST = 2.0  # Away from resonance, no lumped circuit's gain changes by more than this power of the frequency.
_FASTEST_TREND = 3.0
_USUAL_PROBE = 10.0

_HOOK_UP = "Channel 1 goes on the generator's side of the resistor, and channel 2 across the loop."
_FACTOR = "Set each channel's probe factor to that of its probe, and check the probe's own 1x/10x switch."
_SILENT = (
    "Channel 2 shows no signal at any frequency. Check its probe, and that the loop is not shorted. If the loop's "
    "impedance is very low, use a smaller sense resistor."
)


@dataclass(eq=False)
class Pair(Analyser):
    """`typed` holds the tags that say what was typed for the resistor and the probe."""

    pointwise: ClassVar[bool] = True

    rack: Rack = field(kw_only=True)
    meter: Voltmeter = field(kw_only=True)
    typed: Mapping[str, str] = field(kw_only=True)
    noise: Floats = field(default_factory=lambda: np.zeros(0), init=False)
    """The standard deviation of the real or the imaginary part of each gain in the last sweep."""
    _level: float | None = field(default=None, init=False)
    _users: int = field(default=0, init=False)
    _on: bool = field(default=False, init=False)

    @classmethod
    def of(cls, rack: Rack, typed: Mapping[str, str]) -> Self:
        generator, scope = both = rack.instrument("generator"), rack.instrument("scope")
        return cls(
            scope.link,
            rack.setup,
            Identity("pair", f"{generator.identity.model} with {scope.identity.model}"),
            max(each.lowest for each in both),
            min(each.highest for each in both),
            most_points=MAX_POINTS,
            transmits=False,
            rack=rack,
            meter=Voltmeter(rack),
            typed=typed,
        )

    @contextmanager
    def running(self) -> Iterator[None]:
        """The generator comes on for the first point in here, and goes off when the outermost of these ends."""
        self._users += 1
        try:
            yield
        finally:
            self._users -= 1
            if self._on and not self._users:
                self._on = False
                if "generator" in self.rack.opened:  # A signal may have closed it already.
                    self.rack.call("generator", "silence")

    def at(self, frequencies: Floats, bound: float | None = None, enough: float = FINE) -> Network:
        """The gain at each of these rising frequencies.

        `bound` is the greatest gain to expect, for which all of them then share one range. Without it, each range is
        predicted from the points before. A point is read again on a finer range only if its noise is above `enough`.
        """
        self._require_in_range(*frequencies[[0, -1]])
        f: list[float] = []
        gains: list[complex] = []
        points: list[Point] = []
        self.unfinished, spans = None, [0.0, 0.0]
        try:
            with self.running():
                for frequency in np.unique(frequencies.round(2)).tolist():
                    drive = self._drive(frequency)
                    emf = 2 * VPP_AT_0_DBM * 10 ** (drive.level / 20)
                    wanted = HEADROOM * emf * (bound or _predicted(f, gains, frequency))
                    kept = wanted <= spans[1] and (bound or (enough < ROUGH and spans[1] <= _KEPT * wanted))
                    asked = [max(HEADROOM * emf, spans[0]), spans[1] if kept else wanted]
                    (first, second), spans = self.meter.read(drive.frequency, asked, enough)
                    self._check(first, second, emf / 2, frequency)
                    f.append(drive.frequency)
                    gains.append(second.phasor / first.phasor)
                    noise = math.hypot(second.noise, abs(gains[-1]) * first.noise) / abs(first.phasor)
                    points.append(Point(drive.frequency, noise, *spans))
        except BaseException:
            self.unfinished = self.sweep_of(f, gains, points) if f else None
            raise
        self.noise = np.array([each.noise for each in points])
        return self.sweep_of(f, gains, points)

    def sweep(
        self, start: float, stop: float, points: int, *, transmission: bool = False, raw: bool = False
    ) -> Network:
        """The pair has no calibration of its own, so every sweep is raw."""
        self._require_sweep(start, stop, points, transmission)
        return self.at(np.linspace(start, stop, points).round())

    def require_sense(self) -> float:
        """The resistor's marked value. A job that will need it asks for it before anything is measured."""
        if SENSE not in self.typed:
            message = "Say which resistor lies between the generator and the loop, as in --sense 100kohm."
            raise InputError("bad-option", f"{message} {_HOOK_UP}")
        return parse_value(self.typed[SENSE], "ohm", "--sense").value

    def no_signal(self) -> InputError:
        return InputError("no-signal", _SILENT)

    def _drive(self, frequency: float) -> Drive:
        if self._on:
            drive = self.rack.call("generator", "retune", frequency=frequency)
        else:
            if self._level is None:
                self._level = self._chosen_level(frequency)
            self._on = True
            drive = self.rack.call("generator", "emit", frequency=frequency, level=self._level, on=True)
        self.meter.settle(frequency)
        return cast(Drive, drive)

    def _chosen_level(self, frequency: float) -> float:
        """The bench's `source_power`, or else the first of `LEVELS` that can be set with the output off."""
        if self.setup.power is not None:
            return self.setup.power
        *higher, lowest = (min(each, self.setup.max_level) for each in LEVELS)
        for level in higher:
            with suppress(InputError):
                self.rack.call("generator", "emit", frequency=frequency, level=level, on=False)
                return level
        return lowest

    def _check(self, first: Tone, second: Tone, peak: float, frequency: float) -> None:
        """Refuse readings that the hook-up cannot give. `peak` is the generator's open-circuit voltage."""
        sense = self.require_sense() if SENSE in self.typed else _SOURCE
        least = _LEAST_DRIVE * sense / (sense + _SOURCE)
        one, two = (abs(each.phasor) / peak for each in (first, second))
        seen = (
            f"At {format_value(frequency, 'Hz', 3)} the generator gives {format_value(peak, 'V', 2)} peak, channel 1 "
            f"reads {format_value(one * peak, 'V', 2)} peak and channel 2 {format_value(two * peak, 'V', 2)} peak"
        )
        if two > _MOST_GAIN * one and least < two < _MOST_GAIN and not least < one < _MOST_GAIN * 0.7:
            doubt = "the probes are swapped, or else channel 1 has the wrong probe factor or no contact"
            raise InputError("channels-swapped", f"{seen}, so {doubt}. {_HOOK_UP}")
        if not first.clear or one < _NO_DRIVE * least:
            raise InputError("no-signal", f"{seen}. Check the generator's cable and channel 1's probe. {_HOOK_UP}")
        if not least < one < _MOST_DRIVE:
            raise InputError("probe-factor", f"{seen}, so channel 1 is {one:.2g} times what it should be. {_FACTOR}")
        if two > _MOST_GAIN * one:
            if two < _MOST_GAIN:
                raise InputError("channels-swapped", f"{seen}, so the probes seem swapped. {_HOOK_UP}")
            raise InputError("probe-factor", f"{seen}, which is more than a passive loop can give. {_FACTOR}")

    def sweep_of(self, f: list[float], gains: list[complex], points: Sequence[Point] = ()) -> Network:
        generator, scope = self.rack.instrument("generator"), self.meter.scope
        said = {
            "instrument": f"{generator.identity} and {scope.identity}",
            "date": datetime.now(UTC).isoformat(timespec="seconds"),
            "device-correction": "off",
            **self.typed,
        }
        doubts = []
        if (factor := scope.probes[1]) < _USUAL_PROBE:
            said[PROBE_RESISTANCE] = f"{self.meter.load:g}ohm"
        if scope.probes[0] != factor or factor < _USUAL_PROBE:
            message = (
                f"The channels are set for probes of {scope.probes[0]:g}x and {factor:g}x. A 1x probe loads the loop "
                "with 1 MΩ and about 100 pF, and a wrong factor on channel 2 scales its impedance. Use two 10x probes."
            )
            doubts.append(Notice("probe-setting", message))
        return gain_sweep(f, gains, with_points(carrying(tagged("", said), doubts), points))

    def _measure(self, start: int, stop: int, points: int, transmission: bool, raw: bool) -> Points:
        sweep = self.sweep(start, stop, points, transmission=transmission)
        return Points(sweep.f, sweep.s[:, 0, 0], None, "off")

    def _restore(self) -> None:
        """The rack closes both instruments."""

    def _recover(self) -> None:
        """Each instrument gets back in step by itself."""


def _predicted(f: list[float], gains: list[complex], frequency: float) -> float:
    """The greatest gain to expect next: the last, grown by the step in frequency or by its own trend."""
    if not f:
        return 1.0
    trend = abs(gains[-1] / gains[-2]) ** _STEEPEST if len(f) > 1 and gains[-2] else 1.0
    return min(abs(gains[-1]) * max((frequency / f[-1]) ** _STEEPEST, min(trend, _FASTEST_TREND)), 1.0)
