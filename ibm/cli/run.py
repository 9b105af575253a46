"""`ibm run`"""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibm.cli.options import (
    inches_option,
    replicates_option,
    scenario_argument,
    seed_option,
    set_option,
    units_option,
    workers_option,
    xlsx_option,
)
from ibm.errors import warn
from ibm.measures import choose_units
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.results.reading import StoredRun


@click.command("run")
@scenario_argument
@set_option
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where to store the results. Default: a folder in results/, named after the inputs.",
)
@replicates_option
@seed_option
@workers_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier run instead of adding to it.")
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
@xlsx_option
@units_option
@inches_option
def command(
    scenario: str,
    settings: dict[str, Any],
    no_report: bool,
    xlsx: Path | None,
    units: str | None,
    inches: bool,
    **options: Any,
) -> None:
    """Simulate every fish, store the results, and print a summary and the verdict.

    A run that was interrupted goes on when the same command is given again.
    """
    from ibm.batch.plan import load_scenario

    loaded = load_scenario(scenario, settings, options.pop("replicates"), options.pop("seed"))
    shown_in = choose_units(units, inches, loaded.output.units)
    with _lasting():  # after the check, so that a slip is reported at once
        import ibm.batch.job  # noqa: F401
        from ibm.api.runs import run

    results = run(loaded, progress=True, **options)
    _show(results, shown_in)
    click.echo(f"\nResults:  {results.folder}")
    if not no_report:
        _report(results, shown_in)
    if xlsx:
        from ibm.report.workbooks import write_run_workbook

        write_run_workbook(results, xlsx, units=shown_in)
        click.echo(f"Workbook: {xlsx}")


@contextmanager
def _lasting() -> Iterator[None]:
    """Spare the garbage collector the libraries' objects: a third of a short run's time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)


def _show(results: "StoredRun", units: Units) -> None:
    from ibm.cli.answer import echo_answer
    from ibm.display.lines import as_text
    from ibm.report.brief.brief import brief_of
    from ibm.report.run_summary import ConsoleSummary

    click.echo(as_text(ConsoleSummary(results, units).blocks()))
    echo_answer(brief_of(results, units=units))


def _report(results: "StoredRun", units: Units) -> None:
    try:
        from ibm.report.run_page import write_report

        path = write_report(results, units=units)
    except Exception as error:  # whatever it is, the results are safe and the run is done
        warn(
            f"The report could not be written ({str(error) or type(error).__name__}). "
            f'The results are complete. To try again: ibm report "{results.folder}"'
        )
    else:
        click.echo(f"Report:   {path}")
