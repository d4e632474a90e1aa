"""The Measure tab: `characterize`, on a live analyser, on dropped files or on three typed readings of SWR."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from loopbench.correction.calibration import Calibration
from loopbench.correction.options import LIVE, Correction
from loopbench.errors import InputError
from loopbench.jobs.characterize import CharacterizeRequest
from loopbench.loop.description import Loop
from loopbench.options.loop import GROUND
from loopbench.options.measuring import CIRCUIT, EXPERIMENTS, READINGS, RECEIVING
from loopbench.options.shared import BENCH, CORRECTION
from loopbench.options.tools import DIVIDER
from loopbench.ui.command import command
from loopbench.ui.components.answer import Inputs, inputs_of
from loopbench.ui.components.files import FileList, file_drop
from loopbench.ui.components.filing import Filing
from loopbench.ui.components.instrument import calibration_picker, instrument_picker
from loopbench.ui.components.layout import box, button, card, more, tick, words
from loopbench.ui.components.loop_form import loop_form
from loopbench.ui.components.options import Options, text_field
from loopbench.ui.components.simulated_loop import SimulatedLoop
from loopbench.ui.components.source import SOURCES, FoundAnswer, source_toggle, worded
from loopbench.ui.components.steps import Steps, picture
from loopbench.ui.found import Found, on_bench, on_files
from loopbench.ui.job import Job
from loopbench.ui.labels import TICK_SAME_CABLE, TICK_TUNED
from loopbench.ui.session import Session

_TAB = "Measure"
_HINTS = {
    "files": "Drop sweeps that are a few bandwidths wide. Add the loop's size to get its loss and efficiency too.",
    "simulated": "No hardware is needed. The simulated loop brings its own size, unless you type one.",
    "live": "Connect the analyser to the loop's feed, and step away from the loop.",
    "paired": "Connect the generator to the loop through the resistor, with a probe on each side of it.",
    "typed": "Any SWR meter will do. Read the lowest SWR, and the frequency on each side at which it has risen to 2.",
}
_EDGES = {
    "low": replace(READINGS["edges"], label="Lower edge", example="7.09MHz", several=False),
    "high": replace(READINGS["edges"], label="Upper edge", example="7.11MHz", several=False),
}
_TYPED = {name: READINGS[name] for name in ("dip", "dip_swr")} | _EDGES | {"edge_swr": READINGS["edge_swr"]}


def build(session: Session) -> None:
    _Measure(session)


class _Measure:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._common, self._span, self._readings, self._divider, self._leads = (
            Options(enter=self._measure) for _ in range(5)
        )
        with box("lb-split"):
            with box("lb-stack"):
                with card("The sweep"):
                    self._sources()
                    with box():
                        self._further()
                with card("The loop"):
                    loop_form(session, self._measure)
            with box("lb-stack"):
                with card(), box("lb-line").style("gap: 1rem"):
                    self._go = button("Measure", self._measure, main=True, icon="play_arrow").classes("shrink-0")
                    self._hint = words("", "lb-quiet lb-grow")
                self._steps = Steps(session)
                self._filing = Filing(session)
                self._answer = FoundAnswer(session, _TAB, self._inputs)
        session.on("input", self._show)
        self._show()

    def _sources(self) -> None:
        session = self._session
        self._source = source_toggle(SOURCES | {"typed": "Typed SWR"})
        with box("lb-stack") as live:
            instrument_picker(session, self._measure)
            self._simulated = SimulatedLoop(session)
            self._span.fields({name: BENCH[name] for name in ("start", "stop")})
            calibration_picker(session)
        with box("lb-stack") as dropped:
            label = "Drop Touchstone or CSV files, or a saved result or recording, or press +"
            self._files = FileList(session, _TAB, label, other=self._open)
            self._same_cable = tick(TICK_SAME_CABLE)
            calibration_picker(session, live=False)
        with box("lb-stack") as typed:
            self._readings.fields(_TYPED)
        self._boxes = {"live": live, "files": dropped, "typed": typed}

    def _further(self) -> None:
        with more("Cable, power, ground and more"):
            self._common.fields({"cable": CORRECTION["cable"]} | CIRCUIT | GROUND | {"coupled": READINGS["coupled"]})
            self._calibration = file_drop(
                self._session, "Drop a calibration file here to keep and use it", self._keep_calibration
            )
        with more("Files from an oscilloscope") as self._scope:
            words(
                "A Bode plot needs the resistor. A peak in volts or a ring-down gives the loaded Q without it.",
                "lb-quiet",
            )
            self._divider.fields(DIVIDER)
            picture("pair")
        with more("With a known capacitor added") as self._experiment:
            words("A second sweep, with it across the tuning capacitor, measures the loop's inductance.", "lb-quiet")
            self._added = text_field(EXPERIMENTS["added"], hint="e.g. 100+-1%", enter=self._measure).classes("w-full")
            self._leads.fields({"added_leads": EXPERIMENTS["added_leads"]})
            self._second = FileList(self._session, _TAB, "Drop the sweep with the capacitor added", single=True)
        with more("Receiving"):
            words("Fill in any of these to get the antenna factor and the noise margin.", "lb-quiet")
            self._common.fields(RECEIVING | {"load": replace(RECEIVING["load"], example="50ohm")})
            self._tuned = tick(TICK_TUNED)

    def _show(self) -> None:
        source, choice = self._source.value, self._session.choice
        for name, each in self._boxes.items():
            each.visible = name == source
        self._scope.visible = self._second.element.visible = source == "files"
        self._experiment.visible = self._calibration.visible = source != "typed"
        self._same_cable.visible = len(self._files.paths) > 1
        self._go.text = "Measure" if source == "live" else "Analyse"
        on_bench = "simulated" if choice.simulated else "paired" if choice.paired else "live"
        self._hint.text = _HINTS[on_bench if source == "live" else source]

    def _options(self) -> dict[str, Any]:
        """What the form says for the chosen source, as the command line takes it. What is hidden has no say."""
        source = self._source.value
        options: dict[str, Any] = {**self._common.typed, "tuned": self._tuned.value}
        if source == "typed":
            readings = self._readings.typed
            edges = ",".join(readings.pop(name).replace(",", ".") for name in _EDGES if name in readings)
            options = {**readings, "edges": edges, **options}
        elif source == "live":
            options = {**self._span.typed, **options, "added": self._added.typed}
        else:
            second = self._second.names
            options |= self._divider.typed | {"same_cable": self._same_cable.value and len(self._files.paths) > 1}
            options["added"] = "=".join([self._added.typed, *second])
        if options.get("added"):
            options |= self._leads.typed
        return {name: each for name, each in options.items() if each}

    def _inputs(self) -> Inputs:
        session, source = self._session, self._source.value
        first: dict[str, object] = {"Files": ", ".join(self._files.names)} if source == "files" else {}
        if source == "live":
            first = {**session.choice.divider, "Simulated loop": self._simulated.changes}
        options, live = first | worded(self._options()), source == "live"
        return inputs_of(session, options, live=live, calibrated=source != "typed", defaults=("power", "cable"))

    async def _open(self, path: Path) -> bool:
        if opened := await self._answer.open(path):
            self._filing.clear()
        return opened

    def _keep_calibration(self, path: Path) -> None:
        """It never takes the place of a kept one, which may have cost a trip to the roof."""
        session, shelf = self._session, self._session.store.calibrations
        with session.uploads.confined():
            text = Calibration.load(path).text()
        name, live = shelf.save(shelf.unused(path.stem), text), self._source.value == "live"
        if usable := name in session.calibrations(live=live):
            setattr(session, "calibration" if live else "file_calibration", name)
        session.changed("calibration")
        use = f"{'is in use for' if usable else 'does not suit'} {'this instrument' if live else 'the files'}"
        session.tell(f"The calibration is kept as “{name}”, and {use}.", failed=False)

    async def _measure(self) -> None:
        session, source = self._session, self._source.value
        with session.telling():
            inputs, options, name = self._inputs(), self._options(), session.loop_name
            said, work = {"live": self._live, "files": self._dropped, "typed": self._typed}[source](
                options, session.loop()
            )
            if session.job is None:
                self._answer.clear()
                self._filing.begin()
            live = source == "live"
            span = {"start": options.get("start"), "stop": options.get("stop")}
            if found := await session.run("Measuring" if live else "Fitting", work, live=live, **span):
                self._answer.show(replace(found, command=said, subject=name or "loop"), inputs)
                if found.recording:
                    await self._filing.finish(found.recording, found.outcomes, live=live)

    def _live(self, options: dict[str, Any], loop: Loop) -> tuple[str, Callable[[Job], Found]]:
        session = self._session
        added = ((options["added"], LIVE),) if "added" in options else ()
        request = _request(options, loop, session.correction(options.get("cable")), added=added)

        def work(job: Job) -> Found:
            self._simulated.apply(job.bench)
            return on_bench(request, partial(self._steps.attend, job), job)

        given = {**session.choice.options, **session.typed, "cal": session.calibration_path(), **options}
        # No command measures the simulated loop as it has been changed here.
        return "" if self._simulated.changes else command("characterize", given), work

    def _dropped(self, options: dict[str, Any], loop: Loop) -> tuple[str, Callable[[Job], Found]]:
        session, files, part, second = self._session, self._files.paths, self._added.typed, self._second.paths
        if not files:
            raise InputError("no-data", "There is no sweep yet. Drop a file, or measure from an analyser.")
        if bool(part) != bool(second):
            raise InputError("bad-option", "--added needs both its value and its sweep. Give both, or neither.")
        if second and len(files) > 1:
            raise InputError("bad-option", "--added goes with one sweep of the loop as it is. Remove the others.")
        cal = session.calibration_path(live=False)
        correction = Correction(cal=cal, **{name: options[name] for name in CORRECTION if name in options})
        request = _request(options, loop, correction, added=[(part, session.uploads.sweep(each)) for each in second])
        together = bool(second or request.same_cable)
        said = command("characterize", {**session.typed, "cal": cal, **options}, self._files.names)
        return said, partial(on_files, request, session.uploads, files, together=together)

    def _typed(self, options: dict[str, Any], loop: Loop) -> tuple[str, Callable[[Job], Found]]:
        if lacking := [_TYPED[name].label for name in ("dip_swr", *_EDGES) if name not in self._readings.typed]:
            raise InputError("bad-option", f"The readings need “{'” and “'.join(lacking)}” as well.")
        request = _request(options, loop, Correction(cable=options.get("cable")))
        said = command("characterize", {**options, **self._session.typed})
        return said, lambda job: Found(request.run(job.record), recording=job.record)


def _request(options: dict[str, Any], loop: Loop, correction: Correction, added: object = ()) -> CharacterizeRequest:
    return CharacterizeRequest.from_options(options, source=(), loop=loop, correction=correction, added=added)
