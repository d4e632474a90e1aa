"""What a fitted circuit says of the loop, before anything else that is known of it is added."""

from typing import Any

import numpy as np

from loopbench.analysis.fit import circuits, dispersive
from loopbench.analysis.fit.connections import PROBES, REFLECTION
from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.fitting import Fit, Reading
from loopbench.analysis.fit.resonators import SIGNS
from loopbench.analysis.fit.solver import Values
from loopbench.theory.constants import DB_PER_NEPER
from loopbench.units import Given

DEFAULT_THROUGH_LEVEL = Given(1.0, 0.25)


def measure(reading: Reading, frequency: float | None = None, level: Given | None = None) -> dict[str, Estimate]:
    """Estimates by result name. `frequency` is where the loop works, and `damping` is 1/Q_0 there.

    A rival reading is as likely as the chosen one, so their difference over √3 joins each budget. A bare loop is
    described at the `frequency` passed in; `level` is the through level for probes.
    """
    found, level = reading.fit, level or DEFAULT_THROUGH_LEVEL
    match = _match_frequency(found)
    estimates = found.estimate(lambda p: _derive(found, p, frequency, level.value) | _match(found, p, match))
    rivals = []
    if "tilt" in found.values:
        rivals.append(("feed loss", _derive(found, _loss_in_feed(found.values), frequency, level.value)))
        rivals.append(("cable impedance", _derive(found, _reactive_cable(found.values), frequency, level.value)))
    if found.trace.connection is PROBES:
        tolerance = 0.02 * level.value if level.tolerance is None else level.tolerance
        lowest = max(level.value - tolerance, 1.02 * found.values["peak"])
        rivals.append(("through level", _derive(found, found.values, None, lowest)))
        rivals.append(("probe balance", _probes(found.values, level.value, imbalance=6.0)))
    rivals += [(label, _derive(rival, rival.values, frequency, level.value)) for label, rival in reading.rivals]
    for label, other in rivals:
        for name in estimates.keys() & other.keys():
            # Two accounts of the same doubt do not add: only what the budget does not hold yet goes in.
            shift = float(other[name] - estimates[name].value) / np.sqrt(3)
            if label == "circuit":
                shift = np.sign(shift) * np.sqrt(max(shift**2 - estimates[name].budget.get("feed loss", 0) ** 2, 0))
            estimates[name] = estimates[name].widened(label, shift)
    return estimates


def loaded_resonance(found: Fit) -> tuple[float, float]:
    """The frequency and the width of the resonance as the analyser sees it."""
    p = found.values
    if "f_L" in p:
        return p["f_L"], p["f_L"] / p["Q_L"]
    derived = _derive(found, p, None, 1.0)
    return p["f_0"] * derived.get("pull", 1.0), p["f_0"] / abs(derived["Q_L"])


def _derive(found: Fit, p: Values, frequency: float | None, level: float) -> dict[str, Any]:
    circuit, load = found.model.circuit, found.trace.load
    if found.trace.connection is PROBES:
        return _probes(p, level)
    if dispersive.is_dispersive(p):
        derived = _dispersive(found, p, frequency or p["f_ref"])
    elif circuit == "bare":
        derived = _bare(p, frequency)
    elif circuit in SIGNS:
        derived = _fed(p, SIGNS[circuit], load)
    else:
        derived = _series(p, load) if circuit == "series" else _parallel(p, load)
    if found.model.cable:
        feed = circuits.feed_slope(p["x"], SIGNS[circuit]) / (2 * np.pi * p["f_L"]) if "tilt" in p else 0.0
        loss = p["loss"] * (derived["frequency"] / p["f_ref"]) ** p["cable_power"]
        derived |= {"cable_delay": p["delay"] - feed, "cable_loss": DB_PER_NEPER * loss}
    return derived


def _resonator(frequency: Any, damping: Any, q_loaded: Any) -> dict[str, Any]:
    q = 1 / (damping + 1e-30)
    return {
        "frequency": frequency,
        "f_0": frequency,
        "damping": damping,
        "Q_0": q,
        "Q_L": q_loaded,
        "coupling": q / q_loaded - 1,
        "bandwidth": frequency * damping,
    }


