"""Loading the cells of one sheet of a workbook: xlsx, xls, xlsb or ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Protocol

from ibm.errors import InputError
from ibm.fit_options import Choices
from ibm.messages import Message, Option, Origin, joined
from ibm.sheets.cells import Cell, Formula, Row
from ibm.sheets.grid import (
    TOP_ROWS,
    USUAL_HEADING_SCORE,
    CellGrid,
    check_size,
    find_header,
    within_limits,
)
from ibm.sheets.messages import quoted, refusal

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell import ReadOnlyCell

# The first bytes of each kind of file. All but xls are zip files.
ZIP_START = b"PK\x03\x04"
OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"

ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"  # the start of each tag's name
PIECE_BYTES = 2**20  # a zip file's members are searched in pieces of this size
OVERLAP_BYTES = 20  # so that a match is found where two pieces meet


class WhichSheet(InputError):
    """The user must choose among a workbook's sheets.

    Attributes:
        sheets: The names of all of them.
    """

    sheets: tuple[str, ...] = ()


class OpenBook(Protocol):
    """A workbook, whichever library reads it.

    Attributes:
        sheets: The names of its sheets.
    """

    sheets: tuple[str, ...]

    def top_rows(self, sheet: str) -> list[Row]:
        """The rows of a sheet among which its header must be."""

    def rows(self, sheet: str) -> Iterable[Row]:
        """All the rows of a sheet, with a `Formula` wherever a formula has no stored value."""


def read_workbook(content: bytes, origin: Origin, choices: Choices) -> CellGrid:
    """The cells of the sheet that the user named, or else of the one that holds fish."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and validation, which are not read
            book = _open(content, origin)
            sheet = _choose_sheet(book, origin, choices)
            if len(book.sheets) > 1:
                origin = _origin_of_sheet(origin, sheet)
            rows = within_limits(book.rows(sheet), origin)
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        # The libraries let through whatever their readers raise, and calamine may panic.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        problem = "the file is damaged, has a password, or is not a workbook."
        raise refusal(origin, problem, " Save it again as .xlsx or .csv.") from None
    return CellGrid(origin, rows, sheet=sheet, sheets=book.sheets)


def _origin_of_sheet(origin: Origin, sheet: str) -> Origin:
    return Origin(origin.name, within=f'sheet "{sheet}"')


def _choose_sheet(book: OpenBook, origin: Origin, choices: Choices) -> str:
    """The name of the one sheet to read. Raises `WhichSheet` if there is not just one."""
    if choices.sheet is None:
        candidates = _sheets_of_fish(book, choices)
    else:
        wanted = choices.sheet.strip().casefold()
        candidates = [name for name in book.sheets if name.strip().casefold() == wanted]
    if len(candidates) == 1:
        return candidates[0]

    if candidates:
        problem = Message("the file has several sheets of fish.")
    else:
        problem = Message("the file has no sheet ", quoted(choices.sheet), ".")
    names = joined([quoted(name) for name in candidates or book.sheets], ", ")
    advice = Message(" Choose with ", Option("sheet"), ": ", names, ".")
    error = WhichSheet(Message(origin, problem, advice, key="sheet"))
    error.sheets = book.sheets
    raise error


def _sheets_of_fish(book: OpenBook, choices: Choices) -> list[str]:
    """The sheets that have known headings. If none has, it is the first that holds anything."""
    scores = {name: find_header(book.top_rows(name), choices.named).score for name in book.sheets}
    best_score = max(scores.values())
    if best_score > 0:
        needed_score = min(best_score, USUAL_HEADING_SCORE)
        return [name for name in book.sheets if scores[name] >= needed_score]
    for name in book.sheets:
        if any(book.top_rows(name)):
            return [name]
    return [book.sheets[0]]


def _open(content: bytes, origin: Origin) -> OpenBook:
    """Open a workbook with the library for its kind."""
    if content.startswith(ZIP_START):
        members = zipfile.ZipFile(io.BytesIO(content)).namelist()
        is_ods = "content.xml" in members
        is_xlsb = "xl/workbook.bin" in members
        if not is_ods and not is_xlsb:
            return XlsxBook(content)
    return OtherBook(content, origin)


