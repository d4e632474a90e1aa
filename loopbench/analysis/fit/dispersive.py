"""A bare coil whose core's permeability changes with frequency.

Its inductance L′ − jL″ is a constant plus relaxations, 1/(1 + ju), and Gaussian bands of resonances, on a fixed
grid of frequencies. A band's loss sets in as sharply as a ferrite's does, which a damped resonance's cannot.

No weight is negative, so the core is causal and passive. The weights themselves mean little: their sum is reported.
"""

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar, nnls
from scipy.special import wofz

from loopbench.analysis.fit.fitting import Fit, Model, Reading, fit
from loopbench.analysis.fit.solver import Parameter, Values
from loopbench.analysis.fit.trace import Trace
from loopbench.arrays import Complexes, Floats, evenly_picked

_RELAXATIONS = {f"relaxation_{k}": 6 / 2.5**k for k in range(14)}
_RESONANCES = {f"resonance_{k}": 2.5 / 1.3**k for k in range(24)}
"""The frequency of each term, over the top of the sweep."""
_ALWAYS = ("R_steady", "R_skin", "L_air")

_BAND = 0.25  # The width of a band of resonances, over its frequency.
_HIDDEN_CAPACITANCE = 6e-12  # How much stray capacitance may hide behind the core, beyond what the sweep demands.
_POINTS = 64


def is_dispersive(p: Values) -> bool:
    return "L_air" in p


def coil(f: Any, p: Values) -> Any:
    """The winding's impedance, copper included and stray capacitance left out."""
    u = f / p["f_ref"]
    return sum(p[name] * _term(name, u, p["f_ref"]) for name in (*_ALWAYS, *_RELAXATIONS, *_RESONANCES) if name in p)


def impedance(f: Any, p: Values) -> Any:
    winding = coil(f, p)
    return winding / (1 + 2j * np.pi * f * p["C"] * winding)


def self_resonance(found: Fit) -> float | None:
    """Roughly where the reactance at the terminals first turns negative, if it does within the sweep."""
    f = np.geomspace(found.trace.f[0], found.trace.f[-1], 2000)
    negative = np.flatnonzero(impedance(f, found.values).imag < 0)
    return float(f[negative[0]]) if len(negative) and negative[0] else None


def read_dispersive(trace: Trace) -> Reading | None:
    """A resonant core and a stray capacitance can draw the same curve, so C is held at the middle of what fits.

    The fits at both ends of that range are its rivals.
    """
    clean = trace[~trace.spikes & (trace.f > 0)]
    if len(clean) < 20:
        return None
    spread = np.searchsorted(clean.f, np.geomspace(clean.f[0], clean.f[-1], _POINTS)).clip(0, len(clean) - 1)
    start = _Start(clean[np.union1d(spread, evenly_picked(len(clean), min(_POINTS, len(clean))))])
    if not start.inductance > 0:
        return None
    try:
        ends = start.capacitances()
        models = [start.model(capacitance) for capacitance in (sum(ends) / 2, *ends)] if ends else []
    except (RuntimeError, ValueError):  # The trace is too unlike a coil's for the search to settle.
        return None
    if not models or (found := fit(models[0], trace)) is None:
        return None
    rivals = (fit(model, start.trace) for model in models[1:])
    return Reading(found, tuple(("stray capacitance", rival) for rival in rivals if rival))


def _term(name: str, u: Any, top: float) -> Any:
    if name == "R_steady":
        return np.ones_like(u) + 0j
    if name == "R_skin":
        return (1 + 1j) * np.sqrt(u)
    s = 2j * np.pi * top * u
    if name in _RELAXATIONS:
        return s / (1 + 1j * u / _RELAXATIONS[name])
    if name in _RESONANCES:
        x = u / _RESONANCES[name]
        return s * np.conj(0.5j * np.sqrt(np.pi) / _BAND * (wofz((x - 1) / _BAND) - wofz((x + 1) / _BAND)))
    return s


@lru_cache(maxsize=4)
def _terms(names: tuple[str, ...], grid: bytes, top: float) -> Complexes:
    """One row a term. Every step of a fit asks for the same ones."""
    return np.array([_term(name, np.frombuffer(grid), top) for name in names])


