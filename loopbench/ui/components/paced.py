"""Redrawing something that may change faster than the browser can draw it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from nicegui import background_tasks, ui

_PATIENCE = 10.0  # Seconds to wait for the browser to have drawn.


class Paced:
    """A browser that cannot keep up skips to the newest state, so that it never lags behind the bench."""

    def __init__(self, element: ui.element) -> None:
        self._element = element
        self._due: Callable[[], object] | None = None
        self._drawing: asyncio.Task[None] | None = None

    def draw(self, change: Callable[[], object] | None) -> None:
        """The change takes the place of any that is still waiting."""
        self._due = change
        if change and (self._drawing is None or self._drawing.done()):
            self._drawing = background_tasks.create(self._keep_up())

    async def _keep_up(self) -> None:
        while self._due and not self._element.is_deleted:
            change, self._due = self._due, None
            change()
            with suppress(TimeoutError):
                wait = "new Promise(done => setTimeout(done, 100))"
                await self._element.client.run_javascript(wait, timeout=_PATIENCE)
