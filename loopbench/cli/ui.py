"""`loopbench ui`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from loopbench.cli.options import BenchOptions, typed
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InputError


def ui(
    bench: BenchOptions,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port to listen on. Default: any free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Measure, tune, calibrate and design in a web page on this computer.

    The page offers the serial ports and the simulators. Name any other instrument here:

    loopbench ui

    loopbench ui --vna 192.168.1.20:5025
    """
    if not (find_spec("nicegui") and find_spec("platformdirs")):
        message = (
            'The page needs the extra "ui". In your clone of loopbench, run: pip install ".[ui]". With no clone, '
            'install "loopbench[ui] @ git+URL" from the address that you used before.'
        )
        raise InputError("missing-extra", message)
    if not bench.live:
        bench.refuse_unused("goes with an analyser. Give --vna or --bench.")

    from loopbench.ui.instruments import Choice
    from loopbench.ui.server import serve

    given = Choice(bench.build().vna or str(bench.bench), typed(bench)) if bench.live else None
    serve(port, given, _announce, browser=not no_browser)


def _announce(address: str) -> None:
    emit(address, plain=True)
    tell("loopbench is ready at this address, on this computer only. Ctrl-C ends it.")
