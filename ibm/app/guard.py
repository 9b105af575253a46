"""Who may speak to the app.

Listening on loopback keeps other computers out, but not other people on this one, nor a web page
that its user has open. Shiny checks for neither, so every request passes through here first.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ibm.app.limits import MAX_UPLOAD_BYTES


class Guard:
    """Lets a request through only from the app's own page, opened with the token."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token
        ending = "" if port == 80 else f":{port}"  # a browser leaves out the default port
        self.hosts = (f"127.0.0.1{ending}", f"localhost{ending}")
        self.cookie = f"ibm-token-{port}"  # a host's ports share their cookies

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        refusal = self._refusal(request)
        if scope["type"] == "websocket":
            if refusal:
                return await send({"type": "websocket.close", "code": 1008})
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers(request, admitted=not refusal))
            await send(message)

        await (refusal or self.app)(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> PlainTextResponse | None:
        host = request.headers.get("host", "").lower()
        if host not in self.hosts:  # another site's name, pointed at this computer
            return PlainTextResponse(f"This app answers only at {self.hosts[0]}.", 403)
        if not self._from_own_page(request, host):
            return PlainTextResponse("This app does not answer other pages.", 403)
        if not (self._has_link(request) or self._is_token(request.cookies.get(self.cookie, ""))):
            return PlainTextResponse(
                "Open the whole address that `ibm app` printed, with its token. "
                "The token is new each time that the app starts.",
                403,
            )
        if request.scope.get("method") == "POST":
            size = request.headers.get("content-length", "")
            if not size.isdecimal() or "transfer-encoding" in request.headers:
                return PlainTextResponse("An upload must say how large it is.", 411)
            if int(size) > MAX_UPLOAD_BYTES:
                return PlainTextResponse(f"A file may have {MAX_UPLOAD_BYTES:,} bytes.", 413)
        return None

    def _from_own_page(self, request: HTTPConnection, host: str) -> bool:
        origin = request.headers.get("origin")
        if origin is not None or request.scope["type"] == "websocket":
            return origin == f"http://{host}"
        # A link or an image carries no origin, but the browser says whose it is.
        site = request.headers.get("sec-fetch-site", "none")
        return site in ("none", "same-origin") or self._has_link(request)

    def _has_link(self, request: HTTPConnection) -> bool:
        return self._is_token(request.query_params.get("token", ""))

    def _is_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self.token.encode())

    def _headers(self, request: HTTPConnection, admitted: bool) -> dict[str, str]:
        """The browser itself then refuses any outside request, and any script in a user's text."""
        sockets = " ".join(f"ws://{host}" for host in self.hosts)
        headers = {
            "Content-Security-Policy": (
                f"default-src 'self'; connect-src 'self' {sockets}; img-src 'self' data:; "
                "style-src 'self' 'unsafe-inline'; object-src 'none'; base-uri 'none'; "
                "form-action 'none'; frame-ancestors 'none'"
            ),
            "Cache-Control": "no-cache",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }
        if admitted and self._has_link(request):
            headers["Set-Cookie"] = f"{self.cookie}={self.token}; Path=/; HttpOnly; SameSite=Lax"
        return headers
