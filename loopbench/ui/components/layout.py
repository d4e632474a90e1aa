"""The plain pieces of which every tab is made. Their looks are in `style.css`."""

from collections.abc import Callable

from nicegui import ui

from loopbench.report.text import printable
from loopbench.ui.components.memory import remember, this_session
from loopbench.ui.help import address
from loopbench.ui.labels import on_the_page


def box(classes: str = "") -> ui.element:
    """lb-split puts two boxes side by side, lb-stack one above the other, and lb-fields sets a form in two columns."""
    return ui.element().classes(classes)


def card(title: str = "") -> ui.element:
    with box("lb-card") as made:
        if title:
            words(title, "lb-heading").props("role=heading aria-level=2")
    return made


def words(text: str, classes: str = "") -> ui.label:
    """Text that is never read as markup, and in which options go by their labels on the page.

    Its class may be lb-quiet, lb-warning, lb-error or lb-passed.
    """
    return ui.label(on_the_page(text)).classes(classes)


def field(label: str, example: str = "", value: str = "") -> ui.input:
    return ui.input(label, placeholder=example, value=value).props("outlined dense stack-label maxlength=200")


def choice(label: str, options: dict[str, str], value: str | None = None) -> ui.select:
    return ui.select(options, label=label, value=value).props("outlined dense stack-label options-dense")


def button(text: str, action: Callable[[], object], *, main: bool = False, icon: str | None = None) -> ui.button:
    return ui.button(text, on_click=action, icon=icon).props(f"no-caps {'unelevated' if main else 'outline'}")


def tick(label: str, value: bool = False) -> ui.checkbox:
    """It keeps its value over a reload."""
    return remember(ui.checkbox(label, value=value).props("dense"), label)


def more(title: str, note: Callable[[], str | None] = lambda: None) -> ui.expansion:
    """A folded section. Whatever has been typed or ticked in it is named under its title, after any `note`."""

    def show() -> None:
        if made.is_deleted:
            session.off(show)
        else:
            made.props["caption"] = printable(", ".join(filter(None, [note(), *map(_held, made.descendants())])))

    session, made = this_session(), ui.expansion(title).props("dense").classes("lb-more")
    session.on("input", show)
    return made


def _held(element: ui.element) -> str:
    if isinstance(element, ui.checkbox):
        return element.text if element.value else ""
    return getattr(element, "summary", "")


def help_link(topic: str, text: str = "Help") -> ui.link:
    """The topic is a tab, such as "tune", or an option by its name in Python, such as "extra_loss"."""
    return ui.link(text, address(topic), new_tab=True).classes("lb-help")
