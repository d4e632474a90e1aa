"""The frame of the page: its tabs, and the bar that shows the running job."""

from pathlib import Path

from nicegui import ui

from loopbench.ui.components.job_bar import job_bar
from loopbench.ui.components.layout import help_link
from loopbench.ui.components.memory import attach
from loopbench.ui.help import address
from loopbench.ui.session import Desk, Session, unexpected
from loopbench.ui.views import calibrate, capacitor, design, logbook, measure, tune

_VIEWS = {
    "Measure": measure,
    "Logbook": logbook,
    "Tune": tune,
    "Calibrate": calibrate,
    "Capacitor": capacitor,
    "Design": design,
}
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")


def build(desk: Desk, key: str = "") -> None:
    """The address holds the `key` of the page's session, by which a reload finds what the page held."""
    before = desk.find(key)
    session, running = Session(desk, before), before.job if before else None

    def connected() -> None:
        """The page before this one has gone by now, unless it was duplicated."""
        nonlocal running
        if running and running.cancelled:
            session.tell(f"The reload stopped “{running.title}”.", failed=False)
        running = None

    attach(session)
    ui.add_head_html(f'<script>history.replaceState(null, "", "?page={session.key}")</script>')
    ui.context.client.on_connect(connected)
    ui.context.client.on_disconnect(session.cancel)
    ui.context.client.on_delete(session.close)
    ui.on_exception(lambda error: session.tell(unexpected(error)))
    ui.add_css(_STYLE)
    ui.colors(primary="#1a5f9c", negative="#c62828", positive="#2e7d32")
    with ui.header(fixed=False).classes("lb-header"):
        ui.label("loopbench").classes("lb-brand").props("role=heading aria-level=1")
        with ui.tabs().props("no-caps dense align=left") as tabs:
            for name in _VIEWS:
                ui.tab(name)
        helper = help_link("measure")
    panels = ui.tab_panels(tabs, value=session.controls.get("tab", "Measure"), animated=False).classes("lb-panels")
    with panels:
        unbuilt = {name: ui.tab_panel(name) for name in _VIEWS}
    job_bar(session)

    def show(name: str) -> None:
        """A tab is built when it is first opened, so that the page comes up at once."""
        session.controls["tab"] = name
        helper.props["href"] = address(name.lower())
        if name in unbuilt:
            with unbuilt.pop(name):
                _VIEWS[name].build(session)
        session.changed("input")  # What another tab has kept may bear on this one.

    def turn_to(name: str) -> None:
        """What was said on one tab would only cover the next."""
        if session.notice and session.job is None:
            session.tell("", failed=False)
        show(name)

    panels.on_value_change(lambda event: turn_to(str(event.value)))
    show(str(panels.value))
