"""`ibm.open_results`: a result folder as pandas tables."""

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from ibm.errors import InputError, InputWarning, warn
from ibm.messages import KeyName, Message, Piece, SectionName, listed
from ibm.model.population import Population
from ibm.results.folder import CASES_FILE, TABLES
from ibm.results.parts import checked_files, is_intact, read_batches, schema_of
from ibm.results.record import RECORD_FILE, Record, read_record, unfinished
from ibm.results.summary import empty_summary, summarise
from ibm.scenario import Scenario, load, population_of

# What a scenario must have for its run to store a table.
NEEDED_FOR: dict[str, Piece] = {
    "survey": SectionName("survey"),
    "estimates": SectionName("survey"),
    "draws": SectionName("uncertainty"),
    "by_sex": "difference between the sexes in growth, weight, mortality or harvest",
    "by_fishery": "second fishery",
}
# The key that lists the years in which a table is recorded.
YEARS_KEY = {
    "fish": "output.record_fish_at",
    "ages": "output.record_ages_at",
    "survey": "survey.years",
    "estimates": "survey.years",
}


class _WholeTable:
    """An attribute that reads the table of its own name."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, results: "StoredRun | None", _: type | None = None) -> pd.DataFrame:
        if results is None:  # asked of the class, as by help()
            return self
        return results.table(self._name)


class StoredRun:
    """A run's tables. Each is read from its files when it is asked for.

    Attributes:
        folder: The folder as it was named.
        path: The same as an absolute path.
        record: Its run.json, as it was when the run was opened.
    """

    annual = _WholeTable("A row for each replicate, case and year.")
    by_sex = _WholeTable("A row for each replicate, case, year and sex, where the sexes differ.")
    by_fishery = _WholeTable("A row for each replicate, case, year and fishery, given several.")
    ages = _WholeTable("A row for each replicate, case, recorded year and age.")
    fish = _WholeTable("A row for each fish alive in the years of `output.record_fish_at`.")
    survey = _WholeTable("A row for each sampled fish, as observed and in truth.")
    estimates = _WholeTable("What a biologist would estimate from each sample.")
    replicates = _WholeTable("The summary's measures in each replicate and case.")
    draws = _WholeTable("The uncertain keys' values in each replicate.")
    projection = _WholeTable("The deterministic stock in each case and year.")

    def __init__(self, folder: Path, record: Record) -> None:
        self.folder = folder
        self.path = folder.absolute()  # a notebook may change its working folder
        self.record = record

    @classmethod
    def in_folder(cls, folder: str | os.PathLike[str]) -> Self:
        """The run in a folder. One that is unfinished gives a warning."""
        path = Path(folder).expanduser()
        record = read_record(path)
        if record is None:
            raise _no_results_in(path)
        if not record.complete:
            warn(f"{path}: {unfinished(record)}")
        return cls(path, record)

    @property
    def complete(self) -> bool:
        """Whether every replicate is stored and summarised."""
        return self.record.complete

    @property
    def info(self) -> dict[str, Any]:
        """The contents of `run.json`."""
        return self.record.model_dump()

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario as it was run, with its seed and its input warnings."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # said at the run
            scenario = load(self.record.scenario)
        notes = tuple(note.message for note in self.record.notes)
        return replace(scenario, notes=notes)

    @property
    def cases(self) -> pd.DataFrame:
        """A row a case, with its name, its swept values and its reference case."""
        path = self.path / CASES_FILE
        if not is_intact(path, self._current_record()):
            raise _damaged(path)
        return pa.concat_tables(_read_file(path)).to_pandas()

    @property
    def summary(self) -> pd.DataFrame:
        """For each case and measure: the mean, its error, quantiles and the deterministic value."""
        return self.summary_of("summary")

    @property
    def differences(self) -> pd.DataFrame:
        """Each case less its reference case, replicate by replicate. Empty with one case."""
        return self.summary_of("differences")

    @property
    def sensitivity(self) -> pd.DataFrame:
        """The uncertain keys, ranked by their effect on each measure. Empty without any."""
        return self.summary_of("sensitivity")

    def table(
        self, name: str, *, columns: Sequence[str] | None = None, year: int | None = None
    ) -> pd.DataFrame:
        """One of the run's tables, or a part of it.

        Args:
            name: The table, such as "annual" or "fish".
            columns: Only these columns. By default, all of them.
            year: Only the rows of this year. By default, those of every year.
        """
        files = self.files_of(name, columns, year)
        if not files:
            return pd.DataFrame(columns=columns)
        pieces = list(_read_rows(files, columns, year))
        if not pieces:
            schema = schema_of(files[0])
            return schema.empty_table().select(columns or schema.names).to_pandas()
        return pa.concat_tables(pieces).to_pandas()

    def stream(
        self, name: str, *, columns: Sequence[str] | None = None, year: int | None = None
    ) -> Iterator[pd.DataFrame]:
        """The same as `table`, in order, a few megabytes at a time, however large it is.

        Args:
            name: The table, such as "annual" or "fish".
            columns: Only these columns. By default, all of them.
            year: Only the rows of this year. By default, those of every year.
        """
        files = self.files_of(name, columns, year)
        return (rows.to_pandas() for rows in _read_rows(files, columns, year))

    def files_of(
        self, name: str, columns: Sequence[str] | None = None, year: int | None = None
    ) -> list[Path]:
        """A table's files, in order, once they are known to be sound and to hold what is asked."""
        if name not in TABLES:
            raise InputError(f"There is no table {name!r}. The tables are {', '.join(TABLES)}.")
        self._current_record()  # which refuses a folder that now holds another run
        files = checked_files(self.path, self.record, name)
        if files:
            _require_columns(name, files[0], columns, year)
        elif self.complete:
            raise self._lacks_table(name)
        if year is not None:
            self._require_recorded(name, year)
        return files

    def summary_of(self, kind: str, cases: list[int] | None = None) -> pd.DataFrame:
        """One of `SUMMARIES`, for all cases or some."""
        pieces = []
        for rows in self._summary_rows(kind):
            if cases:
                rows = rows.filter(np.isin(rows["case"], cases))
            pieces.append(rows)
        if not pieces:
            return empty_summary(kind, self.cases)
        return pa.concat_tables(pieces).to_pandas()

    def summary_by_case(self, statistics: Sequence[str]) -> dict[str, pd.DataFrame]:
        """Each of these columns of the summary, with a row a case and a column a measure.

        With thousands of cases this takes a small part of the memory that `summary` does.
        """
        pieces: dict[str, list[pd.DataFrame]] = {name: [] for name in statistics}
        for rows in self._summary_rows("summary"):  # each holds whole cases
            frame = rows.select(["case", "measure", *statistics]).to_pandas()
            for name in statistics:
                pieces[name].append(frame.pivot(index="case", columns="measure", values=name))
        tables = {}
        for name in statistics:
            table = pd.concat(pieces[name]) if pieces[name] else pd.DataFrame()
            tables[name] = table.reindex(range(self.record.cases)).astype(float)
        return tables

    def _summary_rows(self, kind: str) -> Iterator[pa.Table]:
        """A summary: from its file if that describes these very parts, and else from the parts."""
        path = self.path / f"{kind}.parquet"
        if self.complete and self._current_record() == self.record and path.exists():
            if is_intact(path, self.record):
                yield from _read_file(path)
                return
            warn(f"{path} is damaged, so the {kind} is worked out again from the replicates.")
        if self._has_summary(kind):
            for name, rows in summarise(self.path, self.record, self.cases):
                if name == kind:
                    yield rows

    def _has_summary(self, kind: str) -> bool:
        """Differences need two cases, and sensitivities need an uncertain key."""
        if kind == "differences":
            return self.record.cases > 1
        return kind == "summary" or "uncertainty" in self.record.scenario

    def _current_record(self) -> Record:
        """The folder's record, to which more replicates may have been added since it was opened."""
        now = read_record(self.path)
        opened = self.record
        if now is None or now.inputs_hash != opened.inputs_hash or now.seed != opened.seed:
            raise InputError(f"{self.folder} no longer holds the run that was opened.")
        return now

    def _populations(self) -> list[Population]:
        """One for each block of cases."""
        return [population_of(inputs) for _, inputs in self.scenario.case_blocks]

    def _lacks_table(self, name: str) -> InputError:
        """The error that says why a finished run has no such table."""
        reason = Message("its scenario has no ", NEEDED_FOR.get(name, name))
        if name == "by_sex" and any(population.splits_by_sex for population in self._populations()):
            reason = Message("an earlier version of ibm stored it")
        return InputError(Message(f"{self.folder} has no {name} table, because ", reason, "."))

    def _require_recorded(self, name: str, year: int) -> None:
        """Refuse a year in which no case records this table, and say which key would."""
        recorded_years: set[int] = set()
        for population in self._populations():
            recorded_years.update(_years_recorded(name, population))
        if year in recorded_years:
            return
        key = YEARS_KEY.get(name, "run.years")
        if name == "fish" and not recorded_years:
            advice = Message(
                "Set ",
                KeyName("output.fish_replicates"),
                f" to 1 or more, and list {year} in ",
                KeyName(key),
            )
        elif name in YEARS_KEY:
            advice = Message(f"Add {year} to ", KeyName(key))
        else:
            advice = Message("Raise ", KeyName(key))
        problem = f"{name} was not recorded in year {year!r}, {_only_in(sorted(recorded_years))}. "
        raise InputError(Message(problem, advice, ", and run the scenario again.", key=key))


