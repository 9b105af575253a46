"""The summary, the paired differences and the sensitivities, all from replicates/.

They are made and written a block of cases at a time, so memory does not grow with the run. A
quantile needs all of a case's replicates at once, so this goes by cases where `pieces` goes by
replicates.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ibm.arrays import Floats, Integers
from ibm.engine.contract import Columns, rows_where, stacked
from ibm.errors import InputError, warn
from ibm.files import replacing
from ibm.measures import Better, Summary, find_measure
from ibm.results import statistics
from ibm.results.folder import CASES_FILE, SUMMARIES
from ibm.results.parts import checked_files, checksum, read_batches, to_arrow
from ibm.results.record import Record
from ibm.results.spreadsheet import write_csv_in_pieces
from ibm.scenario.variation import JOINT

VALUES_AT_ONCE = 100_000
CASES_AT_ONCE = 250
# Listed even if no replicate has a value, since that is itself the finding.
ALWAYS_LISTED = ("mean_harvest_length_mm", "mean_harvest_weight_g")

# Each summary's columns, after those that name the case and the measure.
_ESTIMATE = ["replicates", "mean", "se", "ci_low", "ci_high"]
_SHARES = ["share_better", "share_better_se", "share_tied"]
COLUMNS = {
    "summary": [*_ESTIMATE, *statistics.QUANTILES, "deterministic"],
    "differences": ["reference_case", *_ESTIMATE, "se_unpaired", *_SHARES],
    "sensitivity": ["key", "rank", "replicates", "correlation", "se"],
}


def write_cases(folder: Path, record: Record, cases: Columns) -> None:
    """Write cases.parquet. The record gets its checksum, and is left for the caller to save."""
    path = folder / CASES_FILE
    with replacing(path) as draft, pa.OSFile(str(draft), "wb") as sink:
        pq.write_table(to_arrow(cases), sink)
    record.checksums[path.name] = checksum(path)


def write_summaries(folder: Path, record: Record) -> None:
    """Write each summary that has rows, as Parquet and as CSV.

    The record gets their checksums, and is left for the caller to save.
    """
    cases = pa.concat_tables(read_batches([folder / CASES_FILE], None)).to_pandas()
    writers: dict[Path, pq.ParquetWriter] = {}
    with ExitStack() as open_files:
        for kind, rows in summarise(folder, record, cases):
            path = folder / f"{kind}.parquet"
            if path not in writers:
                draft = open_files.enter_context(replacing(path))
                sink = open_files.enter_context(pa.OSFile(str(draft), "wb"))
                writers[path] = open_files.enter_context(pq.ParquetWriter(sink, rows.schema))
            writers[path].write_table(rows)
    for path in writers:
        record.checksums[path.name] = checksum(path)
        pieces = (rows.to_pandas() for rows in read_batches([path], None))
        try:
            write_csv_in_pieces(pieces, path.with_suffix(".csv"))
        except InputError as error:  # a file left open in Excel must not fail a finished run
            for fault in error.faults:
                warn(fault)


def summarise(folder: Path, record: Record, cases: pd.DataFrame) -> Iterator[tuple[str, pa.Table]]:
    """Rows of the `SUMMARIES`, each with its summary's name, from the parts that are finished."""
    if not record.parts:
        return
    replicates = record.replicates_begun
    files = checked_files(folder, record, "replicates")
    theory = _read_by_number(checked_files(folder, record, "deterministic"), "case", record.cases)
    draws = _read_by_number(checked_files(folder, record, "draws"), "replicate", replicates)
    joint_keys = record.scenario.get("uncertainty", {}).get(JOINT, {}).get("keys", [])
    measures = _measures_with_values(files, theory)
    every_reference = cases["reference_case"].to_numpy()

    for block in _blocks_of_cases(record.cases, replicates):
        references = every_reference[block]
        pieces: dict[str, list[Columns]] = {kind: [] for kind in SUMMARIES}
        for name, values, reference_values in _values(
            files, measures, block, references, replicates
        ):
            keys = {"case": block, "measure": np.full(len(block), name, object)}
            pieces["summary"].append(_summary_rows(keys, name, values, theory))
            pieces["differences"].append(
                _difference_rows(keys, name, values, references, reference_values)
            )
            pieces["sensitivity"] += _sensitivity_rows(keys, values, draws, joint_keys)
        for kind in SUMMARIES:
            if any(len(piece["case"]) for piece in pieces[kind]):
                yield kind, _beside_cases(stacked(pieces[kind]), cases, COLUMNS[kind])


def empty_summary(kind: str, cases: pd.DataFrame) -> pd.DataFrame:
    """One of the `SUMMARIES`, with its columns and no rows."""
    return pd.DataFrame(columns=[*_case_columns(cases), "measure", *COLUMNS[kind]])


# Reading the replicates.


