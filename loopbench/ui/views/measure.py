"""The Measure tab: `characterize`, on a live analyser or on files that are dropped on the page."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from nicegui import ui
from skrf import Network

from loopbench.analysis.sweeps.repeats import RepeatedSweep, joined
from loopbench.correction.calibration import Calibration
from loopbench.errors import InputError
from loopbench.jobs.batch import run_batch
from loopbench.jobs.characterize import CharacterizeRequest
from loopbench.options.loop import GROUND
from loopbench.options.measuring import CIRCUIT, READINGS
from loopbench.options.shared import BENCH, CORRECTION
from loopbench.recording.recorder import Record, recording
from loopbench.report.summary import Outcome
from loopbench.results.result import Result
from loopbench.ui.command import command
from loopbench.ui.components.files import file_drop
from loopbench.ui.components.filing import Filing
from loopbench.ui.components.instrument import calibration_picker, instrument_picker
from loopbench.ui.components.layout import box, button, card, more, words
from loopbench.ui.components.loop_form import loop_form
from loopbench.ui.components.options import Options, text_field
from loopbench.ui.components.results import show_results
from loopbench.ui.components.simulated_loop import SimulatedLoop
from loopbench.ui.job import Job
from loopbench.ui.session import Session

_Found = tuple[Sequence[Outcome], list[Network], Path]
"""The outcomes, the sweeps that were taken for them, and their recording."""

_HINTS = {
    "files": "Drop sweeps that are a few bandwidths wide. Add the loop's size to get its loss and efficiency too.",
    "simulated": "No hardware is needed. The simulated loop brings its own size, unless you type one.",
    "live": "Connect the analyser to the loop's feed, and step away from the loop.",
}


def build(session: Session) -> None:
    _Measure(session)


class _Measure:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._files: list[Path] = []
        self._options = Options()
        with box("lb-split"):
            with box("lb-stack"):
                with card("The sweep"):
                    self._sweep_form()
                with card("The loop"):
                    loop_form(session)
            with box("lb-stack"):
                with card(), box("lb-line").style("gap: 1rem"):
                    self._go = button("Measure", self._measure, main=True, icon="play_arrow").classes("shrink-0")
                    self._hint = words("", "lb-quiet lb-grow")
                self._filing = Filing(session)
                self._results = box("lb-stack")
        self._source.on_value_change(self._show)
        session.on("instrument", self._show)
        self._show()

    def _sweep_form(self) -> None:
        self._source = ui.toggle({"live": "From an analyser", "files": "From files"}, value="live")
        self._source.props("no-caps spread unelevated color=blue-grey-1 text-color=dark").classes("w-full")
        with box("lb-stack") as self._live:
            instrument_picker(self._session)
            self._simulated = SimulatedLoop(self._session)
            with box("lb-fields"):
                self._start, self._stop = text_field(BENCH["start"]), text_field(BENCH["stop"])
        with box("lb-stack") as self._dropped:
            file_drop(self._session, "Drop Touchstone or CSV files here, or press +", self._add, multiple=True)
            self._names = box()
        calibration_picker(self._session)
        with more("Cable, power, ground and more"):
            self._options.fields({"cable": CORRECTION["cable"]} | CIRCUIT | GROUND | READINGS)
            file_drop(self._session, "Drop a calibration file here to keep and use it", self._keep_calibration)

    def _show(self) -> None:
        live = self._source.value == "live"
        self._live.visible, self._dropped.visible = live, not live
        self._go.text = "Measure" if live else "Analyse"
        self._hint.text = _HINTS["simulated" if live and self._session.choice.simulated else self._source.value]
        with self._names.clear():
            for path in self._files:
                with box("lb-line"):
                    words(path.name, "lb-grow")
                    remove = ui.button(icon="close", on_click=partial(self._remove, path))
                    remove.props('flat round dense aria-label="Remove this file"')

    def _add(self, path: Path) -> None:
        self._files = sorted({*self._files, path})
        self._show()

    def _remove(self, path: Path) -> None:
        self._files = [each for each in self._files if each != path]
        self._show()

    def _keep_calibration(self, path: Path) -> None:
        """It never takes the place of a kept one, which may have cost a trip to the roof."""
        session, shelf = self._session, self._session.store.calibrations
        with session.uploads.confined():
            text = Calibration.load(path).text()
        session.calibration = shelf.save(shelf.unused(path.stem), text)
        session.changed("calibration")
        session.tell(f"The calibration is kept as “{session.calibration}”, and is in use.", failed=False)

    async def _measure(self) -> None:
        session, live, files = self._session, self._source.value == "live", list(self._files)
        typed = self._options.typed
        with session.telling():
            if session.job is None:
                self._results.clear()  # They would seem to belong to what is now in the form.
                self._filing.begin()
            if not (live or files):
                raise InputError("no-data", "There is no sweep yet. Drop a file, or measure from an analyser.")
            loop, correction = session.loop(), session.correction(typed.get("cable"))
            request = CharacterizeRequest.from_options(typed, source=(), loop=loop, correction=correction)
            options = {**session.typed, "cal": session.calibration_path(), **typed}
            if live:
                span = {"start": self._start.typed, "stop": self._stop.typed}
                said = command("characterize", {**session.choice.options, **span, **options})
                found = await session.run(
                    "Measuring", partial(_on_bench, request, self._simulated), start=span["start"], stop=span["stop"]
                )
            else:
                said = command("characterize", options, [path.name for path in files])
                found = await session.run("Fitting", partial(_on_files, session, request, files), live=False)
            if found:
                with self._results.clear():
                    show_results(session, found[0], command=said, sweeps=found[1], recording=found[2])
                await self._filing.finish(found[2], found[0], live=live)


def _on_bench(request: CharacterizeRequest, simulated: SimulatedLoop, job: Job) -> _Found:
    simulated.apply(job.bench)
    with recording(job.record, request.name, job.bench) as recorder:
        measured = replace(request, source=job.bench).measured()
        results = measured.run(recorder)
    return results, [joined(each.sweeps) for each in measured.sweeps if isinstance(each, RepeatedSweep)], job.record


def _on_files(session: Session, request: CharacterizeRequest, files: Sequence[Path], job: Job) -> _Found:
    """A bad file does not stop the others."""
    paths = {path.name: path for path in files}

    def analyse(record: Record, name: str) -> list[Result]:
        job.check()
        job.say(name)
        return replace(request, source=session.uploads.sweep(paths[name])).run(record)

    with recording(job.record, request.name) as recorder:
        outcomes = run_batch(partial(analyse, recorder), list(paths), alone=True)
    return request.together(outcomes), [], job.record
