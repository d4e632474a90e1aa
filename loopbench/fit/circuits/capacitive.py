"""A tuned loop behind a capacitive match: a small capacitor in series, or a large one across the port in a divider.

Both draw the curve of a series capacitor before a tank. A reactance above the analyser's resistance is the first, and
one below it the second. The sweep gives the loop's inductance only where it shows that reactance.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from GTC import uncertainty, value

from loopbench.fit import priors
from loopbench.fit.circuit import Hints, Part, Window, across, in_series, resonator_quantities
from loopbench.fit.estimate import Estimate
from loopbench.fit.fed.circuit import FedCircuit
from loopbench.fit.fed.feed import Feed
from loopbench.fit.fed.reflection import behind_cable
from loopbench.fit.fitting import Fit, Model
from loopbench.fit.poles import Pole
from loopbench.fit.sizes import SELF_CAPACITANCE, agreement, expected, outranked, without_self_capacitance
from loopbench.fit.solver import Parameter, Real, Values

_DIVIDER = Parameter(0.0, 1.0, prior=(0.0, 0.6), label="divider")
"""The error in the matching capacitor's part of the voltage. That rests on a plain divider, which many are not."""
_VAGUEST = 0.25  # The relative uncertainty up to which L_A is worth giving.


class Capacitive(FedCircuit):
    name, title, sign = "capacitive", "tuned loop with a capacitive match", -1
    drawing = (in_series("C_match"), across("C_r"), across("R_total", "L_A"))
    note = "The tank is the loop as the matching capacitor sees it"

    def feeds(self, pole: Pole, window: Window) -> Iterator[Feed]:
        trace, known = window.trace, window.hints.loop.given("matching_capacitor")
        share = min(abs(pole.circle / (pole.detuned if trace.connection.offset == 0 else 0.5)) / 2, 1.0)
        if known is None:
            for power in (0.5, -0.5):
                log_x = 0.5 * np.log(priors.LOOP_REACTANCE / trace.load) + power * np.log(pole.q / share)
                yield Feed(-1, (priors.FeedPrior(priors.CAPACITIVE, float(log_x), priors.MATCH_SPREAD),))
            return
        alone = x = 1 / (2 * np.pi * pole.frequency * value(known) * trace.load)
        for _ in range(5 if alone < 1 else 0):  # In a divider the port sees the tuning capacitor beside it.
            x = alone / (1 + share * (1 + x * x) / (x * pole.q))
        spread = float(np.hypot(uncertainty(known) / value(known), 0.03 * (1 - x / alone) + 1e-4))
        yield Feed(-1, (priors.FeedPrior(1.0, float(np.log(x)), spread),), "matching capacitor")

    def models(self, window: Window, leader: Fit | None) -> Iterator[Model]:
        if window.trace.divider and window.trace.load > priors.MOST_MATCHING_REACTANCE and not window.hints.wanted:
            return  # So large a sense resistor sees only a parallel-tuned loop.
        for model in super().models(window, leader):
            if model.hypotheses is None:
                model = replace(model, odds=self._if_size_agrees(model, window))
            yield replace(model, parameters={**model.parameters, **SELF_CAPACITANCE, "divider": _DIVIDER})

    def loop(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        # A matching capacitor is part of the tuning, so f_0 and Q_0 are those of the loop with it.
        share, x, _, _ = self.resonator(p, found.trace.load)
        quantities = resonator_quantities(p["f_L"], (1 - share) / p["Q_L"], p["Q_L"])
        # The port is open for a divider and shorted for a series capacitor, whichever leaves the tuning alone.
        quantities["f_0"] = p["f_L"] * (1 - share * np.where(x < -1, -1 / x, x) / (2 * p["Q_L"]))
        if self.resonator(found.values, found.trace.load)[1] > -1:
            quantities["voltage_share"] = 1 - (1 - self._voltage_share(found, p, hints)) * (1 + p["divider"])
        if behind_cable(found) and hints.loop.matching_capacitor is None:
            return quantities
        return quantities | dict(zip(("L_A", "C_match"), self._parts(p, found.trace.load, hints), strict=True))

    def trusted(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> dict[str, Estimate]:
        """A vague L_A must not displace a better one from the loop's size."""
        kept, measured = super().trusted(found, estimates, hints), estimates.get("L_A")
        if measured and not measured.u < _VAGUEST * measured.value:
            del kept["L_A"], kept["C_match"]
        elif measured and outranked(measured, hints, found.values["f_L"]):
            del kept["L_A"]
        return kept

    def netlist(self, found: Fit, estimates: Mapping[str, Estimate], inductance: float) -> list[Part]:
        p = found.values
        share, x, q, source = map(float, self.resonator(p, found.trace.load))
        omega, tank = 2 * np.pi * p["f_L"], share * (1 + x * x) * source / q
        return [
            *self.feed_losses(p),
            ("C_match", "a", "b", -1 / (omega * x * source)),
            ("R_tank", "b", "ref", tank * q / max(1 - share, 1e-9)),
            ("L_tank", "b", "ref", tank / (omega * max(1 - share * x / q, 0.01))),
            ("C_tank", "b", "ref", 1 / (omega * tank)),
        ]

    def _voltage_share(self, found: Fit, p: Values, hints: Hints) -> Real:
        """A divider's matching capacitor takes the rest. Its reactance follows from the coupling, if L_A is known."""
        share, x, q, source = self.resonator(p, found.trace.load)
        if known := expected(hints, found.values["f_L"]):
            return np.asarray(1 - np.sqrt(share * source / (q * 2 * np.pi * p["f_L"] * known.value)))
        return 1 / (1 - share * (1 + x * x) / (x * q))

    def _parts(self, p: Values, load: float, hints: Hints) -> tuple[Real, Real]:
        """The loop's inductance and the matching capacitor."""
        share, x, q, source = self.resonator(p, load)
        omega, pull = 2 * np.pi * p["f_L"], np.maximum(1 - share * x / q, 0.01)
        tank, series = share * (1 + x * x) * source / (omega * q * pull), -1 / (omega * x * source)
        if np.all(x < -1):
            return tank, series
        # A divider draws the curve of a large series capacitor before a small tank, and this undoes that.
        tuning_share = 1 / (1 + 1 / (series * tank * omega**2 * pull))
        return without_self_capacitance(tank / tuning_share**2, p["f_L"], p, hints), series * (1 - tuning_share)

    def _if_size_agrees(self, model: Model, window: Window) -> Callable[[Values], float]:
        def odds(p: Values) -> float:
            inductance = self._parts(p, window.trace.load, window.hints)[0]
            return model.odds(p) * agreement(window.hints, p["f_ref"], float(inductance))

        return odds
