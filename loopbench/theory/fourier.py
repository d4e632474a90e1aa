"""A thin circular loop in free space, driven at a gap: the Fourier series of Storer and Wu, good to C = 2.5 λ.

One volt at the gap drives I(φ) = I₀ + 2 Σ Iₙ cos nφ, with φ measured from the gap. For x = C/λ,

    Iₙ = 1 / (jπ η₀ aₙ),    aₙ = x (Kₙ₊₁ + Kₙ₋₁) / 2 − n² Kₙ / x,

where Kₙ are the Fourier coefficients of the kernel exp(−jkR)/R. Each is a static part, which holds all that depends
on the conductor's thickness, plus a power series in x whose coefficients are the same for every loop.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, i0e, k0e, rgamma

from loopbench.arrays import Complexes, Floats
from loopbench.theory.constants import EPSILON_0, ETA_0, MU_0
from loopbench.theory.inductance import circle_inductance
from loopbench.theory.small_loop import electrical_size

_P = ParamSpec("_P")
_Terms = TypeVar("_Terms")

_MODES = np.arange(21)
_BOTH_SIGNS = np.where(_MODES == 0, 1.0, 2.0)
_ORDERS = np.arange(_MODES.size + 1)
_POWERS = np.arange(1, 41)  # At x = 2.5 the first term left out is below 1e-20.


def _retardation_series() -> Complexes:
    """The coefficient of xᵖ in Kₙ: (−j)ᵖ/p! times the mean of (2 sin(φ/2))ᵖ⁻¹ cos nφ round the loop."""
    p, n = _POWERS[:, None], _ORDERS
    phase = np.array([1, -1j, -1, 1j])[p % 4]
    return np.asarray(phase * (-1.0) ** n / p * rgamma((p + 1) / 2 + n) * rgamma((p + 1) / 2 - n))


_RETARDATION = _retardation_series()
_RETARDATION_SLOPE = _POWERS[:, None] * _RETARDATION
_NEIGHBOURS = ((_ORDERS[:, None] == _MODES + 1) + 1.0 * (_ORDERS[:, None] == abs(_MODES - 1))) / 2  # (Kₙ₊₁ + Kₙ₋₁) / 2
_SQUARES = np.eye(_ORDERS.size, _MODES.size) * _MODES**2  # n² Kₙ
_CURVATURE = np.log(_ORDERS[1:]) - digamma(_ORDERS[1:] + 0.5)


def mode_currents(
    frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike, impedance_per_metre: ArrayLike = 0
) -> Complexes:
    """I₀ to I₂₀ along a new last axis, in amperes per volt at the gap: Iₙ = 1 / (jπ η₀ aₙ + πDz).

    `impedance_per_metre` z is the conductor's internal impedance (see `skin`), and zero for a perfect one.

    Range: A thin circle up to C = 2.5 λ.
    Reference: Storer and Wu's series.
    Check: NEC-2, through `current` and `gap_admittance`.
    """
    lossless = _currents_and_slopes(frequency, diameter, conductor)[0]
    series = np.pi * np.multiply(diameter, impedance_per_metre)[..., None]
    return np.asarray(lossless / (1 + series * lossless))


def gap_admittance(
    frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike, impedance_per_metre: ArrayLike = 0
) -> Complexes:
    """G + jB = I₀ + 2 Σ Iₙ in siemens, with the conductor's loss as in `mode_currents`.

    G has converged. B includes the capacitance of the gap that 20 terms stand for, about D/20 wide.

    Range: A thin circle up to C = 2.5 λ.
    Reference: Storer and Wu's series.
    Check: NEC-2's G, 0.9 % up to C = 0.5 λ and 1.3 % up to 2.5 λ.
    """
    return np.asarray(mode_currents(frequency, diameter, conductor, impedance_per_metre) @ _BOTH_SIGNS)


def input_impedance(
    frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike, impedance_per_metre: ArrayLike = 0
) -> Complexes:
    """R_in + jX_in = 1 / `gap_admittance`, in ohms.

    Near the antiresonances (C ≈ 0.5, 1.5 and 2.5 λ) B is small, so both parts depend on the gap's capacitance.

    Range: A thin circle up to C = 2.5 λ.
    Reference: Storer and Wu's series.
    Check: NEC-2, 1 % up to C = 0.3 λ, 2 % near 1 and 2 λ, and up to 23 % near the antiresonances.
    """
    return np.asarray(1 / gap_admittance(frequency, diameter, conductor, impedance_per_metre))


def current(
    frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike, phi: ArrayLike, impedance_per_metre: ArrayLike = 0
) -> Complexes:
    """I(φ) = I₀ + 2 Σ Iₙ cos nφ, in amperes per volt. Within about 20° of the gap it depends on the gap's shape.

    Range: A thin circle up to C = 2.5 λ.
    Reference: Storer and Wu's series.
    Check: NEC-2, 1.5 % of the peak from 30° beyond the gap.
    """
    currents = mode_currents(frequency, diameter, conductor, impedance_per_metre)
    return np.asarray((currents * np.cos(np.asarray(phi)[..., None] * _MODES)) @ _BOTH_SIGNS)


def efficiency(
    frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike, impedance_per_metre: ArrayLike
) -> Floats:
    """The share of the accepted power that is radiated: 1 − πD Re z (|I₀|² + 2 Σ |Iₙ|²) / G, tuned or not.

    Range: A thin circle up to C = 2.5 λ.
    Reference: The balance of power in Storer and Wu's series.
    Check: NEC-2 in copper and brass, 0.7 %.
    """
    currents = mode_currents(frequency, diameter, conductor, impedance_per_metre)
    lossless = mode_currents(frequency, diameter, conductor)
    # Summing what each mode radiates keeps the digits that the subtraction would lose for a tiny loop.
    radiated = (np.abs(currents) ** 2 * (1 / lossless).real) @ _BOTH_SIGNS
    return np.asarray(radiated / (currents.real @ _BOTH_SIGNS))


def radiation_q(frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike) -> Floats:
    """Q of the lossless loop when resonated at its gap: Q_rad = (ω dB/dω − B) / 2G.

    Any capacitance across the gap cancels, so the gap's shape does not matter. A capacitor can resonate the loop only
    while B < 0, that is below C ≈ 0.45 λ.

    Reference: The Q of a tuned circuit from the slope of its susceptance, with B from Storer and Wu's series.
    Check: NEC-2 for D = 1 m and d = 20 mm from 3.6 to 28.5 MHz, 0.4 %.
    """
    currents, slopes = _currents_and_slopes(frequency, diameter, conductor)
    return np.asarray((slopes - currents).imag @ _BOTH_SIGNS / (2 * currents.real @ _BOTH_SIGNS))


def loss_weight(frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike) -> Floats:
    """What one ohm spread evenly round the tuned loop adds to R_total = ωL/Q. It tends to 1 for a small loop.

    The ohm adds the mean of |I(φ)|² to the gap's conductance, so the weight is 2ωL (|I₀|² + 2 Σ |Iₙ|²) / (ω dB/dω − B).
    The range is that of `radiation_q`, and the loss must be too small to change the current's shape.

    Reference: The skin loss of the current in Storer and Wu's series, over the stored energy.
    Check: NEC-2's efficiency in copper, within 0.5 %.
    """
    currents, slopes = _currents_and_slopes(frequency, diameter, conductor)
    reactance = 2 * np.pi * np.asarray(frequency) * circle_inductance(diameter, conductor)
    return np.asarray(2 * reactance * (np.abs(currents) ** 2 @ _BOTH_SIGNS) / ((slopes - currents).imag @ _BOTH_SIGNS))


def peak_current(frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike) -> Floats:
    """The tuned loop's current opposite the gap, where it is highest, over √(P/R_total). It is 1 for a small loop.

    One volt at the gap stores what an even current of √((ω dB/dω − B) / 2ωL) would in L, and |I(π)| is divided by
    that. The range is that of `loss_weight`.

    Reference: Storer and Wu's series, scaled by the stored energy.
    Check: NEC-2's tuned loops, by benchmarks/tuned_nec.py.
    """
    currents, slopes = _currents_and_slopes(frequency, diameter, conductor)
    reactance = 2 * np.pi * np.asarray(frequency) * circle_inductance(diameter, conductor)
    opposite = np.abs(currents @ (_BOTH_SIGNS * (-1.0) ** _MODES))
    return np.asarray(opposite * np.sqrt(2 * reactance / ((slopes - currents).imag @ _BOTH_SIGNS)))


def self_capacitance(frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike, gap: ArrayLike) -> Floats:
    """The loop's own share of the capacitance that resonates it: C_self = 1/(ω²L) + B/ω, in farads.

    The field is taken as even across a gap of width g, which weights mode n by sinc²(ng/D). The conductor's two end
    faces add ε₀πd²/4g. The range is that of `radiation_q`, with g well below the circumference.

    Reference: Storer and Wu's series, with a gap of finite width.
    Check: NEC-2 with a gap of one segment, 0.15 pF in 4.8 pF.
    """
    omega = 2 * np.pi * np.asarray(frequency)
    weights, local = _gap_terms(diameter, conductor, gap)
    susceptance = (_currents_and_slopes(frequency, diameter, conductor)[0].imag * weights) @ _BOTH_SIGNS
    # At low frequency 1/(ω²L) and B/ω all but cancel, so L must be the series' own limit and not a close formula.
    inductance = MU_0 * np.pi * np.asarray(diameter) / 2 * _static_kernel(diameter, conductor)[..., 1]
    return np.asarray(1 / (omega**2 * inductance) + susceptance / omega + local)


def _remembered(function: Callable[_P, _Terms]) -> Callable[_P, _Terms]:
    """Cache the answers for plain numbers. A loop's quantities share these terms, so that saves a sixth of a job."""
    kept = cast("Callable[_P, _Terms]", lru_cache(maxsize=16)(function))

    def either(*given: _P.args, **named: _P.kwargs) -> _Terms:
        try:
            hash(given)
        except TypeError:
            return function(*given, **named)
        return kept(*given, **named)

    return either


