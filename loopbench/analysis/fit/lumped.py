"""What the circuits that stand straight at the port have in common."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from loopbench.analysis.fit import checks
from loopbench.analysis.fit.circuit import IMPOSSIBLE, Circuit, Hints, Stretch
from loopbench.analysis.fit.connections import REFLECTION
from loopbench.analysis.fit.estimate import Estimate
from loopbench.analysis.fit.fitting import Fit, Model
from loopbench.analysis.fit.line import behind_line, line_quantities
from loopbench.analysis.fit.poles import Pole
from loopbench.analysis.fit.solver import Parameter, Phasor, Real, Values
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.uncertain import DISAGREE
from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError, Notice

MOST_STRAY_CAPACITANCE = 30e-12
"""More than this is a tuning capacitor's, or a cable's."""

_COIL_SWEEP = 2.5  # Someone who sweeps less than this ratio of frequencies round a resonance has tuned it there.
_VAGUEST = 1 / 3  # The relative uncertainty of L_A from which the sweep shows no loop at all.
_VAGUEST_BEHIND_CABLE = 0.08
_LENGTHS = 5

_SHORT_ARC = Notice(
    "circuit-ambiguous",
    "A detuned loop behind a cable draws so short an arc too. This reading assumes that there is no cable: "
    "a wider sweep, or --circuit, settles it.",
)


class LumpedCircuit(Circuit):
    """A circuit given by its impedance. It is fitted behind a line only with `--cable auto`.

    Away from its resonance, its phase falls with ln f by less than `steepest` radians, so a trace that falls faster has
    a cable in it. One reactance gives at most 1.
    """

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
    def odds(self, p: Values, stretch: Stretch) -> float:
        """The share of all benches that are like this one."""

    def models(self, stretch: Stretch, leader: Fit | None) -> Iterator[Model]:
        if len(stretch.poles) > 1 or (leader and not stretch.hints.cable and _least_fall(leader) > self.steepest):
            return
        sample, pole = stretch.sample, next(iter(stretch.poles), None)
        if not stretch.hints.cable:
            models = self._starts(sample, pole, stretch)
            yield from models if len(models) < 2 else [min(models, key=lambda model: model.start_error(sample))]
            return
        # A narrow sweep cannot count the cable's turns, so the best few lengths each get a fit.
        models = list(behind_line(lambda bare: self._starts(bare, None, stretch), sample))
        models.sort(key=lambda model: model.start_error(sample))
        for _ in range(_LENGTHS):
            if models:
                yield replace(best := models[0], line="cable")
                turns = (
                    (each.parameters["delay"].start - best.parameters["delay"].start) * sample.f[-1] for each in models
                )
                models = [each for each, apart in zip(models, turns, strict=True) if abs(apart) > 0.15]

    def measure(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        quantities = self.loop(p, found.trace.load, hints.frequency)
        return quantities | (line_quantities(p, quantities["frequency"]) if found.model.beyond else {})

    def doubts(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> Iterator[Notice]:
        f, inductance = found.trace.f, estimates.get("L_A")
        vagueness = inductance.u / abs(inductance.value) if inductance else 0.0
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

    def _starts(self, trace: Trace, pole: Pole | None, stretch: Stretch) -> list[Model]:
        connection, load = trace.connection, trace.load

        def response(f: Floats, p: Values) -> Complexes:
            return connection.measured(np.asarray(1 - 2 * load / (self.impedance(f, p) + load)))

        plain = Model(response, {}, {"f_ref": float(trace.f[-1])}, odds=lambda p: self.odds(p, stretch))
        return [replace(plain, parameters=parameters) for parameters in self.guesses(trace, pole)]


def _least_fall(leader: Fit) -> float:
    """How fast the phase surely falls with ln f away from the resonance, by a fit that has measured that."""
    if not (leader.good and "delay" in leader.solution):
        return 0.0
    return 2 * np.pi * leader.solution["f_ref"] * (leader.solution["delay"] - DISAGREE * leader.shown("delay"))


def if_it_resonates(frequency: float, stretch: Stretch) -> float:
    """Some tuned circuit matches any short arc, so one that does not resonate in the sweep proves nothing."""
    return 1.0 if stretch.trace.f[0] <= frequency <= stretch.trace.f[-1] else IMPOSSIBLE


def is_tuned(capacitance: float, resonance: float, stretch: Stretch) -> bool:
    """A bare loop and a tuned one differ only in how large C is, and in how much of the sweep lies below resonance."""
    f = (stretch.wider or stretch.trace).f
    return bool(capacitance > MOST_STRAY_CAPACITANCE or (resonance < f[-1] < _COIL_SWEEP * f[0]))


def reactance_law(trace: Trace, admittance: bool) -> tuple[float, float, float]:
    """(r, a, b) of z = r + j(a·f − b/f), for the normalised impedance or admittance, weighted as noise in S is."""
    reflection = trace.connection.reflection(trace.s) * (-1 if admittance else 1)
    # z·w stays finite at the open circuit.
    weight = np.abs(1 - reflection) ** 2
    weighted = (1 + reflection) * (1 - reflection).conj()
    u = trace.f / trace.f[-1]
    a, b = np.linalg.lstsq(np.column_stack([u, -1 / u]) * weight[:, None], weighted.imag)[0]
    return float(weighted.real @ weight / (weight @ weight + 1e-300)), float(a / trace.f[-1]), float(b * trace.f[-1])
