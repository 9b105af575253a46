"""Tables in which a fish has several rows, one a ring or a reading, rewritten with one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.model.curves import MAX_AGE
from ibm.sheets import headings
from ibm.sheets.cells import Cell
from ibm.sheets.choices import NONE
from ibm.sheets.counts import is_years, lists_classes
from ibm.sheets.messages import option
from ibm.sheets.rings import use_as_radius
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells, combined

MOSTLY = 0.9
FEWEST_RING_ROWS = 0.3  # the share of a table of rings that is rows of fish with several
FEW_REPEATS = 5  # fewer may be slips, or different fish that were given one number


@dataclass(frozen=True)
class Repeats:
    """Which rows are one fish."""

    fish: Integers  # for each row, numbered from 0
    id_place: int | None
    ring: Floats | None = None  # each row's ring, if the rows are rings
    ring_place: int | None = None

    @property
    def rows_each(self) -> Integers:
        return np.bincount(self.fish)


def join_repeated_fish(sheet: Sheet) -> None:
    is_list = sheet.shape == "fish" and len(sheet.table) > 1 and not sheet.table.is_survey
    if sheet.choices.fish_id == NONE or not is_list:
        repeats = None
    else:
        ids = _ids(sheet)
        repeats = (None if sheet.rings else _find_rings(sheet, ids)) or _find_readings(sheet, ids)
        repeats = repeats or _find_readers(sheet)
    if sheet.ring_column is not None and (repeats is None or repeats.ring is None):
        raise sheet.fault(
            f"`{sheet.ring_kind}=` names one column, but the table does not seem to have a row "
            "a ring. It needs a column that numbers each fish's rings, and `fish_id=`.",
            sheet.ring_kind,
        )
    if repeats is None:
        return
    rows = len(sheet.table)
    if repeats.id_place is not None:
        sheet.helpers[repeats.id_place] = "fish_id"
    if repeats.ring is None:
        _join_readings(sheet, repeats)
    else:
        _join_rings(sheet, repeats, repeats.ring)
    fish = np.sum(~sheet.unmeasured)
    sheet.note(
        f"The {rows:,} rows repeat {fish:,} fish, and each is counted once. If every "
        f"row is a different fish, give {option('fish_id', NONE)}.",
        "fish_id",
    )


def _ids(sheet: Sheet) -> dict[int, Cells]:
    """The columns that may tell fish apart, the likeliest first."""
    if sheet.choices.fish_id is not None:
        place = sheet.table.find(sheet.choices.fish_id, "fish_id")
        sheet.helpers[place] = "fish_id"
        return {place: sheet.table.columns[place]}
    repeated = {
        place: cells
        for place, cells in sheet.unused.items()
        if 3 <= len(cells.labels) < (~cells.blank).sum()
    }
    return dict(sorted(repeated.items(), key=lambda item: not _says_id(sheet, item[1])))


def _says_id(sheet: Sheet, cells: Cells) -> bool:
    return sheet.choices.fish_id is not None or headings.says_id(cells.heading)


def _may_be_id(sheet: Sheet, cells: Cells) -> bool:
    """By its heading; or else it has more values than there are lakes, and is no fish's girth."""
    if _says_id(sheet, cells):
        return True
    if len(cells.labels) < 20 or headings.has_word(cells.heading, headings.NOT_A_FISH):
        return False
    if not cells.is_numeric:
        return not any(re.fullmatch(r"[\d.]+ ?[a-z]+", label) for label in cells.labels)
    if not cells.is_whole or is_years(cells.rough_values):
        return False
    return not any(cells.goes_with(sheet[role]) for role in ("length", "age") if role in sheet)


def _id_places(cells: Cells) -> Integers:
    """A row with no identifier is a fish of its own."""
    places = cells.label_places
    return np.where(places >= 0, places, len(cells.labels) + np.arange(len(places)))


def _own(sheet: Sheet, role: str, ids: Integers) -> Integers:
    """A fish's own value in each row, though it may be written in its first row alone."""
    if role not in sheet:
        return np.zeros(len(ids), np.intp)
    places = sheet[role].label_places
    continues = (places < 0) & (np.diff(ids, prepend=-1) == 0)
    return places[np.maximum.accumulate(np.where(continues, 0, np.arange(len(ids))))]


