"""One sweep of a capacitor, fitted as C, its leads and its loss up to about the first self-resonance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from loopbench.analysis.capacitor.balance import balanced
from loopbench.analysis.capacitor.circuits import BehindLine, BetweenLines, Capacitor, OpenStub
from loopbench.analysis.capacitor.clear import CLEARLY
from loopbench.analysis.capacitor.first_look import not_a_capacitor, rough_capacitance
from loopbench.analysis.capacitor.fixture import Fixture, Line, as_stub, unmeasured
from loopbench.analysis.capacitor.usable import FEWEST_POINTS, up_to_resonance, usable
from loopbench.analysis.characterize import curves_of
from loopbench.errors import InputError, Notice
from loopbench.fit.circuit import Hints, Window
from loopbench.fit.connections import PROBES, REFLECTION
from loopbench.fit.contest import PLAUSIBLE, Entry, enter, ranked
from loopbench.fit.estimate import Estimate, correlated
from loopbench.fit.fitting import Fit
from loopbench.fit.trace import Trace
from loopbench.results.curves import Curves
from loopbench.results.result import Element
from loopbench.results.uncertain import Uncertain
from loopbench.units import format_value

_SMALL = 300e-12  # Below this, series-through shows a part better than shunt-through does.
_NEARER_OPEN = 1e-9  # A reading that gives no C is called an open fixture below this, and a short above it.
_LEADS_OVER_NOISE = 5  # Standard deviations by which the leads must show for a self-resonance to count as seen.
_AT_THE_END = 0.01  # A frequency that lies outside the sweep by less than this share is not extrapolated.
_POORLY = 0.03  # The relative uncertainty of C from which another way of measuring it is advised.
_WORST_MISFIT = 0.05  # In S. A circuit that misses by more does not describe the part at all.
_LINE_REACH = 4  # Standard uncertainties of a fitted delay. The fit is far from linear in it, so two are too few.
_LINE_POSSIBLE = 0.01  # The probability from which a line is looked into. A good part must seldom fail for one.
_LINE_TURNS = 4.0  # A line is fitted up to this many times the first resonance. Further up, connectors matter.
_NOT_DIRECT = "If anything lies between the part and where you calibrated, leave out --cable none."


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
    trace: Trace,
    name: str,
    frequency: float | None,
    *,
    emptied: bool = False,
    direct: bool = False,
    reflected: Trace | None = None,
) -> Part:
    """Without `frequency`, the loss is stated where the sweep shows it best.

    `emptied` says that a sweep of the empty fixture has taken it out, and `direct` that there is no fixture and no
    line to take out. `reflected` is S11 of a through measurement.
    """
    if trace.connection is PROBES:
        ways = "reflection, series-through or shunt-through"
        raise InputError("wrong-connection", f"two probes cannot measure a capacitor. Give --connection {ways}.")
    if len(trace) < FEWEST_POINTS:
        raise InputError("too-sparse", f"{len(trace)} points are too few. Sweep 101 or more, from 1 to 30 MHz or so.")
    direct = direct or trace.divider is not None  # A probe stands at the part itself.
    with np.errstate(all="ignore"):
        whole, notices = usable(trace)
        alone = replace(whole, s=whole.divider.ideal(whole.f, whole.s)) if whole.divider else whole
        rough = rough_capacitance(alone)
        clearest = float(np.clip(float(f"{1 / (2 * np.pi * rough * whole.load):.2g}"), whole.f[0], whole.f[-1]))
        at = frequency or clearest
        circuits = _circuits(whole, rough, at, emptied, direct)
        entries = _entries(whole, circuits, at)
        if not emptied and whole.connection is REFLECTION:
            entries = _further(trace, entries, circuits, at)
        ranking = _contest(entries, direct)
        best, estimates = ranking[0][0], _estimates(ranking)
    total, leads = estimates["C"], estimates["L"]
    if not total.value > CLEARLY * total.u:
        raise not_a_capacitor("an open fixture" if rough < _NEARER_OPEN else "a short", trace)
    line = Line(0.0) if direct else _line(entries, best)
    if reflected is not None:
        estimates["R"] = balanced(estimates["R"], trace, reflected, at, line.longest)
    reaches = (2 * np.pi * whole.f[-1]) ** 2 * leads.value * total.value > 1
    resonates = bool(reaches and leads.value > _LEADS_OVER_NOISE * leads.budget.get("noise", 0.0))
    fixture = Fixture()
    if not emptied:
        fixture = unmeasured(trace.connection, total.value, leads, at, line)
        if isinstance(best.circuit, OpenStub):
            fixture = as_stub(
                fixture, total.value, resonates=resonates and isinstance(ranked(entries)[0][0].circuit, OpenStub)
            )
    notices += [*_doubts(best.fit, total, at, direct), *_lines(best, fixture)]
    if direct:
        fixture = Fixture()  # A stub has been named, and is the part itself.
    netlist = best.circuit.netlist(best.fit, estimates, leads.value)
    elements = tuple(Element(part, (one, other), size) for part, one, other, size in netlist)
    c, inductance, resistance = correlated(*estimates.values())
    connection, curves = trace.connection.name, curves_of(best.fit)
    return Part(name, at, c, inductance, resistance, connection, curves, elements, fixture, tuple(notices), resonates)


def _circuits(trace: Trace, rough: float, at: float, emptied: bool, direct: bool) -> list[Capacitor]:
    """No line is left before a part whose fixture was taken out, but that step may leave a delay in a through."""
    allowed = {
        Capacitor: True,
        BetweenLines: not direct or "fixture" in trace.errors,
        OpenStub: True,
        BehindLine: not (emptied or direct),
    }
    return [circuit for kind in allowed if allowed[kind] and (circuit := kind(rough, at)).suits(trace.connection)]


def _entries(trace: Trace, circuits: Sequence[Capacitor], at: float) -> list[Entry]:
    """Of several lines, only the likeliest stays."""
    entries = enter(circuits, Window(trace, Hints(frequency=at)))
    lines = [each for each in entries if isinstance(each.circuit, BehindLine)]
    return [each for each in entries if each not in lines] + ([ranked(lines)[0][0]] if lines else [])


def _further(trace: Trace, entries: list[Entry], circuits: Sequence[Capacitor], at: float) -> list[Entry]:
    """A line goes on turning after the first resonance. Where there may be one, more of the sweep can show it."""
    wider = up_to_resonance(trace, _LINE_TURNS)
    if not entries or len(wider) == len(entries[0].fit.trace):
        return entries
    if not any(type(each.circuit) is not Capacitor and odds > _LINE_POSSIBLE for each, odds in ranked(entries)):
        return entries
    again = _entries(wider, circuits, at)
    best = ranked(again)[0][0] if again else None
    shown = best and isinstance(best.circuit, BehindLine | OpenStub) and best.circuit.is_shown(best.fit)
    return again if best and shown and best.fit.good else entries


def _contest(entries: Sequence[Entry], direct: bool) -> list[tuple[Entry, float]]:
    entries = [each for each in entries if isinstance(each.circuit, Capacitor) and each.circuit.is_shown(each.fit)]
    ranking = ranked(entries) if entries else []
    if not ranking or ranking[0][0].fit.misfit > max(_WORST_MISFIT, CLEARLY * entries[0].fit.trace.tolerance):
        message = "no capacitor with leads explains the sweep. Calibrate where the part is, and check --connection."
        raise InputError("poor-fit", f"{message} {_NOT_DIRECT}" if direct else message)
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
    estimates = best.fit.estimate(lambda p: best.circuit.measure(best.fit, p, best.window.hints))
    for rival, probability in ranking[1:]:
        if probability > PLAUSIBLE:
            other = rival.circuit.measure(rival.fit, rival.fit.values, rival.window.hints)
            shifts = {name: float(np.squeeze(other[name])) - each.value for name, each in estimates.items()}
            estimates = {
                name: each.widened("circuit", probability**0.5 * shifts[name]) for name, each in estimates.items()
            }
    if delayed := next((each for each, _ in ranking if isinstance(each.circuit, BetweenLines)), None):
        # A delay too short to win still turns S21 as loss does, so the loss is always read with one allowed for.
        estimates |= delayed.fit.estimate(lambda p: {"R": p["R"]})
    return estimates


def _doubts(found: Fit, capacitance: Estimate, at: float, direct: bool) -> Iterator[Notice]:
    if not found.good:
        message = f"A capacitor with leads misses the sweep by {found.misfit:.2g} in S, which widens the intervals."
        remedy = _NOT_DIRECT if direct else "Calibrate where the part is, or take its fixture out."
        yield Notice("poor-fit", f"{message} {remedy}")
    low, high = found.trace.f[[0, -1]].tolist()
    if not (1 - _AT_THE_END) * low <= at <= (1 + _AT_THE_END) * high:
        fitted = " to ".join(format_value(f, "Hz", 3) for f in (low, high))
        yield Notice("extrapolated", f"The loss at {format_value(at, 'Hz')} is extrapolated from {fitted}.")
    behind_line = found.model.beyond and found.trace.connection is REFLECTION
    if capacitance.u > _POORLY * capacitance.value and not (behind_line or found.trace.divider):
        small = capacitance.value < _SMALL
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
    elif found.model.beyond and abs(delay) > CLEARLY * found.shown("delay"):
        message = (
            f"A line with a delay of {format_value(delay, 's', 2)} is left in the data. It was fitted and taken out."
        )
        yield Notice("line-fitted", f"{message} Calibrating where the part is gives narrower intervals.")
