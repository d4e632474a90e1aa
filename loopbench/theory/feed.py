"""A circular coupling loop inside a tuned circular loop of one turn, in a plane parallel to it.

A feed of reactance X on a line of resistance Z₀ has the coupling β = (ωM)² Z₀ / (R (Z₀² + X²)). The main loop's
current is uneven, so (ωM)²/R is found as the square of the voltage that one watt in the loop induces in the open feed.
These functions take plain numbers, and not arrays.
"""

import math
from functools import lru_cache

import numpy as np

from loopbench.arrays import Complexes
from loopbench.theory import fourier
from loopbench.theory.constants import MU_0
from loopbench.theory.inductance import circle_inductance
from loopbench.theory.small_loop import electrical_size

_FEWEST_STEPS, _MOST_STEPS = 32, 1024
_STEPS_PER_CLEARANCE = 2  # An even sum round a circle then errs by about exp(−4π).


def feed_reactance(frequency: float, feed_diameter: float, feed_conductor: float) -> float:
    """X of a coupling loop, up to about λ/10 round: ωL, times its mean current over that at its terminals."""
    inductance = float(circle_inductance(feed_diameter, feed_conductor))
    return 2 * math.pi * frequency * inductance * _mean_current(frequency, feed_diameter)


def induced_per_q(
    frequency: float, diameter: float, conductor: float, feed_diameter: float, offset: float, axial: float
) -> float:
    """(ωM)²/R over the loop's Q_0, in ohms. `offset` is away from the gap, and `axial` is along the axis.

    The voltage is jωµ₀ ∮∮ I(φ) exp(−jkr)/(4πr) dl·dl′, and one volt at the gap takes the power G Q_rad/Q_0.
    """
    radius, feed_radius = diameter / 2, feed_diameter / 2
    clearance = math.hypot(radius - offset - feed_radius, axial)
    current, power = _driven(frequency, diameter, conductor, _steps(radius, clearance))
    main, feed = _round(len(current)), _round(_steps(feed_radius, clearance))
    feed = feed[: len(feed) // 2, None]  # The other half is its mirror image.
    distance = np.hypot(np.abs(radius * main - (feed_radius * feed - offset)), axial)
    wavenumber = float(electrical_size(frequency, diameter)) / radius
    mean = np.mean(current * (main * feed.conj()).real * np.exp(-1j * wavenumber * distance) / distance)
    voltage = 2 * math.pi * frequency * MU_0 * math.pi * radius * feed_radius * abs(complex(mean))
    return (voltage * _mean_current(frequency, feed_diameter)) ** 2 / power


def _mean_current(frequency: float, feed_diameter: float) -> float:
    """Over that at the terminals, as on a shorted line of half the circumference: tan(y)/y, with y = kπD/2."""
    y = math.pi * float(electrical_size(frequency, feed_diameter))
    return math.tan(y) / y


def _steps(radius: float, clearance: float) -> int:
    wanted = _STEPS_PER_CLEARANCE * 2 * math.pi * radius / max(clearance, radius / _MOST_STEPS)
    return min(max(1 << math.ceil(wanted).bit_length(), _FEWEST_STEPS), _MOST_STEPS)


def _round(steps: int) -> Complexes:
    """Even steps round the unit circle, with the gap at 1."""
    return np.asarray(np.exp(2j * np.pi * (np.arange(steps) + 0.5) / steps))


@lru_cache(maxsize=256)
def _driven(frequency: float, diameter: float, conductor: float, steps: int) -> tuple[Complexes, float]:
    """The current at each step for one volt at the gap, and the power that this takes at a Q_0 of one."""
    current = fourier.current(frequency, diameter, conductor, np.angle(_round(steps)))
    conductance = fourier.gap_admittance(frequency, diameter, conductor).real
    return current, float(conductance * fourier.radiation_q(frequency, diameter, conductor))
