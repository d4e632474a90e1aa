"""A circuit in which the analyser sees the loop only through a reactive feed."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from loopbench.errors import Notice
from loopbench.fit import checks, priors
from loopbench.fit.circuit import Circuit, Hints, Part, Window
from loopbench.fit.connections import REFLECTION
from loopbench.fit.estimate import Estimate
from loopbench.fit.fed.circle import reactance_at, resonator_q, taken_alone
from loopbench.fit.fed.direct import direct_models, source_resistance, through_models
from loopbench.fit.fed.feed import Feed, Phase
from loopbench.fit.fed.overview import seen_away
from loopbench.fit.fed.reflection import behind_cable, reflection_model
from loopbench.fit.fed.setups import hypotheses
from loopbench.fit.fitting import Fit, Model
from loopbench.fit.poles import Pole, candidate_poles
from loopbench.fit.solver import Parameter, Real, Values
from loopbench.theory.constants import DB_PER_NEPER

_RULED_OUT = 3e-3  # A feed whose odds are below this after the phase alone is weighed is not fitted.
_UNSHOWN = 0.9  # If ln |x| is this uncertain, the curve does not show the feed, and one fit serves all its families.
_FEW_INSIDE = 3
_ROUGH_FALL = 0.3  # The radians by which a pole's estimate of −d(phase)/d(ln f) may be off.
_NEAR_START = 0.5  # With several resonators, ln |x| is held this close to its start, or they would trade with it.
_SKEW = 0.5  # The radians by which coupling to the loop, and not to the feed, may turn a resonator's circle.


class FedCircuit(Circuit):
    """`sign` is 1 for an inductive feed and −1 for a capacitive one."""

    sign: int

    @abstractmethod
    def feeds(self, pole: Pole, window: Window) -> Iterable[Feed]:
        """The feeds of this kind that could give such a resonance."""

    @abstractmethod
    def loop(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        """What the resonator says of the loop."""

    def models(self, window: Window, leader: Fit | None) -> Iterator[Model]:
        if not window.poles:
            return
        feeds, cable = list(self.feeds(window.poles[0], window)), window.hints.cable
        if cable is not False and window.trace.connection is REFLECTION:
            single = len(window.poles) == 1
            if leader and single and leader.good and behind_cable(leader) and not leader.model.unspoilt:
                yield from self._like_the_leader(window, feeds, leader)
            else:
                yield from (model for feed in feeds for model in self._by_reflection(window, feed))
            return
        # Between the ports, so short an arc is a tank that the analyser damps, and shows nothing of a feed.
        if window.trace.connection is not REFLECTION and window.poles[0].width > 2 * np.ptp(window.trace.f):
            return
        for feed in feeds:
            yield from direct_models(window, feed) if not cable else ()
            yield from through_models(window, feed) if cable is not False else ()

    def measure(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        quantities = self.loop(found, p, hints)
        if "line_delay" in p:
            loss = p["line_loss"] * np.sqrt(p["f_L"] / p["f_ref"])
            quantities |= {"cable_delay": p["line_delay"] - p.get("removed", 0.0), "cable_loss": DB_PER_NEPER * loss}
        return quantities

    def trusted(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> dict[str, Estimate]:
        """With no cable, noise can make its loss or its delay read a little below zero."""
        signed = ("cable_delay",) * bool(hints.delay)
        cable = (name for name in ("cable_delay", "cable_loss") if name in estimates and name not in signed)
        return {
            **estimates,
            **{name: replace(estimates[name], value=max(estimates[name].value, 0.0)) for name in cable},
        }

    def doubts(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> Iterable[Notice]:
        return checks.width_shown(found, self.resonance(found), estimates)

    def resonator(self, p: Values, load: float) -> tuple[Real, Real, Real, Real]:
        """β/(1 + β), the feed's x, ωL/R over 1 + β, and the resistance that β and x are referred to."""
        share = p["diameter"] / (2 * p["reach"])
        x = reactance_at(p["f_L"], {**p, "log_x": p.get("feed_log_x", p["log_x"])}, self.sign)
        source = source_resistance(p, load) if "R_feed" in p else load
        share = share + (1 - share) * p.get("mutual", 0.0)
        return share, x, resonator_q(p["Q_L"], share, x, self.sign), source

    def feed_losses(self, p: Values) -> list[Part]:
        """The start of a netlist, up to the node `a`."""
        shunt = [("R_shunt", "port", "ref", 1 / p["G_feed"])] if p.get("G_feed", 0.0) > 0 else []
        return [*shunt, ("R_feed", "port", "a", p.get("R_feed", 0.0))]

    def _by_reflection(self, window: Window, feed: Feed) -> Iterator[Model]:
        trace, poles, usual = window.trace, window.poles, feed.families[0]
        if len(poles) > 1:
            yield from self._overlapping(window, feed)
            return
        yield self._model(window, feed, poles, usual.log_x)
        # On a short arc or a few points, an over- and an under-coupled circle can both fit.
        (first,) = poles
        inside = np.count_nonzero(np.abs(trace.f - first.frequency) < first.width / 2)
        if np.ptp(trace.f) < 2 * first.width or not trace.f[0] < first.frequency < trace.f[-1] or inside < _FEW_INSIDE:
            for other in candidate_poles(trace, first.frequency, first.width):
                if (abs(other.circle / other.detuned) > 1) != (abs(first.circle / first.detuned) > 1):
                    yield self._model(window, feed, [other], usual.log_x)

    def _overlapping(self, window: Window, feed: Feed) -> Iterator[Model]:
        """How resonators pull each other depends on the feed's reactance, so start from what the phase says of that."""
        poles = window.poles
        fall = 2 * np.pi * poles[0].frequency * (poles[0].delay + window.hints.delay)
        turn = float(np.angle(poles[0].detuned)) - 2 * np.pi * poles[0].frequency * window.hints.delay
        phase = Phase(turn, fall, _ROUGH_FALL * (1 + 0.1 * abs(fall)), 0.0)
        none, cable = phase.densities(phase.left_by(feed.reactances, self.sign))
        log_x = float(feed.grid[np.argmax(feed.shares * (none + cable))])
        model = self._model(window, feed, poles, log_x)
        held = model.starting_at({}, log_x=model.parameters["log_x"]._replace(prior=(log_x, _NEAR_START)))
        yield replace(held, line="overlap")
        weaker = sorted(range(len(poles)), key=lambda k: -held.parameters[f"diameter#{k}"].start)[1:]
        skews = {f"skew {k}": Parameter(0.0, 1.0, prior=(0.0, _SKEW), label="overlap") for k in weaker}
        yield replace(held.starting_at({}, **skews), odds=lambda p: priors.CHAINED_RESONATOR, line="overlap")

    def _like_the_leader(self, window: Window, feeds: list[Feed], leader: Fit) -> Iterator[Model]:
        """Models that start from the best fit so far, since feeds draw similar curves. The phase rules some out."""
        phase = Phase.of(leader)
        none, cable = phase.densities(phase.left_by(np.concatenate([feed.reactances for feed in feeds]), self.sign))
        each = ((none + cable) / phase.anyhow).reshape(len(feeds), -1)
        odds = [float(feed.shares.dot(density)) for feed, density in zip(feeds, each, strict=True)]
        left = [feeds[k] for k in sorted(range(len(feeds)), key=odds.__getitem__, reverse=True) if odds[k] > _RULED_OUT]
        if left and not window.hints.shared and leader.shown("log_x") > _UNSHOWN:
            left = [replace(left[0], families=[family for feed in left for family in feed.families])]
        for feed in left:
            model = self._model(window, feed, window.poles, feed.families[0].log_x)
            start = {name: value for name, value in leader.solution.items() if name != "log_x"}
            yield replace(model, fixed=leader.model.fixed).starting_at(start)

    def _model(self, window: Window, feed: Feed, poles: Sequence[Pole], log_x: float) -> Model:
        known = cache(partial(seen_away, window, self.sign))
        loose = (log_x, min(feed.families[0].spread * 1.3, 1.5))
        plain = reflection_model(taken_alone(poles, self.sign * np.exp(log_x)), self.sign, loose, window.hints)
        return replace(plain, hypotheses=partial(hypotheses, feed=feed, known=known), line="short arc")
