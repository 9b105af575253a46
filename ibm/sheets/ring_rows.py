"""Tables with a row for each ring of each fish, rewritten with a row a fish and a column a ring.

Headings seldom say that a table is of this kind. So each way of grouping the rows into fish is
tried with each column that could number the rings, until each fish's rows count 1, 2, 3 up to its
age. An array named `fish` says which fish each row belongs to, as in `repeats`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.fit_options import NONE
from ibm.model import MAX_AGE
from ibm.sheets import headings, repeats
from ibm.sheets.blocks import find_radius
from ibm.sheets.cells import Cell
from ibm.sheets.repeats import largest_by_fish, occurrence, rows_alike, smallest_by_fish
from ibm.sheets.sheet import Cells, ColumnsByPosition, Sheet, are_years, combined, known

MOSTLY = 0.9  # the share of fish or rows that must agree, since every sheet has slips
FEWEST_RING_ROWS = 0.3  # the share of the table that must be rows of fish with several
FEWEST_FISH = 10  # with several rows
FEWEST_DECLARED_FISH = 3  # the same, if the user or a heading names the identifier


@dataclass(frozen=True)
class RingRows:
    """One way in which a table's rows might be rings.

    Attributes:
        fish: For each row, which fish it belongs to.
        ring: For each row, the number of its ring, or NaN.
        id_position: The column that tells the fish apart, if one does.
        ring_position: The column that numbers the rings, if one does.
    """

    fish: Integers
    ring: Floats
    id_position: int | None
    ring_position: int | None

    @property
    def last_ring(self) -> Floats:
        """For each fish, the highest number among its rings."""
        return largest_by_fish(self.fish, self.ring)

    def are_numbered_by_age(self, sheet: Sheet) -> bool:
        """Whether the column of ages holds each ring's age, and not the fish's."""
        return "age" in sheet and self.ring_position == sheet.positions["age"]

    def steps(self, values: Floats) -> Floats:
        """The changes in a column's values from each ring to the same fish's next."""
        order = np.lexsort((self.ring, self.fish))
        is_within_fish = np.diff(self.fish[order]) == 0
        return known(np.diff(values[order])[is_within_fish])

    def rise_in(self, values: Floats) -> bool:
        """Whether a column's values nearly always rise from ring to ring."""
        steps = self.steps(values)
        return len(steps) >= 3 and bool(np.mean(steps > 0) >= MOSTLY)


def find_ring_rows(sheet: Sheet, identifiers: ColumnsByPosition) -> RingRows | None:
    """How the rows are rings of fish, if they are."""
    counters = _ring_counters(sheet)
    id_positions: list[int | None] = list(identifiers)
    if "length" in sheet:
        id_positions.append(None)  # fish can be told apart by their sizes alone
    for id_position in id_positions:
        for rows in _possible_ring_rows(sheet, id_position, counters):
            if _are_rings(sheet, rows):
                return rows
    return None


def _ring_counters(sheet: Sheet) -> ColumnsByPosition:
    """The columns that may number a fish's rings, from 1 or by year. The age may be one."""
    candidates = sheet.unused | sheet.columns_of("age")
    counters = {}
    for position, cells in candidates.items():
        values = cells.rough_values
        counts_from_1 = 1 in values and 2 in values and np.nanmax(values) <= MAX_AGE
        if (counts_from_1 and not np.any(values % 1 > 0)) or are_years(values):
            counters[position] = cells
    return counters


def _possible_ring_rows(
    sheet: Sheet, id_position: int | None, counters: ColumnsByPosition
) -> Iterator[RingRows]:
    """Every way in which the rows might be rings, with one possible identifier or with none."""
    if id_position is None:
        ids = np.zeros(len(sheet.table), np.intp)
        has_id = False
    else:
        identifier = sheet.table.columns[id_position]
        ids = repeats.id_by_row(identifier)
        has_id = repeats.is_credible_id(sheet, identifier)
    fish_by_size = repeats.fish_by_size(sheet, ids)
    fish_by_size_and_age = combined(fish_by_size, repeats.carried_down(sheet, "age", ids))
    sizes_repeat = np.mean(rows_alike(fish_by_size) > 1) >= FEWEST_RING_ROWS
    id_could_be_a_fish = has_id and np.mean(rows_alike(ids) <= MAX_AGE) >= MOSTLY

    for position, counter in counters.items():
        is_age = position == sheet.positions.get("age")
        nothing_tells_fish_apart = is_age and "length" not in sheet and not has_id
        if position == id_position or nothing_tells_fish_apart:
            continue
        if id_could_be_a_fish and "length" in sheet:
            # Each row may have the length that the fish had at that ring.
            rows = RingRows(ids, counter.rough_values, id_position, position)
            if rows.rise_in(sheet["length"].rough_values):
                yield replace(rows, fish=combined(ids))
        if sizes_repeat:
            fish = fish_by_size if is_age else fish_by_size_and_age
            rows = RingRows(fish, _ring_numbers(counter, fish), id_position, position)
            yield from _with_twins_apart(rows, counter)

    if has_id and "age" in sheet:
        # Nothing may number the rings but their order.
        ring = (occurrence(fish_by_size_and_age) + 1).astype(float)
        yield RingRows(fish_by_size_and_age, ring, id_position, ring_position=None)


