"""Finding the resonances in a trace, with no circuit in mind and no starting values."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.fit.connections import PROBES, REFLECTION, Connection
from loopbench.fit.medians import median_of_three
from loopbench.fit.trace import Trace

MOST_RESONANCES = 12
FINE_TURNS = np.geomspace(1e-4, 0.02, 9) * np.array([[-1], [1]])
_COARSE_TURN = 0.04
_WIDEST_CIRCLE = 2.6  # The chart is 2 across. The rest allows for a rough or an uncalibrated trace.
_DEEP = 0.2  # In |S|. So deep a dip is a resonance, even if no one pole follows it.
_STANDS_OUT = 7.0  # The noise's standard deviations by which a dip must stand out. Noise alone spans less.
# The least dip in |S|, since a cable ripples by as much. Between probes, the least peak as a share of the highest.
_SHALLOWEST, _SHALLOWEST_PEAK = 0.005, 0.05
_FAINTEST = 0.002  # Of the largest |S|. An analyser's own error draws such circles.
# A pole with no dip must explain this many standard deviations of the noise, and be this many times its own residual.
_SIGNIFICANT, _CLEAN = 15.0, 6.0
_SETTLED = 1.7  # The ratio within which a pole's width must agree with the width that it was looked for at.
# A dip is taken for a cable's ripple if its circle is smaller than the first, and width × delay exceeds the second.
_RIPPLE_CIRCLE, _RIPPLE_WIDTH = 0.4, 0.2
# A dip beside a stronger one counts if its pole fits to this share of its circle, and it is this deep in |S|.
_SECOND_MISS, _SECOND_DEPTH = 0.1, 0.03
LOWEST_Q = 1.5
"""Anything broader is the slope of a lossy coil, not a resonance."""


@dataclass(frozen=True)
class Pole:
    """A resonance as S = (detuned + circle/(1 + 2jQ(f/f_L − 1)))·exp(−2πj·delay·(f − f_L)).

    `error` is the rms distance of the trace from that curve.
    """

    frequency: float
    q: float
    detuned: complex
    circle: complex
    delay: float
    error: float

    @property
    def width(self) -> float:
        return self.frequency / self.q

    def strength(self, connection: Connection) -> float:
        """By reflection, the share of the power that the resonance takes; otherwise the size of its circle."""
        return 1 - abs(1 + self.circle / self.detuned) ** 2 if connection is REFLECTION else abs(self.circle)

    def coupling(self, connection: Connection) -> float:
        """Roughly β, from the circle's diameter, which is 2β/(1 + β) of the detuned reflection."""
        diameter = min(abs(self.circle / (self.detuned if connection is REFLECTION else connection.gain)), 1.99)
        return diameter / (2 - diameter)

    def factor(self, f: Floats) -> Complexes:
        """What this resonance multiplies the trace by."""
        return np.asarray(1 + self.circle / self.detuned / (1 + 2j * (f - self.frequency) / self.width))

    def tail(self, f: Floats) -> Complexes:
        """What this resonance adds to the trace."""
        turn = np.exp(-2j * np.pi * self.delay * (f - self.frequency))
        return np.asarray(turn * self.circle / (1 + 2j * (f - self.frequency) / self.width))


def find_poles(trace: Trace) -> list[Pole]:
    """Every resonance that shows in the magnitude, which no cable delay disturbs. The strongest comes first."""
    clean = trace[~trace.spikes]
    level = median_of_three(np.abs(clean.s))
    floor = _SHALLOWEST_PEAK * float(level.max()) if trace.connection is PROBES else _SHALLOWEST
    turns = _turning_points(level, max(_STANDS_OUT * trace.noise, floor))
    features = []
    for before, at, after in zip(turns, turns[1:], turns[2:], strict=False):
        dip = level[at] < level[before]
        if trace.connection is not (PROBES if dip else REFLECTION):
            base = min(level[before], level[after], key=lambda side: abs(side - level[at]))
            features.append((abs(base - level[at]), before, at, after, base))

    poles: list[Pole] = []
    for depth, before, at, after, base in sorted(features, reverse=True)[:MOST_RESONANCES]:
        outside = np.abs(level[before : after + 1] ** 2 - level[at] ** 2) >= abs(base**2 - level[at] ** 2) / 2
        left = clean.f[at - int(np.argmax(outside[at - before :: -1]))]
        right = clean.f[at + int(np.argmax(outside[at - before :]))]
        around = clean
        for other in poles:
            edge = (other.frequency + clean.f[at]) / 2
            low, high = (edge, np.inf) if edge < clean.f[at] else (0, edge)
            around = around.between(low, high, at_least=8)
        if any(abs(other.frequency - clean.f[at]) < other.width / 2 for other in poles):
            continue
        pole = pole_near(around, float(left + right) / 2, float(right - left))
        if pole is None and not poles and depth > _DEEP and right > left:
            # Overlapping resonances can make a dip that no one pole follows. The dip itself then has to serve.
            centre, detuned = float(left + right) / 2, complex(clean.s[before] + clean.s[after]) / 2
            pole = Pole(centre, centre / (right - left), detuned, complex(clean.s[at]) - detuned, 0.0, float(depth))
        if pole and _is_new_resonance(pole, poles, float(depth), trace):
            poles.append(pole)
    if trace.divider:  # Any coil's gain has a broad hump, between the resistor and the probe's capacitance.
        poles = [pole for pole in poles if pole.q > LOWEST_Q and not any(_blurs(pole, other) for other in poles)]
    return sorted(poles, key=lambda pole: -pole.strength(trace.connection))


