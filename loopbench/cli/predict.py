"""`loopbench predict`."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated

import typer

from loopbench.cli.options import GroundOptions, LoopOptions, OutputOptionsWithoutSpice, Typed, option
from loopbench.cli.output import deliver, prepare, refuse_spice
from loopbench.errors import InputError

_capacitor = partial(option, "Capacitor")


@dataclass(frozen=True)
class DesignOptions:
    tuning_range: Annotated[Typed, _capacitor("LOW-HIGH", "Find the bands that this capacitor tunes: 10pF-250pF.")] = (
        None
    )
    tune_with: Annotated[
        Typed, _capacitor("VALUE", "Find the turns for it, or with no --frequency the resonance: 365pF.")
    ] = None
    voltage_rating: Annotated[Typed, _capacitor("VALUE", "Find the most power for this peak rating: 5kV.")] = None
    stub: Annotated[Typed, _capacitor("COAX", "Find the length of open coax that tunes the loop: RG213.")] = None
    plates: Annotated[Typed, _capacitor("SIZE", "Find how many plates, for this overlap: 100mmx80mm.")] = None
    butterfly: Annotated[Typed, _capacitor("SIZE", "The same for a butterfly, by its rotor's diameter: 120mm.")] = None
    plate_gap: Annotated[Typed, _capacitor("SIZE", "The air between plates. Default: what the voltage needs.")] = None
    plate_thickness: Annotated[Typed, _capacitor("SIZE", "Of each plate. Default: 1mm.")] = None


def predict(
    *,
    frequency: Annotated[
        list[str] | None,
        typer.Option(metavar="WHERE", help="7.1MHz, a list, a range as 3.5-30MHz, or bands as 40m,20m."),
    ] = None,
    design: DesignOptions,
    loop: LoopOptions,
    ground: GroundOptions,
    output: OutputOptionsWithoutSpice,
    capacitor_q: Annotated[str | None, typer.Option(metavar="Q", help="The capacitor's Q. Default: lossless.")] = None,
    extra_loss: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Series loss of joints and surroundings: 50mohm. Default: none.")
    ] = None,
) -> None:
    """Predict a loop from its size: the capacitor to buy, its voltage, the bandwidth and the efficiency.

    For example:

    loopbench predict --diameter 1m --conductor 22mm --frequency 40m,20m

    loopbench predict --diameter 1m --conductor 22mm --tuning-range 10pF-250pF
    """
    if not frequency and design.tuning_range is None and design.tune_with is None:
        raise InputError(
            "bad-option",
            "--frequency WHERE is missing. For example: loopbench predict --diameter 1m --conductor 22mm "
            "--frequency 40m,20m, or give the capacitor instead: --tuning-range 10pF-250pF",
        )
    refuse_spice(output)
    limits, compare = prepare(output, loop.files)

    from loopbench.analysis.design.options import Design
    from loopbench.jobs.predict import PredictRequest

    request = PredictRequest(
        loop=loop.build(),
        frequency=frequency or None,
        power=output.power,
        capacitor_q=capacitor_q,
        extra_loss=extra_loss,
        design=Design(**asdict(design)),
        site=ground.build(),
        limits=limits,
        compare=compare,
    )
    deliver(request.run(output.record), output)
