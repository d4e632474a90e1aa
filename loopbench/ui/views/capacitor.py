"""The Capacitor tab: a part is measured step by step or from files, and judged against what is asked of it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from loopbench.analysis.capacitor.spec import CapacitorRequirements
from loopbench.correction.options import LIVE, Correction
from loopbench.errors import InputError
from loopbench.jobs.verify_cap import VerifyCapRequest
from loopbench.options.measuring import DEMANDS, MARKED, PART, SERVICE
from loopbench.options.shared import CORRECTION
from loopbench.options.tools import DIVIDER
from loopbench.ui.command import command
from loopbench.ui.components.answer import Inputs, inputs_of
from loopbench.ui.components.files import FileList
from loopbench.ui.components.instrument import calibration_picker, instrument_picker
from loopbench.ui.components.layout import box, button, card, field, more, tick, words
from loopbench.ui.components.loop_form import loop_form
from loopbench.ui.components.memory import remember
from loopbench.ui.components.options import Options
from loopbench.ui.components.simulator import suited_simulator
from loopbench.ui.components.source import SOURCES, FoundAnswer, source_toggle, worded
from loopbench.ui.components.steps import Steps, focus, picture
from loopbench.ui.found import Found, on_bench, on_files
from loopbench.ui.job import Job
from loopbench.ui.labels import TICK_FIXTURE, TICK_RESONANCE
from loopbench.ui.session import Session

_TAB = "Capacitor"
_CABLE = {"cable": replace(CORRECTION["cable"], example="", otherwise="none, if no fixture")}
_FIXTURE = {"fixture_open": "the fixture, empty", "fixture_short": "the fixture, shorted"}
_COILS = {"resonance": "the coil, tuned by the part", "reference": "the coil, tuned by the reference"}


def build(session: Session) -> None:
    _Capacitor(session)


class _Capacitor:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._asked, self._service, self._wired = (Options(enter=self._start) for _ in range(3))
        self._fed = Options(self._cable_changed, self._start)
        self._dials: dict[Path, ui.input] = {}
        with box("lb-split"):
            with card("Check a capacitor"):
                self._form()
                button("Start the check", self._start, main=True, icon="play_arrow")
            with box("lb-stack"):
                self._steps = Steps(session)
                with box("lb-stack lb-after-steps").props("tabindex=-1") as self._place:
                    with card("What you need") as self._needs:
                        words("The part, out of its loop and discharged, and a short, wide strap to bridge the clips.")
                        picture("device")
                    self._answer = FoundAnswer(session, _TAB, self._inputs)
        self._needs.bind_visibility_from(self._answer.element, "visible", value=False)
        session.on("input", self._show)
        self._show()

    def _form(self) -> None:
        session = self._session
        self._source = source_toggle(SOURCES)
        with box("lb-stack") as self._on_bench:
            instrument_picker(session, self._start)
            self._suit = suited_simulator(session, "capacitor", "pigtail")
            calibration_picker(session)
        with box("lb-stack") as self._dropped:
            label = "Drop sweeps of the part, or a saved result or recording, or press +"
            self._files = FileList(session, _TAB, label, other=lambda path: self._answer.open(path), beside=self._dial)
            calibration_picker(session, live=False)
        self._asked.fields(MARKED)
        self._fed.fields(_CABLE)
        # A bench can always sweep its fixture, but files of one are the exception.
        self._live_fixture = tick(TICK_FIXTURE, value=True)
        self._file_fixture = remember(ui.checkbox(TICK_FIXTURE).props("dense"), "files of the fixture")
        self._slots = self._drops(_FIXTURE)
        self._variable = tick("It is a variable capacitor")
        self._loss = tick(TICK_RESONANCE)
        self._slots |= self._drops(_COILS)
        with box():
            with more("Q, range and ratings"):
                self._asked.fields(DEMANDS)
            with more("Wiring, or an oscilloscope's files") as self._scope:
                self._wired.fields({"connection": PART["connection"]} | DIVIDER)
            with more("Will it suit my loop?"):
                self._in_loop = tick("Judge it against this loop")
                self._service.fields(SERVICE)
                loop_form(session, self._start)

    def _drops(self, sweeps: dict[str, str]) -> dict[str, FileList]:
        return {
            name: FileList(self._session, _TAB, f"Drop the sweep of {what}", single=True)
            for name, what in sweeps.items()
        }

    def _dial(self, path: Path) -> None:
        self._dials[path] = remember(field("Dial", "e.g. 50"), f"dial of {path}").style("flex: 0 0 5.5rem")
        self._dials[path].on("keydown.enter", self._start, args=[])

    @property
    def _live(self) -> bool:
        return bool(self._source.value == "live")

    def _further(self) -> dict[str, str]:
        """The sweeps that the ticks ask for beside the part's, by their options."""
        swept_live = self._live_fixture.value and not self._session.choice.paired
        fixture = swept_live if self._live else self._file_fixture.value
        return (_FIXTURE if fixture else {}) | (_COILS if self._loss.value else {})

    def _show(self) -> None:
        self._on_bench.visible = self._live
        self._live_fixture.visible = self._live and not self._session.choice.paired  # Its calibration does that.
        self._dropped.visible = self._file_fixture.visible = self._scope.visible = not self._live
        for name, slot in self._slots.items():
            slot.element.visible = not self._live and name in self._further()
        for path in self._files.paths:
            self._dials[path].visible = self._variable.value

    def _cable_changed(self) -> None:
        """Where there is no fixture, there is none to take out."""
        if self._fed.typed.get("cable", "").lower() == "none":
            self._live_fixture.value = self._file_fixture.value = False

    def _positions(self) -> list[str]:
        typed = (self._dials[path].value or "" for path in self._files.paths if self._variable.value)
        return [each.strip().replace(",", ".") for each in typed if each.strip()]

    def _options(self) -> dict[str, Any]:
        """What the form says for the chosen source, as the command line takes it. What is hidden has no say."""
        options: dict[str, Any] = {**self._asked.typed, "variable": self._variable.value, **self._fed.typed}
        options |= {name: LIVE if self._live else "".join(self._slots[name].names) for name in self._further()}
        if not self._live:
            options |= {"dial": ",".join(self._positions()), **self._wired.typed}
        options |= self._service.typed if self._in_loop.value else {}
        return {name: each for name, each in options.items() if each}

    def _inputs(self) -> Inputs:
        first = self._session.choice.divider if self._live else {"Files": ", ".join(self._files.names)}
        judged = bool(self._in_loop.value)
        defaults = ("tolerance",) * ("nominal" in self._asked.typed) + ("power",) * judged
        return inputs_of(
            self._session, first | worded(self._options()), live=self._live, loop=judged, defaults=defaults
        )

    async def _start(self) -> None:
        session, live = self._session, self._live
        if live and session.job is None:
            self._suit()
        with session.telling():
            inputs, options, cal = self._inputs(), self._options(), session.calibration_path(live=live)
            loop = session.loop() if self._in_loop.value else None
            if loop is not None and not loop.sized and loop.inductance is None:
                raise InputError("bad-option", "To judge the part against a loop, give the loop's size or inductance.")
            bench = session.choice.options if live else {}
            given = {**bench, **options, "cal": cal, **(loop.as_typed if loop else {})}
            said = command("verify-cap", given, [] if live else self._files.names)
            given |= {} if live else self._read_further()
            request = VerifyCapRequest.from_options(
                given,
                requirements=CapacitorRequirements(**self._asked.typed),
                correction=Correction(**{name: given.get(name) for name in CORRECTION}),
                dial=(not live and self._positions()) or self._variable.value,
                loop=loop,
            )
            work = partial(self._guided, request) if live else self._on_files(request)
            if found := await session.run("Checking the capacitor", work, live=live):
                self._answer.show(replace(found, command=said, subject="capacitor"), inputs)
                focus(self._place, self._place, "start")

    def _guided(self, request: VerifyCapRequest, job: Job) -> Found:
        return on_bench(request, partial(self._steps.attend, job), job)

    def _read_further(self) -> dict[str, object]:
        for name, what in self._further().items():
            if not self._slots[name].paths:
                raise InputError("no-data", f"The sweep of {what}, is missing. Drop it, or clear the tick above it.")
        return {name: self._session.uploads.sweep(self._slots[name].paths[0]) for name in self._further()}

    def _on_files(self, request: VerifyCapRequest) -> Callable[[Job], Found]:
        """Several files are several parts, unless the form speaks of one part, as on the command line."""
        files = self._files.paths
        if not files and request.resonance is None:
            raise InputError("no-data", "There is no sweep yet. Drop a file, or measure from an analyser.")
        if len(self._positions()) not in (0, len(files)):
            raise InputError("bad-option", "Give each file its dial position, or leave them all empty to number them.")
        one_part = request.dial or request.requirements.range or request.loop or request.resonance is not None
        return partial(on_files, request, self._session.uploads, files, together=bool(one_part))
