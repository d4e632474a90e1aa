"""What the circuits that stand straight at the port have in common."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError, Notice
from loopbench.fit import checks
from loopbench.fit.circuit import IMPOSSIBLE, Circuit, Hints, Window
from loopbench.fit.connections import REFLECTION
from loopbench.fit.divided import shunt_of
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit, Model
from loopbench.fit.lengths import CABLE, Law, Shape, has_line, in_coax, line_of, lines, may_have_line
from loopbench.fit.poles import Pole
from loopbench.fit.solver import Parameter, Phasor, Real, Values
from loopbench.fit.trace import Trace
from loopbench.results.uncertain import DISAGREE

MOST_STRAY_CAPACITANCE = 30e-12
"""More than this is a tuning capacitor's, or a cable's."""

_COIL_SWEEP = 2.5  # Someone who sweeps less than this ratio of frequencies round a resonance has tuned it there.
_BELOW, _ABOVE = 4.0, 2.0  # So has someone whose sweep reaches no more than these ratios below and above it.
_FAR_OFF = 0.05  # In S. Once another circuit fits, a line behind which the rough shape misses by this is not tried.
_SHORT_LINE = 0.2  # Turns of the phase, there and back: a tenth of a wavelength.
_VAGUEST = 1 / 3  # The relative uncertainty of L_A from which the sweep shows no loop at all.
_VAGUEST_BEHIND_CABLE = 0.08
_SHARPEST_BEHIND_LINE = 30.0  # A loaded Q. Behind a line, a sharper resonance draws the same curve as a fed loop's.

_SHORT_ARC = Notice(
    "circuit-ambiguous",
    "A detuned loop behind a cable draws so short an arc too. This reading assumes that there is no cable: "
    "a wider sweep, or --circuit, settles it.",
)


class LumpedCircuit(Circuit):
    """A circuit given by its impedance. It competes both with and without a line in front of it.

    `law` is its rough shape, from which the line's length gets a starting value. Away from its resonance, its phase
    falls with ln f by less than `steepest` radians, so a trace that falls faster has a cable in it. One reactance gives
    at most 1.
    """

    law: Shape
    steepest = 1.3

    @abstractmethod
    def impedance(self, f: Floats, p: Values) -> Phasor:
        """`p` has the top of the sweep as `f_ref`."""

    @abstractmethod
    def guesses(self, trace: Trace, pole: Pole | None) -> list[dict[str, Parameter]]:
        """Sets of starting values, of which the closest is fitted."""

    @abstractmethod
    def loop(self, p: Values, load: float, frequency: float | None) -> dict[str, Real]:
        """What the parts say of the loop."""

    @abstractmethod
    def odds(self, p: Values, window: Window) -> float:
        """The share of all set-ups that are like this one."""

    def models(self, window: Window, leader: Fit | None) -> Iterator[Model]:
        if len(window.poles) > 1:
            return
        hints, pole = window.hints, next(iter(window.poles), None)
        if not (hints.cable or self.needs_a_line(leader)):
            yield from self.closest(window.sample, pole, window)
        asked = hints.cable or hints.wanted
        if may_have_line(window) and (pole is None or asked or (self.tuned and pole.q < _SHARPEST_BEHIND_LINE)):
            for line in lines(window, self.law, _FAR_OFF + 2 * leader.rms if leader and leader.good else np.inf):
                models = map(line.before, self.closest(line.device, None, window))
                yield from (_resonating_in(window, each) if self.tuned else each for each in models)

    def needs_a_line(self, leader: Fit | None) -> bool:
        """Whether the best fit so far shows the phase falling faster than this circuit alone can make it."""
        return leader is not None and _least_fall(leader) > self.steepest

    def measure(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        quantities = self.loop(p, found.trace.load, hints.frequency)
        return quantities | line_of(p, quantities["frequency"])

    def doubts(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> Iterator[Notice]:
        f, inductance = found.trace.f, estimates.get("L_A")
        vagueness = _vagueness(inductance, found) if inductance else 0.0
        if vagueness > _VAGUEST and has_line(found.values):
            cable = in_coax(estimates["cable_delay"].value)
            raise checks.no_fit(found.trace, f"It looks like a cable (about {cable}), whose far end does not show.")
        if vagueness > _VAGUEST:
            raise checks.no_fit(found.trace)
        if not self.tuned:
            return
        centre, width = self.resonance(found)
        inside = any(f[0] < each < f[-1] for each in (centre, estimates["f_0"].value))
        if not (inside or hints.wanted):
            raise checks.no_fit(found.trace)
        if estimates["Q_L"].value <= 0 or (found.model.beyond and (vagueness > _VAGUEST_BEHIND_CABLE or not inside)):
            message = "the sweep is too narrow to tell the loop from what is in front of it."
            raise InputError("too-narrow", f"{message} {checks.sweep(float(f.mean()), float(f.mean()))}")
        if not inside:
            message = (
                f"The resonance, near {checks.hertz(centre)}, lies outside the sweep, so its values are extrapolated."
            )
            yield Notice("extrapolated", f"{message} {checks.sweep(centre, 0.2 * centre)}")
        elif not hints.wanted and found.trace.connection is REFLECTION and f[-1] - f[0] < width / 2:
            yield _SHORT_ARC

    def closest(self, trace: Trace, pole: Pole | None, window: Window) -> list[Model]:
        """The model with the closest of the guesses, if there is any."""
        connection, load = trace.connection, trace.load

        def response(f: Floats, p: Values) -> Complexes:
            return connection.measured(np.asarray(1 - 2 * load / (self.impedance(f, p) + load)))

        plain = Model(response, {}, {"f_ref": float(window.trace.f[-1])}, odds=lambda p: self.odds(p, window))
        models = [replace(plain, parameters=parameters) for parameters in self.guesses(trace, pole)]
        return models if len(models) < 2 else [min(models, key=lambda model: model.start_error(trace))]


def _resonating_in(window: Window, model: Model) -> Model:
    """A line can stand in for much of a tuned circuit and move f_0 far away, so f_0 gets a prior within the sweep."""
    low, high = (window.wider or window.trace).f[[0, -1]].tolist()
    f_0, spread = model.parameters["f_0"], (high - low) / 3
    held = model.starting_at({}, f_0=f_0._replace(prior=((low + high) / 2, spread), label=CABLE))
    # A narrower prior has a smaller Occam factor than the rivals' f_0 has, which must not count in its favour.
    return replace(held, odds=lambda p: model.odds(p) * min(1.0, spread / f_0.scale))


def _vagueness(inductance: Estimate, found: Fit) -> float:
    """The relative uncertainty of L_A. A cable that is only a rival has its own warning, and is left out."""
    own = (size for line, size in inductance.budget.items() if line != CABLE or found.model.beyond)
    return math.hypot(*own) / abs(inductance.value)


def _least_fall(leader: Fit) -> float:
    """A lower bound on −d(phase)/d(ln f) away from the resonance, from a fit that has measured the delay."""
    if not (leader.good and "delay" in leader.solution):
        return 0.0
    return 2 * np.pi * leader.solution["f_ref"] * (leader.solution["delay"] - DISAGREE * leader.shown("delay"))


def if_it_resonates(frequency: float, window: Window) -> float:
    """A tuned circuit must resonate inside the sweep, since one that need not can fit any short arc."""
    return 1.0 if window.trace.f[0] <= frequency <= window.trace.f[-1] else IMPOSSIBLE


def swept_round(resonance: float, window: Window) -> bool:
    """Whether the sweep lies closely round or above this resonance, which shows that someone tuned it there."""
    low, high = (window.wider or window.trace).f[[0, -1]]
    return bool(
        resonance < high and (high < _COIL_SWEEP * low or (resonance < _BELOW * low and high < _ABOVE * resonance))
    )


def seen_as_a_coil(resonance: float, trace: Trace) -> bool:
    """Whether the sweep starts far enough below this resonance to show the inductance by itself."""
    return bool(resonance > _BELOW * trace.f[0])


def capacitance_at(p: Values, z0: float, frequency: float) -> float:
    """A coil's own capacitance, with a probe's, and that of a line too short at this frequency to be told from it."""
    delay = float(line_of(p, frequency).get("cable_delay", 0.0))
    return float(p["C"] + shunt_of(p)) + delay / (2 * z0) * (delay * frequency < _SHORT_LINE)


def law_of(trace: Trace, law: Law) -> tuple[float, float, float]:
    """(r, a, b) of the law, fitted to the trace."""
    r, a, b = law.fitted(trace.f, trace.connection.reflection(trace.s))
    return float(r), float(a), float(b)