def _occurrence(keys: Integers) -> Integers:
    """0 for the first row with each key, 1 for the second, and so on."""
    order = np.argsort(keys, kind="stable")
    occurrence = np.empty(len(keys), np.intp)
    occurrence[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return occurrence


def _largest(fish: Integers, values: Floats) -> Floats:
    largest = np.full(fish.max() + 1, np.nan)
    np.fmax.at(largest, fish, values)
    return largest


def _find_rings(sheet: Sheet, ids: dict[int, Cells]) -> Repeats | None:
    for repeats in _groupings(sheet, ids):
        if repeats.ring is not None and _are_rings(sheet, repeats, repeats.ring):
            return repeats
    return None


def _groupings(sheet: Sheet, ids: dict[int, Cells]) -> Iterator[Repeats]:
    """Every way in which the rows might be rings: what tells the fish, and what counts them."""
    counters = _counters(sheet)
    for id_place in [*ids, None] if "length" in sheet else ids:
        id_of = np.zeros(len(sheet.table), np.intp)
        if id_place is not None:
            id_of = _id_places(ids[id_place])
        is_id = id_place is not None and _may_be_id(sheet, ids[id_place])
        body = combined(id_of, _own(sheet, "length", id_of), _own(sheet, "weight", id_of))
        aged_body = combined(body, _own(sheet, "age", id_of))
        is_repeated = np.mean(np.bincount(body)[body] > 1) >= FEWEST_RING_ROWS
        is_short = np.mean(np.bincount(id_of)[id_of] <= MAX_AGE) >= MOSTLY  # as a fish's rows are
        for place, counter in counters.items():
            ring, is_age = counter.rough_values, place == sheet.places.get("age")
            if place == id_place or (is_age and "length" not in sheet and not is_id):
                continue
            if (
                is_id
                and is_short
                and "length" in sheet
                and _rises(id_of, ring, sheet["length"].rough_values)
            ):
                # Each row has the length that the fish had at that ring.
                yield Repeats(combined(id_of), id_place, ring, place)
            if not is_repeated:
                continue
            fish = body if is_age else aged_body
            if is_years(ring):
                ring = ring + _largest(fish, -ring)[fish] + 1  # from the fish's first year
            # Two fish may be alike in everything: each ring's second row is the second fish's.
            twins = _occurrence(combined(fish, counter.label_places))
            if np.mean(twins == 0) >= MOSTLY:
                yield Repeats(combined(fish, twins), id_place, ring, place)
            if id_place is None:  # a fish's rows follow one another
                is_first = (np.diff(fish, prepend=-1) != 0) | (np.diff(ring, prepend=-9) != 1)
                yield Repeats(np.cumsum(is_first) - 1, None, ring, place)
        if is_id and "age" in sheet:  # nothing numbers the rings but their order
            yield Repeats(aged_body, id_place, (_occurrence(aged_body) + 1).astype(float))


def _counters(sheet: Sheet) -> dict[int, Cells]:
    """The columns that may number a fish's rings, from 1 or by year. The age may be one."""
    columns = dict(sheet.unused)
    if "age" in sheet:
        columns[sheet.places["age"]] = sheet["age"]
    counters = {}
    for place, cells in columns.items():
        values = cells.rough_values
        counts_from_1 = 1 in values and 2 in values and np.nanmax(values) <= MAX_AGE
        if (counts_from_1 and not np.any(values % 1 > 0)) or is_years(values):
            counters[place] = cells
    return counters


def _are_rings(sheet: Sheet, repeats: Repeats, ring: Floats) -> bool:
    """Whether each fish's rows count 1, 2, 3 and so on, as far as its age."""
    fish, rows_each = repeats.fish, repeats.rows_each
    id_place = repeats.id_place
    says_id = id_place is not None and _says_id(sheet, sheet.table.columns[id_place])
    is_repeated = rows_each > 1
    if (
        is_repeated.sum() < (3 if says_id else 10)
        or np.mean(is_repeated[fish] & (ring >= 1)) < FEWEST_RING_ROWS
    ):
        return False
    last = np.nan_to_num(_largest(fish, ring))
    is_new_ring = (ring >= 1) & (_occurrence(combined(fish, np.nan_to_num(ring).astype(int))) == 0)
    # One row more is the edge, or ring 0.
    is_complete = (np.bincount(fish, is_new_ring) == last) & (rows_each <= last + 1)
    if min(is_complete.mean(), is_complete[is_repeated].mean()) < MOSTLY:
        return False
    if repeats.ring_place is not None and repeats.ring_place == sheet.places.get("age"):
        return len(set(last)) > 2
    if "age" in sheet:
        age = _largest(fish, sheet["age"].rough_values)
        beyond_age = (last - age)[np.isfinite(age)]
        # The edge may be counted as a ring, or the first ring be numbered 0.
        matches = max(np.isin(beyond_age, allowed).sum() for allowed in ([0, 1], [-1]))
        is_at_age = matches > 0.85 * len(beyond_age)
        # Two readings of fish aged 1 to 3 are near their age too, but are always two.
        return bool(is_at_age and len(set(last)) > 2)
    return len(set(last)) > 2 and bool(_measures(sheet, repeats))


def _steps(fish: Integers, ring: Floats, values: Floats) -> Floats:
    """The changes in a value from each ring to the fish's next."""
    order = np.lexsort((ring, fish))
    steps: Floats = np.diff(values[order])[np.diff(fish[order]) == 0]
    return steps[np.isfinite(steps)]


def _rises(fish: Integers, ring: Floats, values: Floats) -> bool:
    steps = _steps(fish, ring, values)
    return len(steps) >= 3 and bool(np.mean(steps > 0) >= MOSTLY)


def _measures(sheet: Sheet, repeats: Repeats) -> dict[int, Cells]:
    """The columns of numbers that change from ring to ring, other than years."""
    columns = dict(sheet.unused)
    for role in ("radius", "length"):
        if role in sheet:
            columns[sheet.places[role]] = sheet[role]
    found = {}
    for place, cells in columns.items():
        if cells.is_numeric and place != repeats.ring_place and repeats.ring is not None:
            steps = _steps(repeats.fish, repeats.ring, cells.rough_values)
            if len(steps) and np.mean(steps != 0) > 0.5 and np.mean(np.abs(steps) == 1) < MOSTLY:
                found[place] = cells
    return found


def _choose_measure(sheet: Sheet, repeats: Repeats, ring: Floats) -> int | None:
    """The column that measures each ring. It sets the sheet's kind of ring."""
    if NONE in (sheet.choices.annuli, sheet.choices.increments):
        return None
    if sheet.ring_column is not None:
        return sheet.ring_column
    measures = _measures(sheet, repeats)
    rising = [p for p, cells in measures.items() if _rises(repeats.fish, ring, cells.rough_values)]
    if rising:
        # A radius, rather than a length that was worked out from it.
        return min(rising, key=lambda place: np.nanmax(measures[place].rough_values))
    for place, cells in measures.items():
        says_so = headings.has_word(cells.heading, r"inc\w*|width|growth")
        if says_so or len(measures) == 1:
            sheet.ring_kind = "increments"
            return place
    return None


def _join_rings(sheet: Sheet, repeats: Repeats, ring: Floats) -> None:
    fish, table = repeats.fish, sheet.table
    sheet.shape = "rings"
    if "age" in sheet and 0 in ring:
        age = sheet["age"].rough_values
        if np.mean(_largest(fish, ring) + 1 == _largest(fish, age)) >= MOSTLY:
            ring = ring + 1  # the first ring is numbered 0, for the year in which it grew
    place = _choose_measure(sheet, repeats, ring)
    changing = _measures(sheet, repeats)
    if repeats.ring_place is not None:
        sheet.helpers[repeats.ring_place] = "ring"
    if sheet.places.get("radius") in changing:
        del sheet.places["radius"]  # it is each ring's, not the fish's
    measure = None if place is None else table.columns[place]
    ring_is_age = repeats.ring_place is not None and repeats.ring_place == sheet.places.get("age")
    last = _largest(fish, ring)
    _keep_one_row(sheet, fish, np.argsort(-np.nan_to_num(ring, nan=MAX_AGE + 1), kind="stable"))
    if ring_is_age:
        sheet["age"] = Cells.of(sheet["age"].heading, _cells(last), sheet["age"].unit_below)
    if place is None or measure is None:
        if "age" not in sheet and sheet.choices.age is None:
            sheet.places["age"] = sheet.add(Cells.of("the count of rings", _cells(last)))
        return
    sheet.helpers[place] = sheet.ring_kind
    sheet.headings[sheet.ring_kind] = measure.heading
    for number in range(1, int(np.nanmax(last)) + 1):
        cells: list[Cell] = [None] * len(table)
        for row in np.flatnonzero(ring == number):
            cells[fish[row]] = measure[row]
        sheet.rings.append(sheet.add(Cells.of(measure.heading, cells)))
    _choose_radius(sheet, fish, ring, measure)


def _choose_radius(sheet: Sheet, fish: Integers, ring: Floats, measure: Cells) -> None:
    values = measure.rough_values
    if sheet.ring_kind == "increments":
        outermost = np.bincount(fish, np.nan_to_num(values)).astype(float)
    else:
        outermost = _largest(fish, values)
    if "radius" in sheet or use_as_radius(sheet, outermost):
        return
    # The edge may have a row of its own, unnumbered or numbered beyond the age.
    age = sheet["age"].rough_values[fish] if "age" in sheet else np.full(len(fish), np.inf)
    has_edge = np.bincount(fish, ~(ring <= age) & np.isfinite(values)) > 0
    if has_edge.mean() >= 0.5 and sheet.choices.radius is None:
        heading = f"the outermost {measure.heading}"
        sheet.places["radius"] = sheet.add(Cells.of(heading, _cells(outermost)))


def _cells(values: Floats) -> list[Cell]:
    return [None if np.isnan(value) else value for value in values.tolist()]


def _keep_one_row(sheet: Sheet, fish: Integers, preferred: Integers) -> None:
    """Row i is then fish i. Each column gives its first filled cell, in the `preferred` order."""
    table = sheet.table
    for place, cells in enumerate(table.columns):
        order = preferred[np.argsort(cells.blank[preferred], kind="stable")]
        table.columns[place] = cells.take(order[np.unique(fish[order], return_index=True)[1]])
    table.row_numbers = table.row_numbers[np.unique(fish, return_index=True)[1]]


def _find_readings(sheet: Sheet, ids: dict[int, Cells]) -> Repeats | None:
    """Rows that share an identifier and a length. With another length, it is a recapture."""
    for place, cells in ids.items():
        id_of = _id_places(cells)
        fish = combined(id_of, _own(sheet, "length", id_of), _own(sheet, "weight", id_of))
        extra_rows = len(fish) - (fish.max() + 1)
        if not extra_rows:
            continue
        if sheet.choices.fish_id is not None:
            return Repeats(fish, place)
        rows_of_id = np.bincount(id_of)
        is_one_fish = np.bincount(id_of, _occurrence(fish) == 0) == 1
        sizes = np.bincount(np.bincount(fish))
        is_even = sizes[2:5].max() >= 0.8 * sizes.sum() and sizes.sum() >= 10  # each read twice
        is_consistent = "length" in sheet and is_one_fish[rows_of_id > 1].mean() >= 0.8
        if not is_even:
            if not is_consistent:
                continue
            # An identifier such as "lost" is shared by different fish.
            fish = combined(fish, np.where(is_one_fish[id_of], 0, np.arange(len(fish))))
        is_many = extra_rows >= min(FEW_REPEATS, len(fish) / 5)
        if _says_id(sheet, cells) and not is_many:
            rows = sheet.table.rows_named(np.bincount(fish)[fish] > 1)
            sheet.note(
                f'A fish seems to be repeated in {rows}, by its "{cells.heading}" and its length. '
                f"To count it once, give {option('fish_id', cells.heading)}.",
                "fish_id",
            )
            return None
        is_telling = extra_rows >= max(FEW_REPEATS, len(fish) / 10) and _may_be_id(sheet, cells)
        if _says_id(sheet, cells) or is_telling:
            return Repeats(fish, place)
    return None


def _find_readers(sheet: Sheet) -> Repeats | None:
    """With no identifier: a column, such as the reader, whose groups hold the very same lengths."""
    if "length" not in sheet or "age" not in sheet or len(sheet["length"].labels) < 10:
        return None
    lengths = sheet["length"].label_places
    for cells in sheet.unused.values():
        if 2 <= len(cells.labels) <= 5 and not lists_classes(sheet, sheet["length"]):
            fish = combined(lengths, _occurrence(combined(lengths, cells.label_places)))
            is_group = headings.squeezed(cells.heading) == headings.squeezed(sheet.choices.by)
            if np.all(np.bincount(fish) == len(cells.labels)) and not is_group:
                return Repeats(fish, None)
    return None


def _join_readings(sheet: Sheet, repeats: Repeats) -> None:
    """A fish gets the age that most of its readings give; in a tie, the first."""
    fish = repeats.fish
    sheet.shape = "readings"
    votes = np.zeros(len(fish), np.intp)
    if "age" in sheet:
        reading = combined(fish, sheet["age"].label_places)
        votes = np.where(sheet["age"].blank, 0, np.bincount(reading)[reading])
        ages = sheet["age"].rough_values
        disagree = _largest(fish, ages) > -_largest(fish, -ages)
        if disagree.any():
            sheet.note(
                f"The readings disagree for {disagree.sum():,} fish. Such a fish gets its "
                "commonest age, or else its first. To use one reader's, give `where=`.",
                "where",
            )
    _keep_one_row(sheet, fish, np.argsort(-votes, kind="stable"))
