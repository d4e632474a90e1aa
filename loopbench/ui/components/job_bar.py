"""The bar at the foot of the page: how the job goes, and why it ended."""

from functools import partial

from nicegui import ui

from loopbench.ui.components.layout import box, button, card, words
from loopbench.ui.components.paced import Paced
from loopbench.ui.labels import on_the_page
from loopbench.ui.session import Session

_ENDED = "loopbench has stopped. To go on, run “loopbench ui” again, and open the new address."


def job_bar(session: Session) -> None:
    with card().classes("lb-bar") as bar:
        with box("lb-line") as running:
            ui.spinner(size="1.6rem")
            with box("lb-grow"):
                title = words("", "font-medium")
                progress = words("", "lb-quiet")
            button("Stop", session.cancel)
        with box("lb-line") as ended:
            notice = words("").props("role=alert")
            close = button("Close", lambda: session.tell(""))

    paced = Paced(progress)

    def show() -> None:
        job, over = session.job, session.desk.closing and session.job is None
        if job:
            title.text = "Stopping…" if job.cancelled else job.title
            counted = f"Sweeps: {job.sweeps}." if job.sweeps else ""
            paced.draw(partial(progress.set_text, on_the_page(f"{counted} {job.message}".strip())))
        else:
            paced.draw(None)
            progress.text = ""
        said = [session.notice if session.failed else "", _ENDED] if over else [session.notice]
        notice.text = on_the_page(" ".join(said).strip())
        notice.classes(replace="lb-grow lb-error" if session.failed or over else "lb-grow")
        running.visible = job is not None
        ended.visible, close.visible = bool(notice.text), not over
        bar.visible = running.visible or ended.visible

    session.on("job", show)
    show()
