"""The cells of one sheet of a workbook: xlsx, xls or ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Protocol

from ibm.errors import InputError
from ibm.messages import Message
from ibm.sheets.cells import Formula, Row
from ibm.sheets.grid import (
    TOP_ROWS,
    USUAL_HEADING,
    CountHeadings,
    Grid,
    check_size,
    within_limits,
)

if TYPE_CHECKING:
    from openpyxl import Workbook

ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class WhichSheet(InputError):
    """The user must choose among a workbook's `sheets`."""

    sheets: tuple[str, ...] = ()


class Book(Protocol):
    sheets: tuple[str, ...]

    def top(self, sheet: str) -> list[Row]: ...

    def rows(self, sheet: str) -> Iterable[Row]: ...


def read_workbook(
    content: bytes, label: str, sheet: str | None, count_headings: CountHeadings
) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and validation, which are not read
            book = _open(content)
            name = _choose_sheet(book, label, sheet, count_headings)
            if len(book.sheets) > 1:
                label = f'{label}, sheet "{name}"'
            rows = within_limits(book.rows(name), label)
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        # The libraries let through whatever their readers raise, and calamine may panic.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{label} is damaged, has a password, or is not a workbook. "
            "Save it again as .xlsx or .csv."
        ) from None
    return Grid(label, rows, sheet=name, sheets=book.sheets)


def _choose_sheet(book: Book, label: str, sheet: str | None, count_headings: CountHeadings) -> str:
    if sheet is None:
        scores = {name: count_headings(book.top(name)) for name in book.sheets}
        needed = min(max(scores.values()), USUAL_HEADING)
        if not needed:
            return next((name for name in book.sheets if any(book.top(name))), book.sheets[0])
        names = [name for name in book.sheets if scores[name] >= needed]
    else:
        wanted = sheet.strip().casefold()
        names = [name for name in book.sheets if name.strip().casefold() == wanted]
    if len(names) == 1:
        return names[0]
    problem = "several sheets of fish" if names else f'no sheet "{sheet}"'
    choices = ", ".join(f'"{name}"' for name in names or book.sheets)
    error = WhichSheet(
        Message(f"{label} has {problem}. Choose with `sheet=`: {choices}.", key="sheet")
    )
    error.sheets = book.sheets
    raise error


def _open(content: bytes) -> Book:
    if content.startswith(ZIP):
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
        if "content.xml" not in names and "xl/workbook.bin" not in names:
            return Xlsx(content)
    return OtherBook(content)


class Xlsx:
    """Read by openpyxl, which can tell a formula with no stored value from a blank."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._values = self._load(data_only=True)
        self.sheets = tuple(each.title for each in self._values.worksheets)

    def top(self, sheet: str) -> list[Row]:
        return list(islice(self._values[sheet].values, TOP_ROWS))

    def rows(self, sheet: str) -> Iterable[Row]:
        if not _holds(self._content, r"xl/worksheets/.*\.xml", rb"[<:]f[ >/]"):
            yield from self._values[sheet].values
            return
        formulas = self._load(data_only=False)[sheet]
        # Some programs store 0 for every formula, and leave the calculating to Excel.
        stored = (
            value.value
            for pairs in map(zip, self._values[sheet].rows, formulas.rows)
            for value, formula in pairs
            if formula.data_type == "f"
        )
        unknown = (None,) if any(value != 0 for value in stored) else (None, 0)
        for values, row in zip(self._values[sheet].rows, formulas.rows, strict=True):
            yield [
                # A formula that gives an empty text is stored as a text.
                Formula(formula.coordinate)
                if formula.data_type == "f" and value.value in unknown and value.data_type == "n"
                else value.value
                for value, formula in zip(values, row, strict=True)
            ]

    def _load(self, data_only: bool) -> "Workbook":
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(self._content), read_only=True, data_only=data_only)
        for each in book.worksheets:
            each.reset_dimensions()  # some programs write them wrongly
        return book


class OtherBook:
    """An xls, xlsb or ods file, read by calamine."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        self._content = content
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets = tuple(self._book.sheet_names)

    def top(self, sheet: str) -> list[Row]:
        return self._read(sheet, TOP_ROWS)

    def rows(self, sheet: str) -> Iterable[Row]:
        rows = self._read(sheet, None)
        if self._content.startswith(ZIP) and _holds(self._content, "content.xml", b":formula="):
            for row, column in _ods_formulas_without_value(self._content, sheet):
                formula = Formula(_address(row, column))
                rows += [[] for _ in range(row + 1 - len(rows))]
                cells = [*rows[row], *[None] * (column + 1 - len(rows[row]))]
                cells[column] = formula
                rows[row] = cells
        return rows

    def _read(self, sheet: str, most: int | None) -> list[Row]:
        cells = self._book.get_sheet_by_name(sheet)
        last_row, last_column = cells.end or (0, 0)
        check_size(0, (last_row + 1) * (last_column + 1), f'Sheet "{sheet}"')
        return list(cells.to_python(skip_empty_area=False, nrows=most))


def _holds(content: bytes, members: str, pattern: bytes) -> bool:
    """Whether a pattern occurs in these members of a zip file. They are read piece by piece."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in filter(re.compile(members).fullmatch, archive.namelist()):
            with archive.open(name) as member:
                end = b""
                while piece := member.read(1 << 20):
                    if re.search(pattern, end + piece):
                        return True
                    end = piece[-20:]
    return False


def _ods_formulas_without_value(content: bytes, sheet: str) -> Iterator[tuple[int, int]]:
    """The row and column of each, from 0."""
    from xml.etree.ElementTree import iterparse

    table = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
    with zipfile.ZipFile(io.BytesIO(content)).open("content.xml") as member:
        row, is_wanted = 0, False
        for event, element in iterparse(member, ("start", "end")):
            if event == "start" and element.tag == f"{table}table":
                row, is_wanted = 0, element.get(f"{table}name") == sheet
            if event == "end" and element.tag == f"{table}table-row":
                column = 0
                for cell in element:
                    has_value = len(cell) or any(key.endswith("value") for key in cell.attrib)
                    if is_wanted and cell.get(f"{table}formula") and not has_value:
                        yield row, column
                    column += int(cell.get(f"{table}number-columns-repeated", 1))
                row += int(element.get(f"{table}number-rows-repeated", 1))
                element.clear()


def _address(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    check_size(0, (row + 1) * (column + 1), "The sheet")
    return f"{get_column_letter(column + 1)}{row + 1}"
