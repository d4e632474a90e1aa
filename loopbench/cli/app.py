"""The list of commands, and the one place where an error becomes a message and an exit status."""

import io
import os
import sys
from typing import Annotated

import typer

from loopbench.cli.calibrate import calibrate
from loopbench.cli.characterize import characterize
from loopbench.cli.convert import convert
from loopbench.cli.exposure import exposure
from loopbench.cli.field import field
from loopbench.cli.help import Command, Commands
from loopbench.cli.history import history
from loopbench.cli.identify import identify
from loopbench.cli.predict import predict
from loopbench.cli.replay import replay
from loopbench.cli.simulate import simulate
from loopbench.cli.sweep import sweep
from loopbench.cli.terminal import emit, tell
from loopbench.cli.tune import tune
from loopbench.cli.ui import ui
from loopbench.cli.verify_cap import verify_cap
from loopbench.errors import LoopbenchError
from loopbench.formats.ledger import one_run
from loopbench.version import VERSION

app = typer.Typer(
    cls=Commands,
    rich_markup_mode=None,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for command in (
    ui,
    characterize,
    verify_cap,
    predict,
    exposure,
    calibrate,
    convert,
    sweep,
    tune,
    field,
    history,
    replay,
    identify,
    simulate,
):
    app.command(cls=Command)(command)


def _show_version(asked: bool) -> None:
    if asked:
        emit(f"loopbench {VERSION}")
        raise typer.Exit


@app.callback()
def _loopbench(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Measure loop antennas with a VNA. Every number comes with its uncertainty and its origin.

    To try it with no instrument, and to see a command's options:

    loopbench characterize --vna sim:magloop

    loopbench characterize --help
    """


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        # Passing the arguments keeps Typer from expanding wildcards on Windows, in option values as well.
        with one_run():
            app(sys.argv[1:], prog_name="loopbench")
    except LoopbenchError as error:
        tell(error.message)
        sys.exit(error.exit_status)
    except Exception as error:
        if os.environ.get("LOOPBENCH_DEBUG"):
            raise
        tell(
            f"loopbench failed ({type(error).__name__}: {error}). Please report this with the command and its files. "
            "LOOPBENCH_DEBUG=1 shows where."
        )
        sys.exit(LoopbenchError.exit_status)
