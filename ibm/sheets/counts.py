"""Tables whose rows count fish: telling them from lists of fish, and finding the counts.

Each row of such a table is a class: one age, or one range of lengths. A long key has a row for
each pair of a length class and an age. A list of fish may have counts too, for batches.
"""

import re
from typing import NamedTuple

import numpy as np

from ibm.arrays import Floats
from ibm.fit_options import NONE
from ibm.messages import Message, Option, UsersText
from ibm.sheets import headings
from ibm.sheets.cells import Cell, is_blank, text_of
from ibm.sheets.messages import first_few, quoted
from ibm.sheets.sheet import Cells, ColumnsByPosition, Sheet, are_years, combined, known

COUNT_WORD = (
    "n|no|nr|nb|num|numbers?|counts?|cnt|catch|caught|fish|freq|frequency|qty|quantity|tally|"
    "total|all|sum|individuals|abundance|cpue|(?:n|no|num|nr)(?:fish|caught)"
)
BESIDE_COUNT_WORD = "of|at|age|length|aged|measured|sampled|observed|collected|harvested|captured"

FEWEST_CLASSES = 3
MOST_CLASSES = 200
FEWEST_KEY_ROWS = 12
FEWEST_TO_DOUBT = 20  # rows, before a count that rises with length is doubted

_NUMBER = r"(\d+(?:\.\d+)?)"
_UNIT = "(?P<unit> ?[a-z]+)?"
_RANGE = re.compile(rf"{_NUMBER} ?(?:[-–]|to) ?<?{_NUMBER}{_UNIT}")  # 200-219
_INTERVAL = re.compile(rf"[\[(]{_NUMBER}, ?{_NUMBER}[\])]{_UNIT}")  # [200, 220)
_OPEN_CLASS = re.compile(rf"(?P<sign>[<≤>≥]=?)? ?(?P<limit>{_NUMBER}) ?(?P<plus>\+)?{_UNIT}")


def find_counts(sheet: Sheet) -> None:
    """Settle which column counts fish, if any does, and so the table's shape."""
    if sheet.choices.count is None:
        if "count" not in sheet:
            _choose_count(sheet)
        elif _is_serial(sheet["count"].rough_values):
            _drop_serial_count(sheet)
        else:
            _doubt_count_of_rings(sheet)
    if "count" not in sheet:
        return

    _count_blanks_as_one(sheet)
    cells = sheet["count"]
    if np.any(cells.rough_values[~cells.blank] != 1):
        roles = class_roles(sheet)
        sheet.shape = f"counts_at_{roles[0]}" if len(roles) == 1 else "counts"


def class_roles(sheet: Sheet) -> list[str]:
    """Those of "age" and "length" that have a column, and so could be a table's classes."""
    return [role for role in ("age", "length") if role in sheet]


def _drop_serial_count(sheet: Sheet) -> None:
    """A column headed N that runs 1, 2, 3 numbers the rows, and does not count fish."""
    heading = sheet["count"].heading
    sheet.note(
        Message("Column ", quoted(heading), " numbers the rows, "),
        "so it is not taken as a count of fish. ",
        Message("If it is one, give ", Option("count", heading), "."),
        key="count",
    )
    del sheet.positions["count"]


def _doubt_count_of_rings(sheet: Sheet) -> None:
    """In a list of fish, a count that rises with length may be of rings or eggs."""
    cells = sheet["count"]
    lengths = sheet.get("length")
    if lengths is None or len(sheet.table) < FEWEST_TO_DOUBT or lists_classes(sheet, lengths):
        return
    counts_by_length = cells.rough_values[np.argsort(lengths.rough_values)]
    if cells.goes_with(lengths) and np.nansum(np.diff(counts_by_length)) > 0:
        sheet.caution(
            Message("Column ", quoted(cells.heading), " is taken as the number of fish, "),
            "but it rises with length. If it counts rings or eggs, fit with ",
            Message(Option("age", cells.heading), " or ", Option("count", NONE), "."),
            key="count",
        )


class CountCandidates(NamedTuple):
    """The columns that may count fish.

    Attributes:
        likely: Those that are good enough to use without asking.
        doubtful: Those that are only worth a caution, if none is likely.
    """

    likely: ColumnsByPosition
    doubtful: ColumnsByPosition


