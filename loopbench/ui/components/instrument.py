"""Choosing the instrument, and the calibration that corrects it. All tabs share both choices."""

from nicegui import ui

from loopbench.report.text import printable
from loopbench.ui.components.layout import box, choice
from loopbench.ui.instruments import choices
from loopbench.ui.labels import LABELS
from loopbench.ui.session import Session


def instrument_picker(session: Session) -> None:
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

    with box("lb-line"):
        select = choice(LABELS["vna"], {}).on_value_change(chosen)
        with ui.button(icon="refresh", on_click=look_again).props('flat round aria-label="Look for ports again"'):
            ui.tooltip("Look for ports again")
    session.on("instrument", show)
    show()


def calibration_picker(session: Session) -> None:
    """Whoever keeps a new calibration calls `session.changed("calibration")`, and it is then listed."""

    def chosen() -> None:
        if select.value is not None and (select.value or None) != session.calibration:
            session.calibration = select.value or None
            session.changed("calibration")

    def show() -> None:
        names = [*session.store.calibrations.names(), *filter(None, [session.calibration])]
        labels = {"": "The analyser's own"} | {name: printable(name) for name in names}
        select.set_options(labels, value=session.calibration or "")

    select = choice(LABELS["cal"], {}).classes("w-full").on_value_change(chosen)
    session.on("calibration", show)
    show()
