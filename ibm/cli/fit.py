"""`ibm fit`"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from ibm.api.writing import save_page, save_workbook
from ibm.cli.flags import FLAGS, flag_of
from ibm.cli.options import (
    details_option,
    figures_option,
    page_option,
    set_option,
    units_option,
    xlsx_option,
)
from ibm.errors import InputError, warn
from ibm.fit_options import FIT_OPTIONS
from ibm.options import (
    Declaration,
    TakesCodes,
    TakesNumber,
    TakesNumbers,
    TakesRows,
    TakesSettings,
    TakesSwitch,
)

Action = Callable[..., object]  # what a command does

_FILE = click.Path(dir_okay=False, path_type=Path)


def _read_numbers(_: click.Context, __: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        return [float(number) for number in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text} is not numbers with commas between them.") from None


def _read_codes(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    codes = []
    for text in texts:
        codes += [code.strip() for code in text.split(",")]
    return codes or None


def _read_rows(
    _: click.Context, __: click.Parameter, texts: tuple[str, ...]
) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not (column.strip() and equals):
            raise InputError(f"--where {text}: write column=value, as in pool=13.")
        wanted.setdefault(column.strip(), []).append(value.strip())
    return wanted


def _flag(name: str, declaration: Declaration) -> Callable[[Action], Action]:
    """The flag for one option of `ibm.fit`. It only reads the text: the option checks the value."""
    takes = declaration.takes
    flag = partial(click.option, flag_of(name), metavar=takes.form, help=declaration.help)
    match takes:
        case TakesSettings():
            return set_option
        case TakesSwitch():
            return flag(is_flag=True)
        case TakesNumber():
            return flag(type=int if takes.whole else float)
        case TakesNumbers():
            return flag(callback=_read_numbers)
        case TakesCodes():
            return flag(multiple=True, callback=_read_codes)
        case TakesRows():
            help = f"{declaration.help} May be repeated."
            return flag(multiple=True, callback=_read_rows, help=help)
    return flag()


def _declared_flags(action: Action) -> Action:
    """Give the command a flag for every option of `ibm.fit`, in their order."""
    for name, declaration in reversed(FIT_OPTIONS.items()):
        action = _flag(name, declaration)(action)
    return action


@click.command("fit")
@click.argument("data")
@click.option("--out", type=_FILE, help="Write a scenario that runs.")
@click.option("--overwrite", is_flag=True, help="Replace the scenario if it exists.")
@details_option
@page_option
@xlsx_option
@figures_option
@units_option
@click.option("--json", "as_json", is_flag=True, help="Print every estimate as JSON, in mm and g.")
@_declared_flags
def command(
    data: str,
    out: Path | None,
    overwrite: bool,
    details: bool,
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
    from ibm.api.fits import FitRequest, fit_quietly
    from ibm.cli.printing import show
    from ibm.display.document import Document
    from ibm.estimate.doubts import DoubtKind
    from ibm.report.fit import topics
    from ibm.report.fit.headline import overview
    from ibm.report.fit.labels import units_for

    if options["settings"] and not (out or options["limit_mm"] or options["limit_in"]):
        raise InputError("--set changes the scenario or the corrected fit. Give --out or a limit.")
    # So that a slip of the keyboard cannot replace a data file.
    if out and out.suffix.lower() != ".toml":
        raise InputError(f"--out is {out}, but it must be a file whose name ends in .toml.")
    given = {name: value for name, value in options.items() if value is not None}
    result = fit_quietly(FitRequest(data, **given))
    for path in (out, report, xlsx):
        if path:
            result.check_output(path)

    shown_units = units_for(result, units)
    if as_json:
        result.warn_of_notes()
        click.echo(json.dumps(result.as_json(FLAGS), indent=2))
    else:
        screen = topics.details(result, shown_units) if details else Document()
        screen.first_screen = overview(result, shown_units)
        show(screen)
    if not result.has_estimates:
        raise InputError(f"{data}: nothing could be estimated.", *result.reasons.values())

    if report or figures:
        save_page(result, report, shown_units, FLAGS, figures)
    if xlsx:
        save_workbook(result, xlsx, shown_units, FLAGS)
    for path in (report, figures, xlsx):
        if path:
            click.echo(f"Wrote {path}", err=True)
    if out:
        screen_has_assumptions = result.corrected and not as_json
        for warning in result.save_scenario(out, overwrite, FLAGS):
            if not (warning.kind is DoubtKind.ASSUMPTIONS and screen_has_assumptions):
                warn(warning)
        click.echo(f"Wrote {out}", err=True)
