"""`ibm fit`"""

import json
from pathlib import Path
from typing import Any

import click

from ibm.cli.flags import FLAGS
from ibm.cli.options import set_option, units_option
from ibm.cli.report import figures_option, page_option, xlsx_option
from ibm.cli.sheet_options import sheet_options
from ibm.errors import InputError

_FILE = click.Path(dir_okay=False, path_type=Path)


def _numbers(_: click.Context, __: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text} is not numbers with commas between them.") from None


@click.command("fit")
@click.argument("data")
@click.option("--out", type=_FILE, help="Write a scenario that runs.")
@click.option("--overwrite", is_flag=True, help="Replace the scenario if it exists.")
@page_option
@xlsx_option
@figures_option
@units_option
@click.option("--json", "as_json", is_flag=True, help="Print every estimate as JSON, in mm and g.")
@click.option(
    "--limit-mm",
    metavar="MIN[,MAX]",
    callback=_numbers,
    help="The minimum length (0 for none) or harvest slot under which the stock has been fished. "
    "Adds the fit that is corrected for fishing.",
)
@click.option("--limit-in", metavar="MIN[,MAX]", callback=_numbers, help="The same in inches.")
@click.option(
    "--unfished", is_flag=True, help="Nobody fishes this stock: its total mortality is natural."
)
@click.option("--gear-min-mm", type=float, help="The length from which the survey catches fish.")
@click.option("--gear-min-in", type=float, help="The same in inches.")
@click.option(
    "--net-mm",
    metavar="L50,L95",
    callback=_numbers,
    help="The lengths of which the survey's net catches 50% and 95%.",
)
@click.option("--net-in", metavar="L50,L95", callback=_numbers, help="The same in inches.")
@set_option
@click.option("--temperature-c", type=float, help="Mean water temperature, for Pauly's M.")
@sheet_options
@click.option("--bin-width", type=float, help="Of the age-length key, in the file's length unit.")
@click.option("--from-age", type=int, help="First age for mortality. Default: the commonest.")
@click.option("--to-age", type=int, help="Last age for mortality.")
@click.option(
    "--growth-from",
    metavar="capture|annuli|last-annulus",
    default="capture",
    help="Fit growth to lengths at capture (default), or back-calculated.",
)
@click.option("--linf-mm", type=float, help="Hold L-infinity at this value.")
@click.option("--t0", type=float, help="Hold t0 at this value.")
@click.option("--intercept-mm", type=float, help="Fraser-Lee's intercept. Default: estimated.")
@click.option(
    "--size-classes-mm",
    metavar="S,Q,P,M,T",
    callback=_numbers,
    help="Stock to trophy lengths. Default: shovelnose sturgeon's.",
)
@click.option(
    "--standard-weight",
    metavar="LOG10_A,B[,MIN_MM]",
    callback=_numbers,
    help="In g and mm. Default: shovelnose sturgeon's.",
)
def command(
    data: str,
    out: Path | None,
    overwrite: bool,
    report: Path | None,
    xlsx: Path | None,
    figures: Path | None,
    units: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Estimate a stock from a field sample.

    DATA is a CSV file, a workbook (xlsx, xls, ods) or Parquet, of at most 50 MB and 500,000 rows;
    or the results of a run with a survey. Usual headings are recognised, and the word none in place
    of a column ignores one. If the stock is fished, name its limit. --set gives what you know, such
    as mortality.cm, to the corrected fit and to the scenario that --out writes.
    """
    from ibm.api.fits import fit
    from ibm.report import fit as summary

    if options["settings"] and not (out or options["limit_mm"] or options["limit_in"]):
        raise InputError("--set changes the scenario or the corrected fit. Give --out or a limit.")
    # So that a slip of the keyboard cannot replace a data file.
    if out and out.suffix.lower() != ".toml":
        raise InputError(f"--out is {out}, but it must be a file whose name ends in .toml.")
    result = fit(data, **options)
    for path in filter(None, (out, report, xlsx)):
        result.check_output(path)
    if as_json:
        click.echo(json.dumps(_with_flags_throughout(result.estimates), indent=2))
    else:
        sections = summary.sections(result, units)
        for section in sections:
            section.lines = [FLAGS.say(line) for line in section.lines]
        click.echo(summary.as_text(sections))
    if not result.has_estimates:
        raise InputError(f"{data}: nothing could be estimated.", *result.reasons.values())
    if report or figures:
        from ibm.report.fit.page import write_fit_page

        write_fit_page(result, report, units=units, figures=figures, wording=FLAGS)
    if xlsx:
        from ibm.report.workbooks import write_fit_workbook

        write_fit_workbook(result, xlsx, units=units, wording=FLAGS)
    for path in filter(None, (report, figures, xlsx)):
        click.echo(f"Wrote {path}", err=True)
    if out:
        result.save_scenario(out, overwrite, FLAGS)
        click.echo(f"Wrote {out}", err=True)


def _with_flags_throughout(value: object) -> object:
    if isinstance(value, dict):
        return {key: _with_flags_throughout(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_with_flags_throughout(inner) for inner in value]
    return FLAGS.say(value) if isinstance(value, str) else value
