"""The equivalent circuits, as pure functions of frequency and parameters.

Each returns the reflection against `load`, the resistance that the analyser presents. Loss is always a parameter that
the trace depends on smoothly, never Q itself, so that a loss too small to see comes out as zero within its interval.
"""

from typing import Any

import numpy as np

from loopbench.analysis.fit.solver import Values
from loopbench.arrays import Complexes, Floats

LOSS_LAWS = {"R_steady": 0.0, "R_skin": 0.5, "R_square": 2.0, "R_cube": 3.0, "R_magnetic": 4.0, "R_electric": 6.0}
"""The powers of frequency in a bare loop's resistance."""

RADIATION_LAWS = ("R_magnetic", "R_electric")


def _reflection(impedance: Any, load: float) -> Complexes:
    return np.asarray(1 - 2 * load / (impedance + load))


def bare_resistance(u: Any, p: Values) -> Any:
    """A sum of power laws in u, the frequency over the one at which the R parameters hold."""
    return sum(p[name] * u**power for name, power in LOSS_LAWS.items() if name in p)


def bare(f: Floats, p: Values, load: float) -> Complexes:
    """(R(f) + jωL) in parallel with a stray C, self-resonant at ω²LC = 1.

    A real loop's capacitance lies along its conductor, not all at the gap, so a share `spread` of L stays outside it.
    """
    s, inside = 2j * np.pi * f, 1 - p["spread"]
    coil = bare_resistance(f / p["f_ref"], p) + s * p["L"] * inside
    return _reflection(s * p["L"] * p["spread"] + coil / (1 + s * p["C"] / inside * coil), load)


def series(f: Floats, p: Values, load: float) -> Complexes:
    """R + jωL + 1/jωC, with Z_c = ω₀L and R in proportion to f^loss_power."""
    u = f / p["f_0"]
    return _reflection(p["R"] * u ** p["loss_power"] + 1j * p["Z_c"] * (u - 1 / u), load)


def parallel(f: Floats, p: Values, load: float) -> Complexes:
    """(R + jωL) ∥ C ∥ G behind leads, with Z_c = ω₀L. G takes `shunt_share` of `damping`, which is 1/Q_0."""
    u = f / p["f_0"]
    loss = p["damping"] * u ** p["loss_power"]
    tank = p["Z_c"] / (1 / (loss * (1 - p["shunt_share"]) + 1j * u) + loss * p["shunt_share"] + 1j * u)
    return _reflection(p["R_lead"] + 2j * np.pi * f * p["L_lead"] + tank, load)


def coupling(p: Values) -> Any:
    """β, from the diameter d = 2β/(1 + β) of the resonance's circle."""
    return p["diameter"] / (2 - p["diameter"])


def resonator_q(p: Values, sign: int) -> Any:
    """ωL/R, or ωC/G behind a capacitive feed, at the loaded resonance.

    The port sees a slightly lower slope, Q_L(1 + β), because the feed's reactance changes with frequency too.
    """
    beta, x = coupling(p), p["x"]
    return p["Q_L"] * (1 + beta) + beta * x * (1 + sign / (1 + x * x))


def resonance(f: Floats, p: Values, sign: int) -> tuple[Complexes, Floats]:
    """The circle that a resonator draws behind a reactive feed, and that feed's reactance X over the load.

    With u = f/f_L, an inductive feed (`sign` 1) has X = x·u and z = jX + k·u²/(r + jQ(u − u₀²/u)). A capacitive one
    (`sign` −1) has X = x/u, x < 0, and no u² above the line. Either reflects exactly Γ_feed·(1 − circle), where

        circle = 2β / (r + β + j[Q(u − u₀²/u) − βX]),    β(u) = k·u^(1 + sign) / (1 + X²).

    The parameters are what the trace shows directly, f_L, Q_L and the circle's diameter, so that x, which a narrow
    sweep hardly shows, does not disturb them.
    """
    reactance, beta, denominator = _resonance_terms(f / p["f_L"], p, sign)
    return 2 * beta / denominator, reactance


def _resonance_terms(u: Floats, p: Values, sign: int) -> tuple[Floats, Floats, Complexes]:
    x, beta_0 = p["x"], coupling(p)
    inverse = 1 / u
    reactance = x * (u if sign > 0 else inverse)
    beta = beta_0 * (1 + x * x) * (u * u if sign > 0 else 1) / (1 + reactance * reactance)
    detuning = resonator_q(p, sign) * (u - inverse) + beta_0 * x * inverse - beta * reactance
    damping = beta + np.exp(p["loss_power"] * np.log(u))
    return reactance, beta, damping + 1j * detuning


def fed(f: Floats, p: Values, load: float, sign: int) -> Complexes:
    """The coupled (`sign` 1) or capacitive (−1) circuit. A feed resistance adds to the load that β and x refer to."""
    circle, reactance = resonance(f, p, sign)
    reflection = (1j * reactance - 1) / (1j * reactance + 1) * (1 - circle)
    return np.asarray(1 - (1 - reflection) * (load / (load + p["R_feed"])))


