"""`ibm optimize`"""

import hashlib
import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibm.cli.options import set_option, units_option
from ibm.cli.report import page_option
from ibm.cli.tables import echo_rows
from ibm.measures import choose_units
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.stages.optimum import Optimum


@click.command("optimize")
@click.argument("file")
@set_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where to store the tables; a name ending in .parquet stores the policy alone. "
    "Default: a folder in results/.",
)
@page_option
@units_option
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
    from ibm.stages.optimum import optimize

    out = out or _default_folder(file, settings)
    optimum = optimize(file, settings, out=out, progress=True)
    if as_json:
        click.echo(json.dumps(optimum.summary, indent=2))
    else:
        _show(optimum, choose_units(units))
    click.echo(f"Stored in {out}", err=as_json)
    if report:
        from ibm.report.optimum_page import write_optimum_page

        write_optimum_page(optimum, report, choose_units(units))
        click.echo(f"Wrote {report}", err=as_json)


def _default_folder(file: str, settings: dict[str, Any]) -> Path:
    """Named for the inputs, so that an edited file never replaces an earlier policy."""
    from ibm.stages.file import load_stages

    inputs = load_stages(file, settings, to_optimize=True).model_dump_json()
    return Path("results", f"{Path(file).stem}-{hashlib.sha256(inputs.encode()).hexdigest()[:8]}")


def _show(optimum: "Optimum", units: Units) -> None:
    from ibm.report import optimum_words as words

    click.echo(f"{optimum.summary['name']}\n")
    echo_rows([words.header(units), *words.rule_rows(optimum, units)])
    for text in [*words.answer(optimum, units), words.method(optimum)]:
        click.echo(f"\n{textwrap.fill(text, 88)}")
