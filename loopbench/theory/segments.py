"""The current and the charge on a conductor of any shape, from which its fields follow.

The properties are definitions and plain geometry. They are checked through `near_field` and `ground`.
"""

from dataclasses import dataclass

import numpy as np

from loopbench.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Currents:
    """Straight segments from `starts` to `ends`, with a row (x, y, z) for each, in metres from the loop's centre.

    The loop's axis is y, and its gap is at +z, where the current runs towards +x. `current` is each segment's mean in
    amperes and `charge` its total in coulombs, while `voltage` lies across the gap. All three are RMS.
    """

    frequency: float
    starts: Floats
    ends: Floats
    current: Complexes
    charge: Complexes
    voltage: float

    @property
    def middles(self) -> Floats:
        """The middle of each segment, as a row (x, y, z)."""
        return (self.starts + self.ends) / 2

    @property
    def lengths(self) -> Floats:
        """The length of each segment, in metres."""
        return np.asarray(np.linalg.norm(self.ends - self.starts, axis=1))

    @property
    def elements(self) -> Complexes:
        """I dl for each segment, in ampere metres."""
        return np.asarray(self.current[:, None] * (self.ends - self.starts))

    def distance(self, point: Floats) -> float:
        """From `point` to the nearest place on the conductor's centre line."""
        steps = self.ends - self.starts
        along = np.clip(np.sum((point - self.starts) * steps, axis=1) / self.lengths**2, 0, 1)
        return float(np.linalg.norm(self.starts + along[:, None] * steps - point, axis=1).min())
