"""A place to drop files, and the list of those that have been dropped."""

import inspect
import re
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from nicegui import events, ui

from loopbench.ui.components.layout import box, words
from loopbench.ui.session import Session
from loopbench.ui.uploads import MOST_BYTES, MOST_FILES, TOO_LARGE, unused_name


def file_drop(session: Session, label: str, received: Callable[[Path], object], *, multiple: bool = False) -> ui.upload:
    """`received` gets each file's private copy, which bears its name. Files that are dropped here lie side by side."""
    folder = session.uploads.new_folder()

    async def keep(event: events.UploadEventArguments) -> None:
        content = await event.file.read()
        with session.telling():
            if inspect.isawaitable(done := received(session.uploads.keep(event.file.name, content, folder))):
                await done

    drop = ui.upload(
        label=label,
        multiple=multiple,
        auto_upload=True,
        max_file_size=MOST_BYTES,
        max_files=MOST_FILES,
        on_upload=keep,
        on_rejected=lambda: session.tell(TOO_LARGE),
    )
    return drop.classes("lb-drop").on("finish", drop.reset, args=[])


class FileList:
    """Dropped files, which outlast a reload. No two on one `tab` have the same name.

    A `single` list holds only the last one. `other` is offered each file first, and says whether it has taken it.
    `beside` adds to a file's row.
    """

    def __init__(
        self,
        session: Session,
        tab: str,
        label: str,
        *,
        single: bool = False,
        other: Callable[[Path], Awaitable[bool]] | None = None,
        beside: Callable[[Path], object] = lambda _: None,
    ) -> None:
        self._session, self._label, self._single, self._other, self._beside = session, label, single, other, beside
        self._lists: dict[str, list[Path]] = session.remembered.setdefault(f"{tab}: files", {})
        self._lists.setdefault(label, [])
        with box("lb-stack").style("gap: .3rem") as self.element:
            file_drop(session, label, self._add, multiple=not single)
            self._rows = box()
        self._show()

    @property
    def paths(self) -> list[Path]:
        return list(self._lists[self._label])

    @property
    def names(self) -> list[str]:
        return [path.name for path in self.paths]

    async def _add(self, path: Path) -> None:
        if self._other and await self._other(path):
            return
        if any(each.name == path.name and each.read_bytes() == path.read_bytes() for each in self.paths):
            self._session.tell(f"{path.name} is in the list already.", failed=False)
            return
        said = [f"It takes the place of {each.name}." for each in self.paths if self._single]
        taken = [each.name for listed in self._lists.values() for each in listed]
        if (name := unused_name(path.name, taken)) != path.name:
            said.insert(0, f"Another file is called {path.name}, so the new one is listed as {name}.")
            path = self._session.uploads.renamed(path, name)
        elif said:
            said.insert(0, f"{name} is now in use.")
        self._hold([path] if self._single else sorted([*self.paths, path], key=_in_order))
        if said:
            self._session.tell(" ".join(said), failed=False)

    def _remove(self, path: Path) -> None:
        self._hold([each for each in self.paths if each != path])

    def _hold(self, paths: list[Path]) -> None:
        self._lists[self._label] = paths
        self._show()
        self._session.changed("input")

    def _show(self) -> None:
        self._rows.visible = bool(self.paths)
        with self._rows.clear():
            for path in self.paths:
                with box("lb-line"):
                    words(path.name, "lb-grow").style("overflow-wrap: anywhere")
                    self._beside(path)
                    remove = ui.button(icon="close", on_click=partial(self._remove, path))
                    remove.props('flat round dense aria-label="Remove this file"')


def _in_order(path: Path) -> str:
    """Numbers go by their size, so that dial-5 comes before dial-10."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), path.stem) + path.suffix
