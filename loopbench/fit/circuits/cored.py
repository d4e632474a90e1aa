"""A bare coil whose core's permeability changes with frequency.

Its inductance L′ − jL″ is a constant plus relaxations, 1/(1 + ju), and Gaussian bands of resonances, on a fixed
grid of frequencies. A band's loss sets in as sharply as a ferrite's does, which a damped resonance's cannot.

No weight is negative, so the core is causal and passive. The weights themselves mean little: their sum is reported.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from loopbench.arrays import Complexes, Floats, rms
from loopbench.codes.names import BudgetLine
from loopbench.errors import InputError, Notice
from loopbench.fit import checks, priors
from loopbench.fit.circuit import IMPOSSIBLE, Circuit, Hints, Part, Resonance, Winding, Window
from loopbench.fit.circuits.bare import (
    WIDE,
    Bare,
    coil_parts,
    could_feed,
    has_resonated,
    parallel_resistance,
    stray_odds,
    zero_reactance,
)
from loopbench.fit.divided import without_probe
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit, Model, fit
from loopbench.fit.lengths import (
    Line,
    line_of,
    line_with,
    may_have_line,
    may_have_plane,
    plane_at,
    plane_notices,
    possible_delays,
)
from loopbench.fit.solver import Parameter, Phasor, Real, Values
from loopbench.fit.trace import Trace
from loopbench.units import format_value

_RELAXATIONS = {f"relaxation_{k}": 6 / 2.5**k for k in range(14)}
_RESONANCES = {f"resonance_{k}": 2.5 / 1.3**k for k in range(24)}
"""The frequency of each term, over the top of the sweep."""
_ALWAYS = ("R_steady", "R_skin", "L_air")

_BAND = 0.25  # The width of a band of resonances, over its frequency.
_HIDDEN_CAPACITANCE = 6e-12  # How much stray capacitance may hide behind the core, beyond what the sweep demands.
_LITTLE_CAPACITANCE = 1e-12
_LINES = 9  # Lengths that are tried, and then steps that refine the best.
_POINTS = 64
_FEWEST_POINTS = 20
_LISTED = 40  # Frequencies at which the winding is reported.

_CHANGING_CORE = Notice(
    "core-dispersion",
    "The inductance and the loss change with frequency as a ferrite core's do. L_A and R_total hold only at the "
    "frequency stated (--frequency), and none of the loss is counted as radiation.",
)


class Cored(Circuit):
    name, title, drawing, tuned = Bare.name, Bare.title, Bare.drawing, False

    def models(self, window: Window, leader: Fit | None) -> Iterator[Model]:
        """A resonant core and a stray capacitance can draw the same curve, so C is held at the middle of what fits."""
        trace, hints = window.trace, window.hints
        in_air = hints.loop.sized and not hints.loop.core
        # A lossy line can imitate a core, so a core is still tried if the best fit so far has a line.
        explained = (
            leader and leader.good and leader.model.odds(leader.solution) > IMPOSSIBLE and not leader.model.beyond
        )
        if explained or in_air or window.poles or trace.f[-1] < WIDE * trace.f[0] or len(trace) < _FEWEST_POINTS:
            return
        start = _Start(without_probe(trace))
        plain = None if hints.cable else start.model(window)
        yield from filter(None, [plain])
        if plain is None or plain.fixed["C_least"] > _HIDDEN_CAPACITANCE:
            for line in _likeliest_line(window, start.trace):
                yield from map(line.before, filter(None, [_Start(line.device).model(window)]))

    def alternatives(self, found: Fit) -> Iterator[tuple[BudgetLine, Values]]:
        trace, model, p = found.trace.picked(_POINTS), found.model, found.values
        take_out = model.device or model.beyond
        start = _Start(replace(trace, s=take_out(trace.f, p, trace.s)) if take_out else trace)
        for end in (p["C_least"], p["C_most"]):
            weights = {name: each for name, each in start.weights(end).items() if name in model.parameters}
            if rival := fit(replace(model.starting_at(p, **weights), fixed={**model.fixed, "C": end}), trace):
                yield "stray capacitance", rival.values

    def could_feed(self, found: Fit, frequency: float) -> bool:
        return could_feed(found, frequency, impedance)

    def has_resonated(self, found: Fit, frequency: float) -> bool:
        return has_resonated(found, frequency)

    def working_frequency(self, found: Fit, asked: float | None) -> float | None:
        """Where the reactance is the load's, but below the core's roll-off."""
        low, high, load = float(found.trace.f[0]), float(found.trace.f[-1]), found.trace.load
        f = np.geomspace(max(low, high / 1e4), high, 200)
        z = np.asarray(coil(f, found.values))
        past = (z.imag > load) | ((z.real > z.imag / 2) & (z.real > 0.05 * load))
        return asked or min(max(float(f"{f[past.argmax() if past.any() else -1]:.2g}"), low), high)

    def measure(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        at = hints.frequency or p["f_ref"]
        z = coil(at, p)
        damping = z.real / z.imag
        quantities = {"frequency": at, "damping": damping, "Q_0": 1 / (damping + 1e-30), "bandwidth": at * damping}
        if near := _self_resonance(found):
            quantities["f_self"] = zero_reactance(lambda f: impedance(f, p), near)
        across = parallel_resistance(z.imag, damping)
        return quantities | {"L_A": z.imag / (2 * np.pi * at), "C_self": p["C"], "R_parallel": across} | line_of(p, at)

    def resonance(self, found: Fit) -> Resonance:
        return Resonance(_self_resonance(found) or np.inf, np.inf)

    def doubts(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> Iterator[Notice]:
        if not found.good:
            raise checks.no_fit(found.trace)
        # L_A must be three times its u. With a misplaced plane once is enough, as a warning explains the wide interval.
        if not estimates["L_A"].value > (1 if "plane" in found.values else 3) * estimates["L_A"].u:
            for notice in plane_notices(found.values):
                raise checks.no_fit(found.trace, "The coil is too small to show beside a wrong delay.", notice.message)
            clear = [f for f, each, _ in self.winding(found, self.alternatives(found)) if each.value > 3 * each.u]
            if not clear:
                raise checks.no_fit(found.trace)
            at = format_value(estimates["frequency"].value, "Hz")
            span = " to ".join(format_value(f, "Hz", 2) for f in (clear[0], clear[-1]))
            raise InputError(
                "bad-option", f"the coil shows no clear inductance at {at}. Choose --frequency from {span}."
            )
        yield from plane_notices(found.values)
        if not hints.loop.core:
            yield _CHANGING_CORE

    def winding(self, found: Fit, alternatives: Iterable[tuple[BudgetLine, Values]]) -> Winding:
        swept = found.trace.f[found.trace.f > 0]
        f = np.geomspace(swept[0], swept[-1], _LISTED)

        def derive(p: Values) -> dict[str, Real]:
            z = np.asarray(coil(f, p))
            parts = {"L": z.imag / (2 * np.pi * f), "R": z.real}
            return {f"{name}{k}": part[..., k : k + 1] for name, part in parts.items() for k in range(_LISTED)}

        estimates = found.estimate(derive)
        for label, values in alternatives:
            for name, other in derive(values).items():
                estimates[name] = estimates[name].widened(
                    label, float(np.ravel(other)[0] - estimates[name].value) / np.sqrt(3)
                )
        return [(at, estimates[f"L{k}"], estimates[f"R{k}"]) for k, at in enumerate(f.tolist())]

    def netlist(self, found: Fit, estimates: Mapping[str, Estimate], inductance: float) -> list[Part]:
        return coil_parts(estimates)


def coil(f: Real, p: Values) -> Phasor:
    """The winding's impedance, copper included and stray capacitance left out."""
    u = f / p["f_ref"]
    return sum(p[name] * _term(name, u, p["f_ref"]) for name in (*_ALWAYS, *_RELAXATIONS, *_RESONANCES) if name in p)


