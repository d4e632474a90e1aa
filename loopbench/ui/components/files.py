"""A place to drop files."""

from collections.abc import Callable
from pathlib import Path

from nicegui import events, ui

from loopbench.ui.session import Session
from loopbench.ui.uploads import MOST_BYTES, MOST_FILES, TOO_LARGE


def file_drop(session: Session, label: str, received: Callable[[Path], object], *, multiple: bool = False) -> ui.upload:
    """`received` gets each file's private copy, which bears its name. Files that are dropped here lie side by side."""
    folder = session.uploads.new_folder()

    async def keep(event: events.UploadEventArguments) -> None:
        content = await event.file.read()
        with session.telling():
            received(session.uploads.keep(event.file.name, content, folder))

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
