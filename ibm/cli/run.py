"""`ibm run`"""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from ibm.cli.options import scenario_argument, set_option

replicates_option = click.option(
    "--replicates", type=click.IntRange(1), metavar="N", help="Replaces run.replicates."
)
seed_option = click.option("--seed", type=click.IntRange(0), metavar="N", help="Replaces run.seed.")
workers_option = click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Threads to use. Default: one a core."
)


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
def command(scenario: str, settings: dict[str, Any], no_report: bool, **options: Any) -> None:
    """Simulate every fish, store the results, and print a summary.

    A run that was interrupted goes on when the same command is given again.
    """
    from ibm.batch.plan import load_scenario

    loaded = load_scenario(scenario, settings, options.pop("replicates"), options.pop("seed"))
    with _lasting():
        from ibm.batch.job import run  # after the check, so that a slip is reported at once

    results = run(loaded, progress=True, **options)
    click.echo(f"{results}\n\nResults: {results.folder}")
    if not no_report:
        _report(results.folder)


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


def _report(folder: Path) -> None:
    from ibm.errors import warn

    try:
        from ibm.report.run_page import write_report

        write_report(folder)
    except Exception as error:  # whatever it is, the results are safe and the run is done
        warn(
            f"The report could not be written ({str(error) or type(error).__name__}). "
            f'The results are complete. To try again: ibm report "{folder}"'
        )
    else:
        click.echo(f"Report:  {folder / 'report.html'}")
