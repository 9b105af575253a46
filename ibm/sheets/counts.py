"""Tables whose rows count fish: telling them from lists of fish, and finding the counts."""

import re

import numpy as np

from ibm.arrays import Floats
from ibm.sheets import headings
from ibm.sheets.cells import Cell, is_blank, text_of
from ibm.sheets.choices import NONE
from ibm.sheets.messages import listed, option
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells, combined

COUNT_WORD = (
    "n|no|nr|nb|num|numbers?|counts?|cnt|catch|caught|fish|freq|frequency|qty|quantity|tally|"
    "total|all|sum|individuals|abundance|cpue|(?:n|no|num|nr)(?:fish|caught)"
)
BESIDE_COUNT_WORD = "of|at|age|length|aged|measured|sampled|observed|collected|harvested|captured"
_NUMBER = r"(\d+(?:\.\d+)?)"
_CLASS = re.compile(
    rf"(?:{_NUMBER} ?(?:[-–]|to) ?<?{_NUMBER}|[\[(]{_NUMBER}, ?{_NUMBER}[\])])( ?[a-z]+)?"
)
_OPEN_CLASS = re.compile(rf"([<≤>≥]=?)? ?{_NUMBER} ?(\+)?( ?[a-z]+)?")


def find_counts(sheet: Sheet) -> None:
    """Give the role of count to a column that the table's content shows to have it."""
    if sheet.choices.count is None:
        if "count" in sheet and _is_serial(sheet["count"].rough_values):
            sheet.note(
                f'Column "{sheet["count"].heading}" numbers the rows, so it is not taken as a '
                f"count of fish. If it is one, give {option('count', sheet['count'].heading)}.",
                "count",
            )
            del sheet.places["count"]
        elif "count" in sheet:
            _doubt_counts_of_rings(sheet)
        else:
            _choose_count(sheet)
    if "count" in sheet:
        _count_blanks_as_one(sheet)
    if "count" in sheet and np.any(sheet["count"].rough_values[~sheet["count"].blank] != 1):
        measured = _measured(sheet)
        sheet.shape = f"counts_at_{measured[0]}" if len(measured) == 1 else "counts"


def _doubt_counts_of_rings(sheet: Sheet) -> None:
    cells, lengths = sheet["count"], sheet.get("length")
    if lengths is None or len(sheet.table) < 20 or lists_classes(sheet, lengths):
        return
    by_length = cells.rough_values[np.argsort(lengths.rough_values)]
    if cells.goes_with(lengths) and np.nansum(np.diff(by_length)) > 0:
        sheet.caution(
            f'Column "{cells.heading}" is taken as the number of fish, but it rises with length. '
            f"If it counts rings or eggs, fit with {option('age', cells.heading)} or "
            f"{option('count', NONE)}.",
            "count",
        )


def _measured(sheet: Sheet) -> tuple[str, ...]:
    return tuple(role for role in ("age", "length") if role in sheet)


def _choose_count(sheet: Sheet) -> None:
    measured = _measured(sheet)
    if not measured:
        return
    classes = sheet[measured[0]]
    candidates = {p: cells for p, cells in sheet.unused.items() if _may_count(cells)}
    named = {p: cells for p, cells in candidates.items() if says_count(cells.heading)}
    if lists_classes(sheet, classes, in_order=not named):
        # A size rises with age or length, and a count does not.
        by_class = np.argsort(classes.rough_values, kind="stable")
        candidates = {p: c for p, c in candidates.items() if not _rises(c.rough_values[by_class])}
        whole = {place: cells for place, cells in candidates.items() if cells.is_whole}
        is_bare = len(measured) == 1 and "weight" not in sheet
        likely = {p: named[p] for p in named if p in whole} or named
        if is_bare:
            likely = likely or whole or candidates
        doubtful = whole
    else:
        likely = {p: cells for p, cells in named.items() if _counts_batches(sheet, cells)}
        doubtful = {p: cells for p, cells in candidates.items() if _looks_like_counts(sheet, cells)}
        if not likely and len(doubtful) == 1 and _is_long_key(sheet, *doubtful.values()):
            likely = doubtful
        # One that numbers the fish has no repeats, and the lengths beside it are in no order.
        is_ordered = np.all(np.diff(classes.rough_values) > 0)
        for place, cells in named.items():
            has_repeats = len(cells.labels) < 0.9 * len(sheet.table)
            if (has_repeats or is_ordered) and not headings.says_id(cells.heading):
                doubtful[place] = cells
    if not likely:
        for cells in list(doubtful.values())[:1]:
            sheet.caution(
                f'Each row is taken as one fish, but column "{cells.heading}" may count them. '
                f"Fit with {option('count', cells.heading)}, or {option('count', NONE)}.",
                "count",
            )
    if len(likely) > 1:
        names = [cells.heading for cells in likely.values()]
        raise sheet.fault(
            f"a row seems to count fish, but it is not clear which column does: {listed(names)}. "
            f"Choose one, as in {option('count', names[0])}; or give {option('across', 'groups')} "
            f"to use them all, or {option('count', NONE)} if each row is one fish.",
            "count",
        )
    for place, cells in likely.items():
        sheet.places["count"] = place
        if place not in named:
            sheet.note(
                f'The rows look like classes, so column "{cells.heading}" is taken as the number '
                f"of fish. If each row is one fish, give {option('count', NONE)}.",
                "count",
            )


