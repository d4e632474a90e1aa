"""`loopbench ui`."""

from importlib.util import find_spec

from loopbench.cli.options import Asked, with_options
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InputError
from loopbench.options.shared import BENCH, PAIR
from loopbench.options.tools import DIVIDER


@with_options("vna", "port", "no_browser")
def ui(asked: Asked) -> None:
    """Measure, tune, calibrate and design in a web page on this computer.

    The page offers the serial ports and the simulators. Name any other instrument here:

    loopbench ui

    loopbench ui --vna 192.168.1.20:5025

    loopbench ui --generator COM4 --scope 192.168.1.30:5555 --sense 100kohm
    """
    if not (find_spec("nicegui") and find_spec("platformdirs")):
        message = (
            'The page needs the extra "ui". In your clone of loopbench, run: pip install ".[ui]". With no clone, '
            'install "loopbench[ui] @ git+URL" from the address that you used before.'
        )
        raise InputError("missing-extra", message)
    if not asked.live:
        asked.refuse_bench_options("goes with an analyser. Give --vna or --bench.")
    bench = asked.bench() if asked.live else None
    if (unused := next(iter(asked.of(DIVIDER)), None)) and not (bench and bench.paired):
        raise InputError("bad-option", f"{DIVIDER[unused].flag} goes with --generator and --scope. Give those too.")

    from loopbench.ui.instruments import Choice
    from loopbench.ui.server import serve

    given = Choice.of(bench, asked.of(BENCH | PAIR | DIVIDER)) if bench else None
    serve(asked.get("port", 0), given, _announce, browser="no_browser" not in asked)


def _announce(address: str) -> None:
    emit(address, plain=True)
    tell("loopbench is ready at this address, on this computer only. Ctrl-C ends it.")
