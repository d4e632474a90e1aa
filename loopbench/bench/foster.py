"""Placing a resonance from a few of a divider's gains, each of which is good to a share of its own size.

By Foster's reactance theorem, a circuit of little loss has X/ω = A + Σ K/(ω₀² − ω²), which only rises between its
parallel resonances. So one of them lies wherever X/ω falls from one point to the next, however narrow it is. The same
holds for B/ω and series resonances. Near one resonance a single term is enough, and with a complex ω₀ it has the loss
too. Three points fix it, for a tank, a series circuit or a link alike.
"""

import cmath
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.bench.tones import CLEAR

# What is allowed for beside the noise, as standard deviations. A delay between the channels makes nothing fall.
_GAIN_ERROR = 0.012  # From one range to another.
_PHASE_ERROR, _UNEVEN_DELAY = 5e-4, 0.2e-9  # In radians, and in seconds.
_TRIMMING = 30.0  # Radians times hertz. A probe's trimmer that is 2 % off turns the phase by this, above 1.5 kHz.
_STRAY, _STRAY_ERROR = 0.25e-12, 0.7  # A resistor's usual capacitance, and the share by which it may differ at most.
_MOST_MISMATCH = 1.15  # Two channels of 3 % with two probes of 2 %, trimmed to 2 %, differ by less.
_SIGNIFICANT = 3.5  # Standard deviations. A false lead costs a few captures, and a missed one the resonance.
_PASSES = 6  # The weights of the linear fit settle within this many.
_BACKGROUND = 3.0  # The prior on A, over the smallest reading. It keeps a fit of two good points determinate.
_OWN_WIDTHS = 4.0  # A notch is read to a share of its depth, so its own width matters more than the loaded one.


class Gains(NamedTuple):
    """Readings at rising frequencies, with the standard deviation of each one's real or imaginary part."""

    f: Floats
    gain: Complexes
    noise: Floats

    def plus(self, other: Self) -> "Gains":
        order = np.argsort(np.concatenate([self.f, other.f]), kind="stable")
        return Gains._make(np.concatenate(both)[order] for both in zip(self, other, strict=True))

    def nearest(self, frequency: float, count: int) -> "Gains":
        kept = np.sort(np.argsort(np.abs(np.log(self.f / frequency)))[:count])
        return Gains(self.f[kept], self.gain[kept], self.noise[kept])

    def within(self, frequency: float, reach: float) -> "Gains":
        return Gains._make(each[np.abs(self.f - frequency) < reach] for each in self)

    @property
    def clear(self) -> bool:
        """Whether any of them is a signal."""
        return bool((np.abs(self.gain) > CLEAR * self.noise).any())

    @property
    def swing(self) -> bool:
        """Whether they differ by more than their noise, their ranges and a plain reactance can explain."""
        size = np.abs(self.gain).max() * (_SIGNIFICANT * _GAIN_ERROR + np.ptp(self.f) / self.f[-1])
        return bool(np.abs(self.gain - self.gain[:, None]).max() > size + 2 * _SIGNIFICANT * self.noise.max())

    def immittance(self, series: bool) -> tuple[Complexes, Complexes, Floats]:
        """The impedance over the resistor's, or for `series` its inverse; its change for a relative one of the gain;
        and its noise.
        """
        g = self.gain
        with np.errstate(all="ignore"):
            value, slope = ((1 - g) / g, -1 / g**2) if series else (g / (1 - g), 1 / (1 - g) ** 2)
        return value, slope * g, np.abs(slope) * self.noise


class Bracket(NamedTuple):
    """Two frequencies with a resonance between them."""

    low: float
    high: float
    series: bool


class Place(NamedTuple):
    """A resonance as the divider shows it.

    Attributes:
        frequency, width: The middle of its circle, and the bandwidth over which to measure it.
        series: Whether it is a dip in the impedance.
        background, residue, pole: A, K and ω₀² of its term, with frequencies in units of `scale`.
    """

    frequency: float
    width: float
    series: bool
    background: complex
    residue: complex
    pole: complex
    scale: float

    def gain(self, f: Floats) -> Complexes:
        u = f / self.scale
        value = 1j * u * (self.background + self.residue / (u**2 - self.pole))
        return np.asarray((1 if self.series else value) / (1 + value))


