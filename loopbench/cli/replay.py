"""`loopbench replay`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from loopbench.cli.options import Asked, with_options
from loopbench.cli.output import check_outputs, write_outputs
from loopbench.cli.paths import expand
from loopbench.cli.terminal import emit, tell
from loopbench.errors import InputError
from loopbench.formats.kinds import TOUCHSTONE, ending
from loopbench.formats.ledger import will_read
from loopbench.options.tools import REPLAY

_WORDS = {"same": "ok", "drifted": "DRIFTED", "accepted": "accepted", "incomplete": "INCOMPLETE", "skipped": "skipped"}
_FOR_A_SWEEP = "Give it to `loopbench characterize`, or replay a folder that --record made."


@with_options()
def replay(
    asked: Asked,
    folders: Annotated[
        list[str], typer.Argument(metavar="DIR...", help="Recordings, folders of them, or transcripts.")
    ],
) -> None:
    """Run recordings again with no instrument, and say whether anything has changed.

    Make a recording with --record, and replay it here or as a test with pytest --loopbench-recordings DIR:

    loopbench replay recordings
    """
    from loopbench.jobs.replay import find_recordings
    from loopbench.jobs.replay import replay as run
    from loopbench.recording.results_file import to_json
    from loopbench.results.result import Failure, Result

    paths = [path for folder in expand(folders) for path in find_recordings(folder)]
    will_read(paths)
    check_outputs(asked)
    tolerance, accept = asked.get("tolerance", REPLAY["tolerance"].default), "accept" in asked
    status, entries = 0, []
    outcomes: list[Result | Failure] = []
    for path in paths:
        try:
            done = run(path, tolerance=tolerance, accept=accept)
        except InputError as error:
            message = _wrong_file(path) if error.code == "damaged" and Path(path).is_file() else ""
            message = message or error.message
            tell(message)
            status = error.exit_status
            outcomes.append(Failure(path, error.code, message))
            continue
        status = max(status, int(not done.passed and done.status != "skipped"))
        outcomes += done.results
        said = {"changes": done.changes, "notes": done.notes}
        entries.append({"path": path, "status": done.status, **said, "simulated": done.simulated})
        if "json" not in asked:
            emit(f"{_WORDS[done.status]}: {path}{' (simulated)' * done.simulated}", plain=True)
            for line in (*done.changes, *(f"Note: {each}" for each in done.notes)):
                emit(f"  {line}", plain=True)
    if "json" in asked:
        emit(json.dumps(json.loads(to_json(outcomes)) | {"replays": entries}, indent=1))
    if entries and all(entry["status"] == "skipped" for entry in entries):
        tell("Nothing could be checked. Record again.")
        status = max(status, 1)
    if not accept and any(entry["status"] == "drifted" for entry in entries):
        tell("If today's values are the right ones, keep them with --accept.")
    raise typer.Exit(write_outputs(outcomes, asked) or status)


def _wrong_file(path: str) -> str:
    """What to give instead of a file that was never a transcript, or nothing if it may be a damaged one."""
    from loopbench.recording.folder import is_recording

    if ending(path) in TOUCHSTONE.endings:
        return f"{path} is a sweep, not a recording. {_FOR_A_SWEEP}"
    if is_recording(folder := str(Path(path).parent)):
        return f"{path} is only one file of a recording. Give its folder: loopbench replay {folder}"
    return ""
