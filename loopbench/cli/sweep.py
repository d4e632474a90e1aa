"""`loopbench sweep`."""

from typing import Annotated

import typer

from loopbench.cli.live import working
from loopbench.cli.options import BenchOptions, CorrectionOptions, Force, Record, Typed
from loopbench.cli.terminal import tell
from loopbench.formats.destination import Destination
from loopbench.formats.kinds import PLOT, TOUCHSTONE, image_format
from loopbench.formats.ledger import will_read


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
    will_read([*correction.files, bench.bench])
    destination = Destination(output, TOUCHSTONE, "-o", force)
    picture = None if plot is None else Destination(plot, PLOT, "--plot")
    if picture:
        image_format(picture.path)

    from loopbench.formats.writing import touchstone_text
    from loopbench.jobs.convert import ports_of
    from loopbench.jobs.sweep import SweepRequest

    transmission, built = ports_of(output) == 2, correction.build()
    with working(bench.build(), record) as live:
        taken = SweepRequest(bench=live, points=points, transmission=transmission, raw=raw, correction=built).run(
            record
        )
        destination.write(touchstone_text(taken.network))
    for warning in taken.warnings:
        tell(f"Warning: {warning.message}")
    tell(f"Wrote {output}")
    if picture:
        from loopbench.report.saving import image

        picture.write(image(taken, picture.path))
        tell(f"Wrote {plot}")
