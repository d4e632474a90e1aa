"""An untuned loop or coil: (R(f) + jωL) in parallel with a stray capacitance and a conductance G.

R is a sum of powers of frequency, and G stands for all loss that rises as f².
A real loop's capacitance lies along its conductor, not all at the gap, so a share `spread` of L stays outside it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from loopbench.arrays import Floats
from loopbench.codes.names import BudgetLine
from loopbench.errors import InputError, Notice
from loopbench.fit import priors
from loopbench.fit.checks import hertz
from loopbench.fit.circuit import IMPOSSIBLE, Hints, Part, Resonance, Window, across
from loopbench.fit.divided import shunt_of
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit, Model, fit
from loopbench.fit.lengths import EITHER, Law, has_line, may_have_plane, plane_at, plane_notices
from loopbench.fit.lumped import (
    MOST_STRAY_CAPACITANCE,
    LumpedCircuit,
    capacitance_at,
    law_of,
    seen_as_a_coil,
    swept_round,
)
from loopbench.fit.medians import median
from loopbench.fit.poles import Pole
from loopbench.fit.sizes import ANY_SIZE, Known, close_spread, closely, expected
from loopbench.fit.solver import Parameter, Phasor, Real, Values
from loopbench.fit.trace import Trace
from loopbench.theory.constants import C_0, MU_0
from loopbench.units import format_value

WIDE = 3.0
"""The ratio of frequencies from which a sweep can show a core's permeability changing."""

_FEED_SHARE = 0.5  # Of the loop's inductance. A coupling loop has about a fifth.
_LARGEST_FEED = 1.5e-6  # The coupling loop of a loop of 2.5 m.
_HIGHER = 1.2  # A winding's next resonance lies at least this many times above its first.
_SMALLEST_FEED, _LARGEST_COUPLING_LOOP = 0.03, 6.0  # Reactances over the load, three spreads from a coupling loop's.
_LOSSIEST_FEED = 0.85  # In |S|. A feed that takes a quarter of the power by itself is no use.
_LOSS_LAWS = {"R_steady": 0.0, "R_skin": 0.5, "R_cube": 3.0, "R_magnetic": 4.0, "R_electric": 6.0}
_RADIATION_LAWS = ("R_magnetic", "R_electric")
_LOSSIEST = 0.7  # G·ωL. A conductance that takes over from the inductance is a core's relaxation.
_PLACES, _NEARLY_AS_WELL = 16, 1.25  # The frequencies at which a loss is compared, and a ratio of its uncertainties.
_CLEAR = 4.0  # Standard uncertainties from which a fitted radiation resistance or conductance is believed.


_OR_A_TANK = Notice(
    EITHER,
    "This sweep cannot tell the cable's capacitance from a tuning capacitor across the coil. If there is one, "
    "calibrate at the far end of the cable, and sweep again.",
)


