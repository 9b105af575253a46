"""The summary, the paired differences and the sensitivities, all from `replicates/`.

They are made and written a block of cases at a time, so memory does not grow with the run.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.engine.contract import Table
from ibm.errors import InputError, warn
from ibm.files import replacing
from ibm.measures import Better, Summary, find_measure
from ibm.results import statistics
from ibm.results.folder import SUMMARIES
from ibm.results.parts import checked_files, checksum, read_batches, to_arrow
from ibm.results.record import Record
from ibm.results.spreadsheet import write_csv_in_pieces

Cases = NDArray[np.int64]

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


def write_cases(folder: Path, record: Record, cases: Table) -> None:
    path = folder / "cases.parquet"
    with replacing(path) as draft, pa.OSFile(str(draft), "wb") as sink:
        pq.write_table(to_arrow(cases), sink)
    record.checksums[path.name] = checksum(path)


def write_summaries(folder: Path, record: Record) -> None:
    """The record gets their checksums, and is left for the caller to save."""
    cases = pa.concat_tables(read_batches([folder / "cases.parquet"], None)).to_pandas()
    writers: dict[Path, pq.ParquetWriter] = {}
    with ExitStack() as stack:
        for kind, rows in summarise(folder, record, cases):
            path = folder / f"{kind}.parquet"
            if path not in writers:
                draft = stack.enter_context(replacing(path))
                sink = stack.enter_context(pa.OSFile(str(draft), "wb"))
                writers[path] = stack.enter_context(pq.ParquetWriter(sink, rows.schema))
            writers[path].write_table(rows)
    for path in writers:
        record.checksums[path.name] = checksum(path)
        pieces = (rows.to_pandas() for rows in read_batches([path], None))
        try:
            write_csv_in_pieces(pieces, path.with_suffix(".csv"))
        except InputError as error:  # a file left open in Excel must not fail a finished run
            warn(str(error))


def summarise(folder: Path, record: Record, cases: pd.DataFrame) -> Iterator[tuple[str, pa.Table]]:
    """Rows of each of `SUMMARIES`, in order, from the parts that are finished."""
    if not record.parts:
        return
    begun = record.replicates_begun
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
            row = statistics.paired(values, reference, _better(name))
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
    files: Sequence[Path], names: list[str], block: Cases, others: Cases, replicates: int
) -> Iterator[tuple[str, Floats, Floats]]:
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


def _estimate(name: str, values: Floats) -> Table:
    measure = find_measure(name)  # a later ibm may have stored one that is not known here
    if measure and measure.summary is Summary.FREQUENCY:
        return statistics.share_with_error(values) | statistics.quantiles(values)
    return statistics.mean_with_error(values) | statistics.quantiles(values)


def _better(name: str) -> Better:
    measure = find_measure(name)
    return measure.better if measure else Better.NEITHER


def _sensitivities(values: Floats, draws: Table) -> list[Table]:
    rows = {key: statistics.rank_correlation(values, drawn) for key, drawn in draws.items()}
    strengths = np.abs([row["correlation"] for row in rows.values()])
    return [
        row | {"key": np.full(len(values), key, object), "rank": 1 + (strengths > own).sum(axis=0)}
        for (key, row), own in zip(rows.items(), strengths, strict=True)
    ]


def _where(table: Table, chosen: NDArray[np.bool_ | np.int64]) -> Table:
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
