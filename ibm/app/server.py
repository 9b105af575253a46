"""The web server: Shiny's page, and files in and out, on loopback and behind the guard."""

import asyncio
import re
import secrets
import socket
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from pathlib import Path
from typing import Self, cast
from urllib.parse import quote

import uvicorn
from shiny import App
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from ibm.app.guard import Guard
from ibm.app.limits import MAX_MESSAGE_BYTES
from ibm.app.session import serve_tab
from ibm.app.views.frame import page
from ibm.app.workspace import Workspace
from ibm.errors import InputError, InputWarning
from ibm.messages import Message, Option
from ibm.scenario import load

LOOPBACK = "127.0.0.1"
STATIC = Path(__file__).parent / "static"
TOKEN_BYTES = 24
SECONDS_TO_SHUT_DOWN = 3  # how long stopping waits for requests that are under way


class Server:
    """Use it in a `with` block. It holds its port from the start, so `address` works at once.

    Args:
        scenario: A file or a bundled scenario to start from.
        port: The port to listen on. With 0, it takes any free one.

    Attributes:
        workspace: The user's work.
        address: What to open in a browser, with the token that lets it in.
    """

    def __init__(self, scenario: str | None = None, port: int = 0) -> None:
        warnings.simplefilter("ignore", InputWarning)  # the page shows them, among the cautions
        self.workspace = Workspace(load(scenario) if scenario else None)
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError:
            self.workspace.close()
            fault = Message(
                f"Port {port} is in use, or is not allowed. Name another with ",
                Option("port"),
                ", or leave that out to take any free one.",
                key="port",
            )
            raise InputError(fault) from None
        _, port = self._socket.getsockname()
        token = secrets.token_hex(TOKEN_BYTES)
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"
        config = uvicorn.Config(
            Guard(self._routes(), port, token),
            log_level="error",
            access_log=False,
            proxy_headers=False,
            ws_max_size=MAX_MESSAGE_BYTES,
            timeout_graceful_shutdown=SECONDS_TO_SHUT_DOWN,
        )
        self._uvicorn = uvicorn.Server(config)

    def serve(self) -> None:
        """Answer requests until Ctrl+C or `stop`."""
        self._uvicorn.run([self._socket])

    def stop(self) -> None:
        """Have `serve` return. It may be called from another thread."""
        self._uvicorn.should_exit = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()
        self.workspace.close()

    def _routes(self) -> Starlette:
        shiny = App(
            page(),
            lambda input, output, session: serve_tab(self.workspace, session),
            static_assets={"/static": STATIC},
        )
        document = cast(dict[str, str], shiny.ui)["html"]
        # Shiny's busy indicator is an inline script, which the guard's policy would refuse.
        document = re.sub(r"<script>.*?</script>", "", document)
        document = document.replace("<html>", '<html lang="en">', 1)
        # Not Shiny's own uploads, whose path on the server is whatever the browser says it is,
        # nor its downloads, which cannot answer with a message when they fail.
        routes = [
            Route("/", lambda _: HTMLResponse(document)),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/download/{name}", self._download),
            Mount("/", shiny),
        ]
        return Starlette(routes=routes, lifespan=self._lifespan)

    @asynccontextmanager
    async def _lifespan(self, _: Starlette) -> AsyncIterator[None]:
        yield
        self.workspace.close()  # here too, since a signal to terminate ends no `with` block

    async def _upload(self, request: Request) -> Response:
        name = request.query_params.get("name", "")
        self.workspace.open_file(name, await request.body())
        return PlainTextResponse("Received.")

    async def _download(self, request: Request) -> Response:
        being_made = self.workspace.download(request.path_params["name"])
        try:
            file = await asyncio.wrap_future(being_made)
        except InputError as error:
            reason = error.worded(self.workspace.state.wording)
            return PlainTextResponse(reason, HTTPStatus.CONFLICT)
        headers = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(file.name)}"}
        return Response(file.content, headers=headers, media_type="application/octet-stream")
