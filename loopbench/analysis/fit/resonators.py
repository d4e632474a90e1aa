"""Fitting the circuits that hide the loop behind a feed: coupled, capacitive, and between two probes."""

from dataclasses import replace
from functools import partial

import numpy as np

from loopbench.analysis.fit import circuits
from loopbench.analysis.fit.connections import REFLECTION, SERIES_THROUGH
from loopbench.analysis.fit.feed import weigh_feeds
from loopbench.analysis.fit.fitting import Fit, Model, Reading, fit
from loopbench.analysis.fit.poles import Pole, candidate_poles
from loopbench.analysis.fit.solver import Parameter, Values
from loopbench.analysis.fit.trace import Trace
from loopbench.arrays import Complexes, Floats
from loopbench.errors import Notice

SIGNS = {"coupled": 1, "capacitive": -1}
NAMES = {sign: name for name, sign in SIGNS.items()}
COARSE_POINTS = 160

FEED_IN_DOUBT = Notice(
    "circuit-ambiguous",
    "This sweep cannot tell a coupling loop from a capacitive match. Q_0 and f_match hold for both; "
    "--circuit coupled or --circuit capacitive decides f_0.",
)


def fit_fed(
    trace: Trace, pole: Pole, circuit: str, cable: bool, matching: tuple[float, float] | None
) -> Reading | None:
    """Fit the coupled or the capacitive circuit, or for "auto" whichever the phase shows.

    `matching` is a known matching capacitor and its standard uncertainty.
    """
    sign = SIGNS.get(circuit, -1 if matching else 0)
    if cable and trace.connection is REFLECTION:
        return _reflection_behind_cable(trace, pole, sign, matching)
    models = [_fed_model(trace, pole, each, cable) for each in ([sign] if sign else [1, -1])]
    fits = [found for model in models if (found := fit(model, trace))]
    if not fits:
        return None
    best: Fit | None = min(fits, key=lambda found: found.rms * (1 if found.model.circuit == "coupled" else 1.05))
    if best and matching and best.model.circuit == "capacitive":
        best = fit(best.model.starting_at(best.values, x=_known_feed(best, matching)), trace)
    if best is None or not cable:
        return Reading(best) if best else None
    lossless = {name: p for name, p in best.model.starting_at(best.values).parameters.items() if name != "loss"}
    lossy_feed = lossless | {"R_feed": Parameter(0.0, trace.load, 0.0)}
    rival = fit(replace(best.model, parameters=lossy_feed, fixed={**best.model.fixed, "loss": 0.0}), trace)
    return Reading(best, (("feed loss", rival),) if rival and rival.misfit < best.misfit + 0.01 else ())


def fit_probes(trace: Trace, pole: Pole) -> Reading | None:
    peak, phase = abs(pole.circle), float(np.angle(pole.circle))
    leak = pole.detuned * np.exp(-1j * phase)
    parameters = {
        **_resonance(pole),
        "peak": Parameter(peak, peak, 0.0),
        "phase": Parameter(phase, 1.0),
        "delay": Parameter(pole.delay, 1 / pole.width, prior=(0.0, 1e-6), label="cable"),
        "leak_real": Parameter(leak.real, peak),
        "leak_imag": Parameter(leak.imag, peak),
        "slope": Parameter(1.0, 1.0, prior=(1.0, 1.5), label="loss law"),
        "leak_slope": Parameter(0.0, 1.0, prior=(0.0, 1.5), label="loss law"),
    }
    found = fit(Model("coupled", circuits.probes, parameters, {"f_ref": pole.frequency}), trace)
    return Reading(found) if found else None


def _reflection_behind_cable(
    trace: Trace, pole: Pole, sign: int, matching: tuple[float, float] | None
) -> Reading | None:
    coarse = trace.thinned(COARSE_POINTS)
    poles = [pole]
    if trace.f[-1] - trace.f[0] < 2 * pole.width or not trace.f[0] < pole.frequency < trace.f[-1]:
        poles += candidate_poles(trace[~trace.spikes], pole.frequency, pole.width)
    fits = [found for each in poles if (found := fit(_behind_cable(each, 1, (1.2, 1.2)), coarse))]
    if not fits:
        return None
    fits.sort(key=_implausibility)
    first, feeds = fits[0], weigh_feeds(fits[0])
    chosen = sign or max(feeds, key=lambda each: feeds[each].probability)
    model = _behind_cable(pole, chosen, feeds[chosen].x)
    values = {name: value for name, value in first.values.items() if name != "x"}
    known = {"x": _known_feed(first, matching)} if matching and chosen < 0 else {}
    best = fit(replace(model, fixed=first.model.fixed).starting_at(values, **known), trace)
    if best is None:
        return None
    rivals = [
        ("short arc", other)
        for other in fits[1:]
        if _implausibility(other) < _implausibility(first) + 6
        and (other.values["diameter"] > 1) != (first.values["diameter"] > 1)
    ]
    doubts = (FEED_IN_DOUBT,) if not sign and feeds[chosen].probability < 0.9 else ()
    return Reading(best, tuple(rivals[:1]), doubts)


