"""What `ibm equilibrium` and `ibm project` print: one of theory's tables, and then the answer.

Each function takes the pandas table that Python would return.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from ibm.advice.findings import catch_names
from ibm.display.document import Document
from ibm.display.findings import VERDICT_WORDS
from ibm.display.names import short_headings, unit_in_key
from ibm.display.tables import (
    MISSING,
    Cell,
    Column,
    Table,
    measure_cell,
    plain_cell,
    table_of,
    table_of_columns,
)
from ibm.measures import find_measure, measure
from ibm.messages import Message, Option, capitalised, joined, listed
from ibm.numerals import NONE
from ibm.report.answer import add_answer
from ibm.report.brief.brief import Brief
from ibm.report.catch import catch_note
from ibm.theory.columns import Split
from ibm.units import Units

MOST_ROWS_SHOWN = 200
MOST_DECIMALS = 6  # of a swept value

# The measures of each table, in order. The catch goes between the first two lists.
BEFORE_THE_CATCH = (
    "cf",
    "f",
    "u",
    "entry_age",
    "yield_per_recruit_g",
    "harvested_per_recruit",
    "mean_harvest_length_mm",
    "mean_harvest_weight_g",
    "eggs_per_recruit",
    "spr",
    "spr_no_max_age",
    "relative_eggs",
    "recruits",
    "abundance",
    "biomass_kg",
)
AFTER_THE_CATCH = ("natural_deaths", "yield_kg", "roe_kg", "psd", "psd_p", "psd_m", "psd_t")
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


def equilibrium_screen(long_run: pd.DataFrame, brief: Brief) -> Document:
    """A row a measure for one case, or a row a case for several, and then the answer."""
    screen = Document()
    if len(long_run) == 1:
        screen.title(long_run["name"].iloc[0])
        screen.table(_one_case_table(long_run, brief))
    else:
        screen.table(_many_cases_table(long_run, brief))
    add_answer(screen, brief)
    return screen


def split_screen(long_run: pd.DataFrame, by: Split, brief: Brief) -> Document:
    """The equilibrium by sex or by fishery, and then the answer."""
    knows_recruits = long_run["harvested"].notna().any()
    names = OF_SPLITS if knows_recruits else OF_SPLITS_PER_RECRUIT
    columns = _ColumnsOf(long_run, brief)
    columns.add_plain(by)
    columns.add_measures(names)
    return _screen_of(columns, brief)


def reference_points_screen(points: pd.DataFrame, brief: Brief) -> Document:
    """Each rule's reference points, and then the answer."""
    notes = [_note_on_point(point) for _, point in points.head(MOST_ROWS_SHOWN).iterrows()]
    columns = _ColumnsOf(points, brief)
    columns.add_plain("point")
    columns.add_measures(OF_POINTS)
    columns.add(Column("Note", notes))
    return _screen_of(columns, brief)


def projection_screen(projection: pd.DataFrame, brief: Brief) -> Document:
    """The stock year by year, and then the answer."""
    columns = _ColumnsOf(projection, brief)
    for name in ("year", "age", "sex", "fishery"):
        columns.add_plain(name)
    columns.add_measures(OF_THE_STOCK)
    columns.add_measures(catch_names(brief.findings.scenario))
    columns.add_measures(["yield_kg", "roe_kg"])
    return _screen_of(columns, brief)


def _screen_of(columns: "_ColumnsOf", brief: Brief) -> Document:
    screen = Document()
    screen.table(columns.table(catch_note(brief.findings.scenario, columns.names)))
    add_answer(screen, brief)
    return screen


def _one_case_table(long_run: pd.DataFrame, brief: Brief) -> Table:
    scenario = brief.findings.scenario
    units = brief.findings.units
    values = long_run.iloc[0].dropna()
    big_fish = [name for name in long_run if _is_at_a_length(name)]
    names = [*BEFORE_THE_CATCH, *catch_names(scenario), *AFTER_THE_CATCH, *big_fish]
    if values.get("spr_no_max_age") == values.get("spr"):
        names.remove("spr_no_max_age")
    names = [name for name in names if name in values]

    rows = []
    for name in names:
        shown = measure(name)
        rows.append([Cell(shown.label(units)), measure_cell(shown, values[name], units)])
    return table_of([], rows, note=catch_note(scenario, names))


def _is_at_a_length(name: str) -> bool:
    """Whether a column is a measure at a length of interest."""
    declared = find_measure(name)
    return declared is not None and declared.length_mm is not None


def _many_cases_table(long_run: pd.DataFrame, brief: Brief) -> Table:
    findings = brief.findings
    columns = _ColumnsOf(long_run, brief)
    if findings.has("spr"):
        judgements = findings.judgements[:MOST_ROWS_SHOWN]
        verdicts = [VERDICT_WORDS[judgement.verdict].lower() for judgement in judgements]
        columns.add(Column("Verdict", verdicts))
    # One fishing rate is shown, in a spelling that is not already a swept key's column.
    rates = [name for name in ("cf", "u") if f"harvest.{name}" not in findings.scenario.sweep]
    columns.add_measures(rates[:1])
    columns.add_measures(brief.measures)
    return columns.table()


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

    def table(self, note: str = "") -> Table:
        """The columns side by side. The note also says if any rows are left out."""
        rows_left_out = len(self._frame) - MOST_ROWS_SHOWN
        if rows_left_out > 0:
            more = f"... and {rows_left_out:,} more rows: "
            note = joined([Message(more, Option("csv", "FILE"), " writes them all."), note])
        return table_of_columns(self._columns, note=note)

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
