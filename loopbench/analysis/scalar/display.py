"""What an analyser's display or export has done to a magnitude: clipping and rounding."""

import numpy as np

from loopbench.arrays import Floats, Mask
from loopbench.theory.constants import DB_PER_NEPER

_STEPS = (1.0, 0.1, 0.01, 0.001)
_ON_STEP = 1e-4  # As a share of the step, which leaves room for the conversion to |S11| and back.
_FINE_BELOW = 0.8  # |S11| at SWR 9. Displays of three digits drop a decimal place above that.


def clipped(size: Floats) -> Mask:
    """The points at the analyser's ceiling, such as SWR 10, where it writes one value for all that lie above."""
    top: Mask = size == size.max()
    return top if top.sum() > 1 else np.zeros_like(top)


def rounding(written: Floats, size: Floats) -> Floats:
    """The standard uncertainty of each `size`, if all that were `written` are round in SWR, decibels or |S11|."""
    seen = written[(written > 0) & (written < 1)]
    fine = seen[seen < _FINE_BELOW] if (seen < _FINE_BELOW).any() else seen
    scales = (
        ((1 + fine) / (1 - fine), (1 - size) ** 2 / 2),
        (DB_PER_NEPER * np.log(seen), size / DB_PER_NEPER),
        (seen, np.ones_like(size)),
    )
    for step in _STEPS if len(seen) else ():
        for values, slope in scales:
            if (np.abs(values / step - np.round(values / step)) < _ON_STEP).all():
                return np.asarray(step * slope / np.sqrt(12))
    return np.zeros_like(size)
