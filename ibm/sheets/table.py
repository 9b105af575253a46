"""A table's columns, and an account of the rows that were left out of it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.errors import InputError
from ibm.messages import Message
from ibm.sheets.cells import Cell, is_blank, readings, sameness, text_of
from ibm.sheets.headings import squeezed
from ibm.sheets.messages import listed, rows_named


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. Each different cell is held once, so that it need be looked at only once."""

    heading: str
    distinct: list[Cell]
    which: Integers  # for each row, its place in `distinct`
    unit_below: str = ""  # from a row of units under the header

    @classmethod
    def of(cls, heading: str, cells: list[Cell], unit_below: str = "") -> "Cells":
        places: dict[Cell, int] = {}
        which = [places.setdefault(cell, len(places)) for cell in cells]
        return cls(heading, list(places), np.array(which, np.intp), unit_below)

    def __getitem__(self, row: int | np.intp) -> Cell:
        return self.distinct[self.which[row]]

    def take(self, rows: Integers) -> "Cells":
        kept, which = np.unique(self.which[rows], return_inverse=True)
        return Cells(self.heading, [self.distinct[i] for i in kept], which, self.unit_below)

    def rewritten(self, distinct: list[Cell]) -> "Cells":
        """The column with each of its different cells replaced."""
        return Cells(self.heading, distinct, self.which, self.unit_below)

    @cached_property
    def blank(self) -> Flags:
        return np.array([is_blank(cell) for cell in self.distinct], bool)[self.which]

    @cached_property
    def rough_values(self) -> Floats:
        """Good enough to judge the column by; NaN for a word. `read_numbers` is the strict one."""
        values = [next(iter(readings(cell).values()), np.nan) for cell in self.distinct]
        return np.array(values, float)[self.which]

    @property
    def is_numeric(self) -> bool:
        """Whether nearly all that it holds are numbers."""
        return bool(np.isfinite(self.rough_values).sum() > 0.8 * (~self.blank).sum())

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers, none of them negative."""
        values = self.rough_values[np.isfinite(self.rough_values)]
        return self.is_numeric and bool(np.all((values >= 0) & (values % 1 == 0)))

    def goes_with(self, other: "Cells") -> bool:
        """Whether its numbers rise or fall closely with another column's."""
        both = np.isfinite(self.rough_values + other.rough_values)
        mine, theirs = self.rough_values[both], other.rough_values[both]
        if len(set(mine)) < 2 or len(set(theirs)) < 2:
            return False
        return bool(abs(np.corrcoef(mine, theirs)[0, 1]) > 0.7)

    @property
    def labels(self) -> list[str]:
        """The different things that it names, each by its first spelling."""
        return self._labelled[0]

    @property
    def label_places(self) -> Integers:
        """For each row, its place in `labels`; -1 if it is blank."""
        return self._labelled[1]

    @cached_property
    def _labelled(self) -> tuple[list[str], Integers]:
        labels: list[str] = []
        known: dict[str | float, int] = {"": -1}
        places = []
        for cell in self.distinct:
            places.append(known.setdefault(sameness(cell), len(labels)))
            if places[-1] == len(labels):
                labels.append(text_of(cell))
        return labels, np.array(places, np.intp)[self.which]


def combined(*keys: Integers) -> Integers:
    """Numbers the rows from 0, alike where they are alike in all these keys."""
    numbers = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        numbers = np.unique(numbers * (key.max(initial=0) + 2) + key, return_inverse=True)[1]
    return numbers


@dataclass
class Table:
    label: str  # how messages name it
    columns: list[Cells]
    row_numbers: Integers  # by which the user knows each row
    delimiter: str = ""  # of a text file
    title: str = ""  # whatever stands above the header
    left_out: dict[str, list[int]] = field(default_factory=dict)  # reason → row numbers

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def header(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def listing(self) -> str:
        return f"Its columns are {listed(filter(None, self.header), 40)}."

    @property
    def is_survey(self) -> bool:
        """Whether it comes from a run: a sample of fish for each case, replicate and year."""
        return {"case", "replicate", "year"} <= set(self.header)

    def find(self, name: str, option: str) -> int:
        """The column that the user named, whatever its case and punctuation."""
        for form in (text_of, squeezed):
            found = [i for i, each in enumerate(self.header) if each and form(each) == form(name)]
            if len(found) == 1:
                return found[0]
        problem = "more than one column" if found else "no column"
        sentence = f'{self.label} has {problem} "{name}" for `{option}=`. {self.listing}'
        raise InputError(Message(sentence, key=option))

    def rows_named(self, which: Flags) -> str:
        return rows_named(self.row_numbers[which].tolist())

    def take(self, rows: Integers) -> None:
        """Keep these rows, in this order. One may be taken many times."""
        self.columns = [column.take(rows) for column in self.columns]
        self.row_numbers = self.row_numbers[rows]

    def leave_out(self, reason: str, unwanted: Flags) -> None:
        if unwanted.any():
            self.left_out[reason] = self.row_numbers[unwanted].tolist()
            self.take(np.flatnonzero(~unwanted))

    def wholly_left_out(self) -> dict[str, list[int]]:
        """Each row once, though a row of counts may have been taken many times."""
        accounted_for = self.row_numbers
        by_reason = {}
        for reason, numbers in reversed(self.left_out.items()):
            by_reason[reason] = np.setdiff1d(numbers, accounted_for).tolist()
            accounted_for = np.union1d(accounted_for, numbers)
        return {reason: by_reason[reason] for reason in self.left_out if by_reason[reason]}
