"""One sweep of a capacitor, fitted as C, its leads and its loss up to about the first self-resonance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loopbench.analysis.characterize import curves_of
from loopbench.analysis.fit.connections import PROBES
from loopbench.analysis.fit.estimate import correlated
from loopbench.analysis.fit.fitting import Fit, Model, fit
from loopbench.analysis.fit.solver import Parameter, Values
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.medians import running_median
from loopbench.analysis.results import Curves
from loopbench.analysis.uncertain import Uncertain
from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError, Notice
from loopbench.units import format_value

_FEWEST_POINTS = 6
_PAST_RESONANCE = 1.25
_SMALLEST = 0.8e-12  # Less than this is a fixture's own.
_LONGEST_SHORT = 60e-9
_USUAL_LEADS = 30e-9


@dataclass(frozen=True)
class Part:
    """Uncertain numbers. `resistance` is the ESR at `frequency`, and may read negative."""

    name: str
    frequency: float
    capacitance: Uncertain
    inductance: Uncertain
    resistance: Uncertain
    connection: str
    curves: Curves
    notices: tuple[Notice, ...]
    resonates: bool
    """Whether the sweep itself passes through the self-resonance."""

    @property
    def dissipation(self) -> Uncertain:
        """1/Q, which unlike Q passes smoothly through a loss too small to see."""
        return 2 * np.pi * self.frequency * self.capacitance * self.resistance


def fit_part(trace: Trace, name: str, frequency: float | None) -> Part:
    """Without `frequency`, the loss is stated where the sweep shows it best."""
    if trace.connection is PROBES:
        raise InputError("wrong-connection", "a capacitor is measured by reflection, series-through or shunt-through.")
    if len(trace) < _FEWEST_POINTS:
        raise InputError("too-sparse", f"{len(trace)} points are too few. Sweep 101 or more, from 1 to 30 MHz or so.")
    with np.errstate(all="ignore"):
        whole = _up_to_resonance(trace)
        capacitance = _first_look(whole)
        found, notices = _fit(whole, capacitance, frequency)
    at = found.values["f_ref"]
    estimates = found.estimate(lambda p: {key: p[key] for key in ("C", "L", "R")})
    c, inductance, resistance = correlated(*estimates.values())
    if not estimates["C"].u < estimates["C"].value / 3:
        raise _not_a_capacitor("an open fixture" if capacitance < 1e-9 else "a short", trace)
    if estimates["C"].u > 0.03 * estimates["C"].value:
        better = (
            "series-through, or higher frequencies" if capacitance < 3e-10 else "shunt-through, or lower frequencies"
        )
        notices.append(
            Notice(
                "poor-connection",
                f"This sweep shows so {'small' if capacitance < 3e-10 else 'large'} a capacitor poorly. Use {better}.",
            )
        )
    leads = estimates["L"]
    reaches = (2 * np.pi * whole.f[-1]) ** 2 * leads.value * estimates["C"].value > 1
    resonates = bool(reaches and leads.value > 5 * leads.budget.get("noise", 0.0))
    return Part(name, at, c, inductance, resistance, trace.connection.name, curves_of(found), tuple(notices), resonates)


def _up_to_resonance(trace: Trace) -> Trace:
    """Above its first self-resonance a part is no longer a C and an L."""
    sign = running_median(trace.connection.reflection(trace.s).imag, 5, mirrored=False)
    clear = 4 * trace.noise
    below = np.flatnonzero(sign < -clear)
    above = np.flatnonzero(sign > clear)
    above = above[above > below[0]] if len(below) else above[:0]
    if not len(above):
        return trace
    crossing = trace.f[np.flatnonzero(sign[: above[0]] <= 0)[-1] + 1]
    return trace.between(0, _PAST_RESONANCE * crossing, at_least=_FEWEST_POINTS)


def _first_look(trace: Trace) -> float:
    """The capacitance, roughly, or an error that says what the part looks like instead."""
    reflection = trace.connection.reflection(trace.s)
    z = trace.connection.impedance(trace.s, trace.z0)
    omega, floor = 2 * np.pi * trace.f, 3 * trace.tolerance + 3 * trace.noise / np.sqrt(len(trace))
    if np.quantile(np.abs(reflection - 1), 0.9) < floor or np.median(np.abs(1 / z) / omega) < _SMALLEST:
        raise _not_a_capacitor("an open fixture", trace)
    # The lowest frequencies at which the part shows clearly tell its kind.
    away = running_median(np.abs(reflection - 1), 5, mirrored=False)
    low = np.flatnonzero(away >= min(0.1, 0.7 * away.max()))[: max(len(trace) // 20, 3)]
    resistance, reactance = float(np.median(z.real[low])), float(np.median(z.imag[low]))
    if resistance > max(2.0, 2 * abs(reactance)):
        raise _not_a_capacitor(f"a resistor of {format_value(resistance, 'ohm', 2)}", trace)
    # X = ωL − 1/ωC, with each point weighted as noise in S is.
    weight, u = np.abs(1 - reflection) ** 2, omega / omega[-1]
    inductive, elastance = np.linalg.lstsq(np.column_stack([u, -1 / u]) * weight[:, None], z.imag * weight)[0]
    if reactance > -trace.load * (trace.tolerance / 2 + trace.noise) or not elastance > 0:
        _require_finer_steps(trace, z)
        small = abs(reactance) < 0.05 * trace.load
        inductance = float(inductive / omega[-1] if small else np.median(z.imag[low] / omega[low]))
        short = small and inductance < _LONGEST_SHORT
        raise _not_a_capacitor("a short" if short else f"an inductor of {format_value(inductance, 'H', 2)}", trace)
    return float(1 / (omega[-1] * elastance))


def _require_finer_steps(trace: Trace, z: Complexes) -> None:
    """A wide linear sweep can leap from a clear capacitor at its first point to a near short at its second."""
    first, second = trace.f[:2]
    reactance = -float(z[0].imag)
    if reactance > max(0.1 * trace.load, 2 * abs(z[0].real)) and second > 3 * first:
        capacitance = 1 / (2 * np.pi * first * reactance)
        stop = 1 / (2 * np.pi * np.sqrt(capacitance * _USUAL_LEADS / 4))
        raise InputError(
            "too-sparse",
            f"the first point shows about {format_value(capacitance, 'F', 2)}, but steps of "
            f"{format_value(second - first, 'Hz', 2)} leap to its self-resonance. Sweep again, only up to about "
            f"{format_value(stop, 'Hz', 1)}.",
        )


def _not_a_capacitor(looks: str, trace: Trace) -> InputError:
    code = {"a short": "short-circuit", "an open fixture": "open-circuit"}.get(looks, "not-a-capacitor")
    advice = {
        "short-circuit": "Check for touching plates and a shorted fixture. A large capacitor needs lower frequencies.",
        "open-circuit": "Check that the part is connected. A small capacitor needs higher frequencies.",
    }.get(code, "Check the part, --connection and the calibration. Above its self-resonance a capacitor is inductive.")
    span = " to ".join(format_value(f, "Hz", 3) for f in trace.f[[0, -1]])
    return InputError(code, f"from {span} this looks like {looks}, not a capacitor. {advice}")


def _fit(whole: Trace, capacitance: float, frequency: float | None) -> tuple[Fit, list[Notice]]:
    low, high = float(whole.f[0]), float(whole.f[-1])
    clearest = float(np.clip(float(f"{1 / (2 * np.pi * capacitance * whole.load):.2g}"), low, high))
    at, notices = frequency or clearest, []
    found = fit(_model(whole, capacitance, at), whole)
    if found is None or found.misfit > max(0.05, 3 * whole.tolerance):
        message = "no capacitor with leads explains the sweep. Calibrate where the part is, and check --connection."
        raise InputError("poor-fit", message)
    if not found.good:
        message = f"A capacitor with leads misses the sweep by {found.misfit:.2g} in S, which widens the intervals."
        notices.append(Notice("poor-fit", f"{message} Calibrate where the part is, or take its fixture out."))
    if not 0.99 * low <= at <= 1.01 * high:
        fitted = " to ".join(format_value(f, "Hz", 3) for f in (low, high))
        notices.append(Notice("extrapolated", f"The loss at {format_value(at, 'Hz')} is extrapolated from {fitted}."))
    return found, notices


def _model(trace: Trace, capacitance: float, at: float) -> Model:
    """Loss is in the dielectric (R in 1/f), the contacts (steady) and the leads (√f). `R` is all of it at `at`."""
    connection, load = trace.connection, trace.load

    def response(f: Floats, p: Values) -> Complexes:
        omega, u = 2 * np.pi * f, f / at
        loss: Any = p["R"] + p["dielectric"] * (1 / u - 1) + p["skin"] * (np.sqrt(u) - 1)
        z = loss + 1j * (omega * p["L"] - 1 / (omega * p["C"]))
        return connection.measured(np.asarray(1 - 2 * load / (z + load)))

    reactance = 1 / (2 * np.pi * at * capacitance)
    parameters = {
        "C": Parameter(capacitance, capacitance, capacitance / 100),
        "L": Parameter(0.0, load / (2 * np.pi * trace.f[-1]), prior=(10e-9, 3 * _USUAL_LEADS), label="leads"),
        "R": Parameter(0.0, load),
        "dielectric": Parameter(0.0, load, prior=(0.0, 0.02 * reactance), label="loss law"),
        "skin": Parameter(0.0, load, prior=(0.0, 0.3 * np.sqrt(at / 1e7)), label="loss law"),
    }
    model = Model(response, parameters, {"f_ref": at})
    start = min(
        np.geomspace(1e-10, 1e-6, 25), key=lambda each: model.starting_at({"L": each}).start_error(trace.thinned(64))
    )
    return model.starting_at({"L": float(start)})
