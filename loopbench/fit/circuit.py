"""What a circuit must provide to take part in the fit, and what it is told."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from loopbench.codes.names import BudgetLine
from loopbench.errors import Notice
from loopbench.fit.connections import PROBES, Connection
from loopbench.fit.estimate import Estimate
from loopbench.fit.fitting import Fit, Model
from loopbench.fit.poles import Pole
from loopbench.fit.shared_cable import Cable
from loopbench.fit.solver import Real, Values
from loopbench.fit.trace import Trace
from loopbench.loop.description import UNDESCRIBED, Loop
from loopbench.units import Given

IMPOSSIBLE = 1e-150
"""The odds of a set-up that cannot be built. They are not zero, so that `--circuit` can still insist on it."""

Part = tuple[str, str, str, float]
"""A line of a netlist: the part's name, two nodes (or for K two inductors), and its value."""

Winding = Sequence[tuple[float, Estimate, Estimate]]
"""Frequencies, each with a winding's series inductance and resistance."""


@dataclass(frozen=True)
class Hints:
    """What is known beside the sweep.

    Attributes:
        cable: Whether to fit one, or None to let the circuit decide.
        frequency: Where to describe an untuned loop.
        level: |S21| with the cables of two probes joined.
        delay: The round trip of a cable whose delay was taken out, but not its loss.
        shared: The cable as other bands show it.
    """

    circuit: str = "auto"
    cable: bool | None = None
    loop: Loop = UNDESCRIBED
    frequency: float | None = None
    level: Given | None = None
    delay: float = 0.0
    shared: Cable | None = None

    @property
    def wanted(self) -> str | None:
        """The circuit that was named, or that a matching capacitor implies."""
        if self.circuit == "auto":
            return None if self.loop.matching_capacitor is None else "capacitive"
        return self.circuit


@dataclass(frozen=True, eq=False)
class Window:
    """The points that circuits compete to explain.

    `poles` are the resonances to fit, roughly placed, and `wider` is all of the sweep that they are part of. `faults`
    make a model imitate what has spoilt the sweep. `untuned` says that the points lie below whatever resonates.
    """

    trace: Trace
    hints: Hints
    poles: tuple[Pole, ...] = ()
    wider: Trace | None = None
    faults: tuple[Callable[[Model], Model], ...] = ()
    untuned: bool = False

    @cached_property
    def sample(self) -> Trace:
        """Few enough points to try many starting values on."""
        clean = self.trace[~self.trace.spikes]
        return clean.thinned(64) if self.poles else clean.picked(48)


class Resonance(NamedTuple):
    """As the analyser sees it: `width` is the loaded bandwidth."""

    frequency: float
    width: float


class Place(NamedTuple):
    """A piece of a drawing, from left to right: "series", "shunt", or "coupling" between two windings."""

    kind: str
    parts: tuple[str, ...] = ()


def in_series(part: str) -> Place:
    return Place("series", (part,))


def across(*parts: str) -> Place:
    return Place("shunt", parts)


def coupling(left: str, right: str) -> Place:
    return Place("coupling", (left, right))


class Circuit(ABC):
    """One equivalent circuit. Subclass it in a file of its own in `circuits/`, and list it there.

    Attributes:
        name: As `--circuit` and the results have it.
        title: In words.
        drawing: Parts that have a quantity's name show its value.
        tuned: Whether it is described at its resonance.
        is_loop: Whether it is a loop or a coil at all.
        note: For the reader of its netlist.
    """

    name: str
    title: str
    drawing: tuple[Place, ...]
    tuned = True
    is_loop = True
    note = ""

    def suits(self, connection: Connection) -> bool:
        return connection is not PROBES

    @abstractmethod
    def models(self, window: Window, leader: Fit | None) -> Iterable[Model]:
        """The circuit's responses, with their priors and starting guesses. `leader` is the best fit so far."""

    @abstractmethod
    def measure(self, found: Fit, p: Values, hints: Hints) -> dict[str, Real]:
        """Quantities by their names in results, as functions of `p`, which may hold columns of numbers.

        Two are required: `frequency`, where the loop works, and `damping`, which is 1/Q_0 there.
        """

    def netlist(self, found: Fit, estimates: Mapping[str, Estimate], inductance: float) -> list[Part]:
        """The parts between the nodes `port` and `ref`. `inductance` serves where the sweep shows none."""
        return []

    def resonance(self, found: Fit) -> Resonance:
        p = found.solution
        return Resonance(p["f_L"], p["f_L"] / p["Q_L"])

    def could_feed(self, found: Fit, frequency: float) -> bool:
        """Whether what was fitted has the reactance and the low loss that a loop's feed needs at this frequency."""
        return True

    def has_resonated(self, found: Fit, frequency: float) -> bool:
        """Whether a part is above its own first resonance at this frequency, where it has further ones."""
        return False

    def looks_like_a_feed(self, found: Fit, hints: Hints) -> bool:
        """Whether what was fitted is more like a loop's feed than like the loop that was meant."""
        return False

    def working_frequency(self, found: Fit, asked: float | None) -> float | None:
        """Where to describe the loop. None is at its resonance."""
        return None

    def alternatives(self, found: Fit) -> Iterable[tuple[BudgetLine, Values]]:
        """Other values that are as likely as the fitted ones, by budget line."""
        return ()

    def trusted(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> dict[str, Estimate]:
        """The estimates, less those that the sweep does not really determine."""
        return dict(estimates)

    def doubts(self, found: Fit, estimates: Mapping[str, Estimate], hints: Hints) -> Iterable[Notice]:
        """The warnings that are this circuit's own. Raises `InputError` where the sweep cannot bear it."""
        return ()

    def winding(self, found: Fit, alternatives: Iterable[tuple[BudgetLine, Values]]) -> Winding:
        """Empty unless the inductance changes across the sweep."""
        return ()


def resonator_quantities(frequency: Real, damping: Real, q_loaded: Real) -> dict[str, Real]:
    """What every tuned circuit measures. Loss is kept as 1/Q_0, which passes smoothly through a loss too small to see.

    `voltage_share` is how much of the loop's voltage lies across the tuning capacitor.
    """
    q = 1 / (damping + 1e-30)
    return {
        "frequency": frequency,
        "f_0": frequency,
        "damping": damping,
        "Q_0": q,
        "Q_L": q_loaded,
        "coupling": q / q_loaded - 1,
        "bandwidth": frequency * damping,
        "voltage_share": 1.0,
    }
