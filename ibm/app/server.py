"""The web server: Shiny's page, and files in and out, on loopback and behind the guard."""

import asyncio
import re
import secrets
import socket
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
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
from ibm.app.wording import in_plain_words
from ibm.app.workspace import Workspace
from ibm.errors import InputError, InputWarning
from ibm.scenario import load

LOOPBACK = "127.0.0.1"
STATIC = Path(__file__).parent / "static"


class Server:
    """Use it in a `with` block. It holds its port from the start, so `address` works at once."""

    def __init__(self, scenario: str | None = None, port: int = 0) -> None:
        warnings.simplefilter("ignore", InputWarning)  # the page shows them, among the cautions
        self.workspace = Workspace(load(scenario) if scenario else None)
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError:
            self.workspace.close()
            raise InputError(
                f"Port {port} is in use, or is not allowed. Name another with `port=`, "
                "or leave that out to take any free one."
            ) from None
        port, token = self._socket.getsockname()[1], secrets.token_hex(24)
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"
        self._uvicorn = uvicorn.Server(
            uvicorn.Config(
                Guard(self._routes(), port, token),
                log_level="error",
                access_log=False,
                proxy_headers=False,
                ws_max_size=MAX_MESSAGE_BYTES,
                timeout_graceful_shutdown=3,
            )
        )

    def serve(self) -> None:
        """Until Ctrl+C or `stop`."""
        self._uvicorn.run([self._socket])

    def stop(self) -> None:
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
        # Shiny's busy indicator is an inline script, which the guard's policy would refuse.
        document = re.sub(r"<script>.*?</script>", "", cast(dict[str, str], shiny.ui)["html"])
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
        self.workspace.open_file(request.query_params.get("name", ""), await request.body())
        return PlainTextResponse("Received.")

    async def _download(self, request: Request) -> Response:
        try:
            file = await asyncio.wrap_future(self.workspace.download(request.path_params["name"]))
        except InputError as error:
            return PlainTextResponse(in_plain_words(str(error)), 409)
        headers = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(file.name)}"}
        return Response(file.content, headers=headers, media_type="application/octet-stream")
