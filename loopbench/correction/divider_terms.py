"""A divider's terms, measured from two sweeps: both probes on one point (the thru), and no loop (the open).

The terms are fitted with their priors, so what the sweeps do not show keeps its usual uncertainty, and a calibration
serves beyond its own frequencies with an uncertainty that grows there.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from skrf import Network

from loopbench.arrays import Complexes, Floats, rms
from loopbench.correction.divider import FINEST, LINES, RANGE_ERROR, Divider
from loopbench.errors import InputError
from loopbench.units import format_value

GAIN_STANDARDS = ("thru", "open")

_PHASE_ERROR = 5e-4  # In radians. An estimate of how a channel's phase differs between its ranges.
_NOISE = RANGE_ERROR * FINEST  # In the gain, on the finest range. It moves a small gain's phase as much as its level.
_INDEPENDENT = 8  # More points than this share their ranges, whose errors they do not average away.
_ALIKE = 0.25  # In nepers and radians. Two channels that differ by more are not on one point, or not set alike.
_WORST_MISS = 0.05  # As a share of the gain. An open that is missed by more has something else across it.
_FEWEST = 3
# The uncertainties that allow for any probe with any lead, where the one that was described does not explain the open.
_ANY_PROBE = {"delay": 15e-9, "stray": 3e-12, "capacitance": 300e-12, "conductance": 2e-6, "series": 150.0}
_UNLIKELY = 100.0  # The odds against needing them.

_HOOK_UP = {
    "thru": "Put both probes on the generator's output, and set each channel's probe factor to that of its probe.",
    "open": "Take the loop off, leave channel 2's probe on the resistor's far end, and check --sense.",
}


def measured_divider(usual: Divider, standards: Mapping[str, Network]) -> Divider:
    """`usual` holds the priors. Raises `InputError` where a sweep cannot be what its name says."""
    sweeps = {name: (each.f, (each.s[:, 0, 0] + 1) / 2) for name, each in standards.items()}
    for name, (f, gain) in sweeps.items():
        if len(f) < _FEWEST or not gain.all():
            raise InputError("too-sparse", f"The {name} needs {_FEWEST} readings or more, and none of them zero.")
    if "thru" in sweeps:
        _require_alike(*sweeps["thru"])
    spreads = (max(usual.term(name)[1], _ANY_PROBE.get(name, 0.0)) for name in LINES)
    wide = replace(usual, root=np.diag(list(spreads)))
    with np.errstate(all="ignore"):
        scatter = np.ones(2)
        for _ in range(2):
            found, misses, _ = _fitted(wide, sweeps, scatter)
            scatter *= np.sqrt(np.maximum([np.mean(misses.real**2), np.mean(misses.imag**2)], 1.0))
        if "open" in sweeps:
            _require_open(found, *sweeps["open"])
        (narrow, _, plain), (found, _, other) = (_fitted(each, sweeps, scatter) for each in (usual, wide))
    return narrow if plain < other + 2 * math.log(_UNLIKELY) else found


def relative_miss(divider: Divider, f: Floats, gain: Complexes, ideal: Complexes) -> Complexes:
    """How far a reading lies from what a known part should give, as a share of the reading."""
    return np.asarray((gain - divider.gain(f, ideal)) / np.hypot(np.abs(gain), FINEST))


def _fitted(
    prior: Divider, sweeps: Mapping[str, tuple[Floats, Complexes]], scatter: Floats
) -> tuple[Divider, Complexes, float]:
    """The posterior, the misses in level and phase over their errors, and −2 ln(evidence)."""
    from scipy.optimize import least_squares  # It is slow to load, and few runs need it.

    def misses(errors: Floats) -> Complexes:
        named, parts = dict(zip(LINES, errors, strict=True)), []
        for name, (f, gain) in sweeps.items():
            model = prior.mismatch(f, named) if name == "thru" else prior.gain(f, np.ones(len(f), complex), named)
            miss, noise = np.log(gain / model), _NOISE / np.abs(gain)
            level, phase = np.hypot(RANGE_ERROR, noise) * scatter[0], np.hypot(_PHASE_ERROR, noise) * scatter[1]
            parts.append((miss.real / level + 1j * miss.imag / phase) / max(len(f) / _INDEPENDENT, 1.0) ** 0.5)
        return np.concatenate(parts)

    def with_priors(errors: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.append(misses(errors).view(float), errors)

    found = least_squares(with_priors, np.zeros(len(LINES)))
    jacobian = np.asarray(found.jac, dtype=np.float64)
    curvature = jacobian.T @ jacobian
    root = prior.root @ np.linalg.cholesky(np.linalg.inv(curvature))
    posterior = Divider(prior.sense, prior.mean + prior.root @ found.x, root, measured=True)
    shared = np.concatenate([np.full(len(f), max(len(f) / _INDEPENDENT, 1.0) ** 0.5) for f, _ in sweeps.values()])
    return posterior, misses(found.x) * shared, float(2 * found.cost + np.linalg.slogdet(curvature)[1])


def _require_alike(f: Floats, gain: Complexes) -> None:
    """A delay turns the phase at the top of the sweep, so only its lower half is held to that."""
    level, turn = np.abs(np.log(np.abs(gain))), np.abs(np.angle(gain)) * (f <= np.median(f))
    if max(level.max(), turn.max()) > _ALIKE:
        at = int(np.maximum(level, turn).argmax())
        seen = f"{abs(gain[at]):.2g} times channel 1 at {np.degrees(np.angle(gain[at])):.0f}°"
        message = f"In the thru, channel 2 reads {seen} at {format_value(float(f[at]), 'Hz', 3)}."
        raise InputError("bad-thru", f"{message} {_HOOK_UP['thru']}")


def _require_open(found: Divider, f: Floats, gain: Complexes) -> None:
    miss = rms(relative_miss(found, f, gain, np.ones(len(f), dtype=complex)))
    if not (miss < _WORST_MISS and found.term("capacitance")[0] > -3 * found.term("capacitance")[1]):
        message = f"The open does not look like {format_value(found.sense, 'ohm')} with only a probe behind it."
        raise InputError("poor-fit", f"{message} {_HOOK_UP['open']}")
