"""The loop's equivalent circuit: R_r, R_l, L_A and the internal inductance in series, with C_r and G_m across them.

The circuit is lumped, so it needs an even current (see `small_loop.size_notices`).
"""

import numpy as np
from numpy.typing import ArrayLike

from loopbench.arrays import Complexes, Floats
from loopbench.theory.skin import surface_loss


def loss_resistance(
    frequency: ArrayLike,
    diameter: ArrayLike,
    conductor: ArrayLike,
    conductivity: ArrayLike,
    turns: ArrayLike = 1,
    proximity_ratio: ArrayLike = 0,
) -> Floats:
    """R_l = N (D/d) R_s (1 + R_p/R₀) in ohms, for circular turns. The range is that of `skin.surface_loss`.

    `proximity_ratio` R_p/R₀ is the loss that neighbouring turns add, over that of the skin effect alone.

    Reference: The textbook loss of a loop, with G. S. Smith's proximity ratio (see `proximity`).
    Check: NEC-2 for a copper circle at C = 0.04 λ, within 1.5 %, and a textbook example of 1 and 8 turns, within 0.1 %.
    """
    skin = surface_loss(frequency, np.pi * np.multiply(turns, diameter), np.pi * np.asarray(conductor), conductivity)
    return np.asarray(skin * (1 + np.asarray(proximity_ratio)))


def input_impedance(
    frequency: ArrayLike,
    resistance: ArrayLike,
    inductance: ArrayLike,
    capacitance: ArrayLike = 0,
    conductance: ArrayLike = 0,
) -> Complexes:
    """Z = 1 / [1/(R + jωL) + jωC + G_m] in ohms, where R = R_r + R_l and L includes the internal inductance.

    Range: An even current, so a conductor shorter than about λ/10.
    Reference: The parallel resonant circuit.
    Check: NEC-2 up to C = 0.05 λ, within 1.5 %.
    """
    omega = 2 * np.pi * np.asarray(frequency)
    branch = np.asarray(resistance) + 1j * omega * np.asarray(inductance)
    return np.asarray(1 / (1 / branch + 1j * omega * np.asarray(capacitance) + np.asarray(conductance)))


def tuning_capacitance(frequency: ArrayLike, impedance: ArrayLike) -> Floats:
    """The parallel capacitance that makes the `impedance` R + jX real: C_r = X / ω(R² + X²), in farads, for X > 0.

    With X = ωL it includes the loop's own capacitance, so the part to fit is smaller by `fourier.self_capacitance`.

    Reference: The parallel resonant circuit.
    Check: A numerical search for a real impedance, within 10⁻⁶.
    """
    return np.asarray(-np.imag(1 / np.asarray(impedance)) / (2 * np.pi * np.asarray(frequency)))


def resonant_impedance(impedance: ArrayLike, conductance: ArrayLike = 0) -> Floats:
    """The resistance across `tuning_capacitance`: R + X²/R in ohms, in parallel with a core's G_m, for any Q.

    Reference: The parallel resonant circuit.
    Check: The impedance that a numerical search finds at resonance, within 10⁻⁶.
    """
    return np.asarray(1 / (np.real(1 / np.asarray(impedance)) + np.asarray(conductance)))


def efficiency(radiation: ArrayLike, loss: ArrayLike, reactance: ArrayLike = 0, conductance: ArrayLike = 0) -> Floats:
    """R_r / (R + G_m (R² + X²)) with R = R_r + R_l, which without a core is R_r / (R_r + R_l). Mismatch is left out.

    Range: An even current.
    Reference: The balance of power in the equivalent circuit.
    Check: NEC-2 for a 1 m copper loop up to 28.5 MHz, 2.6 %.
    """
    series = np.add(radiation, loss)
    return np.asarray(np.asarray(radiation) / (series + np.asarray(conductance) * (series**2 + np.square(reactance))))
