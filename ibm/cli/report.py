"""`ibm report`"""

from pathlib import Path

import click


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--inches", is_flag=True, help="Show lengths in inches.")
def command(folder: Path, inches: bool) -> None:
    """Write report.html and figures/ again from stored results."""
    from ibm.report.run_page import write_report

    click.echo(f"Report: {write_report(folder, inches=inches)}")
