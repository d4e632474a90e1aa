"""What a correction is worked out from: measured traces and definitions, at any frequency and with their errors.

Between its points, a trace has its delay taken out and a polynomial drawn through six nearby points, so a calibration
is solved at each of a sweep's own frequencies. That holds while the phase turns by less than a sixth of a cycle in a
step. A turn of almost exactly a whole cycle cannot be told from none.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from loopbench.arrays import RAYLEIGH_MEDIAN, Complexes, Floats, evenly_picked, roughness

_NODES = 6  # The points through which each polynomial is drawn.
_NODES_APART = 0.6  # Nodes closer than this share of a step would magnify the noise.
_NOISE_BLOCKS = 8
_OVERHANG = 0.01  # Analysers round their grids, so this share of a step beyond either end still counts as covered.
_ON_GRID = 1e-3  # A frequency within this share of a step from a grid point is taken to be on it.
# A delay is first found from the grid's fine steps: those near this quantile, to within this share of it.
_FINE_SHARE, _FINE_SPREAD = 0.2, 0.1
_MOST_LEAD = 0.15  # A phase that rises by less than this share of a cycle in a step is a small negative delay.
_MOST_JUDGED = 20_000  # So many points show the noise to half a per cent.


class Input(Protocol):
    def at(self, f: Floats) -> Complexes: ...

    def errors(self, f: Floats) -> Complexes:
        """Independent one-sigma changes, one a row."""


def any_phase(f: Floats, u: float | Floats | Complexes) -> Complexes:
    """An error of unknown phase, whose real and imaginary parts each have the standard uncertainty `u`."""
    return np.asarray(np.array([[1], [1j]]) * np.broadcast_to(u, f.shape))


@dataclass(frozen=True)
class Defined:
    """A function of frequency, with an error of unknown phase."""

    value: complex | Callable[[Floats], Complexes]
    u: float = 0.0

    def at(self, f: Floats) -> Complexes:
        return self.value(f) if callable(self.value) else np.full(len(f), self.value, dtype=complex)

    def errors(self, f: Floats) -> Complexes:
        return any_phase(f, self.u)[: 2 * bool(self.u)]


class Phase(NamedTuple):
    """The straight line through a trace's phase: `offset` − 2πf·`delay`."""

    delay: float
    offset: float

    def at(self, f: Floats) -> Floats:
        return self.offset - 2 * np.pi * self.delay * f


def find_phase(f: Floats, s: Complexes) -> Phase:
    """A grid cannot tell delays apart that differ by one over its step. This takes the least that is not negative."""
    steps, turns = np.diff(f), np.angle(s[1:] * s[:-1].conj())
    fine = np.abs(np.log(steps / np.quantile(steps, _FINE_SHARE, method="lower"))) < _FINE_SPREAD
    cycles = np.angle(np.sum(np.exp(1j * turns[fine]))) / (2 * np.pi)
    delay = ((_MOST_LEAD - cycles) % 1 - _MOST_LEAD) / np.mean(steps[fine])
    rest = np.unwrap(np.angle(s * np.exp(2j * np.pi * delay * f)))
    offset, slope = np.polynomial.polynomial.polyfit((f - f[0]) / (f[-1] - f[0]), rest, 1)
    extra = -slope / (2 * np.pi * (f[-1] - f[0]))
    return Phase(float(delay + extra), float(np.angle(np.exp(1j * (offset + 2 * np.pi * extra * f[0])))))


