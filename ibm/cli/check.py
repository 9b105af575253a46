"""`ibm check`: a scenario as it is understood, and what it would take to run."""

from typing import TYPE_CHECKING, Any

import click

from ibm.cli import options
from ibm.cli.flags import FLAGS
from ibm.display.tables import Table, table_of
from ibm.display.text import table_text
from ibm.errors import InputError

if TYPE_CHECKING:
    from ibm.scenario import Scenario


@click.command("check")
@options.scenario_argument
@options.set_option
def command(scenario: str, settings: dict[str, Any]) -> None:
    """Print the resolved scenario and the size of the job, without running it.

    The output is itself a scenario file.
    """
    from ibm.batch.plan import require_simulation
    from ibm.scenario import load

    loaded = load(scenario, settings)
    try:
        require_simulation(loaded)
    except InputError as missing:  # other commands need fewer sections, so this is no fault
        comments = ["The keys are valid, but this is not enough for `ibm run`:"]
        comments += missing.worded(FLAGS).splitlines()
    else:
        comments = ["The size of `ibm run`, estimated:"]
        comments += [f"  {line}" for line in table_text(_size_table(loaded)).splitlines()]
    click.echo(loaded)
    for comment in comments:
        click.echo(f"# {comment}")


def _size_table(scenario: "Scenario") -> Table:
    from ibm.batch.plan import Plan
    from ibm.batch.size import Size, in_bytes

    plan = Plan.of(scenario)
    scenario.reference_cases()  # which refuses a reference that names no case, as a run would
    size = Size.of(plan)
    workers = size.workers(None)
    rows = [
        ["cases", f"{plan.cases:,}"],
        ["replicates", f"{plan.replicates:,} of each case"],
        ["live fish", f"up to {_to_two_digits(size.largest.live_fish)} in a replicate"],
        ["fish-years", _to_two_digits(size.fish_years)],
        ["memory", f"{in_bytes(size.memory_bytes(workers))} with {workers} worker(s)"],
        ["disk", in_bytes(size.disk_bytes)],
        ["folder", str(plan.default_folder())],
    ]
    return table_of([], rows)


def _to_two_digits(count: float) -> str:
    rounded = float(f"{count:.2g}")
    return f"{rounded:,.0f}"
