"""`loopbench calibrate`."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from loopbench.cli.live import working
from loopbench.cli.options import BenchOptions, Force, Record, Typed, option, typed
from loopbench.cli.rescue import rescue
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InputError
from loopbench.formats.destination import Destination
from loopbench.formats.kinds import CALIBRATION
from loopbench.formats.ledger import will_read

if TYPE_CHECKING:
    from loopbench.correction.calibration import Calibration


@dataclass(frozen=True)
class StandardOptions:
    short: Annotated[Typed, option("Standards", "FILE", "The raw sweep of the short.")] = None
    open: Annotated[Typed, option("Standards", "FILE", "The raw sweep of the open.")] = None
    load: Annotated[Typed, option("Standards", "FILE", "The raw sweep of the load.")] = None
    thru: Annotated[Typed, option("Standards", "FILE", "The ports' cables joined, for transmission.")] = None
    isolation: Annotated[Typed, option("Standards", "FILE", "S21 with both ports loaded. Optional.")] = None
    based_on: Annotated[
        Typed, option("Standards", "CAL", "An earlier or NanoVNA-Saver calibration, for what is not given.", "--from")
    ] = None
    kit: Annotated[Typed, option("Standards", "FILE", "What the standards are, in TOML. Default: ideal.")] = None


def calibrate(
    standards: StandardOptions,
    bench: BenchOptions,
    output: Annotated[Typed, typer.Option("--output", "-o", metavar="CAL", help="The file to write.")] = None,
    verify: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PART=FILE",
            help="A known part and its raw sweep: 100ohm=FILE, REFERENCE.s1p=FILE, or with --vna 100ohm. Repeatable.",
        ),
    ] = None,
    instrument: Annotated[Typed, typer.Option(metavar="NAME", help="The analyser, for the record.")] = None,
    points: Annotated[int, option("Bench", "N", "Points in each sweep. Default: 201.")] = 201,
    two_port: Annotated[bool, option("Bench", None, "Ask for a thru as well.", "--two-port")] = False,
    record: Record = None,
    force: Force = False,
) -> None:
    """Make a calibration that serves any sweep inside its range.

    From saved sweeps of the standards, or step by step on an analyser:

    loopbench calibrate --short s.s1p --open o.s1p --load l.s1p -o feed.cal

    loopbench calibrate --vna COM3 --start 3MHz --stop 30MHz -o feed.cal

    Then give --cal feed.cal to any command that measures.
    """
    parts = tuple((part, sweep or None) for part, _, sweep in (each.partition("=") for each in verify or ()))
    will_read([*typed(standards).values(), *(name for pair in parts for name in pair)])
    destination = None if output is None else Destination(output, CALIBRATION, "-o", force)
    if destination is None and standards.based_on is None:
        trial = "" if bench.live or typed(standards) else " To try it, add --vna sim:magloop."
        raise InputError("bad-option", f"Name the file to write: -o feed.cal.{trial}")

    from loopbench.jobs.calibrate import CalibrateRequest
    from loopbench.report.calibration import describe

    request = CalibrateRequest(
        bench=bench.build() if bench.live else None,
        standards={name: file for name, file in typed(standards).items() if name not in ("based_on", "kit")},
        based_on=standards.based_on,
        kit=standards.kit,
        verify=parts,
        instrument=instrument,
        points=points,
        two_port=two_port,
    )
    with working(request.bench, record) if request.bench else nullcontext():
        calibration = request.run(record)
    for line in describe(calibration):
        emit(line, plain=True)
    if destination is None:
        return
    try:
        destination.write(calibration.text())
    except InputError as error:
        if request.bench is None:
            raise
        raise InputError(error.code, f"{error.message} {_rescued(calibration)}") from None
    tell(f"Wrote {output}")


def _rescued(calibration: "Calibration") -> str:
    folder = rescue(calibration.standards, {"rescued.cal": calibration.text()})
    if folder is None:
        return "Its standards could not be written anywhere else either."
    return f"The calibration is kept as {folder / 'rescued.cal'}, with the sweeps of its standards beside it."
