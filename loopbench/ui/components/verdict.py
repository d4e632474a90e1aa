"""Better, worse or cannot tell, as the Measure and the Logbook tabs both show it."""

from collections.abc import Callable, Sequence

from nicegui import ui

from loopbench.analysis.history.logbook import Band, Step
from loopbench.report import history
from loopbench.ui.components.layout import box, field, words

_COLOURS = {"better": "lb-better", "worse": "lb-worse"}


def verdict(band: Band, step: Step | None, sentences: Sequence[str]) -> None:
    with box(f"lb-verdict {_COLOURS.get(step.change.verdict, '') if step else ''}"):
        with box("lb-line"):
            words(f"{band.name}: {history.change_text(step) or 'first measurement'}", "lb-heading")
            if band.newest.simulated:
                words("simulated", "lb-tag")
        for sentence in sentences:
            words(sentence)


def note_field(label: str, note: str, save: Callable[[str], object]) -> ui.input:
    """`save` gets the text when Enter is pressed or the field is left, if it has been edited."""
    saved = note

    def done() -> None:
        nonlocal saved
        if (text := (made.value or "").strip()) != saved and save(text):
            saved, made.props["suffix"] = text, "Saved"

    made = field(label, "e.g. Soldered the top joint", note).props("maxlength=2000").classes("w-full")
    made.on_value_change(lambda: made.props(remove="suffix"))
    return made.on("keydown.enter", done, args=[]).on("blur", done, args=[])
