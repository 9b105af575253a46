"""Who may speak to the app.

Listening on loopback keeps other computers out, but not other people on this one, nor a web page
that its user has open. Shiny checks for neither, so every request passes through here first.
"""

import secrets
from http import HTTPStatus

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ibm.app.limits import MAX_UPLOAD_BYTES

DEFAULT_PORT = 80  # which a browser leaves out of an address
POLICY_VIOLATION = 1008  # the code with which a WebSocket is refused


class Guard:
    """Lets a request through only from the app's own page, opened with the token.

    Attributes:
        app: What answers the requests that are let through.
        token: The secret in the address that the command prints.
        hosts: The names by which the browser may call the app.
        cookie: The name of the cookie that holds the token after the first request.
    """

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app = app
        self.token = token
        ending = "" if port == DEFAULT_PORT else f":{port}"
        self.hosts = (f"127.0.0.1{ending}", f"localhost{ending}")
        self.cookie = f"ibm-token-{port}"  # a host's ports share their cookies

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":  # the server's own start and stop
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await self._answer_socket(scope, receive, send)
        else:
            await self._answer_http(scope, receive, send)

    async def _answer_socket(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._refusal(HTTPConnection(scope)):
            await send({"type": "websocket.close", "code": POLICY_VIOLATION})
        else:
            await self.app(scope, receive, send)

    async def _answer_http(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        refusal = self._refusal(request)
        headers = self._headers(request, admitted=not refusal)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(headers)
            await send(message)

        responder = refusal or self.app
        await responder(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> PlainTextResponse | None:
        """The answer to a request that is turned away. None if it may pass."""
        host = request.headers.get("host", "").lower()
        if host not in self.hosts:  # another site's name, pointed at this computer
            return _forbidden(f"This app answers only at {self.hosts[0]}.")
        if not self._is_from_own_page(request, host):
            return _forbidden("This app does not answer other pages.")
        if not (self._address_has_token(request) or self._cookie_has_token(request)):
            return _forbidden(
                "Open the whole address that `ibm app` printed, with its token. "
                "The token is new each time that the app starts."
            )
        if request.scope.get("method") == "POST":
            return _refusal_by_size(request)
        return None

    def _is_from_own_page(self, request: HTTPConnection, host: str) -> bool:
        origin = request.headers.get("origin")
        if origin is not None or request.scope["type"] == "websocket":
            return origin == f"http://{host}"
        # A link or an image carries no origin, but the browser says whose it is.
        site = request.headers.get("sec-fetch-site", "none")
        return site in ("none", "same-origin") or self._address_has_token(request)

    def _address_has_token(self, request: HTTPConnection) -> bool:
        return self._is_token(request.query_params.get("token", ""))

    def _cookie_has_token(self, request: HTTPConnection) -> bool:
        return self._is_token(request.cookies.get(self.cookie, ""))

    def _is_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self.token.encode())

    def _headers(self, request: HTTPConnection, admitted: bool) -> dict[str, str]:
        """With these, the browser refuses any outside request, and any script in a user's text."""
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
        if admitted and self._address_has_token(request):
            headers["Set-Cookie"] = f"{self.cookie}={self.token}; Path=/; HttpOnly; SameSite=Lax"
        return headers


def _forbidden(reason: str) -> PlainTextResponse:
    return PlainTextResponse(reason, HTTPStatus.FORBIDDEN)


def _refusal_by_size(upload: HTTPConnection) -> PlainTextResponse | None:
    """An upload is judged by the size that it declares, before any of it is read."""
    size_bytes = upload.headers.get("content-length", "")
    if not size_bytes.isdecimal() or "transfer-encoding" in upload.headers:
        return PlainTextResponse("An upload must say how large it is.", HTTPStatus.LENGTH_REQUIRED)
    if int(size_bytes) > MAX_UPLOAD_BYTES:
        reason = f"A file may have {MAX_UPLOAD_BYTES:,} bytes."
        return PlainTextResponse(reason, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return None
