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
from loopbench.formats.magnitudes import Phaseless
from loopbench.formats.writing import touchstone_text
from loopbench.report.saving import content
from loopbench.report.summary import Outcome, only_results
from loopbench.report.text import printable
from loopbench.ui.components.layout import box, button, words
from loopbench.ui.found import Found
from loopbench.ui.naming import stem
from loopbench.ui.session import Session

_OF_RESULTS = (("Report", ".html", REPORT), ("JSON", ".json", RESULTS), ("CSV", ".csv", ROWS))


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


def downloads(session: Session, outcomes: Sequence[Outcome]) -> None:
    """For results that come with no sweep and no recording."""
    found_downloads(session, Found(outcomes, subject=session.loop_name or "loop"))


def found_downloads(session: Session, found: Found) -> None:
    """A sweep is saved as the calibration has corrected it, which its comments say. The raw one is apart."""
    name = stem(found.subject, found.outcomes, found.date)
    sources = [printable(str(each.raw.name)) for each in found.sweeps]
    with ui.row().classes("gap-2"):
        for label, ending, kind in _OF_RESULTS if only_results(found.outcomes) else ():
            download(session, label, name + ending, partial(content, found.outcomes, kind, name + ending))
        for number, (source, sweep) in enumerate(zip(sources, found.sweeps, strict=True), 1):
            which = "" if len(sources) == 1 else f" {source if sources.count(source) == 1 else number}"
            own = f"{name}-{number}" if which else name
            _sweep(session, f"Sweep{which}", own, sweep.best)
            if sweep.corrected is not None:
                _sweep(session, f"Raw sweep{which}", f"{own}-raw", sweep.raw)
        if found.recording:
            download(session, "Recording", f"{name}.zip", partial(_zipped, found.recording, name))
    if any(each.corrected is not None for each in found.sweeps):
        words("“Sweep” is corrected already, and needs no calibration when it is opened.", "lb-quiet")


def _sweep(session: Session, label: str, name: str, sweep: Network | Phaseless) -> None:
    if isinstance(sweep, Phaseless):
        download(session, label, f"{name}-sweep.csv", sweep.text)
    else:
        download(session, label, f"{name}.s{sweep.nports}p", partial(touchstone_text, sweep))


def command_line(command: str) -> None:
    words("The same from a terminal:", "lb-quiet")
    with box("lb-line"):
        ui.label(printable(command)).classes("lb-command lb-grow")  # Here alone, options keep their names.
        copy = ui.button(icon="content_copy", on_click=lambda: ui.clipboard.write(command))
        copy.props('flat round aria-label="Copy the command"')


def _zipped(folder: Path, name: str) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, name / path.relative_to(folder))
    return packed.getvalue()
