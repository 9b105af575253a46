"""Finding the table among a file's cells: its header, and its rows of fish."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ibm.errors import InputError
from ibm.estimate.field.cells import Row, is_blank, readings, text_of
from ibm.estimate.field.grid import TOP_ROWS, Grid
from ibm.estimate.field.headings import is_known, squeezed, unit_named
from ibm.estimate.field.messages import rows_named
from ibm.estimate.field.table import Cells, Table

TOTAL = re.compile(r"(grand |sub ?)?totals?|mean|average|avg|sum|median")


def find_table(grid: Grid, named: Mapping[str, str]) -> Table:
    """`named` holds the headings that the user gave, by role."""
    filled = {n: row for n, row in enumerate(grid.rows, grid.first_row) if _is_filled(row)}
    if not filled:
        raise InputError(f"{grid.label} is empty.")
    top = find_header(grid.rows[:TOP_ROWS], named)[1] + grid.first_row
    title = " ".join(text_of(cell) for n, row in filled.items() if n < top for cell in row)
    body = {n: row for n, row in filled.items() if n >= top}
    header = [text_of(cell) for cell in body.pop(min(body))]
    units: Row = ()
    if body and _is_units(body[min(body)]):
        units = body.pop(min(body))
    if grid.delimiter:
        _check_splitting(grid, body, len(header))
    rows = [_padded(row, len(header)) for row in body.values()]
    columns = [
        Cells.of(heading, [row[place] for row in rows], text_of(unit))
        for place, (heading, unit) in enumerate(
            zip(header, _padded(units, len(header)), strict=True)
        )
    ]
    table = Table(grid.label, columns, np.array(list(body), np.intp), grid.delimiter, title)
    is_header = np.array([_repeats(row, header) for row in rows], bool)
    table.leave_out("the header is repeated", is_header)
    rows = [row for row, repeats in zip(rows, is_header, strict=True) if not repeats]
    table.leave_out("it is a total or an average", np.array(_summaries(rows), bool))
    return table


def find_header(rows: list[Row], named: Mapping[str, str]) -> tuple[int, int]:
    """How many known headings the likeliest header has, and its place among the rows."""
    filled = [(i, row) for i, row in enumerate(rows) if _is_filled(row) and not _is_units(row)]
    best, place = (0, False, 0), 0
    for (i, row), (_, below) in zip(filled, [*filled[1:], (0, ())], strict=False):
        texts = [cell for cell in row if text_of(cell) and not readings(cell)]
        # A word among numbers, such as "mature" in a fish's row, is no heading.
        is_header = 2 * len(texts) > sum(bool(text_of(cell)) for cell in row)
        known = sum(is_known(cell, named) for cell in texts) if is_header else 0
        merit = (known, any(map(readings, below)), len(texts))
        if merit > best:
            best, place = merit, i
    return best[0], place


def _is_filled(row: Row) -> bool:
    return any(map(text_of, row))


def _is_units(row: Row) -> bool:
    cells = [squeezed(cell) for cell in row if not is_blank(cell)]
    units = [unit_named(cell) for cell in cells if cell != "m"]  # alone, M is a male
    has_size = any(unit not in (None, "", "years") for unit in units)
    return has_size and 2 * units.count(None) <= len(units) and not any(map(readings, row))


def _padded(row: Row, width: int) -> Row:
    return row if len(row) == width else [*row[:width], *[None] * (width - len(row))]


def _repeats(row: Row, header: list[str]) -> bool:
    pairs = zip(row, header, strict=True)
    return all(text_of(cell).casefold() == heading.casefold() for cell, heading in pairs)


def _summaries(rows: list[Row]) -> list[bool]:
    """Rows that begin with a word such as Total. SD and Max may be a state and a person."""
    first = [next(filter(None, map(text_of, row)), "").casefold().rstrip(":") for row in rows]
    counts = Counter(first)
    words = {word for word in counts if TOTAL.fullmatch(word)}
    totals = sum(counts[word] for word in words)
    words |= {word for word in ("sd", "se", "min", "max", "n", "count") if counts[word] <= totals}
    return [word in words and totals < len(rows) / 2 for word in first]


def _check_splitting(grid: Grid, body: dict[int, Row], width: int) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    if wide := [number for number, row in body.items() if _is_filled(row[width:])]:
        raise InputError(
            f"{grid.label}: there are more cells than headings ({width}) in {rows_named(wide)}. "
            f"Put quotes round any cell that holds {grid.delimiter!r}, or add the missing heading."
        )
    for number, row in body.items():
        for place, cell in enumerate(map(str, row), 1):
            if "\n" in cell and cell.count(grid.delimiter) >= width - 1:
                raise InputError(
                    f'{grid.label}: row {number}, column {place} opens a quotation mark (") that '
                    "runs on into the rows below. Close it or remove it."
                )
