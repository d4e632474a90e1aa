"""The circuits that compete for a sweep, one to a file.

Where the sweep cannot choose between two, the earlier one is reported, so those that claim least come first.

To add one, follow `filtered.py`: it has an impedance, a starting guess, what it measures, a netlist and a drawing. List
it in `CIRCUITS`. Put its odds in `fit/priors.py`, and its name in the choices of `--circuit` in `options/`. Give it a
family in `benchmarks/families.py`.
"""

from loopbench.fit.circuit import Circuit
from loopbench.fit.circuits import (
    bare,
    capacitive,
    cored,
    coupled,
    filtered,
    linked,
    no_loop,
    parallel,
    probes,
    series,
)
from loopbench.fit.connections import BY_NAME, REFLECTION

CIRCUITS: tuple[Circuit, ...] = (
    coupled.Coupled(),
    capacitive.Capacitive(),
    bare.Bare(),
    linked.Linked(),
    series.Series(),
    parallel.Parallel(),
    filtered.Filtered(),
    cored.Cored(),
    probes.Probes(),
)

NO_LOOPS: tuple[Circuit, ...] = (no_loop.Open(), no_loop.Short(), no_loop.Resistor(), no_loop.Capacitor())
"""They claim less than any loop. `--circuit` cannot name them."""

NAMES = tuple(dict.fromkeys(circuit.name for circuit in CIRCUITS))


def named(name: str | None, connection: str | None = None) -> Circuit | None:
    """The circuit of a result."""
    wiring = BY_NAME.get(connection or "", REFLECTION)
    return next((circuit for circuit in CIRCUITS if circuit.name == name and circuit.suits(wiring)), None)
