"""`ibm report`: the page of a run that is already stored."""

from pathlib import Path

import click

from ibm.api.writing import save_page_in_folder, save_workbook
from ibm.cli.flags import FLAGS
from ibm.cli.options import figures_option, inches_option, units_option, xlsx_option
from ibm.measures import choose_units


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
    from ibm.results.reading import StoredRun

    results = StoredRun.in_folder(folder)
    shown_units = choose_units(units, inches, results.scenario.output.units)
    page = save_page_in_folder(results, shown_units, FLAGS, figures)
    click.echo(f"Report: {page}")
    if figures:
        click.echo(f"Figures: {figures}")
    if xlsx:
        save_workbook(results, xlsx, shown_units, FLAGS)
        click.echo(f"Workbook: {xlsx}")
