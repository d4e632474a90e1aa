"""The gate through which every request passes: pages, scripts, uploads and sockets alike.

The token is the first part of every path. A cookie would not do, since browsers send it to every port of a host.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from loopbench.ui.uploads import MOST_BYTES, TOO_LARGE

LOOPBACK = "127.0.0.1"

_FORM_OVERHEAD = 100_000  # The bytes that a browser adds round an uploaded file.
_REFUSED = "This request was refused. Open the whole address that `loopbench ui` printed in its terminal."
# Vue compiles its templates in the page, and so needs inline scripts and eval. Nothing may come from elsewhere.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; connect-src 'self' ws://{host}; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        ports = (":80", "") if port == 80 else (f":{port}",)
        self._hosts = {name + each for name in (LOOPBACK, "localhost") for each in ports}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        refusal = self._refusal(scope["path"], headers)
        if refusal and scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        elif refusal:
            await refusal(scope, receive, send)
        else:
            await self._app(scope, receive, _with_policy(send, headers["host"]))

    def _refusal(self, path: str, headers: Headers) -> PlainTextResponse | None:
        host, token = headers.get("host"), path.removeprefix("/").partition("/")[0]
        if (
            host not in self._hosts
            or any(origin != f"http://{host}" for origin in headers.getlist("origin"))
            or not secrets.compare_digest(token.encode(errors="replace"), self._token)
        ):
            return PlainTextResponse(_REFUSED, 403)
        if "transfer-encoding" in headers:  # The server holds a body to the length that it states, and only to that.
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > MOST_BYTES + _FORM_OVERHEAD:
            return PlainTextResponse(TOO_LARGE, 413)
        return None


def _with_policy(send: Send, host: str) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            headers["Content-Security-Policy"] = _POLICY.format(host=host)
            headers["Referrer-Policy"] = "same-origin"
            headers["X-Content-Type-Options"] = "nosniff"
        await send(message)

    return sending
