"""`loopbench field`."""

from typing import Annotated

import typer

from loopbench.cli.options import Asked, with_options
from loopbench.cli.output import prepare, refuse_spice
from loopbench.cli.running import run_once
from loopbench.errors import InputError
from loopbench.options.shared import CORRECTION


@with_options("generator", "receiver", "vna", "probe_diameter", "distance", "loop")
def field(
    asked: Asked,
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE]", help="An S21 sweep, or a CSV of frequency, drive and reading.", show_default=False
        ),
    ] = None,
) -> None:
    """Measure antenna factor, effective area and radiation resistance in the field of a small transmitting loop.

    On a simulated bench, or from your own readings:

    loopbench field --generator sim:ferrite

    loopbench field levels.csv --probe-diameter 10cm --distance 1m --loop rx.toml
    """
    if asked.live == (file is not None):
        message = "Give a file, or --generator and --receiver, or --vna. To try it: --generator sim:ferrite"
        raise InputError("bad-option", message)
    if not asked.live:
        asked.refuse_bench_options("is for a live bench. Leave it out with a file.")
    refuse_spice(asked)
    prepare(asked, files := [] if file is None else [file])

    from loopbench.jobs.field import FieldRequest

    request = FieldRequest.from_options(
        asked,
        source=asked.bench(analyser=False) if file is None else file,
        loop=asked.loop(),
        correction=asked.correction() if asked.of(CORRECTION) else None,
    )
    run_once(request, files, asked)