def _read_rows(
    files: list[Path], columns: Sequence[str] | None, year: int | None
) -> Iterator[pa.Table]:
    """A table in pieces: these columns or all, of this year or all."""
    if year is None:
        yield from read_batches(files, columns)
        return
    columns_to_read = list({*columns, "year"}) if columns else None
    for rows in read_batches(files, columns_to_read):
        in_year = rows.filter(rows["year"].to_numpy() == year)
        yield in_year.select(columns or rows.column_names)


def _read_file(path: Path) -> Iterator[pa.Table]:
    """A file beside run.json, in pieces."""
    try:
        yield from read_batches([path], None)
    except (OSError, pa.ArrowInvalid):
        raise _damaged(path) from None


def _require_columns(
    table: str, file: Path, columns: Sequence[str] | None, year: int | None
) -> None:
    """Refuse a column that the table lacks. Asking for a year needs the column "year"."""
    stored = schema_of(file).names
    needed = list(columns or [])
    if year is not None:
        needed.append("year")
    for column in needed:
        if column not in stored:
            raise InputError(f"{table} has no column {column!r}. It has {', '.join(stored)}.")


def _years_recorded(table: str, population: Population) -> list[int]:
    """The years in which one case records a table."""
    output = population.output
    if table == "fish":
        if not output.fish_replicates:
            return []
        return population.years_listed(output.record_fish_at)
    if table == "ages":
        return population.years_listed(output.record_ages_at)
    if table in ("survey", "estimates"):
        if not population.survey:
            return []
        return population.years_listed(population.survey.years)
    return population.years_listed("all")


def _only_in(years: list[int]) -> str:
    """The words that say in which years a table was recorded instead."""
    if not years:
        return "nor in any other"
    if len(years) == 1:
        return f"only in year {years[0]}"
    if years == list(range(years[0], years[-1] + 1)):
        return f"only in years {years[0]} to {years[-1]}"
    return f"only in years {listed([str(year) for year in years])}"


def _no_results_in(path: Path) -> InputError:
    """The error for a path that holds no run. It suggests a run that lies just inside."""
    problem = "holds no results of ibm run" if path.exists() else "does not exist"
    message = f"{path} {problem}."
    runs_inside = sorted(file.parent for file in path.glob(f"*/{RECORD_FILE}"))
    if runs_inside:
        message += f" Did you mean {runs_inside[0]}?"
    return InputError(message)


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged or missing. Run the scenario again with the same command: "
        "nothing that is finished will be redone."
    )
