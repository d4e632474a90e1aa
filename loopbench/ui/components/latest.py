"""An answer that follows a form while it is typed in."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from nicegui import background_tasks

T = TypeVar("T")


class Latest(Generic[T]):
    """`prepare` reads the form and returns the work, which is done in a thread. Only the newest answer is shown."""

    def __init__(self, prepare: Callable[[], Callable[[], T]], show: Callable[[T], None], pause: float = 0.2) -> None:
        """The work begins after `pause` seconds without a key."""
        self._prepare, self._show, self._pause = prepare, show, pause
        self._edits = 0
        self._task: asyncio.Task[None] | None = None

    def changed(self) -> None:
        self._edits += 1
        if self._task is None or self._task.done():
            self._task = background_tasks.create(self._follow())

    async def _follow(self) -> None:
        while True:
            seen = self._edits
            await asyncio.sleep(self._pause)
            if seen == self._edits:
                answer = await asyncio.to_thread(self._prepare())
                if seen == self._edits:
                    self._show(answer)
                    return
