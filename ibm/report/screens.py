"""What the commands print: the account, and any table that was asked for.

Each of those is made from the pandas table that Python would return.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ibm.advice.findings import catch_names
from ibm.display.document import Document
from ibm.display.names import short_headings, unit_in_key
from ibm.display.tables import (
    MISSING,
    Cell,
    Column,
    Table,
    measure_cell,
    plain_cell,
    table_of_columns,
)
from ibm.measures import measure
from ibm.messages import Message, Option, capitalised, joined, listed
from ibm.numerals import NONE
from ibm.report.account import account_of
from ibm.report.brief.brief import Brief
from ibm.report.catch import catch_note
from ibm.theory.columns import Split
from ibm.units import Units

MOST_ROWS_SHOWN = 200
MOST_ROWS_BESIDE_TIPPING = 12  # a longer table that was asked for takes their room too
MOST_DECIMALS = 6  # of a swept value

ROUND_YEARS = (1, 2, 3, 5, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000)

# The measures of each table, in order.
OF_POINTS = ("cf", "f", "u", "min_length_mm", "yield_per_recruit_g", "spr", "yield_kg", "roe_kg")
OF_SPLITS = (
    "cf",
    "abundance",
    "biomass_kg",
    "spawners",
    "caught",
    "released",
    "harvested",
    "yield_kg",
    "roe_kg",
    "release_deaths",
)
OF_SPLITS_PER_RECRUIT = ("cf", "harvested_per_recruit", "yield_per_recruit_g")
OF_THE_STOCK = ("recruits", "abundance", "biomass_kg", "spawners", "relative_eggs")


def screen_of(brief: Brief, *, details: bool, asked_for: Table | None = None) -> Document:
    """The first screen, and with `details` the rest of the account.

    A table that was `asked_for` takes the place of the first screen's own, or else follows it.
    """
    if not details:
        first_screen = brief.first_screen
        if asked_for:
            has_room = len(asked_for.rows) <= MOST_ROWS_BESIDE_TIPPING
            tipping = first_screen.tipping if has_room else None
            first_screen = replace(first_screen, table=asked_for, tipping=tipping, key_rows=())
        return Document(first_screen)
    account = account_of(brief)
    if asked_for:
        account.heading(asked_for.title)
        account.table(replace(asked_for, title=""))
    return account


def split_table(long_run: pd.DataFrame, by: Split, brief: Brief) -> Table:
    """The equilibrium by sex or by fishery."""
    knows_recruits = long_run["harvested"].notna().any()
    columns = _ColumnsOf(long_run, brief)
    columns.add_plain(by)
    columns.add_measures(OF_SPLITS if knows_recruits else OF_SPLITS_PER_RECRUIT)
    return columns.table(f"By {by}")


def reference_points_table(points: pd.DataFrame, brief: Brief) -> Table:
    """Each rule's reference points."""
    notes = [_note_on_point(point) for _, point in points.head(MOST_ROWS_SHOWN).iterrows()]
    columns = _ColumnsOf(points, brief)
    columns.add_plain("point")
    columns.add_measures(OF_POINTS)
    columns.add(Column("Note", notes))
    return columns.table("Reference points")


def projection_table(projection: pd.DataFrame, brief: Brief, *, every_year: bool) -> Table:
    """The stock in every year, or in a few round ones. A split is then of the last year alone."""
    if not every_year:
        is_last_year = projection["year"] == projection.groupby("case")["year"].transform("max")
        is_split = projection.duplicated(["case", "year"]).any()
        is_round = projection["year"].isin(() if is_split else ROUND_YEARS)
        projection = projection[is_round | is_last_year]
    columns = _ColumnsOf(projection, brief)
    for name in ("year", "age", "sex", "fishery"):
        columns.add_plain(name)
    columns.add_measures(OF_THE_STOCK)
    columns.add_measures(catch_names(brief.findings.scenario))
    columns.add_measures(["yield_kg", "roe_kg"])
    return columns.table("Year by year" if every_year else "In some of the years")