def _choose_count(sheet: Sheet) -> None:
    """With no usual heading for a count, look for a column that the table shows to be one."""
    roles = class_roles(sheet)
    if not roles:
        return
    classes = sheet[roles[0]]
    possible = {position: cells for position, cells in sheet.unused.items() if _may_count(cells)}
    headed = {position: cells for position, cells in possible.items() if says_count(cells.heading)}
    if lists_classes(sheet, classes, in_order=not headed):
        likely, doubtful = _counts_of_classes(sheet, classes, possible, headed)
    else:
        likely, doubtful = _counts_in_a_list(sheet, classes, possible, headed)

    no_count = Option("count", NONE)
    if len(likely) > 1:
        names = [cells.heading for cells in likely.values()]
        raise sheet.fault(
            "a row seems to count fish, but it is not clear which column does: ",
            first_few(names),
            Message(". Choose one, as in ", Option("count", names[0]), "; "),
            Message("or give ", Option("across", "groups"), " to use them all, "),
            Message("or ", no_count, " if each row is one fish."),
            key="count",
        )
    if likely:
        position = next(iter(likely))
        sheet.positions["count"] = position
        if position not in headed:
            sheet.note(
                Message("The rows look like classes, so column ", quoted(sheet["count"].heading)),
                " is taken as the number of fish. ",
                Message("If each row is one fish, give ", no_count, "."),
                key="count",
            )
    elif doubtful:
        heading = next(iter(doubtful.values())).heading
        sheet.caution(
            Message("Each row is taken as one fish, but column ", quoted(heading)),
            " may count them. ",
            Message("Fit with ", Option("count", heading), ", or ", no_count, "."),
            key="count",
        )


def _counts_of_classes(
    sheet: Sheet, classes: Cells, possible: ColumnsByPosition, headed: ColumnsByPosition
) -> CountCandidates:
    """Sort the possible counts where the rows are classes. `headed` are those headed as counts."""
    # A size rises with age or length, and a count does not.
    by_class = np.argsort(classes.rough_values, kind="stable")
    not_sizes = {}
    for position, cells in possible.items():
        if not _rises(cells.rough_values[by_class]):
            not_sizes[position] = cells
    whole = {position: cells for position, cells in not_sizes.items() if cells.is_whole}
    headed_and_whole = {position: cells for position, cells in headed.items() if position in whole}

    likely = headed_and_whole or headed
    has_classes_alone = len(class_roles(sheet)) == 1 and "weight" not in sheet
    if has_classes_alone:
        likely = likely or whole or not_sizes
    return CountCandidates(likely, doubtful=whole)


def _counts_in_a_list(
    sheet: Sheet, classes: Cells, possible: ColumnsByPosition, headed: ColumnsByPosition
) -> CountCandidates:
    """Sort the possible counts where the rows are not plain classes, but fish or a long key."""
    likely = {}
    doubtful = {}
    for position, cells in possible.items():
        if position in headed and _counts_batches(sheet, cells):
            likely[position] = cells
        if _looks_like_counts(sheet, cells):
            doubtful[position] = cells
    is_long_key = False
    if not likely and len(doubtful) == 1:
        only_column = next(iter(doubtful.values()))
        is_long_key = _is_long_key(sheet, only_column)

    # A column that numbers the fish has no repeats, and the lengths beside it are in no order.
    is_ordered = np.all(np.diff(classes.rough_values) > 0)
    for position, cells in headed.items():
        if (_has_repeats(cells) or is_ordered) and not headings.says_id(cells.heading):
            doubtful[position] = cells
    if is_long_key:  # some column must then count its fish
        return CountCandidates(likely=doubtful, doubtful={})
    return CountCandidates(likely, doubtful)


def says_count(heading: str) -> bool:
    """Whether a heading is made of words such as "No. of fish caught" alone. "Net no." is not."""
    heading = heading.replace("#", " no ")
    allowed_word = f"{COUNT_WORD}|{BESIDE_COUNT_WORD}"
    has_no_other_word = all(re.fullmatch(allowed_word, word) for word in headings.words(heading))
    return has_no_other_word and headings.has_word(heading, COUNT_WORD)


def _may_count(cells: Cells) -> bool:
    """Whether a column's numbers vary, are not negative, and are not labels, years or 1, 2, 3."""
    values = cells.rough_values
    if not cells.heading or not cells.is_numeric or np.any(values < 0) or len(cells.labels) < 2:
        return False
    # "No. fish" sounds like an identifier too.
    is_identifier = headings.says_id(cells.heading) and "fish" not in cells.heading.casefold()
    return not (is_identifier or are_years(values) or _is_serial(values))