def _implausibility(found: Fit) -> float:
    """χ² up to a constant, with a penalty for a cable that amplifies or has a negative length."""
    freedom = 2 * len(found.trace) * min(1.0, found.rms**2 / (2 * found.sigma**2))
    floor = 0.1 * found.trace.tolerance
    early = min(found.values["delay"], 0.0) / 20e-9
    return float(freedom * np.log(found.rms**2 + floor**2) + (found.excess / 0.1) ** 2 + early**2)


def _resonance(pole: Pole) -> dict[str, Parameter]:
    return {
        "f_L": Parameter(pole.frequency, pole.width, pole.frequency / 3, pole.frequency * 3),
        "Q_L": Parameter(pole.q, pole.q, 0.3),
    }


def _loop(pole: Pole, diameter: float) -> dict[str, Parameter]:
    return {
        **_resonance(pole),
        "diameter": Parameter(diameter, 1.0, 1e-4, 1.9995),
        "loss_power": Parameter(0.5, 1.0, -2, 5, (0.5, 1.5), "loss law"),
    }


def _cable(pole: Pole, trip: complex) -> dict[str, Parameter]:
    return {
        "phase": Parameter(float(np.angle(trip)), 1.0),
        "delay": Parameter(pole.delay, 1 / (2 * np.pi * pole.width)),
        "loss": Parameter(-float(np.log(abs(trip) + 1e-9)), 1.0),
        # A cable's loss rises with frequency, and what a lossy feed takes can fall.
        "cable_power": Parameter(0.4, 1.0, -2.5, 2.5, (0.4, 0.7), "loss law"),
    }


def _feed(sign: int, start: float, prior: tuple[float, float] | None, label: str = "feed reactance") -> Parameter:
    low, high = (0.0, np.inf) if sign > 0 else (-np.inf, -1e-3)
    return Parameter(start, max(1.0, abs(start)), low, high, prior, label)


def _behind_cable(pole: Pole, sign: int, x: tuple[float, float]) -> Model:
    circle = -pole.circle / pole.detuned
    parameters = {
        **_loop(pole, abs(circle)),
        **_cable(pole, pole.detuned),
        "x": _feed(sign, x[0], x),
        "tilt": Parameter(
            float(np.angle(circle)), 1.0, prior=(0.0, 0.1 + 2 * abs(1 - abs(pole.detuned))), label="feed loss"
        ),
    }
    fixed = {"f_ref": pole.frequency, "R_feed": 0.0}
    response, cable = (partial(each, sign=sign) for each in (circuits.fed_behind_cable, circuits.cable_before_feed))
    return Model(NAMES[sign], response, parameters, fixed, cable, partial(circuits.fed_behind_cable_slopes, sign=sign))


def _fed_model(trace: Trace, pole: Pole, sign: int, cable: bool) -> Model:
    """The circuit where the trace itself shows the feed's reactance: with no cable, or by a through connection."""
    connection, load = trace.connection, trace.load

    def response(f: Floats, p: Values) -> Complexes:
        s = connection.measured(circuits.fed(f, p, load, sign))
        return s * circuits.free_phase_cable(f, p) if cable else s

    if cable:
        ratio = pole.circle / pole.detuned
        x = -ratio.imag / ratio.real if connection is SERIES_THROUGH else ratio.real / ratio.imag
        x = sign * max(sign * x, 0.01)
        trip = pole.detuned / complex(connection.measured(np.array((1j * x - 1) / (1j * x + 1))))
        trip *= np.clip(abs(trip), 0.6, 1.0) / abs(trip)
        parameters = _loop(pole, abs(pole.circle / trip / connection.gain)) | _cable(pole, trip)
        # Where the feed nearly blocks the path, the cable's loss passes for the loop's, so it needs a likely range.
        parameters["loss"] = replace(parameters["loss"], prior=(0.1, 0.2), label="cable")
    else:
        feed = complex(connection.impedance(np.array(pole.detuned), trace.z0))
        # Beside a large reactance, a feed's resistance hides under the smallest error of the analyser.
        shows = abs(feed) < 5 * load
        resistance = float(np.clip(feed.real, 0.0, load)) if shows else 0.0
        x = sign * max(sign * feed.imag / (load + resistance), 0.01)
        diameter = abs(pole.circle / connection.gain) * (1 + resistance / load)
        doubt = (0.0, 2 + 2 * resistance)
        feed_loss = Parameter(resistance, load, -0.5 * load, prior=doubt, label="feed loss")
        parameters = _loop(pole, diameter) | ({"R_feed": feed_loss} if shows else {})
    parameters["x"] = _feed(sign, x, None)
    fixed = {"f_ref": pole.frequency, "R_feed": 0.0}
    return Model(NAMES[sign], response, parameters, fixed, circuits.free_phase_cable if cable else None)


def _known_feed(found: Fit, matching: tuple[float, float]) -> Parameter:
    """The feed's reactance from the matching capacitor. In a divider the port sees the tuning capacitor beside it."""
    p, (capacitance, u) = found.values, matching
    alone = x = 1 / (2 * np.pi * p["f_L"] * capacitance * found.trace.load)
    if alone < 1:
        beta = circuits.coupling(p)
        for _ in range(5):
            x = alone / (1 + beta * (1 + x * x) / (x * p["Q_L"] * (1 + beta)))
    return _feed(-1, -x, (-x, x * max(u / capacitance, 1e-4)), "matching capacitor")