class _Start:
    """Starting values. At a given C the impedance is linear in the weights, so they need no guess."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self.top = trace, float(trace.f[-1])
        u = trace.f / self.top
        self.names = [*_ALWAYS, *(name for name, corner in _RELAXATIONS.items() if corner > u[0] / 2)]
        self.names += [name for name, centre in _RESONANCES.items() if centre > max(2 * u[0], 4 * (u[1] - u[0]))]
        self.basis = self.terms(trace.f).T
        self.z = trace.connection.impedance(trace.s, trace.z0)
        low = slice(max(len(trace) // 4, 3))
        self.inductance = float(np.median(self.z.imag[low] / (2 * np.pi * trace.f[low])))

    def terms(self, f: Floats) -> Complexes:
        return _terms(tuple(self.names), (f / self.top).tobytes(), self.top)

    def solve(self, capacitance: float) -> tuple[float, Floats]:
        """The RMS error in S and the weights, by Gauss-Newton steps that keep every weight positive."""
        trace, shunt = self.trace, 2j * np.pi * self.trace.f * capacitance
        measured = trace.connection.reflection(trace.s)
        winding, best = self.z / (1 - shunt * self.z), (np.inf, np.zeros(len(self.names)))
        miss: Complexes = np.zeros_like(measured)
        for _ in range(3):
            slope = 2 * trace.load / (winding + trace.load * (1 + shunt * winding)) ** 2
            rows, wanted = self.basis * slope[:, None], winding * slope + miss
            matrix = np.vstack([rows.real, rows.imag])
            size = np.linalg.norm(matrix, axis=0)
            weights = nnls(matrix / size, np.concatenate([wanted.real, wanted.imag]), maxiter=2000)[0] / size
            winding = self.basis @ weights
            miss = measured - 1 + 2 * trace.load / (winding / (1 + shunt * winding) + trace.load)
            error = abs(trace.connection.gain) * float(np.sqrt(np.mean(np.abs(miss) ** 2)))
            best = (error, weights) if error < best[0] else best
        return best

    def capacitances(self) -> tuple[float, float] | None:
        """The least and the most C that fit about as well as any. None if none comes near."""
        omega, tolerance = 2 * np.pi * self.top, self.trace.tolerance
        shown = float(np.median((1 / self.z[-5:]).imag)) / omega + 1 / (omega**2 * self.inductance)
        picofarads = np.linspace(0, 1e12 * max(2 * shown, 2 * _HIDDEN_CAPACITANCE), 9)

        @cache
        def error(pf: float) -> float:
            return self.solve(pf * 1e-12)[0]

        at = int(np.argmin([error(pf) for pf in picofarads]))
        bounds = picofarads[max(at - 1, 0)], picofarads[min(at + 1, 8)]
        closer = minimize_scalar(error, bounds=bounds, options={"xatol": 0.005}).x
        best = float(min(closer, picofarads[at], key=error))
        if not error(best) < max(3 * tolerance, 1e-3) + 3 * self.trace.noise:
            return None
        allowed = float(np.hypot(1.05 * error(best), max(tolerance / 2, 1e-4)))

        def edge(far: float) -> float:
            return far if error(far) <= allowed else float(brentq(lambda pf: error(pf) - allowed, best, far, xtol=0.01))

        least = edge(0.0)
        most = least + 1e12 * _HIDDEN_CAPACITANCE
        return 1e-12 * least, 1e-12 * (edge(most) if most > best else most)

    def model(self, capacitance: float) -> Model:
        connection, load = self.trace.connection, self.trace.load
        parameters = {}
        for name, weight in zip(self.names, self.solve(capacitance)[1].tolist(), strict=True):
            scale = load if name.startswith("R_") else self.inductance
            parameters[name] = Parameter(weight, scale, 0.0, prior=(weight, 0.3 * scale), label="core model")
        # The analyser's error can make a small resistance read negative.
        parameters["R_steady"] = replace(parameters["R_steady"], low=-np.inf)

        def across(f: Floats, p: Values) -> tuple[Complexes, Complexes]:
            """The winding's impedance Z, and (Z + load) with the stray capacitance's share."""
            winding = np.array([p[name] for name in self.names]) @ self.terms(f)
            return winding, winding + load * (1 + 2j * np.pi * f * capacitance * winding)

        def response(f: Floats, p: Values) -> Complexes:
            winding, total = across(f, p)
            return connection.measured(2 * winding / total - 1)

        def slopes(f: Floats, p: Values) -> dict[str, Complexes]:
            rows = self.terms(f) * (2 * connection.gain * load / across(f, p)[1] ** 2)
            return dict(zip(self.names, rows, strict=True))

        fixed = {"f_ref": self.top, "L": self.inductance, "C": capacitance}
        return Model("bare", response, parameters, fixed, slopes=slopes)
