"""Medians that are quick on a sweep's few points, and need no `scipy.ndimage`, which is slow to load."""

import numpy as np

from loopbench.arrays import Floats


def median(values: Floats) -> float:
    ordered = np.sort(values)
    if not len(ordered) or np.isnan(ordered[-1]):
        return np.nan
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def running_median(values: Floats, size: int, mirrored: bool = True) -> Floats:
    """The median of a few values around each one. Beyond its ends the vector is mirrored, or else stays level."""
    last, half = len(values) - 1, size // 2
    beyond = np.minimum(np.arange(1, half + 1) * mirrored, last)
    padded = np.concatenate([values[beyond[::-1]], values, values[last - beyond]])
    rows = [padded[k : k + len(values)] for k in range(size)]
    for turn in range(size):  # An odd-even transposition sort of all the windows at once.
        for k in range(turn % 2, size - 1, 2):
            rows[k], rows[k + 1] = np.minimum(rows[k], rows[k + 1]), np.maximum(rows[k], rows[k + 1])
    return rows[half]
