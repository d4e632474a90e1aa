"""`loopbench characterize`."""

from typing import Annotated

import typer

from loopbench.cli.live import files_or_bench
from loopbench.cli.options import Asked, with_options
from loopbench.cli.output import prepare
from loopbench.cli.running import run_each, run_once
from loopbench.options.shared import BENCH


@with_options("vna", "diameter", "conductor", "loop", "cal", "cable", "power", "report")
def characterize(
    asked: Asked,
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE]...", help="Sweeps (Touchstone, CSV or text exports) or recordings.", show_default=False
        ),
    ] = None,
) -> None:
    """Find a loop's Q, inductance, loss and efficiency, from its sweeps or on a live analyser.

    A sweep alone gives the resonance and Q. Add the loop's size for the rest:

    loopbench characterize 20m.s1p --diameter 1m --conductor 22mm

    loopbench characterize --vna COM3 --diameter 1m --conductor 22mm

    loopbench characterize --dip 7.1MHz --dip-swr 1.3 --edges 7.09MHz,7.11MHz

    To try it on a simulated loop:

    loopbench characterize --vna sim:magloop --report loop.html
    """
    by_hand = not asked.keys().isdisjoint(["dip", "dip_swr", "edges", "edge_swr"])
    sources = (
        [] if by_hand and not (files or asked.of(BENCH) or asked.live) else files_or_bench(files, asked, "sim:magloop")
    )
    prepare(asked, sources)

    from loopbench.correction.options import LIVE
    from loopbench.jobs.characterize import CharacterizeRequest

    request = CharacterizeRequest.from_options(
        asked,
        source=asked.bench() if asked.live else sources,
        loop=asked.loop(),
        correction=asked.correction(),
        added=asked.pairs("added", LIVE),
    )
    if by_hand or asked.live or request.same_cable or request.experiments.sweeps:
        run_once(request, sources, asked)
    run_each(request, sources, asked)
