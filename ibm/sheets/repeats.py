"""Telling which rows are one fish, and joining those that are several readings of its age.

An identifier is a column that tells one fish from another, such as a tag's number. An array named
`fish` has an entry for each row: the number, from 0, of the fish that the row belongs to.
"""

import re
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.fit_options import NONE
from ibm.messages import Message, Option
from ibm.sheets import headings
from ibm.sheets.counts import lists_classes
from ibm.sheets.messages import quoted
from ibm.sheets.sheet import Cells, ColumnsByPosition, Sheet, are_years, combined

FEW_REPEATS = 5  # fewer may be slips, or different fish that were given one number
FEWEST_UNHEADED_IDS = 20  # a column with fewer values is more likely of lakes or nets
FEWEST_READ_FISH = 10
MOST_READERS = 5


@dataclass(frozen=True)
class RepeatedReadings:
    """Rows that are readings of a fish's age, by several people or on several days.

    Attributes:
        fish: For each row, which fish it belongs to.
        id_position: The column that tells the fish apart, if one does.
    """

    fish: Integers
    id_position: int | None


def may_repeat_fish(sheet: Sheet) -> bool:
    """Whether the table is a field list of fish, and the user has not said that each row is one."""
    is_list = sheet.shape == "fish" and len(sheet.table) > 1 and not sheet.table.is_survey
    return is_list and sheet.choices.fish_id != NONE


def possible_identifiers(sheet: Sheet) -> ColumnsByPosition:
    """The columns that may tell fish apart, the likeliest first. The user's own is the only one."""
    if sheet.choices.fish_id is not None:
        position = sheet.table.find(sheet.choices.fish_id, "fish_id")
        sheet.helper_roles[position] = "fish_id"
        return {position: sheet.table.columns[position]}
    declared = {}
    others = {}
    for position, cells in sheet.unused.items():
        has_repeats = 3 <= len(cells.labels) < (~cells.blank).sum()
        if has_repeats and is_declared_id(sheet, cells):
            declared[position] = cells
        elif has_repeats:
            others[position] = cells
    return declared | others


def is_declared_id(sheet: Sheet, identifier: Cells) -> bool:
    """Whether the user or the heading says that a possible identifier is one."""
    return sheet.choices.fish_id is not None or headings.says_id(identifier.heading)


def is_credible_id(sheet: Sheet, identifier: Cells) -> bool:
    """Whether it is declared; or has more values than there are lakes, and is no fish's girth."""
    if is_declared_id(sheet, identifier):
        return True
    if len(identifier.labels) < FEWEST_UNHEADED_IDS:
        return False
    if headings.has_word(identifier.heading, headings.NOT_A_FISH):
        return False
    if not identifier.is_numeric:
        number_and_unit = re.compile(r"[\d.]+ ?[a-z]+")
        return not any(number_and_unit.fullmatch(label) for label in identifier.labels)
    if not identifier.is_whole or are_years(identifier.rough_values):
        return False
    measurements = sheet.columns_of("length", "age").values()
    return not any(identifier.goes_with(cells) for cells in measurements)


def id_by_row(identifier: Cells) -> Integers:
    """A number for each row's identifier. A row with none gets a number of its own."""
    label_by_row = identifier.label_by_row
    unused_numbers = len(identifier.labels) + np.arange(len(label_by_row))
    return np.where(label_by_row >= 0, label_by_row, unused_numbers)


def fish_by_size(sheet: Sheet, ids: Integers) -> Integers:
    """Number the fish, taking rows of one identifier, length and weight as one fish."""
    return combined(ids, carried_down(sheet, "length", ids), carried_down(sheet, "weight", ids))


def carried_down(sheet: Sheet, role: str, ids: Integers) -> Integers:
    """Each row's label for a role, though a fish's may be written in its first row alone."""
    if role not in sheet:
        return np.zeros(len(ids), np.intp)
    label_by_row = sheet[role].label_by_row
    has_same_id_as_above = np.diff(ids, prepend=-1) == 0
    is_carried = (label_by_row < 0) & has_same_id_as_above
    rows_with_own_label = np.where(is_carried, 0, np.arange(len(ids)))
    source_row = np.maximum.accumulate(rows_with_own_label)
    return label_by_row[source_row]


def occurrence(keys: Integers) -> Integers:
    """0 for the first row with each key, 1 for the second, and so on."""
    order = np.argsort(keys, kind="stable")
    sorted_keys = keys[order]
    first_with_key = np.searchsorted(sorted_keys, sorted_keys)
    earlier_rows = np.empty(len(keys), np.intp)
    earlier_rows[order] = np.arange(len(keys)) - first_with_key
    return earlier_rows


def rows_alike(keys: Integers) -> Integers:
    """For each row, how many rows have its key, itself included."""
    return np.bincount(keys)[keys]


def largest_by_fish(fish: Integers, values: Floats) -> Floats:
    """For each fish, the largest value in its rows, or NaN if it has none."""
    largest = np.full(fish.max() + 1, np.nan)
    np.fmax.at(largest, fish, values)
    return largest


def smallest_by_fish(fish: Integers, values: Floats) -> Floats:
    """For each fish, the smallest value in its rows, or NaN if it has none."""
    return -largest_by_fish(fish, -values)


