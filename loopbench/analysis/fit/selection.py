"""Choosing the simplest circuit that explains a trace."""

from dataclasses import dataclass, field, replace

import numpy as np
from GTC import uncertainty, value

from loopbench.analysis.antenna import expected_inductance
from loopbench.analysis.fit import circuits
from loopbench.analysis.fit.connections import PROBES
from loopbench.analysis.fit.dispersive import read_dispersive
from loopbench.analysis.fit.fitting import Fit, Reading, fit
from loopbench.analysis.fit.lumped import lumped_model
from loopbench.analysis.fit.poles import LOWEST_Q, Pole
from loopbench.analysis.fit.port import loaded_resonance
from loopbench.analysis.fit.resonators import SIGNS, fit_fed, fit_probes
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.loop import Loop
from loopbench.errors import Notice
from loopbench.theory.constants import C_0, MU_0
from loopbench.units import format_value

SHORT_LEADS = 0.25
"""Leads up to this share of the loop's inductance are leads: a link winding would need k above 0.89."""

ABSURD_LEADS = 10.0
"""Beyond this share the parallel reading is a coupling loop in disguise."""

MOST_STRAY_CAPACITANCE = 30e-12
SHARP = 25.0
WIDE = 3.0
"""The ratio of frequencies from which a sweep can show a core's permeability changing."""

CHANGING_CORE = Notice(
    "core-dispersion",
    "The inductance and the loss change with frequency as a ferrite core's do. L_A and R_total hold only at the "
    "frequency stated (--frequency), and none of the loss is counted as radiation.",
)

LEADS_OR_LINK = Notice(
    "circuit-ambiguous",
    "A tuned loop behind leads and one behind a link winding draw this same curve. f_0 and Q_0 cover both readings; "
    "--circuit parallel or --circuit coupled decides the rest.",
)


@dataclass(frozen=True)
class Hints:
    """What the user has said: the circuit, whether to fit a cable, and what is known of the loop."""

    circuit: str = "auto"
    cable: bool | None = None
    loop: Loop = field(default_factory=Loop)

    @property
    def matching(self) -> tuple[float, float] | None:
        """The matching capacitor and its standard uncertainty."""
        known = self.loop.given("matching_capacitor")
        return None if known is None else (value(known), uncertainty(known))


def read_resonance(trace: Trace, pole: Pole, hints: Hints) -> Reading | None:
    """Fit the stretch around a resonance."""
    if trace.connection is PROBES:
        return fit_probes(trace, pole)
    if hints.circuit in ("series", "parallel"):
        found = _lumped(hints.circuit, trace, pole, hints)
        return Reading(found) if found else None
    fed = fit_fed(trace, pole, hints.circuit, hints.cable is not False, hints.matching)
    if hints.circuit != "auto" or hints.matching:
        return fed
    lumped = [_lumped(name, trace, pole, hints, rival=fed.fit if fed else None) for name in ("series", "parallel")]
    return _simplest([found for found in lumped if found and _resonates_at(found, pole)], fed, hints)


def read_whole(trace: Trace, pole: Pole | None, hints: Hints) -> Reading | None:
    """Fit a trace in which no resonance stands out. `pole` is the best that the search could make of it."""
    fed = None
    if pole and (hints.circuit in ("auto", *SIGNS) or trace.connection is PROBES):
        fed = read_resonance(around(trace, pole), pole, hints)
    if hints.circuit in SIGNS or trace.connection is PROBES:
        return fed
    fed = fed if fed and "diameter" in fed.fit.values and _stands_out(fed.fit) else None
    if fed and len(fed.fit.trace) < len(trace):
        # With a cable to lean on, a fed circuit can find a faint circle in one stretch of a plain coil's sweep.
        bare = _lumped("bare", trace, pole, hints)
        if not (bare and follows(bare, 1.0)):
            cored = _with_core(trace, None, hints) if hints.circuit == "auto" else None
            return cored if cored and follows(cored.fit) else fed
        fed = None
    names = ("bare", "series", "parallel") if hints.circuit == "auto" else (hints.circuit,)
    lumped = [found for name in names if (found := _lumped(name, trace, pole, hints))]
    if len(lumped) > 1 and lumped[0].model.circuit == "bare" and _is_tuned(lumped[0]):
        lumped.append(lumped.pop(0))
    best = _simplest(lumped, fed, hints) if hints.circuit == "auto" else next(map(Reading, lumped), None)
    if "bare" in names and (cored := _with_core(trace, best, hints)):
        return cored
    if "bare" in names and not (best and is_good(best.fit)):
        best = _lower_part(trace, hints) or best
    return _with_other_loss_law(best) if best and best.fit.model.circuit == "bare" else best


