"""Reading a sine of known frequency on both channels of an oscilloscope, on ranges that suit it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from loopbench.bench.rack import Rack
from loopbench.drivers.instruments import Role
from loopbench.drivers.oscilloscope import Capture, Oscilloscope, at_least
from loopbench.errors import InputError
from loopbench.options.measuring import HIGH_Z
from loopbench.units import format_value

CLEAR = 5.0
"""A sine of this many times its own noise is a signal. Noise alone gives it once in 270,000 readings."""

HEADROOM = 1.25
"""A range over the signal that it is chosen for. It allows for offset, noise and the generator's own error."""

_CYCLES = 12  # Enough to tell the sine from its harmonics and from hum, with many samples left for each cycle.
_CODES = 256
_AFTER_CLIPPING = 5.0  # A clipped record does not show how large it is, so the next range is this much larger.
_WASTEFUL = 8.0  # A range that is this much larger than the signal needs has lost three of its eight bits.
_WORTH_A_CAPTURE = 2.4  # The least ratio by which a finer range is worth another capture.
_LEVEL_NOISE = 0.001  # A level is good enough with this share of noise, which is 0.01 dB.
_MOST_CAPTURES = 7  # Steps of `_AFTER_CLIPPING` cross all of an oscilloscope's ranges in fewer.

_SHARPEST = 2000.0  # The loaded Q that is waited for. No wound tank reaches it, and a sharper loop is a faster one.
_TIME_CONSTANTS = 6.0  # These leave a quarter of a per cent of a change, and far less at any likely Q.


class Tone(NamedTuple):
    """One channel's sine, in volts.

    Attributes:
        phasor: Its peak value and its phase.
        noise: The standard deviation of that phasor's real or imaginary part.
        swing: The span of screen that the whole record needs, with whatever else is in it.
    """

    phasor: complex
    noise: float
    swing: float

    @property
    def clear(self) -> bool:
        return abs(self.phasor) > CLEAR * self.noise


def tones_in(capture: Capture, frequency: float) -> list[Tone]:
    """The three-parameter sine fit of IEEE 1057, over whole cycles so that harmonics drop out.

    An error in the oscilloscope's clock turns and shrinks both channels alike, and so leaves their ratio alone.
    """
    step = frequency * capture.interval
    cycles = math.floor(step * capture.volts.shape[1])
    volts = capture.volts[:, : round(cycles / step)] if cycles else capture.volts
    angle = 2 * np.pi * step * np.arange(count := volts.shape[1])
    design = np.column_stack([np.cos(angle), -np.sin(angle), np.ones(count)])
    terms = np.linalg.lstsq(design, volts.T)[0]
    # A signal within one code leaves no residual, and is still no better known than that code.
    scatter = np.maximum((volts.T - design @ terms).std(axis=0), np.array(capture.spans) / _CODES / math.sqrt(12))
    return [
        Tone(complex(*each[:2]), float(rms * math.sqrt(2 / count)), 2 * float(np.abs(row).max()))
        for each, rms, row in zip(terms.T, scatter, capture.volts, strict=True)
    ]


@dataclass(eq=False)
class Voltmeter:
    """The oscilloscope that plays `role`, as a tuned voltmeter of two channels. `captures` counts its records."""

    rack: Rack
    role: Role = "scope"
    captures: int = field(default=0, init=False)
    _spans: list[float] = field(default_factory=list, init=False)

    @property
    def scope(self) -> Oscilloscope:
        return cast(Oscilloscope, self.rack.instrument(self.role))

    @property
    def load(self) -> float:
        """Channel 2's resistance at its tip, if its probe is the passive one that it is set for."""
        return HIGH_Z * max(self.scope.probes[1], 1.0)

    def settle(self, frequency: float) -> None:
        """Wait for a tank that has just been given this frequency, whose time constant is Q/(πf)."""
        self.scope.link.pause(_TIME_CONSTANTS * _SHARPEST / (math.pi * frequency))

    def capture(self, frequency: float, spans: Sequence[float]) -> Capture:
        self.captures += 1
        asked = {"duration": _CYCLES / frequency, "spans": [*map(float, spans)]}
        return cast(Capture, self.rack.call(self.role, "capture", **asked))

    def level(self, frequency: float) -> float:
        """Channel 2's sine or its noise, in dBm as if it were across 50 Ω."""
        self.settle(frequency)
        widest = [ranges[-1] for ranges in self.scope.ranges]
        tones, self._spans = self.read(frequency, self._spans or widest, _LEVEL_NOISE, used=[1])
        return 10 * math.log10(max(abs(tones[1].phasor), tones[1].noise) ** 2 / (2 * 50) / 1e-3)

    def read(
        self, frequency: float, spans: Sequence[float], enough: float, used: Sequence[int] = (0, 1)
    ) -> tuple[list[Tone], list[float]]:
        """Both sines, and the spans that they were read on. The first capture is on `spans`.

        Another is taken only if one of the `used` channels has clipped, or if a far finer range would hold it and its
        noise is above the share `enough`.
        """
        ranges, spans, clipped_at = self.scope.ranges, list(spans), [0.0, 0.0]
        for _ in range(_MOST_CAPTURES):
            capture = self.capture(frequency, spans)
            tones, spans = tones_in(capture, frequency), list(capture.spans)
            for channel in used:
                tone, span = tones[channel], spans[channel]
                if capture.clipped[channel]:
                    if span >= ranges[channel][-1]:
                        raise _clipped(channel, frequency)
                    clipped_at[channel], spans[channel] = span, _AFTER_CLIPPING * span
                elif tone.noise > enough * abs(tone.phasor) and span > _WASTEFUL * HEADROOM * tone.swing:
                    finer = at_least(
                        HEADROOM * max(tone.swing + 2 * span / _CODES, clipped_at[channel]), ranges[channel]
                    )
                    spans[channel] = finer if _WORTH_A_CAPTURE * finer < span else span
            if spans == list(capture.spans):
                return tones, spans
        if any(capture.clipped[channel] for channel in used):
            raise _clipped(next(channel for channel in used if capture.clipped[channel]), frequency)
        return tones, list(capture.spans)


def _clipped(channel: int, frequency: float) -> InputError:
    return InputError(
        "clipped",
        f"Channel {channel + 1} leaves the screen at {format_value(frequency, 'Hz', 3)} on every range that was tried. "
        "Check its probe's ground, and that no other signal reaches it.",
    )
