"""Choosing the instrument, and the calibration that corrects it. All tabs share both choices."""

from functools import partial

from nicegui import ui

from loopbench.options.tools import DIVIDER
from loopbench.report.text import printable
from loopbench.ui.bare import in_field_unit
from loopbench.ui.components.layout import box, choice, more, words
from loopbench.ui.components.options import Action, text_field
from loopbench.ui.components.steps import picture
from loopbench.ui.instruments import choices
from loopbench.ui.labels import LABELS
from loopbench.ui.session import Session

_RESISTOR = (
    "Use 10x probes and short leads. The resistor should be about as large as the loop's impedance: 100 kΩ to 1 MΩ "
    "for a tank, 1 kΩ for an untuned coil, and 10 to 100 Ω for a series circuit or a link."
)


def instrument_picker(session: Session, enter: Action | None = None) -> None:
    """A generator and an oscilloscope bring fields for their resistor and probe, which `session.choice` then holds."""

    def chosen() -> None:
        if select.value in session.instruments and select.value != session.instrument:
            session.instrument = select.value
            session.changed("instrument")

    def look_again() -> None:
        """An analyser that has just been plugged in is the one that is wanted."""
        before, session.instruments = session.instruments, choices(session.desk.given)
        if new := [key for key in session.instruments if key not in before]:
            session.instrument = new[0]
        elif session.instrument not in session.instruments:
            # An unplugged analyser stays chosen, so that nobody measures a simulator by mistake.
            session.instruments[session.instrument] = before[session.instrument]
        session.changed("instrument")

    def show() -> None:
        labels = {key: printable(each.label) for key, each in session.instruments.items()}
        select.set_options(labels, value=session.instrument)

    with box("lb-stack"):
        with box("lb-line"):
            select = choice(LABELS["vna"], {}).on_value_change(chosen)
            with ui.button(icon="refresh", on_click=look_again).props('flat round aria-label="Look for ports again"'):
                ui.tooltip("Look for ports again")
        _divider(session, enter)
    session.on("instrument", show)
    show()


def _divider(session: Session, enter: Action | None) -> None:
    def edited(name: str) -> None:
        if (text := inputs[name].typed) != session.divider.get(name, ""):
            session.divider = {key: each for key, each in (session.divider | {name: text}).items() if each}
            session.changed("instrument")

    def show() -> None:
        listed = session.instruments[session.instrument]
        shown.visible = listed.paired
        for name, each in inputs.items():
            if each.typed != session.divider.get(name, ""):
                each.value = session.divider.get(name, "")
            each.props["placeholder"] = in_field_unit(listed.divider.get(name, ""), each.row) or hints[name]

    with box("lb-stack").style("gap: .3rem") as shown:
        with box("lb-fields"):
            inputs = {name: text_field(row, enter=enter, remembered=False) for name, row in DIVIDER.items()}
        with more("How to connect them"):
            picture("pair")
            words(_RESISTOR, "lb-quiet")
    hints = {name: each.props["placeholder"] for name, each in inputs.items()}
    show()
    for name, each in inputs.items():
        each.on_value_change(partial(edited, name))
    session.on("instrument", show)


def calibration_picker(session: Session, *, live: bool = True) -> None:
    """That of the instrument, or else of dropped files, which is chosen by itself.

    Whoever keeps a new calibration calls `session.changed("calibration")`, and it is then listed.
    """

    def chosen() -> None:
        if select.value is not None and (select.value or None) != session.calibration_for(live=live):
            setattr(session, "calibration" if live else "file_calibration", select.value or None)
            session.changed("calibration")

    def show() -> None:
        in_use = session.calibration_for(live=live)
        names = [*session.calibrations(live=live), *filter(None, [in_use])]
        own = "None" if session.choice.paired else "The analyser's own"
        labels = {"": own if live else "None: take them as they are"}
        select.set_options(labels | {name: printable(name) for name in names}, value=in_use or "")

    select = choice(LABELS["cal"] if live else "Correct the files with", {}).classes("w-full").on_value_change(chosen)
    session.on("calibration", show)
    session.on("instrument", show)
    show()
