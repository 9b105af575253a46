"""`ibm project`"""

from typing import Any

import click

from ibm.cli.options import scenario_argument, set_option
from ibm.cli.tables import (
    Columns,
    case_columns,
    csv_option,
    deliver,
    echo_table,
    percent,
    plain,
)
from ibm.report.numerals import amount

SHOWN: Columns = {
    "year": ("year", plain),
    "age": ("age", plain),
    "recruits": ("recruits", amount),
    "abundance": ("abundance", amount),
    "biomass_kg": ("biomass kg", amount),
    "relative_eggs": ("relative eggs", percent),
    "harvested": ("harvested", amount),
    "yield_kg": ("yield kg", amount),
    "roe_kg": ("roe kg", amount),
}


@click.command("project")
@scenario_argument
@set_option
@csv_option
@click.option("--by-age", is_flag=True, help="Give a row for each age in each year.")
def command(scenario: str, settings: dict[str, Any], csv: str | None, by_age: bool) -> None:
    """The stock year by year, without simulation."""
    import ibm

    table = ibm.project(scenario, settings, by_age=by_age)
    deliver(table, csv, lambda: echo_table(table, {**case_columns(table), **SHOWN}))
