"""Reading a sample, step by step, from its file to its fish."""

from dataclasses import replace

from ibm.errors import InputError
from ibm.messages import Message
from ibm.sheets import across, ages, codes, counts, mixtures, repeats, rings, unit_checks
from ibm.sheets.choices import Choices
from ibm.sheets.columns import choose_columns
from ibm.sheets.files import Data, read_grid
from ibm.sheets.fish import Sample
from ibm.sheets.grid import Grid
from ibm.sheets.header import find_table
from ibm.sheets.measurements import one_by_one, read_fish
from ibm.sheets.messages import listed
from ibm.sheets.reading import Column, Reading
from ibm.sheets.selection import MOST_GROUPS, groups_of, select_rows
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells
from ibm.sheets.workbooks import WhichSheet

EXAMPLES = 4  # cells shown of each column


def read_sample(data: Data, choices: Choices) -> Sample:
    """Raises `InputError` if the data cannot be read."""
    grid = read_grid(data, choices)
    return _read(Sheet(find_table(grid, choices.named), choices), grid)


def preview(data: Data, choices: Choices) -> Reading:
    """How the data would be read, or how far the reading gets and why it stops."""
    try:
        grid = read_grid(data, choices)
        sheet = Sheet(find_table(grid, choices.named), choices)
    except InputError as error:
        sheets = error.sheets if isinstance(error, WhichSheet) else ()
        return Reading(sheets=sheets, faults=_faults(error))
    in_file = list(sheet.table.columns)
    try:
        return _read(sheet, grid).reading
    except InputError as error:
        return replace(_reading(sheet, in_file, grid), faults=_faults(error))


def _read(sheet: Sheet, grid: Grid) -> Sample:
    table = sheet.table
    in_file = list(table.columns)
    all_rows = len(table) + sum(map(len, table.left_out.values()))
    choose_columns(sheet)
    codes.check_given_codes(sheet)
    _plain_numbers(sheet)
    if across.read_across(sheet):
        _plain_numbers(sheet)
    else:
        counts.find_counts(sheet)
    selections = [select_rows(sheet, name, values) for name, values in sheet.choices.wanted.items()]
    repeats.join_repeated_fish(sheet)
    rings.find_unnamed_rings(sheet)
    _need_measurements(sheet, grid)
    table.leave_out("nothing is measured", sheet.unmeasured)
    groups = groups_of(sheet)
    fish = read_fish(sheet, groups)
    counts.note_class_limits(sheet)
    counted = fish.count > 0
    table.leave_out("the count is 0 or blank", ~counted)
    if not len(table):
        raise InputError(f"{table.label} has no rows of fish below its header.")
    fish = fish.take(counted)
    mixtures.note_mixtures(sheet, fish)
    unit_checks.check_units(sheet, fish)
    left_out = table.wholly_left_out()
    shown_units = {role: unit for role, unit in sheet.units.items() if unit != "years"}
    return Sample(
        fish=one_by_one(fish),
        label=table.label,
        title=table.title,
        reading=_reading(sheet, in_file, grid),
        headings=_headings(sheet),
        by=None if groups is None else groups.heading,
        units=shown_units,
        assumed_units={role for role in shown_units if sheet.unit_sources[role] == "assumed"},
        length_kind=mixtures.length_kind(sheet),
        rows_used=all_rows - sum(map(len, left_out.values())),
        left_out=left_out,
        selections=selections,
    )


def _plain_numbers(sheet: Sheet) -> None:
    """Ages such as 10+ or IV, and classes such as 200-219, become numbers."""
    if "age" in sheet:
        ages.as_numbers(sheet)
    if "length" in sheet:
        counts.classes_as_numbers(sheet)


def _need_measurements(sheet: Sheet, grid: Grid) -> None:
    if not sheet.places.keys() & {"length", "age", "sex"}:
        sheets = f" Or choose with `sheet=`: {listed(grid.sheets)}." if len(grid.sheets) > 1 else ""
        raise sheet.fault(
            "no column of lengths or ages was recognised. "
            f"Name them with `length=` and `age=`. {sheet.table.listing}{sheets}",
            "length",
        )


def _headings(sheet: Sheet) -> dict[str, str]:
    by_role = {role: sheet[role].heading for role in sheet.places}
    if sheet.rings:
        header = sheet.table.header
        by_role[sheet.ring_kind] = f"{header[sheet.rings[0]]} to {header[sheet.rings[-1]]}"
    return by_role | sheet.headings


def _reading(sheet: Sheet, in_file: list[Cells], grid: Grid) -> Reading:
    roles = sheet.roles
    columns = []
    for place, cells in enumerate(in_file):
        role = roles.get(place, "")
        column = Column(
            heading=cells.heading,
            role=role,
            unit=sheet.units.get(role, ""),
            unit_source=sheet.unit_sources.get(role, ""),
            numeric=cells.is_numeric,
            examples=tuple(cells.labels[:EXAMPLES]),
            values=tuple(cells.labels) if len(cells.labels) <= MOST_GROUPS else (),
        )
        columns.append(column)
    return Reading(grid.sheets, grid.sheet, sheet.shape, tuple(columns), tuple(sheet.notes))


def _faults(error: InputError) -> tuple[Message, ...]:
    return tuple(error.faults)
