"""Tables as folders of Parquet parts: writing them as the run goes, checking and reading them.

Rows are in order of replicate, then case. More replicates therefore only add to a table's end,
and it reads the same wherever the parts were cut.
"""

import re
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ibm.engine.contract import Columns
from ibm.errors import InputError, warn
from ibm.files import DRAFT_NAME, draft_beside, rename
from ibm.results.folder import TABLES
from ibm.results.record import FORMAT_VERSION, Record, StoredPart

METADATA = {"ibm_format_version": str(FORMAT_VERSION)}
# A part's file, or its draft as ibm's first version named it.
PART_NAME = re.compile(r"part-\d{8}-\d{6}\.parquet|\.part-\d{8}-\d{6}\.parquet\.tmp")

# A reader holds one row group at a time.
ROW_GROUP_BYTES = 2_000_000
ROW_GROUP_ROWS = 250_000
COLUMN_OVERHEAD_BYTES = 500  # a small table takes far more memory than its numbers do
MAX_PART_BYTES = 500_000_000
# A part stays open for a quarter of the time run so far, within these seconds. A kill then
# loses little, and a night's run still makes only some 150 parts.
PART_SECONDS = (1.0, 300.0)

CHECKSUM_BLOCK_BYTES = 2**20
CHECKSUM_OF_NO_FILE = -1  # a real one is never negative


# Finding, checking and reading the files.


def part_path(folder: Path, table: str, first_unit: int, cases: int) -> Path:
    """A part's file is named by its first replicate and case, so that the names sort in order."""
    replicate, case = divmod(first_unit, cases)
    return folder / table / f"part-{replicate:08d}-{case:06d}.parquet"


def _listed_files(folder: Path, record: Record, table: str) -> dict[Path, int]:
    """A table's files in order, each with the checksum that it should have."""
    checksums = {}
    for part in record.parts:
        if table in part.checksums:
            path = part_path(folder, table, part.start, record.cases)
            checksums[path] = part.checksums[table]
    return checksums


def checksum(path: Path) -> int:
    """The CRC-32 of a file's bytes."""
    total = 0
    try:
        with path.open("rb") as file:
            while True:
                block = file.read(CHECKSUM_BLOCK_BYTES)
                if not block:
                    return total
                total = zlib.crc32(block, total)
    except FileNotFoundError:
        return CHECKSUM_OF_NO_FILE


def checked_files(folder: Path, record: Record, table: str) -> list[Path]:
    """A table's files in order, for reading. One that is not as it was written is refused."""
    files = _listed_files(folder, record, table)
    for path, expected_checksum in files.items():
        if checksum(path) != expected_checksum:
            raise InputError(
                f"{path} is damaged or missing. Run the scenario again with the same command: "
                "only that part will be redone."
            )
    return list(files)


def is_intact(path: Path, record: Record) -> bool:
    """Whether a file beside run.json is as it was written."""
    if path.name not in record.checksums:  # ibm's first version kept no checksums of these
        return path.exists()
    return checksum(path) == record.checksums[path.name]


def read_batches(files: Sequence[Path], columns: Sequence[str] | None) -> Iterator[pa.Table]:
    """These columns, or all, one row group at a time. That bounds the memory."""
    for path in files:
        with pa.OSFile(str(path)) as source, pq.ParquetFile(source) as file:
            for row_group in range(file.num_row_groups):
                yield file.read_row_group(row_group, columns, use_threads=False)


def schema_of(path: Path) -> pa.Schema:
    """The names and types of a file's columns."""
    with pa.OSFile(str(path)) as source:
        return pq.read_schema(source)


def sound_parts(folder: Path, record: Record) -> list[StoredPart]:
    """The parts whose files are all as they were written. Each other part gives a warning."""
    parts = []
    for part in record.parts:
        damaged_file = _first_damaged_file(folder, part, record.cases)
        if damaged_file:
            warn(f"{damaged_file} is damaged or missing, so that part is being redone.")
        else:
            parts.append(part)
    return parts


def _first_damaged_file(folder: Path, part: StoredPart, cases: int) -> Path | None:
    for table, expected_checksum in part.checksums.items():
        path = part_path(folder, table, part.start, cases)
        if checksum(path) != expected_checksum:
            return path
    return None


def remove_unlisted(folder: Path, record: Record) -> None:
    """Remove parts that the record does not vouch for: half-written, damaged or from other runs."""
    for table in TABLES:
        table_folder = folder / table
        if not table_folder.is_dir():
            continue
        unlisted_files = set(table_folder.iterdir()) - set(_listed_files(folder, record, table))
        for path in unlisted_files:
            if PART_NAME.fullmatch(path.name) or DRAFT_NAME.fullmatch(path.name):
                path.unlink()
            elif path.suffix == ".parquet" and not path.name.startswith("."):
                warn(
                    f"{path} is not part of this run. ibm ignores it, but pandas, R and DuckDB "
                    "would read it with the table: move it out."
                )
        with suppress(OSError):  # it goes only if it is empty
            table_folder.rmdir()


# Writing them.


def to_arrow(columns: Columns) -> pa.Table:
    """The table as it is stored: NaN becomes null, and a 2-D column becomes lists."""
    arrays = {name: _arrow_column(values) for name, values in columns.items()}
    return pa.table(arrays, metadata=METADATA)


