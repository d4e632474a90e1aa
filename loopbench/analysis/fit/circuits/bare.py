"""An untuned loop or coil: (R(f) + jωL) in parallel with a stray capacitance and a conductance G.

R is a sum of powers of frequency, and G stands for all loss that rises as f².
A real loop's capacitance lies along its conductor, not all at the gap, so a share `spread` of L stays outside it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from loopbench.analysis.fit.circuit import IMPOSSIBLE, Hints, Part, Resonance, Stretch, across
from loopbench.analysis.fit.connections import SERIES_THROUGH
from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.fitting import Fit, fit
from loopbench.analysis.fit.lumped import LumpedCircuit, is_tuned, reactance_law
from loopbench.analysis.fit.poles import Pole
from loopbench.analysis.fit.solver import Parameter, Phasor, Real, Values
from loopbench.analysis.fit.trace import Trace
from loopbench.arrays import Floats
from loopbench.theory.constants import C_0, MU_0

WIDE = 3.0
"""The ratio of frequencies from which a sweep can show a core's permeability changing."""

_ODDS = 0.15
_LOSS_LAWS = {"R_steady": 0.0, "R_skin": 0.5, "R_cube": 3.0, "R_magnetic": 4.0, "R_electric": 6.0}
_RADIATION_LAWS = ("R_magnetic", "R_electric")
_LOSSIEST = 0.7  # G·ωL. A conductance that takes over from the inductance is a core's relaxation.
_CLEAR = 4.0  # Standard uncertainties from which a fitted radiation resistance or conductance is believed.


