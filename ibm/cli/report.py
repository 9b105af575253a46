"""`ibm report`, and the flags of every command that writes a page or figures."""

from pathlib import Path

import click

from ibm.cli.options import inches_option, units_option, xlsx_option
from ibm.errors import InputError


def _page(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Checked before any work, and so that a slip of the keyboard cannot replace a scenario."""
    if path and (path.suffix.lower() not in (".html", ".htm") or path.is_dir()):
        raise InputError(f"--report is {path}, but it must be a file whose name ends in .html.")
    return path


def _folder(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and path.is_file():
        raise InputError(f"--figures is the file {path}, but it must be a folder.")
    return path


page_option = click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=_page,
    help="Write an HTML page, with the answer and its figures.",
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
@units_option
@inches_option
@xlsx_option
@figures_option
def command(
    folder: Path, units: str | None, inches: bool, xlsx: Path | None, figures: Path | None
) -> None:
    """Write report.html and figures/ again from stored results."""
    from ibm.report.run_page import units_of, write_run_page
    from ibm.results.reading import StoredRun

    results = StoredRun.open(folder)
    shown = units_of(results, units, inches)
    write_run_page(results, shown, figures)
    click.echo(f"Report: {folder / 'report.html'}")
    if figures:
        click.echo(f"Figures: {figures}")
    if xlsx:
        from ibm.report.workbooks import write_run_workbook

        write_run_workbook(results, xlsx, units=shown)
        click.echo(f"Workbook: {xlsx}")