def _ring_numbers(counter: Cells, fish: Integers) -> Floats:
    """Each row's ring. Where rings are named by year, a fish's first year is its ring 1."""
    values = counter.rough_values
    if are_years(values):
        first_year = smallest_by_fish(fish, values)
        return values - first_year[fish] + 1
    return values


def _with_twins_apart(rows: RingRows, counter: Cells) -> Iterator[RingRows]:
    """The ways to tell apart two fish that are alike in everything."""
    # Each ring's second row is the second fish's.
    twin = occurrence(combined(rows.fish, counter.label_by_row))
    if np.mean(twin == 0) >= MOSTLY:
        yield replace(rows, fish=combined(rows.fish, twin))
    if rows.id_position is None:
        # A fish's rows follow one another, so a new fish starts wherever the count breaks.
        size_changes = np.diff(rows.fish, prepend=-1) != 0
        count_breaks = np.diff(rows.ring, prepend=np.nan) != 1
        yield replace(rows, fish=np.cumsum(size_changes | count_breaks) - 1)


def _are_rings(sheet: Sheet, rows: RingRows) -> bool:
    """Whether each fish's rows count 1, 2, 3 and so on, as far as its age."""
    if not _enough_fish_repeat(sheet, rows):
        return False
    last_ring = np.nan_to_num(rows.last_ring)
    if not _rings_are_complete(rows, last_ring):
        return False
    # Two readings of fish aged 1 to 3 are near their age too, but are always two.
    if len(set(last_ring)) <= 2:
        return False
    if rows.are_numbered_by_age(sheet):
        return True
    if "age" not in sheet:
        return bool(_ring_measures(sheet, rows))

    age = largest_by_fish(rows.fish, sheet["age"].rough_values)
    rings_beyond_age = (last_ring - age)[np.isfinite(age)]
    # The edge may be counted as a ring, or the first ring be numbered 0.
    fish_counted_from_1 = np.isin(rings_beyond_age, [0, 1]).sum()
    fish_counted_from_0 = np.sum(rings_beyond_age == -1)
    return bool(max(fish_counted_from_1, fish_counted_from_0) > 0.85 * len(rings_beyond_age))


def _enough_fish_repeat(sheet: Sheet, rows: RingRows) -> bool:
    """Whether enough fish have several rows, and their rings make up enough of the table."""
    fewest_fish = FEWEST_FISH
    if rows.id_position is not None:
        identifier = sheet.table.columns[rows.id_position]
        if repeats.is_declared_id(sheet, identifier):
            fewest_fish = FEWEST_DECLARED_FISH
    has_several_rows = np.bincount(rows.fish) > 1
    if has_several_rows.sum() < fewest_fish:
        return False
    is_ring_row = has_several_rows[rows.fish] & (rows.ring >= 1)
    return bool(is_ring_row.mean() >= FEWEST_RING_ROWS)


def _rings_are_complete(rows: RingRows, last_ring: Floats) -> bool:
    """Whether nearly every fish has one row for each ring from 1 to its last."""
    rows_by_fish = np.bincount(rows.fish)
    fish_and_ring = combined(rows.fish, np.nan_to_num(rows.ring).astype(int))
    is_new_ring = (rows.ring >= 1) & (occurrence(fish_and_ring) == 0)
    rings_by_fish = np.bincount(rows.fish, weights=is_new_ring)
    # One row more is the edge, or ring 0.
    is_complete = (rings_by_fish == last_ring) & (rows_by_fish <= last_ring + 1)
    return bool(is_complete.mean() >= MOSTLY and is_complete[rows_by_fish > 1].mean() >= MOSTLY)


def _ring_measures(sheet: Sheet, rows: RingRows) -> ColumnsByPosition:
    """The columns of numbers that change from ring to ring, other than by 1 as years do."""
    candidates = sheet.unused | sheet.columns_of("radius", "length")
    measures = {}
    for position, cells in candidates.items():
        if not cells.is_numeric or position == rows.ring_position:
            continue
        steps = rows.steps(cells.rough_values)
        if len(steps) == 0:
            continue
        mostly_changes = np.mean(steps != 0) > 0.5
        counts_by_1 = np.mean(np.abs(steps) == 1) >= MOSTLY
        if mostly_changes and not counts_by_1:
            measures[position] = cells
    return measures


