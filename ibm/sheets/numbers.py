"""Columns of numbers, with the decimal mark worked out from the file itself."""

from collections.abc import Iterable

import numpy as np

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.sheets.cells import Cell, is_blank, readings, text_of
from ibm.sheets.table import Cells, Table

MOST_FAULTS = 5  # for one column

Readings = list[dict[str, float]]


def read_numbers(table: Table, places: Iterable[int]) -> dict[int, Floats]:
    """The columns at these places, NaN where blank."""
    read = {place: list(map(_read, table.columns[place].distinct)) for place in places}
    marks_in_file = {mark for cells in read.values() for mark in _marks(cells)}
    numbers, faults = {}, []
    for place, cells in read.items():
        column = table.columns[place]
        if marks := _marks(cells) or marks_in_file:
            mark = min(marks) if len(marks) == 1 else None
        else:
            mark = _guess([cells[i] for i in column.which], table.delimiter)
        values = [_value(cell, mark) for cell in cells]
        wrong = np.flatnonzero(np.array([value is None for value in values], bool)[column.which])
        wrong = wrong[np.unique(table.row_numbers[wrong], return_index=True)[1]]
        faults += [_fault(table, column, row) for row in wrong[:MOST_FAULTS]]
        if (more := len(wrong) - MOST_FAULTS) > 0:
            faults.append(f'{table.label}: column "{column.heading}" has {more:,} more such.')
        numbers[place] = np.array(values, float)[column.which]
    if faults:
        raise InputError(*faults)
    return numbers


def _read(cell: Cell) -> dict[str, float]:
    return {".": np.nan, ",": np.nan} if is_blank(cell) else readings(cell)


def _marks(cells: Readings) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    return {mark for cell in cells if len(cell) == 1 for mark in cell}


def _is_ambiguous(cell: dict[str, float]) -> bool:
    return len(cell) == 2 and abs(cell["."] - cell[","]) > 0


def _guess(cells: Readings, delimiter: str) -> str | None:
    """The decimal mark of a column such as 850 and 1,234, in a file that nowhere shows one."""
    doubtful = next(filter(_is_ambiguous, cells), None)
    if doubtful is None or delimiter == ",":
        return "."
    plain = [cell["."] for cell in cells if len(cell) == 2 and cell["."] == cell[","]]
    if plain and np.median(plain) >= 100 and max(plain) < 1000:
        return max(doubtful, key=lambda mark: abs(doubtful[mark]))  # beside 850, it is thousands
    has_point = abs(doubtful["."]) < abs(doubtful[","])
    return "." if has_point and delimiter != ";" else None


def _value(cell: dict[str, float], mark: str | None) -> float | None:
    if _is_ambiguous(cell):
        return cell[mark] if mark else None
    return next(iter(cell.values()), None)


def _fault(table: Table, column: Cells, row: int) -> str:
    text = text_of(column[row])[:40]
    if _is_ambiguous(values := readings(text)):
        low, high = sorted(values.values())
        fix = f", which may mean {low:g} or {high:g}. Write {high:g}, or {text}0 for the decimal."
    else:
        fix = ", but it must be a number in the column's unit, or blank."
    return (
        f'{table.label}: row {table.row_numbers[row]}, column "{column.heading}" is "{text}"{fix}'
    )