def keep_one_row(sheet: Sheet, fish: Integers, preferred_order: Integers) -> None:
    """Make row i fish i. Each column gives the fish's first filled cell, in the preferred order."""
    table = sheet.table
    for position, cells in enumerate(table.columns):
        filled_first = preferred_order[np.argsort(cells.blank[preferred_order], kind="stable")]
        best_rows = filled_first[_first_rows(fish[filled_first])]
        table.columns[position] = cells.take(best_rows)
    table.row_numbers = table.row_numbers[_first_rows(fish)]


def _first_rows(fish: Integers) -> Integers:
    """For each fish, the first row that belongs to it."""
    _, first_rows = np.unique(fish, return_index=True)
    return first_rows


def find_readings(sheet: Sheet, identifiers: ColumnsByPosition) -> RepeatedReadings | None:
    """Which rows are readings of one fish, if any are."""
    return _readings_by_identifier(sheet, identifiers) or _readings_by_reader(sheet)


def _readings_by_identifier(
    sheet: Sheet, identifiers: ColumnsByPosition
) -> RepeatedReadings | None:
    """Rows that share an identifier and a length. With another length, it is a recapture."""
    for position, identifier in identifiers.items():
        ids = id_by_row(identifier)
        fish = fish_by_size(sheet, ids)
        row_count = len(fish)
        extra_rows = row_count - (fish.max() + 1)
        if extra_rows == 0:
            continue
        if sheet.choices.fish_id is not None:
            return RepeatedReadings(fish, position)

        if not _are_read_equally_often(fish):
            id_is_one_fish = np.bincount(ids, weights=occurrence(fish) == 0) == 1
            id_is_repeated = np.bincount(ids) > 1
            if "length" not in sheet or id_is_one_fish[id_is_repeated].mean() < 0.8:
                continue
            # An identifier such as "lost" is shared by different fish, so its rows stay apart.
            fish = combined(fish, np.where(id_is_one_fish[ids], 0, np.arange(row_count)))

        if is_declared_id(sheet, identifier):
            if extra_rows >= min(FEW_REPEATS, row_count / 5):
                return RepeatedReadings(fish, position)
            _note_few_repeats(sheet, identifier, fish)
            return None
        if extra_rows >= max(FEW_REPEATS, row_count / 10) and is_credible_id(sheet, identifier):
            return RepeatedReadings(fish, position)
    return None


def _are_read_equally_often(fish: Integers) -> bool:
    """Whether most fish have two rows each, or most have three, or most have four."""
    rows_by_fish = np.bincount(fish)
    fish_by_row_count = np.bincount(rows_by_fish)
    fish_count = len(rows_by_fish)
    return bool(fish_count >= FEWEST_READ_FISH and fish_by_row_count[2:5].max() >= 0.8 * fish_count)


def _note_few_repeats(sheet: Sheet, identifier: Cells, fish: Integers) -> None:
    rows = sheet.table.rows_named(rows_alike(fish) > 1)
    sheet.note(
        f"A fish seems to be repeated in {rows}, ",
        Message("by its ", quoted(identifier.heading), " and its length. "),
        Message("To count it once, give ", Option("fish_id", identifier.heading), "."),
        key="fish_id",
    )


def _readings_by_reader(sheet: Sheet) -> RepeatedReadings | None:
    """With no identifier: a column, such as the reader, whose groups hold the very same lengths."""
    if "length" not in sheet or "age" not in sheet:
        return None
    if len(sheet["length"].labels) < FEWEST_READ_FISH:
        return None
    lengths = sheet["length"].label_by_row
    for readers in sheet.unused.values():
        reader_count = len(readers.labels)
        if not 2 <= reader_count <= MOST_READERS or lists_classes(sheet, sheet["length"]):
            continue
        # Each reader's second fish of some length is taken to be the same fish, and so on.
        fish = combined(lengths, occurrence(combined(lengths, readers.label_by_row)))
        all_read_all = np.all(np.bincount(fish) == reader_count)
        is_compared = headings.squeezed(readers.heading) == headings.squeezed(sheet.choices.by)
        if all_read_all and not is_compared:
            return RepeatedReadings(fish, id_position=None)
    return None


def join_readings(sheet: Sheet, readings: RepeatedReadings) -> None:
    """Give each fish one row, with the age that most of its readings give: in a tie, the first."""
    fish = readings.fish
    sheet.shape = "readings"
    if readings.id_position is not None:
        sheet.helper_roles[readings.id_position] = "fish_id"

    votes = np.zeros(len(fish), np.intp)
    if "age" in sheet:
        ages = sheet["age"]
        votes = np.where(ages.blank, 0, rows_alike(combined(fish, ages.label_by_row)))
        oldest = largest_by_fish(fish, ages.rough_values)
        youngest = smallest_by_fish(fish, ages.rough_values)
        disputed_count = np.sum(oldest > youngest)
        if disputed_count:
            sheet.note(
                f"The readings disagree for {disputed_count:,} fish. "
                "Such a fish gets its commonest age, or else its first. ",
                Message("To use one reader's, give ", Option("where"), "."),
                key="where",
            )
    keep_one_row(sheet, fish, preferred_order=np.argsort(-votes, kind="stable"))