def _bare(p: Values, frequency: float | None) -> dict[str, Any]:
    self_resonance = 1 / (2 * np.pi * np.sqrt(p["L"] * np.maximum(p["C"], 1e-18)))
    at = frequency or self_resonance
    u = at / p["f_ref"]
    damping = circuits.bare_resistance(u, p) / (2 * np.pi * at * p["L"])
    return {
        "frequency": at,
        "f_self": self_resonance,
        "damping": damping,
        "Q_0": 1 / (damping + 1e-30),
        "bandwidth": at * damping,
        "L_A": p["L"],
        "C_self": p["C"],
        "R_r": circuits.bare_resistance(u, {name: p[name] for name in circuits.RADIATION_LAWS}),
    }


def _dispersive(found: Fit, p: Values, at: float) -> dict[str, Any]:
    z = dispersive.coil(at, p)
    damping = z.real / z.imag
    derived = {"frequency": at, "damping": damping, "Q_0": 1 / (damping + 1e-30), "bandwidth": at * damping}
    if near := dispersive.self_resonance(found):
        here, above = ((1 / dispersive.impedance(near * step, p)).imag for step in (1, 1.001))
        derived["f_self"] = near * (1 - 0.001 * here / (above - here))
    return derived | {"L_A": z.imag / (2 * np.pi * at), "C_self": p["C"]}


def winding(reading: Reading, points: int = 40) -> list[tuple[float, Estimate, Estimate]]:
    """The series inductance and resistance across the sweep of a coil whose core changes, and else nothing."""
    found = reading.fit
    if not dispersive.is_dispersive(found.values):
        return []
    swept = found.trace.f[found.trace.f > 0]
    frequencies = np.geomspace(swept[0], swept[-1], points).tolist()

    def derive(p: Values) -> dict[str, Any]:
        z = dispersive.coil(np.array(frequencies), p)
        parts = {"L": z.imag / (2 * np.pi * np.array(frequencies)), "R": z.real}
        return {f"{name}{k}": part[..., k : k + 1] for name, part in parts.items() for k in range(points)}

    estimates = found.estimate(derive)
    for label, rival in reading.rivals:
        for name, other in derive(rival.values).items():
            estimates[name] = estimates[name].widened(label, float(other[0] - estimates[name].value) / np.sqrt(3))
    return [(f, estimates[f"L{k}"], estimates[f"R{k}"]) for k, f in enumerate(frequencies)]


def _series(p: Values, load: float) -> dict[str, Any]:
    derived = _resonator(p["f_0"], p["R"] / p["Z_c"], p["Z_c"] / (p["R"] + load))
    return derived | {"L_A": p["Z_c"] / (2 * np.pi * p["f_0"])}


def _parallel(p: Values, load: float) -> dict[str, Any]:
    omega = 2 * np.pi * p["f_0"]
    source = p["Z_c"] / (load + p["R_lead"] + 1j * omega * p["L_lead"])
    derived = _resonator(p["f_0"], p["damping"], 1 / (p["damping"] + source.real))
    return derived | {
        "pull": 1 / np.sqrt(np.maximum(1 + source.imag, 0.1)),
        "L_A": p["Z_c"] / omega,
        "R_parallel": p["Z_c"] * derived["Q_0"],
        "G_m": p["damping"] * p["shunt_share"] / p["Z_c"],
        "shunt_share": p["shunt_share"],
        "L_lead": p["L_lead"],
        "R_lead": p["R_lead"],
    }


def _fed(p: Values, sign: int, load: float) -> dict[str, Any]:
    beta, x, q = circuits.coupling(p), p["x"], circuits.resonator_q(p, sign)
    u_0 = np.sqrt(np.maximum(1 - beta * x / q, 0.01))
    if sign > 0:
        q_0 = q * u_0 ** (1 - p["loss_power"])
        return _resonator(p["f_L"] * u_0, 1 / q_0, q_0 / (1 + beta))
    # A matching capacitor is part of the tuning, so f_0 and Q_0 are those of the loop with it.
    omega, total = 2 * np.pi * p["f_L"], load + p["R_feed"]
    inductance = beta * (1 + x * x) * total / (omega * q * u_0**2)
    in_series = -1 / (omega * x * total)
    tuning_share = np.where(x < -1, 1.0, 1 / (1 + 1 / (in_series * inductance * (omega * u_0) ** 2)))
    return _resonator(p["f_L"], 1 / (p["Q_L"] * (1 + beta)), p["Q_L"]) | {
        # The port is open for a divider and shorted for a series capacitor, whichever leaves the tuning alone.
        "f_0": p["f_L"] * (1 - beta * np.where(x < -1, -1 / x, x) / (2 * p["Q_L"] * (1 + beta))),
        # A divider draws the curve of a large series capacitor before a small tank, and this undoes that.
        "L_A": inductance / tuning_share**2,
        "C_match": in_series * np.where(x < -1, 1.0, 1 - tuning_share),
    }


