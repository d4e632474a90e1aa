"""`loopbench characterize`."""

from functools import partial
from typing import Annotated

import typer

from loopbench.cli.options import CircuitOptions, CorrectionOptions, LoopOptions, OutputOptions, typed
from loopbench.cli.output import deliver, prepare
from loopbench.cli.paths import expand
from loopbench.cli.terminal import progress


def characterize(
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="Sweeps: Touchstone, CSV or text exports.")],
    loop: LoopOptions,
    circuit: CircuitOptions,
    correction: CorrectionOptions,
    output: OutputOptions,
) -> None:
    """Find a loop's Q, inductance, loss and efficiency from its sweeps.

    A sweep alone gives the resonance and Q. Add the loop's size for the rest:

    loopbench characterize 20m.s1p --diameter 1m --conductor 22mm
    """
    sources = expand(files)
    prepare(output, [*sources, *loop.files, *correction.files])

    from loopbench.analysis.request import Request
    from loopbench.bench.batch import run_batch
    from loopbench.bench.characterize import characterize as characterize_one

    options = {"loop": loop.build(), "power": output.power, **typed(circuit)}
    Request(**options)  # A bad option fails here, once, rather than for each file.
    job = partial(characterize_one, correction=correction.build(), **options)
    with progress("Fitting", len(sources)) as advance:
        outcomes = run_batch(job, sources, advance)
    deliver(outcomes, output)
