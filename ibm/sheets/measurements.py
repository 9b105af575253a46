"""From a sheet whose columns have their roles, to fish in millimetres, grams and years.

The decimal mark is worked out from the file itself. Numbers that stand for "not measured" become
NaN, and a cell that is no possible measurement is refused.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Flags, Floats, Number
from ibm.errors import InputError
from ibm.messages import Message, Option, UsersText
from ibm.model import MAX_AGE
from ibm.sheets import ages, codes, grid, units
from ibm.sheets.cells import Cell, ValuesByMark, is_blank, text_of, values_by_mark
from ibm.sheets.fish import Fish
from ibm.sheets.messages import quoted
from ibm.sheets.sheet import Cells, FieldTable, Sheet
from ibm.units import SHEET_UNITS

NUMBER_ROLES = ("length", "weight", "age", "eggs", "count", "radius")
MAY_BE_ZERO = ("age", "count", "eggs")
LARGEST = {"length": 20_000, "weight": 1e8, "age": MAX_AGE}  # mm, g and years
LARGEST_OF_ANY = 1e15
AGE_DECIMALS = 9  # ages are rounded, so that 730.5 days is not just short of 2 years
MOST_FAULTS = 5  # that are named, in one column
LONGEST_SHOWN = 40  # characters of a faulty cell


def read_fish(sheet: Sheet, groups: Cells | None) -> Fish:
    """The fish, with an entry for each row of the table. `groups` is the column of `by`."""
    row_count = len(sheet.table)
    sheet.need_values([position for position, role in sheet.roles.items() if role != "total"])
    factors = {role: units.read_unit(sheet, role) for role in SHEET_UNITS if role in sheet}
    positions = [position for role, position in sheet.positions.items() if role in NUMBER_ROLES]
    numbers = read_numbers(sheet.table, positions + sheet.ring_positions)

    by_role = _measurements(sheet, numbers, factors)
    for role in codes.MEANINGS:
        if role in sheet:
            by_role[role] = codes.read_codes(sheet, role)
        else:
            by_role[role] = np.full(row_count, np.nan)
    annuli = _annuli(sheet, numbers)
    radius = by_role["radius"]
    if sheet.ring_kind == "increments" and "radius" not in sheet:
        radius = _radius_from_increments(sheet, annuli)

    age = by_role["age"]
    if "age" in sheet:
        age = ages.without_false_zeros(sheet, age, by_role["length"])
    elif sheet.ring_positions and sheet.choices.age is None:
        age = ages.from_rings(sheet, annuli, radius)
    age, in_plus_group = ages.with_plus_group(sheet, age)

    return Fish(
        row=sheet.table.row_numbers,
        length_mm=by_role["length"],
        weight_g=by_role["weight"],
        age=age,
        in_plus_group=in_plus_group,
        female=by_role["sex"],
        mature=by_role["mature"],
        eggs=by_role["eggs"],
        count=by_role["count"],
        radius=radius,
        annuli=annuli,
        group=_texts(groups, row_count),
        species=_texts(sheet.get("species"), row_count),
    )


def one_by_one(fish: Fish) -> Fish:
    """Make a row that counts several fish into that many, so that it equals a list of them."""
    has_fractions = np.any(fish.count % 1)
    if has_fractions or fish.count.sum() > 2 * grid.MAX_ROWS:
        return fish
    row_by_fish = np.repeat(np.arange(len(fish.row)), fish.count.astype(int))
    return replace(fish.take(row_by_fish), count=np.ones(len(row_by_fish)))


def _measurements(
    sheet: Sheet, numbers: dict[int, Floats], factors: dict[str, Floats]
) -> dict[str, Floats]:
    """Each role's numbers in mm, g and years. With no column they are NaN, or 1 for the count.

    `numbers` are as written, by position. `factors` convert each row's unit, by role.
    """
    by_role = {role: np.full(len(sheet.table), np.nan) for role in NUMBER_ROLES}
    by_role["count"] = np.ones(len(sheet.table))
    faults: list[Message] = []
    for role, position in sheet.positions.items():
        if role not in NUMBER_ROLES:
            continue
        factor = factors.get(role, 1.0)
        values = _without_codes(sheet, role, numbers[position], factor) * factor
        if role == "age":
            values = np.round(values, AGE_DECIMALS)
        is_impossible = values > LARGEST.get(role, LARGEST_OF_ANY)
        if is_impossible.any():
            faults.append(_impossible_value(sheet, role, is_impossible))
        by_role[role] = values
    if faults:
        raise InputError(*faults)
    return by_role


def _without_codes(sheet: Sheet, role: str, values: Floats, factor: Number) -> Floats:
    """A column's numbers, with NaN for those that stand for "not measured", such as -9 or 999."""
    column = Message("Column ", quoted(sheet[role].heading))
    if role in MAY_BE_ZERO:
        is_too_low = values < 0
        too_low = "negative"
    else:
        is_too_low = values <= 0
        too_low = "0 or negative"
    if is_too_low.any():
        rows = sheet.table.rows_named(is_too_low)
        sheet.note(column, f" is {too_low} in {rows}: read as blank.", key=role)
    values = np.where(is_too_low, np.nan, values)

    if role == "age":
        return ages.without_codes(sheet, values, factor)
    if role in ("length", "weight"):
        is_nines = _are_nines(values)
        if is_nines.any():
            code = f"{values[is_nines][0]:g}"
            rows = sheet.table.rows_named(is_nines)
            sentence = f" is {code}, far beyond all others, in {rows}: read as blank."
            sheet.note(column, sentence, key=role)
            values[is_nines] = np.nan
    return values


