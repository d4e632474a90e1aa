"""Where a record rings freely: its frequency, and each stretch from the end of a drive to the next, or to the noise."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

from loopbench.arrays import Floats

_FEWEST_PER_CYCLE, _ENOUGH_PER_CYCLE = 2.5, 16
_ABOVE_NOISE = 4.5  # Times the median of the spectrum, which noise alone passes in one bin of a million.
_FREE = 0.85  # The drive has ended by the time that the envelope has left this share of its highest for good.
_SPENT = 0.02  # Of the highest envelope. What is left below this says more of the oscilloscope than of the loop.
_KICK = 1.15  # An envelope that rises by this factor, beyond its noise, has been driven again.
_REPEAT, _MOST_REPEATS = 0.4, 12  # Further decays count if they start at this share of the strongest.
_LOBES, _LAGS, _GOLDEN = 5, 48, 0.6180339887  # The test for beats: its length in decays, its lags, and their spacing.
_UNEXPLAINED = 0.05  # Two modes explain a record if they leave less than this share of the weaker one's power.


class Ringing(NamedTuple):
    """A record that has been averaged in blocks of `block` samples, which leaves its poles where they were.

    `cycle` is in blocks. `clipped` marks those that touch an edge of the screen.
    """

    volts: Floats
    block: int
    cycle: float
    envelope: Floats
    noise: float
    clipped: Floats


def cycles_in(volts: Floats) -> list[float]:
    """The periods, in samples, at which the record may ring.

    A step or a square wave has a spectrum that falls as 1/f, and can hide the ringing unless that is weighted out.
    """
    size = fft.next_fast_len(2 * len(volts), real=True)
    spectrum = np.abs(fft.rfft(volts - volts.mean(), size))
    bins = np.arange(len(spectrum))
    clear = (spectrum - _ABOVE_NOISE * np.median(spectrum)).clip(0)
    clear *= (bins * _FEWEST_PER_CYCLE < size) & (bins * len(volts) > 1.5 * size)
    found: list[float] = []
    for power in (0.0, 0.5, 1.0) if clear.any() else ():
        cycle = size / int((clear * bins**power).argmax())
        if all(abs(cycle / other - 1) > 0.1 for other in found):
            found.append(cycle)
    return found


def ringing(volts: Floats, cycle: float) -> Ringing:
    block = max(int(cycle / _ENOUGH_PER_CYCLE), 1)
    whole = volts[: len(volts) // block * block].reshape(-1, block)
    mean, cycle = whole.mean(axis=1), cycle / block
    clipped = (whole.max(axis=1) >= _rail(volts)) | (whole.min(axis=1) <= -_rail(-volts))
    # Two running means over a cycle take out the offset first, and then the image at twice the frequency.
    turned = (mean - _running(mean, cycle)) * np.exp(-2j * np.pi * np.arange(len(mean)) / cycle)
    envelope = 2 * np.hypot(*(_running(_running(part, cycle), cycle) for part in (turned.real, turned.imag)))
    # This filter has zeros at 0 Hz and at the ringing, so it passes only the noise.
    taps = np.convolve([1, -2 * math.cos(2 * math.pi / cycle), 1], [1, -1])
    scatter = 1.4826 * float(np.median(np.abs(np.convolve(mean, taps, "valid")))) / float(np.linalg.norm(taps))
    return Ringing(mean, block, cycle, envelope, scatter * math.sqrt(2 / cycle), np.flatnonzero(clipped).astype(float))


def decays(record: Ringing) -> Iterator[slice]:
    """The free decays, the strongest first. A sine that does not decay gives an empty one."""
    envelope, cycle = record.envelope, math.ceil(record.cycle)
    left, strongest = envelope.copy(), float(envelope.max())
    taken = np.zeros(len(envelope), dtype=bool)
    for _ in range(_MOST_REPEATS):
        at = int(left.argmax())
        if (top := float(left[at])) <= _REPEAT * strongest:
            return
        end = at + _until_driven(envelope[at:], record.noise)
        begin = max(at - _until_driven(envelope[at::-1], record.noise), 0)
        fresh = taken[at:end].sum() == 0
        left[begin : end + 1], taken[at:end] = 0, True
        if not fresh:
            continue
        if end < len(envelope):  # The envelope feels the next drive before it comes.
            end = max(at + int(envelope[at:end].argmin()) - cycle, at)
        start = at + int(np.flatnonzero(envelope[at : end + 1] >= _FREE * top)[-1]) + cycle // 2
        start = int(max([start, *record.clipped[(record.clipped >= start) & (record.clipped < end)][-1:] + cycle // 2]))
        alive = np.flatnonzero(envelope[start:end] > max(_SPENT * top, 3 * record.noise))
        yield slice(start, start + int(alive[-1]) + 1 if len(alive) else start)


def beats(record: Ringing, span: slice) -> bool:
    """Whether the envelope rises again after `span` because two modes beat, and not because of another drive.

    A sum of n exponentials makes a Hankel matrix of rank n: two for each mode, and one for the offset. A drive that
    starts within the window gives it no low rank at all.
    """
    volts = record.volts[span.start : span.start + _LOBES * (span.stop - span.start)]
    later = record.envelope[span.stop : span.start + len(volts)]
    if not len(later) or _until_driven(later, record.noise) == len(later):
        return False
    windows = np.lib.stride_tricks.sliding_window_view(volts - volts.mean(), len(volts) // 2)
    lags = np.unique((windows.shape[1] * (np.arange(_LAGS) * _GOLDEN % 1)).astype(int))  # Even lags could alias.
    power = np.linalg.svd(windows[:, lags], compute_uv=False) ** 2
    power = (power - np.median(power)).clip(0)
    return bool(power[6:].sum() < _UNEXPLAINED * power[2:4].sum())


def _rail(volts: Floats) -> float:
    """The highest value if samples pile up there, as they do at the edge of the screen, or else infinity."""
    top = float(volts.max())
    at, near = np.count_nonzero(volts == top), np.count_nonzero(volts > top - _SPENT * np.ptp(volts))
    return top if at > 1 and 3 * at > near else math.inf


def _until_driven(envelope: Floats, noise: float) -> int:
    """How far a falling envelope runs before it rises again."""
    risen = envelope > _KICK * np.minimum.accumulate(envelope) + max(6 * noise, _SPENT * envelope[0])
    return int(risen.argmax()) if risen.any() else len(envelope)


def _running(values: Floats, width: float) -> Floats:
    """The mean over `width` samples round each one. The window stays inside the record."""
    total, places = np.r_[0.0, np.cumsum(values)], np.arange(len(values) + 1)
    low = np.clip(places[:-1] + 0.5 - width / 2, 0, max(len(values) - width, 0))
    return np.asarray((np.interp(low + width, places, total) - np.interp(low, places, total)) / width)
