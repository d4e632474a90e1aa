"""What an analysis returns, and how it prints."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any, Literal, Protocol

from loopbench.arrays import Floats
from loopbench.codes.names import ErrorCode
from loopbench.errors import InputError, Notice
from loopbench.formats.notebook import html_table
from loopbench.formats.rounding import finite, format_brief, format_interval, format_number, scale
from loopbench.results.curves import Curves, ExposureMap, GroundCurves, Pattern, SwrCurves, VoltCurves
from loopbench.results.glossary import (
    AS_BUILT,
    AT_BEST,
    HEADLINES,
    LEAD,
    UNMATCHED,
    UNTUNED_LEAD,
    grouped,
    label,
    measured,
    nearest_name,
    term,
)

Basis = Literal["measured", "calculated", "given", "mixed"]
Kind = Literal["loop", "coil", "capacitor", "field", "prediction", "exposure"]
Verdict = Literal["pass", "fail", "inconclusive"]

UNKNOWN = "unknown"
WITHOUT_PHASE = "tuned"
"""The `circuit` of a result from readings with no phase, which cannot show how the loop is fed."""

_LAYOUT = re.compile(r"(?P<align>.?[<>^])?[-+ ]?z?#?0?(?P<width>\d*)", re.DOTALL)
_MOST_HEADLINES = 4
_COLUMNS = {name: f"{name} in free space" for name in ("efficiency", "efficiency_built")}
_LEAST_IN_PER_CENT = 1e-4  # A smaller efficiency reads better in decibels alone.


@dataclass(frozen=True)
class Quantity:
    """One number in SI units, with how well it is known and where it came from.

    `u` is the standard uncertainty, and the parts in `budget` add up to it in quadrature. Where the data cannot give
    the number, `value` is None and `needs` says what would; `at_most` or `at_least` may then hold a 95 % bound.

    `float(q)` is the value. `f"{q}"` is rounded to the uncertainty, and `f"{q:.3g}"` formats the value alone.
    """

    value: float | None
    unit: str
    u: float | None = None
    basis: Basis | None = None
    budget: Mapping[str, float] = field(default_factory=dict)
    at_most: float | None = None
    at_least: float | None = None
    needs: str | None = None

    @property
    def known(self) -> bool:
        """Whether there is a value, or at least a bound."""
        return any(finite(number) for number in (self.value, self.at_most, self.at_least))

    def text(self, percent: bool = False) -> str:
        """The value and its uncertainty, rounded together, or else the bounds, rounded outwards."""
        unit, factor = ("%", 100) if percent else (self.unit, 1)
        if finite(self.value):
            if finite(self.u) and self.u > 0:
                return format_interval(self.value * factor, self.u * factor, unit)
            return format_number(self.value * factor, unit, 7 if unit == "Hz" else 4)
        bounds = (("at least", self.at_least, ROUND_FLOOR), ("at most", self.at_most, ROUND_CEILING))
        said = [f"{word} {format_number(x * factor, unit, 2, way)}" for word, x, way in bounds if finite(x)]
        return ", ".join(said) or UNKNOWN

    def __float__(self) -> float:
        if self.value is None:
            bound = f": it is only known to be {self}" if self.known else ""
            raise InputError("no-value", f"This quantity has no value{bound}. It {self._need()}.")
        return float(self.value)

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<Quantity {', '.join(filter(None, (self.text(), self._origin())))}>"

    def __format__(self, spec: str) -> str:
        layout = _LAYOUT.match(spec)
        assert layout
        if spec.endswith("s") or spec == (layout["align"] or "") + layout["width"]:
            return format(self.text(), spec)
        if self.value is None:  # The bound or "unknown" is printed instead, so that a table can still be formatted.
            return format(self.text(), (layout["align"] or ">") + layout["width"])
        return format(self.value, spec)

    def _repr_html_(self) -> str:
        parts = [(cause, format_number(u, self.unit, 2)) for cause, u in self.budget.items() if finite(u)]
        return html_table(", ".join(filter(None, (self.text(), self._origin()))), ("Cause", "Its part of u"), parts)

    def _origin(self) -> str:
        return self._need() if self.value is None else self.basis or ""

    def _need(self) -> str:
        return f"needs {(self.needs or 'a better sweep').rstrip('.')}"


@dataclass(frozen=True, eq=False)
class Series:
    """A quantity against frequency or a dial, with the standard uncertainty of each point. All of it is finite."""

    x: Floats
    values: Floats
    u: Floats
    unit: str
    basis: Basis = "measured"
    x_name: str = "frequency"
    x_unit: str = "Hz"

    def __repr__(self) -> str:
        return f"<Series of {len(self.x)} points{f' in {self.unit}' if self.unit else ''} against {self.x_name}>"


@dataclass(frozen=True)
class Check:
    """One requirement, judged by the 95 % interval. `message` says what was found and what was asked."""

    name: str
    verdict: Verdict
    message: str


@dataclass(frozen=True)
class Element:
    """A part of the fitted circuit. The first letter of `name` is its kind, as in SPICE: R, L, C or K.

    `nodes` are two node names, `port` and `ref` being the terminals, or for K the two inductors that it couples.
    """

    name: str
    nodes: tuple[str, str]
    value: float


def frequency_name(quantities: Mapping[str, Quantity]) -> str:
    """The quantity that says where the others hold: `frequency` where that is stated, or else the resonance."""
    return "frequency" if "frequency" in quantities and quantities["frequency"].value else "f_0"


class Allowance(Protocol):
    """What a fixture that was not taken out may have added to a capacitance."""

    def expecting(self, nominal: float) -> "Allowance":
        """The allowance for a part that should have about this value."""

    def span(self, read: tuple[float, float], least: float, most: float) -> tuple[float, float]:
        """The interval by which a reading is judged against these limits."""


class Across(Protocol):
    """The same loop at other frequencies, which is worked out only when it is drawn."""

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest frequency to draw."""

    def __call__(self) -> "list[Result]":
        """Predictions in order of frequency, over as much of the span as the theory covers."""


