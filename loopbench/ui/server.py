"""Serving the page on this computer, until Ctrl-C."""

import asyncio
import errno
import secrets
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import HTMLResponse
from nicegui import ui

from loopbench.bench.endings import ending_by
from loopbench.errors import InputError
from loopbench.ui import page
from loopbench.ui.guard import LOOPBACK, Guard
from loopbench.ui.help import TOPICS, help_page
from loopbench.ui.instruments import Choice
from loopbench.ui.session import Desk

_LAST_WORDS = 0.3  # Seconds in which the pages hear that the server is ending.
_RECONNECT = 40.0  # Seconds. It also sets how long a busy browser may take to answer a ping.
# Windows has numbers of its own for sockets, which `os.strerror` does not know.
_PORT_FAULTS: dict[int | None, str] = {
    errno.EADDRINUSE: "another program is using it",
    errno.EACCES: "the system or another program has reserved it",
    getattr(errno, "WSAEACCES", errno.EACCES): "the system or another program has reserved it",
}
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" fill="none" stroke="#1a5f9c" stroke-width="3">'
    '<path d="M12 4a13 13 0 1 0 8 0M12 0v8M20 0v8"/><circle cx="16" cy="22" r="4" stroke="#e08a1e"/></svg>'
)


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, desk: Desk, ready: Callable[[], None]) -> None:
        super().__init__(config)
        self._desk, self._ready = desk, ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._desk.close()
        await asyncio.sleep(_LAST_WORDS)
        await super().shutdown(sockets)


def serve(port: int, given: Choice | None, announce: Callable[[str], None], *, browser: bool) -> None:
    """Port 0 is any free one. `announce` gets the page's address once it answers."""
    with _listening(port) as listener, tempfile.TemporaryDirectory(prefix="loopbench-") as scratch:
        port, token = listener.getsockname()[1], secrets.token_hex(16)
        address = f"http://{LOOPBACK}:{port}/{token}/"
        desk = Desk(Path(scratch).resolve(), given)

        def ready() -> None:
            announce(address)
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        config = uvicorn.Config(
            Guard(_app(desk, token), token, port), log_level="error", proxy_headers=False, timeout_graceful_shutdown=3
        )
        server = _Server(config, desk, ready)
        # Being told to end, or losing the terminal, stops the jobs and tells the pages, just as Ctrl-C does.
        signal.signal(signal.SIGINT, server.handle_exit)
        with ending_by(server.handle_exit):
            server.run([listener])


def _app(desk: Desk, token: str) -> FastAPI:
    @ui.page("/", response_timeout=60)
    def index(request: Request) -> None:
        page.build(desk, request.query_params.get("page", ""))

    app = FastAPI(openapi_url=None)

    @app.get(f"/{token}/help/{{topic}}")
    def helping(topic: str) -> HTMLResponse:
        return HTMLResponse(help_page(topic if topic in TOPICS else "options"), 200 if topic in TOPICS else 404)

    ui.run_with(
        app,
        mount_path=f"/{token}",
        title="loopbench",
        favicon=_ICON,
        language="en-GB",
        reconnect_timeout=_RECONNECT,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return app


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = _PORT_FAULTS.get(error.errno, error.strerror)
        message = f"Port {port} cannot be used ({cause}). Give another with --port, or leave that out for a free one."
        raise InputError("bad-option", message) from None
