"""What a loop asks of its capacitor at each frequency, and whether this one gives it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import cast

import numpy as np
from GTC import uncertainty, value

from loopbench.analysis.capacitor.clear import top
from loopbench.analysis.capacitor.fixture import TAKE_IT_OUT, Fixture
from loopbench.analysis.capacitor.spec import CapacitorRequirements
from loopbench.bands import Target
from loopbench.codes.names import BudgetLine
from loopbench.errors import InputError, Notice
from loopbench.loop.antenna import expected_q
from loopbench.loop.description import Loop
from loopbench.loop.geometry import model
from loopbench.results.result import Check, Quantity, Series, frequency_name
from loopbench.results.uncertain import Uncertain, exactly, given, positive, quantity, rectangular, source, unknown
from loopbench.results.verdicts import COVERAGE, interval, within, worst
from loopbench.units import Given, format_value

_USUAL_OWN = 5e-12  # C_self where nothing is known of it, give or take as much.
_NEEDS_LOSS = "the loop's size, or a saved result that has its Q_0"
_PAST_RESONANCE = 1.2  # Past self-resonance, C_self is taken as this many times C_r, so that nothing tunes the loop.
_POSITIVE, _LARGEST = ("L_A", "R_total", "frequency", "f_0"), 1e24  # A saved value that is beyond this is damaged.
# The power of the frequency that each part of a measured resistance follows, and its standard uncertainty.
_LOSS_LAW, _RADIATION_LAW, _UNSPLIT_LAW = (0.8, 0.4), (4.1, 0.15), (1.5, 1.0)
_UNITS = {"C_tune": "F", "C_per_bandwidth": "F", "efficiency_cost": "", "V_c": "V", "I_loop": "A"}

NO_VOLTAGE_TEST = Notice(
    "rating-not-tested",
    "A VNA works with millivolts, so it cannot test a voltage rating. Only a high-voltage test can.",
)


@dataclass(frozen=True)
class Need:
    """A loop at one frequency, without its capacitor's loss. `resistance` is None where its loss is not known.

    The two ratios are those of `Expected`.
    """

    target: Target
    inductance: Uncertain
    own: Uncertain
    resistance: Uncertain | None
    voltage_ratio: Uncertain = 1.0
    mean_current_ratio: Uncertain = 1.0

    @property
    def omega(self) -> float:
        return 2 * math.pi * self.target.frequency

    @property
    def total(self) -> Uncertain:
        return 1 / (self.omega**2 * self.inductance)

    @property
    def capacitance(self) -> Uncertain:
        return self.total - self.own


def need(loop: Loop | Mapping[str, Quantity], target: Target) -> Need:
    """`loop` is a description, or the quantities of a measured loop, whose loss includes the capacitor that it had."""
    unknown_own = _USUAL_OWN + rectangular(_USUAL_OWN, "loop's own capacitance")
    if not isinstance(loop, Loop):
        return _from_result(loop, target, unknown_own)
    omega, expected = 2 * math.pi * target.frequency, model.expect(loop, exactly(target.frequency))
    inductance = loop.given("inductance") or expected.inductance
    if inductance is None:
        raise InputError(
            "incomplete-geometry",
            f"The loop's inductance is not known. Give {' and '.join(loop.missing) or '--inductance'}.",
        )
    q = expected_q(expected, omega)
    beyond = expected.inductance is not None and any(each.code == "loop-too-large" for each in expected.notices)
    own = expected.self_capacitance or (_PAST_RESONANCE / (omega**2 * inductance) if beyond else unknown_own)
    resistance = None if q is None else omega * inductance / q
    return Need(target, inductance, own, resistance, expected.voltage_ratio, expected.mean_current_ratio)


def _from_result(saved: Mapping[str, Quantity], target: Target, unknown_own: Uncertain) -> Need:
    def number(name: str) -> Uncertain | None:
        known, line = saved.get(name), cast(BudgetLine, f"loop's {name}")
        if name in _POSITIVE and known and known.value is not None and not 1 / _LARGEST < known.value < _LARGEST:
            raise InputError("out-of-range", f"The saved result has {name} = {known.value:g}. Characterise it again.")
        return None if known is None or known.value is None else known.value + source(known.u or 0.0, line)

    inductance, total, radiation, at = map(number, ("L_A", "R_total", "R_r", frequency_name(saved)))
    if inductance is None:
        raise InputError(
            "incomplete-geometry", "The saved result has no L_A. Characterise it again with the loop's size."
        )
    if total is not None and at is not None:
        ratio = target.frequency / value(at)
        parts = [(total - radiation, _LOSS_LAW), (radiation, _RADIATION_LAW)] if radiation else [(total, _UNSPLIT_LAW)]
        total = sum(part * ratio ** (power + source(u, "loss law")) for part, (power, u) in parts)
    return Need(target, inductance, number("C_self") or unknown_own, total if at is not None else None)


def demands(
    needs: Sequence[Need], dissipation: Uncertain | None, power: Given
) -> tuple[dict[str, Quantity], dict[str, Series]]:
    """The hardest case of each quantity, and with several frequencies all of them. The part's Q is taken as steady.

    Voltage and current count its loss only as far as that is certain, since a better part sees more of both.
    """
    seen = dissipation is not None and value(dissipation) > COVERAGE * uncertainty(dissipation)
    columns: dict[str, list[Uncertain]] = {"C_tune": [each.capacitance for each in needs]}
    if all(each.resistance is not None for each in needs):
        for each in needs:
            reactance, share = each.omega * each.inductance, max(value(each.capacitance / each.total), 0.0)
            added = reactance * share * (0.0 if dissipation is None else dissipation)
            total: Uncertain = (each.resistance or 0.0) + (added if seen else 0.0)
            current = (given(power, "power", 0) / total) ** 0.5
            row = {
                "C_per_bandwidth": 2 * each.total * total / reactance,
                "V_c": math.sqrt(2) * reactance * current * each.voltage_ratio,
                "I_loop": current * each.mean_current_ratio,
            }
            row |= {"efficiency_cost": added / total} if seen else {}
            for name, number in row.items():
                columns.setdefault(name, []).append(number)
    quantities = {name: unknown(unit, _NEEDS_LOSS) for name, unit in _UNITS.items()}
    for name, numbers in columns.items():
        quantities[name] = quantity(
            (min if name == "C_per_bandwidth" else max)(numbers, key=value), _UNITS[name], "mixed"
        )
    quantities["power"] = Quantity(power.value, "W", 0.0, "given")
    if "V_c" in columns and not seen:
        most = None if dissipation is None else _most_cost(needs, dissipation)
        quantities["efficiency_cost"] = Quantity(
            None, "", basis=None if most is None else "mixed", at_most=most, needs="the part's Q: give --resonance"
        )
    ends = [
        positive(pick(columns["C_tune"], key=value), "F", "mixed", "a lower frequency or a smaller loop")
        for pick in (min, max)
    ]
    if len(needs) == 1:
        return quantities | {"C_tune": ends[0]}, {}
    del quantities["C_tune"]
    x = np.array([each.target.frequency for each in needs])
    series = {
        name: Series(x, np.array([*map(value, numbers)]), np.array([*map(uncertainty, numbers)]), _UNITS[name], "mixed")
        for name, numbers in columns.items()
    }
    return quantities | {"C_tune_min": ends[0], "C_tune_max": ends[1]}, series


def _most_cost(needs: Sequence[Need], dissipation: Uncertain) -> float:
    most = top(dissipation)
    added = [(most * each.omega * value(each.inductance), value(each.resistance or 0.0)) for each in needs]
    return float(max(part / (part + rest) for part, rest in added))


def band_checks(needs: Sequence[Need], least: Uncertain, most: Uncertain, fixture: Fixture) -> Iterator[Check]:
    """A variable part must cover the whole band. A fixed one, whose `least` is its `most`, must resonate inside it."""
    for name, group in groupby(needs, key=lambda each: each.target.band or each.target.name):
        band = sorted(group, key=lambda each: each.target.frequency)
        high, low = band[0].capacitance, band[-1].capacitance
        excesses = (most - low, least - high) if least is most else (most - high, least - low)
        above, below = (interval(quantity(excess, "F", "mixed")) for excess in excesses)
        here = fixture.expecting(value(low))
        verdict = worst([here.judge(above, least=0), here.judge(below, most=0)])
        wanted = " to ".join(dict.fromkeys(format_value(value(each), "F", 3) for each in (low, high)))
        said = f"It needs {wanted}." if value(low) > 0 else "The loop's own capacitance is already too much."
        reach = (interval(quantity(least, "F", "measured"))[0], interval(quantity(most, "F", "measured"))[1])
        said += f" The part {'is' if least is most else 'reaches'} {' to '.join(format_value(x, 'F') for x in reach)}."
        if verdict != worst([within(above, least=0), within(below, most=0)]):
            said += f" Up to {format_value(here.capacitance, 'F', 2)} of that may be a fixture. {TAKE_IT_OUT}"
        yield Check(f"tunes {name}", verdict or "inconclusive", said)


def rating_checks(quantities: Mapping[str, Quantity], asked: CapacitorRequirements) -> Iterator[Check]:
    for name, key, kind in (("voltage", "V_c", "peak"), ("current", "I_loop", "RMS")):
        if rating := asked.number(f"{name}_rating"):
            known = quantities.get(key)
            if known is None or known.value is None:
                yield Check(name, "inconclusive", f"It needs {_NEEDS_LOSS}, and --frequency.")
            else:
                sees, stands = (asked.text(f"{name}_rating", *each) for each in (interval(known), [rating]))
                yield Check(
                    name, within(interval(known), most=rating), f"It sees {sees} {kind}, and is rated {stands} {kind}."
                )
