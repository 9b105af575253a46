"""Reading a sample, step by step, from its file to its fish."""

from dataclasses import replace

from ibm.errors import InputError
from ibm.fit_options import NONE, Choices
from ibm.messages import Message, Option
from ibm.sheets import across, ages, blocks, codes, counts, groups, repeats, ring_rows, units
from ibm.sheets.columns import choose_columns
from ibm.sheets.files import Data, read_grid
from ibm.sheets.fish import Sample
from ibm.sheets.grid import CellGrid, find_table
from ibm.sheets.measurements import one_by_one, read_fish
from ibm.sheets.messages import COUNT_IS_EMPTY, NOTHING_IS_MEASURED, first_few
from ibm.sheets.reading import Reading, SheetColumn
from ibm.sheets.sheet import Cells, Sheet
from ibm.sheets.workbooks import WhichSheet

EXAMPLES_SHOWN = 4  # of each column's cells


def read_sample(data: Data, choices: Choices) -> Sample:
    """The fish of a file, a run's folder or a pandas table. Raises `InputError` if unreadable."""
    grid = read_grid(data, choices)
    sheet = Sheet(find_table(grid, choices.named), choices)
    return _read(sheet, grid)


def preview(data: Data, choices: Choices) -> Reading:
    """How the data would be read, or how far the reading gets and why it stops."""
    try:
        grid = read_grid(data, choices)
        sheet = Sheet(find_table(grid, choices.named), choices)
    except WhichSheet as error:
        return Reading(sheets=error.sheets, faults=tuple(error.faults))
    except InputError as error:
        return Reading(faults=tuple(error.faults))

    file_columns = list(sheet.table.columns)
    try:
        return _read(sheet, grid).reading
    except InputError as error:
        so_far = _reading(sheet, file_columns, grid)
        return replace(so_far, faults=tuple(error.faults))


def _read(sheet: Sheet, grid: CellGrid) -> Sample:
    """Take each step, from a table of cells to its fish."""
    table = sheet.table
    file_columns = list(table.columns)
    rows_read = len(table) + _row_count(table.left_out)

    # What does each column hold?
    choose_columns(sheet)
    codes.check_given_codes(sheet)
    _make_numbers_plain(sheet)

    # What does each row stand for, and which rows are wanted?
    if across.read_across(sheet):
        _make_numbers_plain(sheet)  # the headings have become a column of ages or lengths
    else:
        counts.find_counts(sheet)
    selections: list[str] = []
    for name, values in sheet.choices.wanted.items():
        selections.append(groups.select_rows(sheet, name, values))
    _join_repeated_fish(sheet)
    blocks.find_unnamed_rings(sheet)
    _need_measurements(sheet, grid)
    table.leave_out(NOTHING_IS_MEASURED, sheet.unmeasured)

    # What was measured of each fish?
    group_column = groups.group_column(sheet)
    fish = read_fish(sheet, group_column)
    counts.note_class_limits(sheet)
    is_counted = fish.count > 0
    table.leave_out(COUNT_IS_EMPTY, ~is_counted)
    if len(table) == 0:
        raise sheet.fault("it has no rows of fish below its header.")
    fish = fish.take(is_counted)

    # Do the fish make sense together?
    groups.note_mixtures(sheet, fish)
    units.check_units(sheet, fish)

    left_out = table.wholly_left_out()
    shown_units = {role: unit for role, unit in sheet.units.items() if unit != "years"}
    return Sample(
        fish=one_by_one(fish),
        origin=table.origin,
        title=table.title,
        reading=_reading(sheet, file_columns, grid),
        headings=_headings(sheet),
        by=group_column.heading if group_column else None,
        units=shown_units,
        assumed_units={role for role in shown_units if sheet.unit_sources[role] == "assumed"},
        length_kind=groups.length_kind(sheet),
        rows_used=rows_read - _row_count(left_out),
        left_out=left_out,
        selections=selections,
    )


def _row_count(left_out: dict[str, list[int]]) -> int:
    return sum(len(rows) for rows in left_out.values())


def _make_numbers_plain(sheet: Sheet) -> None:
    """Rewrite ages such as 10+ or IV, and classes such as 200-219, as numbers."""
    if "age" in sheet:
        ages.as_numbers(sheet)
    if "length" in sheet:
        counts.classes_as_numbers(sheet)


def _join_repeated_fish(sheet: Sheet) -> None:
    """If a fish has a row for each ring, or for each reading of its age, give it one row."""
    rings = None
    readings = None
    if repeats.may_repeat_fish(sheet):
        identifiers = repeats.possible_identifiers(sheet)
        if not sheet.ring_positions:
            rings = ring_rows.find_ring_rows(sheet, identifiers)
        if rings is None:
            readings = repeats.find_readings(sheet, identifiers)
    if sheet.named_ring_position is not None and rings is None:
        raise sheet.fault(
            Option(sheet.ring_kind),
            " names one column, but the table does not seem to have a row a ring. ",
            Message("It needs a column that numbers each fish's rings, and ", Option("fish_id")),
            ".",
            key=sheet.ring_kind,
        )

    row_count = len(sheet.table)
    if rings is not None:
        ring_rows.join_ring_rows(sheet, rings)
    elif readings is not None:
        repeats.join_readings(sheet, readings)
    else:
        return
    fish_count = (~sheet.unmeasured).sum()
    sheet.note(
        f"The {row_count:,} rows repeat {fish_count:,} fish, and each is counted once. ",
        Message("If every row is a different fish, give ", Option("fish_id", NONE), "."),
        key="fish_id",
    )


def _need_measurements(sheet: Sheet, grid: CellGrid) -> None:
    """Refuse a table from which nothing could be estimated."""
    if "length" in sheet or "age" in sheet or "sex" in sheet:
        return
    advice = Message("Name them with ", Option("length"), " and ", Option("age"), ". ")
    advice += sheet.table.listing
    if len(grid.sheets) > 1:
        advice += Message(" Or choose with ", Option("sheet"), ": ", first_few(grid.sheets), ".")
    raise sheet.fault("no column of lengths or ages was recognised. ", advice, key="length")


def _headings(sheet: Sheet) -> dict[str, str]:
    """For each role, the heading of its column, or what else it was read from."""
    by_role = {role: sheet[role].heading for role in sheet.positions}
    if sheet.ring_positions:
        first_ring = sheet.table.header[sheet.ring_positions[0]]
        last_ring = sheet.table.header[sheet.ring_positions[-1]]
        by_role[sheet.ring_kind] = f"{first_ring} to {last_ring}"
    return by_role | sheet.sources


def _reading(sheet: Sheet, file_columns: list[Cells], grid: CellGrid) -> Reading:
    """What has been made of the file's columns, which are given as they were before any step."""
    roles = sheet.roles
    columns = []
    for position, cells in enumerate(file_columns):
        role = roles.get(position, "")
        has_few_values = len(cells.labels) <= groups.MOST_GROUPS
        column = SheetColumn(
            heading=cells.heading,
            role=role,
            unit=sheet.units.get(role, ""),
            unit_source=sheet.unit_sources.get(role, ""),
            numeric=cells.is_numeric,
            examples=tuple(cells.labels[:EXAMPLES_SHOWN]),
            values=tuple(cells.labels) if has_few_values else (),
        )
        columns.append(column)
    return Reading(grid.sheets, grid.sheet, sheet.shape, tuple(columns), tuple(sheet.notes))
