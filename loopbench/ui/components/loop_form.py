"""The form that describes the loop. All tabs share what it holds, as `session.typed`."""

from functools import partial

from nicegui import ui

from loopbench.errors import InputError
from loopbench.formats.text import confined_to
from loopbench.loop.dimensions import SHAPES
from loopbench.loop.file import read_loop
from loopbench.options.loop import DESCRIPTION, DETAILS, SIZE
from loopbench.options.option import Group
from loopbench.report.drawing import drawing
from loopbench.report.text import printable
from loopbench.ui.components.layout import box, button, choice, field, more, words
from loopbench.ui.components.options import option_field
from loopbench.ui.session import Session
from loopbench.ui.store import loop_text

_OUTLINE = {"sides"}.union(*SHAPES.values())


def loop_form(session: Session) -> None:
    """Listen with `session.on("loop", ...)`, and read the loop with `session.loop()`."""
    inputs: dict[str, ui.input | ui.select] = {}

    def edited(name: str) -> None:
        text = str(inputs[name].value or "")
        if text == _shown(session, name):
            return
        typed = session.typed | {name: text}
        unused = _OUTLINE - set(_sizes(text or SIZE[name].default)) if name == "shape" else set()
        session.typed = {key: each for key, each in typed.items() if each and key not in unused}
        session.changed("loop")

    def add(group: Group) -> None:
        with box("lb-fields"):
            inputs.update({name: option_field(row) for name, row in group.items() if row.label})

    def show() -> None:
        shape = session.typed.get("shape", SIZE["shape"].default)
        for name, each in inputs.items():
            each.value = _shown(session, name)
            each.visible = name not in _OUTLINE or name in _sizes(shape) or name in session.typed
        picture.content = drawing(session.typed, hints=True).svg()

    picture = ui.html("", sanitize=False).classes("lb-drawing")
    add(SIZE)
    words("Write each size with its unit. A tolerance may follow: 1m+-5mm.", "lb-quiet")
    with box():
        with more("Turns, feed, core and more"):
            for group in DETAILS:
                words(next(iter(group.values())).heading, "lb-topic")
                add(group)
        with more("Keep or open a loop"):
            _shelf(session)
    show()
    for name, each in inputs.items():
        each.on_value_change(partial(edited, name))
    session.on("loop", show)


def _shown(session: Session, name: str) -> str:
    """A kept loop may name a default, such as "circle", which a list holds as the empty value."""
    text, row = session.typed.get(name, ""), DESCRIPTION[name]
    return "" if row.choices and text == row.default else text


def _sizes(shape: str) -> tuple[str, ...]:
    return (*SHAPES[shape], *(("sides",) if shape == "polygon" else ()))


def _shelf(session: Session) -> None:
    shelf = session.store.loops

    def keep() -> None:
        with session.telling():
            kept = shelf.save(name.value or "", loop_text(session.loop().as_typed))
            session.tell(f"The loop is kept as “{kept}”.", failed=False)
            session.changed("loop")

    def open_kept() -> None:
        if not select.value:
            return
        with session.telling():
            with confined_to(shelf.folder):
                loop = read_loop(shelf.path(select.value))
            if loop.table and not loop.mix:
                raise InputError("bad-option", "This loop names a table of permeability, so give its file to --loop.")
            session.typed, name.value = loop.as_typed, select.value
            session.changed("loop")
        select.value = None

    def show() -> None:
        if (names := {each: printable(each) for each in shelf.names()}) != select.options:
            select.set_options(names)
        select.visible = bool(names)

    select = choice("Open a kept loop", {}).classes("w-full").on_value_change(open_kept)
    with box("lb-line"):
        name = field("Name of this loop", "e.g. Attic loop").on("keydown.enter", keep)
        button("Keep", keep)
    session.on("loop", show)
    show()
