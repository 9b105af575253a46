"""An Excel workbook, sheet by sheet. Numbers stay numbers, and text is never run as a formula."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

import numpy as np
import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._write_only import WriteOnlyWorksheet as Sheet

from ibm.display.tables import Cell, Table
from ibm.files import replacing
from ibm.report.page import FirstScreen

MOST_ROWS = 100_000  # of a sheet; more would take minutes to write and to open
MOST_LETTERS = 32_767  # Excel's limit for a cell
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
PLAIN_NUMBER = re.compile(r"[-+−]?\d[\d,]*(?:\.(\d+))?(%?)")

FILLS = {
    "pass": "D9ECF8",
    "maybe-pass": "F0F7FC",
    "doubt": "FCF6D9",
    "maybe-fail": "FDF2EA",
    "fail": "FBE5D6",
}
PROSE_WIDTHS = (30, *[20] * 40)  # of the columns, in letters
PARAGRAPH_COLUMNS = 6
FONT_SIZE, LINE_HEIGHT, TALLEST_ROW = 11, 15, 409  # points
WRAPPED = Alignment(wrap_text=True, vertical="top")


@dataclass(frozen=True)
class Column:
    heading: str
    values: Sequence[object]
    number_format: str | Sequence[str] = "General"  # one for all the rows, or one each


class Workbook:
    def __init__(self) -> None:
        self._book = openpyxl.Workbook(write_only=True)  # which keeps no rows in memory

    def add_answer(
        self, answer: FirstScreen, tables: Iterable[Table], terms: Mapping[str, str]
    ) -> None:
        """The page's first screen, then further tables in words, and the definitions."""
        sheet = _Prose(self._book.create_sheet("Answer"))
        sheet.paragraph(answer.title, _font(15, bold=True))
        sheet.paragraph(answer.subtitle)
        sheet.paragraph(answer.headline, _font(13, bold=True), FILLS.get(answer.tone, "F1F3F5"))
        for sentence in answer.sentences:
            sheet.paragraph(sentence)
        sheet.paragraph(answer.abbreviations, _font(italic=True))
        if answer.cautions:
            sheet.heading("Cautions")
        for caution in answer.cautions:
            sheet.paragraph(caution.replace("`", ""), fill=FILLS["doubt"])
        sheet.table(answer.table)
        for table in tables:
            if table != answer.table:
                sheet.table(table)
        if terms:
            sheet.heading("Definitions")
        for term, meaning in terms.items():
            sheet.paragraph(f"{term}. {meaning}")

    def add_tables(self, title: str, tables: Iterable[Table]) -> None:
        """Small tables in words, one below the other."""
        sheet = _Prose(self._book.create_sheet(title))
        for table in tables:
            sheet.table(table)

    def add_columns(self, title: str, columns: Sequence[Column]) -> None:
        """A table with a row of headings, which Excel can filter and R can read."""
        if not columns or not len(columns[0].values):
            return
        sheet, count = self._book.create_sheet(title), len(columns[0].values)
        widths = list(map(_width, columns))
        for place, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(place)].width = width
        sheet.row_dimensions[1].height = _height([column.heading for column in columns], widths)
        sheet.freeze_panes = "B2"
        shown = min(count, MOST_ROWS)
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{shown + 1}"
        sheet.append([_heading(sheet, column.heading) for column in columns])
        for row in range(shown):
            sheet.append([_cell(sheet, c.values[row], _format(c, row)) for c in columns])
        if shown < count:
            sheet.append([f"These are the first {shown:,} of {count:,} rows."])

    def save(self, path: Path) -> None:
        with replacing(path) as draft:
            self._book.save(draft)


