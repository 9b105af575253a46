"""Printing what a command has worked out: as a document to read, or as CSV."""

import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import click

from ibm.cli.flags import FLAGS
from ibm.display.document import Document
from ibm.display.text import LINE_WIDTH, document_text, first_screen_text
from ibm.numerals import counted

if TYPE_CHECKING:
    import pandas as pd

MOST_LINES = 40  # of a first screen; a few more say where the files are
STANDARD_OUTPUT = "-"  # in place of a file's name


def show(
    screen: Document, files: Mapping[str, object] | None = None, *, has_details: bool = True
) -> None:
    """Print a document, with its options as flags. A first screen alone is kept to one screen.

    `files` are those that were written, each under what it is. `has_details` is whether the
    command takes that flag.
    """
    last_words = [f"{what}: {path}" for what, path in (files or {}).items()]
    if screen.first_screen and not screen.blocks:
        click.echo(first_screen_text(screen.first_screen, MOST_LINES, FLAGS, _bold))
        if has_details:
            last_words.append("More: --details")
    else:
        click.echo(document_text(screen, FLAGS, _bold))

    if last_words:
        one_line = "   ".join(last_words)
        click.echo("\n" + (one_line if len(one_line) <= LINE_WIDTH else "\n".join(last_words)))


def show_with_csv(
    table: "pd.DataFrame", csv: str | None, make_screen: Callable[[], Document]
) -> None:
    """Write the table to any CSV file that was asked for, and print the screen.

    CSV on standard output takes the screen's place, which is then never made.
    """
    from ibm.results.spreadsheet import write_csv

    if csv == STANDARD_OUTPUT:
        write_csv(table, sys.stdout)
        return
    if csv:
        write_csv(table, csv)
    show(make_screen())
    if csv:
        click.echo(f"Wrote {counted(len(table), 'row')} to {csv}", err=True)


def _bold(text: str) -> str:
    return click.style(text, bold=True)
