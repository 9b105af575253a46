"""A table while it is being read: its columns, what each is taken for, and what is in doubt.

A column is known by its position, counted from 0 at the left. Columns that a step of the reading
makes come after the file's own.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.errors import InputError
from ibm.fit_options import Choices
from ibm.messages import Message, Option, Origin, Piece
from ibm.sheets.cells import Cell, Formula, comparable, is_blank, rough_value, text_of
from ibm.sheets.headings import squeezed
from ibm.sheets.messages import Caution, first_few, quoted, refusal, rows_named

NUMERIC_SHARE = 0.8  # in a column of numbers, more than this share of the filled cells are numbers
CLOSE_CORRELATION = 0.7
EARLIEST_YEAR = 1800
LATEST_YEAR = 2100
SURVEY_COLUMNS = frozenset({"case", "replicate", "year"})  # these tell a run's samples apart


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. Each different cell is held once, so that it need be looked at only once.

    Attributes:
        heading: What stands above it.
        distinct: Its different cells.
        index_by_row: For each row, the index of its cell in `distinct`.
        unit_below: Its cell in a row of units under the header, if there is such a row.
    """

    heading: str
    distinct: list[Cell]
    index_by_row: Integers
    unit_below: str = ""

    @classmethod
    def of(cls, heading: str, cells: Iterable[Cell], unit_below: str = "") -> "Cells":
        """The column that has these cells, one for each row."""
        index_of: dict[Cell, int] = {}
        index_by_row = [index_of.setdefault(cell, len(index_of)) for cell in cells]
        return cls(heading, list(index_of), np.array(index_by_row, np.intp), unit_below)

    def __getitem__(self, row: int | np.intp) -> Cell:
        return self.distinct[self.index_by_row[row]]

    def take(self, rows: Integers) -> "Cells":
        """The column with only these rows, in this order."""
        kept, index_by_row = np.unique(self.index_by_row[rows], return_inverse=True)
        distinct = [self.distinct[index] for index in kept]
        return Cells(self.heading, distinct, index_by_row, self.unit_below)

    def rewritten(self, distinct: list[Cell]) -> "Cells":
        """The column with each of its different cells replaced."""
        return Cells(self.heading, distinct, self.index_by_row, self.unit_below)

    @cached_property
    def blank(self) -> Flags:
        """For each row, whether its cell is empty or says that nothing is known."""
        are_blank = [is_blank(cell) for cell in self.distinct]
        return np.array(are_blank, bool)[self.index_by_row]

    @cached_property
    def rough_values(self) -> Floats:
        """Each row's number, or NaN. These are only for judging what the column holds."""
        values = [rough_value(cell) for cell in self.distinct]
        return np.array(values, float)[self.index_by_row]

    @property
    def is_numeric(self) -> bool:
        """Whether nearly all that it holds are numbers."""
        number_count = np.isfinite(self.rough_values).sum()
        filled_count = (~self.blank).sum()
        return bool(number_count > NUMERIC_SHARE * filled_count)

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers, none of them negative."""
        values = known(self.rough_values)
        return self.is_numeric and bool(np.all((values >= 0) & (values % 1 == 0)))

    def goes_with(self, other: "Cells") -> bool:
        """Whether its numbers rise or fall closely with another column's."""
        has_both = np.isfinite(self.rough_values + other.rough_values)
        values = self.rough_values[has_both]
        other_values = other.rough_values[has_both]
        if len(set(values)) < 2 or len(set(other_values)) < 2:
            return False
        correlation = np.corrcoef(values, other_values)[0, 1]
        return bool(abs(correlation) > CLOSE_CORRELATION)

    @property
    def labels(self) -> list[str]:
        """The different things that it names, each by its first spelling."""
        labels, _ = self._labelled
        return labels

    @property
    def label_by_row(self) -> Integers:
        """For each row, the index of its label in `labels`, or -1 if it is blank."""
        _, label_by_row = self._labelled
        return label_by_row

    @cached_property
    def _labelled(self) -> tuple[list[str], Integers]:
        """`labels` and `label_by_row`, which are found together."""
        labels: list[str] = []
        index_of: dict[str | float, int] = {"": -1}
        indexes = []
        for cell in self.distinct:
            thing_named = comparable(cell)
            if thing_named not in index_of:
                index_of[thing_named] = len(labels)
                labels.append(text_of(cell))
            indexes.append(index_of[thing_named])
        return labels, np.array(indexes, np.intp)[self.index_by_row]