def around(trace: Trace, pole: Pole) -> Trace:
    """The stretch that a lumped circuit can be trusted to describe: six loaded bandwidths either side."""
    f, reach = pole.frequency, 6 * pole.width
    return trace.between(max(f - reach, f / 2.1), min(f + reach, 2.1 * f), at_least=21)


def is_good(found: Fit) -> bool:
    """Whether the circuit misses the trace by no more than an analyser's error could."""
    return found.misfit <= max(2 * found.trace.tolerance, 1e-3) * float(np.abs(found.fitted).max())


def follows(found: Fit, tolerances: float = 2.0) -> bool:
    """Whether the circuit passes every point, and so leaves no room for a faint or a narrow resonance."""
    return bool(np.abs(found.trace.s - found.fitted).max() < 5 * found.trace.noise + tolerances * found.trace.tolerance)


def _resonates_at(found: Fit, pole: Pole) -> bool:
    """A broad circuit can pass within the analyser's error of a faint resonance without being that resonance."""
    centre, width = loaded_resonance(found)
    return bool(abs(centre - pole.frequency) < pole.width and 0.25 < width / pole.width < 4)


def _stands_out(found: Fit) -> bool:
    """Whether a fed circuit found a real circle. With a cable to lean on, it can follow any smooth stretch without."""
    p = found.values
    circle = p["diameter"] * np.exp(-p.get("loss", 0.0)) * abs(found.trace.connection.gain)
    return bool(
        p["Q_L"] > LOWEST_Q and circle > max(5 * found.misfit, 30 * found.sigma / len(found.trace) ** 0.5, 0.002)
    )


def _lumped(name: str, trace: Trace, pole: Pole | None, hints: Hints, rival: Fit | None = None) -> Fit | None:
    model = lumped_model(name, trace, pole, bool(hints.cable))
    if model is None:
        return None
    if rival and is_good(rival):
        # With a good fit in hand, one that starts far off, or with absurd leads, is not worth the time.
        start = {key: parameter.start for key, parameter in model.parameters.items()}
        far_off = not hints.cable and model.start_error(trace.thinned(64)) > 0.1 + 2 * rival.rms
        if far_off or _lead_share(start) > 2 * ABSURD_LEADS:
            return None
    return fit(model, trace)


def _lead_share(p: dict[str, float]) -> float:
    return 2 * np.pi * p["f_0"] * p["L_lead"] / p["Z_c"] if "L_lead" in p else 0.0


def _simplest(lumped: list[Fit], fed: Reading | None, hints: Hints) -> Reading | None:
    fits = lumped + ([fed.fit] if fed else [])
    if not fits:
        return None
    best = min(fits, key=lambda found: found.rms)
    for found in lumped:
        # A sharp resonance straight at the port takes unusual parts, and a short arc behind a cable can mimic one.
        sharp = found.model.circuit != "bare" and loaded_resonance(found)[1] < found.values["f_0"] / SHARP
        tolerated = (0.3 if sharp else 1.5) * best.trace.tolerance
        allowed = best.rms**2 * (1 + 12 / len(best.trace)) + max(tolerated, 2e-4) ** 2
        if found.rms**2 > allowed or found.used.mean() < best.used.mean() - 0.05:
            continue
        share = _lead_share(found.values)
        if share <= SHORT_LEADS or fed is None or fed.fit.rms**2 > allowed:
            return Reading(found, (("circuit", fed.fit),) if sharp and fed and fed.fit.rms < found.rms else ())
        if expected := expected_inductance(hints.loop, found.values["f_0"]):
            inductance = found.values["Z_c"] / (2 * np.pi * found.values["f_0"])
            return Reading(found) if 0.7 < inductance / expected < 1.4 else fed
        if share < ABSURD_LEADS:
            return Reading(fed.fit, (*fed.rivals, ("circuit", found)), (LEADS_OR_LINK,))
    return fed or Reading(best)


