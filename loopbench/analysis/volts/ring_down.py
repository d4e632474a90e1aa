"""The fit of a damped sine to each free decay of an oscilloscope's record.

A decay is exp(−αt)·(a cos ωt + b sin ωt) on a slow baseline, so that ω_0² = ω² + α² and Q_L = ω_0 / 2α. Only noise near
ω moves α and ω, so the residuals' spectrum there sets their uncertainty, whether the noise is white or not.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft, optimize

from loopbench.analysis.volts.decays import Ringing, beats, cycles_in, decays, ringing
from loopbench.analysis.volts.levels import CLOCK
from loopbench.analysis.volts.response import ROUGHEST_Q, Response
from loopbench.arrays import Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.waveform import Waveform
from loopbench.results.curves import VoltCurves
from loopbench.results.uncertain import DISAGREE, source
from loopbench.units import format_value

_FEWEST_CYCLES, _FEWEST_SAMPLES = 2, 16
_SLOW, _MOST_BENDS = 5, 8  # The baseline is a polynomial with one more degree for so many cycles, up to a limit.
_LEAST_FALL = 0.2  # Nepers. A smaller fall could be the drive's or the oscilloscope's own drift.
_WHOLE_FALL = 2.5  # Nepers. A beat that shows only after such a fall is too weak to have shaped it.
_LINEARITY = 0.005  # An eight-bit channel bends a full trace by about one step, which moves Q by this share.
_POOR, _USELESS = 0.05, 0.2  # What is left beyond the noise, as a share of the ringing, for a warning and a refusal.
_BINS = 12  # At least so many bins of the residuals' spectrum, on each side of the ringing, give its noise.
_CHANGING, _NO_DECAY = 0.03, 0.5  # The share by which the damping may change along the decay, for the same two.
_SAME = 0.05  # Channels that ring within this share of one frequency show one resonance.
_SAVE = "Save the decay from its start until it has fallen to a tenth, with ten samples or more in each cycle."


class _Decay(NamedTuple):
    """`pole` is α and ω for each sample. `energy` is that of the ringing, and `misfit` is as for `_POOR`."""

    span: slice
    pole: Floats
    u: Floats
    fitted: Floats
    energy: float
    misfit: float


class _Channel(NamedTuple):
    name: str
    record: Ringing
    decays: list[_Decay]

    @property
    def merit(self) -> float:
        """The share of the channel's variation that is ringing. A drive has little, even where its edges ring."""
        return sum(each.energy for each in self.decays) / (len(self.record.volts) * float(self.record.volts.var()))

    @property
    def cycle(self) -> float:
        return 2 * math.pi * self.record.block / float(self.decays[0].pole[1])


def fit_ring_down(waveform: Waveform) -> Response:
    """From the channel that rings most. Raises `InputError`, naming the record to take instead."""
    found, refusals = [], []
    for name, volts in zip(waveform.channels, waveform.volts, strict=True):
        for cycle in cycles_in(volts):
            try:
                found.append(_channel(name, ringing(volts, cycle), waveform.interval))
            except InputError as refusal:
                refusals.append(refusal)
    if not found:
        nothing = (
            f"the record shows no ringing that stands clear of its noise. Trigger on the end of the drive. {_SAVE}"
        )
        raise min(refusals, key=lambda each: each.code == "no-resonance", default=InputError("no-resonance", nothing))
    best = max(found, key=lambda each: each.merit)
    (damping, turning), (u_damping, u_turning) = _mean(best.decays)
    change, step = _change(best), waveform.interval * best.record.block
    if change > _NO_DECAY:
        raise _not_one(format_value(1 / (best.cycle * waveform.interval), "Hz", 3))
    alpha = damping * (1 + source(_LINEARITY, "detector") + source(change / 2, "uneven decay")) + source(
        u_damping, "noise"
    )
    omega = ((turning + source(u_turning, "noise")) ** 2 + alpha**2) ** 0.5
    frequency = omega / (2 * math.pi * step) * (1 + source(CLOCK, "clock"))
    count = len(best.decays)
    title = f"tuned loop, from {'a ring-down' if count == 1 else f'{count} ring-downs'}"
    title += f" on {best.name}" * (len(waveform.channels) > 1)
    warnings = (*waveform.warnings, *_doubts(best, found, change, waveform.interval))
    return Response(
        waveform.name, "ring-down", title, frequency, omega / (2 * alpha), _curves(best, waveform), warnings
    )


