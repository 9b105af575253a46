"""From a sheet whose columns have their roles, to fish."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Flags, Floats
from ibm.errors import InputError
from ibm.model.curves import MAX_AGE
from ibm.sheets import ages, codes, grid, units
from ibm.sheets.cells import text_of
from ibm.sheets.fish import Fish
from ibm.sheets.headings import UNITS
from ibm.sheets.numbers import read_numbers
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells

NUMBERS = ("length", "weight", "age", "eggs", "count", "radius")
LARGEST = {"length": 20_000, "weight": 1e8, "age": MAX_AGE}  # mm, g and years


def read_fish(sheet: Sheet, groups: Cells | None) -> Fish:
    """An entry for each row of the table."""
    size = len(sheet.table)
    values = {role: np.full(size, np.nan) for role in (*NUMBERS, *codes.WORDS)}
    values["count"] = np.ones(size)
    sheet.need_values(p for p, role in sheet.roles.items() if role != "total")
    scales = {role: units.read_unit(sheet, role) for role in UNITS if role in sheet}
    numeric = {role: place for role, place in sheet.places.items() if role in NUMBERS}
    numbers = read_numbers(sheet.table, [*numeric.values(), *sheet.rings])
    faults: list[str] = []
    for role, place in numeric.items():
        try:
            scale = scales.get(role, 1.0)
            written = _without_codes(sheet, role, numbers[place], scale)
            # Rounded, so that 730.5 days is not just short of 2 years.
            converted = np.round(written * scale, 9) if role == "age" else written * scale
            values[role] = _possible(sheet, role, converted)
        except InputError as error:
            faults += error.args
    if faults:
        raise InputError(*faults)
    for role in codes.WORDS:
        if role in sheet:
            values[role] = codes.read_codes(sheet, role)
    rings = np.array([numbers[place] for place in sheet.rings]).reshape(len(sheet.rings), size).T
    annuli, radius = _rings(sheet, rings, values["radius"])
    if "age" in sheet:
        values["age"] = ages.without_false_zeros(sheet, values["age"], values["length"])
    elif sheet.rings and sheet.choices.age is None:
        values["age"] = ages.from_rings(sheet, annuli, radius)
    age, in_plus_group = ages.with_plus_group(sheet, values["age"])
    return Fish(
        row=sheet.table.row_numbers,
        length_mm=values["length"],
        weight_g=values["weight"],
        age=age,
        in_plus_group=in_plus_group,
        female=values["sex"],
        mature=values["mature"],
        eggs=values["eggs"],
        count=values["count"],
        radius=radius,
        annuli=annuli,
        group=_texts(groups, size),
        species=_texts(sheet.get("species"), size),
    )


def one_by_one(fish: Fish) -> Fish:
    """A row that counts several fish becomes that many, so that it equals a list of them."""
    if np.any(fish.count % 1) or fish.count.sum() > 2 * grid.MAX_ROWS:
        return fish
    each = fish.take(np.repeat(np.arange(len(fish.row)), fish.count.astype(int)))
    return replace(each, count=np.ones(len(each.row)))


def _without_codes(sheet: Sheet, role: str, values: Floats, scale: Floats | float) -> Floats:
    """Numbers that stand for "not measured", such as 0, -9 or 999, become blanks."""
    heading, table = sheet[role].heading, sheet.table
    may_be_zero = role in ("age", "count", "eggs")
    none = values < 0 if may_be_zero else values <= 0
    if none.any():
        what = "negative" if may_be_zero else "0 or negative"
        sheet.note(
            f'Column "{heading}" is {what} in {table.rows_named(none)}: read as blank.', role
        )
    values = np.where(none, np.nan, values)
    if role == "age":
        return ages.without_codes(sheet, values, scale)
    if role in ("length", "weight") and (nines := _nines(values)).any():
        sheet.note(
            f'Column "{heading}" is {values[nines][0]:g}, far beyond all others, in '
            f"{table.rows_named(nines)}: read as blank.",
            role,
        )
        values[nines] = np.nan
    return values


def _nines(values: Floats) -> Flags:
    """The rows of 999 or the like, where that is far above the rest and is not one lone giant."""
    top = np.fmax.reduce(values, initial=0)
    is_top: Flags = values == top
    next_largest = np.fmax.reduce(values[~is_top], initial=0)
    margin = 1.3 if is_top.sum() > 1 else 3
    is_code = re.fullmatch(r"9{3,}(\.9+)?", f"{top:.10g}") and 0 < margin * next_largest < top
    return is_top & bool(is_code)


def _possible(sheet: Sheet, role: str, values: Floats) -> Floats:
    cells, table = sheet[role], sheet.table
    if (huge := values > LARGEST.get(role, 1e15)).any():
        example = text_of(cells[int(np.argmax(huge))])
        flag = f" (`{role}_unit=`)" if role in UNITS else ""
        raise sheet.fault(
            f'column "{cells.heading}" has an impossible {role} ({example}) in '
            f"{table.rows_named(huge)}. Check the unit{flag}; "
            "leave blank what was not measured.",
            role,
        )
    return values


def _rings(sheet: Sheet, rings: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Each fish's radius at each ring, and at capture."""
    rings = np.where(rings > 0, rings, np.nan)  # some programs pad with zeros
    if sheet.ring_kind == "increments":
        rings = rings.cumsum(axis=1)
        if "radius" not in sheet:
            radius = np.fmax.reduce(rings, axis=1)
            sheet.note(
                "With no radius column, the radius is the sum of a fish's increments. That is "
                "right only if they include the growth beyond the last ring.",
                "radius",
            )
    return rings, radius


def _texts(cells: Cells | None, size: int) -> NDArray[np.object_]:
    if cells is None:
        return np.full(size, "", object)
    return np.array([*cells.labels, ""], object)[cells.label_places]
