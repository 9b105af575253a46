"""A sample's fish, in millimetres, grams and years, with an account of every row."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Flags, Floats, Integers
from ibm.messages import Origin
from ibm.sheets.reading import Reading
from ibm.units import SHEET_UNITS


@dataclass(frozen=True)
class Fish:
    """The fish of a sample. Each array has an entry for each, which is NaN where not known.

    Attributes:
        row: The number of the file's row that it comes from.
        length_mm: Its length at capture.
        weight_g: Its weight.
        age: In years.
        in_plus_group: Whether it is of that age or more.
        female: 1 for a female, and 0 for a male.
        mature: 1 if it is mature, and 0 if not.
        eggs: How many it held.
        count: How many fish the entry stands for. It is 1 unless the file's counts are not
            whole numbers, or are too large to list one by one.
        radius: The radius at capture of its scale, spine or otolith, in any unit.
        annuli: The radius at each ring, in the same unit, with a column for each ring.
        group: The name of the group that `by` puts it in, or "".
        species: As the file names it, or "".
    """

    row: Integers
    length_mm: Floats
    weight_g: Floats
    age: Floats
    in_plus_group: Flags
    female: Floats
    mature: Floats
    eggs: Floats
    count: Floats
    radius: Floats
    annuli: Floats
    group: NDArray[np.object_]
    species: NDArray[np.object_]

    def take(self, which: Flags | Integers) -> "Fish":
        """Some of the fish, chosen by a flag for each or by their indexes."""
        arrays = {field.name: getattr(self, field.name)[which] for field in fields(self)}
        return Fish(**arrays)

    @property
    def exact_age(self) -> Floats:
        """The age in years, but NaN in a plus group, where the true age is not known."""
        return np.where(self.in_plus_group, np.nan, self.age)

    @property
    def are_rates(self) -> bool:
        """Whether the counts are rates, such as fish a net, as a count under 1 shows."""
        return bool(np.any(self.count < 1))


@dataclass(frozen=True)
class Sample:
    """A file's fish, and how they were read from it.

    Attributes:
        fish: Those of every row that is used.
        origin: The file, and the sheet if it is one of several. A message starts with it.
        title: Whatever stands above the header.
        reading: What was made of each column, and what is in doubt.
        headings: For each role, the heading of its column, or what else it was read from.
        by: The heading of the column whose groups are compared.
        units: The file's unit of length, of weight, and of age unless that is years.
        assumed_units: The roles whose unit neither the file nor the user gave.
        length_kind: "fork", "total", "standard" or "mixed". It is empty if the file does not say.
        rows_used: How many of the file's rows gave fish.
        left_out: For each reason, the numbers of the rows that were left out for it.
        selections: The reasons that are the user's own, from `where`.
    """

    fish: Fish
    origin: Origin
    title: str
    reading: Reading
    headings: dict[str, str]
    by: str | None
    units: dict[str, str]
    assumed_units: set[str]
    length_kind: str
    rows_used: int
    left_out: dict[str, list[int]]
    selections: list[str]

    @property
    def rows_read(self) -> int:
        """How many rows stand below the header, not counting empty ones."""
        return self.rows_used + sum(len(rows) for rows in self.left_out.values())

    @property
    def plus_age(self) -> int | None:
        """The age that stands for that age or more, if there is one."""
        ages = self.fish.age[self.fish.in_plus_group]
        return int(ages[0]) if len(ages) else None

    def in_file_unit(self, length_mm: float) -> str:
        """A length in the unit that `bin_width` takes: "1 cm"."""
        unit = self.units.get("length", "mm")
        mm_per_unit = SHEET_UNITS["length"][unit]
        return f"{length_mm / mm_per_unit:.3g} {unit}"

    def as_json(self) -> dict[str, object]:
        """How the file was read, as `--json` gives it."""
        return {
            "shape": self.reading.shape,
            "columns": self.headings,
            "units": self.units,
            "unused_numeric_columns": self.reading.unused(numeric=True),
            "plus_group": self.plus_age,
            "rows_read": self.rows_read,
            "rows_used": self.rows_used,
            "rows_left_out": {str(reason): len(rows) for reason, rows in self.left_out.items()},
        }
