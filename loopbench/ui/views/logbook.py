"""The Logbook tab: `history`, on the measurements of a kept loop."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from nicegui import background_tasks, ui

from loopbench.analysis.history.entry import Entry, LeftOut
from loopbench.analysis.history.logbook import Band, Logbook, of_one_build
from loopbench.analysis.history.loops import build_of
from loopbench.report import history
from loopbench.report.text import printable
from loopbench.ui import logbook
from loopbench.ui.components.entries import Actions, entry_in_full, entry_list
from loopbench.ui.components.layout import box, button, card, choice, words
from loopbench.ui.components.logged_bands import Picture, band_verdicts
from loopbench.ui.session import Session
from loopbench.ui.store import Store

_PERIOD = 2.0  # Seconds between looks for what another page or a terminal has added.
_MOST_NAMED = 20
_CHOSEN, _HELD, _KIND, _ASIDE = (f"logbook: {each}" for each in ("loop", "loop in the form", "kind", "set aside"))
_NO_LOOP = (
    "No loop is kept yet. Measure one on the Measure tab, and give it a name there. From then on each measurement is "
    "kept here, with its date and a note. The simulated loop will do: it can be retuned, worsened and mended."
)


def build(session: Session) -> None:
    _Tab(session)


class _Tab:
    def __init__(self, session: Session) -> None:
        self._session, self._store = session, session.store
        self._drawn: object = None  # The name and the stamps of what is shown.
        self._task: asyncio.Task[None] | None = None
        self._asked = False
        with box("lb-stack lb-logbook") as whole:
            with card(), box("lb-line flex-wrap"):
                self._loop = choice("Kept loop", {}).classes("lb-wide").on_value_change(self._chosen)
                self._state = words("", "lb-quiet lb-grow").props("aria-live=polite")
            self._body, self._opened = box("lb-stack"), box("lb-stack")
        self._panel = next(each for each in whole.ancestors() if isinstance(each, ui.tab_panel))
        self._panels = next(each for each in whole.ancestors() if isinstance(each, ui.tab_panels))
        self._panels.on_value_change(self._follow)
        session.on("logbook", self._follow)
        ui.timer(_PERIOD, self._follow, immediate=False)
        self._follow()

    @property
    def _name(self) -> str:
        return str(self._session.remembered.get(_CHOSEN) or "")

    def _chosen(self) -> None:
        if self._loop.value and self._loop.value != self._name:
            self._session.remembered[_CHOSEN] = self._loop.value
            self._follow()

    def _follow(self) -> None:
        """Bring the tab up to date, if it is in view. The disk is read in a thread, and only when it has changed."""
        if self._panels.value == self._panel.props["name"]:
            self._asked = True
            if self._task is None or self._task.done():
                self._task = background_tasks.create(self._refresh())

    async def _refresh(self) -> None:
        while self._asked and not self._body.is_deleted:
            self._asked = False
            with self._session.telling():
                name = self._choose()
                folders = (self._store.logbooks / name, self._store.set_aside / name) if name else ()
                seen = name, await asyncio.to_thread(_stamps, self._store, name, folders)
                if seen == self._drawn:
                    continue
                self._drawn, self._state.text = seen, "Reading the logbook…"
                self._body.classes("lb-old")
                books = [await asyncio.to_thread(logbook.read, each) for each in folders]
                if name != self._name:
                    self._drawn = None
                elif not self._body.is_deleted:
                    self._draw(*books)

    def _choose(self) -> str:
        """A loop that is opened or kept on another tab is the one that is wanted here too."""
        remembered, names, held = self._session.remembered, logbook.names(self._store), self._session.loop_name
        if held and held != remembered.get(_HELD):
            remembered[_CHOSEN] = held
        remembered[_HELD] = held
        if self._name not in names:
            remembered[_CHOSEN] = logbook.last_measured(self._store)
        if list(self._loop.options) != names or (self._loop.value or "") != self._name:
            self._loop.set_options({each: printable(each) for each in names}, value=self._name or None)
        if self._opened.props.get("data-loop", self._name) != self._name:
            self._close()
        self._loop.visible = bool(names)
        return self._name

    def _draw(self, book: Logbook | None = None, aside: Logbook | None = None) -> None:
        self._body.classes(remove="lb-old").clear()
        if book is None or aside is None:
            self._state.text = _NO_LOOP
            return
        dates = " to ".join(dict.fromkeys(history.date_text(each) for each in (*book.entries[:1], *book.entries[-1:])))
        self._state.text = (
            f"{history.counted(len(book), 'measurement')}, {dates}"
            if book
            else "No measurement yet. On the Measure tab, choose this loop under “Logbook”, and measure it."
        )
        with self._body:
            self._damaged(book.left_out, "Set aside", logbook.set_aside)
            if book.loops:
                self._loops(book)
            if book:
                with card("Entries"):
                    actions: Actions = {"Open": partial(self._open, book), "Set aside": self._set_aside}
                    entry_list(self._session, book, actions, f"logbook: page of {self._name}")
                    if others := history.others_sentence(book):
                        words(others, "lb-quiet")
            if aside or aside.left_out:
                self._set_aside_list(aside)

    def _loops(self, book: Logbook) -> None:
        """Simulated measurements stand apart from real ones, which come first."""
        remembered = self._session.remembered

        def show() -> None:
            bands = book.loops[kind.value]
            with place.clear():
                self._cautions(bands)
                band_verdicts(self._session, bands)
                folder = self._store.logbooks / self._name if kind.value == titles[0] else None
                Picture(self._session, self._name, folder, bands)

        def chosen() -> None:
            remembered[_KIND] = self._name, kind.value
            show()

        titles = list(book.loops)
        first = next((title for title in titles if remembered.get(_KIND) == (self._name, title)), titles[0])
        with card() as choosing:
            kind = choice("Measurements", {each: printable(each) for each in titles}, first).on_value_change(chosen)
            words("Simulated, untuned and real measurements are never compared with each other.", "lb-quiet")
        choosing.visible = len(titles) > 1
        place = box("lb-stack")
        show()

    def _cautions(self, bands: Sequence[Band]) -> None:
        newest = of_one_build(bands)[0].newest
        if newest.simulated:
            words("These measurements are simulated. No instrument made them.", "lb-warning")
        kept = build_of(logbook.description(self._store, self._name) or {})
        if kept and kept != build_of(newest.result.loop):
            said = "Out of date: the loop is now kept with another description than it was last measured with."
            words(f"{said} Each entry holds for its own. Measure again to use the new one.", "lb-warning")

    def _damaged(self, faults: Sequence[LeftOut], label: str, move: Callable[[Store, str, Path], Path]) -> None:
        for fault in faults[:_MOST_NAMED]:
            with box("lb-line lb-warning lb-damaged"):
                words(f"Damaged entry: {fault.message}", "lb-grow")
                button(label, partial(self._move, move, fault.path)).classes("shrink-0")
        if len(faults) > _MOST_NAMED:
            words(f"{len(faults) - _MOST_NAMED} more are damaged, and are named once these are gone.", "lb-warning")

    def _set_aside_list(self, aside: Logbook) -> None:
        remembered = self._session.remembered
        title = f"Set aside ({len(aside) + len(aside.left_out)})"
        with card(), ui.expansion(title, value=remembered.get(_ASIDE, False)).props("dense").classes("lb-more") as part:
            words(f"These count for nothing. They are in {self._store.set_aside / self._name}.", "lb-quiet")
            self._damaged(aside.left_out, "Put back", logbook.put_back)
            if aside:
                actions: Actions = {"Put back": lambda entry: self._move(logbook.put_back, entry.path)}
                entry_list(self._session, aside, actions, f"logbook: page set aside of {self._name}")
        part.on_value_change(lambda: remembered.update({_ASIDE: part.value}))

    def _set_aside(self, entry: Entry) -> None:
        self._move(logbook.set_aside, entry.path)

    def _move(self, move: Callable[[Store, str, Path], Path], path: str) -> None:
        with self._session.telling():
            move(self._store, self._name, Path(path))
            self._close()
        self._session.changed("logbook")

    async def _open(self, book: Logbook, entry: Entry) -> None:
        self._body.visible, self._opened.props["data-loop"] = False, self._name
        ui.run_javascript("window.scrollTo(0, 0)")
        actions: Actions = {"Back to the logbook": lambda _: self._close(), "Set aside": self._set_aside}
        with self._session.telling(), self._opened.clear():
            await entry_in_full(self._session, self._name, book, entry, actions)

    def _close(self) -> None:
        self._opened.clear().props(remove="data-loop")
        self._body.visible = True


def _stamps(store: Store, name: str, folders: Sequence[Path]) -> object:
    return [logbook.stamp(each) for each in folders], logbook.description(store, name)