def says_count(heading: str) -> bool:
    """Whether it is made of words such as "No. of fish caught" alone: "Net no." is not."""
    heading = heading.replace("#", " no ")
    words = headings.words(heading)
    is_all_such = all(re.fullmatch(f"{COUNT_WORD}|{BESIDE_COUNT_WORD}", word) for word in words)
    return is_all_such and headings.has_word(heading, COUNT_WORD)


def is_years(values: Floats) -> bool:
    values = values[np.isfinite(values)]
    return bool(len(values) and np.all((values >= 1800) & (values <= 2100) & (values % 1 == 0)))


def _may_count(cells: Cells) -> bool:
    values = cells.rough_values
    if not cells.is_numeric or np.any(values < 0) or len(cells.labels) < 2:
        return False
    is_label = not cells.heading or (
        headings.says_id(cells.heading) and "fish" not in cells.heading.casefold()
    )
    return not (is_label or is_years(values) or _is_serial(values))


def _is_serial(values: Floats) -> bool:
    """Whether it numbers the rows 1, 2, 3, perhaps starting again now and then, or shuffled."""
    if len(set(values)) < 4:
        return False
    is_shuffled = len(values) >= 8 and np.all(np.diff(np.sort(values)) == 1)
    return bool(is_shuffled or np.mean(np.diff(values) == 1) > 0.6)


def _rises(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) >= 3 and bool(np.mean(steps > 0) >= 0.85)


def lists_classes(sheet: Sheet, classes: Cells, in_order: bool = True) -> bool:
    """Whether a column steps evenly through its values, once each in each lake, year or so."""
    known = np.isfinite(classes.rough_values)
    values = classes.rough_values[known]
    distinct = np.unique(values)
    if len(distinct) < 3:
        return False
    steps = np.diff(distinct)
    if np.mean(np.isclose(steps, np.median(steps), rtol=0.15)) < 0.6:
        return False
    moves = np.diff(values)
    is_sorted = max(np.mean(moves > 0), np.mean(moves < 0)) >= 0.65 or np.all(moves >= 0)
    if in_order and not is_sorted:
        return False
    if len(distinct) == len(values):
        return True
    others = [*sheet.unused.values(), *filter(None, map(sheet.get, ("sex", "mature", "species")))]
    others = [cells for cells in others if len(cells.labels) <= len(values) / 2]
    labels = [cells for cells in others if not cells.is_numeric or is_years(cells.rough_values)]
    for grouping in [labels, *([cells] for cells in others)]:
        if not grouping:
            continue
        group = combined(*(cells.label_places[known] for cells in grouping))
        is_once_each = combined(group, classes.label_places[known]).max() + 1 == len(values)
        is_full = len(values) >= max(0.4 * len(distinct), 4) * (group.max() + 1)
        if is_once_each and is_full:
            return True
    return False


def _counts_batches(sheet: Sheet, cells: Cells) -> bool:
    """In a list of fish, a count is mostly 1; in a key with a row a cell, it repeats often."""
    values = cells.rough_values[~cells.blank]
    may_number_them = re.fullmatch("fish(no|nr|num|number)?", headings.squeezed(cells.heading))
    if not cells.is_whole or cells.blank.mean() > 0.5:
        return False
    if may_number_them:
        return _is_long_key(sheet, cells) and _looks_like_counts(sheet, cells)
    return bool(np.mean(values == 1) >= 0.5) or _is_long_key(sheet, cells)


