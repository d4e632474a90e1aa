"""One sweep of a capacitor, fitted as C, its leads and its loss up to about the first self-resonance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from loopbench.analysis.capacitor.balance import balanced
from loopbench.analysis.capacitor.circuits import USUAL_LEADS, BehindLine, BetweenLines, Capacitor, OpenStub
from loopbench.analysis.capacitor.fixture import Fixture, Line, as_stub, unmeasured
from loopbench.analysis.capacitor.usable import FEWEST_POINTS, up_to_resonance, usable
from loopbench.analysis.characterize import curves_of
from loopbench.analysis.fit.circuit import Hints, Stretch
from loopbench.analysis.fit.connections import PROBES, REFLECTION
from loopbench.analysis.fit.contest import PLAUSIBLE, Entry, enter, ranked
from loopbench.analysis.fit.estimate import Estimate, correlated
from loopbench.analysis.fit.fitting import Fit
from loopbench.analysis.fit.trace import Trace
from loopbench.analysis.medians import running_median
from loopbench.analysis.results import Curves, Element
from loopbench.analysis.uncertain import Uncertain
from loopbench.arrays import Complexes
from loopbench.errors import InputError, Notice
from loopbench.units import format_value

_SMALLEST = 0.8e-12  # Less than this is a fixture's own.
_LONGEST_SHORT = 60e-9
_POORLY = 0.03  # The relative uncertainty of C from which another way of measuring it is advised.
_WORST_MISFIT = 0.05  # In S. A circuit that misses by more does not describe the part at all.
_SHOWS_WELL = 1.0  # How far from an open circuit the reflection is where the reactance is 1.7 times the load.
_LINE_REACH = 4  # Standard uncertainties of a fitted delay. The fit is far from linear in it, so two are too few.
_LINE_POSSIBLE = 0.01  # The probability from which a line is looked into. A good part must seldom fail for one.
_LINE_TURNS = 4.0  # Times the first resonance: a turn and more, and not so far that connectors matter.
_LINE_MATTERS = 3  # Standard uncertainties from which a fitted line is reported.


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
    elements: tuple[Element, ...]
    fixture: Fixture
    notices: tuple[Notice, ...]
    resonates: bool
    """Whether the sweep itself passes through the self-resonance."""

    @property
    def dissipation(self) -> Uncertain:
        """1/Q, which unlike Q passes smoothly through a loss too small to see."""
        return 2 * np.pi * self.frequency * self.capacitance * self.resistance


def fit_part(
    trace: Trace, name: str, frequency: float | None, *, emptied: bool = False, reflected: Trace | None = None
) -> Part:
    """Without `frequency`, the loss is stated where the sweep shows it best.

    `emptied` says that a sweep of the empty fixture has taken it out. `reflected` is S11 of a through measurement.
    """
    if trace.connection is PROBES:
        raise InputError("wrong-connection", "a capacitor is measured by reflection, series-through or shunt-through.")
    if len(trace) < FEWEST_POINTS:
        raise InputError("too-sparse", f"{len(trace)} points are too few. Sweep 101 or more, from 1 to 30 MHz or so.")
    with np.errstate(all="ignore"):
        whole, notices = usable(trace)
        rough = _first_look(whole if whole.connection is REFLECTION else _before_delay_matters(whole))
        clearest = float(np.clip(float(f"{1 / (2 * np.pi * rough * whole.load):.2g}"), whole.f[0], whole.f[-1]))
        at = frequency or clearest
        entries = _entries(whole, rough, at, emptied)
        if not emptied and whole.connection is REFLECTION:
            entries = _further(trace, entries, rough, at)
        ranking = _contest(entries)
        best, estimates = ranking[0][0], _estimates(ranking)
    total, leads = estimates["C"], estimates["L"]
    if not total.u < total.value / 3:
        raise _not_a_capacitor("an open fixture" if rough < 1e-9 else "a short", trace)
    if reflected is not None:
        estimates["R"] = balanced(estimates["R"], trace, reflected, at, _line(entries, best).longest)
    reaches = (2 * np.pi * whole.f[-1]) ** 2 * leads.value * total.value > 1
    resonates = bool(reaches and leads.value > 5 * leads.budget.get("noise", 0.0))
    fixture = Fixture()
    if not emptied:
        fixture = unmeasured(trace.connection, total.value, leads, at, _line(entries, best))
        if isinstance(best.circuit, OpenStub):
            fixture = as_stub(
                fixture, total.value, resonates=resonates and isinstance(ranked(entries)[0][0].circuit, OpenStub)
            )
    notices += [*_doubts(best.fit, total, at), *_lines(best, fixture)]
    netlist = best.circuit.netlist(best.fit, estimates, leads.value)
    elements = tuple(Element(part, (one, other), size) for part, one, other, size in netlist)
    c, inductance, resistance = correlated(*estimates.values())
    connection, curves = trace.connection.name, curves_of(best.fit)
    return Part(name, at, c, inductance, resistance, connection, curves, elements, fixture, tuple(notices), resonates)


def _entries(trace: Trace, rough: float, at: float, emptied: bool) -> list[Entry]:
    """No line is left before a part whose fixture was taken out. Of several lines, only the likeliest stays."""
    kinds = [Capacitor, BetweenLines, OpenStub, *([] if emptied else [BehindLine])]
    circuits = [circuit for kind in kinds if (circuit := kind(rough, at)).suits(trace.connection)]
    entries = enter(circuits, Stretch(trace, Hints(frequency=at)))
    lines = [each for each in entries if isinstance(each.circuit, BehindLine)]
    return [each for each in entries if each not in lines] + ([ranked(lines)[0][0]] if lines else [])


def _further(trace: Trace, entries: list[Entry], rough: float, at: float) -> list[Entry]:
    """A line goes on turning after the first resonance. Where there may be one, more of the sweep can show it."""
    wider = up_to_resonance(trace, _LINE_TURNS)
    if not entries or len(wider) == len(entries[0].fit.trace):
        return entries
    if not any(type(each.circuit) is not Capacitor and odds > _LINE_POSSIBLE for each, odds in ranked(entries)):
        return entries
    again = _entries(wider, rough, at, False)
    best = ranked(again)[0][0] if again else None
    shown = best and isinstance(best.circuit, BehindLine | OpenStub) and best.circuit.is_shown(best.fit)
    return again if best and shown and best.fit.good else entries


def _contest(entries: Sequence[Entry]) -> list[tuple[Entry, float]]:
    entries = [each for each in entries if isinstance(each.circuit, Capacitor) and each.circuit.is_shown(each.fit)]
    ranking = ranked(entries) if entries else []
    if not ranking or ranking[0][0].fit.misfit > max(_WORST_MISFIT, 3 * entries[0].fit.trace.tolerance):
        message = "no capacitor with leads explains the sweep. Calibrate where the part is, and check --connection."
        raise InputError("poor-fit", message)
    return ranking


def _line(entries: Sequence[Entry], best: Entry) -> Line:
    """The line that may be left in the data, by the fit that tried one."""
    if isinstance(best.circuit, BehindLine):
        return Line(_LINE_REACH * best.fit.shown("delay"))
    for each, odds in ranked(entries):
        if isinstance(each.circuit, BehindLine | BetweenLines) and each.fit.good:
            return Line(abs(each.fit.solution["delay"]) + _LINE_REACH * each.fit.shown("delay"), odds > _LINE_POSSIBLE)
    return Line()


def _estimates(ranking: Sequence[tuple[Entry, float]]) -> dict[str, Estimate]:
    """The winner's values, with what the near winners say in their budgets."""
    best = ranking[0][0]
    estimates = best.fit.estimate(lambda p: best.circuit.measure(best.fit, p, best.stretch.hints))
    for rival, probability in ranking[1:]:
        if probability > PLAUSIBLE:
            other = rival.circuit.measure(rival.fit, rival.fit.values, rival.stretch.hints)
            shifts = {name: float(np.squeeze(other[name])) - each.value for name, each in estimates.items()}
            estimates = {
                name: each.widened("circuit", probability**0.5 * shifts[name]) for name, each in estimates.items()
            }
    if delayed := next((each for each, _ in ranking if isinstance(each.circuit, BetweenLines)), None):
        # A delay too short to win still turns S21 as loss does, so the loss is always read with one allowed for.
        estimates |= delayed.fit.estimate(lambda p: {"R": p["R"]})
    return estimates


