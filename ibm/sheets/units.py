"""The unit of each length, weight and age: from an option, a heading, a column or a cell."""

import re

import numpy as np

from ibm.arrays import Floats
from ibm.sheets import headings
from ibm.sheets.cells import Cell, readings, text_of
from ibm.sheets.headings import UNITS
from ibm.sheets.messages import option
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells

ABOUT_UNITS = "units?|uom|of|measure(?:ment)?|code|cd|id|name|type"
OTHER_MEASURES = r"(?:mesh|depth|secchi|net|gear|hook|effort|girth|rad|dist|gonad|egg|ring)\w*"


def read_unit(sheet: Sheet, role: str) -> Floats:
    """What each row must be multiplied by, to give mm, g or years."""
    cells, given = sheet[role], sheet.choices.unit(role)
    in_heading = headings.unit_in(cells.heading, role)
    in_heading = in_heading or headings.unit_in(f"{role} {cells.unit_below}", role)
    by_row = _units_in_cells(sheet, role, given or in_heading)
    if column := _column_of_units(sheet, role):
        named = [*_units_named(column), None]  # a blank's place is -1
        by_row = [own or named[i] for own, i in zip(by_row, column.label_places, strict=True)]
    stated = [unit for unit in UNITS[role] if unit in by_row]
    if given:
        if {in_heading, *stated} - {given, None}:
            sheet.note(f'Column "{cells.heading}" is read in {given}, as `{role}_unit=` says.')
        by_row, stated = [None] * len(by_row), []
    elif in_heading and set(stated) - {in_heading}:
        sheet.caution(
            f'The heading "{cells.heading}" says {in_heading}, but the column of units says '
            f"{' and '.join(stated)}, which is used. If the heading is right, give "
            f"{option(f'{role}_unit', in_heading)}.",
            f"{role}_unit",
        )
    commonest = max(stated, key=by_row.count, default=None)
    unit = given or commonest or in_heading or next(iter(UNITS[role]))
    source = "option" if given else "column" if stated else "heading" if in_heading else "assumed"
    sheet.units[role], sheet.unit_sources[role] = unit, source
    unstated = np.array([each is None for each in by_row], bool) & ~cells.blank
    if len(stated) > 1 and unstated.any():
        sheet.caution(
            f'Column "{cells.heading}" has several units, and none is given in '
            f"{sheet.table.rows_named(unstated)}: taken as {in_heading or unit}.",
            f"{role}_unit",
        )
    if role == "age" and unit != "years":
        sheet.note(f'Column "{cells.heading}" is in {unit}: converted to years.', "age_unit")
    return np.array([UNITS[role][each or given or in_heading or unit] for each in by_row])


def _units_in_cells(sheet: Sheet, role: str, known: str | None) -> list[str | None]:
    """Take the unit off cells such as "53 cm". One at odds with the `known` unit stays, a fault."""
    cells = sheet[role]
    numbers: list[Cell] = list(cells.distinct)
    units: list[str | None] = [None] * len(numbers)
    for place, cell in enumerate(cells.distinct):
        if not isinstance(cell, str) or readings(cell):
            continue
        found = re.fullmatch(r"(.*\d) ?([a-z]+)\.?", text_of(cell).casefold().replace('"', "in"))
        unit = found and headings.unit_named(found[2])
        if found and unit in UNITS[role] and known in (None, unit):
            numbers[place], units[place] = found[1], unit
    sheet[role] = cells.rewritten(numbers)
    bare = [unit is None and readings(cell) for cell, unit in zip(numbers, units, strict=True)]
    if not known and any(bare) and any(units):  # "2 lb" among plain numbers says nothing of those
        default = next(iter(UNITS[role]))
        pairs = zip(units, bare, strict=True)
        units = [default if is_bare else unit for unit, is_bare in pairs]
    return [units[place] for place in cells.which]


def _units_named(column: Cells) -> list[str | None]:
    return [headings.unit_named(headings.squeezed(label)) for label in column.labels]


def _column_of_units(sheet: Sheet, role: str) -> Cells | None:
    """A column that holds only this role's units, and is not about something else, as depth."""
    unused = sheet.unused
    for place, cells in unused.items():
        if len(cells.labels) > 8 or not set(_units_named(cells)) <= set(UNITS[role]):
            continue
        words = headings.words(cells.heading)
        subject = re.sub(
            "units?$", "", "".join(w for w in words if not re.fullmatch(ABOUT_UNITS, w))
        )
        is_about_role = headings.holds(subject, role) or subject == role[0]
        is_about_role = is_about_role or subject == headings.squeezed(sheet[role].heading)
        is_about_else = (
            (place - 1 in unused and unused[place - 1].is_numeric)
            or headings.has_word(cells.heading, OTHER_MEASURES)
            or (bool(subject) and subject in map(headings.squeezed, sheet.table.header[:place]))
        )
        # IN and MO are states too, LB a bank, and KG somebody's initials.
        says_units = headings.has_word(cells.heading, r"\w*units?|uom")
        is_plain = any(len(x) > 2 or x in ("mm", "cm", "kg", "lb") for x in cells.labels)
        if (says_units or is_plain) and (is_about_role or not is_about_else):
            sheet.helpers[place] = f"{role}_unit"
            return cells
    return None