def impedance(f: Real, p: Values) -> Phasor:
    winding = coil(f, p)
    return np.asarray(winding / (1 + 2j * np.pi * f * p["C"] * winding))


def _self_resonance(found: Fit) -> float | None:
    """Roughly where the reactance at the terminals first turns negative, if it does within the sweep."""
    f = np.geomspace(found.trace.f[0], found.trace.f[-1], 2000)
    negative = np.flatnonzero(impedance(f, found.values).imag < 0)
    return float(f[negative[0]]) if len(negative) and negative[0] else None


def _term(name: str, u: Real, top: float) -> Phasor:
    if name == "R_steady":
        return np.asarray(np.ones_like(u) + 0j)
    if name == "R_skin":
        return (1 + 1j) * np.sqrt(u)
    s = 2j * np.pi * top * u
    if name in _RELAXATIONS:
        return s / (1 + 1j * u / _RELAXATIONS[name])
    if name in _RESONANCES:
        from scipy.special import wofz

        x = u / _RESONANCES[name]
        return np.asarray(s * np.conj(0.5j * np.sqrt(np.pi) / _BAND * (wofz((x - 1) / _BAND) - wofz((x + 1) / _BAND))))
    return s


@lru_cache(maxsize=4)
def _terms(names: tuple[str, ...], grid: bytes, top: float) -> Complexes:
    """One row a term. Every step of a fit asks for the same ones."""
    return np.array([_term(name, np.frombuffer(grid), top) for name in names])


