"""How a device's impedance shows in S11 or S21."""

from dataclasses import dataclass

import numpy as np

from loopbench.arrays import Complexes, Floats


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
        if self is REFLECTION:
            terms = np.array([np.ones_like(s), s, s * s]) / np.sqrt(3)
        elif self is PROBES:
            terms = np.array([s, s * s]) / np.sqrt(2)
        else:
            terms = np.array([np.full_like(s, 0.01), s, s * (1 - s)]) / np.sqrt(2)
        span = frequency[-1] - frequency[0]
        width = span / frequency[-1]
        drift = width * np.cos(np.pi * (frequency - frequency[0]) / span) / np.sqrt(2)
        modes = np.concatenate([terms * np.sqrt(1 - width**2 / 4), terms * drift])
        return np.concatenate([modes, 1j * modes])


REFLECTION = Connection("reflection", 0.0, 1.0, 1.0)
SERIES_THROUGH = Connection("series-through", 0.5, -0.5, 2.0)
SHUNT_THROUGH = Connection("shunt-through", 0.5, 0.5, 0.5)
PROBES = Connection("probes", 0.0, 1.0, 1.0)

BY_NAME = {connection.name: connection for connection in (REFLECTION, SERIES_THROUGH, SHUNT_THROUGH, PROBES)}
