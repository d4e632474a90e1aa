"""Controls that keep their value over a reload, and tell the page when it changes."""

from typing import Any, TypeVar

from nicegui import ui
from nicegui.elements.mixins.value_element import ValueElement

from loopbench.ui.session import Session

Control = TypeVar("Control", bound=ValueElement[Any])


def attach(session: Session) -> None:
    ui.context.client.storage["session"] = session


def this_session() -> Session:
    """That of the page which is being built, or on which something has happened."""
    session: Session = ui.context.client.storage["session"]
    return session


def remember(control: Control, name: str) -> Control:
    """`name` tells the control from the others on its tab. Call this before anything listens to the control."""
    session = this_session()
    tab = next((each.props["name"] for each in control.ancestors() if isinstance(each, ui.tab_panel)), "")
    key = f"{tab}: {name}"

    def edited() -> None:
        session.controls[key] = control.value
        session.changed("input")

    control.value = session.controls.get(key, control.value)
    return control.on_value_change(edited)