def _blurs(broad: Pole, sharp: Pole) -> bool:
    """A link-fed loop has a peak and a notch in its gain. One of them can give a poor, broad copy of its pole."""
    near = abs(broad.frequency - sharp.frequency) < broad.width + sharp.width
    return near and broad.width > sharp.width and broad.error > _CLEAN * sharp.error


def fastest_pole(trace: Trace) -> Pole | None:
    """The resonance where the trace moves fastest: one at the edge, or coupled too tightly or loosely to dip."""
    clean = trace[~trace.spikes]
    found = []
    for count in (24, 256):
        coarse = clean.averaged(count)
        speed = median_of_three(np.abs(np.diff(coarse.unwound)) / np.diff(coarse.f))
        at = int(np.argmax(speed))
        slow = np.flatnonzero(speed < speed[at] / 2)
        low, high = slow[slow < at].max(initial=-1) + 1, slow[slow > at].min(initial=len(speed))
        pole = pole_near(clean, float(coarse.f[at] + coarse.f[at + 1]) / 2, float(coarse.f[high] - coarse.f[low]))
        if pole is None or not trace.f[0] - 3 * pole.width < pole.frequency < trace.f[-1] + 3 * pole.width:
            continue
        swing = np.std(pole.factor(trace.f)) * abs(pole.detuned) * np.sqrt(len(trace))
        if swing > _SIGNIFICANT * trace.noise and abs(pole.circle) > max(_CLEAN * pole.error, _FAINTEST * trace.peak):
            found.append(pole)
    return min(found, key=lambda pole: pole.error / abs(pole.circle), default=None)


def pole_near(trace: Trace, centre: float, width: float) -> Pole | None:
    """The pole of a resonance that is roughly at `centre` and roughly `width` wide."""
    pole = None
    for _ in range(3):
        better = next(candidate_poles(trace, centre, width), None)
        if better is None:
            break
        pole = better
        if 1 / _SETTLED < pole.width / width < _SETTLED and abs(pole.frequency - centre) < width / 2:
            break
        centre, width = pole.frequency, pole.width
    return pole if pole and pole.q > LOWEST_Q else None


def candidate_poles(trace: Trace, centre: float, width: float) -> Iterator[Pole]:
    """The poles that fit around `centre`, best first, one for each delay that does better than its neighbours.

    For a known delay the curve is a bilinear map, S(1 + c·x) = a + b·x, which is linear in a, b and c. So this solves
    it for every plausible delay at once. On a short arc, an over- and an under-coupled reading can both survive.
    """
    reach = min(3 * width, centre / 2)
    local = trace.between(centre - reach, centre + reach, at_least=10).averaged(64)
    x, turns = (local.f - centre) / (width / 2), local.turns
    if not np.isfinite(turns):
        return
    # A faint resonance adds almost nothing to the phase, and shows only if the delay is nearly exact.
    coarse = np.arange(max(turns - 1.3, -0.12), max(turns, 0) + 1.3, _COARSE_TURN)
    fine, span = turns + FINE_TURNS.ravel(), local.f[-1] - local.f[0]
    # The coarse delays are evenly spaced, so each turns the trace on from the one before.
    angle, steps = (1j * np.pi * width / span) * x, np.empty((len(coarse), len(x)), dtype=complex)
    steps[0], steps[1:] = np.exp(coarse[0] * angle) * local.s, np.exp(_COARSE_TURN * angle)
    order = (delays := np.concatenate([coarse, fine]) / span).argsort()
    delays, s = delays[order], np.concatenate([steps.cumprod(axis=0), np.exp(fine[:, None] * angle) * local.s])[order]

    # Least squares with these weights, in which 1 and `apart` are orthogonal. Only the projections depend on the delay.
    weight = 1 / (1 + x * x)
    middle = weight.dot(x) / weight.sum()
    apart, power = x - middle, weight * np.abs(local.s) ** 2
    norms = np.array([weight.sum(), weight.dot(apart * apart)])
    basis = np.array([weight, weight * apart]).T
    of_s, of_xs = s.dot(basis), s.dot(basis * x[:, None])
    c = ((of_xs.conj() * of_s).dot(1 / norms) - power.dot(x)) / (power.dot(x * x) - (np.abs(of_xs) ** 2).dot(1 / norms))
    level, b = ((of_s + c[:, None] * of_xs) / norms).T
    roots, errors = -1 / c, np.full(len(delays) + 2, np.inf)
    turning = np.flatnonzero((roots.imag > 0) & (centre + roots.real * width / 2 > 0))
    misses = (s[turning] - (level[turning, None] + b[turning, None] * apart) / (1 + c[turning, None] * x)).view(float)
    errors[turning + 1] = np.fmin(np.sqrt(np.einsum("ij,ij->i", misses, misses) / len(x)), np.inf)
    errors, before, after = errors[1:-1], errors[:-2], errors[2:]
    for k in sorted(np.flatnonzero((errors < before) & (errors <= after)).tolist(), key=errors.__getitem__)[:3]:
        root, delay = complex(roots[k]), float(delays[k])
        frequency = centre + root.real * width / 2
        turn = cmath.exp(-2j * np.pi * delay * (frequency - centre))
        detuned, top = complex(b[k] / c[k]), complex((level[k] + b[k] * (root.real - middle)) / (1 + c[k] * root.real))
        if abs(top - detuned) < _WIDEST_CIRCLE:
            q = frequency / (root.imag * width)
            yield Pole(frequency, q, detuned * turn, (top - detuned) * turn, delay, float(errors[k]))