class Bare(LumpedCircuit):
    name, title, tuned = "bare", "untuned loop", False
    drawing = (across("C_self"), across("R_total", "L_A"))

    def impedance(self, f: Floats, p: Values) -> Phasor:
        return _impedance(f, p)

    def guesses(self, trace: Trace, pole: Pole | None) -> list[dict[str, Parameter]]:
        top, load = float(trace.f[-1]), trace.load
        _, a, b = reactance_law(trace, admittance=True)
        starts = [(load / b, a / load)] if b > 0 else []
        starts.append((float(np.median(trace.connection.impedance(trace.s, trace.z0).imag / trace.f)), 0.0))
        return [_parameters(x / (2 * np.pi), y / (2 * np.pi), top, load) for x, y in starts if x > 0]

    def odds(self, p: Values, stretch: Stretch) -> float:
        if is_tuned(p["C"], float(_self_resonance(p)), stretch) or _has_core(p, stretch):
            return IMPOSSIBLE
        return _ODDS

    def working_frequency(self, found: Fit, asked: float | None) -> float | None:
        """Where the sweep shows Q best: where the reactance is the load's, or by series-through at self-resonance."""
        p, f = found.values, found.trace.f
        if asked or (_self_resonance(p) < f[-1] and found.trace.connection is SERIES_THROUGH):
            return asked
        return float(np.clip(float(f"{found.trace.load / (2 * np.pi * p['L']):.2g}"), f[0], f[-1]))

    def loop(self, p: Values, load: float, frequency: float | None) -> dict[str, Real]:
        at = frequency or _self_resonance(p)
        u = at / p["f_ref"]
        coil = _resistance(u, p) + 2j * np.pi * at * p["L"]
        coil = coil / (1 + p["G"] * coil)
        damping = coil.real / coil.imag
        return {
            "frequency": at,
            "f_self": zero_reactance(lambda f: _impedance(f, p), _self_resonance(p)),
            "R_parallel": parallel_resistance(coil.imag, damping),
            "damping": damping,
            "Q_0": 1 / (damping + 1e-30),
            "bandwidth": at * damping,
            "L_A": coil.imag / (2 * np.pi * at),
            "C_self": p["C"],
            "G_m": p["G"],
            "R_r": _resistance(u, {name: p[name] for name in _RADIATION_LAWS}),
        }

    def resonance(self, found: Fit) -> Resonance:
        return Resonance(float(_self_resonance(found.solution)), np.inf)

    def alternatives(self, found: Fit) -> Iterator[tuple[str, Values]]:
        """Loss in f³ passes for radiation with hardly a trace in the residuals, so see how much could be there."""
        if any(found.values[name] > 0 for name in _RADIATION_LAWS):
            model = found.model.starting_at(found.values)
            parameters = {**model.parameters, "R_cube": model.parameters["R_skin"]._replace(start=0.0)}
            if rival := fit(replace(model, parameters=parameters), found.trace):
                yield "loss law", rival.values

    def trusted(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> dict[str, Estimate]:
        return {
            name: each for name, each in estimates.items() if name not in ("R_r", "G_m") or each.value > _CLEAR * each.u
        }

    def netlist(self, found: Fit, estimates: Mapping[str, Estimate], inductance: float) -> list[Part]:
        return coil_parts(estimates)


def coil_parts(estimates: Mapping[str, Estimate]) -> list[Part]:
    coil, stray = estimates["L_A"].value, estimates["C_self"].value
    resistance = 2 * np.pi * estimates["frequency"].value * coil * estimates["damping"].value
    parts = [("R_total", "port", "a", resistance), ("L_A", "a", "ref", coil)]
    return parts + [("C_self", "port", "ref", stray)] * (stray > 0)


def zero_reactance(impedance: Callable[[Real], Phasor], near: Real) -> Real:
    """Where the reactance at the terminals is zero. Loss moves that a little from where L and C alone resonate."""
    f = near
    for _ in range(3):
        here, above = ((1 / impedance(f * step)).imag for step in (1, 1.001))
        f = np.clip(f * (1 - 0.001 * here / (above - here)), 0.7 * near, 1.4 * near)
    return f


def parallel_resistance(reactance: Real, damping: Real) -> Real:
    """All of the loss as one resistance across the coil."""
    return reactance * (damping + 1 / (damping + 1e-30))


def _impedance(f: Real, p: Values) -> Phasor:
    s, inside = 2j * np.pi * f, 1 - p["spread"]
    coil = _resistance(f / p["f_ref"], p) + s * p["L"] * inside
    return np.asarray(s * p["L"] * p["spread"] + coil / (1 + (s * p["C"] + p["G"] / inside) / inside * coil))


def _resistance(u: Real, p: Values) -> Real:
    """u is the frequency over `f_ref`, at which the R parameters hold."""
    return sum(p[name] * u**power for name, power in _LOSS_LAWS.items() if name in p)


def _self_resonance(p: Values) -> Real:
    return np.asarray(1 / (2 * np.pi * np.sqrt(p["L"] * np.maximum(p["C"], 1e-18))))


def _has_core(p: Values, stretch: Stretch) -> bool:
    """Whether a core is described, or the loss is more than stray parts and radiation can give such a loop."""
    trace, loop = stretch.trace, stretch.hints.loop
    if stretch.hints.cable or (loop.sized and not loop.core) or trace.f[-1] < WIDE * trace.f[0]:
        return False
    # No loop radiates more than one thick turn of the same inductance, whose radius is L/2µ₀.
    most = 20 * np.pi**2 * (np.pi * p["f_ref"] / C_0 * p["L"] / MU_0) ** 4
    steep = sum(p[name] for name in _RADIATION_LAWS)
    shows = steep * 2 * trace.load / (trace.load**2 + (2 * np.pi * p["f_ref"] * p["L"]) ** 2) > 2 * trace.tolerance
    relaxes = p["G"] * 2 * np.pi * min(p["f_ref"], _self_resonance(p)) * p["L"] > _LOSSIEST
    return bool(loop.core or relaxes or (shows and steep > 2 * most))


def _parameters(inductance: float, capacitance: float, top: float, load: float) -> dict[str, Parameter]:
    omega = 2 * np.pi * top
    reactance = omega * inductance
    loss = Parameter(0.0, load, 0.0, prior=(0.0, load + reactance), label="loss law")
    return {
        "L": Parameter(inductance, inductance, 1e-3 * inductance),
        "C": Parameter(max(capacitance, 0.0), 1 / (omega * load), prior=(3e-12, 10e-12), label="stray capacitance"),
        "spread": Parameter(0.03, 1.0, 0.0, 0.4, (0.03, 0.07), "stray capacitance"),
        **{name: loss for name in _LOSS_LAWS if name != "R_cube"},
        "G": Parameter(0.0, 1 / load, 0.0, prior=(0.0, (load + reactance) / reactance**2), label="loss law"),
        # The analyser's error can make a small resistance read negative.
        "R_steady": loss._replace(low=-np.inf),
    }