def fed_behind_cable(f: Floats, p: Values, sign: int) -> Complexes:
    """`fed` by reflection through a cable, the loss being the cable's.

    `phase` and `delay` are those of the cable and the feed together, which a narrow sweep cannot part. `tilt` turns
    the circle about its detuned point, as loss in the feed or an imperfect calibration does.
    """
    circle, reactance = resonance(f, p, sign)
    return np.asarray(_detuned(f, p, reactance, sign) * (1 - np.exp(1j * p["tilt"]) * circle))


def _detuned(f: Floats, p: Values, reactance: Floats, sign: int) -> Complexes:
    bend = -2 * (np.arctan(reactance) - np.arctan(p["x"])) + feed_slope(p["x"], sign) * (f / p["f_L"] - 1)
    return np.asarray(np.exp(cable_exponent(f, p) + 1j * bend))


def fed_behind_cable_slopes(f: Floats, p: Values, sign: int) -> dict[str, Complexes]:
    """The derivatives of `fed_behind_cable`. Most fits are of that circuit, and differences cost five times as much."""
    u, x, beta_0, q = f / p["f_L"], p["x"], coupling(p), resonator_q(p, sign)
    reactance, beta, denominator = _resonance_terms(u, p, sign)
    detuned = _detuned(f, p, reactance, sign)
    tilted = detuned * np.exp(1j * p["tilt"]) / denominator
    dip = 2 * beta * tilted
    s = detuned - dip
    # How S answers to its phase, to the denominator's real and imaginary parts, and to ln β (with its βX).
    by_phase, by_damping = 1j * s, dip / denominator
    by_detuning = 1j * by_damping
    by_beta = beta * (by_damping - reactance * by_detuning) - dip

    inverse, loop_loss, ratio = 1 / u, denominator.real - beta, f / p["f_ref"]
    offset, per_x, share = u - inverse, u if sign > 0 else inverse, 2 / (1 + reactance * reactance)
    curve, by_loss = sign * (1 - x * x) / (1 + x * x) ** 2, -s * ratio ** p["cable_power"]
    by_log_u = (
        by_beta * (1 + sign - sign * share * reactance * reactance)
        + by_detuning * (q * (u + inverse) - beta_0 * x * inverse - sign * beta * reactance)
        + by_damping * (p["loss_power"] * loop_loss)
        + by_phase * (feed_slope(x, sign) * u - sign * share * reactance)
    )
    by_log_beta_0 = by_beta + by_detuning * ((q - p["Q_L"]) * offset + beta_0 * x * inverse)
    return {
        "f_L": by_log_u * (-1 / p["f_L"]),
        "Q_L": by_detuning * ((1 + beta_0) * offset),
        "diameter": by_log_beta_0 * ((1 + beta_0) / p["diameter"]),
        "loss_power": by_damping * (loop_loss * np.log(u)),
        "phase": by_phase,
        "delay": by_phase * (2 * np.pi * (p["f_ref"] - f)),
        "loss": by_loss,
        "cable_power": by_loss * (p["loss"] * np.log(ratio)),
        "x": by_beta * (2 * x / (1 + x * x) - share * reactance * per_x)
        + by_detuning * (beta_0 * ((1 + curve) * offset + inverse) - beta * per_x)
        + by_phase * (2 / (1 + x * x) - share * per_x + 2 * curve * (u - 1)),
        "tilt": -1j * dip,
    }


def cable_before_feed(f: Floats, p: Values, sign: int) -> Complexes:
    """The cable's own share of `fed_behind_cable`."""
    feed_phase = np.pi - 2 * np.arctan(p["x"]) - feed_slope(p["x"], sign) * (f / p["f_L"] - 1)
    return np.asarray(np.exp(cable_exponent(f, p) - 1j * feed_phase))


def feed_slope(x: Any, sign: int) -> Any:
    """The feed's own group delay, times ω."""
    return 2 * sign * x / (1 + x * x)


def probes(f: Floats, p: Values) -> Complexes:
    """S21 between two loose probes: a resonance of height `peak`, and leakage straight from one to the other."""
    u = f / p["f_L"]
    circle = p["peak"] / (1 + 1j * p["Q_L"] * (u - 1 / u))
    # Magnetic probes couple more as the frequency rises, and electric ones and cables less.
    level = np.exp(p["slope"] * np.log(u) + 1j * (p["phase"] - 2 * np.pi * p["delay"] * (f - p["f_ref"])))
    leakage = (p["leak_real"] + 1j * p["leak_imag"]) * u ** p["leak_slope"]
    return np.asarray(level * (circle + leakage))


def cable_exponent(f: Floats, p: Values) -> Complexes:
    """The logarithm of a cable's round trip: `loss` nepers and `phase` at f_ref, the loss growing as f^cable_power."""
    loss = p["loss"] * np.exp(p["cable_power"] * np.log(f / p["f_ref"]))
    return np.asarray(1j * (p["phase"] - 2 * np.pi * p["delay"] * (f - p["f_ref"])) - loss)


def free_phase_cable(f: Floats, p: Values) -> Complexes:
    return np.asarray(np.exp(cable_exponent(f, p)))


def known_phase_cable(f: Floats, p: Values) -> Complexes:
    """A cable whose phase follows from its delay, apart from the lag that goes with skin loss."""
    loss = p["loss"] * (f / p["f_ref"]) ** p["cable_power"]
    return np.asarray(np.exp(-loss * (1 + 1j * p["dispersion"]) - 2j * np.pi * p["delay"] * f))
