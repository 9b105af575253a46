"""Reading a stored table a piece at a time, so that memory does not grow with the run.

Say which rows are wanted with `ChosenRows`, and then ask for what is needed of them:

    rows = ChosenRows(results, "by_sex", cases=[0, 3], in_summary_years=True)
    rows.means(by=["case", "sex"])                  # a row for each case and sex
    rows.totals(by=["case"], columns=["harvested"])
    rows.frame(["year", "yield_kg"])                # the rows themselves, if they are few
    rows.pieces(["year", "yield_kg"])               # the same, a few megabytes at a time
    ChosenRows(results, "annual").grids(["cf"], years=50)   # arrays by replicate, case and year

Only what was stored when the run was opened is read. An unfinished run gives the rows that it has.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ibm.arrays import Floats, Integers
from ibm.measures import find_measure
from ibm.results.parts import read_batches, schema_of
from ibm.results.reading import StoredRun
from ibm.results.statistics import t_975

ROW_COUNT = "rows"  # the column of `totals` that counts the rows in each group
_FIRST_ROW = "first row"  # where in the table a group first appears


@dataclass(frozen=True)
class ChosenRows:
    """Some of the rows of one stored table. By default, all of them.

    Attributes:
        results: The run.
        table: The table's name, such as "annual".
        cases: Only these cases.
        first_replicates: Only this many replicates, from the first. Reading stops after them.
        year_by_case: Only these cases, and only this one year of each.
        in_summary_years: Only the years over which each case's summary is taken.
    """

    results: StoredRun
    table: str
    _: KW_ONLY
    cases: Sequence[int] | None = None
    first_replicates: int | None = None
    year_by_case: Mapping[int, int] | None = None
    in_summary_years: bool = False

    def pieces(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The rows, in order of replicate and then case. No piece is empty."""
        for rows in self._arrow_pieces(columns):
            yield rows.to_pandas()

    def frame(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """All of the rows at once, for when they are known to be few."""
        pieces = list(self._arrow_pieces(columns))
        if not pieces:
            return pd.DataFrame(columns=columns or self._stored_columns())
        return pa.concat_tables(pieces).to_pandas()

    def means(self, by: Sequence[str], columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The mean of each column in each group, over the rows that have a value.

        Args:
            by: The columns whose values make a group, such as ["case", "year"].
            columns: The columns to average. By default, every measure in the table.

        Returns:
            A row for each group that has any rows, with the columns of `by` and then the means.
            A mean of no values is NaN. Groups are in order of their numbers (case, year, age),
            and then as they first appear (females before males; fisheries as they were listed).
        """
        if columns is None:
            columns = [name for name in self._stored_columns() if find_measure(name)]
        sums = self._sums(by, columns)
        means = {key: sums[key] for key in by}
        for name in columns:
            count = sums[_count_of(name)]
            means[name] = sums[name] / count.where(count > 0)
        return pd.DataFrame(means)

    def totals(self, by: Sequence[str], columns: Sequence[str] = ()) -> pd.DataFrame:
        """Like `means`, but with each column's sum, and the number of rows in `ROW_COUNT`."""
        return self._sums(by, columns)[[*by, *columns, ROW_COUNT]]

    def grids(
        self, columns: Sequence[str], years: int | None = None
    ) -> Iterator[dict[str, Floats]]:
        """Each column as an array, for a few whole replicates at a time.

        Args:
            columns: The columns, which must hold numbers.
            years: The length of the longest case, for a table that has a row for each year.

        Yields:
            For each column, an array by replicate and case, and by year if `years` is given.
            It has every case of the run, and year 1 is at index 0. What is not stored, or was not
            chosen, is NaN. The replicates come in order.
        """
        keys = ["replicate", "case"]
        if years:
            keys.append("year")
        for rows in whole_replicates(self._arrow_pieces([*keys, *columns])):
            replicate = rows["replicate"].to_numpy()
            index = [replicate - replicate[0], rows["case"].to_numpy()]
            shape = [replicate[-1] - replicate[0] + 1, self.results.record.cases]
            if years:
                index.append(rows["year"].to_numpy() - 1)
                shape.append(years)
            grids = {}
            for name in columns:
                grids[name] = np.full(shape, np.nan)
                grids[name][tuple(index)] = rows[name].to_numpy()
            yield grids

    def _stored_columns(self) -> list[str]:
        """The table's columns. There are none if an unfinished run has not yet stored a row."""
        files = self.results.files_of(self.table)
        return list(schema_of(files[0]).names) if files else []

    def _arrow_pieces(self, columns: Sequence[str] | None) -> Iterator[pa.Table]:
        """The chosen rows of each of the files' row groups."""
        to_read = None
        if columns:
            columns = list(dict.fromkeys(columns))
            to_read = list(dict.fromkeys([*columns, *self._columns_that_choose()]))
        files = self.results.files_of(self.table, to_read)
        year_range = self._year_range()
        for rows in read_batches(files, to_read):
            if len(rows) == 0:
                continue
            if self._is_past_last_replicate(rows):
                return
            chosen = self._choose(rows, year_range)
            if len(chosen) > 0:
                yield chosen.select(columns or chosen.column_names)

    def _columns_that_choose(self) -> list[str]:
        """The columns that must be read to tell which rows are wanted."""
        names = []
        if self.first_replicates is not None:
            names.append("replicate")
        if self.cases is not None:
            names.append("case")
        if self.year_by_case is not None or self.in_summary_years:
            names += ["case", "year"]
        return names

    def _year_range(self) -> tuple[Integers, Integers] | None:
        """The first and last year that is wanted of each case, or None if all years are."""
        if self.year_by_case is None and not self.in_summary_years:
            return None
        case_count = self.results.record.cases
        first_year = np.ones(case_count, np.intp)
        last_year = np.full(case_count, np.iinfo(np.intp).max)
        if self.year_by_case is not None:
            last_year[:] = 0  # no year at all, for a case that is not named
            for case, year in self.year_by_case.items():
                first_year[case] = year
                last_year[case] = year
        if self.in_summary_years:
            for cases, inputs in self.results.scenario.case_blocks:
                first_year[cases] = np.maximum(first_year[cases], inputs.summary_years[0])
        return first_year, last_year

    def _is_past_last_replicate(self, rows: pa.Table) -> bool:
        if self.first_replicates is None:
            return False
        return bool(rows["replicate"][0].as_py() >= self.first_replicates)

    def _choose(self, rows: pa.Table, year_range: tuple[Integers, Integers] | None) -> pa.Table:
        """The wanted rows of one piece."""
        if self.first_replicates is not None:
            rows = rows.filter(pc.less(rows["replicate"], self.first_replicates))
        if self.cases is not None:
            rows = rows.filter(np.isin(rows["case"].to_numpy(), self.cases))
        if year_range is not None:
            first_year, last_year = year_range
            case = rows["case"].to_numpy()
            year = rows["year"].to_numpy()
            rows = rows.filter((year >= first_year[case]) & (year <= last_year[case]))
        return rows

    def _sums(self, by: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
        """For each group: each column's sum and count of values, and the number of rows."""
        sums: pa.Table | None = None
        rows_read = 0
        for rows in self._arrow_pieces([*by, *columns]):
            terms = _terms(rows, by, columns, rows_read)
            rows_read += len(rows)
            # The sums so far go first, so that the rows are added in the table's own order. The
            # result is then the same to the last digit, wherever the run's parts were cut.
            if sums is not None:
                terms = pa.concat_tables([sums, terms])
            sums = _add_up(terms, by)
        if sums is None:
            counts = [_count_of(name) for name in columns]
            return pd.DataFrame(columns=[*by, *columns, *counts, ROW_COUNT], dtype=float)
        numbered_keys = [key for key in by if pa.types.is_integer(sums[key].type)]
        order = [(key, "ascending") for key in [*numbered_keys, _FIRST_ROW]]
        return sums.sort_by(order).to_pandas()


def _count_of(column: str) -> str:
    """The name under which a column's values are counted."""
    return f"count of {column}"


def _terms(rows: pa.Table, by: Sequence[str], columns: Sequence[str], rows_before: int) -> pa.Table:
    """What each row adds to its group's sums. A missing value adds nothing, and is not counted."""
    terms = {key: rows[key] for key in by}
    for name in columns:
        terms[name] = rows[name].cast(pa.float64(), safe=False).fill_null(0.0)
        terms[_count_of(name)] = rows[name].is_valid().cast(pa.int64())
    terms[ROW_COUNT] = np.ones(len(rows), np.int64)
    terms[_FIRST_ROW] = rows_before + np.arange(len(rows), dtype=np.int64)
    return pa.table(terms)


def _add_up(terms: pa.Table, by: Sequence[str]) -> pa.Table:
    """A row for each group, with the same columns as `terms`."""
    operations = {name: "sum" for name in terms.column_names if name not in by}
    operations[_FIRST_ROW] = "min"
    # Threads would add the rows in another order each time.
    groups = terms.group_by(list(by), use_threads=False).aggregate(list(operations.items()))
    sums = {key: groups[key] for key in by}
    for name, operation in operations.items():
        sums[name] = groups[f"{name}_{operation}"]
    return pa.table(sums)


def whole_replicates(pieces: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """The same rows, cut only between replicates. The pieces are in order, and none is empty."""
    waiting: list[pa.Table] = []  # the rows of a replicate that may go on in the next piece
    waiting_replicate = None
    for rows in pieces:
        replicate = rows["replicate"].to_numpy()
        last_replicate = replicate[-1]
        start_of_last = int(np.searchsorted(replicate, last_replicate))
        if last_replicate != waiting_replicate and (waiting or start_of_last > 0):
            yield pa.concat_tables([*waiting, rows.slice(0, start_of_last)])
            waiting = []
        waiting.append(rows.slice(start_of_last))
        waiting_replicate = last_replicate
    if waiting:
        yield pa.concat_tables(waiting)


class RunningMean:
    """The mean over replicates of arrays that arrive a few replicates at a time, as from `grids`.

    Attributes:
        count: For each entry, the number of replicates that have had a value.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        """`shape` is that of one replicate's array."""
        self.count = np.zeros(shape)
        self._total = np.zeros(shape)
        self._total_of_squares = np.zeros(shape)

    def add(self, values: Floats) -> None:
        """Take in more replicates. The first axis is the replicate, and NaN means no value."""
        self.count += np.isfinite(values).sum(axis=0)
        self._total += np.nansum(values, axis=0)
        self._total_of_squares += np.nansum(values**2, axis=0)

    @np.errstate(invalid="ignore", divide="ignore")
    def interval(self) -> tuple[Floats, Floats, Floats]:
        """The low end of the mean's 95% interval, the mean, and the high end."""
        mean = self._total / self.count
        variance = np.maximum(self._total_of_squares / self.count - mean**2, 0)
        standard_error = np.sqrt(variance / (self.count - 1))
        half_width = t_975(self.count.astype(int) - 1) * standard_error
        return mean - half_width, mean, mean + half_width
