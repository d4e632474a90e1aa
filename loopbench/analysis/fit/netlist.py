"""A fitted circuit as parts and nodes. The cable is left out, and each loss is its value at resonance."""

import numpy as np

from loopbench.analysis.fit import circuits
from loopbench.analysis.fit.connections import PROBES
from loopbench.analysis.fit.resonators import SIGNS
from loopbench.analysis.fit.survey import Finding
from loopbench.analysis.results import Element

NOMINAL_INDUCTANCE = 1e-6
"""A coupled loop of any inductance shows the same impedance at the port, so one that is unknown is given this."""

SMALLEST_RESISTANCE = 1e-6


def elements(finding: Finding, inductance: float | None) -> tuple[Element, ...]:
    found = finding.fit
    if found.trace.connection is PROBES:
        return ()
    p, circuit = found.values, found.model.circuit
    omega = 2 * np.pi * finding.estimates["frequency"].value
    if circuit in SIGNS:
        parts = _fed(p, SIGNS[circuit], found.trace.load, inductance or NOMINAL_INDUCTANCE)
    else:
        coil = finding.estimates["L_A"].value
        resistance = omega * coil * finding.estimates["damping"].value
        tuning = 1 / (omega**2 * coil)
        if circuit == "bare":
            parts = [("R_total", "port", "a", resistance), ("L_A", "a", "ref", coil)]
            parts += [("C_self", "port", "ref", p["C"])] if p["C"] > 0 else []
        elif circuit == "series":
            parts = [("R_total", "port", "a", resistance), ("L_A", "a", "b", coil), ("C_r", "b", "ref", tuning)]
        else:
            parts = [("R_lead", "port", "a", p["R_lead"]), ("L_lead", "a", "b", max(p["L_lead"], 1e-15))]
            parts += [("R_total", "b", "c", resistance), ("L_A", "c", "ref", coil), ("C_r", "b", "ref", tuning)]
    return tuple(
        Element(name, (one, other), float(max(value, SMALLEST_RESISTANCE) if name[0] == "R" else value))
        for name, one, other, value in parts
    )


def _fed(p: dict[str, float], sign: int, load: float, coil: float) -> list[tuple[str, str, str, float]]:
    omega, total = 2 * np.pi * p["f_L"], load + p["R_feed"]
    beta, x, q = circuits.coupling(p), p["x"], circuits.resonator_q(p, sign)
    peak, detuning = beta * (1 + x * x) * total, 1 - beta * x / q
    if sign < 0:
        return [
            ("R_feed", "port", "a", p["R_feed"]),
            ("C_match", "a", "b", -1 / (omega * x * total)),
            ("R_tank", "b", "ref", peak),
            ("L_tank", "b", "ref", peak / (omega * q * detuning)),
            ("C_tank", "b", "ref", q / (omega * peak)),
        ]
    feed_reactance = max(x * total, peak / q)
    return [
        ("R_feed", "port", "a", p["R_feed"]),
        ("L_feed", "a", "ref", feed_reactance / omega),
        ("L_A", "b", "ref", coil),
        ("R_total", "b", "c", omega * coil / q),
        ("C_r", "c", "ref", 1 / (omega**2 * coil * detuning)),
        ("K_feed", "L_feed", "L_A", float(np.sqrt(peak / (q * feed_reactance)))),
    ]
