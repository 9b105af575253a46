"""`ibm check`"""

from typing import Any

import click

from ibm.cli.options import scenario_argument, set_option


@click.command("check")
@scenario_argument
@set_option
def command(scenario: str, settings: dict[str, Any]) -> None:
    """Print the resolved scenario and the size of the job, without running it.

    The output is itself a scenario file.
    """
    from ibm.batch.plan import Plan, require_simulation
    from ibm.batch.size import Size, in_bytes
    from ibm.errors import InputError
    from ibm.scenario import load

    loaded = load(scenario, settings)
    try:
        require_simulation(loaded)
    except InputError as missing:  # other commands need fewer sections, so this is no fault
        lines = ["The keys are valid, but this is not enough for `ibm run`:", *missing.args]
    else:
        plan = Plan.of(loaded)
        loaded.reference_cases()
        size = Size.of(plan)
        workers = size.workers(None)
        lines = [
            "The size of `ibm run`, estimated:",
            f"  cases       {plan.cases:,}",
            f"  replicates  {plan.replicates:,} of each case",
            f"  live fish   up to {_rounded(size.largest.live_fish)} in a replicate",
            f"  fish-years  {_rounded(size.fish_years)}",
            f"  memory      {in_bytes(size.memory_bytes(workers))} with {workers} worker(s)",
            f"  disk        {in_bytes(size.disk_bytes)}",
            f"  folder      {plan.default_folder()}",
        ]
    click.echo(loaded)
    click.echo("\n".join(f"# {line}" for line in lines))


def _rounded(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"
