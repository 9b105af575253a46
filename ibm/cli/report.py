"""`ibm report`, and the flags of every command that writes a page, a workbook or figures."""

from collections.abc import Callable
from pathlib import Path

import click

from ibm.errors import InputError


def _ending_in(*endings: str) -> Callable[..., Path | None]:
    """Checked before any work, and so that a slip of the keyboard cannot replace a scenario."""

    def check(_: click.Context, flag: click.Parameter, path: Path | None) -> Path | None:
        if path and (path.suffix.lower() not in endings or path.is_dir()):
            raise InputError(
                f"{flag.opts[0]} is {path}, but it must be a file whose name ends in {endings[0]}."
            )
        return path

    return check


def _folder(_: click.Context, flag: click.Parameter, path: Path | None) -> Path | None:
    if path and path.is_file():
        raise InputError(f"{flag.opts[0]} is the file {path}, but it must be a folder.")
    return path


page_option = click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=_ending_in(".html", ".htm"),
    help="Write an HTML page, with the answer and its figures.",
)
xlsx_option = click.option(
    "--xlsx",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=_ending_in(".xlsx"),
    help="Write an Excel workbook: the answer, the tables and the inputs.",
)
figures_option = click.option(
    "--figures",
    type=click.Path(path_type=Path),
    metavar="DIR",
    callback=_folder,
    help="Save the page's figures in this folder, as PNG and SVG.",
)


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--inches", is_flag=True, help="Show lengths in inches.")
def command(folder: Path, inches: bool) -> None:
    """Write report.html and figures/ again from stored results."""
    from ibm.report.run_page import write_report

    click.echo(f"Report: {write_report(folder, inches=inches)}")
