"""The main job: a sweep goes in, and what it says of the loop comes out."""

from dataclasses import replace
from typing import TYPE_CHECKING

from loopbench.analysis.characterize import analyse
from loopbench.analysis.loop import Loop
from loopbench.analysis.request import Request
from loopbench.analysis.results import Quantity, Result
from loopbench.analysis.selection import Hints
from loopbench.bench.bench import Bench
from loopbench.bench.live import USUAL_PRECISION, acquire, scanner_for, with_simulated_loop
from loopbench.bench.repeats import Repeats, load_repeats
from loopbench.bench.traces import load_trace
from loopbench.correction.options import Correction
from loopbench.errors import about
from loopbench.units import parse_positive

if TYPE_CHECKING:
    from loopbench.formats.sweeps import Source


def characterize(
    source: "Source | Bench",
    loop: Loop | None = None,
    *,
    circuit: str = "auto",
    connection: str | None = None,
    correction: Correction | None = None,
    power: float | str = "100W",
    frequency: float | str | None = None,
    through_level: float | str | None = None,
    precision: float | str = USUAL_PRECISION,
) -> list[Result]:
    """Characterise a loop from a sweep, given as a path or an `skrf.Network`, or live on a `Bench`.

    Returns one result for each resonance, strongest first. Raises `InputError`, naming the sweep to take instead,
    where this one cannot tell.

    `loop` is what is known of the loop. `circuit` is auto, bare, series, parallel, coupled or capacitive.
    `connection` is reflection, series-through, shunt-through or probes; by default a file shows which.
    `power` is what the loop accepts. `frequency` is where a bare loop is described, and `through_level` is |S21| with
    the cables of two probes joined. A bench repeats its sweeps until noise moves Q_0 by less than `precision`.
    """
    request = Request(loop or Loop(), circuit, connection, power, frequency, through_level)
    correction = correction or Correction()
    if not isinstance(source, Bench):
        return analyse_source(source, request, correction)
    wanted = parse_positive(precision, "", "--precision").value
    request = replace(request, loop=with_simulated_loop(source, request.loop))
    with source:
        found = acquire(scanner_for(source, request, correction), request, wanted)
    results = [result for each in found for result in analyse_source(each, request, correction)]
    return sorted(results, key=lambda result: result["swr_min"].value or 1e9)


def analyse_source(source: "Source | Repeats", request: Request, correction: Correction) -> list[Result]:
    if isinstance(source, Repeats):
        hints = Hints(request.circuit, correction.fit_cable, request.loop)
        loaded = load_repeats(source, request.connection or "reflection", correction, hints)
    else:
        loaded = load_trace(source, request.connection, correction)
    with about(loaded.name):
        results = analyse(loaded.trace, loaded.name, request, correction.fit_cable)
    return [
        replace(
            result,
            quantities={**_cable(result, correction), **result.quantities, **loaded.quantities},
            warnings=(*loaded.warnings, *result.warnings),
        )
        for result in results
    ]


def _cable(result: Result, correction: Correction) -> dict[str, Quantity]:
    """What the measured cable is like at the loop's frequency."""
    if correction.measured_cable is None or result.curves is None:
        return {}
    frequency = result["frequency" if "frequency" in result.quantities else "f_0"].value
    facts = correction.measured_cable.facts(frequency or float(result.curves.frequency.mean()))
    return {
        name: Quantity(float(x), unit, float(u), "measured", {"cable": float(u)})
        for name, (x, u, unit) in facts.items()
    }
