"""The rows that `where` keeps, and the groups that `by` makes."""

import numpy as np

from ibm.sheets import codes
from ibm.sheets.cells import Cell, sameness, text_of
from ibm.sheets.messages import listed
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells

MOST_GROUPS = 50


def select_rows(sheet: Sheet, name: str, values: list[Cell]) -> str:
    """Keep the rows with a wanted value, and say why the rest are left out."""
    place = sheet.table.find(name, "where")
    sheet.need_values([place])
    cells = _one_spelling(sheet, place, sheet.table.columns[place])
    asked = _one_spelling(sheet, place, Cells.of(name, values))
    found = set(map(sameness, cells.distinct))
    for row, value in enumerate(values):
        if sameness(asked[row]) not in found:
            raise sheet.fault(
                f'no row has "{value}" in column "{cells.heading}", for `where=`. '
                f"It holds {listed(sorted(cells.labels) or ['nothing'], 20)}.",
                "where",
            )
    wanted = set(map(sameness, asked.distinct))
    unwanted = np.array([sameness(cell) not in wanted for cell in cells.distinct], bool)
    reason = f"{cells.heading} is not {' or '.join(map(text_of, values))}"
    sheet.table.leave_out(reason, unwanted[cells.which])
    return reason


def groups_of(sheet: Sheet) -> Cells | None:
    if sheet.choices.by is None:
        return None
    place = sheet.table.find(sheet.choices.by, "by")
    sheet.helpers.setdefault(place, "by")
    cells = _one_spelling(sheet, place, sheet.table.columns[place])
    if (groups := len(cells.labels)) > MOST_GROUPS:
        raise sheet.fault(f"`by=` makes {groups:,} groups; the limit is {MOST_GROUPS}.", "by")
    return cells


def _one_spelling(sheet: Sheet, place: int, cells: Cells) -> Cells:
    """In the column of sexes, f and Female are one group."""
    if place != sheet.places.get("sex"):
        return cells
    sexes: list[Cell] = []
    for cell in cells.distinct:
        meaning = codes.meaning_of(cell, "sex", sheet.choices)
        sexes.append({codes.YES: "F", codes.NO: "M", codes.UNREAD: cell}.get(meaning))
    return cells.rewritten(sexes)
