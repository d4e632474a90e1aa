"""The bare, series and parallel circuits as models, each started from the data."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from loopbench.analysis.fit import circuits
from loopbench.analysis.fit.fitting import Model
from loopbench.analysis.fit.poles import Pole
from loopbench.analysis.fit.solver import Parameter, Values
from loopbench.analysis.fit.trace import Trace
from loopbench.arrays import Complexes, Floats

Circuit = Callable[[Floats, Values, float], Complexes]
Starter = Callable[[Trace, Pole | None], list[Model]]


def lumped_model(circuit: str, trace: Trace, pole: Pole | None, cable: bool) -> Model | None:
    """The model for `circuit`, started where it best follows the trace. None if no such circuit comes near."""
    coarse = trace[~trace.spikes].thinned(128)
    starter = {"bare": _bare, "series": _series, "parallel": _parallel}[circuit]
    models = _behind_cable(starter, coarse) if cable else starter(coarse, pole)
    return models[0] if len(models) == 1 else min(models, key=lambda model: model.start_error(coarse), default=None)


def _model(name: str, circuit: Circuit, trace: Trace, parameters: dict[str, Parameter]) -> Model:
    connection, load = trace.connection, trace.load
    return Model(name, lambda f, p: connection.measured(circuit(f, p, load)), parameters, {"f_ref": float(trace.f[-1])})


def _reactance_law(trace: Trace, admittance: bool) -> tuple[float, float, float]:
    """(r, a, b) of z = r + j(a·f − b/f), for the normalised impedance or admittance, weighted as noise in S is."""
    reflection = trace.connection.reflection(trace.s) * (-1 if admittance else 1)
    # z·w stays finite at the open circuit.
    weight = np.abs(1 - reflection) ** 2
    weighted = (1 + reflection) * (1 - reflection).conj()
    u = trace.f / trace.f[-1]
    a, b = np.linalg.lstsq(np.column_stack([u, -1 / u]) * weight[:, None], weighted.imag)[0]
    return float(weighted.real @ weight / (weight @ weight + 1e-300)), float(a / trace.f[-1]), float(b * trace.f[-1])


def _bare(trace: Trace, pole: Pole | None) -> list[Model]:
    top, load = float(trace.f[-1]), trace.load
    _, a, b = _reactance_law(trace, admittance=True)
    impedance = trace.connection.impedance(trace.s, trace.z0)
    starts = [(load / b, a / load)] if b > 0 else []
    starts.append((float(np.median(impedance.imag / trace.f)), 0.0))
    models = []
    for per_hertz, capacitance in starts:
        inductance, reactance = per_hertz / (2 * np.pi), per_hertz * top
        if inductance > 0:
            laws = [name for name in circuits.LOSS_LAWS if name != "R_cube"]
            stray = (max(capacitance / (2 * np.pi), 0.0), 1 / (2 * np.pi * top * load))
            parameters = {
                "L": Parameter(inductance, inductance, 1e-3 * inductance),
                "C": Parameter(*stray, prior=(3e-12, 10e-12), label="stray capacitance"),
                "spread": Parameter(0.03, 1.0, 0.0, 0.4, (0.03, 0.07), "stray capacitance"),
                **{name: Parameter(0.0, load, 0.0, prior=(0.0, load + reactance), label="loss law") for name in laws},
            }
            # The analyser's error can make a small resistance read negative.
            parameters["R_steady"] = replace(parameters["R_steady"], low=-np.inf)
            models.append(_model("bare", circuits.bare, trace, parameters))
    return models


def _series(trace: Trace, pole: Pole | None) -> list[Model]:
    r, a, b = _reactance_law(trace, admittance=False)
    if not (a > 0 and b > 0):
        return []
    load, f_0, z_c = trace.load, float(np.sqrt(b / a)), trace.load * float(np.sqrt(a * b))
    parameters = {
        "f_0": Parameter(f_0, f_0 * min(1, load / z_c), f_0 / 100),
        "Z_c": Parameter(z_c, z_c, z_c / 1e3),
        "R": Parameter(r * load, load),
        "loss_power": Parameter(0.5, 1.0, -1, 5, (0.5, 1.0), "loss law"),
    }
    return [_model("series", circuits.series, trace, parameters)]


def _parallel(trace: Trace, pole: Pole | None) -> list[Model]:
    load, starts = trace.load, []
    g, a, b = _reactance_law(trace, admittance=True)
    if a > 0 and b > 0:
        z_c = load / float(np.sqrt(a * b))
        starts.append((float(np.sqrt(b / a)), z_c, g * z_c / load, 0j))
    if pole:
        lead = complex(trace.connection.impedance(np.array(pole.detuned), trace.z0))
        total = load + max(lead.real, 0.0)
        diameter = min(abs(pole.circle / trace.connection.gain) * total / load, 1.999)
        beta, x = diameter / (2 - diameter), max(lead.imag, 0.0) / total
        q = pole.q * (1 + beta) + beta * x
        starts.append((pole.frequency * float(np.sqrt(1 - beta * x / q)), total * beta * (1 + x * x) / q, 1 / q, lead))
    models = []
    for f_0, z_c, damping, lead in starts:
        omega, loaded = 2 * np.pi * f_0, min(1, abs(damping) + z_c / load)
        lead_inductance = max(lead.imag, 0.0) / omega
        lead_doubt = max(0.1 * z_c / omega, 2 * lead_inductance)
        parameters = {
            "f_0": Parameter(f_0, f_0 * loaded, f_0 / 100),
            "Z_c": Parameter(z_c, z_c, z_c / 1e3),
            "damping": Parameter(damping, loaded),
            "L_lead": Parameter(lead_inductance, load / omega, 0.0, prior=(0.0, lead_doubt), label="leads"),
            "R_lead": Parameter(max(lead.real, 0.0), load, 0.0, prior=(0.0, 1 + 2 * abs(lead.real)), label="leads"),
            "shunt_share": Parameter(0.5, 1.0, 0.0, 1.0, (0.5, 0.35), "loss law"),
            "loss_power": Parameter(0.25, 1.0, -1, 5, (0.25, 0.5), "loss law"),
        }
        models.append(_model("parallel", circuits.parallel, trace, parameters))
    return models


def _behind_cable(starter: Starter, trace: Trace) -> list[Model]:
    """Starts for every delay that the phase allows: the circuit itself adds at most one turn to the cable's."""
    top, span = float(trace.f[-1]), float(trace.f[-1] - trace.f[0])
    turns = -float(np.sum(np.angle(trace.s[1:] * trace.s[:-1].conj()))) / (2 * np.pi)
    longest, shortest = max(turns + 0.5, 0.0) / span, max(turns - 1.1, 0.0) / span
    level = np.abs(trace.s) if trace.connection.offset == 0 else np.ones(len(trace))
    loss = max(float(np.min(-np.log(level + 1e-9) / np.sqrt(trace.f / top))), 0.0)
    models = []
    for delay in np.linspace(shortest, longest, int(np.clip(40 * top * (longest - shortest), 2, 600))).tolist():
        cable = {
            "delay": Parameter(delay, 1 / (2 * np.pi * top)),
            "loss": Parameter(loss, 1.0),
            "cable_power": Parameter(0.5, 1.0, -0.5, 1.5, (0.5, 0.3), "loss law"),
            "dispersion": Parameter(0.5, 1.0, prior=(0.5, 0.5), label="loss law"),
        }
        trip = circuits.known_phase_cable(trace.f, {"f_ref": top} | {name: p.start for name, p in cable.items()})
        models += [_with_cable(model, cable) for model in starter(replace(trace, s=trace.s / trip), None)]
    return models


def _with_cable(model: Model, cable: dict[str, Parameter]) -> Model:
    def response(f: Floats, p: Values) -> Complexes:
        return circuits.known_phase_cable(f, p) * model.response(f, p)

    return replace(model, response=response, parameters={**model.parameters, **cable}, cable=circuits.known_phase_cable)
