"""`ibm project`: the deterministic stock, year by year."""

from typing import Any, Literal

import click

from ibm.cli import options
from ibm.cli.printing import show_with_csv
from ibm.display.document import Document
from ibm.measures import choose_units


@click.command("project")
@options.scenario_argument
@options.set_option
@options.csv_option
@click.option("--by-age", is_flag=True, help="Give a row for each age in each year.")
@options.by_option
@options.units_option
@options.inches_option
def command(
    scenario: str,
    settings: dict[str, Any],
    csv: str | None,
    by_age: bool,
    by: Literal["sex", "fishery"] | None,
    units: str | None,
    inches: bool,
) -> None:
    """The stock year by year, without simulation, and the change from today."""
    import ibm
    from ibm.report.brief.brief import brief_of
    from ibm.report.screens import projection_screen

    loaded = ibm.load(scenario, settings)
    shown_units = choose_units(units, inches, loaded.output.units)
    table = ibm.project(loaded, by_age=by_age, by=by, progress=True)

    def make_screen() -> Document:
        return projection_screen(table, brief_of(loaded, units=shown_units))

    show_with_csv(table, csv, make_screen)
