"""A file's cells before anything is known about them, and finding the table among them.

The table is a header and the rows of fish below it. A title may stand above it, a row of units
under the header, and totals at the foot.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ibm.arrays import Flags
from ibm.messages import Origin
from ibm.sheets.cells import Row, is_blank, looks_numeric, text_of, values_by_mark
from ibm.sheets.headings import TOTAL, numbered, role_of, squeezed, unit_named
from ibm.sheets.messages import HEADER_IS_REPEATED, IS_A_SUMMARY, refusal, rows_named
from ibm.sheets.sheet import Cells, FieldTable

MAX_BYTES = 50_000_000
MAX_ROWS = 500_000
MAX_CELLS = 20_000_000

TOP_ROWS = 100  # the header is among these
ROWS_BELOW = 12  # a heading is judged by this many rows below it
LONGEST_HEADING = 200  # characters; the rest of a cell is not looked at
USUAL_HEADING_SCORE = 10
VAGUE_HEADING_SCORE = 1
WORD_ROLES = ("sex", "mature", "species")  # the other roles' columns hold numbers

# Words that start a row of totals or the like. SD and Max may also be a state and a person.
STATISTICS = ("sd", "se", "min", "max", "n", "count")
FOOTER = re.compile(r"(all|overall|combined|totals?|sum|mean|average|percent\w*|number)\b|%")


@dataclass(frozen=True)
class CellGrid:
    """Rows of cells from the top of a file, with its header and any title.

    Attributes:
        origin: The file, and the sheet if it is one of several.
        rows: They may differ in length.
        delimiter: What separates the cells of a text file. It is empty for any other file.
        first_row: The number by which the user knows the first of the rows.
        sheet: The workbook's sheet that they come from.
        sheets: The names of all the workbook's sheets.
    """

    origin: Origin
    rows: list[Row]
    delimiter: str = ""
    first_row: int = 1
    sheet: str | None = None
    sheets: tuple[str, ...] = ()


def within_limits(rows: Iterable[Row], origin: Origin) -> list[Row]:
    """Load the rows one by one, and refuse the file as soon as it proves too large."""
    loaded: list[Row] = []
    filled_rows = 0
    cell_count = 0
    for row in rows:
        if any(cell not in (None, "") for cell in row):
            loaded.append(row)
            filled_rows += 1
            cell_count += len(row)
        else:
            # A sheet formatted to its last row has a million empty ones.
            loaded.append(())
            cell_count += 1
        check_size(filled_rows - 1, cell_count, origin)  # the header does not count
    return loaded


def check_size(row_count: int, cell_count: int, origin: Origin) -> None:
    """Refuse a sample that has too many rows or cells."""
    if row_count > MAX_ROWS or cell_count > MAX_CELLS:
        limits = f"{MAX_ROWS:,} rows and {MAX_CELLS:,} cells"
        raise refusal(origin, f"it is too large: a sample has at most {limits}.")


def find_table(grid: CellGrid, named: Mapping[str, str]) -> FieldTable:
    """The table among a file's cells. `named` holds the headings that the user gave, by role."""
    header_number = grid.first_row + find_header(grid.rows[:TOP_ROWS], named).row_index
    title_texts = []
    body: dict[int, Row] = {}  # by the number that the user knows each row by
    for row_number, row in enumerate(grid.rows, grid.first_row):
        if not _is_filled(row):
            continue
        if row_number < header_number:
            title_texts += [text_of(cell) for cell in row]
        else:
            body[row_number] = row
    if not body:
        raise refusal(grid.origin, "it is empty.")

    header, units = _take_header(body)
    if grid.delimiter:
        _check_splitting(grid, body, len(header))
    rows = [_padded(row, len(header)) for row in body.values()]
    columns = []
    for position, heading in enumerate(header):
        cells = [row[position] for row in rows]
        columns.append(Cells.of(heading, cells, text_of(units[position])))
    row_numbers = np.array(list(body), np.intp)
    table = FieldTable(grid.origin, columns, row_numbers, grid.delimiter, " ".join(title_texts))

    is_header = np.array([_repeats_header(row, header) for row in rows], bool)
    table.leave_out(HEADER_IS_REPEATED, is_header)
    other_rows = [row for row, repeats in zip(rows, is_header, strict=True) if not repeats]
    table.leave_out(IS_A_SUMMARY, _are_summaries(other_rows))
    return table


def _take_header(body: dict[int, Row]) -> tuple[list[str], Row]:
    """Remove the header's rows from the top of the body. Gives each column's heading and unit."""
    header = [text_of(cell) for cell in body.pop(min(body))]
    if body:
        two_row_header = _joined_header(header, body[min(body)])
        if two_row_header:
            header = two_row_header
            del body[min(body)]
    units: Row = ()
    if body and _is_row_of_units(body[min(body)]):
        units = body.pop(min(body))
    return header, _padded(units, len(header))