def _doubts(found: Fit, capacitance: Estimate, at: float) -> Iterator[Notice]:
    if not found.good:
        message = f"A capacitor with leads misses the sweep by {found.misfit:.2g} in S, which widens the intervals."
        yield Notice("poor-fit", f"{message} Calibrate where the part is, or take its fixture out.")
    low, high = found.trace.f[[0, -1]].tolist()
    if not 0.99 * low <= at <= 1.01 * high:
        fitted = " to ".join(format_value(f, "Hz", 3) for f in (low, high))
        yield Notice("extrapolated", f"The loss at {format_value(at, 'Hz')} is extrapolated from {fitted}.")
    behind_line = found.model.beyond and found.trace.connection is REFLECTION
    if capacitance.u > _POORLY * capacitance.value and not behind_line:
        small = capacitance.value < 3e-10
        better = "series-through, or higher frequencies" if small else "shunt-through, or lower frequencies"
        message = f"This sweep shows so {'small' if small else 'large'} a capacitor poorly. Use {better}."
        yield Notice("poor-connection", message)


def _lines(best: Entry, fixture: Fixture) -> Iterator[Notice]:
    found = best.fit
    delay = found.solution.get("delay", 0.0)
    if fixture.stub:
        ohms = found.solution["impedance"] * found.trace.z0
        message = (
            f"This looks like open coax of {ohms:.0f} Ω, {format_value(delay / 2, 's', 3)} long, and C is all of it."
        )
        yield Notice("open-stub", f"{message} A small part at its far end would look the same.")
    elif found.model.beyond and abs(delay) > _LINE_MATTERS * found.shown("delay"):
        message = (
            f"A line with a delay of {format_value(delay, 's', 2)} is left in the data. It was fitted and taken out."
        )
        yield Notice("line-fitted", f"{message} Calibrating where the part is gives narrower intervals.")


def _before_delay_matters(trace: Trace) -> Trace:
    """The start of a through measurement: as far as the part begins to show well, when a line has yet to."""
    away = np.abs(trace.connection.reflection(trace.s) - 1)
    clear = np.flatnonzero(running_median(away, 5, mirrored=False) > _SHOWS_WELL)
    return trace.between(0, trace.f[clear[0]], at_least=FEWEST_POINTS) if len(clear) else trace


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
        stop = 1 / (2 * np.pi * np.sqrt(capacitance * USUAL_LEADS / 4))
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
