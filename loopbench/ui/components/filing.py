"""The logbook as the Measure tab shows it: whose the next measurement is, and what became of the last."""

import asyncio
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from nicegui import background_tasks, ui

from loopbench.analysis.history.logbook import Logbook
from loopbench.errors import InputError
from loopbench.recording.notes import set_note
from loopbench.report import history
from loopbench.report.summary import Outcome, only_results
from loopbench.report.text import printable
from loopbench.ui import logbook
from loopbench.ui.components.layout import box, button, card, choice, field, words
from loopbench.ui.components.memory import remember
from loopbench.ui.components.verdict import note_field, verdict
from loopbench.ui.session import Session, typed_loop
from loopbench.ui.store import loop_text

_LAST, _FORMER = "filing: last measurement", "filing: last kept loop"


@dataclass(eq=False)
class _Taken:
    """A measurement, with the form's loop as it was. A reloaded page shares it, so that it is filed only once.

    It goes into the logbook of `name`, and is there once it has an `entry`. `hitch` says why it is not, and what the
    button that files it is then called.
    """

    typed: Mapping[str, str]
    name: str | None
    note: str
    recording: Path = Path()
    entry: Path | None = None
    hitch: tuple[str, str] | None = None
    busy: bool = False


class Filing:
    """Make it just above the results. Call `begin` as a measurement starts, and `finish` once its result is shown."""

    def __init__(self, session: Session) -> None:
        self._session, self._store = session, session.store
        self._next: _Taken | None = None
        self._drawings, self._read_ahead = 0, ""
        with card(), box("lb-filing"):
            self._loop = choice("Logbook", {}).on_value_change(self._chosen)
            self._note = remember(field("Note for the next measurement", "e.g. Soldered the top joint"), "next note")
        self._after = card().classes("lb-filed")
        session.on("loop", self._show_loop)
        session.on("kept", self._kept)
        session.on("logbook", self._redraw)
        self._show_loop()
        self._redraw()

    def begin(self) -> None:
        """The measurement belongs to the loop that the form holds now, whatever is typed while it runs."""
        session = self._session
        self._next = _Taken(dict(session.typed), session.loop_name, (self._note.value or "").strip())
        self.clear()

    def clear(self) -> None:
        """The tab no longer shows the last measurement."""
        self._session.remembered.pop(_LAST, None)
        self._redraw()

    async def finish(self, recording: Path, outcomes: Sequence[Outcome], *, live: bool) -> None:
        """`live` is False for files and typed readings. A disk that fails is told of here, and nothing is raised."""
        taken, self._next = self._next, None
        if taken is None or not only_results(outcomes):
            return
        taken.recording, self._session.remembered[_LAST] = recording, taken
        if (self._note.value or "").strip() == taken.note:
            self._note.value = ""
        await self._file(taken, again=live)

    @property
    def _last(self) -> _Taken | None:
        return self._session.remembered.get(_LAST)

    async def _file(self, taken: _Taken, *, again: bool = True) -> None:
        """`again` files it even if its sweeps are in the logbook already."""
        if taken.name and not (taken.entry or taken.busy):
            taken.busy, taken.hitch = True, None
            try:
                if not again and logbook.holds_sweeps_of(self._store, taken.name, taken.recording):
                    said = f"The logbook of “{taken.name}” has these readings already, so this is not added to it."
                    taken.hitch = said, "Add it all the same"
                else:
                    arguments = self._store, taken.name, taken.recording, taken.note
                    taken.entry = await asyncio.to_thread(logbook.keep, *arguments)
            except InputError as error:
                taken.hitch = self._session.uploads.plain(error.message), "Try again"
            finally:
                taken.busy = False
        self._session.changed("logbook")

    def _show_loop(self) -> None:
        if name := self._session.loop_name:
            self._session.remembered[_FORMER] = name
        if name and name != self._read_ahead:  # A long logbook is then ready by the time that its tab is opened.
            self._read_ahead = name
            background_tasks.create(asyncio.to_thread(logbook.read, self._store.logbooks / name))
        kept = {each: printable(each) for each in [*self._store.loops.names(), *filter(None, [name])]}
        self._loop.set_options({"": "Do not keep"} | kept, value=name or "")

    def _chosen(self) -> None:
        session = self._session
        if self._loop.value is not None and (self._loop.value or None) != session.loop_name:
            with session.telling():
                if self._loop.value:
                    session.open_loop(self._loop.value)
                else:
                    session.remembered.pop(_FORMER, None)
                    session.release_loop()
            self._show_loop()

    def _kept(self) -> None:
        """A loop that is kept just after it was measured takes that measurement along."""
        taken = self._last
        if taken and not taken.name and self._is_in_form(taken):
            taken.name = self._session.loop_name
            background_tasks.create(self._file(taken))

    def _is_in_form(self, taken: _Taken) -> bool:
        """A loop that was measured with no size is taken to be the one that has been described since."""
        return not taken.typed or taken.typed == self._session.typed

    def _redraw(self) -> None:
        self._drawings += 1
        taken = self._last
        self._after.visible = taken is not None
        with self._after.clear():
            if taken is None:
                return
            if taken.entry and not taken.entry.exists():
                words(f"This measurement is no longer in the logbook of “{taken.name}”.", "lb-quiet")
                return
            if taken.entry:
                with box("lb-stack").props("aria-live=polite") as place:
                    words("Comparing with the logbook…", "lb-quiet")
                background_tasks.create(self._compare(taken.entry, place, self._drawings))
                words(f"Kept in the logbook of “{taken.name}”.", "lb-quiet")
            elif taken.hitch:
                with box("lb-line"):
                    words(taken.hitch[0], "lb-warning lb-grow")
                    button(taken.hitch[1], lambda: self._file(taken)).classes("shrink-0")
            elif not taken.name:
                self._offer(taken)
            note_field("Note on this measurement", taken.note, lambda text: self._save_note(taken, text))

    async def _compare(self, entry: Path, place: ui.element, drawing: int) -> None:
        book = await asyncio.to_thread(logbook.read, entry.parent)
        if drawing == self._drawings and not place.is_deleted:
            with place.clear():
                _verdicts(book, entry)

    def _save_note(self, taken: _Taken, text: str) -> bool:
        with self._session.telling():
            if taken.entry:
                set_note(taken.entry, text)
            taken.note = text
            return taken.entry is not None
        return False

    def _offer(self, taken: _Taken) -> None:
        session, shelf = self._session, self._store.loops
        former = session.remembered.get(_FORMER, "")
        agreed = {former}  # The names whose description the builder has been told will change.

        async def keep() -> None:
            with session.telling():
                in_form, wanted = self._is_in_form(taken), shelf.kept_as(name.value or "")
                described = typed_loop(session.typed if in_form else taken.typed).as_typed
                before = logbook.description(self._store, wanted) if (name.value or "").strip() else None
                if before and described and before != described and wanted not in agreed:
                    agreed.add(wanted)
                    said.text = printable(
                        f"“{wanted}” is kept with another description. Press the button again to give it this one, "
                        "and go on with its logbook. For another loop, type another name."
                    )
                    said.classes(replace="lb-warning")
                    return
                if before and not described:  # An empty form must not wipe out a description.
                    taken.name = wanted
                    session.open_loop(wanted)
                elif in_form:
                    session.keep_loop(name.value or "")
                    return
                else:
                    taken.name = shelf.save(name.value or "", loop_text(described))
                    session.changed("loop")
                await self._file(taken)

        said = words(
            f"The form no longer described “{former}”, so this is not in its logbook. Keep it under that name to go on "
            "with that logbook and the new description, or under another name to start a new one."
            if former
            else "Name this loop to keep this measurement and the next ones, and to see what each change does."
        )
        with box("lb-line"):
            name = field("Name for the logbook", "e.g. Attic loop", former).on("keydown.enter", keep, args=[])
            name.set_autocomplete(shelf.names())
            button("Keep in the logbook", keep).classes("shrink-0")


def _verdicts(book: Logbook, path: Path) -> None:
    """Each of the entry's bands against the measurement before it. A file may be older than the band's newest."""
    for band in book.bands:
        places = [place for place, each in enumerate(band.entries) if each.path == str(path)]
        if places and places[-1] == len(band.entries) - 1:
            verdict(band, band.since_last, history.band_sentences(band))
        elif places:
            step = band.step(places[-1])
            said = [history.step_sentence(step)] if step else []
            verdict(band, step, [*said, "The logbook has later measurements of this band."])
    if book.left_out:
        words(f"Damaged entries in this logbook: {len(book.left_out)}. The Logbook tab names them.", "lb-warning")