def overlapping_poles(trace: Trace, count: int) -> tuple[Pole, ...]:
    """`count` poles that together follow the trace, or none. They share one detuned point and one delay.

    For a known delay the trace is a ratio of two polynomials, which repeated linear fits find (Sanathanan and
    Koerner, IEEE Trans. Automatic Control 8, 1963).
    """
    local = trace.averaged(96)
    centre, half = float(local.f[0] + local.f[-1]) / 2, float(local.f[-1] - local.f[0]) / 2
    if len(local) < 6 * count:
        return ()
    turns = local.turns
    powers = np.vander((local.f - centre) / half, count + 1)

    def solved(delays: Floats) -> tuple[Complexes, Floats]:
        s = local.s * np.exp(2j * np.pi * np.outer(delays, local.f - centre))
        columns = np.concatenate(
            [np.broadcast_to(powers, (*s.shape, count + 1)), -s[..., None] * powers[:, 1:]], axis=2
        )
        below = np.ones_like(s)
        for _ in range(4):
            weighted = (columns / np.abs(below[..., None]) ** 2).conj().transpose(0, 2, 1)
            terms = np.linalg.solve(weighted @ columns, weighted @ (s * powers[:, 0])[..., None])[..., 0]
            below = powers[:, 0] + terms[:, count + 1 :] @ powers[:, 1:].T
        return terms, np.sqrt(np.mean(np.abs(s - terms[:, : count + 1] @ powers.T / below) ** 2, axis=1))

    delays = np.arange(max(turns - count - 0.3, -0.12), max(turns, 0) + 0.5, 0.06) / (2 * half)
    delays = delays[np.argmin(solved(delays)[1])] + np.linspace(-0.03, 0.03, 13) / (2 * half)
    terms, errors = solved(delays)
    for k in np.argsort(errors)[:3]:
        top, bottom = terms[k, : count + 1], np.append(1, terms[k, count + 1 :])
        roots = np.roots(bottom)
        f, widths = centre + half * roots.real, 2 * half * roots.imag
        if (widths > 0).all() and (f > LOWEST_Q * widths).all():
            circles = 1j * np.polyval(top, roots) / np.polyval(np.polyder(bottom), roots) / roots.imag
            turn = np.exp(-2j * np.pi * delays[k] * (f - centre))
            return tuple(
                Pole(f[n], f[n] / widths[n], top[0] * turn[n], circles[n] * turn[n], delays[k], errors[k])
                for n in np.argsort(-np.abs(circles))
            )
    return ()


def _turning_points(level: Floats, threshold: float) -> list[int]:
    """Alternate highs and lows, each more than `threshold` from the last, with the extremes at both ends."""
    # Only a point at which the level stops rising or falling can be one, and the last.
    rises = np.sign(level[1:] - level[:-1])
    places = [0, *(np.flatnonzero(rises[1:] != rises[:-1]) + 1).tolist(), len(level) - 1]
    turns, high, low, rising = [], 0, 0, None
    highest = lowest = float(level[0])
    for index, value in zip(places, level[places].tolist(), strict=True):
        if value > highest:
            high, highest = index, value
        if value < lowest:
            low, lowest = index, value
        if rising is not False and highest - value > threshold:
            turns.append(high)
            low, lowest, rising = index, value, False
        elif rising is not True and value - lowest > threshold:
            turns.append(low)
            high, highest, rising = index, value, True
    return [*turns, high if rising else low]


def _is_new_resonance(pole: Pole, stronger: list[Pole], depth: float, trace: Trace) -> bool:
    if not trace.f[0] <= pole.frequency <= trace.f[-1]:
        return False
    if any(abs(other.frequency - pole.frequency) < min(other.width, pole.width) for other in stronger):
        return False
    # A mismatched cable ripples with a period of 1/delay, and each trough looks a little like a weak resonance.
    ripple = abs(pole.circle) < _RIPPLE_CIRCLE and pole.width * abs(pole.delay) > _RIPPLE_WIDTH
    clean = pole.error < _SECOND_MISS * abs(pole.circle) + 2 * trace.noise
    if trace.connection is PROBES:
        return clean or not stronger
    return not ripple and ((clean and depth > _SECOND_DEPTH) or not stronger)
