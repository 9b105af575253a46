"""`ibm validate`: a check of the engine against theory."""

from typing import Any

import click

from ibm.cli import options
from ibm.cli.printing import show


@click.command("validate")
@options.scenario_argument
@options.set_option
@options.replicates_option
@options.seed_option
@options.workers_option
def command(
    scenario: str,
    settings: dict[str, Any],
    replicates: int | None,
    seed: int | None,
    workers: int | None,
) -> int:
    """Run the engine against theory. The status is 1 if they disagree."""
    from ibm.batch.plan import load_scenario
    from ibm.batch.validation import validate
    from ibm.display.names import NamedCases
    from ibm.report.validation import count_disagreements, validation_screen

    loaded = load_scenario(scenario, settings, replicates, seed)
    comparisons = validate(loaded, workers=workers, progress=True)
    show(validation_screen(comparisons, NamedCases(loaded)))
    return 1 if count_disagreements(comparisons) else 0
