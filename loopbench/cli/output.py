"""What every analysing command does with its results: print them, write the files asked for, set the exit status."""

import io
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from loopbench.cli.lazy import put_off_optimizers
from loopbench.cli.options import Asked
from loopbench.cli.terminal import emit, progress, tell
from loopbench.errors import InputError, LoopbenchError
from loopbench.formats.destination import Destination
from loopbench.formats.kinds import NEC, PLOT, REPORT, ROWS, SHEET, SPICE, Kind, ending, image_format
from loopbench.formats.ledger import will_read
from loopbench.options.option import flag

if TYPE_CHECKING:
    from rich.console import RenderableType

    from loopbench.report.summary import Outcome

_NOT_PASSED = 1
_WIDEST = 160
_FILES = {"csv": ROWS, "spice": SPICE, "nec": NEC, "plot": PLOT, "report": REPORT, "sheet": SHEET}


def prepare(asked: Asked, sources: Sequence[str] = ()) -> None:
    """Refuse an unusable output before any work is done. No output may replace one of the `sources`."""
    will_read(sources)
    check_outputs(asked)
    put_off_optimizers()
    if "nec" in asked:
        _check_deck(asked, sources)


def _check_deck(asked: Asked, sources: Sequence[str]) -> None:
    """A recording or a simulated bench may yet describe a loop that the options do not. That is checked when it has."""
    from loopbench.report.nec import require_writable

    loop, vna = asked.loop(), str(asked.bench().vna) if asked.live else ""
    if loop.as_typed or not (vna.startswith("sim:") or any(map(os.path.isdir, sources))):
        require_writable(loop)


def check_outputs(asked: Asked) -> None:
    if "plot" in asked:
        image_format(asked["plot"])
    if "sheet" in asked:
        image_format(asked["sheet"], SHEET)
    elif "title" in asked:
        raise InputError("bad-option", "--title is the loop's name on a sheet. Give --sheet FILE.png too.")
    for name, kind, option in _files(asked):
        Destination(name, kind, option)


def refuse_spice(asked: Asked) -> None:
    if "spice" in asked:
        raise InputError("bad-option", "--spice needs a fitted circuit. Use `loopbench characterize` for that.")


def deliver(outcomes: "Sequence[Outcome]", asked: Asked) -> NoReturn:
    from loopbench.analysis.advice import with_power_asked
    from loopbench.jobs.failures import with_failures
    from loopbench.recording.results_file import to_json
    from loopbench.report.summary import only_results
    from loopbench.results.result import Failure

    outcomes = with_failures(outcomes)
    if "power" in asked:
        outcomes = [each if isinstance(each, Failure) else with_power_asked(each) for each in outcomes]
    results = only_results(outcomes)
    status = _NOT_PASSED if any(result.verdict not in (None, "pass") for result in results) else 0
    if "json" in asked:
        emit(to_json(outcomes))
    elif results:
        from loopbench.report.table import table

        emit(rendered(partial(table, outcomes)))
    for outcome in outcomes:
        if isinstance(outcome, Failure):
            tell(outcome.message)
            status = InputError.exit_status
    status = write_outputs(outcomes, asked) or status
    if "record" in asked:
        tell(_state_of_recording(asked["record"]))
    raise typer.Exit(status)


def _state_of_recording(path: str) -> str:
    from loopbench.recording.folder import COMPLETE, Folder

    if Folder.open(path).manifest["state"] == COMPLETE:
        return f"Recorded in {path}"
    return (
        f"The recording {path} is incomplete, and will not pass a replay. Mend the cause, and record in a new folder."
    )


def write_outputs(
    outcomes: "Sequence[Outcome]", asked: Asked, own: "Mapping[Kind, Callable[[str], str | bytes]] | None" = None
) -> int:
    """Write the files that were asked for. Returns the exit status, which is 0 unless one could not be written.

    `own` makes the content of those kinds of file that the command writes in its own way, from the file's name.
    """
    from loopbench.results.result import Result

    results, status = [each for each in outcomes if isinstance(each, Result)], 0
    for name, kind, option in _files(asked):
        if not results:
            tell(f"{name} was not written: there is no result.")
            continue
        try:
            Destination(name, kind, option).write(
                own[kind](name) if own and kind in own else _content(kind, name, outcomes, asked)
            )
            tell(f"Wrote {name}")
            if kind is REPORT and ending(name) not in REPORT.endings:
                tell(f"{name} is a web page. End its name with .html, and print it from a browser if you need a PDF.")
            if kind is SPICE and not any(result.elements for result in results):
                tell(f"{name} holds no subcircuit. That needs a sweep of the impedance, with its phase.")
        except LoopbenchError as error:
            tell(error.message)
            status = error.exit_status
    return status


def _files(asked: Asked) -> list[tuple[str, Kind, str]]:
    return [(asked[name], kind, flag(name)) for name, kind in _FILES.items() if name in asked]


def rendered(table: "Callable[[int, str], RenderableType]") -> str:
    """The text of a table that is made for the terminal's width and encoding."""
    from rich.console import Console

    screen, page = Console(), io.StringIO()
    width, styled = min(screen.width, _WIDEST), screen.color_system and not screen.legacy_windows
    console = Console(file=page, width=width, color_system="standard" if styled else None, legacy_windows=False)
    console.print(table(width, screen.encoding))
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def _content(kind: Kind, name: str, outcomes: "Sequence[Outcome]", asked: Asked) -> str | bytes:
    from loopbench.report.saving import content

    if kind is SHEET:
        from loopbench.report.sheet import sheet_bytes

        title = asked.get("title") or Path(asked.get("loop", "")).stem
        return sheet_bytes(outcomes, image_format(name, SHEET), title=title)
    if kind is not REPORT:
        return content(outcomes, kind, name)
    with progress("Drawing", len(outcomes)) as advance:
        return content(outcomes, kind, name, advance)
