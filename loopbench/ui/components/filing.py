"""The logbook as the Measure tab shows it: a note for the next measurement, and what became of the last."""

import asyncio
from collections.abc import Sequence
from pathlib import Path

from loopbench.errors import InputError
from loopbench.report.summary import Outcome, only_results
from loopbench.ui.components.layout import box, field, words
from loopbench.ui.logbook import keep
from loopbench.ui.session import Session


class Filing:
    """Make it just above the results. Call `begin` as a measurement starts, and `finish` once its result is shown."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._name: str | None = None
        with box("lb-stack"):
            self._note = field("Note for the logbook", "e.g. Soldered the top joint").classes("w-full")
            self._said = words("", "lb-quiet")

    def begin(self) -> None:
        """The measurement belongs to the loop that the form holds now, whatever is typed while it runs."""
        self._name, self._said.text = getattr(self._session, "loop_name", None), ""

    async def finish(self, recording: Path, outcomes: Sequence[Outcome], *, live: bool) -> None:
        """`live` is False for files and typed readings. A fault in here is shown, and never raised."""
        if self._name and only_results(outcomes):
            try:
                await asyncio.to_thread(keep, self._session.store, self._name, recording, self._note.value or "")
            except InputError as error:
                self._said.text = error.message
