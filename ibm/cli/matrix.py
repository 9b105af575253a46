"""`ibm matrix`"""

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibm.cli.options import set_option, units_option
from ibm.cli.tables import echo_rows
from ibm.measures import choose_units
from ibm.numerals import amount
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.stages.matrix import Matrix

VARIANTS = {
    "spawning_interval": "a spawning interval of {:g}",
    "age_at_maturity": "maturity at age {:g}",
    "max_age": "a maximum age of {:g}",
}


@click.command("matrix")
@click.argument("file")
@set_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Also store the tables here."
)
@units_option
def command(
    file: str, settings: dict[str, Any], as_json: bool, out: Path | None, units: str | None
) -> None:
    """Analyse a stage model: growth rate, elasticities and largest harvest.

    FILE is a stage file, or a bundled one such as wabash_text.
    """
    from ibm.stages.matrix import matrix

    result = matrix(file, settings, out=out)
    if as_json:
        click.echo(json.dumps(result.summary, indent=2))
    else:
        _show_growth(result)
        _show_structure(result)
        _show_harvest(result, choose_units(units))
    if out:
        click.echo(f"\nStored in {out}", err=as_json)


def _say(text: str) -> None:
    click.echo(f"\n{textwrap.fill(text, 88)}")


def _show_growth(result: "Matrix") -> None:
    rate = result.summary["lambda"]
    click.echo(result.summary["name"])
    trend = "grows" if rate >= 1 else "shrinks"
    text = f"Lambda is {rate:.4f}: with no harvest the stock {trend} by {abs(rate - 1):.2%} a year."
    if recruitment := result.inputs.get("recruitment"):
        text += (
            " The matrix has no density dependence. It leaves out [recruitment], which gives a "
            f"small stock up to {1 / (1 - recruitment['shape']):.1f} times as many young; "
            "`ibm optimize` includes it."
        )
    _say(text)


def _show_structure(result: "Matrix") -> None:
    stages = [
        (row.stage, f"{row.stable_share:.2%}", amount(row.reproductive_value))
        for row in result.stages.itertuples()
    ]
    click.echo()
    echo_rows([("Stage", "Stable share", "Reproductive value"), *stages])
    entries = [
        (r.from_stage, r.to_stage, f"{r.value:.4g}", f"{r.sensitivity:.4g}", f"{r.elasticity:.3f}")
        for r in result.transitions.itertuples()
    ]
    click.echo()
    echo_rows([("From", "To", "Matrix", "Sensitivity", "Elasticity"), *entries], left=(0, 1))
    if variants := result.summary["variants"]:
        rows = [(VARIANTS[v["variant"]].format(v["value"]), f"{v['lambda']:.4f}") for v in variants]
        click.echo()
        echo_rows([("With", "Lambda"), *rows])


def _show_harvest(result: "Matrix", units: Units) -> None:
    found = result.summary
    if found["largest_harvest_rate"] is None:
        _say("No harvest keeps lambda at 1 or more.")
    else:
        _say(
            f"The largest harvest that keeps lambda at 1 is {found['largest_harvest_rate']:.1%} of "
            "the spawners, if the catch is spread over all adults as in Whitehead's equation 3.14. "
            "Counting the lost young of every spawner caught, it is "
            f"{found['largest_harvest_rate_unpooled']:.1%}."
        )
    if not found["harvest_rate"]:
        return
    _say(
        f"Taking {found['harvest_rate']:.1%} of the spawners (harvest.rate) makes lambda "
        f"{found['harvested_lambda']:.4f}:"
    )
    years = result.projection["year"]
    shown = result.projection[years.isin([1, 10, 25, 50, 100, 200, years.max()])]
    rows = [
        (
            str(row.year),
            amount(row.adults),
            amount(row.harvested),
            amount(units.convert(row.roe_kg, "kg")),
        )
        for row in shown.itertuples()
    ]
    echo_rows([("Year", "Adult females", "Harvested", f"Roe, {units.name('kg')}"), *rows], left=())
