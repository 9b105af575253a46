"""`ibm optimize`: the best harvest policy for a stage model."""

import hashlib
import json
from pathlib import Path
from typing import Any

import click

from ibm.api.writing import save_page
from ibm.cli import options
from ibm.cli.flags import FLAGS
from ibm.cli.printing import show
from ibm.measures import choose_units

HASH_DIGITS = 8


@click.command("optimize")
@click.argument("file")
@options.set_option
@options.json_option
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where to store the tables; a name ending in .parquet stores the policy alone. "
    "Default: a folder in results/.",
)
@options.page_option
@options.units_option
def command(
    file: str,
    settings: dict[str, Any],
    as_json: bool,
    out: Path | None,
    report: Path | None,
    units: str | None,
) -> None:
    """Find the roe harvest that yields the most from a stage model.

    FILE is a stage file, or a bundled one such as wabash_low_density.
    """
    from ibm.display.document import Document
    from ibm.report.stages import first_screen_of_optimum
    from ibm.stages.optimum import optimize

    shown_units = choose_units(units)
    out = out or _default_folder(file, settings)
    optimum = optimize(file, settings, out=out, progress=True)
    if as_json:
        click.echo(json.dumps(optimum.summary, indent=2))
    else:
        show(Document(first_screen_of_optimum(optimum, shown_units)), has_details=False)
    click.echo(f"Stored in {out}", err=as_json)
    if report:
        save_page(optimum, report, shown_units, FLAGS)
        click.echo(f"Wrote {report}", err=as_json)


def _default_folder(file: str, settings: dict[str, Any]) -> Path:
    """A folder named after the inputs, so that an edited file never replaces an earlier policy."""
    from ibm.stages.file import load_stages

    inputs = load_stages(file, settings, to_optimize=True).model_dump_json()
    inputs_hash = hashlib.sha256(inputs.encode()).hexdigest()
    return Path("results", f"{Path(file).stem}-{inputs_hash[:HASH_DIGITS]}")
