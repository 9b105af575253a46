"""A sample's fish, in millimetres, grams and years, with an account of every row."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Flags, Floats, Integers
from ibm.sheets.headings import UNITS
from ibm.sheets.messages import listed
from ibm.sheets.reading import Reading


@dataclass(frozen=True)
class Fish:
    """Each array has an entry a fish (or a row, where `count` is not 1), NaN where not known."""

    row: Integers
    length_mm: Floats
    weight_g: Floats
    age: Floats
    in_plus_group: Flags  # the fish is of that age or more
    female: Floats  # 1 or 0
    mature: Floats  # 1 or 0
    eggs: Floats
    count: Floats
    radius: Floats
    annuli: Floats  # a column a ring
    group: NDArray[np.object_]  # text
    species: NDArray[np.object_]  # text

    def take(self, which: Flags | Integers) -> "Fish":
        return Fish(*(getattr(self, each.name)[which] for each in fields(self)))

    @property
    def exact_age(self) -> Floats:
        return np.where(self.in_plus_group, np.nan, self.age)

    @property
    def are_rates(self) -> bool:
        return bool(np.any(self.count < 1))


@dataclass(frozen=True)
class Sample:
    fish: Fish
    label: str  # how messages name it
    title: str  # whatever stands above the header
    reading: Reading
    headings: dict[str, str]  # by role
    by: str | None  # the heading of the groups' column
    units: dict[str, str]  # by role; none for ages in years
    assumed_units: set[str]  # roles
    length_kind: str  # "fork", "total" or "standard"; empty if the sheet does not say
    rows_used: int
    left_out: dict[str, list[int]]  # reason → row numbers
    selections: list[str]  # the reasons that are the user's own, from `where`

    @property
    def rows_read(self) -> int:
        return self.rows_used + sum(map(len, self.left_out.values()))

    @property
    def plus_age(self) -> int | None:
        """The age that stands for that age or more, if there is one."""
        ages = self.fish.age[self.fish.in_plus_group]
        return int(ages[0]) if len(ages) else None

    def in_file_unit(self, length_mm: float) -> str:
        """A length in the unit that `bin_width` takes: "1 cm"."""
        unit = self.units.get("length", "mm")
        return f"{length_mm / UNITS['length'][unit]:.3g} {unit}"

    def described(self) -> list[str]:
        """The table's shape, and what was not used of it, in sentences."""
        lines = [
            f"The table is read as {self.reading.shape_words}.",
            f"{self.rows_used:,} of {self.rows_read:,} rows are used.",
        ]
        lines += [f"Left out: {len(rows):,} where {why}." for why, rows in self.left_out.items()]
        if numbers := self.reading.unused(numeric=True):
            lines.append(f"Columns of numbers not used: {listed(numbers, 60)}.")
        if others := self.reading.unused(numeric=False):
            lines.append(f"{'Other c' if numbers else 'C'}olumns not used: {listed(others, 20)}.")
        return lines

    def as_json(self) -> dict[str, object]:
        return {
            "shape": self.reading.shape,
            "columns": self.headings,
            "units": self.units,
            "unused_numeric_columns": self.reading.unused(numeric=True),
            "plus_group": self.plus_age,
            "rows_read": self.rows_read,
            "rows_used": self.rows_used,
            "rows_left_out": {reason: len(rows) for reason, rows in self.left_out.items()},
        }