class XlsxBook:
    """An xlsx file, read by openpyxl, which tells a formula with no stored value from a blank."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._values = self._load(data_only=True)
        self.sheets = tuple(worksheet.title for worksheet in self._values.worksheets)

    def top_rows(self, sheet: str) -> list[Row]:
        """The rows of a sheet among which its header must be."""
        return list(islice(self._values[sheet].values, TOP_ROWS))

    def rows(self, sheet: str) -> Iterable[Row]:
        """All the rows of a sheet, with a `Formula` wherever a formula has no stored value."""
        has_formulas = _zip_holds(self._content, r"xl/worksheets/.*\.xml", rb"[<:]f[ >/]")
        if not has_formulas:
            yield from self._values[sheet].values
            return

        # openpyxl gives either values or formulas, so the sheet is read both ways, side by side.
        values = self._values[sheet]
        formulas = self._load(data_only=False)[sheet]
        not_calculated: list[Cell] = [None]
        if _every_formula_is_zero(values.rows, formulas.rows):
            not_calculated.append(0)
        for value_row, formula_row in zip(values.rows, formulas.rows, strict=True):
            row: list[Cell] = []
            for stored, written in zip(value_row, formula_row, strict=True):
                # A formula that gives an empty text is stored as a text, and not as a number.
                is_numeric_formula = written.data_type == "f" and stored.data_type == "n"
                if is_numeric_formula and stored.value in not_calculated:
                    row.append(Formula(written.coordinate))
                else:
                    row.append(stored.value)
            yield row

    def _load(self, data_only: bool) -> "Workbook":
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(self._content), read_only=True, data_only=data_only)
        for worksheet in book.worksheets:
            worksheet.reset_dimensions()  # some programs write them wrongly
        return book


def _every_formula_is_zero(
    value_rows: Iterable[Iterable["ReadOnlyCell"]], formula_rows: Iterable[Iterable["ReadOnlyCell"]]
) -> bool:
    """Some programs store 0 for every formula, and leave the calculating to Excel."""
    for value_row, formula_row in zip(value_rows, formula_rows, strict=False):
        for stored, written in zip(value_row, formula_row, strict=False):
            if written.data_type == "f" and stored.value != 0:
                return False
    return True


class OtherBook:
    """An xls, xlsb or ods file, read by calamine."""

    def __init__(self, content: bytes, origin: Origin) -> None:
        from python_calamine import CalamineWorkbook

        self._content = content
        self._origin = origin
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets = tuple(self._book.sheet_names)

    def top_rows(self, sheet: str) -> list[Row]:
        """The rows of a sheet among which its header must be."""
        return self._read(sheet, most_rows=TOP_ROWS)

    def rows(self, sheet: str) -> Iterable[Row]:
        """All the rows of a sheet, with a `Formula` wherever an ods formula has no stored value."""
        rows = self._read(sheet, most_rows=None)
        is_zip = self._content.startswith(ZIP_START)
        if is_zip and _zip_holds(self._content, "content.xml", b":formula="):
            for row, column in _ods_formulas_without_value(self._content, sheet):
                self._check_reach(sheet, row, column)
                _put(rows, row, column, Formula(_address(row, column)))
        return rows

    def _read(self, sheet: str, most_rows: int | None) -> list[Row]:
        cells = self._book.get_sheet_by_name(sheet)
        last_row, last_column = cells.end or (0, 0)
        self._check_reach(sheet, last_row, last_column)
        return list(cells.to_python(skip_empty_area=False, nrows=most_rows))

    def _check_reach(self, sheet: str, row: int, column: int) -> None:
        """Refuse a cell so far out that the empty cells before it would fill the memory."""
        cell_count = (row + 1) * (column + 1)
        check_size(0, cell_count, _origin_of_sheet(self._origin, sheet))


def _address(row: int, column: int) -> str:
    """B3 for row 2 and column 1, which are counted from 0."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row + 1}"


def _put(rows: list[Row], row: int, column: int, cell: Cell) -> None:
    """Set one cell, adding any empty rows and cells that must come before it."""
    while len(rows) <= row:
        rows.append([])
    cells = list(rows[row])
    cells += [None] * (column + 1 - len(cells))
    cells[column] = cell
    rows[row] = cells


def _zip_holds(content: bytes, member_names: str, pattern: bytes) -> bool:
    """Whether a pattern occurs in any member of a zip file whose name matches `member_names`."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if not re.fullmatch(member_names, name):
                continue
            with archive.open(name) as member:
                overlap = b""
                piece = member.read(PIECE_BYTES)
                while piece:
                    if re.search(pattern, overlap + piece):
                        return True
                    overlap = piece[-OVERLAP_BYTES:]
                    piece = member.read(PIECE_BYTES)
    return False


def _ods_formulas_without_value(content: bytes, sheet: str) -> Iterator[tuple[int, int]]:
    """The row and column, from 0, of each formula with no stored value in a sheet of an ods."""
    from xml.etree.ElementTree import iterparse

    with zipfile.ZipFile(io.BytesIO(content)).open("content.xml") as member:
        row = 0
        is_wanted_sheet = False
        for event, element in iterparse(member, ("start", "end")):
            if event == "start" and element.tag == f"{ODS_TABLE}table":
                row = 0
                is_wanted_sheet = element.get(f"{ODS_TABLE}name") == sheet
            if event == "end" and element.tag == f"{ODS_TABLE}table-row":
                column = 0
                for cell in element:
                    has_value = len(cell) > 0 or any(key.endswith("value") for key in cell.attrib)
                    if is_wanted_sheet and cell.get(f"{ODS_TABLE}formula") and not has_value:
                        yield row, column
                    column += int(cell.get(f"{ODS_TABLE}number-columns-repeated", 1))
                row += int(element.get(f"{ODS_TABLE}number-rows-repeated", 1))
                element.clear()
