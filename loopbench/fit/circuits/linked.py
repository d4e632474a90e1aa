"""A heavily damped loop behind a link winding, by its exact impedance:

    Z = R_feed + jX·u + k²·X·u² / (d·uⁿ + j(u − 1/u)),    u = f/f_0.

X is the link's reactance at f_0, and d is 1/Q_0. `coupled.py` describes the same circuit by its resonance circle, which
is quicker and allows for more on the set-up, but holds only down to a loaded Q of about 3.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.fit import priors
from loopbench.fit.circuit import IMPOSSIBLE, Part, Resonance, Window, resonator_quantities
from loopbench.fit.circuits.coupled import Coupled, buildable_share
from loopbench.fit.connections import DIVIDER, REFLECTION, Connection
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit, Model
from loopbench.fit.lengths import has_line
from loopbench.fit.lumped import LumpedCircuit, if_it_resonates
from loopbench.fit.poles import LOWEST_Q, Pole
from loopbench.fit.solver import Parameter, Phasor, Real, Values
from loopbench.fit.trace import Trace

_SHARPEST = 3.0  # The loaded Q from which the resonance circle serves.
_LOOSEST = 20.0  # All of the damping over the analyser's part of it.
_TIGHTEST_BEHIND_LINE = 20.0  # A coupling. With more there is no dip, and a lossless link can stand in for more line.


class _Rational(NamedTuple):
    """The impedance over the load as (a₁s + a₂s² + a₃s³) / (1 + b₁s + b₂s²), with s = j·f/f_top."""

    def fitted(self, f: Floats, reflection: Complexes) -> Floats:
        """(a₁, a₂, a₃, b₁, b₂) for each row of `reflection`. Multiplied out, the law is linear in them (Levy)."""
        s = 1j * f / f[-1]
        minus, plus = (1 - reflection)[..., None, :], (1 + reflection)[..., None, :]
        columns = np.concatenate([minus * np.array([s, s**2, s**3]), -plus * np.array([s, s**2])], axis=-2).view(float)
        normal = columns @ np.swapaxes(columns, -1, -2)
        wanted = columns @ np.ascontiguousarray(1 + reflection).view(float)[..., None]
        return np.asarray(np.linalg.solve(normal + np.eye(5) * (1e-12 * normal + 1e-300), wanted)[..., 0])

    def miss(self, f: Floats, reflection: Complexes) -> Floats:
        a_1, a_2, a_3, b_1, b_2 = np.maximum(self.fitted(f, reflection), 0.0).T[..., None]
        s = 1j * f / f[-1]
        z = s * (a_1 + s * (a_2 + s * a_3)) / (1 + s * (b_1 + s * b_2))
        return np.asarray(np.abs(1 - 2 / (z + 1) - reflection).mean(axis=1))


class Linked(LumpedCircuit):
    name, title, drawing = Coupled.name, Coupled.title, Coupled.drawing
    law = _Rational()

    def suits(self, connection: Connection) -> bool:
        return connection in (REFLECTION, DIVIDER)

    def models(self, window: Window, leader: Fit | None) -> Iterator[Model]:
        sharp = window.poles and window.poles[0].q > _SHARPEST
        return iter(()) if sharp else super().models(window, leader)

    def impedance(self, f: Floats, p: Values) -> Phasor:
        u = f / p["f_0"]
        loop = p["damping"] * u ** p["loss_power"] + 1j * (u - 1 / u)
        return np.asarray(p["R_feed"] + p["X"] * u * (1j + p["k_squared"] * u / loop))

    def guesses(self, trace: Trace, pole: Pole | None) -> list[dict[str, Parameter]]:
        a_1, _, a_3, b_1, b_2 = self.law.fitted(trace.f, trace.connection.reflection(trace.s)).tolist()
        if not (a_1 > 0 and b_2 > 0):
            return []
        share = b_2**-0.5
        f_0, reactance = share * float(trace.f[-1]), a_1 * share * trace.load
        return [
            {
                "f_0": Parameter(f_0, f_0 / 2, f_0 / 100),
                "X": Parameter(reactance, reactance, reactance / 1e3),
                "k_squared": Parameter(float(np.clip(1 - a_3 / (a_1 * b_2), 0.02, 0.98)), 0.3, 0.0, 1.0),
                "damping": Parameter(b_1 * share, 0.3, 0.0),
                "loss_power": Parameter(0.5, 1.0, -1, 5, (0.5, 1.0), "loss law"),
                "R_feed": Parameter(0.0, trace.load, 0.0, prior=(0.0, 1.0), label="feed loss"),
            }
        ]

    def odds(self, p: Values, window: Window) -> float:
        load, feed = window.trace.load, priors.COUPLING_LOOP
        loading = _loading(p, load).real
        # A loop that is too lossy to resonate, or too loosely coupled to show, would follow any coil's curve.
        if not (p["damping"] < 1 / LOWEST_Q and 1 / (2 * _SHARPEST) < p["damping"] + loading < _LOOSEST * loading):
            return IMPOSSIBLE
        if has_line(p) and loading > _TIGHTEST_BEHIND_LINE * p["damping"]:
            return IMPOSSIBLE
        usual = np.exp(-0.5 * ((np.log(p["X"] / load) - feed.log_x) / feed.spread) ** 2)
        inside = if_it_resonates(_loaded(p, load).frequency, window)
        return float(priors.HEAVILY_DAMPED * usual * buildable_share(p["k_squared"]) * inside)

    def loop(self, p: Values, load: float, frequency: float | None) -> dict[str, Real]:
        return resonator_quantities(p["f_0"], p["damping"], 1 / (p["damping"] + _loading(p, load).real))

    def resonance(self, found: Fit) -> Resonance:
        return _loaded(found.solution, found.trace.load)

    def netlist(self, found: Fit, estimates: Mapping[str, Estimate], inductance: float) -> list[Part]:
        p, omega = found.values, 2 * np.pi * found.values["f_0"]
        return [
            ("R_feed", "port", "a", p["R_feed"]),
            ("L_feed", "a", "ref", p["X"] / omega),
            ("L_A", "b", "ref", inductance),
            ("R_total", "b", "c", omega * inductance * p["damping"]),
            ("C_r", "c", "ref", 1 / (omega**2 * inductance)),
            ("K_feed", "L_feed", "L_A", np.sqrt(p["k_squared"])),
        ]


def _loaded(p: Values, load: float) -> Resonance:
    """The link's current opposes the loop's, which leaves only part of the loop's inductance."""
    loading = complex(_loading(p, load))
    left = max(1 + loading.imag, 0.1)
    return Resonance(p["f_0"] / np.sqrt(left), p["f_0"] * (p["damping"] + loading.real) / left)


def _loading(p: Values, load: float) -> Phasor:
    """The impedance that the analyser adds to the loop at f_0, over the loop's reactance."""
    return np.asarray(p["k_squared"] * p["X"] / (load + p["R_feed"] + 1j * p["X"]))