class LikeliestHeader(NamedTuple):
    """The row that looks most like a header.

    Attributes:
        score: What its known headings add up to. It is 0 if it has none.
        row_index: Which row it is, from 0.
    """

    score: int
    row_index: int


class HeaderMerit(NamedTuple):
    """How much a row looks like the header. Each field counts only where those before it tie.

    Attributes:
        score: What its known headings add up to.
        words_above_numbers: How many of its words head a column of numbers.
        has_numbers_next: Whether the next row has a number.
        word_count: How many of its cells are words.
    """

    score: int
    words_above_numbers: int
    has_numbers_next: bool
    word_count: int


@dataclass(frozen=True)
class TopRow:
    """One of the rows that could be the header.

    Attributes:
        row_index: Which row it is, from 0.
        texts: Its cells, as text.
        number_positions: The columns in which it has a number.
        word_positions: The columns in which it has a word.
    """

    row_index: int
    texts: list[str]
    number_positions: set[int]
    word_positions: set[int]

    @classmethod
    def of(cls, row_index: int, row: Row) -> "TopRow":
        """Sort a row's cells into numbers and words."""
        filled = {position for position, cell in enumerate(row) if not is_blank(cell)}
        numbers = {position for position in filled if looks_numeric(row[position])}
        return cls(row_index, [text_of(cell) for cell in row], numbers, filled - numbers)

    @property
    def width(self) -> int:
        """How many of its cells have anything in them."""
        return len(self.texts) - self.texts.count("")


def find_header(rows: list[Row], named: Mapping[str, str]) -> LikeliestHeader:
    """The likeliest header among some rows. `named` holds the user's own headings, by role."""
    candidates = []
    for row_index, row in enumerate(rows):
        if _is_filled(row) and not _is_row_of_units(row):
            candidates.append(TopRow.of(row_index, row))
    if not candidates:
        return LikeliestHeader(score=0, row_index=0)

    role_by_name = {squeezed(name): role for role, name in named.items()}
    merits = []
    for index, candidate in enumerate(candidates):
        below = candidates[index + 1 : index + 1 + ROWS_BELOW]
        merits.append(_merit(candidate, below, role_by_name))
    best = max(merits)
    return LikeliestHeader(best.score, candidates[merits.index(best)].row_index)


def _merit(row: TopRow, below: list[TopRow], role_by_name: dict[str, str]) -> HeaderMerit:
    """A header is told from a title or a fish by what stands below it: words above numbers."""
    if not row.number_positions:
        below = [lower for lower in below if lower.texts != row.texts]  # it may be repeated
    above_numbers = {position for position in row.word_positions if _has_numbers(below, position)}

    is_title = row.width == 1 and bool(below) and all(lower.width > 1 for lower in below[:2])
    is_fish = not above_numbers and 2 * len(row.word_positions) <= row.width
    score = 0
    if not is_title and not is_fish:
        score = _score(row, below, above_numbers, role_by_name)
    return HeaderMerit(
        score=score,
        words_above_numbers=len(above_numbers) + int(_counts_up(row.texts)),
        has_numbers_next=bool(below and below[0].number_positions),
        word_count=len(row.word_positions),
    )


def _has_numbers(rows: list[TopRow], position: int) -> bool:
    """Whether these rows have more numbers than words in one column."""
    number_count = sum(position in row.number_positions for row in rows)
    word_count = sum(position in row.word_positions for row in rows)
    return number_count > word_count


def _score(
    row: TopRow, below: list[TopRow], above_numbers: set[int], role_by_name: dict[str, str]
) -> int:
    """Add up a row's known headings, where the cells below them suit what they say."""
    score = 0
    for position in row.word_positions:
        text = row.texts[position][:LONGEST_HEADING]
        usual_role = role_by_name.get(squeezed(text)) or role_of(text)
        role = usual_role or role_of(text, vague=True)
        if not role:
            continue
        words_below = [lower.texts[position] for lower in below if position in lower.word_positions]
        if role in WORD_ROLES:
            # Codes recur down a column. A list of the columns' names does not.
            words_recur = len(set(words_below)) < len(words_below)
            suits = text not in words_below and (bool(above_numbers) or words_recur)
        elif position in above_numbers:
            suits = True
        else:
            # In a row of words alone, it may head blanks, or ages such as III.
            is_all_words = bool(below) and not row.number_positions
            suits = is_all_words and all(numbered(word) for word in words_below)
        if suits:
            score += USUAL_HEADING_SCORE if usual_role else VAGUE_HEADING_SCORE
    return score