def _channel(name: str, record: Ringing, interval: float) -> _Channel:
    tried = [_judged(record, span, interval) for span in decays(record)]
    if not (good := [each for each in tried if isinstance(each, _Decay)]):
        raise next((each for each in tried if isinstance(each, InputError)), InputError("no-resonance", _SAVE))
    first = good[0]
    if first.pole[0] * (first.span.stop - first.span.start) < _WHOLE_FALL and beats(record, first.span):
        raise _not_one(format_value(1 / (record.cycle * record.block * interval), "Hz", 3))
    # A weaker decay at another frequency is not a repeat.
    return _Channel(name, record, [each for each in good if abs(each.pole[1] / good[0].pole[1] - 1) < _SAME])


def _judged(record: Ringing, span: slice, interval: float) -> _Decay | InputError:
    near = format_value(1 / (record.cycle * record.block * interval), "Hz", 3)
    length = span.stop - span.start
    steady = InputError(
        "too-narrow",
        f"the sine near {near} hardly decays within the record. If it is still driven, use a burst or a slow square "
        f"wave, and trigger on its end. Otherwise choose a slower time base. {_SAVE}",
    )
    if length < max(_FEWEST_CYCLES * record.cycle, _FEWEST_SAMPLES):
        lasting = np.median(record.envelope) > record.envelope.max() / 2 > 3 * record.noise
        if lasting and len(record.volts) > 2 * _FEWEST_CYCLES * record.cycle:
            return steady
        return InputError("no-resonance", f"nothing rings freely for {_FEWEST_CYCLES} cycles above the noise. {_SAVE}")
    decay = _fit(record, span)
    if decay.misfit > _USELESS:
        return _not_one(near)
    if decay.pole[0] * length < _LEAST_FALL:
        return steady
    if decay.u[0] > ROUGHEST_Q / 2 * decay.pole[0]:
        return InputError(
            "too-weak", f"the ringing near {near} is too weak beside the noise. Drive harder, or average."
        )
    return decay


def _not_one(near: str) -> InputError:
    message = "is not one damped sine. Look for a second resonance, or a drive that is still on."
    return InputError("poor-fit", f"the ringing near {near} {message}")


def _fit(record: Ringing, span: slice) -> _Decay:
    volts = record.volts[span]
    count, envelope = len(volts), record.envelope[span]
    t = np.arange(count) / count
    baseline = np.polynomial.legendre.legvander(2 * t - 1, min(1 + int(count / record.cycle / _SLOW), _MOST_BENDS))

    def design(p: Floats) -> Floats:
        wave = np.exp((1j * p[1] - np.clip(p[0], -20, None)) * t)
        return np.column_stack([wave.real, wave.imag, baseline])

    def residuals(p: Floats) -> Floats:
        columns = design(p)
        return np.asarray(volts - columns @ np.linalg.lstsq(columns.T @ columns, columns.T @ volts)[0])

    size = fft.next_fast_len(8 * count, real=True)
    spectrum = np.abs(fft.rfft(volts - baseline @ np.linalg.lstsq(baseline, volts)[0], size))
    low, high = (int(size / record.cycle * share) for share in (0.7, 1.3))
    turns = 2 * np.pi * (low + int(spectrum[low : high + 1].argmax())) * count / size
    fall = -np.polyfit(t, np.log(envelope + 1e-6 * envelope.max()), 1, w=envelope)[0]
    p = optimize.least_squares(residuals, [fall, turns], method="lm", max_nfev=60).x
    columns = design(p)
    amounts = np.linalg.lstsq(columns, volts)[0]
    wave, left = columns[:, :2] @ amounts[:2], volts - columns @ amounts
    slopes = np.column_stack([-t * wave, t * (columns[:, :2] @ [amounts[1], -amounts[0]]), columns])
    power = np.abs(fft.rfft(left)) ** 2 / (count - slopes.shape[1])
    at, reach = round(abs(p[1]) / (2 * np.pi)), max(_BINS, round(abs(p[0])))
    white = float(np.median(power)) / math.log(2)
    close = power[max(at - reach, 0) : at + reach + 1]
    noise = max(float(close.mean()) if len(close) else 0.0, white)
    u = np.sqrt(noise * np.diag(np.linalg.pinv(slopes.T @ slopes, rcond=1e-30, hermitian=True))[:2].clip(1e-24))
    energy, beyond = float(wave @ wave), max(float(left @ left) - 1.2 * white * count, 0.0)
    return _Decay(span, p / count, u / count, volts - left, energy, math.sqrt(beyond / (energy or 1e-300)))


