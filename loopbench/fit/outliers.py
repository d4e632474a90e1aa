"""Telling points that something else has spoilt from a stretch that the circuit misses."""

import math

import numpy as np

from loopbench.arrays import RAYLEIGH_MEDIAN, Complexes, Floats, Mask
from loopbench.fit.medians import median

FAR = 5.0
"""Standard deviations from the fit at which a point is suspect. Noise gets there once in 270,000 points."""

_NEAR = 3.0  # The neighbours of a suspect point are suspect from here.
_LONGEST_BURST = 12  # Points, or a fiftieth of a long sweep. A station spoils up to about 8.
_RAGGED = 0.6  # A run is ragged if one step in it is this share of its height. A smooth miss climbs more slowly.
_FEWEST_POINTS, _BLOCK = 12, 40
# By these shares, the median and the lowest third of |noise| are greater in the plane than along one line.
_FLAT_MEDIAN, _FLAT_THIRD = 1.177 / 0.674 - 1, 0.901 / 0.431 - 1
_SHORTEST_BURST, _SIDE = 3, 5  # The points that it takes to show random phases, and to show a quiet side.
_ALIKE = 0.8  # Points that are correlated by this much, in their line or with their neighbours, are not random.
_LAGS = (1, 2, 3)


def inliers(residual: Complexes) -> Mask:
    """Interference is new at each point, so only short, ragged runs are left out. A smooth miss stays in, and shows."""
    distance = np.abs(residual)
    sigma = median(distance) / RAYLEIGH_MEDIAN + 2e-7
    kept = np.ones(len(residual), dtype=bool)
    if len(residual) < _FEWEST_POINTS or distance.max() < FAR * sigma:
        return kept
    # Noise that lies along one line, as jitter in phase or frequency does, strays further than its median suggests.
    flat = _flatness(residual)
    local = np.maximum(sigma * (1 + flat * _FLAT_MEDIAN), _local_noise(distance) * (1 + flat * _FLAT_THIRD))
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


def _flatness(residual: Complexes) -> float:
    """1 − (minor axis / major axis) of the noise, or 0 where chance could make it seem so. Only its angles count.

    Between near points, the mean cosine of twice the angle is ((major − minor) / (major + minor))², however the axis
    turns along the sweep. A smooth miss raises that too, but it also raises the mean cosine of the angle itself.
    """
    way = residual / (np.abs(residual) + 1e-300)
    cosines = np.concatenate([(way[lag:] * way[:-lag].conj()).real for lag in _LAGS])
    alike = float(np.mean(2 * cosines**2 - 1) - abs(np.mean(cosines)))
    # The cosine of a random angle has a variance of 1/2.
    root = math.sqrt(alike) if alike > 2.5 * math.sqrt(0.5 / len(cosines)) else 0.0
    return 2 * root / (1 + root)


def _local_noise(distance: Floats) -> Floats:
    """Jitter in frequency is noise that gathers where the curve moves fast. Most of a block may be spoilt, though."""
    blocks = np.array_split(distance, max(len(distance) // _BLOCK, 1))
    middles = np.cumsum([len(block) for block in blocks]) - len(blocks[0]) / 2
    lowest_third = [np.partition(block, len(block) // 3)[len(block) // 3] for block in blocks]
    return np.asarray(np.interp(np.arange(len(distance)), middles, lowest_third) / np.sqrt(2 * np.log(1.5)))


def like_a_station(residual: Complexes, kept: Mask) -> bool:
    """Whether some run of points that were left out shows a signal from outside.

    That beats with the analyser at a new phase in each point, and the points on both sides of it are as quiet as the
    rest. A glitch or jitter keeps to one line, and a noisy end of the sweep has no quiet side.
    """
    distance = np.abs(residual)
    quiet = _NEAR / 2 * median(distance[kept])
    for start, stop in runs(~kept):
        run, sides = (
            residual[start:stop],
            (distance[:start][kept[:start]][-_SIDE:], distance[stop:][kept[stop:]][:_SIDE]),
        )
        if len(run) >= _SHORTEST_BURST and all(len(side) == _SIDE and median(side) < quiet for side in sides):
            power = float(np.vdot(run, run).real)
            if (
                max(abs(np.sum(run * run)), np.vdot(run[:-1], run[1:]).real * len(run) / (len(run) - 1))
                < _ALIKE * power
            ):
                return True
    return False


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Where each run of True starts and stops."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
