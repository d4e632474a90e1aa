"""From readings or S21 to one thing: the receiver's voltage for each volt of the source, where it clears the noise."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import convolve1d

from loopbench.analysis.fit.trace import Trace
from loopbench.arrays import Complexes, Floats, Mask
from loopbench.errors import InputError, Notice
from loopbench.formats.readings import Readings
from loopbench.units import format_value

NEPER = math.log(10) / 20
"""One dB."""

_CLEAR = 10.0  # The least ratio of signal to noise, in power.
_STRONG = 1000.0
_NEIGHBOURS = np.array([1.0] * 5 + [0.0] + [1.0] * 5)
_LINEAR = 0.3  # dB by which two levels may disagree.
_MANY = 10  # Readings from which their own scatter shows how good each is.
_MOST_POINTS = 2001
_CROSSTALK = 3e-6


@dataclass(frozen=True, eq=False)
class Transfer:
    """Logarithms are natural, so that errors are relative.

    Attributes:
        log: Of the reading, over what the same drive would read through a plain cable.
        noise: The standard deviation of each point.
        level_limit: The usual limit on an error common to all points, in dB.
        referred: Whether that plain cable was measured, rather than taken as a 50 Ω load on the source.
        mismatch: The limit on the relative error of the source's 50 Ω, and of an uncorrected second port's.
        errors: Further one-sigma errors by name, one a row.
    """

    f: Floats
    log: Floats
    noise: Floats
    level_limit: float
    referred: bool
    mismatch: float
    errors: Mapping[str, Floats] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()


def from_readings(data: Readings) -> Transfer:
    f, notices, errors = data.frequency, [], {}
    floor = np.full(len(f), -np.inf) if data.floor is None else data.floor
    if data.floor is None:
        message = "Noise or a broadcast may be in the readings. Add a column `floor`, read with the generator off."
        notices.append(Notice("no-noise-floor", message))
    log, noise, clear = _above(data.reading, data.drive, floor)
    notices += _dropped(f, clear)
    noise = np.hypot(noise, NEPER * (0.02 if clear.sum() >= _MANY else 0.1))

    both = np.zeros(len(f), dtype=bool)
    if data.drive_2 is not None and data.reading_2 is not None:
        second, second_noise, both = _above(data.reading_2, data.drive_2, floor)
        both &= clear & (np.abs(data.drive_2 - data.drive) >= 1)
        apart, doubt = (log - second)[both], np.hypot(noise, second_noise)[both]
        if (np.abs(apart) > _LINEAR * NEPER + 4 * doubt).any():
            message = (
                f"The two levels disagree by up to {np.abs(apart).max() / NEPER:.1f} dB, so the receiver, an amplifier "
                "or the core is overloaded, and the error may be larger than that. Lower the level."
            )
            notices.append(Notice("non-linear", message))
            errors["linearity"] = np.interp(f, f[both], apart)[None, clear]
    if not both.any():
        message = "Linearity was not checked. That takes readings at a second level, well above the noise."
        notices.append(Notice("linearity-unchecked", message))

    if data.thru_reading is None or data.thru_drive is None:
        return Transfer(f[clear], log[clear], noise[clear], 1.5, False, 0.03, errors, tuple(notices))
    thru = data.thru_reading - data.thru_drive
    _check_thru(thru)
    return Transfer(f[clear], (log - NEPER * thru)[clear], noise[clear], 0.5, True, 0.03, errors, tuple(notices))


def from_sweep(trace: Trace, thru: Trace | None, isolation: Trace | None, raw: bool) -> Transfer:
    """`thru` and `isolation` are S21 with the cables joined and apart. `raw` says that nothing corrected the ports."""
    if len(trace) < _MANY:
        raise InputError("too-sparse", f"{len(trace)} points do not show the noise. Sweep 101 points or more.")
    s, sigma = trace.s, trace.noise
    if isolation is not None and np.mean(np.abs(isolation.s) ** 2) > 2.6 * isolation.noise**2:
        s, sigma = s - _onto(trace, isolation, isolation.s), math.hypot(sigma, isolation.noise)
    power = np.abs(s) ** 2 / (2 * sigma**2)
    # A weak point is judged and weighted by its neighbours. By itself, it would count more where noise had raised it.
    around = convolve1d(np.minimum(power, _STRONG), _NEIGHBOURS / _NEIGHBOURS.sum(), mode="mirror") - 1
    clear = (around > _CLEAR) & (power > 1) | (power > _STRONG)
    level = sigma * np.sqrt(2 * np.where(power > _STRONG, power, np.maximum(around, 1)))
    notices = _dropped(trace.f, clear)
    kept = np.flatnonzero(clear)[:: math.ceil(clear.sum() / _MOST_POINTS)]
    f, s, level = trace.f[kept], s[kept], level[kept]
    log = np.log(np.abs(s))
    errors = {name: np.real(modes(f, s) / s) for name, modes in trace.errors.items()}
    errors["crosstalk"] = _CROSSTALK / level[None]
    if thru is not None:
        joined = np.log(np.abs(_onto(trace, thru, np.abs(thru.s)))[kept] + 1e-12)
        _check_thru(joined / NEPER)
        log -= joined
    limit = 2.0 if raw and thru is None else 0.2
    noise = np.hypot(sigma / level, 0.005 * NEPER)
    return Transfer(f, log, noise, limit, True, 0.25 if raw else 0.02, errors, tuple(notices))


def _onto(trace: Trace, other: Trace, values: Floats | Complexes) -> Complexes:
    if other.f[0] > 1.001 * trace.f[0] or other.f[-1] < 0.999 * trace.f[-1]:
        raise InputError("out-of-range", "The thru does not cover the sweep. Take both over the same range.")
    return np.asarray(np.interp(trace.f, other.f, values))


def _above(reading: Floats, drive: Floats, floor: Floats) -> tuple[Floats, Floats, Mask]:
    """The logarithm of reading over drive with the floor's power taken out, its noise, and where it is clear."""
    share = 10 ** (np.minimum(floor - reading, -1) / 10)
    return NEPER * (reading - drive) + np.log1p(-share) / 2, np.sqrt(share / 2), share <= 1 / _CLEAR


def _dropped(f: Floats, clear: Mask) -> list[Notice]:
    advice = "Move the loops closer, raise the level, or narrow the receiver's bandwidth."
    if not clear.any():
        raise InputError("below-noise", f"no reading is 10 dB above the noise. Check the wiring. {advice}")
    if clear.all():
        return []
    span = " to ".join(dict.fromkeys(format_value(each, "Hz", 3) for each in f[~clear][[0, -1]]))
    message = f"{(~clear).sum()} of {len(f)} readings ({span}) are within 10 dB of the noise, and were left out."
    return [Notice("near-noise-floor", f"{message} {advice}")]


def _check_thru(decibels: Floats) -> None:
    if (worst := decibels[np.argmax(np.abs(decibels))]) < -20 or worst > 20:
        message = f"the thru reads {worst:+.0f} dB, which no pair of cables does. Join them, and measure again."
        raise InputError("bad-thru", message)
