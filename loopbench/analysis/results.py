"""What an analysis returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from loopbench.arrays import Complexes, Floats, Mask
from loopbench.errors import Notice

Basis = Literal["measured", "calculated", "given", "mixed"]
Verdict = Literal["pass", "fail", "inconclusive"]


@dataclass(frozen=True)
class Quantity:
    """One number in SI units, with how well it is known and where it came from.

    `u` is the standard uncertainty, and the parts in `budget` add up to it in quadrature. Where the data cannot give
    the number, `value` is None and `needs` says what would; `at_most` or `at_least` may then hold a 95 % bound.
    """

    value: float | None
    unit: str
    u: float | None = None
    basis: Basis | None = None
    budget: Mapping[str, float] = field(default_factory=dict)
    at_most: float | None = None
    at_least: float | None = None
    needs: str | None = None


@dataclass(frozen=True, eq=False)
class Curves:
    """The stretch of a sweep that was fitted, with the fit beside it, point for point.

    `measured` and `fitted` are S11 for a reflection and S21 otherwise, referred to `z0`, and include any fitted cable.
    The impedances are those of the device with that cable taken out; two loose probes give none.
    `used` is False at the outliers.
    """

    frequency: Floats
    measured: Complexes
    fitted: Complexes
    used: Mask
    z0: float
    measured_impedance: Complexes | None
    fitted_impedance: Complexes | None


@dataclass(frozen=True, eq=False)
class Pattern:
    """Directivity in two cuts: in the loop's plane from the gap, and from the loop's axis towards the gap."""

    angle: Floats
    in_plane: Floats
    through_axis: Floats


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


@dataclass(frozen=True)
class Result:
    """What one resonance, or one sweep without any, says about the device. `result["Q_0"]` is a `Quantity`.

    A prediction is a result too: its `source` names the frequency, and it has no `circuit`. `title` is the circuit in
    words, which name no kind of feed that the sweep cannot tell.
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

    @property
    def frequency(self) -> float | None:
        """The frequency in hertz at which the quantities hold, or None if the result has none."""
        found = self.quantities.get(frequency_name(self.quantities))
        return None if found is None else found.value

    def __getitem__(self, name: str) -> Quantity:
        return self.quantities[name]


@dataclass(frozen=True)
class Failure:
    """Stands in a batch for a source that gave no result."""

    source: str
    code: str
    message: str
