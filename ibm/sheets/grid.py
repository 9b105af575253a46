"""A file's cells, before anything is known about them, and the limits on their number."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from ibm.errors import InputError
from ibm.sheets.cells import Row

MAX_BYTES = 50_000_000
MAX_ROWS = 500_000
MAX_CELLS = 20_000_000
TOP_ROWS = 100  # the header is among these

USUAL_HEADING = 10  # what one adds to a header's score; a vaguer heading adds 1

# Scores the known headings in some rows, to choose a delimiter or a sheet.
CountHeadings: TypeAlias = Callable[[list[Row]], int]


@dataclass(frozen=True)
class Grid:
    """Rows of cells from the top of a file, with its header and any title."""

    label: str  # how messages name it
    rows: list[Row]
    delimiter: str = ""  # of a text file
    first_row: int = 1  # the number by which the user knows rows[0]
    sheet: str | None = None  # of a workbook
    sheets: tuple[str, ...] = ()


def within_limits(rows: Iterable[Row], label: str) -> list[Row]:
    kept: list[Row] = []
    filled = cells = 0
    for row in rows:
        # A sheet formatted to its last row has a million empty ones.
        is_filled = any(cell not in (None, "") for cell in row)
        kept.append(row if is_filled else ())
        filled += is_filled
        cells += len(row) if is_filled else 1
        check_size(filled - 1, cells, label)
    return kept


def check_size(rows: int, cells: int, label: str) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"{label} is too large: a sample has at most {MAX_ROWS:,} rows and {MAX_CELLS:,} cells."
        )
