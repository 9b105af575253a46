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
@options.details_option
@options.units_option
@options.inches_option
def command(
    scenario: str,
    settings: dict[str, Any],
    csv: str | None,
    by_age: bool,
    by: Literal["sex", "fishery"] | None,
    details: bool,
    units: str | None,
    inches: bool,
) -> None:
    """The stock year by year, without simulation, and the change from today."""
    import ibm
    from ibm.report.brief.brief import brief_of
    from ibm.report.screens import projection_table, screen_of

    loaded = ibm.load(scenario, settings)
    shown_units = choose_units(units, inches, loaded.output.units)
    table = ibm.project(loaded, by_age=by_age, by=by, progress=True)

    def make_screen() -> Document:
        brief = brief_of(loaded, units=shown_units)
        brief.findings.theory.work_out(progress=True)
        years = None  # of several cases, the rules compared say more than a few rows would
        if details or by or by_age or len(loaded) == 1:
            years = projection_table(table, brief, every_year=details)
        return screen_of(brief, details=details, asked_for=years)

    show_with_csv(table, csv, make_screen)
