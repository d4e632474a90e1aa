"""Taking the work away: as files, which the browser saves, and as the command that would do the same."""

import asyncio
import io
import zipfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from nicegui import ui
from skrf import Network

from loopbench.formats.kinds import REPORT, RESULTS, ROWS
from loopbench.formats.writing import touchstone_text
from loopbench.report.saving import content
from loopbench.report.summary import Outcome
from loopbench.report.text import printable
from loopbench.ui.components.layout import box, button, words
from loopbench.ui.session import Session

_OF_RESULTS = (("Report", "report.html", REPORT), ("JSON", "result.json", RESULTS), ("CSV", "result.csv", ROWS))


def download(session: Session, label: str, name: str, make: Callable[[], str | bytes]) -> ui.button:
    """A button that saves what `make` returns. That is called in a thread, since a report takes a while to draw."""

    async def save() -> None:
        made.props("loading")
        with session.telling():
            data = await asyncio.to_thread(make)
            ui.download.content(data.encode() if isinstance(data, str) else data, name)
        made.props(remove="loading")

    made = button(label, save, icon="download")
    return made


def downloads(
    session: Session, outcomes: Sequence[Outcome], sweeps: Sequence[Network] = (), recording: Path | None = None
) -> None:
    with ui.row().classes("gap-2"):
        for label, name, kind in _OF_RESULTS if outcomes else ():
            download(session, label, name, partial(content, outcomes, kind, name))
        for number, sweep in enumerate(sweeps, 1):
            label = "Sweep" if len(sweeps) == 1 else f"Sweep {number}"
            name = f"{label.lower().replace(' ', '-')}.s{sweep.nports}p"
            download(session, label, name, partial(touchstone_text, sweep))
        if recording:
            download(session, "Recording", "recording.zip", partial(_zipped, recording))


def command_line(command: str) -> None:
    words("The same from a terminal:", "lb-quiet")
    with box("lb-line"):
        ui.label(printable(command)).classes("lb-command lb-grow")  # Here alone, options keep their names.
        copy = ui.button(icon="content_copy", on_click=lambda: ui.clipboard.write(command))
        copy.props('flat round aria-label="Copy the command"')


def _zipped(folder: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, "recording" / path.relative_to(folder))
    return packed.getvalue()
