"""What the user may say about how a sheet is to be read."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ibm.errors import InputError
from ibm.messages import Message
from ibm.model.curves import MAX_AGE
from ibm.scenario.values import is_number, shown
from ibm.sheets.cells import Cell
from ibm.sheets.headings import UNITS

NONE = "none"  # in place of a column's name: use no column for this

COLUMN_OPTIONS = {
    "length": "Length",
    "weight": "Weight",
    "age": "Age",
    "sex": "Sex",
    "mature": "Maturity",
    "eggs": "Eggs",
    "count": "Number of fish",
    "radius": "Radius at capture",
    "fish_id": "Fish's identifier",
}
ALLOWED = {
    "length_unit": tuple(UNITS["length"]),
    "weight_unit": tuple(UNITS["weight"]),
    "age_unit": tuple(UNITS["age"]),
    "across": ("ages", "lengths", "groups", NONE),
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Whatever is left as None is worked out from the sheet.

    `length`, `weight`, `age`, `sex`, `mature`, `eggs`, `count` and `radius` each name the column
        that holds that, or are "none" to use no column.
    `annuli` is the prefix of the columns of radius at each ring, and `increments` of those of
        growth from ring to ring. With a row a ring, either names the one column.
    `fish_id` names the column that tells which rows are one fish; "none" makes each row a fish.
    `across` says that columns count fish by "ages", "lengths" or "groups" (such as years).
    `length_unit` is mm, cm, in or m; `weight_unit` g, kg, lb or oz; and `age_unit` years, months,
        weeks or days.
    `oldest_age` is the oldest real age, in years. Any above it is a code for "not aged".
    `plus_group` is an age, in years, that stands for that age or more.
    `female_codes`, `male_codes`, `mature_codes` and `immature_codes` list the values that mean so.
    `sheet` names a workbook's sheet.
    `where` maps a column to a value, or a list of values: only those rows are used.
    `by` names a column whose groups are estimated and compared.
    """

    length: str | None = None
    weight: str | None = None
    age: str | None = None
    sex: str | None = None
    mature: str | None = None
    eggs: str | None = None
    count: str | None = None
    radius: str | None = None
    annuli: str | None = None
    increments: str | None = None
    fish_id: str | None = None
    across: str | None = None
    length_unit: str | None = None
    weight_unit: str | None = None
    age_unit: str | None = None
    oldest_age: int | None = None
    plus_group: int | None = None
    female_codes: Sequence[str | float] | None = None
    male_codes: Sequence[str | float] | None = None
    mature_codes: Sequence[str | float] | None = None
    immature_codes: Sequence[str | float] | None = None
    sheet: str | None = None
    where: Mapping[str, object] | None = None
    by: str | None = None

    def __post_init__(self) -> None:
        faults = option_faults(self, _needed)
        if self.annuli is not None and self.increments is not None:
            faults.append(Message("Give `annuli=` or `increments=`, not both.", key="annuli"))
        if faults:
            raise InputError(*faults)

    @property
    def named(self) -> dict[str, str]:
        """The columns that the user named, by role."""
        names = {role: getattr(self, role) for role in (*COLUMN_OPTIONS, "annuli", "increments")}
        return {role: name for role, name in names.items() if name is not None}

    @property
    def wanted(self) -> dict[str, list[Cell]]:
        """`where`, with a list of values for each column."""
        return {column: _as_list(values) for column, values in (self.where or {}).items()}

    def unit(self, role: str) -> str | None:
        given: str | None = getattr(self, f"{role}_unit")
        return given

    def codes(self, meaning: str) -> list[Cell]:
        """The values that mean "female", "male", "mature" or "immature"."""
        given = getattr(self, f"{meaning}_codes")
        if given is None:
            return []
        return _as_list(given.split(",") if isinstance(given, str) else given)


def option_faults(options: object, needed_by: Callable[[str, Any], str | None]) -> list[Message]:
    """A fault for each given option of which `needed_by` says what it must be instead."""
    return [
        Message(f"`{name}=` is {shown(value)}, but it must be {needed}.", key=name)
        for name, value in vars(options).items()
        if value is not None and (needed := needed_by(name, value))
    ]


def _needed(name: str, value: object) -> str:
    """What an option must be; empty if it is that."""
    if name in ALLOWED and value not in ALLOWED[name]:
        return f"one of {', '.join(ALLOWED[name])}"
    if name in ("oldest_age", "plus_group"):
        is_age = is_number(value) and value in range(1, MAX_AGE + 1)
        return "" if is_age else f"a whole number of years from 1 to {MAX_AGE}"
    if name == "where" and not isinstance(value, Mapping):
        return 'a column and its value, as in {"pool": 13}'
    return ""


def _as_list(values: object) -> list[Cell]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(values)
    return [values]
