"""Where a brief goes: at the top of a page or a workbook, and at the end of what is printed."""

from dataclasses import replace

from ibm.display.document import Document, FirstScreen, Headline
from ibm.display.tables import Cell, Table
from ibm.messages import joined
from ibm.report.brief.brief import Brief

INTERVALS_NOTE = "Brackets below a figure hold its 95% interval."


def first_screen_of(brief: Brief) -> FirstScreen:
    """The whole brief, for the top of a page or a workbook."""
    return FirstScreen(
        title=brief.title,
        subtitle=brief.subtitle,
        headline=brief.headline,
        tone=brief.tone,
        sentences=brief.sentences,
        table=brief.table,
        cautions=brief.cautions,
        abbreviations=brief.abbreviations,
    )


def add_answer(screen: Document, brief: Brief) -> None:
    """Add the verdict, the change from today and the cautions to what a command prints.

    They come last, so that they are what stays on the screen.
    """
    findings = brief.findings
    screen.add(Headline(brief.headline, brief.tone, brief.sentences))
    if len(findings.cases) > 1:
        if brief.change_table:
            has_intervals = findings.replicates(0) > 1
            screen.table(_with_short_headings(brief.change_table, has_intervals))
        if brief.lee_table:
            screen.table(_with_short_headings(brief.lee_table, has_intervals=True))
    screen.cautions(brief.cautions)


def _with_short_headings(table: Table, has_intervals: bool) -> Table:
    """A terminal has no room for the headings' small print, so a note explains the intervals."""
    header = [Cell(heading.text) for heading in table.header]
    note = joined([INTERVALS_NOTE, table.note]) if has_intervals else table.note
    return replace(table, header=header, note=note)