def _arrow_column(values: NDArray[Any]) -> pa.Array:
    is_text = values.dtype.kind in "OU"
    if is_text:
        return pa.array(values, pa.string())
    if values.ndim == 2:  # each row is a list, padded with NaN
        is_present = ~np.isnan(values)
        list_ends = np.cumsum(is_present.sum(axis=1))
        offsets = np.append(0, list_ends).astype(np.int32)
        return pa.ListArray.from_arrays(offsets, values[is_present])
    if values.dtype.kind == "u":  # R has no unsigned integers
        values = values.astype(np.int64)
    return pa.array(values, from_pandas=True)


class PartWriter:
    """Takes finished units in order. On leaving, it keeps all that is whole, even after Ctrl-C."""

    def __init__(self, folder: Path, record: Record) -> None:
        self._folder = folder
        self._record = record
        self._files: dict[str, _PartFile] = {}  # of the open part, by table
        self._units = range(0)  # that the open part holds
        self._run_began_at = time.monotonic()
        self._part_opened_at = self._run_began_at
        self._is_torn = False  # whether some tables have rows that the others lack

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._units and not self._is_torn:
                self._commit()
        finally:
            for file in self._files.values():
                file.abandon()

    def add(self, units: range, tables: Mapping[str, pa.Table]) -> None:
        """Add these units' rows of each table to the open part, and close that if it is due."""
        self._is_torn = True
        if self._units and units.start != self._units.stop:  # a part has no gaps
            self._commit()
        if self._units:
            self._units = range(self._units.start, units.stop)
        else:
            self._units = units
            self._part_opened_at = time.monotonic()
        for table, rows in tables.items():
            self._add_rows(table, rows)
        if self._is_due():
            self._commit()
        self._is_torn = False

    def _add_rows(self, table: str, rows: pa.Table) -> None:
        # A table's first file is written even if it is empty, so that the table opens.
        if table not in self._files and (len(rows) > 0 or not (self._folder / table).is_dir()):
            path = part_path(self._folder, table, self._units.start, self._record.cases)
            self._files[table] = _PartFile(path, rows.schema)
        if len(rows) > 0:
            self._files[table].add(rows)

    def _is_due(self) -> bool:
        """Whether the open part is old enough or large enough to close."""
        now = time.monotonic()
        fewest_seconds, most_seconds = PART_SECONDS
        quarter_of_run = (now - self._run_began_at) / 4
        seconds_allowed = min(max(quarter_of_run, fewest_seconds), most_seconds)
        if now - self._part_opened_at >= seconds_allowed:
            return True
        return any(file.bytes_written > MAX_PART_BYTES for file in self._files.values())

    def _commit(self) -> None:
        """Close the open part, and list it in run.json."""
        checksums = {}
        for table, file in self._files.items():
            checksums[table] = file.close()
        for file in self._files.values():
            rename(file.draft, file.path)
        part = StoredPart(start=self._units.start, stop=self._units.stop, checksums=checksums)
        self._record.parts.append(part)
        self._record.save(self._folder)
        self._files = {}
        self._units = range(0)


class _PartFile:
    """One table's file in the open part.

    Attributes:
        path: The name that it gets when the part is closed.
        draft: Its name until then.
        bytes_written: Its size so far.
    """

    def __init__(self, path: Path, schema: pa.Schema) -> None:
        path.parent.mkdir(exist_ok=True)
        self.path = path
        self.draft = draft_beside(path)
        self.bytes_written = 0
        self._waiting: list[pa.Table] = []  # rows that do not yet fill a row group
        self._waiting_bytes = 0
        self._sink = pa.OSFile(str(self.draft), "wb")
        repetitive = [field.name for field in schema if not pa.types.is_floating(field.type)]
        # Page checksums serve readers that have no run.json.
        self._writer = pq.ParquetWriter(
            self._sink, schema, use_dictionary=repetitive, write_page_checksum=True
        )

    def add(self, rows: pa.Table) -> None:
        """Take more rows, and write them once they fill a row group."""
        self._waiting.append(rows)
        self._waiting_bytes += rows.get_total_buffer_size()
        self._waiting_bytes += COLUMN_OVERHEAD_BYTES * rows.num_columns
        if self._waiting_bytes >= ROW_GROUP_BYTES:
            self._flush()

    def close(self) -> int:
        """Finish the draft, and give its checksum."""
        self._flush()
        self._writer.close()
        self._sink.close()
        return checksum(self.draft)

    def abandon(self) -> None:
        """Remove the draft, as far as that can be done."""
        with suppress(OSError, pa.ArrowException):
            self._writer.close()
        with suppress(OSError, pa.ArrowException):
            self._sink.close()
        with suppress(OSError):
            self.draft.unlink()
        self._writer.is_open = False  # or it would try again, aloud, when it is collected

    def _flush(self) -> None:
        if not self._waiting:
            return
        self._writer.write_table(pa.concat_tables(self._waiting), row_group_size=ROW_GROUP_ROWS)
        self.bytes_written = self._sink.tell()
        self._waiting = []
        self._waiting_bytes = 0
