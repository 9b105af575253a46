"""Finding the table among a file's cells: its header, and its rows of fish."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ibm.errors import InputError
from ibm.sheets.cells import Row, is_blank, looks_numeric, readings, text_of
from ibm.sheets.grid import TOP_ROWS, USUAL_HEADING, Grid
from ibm.sheets.headings import numbered, role_of, squeezed, unit_named
from ibm.sheets.messages import rows_named
from ibm.sheets.table import Cells, Table

TOTAL = re.compile(r"(grand |sub ?)?totals?|mean|average|avg|sum|median")
FOOTER = re.compile(r"(all|overall|combined|totals?|sum|mean|average|percent\w*|number)\b|%")
ROWS_BELOW = 12  # by which a heading is judged
WORD_ROLES = ("sex", "mature", "species")  # the other roles' columns hold numbers


def find_table(grid: Grid, named: Mapping[str, str]) -> Table:
    """`named` holds the headings that the user gave, by role."""
    filled = {n: row for n, row in enumerate(grid.rows, grid.first_row) if _is_filled(row)}
    if not filled:
        raise InputError(f"{grid.label} is empty.")
    top = find_header(grid.rows[:TOP_ROWS], named)[1] + grid.first_row
    title = " ".join(text_of(cell) for n, row in filled.items() if n < top for cell in row)
    body = {n: row for n, row in filled.items() if n >= top}
    header = [text_of(cell) for cell in body.pop(min(body))]
    if body and (joined := _joined(header, body[min(body)])):
        header = joined
        del body[min(body)]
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


class Merit(NamedTuple):
    """Of a row as the header. Each field counts only where those before it tie."""

    score: int  # for known headings
    words_above_numbers: int
    has_numbers_next: bool
    words: int


@dataclass(frozen=True)
class Line:
    """One of the top rows."""

    place: int
    texts: list[str]
    numbers: set[int]  # the columns in which it has one
    words: set[int]

    @classmethod
    def of(cls, place: int, row: Row) -> "Line":
        filled = {column for column, cell in enumerate(row) if not is_blank(cell)}
        numbers = {column for column in filled if looks_numeric(row[column])}
        return cls(place, [text_of(cell) for cell in row], numbers, filled - numbers)

    @property
    def width(self) -> int:
        return sum(map(bool, self.texts))


def find_header(rows: list[Row], named: Mapping[str, str]) -> tuple[int, int]:
    """The likeliest header's score for known headings, and its place among the rows."""
    lines = [
        Line.of(i, row) for i, row in enumerate(rows) if _is_filled(row) and not _is_units(row)
    ]
    if not lines:
        return 0, 0
    given = {squeezed(name): role for role, name in named.items()}
    merits = [_merit(line, lines[i:][:ROWS_BELOW], given) for i, line in enumerate(lines, 1)]
    best = max(merits)
    return best.score, lines[merits.index(best)].place


def _merit(line: Line, below: list[Line], given: dict[str, str]) -> Merit:
    """A header is told from a title or a fish by what stands below it: words above numbers."""
    below = [each for each in below if each.texts != line.texts or line.numbers]
    above_numbers = {
        column
        for column in line.words
        if sum(column in each.numbers for each in below)
        > sum(column in each.words for each in below)
    }
    score = 0
    for column in line.words:
        text = line.texts[column][:200]
        usual_role = given.get(squeezed(text)) or role_of(text)
        role = usual_role or role_of(text, vague=True)
        words = [each.texts[column] for each in below if column in each.words]
        if role in WORD_ROLES:
            # Codes recur down a column. A list of the columns' names does not.
            suits = text not in words and (bool(above_numbers) or len(set(words)) < len(words))
        else:
            # In a row of words alone, it may head blanks, or ages such as III.
            is_vacant = bool(below) and not line.numbers and all(map(numbered, words))
            suits = column in above_numbers or is_vacant
        if role and suits:
            score += USUAL_HEADING if usual_role else 1
    is_title = line.width == 1 and bool(below) and all(each.width > 1 for each in below[:2])
    is_fish = not above_numbers and 2 * len(line.words) <= line.width
    return Merit(
        score=0 if is_title or is_fish else score,
        words_above_numbers=len(above_numbers) + _counts_up(line.texts),
        has_numbers_next=bool(below and below[0].numbers),
        words=len(line.words),
    )


def _counts_up(texts: list[str]) -> bool:
    """Whether a row's numbers rise evenly, as ages or years across the columns do."""
    numbers = [found.number for text in texts if (found := numbered(text))]
    steps = [after - before for before, after in pairwise(numbers)]
    return len(steps) >= 2 and min(steps) > 0 and 2 * steps.count(min(steps)) > len(steps)


def _joined(header: list[str], below: Row) -> list[str] | None:
    """One header from two rows, where a heading such as Age spans a row of 1, 2, 3."""
    texts = [text_of(cell) for cell in below]
    spanned = [place for place, text in enumerate(texts) if numbered(text)]
    top = header + [""] * (len(texts) - len(header))
    if not _counts_up(texts) or sum(bool(top[place]) for place in spanned) > 1:
        return None
    span = "".join(top[place] for place in spanned)
    for place, text in enumerate(texts):
        top[place] = f"{span} {text}".strip() if place in spanned else text or top[place]
    return top


def _is_filled(row: Row) -> bool:
    return any(map(text_of, row))


def _is_units(row: Row) -> bool:
    if any(map(readings, row)):
        return False
    cells = [squeezed(cell) for cell in row if not is_blank(cell)]
    units = [unit_named(cell) for cell in cells if cell not in ("m", "y", "d")]  # male, yes, dead
    if not any(units) or 2 * units.count(None) > len(units):
        return False
    # "Year, Age" and "Month, Day, Length" are headers.
    return not any(role_of(cell) for cell in cells if unit_named(cell) is None)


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
    is_summary = [word in words and totals < len(rows) / 2 for word in first]
    # At the foot of the table, looser wording will do.
    for row in reversed(range(len(rows) // 2 + 1, len(rows))):
        if not is_summary[row] and not (FOOTER.match(first[row]) and counts[first[row]] == 1):
            break
        is_summary[row] = True
    return is_summary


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
