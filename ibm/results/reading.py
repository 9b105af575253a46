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
from ibm.messages import Message, listed
from ibm.model.population import Population
from ibm.results.folder import TABLES
from ibm.results.parts import checked_files, is_intact, read_batches, schema_of
from ibm.results.record import Record, read_record, unfinished
from ibm.results.summary import empty_summary, summarise
from ibm.scenario import Scenario, load, population_of

NEEDED_FOR = {
    "survey": "[survey]",
    "estimates": "[survey]",
    "draws": "[uncertainty]",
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
        return self if results is None else results.table(self._name)


class StoredRun:
    """A run's tables. Each is read from its files when it is asked for.

    `folder` is the folder as it was named, and `path` the same as an absolute path.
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
    def open(cls, folder: str | os.PathLike[str]) -> Self:
        """The run in a folder. One that is unfinished gives a warning."""
        path = Path(folder).expanduser()
        if not (record := read_record(path)):
            runs = sorted(found.parent for found in path.glob("*/run.json"))
            problem = "holds no results of ibm run" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}." + (f" Did you mean {runs[0]}?" if runs else ""))
        results = cls(path, record)
        if not record.complete:
            warn(f"{path}: {unfinished(record)}")
        return results

    @property
    def complete(self) -> bool:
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
        notes = tuple(Message(note.text, key=note.key) for note in self.record.notes)
        return replace(scenario, notes=notes)

    @property
    def cases(self) -> pd.DataFrame:
        """A row a case, with its name, its swept values and its reference case."""
        path = self.path / "cases.parquet"
        if not is_intact(path, self._now()):
            raise _damaged(path)
        return pa.concat_tables(_read(path)).to_pandas()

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
        """The table in the folder `name`: all of it, or some `columns`, or one `year`."""
        files = self.files_of(name, columns, year)
        if not files:
            return pd.DataFrame(columns=columns)
        schema = schema_of(files[0])
        empty = schema.empty_table().select(columns or schema.names)
        return pa.concat_tables([*_rows(files, columns, year)] or [empty]).to_pandas()

    def stream(
        self, name: str, *, columns: Sequence[str] | None = None, year: int | None = None
    ) -> Iterator[pd.DataFrame]:
        """The same as `table`, in order, a few megabytes at a time, however large it is."""
        files = self.files_of(name, columns, year)
        return (rows.to_pandas() for rows in _rows(files, columns, year))

    def files_of(
        self, name: str, columns: Sequence[str] | None = None, year: int | None = None
    ) -> list[Path]:
        """A table's files, in order, once they are known to be sound and to hold what is asked."""
        if name not in TABLES:
            raise InputError(f"There is no table {name!r}. The tables are {', '.join(TABLES)}.")
        self._now()
        files = checked_files(self.path, self.record, name)
        if not files and self.complete:
            reason = f"its scenario has no {NEEDED_FOR.get(name, name)}"
            if name == "by_sex" and any(one.splits_by_sex for one in self._populations()):
                reason = "an earlier version of ibm stored it"
            raise InputError(f"{self.folder} has no {name} table, because {reason}.")
        if files:
            known = schema_of(files[0]).names
            wanted = [*(columns or []), *([] if year is None else ["year"])]
            if unknown := [column for column in wanted if column not in known]:
                raise InputError(f"{name} has no column {unknown[0]!r}. It has {', '.join(known)}.")
        if year is not None:
            self._require_recorded(name, year)
        return files

    def _require_recorded(self, name: str, year: int) -> None:
        key = YEARS_KEY.get(name, "run.years")
        years = sorted({year for one in self._populations() for year in _years_of(name, one)})
        if name == "fish" and not years:
            advice = f"Set output.fish_replicates to 1 or more, and list {year} in {key}"
        elif name in YEARS_KEY:
            advice = f"Add {year} to {key}"
        else:
            advice = f"Raise {key}"
        if year not in years:
            raise InputError(
                Message(
                    f"{name} was not recorded in year {year!r}, {_but_in(years)}. "
                    f"{advice}, and run the scenario again.",
                    key=key,
                )
            )

    def _populations(self) -> Iterator[Population]:
        return (population_of(model) for _, model in self.scenario.case_blocks)

    def summary_of(self, kind: str, cases: list[int] | None = None) -> pd.DataFrame:
        """One of `SUMMARIES`, for all cases or some."""
        tables = [
            rows.filter(np.isin(rows["case"], cases)) if cases else rows
            for rows in self._summary_rows(kind)
        ]
        return pa.concat_tables(tables).to_pandas() if tables else empty_summary(kind, self.cases)

    def summary_by_case(self, statistics: Sequence[str]) -> dict[str, pd.DataFrame]:
        """Each of these columns of the summary, with a row a case and a column a measure.

        With thousands of cases this takes a small part of the memory that `summary` does.
        """
        pieces: dict[str, list[pd.DataFrame]] = {name: [] for name in statistics}
        for rows in self._summary_rows("summary"):  # each holds whole cases
            frame = rows.select(["case", "measure", *statistics]).to_pandas()
            for name in statistics:
                pieces[name].append(frame.pivot(index="case", columns="measure", values=name))
        every_case = range(self.record.cases)
        return {
            name: pd.concat(some or [pd.DataFrame()]).reindex(every_case).astype(float)
            for name, some in pieces.items()
        }

    def _summary_rows(self, kind: str) -> Iterator[pa.Table]:
        """From its file if that describes these very parts, and otherwise from the parts."""
        path = self.path / f"{kind}.parquet"
        if self.complete and self._now() == self.record and path.exists():
            if is_intact(path, self.record):
                yield from _read(path)
                return
            warn(f"{path} is damaged, so the {kind} is worked out again from the replicates.")
        if self._applies(kind):
            for name, rows in summarise(self.path, self.record, self.cases):
                if name == kind:
                    yield rows

    def _applies(self, kind: str) -> bool:
        if kind == "differences":
            return self.record.cases > 1
        return kind == "summary" or "uncertainty" in self.record.scenario

    def _now(self) -> Record:
        """The folder's record, to which more replicates may have been added since it was opened."""
        now, then = read_record(self.path), self.record
        if not now or (now.inputs_hash, now.seed) != (then.inputs_hash, then.seed):
            raise InputError(f"{self.folder} no longer holds the run that was opened.")
        return now


def _rows(files: list[Path], columns: Sequence[str] | None, year: int | None) -> Iterator[pa.Table]:
    if year is None:
        yield from read_batches(files, columns)
        return
    for rows in read_batches(files, list({*columns, "year"}) if columns else None):
        yield rows.filter(rows["year"].to_numpy() == year).select(columns or rows.column_names)


def _years_of(table: str, population: Population) -> list[int]:
    """The years in which one case records a table."""
    output = population.output
    if table == "fish":
        return population.years_listed(output.record_fish_at) if output.fish_replicates else []
    if table == "ages":
        return population.years_listed(output.record_ages_at)
    if table in ("survey", "estimates"):
        return population.years_listed(population.survey.years) if population.survey else []
    return population.years_listed("all")


def _but_in(years: list[int]) -> str:
    if not years:
        return "nor in any other"
    if len(years) == 1:
        return f"only in year {years[0]}"
    if years == list(range(years[0], years[-1] + 1)):
        return f"only in years {years[0]} to {years[-1]}"
    return f"only in years {listed([str(year) for year in years])}"


def _read(path: Path) -> Iterator[pa.Table]:
    try:
        yield from read_batches([path], None)
    except (OSError, pa.ArrowInvalid):
        raise _damaged(path) from None


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged or missing. Run the scenario again with the same command: "
        "nothing that is finished will be redone."
    )