def _probes(p: Values, level: float, imbalance: float = 1.0) -> dict[str, Any]:
    """|S21| peaks at 2√(β₁β₂)/(1 + β₁ + β₂), and Q_0 = Q_L(1 + β₁ + β₂). `imbalance` is β₁/β₂."""
    loading = np.minimum(p["peak"] / level * (1 + imbalance) / (2 * np.sqrt(imbalance)), 0.98)
    return _resonator(p["f_L"], (1 - loading) / p["Q_L"], p["Q_L"])


def _loss_in_feed(p: dict[str, float]) -> dict[str, float]:
    """The same circle, read with the loss off resonance in the feed and none in the cable.

    A lossless loop would then draw the circle that touches both this one, at its detuned point, and the unit circle.
    """
    detuned = float(np.exp(-p["loss"]))
    if detuned >= 1 - 1e-9:
        return p
    tilt = min(abs(p["tilt"]), 5 * p["loss"], 1.2)
    touching = (1 - detuned**2) / (1 - detuned * np.cos(tilt))
    return p | {"loss": 0.0, "diameter": min(2 * detuned * p["diameter"] / touching, (2 + p["diameter"]) / 2)}


def _reactive_cable(p: dict[str, float]) -> dict[str, float]:
    """Skin effect turns a cable's impedance by its loss over its phase, and so hides up to that much of the loss."""
    phase = 2 * np.pi * p["f_L"] * max(p["delay"], 0.0)
    # The fitted loss is itself short by what is hidden, so thin coax sets the least that is allowed for.
    thin_coax = 0.012 * np.sqrt(14e6 / p["f_L"]) * phase * (phase > 1)
    hidden = max(2 * p["loss"], thin_coax) * phase / (1 + phase**2)
    return p | {"diameter": min(p["diameter"] * np.exp(hidden), (2 + p["diameter"]) / 2)}


def _mismatch(found: Fit, f: Any, p: Values) -> Any:
    """|S11|: as measured, or for a through connection as the loop alone would give it."""
    trace = found.trace
    if trace.connection is REFLECTION:
        return np.abs(found.model.response(f, p))
    impedance = trace.connection.impedance(found.model.without_cable(f, p), trace.z0)
    return np.abs((impedance - trace.z0) / (impedance + trace.z0))


def _match_frequency(found: Fit) -> tuple[float, float] | None:
    """Where the SWR is lowest, and a step small against the dip's width there."""
    if found.model.circuit == "bare" or found.trace.connection is PROBES:
        return None
    centre, width = loaded_resonance(found)
    f = centre * np.exp(np.linspace(-1, 1, 201) * min(4 * width / centre, 0.5))
    at = int(np.argmin(_mismatch(found, f, found.values)))
    if not 0 < at < len(f) - 1:
        return None
    f = np.linspace(f[at - 1], f[at + 1], 41)
    return float(f[np.argmin(_mismatch(found, f, found.values))]), float(f[1] - f[0])


def _match(found: Fit, p: Values, near: tuple[float, float] | None) -> dict[str, Any]:
    if near is None:
        return {}
    centre, step = near
    below, middle, above = np.split(_mismatch(found, centre + step * np.array([-1, 0, 1]), p) ** 2, 3, axis=-1)
    f_match = centre + step * (below - above) / (2 * (below - 2 * middle + above))
    lowest = _mismatch(found, f_match, p)
    return {"f_match": f_match, "swr_min": (1 + lowest) / (1 - lowest)}
