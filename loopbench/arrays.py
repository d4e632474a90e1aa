"""The array types that the package passes around, and what several layers do with them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Mask = NDArray[np.bool_]

RAYLEIGH_MEDIAN = 1.1774
"""The median size of complex noise, over the standard deviation of its real part."""


def roughness(f: Floats, s: Complexes, side: int = 2) -> Floats:
    """How far each point lies from the polynomial through `side` neighbours on each side, in units of white noise."""
    count = len(f) - 2 * side
    x, y = ([values[k : k + count] for k in range(2 * side + 1)] for values in (f, s))
    others = [k for k in range(2 * side + 1) if k != side]
    error, gain = y[side], np.ones_like(x[side], dtype=float)
    for k in others:
        weight = np.prod([(x[side] - x[m]) / (x[k] - x[m]) for m in others if m != k], axis=0)
        error, gain = error - weight * y[k], gain + weight**2
    return np.asarray(np.abs(error) / np.sqrt(gain))


def evenly_picked(length: int, count: int) -> NDArray[np.intp]:
    """At most `count` indices, spread evenly from the first to the last."""
    return np.linspace(0, length - 1, min(count, length)).round().astype(np.intp)
