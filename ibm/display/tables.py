"""The one kind of table that a person reads, on the screen, a page, a workbook or the app.

A cell keeps the figure behind its text, so that no renderer has to read the text back.

>>> from ibm.measures import measure
>>> cell = measure_cell(measure("spr"), 0.5671)
>>> cell.text, cell.value
('56.7%', 0.5671)
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, overload

from ibm.measures import Measure
from ibm.numerals import NONE
from ibm.units import METRIC, Units

Tone = Literal["", "pass", "maybe-pass", "doubt", "maybe-fail", "fail"]
SIGNS = {"pass": "✓", "maybe-pass": "(✓)", "doubt": "?", "maybe-fail": "(✗)", "fail": "✗"}


@dataclass(frozen=True)
class Cell:
    """One entry of a table.

    Attributes:
        text: What is shown. It may be a `Message`, which each front end words in its own way.
        detail: A line of small print, likewise.
        tone: Asks for a colour and a sign.
        value: The figure that the text shows, unrounded and in the units shown. A share is a
            fraction. It is NaN for a figure that is missing, and None if the cell holds words.
        measure: What that figure is, if it is a declared measure.
        is_share: Whether the figure is shown as a percentage.
        says_more: Whether the text has more than that one figure, such as a range or a star.
        decimals: How many the text has; for a share, as a percentage. None leaves that to the
            measure. With no measure either, a workbook shows every digit of the value.
    """

    text: str
    detail: str = ""
    tone: Tone = ""
    value: float | None = None
    measure: Measure | None = None
    is_share: bool = False
    says_more: bool = False
    decimals: int | None = None

    @property
    def is_figure(self) -> bool:
        """Whether it holds a figure, or the place of a missing one."""
        return self.value is not None

    @property
    def is_missing(self) -> bool:
        """Whether it holds the place of a figure that is not known."""
        return self.value is not None and math.isnan(self.value)


MISSING = Cell(NONE, value=math.nan)


@dataclass(frozen=True)
class Table:
    """Rows of cells under a header. The first cell of a row names it.

    Attributes:
        title: What the table shows. It may be empty.
        header: A cell for each column. It is empty if the rows need no headings.
        rows: Each has a cell for each column.
        note: Small print to go below it.
    """

    title: str
    header: list[Cell]
    rows: Sequence[list[Cell]]
    note: str = ""

    def figure_columns(self) -> list[bool]:
        """For each column, whether it holds figures. Those are set to the right."""
        holds_figures = []
        for column in zip(*self.rows, strict=True):
            holds_figures.append(any(cell.is_figure for cell in column))
        return holds_figures


# Making cells.


def measure_cell(
    measure: Measure, value: float | None, units: Units = METRIC, detail: str = ""
) -> Cell:
    """A stored value of a measure, converted and rounded as that measure is."""
    stored = math.nan if value is None else float(value)
    return Cell(
        measure.text(stored, units),
        detail,
        value=measure.convert(stored, units),
        measure=measure,
        is_share=measure.is_share,
    )


def number_cell(value: float, decimals: int = 0) -> Cell:
    """A number with so many decimals, and its thousands marked: 1,234.5."""
    if math.isnan(value):
        return MISSING
    return Cell(f"{value:,.{decimals}f}", value=value, decimals=decimals)


def share_cell(share: float, decimals: int = 0) -> Cell:
    """A fraction as a percentage with so many decimals: 56.7%."""
    if math.isnan(share):
        return MISSING
    return Cell(f"{share:.{decimals}%}", value=share, is_share=True, decimals=decimals)


def plain_cell(value: object) -> Cell:
    """Words as they are, a number with no rounding to speak of, and true or false as yes or no.

    A cell is left as it is. Anything else, such as None, is a missing figure.
    """
    if isinstance(value, Cell):
        return value
    if isinstance(value, str):
        return Cell(value)
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if isinstance(value, int):
        return Cell(str(value), value=value)
    if isinstance(value, float) and not math.isnan(value):
        return Cell(f"{value:.10g}", value=value)
    return MISSING


# Making tables, by rows or by columns.


def table_of(
    header: Iterable[str | Cell],
    rows: Iterable[Iterable[str | Cell]],
    title: str = "",
    note: str = "",
) -> Table:
    """A table in which plain words may stand for a cell."""
    return Table(title, _cells(header), [_cells(row) for row in rows], note)


@dataclass(frozen=True)
class Column:
    """What `table_of_columns` needs to make one column of a table.

    Attributes:
        heading: Its cell in the header, or plain words.
        values: One for each row. They are Python's own numbers and words, as `tolist` gives.
        cell_of: Makes the cell for one of them.
    """

    heading: str | Cell
    values: Sequence[Any]
    cell_of: Callable[[Any], Cell] = plain_cell


def table_of_columns(columns: Sequence[Column], title: str = "", note: str = "") -> Table:
    """A table whose cells are made only as each row is read, so a long one takes little memory."""
    header = _cells(column.heading for column in columns)
    return Table(title, header, _RowsOfColumns(columns), note)


class _RowsOfColumns(Sequence[list[Cell]]):
    """The rows of some columns, which can be counted and indexed as a list can."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns

    def __len__(self) -> int:
        return len(self._columns[0].values) if self._columns else 0

    @overload
    def __getitem__(self, index: int) -> list[Cell]: ...

    @overload
    def __getitem__(self, index: slice) -> list[list[Cell]]: ...

    def __getitem__(self, index: int | slice) -> list[Cell] | list[list[Cell]]:
        row_numbers = range(len(self))
        if isinstance(index, slice):
            return [self._row(number) for number in row_numbers[index]]
        return self._row(row_numbers[index])

    def _row(self, number: int) -> list[Cell]:
        return [column.cell_of(column.values[number]) for column in self._columns]


def _cells(row: Iterable[str | Cell]) -> list[Cell]:
    return [cell if isinstance(cell, Cell) else Cell(cell) for cell in row]
