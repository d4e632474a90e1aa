"""The array types that the package passes around, and what several layers do with them."""

import math
from functools import reduce
from operator import mul

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Mask = NDArray[np.bool_]

RAYLEIGH_MEDIAN = 1.1774
"""The median size of complex noise, over the standard deviation of its real part."""


def rms(values: Complexes) -> float:
    """The root of the mean squared size."""
    return math.sqrt(np.vdot(values, values).real / values.size)


def roughness(f: Floats, s: Complexes, side: int = 2) -> Floats:
    """How far each point lies from the polynomial through `side` neighbours on each side, in units of white noise."""
    count, window = len(f) - 2 * side, range(2 * side + 1)
    gaps = {apart: np.asarray(f[apart:] - f[:-apart], dtype=float) for apart in window[1:]}
    # This is the highest divided difference of each window, over the size that it has for noise.
    error, gain = np.asarray(s, dtype=complex), np.zeros(f[:count].shape)
    for gap in gaps.values():
        error = (error[1:] - error[:-1]) * (1 / gap)
    for k in window:
        product = reduce(mul, [gaps[abs(k - m)][min(k, m) : min(k, m) + count] for m in window if m != k])
        gain += 1 / (product * product)
    return np.asarray(np.abs(error) / np.sqrt(gain))


def running_median(values: Floats, size: int, mirrored: bool = True) -> Floats:
    """The median of an odd number of values around each one. Beyond its ends the vector is mirrored, or stays level."""
    side, last = size // 2, len(values) - 1
    places = np.arange(-side, last + side + 1)
    if mirrored and last:
        places = last - np.abs(last - places % (2 * last))
    return np.sort(sliding_window_view(values.take(places, mode="clip"), size), axis=1)[:, side]


def even_runs(length: int, count: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each of `count` runs of nearly equal size starts, and its size."""
    edges = np.arange(0, length * count + 1, length) // count
    return edges[:-1], edges[1:] - edges[:-1]


def evenly_picked(length: int, count: int) -> NDArray[np.intp]:
    """At most `count` indices, spread evenly from the first to the last."""
    return np.linspace(0, length - 1, min(count, length)).round().astype(np.intp)
