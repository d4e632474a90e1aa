"""An analyser's error terms in closed form, for all points at once. scikit-rf solves a point at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Complexes
from loopbench.correction.steps import two_port

_SINGULAR = 1e-15  # A determinant below this share of its terms is only rounding.


class Port(NamedTuple):
    """The three terms that act on a reflection."""

    directivity: Complexes
    match: Complexes
    tracking: Complexes

    def corrected(self, raw: Complexes) -> Complexes:
        rest = raw - self.directivity
        return rest / (self.tracking + self.match * rest)


class Direction(NamedTuple):
    """The terms with one port driven: its own, the match of the other, and the tracking between them."""

    port: Port
    load: Complexes
    tracking: Complexes


def solve_port(raw: Sequence[Complexes], true: Sequence[Complexes]) -> Port:
    """From three standards, each of which reads m = directivity + match·g·m + c·g. Alike ones give NaN."""
    (m0, m1, m2), (g0, g1, g2) = raw, true
    a1, a2, b1, b2 = g1 * m1 - g0 * m0, g2 * m2 - g0 * m0, g1 - g0, g2 - g0
    determinant = a1 * b2 - a2 * b1
    determinant = np.where(abs(determinant) > _SINGULAR * (abs(a1 * b2) + abs(a2 * b1)), determinant, np.nan)
    match = ((m1 - m0) * b2 - (m2 - m0) * b1) / determinant
    c = (a1 * (m2 - m0) - a2 * (m1 - m0)) / determinant
    directivity = m0 - g0 * (match * m0 + c)
    return Port(directivity, match, c + directivity * match)


def solve_direction(port: Port, reflected: Complexes, passed: Complexes, thru: Complexes) -> Direction:
    """From the raw sweep of a thru, less any leakage. `thru` is its true S, with port 1 at the driven end."""
    (s11, s12), (s21, s22) = np.moveaxis(thru, 0, -1)
    seen = port.corrected(reflected)
    load = (seen - s11) / (s12 * s21 + s22 * (seen - s11))
    return Direction(port, load, passed / s21 * (1 - port.match * seen) * (1 - s22 * load))


def correct_both_ways(forward: Direction, reverse: Direction, raw: Complexes) -> Complexes:
    """The twelve-term correction of a sweep from which the leakage has been taken."""
    n11 = (raw[:, 0, 0] - forward.port.directivity) / forward.port.tracking
    n22 = (raw[:, 1, 1] - reverse.port.directivity) / reverse.port.tracking
    n21, n12 = raw[:, 1, 0] / forward.tracking, raw[:, 0, 1] / reverse.tracking
    near, far, trip = 1 + n11 * forward.port.match, 1 + n22 * reverse.port.match, n21 * n12
    s = two_port(
        n11 * far - forward.load * trip,
        n21 * (far - n22 * forward.load),
        n12 * (near - n11 * reverse.load),
        n22 * near - reverse.load * trip,
    )
    return np.asarray(s / (near * far - trip * forward.load * reverse.load)[:, None, None])


def correct_forward(forward: Direction, raw: Complexes, s22: Complexes) -> Complexes:
    """A reciprocal device with a given S22. S12 and S22 come back as copies, which marks them as not measured."""
    seen = forward.port.corrected(raw[:, 0, 0])
    passed = raw[:, 1, 0] / forward.tracking * (1 - forward.port.match * seen)
    s21 = passed * (1 - forward.load * s22)
    s11 = seen - passed * s21 * forward.load
    return two_port(s11, s21, s21, s11)