def _typical_roughness(f: Floats, s: Complexes, delay: float) -> float:
    """The median, with the delay taken out. A long trace is judged at some of its points, each with its neighbours."""
    side = min(3, (len(f) - 1) // 2)
    if not side:
        return 0.0
    if len(f) - 2 * side > _MOST_JUDGED:
        index = np.arange(2 * side + 1)[:, None] + evenly_picked(len(f) - 2 * side, _MOST_JUDGED)
        f, s = f[index], s[index]  # Each column is a short trace of its own.
    return float(np.median(roughness(f, s * np.exp(2j * np.pi * delay * f), side)))


class Measured:
    """A smooth trace known on a grid. It is interpolated by local polynomials, after its delay is taken out.

    `delay` is that of the path, and by default the trace's own. A trace may hold echoes from either end of the path,
    so whichever of none, half or all of the delay leaves it smoothest is the one taken out. `u` is a further error.
    """

    def __init__(self, f: Floats, s: Complexes, delay: float | None = None, u: float = 0.0) -> None:
        self.f, self.u, self._s = f, u, s
        self.path_delay = find_phase(f, s).delay if delay is None else delay
        rough = {each: _typical_roughness(f, s, each) for each in (self.path_delay, self.path_delay / 2, 0.0)}
        self.delay = min(rough, key=rough.__getitem__)
        self.noise = rough[self.delay] / RAYLEIGH_MEDIAN

    @cached_property
    def _unwound(self) -> Complexes:
        return np.asarray(self._s * np.exp(2j * np.pi * self.delay * self.f))

    def covers(self, f: Floats) -> NDArray[np.bool_]:
        low, high = _OVERHANG * (self.f[1] - self.f[0]), _OVERHANG * (self.f[-1] - self.f[-2])
        return np.asarray((f >= self.f[0] - low) & (f <= self.f[-1] + high))

    def at(self, f: Floats, nodes: int = _NODES) -> Complexes:
        start = int(np.searchsorted(self.f, f[0])) if len(f) else 0
        if np.array_equal(f, self.f[start : start + len(f)]):
            return self._s[start : start + len(f)].astype(complex)
        index, weight = self._weights(f, nodes)
        return np.asarray(np.sum(weight * self._unwound[index], axis=0))

    def doubt(self, f: Floats) -> Complexes:
        """The error of interpolation, taken as the change that a lower order makes."""
        return self.at(f) - self.at(f, max(min(_NODES, len(self.f)) - 2, 1))

    def turns(self, f: Floats) -> Floats:
        """How far the path's phase turns over the step that each frequency lies in. Zero on a grid point."""
        left = self._interval(f)
        step = self.f[left + 1] - self.f[left]
        between = np.minimum(f - self.f[left], self.f[left + 1] - f) > _ON_GRID * step
        return np.asarray(abs(self.path_delay) * step * between)

    def errors(self, f: Floats) -> Complexes:
        index, weight = self._weights(f, _NODES)
        # Each grid point has its own noise. Where many take part, those of a block share the noise of their mean.
        used, place = np.unique(index, return_inverse=True)
        block = np.arange(len(used)) * min(_NOISE_BLOCKS, len(used)) // len(used)
        blocks = block[place.reshape(index.shape)]
        noise = np.array(
            [np.sum(weight * (blocks == k), axis=0) / np.sqrt(n) for k, n in enumerate(np.bincount(block))]
        )
        return np.concatenate([self.noise * noise, 1j * self.noise * noise, [self.doubt(f)], any_phase(f, self.u)])

    def _interval(self, f: Floats) -> NDArray[np.intp]:
        return np.asarray(np.clip(np.searchsorted(self.f, f) - 1, 0, len(self.f) - 2))

    def _weights(self, f: Floats, count: int) -> tuple[NDArray[np.intp], Complexes]:
        """The grid points from which each frequency is interpolated, and Lagrange's weights for them."""
        grid, last = self.f, len(self.f) - 1
        low = self._interval(f)
        high = low + 1
        apart = _NODES_APART * (grid[high] - grid[low])
        nodes, valid = [low, high][:count], [np.ones(len(f), dtype=bool)] * min(count, 2)
        for k in range(count - 2):
            below = np.searchsorted(grid, grid[low] - apart, side="right") - 1
            above = np.searchsorted(grid, grid[high] + apart)
            down = (below >= 0) & ((above > last) | (k % 2 == 0))
            up = ~down & (above <= last)
            low, high = np.where(down, below, low), np.where(up, above, high)
            nodes.append(np.where(down, low, high))
            valid.append(down | up)
        index, x = np.array(nodes), grid[np.array(nodes)]
        weight = np.array(valid, dtype=float)
        for k, m in ((k, m) for k in range(count) for m in range(count) if m != k):
            both = valid[k] & valid[m]
            weight[k] *= np.where(both, (f - x[m]) / np.where(both, x[k] - x[m], 1.0), 1.0)
        return index, weight * np.exp(-2j * np.pi * self.delay * f)
