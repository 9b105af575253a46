"""`ibm equilibrium`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from ibm.cli.answer import echo_answer
from ibm.cli.options import inches_option, scenario_argument, set_option, units_option, xlsx_option
from ibm.cli.report import figures_option, page_option
from ibm.cli.tables import (
    by_option,
    case_columns,
    csv_option,
    deliver,
    echo_catch_note,
    echo_rows,
    echo_table,
    measure_columns,
    word_columns,
)
from ibm.errors import InputError, warn
from ibm.measures import choose_units, measure
from ibm.units import Units

if TYPE_CHECKING:
    from pandas import DataFrame

    from ibm.report.brief.brief import Brief
    from ibm.scenario import Scenario

PER_RECRUIT = (
    *("cf", "f", "u", "entry_age", "yield_per_recruit_g", "harvested_per_recruit"),
    *("mean_harvest_length_mm", "mean_harvest_weight_g", "eggs_per_recruit", "spr"),
    *("spr_no_max_age", "relative_eggs", "recruits", "abundance", "biomass_kg"),
)
WHOLE_STOCK = ("natural_deaths", "yield_kg", "roe_kg", "psd", "psd_p", "psd_m", "psd_t")
BIG_FISH = ("share_reaching_", "number_reaching_", "caught_over_")
OF_POINTS = ("cf", "f", "u", "min_length_mm", "yield_per_recruit_g", "spr", "yield_kg", "roe_kg")
OF_SPLITS = (
    *("cf", "abundance", "biomass_kg", "spawners", "caught", "released", "harvested"),
    *("yield_kg", "roe_kg", "release_deaths"),
)


@click.command("equilibrium")
@scenario_argument
@set_option
@csv_option
@click.option(
    "--reference-points",
    is_flag=True,
    help="Give each rule's reference points instead: rates at SPR thresholds, F0.1, MSY and more.",
)
@by_option
@page_option
@xlsx_option
@figures_option
@units_option
@inches_option
def command(
    scenario: str,
    settings: dict[str, Any],
    csv: str | None,
    reference_points: bool,
    by: Literal["sex", "fishery"] | None,
    report: Path | None,
    xlsx: Path | None,
    figures: Path | None,
    units: str | None,
    inches: bool,
) -> None:
    """Yield per recruit, SPR, the long-run stock and the verdict, without simulation."""
    import ibm
    from ibm.report.brief.brief import brief_of

    if by and reference_points:
        raise InputError("--by and --reference-points cannot go together. Ask for one at a time.")
    loaded = ibm.load(scenario, settings)
    shown_in = choose_units(units, inches, loaded.output.units)
    if reference_points:
        table = ibm.reference_points(loaded, progress=True)
    elif by:
        table = ibm.equilibrium(loaded, by=by, progress=True)
    else:
        table = _equilibrium(loaded)

    def show() -> None:
        brief = brief_of(loaded, units=shown_in)
        if reference_points:
            _show_points(table, shown_in)
        elif by:
            _show_split(table, by, shown_in)
            echo_catch_note(loaded, list(table.dropna(axis=1, how="all")))
        else:
            (_show_cases if len(table) > 1 else _show_case)(table, brief)
        echo_answer(brief)

    deliver(table, csv, show)
    if report or figures:
        from ibm.report.equilibrium_page import write_equilibrium_page

        write_equilibrium_page(loaded, report, units=shown_in, figures=figures)
    if xlsx:
        from ibm.report.workbooks import write_equilibrium_workbook

        points = table if reference_points else None
        write_equilibrium_workbook(loaded, xlsx, units=shown_in, reference_points=points)
    for path in filter(None, (report, xlsx, figures)):
        click.echo(f"Wrote {path}", err=True)


def _equilibrium(scenario: "Scenario") -> "DataFrame":
    """It is worked out once, for the table, the verdict and the files."""
    from ibm.advice.long_run import theory_of

    found = theory_of(scenario).equilibrium(progress=True)
    for warning in found.warnings:
        warn(warning)
    return found.table


def _show_case(table: "DataFrame", brief: "Brief") -> None:
    from ibm.report.catch_summary import catch_names

    row, units = table.iloc[0].dropna(), brief.findings.units
    big_fish = [name for name in table if name.startswith(BIG_FISH)]
    names = [*PER_RECRUIT, *catch_names(brief.findings.scenario), *WHOLE_STOCK, *big_fish]
    if row.get("spr_no_max_age") == row.get("spr"):
        names.remove("spr_no_max_age")
    shown = [measure(name) for name in names if name in row]
    click.echo(f"{row['name']}\n")
    echo_rows([(one.label(units), one.text(row[one.name], units)) for one in shown])
    echo_catch_note(brief.findings.scenario, [one.name for one in shown])


def _show_cases(table: "DataFrame", brief: "Brief") -> None:
    found = brief.findings
    keys = case_columns(table, found.units)
    names = [name for name in ("cf", "u") if f"harvest.{name}" not in keys][:1]
    names += brief.measures
    if found.has("spr"):
        table = table.assign(verdict=[one.verdict.words.lower() for one in found.judgements])
    columns = {**keys, **word_columns("verdict"), **measure_columns(names, found.units)}
    echo_table(table, columns)


def _show_split(table: "DataFrame", by: str, units: Units) -> None:
    per_recruit = ("harvested_per_recruit", "yield_per_recruit_g")
    names = OF_SPLITS if table["harvested"].notna().any() else ("cf", *per_recruit)
    columns = {**case_columns(table, units), **word_columns(by), **measure_columns(names, units)}
    echo_table(table, columns)


def _show_points(table: "DataFrame", units: Units) -> None:
    kinds = ("growth", "recruitment")
    overfished = zip(*(table[f"{kind}_overfishing"].fillna(False) for kind in kinds), strict=True)
    notes = []
    for row, flags in zip(table.itertuples(), overfished, strict=True):
        words = [row.note]
        if row.point in ("current", "up_to_cf") and any(flags):
            found = " and ".join(kind for kind, yes in zip(kinds, flags, strict=True) if yes)
            words.append(f"{found.capitalize()} overfishing.")
        if row.point.startswith("offset") and row.f_over_current <= 1:
            words.append(f"A cut in F of {1 - row.f_over_current:.1%}.")
        if row.point == "unfished" and table["half_eggs_age"].notna()[row.Index]:
            words.append(f"Half of the eggs are laid by age {row.half_eggs_age}.")
        notes.append(" ".join(filter(None, words)))
    columns = {**case_columns(table, units), **word_columns("point")}
    columns |= {**measure_columns(OF_POINTS, units), **word_columns("note")}
    echo_table(table.assign(note=notes), columns)
