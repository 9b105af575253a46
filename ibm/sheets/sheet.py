"""A table while it is being read: what each column is taken for, and what is in doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ibm.arrays import Flags
from ibm.errors import InputError
from ibm.messages import Message
from ibm.sheets.cells import Formula
from ibm.sheets.choices import Choices
from ibm.sheets.messages import Caution, listed
from ibm.sheets.table import Cells, Table


@dataclass
class Sheet:
    """Columns are known by their place. Those that a step makes come after the file's own."""

    table: Table
    choices: Choices
    shape: str = "fish"
    places: dict[str, int] = field(default_factory=dict)  # by role
    rings: list[int] = field(default_factory=list)  # from ring 1
    ring_kind: str = "annuli"  # or "increments"
    headings: dict[str, str] = field(default_factory=dict)  # by role, where no one column's
    helpers: dict[int, str] = field(default_factory=dict)  # other columns in use, with their roles
    units: dict[str, str] = field(default_factory=dict)  # by role
    unit_sources: dict[str, str] = field(default_factory=dict)
    ring_column: int | None = None  # named for a table with a row a ring
    has_midpoints: bool = False  # the lengths were classes such as 200-219
    plus_age: float | None = None  # in the file's unit
    notes: list[Message] = field(default_factory=list)

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def __getitem__(self, role: str) -> Cells:
        return self.table.columns[self.places[role]]

    def get(self, role: str) -> Cells | None:
        return self.table.columns[self.places[role]] if role in self.places else None

    def __setitem__(self, role: str, cells: Cells) -> None:
        self.table.columns[self.places[role]] = cells

    @property
    def roles(self) -> dict[int, str]:
        """Of every column in use, by its place."""
        roles = self.helpers | dict.fromkeys(self.rings, self.ring_kind)
        return roles | {place: role for role, place in self.places.items()}

    @property
    def unused(self) -> dict[int, Cells]:
        """The columns that hold something, and have no role yet."""
        roles = self.roles
        columns = enumerate(self.table.columns)
        return {p: cells for p, cells in columns if p not in roles and not cells.blank.all()}

    @property
    def unmeasured(self) -> Flags:
        """The rows that say nothing of a fish."""
        blank = np.ones(len(self.table), bool)
        for role in self.places.keys() - {"species", "count"}:
            blank &= self[role].blank
        return blank

    def add(self, cells: Cells) -> int:
        self.table.columns.append(cells)
        return len(self.table.columns) - 1

    def need_values(self, places: Iterable[int]) -> None:
        """Refuse formulas that the workbook holds no value for, in these columns."""
        columns = [self.table.columns[place] for place in places]
        if cells := [c for each in columns for c in each.distinct if isinstance(c, Formula)]:
            raise self.fault(
                f"no value is stored for the formula in {listed(cells)}. Open the file in Excel "
                "or LibreOffice, so that it is calculated, and save it."
            )

    def note(self, sentence: str, option: str = "") -> None:
        self.notes.append(Message(sentence, key=option))

    def caution(self, sentence: str, option: str = "") -> None:
        self.notes.append(Caution(sentence, key=option))

    def fault(self, sentence: str, option: str = "") -> InputError:
        return InputError(Message(f"{self.table.label}: {sentence}", key=option))
