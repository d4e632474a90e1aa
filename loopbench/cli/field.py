"""`loopbench field`."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import typer

from loopbench.cli.options import (
    BenchOptions,
    CorrectionOptions,
    Generator,
    LoopOptions,
    OutputOptionsWithoutSpice,
    Receiver,
    Typed,
    option,
    typed,
)
from loopbench.cli.output import prepare, refuse_spice
from loopbench.cli.running import run_once
from loopbench.errors import InputError

_probe, _levels = partial(option, "Transmitting loop"), partial(option, "Levels")


@dataclass(frozen=True)
class FieldOptions:
    probe_diameter: Annotated[Typed, _probe("SIZE", "Across the transmitting loop, centre to centre: 10cm.")] = None
    probe_conductor: Annotated[Typed, _probe("SIZE", "Its wire's diameter: 1mm.")] = None
    probe_turns: Annotated[Typed, _probe("N", "Its turns. Default: 1.")] = None
    probe_resistor: Annotated[Typed, _probe("VALUE", "A resistor in series with it: 47ohm. Default: none.")] = None
    probe_inductance: Annotated[Typed, _probe("VALUE", "Its inductance, if measured. Default: from its size.")] = None
    distance: Annotated[Typed, _probe("SIZE", "From its centre to that of the loop under test: 50cm+-2mm.")] = None
    arrangement: Annotated[Typed, _probe("NAME", "coaxial (default) or coplanar.")] = None
    level: Annotated[Typed, _levels("LEVEL", "The generator's: -10dBm. Default: 0dBm, or what the bench allows.")] = (
        None
    )
    frequency: Annotated[Typed, _levels("VALUES", "Where a generator is read: 1MHz,2MHz or 0.1-1MHz:21.")] = None
    load: Annotated[
        Typed, _levels("VALUE", "The receiver's input: 50ohm (default), high-z or a resistance.", "--load")
    ] = None
    load_capacitance: Annotated[
        Typed, _levels("VALUE", "Across a high-Z input, with its cable. Default: up to 300pF.")
    ] = None
    drive_into: Annotated[Typed, _levels("NAME", "What a CSV's generator was set for: 50ohm (default) or high-z.")] = (
        None
    )
    volts: Annotated[Typed, _levels("NAME", "What a plain V or mV in a CSV means: rms, pp or peak.")] = None
    level_error: Annotated[
        Typed, _levels("LEVEL", "Limit on reading over drive. Default: 0.2dB to 2dB, by source.")
    ] = None
    thru: Annotated[Typed, _levels("FILE", "For a sweep: S21 with the two cables joined.")] = None
    isolation: Annotated[Typed, _levels("FILE", "For a sweep: S21 with them apart.")] = None


@dataclass(frozen=True)
class FieldOutputOptions(OutputOptionsWithoutSpice):
    """The loop under test only receives, so --power changes nothing. Scripts may still give it."""

    power: Annotated[str, typer.Option(hidden=True)] = OutputOptionsWithoutSpice.power


def field(
    setup: FieldOptions,
    loop: LoopOptions,
    correction: CorrectionOptions,
    bench: BenchOptions,
    output: FieldOutputOptions,
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE]", help="An S21 sweep, or a CSV of frequency, drive and reading.", show_default=False
        ),
    ] = None,
    generator: Generator = None,
    receiver: Receiver = None,
) -> None:
    """Measure antenna factor, effective area and radiation resistance in the field of a small transmitting loop.

    On a simulated bench, or from your own readings:

    loopbench field --generator sim:ferrite

    loopbench field levels.csv --probe-diameter 10cm --distance 1m --loop rx.toml
    """
    live = bench.live or generator is not None or receiver is not None
    if live == (file is not None):
        message = "Give a file, or --generator and --receiver, or --vna. To try it: --generator sim:ferrite"
        raise InputError("bad-option", message)
    if not live:
        bench.refuse_unused("is for a live bench. Leave it out with a file.")
    refuse_spice(output)
    limits, compare = prepare(output, [file, setup.thru, setup.isolation, *loop.files, *correction.files, bench.bench])

    from loopbench.analysis.field.setup import ProbeSetup
    from loopbench.jobs.field import FieldRequest

    request = FieldRequest(
        source=bench.build(generator, receiver) if file is None else file,
        loop=loop.build(),
        setup=ProbeSetup(
            probe_diameter=setup.probe_diameter,
            probe_conductor=setup.probe_conductor,
            probe_turns=setup.probe_turns,
            probe_resistor=setup.probe_resistor,
            probe_inductance=setup.probe_inductance,
            distance=setup.distance,
            arrangement="coaxial" if setup.arrangement is None else setup.arrangement,
            load=setup.load,
            load_capacitance=setup.load_capacitance,
            level_error=setup.level_error,
        ),
        level=setup.level,
        frequency=setup.frequency,
        drive_into=setup.drive_into,
        volts=setup.volts,
        thru=setup.thru,
        isolation=setup.isolation,
        correction=correction.build() if typed(correction) else None,
        limits=limits,
        compare=compare,
    )
    run_once(request, [] if file is None else [file], output)
