"""`ibm run`: the simulation of individual fish."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibm.api.writing import save_page_in_folder, save_workbook
from ibm.cli import options
from ibm.cli.flags import FLAGS
from ibm.cli.printing import show
from ibm.errors import InputError, warn
from ibm.measures import choose_units
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.results.reading import StoredRun


@click.command("run")
@options.scenario_argument
@options.set_option
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where to store the results. Default: a folder in results/, named after the inputs.",
)
@options.replicates_option
@options.seed_option
@options.workers_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier run instead of adding to it.")
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
@options.details_option
@options.xlsx_option
@options.units_option
@options.inches_option
def command(
    scenario: str,
    settings: dict[str, Any],
    out: Path | None,
    replicates: int | None,
    seed: int | None,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    no_report: bool,
    details: bool,
    xlsx: Path | None,
    units: str | None,
    inches: bool,
) -> None:
    """Simulate every fish, store the results, and print the verdict.

    A run that was interrupted goes on when the same command is given again.
    """
    from ibm.batch.plan import load_scenario

    loaded = load_scenario(scenario, settings, replicates, seed)
    shown_units = choose_units(units, inches, loaded.output.units)
    with _never_collected():  # after the checks, so that a slip is reported at once
        import ibm.batch.job  # noqa: F401
        from ibm.api.runs import run

    results = run(
        loaded, out=out, workers=workers, scheduler=scheduler, overwrite=overwrite, progress=True
    )
    from ibm.report.brief.brief import brief_of
    from ibm.report.screens import screen_of

    files: dict[str, object] = {"Results": results.folder}
    try:
        if not no_report and _try_to_report(results, shown_units):
            files["Report"] = "report.html there"
        if xlsx:
            save_workbook(results, xlsx, shown_units, FLAGS)
            files["Workbook"] = xlsx
    finally:  # a workbook that is open in Excel must not hide the answer
        show(screen_of(brief_of(results, units=shown_units), details=details), files)


@contextmanager
def _never_collected() -> Iterator[None]:
    """Keep the garbage collector away from the libraries that are imported inside this block.

    Looking through their objects would take a third of a short run's time.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)


def _try_to_report(results: "StoredRun", units: Units) -> bool:
    """Whether the page could be written."""
    try:
        save_page_in_folder(results, units, FLAGS)
    except Exception as error:  # whatever it is, the results are safe and the run is done
        reason = str(error) or type(error).__name__
        if isinstance(error, InputError):
            reason = error.worded(FLAGS)
        warn(
            f"The report could not be written ({reason}). "
            f'The results are complete. To try again: ibm report "{results.folder}"'
        )
        return False
    return True