class Bare(LumpedCircuit):
    name, title, tuned = "bare", "untuned loop", False
    drawing = (across("C_self"), across("R_total", "L_A"))
    law = Law(admittance=True, rising=False)

    def models(self, window: Window, leader: Fit | None) -> Iterator[Model]:
        """A given size separates the coil's inductance from a line's. It may be wrong, or the coil may be a feed."""
        unusual = () if self.needs_a_line(leader) and window.poles else self._unusual(window)
        for model in chain(super().models(window, leader), unusual):
            start = model.parameters["L"]
            at = _load_point(window.trace, start.start)
            if window.poles or window.hints.loop.core or (known := expected(window.hints, at)) is None:
                yield model
                continue
            yield replace(model, odds=partial(_odds_by_size, model, known))
            if has_line(model.parameters):
                held = start._replace(prior=(known.value, close_spread(known)), label="size")
                odds = partial(_scaled, model, priors.SIZE_IS_RIGHT * ANY_SIZE)
                yield replace(model.starting_at({}, L=held), odds=odds)

    def _unusual(self, window: Window) -> Iterator[Model]:
        """The trace may show more capacitance than most coils have, or less than none.

        The first is a large winding's. The second comes of a calibration plane that lies beyond the coil.
        """
        sample = window.sample
        _, a, b = law_of(sample, self.law._replace(rising=True))
        seen = a / (2 * np.pi * sample.load) - (sample.divider.shunt if sample.divider else 0.0)
        if b > 0 and seen > MOST_STRAY_CAPACITANCE and not window.hints.cable:
            for model in self.closest(sample, None, window):
                large = model.starting_at({}, C=model.parameters["C"]._replace(start=seen, prior=(0.0, seen)))
                odds = stray_odds(model.parameters["L"].start, seen, window)
                yield replace(large, odds=partial(_scaled, model, odds))
        if a < 0 < b and may_have_plane(window):
            plane = plane_at(window, window.sample, a / np.pi)
            yield from map(plane.before, self.closest(plane.device, None, window))

    def impedance(self, f: Floats, p: Values) -> Phasor:
        return _impedance(f, p)

    def guesses(self, trace: Trace, pole: Pole | None) -> list[dict[str, Parameter]]:
        top, load = float(trace.f[-1]), trace.load
        _, a, b = law_of(trace, self.law._replace(rising=True))
        starts = [(load / b, a / load)] if b > 0 else []
        starts.append((median(trace.connection.impedance(trace.s, trace.z0).imag / trace.f), 0.0))
        probe = trace.divider.shunt if trace.divider else 0.0
        return [_parameters(x / (2 * np.pi), y / (2 * np.pi) - probe, top, load) for x, y in starts if x > 0]

    def odds(self, p: Values, window: Window) -> float:
        asked = window.hints.frequency
        seen = float(_self_resonance({**p, "C": p["C"] + shunt_of(p)}))
        if (swept_round(seen, window) and not asked) or _has_core(p, window):
            return IMPOSSIBLE
        least = priors.LEAST_COIL_BEHIND_LINE if has_line(p) else priors.LEAST_COIL
        most = priors.MOST_REACTANCE * window.trace.load / (2 * np.pi * window.trace.f[0])
        odds = priors.COIL / (1 + (least / p["L"]) ** 2 + (p["L"] / most) ** 2)
        may_be_a_tank = has_line(p) and p["L"] > _LARGEST_FEED and not asked
        tank = may_be_a_tank and swept_round(_with_its_line(p, window.trace), window)
        return float(odds * (priors.COIL_SWEPT_AS_A_TANK if tank else 1.0))

    def could_feed(self, found: Fit, frequency: float) -> bool:
        return could_feed(found, frequency, _impedance)

    def has_resonated(self, found: Fit, frequency: float) -> bool:
        return has_resonated(found, frequency)

    def looks_like_a_feed(self, found: Fit, hints: Hints) -> bool:
        inductance = found.values["L"]
        if known := expected(hints, _load_point(found.trace, inductance)):
            return inductance < _FEED_SHARE * known.value
        return inductance < _LARGEST_FEED and self.could_feed(found, _load_point(found.trace, inductance))

    def doubts(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> Iterator[Notice]:
        yield from super().doubts(found, estimates, hints)
        yield from plane_notices(found.values)
        unasked = not (hints.wanted or hints.frequency or hints.loop.core)
        p = found.values
        if unasked and has_line(p) and p["L"] > _LARGEST_FEED:
            yield from [_OR_A_TANK] * (not seen_as_a_coil(_with_its_line(p, found.trace), found.trace))
        known = expected(hints, estimates["frequency"].value) if unasked else None
        if known and self.looks_like_a_feed(found, hints):
            seen, own = (format_value(each, "H", 2) for each in (estimates["L_A"].value, known.value))
            raise InputError(
                "no-resonance",
                f"no resonance shows between {hertz(found.trace.f[0])} and {hertz(found.trace.f[-1])}, only a coil of "
                f"{seen}{' behind a cable' * has_line(found.values)}. The loop that was described has {own}, so this "
                "looks like its feed, with the loop tuned outside the sweep or between its points. Sweep a wider range "
                "with more points. If the coil is the loop itself, check its size, or give --circuit bare.",
            )

    def working_frequency(self, found: Fit, asked: float | None) -> float | None:
        """Where the sweep shows L and Q best, which is where the reactance is the load's."""
        if found.trace.divider and not asked:
            return self._where_loss_shows(found)
        return asked or _load_point(found.trace, found.values["L"])

    def _where_loss_shows(self, found: Fit) -> float:
        """An oscilloscope reads a small voltage as well as a large one, so a coil's loss shows best where Q is low.

        This is the highest round frequency at which it shows nearly as well as anywhere in the sweep.
        """
        low, high = found.trace.f[[0, -1]]
        grid = np.geomspace(low, max(low, min(high, self.resonance(found).frequency / 2)), _PLACES)
        places = {f"{each:.2g}": float(np.clip(float(f"{each:.2g}"), low, high)) for each in grid}
        loss = found.estimate(lambda p: {name: _damping(at, p) for name, at in places.items()})
        doubt = {places[name]: each.u / max(each.value, 1e-12) for name, each in loss.items()}
        return max(at for at, each in doubt.items() if each <= _NEARLY_AS_WELL * min(doubt.values()))

    def loop(self, p: Values, load: float, frequency: float | None) -> dict[str, Real]:
        at = frequency or p["f_ref"]
        u = at / p["f_ref"]
        coil = _coil(at, p)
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
        return Resonance(_with_its_line(found.solution, found.trace), np.inf)

    def alternatives(self, found: Fit) -> Iterator[tuple[BudgetLine, Values]]:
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


def stray_odds(inductance: float, capacitance: float, window: Window) -> float:
    """The odds that so much capacitance is the coil's own. Only a large winding has more than about 30 pF."""
    if capacitance < MOST_STRAY_CAPACITANCE:
        return 1.0
    large = 1 / (1 + (priors.LARGE_WINDING**2 * capacitance / inductance) ** 3)
    return float(large * (1.0 if window.hints.frequency or window.untuned else priors.LARGE_STRAY))


def _with_its_line(p: Values, trace: Trace) -> float:
    """Where the coil resonates with its own capacitance and that of a short line."""
    return float(_self_resonance({**p, "C": capacitance_at(p, trace.z0, float(trace.f[0]))}))


def _load_point(trace: Trace, inductance: float) -> float:
    """The round frequency in the sweep at which this inductance's reactance is nearest to the load."""
    return float(np.clip(float(f"{trace.load / (2 * np.pi * inductance):.2g}"), trace.f[0], trace.f[-1]))


def _odds_by_size(model: Model, known: Known, p: Values) -> float:
    """Behind a line, the case that the size is right has a model of its own, in which the size is L's prior."""
    right = 0.0 if has_line(p) else priors.SIZE_IS_RIGHT * closely(known, p["L"])
    feed = priors.ONLY_THE_FEED if p["L"] < _FEED_SHARE * known.value else 0.0
    return model.odds(p) * (right + priors.SIZE_IS_A_SLIP + feed)


def _scaled(model: Model, factor: float, p: Values) -> float:
    return factor * model.odds(p)


def could_feed(found: Fit, frequency: float, impedance: Callable[[Real, Values], Phasor]) -> bool:
    """A coupling loop, a link or a transformer has some reactance and little loss."""
    p, load = found.solution, found.trace.load
    z = complex(impedance(min(frequency, float(found.trace.f[-1])), p))
    x, mismatch = 2 * np.pi * frequency * p["L"] / load, abs((z - load) / (z + load))
    return bool(x > _SMALLEST_FEED and mismatch > _LOSSIEST_FEED)


def has_resonated(found: Fit, frequency: float) -> bool:
    """Whether a winding is above its self-resonance. A coupling loop is told from one by its small reactance."""
    p, omega = found.solution, 2 * np.pi * frequency
    above = omega**2 * p["L"] * capacitance_at(p, found.trace.z0, frequency) > _HIGHER**2
    return bool(above and omega * p["L"] > _LARGEST_COUPLING_LOOP * found.trace.load)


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
        f = np.clip(f * (1 - 0.001 * np.nan_to_num(here / (above - here))), 0.7 * near, 1.4 * near)
    return f


def parallel_resistance(reactance: Real, damping: Real) -> Real:
    """All of the loss as one resistance across the coil."""
    return reactance * (damping + 1 / (damping + 1e-30))


def _impedance(f: Real, p: Values) -> Phasor:
    s, inside = 2j * np.pi * f, 1 - p["spread"]
    coil = _resistance(f / p["f_ref"], p) + s * p["L"] * inside
    return np.asarray(s * p["L"] * p["spread"] + coil / (1 + (s * p["C"] + p["G"] / inside) / inside * coil))


def _coil(f: float, p: Values) -> Phasor:
    """The impedance without the coil's own capacitance."""
    coil = _resistance(f / p["f_ref"], p) + 2j * np.pi * f * p["L"]
    return np.asarray(coil / (1 + p["G"] * coil))


def _damping(f: float, p: Values) -> Real:
    coil = _coil(f, p)
    return np.asarray(coil.real / coil.imag)


def _resistance(u: Real, p: Values) -> Real:
    """u is the frequency over `f_ref`, at which the R parameters hold."""
    return sum(p[name] * u**power for name, power in _LOSS_LAWS.items() if name in p)


def _self_resonance(p: Values) -> Real:
    return np.asarray(1 / (2 * np.pi * np.sqrt(p["L"] * np.maximum(p["C"], 1e-18))))


def _has_core(p: Values, window: Window) -> bool:
    """Whether a core is described, or the loss is more than stray parts and radiation can give such a loop."""
    trace, loop = window.trace, window.hints.loop
    if (loop.sized and not loop.core) or trace.f[-1] < WIDE * trace.f[0]:
        return False
    # No loop radiates more than one thick turn of the same inductance, whose radius is L/2µ₀.
    most = 20 * np.pi**2 * (np.pi * p["f_ref"] / C_0 * p["L"] / MU_0) ** 4
    allowed = (6 if has_line(p) else 2) * trace.tolerance  # A line's own loss follows its law only roughly.
    steep = sum(p[name] for name in _RADIATION_LAWS)
    shows = steep * 2 * trace.load / (trace.load**2 + (2 * np.pi * p["f_ref"] * p["L"]) ** 2) > allowed
    relaxes = p["G"] * 2 * np.pi * min(p["f_ref"], _self_resonance(p)) * p["L"] > _LOSSIEST
    return bool(loop.core or relaxes or (shows and steep > 2 * most))


def _parameters(inductance: float, capacitance: float, top: float, load: float) -> dict[str, Parameter]:
    omega = 2 * np.pi * top
    reactance = omega * inductance
    loss = Parameter(0.0, load, 0.0, prior=(0.0, load + reactance), label="loss law", any_size=True)
    return {
        "L": Parameter(inductance, inductance, 1e-3 * inductance),
        "C": Parameter(capacitance, 1 / (omega * load), 0.0, prior=priors.COIL_STRAY, label="stray capacitance"),
        "spread": Parameter(0.02, 1.0, 0.0, 0.4, (0.0, 0.08), "stray capacitance", any_size=True),
        **{name: loss for name in _LOSS_LAWS if name != "R_cube"},
        "G": loss._replace(scale=1 / load, prior=(0.0, (load + reactance) / reactance**2)),
        # The analyser's error can make a small resistance read negative.
        "R_steady": loss._replace(low=-np.inf),
    }
