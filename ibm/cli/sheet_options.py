"""The flags of `ibm fit` that say how a sheet is to be read."""

from collections.abc import Callable
from typing import TypeVar

import click

from ibm.errors import InputError

Command = TypeVar("Command", bound=Callable[..., object])


def _where(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for text in texts:
        column, equals, value = (part.strip() for part in text.partition("="))
        if not (column and equals):
            raise InputError(f"--where {text}: write column=value, as in pool=13.")
        wanted.setdefault(column, []).append(value)
    return wanted


def _codes(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    return [code.strip() for text in texts for code in text.split(",")] or None


def _codes_option(flag: str, meaning: str) -> Callable[[Command], Command]:
    return click.option(flag, metavar="A,B", multiple=True, callback=_codes, help=meaning)


def sheet_options(command: Command) -> Command:
    options: list[Callable[[Command], Command]] = [
        click.option("--length", metavar="COLUMN", help="Length at capture."),
        click.option("--weight", metavar="COLUMN", help="Weight of one fish."),
        click.option("--age", metavar="COLUMN", help="Age; blank if not aged."),
        click.option("--sex", metavar="COLUMN", help="F, M or blank."),
        click.option("--mature", metavar="COLUMN", help="Yes, no or blank."),
        click.option("--eggs", metavar="COLUMN", help="A female's eggs."),
        click.option("--count", metavar="COLUMN", help="How many fish the row stands for."),
        click.option("--radius", metavar="COLUMN", help="Of the fin ray or scale, at capture."),
        click.option("--annuli", metavar="PREFIX", help="Radius at each ring: anu for anu1..."),
        click.option("--increments", metavar="PREFIX", help="Growth from ring to ring, likewise."),
        click.option("--fish-id", metavar="COLUMN", help="Tells which rows are one fish."),
        click.option(
            "--across",
            metavar="ages|lengths|groups|none",
            help="What columns of counts stand for. Default: judged from the table.",
        ),
        click.option("--length-unit", metavar="mm|cm|in|m", help="Default: the sheet's, or mm."),
        click.option("--weight-unit", metavar="g|kg|lb|oz", help="Default: the sheet's, or g."),
        click.option(
            "--age-unit", metavar="years|months|weeks|days", help="Default: the sheet's, or years."
        ),
        click.option("--oldest-age", type=int, help="Any age above this is a code for not aged."),
        click.option("--plus-group", type=int, help="An age that stands for that age or more."),
        _codes_option("--female-codes", "The values that mean female."),
        _codes_option("--male-codes", "The values that mean male."),
        _codes_option("--mature-codes", "The values that mean mature, resting adults too."),
        _codes_option("--immature-codes", "The values that mean immature. Default: all others."),
        click.option("--sheet", metavar="NAME", help="The workbook's sheet."),
        click.option(
            "--where",
            metavar="COLUMN=VALUE",
            multiple=True,
            callback=_where,
            help="Use only these rows. May be repeated.",
        ),
        click.option("--by", metavar="COLUMN", help="Estimate each group too, and compare them."),
    ]
    for option in reversed(options):
        command = option(command)
    return command
