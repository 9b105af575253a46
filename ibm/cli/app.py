"""`ibm app`: the same questions, asked in a browser."""

import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from threading import Thread

import click

from ibm.errors import InputError


@click.command("app")
@click.argument("scenario", required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port to listen on. Default: any free one.",
)
@click.option("--no-browser", is_flag=True, help="Print the address, but do not open it.")
def command(scenario: str | None, port: int, no_browser: bool) -> None:
    """Compare length limits in your browser, with no file to write.

    SCENARIO is a file or a bundled scenario to start from. The app runs on this computer
    only, and needs no network. Ctrl+C stops it.
    """
    if find_spec("shiny") is None:
        raise InputError(
            "The app needs Shiny, which is not installed. "
            'In the folder that you installed ibm from, run: python -m pip install ".[app]"'
        )
    from ibm.app.server import Server

    with Server(scenario, port) as server:
        click.echo(f"The app is at {server.address}\nKeep this window open. Ctrl+C stops the app.")
        if not no_browser:
            # In a thread, because some browsers return only when they are closed.
            Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        with suppress(KeyboardInterrupt):  # the usual way to end it, so no failure
            server.serve()
