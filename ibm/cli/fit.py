"""`ibm fit`"""

import json
from pathlib import Path
from typing import Any

import click

from ibm.cli.options import set_option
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
@click.option("--report", type=_FILE, help="Write an HTML page, with each fit drawn over its data.")
@click.option("--json", "as_json", is_flag=True, help="Print every estimate as JSON.")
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
@click.option(
    "--unfished",
    is_flag=True,
    help="Nobody fishes this stock: write the catch curve's mortality as natural.",
)
@set_option
@click.option("--overwrite", is_flag=True, help="Replace the scenario if it exists.")
def command(
    data: str,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    unfished: bool,
    settings: dict[str, Any],
    overwrite: bool,
    **options: Any,
) -> None:
    """Estimate a stock from a field sample.

    DATA is a CSV, TSV, xlsx or Parquet file with a row a fish (at most 50 MB and 500,000 rows), or
    the results of a run with a survey. Usual headings are recognised; the word none in place of a
    column ignores one. --set puts your own values into the scenario that --out writes.
    """
    from ibm.estimate.analysis import fit
    from ibm.estimate.summary import any_estimate

    if not out and (settings or unfished):
        raise InputError("--set and --unfished change the scenario that --out writes. Give --out.")
    for flag, path, suffixes in (
        ("--out", out, [".toml"]),
        ("--report", report, [".html", ".htm"]),
    ):
        # So that a slip of the keyboard cannot replace a data file.
        if path and path.suffix.lower() not in suffixes:
            raise InputError(
                f"{flag} is {path}, but it is a file whose name ends in {suffixes[0]}."
            )
    result = fit(data, **options)
    click.echo(json.dumps(result.estimates, indent=2) if as_json else repr(result))
    if not any_estimate(result.estimates):
        reasons = result.estimates["reasons"].values()
        raise InputError(f"{data}: nothing could be estimated.", *reasons)
    if report:
        from ibm.report.fit_page import write_fit_page

        write_fit_page(result, report)
        click.echo(f"Wrote {report}", err=True)
    if out:
        result.write_scenario(out, settings, unfished=unfished, overwrite=overwrite)
        click.echo(f"Wrote {out}", err=True)
