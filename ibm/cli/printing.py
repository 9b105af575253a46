"""Printing what a command has worked out: as a document to read, or as CSV."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from ibm.cli.flags import FLAGS
from ibm.display.document import Document
from ibm.display.text import document_text
from ibm.numerals import counted

if TYPE_CHECKING:
    import pandas as pd

STANDARD_OUTPUT = "-"  # in place of a file's name


def show(screen: Document) -> None:
    """Print a document, with its options as flags."""
    click.echo(document_text(screen, FLAGS, bold=_bold))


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
