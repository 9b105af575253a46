"""Documents and tables as the sheets of an Excel workbook.

A figure is stored as a number, with all of its digits. Text is never run as a formula.
"""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import openpyxl
from openpyxl.cell import Cell as SheetCell
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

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
    stretches_of,
)
from ibm.display.tables import Cell, Table
from ibm.files import replacing
from ibm.measures import Kind
from ibm.messages import NO_BREAK_SPACE, PYTHON, Message, Wording

MOST_ROWS = 100_000  # of a sheet; more would take minutes to write and to open
MOST_LETTERS = 32_767  # Excel's limit for a cell
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
FORMULA_STARTS = ("=", "+", "-", "@")

GREY = "F1F3F5"
TONE_COLOURS = {
    "pass": "D9ECF8",
    "maybe-pass": "F0F7FC",
    "doubt": "FCF6D9",
    "maybe-fail": "FDF2EA",
    "fail": "FBE5D6",
}

# Widths are in letters, and sizes and heights in points.
DOCUMENT_WIDTHS = [30] + [20] * 40
PARAGRAPH_COLUMNS = 6  # how many of those a paragraph runs across
NARROWEST_COLUMN = 14
WIDEST_COLUMN = 60
PADDING = 3
ROWS_MEASURED = 200  # to choose a column's width
FONT_SIZE = 11
HEADLINE_SIZE = 13
TITLE_SIZE = 15
LINE_HEIGHT = 15
TALLEST_ROW = 409  # Excel's limit

DECIMALS_OF_KIND = {Kind.SHARE: 0, Kind.FINE_SHARE: 1, Kind.RATE: 3, Kind.INDEX: 1}


class Workbook:
    """A workbook that is written sheet by sheet, and keeps no rows in memory."""

    def __init__(self, wording: Wording = PYTHON) -> None:
        self._book = openpyxl.Workbook(write_only=True)
        self._wording = wording

    def add_document(self, name: str, document: Document) -> None:
        """Add a sheet to read: paragraphs and small tables, one below the other."""
        sheet = _DocumentSheet(self._book.create_sheet(name), self._wording)
        for block in document.all_blocks:
            sheet.add(block)

    def add_table(self, table: Table) -> None:
        """Add a sheet of data, which Excel can filter and R can read, named by the table's title.

        It has only a row of headings and the rows. A table with no rows gets no sheet.
        """
        if table.rows:
            sheet = self._book.create_sheet(self._wording.say(table.title))
            _DataSheet(sheet, self._wording).fill(table)

    def save(self, path: Path) -> None:
        """Write the file, which appears whole or not at all."""
        contents = io.BytesIO()
        self._book.save(contents)  # first, so that its sheets are closed even if the path is bad
        with replacing(path) as draft:
            draft.write_bytes(contents.getvalue())


class _SheetWriter:
    """Makes the cells of one sheet."""

    def __init__(self, sheet: WriteOnlyWorksheet, wording: Wording) -> None:
        self._sheet = sheet
        self._wording = wording

    def _say(self, text: str) -> str:
        said = "".join(words for words, _ in stretches_of(text, self._wording))
        return said.replace(NO_BREAK_SPACE, " ")  # so that a name can be looked up as typed

    def _words_of(self, cell: Cell) -> str:
        """Its text, with any small print on a line below."""
        if cell.detail:
            return f"{self._say(cell.text)}\n({self._say(cell.detail)})"
        return self._say(cell.text)

    def _text(self, words: str) -> SheetCell:
        storable = NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", words)[:MOST_LETTERS]
        written = WriteOnlyCell(self._sheet, storable or None)
        if storable:
            written.data_type = "s"  # openpyxl takes "=A1" for a formula, and "#N/A" for an error
            written.quotePrefix = words.lstrip().startswith(FORMULA_STARTS)  # even once edited
        return written

    def _number(self, cell: Cell) -> SheetCell:
        written = WriteOnlyCell(self._sheet, cell.value)
        written.number_format = _number_format(cell)
        return written

    def _column_heading(self, words: str) -> SheetCell:
        written = self._text(words)
        written.font = _font(bold=True)
        written.alignment = Alignment(wrap_text=True, vertical="bottom")
        written.border = Border(bottom=Side("medium"))
        _colour(written, GREY)
        return written


