"""How a sheet was read, for a person to check."""

from dataclasses import dataclass

from ibm.messages import Message

SHAPES = {
    "fish": "a row a fish",
    "rings": "a row a ring, with each fish repeated",
    "readings": "a row a reading, with fish repeated",
    "counts_at_age": "counts of fish at each age",
    "counts_at_length": "counts of fish at each length",
    "counts": "rows that each count fish",
    "key": "an age-length key",
    "ages_across": "counts of fish, with ages across the columns",
    "lengths_across": "counts of fish, with lengths across the columns",
    "groups_across": "counts of fish, with years or other groups across the columns",
    "lengths_at_age": "lengths at age, with ages or years across the columns",
}


@dataclass(frozen=True)
class SheetColumn:
    """One of the file's columns, and what was made of it.

    Attributes:
        heading: As the file has it.
        role: What it is read as, such as "length". It is empty if the column is not used.
        unit: The unit that it is read in, if it has one.
        unit_source: How the unit is known: "option", "heading", "column" or "assumed".
        numeric: Whether nearly all that it holds are numbers.
        examples: Its first few different cells.
        values: All its different cells, if they are few enough to choose among.
    """

    heading: str
    role: str
    unit: str
    unit_source: str
    numeric: bool
    examples: tuple[str, ...]
    values: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    """How a file was read. If it was refused, this is as far as the reading got.

    Attributes:
        sheets: The names of a workbook's sheets.
        sheet: The one that was read.
        shape: What a row stands for: a key of `SHAPES`.
        columns: The file's columns, from left to right.
        doubts: What the user should check.
        faults: Why the file was refused, if it was.
    """

    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    shape: str = "fish"
    columns: tuple[SheetColumn, ...] = ()
    doubts: tuple[Message, ...] = ()
    faults: tuple[Message, ...] = ()

    @property
    def shape_words(self) -> str:
        """The shape, in words that can follow "It is read as"."""
        return SHAPES[self.shape]

    def unused(self, numeric: bool) -> list[str]:
        """The headings of the unused columns of numbers, or of the other unused columns."""
        unused = [column for column in self.columns if column.heading and not column.role]
        return [column.heading for column in unused if column.numeric == numeric]
