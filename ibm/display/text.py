"""A document or a table as plain text, for a terminal.

>>> from ibm.display.tables import share_cell, table_of
>>> print(table_text(table_of(["Rule", "SPR"], [["685 mm", share_cell(0.567, 1)]])))
Rule      SPR
685 mm  56.7%
"""

import textwrap
from collections.abc import Callable
from itertools import zip_longest

from ibm.display.document import (
    Block,
    CautionList,
    Definitions,
    Document,
    FoldedTable,
    Heading,
    Headline,
    Paragraph,
    Title,
)
from ibm.display.tables import Cell, Table
from ibm.messages import NO_BREAK_SPACE, PYTHON, Wording, joined

LINE_WIDTH = 96  # letters
HEADING_WIDTH = 16  # letters; in a table that is too wide, a longer heading may be wrapped
COLUMN_GAP = "  "
INDENT = "  "


def document_text(
    document: Document, wording: Wording = PYTHON, bold: Callable[[str], str] = str
) -> str:
    """The whole document, but for its pictures.

    A blank line parts the blocks. Those under a heading are indented and set closely instead.
    `bold` marks the headline, where the terminal has a way to.
    """
    lines: list[str] = []
    indent = ""
    for block in document.all_blocks:
        if isinstance(block, Heading):
            lines += ["", wording.say(block.text)]
            indent = INDENT
            continue
        block_lines = _block_lines(block, wording, indent, bold)
        if block_lines and not indent:
            lines.append("")
        lines += block_lines
    return "\n".join(lines[1:])  # the first is always blank


def table_text(table: Table, wording: Wording = PYTHON) -> str:
    """A table in columns, with its title above and its note below."""
    return "\n".join(_table_lines(table, wording, indent=""))


def _block_lines(
    block: Block, wording: Wording, indent: str, bold: Callable[[str], str]
) -> list[str]:
    lines: list[str] = []
    match block:
        case Title() | Paragraph():
            lines += _paragraph_lines(wording.say(block.text), indent)
        case Headline():
            headline = _paragraph_lines(wording.say(block.text), indent)
            lines.append(bold("\n".join(headline)))
            lines += _paragraph_lines(wording.say(joined(block.sentences)), indent)
        case CautionList():
            lines.append(f"{indent}Cautions:")
            for caution in block.cautions:
                lines += _wrapped(wording.say(caution), f"{indent}- ", f"{indent}  ")
        case Definitions():
            for term, meaning in block.meanings.items():
                lines += _paragraph_lines(f"{wording.say(term)}. {wording.say(meaning)}", indent)
        case Table():
            lines += _table_lines(block, wording, indent)
        case FoldedTable():
            lines += _table_lines(block.table, wording, indent)
    return lines


def _paragraph_lines(words: str, indent: str) -> list[str]:
    """Indented paragraphs have no blank line between them, so their later lines go further in."""
    return _wrapped(words, indent, 2 * indent)


def _wrapped(words: str, first_indent: str, later_indent: str) -> list[str]:
    lines = textwrap.wrap(
        words,
        LINE_WIDTH,
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_on_hyphens=False,
    )
    return [line.replace(NO_BREAK_SPACE, " ") for line in lines]


def _table_lines(table: Table, wording: Wording, indent: str) -> list[str]:
    body: list[list[str]] = []
    for row in table.rows:
        body += _row_texts(row, wording)

    lines = []
    if table.title:
        lines += _paragraph_lines(f"{wording.say(table.title)}:", indent)
    if body:
        texts = _header_texts(table.header, body, wording) + body
        lines += [indent + line for line in _aligned(texts, table.figure_columns())]
    return lines + _paragraph_lines(wording.say(table.note), indent)


def _row_texts(row: list[Cell], wording: Wording) -> list[list[str]]:
    """The row's own line, and one more if it has small print.

    Where a figure is missing and the cell says no more, its small print says why, in its place.
    """
    texts = []
    details = []
    for cell in row:
        if cell.detail and (cell.says_more or not cell.is_missing):
            texts.append(_on_one_line(cell.text, wording))
            details.append(f"({_on_one_line(cell.detail, wording)})")
        else:
            texts.append(_on_one_line(cell.detail or cell.text, wording))
            details.append("")
    return [texts, details] if any(details) else [texts]


def _on_one_line(text: str, wording: Wording) -> str:
    """A line break or a tab in a user's name would upset the columns."""
    lines = wording.say(text).splitlines()
    return " ".join(lines).replace("\t", " ")


def _header_texts(header: list[Cell], body: list[list[str]], wording: Wording) -> list[list[str]]:
    """The header's lines. Long headings are wrapped if the table would be too wide for a line."""
    if not header:
        return []
    headings = []
    for cell in header:
        detail = f" ({wording.say(cell.detail)})" if cell.detail else ""
        headings.append(wording.say(cell.text) + detail)
    width = sum(_column_widths([headings, *body])) + len(COLUMN_GAP) * (len(headings) - 1)
    if width <= LINE_WIDTH:
        return [headings]

    # Each heading ends on the header's last line, so the lines are gathered from there upwards.
    upward_headings = []
    for heading, body_width in zip(headings, _column_widths(body), strict=True):
        room = max(body_width, HEADING_WIDTH)
        heading_lines = textwrap.wrap(heading, room, break_long_words=False)
        upward_headings.append(reversed(heading_lines))
    upward_lines = [list(line) for line in zip_longest(*upward_headings, fillvalue="")]
    return upward_lines[::-1]


def _aligned(texts: list[list[str]], figure_columns: list[bool]) -> list[str]:
    """Figures are set to the right of their column, and words to the left."""
    widths = _column_widths(texts)
    lines = []
    for row in texts:
        padded = []
        for text, width, holds_figures in zip(row, widths, figure_columns, strict=True):
            padded.append(text.rjust(width) if holds_figures else text.ljust(width))
        lines.append(COLUMN_GAP.join(padded).rstrip().replace(NO_BREAK_SPACE, " "))
    return lines


def _column_widths(texts: list[list[str]]) -> list[int]:
    return [len(max(column, key=len)) for column in zip(*texts, strict=True)]
