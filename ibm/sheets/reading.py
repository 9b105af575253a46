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
class Column:
    heading: str
    role: str  # what it is read as, such as "length"; empty if it is not used
    unit: str
    unit_source: str  # "option", "heading", "column" or "assumed"; empty if it has no unit
    numeric: bool
    examples: tuple[str, ...]  # its first few different cells
    values: tuple[str, ...]  # all its different cells, if they are few enough to choose among


@dataclass(frozen=True)
class Reading:
    """If the sheet was refused, `faults` says why, and the rest is as far as the reading got."""

    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    shape: str = "fish"  # a key of SHAPES
    columns: tuple[Column, ...] = ()
    doubts: tuple[Message, ...] = ()
    faults: tuple[Message, ...] = ()

    @property
    def shape_words(self) -> str:
        return SHAPES[self.shape]

    def unused(self, numeric: bool) -> list[str]:
        """The headings of the unused columns of numbers, or of the other unused columns."""
        unused = [each for each in self.columns if each.heading and not each.role]
        return [each.heading for each in unused if each.numeric == numeric]
