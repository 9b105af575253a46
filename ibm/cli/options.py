"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Any

import click

from ibm.errors import InputError
from ibm.units import SYSTEMS


def _settings(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    from ibm.scenario.files import parse_settings

    return parse_settings(texts)


def _workbook(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and (path.suffix.lower() != ".xlsx" or path.is_dir()):
        raise InputError(f"--xlsx is {path}, but it must be a file whose name ends in .xlsx.")
    return path


scenario_argument = click.argument("scenario")
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_settings,
    help="Change one key, as in --set harvest.cf=0.2. May be repeated.",
)
replicates_option = click.option(
    "--replicates", type=click.IntRange(1), metavar="N", help="Replaces run.replicates."
)
seed_option = click.option("--seed", type=click.IntRange(0), metavar="N", help="Replaces run.seed.")
workers_option = click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Threads to use. Default: one a core."
)
# A command passes these two to ibm.units.choose_units.
units_option = click.option(
    "--units",
    type=click.Choice(list(SYSTEMS), case_sensitive=False),
    help="Show mm and kg, or inches and pounds. Stored tables and CSV stay metric.",
)
inches_option = click.option("--inches", is_flag=True, help="Show only the lengths in US units.")
xlsx_option = click.option(
    "--xlsx",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=_workbook,
    help="Write an Excel workbook: the answer, the tables and the inputs.",
)
