"""`ibm matrix`: the analysis of a stage model."""

import json
from pathlib import Path
from typing import Any

import click

from ibm.cli import options
from ibm.cli.printing import show
from ibm.measures import choose_units


@click.command("matrix")
@click.argument("file")
@options.set_option
@options.json_option
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Also store the tables here."
)
@options.units_option
def command(
    file: str, settings: dict[str, Any], as_json: bool, out: Path | None, units: str | None
) -> None:
    """Analyse a stage model: growth rate, elasticities and largest harvest.

    FILE is a stage file, or a bundled one such as wabash_text.
    """
    from ibm.report.stages import matrix_screen
    from ibm.stages.matrix import matrix

    analysis = matrix(file, settings, out=out)
    if as_json:
        click.echo(json.dumps(analysis.summary, indent=2))
    else:
        show(matrix_screen(analysis, choose_units(units)))
    if out:
        click.echo(f"\nStored in {out}", err=as_json)
