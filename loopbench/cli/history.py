"""`loopbench history`."""

from functools import partial
from typing import Annotated

import typer

from loopbench.cli.options import Asked, with_options
from loopbench.cli.output import check_outputs, rendered, write_outputs
from loopbench.cli.paths import expand
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InputError
from loopbench.formats.kinds import PLOT, ROWS, image_format


@with_options()
def history(
    asked: Asked,
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Recordings, saved results or folders of them.")
    ],
) -> None:
    """Show a loop over time and across its bands, and say whether each band has got better or worse.

    Keep each measurement with --record logbook/NAME --note TEXT, and then read the folder:

    loopbench history logbook --plot logbook.png
    """
    from loopbench.jobs.history import fit_together
    from loopbench.jobs.history import history as read
    from loopbench.recording.notes import set_note
    from loopbench.report import history_files
    from loopbench.report.history_table import history_table

    check_outputs(asked)
    places, status = expand(paths), 0
    if "note" in asked:
        if len(places) > 1:
            raise InputError("bad-option", "--note changes the note of one recording. Name that one alone.")
        set_note(places[0], asked["note"])
        tell(f"Changed the note of {places[0]}")
    logbook = read(places, one_loop="one_loop" in asked)
    if "same_cable" in asked:
        try:
            logbook.together = fit_together(logbook)
        except InputError as error:
            tell(f"--same-cable: {error.message}")
            status = error.exit_status
    if "json" in asked:
        emit(history_files.to_json(logbook))
    else:
        emit(rendered(partial(history_table, logbook)))

    def picture(name: str) -> bytes:
        from loopbench.report.figure import render

        figure, faults = history_files.figure(logbook)
        for fault in faults:
            tell(f"A sweep is not drawn. {fault.message}")
        return render(figure, image_format(name))

    failed = write_outputs(logbook, asked, {PLOT: picture, ROWS: lambda _: history_files.to_csv(logbook)})
    raise typer.Exit(failed or status)
