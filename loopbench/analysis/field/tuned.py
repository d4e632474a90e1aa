"""A loop that resonates in the known field, although no capacitor was described.

Into a high impedance the response is the open-circuit voltage over |1 − u² + ju/Q|, with u = f / f_0. That shows only
the product of L and C, so it never measures the inductance. Its skirts still give the effective area.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from GTC import uncertainty, value

from loopbench.analysis.field.area import AreaFit, Circuit, Mode, fit_response
from loopbench.analysis.volts.levels import fit_levels
from loopbench.arrays import Floats
from loopbench.errors import InputError
from loopbench.formats.magnitudes import Levels
from loopbench.results.result import Quantity
from loopbench.results.uncertain import DISAGREE, Uncertain, quantity, source

_SHOWN = 0.1  # A resonance shows if it leaves less than this share of the response's variance.
_LEAST_BEND = 0.02  # Nepers RMS. A flatter response shows none.
_WIDE = 0.5  # The spread, as a share, that leaves the capacitance and the loss to the fit.


class Resonance(NamedTuple):
    """Rough values, from which a fit can start."""

    frequency: float
    q: float


def resonance_in(f: Floats, log: Floats, circuit: Circuit, known: Uncertain | None) -> Resonance | None:
    """A resonance that the `known` inductance cannot have with only its own and the load's capacitance.

    With no inductance to judge by, it must lie among the readings or below them.
    """
    area = log - np.log(f)
    if len(f) < 4 or area.std() < _LEAST_BEND:
        return None
    between = np.interp(np.linspace(-2, 2, 41) + area.argmax(), np.arange(len(f)), f)
    centres, qs = np.r_[np.geomspace(f[0] / 5, 5 * f[-1], 300), between], np.geomspace(2, 1000, 19)
    rows = np.unique(np.linspace(0, len(f) - 1, 200).astype(int))
    u = f[rows] / centres[:, None, None]
    left = np.var(area[rows] + np.log(np.hypot(1 - u**2, u / qs[:, None])), axis=2)
    at, sharp = np.unravel_index(left.argmin(), left.shape)
    found = Resonance(float(centres[at]), float(qs[sharp]))
    if left.min() > _SHOWN * area[rows].var():
        return None
    if known is None:
        return found if found.frequency < f[-1] else None
    excess = 1 / ((2 * math.pi * found.frequency) ** 2 * known) - circuit.capacitance
    return found if value(excess) > DISAGREE * uncertainty(excess) + value(circuit.capacitance) / 2 else None


def fit_tuned(f: Floats, log: Floats, noise: Floats, modes: list[Mode], circuit: Circuit, found: Resonance) -> AreaFit:
    """The area, with the capacitance and the loss free. The inductance is a stand-in that the load cannot damp."""
    omega = 2 * math.pi * found.frequency
    reactance = value(circuit.load) / (100 * found.q)
    resistance = reactance / found.q * (1 + source(10 * _WIDE, "loop's resistance"))
    capacitance = (1 + source(_WIDE, "capacitance")) / (omega * reactance)
    free = Circuit(found.frequency, resistance, 0.0, capacitance, circuit.load)
    return fit_response(f, log, noise, modes, free, reactance / omega)


def peak_of(f: Floats, log: Floats, known: Uncertain | None) -> dict[str, Quantity]:
    """The resonance, its loaded Q and the capacitance that tunes `known`, if the readings trace the peak."""
    distinct, rows = np.unique(f, return_index=True)
    with suppress(InputError):
        found = fit_levels(Levels("", distinct, np.exp(log - log.max())[rows] / distinct))
        if found.form == "peak":
            seen = {"f_0": quantity(found.frequency, "Hz", "measured"), "Q_L": quantity(found.q, "", "measured")}
            if known is not None:
                seen["C_r"] = quantity(1 / ((2 * math.pi * found.frequency) ** 2 * known), "F", "mixed")
            return seen
    return {}
