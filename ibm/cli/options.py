"""Arguments and flags that several commands share. Each is checked before any work is done."""

from pathlib import Path
from typing import Any

import click

from ibm.api.writing import folder_path, page_path, workbook_path
from ibm.errors import InputError
from ibm.units import SYSTEMS

NOT_CSV_ENDINGS = (".toml", ".xlsx")  # so that a slip cannot replace a scenario or a sample


def _settings(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    from ibm.scenario.files import parse_settings

    return parse_settings(texts)


def _page(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    return None if path is None else page_path(path, "report")


def _workbook(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    return None if path is None else workbook_path(path, "xlsx")


def _figures_folder(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    return None if path is None else folder_path(path, "figures")


def _csv_file(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    if name is None:
        return None
    if not name.strip() or Path(name).suffix.lower() in NOT_CSV_ENDINGS:
        raise InputError(f'--csv is "{name}", but it must name a CSV file, such as out.csv.')
    return name


# What to work out.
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
by_option = click.option(
    "--by",
    type=click.Choice(["sex", "fishery"], case_sensitive=False),
    help="Split the catch by sex, or by fishery.",
)

# How to show it. A command passes the first two to `ibm.measures.choose_units`.
units_option = click.option(
    "--units",
    type=click.Choice(list(SYSTEMS), case_sensitive=False),
    help="Show mm and kg, or inches and pounds. Stored tables and CSV stay metric.",
)
inches_option = click.option("--inches", is_flag=True, help="Show only the lengths in US units.")
details_option = click.option(
    "--details", is_flag=True, help="Print all that lies behind the answer too."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")

# Which files to write.
csv_option = click.option(
    "--csv",
    metavar="FILE",
    callback=_csv_file,
    help="Write every column, metric and at full precision. With -, to standard output.",
)
page_option = click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=_page,
    help="Write an HTML page, with the answer and its figures.",
)
figures_option = click.option(
    "--figures",
    type=click.Path(path_type=Path),
    metavar="DIR",
    callback=_figures_folder,
    help="Save the page's figures in this folder, as PNG and SVG.",
)
xlsx_option = click.option(
    "--xlsx",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=_workbook,
    help="Write an Excel workbook: the answer, the tables and the inputs.",
)
