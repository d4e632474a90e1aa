"""What to predict when the capacitor is given: which winding, where on its rod, and at which frequencies."""

from dataclasses import dataclass, field, replace
from typing import Final

from GTC import value

from loopbench.analysis.design.options import Design
from loopbench.analysis.design.tuning import resonance, slide, winding
from loopbench.bands import BANDS, Frequencies, Target, parse_frequencies
from loopbench.errors import InputError, Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry.model import expect
from loopbench.results.result import Quantity, Result
from loopbench.results.uncertain import given, quantity, unknown
from loopbench.units import Given, format_value

_TOLERANCE = 0.05  # Of a capacitor that is typed without one.
_LINE: Final = "tuning capacitor"
_IN_RANGE = "a capacitance that tunes the loop where it is small, and within any table of its core"
_ONE_TURN = Notice(
    "one-turn",
    "This is for a winding of one turn. Give --turns, or find them with --frequency and --tune-with, instead of any "
    "--tuning-range.",
)


@dataclass(frozen=True)
class Plan:
    """`quantities` hold for every frequency."""

    loop: Loop
    targets: list[Target]
    quantities: dict[str, Quantity] = field(default_factory=dict)

    def applied(self, result: Result) -> Result:
        """The result with the plan's quantities, and a warning if the capacitor does not reach its frequency."""
        low, high = (self.quantities[name].value if name in self.quantities else None for name in ("f_min", "f_max"))
        frequency, notices = float(result["f_0"]), []
        if low is not None and not low <= frequency <= (high or frequency):
            more, less = ("more turns", "fewer turns") if self.loop.core else ("a larger loop", "a smaller loop")
            remedy = f"more capacitance or {more}" if frequency < low else f"less capacitance or {less}"
            notices.append(Notice("outside-tuning-range", f"--tuning-range does not reach this. It needs {remedy}."))
        winding = self.loop.core or self.loop.turn_pitch() is not None
        if winding and self.loop.turns == 1 and "turns" not in self.quantities:
            notices.insert(0, _ONE_TURN)
        return replace(
            result, quantities={**result.quantities, **self.quantities}, warnings=(*notices, *result.warnings)
        )


def require_size(loop: Loop, frequency: Frequencies | None, design: Design) -> None:
    """Refuse a loop that lacks a dimension, unless that is the turns and they are to be found."""
    found = ("--turns",) if design.capacitor and frequency is not None else ()
    if lacking := [name for name in loop.missing if name not in found]:
        message = f"A prediction needs the loop's size. Give {' and '.join(lacking)}."
        if lacking == ["--permeability"]:
            message = "A prediction needs the core's material. Give --permeability."
        if "--pitch" in lacking and loop.shape != "spiral":
            message += " For turns in a bundle, give its --coil-length and --coil-depth instead."
        if "--permeability" in lacking and loop.core == "rod":
            message += " A rod also takes --mix, --mix unknown, or its measured --inductance."
        raise InputError("incomplete-geometry", message)


def plan_for(loop: Loop, frequency: Frequencies | None, design: Design) -> Plan:
    targets = [] if frequency is None else parse_frequencies(frequency)
    if (design.ends or design.capacitor) and loop.capacitance is not None:
        option = "--tuning-range" if design.ends else "--tune-with"
        raise InputError("bad-option", f"{option} and --capacitance both say what tunes the loop. Give one of them.")
    if design.ends:
        return _across(loop, targets, design.ends)
    if design.capacitor:
        return _wound(loop, targets, design.capacitor) if targets else _tuned(loop, design.capacitor)
    if not targets:
        raise InputError(
            "bad-option",
            "--frequency is missing. Give it, as in --frequency 40m,20m, or give the capacitor, as in "
            "--tuning-range 10pF-250pF.",
        )
    return Plan(loop, targets)


def _across(loop: Loop, targets: list[Target], ends: list[Given]) -> Plan:
    """With no frequency given, the prediction is for both ends of the range and the band edges between them."""
    highest, lowest = (resonance(loop, given(end, _LINE, _TOLERANCE)) for end in ends)
    if lowest is None:
        raise _no_resonance("--tuning-range", ends[1])
    reach = {
        "f_min": quantity(lowest, "Hz", "mixed"),
        "f_max": unknown("Hz", _IN_RANGE) if highest is None else quantity(highest, "Hz", "mixed"),
    }
    if not targets:
        above = [Target(edge, band) for band, edges in BANDS.items() for edge in edges if edge > value(lowest)]
        targets = [Target(value(lowest))]
        if highest is None:
            targets += [each for each in above if _tunes(loop, each.frequency)]
        elif value(highest) > value(lowest):
            targets += [*(each for each in above if each.frequency < value(highest)), Target(value(highest))]
    if highest is None and (tuned := [each.frequency for each in targets if _tunes(loop, each.frequency)]):
        reach["f_max"] = replace(reach["f_max"], basis="mixed", at_least=max(tuned))
    return Plan(loop, targets, reach)


def _tunes(loop: Loop, frequency: float) -> bool:
    """Whether the theory describes the tuned loop at this frequency."""
    return expect(loop, frequency).self_capacitance is not None


def _tuned(loop: Loop, capacitor: Given) -> Plan:
    capacitance = given(capacitor, _LINE, _TOLERANCE)
    if (frequency := resonance(loop, capacitance)) is None:
        raise _no_resonance("--tune-with", capacitor)
    known = {"f_0": quantity(frequency, "Hz", "mixed"), "C_tune": quantity(capacitance, "F", "given")}
    return Plan(loop, [Target(value(frequency))], known)


def _wound(loop: Loop, targets: list[Target], capacitor: Given) -> Plan:
    """The capacitor tunes the lowest frequency, as a variable one does when it is fully meshed."""
    lowest, capacitance = min(each.frequency for each in targets), given(capacitor, _LINE, _TOLERANCE)
    sliding = loop.core == "rod" and loop.turns > 1
    if sliding and loop.inductance is None and loop.coil_offset is None:
        slid, offset = slide(loop, lowest, capacitance)
        return Plan(slid, targets, {"coil_offset": quantity(offset, "m", "mixed")})
    if loop.turns > 1 or loop.inductance is not None:
        fixed = "--inductance" if loop.inductance is not None else "--coil-offset" if sliding else "--turns"
        instead = ", and give --mix or --permeability," * (loop.core == "rod" and not (loop.mix or loop.permeability))
        raise InputError(
            "bad-option",
            f"{fixed} and --tune-with already fix the frequency. Leave out {fixed}{instead} to find the "
            f"{'place on the rod' if sliding else 'turns'}, or leave out --frequency to find the resonance.",
        )
    if not loop.core and loop.turn_pitch() is None:
        raise InputError(
            "incomplete-geometry",
            "To find the turns of a loop with no core, give --pitch or --coil-length. To find where one turn "
            "resonates, leave out --frequency.",
        )
    wound, turns = winding(loop, lowest, capacitance)
    return Plan(wound, targets, {"turns": quantity(turns, "", "mixed")})


def _no_resonance(option: str, capacitor: Given) -> InputError:
    return InputError(
        "cannot-tune",
        f"{option}: no resonance can be calculated with {format_value(capacitor.value, 'F')}. Give {_IN_RANGE}.",
    )
