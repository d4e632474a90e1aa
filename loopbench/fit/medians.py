"""Medians of short vectors. `numpy.median` spends most of its time on its options, and a fit takes a dozen."""

import math

import numpy as np

from loopbench.arrays import Floats


def median(values: Floats) -> float:
    """As `numpy.median` gives it."""
    ordered, count = np.sort(values), len(values)
    if not count or math.isnan(ordered[-1]):
        return math.nan
    return (float(ordered[(count - 1) // 2]) + float(ordered[count // 2])) / 2


def median_of_three(values: Floats) -> Floats:
    """The median of each value and its two neighbours. The ends stay as they are."""
    before, after, medians = values[:-2], values[2:], values.copy()
    medians[1:-1] = np.minimum(np.maximum(values[1:-1], np.minimum(before, after)), np.maximum(before, after))
    return medians
