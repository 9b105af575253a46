"""`ibm equilibrium`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibm.cli.options import scenario_argument, set_option
from ibm.cli.tables import (
    Columns,
    case_columns,
    csv_option,
    deliver,
    echo_rows,
    echo_table,
    percent,
    plain,
)
from ibm.errors import InputError
from ibm.report.numerals import amount

if TYPE_CHECKING:
    from pandas import DataFrame

RATES: Columns = {
    name: (word, "{:.3f}".format) for name, word in {"cf": "cf", "f": "F", "u": "u"}.items()
}
MANY_CASES: Columns = {
    "cf": RATES["cf"],
    "u": RATES["u"],
    "yield_per_recruit_g": ("g/recruit", amount),
    "harvested_per_recruit": ("harvested", percent),
    "mean_harvest_length_mm": ("catch mm", amount),
    "spr": ("SPR", percent),
    "abundance": ("abundance", amount),
    "yield_kg": ("yield kg", amount),
}
ONE_CASE: Columns = {
    "cf": ("Conditional fishing mortality, cf", RATES["cf"][1]),
    "f": ("Instantaneous fishing mortality, F", RATES["f"][1]),
    "u": ("Exploitation, u", RATES["u"][1]),
    "entry_age": ("Age at entry to the fishery", "{:.2f}".format),
    "yield_per_recruit_g": ("Yield per recruit (g)", "{:,.2f}".format),
    "harvested_per_recruit": ("Recruits that are harvested", percent),
    "mean_harvest_length_mm": ("Mean length of the catch (mm)", amount),
    "mean_harvest_weight_g": ("Mean weight of the catch (g)", amount),
    "eggs_per_recruit": ("Eggs per recruit", amount),
    "spr": ("SPR (eggs per recruit, of unfished)", percent),
    "relative_eggs": ("Relative eggs (whole stock, of unfished)", percent),
    "recruits": ("Recruits a year", amount),
    "abundance": ("Abundance", amount),
    "biomass_kg": ("Biomass (kg)", amount),
    "harvested": ("Fish harvested a year", amount),
    "natural_deaths": ("Natural deaths a year", amount),
    "yield_kg": ("Yield (kg a year)", amount),
    "roe_kg": ("Roe (kg a year)", amount),
    **{
        name: (name.upper().replace("_", "-"), "{:.1f}".format)
        for name in ("psd", "psd_p", "psd_m", "psd_t")
    },
}
POINTS: Columns = {
    "point": ("point", plain),
    **RATES,
    "min_length_mm": ("min mm", plain),
    "yield_per_recruit_g": ("g/recruit", amount),
    "spr": ("SPR", percent),
    "yield_kg": ("yield kg", amount),
    "note": ("note", plain),
}


@click.command("equilibrium")
@scenario_argument
@set_option
@csv_option
@click.option(
    "--reference-points",
    is_flag=True,
    help="Give each rule's reference points instead: rates at SPR thresholds, F0.1, MSY and more.",
)
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write an HTML page, with the verdicts and the figures.",
)
@click.option("--inches", is_flag=True, help="Show that page's lengths in inches.")
def command(
    scenario: str,
    settings: dict[str, Any],
    csv: str | None,
    reference_points: bool,
    report: Path | None,
    inches: bool,
) -> None:
    """Yield per recruit, SPR and the long-run stock, without simulation."""
    import ibm

    if report and (report.suffix.lower() not in (".html", ".htm") or report.is_dir()):
        raise InputError(f"--report is {report}, but it is a file whose name ends in .html.")
    if inches and not report:
        raise InputError("--inches applies to the page: give --report FILE too.")
    loaded = ibm.load(scenario, settings)
    if reference_points:
        table = ibm.reference_points(loaded)
        deliver(table, csv, lambda: _show_points(table))
    else:
        table = ibm.equilibrium(loaded)
        deliver(table, csv, lambda: _show_cases(table) if len(table) > 1 else _show_case(table))
        if csv != "-" and (collapsed := (table["recruits"] == 0).sum()):
            where = f" in {collapsed:,} of {len(table):,} cases" if len(table) > 1 else ""
            click.echo(f"The stock dies out{where}: too few eggs are left to replace it.")
    if report:
        from ibm.report.equilibrium_page import write_equilibrium_page

        write_equilibrium_page(loaded, report, inches=inches)
        click.echo(f"Wrote {report}", err=True)


def _show_cases(table: "DataFrame") -> None:
    keys = case_columns(table)
    results = {name: how for name, how in MANY_CASES.items() if f"harvest.{name}" not in keys}
    echo_table(table, {**keys, **results})


def _show_case(table: "DataFrame") -> None:
    row = table.iloc[0].dropna()
    columns = dict(ONE_CASE)
    for name in table.filter(like="share_reaching_"):
        columns[name] = (f"Recruits that reach {name.split('_')[2]} mm", percent)
    click.echo(f"{row['name']}\n")
    echo_rows([(words, form(row[name])) for name, (words, form) in columns.items() if name in row])


def _show_points(table: "DataFrame") -> None:
    kinds = ("growth", "recruitment")
    verdicts = zip(*(table[f"{kind}_overfishing"].fillna(False) for kind in kinds), strict=True)
    notes = []
    for row, verdict in zip(table.itertuples(), verdicts, strict=True):
        words = [row.note]
        if row.point in ("current", "up_to_cf") and any(verdict):
            found = " and ".join(kind for kind, yes in zip(kinds, verdict, strict=True) if yes)
            words.append(f"{found.capitalize()} overfishing.")
        if row.point.startswith("offset") and row.f_over_current <= 1:
            words.append(f"A cut in F of {1 - row.f_over_current:.1%}.")
        if row.point == "unfished" and table["half_eggs_age"].notna()[row.Index]:
            words.append(f"Half of the eggs are laid by age {row.half_eggs_age}.")
        notes.append(" ".join(filter(None, words)))
    echo_table(table.assign(note=notes), {**case_columns(table), **POINTS})