def _is_long_key(sheet: Sheet, cells: Cells) -> bool:
    """Whether each pair of a length class and an age has one row, with this column beside it."""
    if _measured(sheet) != ("age", "length") or "weight" in sheet or not cells.is_whole:
        return False
    labels = [c for c in sheet.unused.values() if not c.is_numeric or is_years(c.rough_values)]
    labels += filter(None, map(sheet.get, ("length", "age", "sex", "species")))
    rows = len(sheet.table)
    is_once_each = combined(*(each.label_places for each in labels)).max() + 1 == rows
    is_coarse = len(sheet["length"].labels) <= 0.7 * rows
    return bool(rows >= 12 and is_once_each and is_coarse and len(cells.labels) < 0.9 * rows)


def _looks_like_counts(sheet: Sheet, cells: Cells) -> bool:
    """Whatever its heading: many small numbers, and a few large ones."""
    values = cells.rough_values[np.isfinite(cells.rough_values)]
    is_skewed = np.mean(values <= 2) > 0.2 and values.max() > 3 * max(np.median(values), 1)
    is_batch = np.mean(values == 1) >= 0.6 and values.min() == 1 and values.max() >= 8
    return bool(cells.is_whole and is_skewed and (is_batch or _is_long_key(sheet, cells)))


def _count_blanks_as_one(sheet: Sheet) -> None:
    """In a list of fish, only a batch need have a count."""
    cells = sheet["count"]
    if "length" not in sheet or 0 in cells.rough_values or lists_classes(sheet, sheet["length"]):
        return
    if 2 * (single := cells.blank & ~sheet["length"].blank).sum() > len(single):
        sheet.note(
            f'Column "{cells.heading}" is blank in {sheet.table.rows_named(single)}: '
            "each is taken as one fish.",
            "count",
        )
        sheet["count"] = cells.rewritten([1 if is_blank(each) else each for each in cells.distinct])


def classes_as_numbers(sheet: Sheet) -> None:
    """Rewrite length classes such as 200-219 as their midpoints."""
    cells = sheet["length"]
    texts = [text_of(cell).casefold() if isinstance(cell, str) else "" for cell in cells.distinct]
    spans = {}
    for place, text in enumerate(texts):
        if found := _CLASS.fullmatch(text):
            low, high = (float(end) for end in found.groups()[:4] if end)
            spans[place] = (low, high, found[5] or "")
    if 2 * len(spans) > len(cells.labels) and all(low < high for low, high, _ in spans.values()):
        half_width = float(np.median([high - low for low, high, _ in spans.values()])) / 2
    elif lists_classes(sheet, cells) and len(cells.labels) <= 200:
        spans, half_width = {}, 0.0
    else:
        return
    middles: list[Cell] = list(cells.distinct)
    for place, (low, high, unit) in spans.items():
        middles[place] = _with_unit((low + high) / 2, unit)
    for place, text in enumerate(texts):
        if (found := _OPEN_CLASS.fullmatch(text)) and (found[1] or found[3]):
            beyond = -half_width if text[0] in "<≤" else half_width
            middles[place] = _with_unit(float(found[2]) + beyond, found[4] or "")
            sheet.note(
                f'The open class "{cells.distinct[place]}" is read as {text_of(middles[place])}.',
                "length",
            )
    sheet["length"] = cells.rewritten(middles)
    sheet.has_midpoints = sheet.has_midpoints or bool(spans)


def note_class_limits(sheet: Sheet) -> None:
    """A key's classes are mostly named by their lower limits, which no sheet can show."""
    if sheet.shape != "key" or sheet.has_midpoints:
        return
    steps = np.diff(np.unique(sheet["length"].rough_values))
    if np.isfinite(steps).any():
        sheet.note(
            "Each fish is given the length that names its class. If that is the class's lower "
            f"limit, lengths at age are about {np.nanmin(steps) / 2:g} {sheet.units['length']} too "
            "short: write the classes as ranges, such as 200-224.",
            "length",
        )


def _with_unit(value: float, unit: str) -> Cell:
    return f"{value:.4f} {unit.strip()}" if unit else value
