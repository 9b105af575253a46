"""The unit of each length, weight and age, and whether the fish make sense in those units."""

from ibm.estimate.field import headings
from ibm.estimate.field.headings import UNITS
from ibm.estimate.field.sheet import Sheet


def choose_unit(sheet: Sheet, role: str) -> float:
    """What the column must be multiplied by, to give mm, g or years."""
    cells, given = sheet[role], sheet.choices.unit(role)
    written = headings.unit_in(cells.heading, role)
    written = written or headings.unit_in(f"{role} {cells.unit_below}", role)
    if role == "age" and written not in (None, "years"):
        raise sheet.fault(f'column "{cells.heading}" must hold ages in years.', "age")
    if given and written and given != written:
        sheet.note(f'Column "{cells.heading}" is read in {given}, as `{role}_unit=` says.')
    sheet.units[role] = given or written or next(iter(UNITS[role]))
    sheet.unit_sources[role] = "option" if given else "heading" if written else "assumed"
    return UNITS[role][sheet.units[role]]
