"""The cells of one sheet of a workbook: xlsx, xls or ods."""

import io
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Protocol

from ibm.errors import InputError, Message
from ibm.estimate.field.cells import Row
from ibm.estimate.field.grid import TOP_ROWS, CountHeadings, Grid, within_limits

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
    if content.startswith(OLD_EXCEL):
        raise InputError(
            f"{label} is an old (.xls) or password-protected workbook. Save it as .xlsx or .csv."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and validation, which are not read
            book = Xlsx(content)
            name = _choose_sheet(book, label, sheet, count_headings)
            if len(book.sheets) > 1:
                label = f'{label}, sheet "{name}"'
            rows = within_limits(book.rows(name), label)
    except (InputError, MemoryError):
        raise
    except Exception:  # the libraries let through whatever their zip and XML readers raise
        raise InputError(
            f"{label} is damaged, or is not an Excel workbook. Save it again as .xlsx or .csv."
        ) from None
    return Grid(label, rows, sheet=name, sheets=book.sheets)


def _choose_sheet(book: Book, label: str, sheet: str | None, count_headings: CountHeadings) -> str:
    if sheet is None:
        names = [name for name in book.sheets if count_headings(book.top(name))]
        if not names:
            return book.sheets[0]
    else:
        wanted = sheet.strip().casefold()
        names = [name for name in book.sheets if name.strip().casefold() == wanted]
    if len(names) == 1:
        return names[0]
    problem = "several sheets of fish" if names else f'no sheet "{sheet}"'
    choices = ", ".join(f'"{name}"' for name in names or book.sheets)
    error = WhichSheet(Message(f"{label} has {problem}. Choose with `sheet=`: {choices}.", "sheet"))
    error.sheets = book.sheets
    raise error


class Xlsx:
    def __init__(self, content: bytes) -> None:
        from openpyxl import load_workbook

        self._book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        self.sheets = tuple(each.title for each in self._book.worksheets)
        for each in self._book.worksheets:
            each.reset_dimensions()  # some programs write them wrongly

    def top(self, sheet: str) -> list[Row]:
        return list(islice(self._book[sheet].values, TOP_ROWS))

    def rows(self, sheet: str) -> Iterator[Row]:
        yield from self._book[sheet].values
