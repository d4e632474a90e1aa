"""The main job: a sweep goes in, and what it says of the loop comes out."""

from dataclasses import replace

from loopbench.analysis.characterize import analyse
from loopbench.analysis.loop import Loop
from loopbench.analysis.request import Request
from loopbench.analysis.results import Quantity, Result
from loopbench.bench.traces import load_trace
from loopbench.correction.options import Correction
from loopbench.errors import about
from loopbench.formats.sweeps import Source


def characterize(
    source: Source,
    loop: Loop | None = None,
    *,
    circuit: str = "auto",
    connection: str | None = None,
    correction: Correction | None = None,
    power: float | str = "100W",
    frequency: float | str | None = None,
    through_level: float | str | None = None,
) -> list[Result]:
    """Characterise a loop from a sweep, given as a path or an `skrf.Network`.

    Returns one result for each resonance, strongest first. Raises `InputError`, naming the sweep to take instead,
    where this one cannot tell.

    `loop` is what is known of the loop. `circuit` is auto, bare, series, parallel, coupled or capacitive.
    `connection` is reflection, series-through, shunt-through or probes; by default the sweep shows which.
    `power` is what the loop accepts. `frequency` is where a bare loop is described, and `through_level` is |S21| with
    the cables of two probes joined.
    """
    request = Request(loop or Loop(), circuit, connection, power, frequency, through_level)
    correction = correction or Correction()
    loaded = load_trace(source, connection, correction)
    with about(loaded.name):
        results = analyse(loaded.trace, loaded.name, request, correction.fit_cable)
    return [
        replace(_with_cable(result, correction), warnings=(*loaded.warnings, *result.warnings)) for result in results
    ]


def _with_cable(result: Result, correction: Correction) -> Result:
    """Add what the measured cable is like at the loop's frequency. One that was fitted as well keeps its names."""
    if correction.measured_cable is None or result.curves is None:
        return result
    frequency = result["frequency" if "frequency" in result.quantities else "f_0"].value
    facts = correction.measured_cable.facts(frequency or float(result.curves.frequency.mean()))
    cable = {name: Quantity(x, unit, u, "measured", {"cable": u}) for name, (x, u, unit) in facts.items()}
    return replace(result, quantities={**cable, **result.quantities})
