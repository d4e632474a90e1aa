"""A loop across its capacitor, behind leads: Z = R_lead + jωL_lead + (R + jωL) ∥ C ∥ G, with Z_c = ω₀L.

`damping` is 1/Q_0, of which G takes `shunt_share`. A link winding draws the same curve as long leads do.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from loopbench.arrays import Floats
from loopbench.fit import priors
from loopbench.fit.circuit import (
    IMPOSSIBLE,
    Hints,
    Part,
    Resonance,
    Window,
    across,
    in_series,
    resonator_quantities,
)
from loopbench.fit.divided import Divided, shunt_of
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit, Model
from loopbench.fit.lengths import Law, has_line
from loopbench.fit.lumped import MOST_STRAY_CAPACITANCE, LumpedCircuit, if_it_resonates, law_of, swept_round
from loopbench.fit.poles import Pole
from loopbench.fit.sizes import agreement
from loopbench.fit.solver import Parameter, Phasor, Real, Values
from loopbench.fit.trace import Trace

_LEAST_OWN = 0.02  # The least share of the capacitance that is taken to be the tank's, and not the probe's.


class Parallel(LumpedCircuit):
    name, title = "parallel", "parallel-tuned loop"
    drawing = (in_series("R_lead"), in_series("L_lead"), across("C_r"), across("R_total", "L_A"))
    law = Law(admittance=True)

    def models(self, window: Window, leader: Fit | None) -> Iterator[Model]:
        """With no resonance in view, the rival is a coil. The loss then gets the same kind of prior as a coil's."""
        for model in super().models(window, leader):
            yield model.starting_at({}, damping=model.parameters["damping"]._replace(any_size=not window.poles))

    def impedance(self, f: Floats, p: Values) -> Phasor:
        u = f / p["f_0"]
        loss = p["damping"] * u ** p["loss_power"]
        tank = p["Z_c"] / (1 / (loss * (1 - p["shunt_share"]) + 1j * u) + loss * p["shunt_share"] + 1j * u)
        return np.asarray(p["R_lead"] + 2j * np.pi * f * p["L_lead"] + tank)

    def guesses(self, trace: Trace, pole: Pole | None) -> list[dict[str, Parameter]]:
        load, guesses = trace.load, []
        g, a, b = law_of(trace, self.law)
        if a > 0 and b > 0:
            z_c = load / float(np.sqrt(a * b))
            guesses.append(_parameters(float(np.sqrt(b / a)), z_c, g * z_c / load, 0j, load))
        if pole:
            lead = complex(trace.connection.impedance(np.array(pole.detuned), trace.z0))
            total = load + max(lead.real, 0.0)
            diameter = min(abs(pole.circle / trace.connection.gain) * total / load, 1.999)
            beta, x = diameter / (2 - diameter), max(lead.imag, 0.0) / total
            q = pole.q * (1 + beta) + beta * x
            f_0, z_c = pole.frequency * float(np.sqrt(1 - beta * x / q)), total * beta * (1 + x * x) / q
            guesses.append(_parameters(f_0, z_c, 1 / q, lead, load))
        return [_without_probe(each, trace.divider.shunt) for each in guesses] if trace.divider else guesses

    def odds(self, p: Values, window: Window) -> float:
        omega, seen = 2 * np.pi * p["f_0"], float(p["f_0"] * _lowered(p, shunt_of(p)))
        # A coil and a tuned loop differ only in how large C is, and in how much of the sweep lies below resonance.
        if 1 / (omega * p["Z_c"]) < MOST_STRAY_CAPACITANCE and not swept_round(seen, window):
            return IMPOSSIBLE
        if window.hints.frequency and not window.poles:
            return IMPOSSIBLE  # --frequency asks for a coil, and a coil with its capacitance draws the same curve.
        leads = 1 / (1 + (_lead_share(p) / priors.TANK_LEADS) ** 4)
        size = agreement(window.hints, p["f_0"], p["Z_c"] / omega)
        span = 1.0 if (window.wider or window.trace).f[0] > seen / priors.FAR_BELOW else priors.TANK_FROM_FAR_BELOW
        line = span / (1 + (priors.LOW_IMPEDANCE_TANK / p["Z_c"]) ** 2) if has_line(p) else 1.0
        built = 1 / (1 + (priors.LEAST_TANK_CAPACITANCE * omega * p["Z_c"]) ** 4)
        return float(priors.PARALLEL * built * span * line * leads * size * if_it_resonates(seen, window))

    def loop(self, p: Values, load: float, frequency: float | None) -> dict[str, Real]:
        quantities = resonator_quantities(p["f_0"], p["damping"], 1 / (p["damping"] + _loading(p, load).real))
        return quantities | {
            "L_A": p["Z_c"] / (2 * np.pi * p["f_0"]),
            "R_parallel": p["Z_c"] * quantities["Q_0"],
            "G_m": p["damping"] * p["shunt_share"] / p["Z_c"],
            "shunt_share": p["shunt_share"],
            "L_lead": p["L_lead"],
            "R_lead": p["R_lead"],
        }

    def measure(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        quantities = super().measure(found, p, hints)
        return quantities | {"Q_L": probed[1]} if (probed := _probed(found, p)) else quantities

    def resonance(self, found: Fit) -> Resonance:
        p = found.solution
        if probed := _probed(found, p):
            return Resonance(float(probed[0]), abs(float(probed[0] / probed[1])))
        loading = _loading(p, found.trace.load)
        return Resonance(p["f_0"] / np.sqrt(max(1 + loading.imag, 0.1)), p["f_0"] * abs(p["damping"] + loading.real))

    def netlist(self, found: Fit, estimates: Mapping[str, Estimate], inductance: float) -> list[Part]:
        p, omega = found.values, 2 * np.pi * found.values["f_0"]
        return [
            ("R_lead", "port", "a", p["R_lead"]),
            ("L_lead", "a", "b", max(p["L_lead"], 1e-15)),
            ("R_total", "b", "c", p["Z_c"] * p["damping"]),
            ("L_A", "c", "ref", p["Z_c"] / omega),
            ("C_r", "b", "ref", 1 / (omega * p["Z_c"])),
        ]


def _lowered(p: Values, shunt: Real) -> Real:
    """The ratio by which a capacitance across the tank lowers both f_0 and Z_c."""
    return np.asarray((1 + 2 * np.pi * p["f_0"] * p["Z_c"] * shunt) ** -0.5)


def _probed(found: Fit, p: Values) -> tuple[Real, Real] | None:
    """The resonance and the loaded Q with a sense resistor and a probe across the tank, if it has those."""
    if not isinstance(divided := found.model.device, Divided):
        return None
    near = float(found.solution["f_0"] * _lowered(found.solution, shunt_of(found.solution)))
    added = 1 / (1 / divided.admittance(near, p) + p["R_lead"] + 2j * np.pi * near * p["L_lead"])
    u = _lowered(p, added.imag / (2 * np.pi * near))
    own = p["damping"] * u ** p["loss_power"] * ((1 - p["shunt_share"]) / u + p["shunt_share"] * u)
    return p["f_0"] * u, 1 / (own + added.real * p["Z_c"] * u)


def _without_probe(start: dict[str, Parameter], shunt: float) -> dict[str, Parameter]:
    """Starting values for the tank alone, from those that it has with a probe across it."""
    f_0, z_c = start["f_0"], start["Z_c"]
    higher = max(1 - 2 * np.pi * f_0.start * z_c.start * shunt, _LEAST_OWN) ** -0.5
    return start | {"f_0": f_0._replace(start=f_0.start * higher), "Z_c": z_c._replace(start=z_c.start * higher)}


def _loading(p: Values, load: float) -> Phasor:
    """The admittance that the tank sees, times Z_c."""
    return np.asarray(p["Z_c"] / (load + p["R_lead"] + 2j * np.pi * p["f_0"] * p["L_lead"]))


def _lead_share(p: Values) -> Real:
    return np.asarray(2 * np.pi * p["f_0"] * p["L_lead"] / p["Z_c"])


def _parameters(f_0: float, z_c: float, damping: float, lead: complex, load: float) -> dict[str, Parameter]:
    omega, loaded = 2 * np.pi * f_0, min(1, abs(damping) + z_c / load)
    inductance = max(lead.imag, 0.0) / omega
    doubt = max(0.1 * z_c / omega, 2 * inductance)
    return {
        "f_0": Parameter(f_0, f_0 * loaded, f_0 / 100),
        "Z_c": Parameter(z_c, z_c, z_c / 1e3),
        "damping": Parameter(damping, loaded),
        "L_lead": Parameter(inductance, load / omega, 0.0, prior=(0.0, doubt), label="leads"),
        "R_lead": Parameter(max(lead.real, 0.0), load, 0.0, prior=(0.0, 1 + 2 * abs(lead.real)), label="leads"),
        "shunt_share": Parameter(0.5, 1.0, 0.0, 1.0, (0.5, 0.35), "loss law"),
        "loss_power": Parameter(0.25, 1.0, -1, 5, (0.25, 0.5), "loss law"),
    }
