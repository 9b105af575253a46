"""The one kind of table that a person reads, on the screen, a page, a workbook or the app.

A cell keeps the figure behind its text, so that no renderer has to read the text back.

>>> from ibm.measures import measure
>>> cell = measure_cell(measure("spr"), 0.5671)
>>> cell.text, cell.value
('56.7%', 0.5671)
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ibm.measures import Measure
from ibm.units import METRIC, Units

Tone = Literal["", "pass", "maybe-pass", "doubt", "maybe-fail", "fail"]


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
    """

    text: str
    detail: str = ""
    tone: Tone = ""
    value: float | None = None
    measure: Measure | None = None
    is_share: bool = False
    says_more: bool = False

    @property
    def is_figure(self) -> bool:
        """Whether it holds a figure, or the place of a missing one."""
        return self.value is not None


@dataclass(frozen=True)
class Table:
    """Rows of cells under a header. The first cell of a row names it."""

    title: str
    header: list[Cell]
    rows: list[list[Cell]]
    note: str = ""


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


def table_of(
    header: Iterable[str | Cell],
    rows: Iterable[Iterable[str | Cell]],
    title: str = "",
    note: str = "",
) -> Table:
    """A table in which plain words may stand for a cell."""
    return Table(title, _cells(header), [_cells(row) for row in rows], note)


def _cells(row: Iterable[str | Cell]) -> list[Cell]:
    return [cell if isinstance(cell, Cell) else Cell(cell) for cell in row]
