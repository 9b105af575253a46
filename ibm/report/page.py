"""One HTML file that opens offline: an answer, then headings, text, tables and figures."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Literal

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from ibm.display.tables import Cell, Table, Tone
from ibm.files import replacing
from ibm.plots.style import image

DPI_FOR_SCREENS, DPI_FOR_PAPERS = 200, 300
MOST_OPEN_ROWS = 40
NUMBER = re.compile(r"[-+−<>]?[\d.,]*(e[-+]\d+)?%?\*?( to .*| \(.*\))?|–")


@dataclass(frozen=True)
class FirstScreen:
    """What a reader must see first, on a page or in a workbook."""

    title: str
    subtitle: str
    headline: str
    tone: Tone = ""
    sentences: Sequence[str] = ()
    table: Table | None = None
    cautions: Sequence[str] = ()
    abbreviations: str = ""


@dataclass(frozen=True)
class Picture:
    name: str  # of its files
    figure: Figure
    caption: str

    @cached_property
    def png(self) -> bytes:
        return image(self.figure, "png", DPI_FOR_SCREENS)

    @property
    def address(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()


@dataclass
class Block:
    kind: Literal["heading", "text", "note", "terms", "table", "folded", "pictures"]
    text: str = ""
    terms: Mapping[str, str] = field(default_factory=dict)
    table: Table | None = None
    pictures: list[Picture] = field(default_factory=list)


class Page:
    """All text is escaped, so a user's words stay words."""

    def __init__(self, answer: FirstScreen, picture: Picture | None = None) -> None:
        self.answer, self.lead_picture = answer, picture
        self.blocks: list[Block] = []

    @property
    def pictures(self) -> list[Picture]:
        below = [picture for block in self.blocks for picture in block.pictures]
        return [self.lead_picture, *below] if self.lead_picture else below

    def has_picture(self, name: str) -> bool:
        return any(picture.name == name for picture in self.pictures)

    def heading(self, text: str) -> None:
        """It is left out if nothing follows it."""
        if self.blocks and self.blocks[-1].kind == "heading":
            self.blocks.pop()
        self.blocks.append(Block("heading", text))

    def text(self, text: str) -> None:
        self.blocks.append(Block("text", text))

    def note(self, text: str) -> None:
        self.blocks.append(Block("note", text))

    def terms(self, terms: Mapping[str, str]) -> None:
        self.blocks.append(Block("terms", terms=terms))

    def table(self, table: Table | None, most_open: int = MOST_OPEN_ROWS) -> None:
        """A long one is folded away, and prints only if it is opened. None is shown twice."""
        if not table or not table.rows or table == self.answer.table:
            return
        if table.title in (block.text for block in self.blocks if block.kind == "heading"):
            table = replace(table, title="")
        if len(table.rows) > most_open:
            title = f": {table.title}" if table.title else ""
            self.blocks.append(
                Block("folded", f"Show {len(table.rows):,} rows{title}", table=table)
            )
        else:
            self.blocks.append(Block("table", table=table))

    def picture(self, picture: Picture | None) -> None:
        """Those that follow each other stand side by side. None is shown twice."""
        if not picture or self.has_picture(picture.name):
            return
        if not self.blocks or self.blocks[-1].kind != "pictures":
            self.blocks.append(Block("pictures"))
        self.blocks[-1].pictures.append(picture)

    def html(self) -> str:
        loader = PackageLoader("ibm", "report")
        templates = Environment(loader=loader, autoescape=True, trim_blocks=True)
        templates.filters["with_code"] = _with_code
        template = templates.get_template("page.html")
        return template.render(page=self, laid_out=TableLayout)

    def write(self, path: Path | None, figures: Path | None = None) -> None:
        """The page to a file, and its figures to a folder. Each appears whole or not at all."""
        if path:
            _write(path, self.html().encode("utf-8", errors="replace"))
        if figures:
            for picture in self.pictures:
                for ending in ("png", "svg"):
                    contents = image(picture.figure, ending, DPI_FOR_PAPERS)
                    _write(figures / f"{picture.name}.{ending}", contents)


class TableLayout:
    """Where the first column only repeats a few labels, such as sets of facts, each label heads a
    group of rows instead."""

    def __init__(self, table: Table) -> None:
        runs = [(label, list(rows)) for label, rows in groupby(table.rows, lambda row: row[0].text)]
        if len(table.header) > 2 and all(len(rows) > 1 for _, rows in runs):
            self.header = table.header[1:]
            self.groups = [(label, [row[1:] for row in rows]) for label, rows in runs]
        else:
            self.header, self.groups = table.header, [("", table.rows)]
        columns = list(zip(*(row for _, rows in self.groups for row in rows), strict=False))
        self.is_number = [False, *(all(map(_is_number, column)) for column in columns[1:])]
        self.has_verdicts = any(cell.tone for row in table.rows for cell in row)


def _is_number(cell: Cell) -> bool:
    return bool(NUMBER.fullmatch(cell.text))


def _with_code(text: str) -> Markup:
    """A message puts commands and options between backticks."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _write(path: Path, contents: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(contents)