class _DataSheet(_SheetWriter):
    """A sheet with one table, which may be long."""

    def __init__(self, sheet: WriteOnlyWorksheet, wording: Wording) -> None:
        super().__init__(sheet, wording)
        self._number_cells: dict[tuple[int, str], SheetCell] = {}  # by column and format

    def fill(self, table: Table) -> None:
        """Write the headings and the rows. If there are too many rows, the last one says so."""
        headings = [self._words_of(cell) for cell in table.header]
        widths = self._column_widths(headings, table.rows[:ROWS_MEASURED])
        shown_rows = min(len(table.rows), MOST_ROWS)

        _set_widths(self._sheet, widths)
        self._sheet.row_dimensions[1].height = _row_height(headings, widths)
        self._sheet.freeze_panes = "B2"
        self._sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{shown_rows + 1}"

        self._sheet.append([self._column_heading(heading) for heading in headings])
        for row in islice(table.rows, shown_rows):
            self._sheet.append([self._entry(cell, column) for column, cell in enumerate(row)])
        if shown_rows < len(table.rows):
            self._sheet.append([f"These are the first {shown_rows:,} of {len(table.rows):,} rows."])

    def _entry(self, cell: Cell, column: int) -> SheetCell | None:
        """A missing figure is left blank, so that its column holds nothing but numbers."""
        if cell.value is None:
            return self._text(self._words_of(cell))
        if not math.isfinite(cell.value):
            return None
        # Formatting a cell is slow. A row is written at once, so the next can use its cells again.
        place = (column, _number_format(cell))
        if place not in self._number_cells:
            self._number_cells[place] = self._number(cell)
        written = self._number_cells[place]
        written.value = cell.value
        return written

    def _column_widths(self, headings: list[str], rows: Sequence[list[Cell]]) -> list[int]:
        """Each has room for its longest entry in words, and for its heading in three lines."""
        widths = []
        for heading, column in zip(headings, zip(*rows, strict=True), strict=True):
            entries = [self._words_of(cell) for cell in column if not cell.is_figure]
            longest = max(entries + heading.split(), key=len, default="")
            needed = max(len(longest), len(heading) // 3) + PADDING
            widths.append(min(max(needed, NARROWEST_COLUMN), WIDEST_COLUMN))
        return widths


class _DocumentSheet(_SheetWriter):
    """A sheet of paragraphs and small tables, set up to print one page wide."""

    def __init__(self, sheet: WriteOnlyWorksheet, wording: Wording) -> None:
        super().__init__(sheet, wording)
        self._rows_written = 0
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0  # as many pages as it takes
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.sheet_view.showGridLines = False
        _set_widths(sheet, DOCUMENT_WIDTHS)

    def add(self, block: Block) -> None:
        """Write a block below those before it. Pictures are left out."""
        match block:
            case Title():
                self._paragraph(block.text, _font(TITLE_SIZE, bold=True))
                self._paragraph(block.subtitle, _font())
            case Heading():
                self._heading(block.text)
            case Paragraph():
                self._paragraph(block.text, _font(italic=block.is_note))
            case Headline():
                colour = TONE_COLOURS.get(block.tone, GREY)
                self._paragraph(block.text, _font(HEADLINE_SIZE, bold=True), colour)
                for sentence in block.sentences:
                    self._paragraph(sentence, _font())
            case CautionList():
                self._heading("Cautions")
                for caution in block.cautions:
                    self._paragraph(caution, _font(), TONE_COLOURS["doubt"])
            case Definitions():
                for term, meaning in block.meanings.items():
                    self._paragraph(Message(term, ". ", meaning), _font())
            case Table():
                self._table(block)
            case FoldedTable():
                self._table(block.table)

    def _heading(self, text: str) -> None:
        self._append([], [""])
        self._paragraph(text, _font(bold=True))

    def _paragraph(self, text: str, font: Font, colour: str = "") -> None:
        if not text:
            return
        words = self._say(text)
        written = self._text(words)
        written.font = font
        written.alignment = Alignment(wrap_text=True, vertical="top")
        _colour(written, colour)
        self._append([written], [words], font.size)

    def _table(self, table: Table) -> None:
        if table.title:
            self._heading(table.title)
        if table.rows and table.header:
            headings = [self._words_of(cell) for cell in table.header]
            self._append([self._column_heading(heading) for heading in headings], headings)
        for row in table.rows:
            entries = [self._entry(cell) for cell in row]
            self._append(entries, [self._words_of(cell) for cell in row])
        self._paragraph(table.note, _font(italic=True))

    def _entry(self, cell: Cell) -> SheetCell:
        """A figure is stored as a number, unless the reader would then lose some of its text."""
        is_known = cell.value is not None and math.isfinite(cell.value)
        if is_known and not (cell.says_more or cell.detail):
            written = self._number(cell)
        else:
            written = self._text(self._words_of(cell))
        # Tables of all shapes share the columns, so every entry starts under its heading.
        written.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left")
        _colour(written, TONE_COLOURS.get(cell.tone, ""))
        return written

    def _append(self, row: list[SheetCell], texts: list[str], font_size: float = FONT_SIZE) -> None:
        """Write a row. If it has only one or two cells, the last takes the rest of the line."""
        self._rows_written += 1
        number = self._rows_written
        widths = DOCUMENT_WIDTHS[: len(texts)]
        if len(row) in (1, 2):
            first_letter = get_column_letter(len(row))
            last_letter = get_column_letter(PARAGRAPH_COLUMNS)
            self._sheet.merged_cells.add(f"{first_letter}{number}:{last_letter}{number}")
            widths[-1] = sum(DOCUMENT_WIDTHS[len(row) - 1 : PARAGRAPH_COLUMNS])
        self._sheet.row_dimensions[number].height = _row_height(texts, widths, font_size)
        self._sheet.append(row)


def decimals_for(size: float) -> int:
    """How many decimals give a number of this size three digits, but never more than three."""
    if size == 0 or size >= 100 or math.isnan(size):
        return 0
    if size >= 10:
        return 1
    return 2 if size >= 1 else 3


def _number_format(cell: Cell) -> str:
    """Excel's code for rounding a figure as its text does, such as #,##0.0 or 0%."""
    decimals = _decimals_of(cell)
    if decimals is None:
        return "General"
    fraction = "." + "0" * decimals if decimals else ""
    return f"0{fraction}%" if cell.is_share else f"#,##0{fraction}"


def _decimals_of(cell: Cell) -> int | None:
    if cell.decimals is not None:
        return cell.decimals
    size = abs(cell.value or 0)
    if cell.is_share and 0 < min(size, abs(1 - size)) < 0.01:
        return 1  # so that it is not rounded to none or to all
    if cell.measure:
        return DECIMALS_OF_KIND.get(cell.measure.kind, decimals_for(size))
    return 0 if cell.is_share else None


def _row_height(texts: Sequence[str], widths: Sequence[int], font_size: float = FONT_SIZE) -> float:
    """The height of a row of wrapped text. A spreadsheet does not work it out on opening a file."""
    scale = font_size / FONT_SIZE
    most_lines = 1
    for text, width in zip(texts, widths, strict=False):
        letters_a_line = int(width / scale) - 1
        lines = sum(len(textwrap.wrap(line, letters_a_line)) for line in text.splitlines())
        most_lines = max(most_lines, lines)
    return min(most_lines * LINE_HEIGHT * scale + PADDING, TALLEST_ROW)


def _set_widths(sheet: WriteOnlyWorksheet, widths: Sequence[int]) -> None:
    for number, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = width


def _font(size: int = FONT_SIZE, *, bold: bool = False, italic: bool = False) -> Font:
    return Font(name="Calibri", size=size, bold=bold, italic=italic)


def _colour(written: SheetCell, colour: str) -> None:
    if colour:
        written.fill = PatternFill("solid", start_color=colour)
