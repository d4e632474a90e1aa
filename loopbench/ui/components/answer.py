"""A result together with what it assumed. It is marked as soon as the form says anything else."""

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from loopbench.options import OPTIONS
from loopbench.ui.components.layout import box, words
from loopbench.ui.labels import LABELS
from loopbench.ui.session import Session

T = TypeVar("T")
Inputs = dict[str, str]
"""What a result depends on, in words: the text of each input, by its label."""


def inputs_of(
    session: Session,
    options: Mapping[str, object],
    *,
    live: bool = True,
    loop: bool = True,
    calibrated: bool = True,
    defaults: tuple[str, ...] = (),
) -> Inputs:
    """The instrument if the job is `live`, the loop, the calibration, and the `options` that are not empty.

    Options go by their names in Python, or else by the words to show. Those in `defaults`, such as "power" and
    "cable", are stated even when they are empty.
    """
    found = {LABELS["vna"]: session.choice.label} if live else {}
    if live:
        found |= {LABELS[name]: text for name, text in session.choice.divider.items()}
    if loop:
        sizes = ", ".join(f"{LABELS.get(name, name).lower()} {text}" for name, text in session.typed.items())
        found["Loop"] = sizes or ("the simulator's own" if live and session.choice.simulated else "not described")
    if calibrated:
        own = "the analyser's own" if live and not session.choice.paired else "none"
        found[LABELS["cal"]] = session.calibration_for(live=live) or own
    for name in dict.fromkeys([*options, *defaults]):
        given = options.get(name) or (name in defaults and (OPTIONS[name].assumed or "not given"))
        if given:
            found[LABELS.get(name, name)] = "yes" if given is True else str(given)
    return found


def assumed(inputs: Inputs) -> None:
    """One line that says what a result assumed."""
    with box("lb-assumed").props('role=note aria-label="What this assumed"'):
        for label, text in inputs.items():
            words(f"{label}: {text}")


class Answer(Generic[T]):
    """The place of a tab's result, which comes back after a reload.

    `inputs` reads the form, usually with `inputs_of`, and `draw` shows a result. Take `inputs()` before the job
    starts, and hand both to `show` when it ends. An input that is no remembered control, such as a list of files,
    calls `session.changed("input")`. Make this after the form, or call `restore` once the form stands.
    """

    def __init__(
        self,
        session: Session,
        name: str,
        inputs: Callable[[], Inputs],
        draw: Callable[[T], object],
        *,
        restore: bool = True,
    ) -> None:
        self._session, self._key, self.inputs, self._draw = session, f"answer: {name}", inputs, draw
        with box("lb-stack lb-answer") as self.element:
            self.mark = words("", "lb-warning lb-outdated").props("role=status")
            self._body = box("lb-stack")
        self.element.visible = self.mark.visible = False
        session.on("input", self.check)
        if restore:
            self.restore()

    @property
    def result(self) -> T | None:
        held: tuple[T, Inputs] | None = self._session.remembered.get(self._key)
        return held[0] if held else None

    def restore(self) -> None:
        if held := self._session.remembered.get(self._key):
            self.show(*held)

    def show(self, result: T, inputs: Inputs) -> None:
        self._session.remembered[self._key] = result, inputs
        self.element.visible = True
        with self._body.clear():
            if inputs:
                assumed(inputs)
            self._draw(result)
        self.check()

    def clear(self) -> None:
        self._session.remembered.pop(self._key, None)
        self._body.clear()
        self.element.visible = self.mark.visible = False

    def check(self) -> None:
        if not (held := self._session.remembered.get(self._key)):
            return
        then, now = held[1], self.inputs()
        changed = [label for label in then | now if then.get(label) != now.get(label)]
        self.mark.text = f"Out of date. Changed since this result: {', '.join(changed)}." if changed else ""
        self.mark.visible = bool(changed)
        self._body.classes(replace="lb-stack lb-old" if changed else "lb-stack")