ColumnsByPosition: TypeAlias = dict[int, Cells]


def known(values: Floats) -> Floats:
    """The values that are numbers, without the NaN that stands for a blank."""
    return values[np.isfinite(values)]


def are_years(values: Floats) -> bool:
    """Whether there are numbers here, and all could be calendar years."""
    values = known(values)
    is_year = (values >= EARLIEST_YEAR) & (values <= LATEST_YEAR) & (values % 1 == 0)
    return len(values) > 0 and bool(is_year.all())


def combined(*keys: Integers) -> Integers:
    """A number for each row, from 0, that is the same for rows that are alike in all these keys."""
    combination = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        key_values = key.max(initial=0) + 2  # a key runs from -1, for a blank
        _, combination = np.unique(combination * key_values + key, return_inverse=True)
    return combination


@dataclass
class FieldTable:
    """The columns below a header, and an account of the rows that were left out of them.

    Attributes:
        origin: The file, and the sheet if it is one of several.
        columns: From left to right.
        row_numbers: The number by which the user knows each row.
        delimiter: What separates the cells of a text file. It is empty for any other file.
        title: Whatever stands above the header.
        left_out: For each reason, the numbers of the rows that were left out for it.
    """

    origin: Origin
    columns: list[Cells]
    row_numbers: Integers
    delimiter: str = ""
    title: str = ""
    left_out: dict[str, list[int]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def header(self) -> list[str]:
        """Each column's heading, from left to right."""
        return [column.heading for column in self.columns]

    @property
    def listing(self) -> Message:
        """A sentence that names the columns, for a user who must choose one."""
        headings = [heading for heading in self.header if heading]
        return Message("Its columns are ", first_few(headings, 40), ".")

    @property
    def is_survey(self) -> bool:
        """Whether it comes from a run: a sample of fish for each case, replicate and year."""
        return SURVEY_COLUMNS.issubset(self.header)

    def find(self, name: str, option: str) -> int:
        """The position of the column that an option names, whatever its case and punctuation."""
        exact_matches = []
        matches = []
        for position, heading in enumerate(self.header):
            if heading and text_of(heading) == text_of(name):
                exact_matches.append(position)
            if heading and squeezed(heading) == squeezed(name):
                matches.append(position)
        if len(exact_matches) == 1:
            return exact_matches[0]
        if len(matches) == 1:
            return matches[0]
        problem = "more than one column" if matches else "no column"
        sentence = Message(f"it has {problem} ", quoted(name), " for ", Option(option), ". ")
        raise refusal(self.origin, sentence, self.listing, key=option)

    def rows_named(self, is_meant: Flags) -> str:
        """Some of the rows as a message names them: "rows 3, 8, 12"."""
        return rows_named(self.row_numbers[is_meant].tolist())

    def take(self, rows: Integers) -> None:
        """Keep these rows, in this order. One may be taken many times."""
        self.columns = [column.take(rows) for column in self.columns]
        self.row_numbers = self.row_numbers[rows]

    def leave_out(self, reason: str, is_unwanted: Flags) -> None:
        """Drop some rows, and record why."""
        if is_unwanted.any():
            self.left_out[reason] = self.row_numbers[is_unwanted].tolist()
            self.take(np.flatnonzero(~is_unwanted))

    def wholly_left_out(self) -> dict[str, list[int]]:
        """For each reason, the file's rows of which nothing is used.

        A row of counts may have become many rows, which were left out for different reasons or
        not at all. Each is listed once, under the reason that took the last of it.
        """
        accounted_for = self.row_numbers
        by_reason = {}
        for reason, row_numbers in reversed(self.left_out.items()):
            by_reason[reason] = np.setdiff1d(row_numbers, accounted_for).tolist()
            accounted_for = np.union1d(accounted_for, row_numbers)
        return {reason: by_reason[reason] for reason in self.left_out if by_reason[reason]}


@dataclass
class Sheet:
    """A table, and all that has been worked out about it so far.

    `"age" in sheet` says whether a column has that role, and `sheet["age"]` is that column.

    Attributes:
        table: The columns, which each step may rewrite.
        choices: What the user said about how to read them.
        shape: What a row stands for: a key of `reading.SHAPES`.
        positions: For each role, the position of the column that has it.
        ring_positions: The columns that measure rings, from ring 1 outward.
        ring_kind: "annuli" if those hold radii, or "increments" if growth from ring to ring.
        rings_are_lengths: Whether they hold back-calculated lengths.
        named_ring_position: The one column of rings that the user named, if a row is a ring.
        helper_roles: The roles of other columns in use, such as one of units, by position.
        sources: For a role that no one column of the file holds, what it is read from.
        units: The unit of length, of weight and of age.
        unit_sources: How each unit is known: "option", "heading", "column" or "assumed".
        has_midpoints: Whether the lengths were classes, such as 200-219.
        plus_age: The age that the file marks as that age or more, in the file's unit.
        notes: What the user should check, in the order that it came up.
    """

    table: FieldTable
    choices: Choices
    shape: str = "fish"
    positions: dict[str, int] = field(default_factory=dict)
    ring_positions: list[int] = field(default_factory=list)
    ring_kind: str = "annuli"
    rings_are_lengths: bool = False
    named_ring_position: int | None = None
    helper_roles: dict[int, str] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    unit_sources: dict[str, str] = field(default_factory=dict)
    has_midpoints: bool = False
    plus_age: float | None = None
    notes: list[Message] = field(default_factory=list)

    def __contains__(self, role: str) -> bool:
        return role in self.positions

    def __getitem__(self, role: str) -> Cells:
        return self.table.columns[self.positions[role]]

    def __setitem__(self, role: str, cells: Cells) -> None:
        self.table.columns[self.positions[role]] = cells

    def get(self, role: str) -> Cells | None:
        """The column that has this role, if any has."""
        if role not in self:
            return None
        return self[role]

    def columns_of(self, *roles: str) -> ColumnsByPosition:
        """The columns of those of these roles that the sheet has."""
        return {self.positions[role]: self[role] for role in roles if role in self}

    @property
    def roles(self) -> dict[int, str]:
        """The role of every column in use, by its position."""
        roles = dict(self.helper_roles)
        for position in self.ring_positions:
            roles[position] = self.ring_kind
        for role, position in self.positions.items():
            roles[position] = role
        return roles

    @property
    def unused(self) -> ColumnsByPosition:
        """The columns that hold something, and have no role yet."""
        roles = self.roles
        unused = {}
        for position, cells in enumerate(self.table.columns):
            if position not in roles and not cells.blank.all():
                unused[position] = cells
        return unused

    @property
    def unmeasured(self) -> Flags:
        """For each row, whether it says nothing of a fish but its species or a count."""
        is_unmeasured = np.ones(len(self.table), bool)
        for role in self.positions:
            if role not in ("species", "count"):
                is_unmeasured &= self[role].blank
        return is_unmeasured

    def add(self, cells: Cells) -> int:
        """Add a column at the right, and give its position."""
        self.table.columns.append(cells)
        return len(self.table.columns) - 1

    def need_values(self, positions: Iterable[int]) -> None:
        """Refuse formulas that the workbook holds no value for, in these columns."""
        formulas = []
        for position in positions:
            distinct = self.table.columns[position].distinct
            formulas += [cell for cell in distinct if isinstance(cell, Formula)]
        if formulas:
            raise self.fault(
                f"no value is stored for the formula in {first_few(formulas)}. Open the file in "
                "Excel or LibreOffice, so that it is calculated, and save it."
            )

    def note(self, *pieces: Piece, key: str = "") -> None:
        """Tell the user something about the reading. `key` is the option that would change it."""
        self.notes.append(Message(*pieces, key=key))

    def caution(self, *pieces: Piece, key: str = "") -> None:
        """Tell the user of a doubt that could overturn the estimates."""
        self.notes.append(Caution(*pieces, key=key))

    def fault(self, *pieces: Piece, key: str = "") -> InputError:
        """The error to raise if the reading cannot go on. It starts with the file's name."""
        return refusal(self.table.origin, *pieces, key=key)
