"""Arguments and flags that several commands share."""

from typing import Any

import click


def _settings(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    from ibm.scenario.files import parse_settings

    return parse_settings(texts)


scenario_argument = click.argument("scenario")
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_settings,
    help="Change one key, as in --set harvest.cf=0.2. May be repeated.",
)