def _are_nines(values: Floats) -> Flags:
    """The rows of 999 or the like, where that is far above the rest and is not one lone giant."""
    largest = np.fmax.reduce(values, initial=0)
    is_largest: Flags = values == largest
    next_largest = np.fmax.reduce(values[~is_largest], initial=0)
    least_ratio = 1.3 if is_largest.sum() > 1 else 3
    is_all_nines = re.fullmatch(r"9{3,}(\.9+)?", f"{largest:.10g}")
    if is_all_nines and 0 < least_ratio * next_largest < largest:
        return is_largest
    return np.zeros(len(values), bool)


def _impossible_value(sheet: Sheet, role: str, is_impossible: Flags) -> Message:
    """The fault of a column that has values too large for any fish."""
    cells = sheet[role]
    example = UsersText(text_of(cells[np.argmax(is_impossible)]))
    advice = Message("Check the unit")
    if role in SHEET_UNITS:
        advice += Message(" (", Option(f"{role}_unit"), ")")
    return Message(
        sheet.table.origin,
        Message("column ", quoted(cells.heading), f" has an impossible {role} (", example, ")"),
        f" in {sheet.table.rows_named(is_impossible)}. ",
        advice,
        "; leave blank what was not measured.",
        key=role,
    )


def _annuli(sheet: Sheet, numbers: dict[int, Floats]) -> Floats:
    """The radius at each ring, with a row for each fish and a column for each ring."""
    by_ring = np.array([numbers[position] for position in sheet.ring_positions])
    rings = by_ring.reshape(len(sheet.ring_positions), len(sheet.table)).T
    rings = np.where(rings > 0, rings, np.nan)  # some programs pad with zeros
    if sheet.ring_kind == "increments":
        return rings.cumsum(axis=1)
    return rings


def _radius_from_increments(sheet: Sheet, annuli: Floats) -> Floats:
    radius: Floats = np.fmax.reduce(annuli, axis=1)
    sheet.note(
        "With no radius column, the radius is the sum of a fish's increments. That is "
        "right only if they include the growth beyond the last ring.",
        key="radius",
    )
    return radius


def _texts(cells: Cells | None, row_count: int) -> NDArray[np.object_]:
    """Each row's label in a column. It is "" if the cell is blank, or there is no such column."""
    if cells is None:
        return np.full(row_count, "", object)
    labels = np.array([*cells.labels, ""], object)  # a blank's label is -1, the last
    return labels[cells.label_by_row]


# Numbers, whichever decimal mark the file uses


