"""From a sheet whose columns have their roles, to fish."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ibm.errors import InputError
from ibm.estimate.field import codes, grid, units
from ibm.estimate.field.cells import text_of
from ibm.estimate.field.fish import Fish
from ibm.estimate.field.headings import UNITS
from ibm.estimate.field.numbers import read_numbers
from ibm.estimate.field.sheet import Sheet
from ibm.estimate.field.table import Cells
from ibm.estimate.methods.base import Floats
from ibm.scenario.values import MAX_AGE

NUMBERS = ("length", "weight", "age", "eggs", "count", "radius")
LARGEST = {"length": 20_000, "weight": 1e8, "age": MAX_AGE}  # mm, g and years


def read_fish(sheet: Sheet, groups: Cells | None) -> Fish:
    """An entry for each row of the table."""
    size = len(sheet.table)
    values = {role: np.full(size, np.nan) for role in (*NUMBERS, *codes.WORDS)}
    values["count"] = np.ones(size)
    scales = {role: units.choose_unit(sheet, role) for role in UNITS if role in sheet}
    numeric = {role: place for role, place in sheet.places.items() if role in NUMBERS}
    written_in = {place: sheet.units.get(role, "") for role, place in numeric.items()}
    numbers = read_numbers(sheet.table, written_in | dict.fromkeys(sheet.rings, ""))
    faults: list[str] = []
    for role, place in numeric.items():
        try:
            values[role] = _possible(sheet, role, numbers[place] * scales.get(role, 1))
        except InputError as error:
            faults += error.args
    if faults:
        raise InputError(*faults)
    for role in codes.WORDS:
        if role in sheet:
            values[role] = codes.read_codes(sheet, role)
    rings = np.array([numbers[place] for place in sheet.rings]).reshape(len(sheet.rings), size).T
    annuli, radius = _rings(sheet, rings, values["radius"])
    return Fish(
        row=sheet.table.row_numbers,
        length_mm=values["length"],
        weight_g=values["weight"],
        age=values["age"],
        in_plus_group=np.zeros(size, bool),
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


def _possible(sheet: Sheet, role: str, values: Floats) -> Floats:
    """Codes for "not measured", such as 0 or -9, become blanks; other impossible values, faults."""
    cells, table = sheet[role], sheet.table
    if (huge := values > LARGEST.get(role, 1e15)).any():
        example = text_of(cells[int(np.argmax(huge))])
        raise sheet.fault(
            f'column "{cells.heading}" has an impossible {role} ({example}) in '
            f"{table.rows_named(huge)}. Check the unit; leave blank what was not measured.",
            role,
        )
    may_be_zero = role in ("age", "count", "eggs")
    none = values < 0 if may_be_zero else values <= 0
    if none.any():
        what = "negative" if may_be_zero else "0 or negative"
        rows = table.rows_named(none)
        sheet.note(f'Column "{cells.heading}" is {what} in {rows}: read as blank.', role)
    return np.where(none, np.nan, values)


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
