"""`loopbench characterize`."""

from typing import Annotated

import typer

from loopbench.cli.live import files_or_bench
from loopbench.cli.options import (
    BenchOptions,
    CircuitOptions,
    CorrectionOptions,
    ExperimentOptions,
    GroundOptions,
    LoopOptions,
    OutputOptions,
    Typed,
    option,
    typed,
)
from loopbench.cli.output import prepare
from loopbench.cli.running import run_each, run_once

_NO_PHASE = "SWR only"


def characterize(
    loop: LoopOptions,
    ground: GroundOptions,
    circuit: CircuitOptions,
    correction: CorrectionOptions,
    experiments: ExperimentOptions,
    bench: BenchOptions,
    output: OutputOptions,
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE]...", help="Sweeps (Touchstone, CSV or text exports) or recordings.", show_default=False
        ),
    ] = None,
    dip: Annotated[Typed, option(_NO_PHASE, "VALUE", "Where the SWR is lowest, in place of a sweep: 7.1MHz.")] = None,
    dip_swr: Annotated[Typed, option(_NO_PHASE, "SWR", "The SWR there: 1.3.")] = None,
    edges: Annotated[Typed, option(_NO_PHASE, "LOW,HIGH", "Where it has risen to --edge-swr: 7.09MHz,7.11MHz.")] = None,
    edge_swr: Annotated[Typed, option(_NO_PHASE, "SWR", "The SWR at the edges. Default: 2.")] = None,
    coupled: Annotated[Typed, option(_NO_PHASE, "SIDE", "over or under. By default the intervals span both.")] = None,
    voltage_rating: Annotated[
        Typed, option("Output", "VALUE", "The capacitor's peak rating, for the most power: 5kV.")
    ] = None,
    precision: Annotated[
        Typed, option("Bench", "SHARE", "Repeat sweeps until noise moves Q by less than this. Default: 0.3%.")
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
    by_hand = any(each is not None for each in (dip, dip_swr, edges, edge_swr))
    sources = [] if by_hand and not (files or typed(bench)) else files_or_bench(files, bench, "sim:magloop")
    limits, compare = prepare(output, [*sources, *loop.files, *correction.files, *experiments.files, bench.bench])

    from loopbench.analysis.conditions import Conditions
    from loopbench.analysis.scalar.typed import TypedReadings
    from loopbench.bench.live import USUAL_PRECISION
    from loopbench.jobs.characterize import CharacterizeRequest

    kind = "auto" if circuit.circuit is None else circuit.circuit
    request = CharacterizeRequest(
        source=bench.build() if bench.live else sources,
        conditions=Conditions(
            loop.build(),
            kind,
            circuit.connection,
            output.power,
            circuit.frequency,
            circuit.through_level,
            coupled,
            voltage_rating=voltage_rating,
        ),
        correction=correction.build(),
        precision=USUAL_PRECISION if precision is None else precision,
        experiments=experiments.build(),
        same_cable=experiments.same_cable,
        readings=TypedReadings(dip, dip_swr, edges, edge_swr),
        site=ground.build(),
        limits=limits,
        compare=compare,
    )
    if by_hand or bench.live or request.same_cable or request.experiments.sweeps:
        run_once(request, sources, output)
    run_each(request, sources, output)
