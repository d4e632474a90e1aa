"""`loopbench calibrate`."""

from contextlib import nullcontext
from typing import TYPE_CHECKING

from loopbench.cli.live import working
from loopbench.cli.options import Asked, with_options
from loopbench.cli.rescue import rescue
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InputError
from loopbench.formats.destination import Destination
from loopbench.formats.kinds import CALIBRATION
from loopbench.options.tools import STANDARDS

if TYPE_CHECKING:
    from loopbench.correction.calibration import Calibration


@with_options("output", "vna", "start", "stop", "short", "open", "load")
def calibrate(asked: Asked) -> None:
    """Make a calibration that serves any sweep inside its range.

    From saved sweeps of the standards, or step by step on an analyser:

    loopbench calibrate --short s.s1p --open o.s1p --load l.s1p -o feed.cal

    loopbench calibrate --vna COM3 --start 3MHz --stop 30MHz -o feed.cal

    For an oscilloscope, from two saved gains, or with --generator and --scope:

    loopbench calibrate --thru t.csv --open o.csv --sense 100kohm -o probes.cal

    Then give --cal feed.cal to any command that measures.
    """
    output, record, standards = asked.get("output"), asked.get("record"), asked.of(STANDARDS)
    destination = None if output is None else Destination(output, CALIBRATION, "-o", "force" in asked)
    if destination is None and "based_on" not in asked:
        trial = "" if asked.live or standards or "kit" in asked else " To try it, add --vna sim:magloop."
        raise InputError("bad-option", f"Name the file to write: -o feed.cal.{trial}")

    from loopbench.jobs.calibrate import CalibrateRequest
    from loopbench.report.calibration import describe

    bench = asked.bench() if asked.live else None
    request = CalibrateRequest.from_options(asked, bench=bench, standards=standards, verify=asked.pairs("verify", None))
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
