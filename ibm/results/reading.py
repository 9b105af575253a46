"""`ibm.open_results`: a result folder as pandas tables."""

import os
import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ibm.errors import InputError, InputWarning, warn
from ibm.results import digest
from ibm.results.folder import SUMMARIES, TABLES, Record, read_record
from ibm.results.parts import checked_files, read_batches, schema_of
from ibm.results.summary import empty_summary, summarise
from ibm.scenario import Scenario, load

ASKED_FOR_BY = {"survey": "[survey]", "estimates": "[survey]", "draws": "[uncertainty]"}


def open_results(folder: str | os.PathLike[str]) -> "Results":
    """Open what `ibm run` stored. An unfinished run opens too, with a warning."""
    path = Path(folder).expanduser()
    if not (record := read_record(path)):
        runs = sorted(found.parent for found in path.glob("*/run.json"))
        problem = "holds no results of ibm run" if path.exists() else "does not exist"
        raise InputError(f"{path} {problem}." + (f" Did you mean {runs[0]}?" if runs else ""))
    results = Results(path, record)
    if not record.complete:
        warn(f"{path}: {digest.unfinished(record)}")
    return results


def _table(name: str, doc: str) -> Any:
    return property(lambda self: self.table(name), doc=doc)


class Results:
    """A run's tables. Each is read from its files when it is asked for."""

    annual = _table("annual", "A row for each replicate, case and year.")
    ages = _table("ages", "A row for each replicate, case, recorded year and age.")
    fish = _table("fish", "A row for each recorded fish.")
    survey = _table("survey", "A row for each sampled fish, as observed and in truth.")
    estimates = _table("estimates", "What a biologist would estimate from each sample.")
    replicates = _table("replicates", "The summary's measures in each replicate and case.")
    draws = _table("draws", "The uncertain keys' values in each replicate.")
    projection = _table("projection", "The deterministic stock in each case and year.")

    def __init__(self, folder: Path, record: Record) -> None:
        self.folder = folder
        self._record = record
        self._root = folder.absolute()  # a notebook may change its working folder

    @property
    def complete(self) -> bool:
        return self._record.complete

    @property
    def info(self) -> dict[str, Any]:
        """The contents of `run.json`."""
        return self._record.model_dump()

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario as it was run, with its seed."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # said at the run
            return load(self._record.scenario)

    @property
    def cases(self) -> pd.DataFrame:
        """A row a case, with its name, its swept values and its reference case."""
        self._now()
        return pa.concat_tables(_read(self._root / "cases.parquet")).to_pandas()

    @property
    def summary(self) -> pd.DataFrame:
        """For each case and measure: the mean, its error, quantiles and the deterministic value."""
        return self._summary("summary")

    @property
    def differences(self) -> pd.DataFrame:
        """Each case less its reference case, replicate by replicate. Empty with one case."""
        return self._summary("differences")

    @property
    def sensitivity(self) -> pd.DataFrame:
        """The uncertain keys, ranked by their effect on each measure. Empty without any."""
        return self._summary("sensitivity")

    def table(self, name: str, *, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """A whole table, or some of its columns."""
        files = self._files(name, columns)
        if not files:
            return pd.DataFrame(columns=columns)
        schema = schema_of(files[0])
        empty = schema.empty_table().select(columns or schema.names)
        return pa.concat_tables([*read_batches(files, columns)] or [empty]).to_pandas()

    def stream(self, name: str, *, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """A table in order, a few megabytes at a time, however large it is."""
        return (batch.to_pandas() for batch in read_batches(self._files(name, columns), columns))

    def __str__(self) -> str:
        return digest.as_text(self._digest())

    def __repr__(self) -> str:
        state = "" if self.complete else ", unfinished"
        return f"<Results in {self.folder}: {digest.extent(self._record)}{state}>"

    def _repr_html_(self) -> str:
        return digest.as_html(self._digest())

    def _digest(self) -> list[digest.Block]:
        tables = (self._summary(kind, digest.cases_shown(self._record)) for kind in SUMMARIES)
        return digest.Digest(self._record, self.scenario, self.cases, *tables).blocks()

    def _files(self, name: str, columns: Sequence[str] | None) -> list[Path]:
        if name not in TABLES:
            raise InputError(f"There is no table {name!r}. The tables are {', '.join(TABLES)}.")
        self._now()
        files = checked_files(self._root, self._record, name)
        if not files and self.complete:
            raise InputError(
                f"{self.folder} has no {name} table, "
                f"because its scenario has no {ASKED_FOR_BY.get(name, name)}."
            )
        known = schema_of(files[0]).names if files else None
        if known and (unknown := [column for column in columns or () if column not in known]):
            raise InputError(f"{name} has no column {unknown[0]!r}. It has {', '.join(known)}.")
        return files

    def _summary(self, kind: str, cases: list[int] | None = None) -> pd.DataFrame:
        """From its file if that describes these very parts, and otherwise from the parts."""
        path, tables = self._root / f"{kind}.parquet", []
        if self.complete and self._now() == self._record and path.exists():
            found = _read(path)
        elif self._applies(kind):
            rows = summarise(self._root, self._record, self.cases)
            found = (table for name, table in rows if name == kind)
        else:
            found = iter(())
        for table in found:
            tables.append(table.filter(np.isin(table["case"], cases)) if cases else table)
        return pa.concat_tables(tables).to_pandas() if tables else empty_summary(kind, self.cases)

    def _applies(self, kind: str) -> bool:
        if kind == "differences":
            return self._record.cases > 1
        return kind == "summary" or "uncertainty" in self._record.scenario

    def _now(self) -> Record:
        """The folder's record, to which more replicates may have been added since it was opened."""
        now, then = read_record(self._root), self._record
        if not now or (now.inputs_hash, now.seed) != (then.inputs_hash, then.seed):
            raise InputError(f"{self.folder} no longer holds the run that was opened.")
        return now


def _read(path: Path) -> Iterator[pa.Table]:
    try:
        yield from read_batches([path], None)
    except (OSError, pa.ArrowInvalid):
        raise InputError(
            f"{path} is damaged or missing. Run the scenario again with the same command: "
            "nothing that is finished will be redone."
        ) from None
