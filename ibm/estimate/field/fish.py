"""A sample's fish, in millimetres and grams, with an account of every row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from pandas.api.types import is_list_like

from ibm.errors import InputError
from ibm.estimate.field.cells import is_blank, sameness, text_of
from ibm.estimate.field.columns import Columns, choose_columns
from ibm.estimate.field.files import MAX_ROWS, Data
from ibm.estimate.field.headings import UNITS
from ibm.estimate.field.numbers import read_numbers
from ibm.estimate.field.table import Table, listed, read_table, rows_named
from ibm.scenario.values import MAX_AGE

NUMBERS = ("length", "weight", "age", "eggs", "count", "radius")
LARGEST = {"length": 20_000, "weight": 1e8, "age": MAX_AGE}  # mm, g and years
MOST_GROUPS = 50
MOST_UNREAD = 0.1  # of a column's codes, before the rest are not trusted either
# Words for 1, for 0 and for not known, and how a message describes them.
CODES = {
    "sex": (
        "f|fem|females?|♀",
        "m|males?|♂",
        "u|x|i|j|imm|immature|juv|juvenile|unsexed|undetermined|indeterminate",
        "F, M or U",
    ),
    "mature": ("1|y|yes|t|true|m|mat|mature", "0|n|no|false|i|imm|immature", "u", "yes or no"),
}


@dataclass(frozen=True)
class Fish:
    """Each array has an entry a fish (or a row, where `count` is not 1), NaN where not known."""

    row: np.ndarray
    length_mm: np.ndarray
    weight_g: np.ndarray
    age: np.ndarray
    female: np.ndarray  # 1 or 0
    mature: np.ndarray  # 1 or 0
    eggs: np.ndarray
    count: np.ndarray
    radius: np.ndarray
    annuli: np.ndarray  # a column a ring
    group: np.ndarray  # text
    species: np.ndarray  # text

    def take(self, which: np.ndarray) -> "Fish":
        return Fish(*(getattr(self, each.name)[which] for each in fields(self)))

    @property
    def are_rates(self) -> bool:
        return bool(np.any(self.count < 1))


@dataclass(frozen=True)
class Sample:
    fish: Fish
    label: str
    headings: dict[str, str]  # by role
    by: str | None  # the heading of the groups' column
    units: dict[str, str]
    assumed_units: set[str]
    unused_columns: list[str]
    rows_used: int
    left_out: dict[str, list[int]]  # reason → row numbers
    selections: list[str]  # the reasons that are the user's own, from --where
    notes: list[str]


def read_sample(
    data: Data,
    named: Mapping[str, str],
    units: Mapping[str, str | None],
    where: Mapping[str, Any],
    by: str | None,
    sheet: str | None,
) -> Sample:
    notes: list[str] = []
    where = {k: list(v) if is_list_like(v) else [v] for k, v in where.items()}
    table = read_table(data, sheet, where, named)
    columns = choose_columns(table, named, units, notes)
    group_place = table.find(by, "--by") if by is not None else None
    selections = [_select(table, columns, name, wanted) for name, wanted in where.items()]
    measured = [p for role, p in columns.places.items() if role not in ("species", "count")]
    table.leave_out(
        "nothing is measured", [all(is_blank(row[p]) for p in measured) for row in table.rows]
    )
    _note_surveys(table, group_place, notes)
    fish = _fish(table, columns, group_place, notes)
    table.leave_out("the count is 0 or blank", list(~(fish.count > 0)))
    if not table.rows:
        raise InputError(f"{table.label} has no rows of fish below its header.")
    headings = {role: table.header[place] for role, place in columns.places.items()}
    if columns.rings:
        first, last = (table.header[columns.rings[i]] for i in (0, -1))
        headings[columns.ring_kind] = f"{first} to {last}"
    used = {*columns.places.values(), *columns.rings, group_place}
    return Sample(
        _one_by_one(fish.take(fish.count > 0)),
        table.label,
        headings,
        None if group_place is None else table.header[group_place],
        columns.units,
        columns.assumed_units,
        [name for place, name in enumerate(table.header) if name and place not in used],
        len(table.rows),
        table.left_out,
        selections,
        notes,
    )


def _select(table: Table, columns: Columns, name: str, values: Sequence[Any]) -> str:
    """Keep the rows with a wanted value, and say why the rest are left out."""
    place = table.find(name, "--where")
    found, asked = (_labels(c, place, columns) for c in (table.column(place), values))
    keys = set(map(sameness, found))
    if absent := [str(v) for v, a in zip(values, asked, strict=True) if sameness(a) not in keys]:
        raise InputError(
            f'{table.label}: no row has "{absent[0]}" in column "{table.header[place]}", for '
            f"--where. It holds {listed(sorted(set(found) - {''}) or ['nothing'], 20)}."
        )
    keys = set(map(sameness, asked))
    reason = f"{table.header[place]} is not {' or '.join(map(text_of, values))}"
    table.leave_out(reason, [sameness(label) not in keys for label in found])
    return reason


def _labels(cells: Sequence[Any], place: int, columns: Columns) -> list[str]:
    """Each cell as the first spelling of what it names; empty where blank."""
    if place == columns.places.get("sex"):
        sexes = {1: "F", 0: "M", None: ""}
        cells = [sexes.get(_code(cell, "sex"), cell) for cell in cells]
    spellings: dict[str | float, str] = {"": ""}
    return [spellings.setdefault(sameness(cell), text_of(cell)) for cell in cells]


def _fish(table: Table, columns: Columns, group_place: int | None, notes: list[str]) -> Fish:
    places, size = columns.places, len(table.rows)
    units = {places[role]: columns.units.get(role, "") for role in NUMBERS if role in places}
    numbers = read_numbers(table, units | dict.fromkeys(columns.rings, ""))
    values = {
        role: np.full(size, 1.0 if role == "count" else np.nan) for role in (*NUMBERS, *CODES)
    }
    faults: list[str] = []
    for role, place in places.items():
        if role in NUMBERS:
            scale = UNITS[role][columns.units[role]] if role in UNITS else 1
            values[role] = _possible(table, role, place, numbers[place] * scale, notes, faults)
        elif role in CODES:
            values[role] = _coded(table, role, place, notes)
    rings = (
        np.array([numbers[place] for place in columns.rings]).reshape(len(columns.rings), size).T
    )
    rings = np.where(rings > 0, rings, np.nan)  # some programs pad with zeros
    if columns.ring_kind == "increments":
        rings = rings.cumsum(axis=1)
        if "radius" not in places:
            values["radius"] = np.fmax.reduce(rings, axis=1)
            notes.append(
                "With no radius column, the radius is the sum of a fish's increments. That is "
                "right only if they include the growth beyond the last ring."
            )

    def labels(place: int | None) -> np.ndarray:
        found = [""] * size if place is None else _labels(table.column(place), place, columns)
        return np.array(found, object)

    if len(groups := set(group := labels(group_place))) > MOST_GROUPS:
        faults.append(
            f"{table.label}: --by makes {len(groups):,} groups; the limit is {MOST_GROUPS}."
        )
    if faults:
        raise InputError(*faults)
    return Fish(
        row=np.array(table.numbers, int),
        length_mm=values["length"],
        weight_g=values["weight"],
        female=values["sex"],
        **{role: values[role] for role in ("age", "mature", "eggs", "count", "radius")},
        annuli=rings,
        group=group,
        species=labels(places.get("species")),
    )


def _possible(
    table: Table, role: str, place: int, values: np.ndarray, notes: list[str], faults: list[str]
) -> np.ndarray:
    """Codes for "not measured", such as 0 or -9, become blanks; other impossible values, faults."""
    heading, rows = table.header[place], np.array(table.numbers, int)
    if (huge := values > LARGEST.get(role, 1e15)).any():
        example = text_of(table.rows[int(np.argmax(huge))][place])
        faults.append(
            f'{table.label}: column "{heading}" has an impossible {role} ({example}) in '
            f"{rows_named(list(rows[huge]))}. Check the unit; leave blank what was not measured."
        )
    none = values < 0 if role in ("age", "count", "eggs") else values <= 0
    if none.any():
        what = "negative" if role in ("age", "count", "eggs") else "0 or negative"
        notes.append(
            f'Column "{heading}" is {what} in {rows_named(list(rows[none]))}: read as blank.'
        )
    return np.where(none, np.nan, values)


def _code(cell: Any, role: str) -> int | None:
    """1, 0, None for not known, or -1 for a word that is not understood."""
    text = text_of(cell).casefold().rstrip(".")
    for value, words in zip((1, 0, None), CODES[role], strict=False):
        if re.fullmatch(words, text):
            return value
    return None if is_blank(cell) else -1


def _coded(table: Table, role: str, place: int, notes: list[str]) -> np.ndarray:
    cells = [text_of(cell) for cell in table.column(place)]
    codes = {cell: _code(cell, role) for cell in dict.fromkeys(cells)}
    values = np.array([codes[cell] for cell in cells], float)
    if (unread := values == -1).any():
        # Stages 1, 2, 3 or I, II, III share a code with yes and no, and mean something else.
        distrusted = unread.sum() > MOST_UNREAD * np.isfinite(values).sum() or role == "mature"
        notes.append(
            f'Column "{table.header[place]}" holds {listed([c for c in codes if codes[c] == -1])} '
            f"in {rows_named(list(np.array(table.numbers)[unread]))}, where {CODES[role][3]} would "
            f"do. {'The column is not used' if distrusted else 'Those cells are read as blank'}."
        )
        values[unread | distrusted] = np.nan
    return values


def _note_surveys(table: Table, group_place: int | None, notes: list[str]) -> None:
    """A simulated survey holds a sample for each case and year, and they need not be alike."""
    if {"case", "replicate", "year"} <= set(table.header):
        for place in map(table.header.index, ("case", "year")):
            if place != group_place and len(values := set(table.column(place))) > 1:
                name = table.header[place]
                notes.append(
                    f"Samples from {len(values)} {name}s are pooled. "
                    f"Choose one with --where {name}={text_of(table.rows[-1][place])}."
                )


def _one_by_one(fish: Fish) -> Fish:
    """A row that counts several fish becomes that many, so that it equals a list of them."""
    if np.any(fish.count % 1) or fish.count.sum() > 2 * MAX_ROWS:
        return fish
    each = fish.take(np.repeat(np.arange(len(fish.row)), fish.count.astype(int)))
    return replace(each, count=np.ones(len(each.row)))
