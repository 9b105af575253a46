"""The summary, the paired differences and the sensitivities, all from `replicates/`.

The table is read a block of cases and measures at a time, so memory does not grow with the run.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ibm.engine.contract import Table
from ibm.errors import InputError, warn
from ibm.results import statistics
from ibm.results.folder import SUMMARIES, Record, replacing
from ibm.results.measures import LOWER_IS_BETTER, NEITHER_IS_BETTER, SHARES
from ibm.results.parts import METADATA, checked_files, read_batches, schema_of, to_arrow
from ibm.results.spreadsheet import write_csv

VALUES_AT_ONCE = 500_000
ESTIMATE = ["replicates", "mean", "se", "ci_low", "ci_high"]
COLUMNS = {
    "summary": [*ESTIMATE, *statistics.QUANTILES, "deterministic"],
    "differences": [
        "reference_case",
        *ESTIMATE,
        *("se_unpaired", "share_better", "share_better_se", "share_tied"),
    ],
    "sensitivity": ["key", "rank", "replicates", "correlation", "se"],
}


def write_cases(folder: Path, cases: Table) -> None:
    _write_parquet(to_arrow(cases), folder / "cases.parquet")


def write_summaries(folder: Path, record: Record) -> None:
    cases = read_file(folder / "cases.parquet")
    for name, frame in summarise(folder, record, cases).items():
        if len(frame):
            table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
            _write_parquet(table.replace_schema_metadata(METADATA), folder / f"{name}.parquet")
            try:
                write_csv(frame, folder / f"{name}.csv")
            except InputError as locked:  # by Excel, which must not fail a finished run
                warn(str(locked))


def read_file(path: Path) -> pd.DataFrame:
    with pa.OSFile(str(path)) as source:
        return pq.ParquetFile(source).read().to_pandas()


def summarise(folder: Path, record: Record, cases: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each of `SUMMARIES`, from the finished parts. Measures with no value are left out."""
    references = cases["reference_case"].to_numpy()
    expected = _by_number(checked_files(folder, record, "deterministic"), "case", record.cases)
    begun = -(-max((part.stop for part in record.parts), default=0) // record.cases)
    draws = _by_number(checked_files(folder, record, "draws"), "replicate", begun)
    files = checked_files(folder, record, "replicates")
    names = (
        [n for n in schema_of(files[0]).names if n not in ("case", "replicate")] if files else []
    )
    pieces: dict[str, list[Table]] = {name: [] for name in SUMMARIES}
    for block, name, values, reference in _blocks(files, names, references, begun):
        keys = {"case": block, "measure": np.full(len(block), names.index(name))}
        with_error = (
            statistics.share_with_error if name.startswith(SHARES) else statistics.mean_with_error
        )
        theory = expected[name][block] if name in expected else np.full(len(block), np.nan)
        row = keys | with_error(values) | statistics.quantiles(values)
        pieces["summary"].append(row | {"deterministic": theory})
        if (others := references[block] != block).any():
            row = keys | {"reference_case": references[block]}
            row |= statistics.paired(values, reference, _direction(name))
            pieces["differences"].append({key: column[others] for key, column in row.items()})
        pieces["sensitivity"] += [keys | row for row in _sensitivities(values, draws)]
    known = {
        int(piece["measure"][0])
        for piece in pieces["summary"]
        if piece["replicates"].any() or not np.isnan(piece["deterministic"]).all()
    }
    known |= {i for i, name in enumerate(names) if name.startswith("mean_harvest")}
    return {kind: _frame(kind, pieces[kind], cases, names, known) for kind in SUMMARIES}


def empty_summary(kind: str, cases: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(columns=[*_about(cases), "measure", *COLUMNS[kind]])


def _about(cases: pd.DataFrame) -> list[str]:
    return [name for name in cases.columns if name not in ("label", "reference_case")]


def _blocks(
    files: Sequence[Path], names: list[str], references: np.ndarray, replicates: int
) -> Iterator[tuple[np.ndarray, str, np.ndarray, np.ndarray]]:
    """Some cases, a measure, and its values in those cases and in their reference cases."""
    if not names:
        return
    step = max(VALUES_AT_ONCE // replicates, 1)
    for block in np.split(np.arange(len(references)), range(step, len(references), step)):
        wanted = np.union1d(block, references[block])
        row_of = np.full(len(references), -1)
        row_of[wanted] = range(len(wanted))
        together = max(VALUES_AT_ONCE // (replicates * len(wanted)), 1)
        for some in (names[i : i + together] for i in range(0, len(names), together)):
            grids = np.full((len(some), len(wanted), replicates), np.nan)
            for batch in read_batches(files, ["case", "replicate", *some]):
                rows = row_of[batch["case"].to_numpy()]
                keep = rows >= 0
                place = rows[keep], batch["replicate"].to_numpy()[keep]
                for name, grid in zip(some, grids, strict=True):
                    grid[place] = batch[name].to_numpy()[keep]
            for name, grid in zip(some, grids, strict=True):
                yield block, name, grid[row_of[block]], grid[row_of[references[block]]]


def _by_number(files: Sequence[Path], key: str, count: int) -> Table:
    """A table with a row for each case or replicate, with NaN for those that are not done."""
    if not files:
        return {}
    table = pa.concat_tables(read_batches(files, None))
    columns = {}
    for name in (name for name in table.column_names if name != key):
        values = table[name].to_numpy()
        columns[name] = np.full(count, np.nan, object if values.dtype == object else float)
        columns[name][table[key].to_numpy()] = values
    return columns


def _direction(measure: str) -> float:
    if measure in NEITHER_IS_BETTER:
        return np.nan
    return -1 if measure.startswith(LOWER_IS_BETTER) else 1


def _sensitivities(values: np.ndarray, draws: Table) -> list[Table]:
    rows = {key: statistics.rank_correlation(values, drawn) for key, drawn in draws.items()}
    strengths = np.abs([row["correlation"] for row in rows.values()])
    return [
        row | {"key": np.full(len(values), key, object), "rank": 1 + (strengths > own).sum(axis=0)}
        for (key, row), own in zip(rows.items(), strengths, strict=True)
    ]


def _frame(
    kind: str, pieces: list[Table], cases: pd.DataFrame, names: list[str], known: set[int]
) -> pd.DataFrame:
    """The pieces in order of case and measure, beside each case's name and swept values."""
    if not pieces:
        return empty_summary(kind, cases)
    table = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    order = np.lexsort([table[key] for key in ("rank", "measure", "case") if key in table])
    keep = np.isin(table["measure"], list(known))
    if kind == "sensitivity":
        keep &= ~np.isnan(table["correlation"])
    order = order[keep[order]]
    columns = {name: cases[name].to_numpy()[table["case"][order]] for name in _about(cases)}
    columns["measure"] = np.array(names, object)[table["measure"][order]]
    return pd.DataFrame(columns | {name: table[name][order] for name in COLUMNS[kind]})


def _write_parquet(table: pa.Table, path: Path) -> None:
    with replacing(path) as hidden, pa.OSFile(str(hidden), "wb") as sink:
        pq.write_table(table, sink)
