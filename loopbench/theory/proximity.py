"""Proximity effect: the loss that the turns of a single-layer winding cause in one another.

The turns are a row of straight, parallel, round conductors with equal currents, which holds while the winding is
much shorter than the loop is wide. Outside them, the vector potential is each turn's own logarithm plus multipoles
cos(nφ) / rⁿ. A turn answers the n-th harmonic gₙ of all the others' field with a multipole ρₙ gₙ, where
ρₙ = −Iₙ₊₁(γb) / Iₙ₋₁(γb) for radius b and γ = (1 + j) / δ, and −1 for a perfect conductor.

Neither function has been checked against another solver for a long coil, or between straps.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import ArrayLike
from scipy.special import comb, ive

from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError
from loopbench.theory.constants import MU_0
from loopbench.theory.skin import skin_depth, wire_impedance

CLOSEST_SPACING = 1.01
MOST_TURNS = 100_000

_SAMPLED_TURNS = 10
_DECAY = 5.0  # harmonics are kept until they have fallen by e to this power; the loss goes with their square
_DC = 1e-4  # radius over skin depth, below which eddy currents are lost in rounding


def proximity_ratio(turns: ArrayLike, spacing_ratio: ArrayLike) -> Floats:
    """R_p/R_0: the added resistance over that of isolated turns, when the skin depth is far below every size.

    `spacing_ratio` is the pitch over the conductor's diameter. For three or more perfect conductors the ratio grows
    without bound as they touch, since flux must pass through the closing gaps. Insulation and the skin depth keep real
    gaps open, so below CLOSEST_SPACING the value there is returned. `winding_factor` includes the skin depth.

    It is 2 Σ n² |gₙ|², averaged over the turns, with gₙ in units of µ₀I/2π.

    Range: One layer that is much shorter than the loop is wide.
    Reference: The problem of G. S. Smith (J. Appl. Phys. 43, 1972), solved here by multipoles.
    Check: 24 values of a separate solution for 2 to 20 turns, within 0.9 %.
    """
    return np.asarray(np.vectorize(_perfect_ratio, otypes=[float])(turns, spacing_ratio))


def winding_factor(
    frequency: ArrayLike, turns: ArrayLike, pitch: ArrayLike, conductor: ArrayLike, conductivity: ArrayLike
) -> Floats:
    """The resistance of a winding of solid wire over that of the same wire, isolated, at the same frequency.

    It goes from 1 at DC to 1 + R_p/R_0. `pitch` is centre to centre and `conductor` is the diameter. The turns may
    touch, but are insulated; where gap and skin depth add up to less than 1 % of the diameter, the gap is widened.

    It is 1 + µ₀f Σ n (−Im ρₙ) |gₙ|² / R, averaged over the turns, where R is that of a metre of the isolated wire.

    Range: One layer that is much shorter than the loop is wide. On a ferrite rod it probably gives too little loss.
    Reference: The multipoles of `proximity_ratio`, with the exact Bessel solution inside each wire.
    Check: A separate solution by filaments for 2 to 4 turns, within 0.14 %.
    """
    return np.asarray(np.vectorize(_factor, otypes=[float])(frequency, turns, pitch, conductor, conductivity))


@lru_cache(maxsize=1024)
def _perfect_ratio(turns: float, spacing: float) -> float:
    if not _has_neighbours(turns, spacing):
        return 0.0
    spacing = max(spacing, CLOSEST_SPACING)
    order = _orders(spacing)
    return float(2 * order**2 @ _mean_square_field(int(turns), spacing, -np.ones_like(order)))


@lru_cache(maxsize=4096)
def _factor(frequency: float, turns: float, pitch: float, conductor: float, conductivity: float) -> float:
    if not (0 <= frequency < math.inf and 0 < conductor < math.inf and 0 < conductivity < math.inf):
        raise InputError(
            "bad-value", "Give a finite frequency of zero or more, and a conductor and a conductivity above zero."
        )
    if not _has_neighbours(turns, pitch / conductor) or frequency == 0:
        return 1.0
    depth = float(skin_depth(frequency, conductivity)) / conductor
    if 2 * depth * _DC > 1:
        return 1.0
    # The field enters each of two facing surfaces by half a skin depth, which acts as a wider gap.
    spacing = max(pitch / conductor, CLOSEST_SPACING - depth)
    order = _orders(spacing + depth)
    argument = (1 + 1j) / (2 * depth)
    response = np.asarray(-ive(order + 1, argument) / ive(order - 1, argument), dtype=np.complex128)
    added = MU_0 * frequency * (-order * response.imag) @ _mean_square_field(int(turns), spacing, response)
    return float(1 + added / wire_impedance(frequency, conductor, conductivity).real)


def _has_neighbours(turns: float, spacing: float) -> bool:
    """Refuse an impossible winding. A single turn has no pitch to check."""
    if not 1 <= turns <= MOST_TURNS or turns != int(turns):
        raise InputError("bad-value", f"{turns:g} turns: give a whole number from 1 to {MOST_TURNS:,}.")
    if turns > 1 and not spacing >= 1 - 1e-9:
        raise InputError(
            "overlapping-turns",
            f"A pitch of {spacing:.3g} conductor diameters makes the turns overlap. Give it centre to centre.",
        )
    return bool(turns > 1)


def _orders(spacing: float) -> Floats:
    """The harmonics that matter. Between two cylinders they fall as exp(−n arcosh(spacing))."""
    return np.arange(1.0, math.ceil(_DECAY / math.acosh(spacing)) + 5)


def _mean_square_field(turns: int, spacing: float, response: Floats | Complexes) -> Floats:
    """|gₙ|² averaged over the turns, for n = 1, 2..., in units of µ₀I/2π at the conductor's surface."""
    count = len(response)
    order = np.arange(1, count + 1)
    sign = (-1.0) ** order
    sampled, spread = _sample(turns)
    half, size = len(spread), count * len(sampled)

    # powers[q - 1, i, k] = (b / distance)^q from turn k to sampled turn i, and zero for the turn itself.
    steps = sampled[:, None] - np.arange(turns)
    nearness = np.divide(0.5 / spacing, steps, out=np.zeros(steps.shape), where=steps != 0)
    powers = np.cumprod(np.broadcast_to(nearness, (2 * count, *steps.shape)), axis=0)
    source = (sign / order)[:, None] * powers[:count].sum(axis=2)

    # The second half of the row mirrors the first, with the odd harmonics reversed.
    direct = powers[:, :, :half] @ spread
    mirrored = powers[:, :, half:] @ spread[: turns - half][::-1]
    n, m = order[:, None], order[None, :]
    coupling = direct[n + m - 1] + sign[None, :, None, None] * mirrored[n + m - 1]
    coupling = coupling * (sign[:, None] * comb(n + m - 1, n) * response)[:, :, None, None]
    field = np.linalg.solve(np.eye(size) - coupling.transpose(0, 2, 1, 3).reshape(size, size), source.ravel())

    squares = np.abs(field.reshape(count, -1) @ spread.T) ** 2
    return np.asarray((squares.sum(axis=1) + squares[:, : turns - half].sum(axis=1)) / turns)


def _sample(turns: int) -> tuple[Floats, Floats]:
    """The turns to solve for, and the matrix that interpolates from them to the first half of the row.

    The field is smooth in the logarithm of the distance from the end, so a few turns fix it for any number of them.
    """
    half = (turns + 1) // 2
    if half <= _SAMPLED_TURNS:
        return np.arange(float(half)), np.eye(half)
    rank = np.arange(_SAMPLED_TURNS)
    wanted = np.rint(half ** np.sin(np.pi / 2 * rank / rank[-1]) ** 2).astype(int) - 1
    sampled = rank + np.clip(wanted - rank, 0, half - _SAMPLED_TURNS)
    basis = chebvander(2 * np.log1p(np.arange(half)) / math.log(half) - 1, _SAMPLED_TURNS - 1)
    return sampled.astype(float), np.linalg.solve(basis[sampled].T, basis.T).T
