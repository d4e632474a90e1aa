"""`loopbench sweep`."""

from typing import Annotated

import typer

from loopbench.cli.live import working
from loopbench.cli.options import BenchOptions, CorrectionOptions, Force, Record
from loopbench.cli.paths import check_keepsake
from loopbench.cli.terminal import tell


def sweep(
    output: Annotated[str, typer.Option("--output", "-o", metavar="OUT", help="The file: .s1p, or .s2p with S21.")],
    bench: BenchOptions,
    correction: CorrectionOptions,
    points: Annotated[int, typer.Option(metavar="N", help="A long sweep is taken in segments. Default: 101.")] = 101,
    raw: Annotated[bool, typer.Option("--raw", help="Leave out the analyser's own calibration.")] = False,
    record: Record = None,
    force: Force = False,
) -> None:
    """Take one plain sweep, and save it as Touchstone.

    For example:

    loopbench sweep --vna COM3 --start 7MHz --stop 7.3MHz --points 401 -o 40m.s1p
    """
    check_keepsake(output, [*correction.files, bench.bench], force)

    from loopbench.formats.output import write_file
    from loopbench.formats.writing import touchstone_text
    from loopbench.jobs.convert import ports_of
    from loopbench.jobs.sweep import sweep as take

    transmission, built = ports_of(output) == 2, correction.build()
    with working(bench, record) as live:
        taken = take(live, points, transmission=transmission, raw=raw, correction=built, record=record)
        write_file(output, touchstone_text(taken.network), overwrite=force)
    for warning in taken.warnings:
        tell(f"Warning: {warning.message}")
    tell(f"Wrote {output}")