def _mean(found: list[_Decay]) -> tuple[list[float], list[float]]:
    """The pole and its uncertainty, which grows if the repeats scatter by more than their noise."""
    poles, weights = np.array([each.pole for each in found]), np.array([each.u for each in found]) ** -2.0
    mean = (poles * weights).sum(axis=0) / weights.sum(axis=0)
    scatter = ((poles - mean) ** 2 * weights).sum(axis=0) / max(len(found) - 1, 1)
    return mean.tolist(), np.sqrt(np.maximum(scatter, 1) / weights.sum(axis=0)).tolist()


def _change(channel: _Channel) -> float:
    """How much the damping changes from the loud part of the first decay to the quiet part, if it clearly does."""
    first, record = channel.decays[0], channel.record
    length = first.span.stop - first.span.start
    loud = int(min(length / 2, 1 / first.pole[0]))
    if loud < max(_FEWEST_CYCLES * record.cycle, _FEWEST_SAMPLES):
        return 0.0
    middle = first.span.start + loud
    early, late = _fit(record, slice(first.span.start, middle)), _fit(record, slice(middle, first.span.stop))
    difference = abs(float(early.pole[0] - late.pole[0]))
    return difference / float(first.pole[0]) * (difference > DISAGREE * math.hypot(early.u[0], late.u[0]))


def _doubts(best: _Channel, found: list[_Channel], change: float, interval: float) -> Iterator[Notice]:
    if change > _CHANGING:
        yield Notice(
            "uneven-decay",
            f"The damping changes by {change:.0%} as the ringing dies, and the interval spans that. A core or a diode "
            "may be overdriven, or the oscilloscope overloaded. Drive more gently.",
        )
    if (misfit := best.decays[0].misfit) > _POOR:
        yield Notice("poor-fit", f"A damped sine misses the ringing by {misfit:.0%}. Look for a second resonance.")
    if best.cycle < 4:
        message = f"A cycle has only {best.cycle:.1f} samples, so a higher frequency could pass for this one."
        yield Notice("sparse", f"{message} Save the record at a higher sampling rate.")
    for other in found:
        if other.name != best.name and abs(other.cycle / best.cycle - 1) > _SAME and other.merit > best.merit / 4:
            where = format_value(1 / (other.cycle * interval), "Hz")
            yield Notice(
                "other-dips", f"Only {best.name} was fitted. Save {other.name}, which rings at {where}, alone."
            )


def _curves(channel: _Channel, waveform: Waveform) -> VoltCurves:
    """The strongest decay, with a little of the record on each side."""
    record, first = channel.record, channel.decays[0]
    margin = (first.span.stop - first.span.start) // 4
    shown = np.arange(max(first.span.start - margin, 0), min(first.span.stop + margin, len(record.volts)))
    time = waveform.start + waveform.interval * (shown * record.block + (record.block - 1) / 2)
    used = (shown >= first.span.start) & (shown < first.span.stop)
    fitted = record.volts[shown].copy()
    fitted[used] = first.fitted
    return VoltCurves(time, record.volts[shown], used, time[used], first.fitted, fitted, "s", "V")
