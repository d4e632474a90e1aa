"""`loopbench characterize`."""

from typing import Annotated, Any

import typer

from loopbench.cli.live import files_or_bench, working
from loopbench.cli.options import (
    BenchOptions,
    CircuitOptions,
    CorrectionOptions,
    ExperimentOptions,
    LoopOptions,
    OutputOptions,
    Typed,
    option,
    typed,
)
from loopbench.cli.output import deliver, each_file, prepare


def characterize(
    loop: LoopOptions,
    circuit: CircuitOptions,
    correction: CorrectionOptions,
    experiments: ExperimentOptions,
    bench: BenchOptions,
    output: OutputOptions,
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Sweeps: Touchstone, CSV or text exports.", show_default=False),
    ] = None,
    precision: Annotated[
        Typed, option("Bench", "SHARE", "Repeat sweeps until noise moves Q by less than this. Default: 0.3%.")
    ] = None,
) -> None:
    """Find a loop's Q, inductance, loss and efficiency, from its sweeps or on a live analyser.

    A sweep alone gives the resonance and Q. Add the loop's size for the rest:

    loopbench characterize 20m.s1p --diameter 1m --conductor 22mm

    loopbench characterize --vna COM3 --diameter 1m --conductor 22mm

    To try it on a simulated loop:

    loopbench characterize --vna sim:magloop --report loop.html
    """
    sources = files_or_bench(files, bench, "sim:magloop")
    shared = prepare(output, [*sources, *loop.files, *correction.files, *experiments.files, bench.bench])

    from loopbench.analysis.request import Request
    from loopbench.jobs.characterize import characterize as characterize_one

    options: dict[str, Any] = {"loop": loop.build(), "power": output.power, **typed(circuit)}
    Request(**options)  # A bad option fails here, once, rather than for each file.
    options |= {"correction": correction.build()} | ({} if precision is None else {"precision": precision})
    options |= experiments.build() | shared
    if bench.live:
        with working(bench, output.record) as live:
            results = characterize_one(live, **options)
        deliver(results, output)
    if experiments.same_cable or any(experiments.files):
        deliver(characterize_one(sources, **options), output)
    deliver(each_file(characterize_one, sources, options), output)