def _is_tuned(bare: Fit) -> bool:
    """A bare loop and a tuned one differ only in how large C is, and in how much of the sweep lies below resonance."""
    p, f = bare.values, bare.trace.f
    resonant = (2 * np.pi * f[-1]) ** 2 * p["L"] * p["C"] > 1
    return bool(p["C"] > MOST_STRAY_CAPACITANCE or (resonant and f[-1] < 2.5 * f[0]))


def _with_core(trace: Trace, best: Reading | None, hints: Hints) -> Reading | None:
    cored = read_dispersive(trace) if _may_have_core(trace, best, hints) else None
    if cored is None or not is_good(cored.fit):
        return None
    return cored if hints.loop.core else replace(cored, doubts=(CHANGING_CORE,))


def _may_have_core(trace: Trace, best: Reading | None, hints: Hints) -> bool:
    """Whether to try a core whose permeability changes: one is described, or no plain coil explains the sweep."""
    in_air = hints.loop.sized and not hints.loop.core
    if hints.cable or in_air or trace.f[-1] < WIDE * trace.f[0]:
        return False
    if best is None or not is_good(best.fit):
        return True
    p, circuit = best.fit.values, best.fit.model.circuit
    if circuit == "parallel":
        # One relaxation is an inductor across a resistor, which passes for a heavily damped tuned circuit.
        stray = 1 / (2 * np.pi * p["f_0"] * p["Z_c"]) < MOST_STRAY_CAPACITANCE
        return bool(stray and (p["damping"] > 1 / SHARP or p["f_0"] > trace.f[-1]))
    if circuit != "bare":
        return False
    # No loop radiates more than one thick turn of the same inductance, whose radius is L/2µ₀.
    most = 20 * np.pi**2 * (np.pi * p["f_ref"] / C_0 * p["L"] / MU_0) ** 4
    steep = sum(p[name] for name in circuits.RADIATION_LAWS)
    shows = steep * 2 * trace.load / (trace.load**2 + (2 * np.pi * p["f_ref"] * p["L"]) ** 2) > 2 * trace.tolerance
    return bool(hints.loop.core or (shows and steep > 2 * most))


def _lower_part(trace: Trace, hints: Hints) -> Reading | None:
    """A loop is a lumped coil only well below its higher resonances, so try less and less of the sweep."""
    top = float(trace.f[-1]) / 1.5
    while top > 2 * trace.f[0] and len(part := trace.between(0, top)) >= 12:
        found = _lumped("bare", part, None, hints)
        if found and is_good(found):
            if hints.circuit == "auto" and found.values["C"] > MOST_STRAY_CAPACITANCE:
                return None  # So much capacitance is a cable's, or a tuning capacitor's.
            message = (
                f"A plain coil explains the sweep only up to {format_value(top, 'Hz', 3)}, so the rest was left out. "
                "Higher resonances, a core or a cable (--cable auto) can cause this."
            )
            return Reading(found, doubts=(Notice("partly-fitted", message),))
        top /= 1.5
    return None


def _with_other_loss_law(reading: Reading) -> Reading:
    """Loss in f³ passes for radiation with hardly a trace in the residuals, so see how much of it could be there."""
    model = reading.fit.model.starting_at(reading.fit.values)
    parameters = {**model.parameters, "R_cube": replace(model.parameters["R_square"], start=0.0)}
    rival = fit(replace(model, parameters=parameters), reading.fit.trace)
    radiates = any(reading.fit.values[name] > 0 for name in circuits.RADIATION_LAWS)
    return replace(reading, rivals=(("loss law", rival),)) if rival and radiates else reading
