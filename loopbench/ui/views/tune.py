"""The Tune tab."""

from nicegui import ui

from loopbench.ui.session import Session


def build(session: Session) -> None:
    ui.label("Tune")
