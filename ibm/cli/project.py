"""`ibm project`"""

from typing import Any, Literal

import click

from ibm.cli.answer import echo_answer
from ibm.cli.options import inches_option, scenario_argument, set_option, units_option
from ibm.cli.tables import (
    by_option,
    case_columns,
    csv_option,
    deliver,
    echo_catch_note,
    echo_table,
    measure_columns,
    word_columns,
)
from ibm.measures import choose_units

STOCK = ("recruits", "abundance", "biomass_kg", "spawners", "relative_eggs")


@click.command("project")
@scenario_argument
@set_option
@csv_option
@click.option("--by-age", is_flag=True, help="Give a row for each age in each year.")
@by_option
@units_option
@inches_option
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
    from ibm.report.catch_summary import catch_names

    loaded = ibm.load(scenario, settings)
    shown_in = choose_units(units, inches, loaded.output.units)
    table = ibm.project(loaded, by_age=by_age, by=by, progress=True)

    def show() -> None:
        keys = {**case_columns(table, shown_in), **word_columns("year", "age", "sex", "fishery")}
        names = [*STOCK, *catch_names(loaded), "yield_kg", "roe_kg"]
        echo_table(table, {**keys, **measure_columns(names, shown_in)})
        echo_catch_note(loaded, names)
        echo_answer(brief_of(loaded, units=shown_in))

    deliver(table, csv, show)
