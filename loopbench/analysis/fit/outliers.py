"""Telling points that something else has spoilt from a stretch that the circuit misses."""

import numpy as np

from loopbench.analysis.medians import median
from loopbench.arrays import RAYLEIGH_MEDIAN, Complexes, Floats, Mask

FAR = 5.0
"""Standard deviations from the fit at which a point is suspect. Noise gets there once in 270,000 points."""

_NEAR = 3.0  # The neighbours of a suspect point are suspect from here.
_LONGEST_BURST = 12  # Points, or a fiftieth of a long sweep. A station spoils up to about 8.
_RAGGED = 0.6  # A run is ragged if one step in it is this share of its height. A smooth miss climbs more slowly.
_FEWEST_POINTS, _BLOCK = 12, 40


def inliers(residual: Complexes) -> Mask:
    """Interference is new at each point, so only short, ragged runs are left out. A smooth miss stays in, and shows."""
    distance = np.abs(residual)
    sigma = median(distance) / RAYLEIGH_MEDIAN + 2e-7
    kept = np.ones(len(residual), dtype=bool)
    if len(residual) < _FEWEST_POINTS or distance.max() < FAR * sigma:
        return kept
    local = np.maximum(sigma, _local_noise(distance))
    steps = np.abs(np.diff(residual))
    longest = max(_LONGEST_BURST, len(residual) // 50)
    for start, stop in runs(distance > _NEAR * local):
        height = distance[start:stop].max()
        ragged = steps[max(start - 1, 0) : stop] > _RAGGED * height
        if height > FAR * local[start] and ragged.sum() >= min(len(ragged), 2):
            # A glitch can sit on a smooth miss, which is long and has few ragged steps.
            burst = stop - start <= longest or ragged.mean() > 1 / 4
            kept[start:stop] = False if burst else distance[start:stop] < height / 2
    return kept


def _local_noise(distance: Floats) -> Floats:
    """Jitter in frequency is noise that gathers where the curve moves fast. Most of a block may be spoilt, though."""
    blocks = np.array_split(distance, max(len(distance) // _BLOCK, 1))
    middles = np.cumsum([len(block) for block in blocks]) - len(blocks[0]) / 2
    lowest_third = [np.partition(block, len(block) // 3)[len(block) // 3] for block in blocks]
    return np.asarray(np.interp(np.arange(len(distance)), middles, lowest_third) / np.sqrt(2 * np.log(1.5)))


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Where each run of True starts and stops."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