@_remembered
def _gap_terms(diameter: ArrayLike, conductor: ArrayLike, gap: ArrayLike) -> tuple[Floats, Floats]:
    """The weight of each mode across the gap, and the capacitance of the higher modes and of the end faces."""
    width = np.divide(gap, diameter)[..., None] / np.pi
    # Each higher mode is a plain capacitance 2ε₀(D/2) / (πn²Kₙ). There can be thousands, so integrate over ln n.
    first = _MODES[-1] + 0.5
    step = np.log(np.maximum(8 / width, 2 * first) / first) / 64
    n = first * np.exp(step * (np.arange(64) + 0.5))
    across = n * np.divide(conductor, diameter)[..., None]
    higher = np.sum(np.sinc(n * width) ** 2 / (n * k0e(across) * i0e(across)) * step, axis=-1)
    faces = np.pi / 4 * np.square(conductor) / np.asarray(gap)
    return np.sinc(_MODES * width) ** 2, EPSILON_0 * (np.asarray(diameter) * higher + faces)


@_remembered
def _static_kernel(diameter: ArrayLike, conductor: ArrayLike) -> Floats:
    """Kₙ at zero frequency: πK₀ = ln(8D/d), and πKₙ = K₀(nd/D) I₀(nd/D) + ln n − ψ(n + ½) in Bessel functions."""
    thickness = np.divide(conductor, diameter)[..., None]
    across = _ORDERS[1:] * thickness
    kernel = np.concatenate([np.log(8 / thickness), k0e(across) * i0e(across) + _CURVATURE], axis=-1)
    return np.asarray(kernel / np.pi)


@_remembered
def _currents_and_slopes(
    frequency: ArrayLike, diameter: ArrayLike, conductor: ArrayLike
) -> tuple[Complexes, Complexes]:
    """Iₙ and ω dIₙ/dω."""
    x = electrical_size(frequency, diameter)[..., None]
    powers = x**_POWERS
    kernel, kernel_slope = _static_kernel(diameter, conductor) + powers @ _RETARDATION, powers @ _RETARDATION_SLOPE
    magnetic, electric = x * (kernel @ _NEIGHBOURS), (kernel @ _SQUARES) / x
    a = magnetic - electric
    a_slope = magnetic + electric + x * (kernel_slope @ _NEIGHBOURS) - (kernel_slope @ _SQUARES) / x
    currents = 1 / (1j * np.pi * ETA_0 * a)
    return currents, -currents * a_slope / a