def _blocks_of_cases(cases: int, replicates: int) -> Iterator[Integers]:
    """The cases' numbers, as many at a time as fit in memory with all their replicates."""
    block_size = min(max(VALUES_AT_ONCE // replicates, 1), CASES_AT_ONCE)
    for first_case in range(0, cases, block_size):
        yield np.arange(first_case, min(first_case + block_size, cases))


def _measures_with_values(files: Sequence[Path], theory: Columns) -> list[str]:
    """The measures that have a value anywhere: no roe without `roe_fraction`, for instance."""
    with_values = set(ALWAYS_LISTED)
    for name, values in theory.items():
        if not np.isnan(values).all():
            with_values.add(name)
    measures: list[str] = []
    for rows in read_batches(files, None):
        measures = rows.drop_columns(["case", "replicate"]).column_names
        for name in measures:
            if rows[name].null_count < len(rows):
                with_values.add(name)
    return [name for name in measures if name in with_values]


def _values(
    files: Sequence[Path],
    measures: list[str],
    block: Integers,
    references: Integers,
    replicates: int,
) -> Iterator[tuple[str, Floats, Floats]]:
    """Each measure's name, its values in a block of cases, and those in their reference cases.

    The values have a row a case and a column a replicate.
    """
    wanted_cases = np.union1d(block, references)
    block_rows = wanted_cases.searchsorted(block)
    reference_rows = wanted_cases.searchsorted(references)
    measures_at_once = max(VALUES_AT_ONCE // (replicates * len(wanted_cases)), 1)
    for first in range(0, len(measures), measures_at_once):
        names = measures[first : first + measures_at_once]
        for name, grid in _read_grids(files, names, wanted_cases, replicates).items():
            yield name, grid[block_rows], grid[reference_rows]


def _read_grids(
    files: Sequence[Path], names: list[str], cases: Integers, replicates: int
) -> dict[str, Floats]:
    """Each measure, with a row for each of these sorted cases and a column a replicate."""
    grids = {name: np.full((len(cases), replicates), np.nan) for name in names}
    for rows in read_batches(files, ["case", "replicate", *names]):
        case = rows["case"].to_numpy()
        is_wanted = np.isin(case, cases)
        grid_row = cases.searchsorted(case[is_wanted])
        replicate = rows["replicate"].to_numpy()[is_wanted]
        for name in names:
            grids[name][grid_row, replicate] = rows[name].to_numpy()[is_wanted]
    return grids


def _read_by_number(files: Sequence[Path], key: str, count: int) -> Columns:
    """A table with a row for each case or replicate, with NaN for those that are not done."""
    columns: Columns = {}
    for rows in read_batches(files, None):
        numbers = rows[key].to_numpy()
        for name in rows.drop_columns([key]).column_names:
            values = rows[name].to_numpy()
            if name not in columns:
                columns[name] = np.full(count, np.nan, values.dtype)
            columns[name][numbers] = values
    return columns


# One measure's rows, for a block of cases. `keys` holds their columns "case" and "measure".


def _summary_rows(keys: Columns, name: str, values: Floats, theory: Columns) -> Columns:
    """The mean, its error, the quantiles and the deterministic value."""
    measure = find_measure(name)  # a later ibm may have stored one that is not known here
    if measure and measure.summary is Summary.FREQUENCY:
        rows = keys | statistics.share_with_error(values)
    else:
        rows = keys | statistics.mean_with_error(values)
    rows |= statistics.quantiles(values)
    if name in theory:
        rows["deterministic"] = theory[name][keys["case"]]
    else:
        rows["deterministic"] = np.full(len(values), np.nan)
    return rows


def _difference_rows(
    keys: Columns, name: str, values: Floats, references: Integers, reference_values: Floats
) -> Columns:
    """Each case less its reference case, but for those that are their own reference."""
    measure = find_measure(name)
    better = measure.better if measure else Better.NEITHER
    rows = keys | statistics.paired(values, reference_values, better)
    rows["reference_case"] = references
    return rows_where(rows, references != keys["case"])


def _sensitivity_rows(
    keys: Columns, values: Floats, draws: Columns, joint_keys: list[str]
) -> list[Columns]:
    """For each uncertain key: its effect on the measure, and its rank among the keys."""
    by_key = {}
    drawn_together = {}
    for key, drawn in draws.items():
        if key in joint_keys and len(joint_keys) > 1:
            drawn_together[key] = drawn
        else:
            by_key[key] = statistics.rank_correlation(values, drawn)
    if drawn_together:
        by_key |= statistics.own_effects(values, drawn_together)
    every_strength = np.abs([rows["correlation"] for rows in by_key.values()])
    pieces = []
    for key, rows in by_key.items():
        strength = np.abs(rows["correlation"])
        stronger_keys = (every_strength > strength).sum(axis=0)
        rows["key"] = np.full(len(values), key, object)
        rows["rank"] = 1 + stronger_keys
        pieces.append(rows_where(keys | rows, ~np.isnan(strength)))
    return pieces


def _case_columns(cases: pd.DataFrame) -> list[str]:
    """The columns of `cases` that every summary repeats: the number, name and swept values."""
    return [name for name in cases.columns if name not in ("label", "reference_case")]


def _beside_cases(rows: Columns, cases: pd.DataFrame, columns: list[str]) -> pa.Table:
    """The rows in order of case, measure and rank, beside each case's name and swept values."""
    measure_number, _ = pd.factorize(rows["measure"])
    rank = rows.get("rank", measure_number)
    order = np.lexsort([rank, measure_number, rows["case"]])  # the last of these sorts first
    rows = rows_where(rows, order)
    case_of_row = cases.iloc[rows["case"]]
    table = {name: case_of_row[name].to_numpy() for name in _case_columns(cases)}
    for name in ("measure", *columns):
        table[name] = rows[name]
    return to_arrow(table)