@dataclass(frozen=True)
class Result:
    """What one resonance, or one sweep without any, says about the device. `result["Q_0"]` is a `Quantity`.

    A prediction is a result too: its `source` names the frequency, and it has no `circuit`. `title` is the circuit in
    words, which name no kind of feed that the sweep cannot tell. `in` and iteration go by the quantities' names.
    """

    source: str
    circuit: str | None
    quantities: Mapping[str, Quantity]
    warnings: tuple[Notice, ...] = ()
    verdict: Verdict | None = None
    connection: str | None = None
    curves: Curves | None = field(default=None, repr=False, compare=False)
    elements: tuple[Element, ...] = field(default=(), repr=False)
    pattern: Pattern | None = field(default=None, repr=False, compare=False)
    checks: tuple[Check, ...] = ()
    series: Mapping[str, Series] = field(default_factory=dict, repr=False, compare=False)
    title: str | None = field(default=None, repr=False, compare=False)
    resonances: Mapping[str, tuple[Curves, bool]] = field(default_factory=dict, repr=False, compare=False)
    """The fits of the resonances that gave a capacitor's loss, by their captions, and whether each is a reflection."""
    inputs: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    """What the result was made from, as plain labels and their texts, in reading order."""
    fixture: Allowance | None = field(default=None, repr=False, compare=False)
    swr_curves: SwrCurves | None = field(default=None, repr=False, compare=False)
    advice: tuple[Notice, ...] = field(default=(), repr=False, compare=False)
    """What to change, in words. The code `match` marks what is said of the feed."""
    exposure_map: ExposureMap | None = field(default=None, repr=False, compare=False)
    ground: GroundCurves | None = field(default=None, repr=False, compare=False)
    kind: Kind | None = field(default=None, compare=False)
    """A measured `loop` is tuned, and a `coil` is not. None asks for the kind to be told from the other fields."""
    loop: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The options of the `Loop` that it was made with, as they were typed."""
    site: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The options that say where the loop stands, as they were typed."""
    volt_curves: VoltCurves | None = field(default=None, repr=False, compare=False)
    across: "Across | None" = field(default=None, repr=False, compare=False)
    """For a prediction's graphs. It is not saved."""

    def __post_init__(self) -> None:
        if self.kind is None:
            object.__setattr__(self, "kind", _unstated_kind(self))
        if not self.loop and (line := self.inputs.get("Loop")):  # Version 0.2 saved the loop only as this line.
            object.__setattr__(self, "loop", dict(part.partition(" ")[::2] for part in re.split(", (?=[a-z])", line)))

    @property
    def frequency(self) -> float | None:
        """The frequency in hertz at which the quantities hold, or None if the result has none."""
        found = self.quantities.get(frequency_name(self.quantities))
        return None if found is None else found.value

    @property
    def is_best_possible(self) -> bool:
        """Whether it is a prediction whose Q_0, and all that follows from it, leaves out losses of a built loop."""
        return "Q_built" in self or any(each.code == "no-extra-loss" for each in self.warnings)

    @property
    def is_only_loaded(self) -> bool:
        """Whether it comes from volts that give the loaded Q, and for Q_0 only a bound."""
        return self.circuit == WITHOUT_PHASE and "Q_L" in self and "Q_0" in self and self["Q_0"].value is None

    def label(self, name: str) -> str:
        """What a quantity is called in this result."""
        if self.connection == "divider" and name in UNMATCHED:
            return UNMATCHED[name]
        return AT_BEST[name] if name in AT_BEST and self.is_best_possible else label(name)

    def __getitem__(self, name: str) -> Quantity:
        if name in self.quantities:
            return self.quantities[name]
        if name in self.series:
            raise KeyError(f"{name} is a series in this result. Use result.series[{name!r}].")
        near = nearest_name(str(name), self.quantities)
        advice = f"Did you mean {near}?" if near else f"It has {', '.join(self.quantities) or 'none'}."
        raise KeyError(f"This result has no quantity {name!r}. {advice}")

    def __contains__(self, name: object) -> bool:
        return name in self.quantities

    def __iter__(self) -> Iterator[str]:
        return iter(self.quantities)

    def __repr__(self) -> str:
        parts = [f"{name} = {measured(name, self.shown(name))}" for name in self.headlines()]
        parts = [part + " in free space" * part.startswith("efficiency =") for part in parts]
        parts += [f"verdict: {self.verdict}"] if self.verdict else []
        if self.warnings:
            parts.append(f"warnings: {', '.join(dict.fromkeys(each.code for each in self.warnings))}")
        return f"<Result {self.source!r}: {'; '.join(parts) or 'nothing is known'}>"

    def shown(self, name: str) -> str:
        """A quantity as tables show it, or an empty string where nothing is known of it.

        One that has a range, in the quantities that end in `_low` and `_high`, has that in the place of its ±.
        """
        span = [self[each].value for each in (name, f"{name}_low", f"{name}_high") if each in self]
        if len(known := list(filter(finite, span))) == 3:
            unit, factor = ("%", 100) if term(name).percent else (self[name].unit, 1)
            return _with_range([factor * each for each in known], unit)
        quantity = self.quantities.get(name)
        return quantity.text(term(name).percent) if quantity and quantity.known else ""

    def headlines(self) -> list[str]:
        """The names of the few quantities that say most about it."""
        names = ("Q_L" if name == "Q_0" and self.is_only_loaded else name for name in HEADLINES)
        return [name for name in names if self.shown(name)][:_MOST_HEADLINES]

    def lead(self, *, as_shown: bool = False) -> dict[str, str]:
        """What to read first, as labels and briefly rounded values. A tuned loop's C_tune and f_self are left out.

        `as_shown` relabels the best possible values of a prediction as such. Without it, a label never changes.
        """
        if "Q_0" not in self or self.kind in ("capacitor", "field"):
            first = {label(name): self.shown(name) for name in self.headlines()}
            if "ESR" in self.headlines() and "frequency" in self:  # A capacitor's loss holds at one frequency only.
                first["Q and resistance hold at"] = self.shown("frequency")
            return first
        wanted = UNTUNED_LEAD if self.kind == "coil" else LEAD
        known = {words: next(filter(self.shown, names), None) for words, names in wanted.items()}
        needless = {name for name, beside in (("C_tune", "f_match"), ("f_self", "f_0")) if self.shown(beside)}
        if self.is_only_loaded:
            known = {"Resonance": "f_0", label("Q_L"): "Q_L"} | known
        renamed = AT_BEST if as_shown and self.is_best_possible else {}
        return {
            renamed.get(name, words): self._brief(name)
            for words, name in known.items()
            if name and name not in needless
        }

    def _brief(self, name: str) -> str:
        value, u, unit = self[name].value, self[name].u or 0.0, self[name].unit
        if not finite(value) or not finite(u) or value <= 0 or unit.startswith("dB") or f"{name}_low" in self:
            return self.shown(name)
        if name not in ("efficiency", "sky_efficiency"):
            return format_brief(value, u, unit, 5 if unit == "Hz" and name != "f_self" else 3)
        decibels = f"{10 * math.log10(value):.1f} dB"
        return decibels if value < _LEAST_IN_PER_CENT else f"{format_brief(100 * value, 100 * u, '%', 2)} ({decibels})"

    def _repr_html_(self) -> str:
        names = [name for group in grouped(list(self)).values() for name in group]
        cells = [(self.label(name), name, self.shown(name) or UNKNOWN, self[name]._origin()) for name in names]
        notes = [f"{check.verdict}, {check.name}: {check.message}" for check in self.checks]
        notes += [f"Warning: {warning.message}" for warning in self.warnings]
        caption = ", ".join(filter(None, (self.source, self.title, self.verdict and f"verdict: {self.verdict}")))
        lead = ["; ".join(f"{words}: {text}" for words, text in self.lead(as_shown=True).items())]
        lead += [each.message for each in self.advice]
        return html_table(caption, ("Quantity", "Name", "Value", "Origin"), cells, notes, lead)