def read_numbers(table: FieldTable, positions: Iterable[int]) -> dict[int, Floats]:
    """The numbers in the columns at these positions, with NaN for a blank.

    A cell such as 1,234 is read by the decimal mark that its column shows, or else the file. Every
    cell that is no number, or is still in doubt, is refused at once.
    """
    possible_values = {}  # of each different cell, by column
    marks_in_file = set()
    for position in positions:
        distinct = table.columns[position].distinct
        possible_values[position] = [_possible_values(cell) for cell in distinct]
        marks_in_file |= _marks_shown(possible_values[position])

    numbers = {}
    faults = []
    for position, by_cell in possible_values.items():
        column = table.columns[position]
        marks = _marks_shown(by_cell) or marks_in_file
        if not marks:
            mark = _guess_mark([by_cell[index] for index in column.index_by_row], table.delimiter)
        elif len(marks) == 1:
            mark = min(marks)
        else:
            mark = None
        values = [_value_under(mark, possible) for possible in by_cell]
        is_faulty = np.array([value is None for value in values], bool)
        faults += _faulty_cells(table, column, is_faulty[column.index_by_row])
        numbers[position] = np.array(values, float)[column.index_by_row]
    if faults:
        raise InputError(*faults)
    return numbers


def _possible_values(cell: Cell) -> ValuesByMark:
    """A cell's value under each decimal mark. A blank is NaN under both."""
    if is_blank(cell):
        return {".": np.nan, ",": np.nan}
    return values_by_mark(cell)


def _marks_shown(cells: list[ValuesByMark]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    marks: set[str] = set()
    for possible in cells:
        if len(possible) == 1:
            marks.update(possible)
    return marks


def _is_ambiguous(possible: ValuesByMark) -> bool:
    """Whether a cell has two different values, as 1,234 has."""
    return len(possible) == 2 and abs(possible["."] - possible[","]) > 0


def _guess_mark(cells: list[ValuesByMark], delimiter: str) -> str | None:
    """The decimal mark of a column such as 850 and 1,234, in a file that nowhere shows one."""
    if delimiter == ",":
        return "."
    ambiguous = [possible for possible in cells if _is_ambiguous(possible)]
    if not ambiguous:
        return "."
    has_point = abs(ambiguous[0]["."]) < abs(ambiguous[0][","])

    plain = []
    for possible in cells:
        if len(possible) == 2 and possible["."] == possible[","]:
            plain.append(possible["."])
    if plain and np.median(plain) >= 100 and max(plain) < 1000:
        # Beside 850, the mark that is written is one of thousands, so the other is the decimal.
        return "," if has_point else "."
    if has_point and delimiter != ";":
        return "."
    return None


def _value_under(mark: str | None, possible: ValuesByMark) -> float | None:
    """A cell's value, or None if it has none, or has two and the decimal mark is not known."""
    if _is_ambiguous(possible):
        return possible[mark] if mark else None
    return possible.get(".", possible.get(","))


def _faulty_cells(table: FieldTable, column: Cells, is_faulty: Flags) -> list[Message]:
    """A fault for each of a column's first few cells that cannot be read, and one for the rest."""
    rows = np.flatnonzero(is_faulty)
    # One row of the file may have become several.
    _, first_of_each = np.unique(table.row_numbers[rows], return_index=True)
    rows = rows[first_of_each]
    faults = [_faulty_cell(table, column, row) for row in rows[:MOST_FAULTS]]
    if len(rows) > MOST_FAULTS:
        more = f" has {len(rows) - MOST_FAULTS:,} more such."
        faults.append(Message(table.origin, "column ", quoted(column.heading), more))
    return faults


def _faulty_cell(table: FieldTable, column: Cells, row: int) -> Message:
    text = text_of(column[row])[:LONGEST_SHOWN]
    possible = values_by_mark(text)
    if _is_ambiguous(possible):
        low, high = sorted(possible.values())
        problem = Message(
            f", which may mean {low:g} or {high:g}. Write {high:g}, or ",
            UsersText(f"{text}0"),
            " for the decimal.",
        )
    else:
        problem = Message(", but it must be a number in the column's unit, or blank.")
    address = Message(f"row {table.row_numbers[row]}, column ", quoted(column.heading))
    return Message(table.origin, address, " is ", quoted(text), problem)
