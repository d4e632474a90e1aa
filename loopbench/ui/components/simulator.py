"""Keeping to a simulator that suits the tab, so that a first try does not end in an error."""

from collections.abc import Callable

from loopbench.simulation.description import BUILT_IN
from loopbench.simulation.workshop import PREFIX
from loopbench.ui.components.layout import words
from loopbench.ui.session import Session


def suited_simulator(session: Session, *names: str) -> Callable[[], None]:
    """A note that shows while another simulator is chosen. What this returns then changes to the first of `names`."""
    wanted, others = PREFIX + names[0], {PREFIX + name for name in BUILT_IN if name not in names}

    def unsuited() -> bool:
        return any(session.choice.options.get(role) in others for role in ("vna", "scope"))

    def show() -> None:
        note.visible = unsuited()

    def change() -> None:
        if unsuited():
            session.instrument = wanted
            session.changed("instrument")

    note = words(
        f"This simulator does not suit, so Start changes to “{session.instruments[wanted].label}”.", "lb-quiet"
    )
    session.on("instrument", show)
    show()
    return change
