"""Printing a brief: the verdict, the change from today, and the cautions."""

from textwrap import wrap
from typing import TYPE_CHECKING

import click

from ibm.cli.flags import FLAGS
from ibm.display.lines import aligned, wrapped
from ibm.numerals import NONE

if TYPE_CHECKING:
    from ibm.display.tables import Cell, Table
    from ibm.report.brief.brief import Brief

HEADING_WIDTH = 16


def echo_answer(brief: "Brief") -> None:
    """It comes last, so that it is what stays on the screen."""
    click.echo()
    click.secho(wrapped(brief.headline), bold=True)
    click.echo(wrapped(" ".join(brief.sentences)))
    for table in (brief.change_table, brief.lee_table):
        if table and len(brief.findings.cases) > 1:
            click.echo(f"\n{table.title}:\n{as_text(table)}")
    if brief.cautions:
        click.echo("\nCautions:")
    for caution in brief.cautions:
        click.echo(wrapped(FLAGS.say(caution), bullet="- "))


def as_text(table: "Table") -> str:
    """Headings are wrapped, and a row's small print gets a line of its own."""
    headings = [wrap(cell.text, HEADING_WIDTH) for cell in table.header]
    height = max(map(len, headings))
    padded = ([""] * (height - len(lines)) + lines for lines in headings)
    rows = [list(line) for line in zip(*padded, strict=True)]
    for row in table.rows:
        rows.append([_text(cell) for cell in row])
        details = [f"({cell.detail})" if cell.detail and cell.text != NONE else "" for cell in row]
        if any(details):
            rows.append(details)
    has_intervals = any("95% interval" in cell.detail for cell in table.header)
    notes = ["Brackets below a figure hold its 95% interval." if has_intervals else "", table.note]
    return "\n".join(filter(None, [aligned(rows), *notes]))


def _text(cell: "Cell") -> str:
    return cell.detail if cell.text == NONE and cell.detail else cell.text
