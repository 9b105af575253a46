"""The summary, the paired differences and the sensitivities, all from `replicates/`.

They are made and written a block of cases at a time, so memory does not grow with the run.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ibm.engine.contract import Table
from ibm.errors import warn
from ibm.results import statistics
from ibm.results.folder import SUMMARIES, Record, replacing
from ibm.results.measures import LOWER_IS_BETTER, NEITHER_IS_BETTER, SHARES
from ibm.results.parts import checked_files, read_batches, to_arrow
from ibm.results.spreadsheet import write_csv

VALUES_AT_ONCE = 100_000
CASES_AT_ONCE = 250
# Listed even if no replicate has a value, since that is itself the finding.
ALWAYS = ("mean_harvest_length_mm", "mean_harvest_weight_g")
ESTIMATE = ["replicates", "mean", "se", "ci_low", "ci_high"]
BETTER = ["share_better", "share_better_se", "share_tied"]
COLUMNS = {
    "summary": [*ESTIMATE, *statistics.QUANTILES, "deterministic"],
    "differences": ["reference_case", *ESTIMATE, "se_unpaired", *BETTER],
    "sensitivity": ["key", "rank", "replicates", "correlation", "se"],
}


def write_cases(folder: Path, cases: Table) -> None:
    with replacing(folder / "cases.parquet") as hidden, pa.OSFile(str(hidden), "wb") as sink:
        pq.write_table(to_arrow(cases), sink)


def write_summaries(folder: Path, record: Record) -> None:
    cases = pa.concat_tables(read_batches([folder / "cases.parquet"], None)).to_pandas()
    writers: dict[str, pq.ParquetWriter] = {}
    with ExitStack() as stack:
        for kind, rows in summarise(folder, record, cases):
            if kind not in writers:
                hidden = stack.enter_context(replacing(folder / f"{kind}.parquet"))
                sink = stack.enter_context(pa.OSFile(str(hidden), "wb"))
                writers[kind] = stack.enter_context(pq.ParquetWriter(sink, rows.schema))
            writers[kind].write_table(rows)
    for kind in writers:
        try:
            _copy_to_csv(folder / f"{kind}.parquet", folder / f"{kind}.csv")
        except PermissionError:  # which must not fail a finished run
            warn(f"{folder / kind}.csv could not be written. If it is open in Excel, close it.")


def _copy_to_csv(source: Path, target: Path) -> None:
    # Excel needs the mark at the start to know UTF-8.
    with replacing(target) as hidden, hidden.open("w", encoding="utf-8-sig") as file:
        for place, rows in enumerate(read_batches([source], None)):
            write_csv(rows.to_pandas(), text := io.StringIO())
            file.write(text.getvalue().partition("\n")[2] if place else text.getvalue())


def summarise(folder: Path, record: Record, cases: pd.DataFrame) -> Iterator[tuple[str, pa.Table]]:
    """Rows of each of `SUMMARIES`, in order, from the parts that are finished."""
    if not record.parts:
        return
    begun = -(-record.parts[-1].stop // record.cases)
    files = checked_files(folder, record, "replicates")
    expected = _by_number(checked_files(folder, record, "deterministic"), "case", record.cases)
    draws = _by_number(checked_files(folder, record, "draws"), "replicate", begun)
    names, references = _measures(files, expected), cases["reference_case"].to_numpy()
    step = min(max(VALUES_AT_ONCE // begun, 1), CASES_AT_ONCE)
    for block in np.split(np.arange(record.cases), range(step, record.cases, step)):
        pieces: dict[str, list[Table]] = {kind: [] for kind in SUMMARIES}
        for name, values, reference in _grids(files, names, block, references[block], begun):
            keys = {"case": block, "measure": np.full(len(block), name, object)}
            theory = expected[name][block] if name in expected else np.full(len(block), np.nan)
            pieces["summary"].append(keys | _estimate(name, values) | {"deterministic": theory})
            row = statistics.paired(values, reference, _direction(name))
            row |= keys | {"reference_case": references[block]}
            pieces["differences"].append(_where(row, references[block] != block))
            for row in _sensitivities(values, draws):
                pieces["sensitivity"].append(_where(keys | row, ~np.isnan(row["correlation"])))
        for kind, found in pieces.items():
            if any(len(piece["case"]) for piece in found):
                yield kind, _beside_cases(found, cases, COLUMNS[kind])


def empty_summary(kind: str, cases: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(columns=[*_about(cases), "measure", *COLUMNS[kind]])


def _measures(files: Sequence[Path], expected: Table) -> list[str]:
    """Those that have a value anywhere: no roe without `roe_fraction`, for instance."""
    known = {name for name, values in expected.items() if not np.isnan(values).all()} | {*ALWAYS}
    for batch in read_batches(files, None):
        names = batch.drop_columns(["case", "replicate"]).column_names
        known |= {name for name in names if batch[name].null_count < len(batch)}
    return [name for name in names if name in known]


def _grids(
    files: Sequence[Path], names: list[str], block: np.ndarray, others: np.ndarray, replicates: int
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each measure, with its values in a block of cases and in their reference cases."""
    wanted = np.union1d(block, others)
    together = max(VALUES_AT_ONCE // (replicates * len(wanted)), 1)
    for some in (names[i : i + together] for i in range(0, len(names), together)):
        grids = np.full((len(some), len(wanted), replicates), np.nan)
        for batch in read_batches(files, ["case", "replicate", *some]):
            case, replicate = batch["case"].to_numpy(), batch["replicate"].to_numpy()
            keep = np.isin(case, wanted)
            place = wanted.searchsorted(case[keep]), replicate[keep]
            for name, grid in zip(some, grids, strict=True):
                grid[place] = batch[name].to_numpy()[keep]
        for name, grid in zip(some, grids, strict=True):
            yield name, grid[wanted.searchsorted(block)], grid[wanted.searchsorted(others)]


def _by_number(files: Sequence[Path], key: str, count: int) -> Table:
    """A table with a row for each case or replicate, with NaN for those that are not done."""
    columns: Table = {}
    for batch in read_batches(files, None):
        for name in batch.drop_columns([key]).column_names:
            values = batch[name].to_numpy()
            if name not in columns:
                columns[name] = np.full(count, np.nan, values.dtype)
            columns[name][batch[key].to_numpy()] = values
    return columns


def _estimate(measure: str, values: np.ndarray) -> Table:
    if measure.startswith(SHARES):
        return statistics.share_with_error(values) | statistics.quantiles(values)
    return statistics.mean_with_error(values) | statistics.quantiles(values)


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


def _where(table: Table, chosen: np.ndarray) -> Table:
    return {name: column[chosen] for name, column in table.items()}


def _about(cases: pd.DataFrame) -> list[str]:
    return [name for name in cases.columns if name not in ("label", "reference_case")]


def _beside_cases(pieces: list[Table], cases: pd.DataFrame, columns: list[str]) -> pa.Table:
    """In order of case and measure, beside each case's name and swept values."""
    table = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    measure = pd.factorize(table["measure"])[0]
    table = _where(table, np.lexsort([table.get("rank", measure), measure, table["case"]]))
    about = cases.iloc[table["case"]]
    rows = {name: about[name].to_numpy() for name in _about(cases)}
    return to_arrow(rows | {name: table[name] for name in ("measure", *columns)})