def _note_on_point(point: pd.Series) -> Message:
    """A reference point's own note, and what its other columns say."""
    sentences = [point["note"]]
    known = point.dropna()
    if point["point"] in ("current", "up_to_cf"):
        kinds = [kind for kind in ("growth", "recruitment") if known.get(f"{kind}_overfishing")]
        if kinds:
            sentences.append(capitalised(listed(kinds)) + " overfishing.")
    if point["point"].startswith("offset") and point["f_over_current"] <= 1:
        sentences.append(f"A cut in F of {1 - point['f_over_current']:.1%}.")
    if point["point"] == "unfished" and "half_eggs_age" in known:
        sentences.append(f"Half of the eggs are laid by age {point['half_eggs_age']}.")
    return joined(sentences)


class _ColumnsOf:
    """Gathers the columns to show of a pandas table whose rows belong to cases.

    It starts with what tells the cases apart. A column that the table lacks, or that has no value
    in any row, is left out. Only the first rows are shown.

    Attributes:
        names: The table's own names for the columns that have been taken from it.
    """

    def __init__(self, frame: pd.DataFrame, brief: Brief) -> None:
        self._frame = frame
        self._findings = brief.findings
        self._units = brief.findings.units
        self._columns: list[Column] = []
        self.names: list[str] = []
        if frame["name"].nunique() > 1:
            self.add_plain("name")
        self._add_swept_keys([key for key in brief.findings.scenario.sweep if key in frame])

    def add(self, column: Column) -> None:
        """Add a column that has a value for each row shown."""
        self._columns.append(column)

    def add_plain(self, name: str) -> None:
        """Add a column of words or whole numbers, under its own name."""
        self._take(name, name.capitalize(), plain_cell)

    def add_measures(self, names: Iterable[str]) -> None:
        """Add a column for each of these measures."""
        for name in names:
            shown = measure(name)
            cell_of = partial(measure_cell, shown, units=self._units)
            self._take(name, shown.heading(self._units), cell_of)

    def table(self, title: str) -> Table:
        """The columns side by side. The note says if any rows are left out."""
        if self._findings.has_draws:
            title += ", at the median inputs"
        note = catch_note(self._findings.scenario, self.names)
        rows_left_out = len(self._frame) - MOST_ROWS_SHOWN
        if rows_left_out > 0:
            more = f"... and {rows_left_out:,} more rows: "
            note = joined([Message(more, Option("csv", "FILE"), " writes them all."), note])
        return table_of_columns(self._columns, title, note)

    def _add_swept_keys(self, keys: Sequence[str]) -> None:
        not_numbers = [key for key in keys if self._frame[key].dtype.kind not in "iuf"]
        headings = short_headings(keys, self._units, as_written=not_numbers)
        for key, heading in zip(keys, headings, strict=True):
            if key in not_numbers:
                self._take(key, heading, _cell_as_written)
            else:
                values = self._frame[key].head(MOST_ROWS_SHOWN).dropna()
                self._take(key, heading, _even_cells(values, unit_in_key(key), self._units))

    def _take(self, name: str, heading: str, cell_of: Callable[[Any], Cell]) -> None:
        if name not in self._frame or name in self.names or self._frame[name].isna().all():
            return
        values = self._frame[name].head(MOST_ROWS_SHOWN)
        missing = MISSING if values.dtype.kind in "iuf" else Cell(NONE)
        cells = []
        for value, is_missing in zip(values.tolist(), values.isna(), strict=True):
            cells.append(missing if is_missing else cell_of(value))
        self.add(Column(heading, cells))
        self.names.append(name)


def _cell_as_written(value: object) -> Cell:
    """A swept value that is one of several kinds, such as a length among "false" and lists."""
    return Cell(f"{value:.10g}" if isinstance(value, float) else str(value))


def _even_cells(values: pd.Series, unit: str, units: Units) -> Callable[[float], Cell]:
    """What makes the cells of swept numbers, all with as many decimals as the longest needs."""
    shown_values = units.convert(values, unit)
    if units.name(unit) != unit:
        shown_values = shown_values.round(1)
    decimals = _decimals_needed(shown_values)

    def cell_of(value: float) -> Cell:
        shown = units.convert(value, unit)
        if decimals is None:
            return plain_cell(shown)
        return Cell(f"{shown:.{decimals}f}", value=shown, decimals=decimals)

    return cell_of


def _decimals_needed(values: pd.Series) -> int | None:
    """The fewest decimals that show every value exactly. None if that would take too many."""
    for decimals in range(MOST_DECIMALS + 1):
        if (values.round(decimals) == values).all():
            return decimals
    return None
