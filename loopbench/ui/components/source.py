"""What the Measure and Capacitor tabs share: where the sweep comes from, and the place of the answer."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from nicegui import ui

from loopbench.ui.components.answer import Answer, Inputs
from loopbench.ui.components.memory import remember
from loopbench.ui.components.results import show_found
from loopbench.ui.found import Found
from loopbench.ui.opening import is_stored, open_stored
from loopbench.ui.session import Session

SOURCES = {"live": "From an analyser", "files": "From files"}
# The options that a tick or a dropped file stands for, and that so have no label.
_WORDS = {
    "same_cable": "Fitted through one cable",
    "tuned": "Load across the capacitor",
    "variable": "Variable",
    "fixture_open": "Empty fixture",
    "fixture_short": "Shorted fixture",
    "resonance": "Coil with the part",
    "reference": "Coil with the reference",
}


def worded(options: Mapping[str, object]) -> dict[str, object]:
    """Options as `inputs_of` takes them."""
    return {_WORDS.get(name, name): each for name, each in options.items()}


def source_toggle(sources: Mapping[str, str]) -> ui.toggle:
    toggle = remember(ui.toggle(dict(sources), value="live"), "source")
    return toggle.props("no-caps spread unelevated color=blue-grey-1 text-color=dark").classes("w-full lb-sources")


class FoundAnswer(Answer[Found]):
    """A stored result owes nothing to the form, so it is never out of date."""

    def __init__(self, session: Session, name: str, form: Callable[[], Inputs]) -> None:
        self._page = session
        super().__init__(
            session, name, lambda: {} if self.result and self.result.stored else form(), partial(show_found, session)
        )

    async def open(self, path: Path) -> bool:
        """Show a dropped file if it is a saved result or recording, and say whether it was."""
        if not is_stored(path):
            return False
        self.show(await asyncio.to_thread(open_stored, self._page.uploads, path), {})
        return True
