"""The Tune tab: the resonance, followed sweep by sweep while the capacitor is turned."""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

from loopbench.bands import parse_frequency
from loopbench.errors import InputError, Notice
from loopbench.jobs.tune import TuneRequest, Tuning
from loopbench.options import OPTIONS
from loopbench.report.tuning import LOOKING
from loopbench.simulation.workshop import Workshop
from loopbench.ui.command import command
from loopbench.ui.components.answer import Answer, Inputs, inputs_of
from loopbench.ui.components.downloads import command_line
from loopbench.ui.components.instrument import calibration_picker, instrument_picker
from loopbench.ui.components.knob import Knob
from loopbench.ui.components.layout import box, button, card, more, words
from loopbench.ui.components.loop_form import loop_form
from loopbench.ui.components.meter import Meter
from loopbench.ui.components.options import text_field
from loopbench.ui.components.simulator import suited_simulator
from loopbench.ui.components.steps import focus
from loopbench.ui.job import Job
from loopbench.ui.session import Session
from loopbench.units import format_value

_LEAST_PERIOD = 0.2  # Seconds from one look to the next. A simulator would otherwise outrun the browser.
_TARGET = OPTIONS["target"]
_LAST_LOOK, _STOPPED = "tune: look", "Not sweeping"


class _Run(NamedTuple):
    """What was asked for: the options of the command, and the warnings that they bring."""

    options: Mapping[str, object]
    doubts: Sequence[Notice]


def build(session: Session) -> None:
    _Tune(session)


class _Tune:
    """`_aim` is the target in the field while tuning, or None if that cannot be used."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._job: Job | None = None
        self._aim: float | None = None
        self._reach = (0.0, math.inf)
        self._assumed: Inputs = {}
        self._again = False
        with card(), box("lb-setup"):
            instrument_picker(session, self._start)
            calibration_picker(session)
            self._target = text_field(_TARGET, "14.074", enter=self._start)
            self._starter = button("Start tuning", self._start, main=True, icon="play_arrow")
            self._stopper = button("Stop tuning", session.cancel, main=True, icon="stop")
            with box("col-span-full"):
                self._suit = suited_simulator(session, "magloop", "ferrite")
                with more("The loop's size and the cable"):
                    words("With the loop's size, it also says by how many picofarads to turn.", "lb-quiet")
                    with box("lb-stack max-w-md"):
                        loop_form(session, self._start)
                        self._cable = text_field(OPTIONS["cable"], enter=self._start)
        with card() as self._shown:
            self._meter = Meter()
            with self._meter.controls:
                self._knob = Knob()
            self._answer = Answer(session, "tune", self._inputs, _notes)
        self._answer.mark.move(self._shown, 0)
        self._stopper.visible = False
        self._target.on_value_change(self._retarget)
        if look := session.remembered.get(_LAST_LOOK):
            self._meter.old(look, _STOPPED)
        else:
            self._meter.idle("Give the target, and start")

    def _inputs(self) -> Inputs:
        return inputs_of(self._session, {"target": self._target.typed, "cable": self._cable.typed})

    async def _start(self) -> None:
        """While tuning, Enter starts afresh if anything but the target has changed."""
        session = self._session
        if self._job:
            if self._inputs() != self._assumed:
                self._again = True
                session.cancel()
            return
        if session.job is None:
            self._suit()
        with session.telling():
            loop, correction, wanted = session.loop(), session.correction(self._cable.typed), self._target.typed
            given = {"target": wanted, "cal": session.calibration_path(), "cable": self._cable.typed}
            options, inputs = {**session.choice.options, **given, **loop.as_typed}, self._inputs()

            def work(job: Job) -> None:
                request = TuneRequest(bench=job.bench, target=wanted, loop=loop, correction=correction)
                reach = job.bench.analyser.lowest, job.bench.analyser.highest
                job.post(self._begin, job, job.bench.workshop, reach, _Run(options, request.doubts), inputs)
                self._follow(request, job)

            busy = session.job is not None
            await session.run("Tuning", work)
            if self._job and not busy:
                self._end()
        if self._again:
            self._again = False
            await self._start()

    def _follow(self, request: TuneRequest, job: Job) -> None:
        """This alone runs in the worker."""
        due = time.monotonic()
        with closing(request.run(moved=lambda: self._aim)) as looks:
            for look in looks:
                job.bench.say = lambda _: None  # From here on, the meter says how it goes.
                job.message = ""
                job.post(partial(self._seen, look))
                time.sleep(max(due - time.monotonic(), 0))
                due = time.monotonic() + _LEAST_PERIOD
                job.check()

    def _begin(
        self, job: Job, workshop: Workshop | None, reach: tuple[float, float], run: _Run, inputs: Inputs
    ) -> None:
        self._job, self._reach, self._assumed = job, reach, inputs
        self._session.remembered.pop(_LAST_LOOK, None)
        self._knob.attach(workshop)
        self._starter.visible, self._stopper.visible = False, True
        self._answer.show(run, inputs)
        self._retarget()
        focus(self._stopper, self._shown.classes("lb-live"), "start")

    def _retarget(self) -> None:
        if not (self._job and (run := self._answer.result)):
            return
        before, self._aim, typed = self._aim, None, self._target.typed
        try:
            wanted = parse_frequency(typed, _TARGET.flag)
        except InputError:
            self._meter.idle("Type the target as a frequency")
            return
        if not self._reach[0] <= wanted <= self._reach[1]:
            self._meter.idle(f"{format_value(wanted, 'Hz')} is outside the analyser's range")
            return
        self._aim, self._assumed = wanted, self._assumed | {_TARGET.label: typed}
        if wanted != before:
            self._meter.idle("Changing the target" if _LAST_LOOK in self._session.remembered else LOOKING)
        self._answer.show(run._replace(options={**run.options, "target": typed}), self._assumed)

    def _seen(self, look: Tuning | None) -> None:
        """A look that was judged against an earlier target is dropped."""
        if self._aim and (look is None or math.isclose(look.target, self._aim)):
            self._meter.show(look)
            if look:
                self._session.remembered[_LAST_LOOK] = look

    def _end(self) -> None:
        self._job = self._aim = None
        self._knob.attach(None)
        self._starter.visible, self._stopper.visible = True, False
        if look := self._session.remembered.get(_LAST_LOOK):
            self._meter.old(look, _STOPPED)
        else:
            self._meter.idle(_STOPPED)
        self._shown.classes(remove="lb-live")
        focus(self._starter, self._starter)


def _notes(run: _Run) -> None:
    for notice in run.doubts:
        words(notice.message, "lb-warning")
    command_line(command("tune", run.options))
