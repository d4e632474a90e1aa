"""`loopbench predict`."""

from typing import Annotated

import typer

from loopbench.cli.options import LoopOptions, OutputOptions
from loopbench.cli.output import deliver, prepare, refuse_spice


def predict(
    frequency: Annotated[
        list[str], typer.Option(metavar="WHERE", help="7.1MHz, a list, a range as 3.5-30MHz, or bands as 40m,20m.")
    ],
    loop: LoopOptions,
    output: OutputOptions,
    capacitor_q: Annotated[str | None, typer.Option(metavar="Q", help="The capacitor's Q. Default: lossless.")] = None,
    extra_loss: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Series loss of joints and surroundings: 50mohm. Default: none.")
    ] = None,
) -> None:
    """Predict a loop from its size: the capacitor to buy, its voltage, the bandwidth and the efficiency.

    For example:

    loopbench predict --diameter 1m --conductor 22mm --frequency 40m,20m
    """
    refuse_spice(output)
    limits, compare = prepare(output, loop.files)

    from loopbench.jobs.predict import PredictRequest

    request = PredictRequest(
        loop=loop.build(),
        frequency=frequency,
        power=output.power,
        capacitor_q=capacitor_q,
        extra_loss=extra_loss,
        limits=limits,
        compare=compare,
    )
    deliver(request.run(output.record), output)