def _counts_up(texts: list[str]) -> bool:
    """Whether a row's numbers rise evenly, as ages or years across the columns do."""
    headings = [numbered(text) for text in texts]
    numbers = [heading.number for heading in headings if heading]
    steps = [after - before for before, after in pairwise(numbers)]
    if len(steps) < 2:
        return False
    smallest_step = min(steps)
    return smallest_step > 0 and 2 * steps.count(smallest_step) > len(steps)


def _joined_header(upper_row: list[str], lower_row: Row) -> list[str] | None:
    """One header from two rows, where a heading such as Age spans a row of 1, 2, 3."""
    lower_texts = [text_of(cell) for cell in lower_row]
    if not _counts_up(lower_texts):
        return None
    header = upper_row + [""] * (len(lower_texts) - len(upper_row))
    spanned = [position for position, text in enumerate(lower_texts) if numbered(text)]
    spanning_headings = [header[position] for position in spanned if header[position]]
    if len(spanning_headings) > 1:
        return None
    spanning_heading = "".join(spanning_headings)
    for position, text in enumerate(lower_texts):
        if position in spanned:
            header[position] = f"{spanning_heading} {text}".strip()
        elif text:
            header[position] = text
    return header


def _is_filled(row: Row) -> bool:
    return any(text_of(cell) for cell in row)


def _is_row_of_units(row: Row) -> bool:
    """Whether a row has no numbers, and at least half of its words are units."""
    if any(values_by_mark(cell) for cell in row):
        return False
    words = [squeezed(cell) for cell in row if not is_blank(cell)]
    # Alone, these letters are more often male, yes and dead than metres, years and days.
    units = [unit_named(word) for word in words if word not in ("m", "y", "d")]
    if not any(units) or 2 * units.count(None) > len(units):
        return False
    # "Year, Age" and "Month, Day, Length" are headers.
    other_words = [word for word in words if unit_named(word) is None]
    return not any(role_of(word) for word in other_words)


def _padded(row: Row, width: int) -> Row:
    """A row cut to this many cells, or filled out to them with blanks."""
    if len(row) == width:
        return row
    return list(row[:width]) + [None] * (width - len(row))


def _repeats_header(row: Row, header: list[str]) -> bool:
    for cell, heading in zip(row, header, strict=True):
        if text_of(cell).casefold() != heading.casefold():
            return False
    return True


def _first_text(row: Row) -> str:
    """The first cell of a row that has anything in it, in lower case and without a colon."""
    for cell in row:
        text = text_of(cell)
        if text:
            return text.casefold().rstrip(":")
    return ""


def _are_summaries(rows: list[Row]) -> Flags:
    """For each row, whether it begins with a word such as Total, and so is no fish."""
    first_texts = [_first_text(row) for row in rows]
    rows_with = Counter(first_texts)
    summary_words = {text for text in rows_with if TOTAL.fullmatch(text)}
    total_rows = sum(rows_with[word] for word in summary_words)
    # A word such as SD is a statistic only if it is no commoner than the totals.
    summary_words |= {word for word in STATISTICS if rows_with[word] <= total_rows}
    totals_are_few = total_rows < len(rows) / 2
    is_summary = [totals_are_few and text in summary_words for text in first_texts]

    # At the foot of the table, looser wording will do.
    lower_half = range(len(rows) // 2 + 1, len(rows))
    for row in reversed(lower_half):
        text = first_texts[row]
        is_footer = FOOTER.match(text) and rows_with[text] == 1
        if not is_summary[row] and not is_footer:
            break
        is_summary[row] = True
    return np.array(is_summary, bool)


def _check_splitting(grid: CellGrid, body: dict[int, Row], width: int) -> None:
    """Refuse a text file's rows if their cells may have slipped into the wrong columns."""
    longer_rows = {number: row for number, row in body.items() if len(row) > width}
    too_wide = [number for number, row in longer_rows.items() if _is_filled(row[width:])]
    if too_wide:
        raise refusal(
            grid.origin,
            f"there are more cells than headings ({width}) in {rows_named(too_wide)}. "
            f"Put quotes round any cell that holds {grid.delimiter!r}, or add the missing heading.",
        )
    for row_number, row in body.items():
        for column_number, cell in enumerate(row, 1):
            text = str(cell)
            if "\n" in text and text.count(grid.delimiter) >= width - 1:
                raise refusal(
                    grid.origin,
                    f'row {row_number}, column {column_number} opens a quotation mark (") that '
                    "runs on into the rows below. Close it or remove it.",
                )