def mismatch_of(points: Gains) -> float:
    """Channel 2's gain over channel 1's, from the readings of a large reactance, whose 1/gain has a real part of 1."""
    large = points.gain[np.abs(points.gain) > 0.5]
    return float(np.clip(1 / np.median((1 / large).real), 1 / _MOST_MISMATCH, _MOST_MISMATCH)) if len(large) else 1.0


def falls(points: Gains, series: bool, sense: float) -> Floats:
    """By how many standard deviations X/ω, or for `series` B/ω, falls from each point to the next.

    The capacitance across a large `sense` resistor can turn an impedance by almost a right angle, which is undone.
    """
    value, change, noise = points.immittance(series)
    lead = 2 * np.pi * points.f * sense * _STRAY
    turn = (1 + 1j * lead) ** (1 if series else -1)
    value, change, noise = value * turn, change * turn, noise * np.abs(turn)
    phase = _PHASE_ERROR + _TRIMMING / points.f + 2 * np.pi * _UNEVEN_DELAY * points.f
    noise = np.hypot(noise, _STRAY_ERROR * lead / np.abs(1 + 1j * lead) * np.abs(value) / _SIGNIFICANT)
    u = np.sqrt(noise**2 + (_GAIN_ERROR * change.imag) ** 2 + (phase * change.real) ** 2) / points.f
    with np.errstate(all="ignore"):
        return np.asarray(np.nan_to_num(-np.diff(value.imag / points.f) / np.hypot(u[1:], u[:-1])))


def brackets(points: Gains, sense: float) -> list[Bracket]:
    """Where resonances lie, the lowest first. A coil resonates in parallel first, and a capacitor in series."""
    parallel, series = (falls(points, each, sense) > _SIGNIFICANT for each in (False, True))
    capacitive = points.gain.imag < 0
    return [
        Bracket(low, high, bool(series[at] and (capacitive[at] or not parallel[at])))
        for at, (low, high) in enumerate(pairwise(points.f.tolist()))
        if parallel[at] or series[at]
    ]


def narrowed(bracket: Bracket, points: Gains, sense: float) -> Bracket:
    """The step inside the bracket over which the fall is clearest."""
    inside = (points.f[:-1] >= bracket.low) & (points.f[1:] <= bracket.high)
    if not inside.any():
        return bracket
    at = int(np.argmax(np.where(inside, falls(points, bracket.series, sense), -np.inf)))
    return Bracket(float(points.f[at]), float(points.f[at + 1]), bracket.series)


def place_of(points: Gains, near: float, series: bool, mismatch: float = 1.0) -> Place | None:
    """The one resonance that fits these points best, or None if there is none.

    With w for the immittance over jω and x for ω², w·x = w·p + A·x + B is linear in the pole p. Weights undo the
    factor x − p (Sanathanan and Koerner, IEEE Trans. Automatic Control 8, 1963).
    """
    # A gain that is a little off only scales an impedance. To an admittance it adds a conductance, which is not fitted.
    value, change, noise = points._replace(gain=points.gain / mismatch if series else points.gain).immittance(series)
    u = points.f / near
    x, w, doubt = u**2, value / (1j * u), np.hypot(noise, _GAIN_ERROR * np.abs(change)) / u
    if not (np.isfinite(w).all() and (doubt > 0).all()):
        return None
    design, pole = np.column_stack([w, x, np.ones(len(x))]), 1 + 0.1j
    prior = [0, 1 / (_BACKGROUND * float((np.abs(w) + doubt).min())), 0]
    for _ in range(_PASSES):
        weight = 1 / (doubt * np.maximum(np.abs(x - pole), 1e-9))
        rows = np.vstack([design * weight[:, None], prior])
        size = np.linalg.norm(rows, axis=0)
        pole, background, rest = map(complex, np.linalg.lstsq(rows / size, np.append(w * x * weight, 0))[0] / size)
    if not pole.real > 0:
        return None
    own, residue = cmath.sqrt(pole), rest + background * pole
    # The gain has its pole where the immittance is −1.
    loaded = own - 0.5j * residue / (1 + 1j * own.real * background)
    centre, width, own_width = near * loaded.real, 2 * near * abs(loaded.imag), 2 * near * abs(own.imag)
    if series and _OWN_WIDTHS * own_width < width:
        centre, width = near * own.real, _OWN_WIDTHS * own_width
    return Place(centre, width, series, background, residue, pole, near) if centre > 0 < width else None
