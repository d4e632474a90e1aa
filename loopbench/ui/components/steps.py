"""The step that a guided job has reached, with a picture of its hook-up."""

from functools import partial
from pathlib import Path
from typing import Literal

from nicegui import ui

from loopbench.bench.instruction import Instruction
from loopbench.ui.components.layout import box, button, card, field, words
from loopbench.ui.job import Job
from loopbench.ui.session import Session

_PICTURES = {path.stem: path for path in (Path(__file__).parents[1] / "pictures").glob("*.svg")}
_PROBED = {"thru": "pair-thru", "open": "pair-open"}
_SIMULATED = "On this bench the simulator does it when you continue."


def picture(hookup: str) -> None:
    drawn = ui.html(_PICTURES[hookup].read_text(encoding="utf-8"), sanitize=False).classes("lb-hookup")
    drawn.props(f'role=img aria-label="The hook-up: {hookup}"')


class Steps:
    """A card that shows while its job runs. The worker hands `attend` to `Bench.attended_by`."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._job: Job | None = None
        self._card = card().classes("lb-step")
        self._card.visible = False
        session.on("job", self._follow)

    def attend(self, job: Job, instruction: Instruction) -> str:
        """Called by the worker, which waits here for the answer."""
        job.post(self._show, job, instruction, job.message)
        job.say("")
        return job.wait()

    def _follow(self) -> None:
        if self._job and self._job is not self._session.job:
            self._job, self._card.visible = None, False
            self._card.clear()

    def _show(self, job: Job, instruction: Instruction, said: str) -> None:
        def answer(text: str = "") -> None:
            if controls.visible:  # A second click must not answer the step after this one.
                controls.visible, busy.visible = False, True
                job.resume(text)

        def enter() -> None:
            if entry.value and entry.value.strip():
                answer(entry.value)
            else:
                entry.error = "Type the position first."

        if job is not self._session.job:
            return
        self._job, self._card.visible = job, True
        with self._card.clear():
            if said:
                words(said, "lb-said")
            words(instruction.task, "lb-task").props("role=alert")
            if instruction.hookup:
                probed = _PROBED.get(instruction.hookup) if job.bench.paired else None
                picture(probed or instruction.hookup)
                if job.bench.workshop:
                    words(_SIMULATED, "lb-quiet")
            with ui.row().classes("gap-2 items-start") as controls:
                if instruction.entry:
                    first: ui.element = (entry := field(instruction.entry, "e.g. 50").on("keydown.enter", enter))
                    button("Sweep", enter, main=True)
                    button("No more positions", answer)
                else:
                    first = button("Continue" if instruction.hookup else "Finish", answer, main=True)
                for name in instruction.again:
                    button(f"Take the {name} again", partial(answer, name))
            with box("lb-line") as busy:
                ui.spinner(size="1.6rem")
                words("Working. Leave everything as it is.")
            busy.visible = False
        focus(first, self._card)


def focus(element: ui.element, within: ui.element, block: Literal["nearest", "start"] = "nearest") -> None:
    """Bring a card into view, and put the keyboard on one of its controls, once the browser has drawn them."""
    element.client.run_javascript(
        f"setTimeout(() => {{ getHtmlElement({within.id})?.scrollIntoView({{block: '{block}'}});"
        f"getHtmlElement({element.id})?.focus({{preventScroll: true}}); }})"
    )
