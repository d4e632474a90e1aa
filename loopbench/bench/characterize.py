"""The main job: a sweep goes in, and what it says of the loop comes out."""

from dataclasses import replace

from loopbench.analysis.characterize import analyse
from loopbench.analysis.loop import Loop
from loopbench.analysis.request import Request
from loopbench.analysis.results import Result
from loopbench.bench.traces import Source, load_trace
from loopbench.correction.options import Correction
from loopbench.errors import InputError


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
    try:
        results = analyse(loaded.trace, loaded.name, request, correction.fit_cable)
    except InputError as error:
        raise InputError(error.code, f"{loaded.name}: {error.message}") from None
    return [replace(result, warnings=(*loaded.warnings, *result.warnings)) for result in results]
