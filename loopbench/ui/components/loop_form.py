"""The form that describes the loop. All tabs share what it holds, as `session.typed`."""

from functools import partial

from nicegui import ui

from loopbench.loop.dimensions import SHAPES
from loopbench.options.loop import DESCRIPTION, DETAILS, SIZE
from loopbench.options.option import Group
from loopbench.report.drawing import drawing
from loopbench.report.text import printable
from loopbench.ui.components.layout import box, button, choice, field, more, words
from loopbench.ui.components.memory import remember
from loopbench.ui.components.options import Action, Field, option_field
from loopbench.ui.logbook import size
from loopbench.ui.session import Session

_OUTLINE = {"sides"}.union(*SHAPES.values())
_EITHER = {"side", "diameter"}  # Either one gives the size of a regular polygon.


def loop_form(session: Session, enter: Action | None = None) -> None:
    """Listen with `session.on("loop", ...)`, and read the loop with `session.loop()`. Enter calls `enter`."""
    inputs: dict[str, Field] = {}

    def edited(name: str) -> None:
        text = inputs[name].typed
        if text == _shown(session, name):
            return
        typed = session.typed | {name: text}
        unused = _OUTLINE - set(_sizes(text or SIZE[name].default)) if name == "shape" else set()
        if text and name in _EITHER and "side" in _sizes(typed.get("shape", SIZE["shape"].default)):
            unused = _EITHER - {name}
        session.typed = {key: each for key, each in typed.items() if each and key not in unused}
        session.changed("loop")

    def add(group: Group) -> None:
        with box("lb-fields"):
            for name, row in group.items():
                if row.label:
                    inputs[name] = option_field(row, _shown(session, name), enter=enter, remembered=False)

    def show() -> None:
        shape = session.typed.get("shape", SIZE["shape"].default)
        for name, each in inputs.items():
            if each.typed != _shown(session, name):
                each.value = _shown(session, name)
            each.visible = name not in _OUTLINE or name in _sizes(shape) or name in session.typed
        inputs["diameter"].label = "Across the flats" if "side" in _sizes(shape) else SIZE["diameter"].label
        picture.content = drawing(session.typed, hints=True).svg()

    _offer_last(session)
    picture = ui.html("", sanitize=False).classes("lb-drawing")
    add(SIZE)
    words("Type another unit if you like, or add a tolerance: 3ft+-1in.", "lb-quiet")
    with box():
        with more("Turns, feed, core and more"):
            for group in DETAILS:
                words(next(iter(group.values())).heading, "lb-topic")
                add(group)
        with more("Keep or open a loop", lambda: session.loop_name):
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
    flats = ("diameter",) if "side" in SHAPES[shape] else ()
    return (*SHAPES[shape], *flats, *(("sides",) if shape == "polygon" else ()))


def _offer_last(session: Session) -> None:
    """An empty form offers the loop that was last open, as after a restart."""

    def reopen() -> None:
        with session.telling():
            session.open_loop(last or "")

    def show() -> None:
        offer.visible = not (session.typed or session.loop_name)

    if (last := session.store.last_opened) and not (session.typed or session.loop_name):
        offer = button(printable(f"Go on with “{last}”"), reopen, icon="history")
        session.on("loop", show)


def _shelf(session: Session) -> None:
    shelf = session.store.loops
    held: str | None = None

    def keep() -> None:
        with session.telling():
            kept = session.keep_loop(name.value or "")
            going_on = " Its logbook goes on, and each entry keeps its own size." * bool(size(session.store, kept))
            session.tell(f"The loop is kept as “{kept}”.{going_on}", failed=False)

    def open_kept() -> None:
        if not select.value:
            return
        with session.telling():
            session.open_loop(select.value)
        select.value = None

    def show() -> None:
        nonlocal held
        if (names := {each: printable(each) for each in shelf.names()}) != select.options:
            select.set_options(names)
        select.visible = bool(names)
        if session.loop_name != held:
            held = session.loop_name
            name.value = held or name.value

    select = choice("Open a kept loop", {}).classes("w-full").on_value_change(open_kept)
    with box("lb-line"):
        name = remember(field("Name of this loop", "e.g. Attic loop"), "loop's name").on("keydown.enter", keep)
        button("Keep", keep)
    session.on("loop", show)
    show()
