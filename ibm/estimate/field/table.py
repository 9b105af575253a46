"""The table within a file's cells: its header, its rows of fish, and the rows left out."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ibm.errors import InputError
from ibm.estimate.field.cells import is_blank, readings, text_of
from ibm.estimate.field.files import TOP_ROWS, Data, Grid, Rows, Where, read_grid
from ibm.estimate.field.headings import is_known, squeezed, unit_named

_TOTAL = re.compile(r"(grand |sub ?)?totals?|mean|average|avg|sum|median")


@dataclass
class Table:
    label: str
    header: list[str]
    units: list[str]  # from a row of units under the header
    rows: Rows  # each as wide as the header
    numbers: list[int]  # by which the user knows each row
    delimiter: str
    left_out: dict[str, list[int]] = field(default_factory=dict)  # reason → row numbers

    def column(self, index: int) -> list[Any]:
        return [row[index] for row in self.rows]

    def find(self, name: str, flag: str) -> int:
        """The column that the user named, whatever its case and punctuation."""
        for form in (text_of, squeezed):
            found = [i for i, each in enumerate(self.header) if each and form(each) == form(name)]
            if len(found) == 1:
                return found[0]
        problem = "more than one column" if found else "no column"
        raise InputError(f'{self.label} has {problem} "{name}" for {flag}. {self.listing}')

    @property
    def listing(self) -> str:
        return f"Its columns are {listed([name for name in self.header if name], 40)}."

    def leave_out(self, reason: str, unwanted: Sequence[Any]) -> None:
        if gone := [n for n, out in zip(self.numbers, unwanted, strict=True) if out]:
            self.left_out[reason] = gone
            self.rows = [row for row, out in zip(self.rows, unwanted, strict=True) if not out]
            self.numbers = [n for n, out in zip(self.numbers, unwanted, strict=True) if not out]


def listed(items: Sequence[Any], most: int = 8) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(str(item)[:60] for item in items[:most]) + more


def rows_named(numbers: Sequence[Any]) -> str:
    numbers = list(dict.fromkeys(numbers))
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def read_table(data: Data, sheet: str | None, where: Where, named: Mapping[str, str]) -> Table:
    """`named` holds the headings that the user gave, by role."""
    grid = read_grid(data, sheet, where, lambda rows: _find_header(rows, named)[0])
    filled = [(n, row) for n, row in enumerate(grid.rows, grid.first_row) if _filled(row)]
    if not filled:
        raise InputError(f"{grid.label} is empty.")
    top = _find_header(grid.rows[:TOP_ROWS], named)[1] + grid.first_row
    (_, headings), *body = [(n, row) for n, row in filled if n >= top]
    header = [text_of(cell) for cell in headings]
    below = body.pop(0)[1] if body and _is_units(body[0][1]) else ()
    units = [text_of(cell) for cell in _padded(below, len(header))]
    if grid.delimiter:
        _check_splitting(grid, body, len(header))
    rows: Rows = [_padded(row, len(header)) for _, row in body]
    table = Table(grid.label, header, units, rows, [n for n, _ in body], grid.delimiter)
    again = [text_of(cell).casefold() for cell in headings]
    table.leave_out(
        "the header is repeated",
        [
            text_of(row[0]).casefold() == again[0]
            and [text_of(cell).casefold() for cell in row] == again
            for row in table.rows
        ],
    )
    table.leave_out("it is a total or an average", _summaries(table.rows))
    return table


def _find_header(rows: Rows, named: Mapping[str, str]) -> tuple[int, int]:
    """How many known headings the likeliest header has, and its place among the rows."""
    filled = [(i, row) for i, row in enumerate(rows) if _filled(row) and not _is_units(row)]
    best, place = (0, False, 0), 0
    for (i, row), (_, below) in zip(filled, [*filled[1:], (0, ())], strict=False):
        texts = [cell for cell in row if text_of(cell) and not readings(cell)]
        # A word among numbers, such as "mature" in a fish's row, is no heading.
        is_header = 2 * len(texts) > sum(bool(text_of(cell)) for cell in row)
        known = sum(is_known(cell, named) for cell in texts) * is_header
        merit = (known, any(map(readings, below)), len(texts))
        if merit > best:
            best, place = merit, i
    return best[0], place


def _filled(row: Sequence[Any]) -> bool:
    return any(map(text_of, row))


def _is_units(row: Sequence[Any]) -> bool:
    cells = [squeezed(cell) for cell in row if not is_blank(cell)]
    units = [unit_named(cell) for cell in cells if cell != "m"]  # alone, M is a male
    return any(units) and 2 * units.count(None) <= len(units) and not any(map(readings, row))


def _padded(row: Sequence[Any], width: int) -> Sequence[Any]:
    return row if len(row) == width else [*row[:width], *[None] * (width - len(row))]


def _summaries(rows: Rows) -> list[bool]:
    """Rows that begin with a word such as Total. SD and Max may be a state and a person."""
    first = [next(filter(None, map(text_of, row)), "").casefold().rstrip(":") for row in rows]
    counts = Counter(first)
    words = {word for word in counts if _TOTAL.fullmatch(word)}
    totals = sum(counts[word] for word in words)
    words |= {word for word in ("sd", "se", "min", "max", "n", "count") if counts[word] <= totals}
    return [word in words and totals < len(rows) / 2 for word in first]


def _check_splitting(grid: Grid, body: list[tuple[int, Sequence[Any]]], width: int) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    if wide := [n for n, row in body if _filled(row[width:])]:
        raise InputError(
            f"{grid.label}: there are more cells than headings ({width}) in {rows_named(wide)}. "
            f"Put quotes round any cell that holds {grid.delimiter!r}, or add the missing heading."
        )
    for number, row in body:
        for place, cell in enumerate(row, 1):
            if "\n" in cell and cell.count(grid.delimiter) >= width - 1:
                raise InputError(
                    f'{grid.label}: row {number}, column {place} opens a quotation mark (") that '
                    "runs on into the rows below. Close it or remove it."
                )