def _is_serial(values: Floats) -> bool:
    """Whether values number the rows 1, 2, 3, perhaps starting again now and then, or shuffled."""
    if len(set(values)) < 4:
        return False
    is_shuffled = len(values) >= 8 and np.all(np.diff(np.sort(values)) == 1)
    return bool(is_shuffled or np.mean(np.diff(values) == 1) > 0.6)


def _rises(values: Floats) -> bool:
    """Whether nearly every step from one value to the next is upward."""
    steps = np.diff(known(values))
    return len(steps) >= 3 and bool(np.mean(steps > 0) >= 0.85)


def _has_repeats(cells: Cells) -> bool:
    """Whether more than a tenth of a column's rows are blank or repeat an earlier row's cell."""
    return len(cells.labels) < 0.9 * len(cells.index_by_row)


def _holds_labels(cells: Cells) -> bool:
    """Whether a column holds words or years, which name groups and measure nothing."""
    return not cells.is_numeric or are_years(cells.rough_values)


def lists_classes(sheet: Sheet, classes: Cells, in_order: bool = True) -> bool:
    """Whether a column steps evenly through its values, once each in each lake, year or so."""
    values = known(classes.rough_values)
    distinct = np.unique(values)
    if len(distinct) < FEWEST_CLASSES:
        return False
    widths = np.diff(distinct)
    is_usual_width = np.isclose(widths, np.median(widths), rtol=0.15)
    if is_usual_width.mean() < 0.6:
        return False
    if in_order and not _is_mostly_sorted(values):
        return False
    if len(distinct) == len(values):
        return True

    # The classes are repeated, so some other column, or all the labels together, must tell why.
    others = sheet.unused | sheet.columns_of("sex", "mature", "species")
    group_columns = [cells for cells in others.values() if len(cells.labels) <= len(values) / 2]
    label_columns = [cells for cells in group_columns if _holds_labels(cells)]
    if label_columns and _is_once_in_each_group(classes, label_columns):
        return True
    return any(_is_once_in_each_group(classes, [cells]) for cells in group_columns)


def _is_mostly_sorted(values: Floats) -> bool:
    """Whether values never fall, or mostly rise, or mostly fall."""
    steps = np.diff(values)
    share_one_way = max(np.mean(steps > 0), np.mean(steps < 0))
    return bool(share_one_way >= 0.65 or np.all(steps >= 0))


def _is_once_in_each_group(classes: Cells, group_columns: list[Cells]) -> bool:
    """Whether no group has a class twice, and the groups have a fair share of the classes."""
    has_class = np.isfinite(classes.rough_values)
    row_count = has_class.sum()
    group = combined(*[cells.label_by_row[has_class] for cells in group_columns])
    group_count = group.max() + 1
    pair_count = combined(group, classes.label_by_row[has_class]).max() + 1
    class_count = len(np.unique(classes.rough_values[has_class]))
    fewest_rows_a_group = max(0.4 * class_count, 4)
    return bool(pair_count == row_count and row_count >= fewest_rows_a_group * group_count)


def _counts_batches(sheet: Sheet, cells: Cells) -> bool:
    """Whether a column headed as a count is one: mostly 1 in a list of fish, or in a long key."""
    if not cells.is_whole or cells.blank.mean() > 0.5:
        return False
    may_number_fish = re.fullmatch("fish(no|nr|num|number)?", headings.squeezed(cells.heading))
    if may_number_fish:
        return _is_long_key(sheet, cells) and _looks_like_counts(sheet, cells)
    is_mostly_one = np.mean(cells.rough_values[~cells.blank] == 1) >= 0.5
    return bool(is_mostly_one) or _is_long_key(sheet, cells)


def _is_long_key(sheet: Sheet, cells: Cells) -> bool:
    """Whether each pair of a length class and an age has one row, with this column beside it."""
    if "age" not in sheet or "length" not in sheet or "weight" in sheet or not cells.is_whole:
        return False
    row_count = len(sheet.table)
    key_columns = [column for column in sheet.unused.values() if _holds_labels(column)]
    key_columns += sheet.columns_of("length", "age", "sex", "species").values()
    different_rows = combined(*[column.label_by_row for column in key_columns]).max() + 1
    if row_count < FEWEST_KEY_ROWS or different_rows < row_count:
        return False
    lengths_are_classes = len(sheet["length"].labels) <= 0.7 * row_count
    return lengths_are_classes and _has_repeats(cells)