def join_ring_rows(sheet: Sheet, rows: RingRows) -> None:
    """Give each fish one row, with a new column for each ring."""
    sheet.shape = "rings"
    if rows.id_position is not None:
        sheet.helper_roles[rows.id_position] = "fish_id"
    rows = _numbered_from_1(sheet, rows)
    measures = _ring_measures(sheet, rows)
    measure_position = _choose_measure(sheet, rows, measures)
    if rows.ring_position is not None:
        sheet.helper_roles[rows.ring_position] = "ring"
    if sheet.positions.get("radius") in measures:
        del sheet.positions["radius"]  # it is each ring's, and not the fish's

    # The outermost row has the length at capture. One with no number is taken for the edge.
    columns_by_ring = list(sheet.table.columns)
    outermost_first = np.argsort(-np.nan_to_num(rows.ring, nan=MAX_AGE + 1), kind="stable")
    repeats.keep_one_row(sheet, rows.fish, outermost_first)
    if rows.are_numbered_by_age(sheet):
        ages = sheet["age"]
        sheet["age"] = Cells.of(ages.heading, _as_cells(rows.last_ring), ages.unit_below)

    if measure_position is not None:
        measure = columns_by_ring[measure_position]
        sheet.helper_roles[measure_position] = sheet.ring_kind
        _add_ring_columns(sheet, rows, measure)
        _choose_radius(sheet, rows, measure)
    elif "age" not in sheet and sheet.choices.age is None:
        ages = Cells.of("the count of rings", _as_cells(rows.last_ring))
        sheet.positions["age"] = sheet.add(ages)


def _numbered_from_1(sheet: Sheet, rows: RingRows) -> RingRows:
    """Renumber the rings if the first is 0, for the year of life in which it grew."""
    if "age" in sheet and 0 in rows.ring:
        age = largest_by_fish(rows.fish, sheet["age"].rough_values)
        if np.mean(rows.last_ring + 1 == age) >= MOSTLY:
            return replace(rows, ring=rows.ring + 1)
    return rows


def _choose_measure(sheet: Sheet, rows: RingRows, measures: ColumnsByPosition) -> int | None:
    """The position of the column that measures each ring. This sets the sheet's kind of ring."""
    if NONE in (sheet.choices.annuli, sheet.choices.increments):
        return None
    if sheet.named_ring_position is not None:
        return sheet.named_ring_position

    rising = [position for position, cells in measures.items() if rows.rise_in(cells.rough_values)]
    if rising:
        # The smallest is a radius, and the others lengths that were worked out from it.
        return min(rising, key=lambda position: np.nanmax(measures[position].rough_values))
    for position, cells in measures.items():
        if len(measures) == 1 or headings.has_word(cells.heading, r"inc\w*|width|growth"):
            sheet.ring_kind = "increments"
            return position
    return None


def _add_ring_columns(sheet: Sheet, rows: RingRows, measure: Cells) -> None:
    """Spread the one column that measures rings into a column for each ring."""
    sheet.sources[sheet.ring_kind] = measure.heading
    most_rings = int(np.nanmax(rows.ring))
    for ring in range(1, most_rings + 1):
        cell_by_fish: list[Cell] = [None] * len(sheet.table)
        for row in np.flatnonzero(rows.ring == ring):
            cell_by_fish[rows.fish[row]] = measure[row]
        sheet.ring_positions.append(sheet.add(Cells.of(measure.heading, cell_by_fish)))


def _choose_radius(sheet: Sheet, rows: RingRows, measure: Cells) -> None:
    """Find the radius at capture: in a column of its own, or in each fish's outermost row."""
    values = measure.rough_values
    if sheet.ring_kind == "increments":
        outermost = np.bincount(rows.fish, weights=np.nan_to_num(values)).astype(float)
    else:
        outermost = largest_by_fish(rows.fish, values)
    if "radius" in sheet or find_radius(sheet, outermost):
        return

    # The edge may have a row of its own, unnumbered or numbered beyond the age.
    age_by_row = np.full(len(rows.fish), np.inf)
    if "age" in sheet:
        age_by_row = sheet["age"].rough_values[rows.fish]
    is_true_ring = rows.ring <= age_by_row
    is_edge = ~is_true_ring & np.isfinite(values)
    has_edge = np.bincount(rows.fish, weights=is_edge) > 0
    if has_edge.mean() >= 0.5 and sheet.choices.radius is None:
        radii = Cells.of(f"the outermost {measure.heading}", _as_cells(outermost))
        sheet.positions["radius"] = sheet.add(radii)


def _as_cells(values: Floats) -> list[Cell]:
    return [None if np.isnan(value) else value for value in values.tolist()]
