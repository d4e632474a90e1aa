"""How a device's impedance shows in S11 or S21."""

from dataclasses import dataclass

import numpy as np

from loopbench.arrays import Complexes, Floats

_PHASE_SHARE = 0.1  # An estimate, in radians for each unit of relative error in the gain.
_MOST_RANGES = 3.0  # In nepers below the largest reading. The error stays within its limits however many ranges follow.


@dataclass(frozen=True)
class Connection:
    """One way of wiring a device to the analyser.

    Each measures S = offset + gain·Γ, where Γ is the device's reflection against `load`·z0, the resistance that the
    analyser presents to it. So one circuit model serves them all, and noise stays uniform.
    """

    name: str
    offset: float
    gain: float
    load: float

    def measured(self, reflection: Complexes) -> Complexes:
        return reflection if self.gain == 1 else self.offset + self.gain * reflection

    def reflection(self, measured: Complexes) -> Complexes:
        return measured if self.gain == 1 else (measured - self.offset) / self.gain

    def impedance(self, measured: Complexes, z0: float) -> Complexes:
        gap = np.asarray(1 - self.reflection(measured))
        gap[gap == 0] = 1e-12
        return np.asarray(2 * self.load * z0 / gap - self.load * z0)

    def error_modes(self, frequency: Floats, measured: Complexes) -> Complexes:
        """Independent changes in S, one a row, that together stand for a unit of the analyser's residual error.

        Directivity (or leakage), tracking and port match are each unknown in size and phase. They drift across the
        sweep in proportion to its relative width.
        """
        s = measured
        if self is DIVIDER:
            return _range_errors(s)
        modes = np.empty((2, 2, 2 if self is PROBES else 3, len(s)), dtype=complex)
        terms = modes[0, 0]
        if self is PROBES:
            terms[0], terms[1] = s, s * s
        else:
            terms[0], terms[1], terms[2] = (1, s, s * s) if self is REFLECTION else (0.01, s, s * (1 - s))
        span, share = frequency[-1] - frequency[0], (3 if self is REFLECTION else 2) ** -0.5
        width = span / frequency[-1]
        modes[0, 1] = terms * (np.cos((frequency - frequency[0]) * (np.pi / span)) * (share * width / 2**0.5))
        terms *= share * (1 - width**2 / 4) ** 0.5
        np.multiply(modes[0], 1j, out=modes[1])
        return modes.reshape(-1, len(s))


def _range_errors(gain: Complexes) -> Complexes:
    """An oscilloscope's errors are shares of its reading, and change with the range. The phase changes far less."""
    size = np.abs(gain) + 1e-12
    level = gain * np.maximum(np.log(size / size.max()), -_MOST_RANGES) / 2
    return np.array([gain, level, 1j * _PHASE_SHARE * gain, 1j * _PHASE_SHARE * level])


REFLECTION = Connection("reflection", 0.0, 1.0, 1.0)
SERIES_THROUGH = Connection("series-through", 0.5, -0.5, 2.0)
SHUNT_THROUGH = Connection("shunt-through", 0.5, 0.5, 0.5)
PROBES = Connection("probes", 0.0, 1.0, 1.0)
DIVIDER = Connection("divider", 0.5, 0.5, 1.0)
"""The gain of a sense resistor and the device, where z0 is the resistor."""

BY_NAME = {each.name: each for each in (REFLECTION, SERIES_THROUGH, SHUNT_THROUGH, PROBES, DIVIDER)}