def _with_range(numbers: list[float], unit: str) -> str:
    """Write a value and the ends of its range as "17 (6.1 to 55) kHz"."""
    power, suffix = scale(numbers[0], unit)
    usual, low, high = (format_number(each / 10**power, "", 2) for each in numbers)
    return f"{usual} ({low} to {high}){suffix}"


def _unstated_kind(result: Result) -> Kind:
    """The kind of a result that states none, such as one that version 0.1 or 0.2 saved."""
    if result.circuit is None:
        marks: dict[str, Kind] = {"R_in": "prediction", "distance_public": "exposure", "antenna_factor": "field"}
        return next((kind for name, kind in marks.items() if name in result), "loop")
    if result.circuit == "capacitor":
        return "capacitor"
    return "coil" if "L_A" in result and frequency_name(result.quantities) == "frequency" else "loop"


class Results(list[Result]):
    """A plain list of results, which a notebook shows as a table."""

    def _repr_html_(self) -> str | None:
        if not self or not all(isinstance(each, Result) for each in self):
            return None
        if len(self) == 1:
            return self[0]._repr_html_()
        names = [name for name in HEADLINES if any(each.shown(name) for each in self)]
        columns = {"Source": [each.source for each in self]}
        at_best = AT_BEST if all(each.is_best_possible for each in self if each.shown("Q_0")) else {}
        for name in names:
            heading = _COLUMNS.get(name, measured(name, name, ", ")) + ", at best" * (name in at_best)
            columns[heading] = [each.shown(name) for each in self]
        columns["Verdict"] = [each.verdict or "" for each in self]
        columns["Warnings"] = [", ".join(dict.fromkeys(notice.code for notice in each.warnings)) for each in self]
        columns = {heading: cells for heading, cells in columns.items() if any(cells)}
        basis = dict.fromkeys(said.message for each in self for said in each.advice if said.code == AS_BUILT)
        return html_table("", list(columns), list(zip(*columns.values(), strict=True)), list(basis))


@dataclass(frozen=True)
class Failure:
    """Stands in a batch for a source that gave no result."""

    source: str
    code: ErrorCode
    message: str