def _looks_like_counts(sheet: Sheet, cells: Cells) -> bool:
    """Whether a column has many small numbers and a few large ones, whatever its heading."""
    values = known(cells.rough_values)
    has_many_small = np.mean(values <= 2) > 0.2
    has_a_large = values.max() > 3 * max(np.median(values), 1)
    if not (cells.is_whole and has_many_small and has_a_large):
        return False
    are_batches = np.mean(values == 1) >= 0.6 and values.min() == 1 and values.max() >= 8
    return bool(are_batches) or _is_long_key(sheet, cells)


def _count_blanks_as_one(sheet: Sheet) -> None:
    """In a list of fish, only a batch need have a count."""
    cells = sheet["count"]
    if "length" not in sheet or 0 in cells.rough_values or lists_classes(sheet, sheet["length"]):
        return
    is_single_fish = cells.blank & ~sheet["length"].blank
    if 2 * is_single_fish.sum() > len(sheet.table):
        sheet.note(
            Message("Column ", quoted(cells.heading)),
            f" is blank in {sheet.table.rows_named(is_single_fish)}: each is taken as one fish.",
            key="count",
        )
        sheet["count"] = cells.rewritten([1 if is_blank(cell) else cell for cell in cells.distinct])


class LengthRange(NamedTuple):
    """A class of length, such as 200-219 mm.

    Attributes:
        low: Its lower limit, in the file's unit.
        high: Its upper limit.
        unit: Whatever word follows them in the cell.
    """

    low: float
    high: float
    unit: str | None


def classes_as_numbers(sheet: Sheet) -> None:
    """Rewrite classes of length such as 200-219 as their midpoints, and those such as <200 too."""
    cells = sheet["length"]
    texts = {}  # by index among the column's different cells
    ranges = {}
    for index, cell in enumerate(cells.distinct):
        if not isinstance(cell, str):
            continue
        texts[index] = text_of(cell).casefold()
        match = _RANGE.fullmatch(texts[index]) or _INTERVAL.fullmatch(texts[index])
        if match:
            ranges[index] = LengthRange(float(match[1]), float(match[2]), match["unit"])

    midpoints = list(cells.distinct)
    widths = [length_range.high - length_range.low for length_range in ranges.values()]
    if 2 * len(ranges) > len(cells.labels) and all(width > 0 for width in widths):
        half_width = float(np.median(widths)) / 2
        for index, (low, high, unit) in ranges.items():
            midpoints[index] = _with_unit((low + high) / 2, unit)
        sheet.has_midpoints = True
    elif lists_classes(sheet, cells) and len(cells.labels) <= MOST_CLASSES:
        half_width = 0.0
    else:
        return

    for index, text in texts.items():
        midpoint = _midpoint_of_open_class(text, half_width)
        if midpoint is not None:
            midpoints[index] = midpoint
            open_class = Message("The open class ", quoted(cells.distinct[index]))
            sheet.note(open_class, " is read as ", UsersText(text_of(midpoint)), ".", key="length")
    sheet["length"] = cells.rewritten(midpoints)


def _midpoint_of_open_class(text: str, half_width: float) -> Cell:
    """Half a class beyond the limit of a class such as <200 or 500+. None for any other text."""
    match = _OPEN_CLASS.fullmatch(text)
    if not match or not (match["sign"] or match["plus"]):
        return None
    limit = float(match["limit"])
    if text.startswith(("<", "≤")):
        return _with_unit(limit - half_width, match["unit"])
    return _with_unit(limit + half_width, match["unit"])


def _with_unit(length: float, unit: str | None) -> Cell:
    return f"{length:.4f} {unit.strip()}" if unit else length


def note_class_limits(sheet: Sheet) -> None:
    """Warn that a key's classes may be named by their lower limits, which no sheet can show."""
    if sheet.shape != "key" or sheet.has_midpoints:
        return
    widths = np.diff(np.unique(sheet["length"].rough_values))
    if np.isfinite(widths).any():
        half_width = f"{np.nanmin(widths) / 2:g} {sheet.units['length']}"
        sheet.note(
            "Each fish is given the length that names its class. If that is the class's lower "
            f"limit, lengths at age are about {half_width} too short: write the classes as ranges, "
            "such as 200-224.",
            key="length",
        )
