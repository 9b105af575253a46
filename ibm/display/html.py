"""A document as HTML: a page that opens offline, a fragment for a notebook, or just one table.

The markup is in `page.html` and `blocks.html`, and the page's look in `page.css`. All text is
escaped, so a user's words stay words.
"""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, groupby
from pathlib import Path

from jinja2 import Environment, PackageLoader, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from ibm.display.document import Block, Document, Picture, stretches_of
from ibm.display.tables import SIGNS, Cell, Table
from ibm.files import replacing
from ibm.messages import PYTHON, Wording

DPI_FOR_PAPERS = 300
MOST_COLUMNS_ON_A_PHONE = 3


def write_page(
    document: Document,
    path: Path | None,
    wording: Wording = PYTHON,
    figures: Path | None = None,
) -> None:
    """Write the page to `path`, and its pictures as PNG and SVG to the folder `figures`.

    Either may be None. Each file appears whole or not at all.
    """
    if path:
        _write(path, page_html(document, wording).encode("utf-8", errors="replace"))
    if figures:
        for picture in document.pictures:
            for ending in ("png", "svg"):
                _write(figures / f"{picture.name}.{ending}", picture.image(ending, DPI_FOR_PAPERS))


def page_html(document: Document, wording: Wording = PYTHON) -> str:
    """A whole page, with its look and its pictures inside it. The document needs a first screen."""
    template = _templates().get_template("page.html")
    return template.render(document=document, wording=wording, is_page=True)


def fragment_html(document: Document, wording: Wording = PYTHON) -> str:
    """A document for a notebook, which gives it a look of its own."""
    body = _blocks_html(document.all_blocks, wording)
    # The classes keep a notebook from reading $ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def table_html(table: Table, wording: Wording = PYTHON) -> str:
    """One table and its note, for a page that has its own look.

    The classes to style are scroll (around the table), note, number, sign, and each tone.
    """
    return _blocks_html([table], wording)


def _blocks_html(blocks: Sequence[Block], wording: Wording) -> str:
    template = _templates().get_template("blocks.html")
    return template.render(blocks=blocks, wording=wording, is_page=False)


def _write(path: Path, contents: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(contents)


@dataclass(frozen=True)
class RowGroup:
    """Rows that share a first cell, which then heads them.

    Attributes:
        label: That cell's text. It is empty if the table's rows are not grouped.
        rows: The rows, less that cell.
    """

    label: str
    rows: Sequence[list[Cell]]


class TableLayout:
    """How the templates set out one table.

    Attributes:
        header: The headings of the columns that are shown.
        groups: The rows. On a page, a first column that only repeats a few labels, such as sets of
            facts, is taken out, and each label heads a group of rows.
        figure_columns: For each column shown, whether it is set to the right.
        as_cards: Whether each row becomes a card on a phone, so that no column is out of sight.
            That is for a wide table that has verdicts or is on the first screen.
    """

    def __init__(self, table: Table, is_page: bool, on_first_screen: bool) -> None:
        self.header = table.header
        self.groups = [RowGroup("", table.rows)]
        self.figure_columns = table.figure_columns()

        groups = _row_groups(table)
        every_label_repeats = all(len(group.rows) > 1 for group in groups)
        if is_page and len(table.header) > 2 and every_label_repeats:
            self.header = table.header[1:]
            self.groups = groups
            self.figure_columns = self.figure_columns[1:]

        is_wide = len(self.header) > MOST_COLUMNS_ON_A_PHONE
        self.as_cards = is_page and is_wide and (on_first_screen or _has_verdicts(table))


def _row_groups(table: Table) -> list[RowGroup]:
    groups = []
    for label, rows in groupby(table.rows, lambda row: row[0].text):
        groups.append(RowGroup(label, [row[1:] for row in rows]))
    return groups


def _has_verdicts(table: Table) -> bool:
    every_cell = chain.from_iterable(table.rows)
    return any(cell.tone for cell in every_cell)


@cache
def _templates() -> Environment:
    loader = PackageLoader("ibm", "display")
    templates = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.globals["signs"] = SIGNS
    templates.filters["say"] = _say
    templates.filters["say_plainly"] = _say_plainly
    templates.filters["address"] = _address
    templates.filters["kind"] = _kind
    templates.globals["TableLayout"] = TableLayout
    return templates


@pass_context
def _say(context: Context, text: str) -> Markup:
    """A text in the reader's words, escaped, with its options and commands marked as code."""
    markup = Markup()
    for words, is_to_type in stretches_of(text, context["wording"]):
        markup += Markup("<code>{}</code>").format(words) if is_to_type else words
    return markup


@pass_context
def _say_plainly(context: Context, text: str) -> str:
    """The same with no markup, for an attribute or the window's title."""
    return "".join(words for words, _ in stretches_of(text, context["wording"]))


def _address(picture: Picture) -> str:
    """An address that holds the picture itself, so that the page needs no other file."""
    return "data:image/png;base64," + base64.b64encode(picture.png).decode()


def _kind(block: Block) -> str:
    """The name of a block's class, since a template has no `isinstance`."""
    return type(block).__name__
