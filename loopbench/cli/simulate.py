"""`loopbench simulate`."""

import sys
import time
from contextlib import closing, suppress
from typing import Annotated

import typer

from loopbench.cli.options import Asked, with_options
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InputError


@with_options()
def simulate(
    asked: Asked,
    device: Annotated[
        str,
        typer.Argument(
            metavar="[DEVICE]", help="magloop (default), ferrite, bare, capacitor, pigtail, or a TOML file."
        ),
    ] = "magloop",
) -> None:
    """Serve simulated instruments to any program on this computer, until Ctrl-C.

    For example:

    loopbench simulate magloop --model litevna --model ena
    """
    from loopbench.simulation.workshop import ACTIONS, USUAL_MODELS, Workshop, split

    name, named = split(device)
    models, port = [*filter(None, [named]), *asked.get("model", ())], asked.get("port", 0)
    with closing(Workshop(name)) as workshop, suppress(KeyboardInterrupt):
        for number, each in enumerate(models or [USUAL_MODELS["analyser"]]):
            server = workshop.serve(each.lower(), port and port + number)
            emit(f"{each}: {server.address} {server.resource}")
        tell(f"To change what is connected, type: {ACTIONS}. Ctrl-C ends it.")
        with suppress(OSError, UnicodeError):
            for line in filter(str.strip, sys.stdin or ()):
                try:
                    workshop.do(line)
                except InputError as error:
                    tell(error.message)
        while True:
            time.sleep(1)
