"""A circular coupling loop inside a tuned loop of any shape, in a plane parallel to it.

A feed of reactance X on a line of resistance Z₀ has the coupling β = (ωM)² Z₀ / (R (Z₀² + X²)). The main loop's
current is uneven, so (ωM)²/R is found as the square of the voltage that one watt in the loop induces in the open feed.
The feed's terminals are on its side away from the gap, and its current is that of a shorted line of half its
circumference. These functions take plain numbers, and not arrays.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist

from loopbench.theory.constants import C_0, MU_0
from loopbench.theory.inductance import circle_inductance
from loopbench.theory.segments import Currents
from loopbench.theory.small_loop import electrical_size

# Even steps round the feed, from its terminals. At a clearance c their sum errs by about exp(−2 _STEPS c/D)/_STEPS.
_STEPS = 32
_ANGLES = 2 * np.pi * (np.arange(_STEPS) + 0.5) / _STEPS
_AXIS = np.array([0, 1, 0])
_OUTWARDS = np.stack([-np.sin(_ANGLES), 0 * _ANGLES, -np.cos(_ANGLES)], axis=-1)
_TANGENTS = np.stack([-np.cos(_ANGLES), 0 * _ANGLES, np.sin(_ANGLES)], axis=-1)

# A strap's current crowds to its edges as 1/√(1 − u²), so equal filaments at Chebyshev's nodes stand for it.
_FILAMENTS = np.polynomial.chebyshev.chebpts1(4) / 2


def feed_reactance(frequency: float, feed_diameter: float, feed_conductor: float) -> float:
    """X of a coupling loop, up to about λ/10 round: ωL tan(y)/y, with y = kπD/2.

    Reference: A shorted line of half the circumference, with the L of `inductance.circle_inductance`.
    Check: Only as a part of the coupling, with `induced`.
    """
    inductance = float(circle_inductance(feed_diameter, feed_conductor))
    y = math.pi * float(electrical_size(frequency, feed_diameter))
    return 2 * math.pi * frequency * inductance * math.tan(y) / y


def induced(main: Currents, feed_diameter: float, offset: float, axial: float, strap_width: float = 0.0) -> float:
    """The voltage at the open feed. `offset` is away from the gap, and `axial` is along the axis.

    By reciprocity it is jωµ₀ ∮∮ (I I′ dl·dl′ + c² dq dq′) exp(−jkr)/(4πr), where the primed current and charge are
    the feed's with one ampere at its terminals. The charges give a few per cent of it on the highest bands.

    Range: A feed up to about λ/10 round, which stays clear of the main loop's conductor.
    Reference: The reaction between two currents, by Lorentz's reciprocity.
    Check: The coupling of 52 loops in NEC-2, by benchmarks/matching.py. No built loop has checked it.
    """
    wavenumber, radius = 2 * math.pi * main.frequency / C_0, feed_diameter / 2
    size = wavenumber * radius
    phase = size * (math.pi - _ANGLES)
    # Each row holds I dl and then c dq. The j of the feed's charge is put with the main loop's, so `own` is real.
    own = np.column_stack([np.cos(phase)[:, None] * _TANGENTS, np.sin(phase)])
    other = np.column_stack([main.elements, 1j * C_0 * main.charge])

    # Of exp(−jkr)/r, the part that peaks is 1/r, which is integrated exactly along each segment. The rest is smooth.
    points, lengths = radius * _OUTWARDS + [0, axial, -offset], np.linalg.norm(main.ends - main.starts, axis=1)
    shifts = strap_width * _FILAMENTS if strap_width else [0.0]
    spans = [cdist(each, main.starts) + cdist(each, main.ends) for each in (points + y * _AXIS for y in shifts)]
    static = np.log(math.prod((span + lengths) / (span - lengths) for span in spans)) / (len(spans) * lengths)
    r = sum(spans) / (2 * len(spans))
    real, imaginary = static + (np.cos(wavenumber * r) - 1) / r, -np.sin(wavenumber * r) / r
    reaction = np.sum((real.T @ own + 1j * (imaginary.T @ own)) * other)
    return C_0 * MU_0 * size * abs(complex(reaction)) / (2 * _STEPS * math.cos(size * math.pi))