class _Start:
    """Starting values. At a given C the impedance is linear in the weights, so they need no guess."""

    def __init__(self, trace: Trace) -> None:
        clean = trace[~trace.spikes & (trace.f > 0)]
        self.trace = trace = clean.picked(_POINTS)
        self.top = float(trace.f[-1])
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
        from scipy.optimize import nnls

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
            error = abs(trace.connection.gain) * rms(miss)
            best = (error, weights) if error < best[0] else best
        return best

    def capacitances(self) -> tuple[float, float] | None:
        """The least and the most C that fit about as well as any. None if none comes near."""
        from scipy.optimize import brentq, minimize_scalar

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

    def weights(self, capacitance: float) -> dict[str, Parameter]:
        parameters = {}
        for name, weight in zip(self.names, self.solve(capacitance)[1].tolist(), strict=True):
            scale = self.trace.load if name.startswith("R_") else self.inductance
            parameters[name] = Parameter(weight, scale, 0.0, prior=(weight, 0.3 * scale), label="core model")
        # The analyser's error can make a small resistance read negative.
        parameters["R_steady"] = parameters["R_steady"]._replace(low=-np.inf)
        return parameters

    def model(self, window: Window) -> Model | None:
        """None if the trace is unlike any coil's."""
        connection, load = self.trace.connection, self.trace.load
        if not (self.inductance > 0 and (ends := self.capacitances())):
            return None

        def across(f: Floats, p: Values) -> tuple[Complexes, Complexes]:
            """The winding's impedance Z, and (Z + load) with the stray capacitance's share."""
            winding = np.array([p[name] for name in self.names]) @ self.terms(f)
            return winding, winding + load * (1 + 2j * np.pi * f * p["C"] * winding)

        def response(f: Floats, p: Values) -> Complexes:
            winding, total = across(f, p)
            return connection.measured(2 * winding / total - 1)

        def slopes(f: Floats, p: Values) -> tuple[Complexes, dict[str, Complexes]]:
            winding, total = across(f, p)
            rows = self.terms(f) * (2 * connection.gain * load / total**2)
            return connection.measured(2 * winding / total - 1), dict(zip(self.names, rows, strict=True))

        fixed = {"f_ref": self.top, "L": self.inductance, "C": sum(ends) / 2, "C_least": ends[0], "C_most": ends[1]}
        odds = priors.CORED * stray_odds(self.inductance, ends[0], window)
        return Model(response, self.weights(sum(ends) / 2), fixed, slopes, odds=lambda p: odds)


def _likeliest_line(window: Window, trace: Trace) -> Iterator[Line]:
    """The line or misplaced plane behind which the trace is most like a core with little stray capacitance."""
    from scipy.optimize import minimize_scalar

    def line(delay: float) -> Line:
        return line_with(window, trace, delay) if delay > 0 else plane_at(window, trace, delay)

    def miss(nanoseconds: float) -> float:
        start = _Start(line(1e-9 * nanoseconds).device)
        # Among planes that fit about as well, the nearest is the likeliest.
        unusual = min(1e-9 * nanoseconds, 0.0) / priors.PLANE_SPREAD * trace.tolerance / 2
        return math.hypot(start.solve(_LITTLE_CAPACITANCE)[0], unusual) if start.inductance > 0 else 1.0

    ranges = [(-3e9 * priors.PLANE_SPREAD, 0.0)] * may_have_plane(window)
    if may_have_line(window):
        # At the top of the sweep, a coil has turned the phase by between nothing and half a turn.
        delays = possible_delays(window)
        ranges.append((1e9 * max(delays[0], delays[-1] - 1.1 / float(np.ptp(trace.f))), 1e9 * delays[-1]))
    tried = [(miss(each), each, high - low) for low, high in ranges for each in np.linspace(low, high, _LINES).tolist()]
    if tried:
        _, near, span = min(tried)
        bounds = near - span / _LINES, near + span / _LINES
        closer = minimize_scalar(miss, bounds=bounds, options={"maxiter": _LINES})
        if closer.fun < 3 * (trace.tolerance + trace.noise):
            yield line(1e-9 * closer.x)
