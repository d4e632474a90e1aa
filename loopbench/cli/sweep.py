"""`loopbench sweep`."""

from typing import Annotated

import typer

from loopbench.cli.live import working
from loopbench.cli.options import BenchOptions, CorrectionOptions, Force, Record, Typed
from loopbench.cli.paths import check_keepsake, check_outputs, image_format
from loopbench.cli.terminal import tell


def sweep(
    output: Annotated[str, typer.Option("--output", "-o", metavar="OUT", help="The file: .s1p, or .s2p with S21.")],
    bench: BenchOptions,
    correction: CorrectionOptions,
    points: Annotated[int, typer.Option(metavar="N", help="A long sweep is taken in segments. Default: 101.")] = 101,
    raw: Annotated[bool, typer.Option("--raw", help="Leave out the analyser's own calibration.")] = False,
    plot: Annotated[Typed, typer.Option(metavar="FILE.png", help="Draw the sweep: .png, .svg or .pdf.")] = None,
    record: Record = None,
    force: Force = False,
) -> None:
    """Take one plain sweep, and save it as Touchstone.

    For example:

    loopbench sweep --vna COM3 --start 7MHz --stop 7.3MHz --points 401 -o 40m.s1p
    """
    check_keepsake(output, [*correction.files, bench.bench], force)
    if plot is not None:
        check_outputs({"--plot": plot}, [name for name in (*correction.files, bench.bench) if name is not None])
        image_format(plot)

    from loopbench.formats.output import write_file
    from loopbench.formats.writing import touchstone_text
    from loopbench.jobs.convert import ports_of
    from loopbench.jobs.sweep import SweepRequest

    transmission, built = ports_of(output) == 2, correction.build()
    with working(bench.build(), record) as live:
        taken = SweepRequest(bench=live, points=points, transmission=transmission, raw=raw, correction=built).run(
            record
        )
        write_file(output, touchstone_text(taken.network), overwrite=force)
    for warning in taken.warnings:
        tell(f"Warning: {warning.message}")
    tell(f"Wrote {output}")
    if plot is not None:
        from loopbench.report.saving import save

        save(taken, plot)
        tell(f"Wrote {plot}")