class _Prose:
    """A sheet of paragraphs and small tables."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._rows = sheet, 0
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.sheet_view.showGridLines = False
        for place, width in enumerate(PROSE_WIDTHS, 1):
            sheet.column_dimensions[get_column_letter(place)].width = width

    def heading(self, text: str) -> None:
        self._append([], [""])
        self.paragraph(text, _font(bold=True))

    def paragraph(self, text: str, font: Font | None = None, fill: str = "") -> None:
        if not text:
            return
        cell = _filled(_cell(self._sheet, text), fill)
        cell.alignment = WRAPPED
        if font:
            cell.font = font
        self._append([cell], [text], scale=(font.size if font else FONT_SIZE) / FONT_SIZE)

    def table(self, table: Table | None) -> None:
        if not table:
            return
        self.heading(table.title)
        if table.rows:
            headings = list(map(_in_words, table.header))
            self._append([_heading(self._sheet, text) for text in headings], headings)
        for row in table.rows:
            cells = [self._table_cell(cell, first=place == 0) for place, cell in enumerate(row)]
            self._append(cells, list(map(_in_words, row)))
        self.paragraph(table.note, _font(italic=True))

    def _table_cell(self, cell: Cell, first: bool) -> WriteOnlyCell:
        """A row's name is text even if it looks like a number."""
        words = _in_words(cell)
        if first or not (number := PLAIN_NUMBER.fullmatch(words)):
            written = _cell(self._sheet, words)
        else:
            decimals, percent = number.groups("")
            value = float(words.replace(",", "").replace("−", "-").removesuffix("%"))
            number_format = "#,##0" + ("." + "0" * len(decimals) if decimals else "") + percent
            written = _cell(self._sheet, value / 100 if percent else value, number_format)
        written.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left")
        return _filled(written, FILLS.get(cell.tone, ""))

    def _append(self, cells: list[WriteOnlyCell], texts: list[str], scale: float = 1) -> None:
        """The last of one or two cells takes the rest of the line."""
        self._rows += 1
        widths = list(PROSE_WIDTHS[: len(texts)])
        if len(cells) in (1, 2):
            first, last = get_column_letter(len(cells)), get_column_letter(PARAGRAPH_COLUMNS)
            self._sheet.merged_cells.add(f"{first}{self._rows}:{last}{self._rows}")
            widths[-1] = sum(PROSE_WIDTHS[len(cells) - 1 : PARAGRAPH_COLUMNS])
        self._sheet.row_dimensions[self._rows].height = _height(texts, widths, scale)
        self._sheet.append(cells)


def _height(texts: Sequence[str], widths: Sequence[int], scale: float = 1) -> float:
    """Of a row of wrapped text. A spreadsheet does not work it out when it opens the file."""
    lines = max(
        sum(len(textwrap.wrap(line, int(width / scale) - 1)) for line in text.splitlines())
        for text, width in zip(texts, widths, strict=False)
    )
    return min(max(lines, 1) * LINE_HEIGHT * scale + 3, TALLEST_ROW)


def _font(size: int = FONT_SIZE, *, bold: bool = False, italic: bool = False) -> Font:
    return Font(name="Calibri", size=size, bold=bold, italic=italic)


def _cell(sheet: Sheet, value: object, number_format: str = "General") -> WriteOnlyCell:
    if isinstance(value, bool | np.bool_):
        value = "yes" if value else "no"
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, NOT_IN_XML.sub("\ufffd", value)[:MOST_LETTERS] or None)
        if value:
            cell.data_type = "s"  # openpyxl takes "=A1" for a formula, and "#N/A" for an error
            cell.quotePrefix = value.lstrip().startswith(("=", "+", "-", "@"))  # even once edited
        return cell
    is_known = isinstance(value, Real) and math.isfinite(value)
    cell = WriteOnlyCell(sheet, value if is_known else None)
    cell.number_format = number_format
    return cell


def _heading(sheet: Sheet, text: str) -> WriteOnlyCell:
    cell = _cell(sheet, text)
    cell.font, cell.alignment = _font(bold=True), Alignment(wrap_text=True, vertical="bottom")
    cell.border = Border(bottom=Side("medium"))
    return _filled(cell, "F1F3F5")


def _filled(cell: WriteOnlyCell, colour: str) -> WriteOnlyCell:
    if colour:
        cell.fill = PatternFill("solid", start_color=colour)
    return cell


def _in_words(cell: Cell) -> str:
    return f"{cell.text}\n({cell.detail})" if cell.detail else cell.text


def _format(column: Column, row: int) -> str:
    formats = column.number_format
    return formats if isinstance(formats, str) else formats[row]


def _width(column: Column) -> int:
    texts = [value for value in column.values[:200] if isinstance(value, str)]
    longest = max(map(len, [*texts, *column.heading.split()]), default=0)
    return min(max(longest + 3, len(column.heading) // 3 + 3, 14), 60)
