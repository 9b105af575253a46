"""`ibm equilibrium`: the long-run result of the deterministic model."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from ibm.api.writing import save_page, save_workbook
from ibm.cli import options
from ibm.cli.flags import FLAGS
from ibm.cli.printing import show_with_csv
from ibm.display.document import Document
from ibm.errors import InputError, warn
from ibm.measures import choose_units

if TYPE_CHECKING:
    import pandas as pd

    from ibm.scenario import Scenario


@click.command("equilibrium")
@options.scenario_argument
@options.set_option
@options.csv_option
@click.option(
    "--reference-points",
    is_flag=True,
    help="Give each rule's reference points instead: rates at SPR thresholds, F0.1, MSY and more.",
)
@options.by_option
@options.details_option
@options.page_option
@options.xlsx_option
@options.figures_option
@options.units_option
@options.inches_option
def command(
    scenario: str,
    settings: dict[str, Any],
    csv: str | None,
    reference_points: bool,
    by: Literal["sex", "fishery"] | None,
    details: bool,
    report: Path | None,
    xlsx: Path | None,
    figures: Path | None,
    units: str | None,
    inches: bool,
) -> None:
    """Yield per recruit, SPR, the long-run stock and the verdict, without simulation."""
    import ibm
    from ibm.report import screens
    from ibm.report.brief.brief import brief_of

    if by and reference_points:
        raise InputError("--by and --reference-points cannot go together. Ask for one at a time.")
    loaded = ibm.load(scenario, settings)
    shown_units = choose_units(units, inches, loaded.output.units)
    if reference_points:
        table = ibm.reference_points(loaded, progress=True)
    elif by:
        table = ibm.equilibrium(loaded, by=by, progress=True)
    else:
        table = _equilibrium(loaded, is_written=csv is not None)

    def make_screen() -> Document:
        brief = brief_of(loaded, units=shown_units)
        brief.findings.theory.work_out(progress=True)
        asked_for = None
        if reference_points:
            asked_for = screens.reference_points_table(table, brief)
        elif by:
            asked_for = screens.split_table(table, by, brief)
        return screens.screen_of(brief, details=details, asked_for=asked_for)

    show_with_csv(table, csv, make_screen)
    if report or figures:
        save_page(loaded, report, shown_units, FLAGS, figures)
    if xlsx:
        points = table if reference_points else None
        save_workbook(loaded, xlsx, shown_units, FLAGS, points)
    for path in (report, xlsx, figures):
        if path:
            click.echo(f"Wrote {path}", err=True)


def _equilibrium(scenario: "Scenario", is_written: bool) -> "pd.DataFrame":
    """The table that `ibm.equilibrium` gives, worked out once for the screen and the files.

    Its warnings are about the table. On the screen they are cautions, as far as they hold there.
    """
    from ibm.advice.long_run import theory_of

    equilibrium = theory_of(scenario).equilibrium(progress=True)
    if is_written:
        for warning in equilibrium.warnings:
            warn(warning)
    return equilibrium.table
