"""Paragraphs and tables, as text for a terminal or as HTML for a notebook."""

import html
import textwrap
from collections.abc import Sequence

Block = str | list[list[str]]  # a paragraph, or a table whose first row is its header

WIDTH = 96


def as_text(blocks: Sequence[Block]) -> str:
    return "\n\n".join(
        wrapped(block) if isinstance(block, str) else aligned(block) for block in blocks
    )


def wrapped(paragraph: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    lines = textwrap.wrap(
        paragraph, WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """Cells in columns, set to the right but for the columns in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        line = "  ".join(c.ljust(width) if i in left else c.rjust(width) for i, (c, width) in cells)
        lines.append(line.rstrip())
    return "\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")


def as_html(blocks: Sequence[Block]) -> str:
    def tag(name: str, text: str) -> str:
        return f"<{name}>{html.escape(text)}</{name}>"

    def table(rows: list[list[str]]) -> str:
        cells = (
            "".join(tag("td" if i else "th", cell) for cell in row) for i, row in enumerate(rows)
        )
        return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>"

    body = "".join(
        tag("p" if i else "h3", block) if isinstance(block, str) else table(block)
        for i, block in enumerate(blocks)
    )
    # The classes keep a notebook from reading $ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
